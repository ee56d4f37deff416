"""Each kind of picture on Matplotlib axes. Margins are fixed, since automatic layout doubles the time."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from dynaudit.audit.exhibits import Grid, Mark, Picture, Plot, Portrait, Regions, Series
from dynaudit.audit.spelling import unicode_name

Key = list[tuple[Artist, str]]

_INKS = ["#000000", "#0072b2", "#d55e00", "#009e73", "#aa4499", "#8c6d1f", "#56b4e9", "#777777"]
_DASHES = {"solid": "-", "dashed": "--", "dotted": ":", "points": "none"}
_MARKERS = "os^Dv<>P"
_SITES = ["#ffffff", "#7fb8e0", "#f5d76e", "#1a1a1a", "#b8471b", "#1d6b52", "#c9c9c9", "#4b2a7b"]
_TINTS = ["#ffffff", "#cfe3f3", "#fbe3c0", "#a9d8c4", "#d9d9d9", "#e3c8e6"]
_HATCHES = ["", "..", "///", "xx", "--", "\\\\\\", "++", "oo"]
_MARKS = {
    "stable": ("o", "black", "stable"),
    "unstable": ("o", "white", "unstable"),
    "saddle": ("X", "white", "saddle"),
    "neutral": ("D", "#bbbbbb", "not hyperbolic"),
    "chosen": ("*", "black", ""),
}
_WIDTH, _HEIGHT, _LEFT, _RIGHT, _BOTTOM, _LINE = 5.4, 3.0, 0.86, 0.2, 0.52, 0.21  # inches
_LETTERS = 62  # that fit across the figure


def draw(picture: Picture, *, titled: bool) -> Figure:
    figure = Figure()
    axes = figure.add_axes((0, 0, 1, 1))
    bar = isinstance(picture, Grid) and not picture.categories
    if isinstance(picture, Plot):
        key = _plot(axes, picture)
    elif isinstance(picture, Portrait):
        key = _portrait(axes, picture)
    else:
        key = _regions(axes, picture) if isinstance(picture, Regions) else _grid(axes, picture)
    labelled = picture.grid if isinstance(picture, Regions) else picture
    axes.set_xlabel(_literal(labelled.x_label, _LETTERS - 8))
    axes.set_ylabel(_literal(labelled.y_label, 42))
    title = _literal(picture.title, _LETTERS - 8) if titled else ""
    axes.set_title(title, fontsize=10.5, y=1.0, pad=12)

    labels = [_literal(label, _LETTERS - 4) for _, label in key]
    columns = _columns(labels)
    rows = math.ceil(len(key) / columns) + sum(label.count("\n") for label in labels)
    left = _LEFT + _LINE * axes.get_ylabel().count("\n")
    bottom = _BOTTOM + _LINE * (rows + axes.get_xlabel().count("\n")) + (0.08 if key else 0)
    height = bottom + _HEIGHT + 0.22 + (_LINE * (title.count("\n") + 1) if title else 0)
    width = _WIDTH - left - _RIGHT - (0.8 if bar else 0)
    figure.set_size_inches(_WIDTH, height)
    axes.set_position((left / _WIDTH, bottom / height, width / _WIDTH, _HEIGHT / height))
    axes.xaxis.set_label_coords(0.5, -0.27 / _HEIGHT)
    axes.yaxis.set_label_coords((0.2 - _LEFT) / width, 0.5)
    for axis in (axes.xaxis, axes.yaxis):
        if axis.get_scale() == "linear":
            axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], min_n_ticks=3))  # ticks are the slowest part
    if key:
        handles = [handle for handle, _ in key]
        figure.legend(handles, labels, loc="lower center", ncols=columns, borderaxespad=0.1, columnspacing=1.3)
    return figure


def _columns(labels: Sequence[str]) -> int:
    """As many as fit the legend across the figure. Matplotlib fills one column after another."""
    lengths = np.array([len(label) + 6 for label in labels])
    evenly = (math.ceil(len(labels) / rows) for rows in range(1, len(labels)))
    fitting = (n for n in evenly if sum(map(max, np.array_split(lengths, n))) <= _LETTERS + 6)
    return next(fitting, 1)


def _literal(text: str, width: int) -> str:
    """Text that Matplotlib does not take for mathematics, and that XML can hold."""
    printable = "".join(letter if letter.isprintable() else " " for letter in unicode_name(text))
    return textwrap.fill(printable, width, max_lines=3, placeholder="…").replace("$", r"\$")


def _numbers(values: Sequence[float | None]) -> NDArray[np.float64]:
    return np.array(values, dtype=float)


def _curve(axes: Axes, series: Series, ink: int, marker: int | None, **style: Any) -> Artist:
    x, y = _numbers(series.x), _numbers(series.y)
    style = {"color": _INKS[ink % len(_INKS)], "linestyle": _DASHES[series.style], "linewidth": 1.5, **style}
    if marker is not None:
        style |= {"marker": _MARKERS[marker % len(_MARKERS)], "markersize": 5 if len(x) < 200 else 2}
        if series.style != "points":
            every = max(1, len(x) // 9)
            style |= {"markevery": (marker * every // 4 % every, every), "markerfacecolor": "white", "markersize": 4.5}
    if series.error is not None:
        axes.errorbar(x, y, np.abs(series.error), fmt="none", ecolor=style["color"], elinewidth=0.7)
    return axes.plot(x, y, **style)[0]


def _curves(axes: Axes, curves: Sequence[Series]) -> Key:
    """Curves with one label look alike; those that share a line style get markers too."""
    kinds = list(dict.fromkeys((series.label, series.style) for series in curves))
    key: dict[int, tuple[Artist, str]] = {}
    for series in curves:
        index = kinds.index((series.label, series.style))
        alike = [kind for kind in kinds if kind[1] == series.style]
        rank = alike.index(kinds[index])
        line = _curve(axes, series, index, index if series.style == "points" or rank else None)
        if series.label:
            key.setdefault(index, (line, series.label))
    return list(key.values())


def _plot(axes: Axes, plot: Plot) -> Key:
    key = _curves(axes, plot.series)
    if plot.log_x:
        axes.set_xscale("log")
    if plot.log_y:
        axes.set_yscale("log")
    axes.spines[["top", "right"]].set_visible(False)
    return key


def _marks(axes: Axes, marks: Sequence[Mark]) -> Key:
    key: dict[str, Artist] = {}
    for mark in marks:
        marker, fill, meaning = _MARKS[mark.style]
        size = 12 if mark.style == "chosen" else 8
        style = {"markerfacecolor": fill, "markeredgecolor": "black", "markersize": size, "clip_on": False}
        point = axes.plot([mark.x], [mark.y], linestyle="none", marker=marker, zorder=5, **style)[0]  # type: ignore[arg-type]
        key.setdefault(meaning or mark.label, point)
        if meaning and mark.label:
            box = {"boxstyle": "round,pad=0.12", "facecolor": "white", "edgecolor": "none", "alpha": 0.85}
            axes.annotate(
                _literal(mark.label, 20), (mark.x, mark.y), (7, 7), textcoords="offset points", bbox=box, zorder=6
            )
    return [(point, label) for label, point in key.items() if label]


def _portrait(axes: Axes, portrait: Portrait) -> Key:
    spans = np.array([np.ptp(portrait.x_range), np.ptp(portrait.y_range)])
    if portrait.arrows:
        _arrows(axes, np.array(portrait.arrows), spans, color="#b0b0b0", width=0.0028, scale=34)
    key = _curves(axes, portrait.nullclines)
    heads = []
    for number, orbit in enumerate(portrait.orbits):
        line = _curve(axes, orbit, 0, None, color="#555555", linewidth=0.8)
        key += [] if number else [(line, orbit.label or "solutions")]
        points = np.column_stack([_numbers(orbit.x), _numbers(orbit.y)])
        if len(points) > 2:
            lengths = np.nancumsum(np.hypot(*(np.diff(points, axis=0) / spans).T))
            at = int(np.searchsorted(lengths, min(0.15, lengths[-1] / 2)))
            heads.append([*points[at], *(points[at + 1] - points[at])])
    if heads:
        _arrows(axes, np.array(heads), spans, color="#555555", width=0.005, scale=42, headwidth=3.6, minlength=0)
    axes.set(xlim=portrait.x_range, ylim=portrait.y_range)
    return key + _marks(axes, portrait.marks)


def _arrows(axes: Axes, arrows: NDArray[np.float64], spans: NDArray[np.float64], **style: Any) -> None:
    """Of one length on the page, whatever the speed and the units."""
    directions = arrows[:, 2:] / spans * (_WIDTH - _LEFT - _RIGHT, _HEIGHT)
    directions /= np.maximum(np.hypot(*directions.T), 1e-300)[:, None]
    axes.quiver(arrows[:, 0], arrows[:, 1], *directions.T, pivot="mid", **style)


def _edges(centres: Sequence[float], count: int) -> tuple[NDArray[np.float64], str]:
    """The cells' edges along one axis, and the scale on which the centres are evenly spread."""
    if len(centres) != count:
        return np.arange(count + 1.0), "linear"
    values = np.array(centres)
    if count == 1:
        return values[0] + np.array([-0.5, 0.5]) * (abs(values[0]) or 1), "linear"
    geometric = count > 2 and values.min() > 0 and np.allclose(np.diff(np.log(values), 2), 0, atol=2e-3)
    geometric = geometric and values.max() > 3 * values.min()
    values = np.log(values) if geometric else values
    middles = (values[1:] + values[:-1]) / 2
    edges = np.concatenate([[2 * values[0] - middles[0]], middles, [2 * values[-1] - middles[-1]]])
    return (np.exp(edges), "log") if geometric else (edges, "linear")


