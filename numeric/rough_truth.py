"""The truth of a formula at floating-point states, where a sign within the states' errors decides nothing."""

from collections.abc import Mapping, Sequence

import numpy as np
import sympy
from numpy.typing import ArrayLike

from dynaudit.numeric.conditions import atoms, on_graph
from dynaudit.numeric.graph import Node
from dynaudit.numeric.program import FLOATS, Floats, Program
from dynaudit.symbolic.logic import Formula, Sign, truth

UNSURE = 2  # in place of a sign


class Condition:
    """`symbols` are the states, then the parameters."""

    def __init__(self, formula: Formula, symbols: Sequence[sympy.Symbol]) -> None:
        self.formula = on_graph(formula)
        self.nodes: list[Node] = list({part.value: None for part in atoms(self.formula)})
        self._program = Program(self.nodes, symbols, FLOATS)

    def levels(self, states: Floats, values: Sequence[float]) -> Floats:
        """A row for each state, and a column for each expression that the formula compares with 0."""
        with np.errstate(all="ignore"):
            columns = self._program([*states.T, *map(np.float64, values)])
        return np.array([np.broadcast_to(column, len(states)) for column in columns]).reshape(-1, len(states)).T

    def signs(self, states: Floats, errors: Floats, values: Sequence[float]) -> np.ndarray:
        levels = self.levels(states, values)
        with np.errstate(all="ignore"):
            noise = sum(abs(self.levels(states + errors * axis, values) - levels) for axis in np.eye(states.shape[1]))
            return np.where((abs(levels) > noise) | ((levels == 0) & (noise == 0)), np.sign(levels), UNSURE)

    def truth(self, signs: ArrayLike) -> bool | None:
        known: Mapping[Node, float] = dict(zip(self.nodes, np.asarray(signs).tolist(), strict=True))

        def of_leaf(leaf: Formula) -> bool | None:
            return (
                None if not isinstance(leaf, Sign) or known[leaf.value] == UNSURE else known[leaf.value] in leaf.signs
            )

        return truth(self.formula, of_leaf)
