"""Where each key of a TOML file stands. `tomllib` has already accepted the text, but keeps no positions."""

from __future__ import annotations

import re
import tomllib
from bisect import bisect_left
from dataclasses import dataclass, field, replace

from dynaudit.symbolic.errors import Location
from dynaudit.symbolic.notation.source import OneLine

Key = str | int
Path = tuple[Key, ...]

STRING = r'''"""(?:[^"\\]|\\[\s\S]|"{1,2}(?!"))*+"{3,5}|\'\'\'[\s\S]*?\'{3,5}|"(?:[^"\\\n]|\\.)*+"|\'[^'\n]*+\''''
_TOKEN = re.compile(rf"#[^\n]*|{STRING}|[\[\]{{}},=\n]|[^\s\[\]{{}},=#\"']+")


@dataclass(frozen=True)
class Locator:
    """Finds the lines of the keys below `prefix`. A key that the file lacks gets its table's line."""

    file: str
    lines: dict[Path, tuple[int, int, bool]] = field(default_factory=dict)
    """For each path: the line of its key, the first line of its value's text, and whether that has escaped breaks."""
    prefix: Path = ()

    def __call__(self, *keys: Key) -> Location:
        _, line, escaped = self._lines(keys)
        return (OneLine if escaped else Location)(self.file, line)

    def key(self, *keys: Key) -> Location:
        return Location(self.file, self._lines(keys)[0])

    def under(self, *keys: Key) -> Locator:
        return replace(self, prefix=self.prefix + keys)

    def _lines(self, keys: Path) -> tuple[int, int, bool]:
        path = self.prefix + keys
        while path and path not in self.lines:
            path = path[:-1]
        return self.lines.get(path, (1, 1, False))


def find_positions(text: str, file: str) -> Locator:
    scanner = _Scanner(text)
    scanner.document()
    return Locator(file, scanner.lines)


class _Scanner:
    def __init__(self, text: str) -> None:
        self.breaks = [match.start() for match in re.finditer("\n", text)]
        self.tokens = (match for match in _TOKEN.finditer(text) if match.group()[0] != "#")
        self.lines: dict[Path, tuple[int, int, bool]] = {}
        self.lengths: dict[Path, int] = {}
        self.token, self.line = "", 1
        self._advance()

    def _advance(self) -> None:
        match = next(self.tokens, None)
        self.token = match.group() if match else ""
        self.line = bisect_left(self.breaks, match.start()) + 1 if match else self.line

    def _skip(self, *tokens: str) -> int:
        count = 0
        while self.token in tokens:
            self._advance()
            count += 1
        return count

    def document(self) -> None:
        table: Path = ()
        while self._skip("\n", "]") or self.token:
            if self.token == "[":
                is_array = self._skip("[") == 2
                table = self._key(())
                if is_array:
                    self.lengths[table] = self.lengths.get(table, 0) + 1
                    table = self._note((*table, self.lengths[table] - 1))
            elif self.token:
                self._pair(table)

    def _note(self, path: Path) -> Path:
        self.lines.setdefault(path, (self.line, self.line, False))
        return path

    def _key(self, path: Path) -> Path:
        names: list[str] = []
        while self.token not in ("=", "]", ""):
            quoted = self.token[0] in "\"'"
            names += tomllib.loads(f"{self.token} = 0") if quoted else filter(None, self.token.split("."))
            self._advance()
        for name in names:
            path = self._note((*path, self.lengths[path] - 1, name) if path in self.lengths else (*path, name))
        return path

    def _pair(self, table: Path) -> None:
        path = self._key(table)
        self._advance()
        self._value(path)

    def _value(self, path: Path) -> None:
        opening, line = self.token, self.line
        first = line + opening.startswith(('"""\n', "'''\n", '"""\\\n'))
        self.lines[path] = (line, first, "\\n" in opening and opening[0] == '"' and "\n" not in opening)
        self._advance()
        if opening not in ("[", "{"):
            while self.token not in (",", "]", "}", "\n", ""):  # a date and its time
                self._advance()
            return
        count = 0
        while self._skip("\n", ",") >= 0 and self.token not in ("]", "}", ""):
            if opening == "{":
                self._pair(path)
            else:
                self._value((*path, count))
                count += 1
        self._advance()