def _grid(axes: Axes, grid: Grid) -> Key:
    cells = np.array(grid.cells, dtype=float, ndmin=2)
    (x, x_scale), (y, y_scale) = _edges(grid.x, cells.shape[1]), _edges(grid.y, cells.shape[0])
    axes.set(xscale=x_scale, yscale=y_scale, xlim=(x[0], x[-1]), ylim=(y[0], y[-1]))
    if not grid.categories:
        mesh = axes.pcolormesh(x, y, cells, cmap="cividis", rasterized=cells.size > 400)
        axes.figure.colorbar(mesh, cax=axes.inset_axes((1.04, 0, 0.04, 1)))
        return []
    if grid.x or grid.y:
        return _hatched(axes, cells, x, y, grid.categories)
    fills = [_SITES[index % len(_SITES)] for index in range(len(grid.categories))]
    square = 0.5 <= cells.shape[0] / cells.shape[1] <= 2
    axes.imshow(
        cells,
        ListedColormap(fills),
        vmin=-0.5,
        vmax=len(fills) - 0.5,
        origin="lower",
        extent=(x[0], x[-1], y[0], y[-1]),
        interpolation="none",
        aspect="equal" if square else "auto",
    )
    patches = [Patch(facecolor=fill, edgecolor="black", linewidth=0.5) for fill in fills]
    return list(zip(patches, grid.categories, strict=True))


def _hatched(
    axes: Axes, cells: NDArray[np.float64], x: NDArray[np.float64], y: NDArray[np.float64], categories: Sequence[str]
) -> Key:
    key: Key = []
    for index, category in enumerate(categories):
        steps = np.diff(np.pad(cells == index, ((0, 0), (1, 1))).astype(int))
        (rows, starts), (_, ends) = np.nonzero(steps > 0), np.nonzero(steps < 0)
        if not len(rows):
            continue
        corners = [(x[starts], y[rows]), (x[ends], y[rows]), (x[ends], y[rows + 1]), (x[starts], y[rows + 1])]
        outline = Path.make_compound_path_from_polys(np.transpose(corners, (2, 0, 1)))
        fill, hatch = _TINTS[index % len(_TINTS)], _HATCHES[index % len(_HATCHES)]
        axes.add_artist(PathPatch(outline, facecolor=fill, hatch=hatch, edgecolor="#777777", linewidth=0))
        key.append((Patch(facecolor=fill, hatch=hatch, edgecolor="#777777", linewidth=0.5), category))
    return key


def _regions(axes: Axes, regions: Regions) -> Key:
    return _grid(axes, regions.grid) + _curves(axes, regions.curves) + _marks(axes, regions.marks)
