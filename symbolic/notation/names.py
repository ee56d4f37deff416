"""Declaring names, and finding a declared name under any of its spellings."""

from __future__ import annotations

import difflib
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache

from dynaudit.symbolic import limits
from dynaudit.symbolic.errors import InputError, Location
from dynaudit.symbolic.notation import characters
from dynaudit.symbolic.notation.lexer import scan
from dynaudit.symbolic.notation.source import Source, Token, quoted
from dynaudit.symbolic.notation.words import Word, WordReader

KEYWORDS = ("and", "or", "not")
_VARIANT = re.compile("|".join(characters.GREEK_VARIANTS))
_ACCENT = re.compile(r"(.+?)(bar|hat|tilde|star)(.+)")
_BETWEEN_NAMES = ("COMMA", "SEMICOLON", "BREAK", "ROW", "QUAD", "TILDE", "STOP")


def _key(plain: str) -> str:
    """What all spellings of a name share: no underscore, no `var` before a Greek letter, and the accent last."""
    key = _VARIANT.sub(lambda match: match.group()[3:], plain[:1] + plain[1:].replace("_", ""))
    return _ACCENT.sub(r"\1\3\2", key)


@lru_cache(maxsize=4 * limits.NAMES)
def ascii_spelling(spelling: str) -> str:
    """`beta_1` for `β_{1}`. What is no single name stays as it is."""
    source = Source(spelling.strip())
    try:
        word = WordReader(source, characters.plain_form(source.text)).read(0)
    except InputError:
        return spelling
    return word.plain if word and word.end == len(source.text) and not word.primes and not word.power else spelling


class NameIndex:
    def __init__(self, names: Iterable[str]) -> None:
        self.names = dict.fromkeys(names)
        self._by_key: dict[str, list[str]] = {}
        for name in self.names:
            self._by_key.setdefault(_key(ascii_spelling(name)), []).append(name)
        self.longest = max((len(ascii_spelling(name)) for name in self.names), default=0)

    def matches(self, raw: str, plain: str) -> list[str]:
        """More than one only where two spellings of a name are declared and this is a third."""
        if raw in self.names:
            return [raw]
        found = self._by_key.get(_key(plain), [])
        return [plain] if raw.isascii() and plain in found else found

    def find(self, spelling: str) -> str | None:
        found = self.matches(spelling.strip(), ascii_spelling(spelling))
        return found[0] if len(found) == 1 else None


@lru_cache(maxsize=64)
def name_index(names: tuple[str, ...]) -> NameIndex:
    return NameIndex(names)


def find_name(spelling: str, names: Iterable[str]) -> str | None:
    return name_index(tuple(names)).find(spelling)


def require_name(spelling: str, names: Iterable[str], what: str, location: Location | None = None) -> str:
    """The declared name that `spelling` means. `what` says what it must be, such as "parameter"."""
    known = tuple(names)
    found = find_name(spelling, known)
    if found is None:
        raise InputError(f"unknown {what} {quoted(spelling)}", location, suggest(spelling, known))
    return found


def nearest(spelling: str, names: Iterable[str]) -> str | None:
    lowered = {name.lower(): name for name in reversed(list(names))}
    close = difflib.get_close_matches(ascii_spelling(spelling).lower()[: limits.NAME_CHARACTERS], lowered, 1)
    return lowered[close[0]] if close else None


def suggest(spelling: str, names: Sequence[str]) -> str:
    if close := nearest(spelling, names):
        return f"Did you mean {quoted(close)}?"
    if not names:
        return "There are none to choose from."
    return f"Choose from: {', '.join(names[:20])}{', ...' if len(names) > 20 else '.'}"


def name_tokens(text: str | Sequence[str], location: Location | None = None) -> list[Token]:
    """The names in a list such as `a, δ, h_{1}`."""
    found = []
    for part in [text] if isinstance(text, str) else text:
        for token in scan(Source(part, location)):
            if token.kind == "WORD" and not token.value.primes and not token.value.power:
                found.append(token)
            elif token.kind not in _BETWEEN_NAMES:
                advice = "List names only. Values go in [values.NAME], and conditions in `assume`."
                raise token.error(f"{token.quote} is not a name, in the list {quoted(part)}", advice)
    return found


def declare(tokens: Sequence[Token]) -> list[str]:
    """The name that each word declares: its ASCII spelling, unless that would not tell it from another."""
    if len(tokens) > limits.NAMES:
        raise tokens[limits.NAMES].error(f"a model has more than the limit of {limits.NAMES:,} names")
    words: list[Word] = [token.value for token in tokens]
    keys = Counter(_key(word.plain) for word in words)
    plains = Counter(word.plain for word in words)
    names: dict[str, None] = {}
    for token, word in zip(tokens, words, strict=True):
        distinct = keys[_key(word.plain)] == 1 or (word.raw.isascii() and plains[word.plain] == 1)
        name = word.plain if distinct else word.raw
        if name in KEYWORDS:
            raise token.error(f"{token.quote} is a word of the statement language", "Choose another name.")
        if name in names:
            advice = "A name is one of: a state, a parameter, a definition, a function."
            raise token.error(f"{quoted(word.raw)} is declared twice", advice)
        names[name] = None
    return list(names)


def parse_names(text: str | Sequence[str], location: Location | None = None) -> tuple[str, ...]:
    return tuple(declare(name_tokens(text, location)))
