"""The two ways to fail: bad input, and a fault of our own."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Location:
    """A place in a user's file. `line` counts from 1."""

    file: str
    line: int | None = None

    def __str__(self) -> str:
        return self.file if self.line is None else f"{self.file}:{self.line}"


class InputError(Exception):
    """Bad input: where it is, its cause, and what to try."""

    def __init__(self, cause: str, location: Location | None = None, suggestion: str = "") -> None:
        super().__init__(cause, location, suggestion)
        self.cause = cause
        self.location = location
        self.suggestion = suggestion

    def __str__(self) -> str:
        message = f"{self.location}: {self.cause}" if self.location else self.cause
        return f"{message}\n  {self.suggestion}" if self.suggestion else message


class InternalError(Exception):
    """Two of our own calculations disagree. It never becomes a verdict."""


class Unsupported(Exception):
    """The input is valid but no method applies. The message says why and what to try."""
