"""An expression as gain less loss, two nonnegative parts.

log(gain / loss) has the expression's sign and roots, has no units, and is close to linear in the logarithms of the
variables for rate laws. Newton's method on it crosses many orders of magnitude in a few steps.
"""

from collections.abc import Mapping, Sequence

import numpy as np
import sympy

from dynaudit.numeric.graph import NOUGHT, ONE, Node, apply, ordered
from dynaudit.numeric.program import FLOATS, Floats, Program
from dynaudit.numeric.signs import possible_signs
from dynaudit.symbolic.logic import NONNEGATIVE, NONPOSITIVE, Signs

ONE_SIDED = 700.0  # stands for an infinite logarithm


class Balances:
    def __init__(self, nodes: Sequence[Node], symbols: Sequence[sympy.Symbol], known: Mapping[Node, Signs]) -> None:
        """`known` gives the signs that the symbols keep."""
        signs = possible_signs(nodes, known)
        parts: dict[Node, tuple[Node, Node]] = {}
        for node in ordered(nodes):
            parts[node] = _split(node, signs[node], [parts[argument] for argument in node.arguments])
        self._program = Program([parts[node][side] for side in (0, 1) for node in nodes], symbols, FLOATS)

    def __call__(self, points: Floats) -> tuple[Floats, Floats]:
        """log(gain / loss) and gain - loss, a row for each row of `points` and a column for each node."""
        values = self._program(list(np.ascontiguousarray(points.T)))
        table = np.empty((len(values), len(points)))
        for row, value in zip(table, values, strict=True):
            row[:] = value
        gain, loss = table[: len(values) // 2].T, table[len(values) // 2 :].T
        ratio = np.clip(np.log(gain / loss), -ONE_SIDED, ONE_SIDED)
        return np.where((gain == 0) & (loss == 0), 0.0, ratio), gain - loss


def _split(node: Node, signs: Signs, parts: list[tuple[Node, Node]]) -> tuple[Node, Node]:
    if signs <= NONNEGATIVE:
        return node, NOUGHT
    if signs <= NONPOSITIVE:
        return NOUGHT, -node
    match node.operation, parts:
        case "add", [(a, b), (c, d)]:
            return a + c, b + d
        case "multiply", [(a, b), (c, d)]:
            return a * c + b * d, a * d + b * c
        # These pass through 0 with no terms to cancel, so both parts get the size that such terms would have.
        case (("sin" | "sinh" | "tanh"), [(a, b)]):
            cushion = apply("tanh", a + b)
        case (("log" | "cos"), _):
            cushion = ONE
        case _:
            cushion = NOUGHT
    return apply("positive_part", node) + cushion, apply("positive_part", -node) + cushion
