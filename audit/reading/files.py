"""From a file, saved however people save them, to text."""

from __future__ import annotations

import codecs
import re
from pathlib import Path

from dynaudit.symbolic.errors import InputError, Location
from dynaudit.symbolic.notation.names import nearest

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    b"%PDF": "a PDF",
    b"PK\x03\x04": "a ZIP archive or an office document",
    b"\x1f\x8b": "a gzip archive",
    b"{\\rtf": "a rich-text document",
}
_SAVE = "Save it as plain text in UTF-8."


def read_bytes(path: Path, limit: int, location: Location) -> bytes:
    """`location` is where the file is asked for."""
    named = "the file" if location.file == str(path) else f"the file `{path}`"
    try:
        if path.is_dir():
            raise InputError(f"{named} is a folder", location, "Name a file in it.")
        if location.line and path.exists() and not path.is_file():  # a pipe or a device could block for ever
            raise InputError(f"{named} is not an ordinary file", location)
        with path.open("rb") as stream:
            data = stream.read(limit + 1)
    except FileNotFoundError:
        raise InputError(f"{named} does not exist", location, _similar_file(path)) from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {named}: {getattr(error, 'strerror', None) or error}", location) from None
    check_size(len(data), limit, Location(str(path)))
    return data


def check_size(size: int, limit: int, location: Location) -> None:
    if size > limit:
        raise InputError(f"the file is larger than the limit of {limit // 10**6} MB", location, "Split it up.")


def _similar_file(path: Path) -> str:
    try:
        close = nearest(path.name, [other.name for other in path.parent.iterdir() if other.suffix == path.suffix])
    except OSError:
        close = None
    return f"Did you mean `{path.with_name(close)}`?" if close else "Check the path."


def decode(data: bytes, file: str, *, ascii_syntax: bool = False) -> str:
    """With `ascii_syntax`, only comments and labels can hold other letters, so any code page will do."""
    for start, kind in _NOT_TEXT.items():
        if data.startswith(start):
            raise InputError(f"the file is {kind}, not plain text", Location(file), _SAVE)
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise InputError(f"the file looks like {encoding.upper()}, but is damaged", Location(file), _SAVE) from None
        if not ascii_syntax:
            raise InputError(
                f"the file is not in UTF-8: byte 0x{data[error.start]:02X} is from a legacy code page, "
                "and its meaning depends on which",
                Location(file, data.count(b"\n", 0, error.start) + 1),
                "Save the file again with the encoding UTF-8.",
            ) from None
        text = data.decode("latin-1")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError("the file holds a zero byte, so it is not plain text", Location(file, line), _SAVE)
    return plain_lines(text)


def _unmarked(data: bytes) -> str:
    """UTF-16 without its mark shows in the zero half of each ASCII letter."""
    head = data[:200]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[offset::2].count(0) > len(head) / 4 and head[1 - offset :: 2].count(0) < len(head) / 8:
            return encoding
    return "utf-8"


def plain_lines(text: str) -> str:
    """Without byte-order marks, DOS's end-of-file mark, or carriage returns."""
    return re.sub(r"\r+\n|\r", "\n", text.lstrip("\ufeff").rstrip("\x1a"))
