"""A graph laid out as a list of steps, to be run many times in floats, balls or intervals."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import sympy
from numpy.typing import NDArray

from dynaudit.numeric.graph import Node, ordered

Floats = NDArray[np.float64]
Arithmetic = Mapping[str, Callable[..., Any]]
"""A function for each operation. "power" also takes the exponent, and "number" only the value."""


class Program:
    def __init__(self, outputs: Sequence[Node], symbols: Sequence[sympy.Symbol], arithmetic: Arithmetic) -> None:
        self.nodes = ordered(outputs)
        self.slots = {node: slot for slot, node in enumerate(self.nodes)}
        self.outputs = [self.slots[node] for node in outputs]
        self.inputs: list[tuple[int, int]] = []
        """The slot of each symbol that is used, and its place among `symbols`."""
        self.steps: list[tuple[int, Callable[..., Any], int, int | None]] = []
        self._start: list[Any] = [None] * len(self.nodes)
        places = {symbol: place for place, symbol in enumerate(symbols)}
        for slot, node in enumerate(self.nodes):
            if node.operation == "symbol":
                self.inputs.append((slot, places[node.data]))
            elif not node.arguments:
                self._start[slot] = arithmetic[node.operation](*([node.data] if node.is_number else []))
            else:
                first, *rest = (self.slots[argument] for argument in node.arguments)
                if node.operation == "power":
                    rest = [len(self._start)]
                    self._start.append(node.data)
                self.steps.append((slot, arithmetic[node.operation], first, rest[0] if rest else None))

    def trace(self, arguments: Sequence[Any]) -> list[Any]:
        """The value in every slot."""
        values = self._start.copy()
        for slot, place in self.inputs:
            values[slot] = arguments[place]
        for slot, function, first, second in self.steps:
            values[slot] = function(values[first]) if second is None else function(values[first], values[second])
        return values

    def __call__(self, arguments: Sequence[Any]) -> list[Any]:
        values = self.trace(arguments)
        return [values[slot] for slot in self.outputs]


def to_float(value: Any) -> float:
    try:
        return float(value)
    except OverflowError:
        return np.inf if value > 0 else -np.inf


FLOATS: Arithmetic = {
    "number": lambda value: np.float64(to_float(value)),
    "pi": lambda: np.float64(np.pi),
    "undefined": lambda: np.float64(np.nan),
    "add": lambda left, right: left + right,
    "multiply": lambda left, right: left * right,
    "power": lambda base, exponent: base ** (exponent.numerator / exponent.denominator),
    "real_power": np.power,
    "delta": lambda value: 0 / value,
    "positive_part": lambda value: np.maximum(value, 0),
    **{name: getattr(np, name) for name in ("exp", "log", "sin", "cos", "sinh", "cosh", "tanh", "abs", "sign")},
}
"""On NumPy scalars or arrays. Run it under `np.errstate(all="ignore")`: NaN stands for undefined."""
