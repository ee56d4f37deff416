"""From ASCII, Unicode or LaTeX to one set of tokens. It knows no names yet."""

from __future__ import annotations

import re
import unicodedata

from dynaudit.symbolic import limits
from dynaudit.symbolic.errors import InputError
from dynaudit.symbolic.notation import characters
from dynaudit.symbolic.notation.numerals import decimal
from dynaudit.symbolic.notation.source import Gap, Source, Token, check_length
from dynaudit.symbolic.notation.words import Piece, Word, WordReader, closing_brace
from dynaudit.symbolic.syntax import BUILT_IN_FUNCTIONS

_SPACE = re.compile(rf"(?:[ ${characters.INVISIBLE}]|\{{\}})+")
_COMMENT = re.compile(r"[#%][^\n]*")
_NUMBER = re.compile(r"(?:[0-9]+\.[0-9]+|\.[0-9]+|[0-9]+(?:\.(?=[eE][-+]?[0-9]))?)(?:[eE][-+]?[0-9]+)?")
_NUMBER_SLIP = re.compile(r"(\{,\}[0-9]+)|(·[0-9]+)(?![0-9]*[\^⁻⁰¹²³⁴⁵⁶⁷⁸⁹*])")
_COMMAND = re.compile(r"\\(not *=|[A-Za-z]+|.|\n|$)")
_SIGN = re.compile("|".join(re.escape(sign) for sign in sorted(characters.SIGNS, key=len, reverse=True)))
_ROW_END = re.compile(r"\\\\\*?(?:\[ *-?[0-9.]+ *(?:pt|mm|cm|ex|em|in|mu) *\])?")
_ENVIRONMENT = re.compile(r" *\{([A-Za-z]+)\*?\}(?:\[[tcb]\])?")
_SUPERSCRIPT_RUN = re.compile(f"[{characters.SUPERSCRIPTS}]+")
_ROOT_INDEX = re.compile(r" *\[([^\]]*)\]")
_BLANK = re.compile(r"\s*")
_LEADING_DIGIT = re.compile(r"[0-9]")
_WITH_COLUMNS = ("array", "alignat", "alignedat", "IEEEeqnarray")
_FRACTION_COMMANDS = ("frac", "dfrac", "tfrac", "cfrac", "nicefrac", "sfrac")
_DERIVATIVE_COMMANDS = ("dv", "odv", "diff")
_EATEN = {"\x08": "b", "\x0c": "f"}
_ADVICE = {
    "±": "Write the two signs as two expressions.",
    "\\pm": "Write the two signs as two expressions.",
    "∈": "Write an interval as inequalities: `0 < x < 1`.",
    "\\in": "Write an interval as inequalities: `0 < x < 1`.",
    "?": "Saving in a legacy code page turns Greek letters into `?`. Type it again, and save as UTF-8.",
    "!": "Negation is written `not`.",
    "\\sum": "Write the sum out.",
    "∑": "Write the sum out.",
    "\\int": "Only ordinary differential equations can be read.",
    "\ufffd": "A character was lost when this text was copied or saved. Type it again.",
}


def scan(source: Source, *, percent_comments: bool = False) -> list[Token]:
    """With `percent_comments`, a spaced `%` starts a comment even after a number."""
    if len(source.text) > limits.FORMULA_CHARACTERS:
        raise source.error(f"this text is longer than the limit of {limits.FORMULA_CHARACTERS:,} characters", 0)
    lexer = _Lexer(source, characters.plain_form(source.text), percent_comments)
    lexer.run(0, len(source.text))
    return lexer.tokens


