"""A piece of mathematics with its place in a file, and the tokens that it is cut into."""

from __future__ import annotations

import re
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

from dynaudit.symbolic import limits
from dynaudit.symbolic.errors import InputError, Location

_QUOTED_WIDTH = 60


class OneLine(Location):
    """The place of a text whose line breaks are only escapes, so that all of it stands on this line."""


@dataclass(frozen=True)
class Source:
    text: str
    location: Location | None = None
    """Where the text's first line stands."""

    def place(self, offset: int) -> Location | None:
        if self.location is None or self.location.line is None:
            return self.location
        below = 0 if isinstance(self.location, OneLine) else self.text.count("\n", 0, offset)
        return Location(self.location.file, self.location.line + below)

    def quote(self, start: int, end: int) -> str:
        return quoted(self.text[start:end])

    def error(self, cause: str, offset: int, suggestion: str = "") -> InputError:
        return InputError(cause, self.place(offset), suggestion)


def quoted(text: str) -> str:
    """A user's text for a message: on one line, short, and without control characters."""
    line = re.sub(r"\s+", " ", text).strip()
    if len(line) > _QUOTED_WIDTH:
        line = f"{line[: _QUOTED_WIDTH // 2]} ... {line[-_QUOTED_WIDTH // 2 :]}"
    return "`" + "".join(character if character.isprintable() else "?" for character in line) + "`"


class Gap(IntEnum):
    """The white space before a token, which tells some slips from products."""

    NONE = 0
    SPACE = 1
    WIDE = 2
    LINE = 3


@dataclass(slots=True)
class Token:
    kind: str
    value: Any
    source: Source
    start: int
    end: int
    gap: Gap = Gap.NONE

    @property
    def quote(self) -> str:
        return self.source.quote(self.start, self.end)

    def error(self, cause: str, suggestion: str = "") -> InputError:
        return self.source.error(cause, self.start, suggestion)

    def becoming(self, kind: str, value: Any = None) -> Token:
        return Token(kind, value, self.source, self.start, self.end, self.gap)


def quote_span(first: Token, last: Token) -> str:
    return first.source.quote(first.start, last.end)


def check_length(tokens: list[Token]) -> None:
    if len(tokens) > limits.SYMBOLS:
        cause = f"this text has more than the limit of {limits.SYMBOLS:,} names, numbers and signs"
        raise tokens[-1].error(cause, "Give equations or definitions as a list of shorter texts.")
