"""Arb's ball arithmetic on the graph. A ball that is not wholly inside a function's domain gives NaN."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction

import mpmath
from flint import arb, ctx, fmpq

from dynaudit.numeric.program import Arithmetic

BITS = 320  # 96 digits: enclosures of 50, and room for ill-conditioning and cancellation


@contextmanager
def precision(bits: int = BITS) -> Iterator[None]:
    before, ctx.prec = ctx.prec, bits
    try:
        yield
    finally:
        ctx.prec = before


def ball(value: Fraction | arb) -> arb:
    return arb(fmpq(value.numerator, value.denominator)) if isinstance(value, Fraction) else value


def midpoint(value: arb) -> Fraction:
    mantissa, exponent = value.mid().man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)


def to_mpf(value: Fraction | arb) -> mpmath.mpf:
    with precision(), mpmath.workprec(BITS):
        return mpmath.mpf(tuple(map(int, ball(value).mid().man_exp())))


def sign_of(value: arb) -> int | None:
    return 1 if value > 0 else -1 if value < 0 else 0 if value.is_zero() else None


def _real_power(base: arb, exponent: arb) -> arb:
    return base**exponent if base > 0 else base if base.is_zero() and exponent > 0 else arb.nan()


def _power(base: arb, exponent: Fraction) -> arb:
    if exponent.denominator > 1:
        return _real_power(base, ball(exponent))
    return base**exponent.numerator if base.is_finite() else arb.nan()


def _on_finite(function: Callable[[arb], arb]) -> Callable[[arb], arb]:
    """Arb bounds the sine of anything, an undefined value included."""
    return lambda value: function(value) if value.is_finite() else arb.nan()


BALLS: Arithmetic = {
    "number": ball,
    "pi": arb.pi,
    "undefined": arb.nan,
    "add": arb.__add__,
    "multiply": arb.__mul__,
    "power": _power,
    "real_power": _real_power,
    "abs": abs,
    "sign": lambda value: arb.nan() if (sign := sign_of(value)) is None else arb(sign),
    "delta": lambda value: arb(0) if sign_of(value) else arb.nan(),
    **{name: _on_finite(getattr(arb, name)) for name in ("exp", "log", "sin", "cos", "sinh", "cosh", "tanh")},
}
