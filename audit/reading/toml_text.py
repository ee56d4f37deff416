"""Parsing TOML, and naming the usual causes when that fails."""

from __future__ import annotations

import re
import tomllib
from typing import Any

from dynaudit.audit.reading.numbers import Written
from dynaudit.audit.reading.positions import STRING
from dynaudit.symbolic import limits
from dynaudit.symbolic.errors import InputError, Location
from dynaudit.symbolic.notation import characters
from dynaudit.symbolic.notation.source import quoted

_STRING_OR_COMMENT = re.compile(rf"#[^\n]*|{STRING}")
_ESCAPE = re.compile(r"\\(?:u[0-9A-Fa-f]{4}|U[0-9A-Fa-f]{8}|([A-Za-z]+)|(.))")
_COMMANDS = {
    *characters.LETTER_COMMANDS,
    *characters.ACCENT_COMMANDS,
    *characters.FONTS,
    *characters.LAYOUT_COMMANDS,
    *characters.ANNOTATIONS,
    *(sign[1:] for sign in characters.SIGNS if sign.startswith("\\")),
    *("begin", "frac", "tfrac", "nicefrac", "tan", "tanh", "not"),
}
_LEFT_SIDE = re.compile(r"\w*'?(?:\([\w, ]*\))? *=")
_SINGLE_QUOTES = "Put LaTeX in single quotes: '...' on one line, or '''...''' for several."
_POSITION = re.compile(r"(.*) \(at (?:line (\d+), column \d+|end of document)\)", re.DOTALL)
_OUTSIDE_STRINGS = (
    (r"^\s*```", "the file holds a Markdown code fence", "Remove the lines of backticks."),
    (
        r"[“”„‘’«»″]",
        "curly quotes stand where TOML needs straight ones",
        'Replace them by " and switch off smart quotes.',
    ),
    (r"=\s*[-+]?\d+,\d+\s*(?:[,}]|$)", "a number has a decimal comma", "Write it with a point, as in 0.5."),
    (r"[\u00a0\u2000-\u200b\u202f\u3000\ufeff]", "the line holds a no-break or invisible space", "Type plain spaces."),
    (r"=\s*[−–—]", "a number has a dash for its minus sign", "Type `-`."),
    (r"=\s*-?[\d.]+\s*[/*^]", "a fraction or formula needs quotes", 'Write it as in "1/16".'),
    (r"=\s*-?(?:\.\d|\d+\.(?!\d))", "TOML needs a digit on each side of a decimal point", "Write 0.5 or 5.0."),
    (
        r"[^\x00-\x7f][^=]*[=\]]",
        "a key with a letter outside ASCII needs quotes",
        'Write it as in "β" = 0.5, or spell it.',
    ),
    (r"=\s*(?:True|False|TRUE|FALSE)\b", "TOML writes true and false in small letters", "Write true or false."),
    (r"=\s*[A-Za-z]", "text needs quotes", 'Write key = "text". Text of several lines goes between """ and """.'),
)


def load_toml(text: str, file: str) -> dict[str, Any]:
    _check_strings(text, file)
    try:
        return tomllib.loads(text, parse_float=Written)
    except tomllib.TOMLDecodeError as error:
        raise _explain(str(error), text, file) from None
    except ValueError:
        raise InputError(f"a number is longer than the limit of {limits.DIGITS} digits", Location(file)) from None


def _line(text: str, offset: int) -> int:
    return text.count("\n", 0, offset) + 1


def _check_strings(text: str, file: str) -> None:
    """In double quotes, TOML turns `\\beta` into a backspace and `eta` without complaint."""
    for string in _STRING_OR_COMMENT.finditer(text):
        if string.group()[0] != '"':
            continue
        for escape in _ESCAPE.finditer(text, *string.span()):
            word, sign = escape.groups()
            new_equation = word in ("nu", "ne") and _starts_equation(text, string.start(), escape)
            if (word and not new_equation and (word in _COMMANDS or word[0] not in "tnr")) or sign in tuple(
                ",;!{}[]()"
            ):
                raise InputError(
                    f"the backslash of {quoted(escape.group())} is eaten by the double-quoted TOML string around it",
                    Location(file, _line(text, escape.start())),
                    _SINGLE_QUOTES,
                )
    depth = 0
    bare = _blanked(text)
    for bracket in re.finditer(r"[\[\]{}]|\.", bare):
        depth += (bracket.group() in "[{") - (bracket.group() in "]}")
        if depth > limits.NESTING:
            cause = f"brackets are nested deeper than the limit of {limits.NESTING}"
            raise InputError(cause, Location(file, _line(bare, bracket.start())))
    if dotted := re.search(rf"\.(?:[^.,=\n]*+\.){{{limits.NESTING}}}", bare):
        cause = f"a key is nested deeper than the limit of {limits.NESTING}"
        raise InputError(cause, Location(file, _line(bare, dotted.start())))


def _starts_equation(text: str, string: int, escape: re.Match[str]) -> bool:
    """Whether `\\nu` is a line break before an equation for u, as in "x' = u\\nu' = -x"."""
    in_system = re.search(r"(?:equations|define)\s*=\s*$", text[max(string - 30, 0) : string])
    return bool(in_system and text[escape.start() - 1] not in '"\n' and _LEFT_SIDE.match(text, escape.end()))


def _blanked(text: str) -> str:
    """The same lines, with no comments and with strings empty."""
    return _STRING_OR_COMMENT.sub(
        lambda match: '""' * (match.group()[0] != "#") + "\n" * match.group().count("\n"), text
    )


def _explain(message: str, text: str, file: str) -> InputError:
    position = _POSITION.fullmatch(message)
    reason, number = position.groups() if position else (message, None)
    lines = text.rstrip("\n").split("\n")
    line = min(int(number or len(lines)), len(lines))
    shown, bare = quoted(lines[line - 1]), _blanked(text).split("\n")[line - 1][:2000]
    if not number and (unclosed := [match.start() for match in re.finditer(r"\"\"\"|'''", text)]) and len(unclosed) % 2:
        cause = "broken TOML: a text in triple quotes is never closed"
        return InputError(cause, Location(file, _line(text, unclosed[-1])), "Add the closing quotes, here or above.")
    for pattern, cause, suggestion in _OUTSIDE_STRINGS:
        if re.search(pattern, bare):
            return InputError(f"broken TOML: {cause}, in {shown}", Location(file, line), suggestion)
    suggestion = "Look for a missing quote, bracket or comma, here or on the line above."
    if "overwrite" in reason or "twice" in reason or "Duplicate" in reason:
        reason, suggestion = "a key or table is given twice", "Remove one, or begin the next claim with `[[claims]]`."
    elif "'\\'" in reason:
        reason, suggestion = "a backslash is eaten by the double-quoted string around it", _SINGLE_QUOTES
    elif "inline table" in reason or (bare.rstrip().endswith(("{", ",")) and "{" in bare):
        suggestion = "A table in braces stays on one line, with commas between its entries."
    return InputError(f"broken TOML: {reason[0].lower()}{reason[1:100]}, in {shown}", Location(file, line), suggestion)
