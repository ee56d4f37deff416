"""Cuts a block of text into equations or definitions."""

from __future__ import annotations

import re
from dataclasses import dataclass

from dynaudit.symbolic.errors import Location
from dynaudit.symbolic.notation.derivatives import LONGEST_LEFT_SIDE, SHAPES, read_derivative
from dynaudit.symbolic.notation.layout import BREAKS, PUNCTUATION, matched, without_punctuation
from dynaudit.symbolic.notation.lexer import scan
from dynaudit.symbolic.notation.source import Gap, Source, Token, quote_span

_OPERATORS = ("PLUS", "MINUS", "TIMES", "DIVIDE", "POWER")
_SEPARATORS = (*BREAKS, "SEMICOLON", "BEGIN", "END")
_LABEL = re.compile(r"\((?:[A-Z]\.?)?[1-9][0-9]*(?:\.[0-9]+)*[a-z]?\)")


@dataclass(frozen=True)
class Line:
    """An equation or definition whose right side is not parsed yet, since that needs every name."""

    name: Token
    right: list[Token]
    arguments: tuple[Token, ...] = ()
    time: str | None = None

    @property
    def location(self) -> Location | None:
        return self.name.source.place(self.name.start)


def split_equations(text: str, location: Location | None = None) -> list[Line]:
    sides = [(read_derivative(left), right) for left, right in _sides(Source(text, location), "x' = ...")]
    return [Line(state, right, time=time) for (state, time), right in sides]


def split_definitions(text: str, location: Location | None = None) -> list[Line]:
    lines = []
    for left, right in _sides(Source(text, location), "name = ..."):
        shape = "".join("w" if _is_name(token) else SHAPES.get(token.kind, token.kind) for token in left)
        if not re.fullmatch(r"w(\(w(COMMAw)*\))?", shape):
            raise left[0].error(
                f"{quote_span(left[0], left[-1])} cannot be defined", "Write `name = ...` or `name(u, v) = ...`."
            )
        lines.append(Line(left[0], right, tuple(left[2::2])))
    return lines


def _is_name(token: Token) -> bool:
    return token.kind == "WORD" and not token.value.primes and not token.value.power


def _sides(source: Source, example: str) -> list[tuple[list[Token], list[Token]]]:
    # In LaTeX a line of the source is no line of the page.
    latex = bool(re.search(r"\\begin|\\\\|\\\[|\$", source.text))
    equations: list[list[Token]] = []
    depth, complete = 0, False
    for row, soft in _rows(scan(source, percent_comments=True)):
        has_equals = any(map(_is_equals, row))
        if equations and not complete and _is_stacked(equations[-1], row):
            equations[-1] += [row[0].becoming("DIVIDE", "/"), *row]
        elif equations and (
            (_is_equals(row[0]) and not complete)
            or (not has_equals and _continues(equations[-1], row, depth > 0, latex and soft))
        ):
            equations[-1] += row
        else:
            equations.append(row)
            depth, complete = 0, False
        depth += sum((token.kind == "OPEN") - (token.kind == "CLOSE") for token in row)
        complete = complete or has_equals
    sides = []
    for tokens in equations:
        signs = [position for position, token in enumerate(tokens) if _is_equals(token)]
        whole = quote_span(tokens[0], tokens[-1])
        if not signs:
            advice = f"Write `{example}`. To go on with the line above, begin with `+`, `-` or `*`."
            raise tokens[0].error(f"{whole} has no `=`", advice)
        if len(signs) > 1:
            raise tokens[signs[1]].error(f"{whole} has more than one `=`", "Write one equation a line.")
        left, right = tokens[: signs[0]], without_punctuation(tokens[signs[0] + 1 :])
        if not left or not right:
            raise tokens[signs[0]].error(f"{whole} lacks a side", f"Write `{example}`.")
        sides.append((matched(left), matched(right)))
    return sides


