"""Estimates over a grid of parameters, starting densities, sizes or times, and the diagrams that they make."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from dynaudit.audit.exhibits import Grid, Plot, Series
from dynaudit.audit.lattices.checking import grid, resolved
from dynaudit.audit.lattices.comparisons import LEVEL, Quantity
from dynaudit.audit.lattices.estimation import Estimator
from dynaudit.audit.lattices.settings import Axis, Setting
from dynaudit.audit.lattices.terms import estimated_terms
from dynaudit.symbolic.notation import to_text
from dynaudit.symbolic.syntax import Node, Term


class Cell(NamedTuple):
    """None stands for a value or a bound that the runs do not give."""

    value: float | None
    low: float | None
    high: float | None
    runs: int


@dataclass(frozen=True)
class Sweep:
    setting: Setting
    axes: Sequence[Axis]
    measures: Sequence[Node]
    cells: Sequence[Sequence[Cell]]
    """By measure and point, the last axis running fastest."""

    def table(self) -> tuple[list[str], list[list[float | None]]]:
        header = [axis.name for axis in self.axes]
        header += [f"{part}{to_text(node)}" for node in self.measures for part in ("", "low ", "high ", "runs ")]
        points = product(*(map(float, axis.values) for axis in self.axes))
        rows = zip(points, zip(*self.cells, strict=True), strict=True)
        return header, [[*point, *(item for cell in cells for item in cell)] for point, cells in rows]

    def pictures(self) -> list[Plot | Grid]:
        """Curves over one axis, and maps over two. More axes have no picture."""
        if len(self.axes) == 1:
            return [self._curve(node, cells) for node, cells in zip(self.measures, self.cells, strict=True)]
        if len(self.axes) > 2:
            return []
        maps: list[Plot | Grid] = []
        chances: dict[str, list[float]] = {}
        for node, cells in zip(self.measures, self.cells, strict=True):
            values = [cell.value for cell in cells if cell.value is not None]
            if len(values) < len(cells):
                maps.append(self._curve(node, cells))  # a map cannot show a gap
                continue
            maps.append(self._map(to_text(node), values))
            if isinstance(node, Term) and node.name == "probability":
                chances[to_text(node.arguments[0])] = values
        if len(chances) > 1:
            likeliest = np.argmax(list(chances.values()), axis=0).tolist()
            maps.insert(0, self._map("The likeliest outcome", likeliest, list(chances)))
        return maps

    def _label(self, axis: Axis) -> str:
        return f"{axis.name} at the start" if axis.name in self.setting.lattice.states else axis.name

    @property
    def _caption(self) -> str:
        setting = self.setting
        return f"From {setting.runs} runs of {setting.lattice.name} at each point, with seed {setting.seed}."

    def _curve(self, node: Node, cells: Sequence[Cell]) -> Plot:
        """With two axes, a curve for each value of the second."""
        x: list[float | None] = [float(value) for value in self.axes[0].values]
        labels = [f"{axis.name} = {float(value):g}" for axis in self.axes[1:] for value in axis.values] or ["estimate"]
        series = [
            Series(label=label, x=x, y=[cell.value for cell in cells[place :: len(labels)]])
            for place, label in enumerate(labels)
        ]
        if len(self.axes) == 1:
            ends = [cell.low for cell in cells] + [None] + [cell.high for cell in cells]
            series.append(Series(label=f"{LEVEL} interval", x=[*x, None, *x], y=ends, style="dotted"))
        title = to_text(node)
        return Plot(title=title, caption=self._caption, x_label=self._label(self.axes[0]), y_label=title, series=series)

    def _map(self, title: str, values: Sequence[float], categories: Sequence[str] = ()) -> Grid:
        across, up = self.axes
        return Grid(
            title=title,
            caption=self._caption,
            x_label=self._label(across),
            y_label=self._label(up),
            x=[float(value) for value in across.values],
            y=[float(value) for value in up.values],
            cells=[list(values[row :: len(up.values)]) for row in range(len(up.values))],
            categories=list(categories),
        )


def sweep(setting: Setting, axes: tuple[Axis, ...], measures: Sequence[Node], estimator: Estimator) -> Sweep:
    points = grid(setting, axes)
    estimator.run(pair for point in points for node in measures for pair in estimated_terms(node, point))

    def cell(node: Node, point: Setting) -> Cell:
        quantity = Quantity(node, point, estimator)
        value, low, high = (
            float(item) if item is not None and math.isfinite(item) else None
            for item in (quantity.value(node), *quantity.interval(node))
        )
        return Cell(value, low, high, min((part.statistic.runs for part in quantity.parts), default=0))

    cells = [[cell(node, point) for point in points] for node in measures]
    return Sweep(setting, resolved(axes, setting.lattice), measures, cells)
