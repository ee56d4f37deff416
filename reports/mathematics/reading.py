"""The subset of TeX in which results hold their formulas. Whatever falls outside it is shown as text."""

import re
from functools import lru_cache

from dynaudit.audit.spelling import GREEK
from dynaudit.reports.mathematics.tree import (
    ACCENTS,
    BRACKETS,
    SIGNS,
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
)

_TOKEN = re.compile(
    r"\\(?:text|mathit|mathrm|operatorname)\{(?:\\.|[^\\{}])*\}|\\(?:begin|end)\{pmatrix\}"
    r"|\\[A-Za-z]+|\\.|[0-9]+(?:\.[0-9]*)?|\S",
    re.DOTALL,
)
_WORDS = {"\\text": "text", "\\mathit": "name", "\\mathrm": "word", "\\operatorname": "word"}
_ATOMS = {
    **{spelling: Atom("sign", sign) for sign, spelling in SIGNS.items()},
    **{f"\\{name}": Atom("letter", letter) for name, letter in GREEK.items()},
    **{f"\\{name}": Atom("space", name) for name in SPACES},
    **{
        f"\\{name}": Atom("word", name)
        for name in ("exp", "log", "ln", "sin", "cos", "tan", "sinh", "cosh", "tanh", "det")
    },
}
_PROSE = re.compile(r"\$((?:\\.|[^\\$])+)\$")
_DEEPEST = 60  # TeX allows 255 groups, and a level here may take three


class _Unreadable(Exception):
    pass


class _Reader:
    def __init__(self, source: str) -> None:
        self.tokens = _TOKEN.findall(source)[::-1]
        self.depth = 0

    def take(self, expected: str | None = None) -> str:
        if not self.tokens or expected not in (None, self.tokens[-1]):
            raise _Unreadable
        return str(self.tokens.pop())

    def row(self, *ends: str) -> Row:
        items: list[Item] = []
        while self.tokens and self.tokens[-1] not in ends:
            if self.tokens[-1] in ("^", "_", "'"):
                items.append(self.scripted(items.pop() if items else Atom("text", "")))
            else:
                items.extend(self.group())
        return tuple(items)

    def scripted(self, base: Item) -> Script:
        lower: Row = ()
        upper: Row = ()
        if isinstance(base, Script):
            base, lower, upper = base
        token = self.take()
        if token == "_":
            return Script(base, lower + self.group(), upper)
        return Script(base, lower, upper + (self.group() if token == "^" else (Atom("sign", "′"),)))

    def group(self) -> Row:
        self.depth += 1
        if self.depth > _DEEPEST:
            raise _Unreadable
        token = self.take()
        if token == "{":
            items = self.row("}")
            self.take("}")
        else:
            items = (self.item(token),)
        self.depth -= 1
        return items

    def item(self, token: str) -> Item:
        if token in _ATOMS:
            return _ATOMS[token]
        if token.isascii() and token[0].isalnum():
            return Atom("letter" if token.isalpha() else "number", token)
        command, brace, rest = token.partition("{")
        if brace and command in _WORDS:
            return Atom(_WORDS[command], re.sub(r"\\(.)", r"\1", rest[:-1]))  # type: ignore[arg-type]
        if token == "\\frac":
            return Quotient(self.group(), self.group())
        if token == "\\sqrt":
            return Root(self.group())
        if token[1:] in ACCENTS:
            return Accent(token[1:], self.group())
        if token == "\\begin{pmatrix}":
            return self.matrix()
        return self.fenced(token)

    def fenced(self, token: str) -> Fenced:
        opening = self.take() if token == "\\left" else token
        if opening not in BRACKETS:
            raise _Unreadable
        body = self.row("\\right" if token == "\\left" else BRACKETS[opening])
        if token == "\\left":
            self.take("\\right")
        return Fenced(opening, body, self.take(BRACKETS[opening]))

    def matrix(self) -> Matrix:
        rows: list[list[Row]] = [[]]
        while True:
            rows[-1].append(self.row("&", "\\\\", "\\end{pmatrix}"))
            token = self.take()
            if token == "\\\\":
                rows.append([])
            elif token != "&":
                if len({len(row) for row in rows}) > 1:
                    raise _Unreadable
                return Matrix(tuple(map(tuple, rows)))


@lru_cache(maxsize=4096)
def read_formula(source: str) -> Row:
    try:
        return _Reader(source).row()
    except _Unreadable:
        return (Atom("text", source),)


def read_prose(source: str) -> list[str | Row]:
    """Text, and the formulas between its dollar signs."""
    return [read_formula(part) if index % 2 else part for index, part in enumerate(_PROSE.split(source)) if part]
