"""Irreducible polynomials and rational functions over the rationals, on FLINT."""

from __future__ import annotations

import math
import random
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import Any

from flint import fmpq, fmpq_mpoly_ctx

Polynomial = Any  # flint.fmpq_mpoly

_FACTORING_WORK = 3  # for each term and degree


class TooLarge(Exception):
    """A calculation would pass the ring's present limit."""


class Ring:
    """Polynomials in the named variables, then `spare` more for Skolem copies, then one for an eigenvalue."""

    def __init__(self, names: Sequence[str], spare: int = 0) -> None:
        self.names = (*names, *(f"#{i}" for i in range(spare + 1)))
        self.named = len(names)
        self.size = len(self.names)
        self.context = fmpq_mpoly_ctx.get(("v", self.size), "degrevlex")
        self.generators = self.context.gens()
        self.one = self.context.constant(1)
        generator = random.Random(0)
        self._probe = [fmpq(generator.getrandbits(24) + 2) for _ in self.names]
        self._limit = math.inf
        self._factors: dict[tuple[int, Any], list[Factor]] = {}
        self._factored: dict[tuple[int, Any], tuple[Polynomial, tuple[int, list[tuple[Factor, int]]]]] = {}

    @contextmanager
    def limited(self, work: float) -> Iterator[None]:
        before, self._limit = self._limit, work
        try:
            yield
        finally:
            self._limit = before

    def afford(self, work: float) -> None:
        """`work` is in products of two terms."""
        if work > self._limit:
            raise TooLarge

    def times(self, left: Polynomial, right: Polynomial) -> Polynomial:
        self.afford(len(left) * len(right))
        return left * right

    def fingerprint(self, polynomial: Polynomial) -> tuple[int, Any]:
        """Orders polynomials alike in every run, whatever was computed before, as certificates need."""
        return len(polynomial), polynomial(*self._probe)

    def factor(self, polynomial: Polynomial) -> tuple[int, list[tuple[Factor, int]]]:
        """The sign of the constant, and the irreducible factors with their multiplicities."""
        if polynomial.is_constant():
            return (0 if polynomial.is_zero() else 1 if polynomial.leading_coefficient() > 0 else -1), []
        key = self.fingerprint(polynomial)
        if key not in self._factored or self._factored[key][0] != polynomial:
            self.afford(_FACTORING_WORK * len(polynomial) * int(polynomial.total_degree()))
            constant, factors = polynomial.factor()
            self._factored[key] = (
                polynomial,
                (1 if constant > 0 else -1, [(self._intern(f), int(m)) for f, m in factors]),
            )
        return self._factored[key][1]

    def _intern(self, polynomial: Polynomial) -> Factor:
        key = self.fingerprint(polynomial)
        twins = self._factors.setdefault(key, [])
        for twin in twins:
            if twin.polynomial == polynomial:
                return twin
        twins.append(Factor(self, polynomial, key))
        return twins[-1]

    def variable(self, index: int) -> Ratio:
        return Ratio(self, self.generators[index], self.one)

    def ratio(self, value: Any) -> Ratio:
        return value if isinstance(value, Ratio) else Ratio(self, self.one * value, self.one)

    def coefficients(self, polynomial: Polynomial, variable: int) -> list[Polynomial]:
        """From the constant term upwards."""
        result = [polynomial.subs({variable: 0})]
        while not (polynomial := polynomial - result[-1]).is_zero():
            polynomial = polynomial / self.generators[variable]
            result.append(polynomial.subs({variable: 0}))
        return result


def variables_of(polynomial: Polynomial) -> tuple[int, ...]:
    return tuple(index for index, degree in enumerate(polynomial.degrees()) if degree > 0)


def homogeneous_horner(coefficients: Sequence[Polynomial], value: Ratio) -> Polynomial:
    """The polynomial at `value`, times the denominator to the polynomial's degree."""
    result, power = coefficients[-1], value.ring.one
    for coefficient in coefficients[-2::-1]:
        power = power * value.denominator
        result = value.ring.times(result, value.numerator) + value.ring.times(coefficient, power)
    return result


class Factor:
    """An irreducible polynomial. Its ring makes only one of each, so identity is equality."""

    def __init__(self, ring: Ring, polynomial: Polynomial, key: tuple[int, Any]) -> None:
        self.ring = ring
        self.polynomial = polynomial
        self.key = key
        self.terms = key[0]
        self.degrees = tuple(int(degree) for degree in polynomial.degrees())
        self.variables = tuple(index for index, degree in enumerate(self.degrees) if degree)
        self.is_variable = self.terms == 1
        self.signs_seen: dict[tuple[frozenset[int], ...], frozenset[int]] = {}
        self._coefficients: dict[int, list[Polynomial]] = {}

    def coefficients(self, variable: int) -> list[Polynomial]:
        if variable not in self._coefficients:
            self._coefficients[variable] = self.ring.coefficients(self.polynomial, variable)
        return self._coefficients[variable]

    def root(self, variable: int) -> Ratio:
        """For a factor that is linear in the variable."""
        constant, lead = self.coefficients(variable)
        return Ratio(self.ring, -constant, lead)

    def __repr__(self) -> str:
        return f"({self.polynomial})"


