"""A model on arrays of floats, for figures. Nothing here is certified."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import contourpy
import numpy as np
import sympy
from numpy.typing import NDArray

from dynaudit.audit.exhibits import Series
from dynaudit.audit.exposition.equilibria import System
from dynaudit.numeric.graph import Node, from_sympy
from dynaudit.numeric.program import FLOATS, Program
from dynaudit.symbolic.logic import And, Formula, Or, Sign
from dynaudit.symbolic.lowering import symbol

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

_NEWTON_STEPS = 40


def rounded(values: Iterable[float]) -> list[float | None]:
    """Five digits are plenty for a figure, and keep the saved results small."""
    return [float(f"{value:.5g}") if np.isfinite(value) else None for value in values]


class Arrays:
    """Points are rows: the states, then the `varied` parameters. The other parameters are `fixed`."""

    def __init__(self, system: System, fixed: Mapping[str, Any], varied: Sequence[str] = ()) -> None:
        self.size = len(system.field.states)
        held = {name: float(value) for name, value in fixed.items() if name not in varied}
        self._symbols = [*system.field.states, *map(symbol, [*varied, *held])]
        self._held = list(np.array(list(held.values())))
        self.rates = self.function(system.field.components)
        self._slopes = self.function(list(system.jacobian))

    def function(self, expressions: Sequence[sympy.Expr]) -> Callable[[Floats], Floats]:
        """NaN where undefined."""
        memo: dict[Any, Node] = {}
        program = Program([from_sympy(part, memo) for part in expressions], self._symbols, FLOATS)

        def evaluate(points: Floats) -> Floats:
            results = np.empty((len(points), len(expressions)))
            with np.errstate(all="ignore"):
                for column, value in enumerate(program([*points.T, *self._held])):
                    results[:, column] = value
            return results

        return evaluate

    def condition(self, formula: Formula) -> Callable[[Floats], Flags]:
        if isinstance(formula, Sign):
            value, signs = self.function([formula.value]), list(formula.signs)
            return lambda points: np.isin(np.sign(np.round(value(points)[:, 0], 12)), signs)
        tests = [self.condition(part) for part in formula.parts] if isinstance(formula, And | Or) else []
        join = np.any if isinstance(formula, Or) else np.all
        return lambda points: join(np.reshape([test(points) for test in tests], (len(tests), len(points))), axis=0)

    def jacobians(self, points: Floats) -> Floats:
        return self._slopes(points).reshape(-1, self.size, self.size)

    def real_parts(self, points: Floats) -> Floats:
        """Of the eigenvalues, rising along each row, and zero where they are too small to trust."""
        matrices = self.jacobians(points)
        finite = np.isfinite(matrices).all(axis=(1, 2), keepdims=True)
        roots = np.linalg.eigvals(np.where(finite, matrices, 0))
        return np.sort(np.where(abs(roots.real) > 1e-9 * abs(roots).max(axis=1, keepdims=True), roots.real, 0), axis=1)

    def equilibria(self, starts: Floats) -> Floats:
        """Newton's method from each row; the states are NaN where it fails."""
        points, active = starts.copy(), np.arange(len(starts))
        solved = np.zeros(len(starts), dtype=bool)
        scale = abs(starts[:, : self.size]).max(axis=1, initial=1e-30)
        with np.errstate(all="ignore"):
            for _ in range(_NEWTON_STEPS):
                rates, matrices = self.rates(points[active]), self.jacobians(points[active])
                usable = np.isfinite(rates).all(axis=1) & (abs(np.linalg.det(matrices)) > 0)
                active = active[usable]
                if not len(active):
                    break
                step = np.linalg.solve(matrices[usable], rates[usable][..., None])[..., 0]
                points[active, : self.size] -= step
                done = (abs(step) <= 1e-9 * abs(points[active, : self.size]) + 1e-13 * scale[active, None]).all(axis=1)
                solved[active[done]] = True
                active = active[~done]
            states = points[:, : self.size]
            states[abs(states) < 1e-10 * scale[:, None]] = 0
        states[~(solved & np.isfinite(self.rates(points)).all(axis=1))] = np.nan
        return points


def mesh(x: Floats, y: Floats) -> Floats:
    """Every pair as a row, with x changing fastest."""
    return np.column_stack([part.ravel() for part in np.meshgrid(x, y)])


def zero_curve(function: Callable[[Floats], Floats], x: Floats, y: Floats, **style: Any) -> Series | None:
    """Where a function of (x, y) vanishes, leaving out where it changes sign through a pole."""
    values = function(mesh(x, y)).reshape(len(y), len(x))
    finite = np.isfinite(values)
    if not finite.any():
        return None
    lines = contourpy.contour_generator(x, y, np.ma.masked_array(values, ~finite), line_type="Separate").lines(0)
    if not lines:
        return None
    points: Floats = np.vstack([np.vstack([line, [np.nan, np.nan]]) for line in lines])  # type: ignore[list-item]
    nudge = np.array([x[1] - x[0], y[1] - y[0]])
    around = np.fmax.reduce([abs(function(points + 1.5 * nudge * side)) for side in ((1, 0), (-1, 0), (0, 1), (0, -1))])
    points[(abs(function(points)) > around).ravel()] = np.nan
    return Series(x=rounded(points[:, 0]), y=rounded(points[:, 1]), **style) if np.isfinite(points).any() else None
