"""The members of a family over a grid of parameter values, in floating point."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import sympy
from numpy.typing import NDArray

from dynaudit.audit.exposition.arrays import Arrays, Flags, Floats
from dynaudit.audit.exposition.equilibria import Named
from dynaudit.audit.exposition.scene import Values
from dynaudit.symbolic.logic import TRUE, ZERO, Formula
from dynaudit.symbolic.model import Family

CAVEAT = "Computed in floating point; the verdict does not rest on it."

_MOST_MEMBERS = 4
_SEEDED = 5  # every fifth cell gets fresh starts; the others continue from their neighbours
_STARTS = 12


class Sweep:
    """`cells` has a row of the `varied` parameters for each cell, `columns` of them to a line of the grid.

    `known` is a member at `values`, which sets the scale of the search. `found` is by cell, member and state.
    """

    def __init__(
        self, named: Named, values: Values, varied: Sequence[str], cells: Floats, columns: int, known: Values | None
    ) -> None:
        states = named.system.field.states
        self.arrays, self.cells, self.columns = Arrays(named.system, values, varied), cells, columns
        self._inside = self.arrays.condition(named.region if isinstance(named.written, Family) else TRUE)
        self.found = np.full((len(cells), _MOST_MEMBERS, len(states)), np.nan)
        self.counts = np.zeros(len(cells), dtype=int)
        if named.closed_form is not None:
            points = self.arrays.function([named.closed_form[state] for state in states])(self._padded(cells))
            self._keep(np.arange(len(cells)), np.hstack([points, cells]))
        else:
            usual = [0.0 if named.signs[state] == ZERO else 0.3 for state in states]
            self._search(np.array([float(known[state.name]) for state in states] if known else usual))

    def _padded(self, cells: Floats) -> Floats:
        return np.hstack([np.zeros((len(cells), self.arrays.size)), cells])

    def on_parameters(self, expression: sympy.Expr, cells: Floats) -> Floats:
        return self.arrays.function([expression])(self._padded(cells))[:, 0]

    def meets(self, condition: Formula) -> Flags:
        return self.arrays.condition(condition)(self._padded(self.cells))

    @property
    def present(self) -> Flags:
        return np.arange(_MOST_MEMBERS) < self.counts[:, None]

    def stable(self) -> Flags:
        """By cell and member."""
        present, stable = self.present, np.zeros_like(self.present)
        points = np.hstack([self.found[present], self.cells[np.nonzero(present)[0]]])
        stable[present] = self.arrays.real_parts(points)[:, -1] < 0
        return stable

    def _keep(self, where: NDArray[np.intp], points: Floats) -> NDArray[np.intp]:
        """The cells that gain a member."""
        before, states = self.counts.copy(), points[:, : self.arrays.size]
        pending = np.flatnonzero(np.isfinite(points).all(axis=1) & self._inside(points))
        while len(pending):
            _, firsts = np.unique(where[pending], return_index=True)
            rows, pending = pending[firsts], np.delete(pending, firsts)
            known = np.isclose(self.found[where[rows]], states[rows, None], rtol=1e-5, atol=1e-12).all(axis=2)
            rows = rows[~known.any(axis=1) & (self.counts[where[rows]] < _MOST_MEMBERS)]
            self.found[where[rows], self.counts[where[rows]]] = states[rows]
            self.counts[where[rows]] += 1
        return np.flatnonzero(self.counts > before)

    def _solve(self, where: NDArray[np.intp], starts: Floats) -> NDArray[np.intp]:
        return self._keep(where, self.arrays.equilibria(np.hstack([starts, self.cells[where]])))

    def _search(self, typical: Floats) -> None:
        row, column = np.divmod(np.arange(len(self.cells)), self.columns)
        where = np.repeat(np.flatnonzero((row % _SEEDED == 0) & (column % _SEEDED == 0)), _STARTS)
        fresh = self._solve(
            where, typical * np.exp(np.random.default_rng(0).normal(0, 1.2, (len(where), len(typical))))
        )
        moves = {1: column < self.columns - 1, -1: column > 0, self.columns: row < row[-1], -self.columns: row > 0}
        while len(fresh):
            source = np.concatenate([fresh[fits[fresh]] for fits in moves.values()])
            target = np.concatenate([fresh[fits[fresh]] + step for step, fits in moves.items()])
            pairs, member = np.nonzero(self.present[source] & (self.counts[target] < self.counts[source])[:, None])
            fresh = self._solve(target[pairs], self.found[source[pairs], member]) if len(pairs) else pairs
