"""From syntax to SymPy, recording where the result is defined before anything can cancel."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import sympy

from dynaudit.symbolic import syntax
from dynaudit.symbolic.functions import RealPower, Unspecified, derivative, is_root
from dynaudit.symbolic.logic import (
    NONNEGATIVE,
    NONZERO,
    POSITIVE,
    RELATIONS,
    TRUE,
    ZERO,
    Formula,
    Unknown,
    every,
    has_sign,
    iff,
    some,
    substitute,
)

_TOTAL = {name: getattr(sympy, name) for name in ("exp", "sin", "cos", "sinh", "cosh", "tanh")}
_NEGATIVE_BASE = Unknown("a power's base may be negative, and is then allowed only for a whole exponent")


def symbol(name: str) -> sympy.Symbol:
    """Every symbol is merely real: signs are hypotheses for the prover, never assumptions for SymPy."""
    return sympy.Symbol(name, real=True)


def differentiable(expression: sympy.Expr) -> Formula:
    """Enough for `derivative` to be right where the expression is defined, but not necessary."""
    inner = every(map(differentiable, expression.args))
    if isinstance(expression, sympy.Abs | sympy.sign):
        return inner & has_sign(expression.args[0], NONZERO)
    if isinstance(expression, RealPower) or is_root(expression):
        return inner & (has_sign(expression.args[0], POSITIVE) | has_sign(expression.args[1] - 1, NONNEGATIVE))
    if inner != TRUE and expression.is_Mul and not expression.find(is_root) and not expression.has(sympy.sign):
        # x g is differentiable at x = 0 for any continuous g, as in x (1 - x^n).
        return inner | some(has_sign(factor, ZERO) for factor in expression.args if factor.is_Symbol)
    return inner


@dataclass(frozen=True)
class Definition:
    arguments: tuple[str, ...]
    body: syntax.Node


class Lowering:
    """Lowers nodes, and gathers the conditions for them to be `defined`.

    `smooth` gathers conditions that are enough for every derivative to exist, but not necessary.
    A name missing from `names` and `definitions` is its own symbol.
    """

    def __init__(
        self, definitions: Mapping[str, Definition] | None = None, names: Mapping[str, sympy.Expr] | None = None
    ) -> None:
        self.definitions = definitions or {}
        self.names = dict(names or {})
        self.defined: list[Formula] = []
        self.smooth: list[Formula] = []
        self.trusted: list[Formula] = []
        """Where these fail, the result may or may not be defined, and its formula says nothing."""
        self._arguments: dict[str, sympy.Expr] = {}

    def expression(self, node: syntax.Node) -> sympy.Expr:
        match node:
            case syntax.Number(value):
                return sympy.Rational(value.numerator, value.denominator)
            case syntax.Constant(name):
                return sympy.E if name == "e" else sympy.pi
            case syntax.Name(name) if name in self._arguments:
                return self._arguments[name]
            case syntax.Name(name) if name in self.definitions:
                return self._apply(self.definitions[name], ())
            case syntax.Name(name):
                return self.names[name] if name in self.names else symbol(name)
            case syntax.Negate(operand):
                return -self.expression(operand)
            case syntax.Binary(operator, left, right):
                return self._binary(operator, self.expression(left), self.expression(right))
            case syntax.Call(function, arguments, order):
                return self._call(function, tuple(self.expression(item) for item in arguments), order)
        raise TypeError(f"not a plain expression: {node}")

    def statement(self, node: syntax.Node) -> Formula:
        match node:
            case syntax.Compare(operator, left, right) if operator in RELATIONS:
                return has_sign(self.expression(left) - self.expression(right), RELATIONS[operator])
            case syntax.Not(operand):
                return ~self.statement(operand)
            case syntax.Connective(operator, left, right):
                first, second = self.statement(left), self.statement(right)
                if operator == "<=>":
                    return iff(first, second)
                return first & second if operator == "and" else (first if operator == "or" else ~first) | second
        raise TypeError(f"not a plain statement: {node}")

    def _binary(self, operator: str, left: sympy.Expr, right: sympy.Expr) -> sympy.Expr:
        if operator == "/":
            self.defined.append(has_sign(right, NONZERO))
            return left / right
        if operator == "^":
            return self._power(left, right)
        return left + right if operator == "+" else left - right if operator == "-" else left * right

    def _power(self, base: sympy.Expr, exponent: sympy.Expr) -> sympy.Expr:
        if exponent.is_Integer:
            self.defined.append(has_sign(base, NONZERO) if exponent < 0 else TRUE)
            return base**exponent
        if exponent.is_Rational:
            self.defined.append(has_sign(base, NONNEGATIVE if exponent > 0 else POSITIVE))
        elif exponent.is_number:
            self.defined.append(has_sign(base, POSITIVE) | (has_sign(base, ZERO) & has_sign(exponent, POSITIVE)))
        else:
            self.defined.append(has_sign(base, NONZERO) | has_sign(exponent, NONNEGATIVE))
            self.trusted.append(has_sign(base, NONNEGATIVE) | _NEGATIVE_BASE)
        self.smooth.append(has_sign(base, POSITIVE))
        return RealPower(base, exponent)

    def _call(self, function: str, arguments: tuple[sympy.Expr, ...], order: int) -> sympy.Expr:
        if function not in self.definitions and function not in syntax.BUILT_IN_FUNCTIONS:
            return Unspecified(sympy.Symbol(function), order, arguments[0])
        if order:
            return self._derivative(function, arguments[0], order)
        if function in self.definitions:
            return self._apply(self.definitions[function], arguments)
        (argument,) = arguments
        if function == "sqrt":
            return self._power(argument, sympy.S.Half)
        if function == "abs":
            self.smooth.append(has_sign(argument, NONZERO))
            # SymPy takes an argument that might be complex apart into real and imaginary parts.
            return sympy.Abs(argument) if argument.is_real else sympy.sqrt(argument**2)
        if function == "tan":
            self.defined.append(has_sign(sympy.cos(argument), NONZERO))
            return sympy.sin(argument) / sympy.cos(argument)
        if function in _TOTAL:
            return _TOTAL[function](argument)
        self.defined.append(has_sign(argument, POSITIVE))
        return sympy.log(argument)

    def _apply(self, definition: Definition, arguments: tuple[sympy.Expr, ...]) -> sympy.Expr:
        outer, self._arguments = self._arguments, dict(zip(definition.arguments, arguments, strict=True))
        try:
            return self.expression(definition.body)
        finally:
            self._arguments = outer

    def _derivative(self, function: str, argument: sympy.Expr, order: int) -> sympy.Expr:
        variable = sympy.Dummy(real=True)
        inner = Lowering(self.definitions, self.names)
        value = inner._call(function, (variable,), 0)
        enough = inner.trusted + ([differentiable(value)] if order == 1 else inner.smooth)
        for mine, theirs in ((self.defined, inner.defined), (self.smooth, inner.smooth), (self.trusted, enough)):
            mine.append(substitute(every(theirs), {variable: argument}))
        for _ in range(order):
            value = derivative(value, variable)
        return value.xreplace({variable: argument})
