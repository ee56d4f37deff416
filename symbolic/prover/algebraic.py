"""Exact real algebraic numbers. All the numbers of one point lie in one field Q(t)."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from flint import arb, ctx, fmpq, fmpq_mpoly_ctx, fmpq_poly, fmpz

Number = Any  # flint.fmpq or Algebraic
Embedding = Callable[[Number], Number]


@contextmanager
def precision(bits: int) -> Iterator[None]:
    before, ctx.prec = ctx.prec, bits
    try:
        yield
    finally:
        ctx.prec = before


def precisions() -> Iterator[int]:
    return (64 << step for step in itertools.count())


def _real_balls(polynomial: Any, bits: int) -> list[Any]:
    """Disjoint, in increasing order. Arb gives a real root an imaginary part of exactly zero."""
    with precision(bits):
        return sorted((root.real for root, _ in polynomial.complex_roots() if root.imag.is_zero()), key=arb.mid)


class Field:
    """Q(t), where t is the real root of the irreducible `minimal` with `index` real roots below it."""

    def __init__(self, minimal: Any, index: int, balls: dict[int, list[Any]] | None = None) -> None:
        self.minimal = minimal
        self.index = index
        self._balls = {} if balls is None else balls

    def conjugates(self, bits: int) -> list[Any]:
        if bits not in self._balls:
            self._balls[bits] = _real_balls(self.minimal, bits)
        return self._balls[bits]

    def element(self, polynomial: Any) -> Number:
        remainder = polynomial % self.minimal
        return remainder[0] if remainder.degree() < 1 else Algebraic(self, remainder)

    @property
    def generator(self) -> Number:
        return self.element(fmpq_poly([0, 1]))


class Algebraic:
    """An irrational number, as a polynomial in its field's generator."""

    def __init__(self, field: Field, polynomial: Any) -> None:
        self.field = field
        self.polynomial = polynomial

    def _operand(self, other: Number) -> Any:
        if not isinstance(other, Algebraic):
            return other
        if other.field is not self.field:
            raise ValueError("numbers from two fields")
        return other.polynomial

    def __add__(self, other: Number) -> Number:
        return self.field.element(self.polynomial + self._operand(other)) if _is_number(other) else NotImplemented

    def __mul__(self, other: Number) -> Number:
        return self.field.element(self.polynomial * self._operand(other)) if _is_number(other) else NotImplemented

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Number:
        return Algebraic(self.field, -self.polynomial)

    def __sub__(self, other: Number) -> Number:
        return self + -other

    def __rsub__(self, other: Number) -> Number:
        return -self + other

    def __rtruediv__(self, other: Number) -> Number:
        return self.field.element(self.polynomial.xgcd(self.field.minimal)[1]) * other

    def __truediv__(self, other: Number) -> Number:
        return self * (fmpq(1) / other)

    def __pow__(self, exponent: int) -> Number:
        return self.field.element(self.polynomial**exponent) if exponent >= 0 else (1 / self) ** -exponent

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Algebraic) and bool(self.polynomial == self._operand(other))

    def __hash__(self) -> int:
        return hash(self.polynomial[0])

    def __repr__(self) -> str:
        return decimal(self)


def _is_number(value: Any) -> bool:
    return isinstance(value, Algebraic | fmpq | fmpz | int)


def horner(coefficients: Sequence[Any], value: Any) -> Any:
    result: Any = fmpq(0)
    for coefficient in reversed(coefficients):
        result = value * result + coefficient
    return result


def ball(number: Number, bits: int) -> Any:
    with precision(bits):
        if not isinstance(number, Algebraic):
            return arb(number)
        return horner(number.polynomial.coeffs(), number.field.conjugates(bits)[number.field.index])


def sign_of(number: Number) -> int:
    if not isinstance(number, Algebraic):
        return 1 if number > 0 else -1 if number < 0 else 0
    return next(1 if value > 0 else -1 for bits in precisions() if (value := ball(number, bits)) > 0 or value < 0)