class _Lexer:
    def __init__(self, source: Source, text: str, percent_comments: bool) -> None:
        self.source, self.text, self.percent_comments = source, text, percent_comments
        self.words = WordReader(source, text)
        self.tokens: list[Token] = []
        self.gap = Gap.LINE
        self.depth = 0

    def run(self, at: int, end: int) -> None:
        self.depth += 1
        if self.depth > limits.NESTING:
            raise self.source.error(f"brackets are nested deeper than the limit of {limits.NESTING}", at)
        while at < end:
            at = self._next(at)
            check_length(self.tokens)
        self.depth -= 1

    def _emit(self, kind: str, value: object, start: int, end: int) -> int:
        self.tokens.append(Token(kind, value, self.source, start, end, self.gap))
        self.gap = Gap.LINE if kind in ("BREAK", "ROW", "QUAD") else Gap.NONE
        return end

    def _skip(self, end: int, gap: Gap = Gap.SPACE) -> int:
        self.gap = max(self.gap, gap)
        return end

    def _next(self, at: int) -> int:
        text, character = self.text, self.text[at]
        if character == "\n":
            return self._emit("BREAK", None, at, at + 1)
        if match := _SPACE.match(text, at):
            wide = len(match.group()) > 1 or self.source.text[at] == "\t"
            return self._skip(match.end(), Gap.WIDE if wide else Gap.SPACE)
        if match := _COMMENT.match(text, at):
            after_number = character == "%" and self.tokens and self.tokens[-1].kind == "NUMBER"
            if after_number and (self.gap == Gap.NONE or not self.percent_comments):
                raise self.source.error(
                    "`%` after a number could be a percentage or a comment", at, "Write 5% as 0.05, a comment with `#`."
                )
            return match.end()
        if match := _NUMBER.match(text, at):
            return self._number(match)
        if word := self.words.read(at):
            self._emit("WORD", word, at, word.end)
            if word.power:
                self.run(*word.power)
            return word.end
        if character == "\\":
            return self._command(at)
        if match := _SIGN.match(text, at):
            return self._emit(*characters.SIGNS[match.group()], at, match.end())
        if match := _SUPERSCRIPT_RUN.match(text, at):
            return self._superscript(match)
        if character in characters.FRACTIONS:
            self._emit("FRACTION", None, at, at + 1)
            for part in characters.level_form(character).split("/"):
                self._bracketed([Token("NUMBER", decimal(part), self.source, at, at + 1)], at, at + 1)
            return at + 1
        raise self._unreadable(at)

    def _number(self, match: re.Match[str]) -> int:
        at, end = match.span()
        if slip := _NUMBER_SLIP.match(self.text, end):
            written = self.source.quote(at, slip.end())
            if slip.group(1):
                raise self.source.error(f"{written} has a decimal comma or a thousands separator", at, "Use a point.")
            raise self.source.error(
                f"{written} is ambiguous: a product, or a number with a raised decimal point", at, "Write `*` or `.`."
            )
        try:
            return self._emit("NUMBER", decimal(match.group()), at, end)
        except InputError as error:
            raise self.source.error(error.cause, at) from None

    def _superscript(self, match: re.Match[str]) -> int:
        at, end = match.span()
        level = characters.level_form(match.group())
        inner = _Lexer(self.source, " " * at + level, False)
        inner.run(at, end)
        self._emit("POWER", "^", at, at)
        return self._bracketed(inner.tokens, at, end)

    def _bracketed(self, tokens: list[Token], start: int, end: int) -> int:
        self._emit("OPEN", "{", start, start)
        self.tokens += tokens
        return self._emit("CLOSE", "}", end, end)

    def _command(self, at: int) -> int:
        if row := _ROW_END.match(self.text, at):
            return self._emit("ROW", None, at, row.end())
        match = _COMMAND.match(self.text, at)
        assert match
        name, end = match.group(1), match.end()
        if name in ("\n", ""):  # what a double-quoted string leaves of `\\`
            return self._emit("ROW", None, at, end)
        if sign := characters.SIGNS.get("\\" + name.replace(" ", "")):
            return self._emit(*sign, at, end)
        if name in characters.LAYOUT_COMMANDS:
            null_delimiter = re.compile(r" *\.").match(self.text, end) if name.isalpha() else None
            return self._skip(null_delimiter.end() if null_delimiter else end)
        if name in characters.ANNOTATIONS:
            return self._skip(self._extent(end + self.text.startswith("*", end))[2])
        if name in ("begin", "end") and (environment := _ENVIRONMENT.match(self.text, end)):
            end = environment.end()
            if name == "begin" and environment.group(1) in _WITH_COLUMNS:
                end = self._extent(end)[2]
            return self._emit(name.upper(), environment.group(1), at, end)
        if name in _FRACTION_COMMANDS:
            return self._argument(self._argument(self._emit("FRACTION", None, at, end)))
        if name in _DERIVATIVE_COMMANDS:
            return self._argument(self._argument(self._emit("DERIVATIVE", None, at, end)))
        if name == "sqrt":
            if index := _ROOT_INDEX.match(self.text, end):
                self._emit("RADICAL", None, at, end)
                return self._argument(self._group(*index.span(1), index.end()))
            return self._argument(self._emit("ROOT", "2", at, end))
        if name in (*BUILT_IN_FUNCTIONS, "det", "partial"):
            return self._named(name, at, end)
        if name in characters.FONTS and self.text.startswith("{", end):
            return self._argument(end)
        advice = _ADVICE.get(f"\\{name}", "Macros are not expanded: write out what it stands for.")
        raise self.source.error(f"cannot read the LaTeX command {self.source.quote(at, end)} here", at, advice)

    def _named(self, name: str, at: int, end: int) -> int:
        word = Word(name, end, [Piece("d" if name == "partial" else name, at, True)])
        if name == "log" and self.text.startswith("_", end):
            start, stop, word.end = self._extent(end + 1)
            word.raw = word.pieces[0].text = f"log_{self.text[start:stop].strip()}"
        return self._emit("WORD", word, at, word.end)

    def _extent(self, at: int) -> tuple[int, int, int]:
        """Where a LaTeX argument starts and stops, and where the text goes on."""
        blank = _BLANK.match(self.text, at)
        assert blank
        at = blank.end()
        if self.text.startswith("{", at):
            closing = closing_brace(self.source, self.text, at)
            return at + 1, closing, closing + 1
        if _LEADING_DIGIT.match(self.text, at):
            return at, at + 1, at + 1
        if word := self.words.read(at, single=True):
            return at, word.end, word.end
        raise self.source.error(f"an argument in braces is missing after {self.source.quote(max(at - 15, 0), at)}", at)

    def _argument(self, at: int) -> int:
        return self._group(*self._extent(at))

    def _group(self, start: int, stop: int, end: int) -> int:
        self._emit("OPEN", "{", start - (stop < end), start)
        whole = self.text, self.words
        if stop == end:  # `\frac12`: the argument must not run into what follows
            self.text = self.text[:stop]
            self.words = WordReader(self.source, self.text)
        self.run(start, stop)
        self.text, self.words = whole
        return self._emit("CLOSE", "}", stop, end)

    def _unreadable(self, at: int) -> InputError:
        character = self.source.text[at]
        if character in _EATEN:
            rest = re.compile("[A-Za-z]*").match(self.text, at + 1)
            return self.source.error(
                f"the backslash of `\\{_EATEN[character]}{rest.group() if rest else ''}` was eaten as a string escape",
                at,
                "Put LaTeX in single quotes in TOML, or in a raw string in Python.",
            )
        name = unicodedata.name(character, "unnamed").lower()
        advice = _ADVICE.get(character, "")
        if unicodedata.category(character) == "Co":
            advice = "It belongs to a PDF's own font. Type the sign again."
        elif character in '"“”„':
            advice = "Remove the quotation marks inside the text."
        around = self.source.quote(max(at - 15, 0), at + 15)
        return self.source.error(f"cannot read the character U+{ord(character):04X} ({name}) in {around}", at, advice)
