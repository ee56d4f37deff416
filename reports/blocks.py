"""The few things that every format can show, and each exhibit in terms of them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import ClassVar

from dynaudit.audit import exhibits
from dynaudit.audit.spelling import tex_value
from dynaudit.reports.mathematics.layout import displays
from dynaudit.reports.mathematics.reading import read_formula, read_prose
from dynaudit.reports.mathematics.tree import Row

Prose = Sequence[str | Row]
"""Text, with formulas in the line."""

DIGITS = 8
"""Of a long decimal. The JSON keeps them all."""


@dataclass(frozen=True)
class Heading:
    kind: ClassVar[str] = "heading"
    text: Prose
    anchor: str = ""


@dataclass(frozen=True)
class Paragraph:
    kind: ClassVar[str] = "paragraph"
    text: Prose


@dataclass(frozen=True)
class Formula:
    kind: ClassVar[str] = "formula"
    row: Row


@dataclass(frozen=True)
class Table:
    kind: ClassVar[str] = "table"
    header: Sequence[Prose]
    rows: Sequence[Sequence[Prose]]


@dataclass(frozen=True)
class Figure:
    kind: ClassVar[str] = "figure"
    picture: exhibits.Picture
    number: int


@dataclass(frozen=True)
class SeeAbove:
    """Stands for exhibits that have been shown under `place`, each by its title and anchor."""

    kind: ClassVar[str] = "see"
    place: str
    parts: list[tuple[Prose, str]]


Block = Heading | Paragraph | Formula | Table | Figure | SeeAbove


def formulas(sources: Iterable[str]) -> list[Block]:
    return [Formula(row) for source in sources for row in displays(read_formula(source))]


def table(header: Sequence[Prose], rows: Sequence[Sequence[Prose]]) -> Table:
    """With short rows filled up."""
    columns = max(1, len(header), *map(len, rows))
    header, *rows = [[*row, *[()] * (columns - len(row))] for row in (header, *rows)]
    return Table(header, rows)


def value(text: str) -> Prose:
    """A number as mathematics, and anything else as text."""
    is_number = re.fullmatch(r"[-+]?[0-9]+(/[0-9]+|(\.[0-9]*)?([eE][-+]?[0-9]+)?)", text)
    return [read_formula(tex_value(text, DIGITS)) if is_number else text]


def derivation(exhibit: exhibits.Derivation, anchor: str = "") -> Iterator[Block]:
    if exhibit.title:
        yield Heading(read_prose(exhibit.title), anchor)
    for step in exhibit.steps:
        if step.text:
            yield Paragraph(read_prose(step.text))
        yield from formulas(step.formulas)
        if step.table:
            header, *rows = [[read_prose(cell) for cell in row] for row in step.table]
            yield table(header, rows)


def essentials(shown: Iterable[exhibits.Exhibit]) -> list[Block]:
    chosen = [exhibit for exhibit in shown if isinstance(exhibit, exhibits.Derivation) and exhibit.essential]
    return [block for exhibit in chosen for block in derivation(exhibit)]


@dataclass
class Gallery:
    """One document's exhibits. It numbers the figures, and shows no derivation or picture twice."""

    figures: list[Figure] = field(default_factory=list)
    _shown: dict[str, tuple[str, str]] = field(default_factory=dict)

    def blocks(self, shown: Iterable[exhibits.Exhibit], place: str) -> list[Block]:
        blocks: list[Block] = []
        for block in (block for exhibit in shown for block in self._blocks(exhibit, place)):
            last = blocks[-1] if blocks else None
            if isinstance(block, SeeAbove) and isinstance(last, SeeAbove) and last.place == block.place:
                last.parts.extend(part for part in block.parts if part not in last.parts)
            elif not (isinstance(block, SeeAbove) and block.place == place):
                blocks.append(block)
        return blocks

    def _blocks(self, exhibit: exhibits.Exhibit, place: str) -> Iterator[Block]:
        if isinstance(exhibit, exhibits.Statement):
            return
        if isinstance(exhibit, exhibits.Note | exhibits.Table):
            if exhibit.title:
                yield Heading([exhibit.title])
            if isinstance(exhibit, exhibits.Note):
                yield from (Paragraph([line]) for line in exhibit.text.splitlines() if line.strip())
            else:
                yield table(
                    [[cell] for cell in exhibit.header], [[value(cell) for cell in row] for row in exhibit.rows]
                )
            return
        key = exhibit.model_dump_json()
        if key in self._shown:
            title = read_prose(exhibit.title) if isinstance(exhibit, exhibits.Derivation) else [exhibit.title]
            yield SeeAbove(self._shown[key][0], [(title, self._shown[key][1])])
        elif isinstance(exhibit, exhibits.Derivation):
            self._shown[key] = (place, f"part-{len(self._shown) + 1}")
            yield from derivation(exhibit, self._shown[key][1])
        else:
            self.figures.append(Figure(exhibit, len(self.figures) + 1))
            self._shown[key] = (place, f"figure-{len(self.figures)}")
            yield self.figures[-1]
