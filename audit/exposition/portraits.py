"""Phase portraits and time series at a witness's values."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Literal

import numpy as np
import sympy

from dynaudit.audit.exhibits import Mark, Plot, Portrait, Series
from dynaudit.audit.exposition.arrays import Arrays, Floats, mesh, rounded, zero_curve
from dynaudit.audit.exposition.equilibria import System
from dynaudit.audit.exposition.local import style_of
from dynaudit.audit.exposition.scene import Values
from dynaudit.audit.spelling import unicode_name
from dynaudit.numeric.integration import Flow, Solution
from dynaudit.symbolic.lowering import symbol

_STYLES: tuple[Literal["solid", "dashed", "dotted"], ...] = ("solid", "dashed", "dotted")
_STARTS = ((0.97, 0.2), (0.97, 0.9), (0.45, 0.97), (0.08, 0.6), (0.12, 0.08), (0.65, 0.06))  # across the window
_ORBIT_STEPS = 260
_ORBIT_LENGTH = 3.5  # window widths
_MOST_SERIES = 6
_SERIES_STEPS = 4000
_MOST_TURNS = 24


def at_values(values: Values) -> str:
    """The start of a caption; nothing where the list would swamp it."""
    texts = (str(value) if value.is_Rational and value.q < 20 else f"{float(value):.6g}" for value in values.values())
    listed = ", ".join(f"{unicode_name(name)} = {text}" for name, text in zip(values, texts, strict=True))
    return f"At {listed}. " if 0 < len(values) <= 10 else ""


class Pictures:
    """Of a model at values for all its parameters."""

    def __init__(self, system: System, parameters: Values) -> None:
        self.states = system.model.states
        self.parameters = {name: parameters[name] for name in system.model.parameters}
        self.arrays = Arrays(system, self.parameters)
        self.flow = Flow(system.field, [symbol(name) for name in self.parameters])
        self.numbers = [float(value) for value in self.parameters.values()]
        self.at = at_values(self.parameters)

    def _window(self, anchors: Floats) -> tuple[Floats, Floats, Floats]:
        """Its corners, with the origin, the anchors and the equilibria near them inside; then those equilibria."""
        reach = abs(anchors).max(axis=0, initial=0)
        reach = np.where(reach > 0, reach, reach.max() or 1)
        signed = (anchors < 0).any(axis=0)
        found = self._equilibria(np.where(signed, -4, 0) * reach, 4 * reach)
        near = np.vstack([anchors, found[((abs(found) <= 4 * reach) & ((found >= 0) | signed)).all(axis=1)]])
        high = np.maximum(1.25 * near.max(axis=0, initial=0), np.where(signed, 0.3, 1.9) * reach)
        return 1.5 * near.min(axis=0, initial=0), high, found

    def portrait(self, named: Sequence[tuple[str, Floats]]) -> Portrait:
        """`named` are equilibria to be labelled."""
        low, high, found = self._window(np.array([point for _, point in named]).reshape(-1, 2))
        x, y = (np.linspace(a + 1e-4 * (b - a), b, 90) for a, b in zip(low, high, strict=True))

        curves = [
            zero_curve(partial(self._rate, k), x, y, label=f"{unicode_name(state)}′ = 0", style=_STYLES[k + 1])
            for k, state in enumerate(self.states)
        ]
        grid = mesh(x[3::6], y[4::8])
        arrows = [rounded(row) for row in np.hstack([grid, self.arrays.rates(grid)]) if np.isfinite(row).all()]
        marks = list(self._marks(named, found, low, high))
        sources = [np.array([mark.x, mark.y]) + 0.04 * (high - low) for mark in marks if mark.style == "unstable"]
        starts = [*(low + (high - low) * place for place in _STARTS), *sources[:2]]
        on_axes = self.arrays.rates(np.array([[0, 0.61 * high[1]], [0.61 * high[0], 0]]))
        axes = [state for k, state in enumerate(self.states) if on_axes[k, k] == 0 and np.isfinite(on_axes[k]).all()]
        note = "".join(f" The axis {unicode_name(state)} = 0 is a nullcline too." for state in axes[:1])
        note = " The axes are nullclines too." if len(axes) == 2 else note
        return Portrait(
            title="Phase portrait",
            caption=f"{self.at}Equilibria lie where the two nullclines cross.{note}",
            x_label=self.states[0],
            y_label=self.states[1],
            x_range=(low[0], high[0]),
            y_range=(low[1], high[1]),
            nullclines=[curve for curve in curves if curve],
            orbits=[self._orbit(point, low, high) for point in starts],
            arrows=arrows,  # type: ignore[arg-type]
            marks=marks,
        )

    def _rate(self, index: int, points: Floats) -> Floats:
        return self.arrays.rates(points)[:, index]

    def _equilibria(self, low: Floats, high: Floats) -> Floats:
        found = self.arrays.equilibria(mesh(*(np.linspace(a, b, 15) for a, b in zip(low, high, strict=True))))
        distinct: list[Floats] = []
        for point in found[np.isfinite(found).all(axis=1)]:
            if not any((abs(point - other) <= 1e-5 * (high - low)).all() for other in distinct):
                distinct.append(point)
        return np.array(distinct[:24]).reshape(-1, 2)

    def _marks(self, named: Sequence[tuple[str, Floats]], found: Floats, low: Floats, high: Floats) -> Iterator[Mark]:
        others = [("", p) for p in found if all((abs(p - known) > 1e-4 * (high - low)).any() for _, known in named)]
        for label, point in [*named, *others]:
            if ((low <= point) & (point <= high)).all():
                sides = set(np.sign(self.arrays.real_parts(point[None])[0]).astype(int).tolist())
                yield Mark(label=label, x=point[0], y=point[1], style=style_of(sides))

    def _orbit(self, start: Floats, low: Floats, high: Floats) -> Series:
        span, points, length = high - low, [start], 0.0
        solution = Solution(self.flow, start, self.numbers, 1e-6)
        speed = np.hypot(*(self.flow.rates(start, self.numbers) / span))
        for _ in solution.steps(1e4 / speed if 0 < speed < np.inf else 1.0, _ORBIT_STEPS):
            step = np.hypot(*((solution.state - points[-1]) / span))
            if step > 0.04:
                dense = solution.last_step()
                points += list(dense(np.linspace(dense.t_min, dense.t_max, 2 + min(8, int(step / 0.02)))[1:-1]).T)  # type: ignore[attr-defined]
            if step > 0.006:
                points.append(solution.state)
                length += step
            if length > _ORBIT_LENGTH or (abs(solution.state - low - span / 2) > 1.5 * span).any():
                break
        x, y = np.transpose(points)
        return Series(x=rounded(x), y=rounded(y))

    def _series(self, start: Floats, time: float, title: str, caption: str) -> Plot:
        trajectory = self.flow.integrate(
            start, time, self.numbers, samples=300, tolerance=1e-7, max_steps=_SERIES_STEPS
        )
        curves = [
            Series(label=state, x=rounded(trajectory.times), y=rounded(trajectory.states[:, k]), style=_STYLES[k % 3])
            for k, state in enumerate(self.states[:_MOST_SERIES])
        ]
        ending = "" if trajectory.ending == "finished" else f" {trajectory.message.capitalize()}."
        return Plot(
            title=title, caption=(self.at + caption + ending).strip(), x_label="t", y_label="state", series=curves
        )

    def solution(self, start: Floats, levels: Sequence[sympy.Expr]) -> Plot:
        """Until one of `levels` changes sign, or else until the solution has settled or turned a few times."""
        rate = abs(self.flow.jacobian(start, self.numbers)).max()
        path = self.flow.integrate(
            start, 1e5 / rate if 0 < rate < np.inf else 1e4, self.numbers, tolerance=1e-7, max_steps=_SERIES_STEPS
        )
        title, times = "The solution from the given start", path.times
        for level in self.arrays.function(levels)(path.states).T:
            if level[0] and len(crossed := np.flatnonzero(level * level[0] < -1e-12 * level[0] ** 2)):
                k = crossed[0]
                time = times[k - 1] + (times[k] - times[k - 1]) * level[k - 1] / (level[k - 1] - level[k])
                return self._series(
                    start, time, title, f"It is followed until the condition is met, near t = {time:.3g}."
                )
        moving = (abs(path.states - path.states[-1]) > 0.005 * np.ptp(path.states, axis=0)).any(axis=1)
        time = min(times[-1], 1.5 * times[np.flatnonzero(moving)[-1]]) if moving.any() else times[-1]
        turns = np.flatnonzero(np.diff(np.sign(np.diff(path.states[:, 0]))))
        time = min(time, times[turns[_MOST_TURNS]]) if len(turns) > _MOST_TURNS else time
        return self._series(start, float(time or times[-1] or 1), title, "")

    def disturbed(self, name: str, point: Floats) -> Plot | None:
        """The solution from just beside an equilibrium, for long enough to see it leave or return."""
        matrix = self.arrays.jacobians(point[None])[0]
        if not np.isfinite(matrix).all():
            return None
        roots, vectors = np.linalg.eig(matrix)
        rightmost, direction = roots[np.argmax(roots.real)], vectors[:, np.argmax(roots.real)].real
        if abs(rightmost.real) <= 1e-9 * abs(matrix).max():
            return None
        time = 3.5 / abs(rightmost.real)
        time = min(time, _MOST_TURNS * np.pi / abs(rightmost.imag)) if rightmost.imag else time
        scales = np.where(point == 0, abs(point).max() or 1, abs(point))
        direction = direction / abs(direction / scales).max() * (-1 if direction[point == 0].sum() < 0 else 1)
        share = 0.02 if rightmost.real > 0 else 0.3
        caption = f"The solution starts {100 * share:g}% away, in the direction of the rightmost eigenvalue."
        return self._series(point + share * direction, float(time), f"A disturbance of {unicode_name(name)}", caption)

    def coordinates(self, point: Mapping[str, object]) -> Floats:
        return np.array([float(point[state]) for state in self.states])  # type: ignore[arg-type]
