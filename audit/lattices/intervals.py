"""The range of an expression whose estimated terms are each known to lie in an interval."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from mpmath import iv

from dynaudit.audit.lattices.evaluation import ARITHMETIC, Real, Undefined, evaluate
from dynaudit.lattice.statistics import WHOLE_LINE, Interval
from dynaudit.symbolic import syntax
from dynaudit.symbolic.syntax import Node

_FUNCTIONS: dict[str, Callable[[Any], Any]] = {
    "abs": abs,
    "ln": iv.log,
    "sinh": lambda x: (iv.exp(x) - iv.exp(-x)) / 2,
    "cosh": lambda x: (iv.exp(abs(x)) + iv.exp(-abs(x))) / 2,
    "tanh": lambda x: 1 - 2 / (iv.exp(2 * x) + 1),
}


def enclose(node: Node, leaf: Callable[[Node], Interval]) -> Interval:
    """The whole line where the expression may be undefined. Exact where every name and term is known exactly."""

    def point(part: Node) -> Real:
        low, high = leaf(part)
        if low != high:
            raise Undefined
        return low

    if isinstance(node, syntax.Term):
        return leaf(node)
    try:
        value = evaluate(node, point)
    except Undefined:
        try:
            bounds = _enclose(node, leaf)
        except (ArithmeticError, ValueError):
            return WHOLE_LINE
        return _outwards(bounds.a, -math.inf), _outwards(bounds.b, math.inf)
    return value, value


def _enclose(node: Node, leaf: Callable[[Node], Interval]) -> Any:
    match node:
        case syntax.Number(value):
            return _exactly(value)
        case syntax.Constant(name):
            return +getattr(iv, name)
        case syntax.Negate(operand):
            return -_enclose(operand, leaf)
        case syntax.Binary(sign, left, right):
            first, second = _enclose(left, leaf), _enclose(right, leaf)
            result = ARITHMETIC[sign](first, second)
        case syntax.Call(function, (argument,)):
            result = (_FUNCTIONS.get(function) or getattr(iv, function))(_enclose(argument, leaf))
        case _:
            low, high = leaf(node)
            return iv.mpf([_exactly(low).a, _exactly(high).b])
    if not isinstance(result, iv.mpf):
        raise Undefined
    return result


def _outwards(end: Any, direction: float) -> float:
    return float(end) if iv.mpf(float(end)) == end else math.nextafter(float(end), direction)


def _exactly(value: Real) -> Any:
    return iv.mpf(value.numerator) / value.denominator if isinstance(value, Fraction) else iv.mpf(value)
