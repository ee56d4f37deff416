"""Exact points, and the cells into which polynomials cut a line through one."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from flint import fmpq

from dynaudit.symbolic.prover import algebraic
from dynaudit.symbolic.prover.algebraic import Algebraic, Field, Number
from dynaudit.symbolic.prover.polynomials import Factor, Polynomial, Ratio, Ring


class Point:
    """Exact values for some of a ring's variables."""

    def __init__(self, ring: Ring, values: Mapping[int, Number] | None = None) -> None:
        self.ring = ring
        self.values = dict(values or {})
        self.rational = {v: value for v, value in self.values.items() if not isinstance(value, Algebraic)}
        self.field: Field | None = next((v.field for v in self.values.values() if isinstance(v, Algebraic)), None)
        self._arguments = [self.rational.get(variable, _ZERO) for variable in range(ring.size)]
        self._signs: dict[Factor, int] = {}

    def plus(self, variable: int, value: Number) -> Point:
        return Point(self.ring, {**self.values, variable: value})

    def filled(self, variables: Iterable[int]) -> Point:
        """A variable that nothing has constrained is 1."""
        return Point(self.ring, dict.fromkeys(sorted(variables), fmpq(1)) | self.values)

    def evaluate(self, polynomial: Polynomial) -> Number:
        if self.field is None:
            return polynomial(*self._arguments)
        return self._horner(polynomial.subs(self.rational), [v for v in self.values if v not in self.rational])

    def _horner(self, polynomial: Polynomial, variables: Sequence[int]) -> Number:
        if polynomial.is_constant():
            return polynomial(*self._arguments)
        inner = [self._horner(c, variables[1:]) for c in self.ring.coefficients(polynomial, variables[0])]
        return algebraic.horner(inner, self.values[variables[0]])

    def of_ratio(self, value: Ratio) -> Number:
        return self.evaluate(value.numerator) / self.evaluate(value.denominator)

    def sign(self, factor: Factor) -> int:
        if factor not in self._signs:
            self._signs[factor] = algebraic.sign_of(self.evaluate(factor.polynomial))
        return self._signs[factor]

    def along(self, polynomial: Polynomial, variable: int) -> list[Number]:
        """The polynomial on the line on which only `variable` moves."""
        fixed = {v: value for v, value in self.rational.items() if v != variable}
        line = algebraic.trimmed([self.evaluate(c) for c in self.ring.coefficients(polynomial.subs(fixed), variable)])
        self.afford(line)
        return line

    def afford(self, polynomial: Sequence[Number]) -> None:
        """A rough price for a polynomial's roots, or for Euclid's algorithm on it."""
        degree = max(len(polynomial) - 1, 0) * (self.field.minimal.degree() if self.field else 1)
        self.ring.afford(degree**3 * (4 if self.field else 1) // 2)

    def at_roots(self, polynomial: Sequence[Number], variable: int) -> list[Point]:
        self.afford(polynomial)
        return [
            Point(self.ring, {**{v: embed(value) for v, value in self.values.items()}, variable: root})
            for root, embed in algebraic.real_roots(polynomial, self.field)
        ]

    def cells(self, polynomials: Iterable[Polynomial], variable: int) -> Iterator[tuple[Point, bool]]:
        """A point in each open interval between the roots (True), then the roots themselves (False)."""
        basis: list[list[Number]] = []
        for polynomial in polynomials:
            line = self.along(polynomial, variable)
            if len(line) > 1:
                line = algebraic.squarefree(line)
                for other in basis:
                    line = algebraic.divide(line, algebraic.gcd(line, other))[0]
                basis += [line] if len(line) > 1 else []
        roots = [point for line in basis for point in self.at_roots(line, variable)]
        ends = [None, *_separated([point.values[variable] for point in roots]), None]
        for low, high in zip(ends[::2], ends[1::2], strict=True):
            yield self.plus(variable, simplest_between(low, high)), True
        yield from ((point, False) for point in roots)


_ZERO = fmpq(0)


def exact_bound(value: Any) -> Any:
    """An Arb number of radius zero, as a fraction."""
    mantissa, exponent = value.man_exp()
    return fmpq(mantissa) * fmpq(2) ** int(exponent)


def _bounds(number: Number, bits: int) -> tuple[Any, Any]:
    if not isinstance(number, Algebraic):
        return number, number
    value = algebraic.ball(number, bits)
    middle, radius = exact_bound(value.mid()), exact_bound(value.rad())
    return middle - radius, middle + radius


def _separated(numbers: Sequence[Number]) -> list[Any]:
    """The ends, in order, of disjoint closed intervals around distinct numbers."""
    for bits in algebraic.precisions():
        bounds = sorted(_bounds(number, bits) for number in numbers)
        if all(left[1] < right[0] for left, right in itertools.pairwise(bounds)):
            return [end for pair in bounds for end in pair]
    raise AssertionError


def simplest_between(low: Any, high: Any) -> Any:
    """The fraction of least denominator strictly between two others; None is no bound."""
    if (low is None or low < 0) and (high is None or high > 0):
        return _ZERO
    if low is None or low < 0:
        return -simplest_between(-high, None if low is None else -low)
    wholes = []
    while high is not None and low.floor() + 1 >= high:
        wholes.append(low.floor())
        low, high = 1 / (high - wholes[-1]), None if low == wholes[-1] else 1 / (low - wholes[-1])
    result = fmpq(low.floor() + 1)
    for whole in reversed(wholes):
        result = whole + 1 / result
    return result
