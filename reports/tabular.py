"""Column widths for LaTeX, which does not fit a table to the page by itself."""

from __future__ import annotations

from dataclasses import dataclass
from statistics import median

from dynaudit.reports.blocks import Prose, Table
from dynaudit.reports.mathematics.layout import width

_PAGE = 37.0  # em of \small type, across LaTeX's narrowest standard page
_GAP = 0.9  # twice the \tabcolsep that the template sets
_LETTER = 0.56
_UNBROKEN = 9.0  # a cell up to this wide stays on one line


@dataclass(frozen=True)
class Column:
    index: int
    room: float
    """In em, at least."""

    @property
    def share(self) -> str:
        return f"{(self.room + _GAP) / _PAGE - 0.0005:.3f}"


def letters(room: float) -> int:
    """How many fit in so many em."""
    return max(1, int(room / _LETTER))


def _width(cell: Prose) -> float:
    return sum(_LETTER * len(part) if isinstance(part, str) else width(part) for part in cell) + 0.3


def panels(table: Table) -> list[list[Column]]:
    """One list of columns, or several where they do not fit side by side; each then repeats the first."""
    widths = [[*map(_width, cells)] for cells in zip(table.header, *table.rows, strict=True)]
    least = [min(max(1.5, *sizes), _UNBROKEN) for sizes in widths]
    wanted = [max(size, min(max(sizes), 2 * median(sizes))) for size, sizes in zip(least, widths, strict=True)]
    groups = [[0]]
    for index in range(1, len(wanted)):
        if sum(least[other] + _GAP for other in (*groups[-1], index)) > _PAGE * 1.3:
            groups.append([0])
        groups[-1].append(index)
    return [_fitted(group, wanted, least) for group in groups]


def _fitted(group: list[int], wanted: list[float], least: list[float]) -> list[Column]:
    room = _PAGE - _GAP * len(group)
    needed = sum(least[index] for index in group)
    if needed >= room:
        return [Column(index, least[index] * room / needed) for index in group]
    more = {index: min(wanted[index], _PAGE) - least[index] for index in group}
    scale = min(1.0, (room - needed) / (sum(more.values()) or 1))
    return [Column(index, least[index] + scale * more[index]) for index in group]
