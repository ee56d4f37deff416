"""Checks an exact witness on the original expressions: nothing is eliminated and no denominator is cleared."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import sympy
from flint import fmpq, fmpq_poly

from dynaudit.symbolic.functions import RealPower, Unspecified
from dynaudit.symbolic.logic import AtLeast, Deferred, Formula, Sign, truth
from dynaudit.symbolic.prover.abstraction import Abstraction
from dynaudit.symbolic.prover.algebraic import Algebraic, Field, Number, sign_of
from dynaudit.symbolic.prover.evaluation import Solutions, solutions
from dynaudit.symbolic.prover.points import Point
from dynaudit.symbolic.prover.polynomials import TooLarge

_MOST_WORK = 50_000_000


class NoValue(ArithmeticError):
    """The expression is undefined at the point, or has no exact value there."""


@dataclass(frozen=True)
class ExactPoint:
    values: Mapping[str, Number]
    """By the symbols' names."""
    roots: Sequence[Number] = ()
    """Candidates for the radicals in the expressions. Each is checked when it is used."""
    functions: Sequence[tuple[str, Number, Number]] = ()
    """Name with primes, argument and value. Some smooth function takes any such values, if no two conflict."""
    _memo: dict[sympy.Expr, Number] = field(default_factory=dict, compare=False, repr=False)

    def value(self, expression: sympy.Expr) -> Number:
        if expression not in self._memo:
            self._memo[expression] = self._compute(sympy.S(expression))
        return self._memo[expression]

    def _compute(self, e: sympy.Expr) -> Number:
        if e.is_Rational:
            return fmpq(e.p, e.q)
        if e.is_Symbol and e.name in self.values:
            return self.values[e.name]
        if isinstance(e, Unspecified):
            argument = self.value(e.args[2])
            return _first(value for name, at, value in self.functions if name == e.label and at - argument == 0)
        parts = [self.value(argument) for argument in e.args]
        if e.is_Add or e.is_Mul:
            return sum(parts, fmpq(0)) if e.is_Add else math.prod(parts, start=fmpq(1))
        if e.is_Pow and e.exp.is_Rational:
            base = parts[0]
            if e.exp.q > 1:
                base = _first(root for root in self.roots if sign_of(root) >= 0 and root**e.exp.q - base == 0)
            return base**e.exp.p
        if (
            isinstance(e, RealPower)
            and not isinstance(parts[1], Algebraic)
            and parts[1].q == 1
            and sign_of(parts[0]) >= 0
        ):
            return parts[0] ** int(parts[1])
        if (isinstance(e, sympy.exp) and parts[0] == 0) or (isinstance(e, sympy.log) and parts[0] == 1):
            return 1 - parts[0]
        if isinstance(e, sympy.Abs | sympy.sign):
            return sign_of(parts[0]) * (parts[0] if isinstance(e, sympy.Abs) else fmpq(1))
        if isinstance(e, sympy.DiracDelta) and sign_of(parts[0]):
            return fmpq(0)
        raise NoValue

    def truth(self, formula: Formula) -> bool | None:
        return truth(formula, self._of_leaf)

    def _of_leaf(self, leaf: Formula) -> bool | None:
        try:
            if isinstance(leaf, Sign):
                return sign_of(self._number(leaf.value)) in leaf.signs
            if isinstance(leaf, Deferred):
                return self.truth(Deferred(leaf.rule, tuple(map(self._number, leaf.values)), leaf.negated).expand())
            if isinstance(leaf, AtLeast):
                enough = self.members(leaf)[0].at_least(leaf.count)
                return None if enough is None else enough != leaf.negated
        except ArithmeticError:
            pass
        return None

    def _number(self, value: Any) -> Number:
        return self.value(value) if isinstance(value, sympy.Basic) else value

    def members(self, node: AtLeast, work: int = _MOST_WORK) -> tuple[Solutions, list[ExactPoint]]:
        """What a quantifier ranges over here, by resultants and root isolation on its own equations."""
        abstraction = Abstraction([node])
        (plain,) = abstraction.formulas
        if not isinstance(plain, AtLeast):
            raise NoValue
        known = {symbol: symbol for symbol in abstraction.symbols} | {o.symbol: o.original for o in abstraction.outer}
        start = Point(abstraction.ring, {abstraction.index[name]: self.value(e) for name, e in known.items()})
        try:
            with abstraction.ring.limited(work):
                found = solutions(plain.variables, plain.body, start)
        except TooLarge:
            raise NoValue from None
        return found, [point_of(abstraction, point) for point in found.points]

    def to_json(self) -> dict[str, Any]:
        numbers = [*self.values.values(), *self.roots, *(n for _, *pair in self.functions for n in pair)]
        own = next((number.field for number in numbers if isinstance(number, Algebraic)), None)

        def text(number: Number) -> list[str]:
            return [str(c) for c in (number.polynomial.coeffs() if isinstance(number, Algebraic) else [number])]

        return {
            "field": own and [[str(c) for c in own.minimal.coeffs()], own.index],
            "values": {name: text(value) for name, value in self.values.items()},
            "roots": [text(root) for root in self.roots],
            "functions": [[name, text(at), text(value)] for name, at, value in self.functions],
        }

    @staticmethod
    def from_json(data: Mapping[str, Any]) -> ExactPoint:
        coefficients, index = data["field"] or (["0", "1"], 0)
        own = Field(fmpq_poly([fmpq(text) for text in coefficients]), index)
        if [power for _, power in own.minimal.factor()[1]] != [1] or index not in range(len(own.conjugates(64))):
            raise ValueError("not a real number field")

        def number(texts: Sequence[str]) -> Number:
            return own.element(fmpq_poly([fmpq(text) for text in texts]))

        return ExactPoint(
            {name: number(texts) for name, texts in data["values"].items()},
            [number(texts) for texts in data["roots"]],
            [(name, number(at), number(value)) for name, at, value in data["functions"]],
        )


def _first(numbers: Any) -> Number:
    for number in numbers:
        return number
    raise NoValue


def point_of(abstraction: Abstraction, point: Point) -> ExactPoint:
    """A point of the prover's, by the user's names."""
    roots, functions = [], []
    opaque = {each.symbol for each in abstraction.opaque.values()}
    for each in abstraction.opaque.values():
        value = point.values.get(abstraction.index[each.symbol])
        if value is not None and each.kind == "root":
            roots.append(value)
        elif value is not None and isinstance(each.original, Unspecified):
            try:
                functions.append((each.original.label, point.of_ratio(abstraction.ratio(each.arguments[0])), value))
            except ZeroDivisionError:
                continue
    named = {s.name: point.values[i] for s, i in abstraction.index.items() if i in point.values and s not in opaque}
    return ExactPoint(named, roots, functions)
