"""What a formula is made of. Writers see only this tree, so nothing in a results file can become markup."""

from __future__ import annotations

from typing import Literal, NamedTuple


class Atom(NamedTuple):
    """A `name` is italic, a `word` such as "det" upright. A `bracket` is half of a pair that may span lines."""

    kind: Literal["letter", "name", "number", "word", "text", "sign", "space", "bracket", "tall bracket"]
    text: str


class Quotient(NamedTuple):
    above: Row
    below: Row


class Root(NamedTuple):
    body: Row


class Accent(NamedTuple):
    mark: str
    body: Row


class Script(NamedTuple):
    base: Item
    lower: Row
    upper: Row


class Fenced(NamedTuple):
    opening: str
    body: Row
    closing: str


class Matrix(NamedTuple):
    rows: tuple[tuple[Row, ...], ...]


Item = Atom | Quotient | Root | Accent | Script | Fenced | Matrix
Row = tuple[Item, ...]

RELATIONS = {
    "=": "=",
    "<": "<",
    ">": ">",
    "≤": r"\le",
    "≥": r"\ge",
    "≠": r"\ne",
    "≈": r"\approx",
    "∈": r"\in",
    "→": r"\to",
    "⇒": r"\Rightarrow",
    "⇔": r"\Leftrightarrow",
    ":": ":",
}
OPERATIONS = {"+": "+", "−": "-", "±": r"\pm", "·": r"\cdot", "×": r"\times"}
PUNCTUATION = {",": ",", ";": ";"}
SIGNS = {
    **RELATIONS,
    **OPERATIONS,
    **PUNCTUATION,
    **{mark: mark for mark in "/!*."},
    "′": r"\prime",
    "∂": r"\partial",
    "∇": r"\nabla",
    "∞": r"\infty",
    "…": r"\ldots",
    "⋯": r"\cdots",
    "^": r"\mathbin{\hat{}}",
}
"""TeX's spelling of each sign."""

SPACES = {",": 0.17, ";": 0.28, "quad": 1.0}
"""In em."""

ACCENTS = {"bar": "\u0304", "hat": "\u0302", "tilde": "\u0303", "dot": "\u0307"}
BRACKETS = {"(": ")", "[": "]", "|": "|"}


def is_tall(row: Row) -> bool:
    return any(
        isinstance(item, Quotient | Matrix)
        or (isinstance(item, Fenced | Root) and is_tall(item.body))
        or (isinstance(item, Script) and is_tall((item.base,)))
        for item in row
    )


def needs_room(row: Row) -> bool:
    """Whether it has a fraction of more than plain numbers, which is too small to read in the style of running text."""
    return any(
        (
            isinstance(item, Quotient)
            and any(not isinstance(part, Atom) or part.kind != "number" for part in item.above + item.below)
        )
        or (isinstance(item, Fenced | Root) and needs_room(item.body))
        for item in row
    )


def is_infix(row: Row, index: int) -> bool:
    """Whether the item is a relation, or an operation with something to its left."""
    item = row[index]
    if not isinstance(item, Atom) or item.kind != "sign":
        return False
    if item.text not in OPERATIONS or not index:
        return item.text in RELATIONS
    before = row[index - 1]
    if not isinstance(before, Atom):
        return True
    if before.kind == "sign":
        return before.text not in RELATIONS | OPERATIONS | PUNCTUATION
    return before.kind != "space" and not (before.kind.endswith("bracket") and before.text in "([")