def _is_equals(token: Token) -> bool:
    return token.kind == "RELATION" and token.value == "="


def _is_stacked(above: list[Token], row: list[Token]) -> bool:
    """A PDF gives `dx/dt` as `dx` over `dt`."""
    return len(above) == 1 and all(token.kind == "WORD" and token.value.plain[0] == "d" for token in (above[0], row[0]))


def _continues(above: list[Token], row: list[Token], unfinished: bool, same_line: bool) -> bool:
    last, first = above[-1], row[0]
    if last.kind in _OPERATORS and first.kind == last.kind:
        if last.kind == "MINUS":
            raise first.error(
                "a minus sign ends one line and begins the next: it can be read as one minus or as two",
                "Keep one of them, or write `+`.",
            )
        del row[0]
        return True
    if last.kind in _OPERATORS or _is_equals(last) or first.kind in (*_OPERATORS, *PUNCTUATION) or unfinished:
        return True
    return same_line and last.kind not in PUNCTUATION


def _rows(tokens: list[Token]) -> list[tuple[list[Token], bool]]:
    """The lines without their layout, each with whether only a break in the source stands before it."""
    rows: list[tuple[list[Token], bool]] = [([], False)]
    tokens = [token for token in tokens if token.kind not in ("ALIGN", "TILDE")]
    depth = 0
    for position, token in enumerate(tokens):
        row, soft = rows[-1]
        if token.kind in _SEPARATORS:
            soft = token.kind in ("BREAK", "QUAD") and (soft or bool(row))
            rows[-1:] = [rows[-1], ([], soft)] if row else [([], soft)]
        elif not _frames_system(tokens, position, row, rows, depth):
            row.append(token)
            depth += (token.kind == "OPEN") - (token.kind == "CLOSE")
            if token.kind == "COMMA" and not depth and not _inside_number(tokens, position):
                rows.append(([], False))
    return [(bare, soft) for row, soft in rows if (bare := _without_label(row))]


def _inside_number(tokens: list[Token], position: int) -> bool:
    return position + 1 < len(tokens) and tokens[position + 1].kind == "NUMBER"


def _frames_system(
    tokens: list[Token], position: int, row: list[Token], rows: list[tuple[list[Token], bool]], depth: int
) -> bool:
    """Whether this is the tall brace beside a system of equations."""
    token = tokens[position]
    if row or depth or token.value not in ("{", "}"):
        return False
    if token.kind == "CLOSE":
        return True
    inside = 0
    for ahead in tokens[position + 1 : position + LONGEST_LEFT_SIDE]:
        inside += (ahead.kind == "OPEN") - (ahead.kind == "CLOSE")
        if inside < 0:  # it closes before the `=`, as in `{dx \over dt} = ...`
            return False
        if ahead.kind == "BEGIN" or (ahead.kind == "RELATION" and len(rows) == 1):
            return True
    return False


def _without_label(row: list[Token]) -> list[Token]:
    """Drops an equation's number, such as `(2.1)`, from either end of a line."""
    openings = [position for position, token in enumerate(row) if token.kind == "OPEN"]
    if not openings:
        return row
    text, at = row[0].source.text, openings[-1]
    if _LABEL.fullmatch(text, row[at].start, row[-1].end) and at:
        before = row[at - 1]
        if before.kind in PUNCTUATION or (row[at].gap >= Gap.WIDE and before.kind in ("WORD", "NUMBER", "CLOSE")):
            return row[:at]
        if row[at].gap and before.kind in ("WORD", "NUMBER", "CLOSE"):
            label = quote_span(row[at], row[-1])
            advice = "Remove an equation's number. Write `*` before a factor, and no space before an argument."
            raise row[at].error(f"{label} is ambiguous: the equation's number, or a factor", advice)
    if label_match := _LABEL.match(text, row[0].start):
        rest = [token for token in row if token.start >= label_match.end()]
        if not rest or any(map(_is_equals, rest)):
            return rest
    return row