class Ratio:
    """A rational function. Whoever cancels a denominator has already recorded that it is not zero."""

    def __init__(self, ring: Ring, numerator: Polynomial, denominator: Polynomial) -> None:
        self.ring = ring
        self.numerator = numerator
        self.denominator = denominator

    @staticmethod
    def reduced(ring: Ring, numerator: Polynomial, denominator: Polynomial) -> Ratio:
        if denominator.is_zero():
            raise ZeroDivisionError
        if denominator.is_constant():
            return Ratio(ring, numerator / denominator.leading_coefficient(), ring.one)
        common = numerator.gcd(denominator) * denominator.leading_coefficient()
        return Ratio(ring, numerator / common, denominator / common)

    @cached_property
    def variables(self) -> frozenset[int]:
        return frozenset(variables_of(self.numerator) + variables_of(self.denominator))

    @property
    def looks_positive(self) -> bool:
        """It is positive if the variables are. This only guides a choice of method."""
        return all(coefficient > 0 for part in (self.numerator, self.denominator) for coefficient in part.coeffs())

    def __add__(self, other: Any) -> Ratio:
        if not isinstance(other, Ratio | int):
            return NotImplemented
        other = self.ring.ratio(other)
        if self.denominator == other.denominator:
            return Ratio.reduced(self.ring, self.numerator + other.numerator, self.denominator)
        common = self.denominator.gcd(other.denominator)
        mine, theirs = self.denominator / common, other.denominator / common
        total = self.ring.times(self.numerator, theirs) + self.ring.times(other.numerator, mine)
        return Ratio.reduced(self.ring, total, self.denominator * theirs)

    def __mul__(self, other: Any) -> Ratio:
        if isinstance(other, int):
            return Ratio(self.ring, self.numerator * other, self.denominator if other else self.ring.one)
        if not isinstance(other, Ratio):
            return NotImplemented
        left = Ratio.reduced(self.ring, self.numerator, other.denominator)
        right = Ratio.reduced(self.ring, other.numerator, self.denominator)
        return Ratio(self.ring, self.ring.times(left.numerator, right.numerator), left.denominator * right.denominator)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Ratio:
        return Ratio(self.ring, -self.numerator, self.denominator)

    def __sub__(self, other: Any) -> Ratio:
        return self.__add__(-other)

    def __rsub__(self, other: Any) -> Ratio:
        return (-self).__add__(other)

    def __truediv__(self, other: Any) -> Ratio:
        return self * self.ring.ratio(other) ** -1

    def __pow__(self, exponent: int) -> Ratio:
        if exponent < 0:
            return Ratio.reduced(self.ring, self.denominator, self.numerator) ** -exponent
        return Ratio(self.ring, self.numerator**exponent, self.denominator**exponent)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Ratio):
            return bool(self.numerator == self.denominator * other)
        return bool(self.numerator == other.numerator and self.denominator == other.denominator)

    def __hash__(self) -> int:
        return hash((len(self.numerator), len(self.denominator)))

    def __repr__(self) -> str:
        return f"({self.numerator})/({self.denominator})"

    def substitute(self, variable: int, value: Ratio) -> Ratio:
        if variable not in self.variables:
            return self
        above, below = (self.ring.coefficients(part, variable) for part in (self.numerator, self.denominator))
        surplus = len(below) - len(above)
        return Ratio.reduced(
            self.ring,
            homogeneous_horner(above, value) * value.denominator ** max(surplus, 0),
            homogeneous_horner(below, value) * value.denominator ** max(-surplus, 0),
        )


def split_monic(coefficients: Sequence[Ratio]) -> list[list[Ratio]]:
    """The distinct irreducible factors of L^n + a_1 L^(n-1) + ..., each by its own [a_1, ...].

    By Gauss's lemma their denominators divide the given ones, so the factors are defined wherever the whole is.
    """
    ring = coefficients[0].ring
    eigenvalue, total = ring.size - 1, ring.ratio(1)
    for coefficient in coefficients:
        total = total * ring.variable(eigenvalue) + coefficient
    factors = (factor.coefficients(eigenvalue) for factor, _ in ring.factor(total.numerator)[1])
    return [[Ratio.reduced(ring, c, parts[-1]) for c in parts[-2::-1]] for parts in factors if len(parts) > 1]
