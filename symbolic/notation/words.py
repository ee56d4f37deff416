"""A run of letters with its subscripts, accents and primes: one name, or several run together."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass, field

from dynaudit.symbolic import limits
from dynaudit.symbolic.notation import characters
from dynaudit.symbolic.notation.source import Source

_COMMAND = re.compile(r"\\([A-Za-z]+)")
_ASCII_WORD = re.compile(r"[A-Za-z0-9]+")
_UNDERSCORE = re.compile(r" *_ *(?=[{\\])|\\?_")
_SPACED_UNDERSCORE = re.compile(r" *_ *(?=\w)")  # only after a command: `and _x` is two words
_SUBSCRIPT_RUN = re.compile(f"[{characters.SUBSCRIPTS}]+")
_PRIMES = re.compile(r"['″‴]+|\^ *\{ *(?:(?:'|\\prime) *)+\}|\^ *\\prime|\^'")
_STAR = re.compile(r"\^ *(?:\{ *(?:\*|\\ast|\\star) *\}|\*|\\ast(?![a-z])|\\star)")
_POWER_BEFORE_SUBSCRIPT = re.compile(
    rf"(?:\^(?:[A-Za-z0-9]|\{{[^{{}}]*\}})|[{characters.SUPERSCRIPTS}]+)(?=[_{characters.SUBSCRIPTS}])"
)
_SWITCH = re.compile(rf" *(\\(?:{'|'.join(characters.FONT_SWITCHES)})(?![A-Za-z]))? *")
_CLOSING = re.compile(r" *\}")
_SUBSCRIPT_COMMANDS = {"max": "max", "min": "min", "infty": "inf", "inf": "inf", "ast": "star", "star": "star"}
_SUBSCRIPT_SIGNS = {"-": "minus", "+": "plus", "∞": "inf", "*": "star"}
_BRACES = 4  # `{{\bar{x}}_{1}}` is as deep as equation editors go


@dataclass(slots=True)
class Piece:
    """Part of a word in ASCII. A name can begin at it if it `leads`."""

    text: str
    start: int
    leads: bool


@dataclass(slots=True)
class Word:
    raw: str = ""
    end: int = 0
    pieces: list[Piece] = field(default_factory=list)
    primes: int = 0
    power: tuple[int, int] | None = None
    """The span of an exponent that stands before the subscript, as in `x^2_1`."""

    @property
    def plain(self) -> str:
        return "".join(piece.text for piece in self.pieces)


def closing_brace(source: Source, text: str, opening: int) -> int:
    depth = 0
    for match in re.compile(r"\\.|[{}]").finditer(text, opening):
        depth += {"{": 1, "}": -1}.get(match.group(), 0)
        if depth == 0:
            return match.start()
    raise source.error(f"a `{{` is never closed in {source.quote(opening, len(text))}", opening, "Add the missing `}`.")


class WordReader:
    """Reads words from `text`, the plain form of the source."""

    def __init__(self, source: Source, text: str) -> None:
        self.source, self.text = source, text

    def read(self, start: int, depth: int = 0, *, single: bool = False) -> Word | None:
        """The word at `start`, if there is one; with `single`, only its first letter."""
        word = Word(end=start)
        if self.text.startswith("_", start) and _ASCII_WORD.match(self.text[start : start + 9].lstrip("_")):
            self._add(word, "_", start + 1, leads=True)
        elif not self._letter(word, depth):
            return None
        while not single and (self._mark(word) or (not word.primes and not word.power and self._letter(word, depth))):
            if len(word.pieces) > limits.NAME_CHARACTERS:
                raise self.source.error(f"a name is longer than the limit of {limits.NAME_CHARACTERS} letters", start)
        word.raw = self.source.text[start : word.end]
        return word

    def _add(self, word: Word, text: str, end: int, *, leads: bool = False) -> bool:
        after_underscore = bool(word.pieces) and word.pieces[-1].text == "_"
        word.pieces.append(Piece(text, word.end, leads and not after_underscore))
        word.end = end
        return True

    def _letter(self, word: Word, depth: int) -> bool:
        at = word.end
        character = self.text[at : at + 1]
        if character.isascii() and character.isalpha():
            return self._add(word, character, at + 1, leads=True)
        if character == "\\":
            return self._command(word, depth)
        if character == "{":
            return not word.pieces and depth < _BRACES and self._braced(word, depth)
        if character in characters.SPACING_ACCENTS and not word.pieces and depth < _BRACES:
            inner = self.read(at + 1, depth + 1, single=True)
            return inner is not None and self._wrap(word, inner, characters.SPACING_ACCENTS[character], inner.end)
        if not character or unicodedata.category(character) not in ("Ll", "Lu", "Lo"):
            return False
        base, *accents = list(unicodedata.normalize("NFD", character))
        if accents and all(accent in characters.COMBINING_ACCENTS for accent in accents) and accents != ["\u0308"]:
            self._add(word, characters.GREEK.get(base, base), at + 1, leads=True)
            return all(self._accent(word, characters.COMBINING_ACCENTS[accent], at + 1) for accent in accents)
        return self._add(word, characters.GREEK.get(character, character), at + 1, leads=True)

    def _command(self, word: Word, depth: int) -> bool:
        match = _COMMAND.match(self.text, word.end)
        if not match:
            return False
        name = match.group(1)
        if name in characters.LETTER_COMMANDS:
            return self._add(word, characters.LETTER_COMMANDS[name], match.end(), leads=True)
        is_font = name in characters.FONTS or (
            name in characters.FONT_SWITCHES and self.text.startswith("{", match.end())
        )
        if not (is_font or name in characters.ACCENT_COMMANDS) or depth >= _BRACES:
            return False
        at = self._skip(match.end())
        if self.text.startswith("{", at):
            inner = self.read(self._skip(at + 1), depth + 1)
            closing = inner and _CLOSING.match(self.text, inner.end)
            end = closing.end() if closing else None
        else:
            inner = self.read(at, depth + 1, single=True)
            end = inner.end if inner else None
        if inner is None or end is None or inner.power:
            return False
        return self._wrap(word, inner, characters.ACCENT_COMMANDS.get(name, ""), end)

    def _braced(self, word: Word, depth: int) -> bool:
        """`{\\beta}_1`, `{x_1}` and `{\\rm d}`, where the braces are no brackets."""
        switch = _SWITCH.match(self.text, word.end + 1)
        assert switch
        as_font = switch.group(1) and self.text.startswith("{", switch.end())
        inner = self.read(switch.start(1) if as_font else switch.end(), depth + 1)
        closing = inner and _CLOSING.match(self.text, inner.end)
        if not inner or not closing or inner.power:
            return False
        is_exponent = self.text[max(word.end - 3, 0) : word.end].rstrip().endswith(("^", "**"))
        one_name = "_" in inner.plain and sum(piece.leads for piece in inner.pieces) == 1 and not is_exponent
        if not (switch.group(1) or one_name or self.text.startswith("_", closing.end())):
            return False
        return self._wrap(word, inner, "", closing.end())

    def _wrap(self, word: Word, inner: Word, accent: str, end: int) -> bool:
        word.primes += inner.primes
        if accent:
            return self._add(word, inner.plain, end, leads=True) and self._accent(word, accent, end)
        self._add(word, inner.pieces[0].text, end, leads=True)
        word.pieces += inner.pieces[1:]
        return True

    def _accent(self, word: Word, accent: str, end: int) -> bool:
        if accent.startswith("'"):
            word.primes += len(accent)
            word.end = end
            return True
        return self._add(word, accent, end)

    def _mark(self, word: Word) -> bool:
        text, at = self.text, word.end
        character = text[at : at + 1]
        if character.isascii() and character.isalnum():
            if character.isalpha() and word.pieces[-1].text != "_":
                return False
            # A digit after a closed subscript or a star is a number: `h_{1}2`.
            return text[at - 1] not in "}*" + characters.SUBSCRIPTS and self._add(word, character, at + 1)
        if character and character in characters.INVISIBLE:
            return self._add(word, "", at + 1)
        if accent := characters.COMBINING_ACCENTS.get(character) or characters.SPACING_ACCENTS.get(character):
            return self._accent(word, accent, at + 1)
        spaced = _SPACED_UNDERSCORE.match(text, at) if text.startswith("\\", word.pieces[-1].start) else None
        if match := spaced or _UNDERSCORE.match(text, at):
            return self._subscript(word, match.end())
        if match := _SUBSCRIPT_RUN.match(text, at):
            subscript = self._flatten(characters.level_form(match.group()), at)
            return self._add(word, subscript if subscript[0].isdigit() else f"_{subscript}", match.end())
        if match := _PRIMES.match(text, at):
            primes = unicodedata.normalize("NFKC", match.group()).replace("′", "'").replace("\\prime", "'")
            return self._accent(word, "'" * primes.count("'"), match.end())
        if match := _STAR.match(text, at):
            return self._add(word, "star", match.end())
        if not word.power and (match := _POWER_BEFORE_SUBSCRIPT.match(text, at)):
            word.power, word.end = match.span(), match.end()
            return True
        return False

    def _subscript(self, word: Word, at: int) -> bool:
        end = at
        if command := _COMMAND.match(self.text, at):
            end = command.end()
        if self.text.startswith("{", end) and (not command or command.group(1) in characters.FONTS):
            end = closing_brace(self.source, self.text, end) + 1
        return self._add(word, "_" + self._flatten(self.text[at:end], at), end)

    def _flatten(self, subscript: str, at: int) -> str:
        def spell(match: re.Match[str]) -> str:
            name, character = match.groups()
            if name in characters.FONTS or name in characters.LAYOUT_COMMANDS or character in tuple(" ,{}\\"):
                return ""
            if name:
                spelling = characters.LETTER_COMMANDS.get(name) or _SUBSCRIPT_COMMANDS.get(name)
            else:
                spelling = characters.GREEK.get(character) or _SUBSCRIPT_SIGNS.get(character)
            if spelling is None:
                raise self.source.error(
                    f"cannot read the subscript in {self.source.quote(max(at - 3, 0), at + 20)}", at
                )
            return spelling

        return re.sub(r"\\([A-Za-z]+)|([^A-Za-z0-9_])", spell, subscript)

    def _skip(self, at: int) -> int:
        while self.text.startswith(" ", at):
            at += 1
        return at
