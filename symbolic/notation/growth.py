"""Refuses short formulas that stand for huge ones, before any algebra system sees them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from dynaudit.symbolic import limits
from dynaudit.symbolic.errors import InputError, Location
from dynaudit.symbolic.syntax import Binary, Call, Name, Negate, Node, Number

if TYPE_CHECKING:
    from dynaudit.symbolic.lowering import Definition


class _Measure(NamedTuple):
    """Of a node with its definitions written out."""

    value: Fraction | None = None
    size: int = 1
    depth: int = 1
    degree: int = 1
    """The product of nested exponents."""


def check_growth(
    nodes: Iterable[Node],
    definitions: Mapping[str, Definition],
    location: Location | None = None,
    values: Mapping[str, Fraction] | None = None,
) -> None:
    gauge = Gauge(definitions, values or {})
    for node in nodes:
        gauge.value(node, location)


class Gauge:
    def __init__(self, definitions: Mapping[str, Definition], values: Mapping[str, Fraction]) -> None:
        self._definitions, self._values = definitions, values
        self._known: dict[tuple[str, tuple[_Measure, ...]], _Measure] = {}
        self._location: Location | None = None
        self._steps = 0

    def value(self, node: Node, location: Location | None = None) -> Fraction | None:
        """Checks a node against the limits, and gives its value where rational arithmetic finds one."""
        self._location, self._steps = location, 0
        return self._measure(node, {}, 0).value

    def _refuse(self, cause: str) -> InputError:
        return InputError(cause, self._location, "Simplify the formula, or rescale the model.")

    def _measure(self, node: Node, arguments: Mapping[str, _Measure], level: int) -> _Measure:
        self._steps += 1
        if level > limits.DEPTH:
            raise self._refuse(f"operations and definitions are nested deeper than the limit of {limits.DEPTH}")
        if isinstance(node, Number):
            return _Measure(node.value)
        if isinstance(node, Name) and node.name in arguments:
            return arguments[node.name]
        parts = []
        for child in node.children():  # a comprehension would double the stack's depth
            parts.append(self._measure(child, arguments, level + 1))
        name = node.function if isinstance(node, Call) else node.name if isinstance(node, Name) else ""
        if name in self._definitions:
            key, definition = (name, tuple(parts)), self._definitions[name]
            if key not in self._known:
                inner = dict(zip(definition.arguments, parts, strict=True))
                self._known[key] = self._measure(definition.body, inner, level + 2)
            known = self._known[key]
            measure = known._replace(depth=known.depth + 2)
            if isinstance(node, Call) and node.order:
                measure = measure._replace(value=None)
        elif not parts:
            return _Measure(self._values.get(name))
        else:
            measure = self._combine(node, parts)
        if measure.depth > limits.DEPTH:
            raise self._refuse(f"operations and definitions are nested deeper than the limit of {limits.DEPTH}")
        if max(measure.size, self._steps) > limits.EXPANDED_SIZE:
            raise self._refuse(f"written out, a formula has more than the limit of {limits.EXPANDED_SIZE:,} operations")
        return measure

    def _combine(self, node: Node, parts: list[_Measure]) -> _Measure:
        value, degree = None, max(part.degree for part in parts)
        first, second = parts[0].value, parts[-1].value
        if isinstance(node, Negate) and first is not None:
            value = -first
        elif isinstance(node, Binary):
            if node.operator == "^" and second is not None:
                if abs(second) > limits.EXPONENT:
                    raise self._refuse(f"an exponent is larger than the limit of {limits.EXPONENT}")
                degree = parts[0].degree * max(int(abs(second)), 1)
                if degree > limits.DEGREE:
                    raise self._refuse(f"nested exponents multiply to more than the limit of {limits.DEGREE:,}")
            if first is not None and second is not None:
                value = self._arithmetic(node.operator, first, second)
        return _Measure(value, 1 + sum(part.size for part in parts), 1 + max(part.depth for part in parts), degree)

    def _arithmetic(self, operator: str, left: Fraction, right: Fraction) -> Fraction | None:
        bits = _bits(left) * abs(right) if operator == "^" else _bits(left) + _bits(right)
        if bits > limits.NUMBER_BITS:
            raise self._refuse(f"a number comes to more than the limit of {limits.NUMBER_BITS:,} bits")
        if operator == "^":
            return left**right.numerator if right.denominator == 1 and (left or right > 0) else None
        if operator == "/":
            return left / right if right else None
        return left + right if operator == "+" else left - right if operator == "-" else left * right


def _bits(value: Fraction) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())
