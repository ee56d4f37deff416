"""Time series and snapshots of runs, as data for the reports to draw."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from dynaudit.audit.exhibits import Grid, Plot, Series
from dynaudit.audit.lattices.estimation import densities, spaced_times
from dynaudit.audit.lattices.settings import Setting
from dynaudit.lattice.forager import CELL_KINDS
from dynaudit.lattice.rules import RuleLattice
from dynaudit.lattice.runs import Deadline, Experiment, simulate
from dynaudit.lattice.setups import Lattice

SERIES_POINTS = 201
MOST_CURVES = 8
REPORTED_SIDE = 128
"""A snapshot in a report is cut to this many sites a side, since the saved results hold every one of them."""

_STYLES: tuple[Literal["solid", "dashed", "dotted"], ...] = ("solid", "dashed", "dotted")


def drawn_densities(lattice: Lattice) -> list[str]:
    """Not the state that fills the rest, and by zone where there is room."""
    if not isinstance(lattice, RuleLattice):
        return list(lattice.states)
    by_zone = [name for code, name in enumerate(lattice.codes) if code % len(lattice.states)]
    return by_zone if len(by_zone) <= MOST_CURVES else list(lattice.states[1 : MOST_CURVES + 1])


def time_series(
    title: str, caption: str, y_label: str, times: Sequence[float], curves: Mapping[str, NDArray[np.float64]]
) -> Plot:
    series = [
        Series(label=name, x=list(times), y=[float(f"{value:.6g}") for value in values], style=_STYLES[place % 3])
        for place, (name, values) in enumerate(curves.items())
    ]
    return Plot(title=title, caption=caption, x_label="time", y_label=y_label, series=series)


def snapshot(setting: Setting, cells: NDArray[Any], side: int) -> Grid:
    """A line is folded into rows, and of a cube the middle layer is shown."""
    lattice, size, notes = setting.lattice, setting.size, []
    if lattice.dimension == 1:
        width = min(size, side)
        plane = cells[: min(size // width, side) * width].reshape(-1, width)
        notes += [f"The line is folded into rows of {width} sites."] * (len(plane) > 1)
    else:
        plane = cells.reshape(-1, size, size)[size // 2 if lattice.dimension == 3 else 0]
        begin = max(0, (size - side) // 2)
        plane = plane[begin : begin + side, begin : begin + side]
        notes += ["This is the middle layer."] * (lattice.dimension == 3)
        notes += [f"The middle {side} × {side} sites are shown."] * (size > side)
    kinds = lattice.states if isinstance(lattice, RuleLattice) else CELL_KINDS
    return Grid(
        title=f"The sites at time {float(setting.time):g}",
        caption=" ".join([f"One run of {setting}.", *notes]),
        cells=(plane.astype(int) % len(kinds)).tolist(),
        categories=list(kinds),
    )


def has_places(lattice: Lattice) -> bool:
    return not isinstance(lattice, RuleLattice) or lattice.neighbours > 0


def sample_run(setting: Setting, wanted: Collection[str], deadline: Deadline) -> list[Plot | Grid]:
    times = spaced_times(setting, SERIES_POINTS)
    counts, cells = simulate(Experiment(setting.setup(), times, setting.seed), 0, deadline.check)
    figures: list[Plot | Grid] = []
    if "series" in wanted:
        found = densities(setting, counts)
        curves = {name: found[name] for name in drawn_densities(setting.lattice)}
        figures.append(time_series("One run", f"The densities in one run of {setting}.", "density", times, curves))
    if "snapshot" in wanted and has_places(setting.lattice):
        figures.append(snapshot(setting, cells, REPORTED_SIDE))
    return figures
