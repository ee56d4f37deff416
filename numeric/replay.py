"""Replays an enclosure on the SymPy expressions, with its own derivatives and Krawczyk test.

Two things have no short certificate and are redone by the code that found them: that an expression whose ball holds 0
is exactly 0, and that a quantifier has no further root.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

import sympy
from flint import arb, arb_mat

from dynaudit.numeric.balls import ball, precision, sign_of
from dynaudit.numeric.exclusion import too_few
from dynaudit.numeric.graph import Node, from_sympy, number, ordered, replaced, variable
from dynaudit.numeric.points import Point
from dynaudit.numeric.skolem import Skolemised
from dynaudit.symbolic.errors import Unsupported
from dynaudit.symbolic.functions import RealPower
from dynaudit.symbolic.logic import ZERO, AtLeast, Deferred, Formula, Sign, conjuncts, leaves, map_leaves, truth

_MOST_EFFORT = 100

Jet = tuple[arb, dict[str, arb]]
"""A value and its partial derivatives, by name."""

_FUNCTIONS: dict[Any, Callable[[arb], tuple[arb, arb]]] = {
    sympy.exp: lambda x: (x.exp(), x.exp()),
    sympy.log: lambda x: (x.log(), 1 / x),
    sympy.sin: lambda x: (x.sin(), x.cos()),
    sympy.cos: lambda x: (x.cos(), -x.sin()),
    sympy.sinh: lambda x: (x.sinh(), x.cosh()),
    sympy.cosh: lambda x: (x.cosh(), x.sinh()),
    sympy.tanh: lambda x: (x.tanh(), 1 / x.cosh() ** 2),
    sympy.Abs: lambda x: (abs(x), x / abs(x)),
    sympy.sign: lambda x: (x if x.is_zero() else x / abs(x), 0 / x),
    sympy.DiracDelta: lambda x: (0 / x, 0 / x),
    sympy.re: lambda x: (x, arb(1)),
    sympy.im: lambda x: (arb(0), arb(0)),
}


def check_enclosure(formula: Formula, data: Mapping[str, Any]) -> bool:
    """Whether `data`, from `Enclosure.to_json`, shows that the formula has a solution. Malformed data does not."""
    formula = map_leaves(Skolemised(formula).formula, _expanded)
    try:
        with precision():
            exact = {name: Fraction(text) for name, text in data["exact"].items()}
            box = {name: arb(middle) + arb(0, arb(radius)) for name, (middle, radius) in data["balls"].items()}
            effort = min(int(data["effort"]), _MOST_EFFORT)
            return not exact.keys() & box.keys() and _Replay(formula, exact, box).holds(effort)
    except (ArithmeticError, AttributeError, KeyError, TypeError, ValueError, Unsupported):
        return False


def _expanded(leaf: Formula) -> Formula:
    """Deferred rules run on a graph of sums and products, whose variables stand for whole SymPy expressions."""

    def named(value: Any) -> Node:
        if isinstance(value, Node):
            return value
        value = sympy.S(value)
        return number(Fraction(int(value.p), int(value.q))) if value.is_Rational else variable(value)

    if isinstance(leaf, Deferred):
        return map_leaves(replace(leaf, values=tuple(map(named, leaf.values))).expand(), _expanded)
    return Sign(named(leaf.value), leaf.signs) if isinstance(leaf, Sign) else leaf


class _Replay:
    def __init__(self, formula: Formula, exact: Mapping[str, Fraction], box: Mapping[str, arb]) -> None:
        self.formula, self.exact, self.box = formula, exact, box
        self.symbols: dict[str, sympy.Symbol] = {}
        self.memo: dict[Node | sympy.Expr, Jet] = {}

    def holds(self, effort: int) -> bool:
        equations = self._equations()
        if equations is None or not self._has_root(equations):
            return False

        def of_leaf(leaf: Formula, thorough: bool) -> bool | None:
            if isinstance(leaf, AtLeast) and leaf.negated and thorough:
                return too_few(leaf, self.exact, effort) or None
            if not isinstance(leaf, Sign):
                return None
            sign = 0 if leaf.value in equations else sign_of(self._at(leaf.value)[0])
            sign = self._by_algebra(leaf.value, equations) if sign is None and thorough else sign
            return None if sign is None else sign in leaf.signs

        return any(truth(self.formula, partial(of_leaf, thorough=thorough)) for thorough in (False, True))

    def _by_algebra(self, value: Node, equations: list[Node]) -> int | None:
        memo: dict[Any, Node] = {}
        spelt = {variable(each): from_sympy(each, memo) for node in (value, *equations) for each in node.free_symbols}
        value, *equations = replaced([value, *equations], spelt)
        values = {symbol: self.exact.get(name, self.box.get(name)) for name, symbol in self.symbols.items()}
        return Point(values, tuple(equations)).sign(value)

    def _equations(self) -> list[Node] | None:
        """As many independent expressions that may vanish in the box as it has dimensions."""
        outermost = set(conjuncts(self.formula))
        signs = [leaf for leaf in leaves(self.formula, inside=False) if isinstance(leaf, Sign)]
        signs.sort(key=lambda leaf: (leaf.signs != ZERO, 0 not in leaf.signs, leaf not in outermost))
        chosen: list[Node] = []
        basis: list[tuple[int, list[arb]]] = []
        for candidate in (factor for leaf in signs for factor in _factors(leaf.value)):
            if len(chosen) == len(self.box):
                break
            row = self._gradient(candidate)
            for column, pivot in basis:
                row = [entry - row[column] / pivot[column] * other for entry, other in zip(row, pivot, strict=True)]
            columns = [column for column, entry in enumerate(row) if sign_of(entry)]
            if columns and (value := self._at(candidate)[0]).is_finite() and value.contains(0):
                chosen.append(candidate)
                basis.append((max(columns, key=lambda column: row[column].rel_accuracy_bits()), row))
        return chosen if len(chosen) == len(self.box) else None

    def _has_root(self, equations: list[Node]) -> bool:
        if not equations:
            return True
        centre = _Replay(self.formula, self.exact, {name: side.mid() for name, side in self.box.items()})
        jacobian = arb_mat([self._gradient(equation) for equation in equations])
        inverse = jacobian.mid().inv().mid()
        offsets = arb_mat([[side - side.mid()] for side in self.box.values()])
        residuals = arb_mat([[centre._at(equation)[0]] for equation in equations])
        moves = ((jacobian**0 - inverse * jacobian) * offsets - inverse * residuals).entries()
        return all(abs(move) < side.rad() for move, side in zip(moves, self.box.values(), strict=True))

    def _gradient(self, node: Node) -> list[arb]:
        slopes = self._at(node)[1]
        return [slopes.get(name, arb(0)) for name in self.box]

    def _at(self, top: Node) -> Jet:
        for node in ordered([top], self.memo.__contains__):
            match node.operation, (parts := [self.memo[argument] for argument in node.arguments]):
                case "symbol", []:
                    self.memo[node] = self._jet(node.data)
                case "number", []:
                    self.memo[node] = (ball(node.data), {})
                case "add", [(a, _), (b, _)]:
                    self.memo[node] = _chained(a + b, [arb(1), arb(1)], parts)
                case "multiply", [(a, _), (b, _)]:
                    self.memo[node] = _chained(a * b, [b, a], parts)
                case "power", [(a, _)] if node.data.denominator == 1:
                    self.memo[node] = _chained(a ** int(node.data), [int(node.data) * a ** int(node.data - 1)], parts)
                case _:
                    self.memo[node] = (arb.nan(), {})
        return self.memo[top]

    def _jet(self, expression: sympy.Expr) -> Jet:
        if expression not in self.memo:
            if expression.is_Symbol and ((name := expression.name) in self.box or name in self.exact):
                if self.symbols.setdefault(name, expression) != expression:
                    raise ValueError("two symbols share a name")
                jet = (self.box[name], {name: arb(1)}) if name in self.box else (ball(self.exact[name]), {})
            else:
                parts = [self._jet(argument) for argument in expression.args]
                jet = _chained(*_local(expression, [value for value, _ in parts]), parts)
            self.memo[expression] = jet
        return self.memo[expression]


def _chained(value: arb, partials: list[arb], parts: list[Jet]) -> Jet:
    gradient: dict[str, arb] = {}
    for outer, (_, slopes) in zip(partials, parts, strict=False):
        for name, slope in slopes.items():
            gradient[name] = gradient.get(name, 0) + outer * slope
    return value if all(inner.is_finite() for inner, _ in parts) else arb.nan(), gradient


def _factors(node: Node) -> list[Node]:
    """The expression, then the parts of it that would make it vanish."""
    inner, whole = node.arguments if node.operation == "multiply" else (), node.data
    if node.operation == "symbol" and (whole.is_Mul or whole.is_Pow or isinstance(whole, sympy.Abs)):
        inner = tuple(variable(part) for part in whole.args if part.free_symbols)
    return [node, *(factor for part in inner for factor in _factors(part))]


def _local(expression: sympy.Expr, values: list[arb]) -> tuple[arb, list[arb]]:
    """The value of the outermost operation, and its derivative by each argument."""
    if expression.is_Rational:
        return arb(expression.p) / expression.q, []
    if expression.is_Add:
        return sum(values, arb(0)), [arb(1)] * len(values)
    if expression.is_Mul:
        products = [arb(1)] * (len(values) + 1)
        for index, value in enumerate(values):
            products = [entry if k == index else entry * value for k, entry in enumerate(products)]
        return products[-1], products[:-1]
    if expression.is_Pow and expression.exp.is_Integer:
        return values[0] ** int(expression.exp), [int(expression.exp) * values[0] ** int(expression.exp - 1)]
    if expression.is_Pow or isinstance(expression, RealPower):
        base, exponent = values
        value = base**exponent if base > 0 else base if base.is_zero() and exponent > 0 else arb.nan()
        return value, [exponent * value / base, value * base.log()]
    if expression.func in _FUNCTIONS:
        value, slope = _FUNCTIONS[expression.func](values[0])
        return value, [slope]
    return {sympy.E: arb.const_e(), sympy.pi: arb.pi()}.get(expression, arb.nan()), []
