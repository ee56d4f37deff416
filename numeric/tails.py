"""Signs on a box that runs out to infinity, or in to 0, in one variable.

Plain intervals make x^2 - x infinity less infinity however far out the box starts. Here the variable is t or 1/t, up to
sign, for t >= T > 1, and each value is held as t^k times an interval, so that the leading order decides.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from math import inf

import sympy

from dynaudit.numeric.graph import Node
from dynaudit.numeric.intervals import INTERVALS, Interval, add, log, magnitude, multiply, negate, power, reciprocal

Scaled = tuple[Fraction, Interval]

_FLAT = Fraction(0)
_ORDER = Fraction(32)  # exp(y) >= (y/m)^m for y >= 0 and any m > 0; this is m
_SLOPES = {"sin": "cos", "sinh": "cosh"}


class Tail:
    def __init__(self, side: Interval, *, from_above: bool) -> None:
        """`side` is the variable's range: beyond 1 and unbounded, or within 1 and ending at 0, which is left out.

        log t and t^e for an inexact e have no rational order. They are bounded by a power of t from below, or with
        `from_above` from above: the first shows that they outgrow a term, and the second that they do not.
        """
        size, self._from_above = magnitude(side), from_above
        outwards = size[1] == inf
        self._t = (size[0] if outwards else reciprocal(size)[0], inf)
        self._variable: Scaled = (Fraction(1 if outwards else -1), (1.0, 1.0) if side[1] > 0 else (-1.0, -1.0))
        # log t <= (8/e) t^(1/8)
        self._logarithm: Scaled = (Fraction(1, 8), (0.0, 3.0)) if from_above else (_FLAT, log(self._t))

    def factors(
        self, nodes: Sequence[Node], symbol: sympy.Symbol, box: Mapping[sympy.Symbol, Interval]
    ) -> dict[Node, Interval]:
        """For `nodes`, each after its arguments, an interval with every sign that the node takes."""
        values: dict[Node, Scaled] = {}
        for node in nodes:
            if node.operation == "symbol":
                values[node] = self._variable if node.data == symbol else (_FLAT, box[node.data])
            elif not node.arguments:
                values[node] = (_FLAT, INTERVALS[node.operation](*([node.data] if node.is_number else [])))
            else:
                values[node] = self._apply(node, [values[argument] for argument in node.arguments])
        return {node: factor for node, (_, factor) in values.items()}

    def _at_order(self, value: Scaled, order: Fraction = _FLAT) -> Interval:
        return value[1] if value[0] == order else multiply(power(self._t, value[0] - order), value[1])

    def _sum(self, left: Scaled, right: Scaled) -> Scaled:
        order = max(left[0], right[0])
        return order, add(self._at_order(left, order), self._at_order(right, order))

    def _exp(self, value: Scaled) -> Scaled:
        order, (low, high) = value
        plain = self._at_order(value)
        if order <= 0 or magnitude(plain)[0] < 4 * _ORDER:
            return _FLAT, INTERVALS["exp"](plain)
        least = power(multiply((magnitude((low, high))[0], inf), INTERVALS["number"](1 / _ORDER)), _ORDER)
        return (order * _ORDER, least) if low > 0 else (-order * _ORDER, reciprocal(least))

    def _apply(self, node: Node, parts: list[Scaled]) -> Scaled:
        order, factor = parts[0]
        match node.operation:
            case "add":
                return self._sum(*parts)
            case "multiply":
                return order + parts[1][0], multiply(factor, parts[1][1])
            case "power":
                return order * node.data, power(factor, node.data)
            case "abs":
                return order, magnitude(factor)
            case "exp":
                return self._exp(parts[0])
            case "log" if order and factor[0] > 0:
                growth = multiply(INTERVALS["number"](order), self._logarithm[1])
                return self._sum((self._logarithm[0], growth), (_FLAT, log(factor)))
            case "real_power" if order and factor[0] > 0 and magnitude(exponent := self._at_order(parts[1]))[1] < 1e6:
                low, high = multiply(INTERVALS["number"](order), exponent)
                bound, rest = (high, (0.0, 1.0)) if self._from_above else (low, (1.0, inf))
                return Fraction(bound), multiply(rest, INTERVALS["real_power"](factor, exponent))
            case "sinh" | "cosh" if order > 0:
                up, down = self._exp(parts[0]), self._exp((order, negate(factor)))
                order, factor = self._sum(up, down if node.operation == "cosh" else (down[0], negate(down[1])))
                return order, multiply(factor, (0.5, 0.5))
            case "sin" | "sinh" | "tanh" if order < 0:  # f(u) = u f'(v) for some v between 0 and u
                between = (0.0, magnitude(self._at_order(parts[0]))[1])  # each f' is even
                slope = INTERVALS[_SLOPES.get(node.operation, "cosh")](between)
                return order, multiply(factor, power(slope, Fraction(-2)) if node.operation == "tanh" else slope)
        return _FLAT, INTERVALS[node.operation](*map(self._at_order, parts))
