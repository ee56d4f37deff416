"""XPPAUT's `.ode` files."""

from __future__ import annotations

import re
from collections import ChainMap
from collections.abc import Iterator
from functools import partial
from itertools import takewhile

from dynaudit.audit.reading.imports.draft import Draft, Refused
from dynaudit.audit.reading.imports.xppaut_formulas import NAME, NUMBER, parse_formula
from dynaudit.symbolic import limits
from dynaudit.symbolic.errors import InputError, Location
from dynaudit.symbolic.notation.numerals import decimal
from dynaudit.symbolic.notation.source import quoted
from dynaudit.symbolic.notation.trees import integer
from dynaudit.symbolic.syntax import Node

# XPPAUT knows a command by its first letters, and by the space that follows the word.
_COMMAND = re.compile(r"([A-Za-z]+)\s+(?![\s=('/])(.*)")
_REFUSED_COMMANDS = {
    "g": "an event",
    "w": "noise",
    "ma": "noise from a Markov chain",
    "t": "a table of values",
    "v": "an integral equation",
    "sp": "a network sum",
    "so": "an algebraic equation",
    "e": "code in a library",
    "op": "options in another file",
}
_IGNORED_COMMANDS = ("b", "se", "on")  # boundary conditions, named sets, output columns
_EQUATION = re.compile(rf"({NAME})'|[dD]({NAME})/[dD][tT]")
_DEFINITION = re.compile(rf"!?({NAME})(?:\(({NAME}(?:,{NAME})*)\))?")
_ASSIGNMENT = re.compile(rf"({NAME})(?:\(0\))?(?:=([-+]?{NUMBER}))?")
_DISCRETE = re.compile(r"\bmeth\w*\s*=\s*(?:d|0\b)", re.IGNORECASE)
_INTEGRAL = re.compile(r"\bint[{\[]", re.IGNORECASE)
_RANGE = re.compile(r"\[([0-9]{1,9})\.\.([0-9]{1,9})\]")
_INDEX = re.compile(r"\[\s*(?:([0-9]{1,9})|j\s*(?:([-+*])\s*([0-9]{1,9}))?)\s*\]", re.IGNORECASE)


def read_xppaut(text: str, file: str) -> Draft:
    reader = _Reader(file)
    for line, place in _arrays(_lines(text, file)):
        reader.read(line, place)
    return reader.finish()


def _lines(text: str, file: str) -> Iterator[tuple[str, Location]]:
    """Without comments, with continued lines joined, and up to `done`."""
    held: list[str] = []
    for number, raw in enumerate([*text.split("\n"), ""], 1):
        place = Location(file, number - len(held))
        if raw.strip().lower().startswith("#include"):
            raise InputError("`#include` names another file, which is never read", place, "Paste that file in.")
        line = "" if raw.lstrip().startswith('"') else raw.partition("#")[0].strip()
        held.append(line.removesuffix("\\"))
        if not line.endswith("\\"):
            line, held = "".join(held).strip(), []
            if line.lower() in ("d", "don", "done"):
                return
            if line:
                yield line, place


def _arrays(lines: Iterator[tuple[str, Location]]) -> Iterator[tuple[str, Location]]:
    """Writes out `x[1..3]' = x[j-1]`, and blocks between `%[1..3]` and `%`."""
    total = 0
    for line, place in lines:
        span = _RANGE.search(line)
        if span is None:
            if not line.startswith("%"):  # as a comment
                yield line, place
            continue
        block = [(_RANGE.sub("[j]", line), place)]
        if line.startswith("%"):
            block = list(takewhile(lambda item: item[0] != "%", lines))
        indices = range(int(span[1]), int(span[2]) + 1)
        total += len(indices) * sum(len(text) + 20 for text, _ in block or [("", place)])
        if total > limits.FORMULA_CHARACTERS * 2:
            raise InputError(
                f"written out, the arrays are past the limit of {limits.FORMULA_CHARACTERS * 2:,} characters", place
            )
        for index in indices:
            yield from ((_INDEX.sub(partial(_index, index), text), where) for text, where in block)


def _index(index: int, match: re.Match[str]) -> str:
    fixed, operator, operand = match.groups()
    step = int(operand or 0)
    value = (
        int(fixed) if fixed else index * step if operator == "*" else index - step if operator == "-" else index + step
    )
    return f"({value})" if value < 0 else str(value)


