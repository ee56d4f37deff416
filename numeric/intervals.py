"""Intervals with float endpoints, which may be infinite. Arb's balls cannot be unbounded, and are coarse when wide.

Each result encloses the values that the operation takes wherever it is defined. Rigour rests on IEEE rounding of
+, * and /, each followed by a step outwards, and on Arb for every other function.
"""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from math import inf, nextafter, pi

from flint import arb

from dynaudit.numeric.program import Arithmetic, to_float
from dynaudit.symbolic.logic import Signs

Interval = tuple[float, float]
WHOLE: Interval = (-inf, inf)
RIGHT: Interval = (0.0, inf)


def enclosing(value: Fraction) -> Interval:
    near = to_float(value)
    return (near, near) if abs(near) < inf and near == value else (nextafter(near, -inf), nextafter(near, inf))


def of_ball(value: arb) -> Interval:
    if not value.is_finite():
        return WHOLE
    low, high = value.lower(), value.upper()
    return (0.0 if low == 0 else nextafter(float(low), -inf), 0.0 if high == 0 else nextafter(float(high), inf))


def signs_in(x: Interval) -> Signs:
    return frozenset(sign for sign, seen in ((-1, x[0] < 0), (0, x[0] <= 0 <= x[1]), (1, x[1] > 0)) if seen)


def meet(x: Interval, y: Interval) -> Interval:
    """Empty if its ends are reversed."""
    return (max(x[0], y[0]), min(x[1], y[1]))


def negate(x: Interval) -> Interval:
    return (-x[1], -x[0])


def add(x: Interval, y: Interval) -> Interval:
    low, high = x[0] + y[0], x[1] + y[1]
    return (low and nextafter(low, -inf), high and nextafter(high, inf))  # a sum of 0 is exact


def _below(a: float, b: float) -> float:
    """At most a b, and of its sign; 0 times an infinite end is 0."""
    if not a or not b:
        return 0.0
    value = a * b
    return 0.0 if not value and (a > 0) == (b > 0) else nextafter(value, -inf)


def multiply(x: Interval, y: Interval) -> Interval:
    (a, b), (c, d) = x, y
    if a >= 0:
        return (_below(a if c >= 0 else b, c), -_below(-(b if d >= 0 else a), d))
    if b <= 0:
        return (_below(a if d >= 0 else b, d), -_below(-(b if c >= 0 else a), c))
    return (min(_below(a, d), _below(b, c)), -min(_below(-a, c), _below(-b, d)))


def reciprocal(x: Interval) -> Interval:
    if x[0] >= 0 and x[1] > 0:
        return (nextafter(1 / x[1], 0), nextafter(1 / x[0], inf) if x[0] else inf)
    return negate(reciprocal(negate(x))) if x[1] <= 0 and x[0] < 0 else WHOLE


def magnitude(x: Interval) -> Interval:
    return (max(x[0], -x[1], 0.0), max(-x[0], x[1]))


def _rising(function: Callable[[arb], arb], domain: Interval, values: Interval) -> Callable[[Interval], Interval]:
    """An increasing function on the open `domain`. It is not evaluated outside, where `values` bounds it."""

    def image(x: Interval) -> Interval:
        if x[1] <= domain[0] or x[0] >= domain[1]:
            return values
        low = of_ball(function(arb(x[0])))[0] if x[0] > domain[0] else -inf
        high = of_ball(function(arb(x[1])))[1] if x[1] < domain[1] else inf
        return meet((low, high), values)

    return image


def _tamed(x: Interval) -> Interval:
    """A wider interval, whose finite ends have exponentials that Arb can turn into floats."""
    return (-inf if x[0] < -740 else min(x[0], 700.0), inf if x[1] > 700 else max(x[1], -740.0))


log, atanh, asinh = _rising(arb.log, RIGHT, WHOLE), _rising(arb.atanh, (-1, 1), WHOLE), _rising(arb.asinh, WHOLE, WHOLE)
_exp, _sinh, _tanh = _rising(arb.exp, WHOLE, RIGHT), _rising(arb.sinh, WHOLE, WHOLE), _rising(arb.tanh, WHOLE, (-1, 1))
_cosh = _rising(arb.cosh, WHOLE, (1, inf))


def exp(x: Interval) -> Interval:
    return _exp(_tamed(x))


def real_power(base: Interval, exponent: Interval) -> Interval:
    return exp(multiply(exponent, log(base)))


def power(x: Interval, exponent: Fraction) -> Interval:
    whole = exponent.numerator
    if exponent.denominator > 1:
        return (0.0, 0.0) if x[1] == 0 and whole > 0 else real_power(x, enclosing(exponent))
    if whole < 0:
        return reciprocal(x if whole == -1 else power(x, -exponent))
    if whole % 2 and x[0] < 0:
        left = negate(power((max(-x[1], 0.0), -x[0]), exponent))
        return left if x[1] <= 0 else (left[0], power((0.0, x[1]), exponent)[1])
    result, square = None, magnitude(x)
    while whole:
        if whole % 2:
            result = square if result is None else multiply(result, square)
        whole //= 2
        square = multiply(square, square) if whole else square
    return result or (1.0, 1.0)


def _periodic(function: Callable[[arb], arb]) -> Callable[[Interval], Interval]:
    return lambda x: meet(of_ball(function(arb(x[0]).union(arb(x[1])))), (-1, 1)) if x[1] - x[0] < 7 else (-1, 1)


INTERVALS: Arithmetic = {
    "number": enclosing,
    "pi": lambda: (pi, nextafter(pi, inf)),
    "undefined": lambda: WHOLE,
    "add": add,
    "multiply": multiply,
    "power": power,
    "real_power": real_power,
    "exp": exp,
    "log": log,
    "sin": _periodic(arb.sin),
    "cos": _periodic(arb.cos),
    "sinh": lambda x: _sinh(_tamed(x)),
    "cosh": lambda x: _cosh(_tamed(magnitude(x))),
    "tanh": _tanh,
    "abs": magnitude,
    "sign": lambda x: (min(signs_in(x)), max(signs_in(x))),
    "delta": lambda x: (0.0, 0.0),
}
