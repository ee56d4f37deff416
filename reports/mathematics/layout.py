"""Fitting a formula to a line: what is too wide is opened up so that it can break, or is given a name.

Widths are in em and err on the wide side, since neither TeX nor a browser is here to measure them.
"""

import textwrap
from collections.abc import Iterator
from typing import NamedTuple

from dynaudit.reports.mathematics.tree import (
    OPERATIONS,
    PUNCTUATION,
    RELATIONS,
    SPACES,
    Accent,
    Atom,
    Fenced,
    Item,
    Matrix,
    Quotient,
    Root,
    Row,
    Script,
    is_infix,
    is_tall,
)

LINE = 31.0
"""What fits, after an indent, across LaTeX's narrowest standard page (345 pt at 10 pt)."""

_SHORT = 13.0  # a bracket or product that is never broken; it fits a phone
_SCRIPT = 0.8
_COMMA = Atom("sign", ",")


class Piece(NamedTuple):
    """A line may break before a piece. `depth` 0 is between clauses; the deeper, the worse a place to break."""

    depth: int
    items: Row


def _letter_width(letter: str) -> float:
    if not letter.isascii():
        return 0.8 if ord(letter) < 0x400 else 5.0  # LaTeX shows a letter that it lacks by its number
    return (
        1.08
        if letter in "MW@"
        else 0.9
        if letter.isupper() or letter in "mw%&#"
        else 0.52
        if letter.isdigit()
        else 0.58
    )


def width(row: Row) -> float:
    return sum(map(_item_width, row))


def _item_width(item: Item) -> float:
    match item:
        case Atom("sign", sign):
            return 1.56 if sign in RELATIONS else 1.23 if sign in OPERATIONS else 1.35 if sign in "…⋯∞" else 0.6
        case Atom("space", name):
            return SPACES[name]
        case Atom(kind, text):
            return sum(map(_letter_width, text)) + (0.35 if kind in ("word", "name", "tall bracket") else 0)
        case Quotient(above, below):
            return max(width(above), width(below)) + 0.4
        case Root(body):
            return width(body) + 1.1
        case Accent(_, body):
            return width(body)
        case Script(base, lower, upper):
            return _item_width(base) + _SCRIPT * max(width(lower), width(upper)) + 0.05
        case Fenced(_, body, _):
            return width(body) + (1.9 if is_tall(body) else 0.8)
    return sum(max(map(width, column)) + 1 for column in zip(*item.rows, strict=True)) + 1


def _bracketed(row: Row) -> Item:
    return row[0] if len(row) == 1 and isinstance(row[0], Atom | Fenced) else Fenced("(", row, ")")


def _listed(rows: list[Row]) -> Row:
    return (Fenced("[", tuple(item for row in rows for item in (_COMMA, *row))[1:], "]"),)


def _opened(item: Item, line: float) -> Row | None:
    """The same mathematics in parts that can stand on different lines; None if it may stay whole."""
    whole = isinstance(item, Fenced) or (isinstance(item, Script) and isinstance(item.base, Fenced))
    if _item_width(item) <= (min(line, _SHORT) if whole or isinstance(item, Atom) else line):
        return None
    match item:
        case Quotient(above, below):
            return (Fenced("(", (_bracketed(above), Atom("sign", "/"), _bracketed(below)), ")"),)
        case Root(body):
            return (Script(Fenced("(", body, ")"), (), (Atom("number", "1"), Atom("sign", "/"), Atom("number", "2"))),)
        case Accent(mark, body):
            return (Atom("word", mark), Fenced("(", body, ")"))
        case Matrix(rows):
            return _listed([_listed(list(row)) for row in rows])
        case Script(base, lower, upper) if max(width(lower), width(upper)) > line * 0.7:
            index = (Fenced("[", lower, "]"),) if lower else ()
            return (base, *index, *((Atom("sign", "^"), Fenced("(", upper, ")")) if upper else ()))
        case Script(base, lower, upper):
            *rest, last = _opened(base, line / 4) or (base,)
            return (*rest, Script(last, lower, upper)) if rest or last != base else None
        case Fenced(opening, body, closing):
            kind = "tall bracket" if is_tall(body) else "bracket"
            return (Atom(kind, opening), *body, Atom(kind, closing))  # type: ignore[arg-type]
    size = max(1, int(min(line, _SHORT) / max(map(_letter_width, item.text))) - 1)
    parts = textwrap.wrap(item.text, size, drop_whitespace=False)
    return tuple(Atom(item.kind, part) for part in parts) if len(parts) > 1 else None


