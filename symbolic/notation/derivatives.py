"""The left side of a differential equation, in its many spellings."""

from __future__ import annotations

import re
from dataclasses import replace

from dynaudit.symbolic.notation.source import Token, quote_span
from dynaudit.symbolic.notation.words import Word

LONGEST_LEFT_SIDE = 40

# Left sides, with `w` for a word, `d` for a leading d, and brackets of every kind as ( and ).
_OF_TIME = r"(?:\((?P<argument>w)\))?"
_STATE = rf"(?:(?P<state>w)|\((?P<bracketed>w)\)){_OF_TIME}"
_DERIVATIVES = [
    re.compile(rf"\(?{pattern}\)?")  # brackets are matched already
    for pattern in (
        rf"(?P<state>w)'{_OF_TIME}",
        rf"{_STATE}'",
        rf"d{_STATE}/d(?P<time>w)",
        rf"\(d{_STATE}\)/\(d(?P<time>w)\)",
        rf"F\(d{_STATE}\)\(d(?P<time>w)\)",
        rf"F\(d(?P<state>w)\)\(d(?P<time>w)\){_OF_TIME}",
        rf"D\({_STATE}\)\((?P<time>w)\)",
        *(rf"{operator}{_STATE}" for operator in (r"F\(d\)\(d(?P<time>w)\)", "d/d(?P<time>w)", r"\(d/d(?P<time>w)\)")),
    )
]
SHAPES = {"OPEN": "(", "CLOSE": ")", "DIVIDE": "/", "OVER": "/", "PRIME": "'", "FRACTION": "F", "DERIVATIVE": "D"}


def read_derivative(left: list[Token]) -> tuple[Token, str | None]:
    """The state, and the time variable if one is named."""
    for peel in (False, True):
        shape, tokens = _shape(left, peel)
        for pattern in _DERIVATIVES:
            if match := pattern.fullmatch(shape):
                parts = {role: tokens[match.start(role)] for role, found in match.groupdict().items() if found}
                times = {parts[role].value.plain for role in ("time", "argument") if role in parts}
                if len(times) < 2:
                    return parts.get("state") or parts["bracketed"], next(iter(times), None)
    written = quote_span(left[0], left[-1])
    if "(NUMBER)" in shape:
        raise left[0].error(f"{written} is a starting value, not an equation", "It goes in a claim's `initial`.")
    if "''" in shape or "POWER" in shape:
        advice = "Write a second-order equation as two: `x' = v` and `v' = ...`."
        raise left[0].error(f"{written} is not a first derivative", advice)
    advice = "Write `x' = ...` or `dx/dt = ...`, with any factor moved to the right. Other formulas go under `define`."
    raise left[0].error(f"{written} is not the derivative of a state", advice)


def _shape(left: list[Token], peel: bool) -> tuple[str, list[Token]]:
    """One character for each token. With `peel`, the d of `dx` is a token of its own."""
    shape, tokens = "", []
    for token in _singly_bracketed(left[:LONGEST_LEFT_SIDE]):
        if token.kind != "WORD":
            shape += SHAPES.get(token.kind, token.kind)
            tokens.append(token)
            continue
        word: Word = token.value
        pieces, start = word.pieces, token.start
        after_d = shape.endswith(("d", "d(")) or shape.count("d") == 2
        if peel and not after_d and pieces[0].text == "d" and (len(pieces) == 1 or pieces[1].leads):
            shape += "d"
            tokens.append(token)
            pieces = pieces[1:]
        if pieces:
            start = pieces[0].start
            raw = token.source.text[start : token.end]
            bare = replace(word, pieces=pieces, primes=0, raw=raw.rstrip("'′’"))
            if word.primes and bare.raw == raw:
                bare.raw = bare.plain
            shape += "w" + "'" * word.primes
            tokens += [replace(token, value=bare, start=start)] * (1 + word.primes)
    return shape, tokens


def _singly_bracketed(tokens: list[Token]) -> list[Token]:
    """Equation editors double the braces: `\\frac{{dx}}{{dt}}`."""
    opened: list[int] = []
    partners: dict[int, int] = {}
    for at, token in enumerate(tokens):
        if token.kind == "OPEN":
            opened.append(at)
        elif token.kind == "CLOSE":
            partners[opened.pop()] = at
    doubled = {end for start, stop in partners.items() if partners.get(start + 1) == stop - 1 for end in (start, stop)}
    return [token for at, token in enumerate(tokens) if at not in doubled]