class _Reader:
    def __init__(self, file: str) -> None:
        self.draft = Draft(file)
        self.symbols: dict[str, tuple[str, int]] = {}
        self.equations: dict[str, str] = {}
        self.definitions: dict[str, tuple[tuple[str, ...], str]] = {}
        self.outputs: list[tuple[str, str, Location]] = []
        self.starts: list[tuple[str, Node | str, Location]] = []

    def _declare(self, name: str, place: Location, arity: int = 0) -> str:
        if name.lower() in self.symbols or name.lower() in ("t", "pi"):
            raise InputError(
                f"`{name}` is declared twice, or is reserved", place, "XPPAUT ignores letter case in names."
            )
        if len(self.symbols) >= limits.NAMES:
            raise InputError(f"the model has more than the limit of {limits.NAMES:,} names", place)
        self.symbols[name.lower()] = (name, arity)
        self.draft.places[name] = place
        return name

    def read(self, line: str, place: Location) -> None:
        if line.startswith("@"):
            if _DISCRETE.search(line):
                raise Refused(
                    "the method is `discrete`, so these are difference equations, which are not supported", place
                )
        elif command := _COMMAND.fullmatch(line):
            self._command(command[1].lower(), command[2], place)
        else:
            self._formula(line, place)

    def _command(self, word: str, rest: str, place: Location) -> None:
        if word[0] in "pn":
            for name, value in _assignments(rest, place):
                self.draft.constants[self._declare(name, place)] = None
                self.draft.starts[name] = value
        elif word[0] == "i":
            self.starts += [(name, value, place) for name, value in _assignments(rest, place)]
        elif word[0] == "a":
            name, _, formula = rest.partition("=")
            self.outputs.append((name.strip(), formula, place))
        elif what := _REFUSED_COMMANDS.get(word[:2]) or _REFUSED_COMMANDS.get(word[0]):
            raise Refused(f"{quoted(f'{word} {rest}')} declares {what}, which is not supported", place)
        elif not word.startswith(_IGNORED_COMMANDS):
            raise InputError(f"unknown XPPAUT command {quoted(word)}", place, "Begin a comment with `#`.")

    def _formula(self, line: str, place: Location) -> None:
        left, equals, right = line.partition("=")
        left = "".join(left.split())
        if _INTEGRAL.search(right):
            raise Refused(f"{quoted(line)} is an integral equation, which is not supported", place)
        if equals and (match := _EQUATION.fullmatch(left)):
            self.equations[self._declare(match[1] or match[2], place)] = right
        elif equals and re.fullmatch(rf"{NAME}\(0\)", left):
            self.starts.append((left[:-3], right, place))
        elif left == "0":
            raise Refused(f"{quoted(line)} is an algebraic equation, which is not supported", place)
        elif re.fullmatch(rf"{NAME}\([tT]\+1\)", left):
            raise Refused(f"{quoted(line)} is a difference equation, which is not supported", place)
        elif equals and (match := _DEFINITION.fullmatch(left)):
            arguments = tuple(match[2].split(",")) if match[2] else ()
            if len({argument.lower() for argument in arguments}) < len(arguments):
                raise InputError(f"{quoted(left)} repeats an argument", place)
            self.definitions[self._declare(match[1], place, len(arguments))] = (arguments, right)
        else:
            curly = "Type a straight ' for the derivative." if re.search("[’′‘´]", left) else ""
            advice = curly or "A line is x'=..., name=..., f(u)=..., or begins with par, init or aux."
            raise InputError(f"cannot read the line {quoted(line)}", place, advice)

    def finish(self) -> Draft:
        draft = self.draft
        for name, formula, place in self.outputs:
            # An output often repeats a name in order to show it.
            if re.fullmatch(NAME, name) and name.lower() not in (*self.symbols, "t", "pi"):
                self.definitions[self._declare(name, place)] = ((), formula)
        for name, (arguments, formula) in self.definitions.items():
            symbols = ChainMap({argument.lower(): (argument, 0) for argument in arguments}, self.symbols)
            draft.define(name, arguments, partial(parse_formula, formula, symbols, draft.places[name]))
        for name, formula in self.equations.items():
            draft.equations[name] = parse_formula(formula, self.symbols, draft.places[name])
            draft.starts[name] = integer(0)
        for name, value, place in self.starts:
            state = self.symbols.get(name.lower(), ("", 0))[0]
            if state not in draft.equations:
                raise InputError(f"`{name}` has an initial value but no differential equation", place)
            draft.starts[state] = parse_formula(value, self.symbols, place) if isinstance(value, str) else value
        return draft


def _assignments(text: str, place: Location) -> Iterator[tuple[str, Node]]:
    """`a=1, b=2 c`: a name alone is 0."""
    for item in filter(None, re.split(r"[\s,]+", "=".join(part.strip() for part in text.split("=")))):
        if match := _ASSIGNMENT.fullmatch(item):
            yield match[1], decimal(match[2] or "0", place)
        elif comma := re.search(r"= *[-+]?[0-9]+,[0-9]+", text):
            raise InputError(f"{quoted(comma.group())} has a decimal comma", place, "Write it with a point.")
        else:
            advice = "Write name=number. A formula goes on a line of its own, as in !b=a/3."
            raise InputError(f"cannot read {quoted(item)} as a name with its value", place, advice)