def _flattened(row: Row, line: float) -> Iterator[Item]:
    for index, item in enumerate(row):
        opened = _opened(item, line)
        if opened and isinstance(item, Quotient) and _stands_alone(row, index):
            opened = opened[0].body  # type: ignore[union-attr]
        yield from (item,) if opened is None else _flattened(opened, line)


def _stands_alone(row: Row, index: int) -> bool:
    """Whether nothing multiplies the item, so that a/b needs no brackets around it."""
    neighbours = (*row[max(0, index - 1) : index], *row[index + 1 : index + 2])
    return all(
        isinstance(item, Atom) and item.kind != "letter" and item.text in "([+−=<>≤≥≠≈,)]" for item in neighbours
    )


def _bracket_step(item: Item) -> int:
    item = item.base if isinstance(item, Script) else item
    if not isinstance(item, Atom) or not item.kind.endswith("bracket"):
        return 0
    return 1 if item.text in "([" else -1 if item.text in ")]" else 0


def pieces(row: Row, line: float = LINE) -> list[Piece]:
    flat = tuple(_flattened(row, line))
    found: list[tuple[int, list[Item]]] = []
    nesting, filled = 0, 0.0
    for index, item in enumerate(flat):
        before = flat[index - 1] if index else None
        size, sign = _item_width(item), item.text if isinstance(item, Atom) and item.kind == "sign" else ""
        parted = isinstance(before, Atom) and (before.text in PUNCTUATION if before.kind == "sign" else False)
        parted = parted or before in (Atom("space", "quad"), Atom("space", ";"))
        closes = sign in PUNCTUATION or _bracket_step(item) < 0 or (isinstance(item, Atom) and item.kind == "space")
        if not found or (parted and not closes):
            depth = 0
        elif is_infix(flat, index) and sign not in "·×":
            depth = 1 if sign in RELATIONS else 2
        elif filled + size > (line + 2 if closes or filled < 3.5 else min(line, _SHORT)):
            depth = 4
        else:
            depth = None
        if depth is not None:
            found.append((depth + 2 * nesting, []))
            filled = 0.0
        found[-1][1].append(item)
        filled += size
        nesting += _bracket_step(item)
    return [Piece(depth, tuple(items)) for depth, items in found]


def displays(row: Row) -> list[Row]:
    """The formula, and after it the entries of any matrix that had to be named for it to fit."""
    first = row[0].base if row and isinstance(row[0], Script) else row[0] if row else None
    letter = first if isinstance(first, Atom) and first.kind == "letter" else Atom("letter", "M")
    matrices = [index for index, item in enumerate(row) if isinstance(item, Matrix)]
    if len(matrices) != 1 or width(row[matrices[0] : matrices[0] + 1]) <= LINE:
        return [row]
    matrix = row[matrices[0]]
    assert isinstance(matrix, Matrix)
    cells, names = [list(entries) for entries in matrix.rows], {}
    places = [(i, j) for i, entries in enumerate(cells) for j in range(len(entries))]
    for i, j in sorted(places, key=lambda place: -width(cells[place[0]][place[1]])):
        if width(cells[i][j]) <= 2.5 or width((Matrix(tuple(map(tuple, cells))),)) <= LINE:
            break
        index = f"{i + 1}{j + 1}" if len(cells) < 10 else f"{i + 1},{j + 1}"
        cells[i][j] = names[i, j] = (Script(letter, (Atom("number", index),), ()),)
    entries = [(*names[i, j], Atom("sign", "="), *matrix.rows[i][j]) for i, j in sorted(names)]
    return [(*row[: matrices[0]], Matrix(tuple(map(tuple, cells))), *row[matrices[0] + 1 :]), *_packed(entries)]


def _packed(rows: list[Row]) -> list[Row]:
    """Short formulas side by side."""
    lines: list[Row] = []
    for row in rows:
        if lines and width(lines[-1]) + width(row) <= LINE:
            lines[-1] += (_COMMA, Atom("space", "quad"), *row)
        else:
            lines.append(row)
    return lines