def decimal(number: Number, digits: int = 25) -> str:
    """A fraction where the number is rational, else that many correct digits."""
    if not isinstance(number, Algebraic):
        return str(number)
    value = next(v for bits in precisions() if (v := ball(number, bits)).rel_accuracy_bits() > 4 * digits)
    return str(value.str(digits, radius=False))


def trimmed(coefficients: Sequence[Number]) -> list[Number]:
    """Polynomials over a field are lists from the constant term upwards; zero is the empty list."""
    result = list(coefficients)
    while result and result[-1] == 0:
        result.pop()
    return result


def divide(dividend: Sequence[Number], divisor: Sequence[Number]) -> tuple[list[Number], list[Number]]:
    remainder, quotient, inverse = list(dividend), [], fmpq(1) / divisor[-1]
    while len(remainder) >= len(divisor):
        quotient.append(remainder.pop() * inverse)
        for offset, coefficient in enumerate(divisor[:-1], len(remainder) - len(divisor) + 1):
            remainder[offset] = remainder[offset] - quotient[-1] * coefficient
    return quotient[::-1], trimmed(remainder)


def gcd(left: Sequence[Number], right: Sequence[Number]) -> list[Number]:
    if not any(isinstance(number, Algebraic) for number in (*left, *right)):
        return list(fmpq_poly(list(left)).gcd(fmpq_poly(list(right))).coeffs())
    while right:
        left, right = right, divide(left, right)[1]
    return list(left)


def squarefree(polynomial: Sequence[Number]) -> list[Number]:
    derivative = [coefficient * power for power, coefficient in enumerate(polynomial)][1:]
    return divide(polynomial, gcd(polynomial, derivative))[0]


def _fields(polynomial: Any) -> Iterator[Field]:
    for minimal, _ in polynomial.factor()[1]:
        balls = {64: _real_balls(minimal, 64)}
        yield from (Field(minimal, index, balls) for index in range(len(balls[64])))


def real_roots(polynomial: Sequence[Number], field: Field | None) -> Iterator[tuple[Number, Embedding]]:
    """Each distinct real root of a nonzero polynomial over `field`, with the map of `field` into the root's field."""
    if len(polynomial) == 2:
        yield -polynomial[0] / polynomial[1], lambda number: number
    elif len(polynomial) > 2 and field is None:
        yield from ((new.generator, lambda number: number) for new in _fields(fmpq_poly(list(polynomial))))
    elif len(polynomial) > 2 and field is not None:
        yield from _roots_by_norm(squarefree(polynomial), field)


def _roots_by_norm(polynomial: Sequence[Number], field: Field) -> Iterator[tuple[Number, Embedding]]:
    """Trager's method: with a the old generator, s = root + shift a generates both once its norm is squarefree."""
    context = fmpq_mpoly_ctx.get(("a", "s"), "lex")
    a, s = context.gens()
    lifted = [horner(c.polynomial.coeffs(), a) if isinstance(c, Algebraic) else c for c in polynomial]
    minimal = field.minimal.coeffs()
    for shift in itertools.count(1):
        shifted = horner(lifted, s - shift * a)
        terms = horner(minimal, a).resultant(shifted, 0).to_dict()
        norm = fmpq_poly([terms.get((0, power), 0) for power in range(max(power for _, power in terms) + 1)])
        if norm.gcd(norm.derivative()).degree() == 0:
            break
    for new in _fields(norm):
        in_a = [fmpq(0)] * (int(shifted.degrees()[0]) + 1)
        for (of_a, of_s), coefficient in shifted.terms():
            in_a[of_a] = in_a[of_a] + new.generator ** int(of_s) * coefficient
        constant, lead = gcd(minimal, trimmed(in_a))
        image = -constant / lead
        if _conjugate_index(image, field) == field.index:
            yield new.generator - image * shift, _embedding(image)


def _conjugate_index(root: Number, field: Field) -> int:
    for bits in precisions():
        value = ball(root, bits)
        near = [index for index, other in enumerate(field.conjugates(bits)) if other.overlaps(value)]
        if len(near) == 1:
            return near[0]
    raise AssertionError


def _embedding(image: Number) -> Embedding:
    return lambda number: horner(number.polynomial.coeffs(), image) if isinstance(number, Algebraic) else number
