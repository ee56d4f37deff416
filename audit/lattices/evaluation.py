"""Expressions and statements on the numbers of one run: exact on fractions, in floating point beyond them."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from dynaudit.symbolic import syntax
from dynaudit.symbolic.logic import RELATIONS
from dynaudit.symbolic.syntax import Node

Real = Fraction | float
Leaf = Callable[[Node], Real]
"""Gives the value of a name or a term."""

ARITHMETIC: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
}
_SMALLEST = 1e-300
_LARGEST_EXACT_POWER = 64


class Undefined(ArithmeticError):
    """The expression has no real value here."""


class OutOfRange(Undefined):
    """It has one, but floating point would turn it into zero or infinity."""


def evaluate(node: Node, leaf: Leaf) -> Real:
    try:
        value = _evaluate(node, leaf)
        return _in_range(value, vanishes=not value)
    except OverflowError:
        raise OutOfRange from None
    except (ZeroDivisionError, ValueError):
        raise Undefined from None


def _in_range(value: Real, *, vanishes: bool) -> Real:
    if not vanishes and not _SMALLEST < abs(float(value)) < math.inf:
        raise OverflowError
    return value


def _evaluate(node: Node, leaf: Leaf) -> Real:
    match node:
        case syntax.Number(value):
            return value
        case syntax.Constant(name):
            return math.e if name == "e" else math.pi
        case syntax.Negate(operand):
            return -_evaluate(operand, leaf)
        case syntax.Binary(sign, left, right):
            first, second = _evaluate(left, leaf), _evaluate(right, leaf)
            if sign in "+-":
                return first + second if sign == "+" else first - second
            exact = sign != "^" or (second == int(second) and -_LARGEST_EXACT_POWER <= second <= _LARGEST_EXACT_POWER)
            result = ARITHMETIC[sign](first, second) if exact else math.pow(first, second)
            return _in_range(result, vanishes=not first or (sign == "*" and not second))
        case syntax.Call(function, (argument,)):
            inner = _evaluate(argument, leaf)
            if function == "abs":
                return -inner if inner < 0 else inner
            result = getattr(math, "log" if function == "ln" else function)(inner)
            return _in_range(result, vanishes=function != "exp")
    return leaf(node)


def allowed_range(printed: Node, leaf: Leaf, tolerance: Fraction | None) -> tuple[Real, Real]:
    """What `~ printed` allows: the tolerance, else one unit of the last digit, to either side."""
    value = evaluate(printed, leaf)
    while isinstance(printed, syntax.Negate):
        printed = printed.operand
    unit = printed.unit if isinstance(printed, syntax.Number) else None
    margin = tolerance if tolerance is not None else unit or 0
    return value - margin, value + margin


def holds(node: Node, leaf: Leaf, tolerance: Fraction | None = None) -> bool:
    """Raises `Undefined` only where the outcome depends on a comparison that is undefined."""

    def compare(part: Node) -> bool | None:
        assert isinstance(part, syntax.Compare)
        try:
            left = evaluate(part.left, leaf)
            if part.operator == "~":
                low, high = allowed_range(part.right, leaf, tolerance)
                return low <= left <= high
            right = evaluate(part.right, leaf)
        except OutOfRange:
            raise
        except Undefined:
            return None
        return (left > right) - (left < right) in RELATIONS[part.operator]

    if (outcome := three_valued(node, compare)) is None:
        raise Undefined
    return outcome


def three_valued(node: Node, of_atom: Callable[[Node], bool | None]) -> bool | None:
    """Kleene's logic, where None is "cannot tell". Every atom is visited."""
    if isinstance(node, syntax.Not):
        inner = three_valued(node.operand, of_atom)
        return None if inner is None else not inner
    if not isinstance(node, syntax.Connective):
        return of_atom(node)
    left, right = three_valued(node.left, of_atom), three_valued(node.right, of_atom)
    if node.operator == "<=>":
        return None if left is None or right is None else left == right
    if node.operator == "=>" and left is not None:
        left = not left
    decisive = node.operator != "and"
    if decisive in (left, right):
        return decisive
    return None if None in (left, right) else not decisive
