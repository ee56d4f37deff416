"""Splitting a word such as `mxy` into declared names."""

from __future__ import annotations

from dataclasses import dataclass

from dynaudit.symbolic.errors import InputError
from dynaudit.symbolic.notation.names import nearest
from dynaudit.symbolic.notation.scope import Scope
from dynaudit.symbolic.notation.source import Token, quoted
from dynaudit.symbolic.notation.words import Word
from dynaudit.symbolic.syntax import BUILT_IN_FUNCTIONS

LOGARITHMS = {"log10": 10, "log_10": 10, "log2": 2, "log_2": 2}
_UNSUPPORTED = (
    *("min", "max", "floor", "ceil", "sign", "sgn", "heav", "heaviside", "piecewise", "if", "mod", "pow", "erf"),
    *("sec", "csc", "cot", "sech", "csch", "coth"),
    *(prefix + name for prefix in ("a", "arc") for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")),
)
_FUNCTIONS_ELSEWHERE = (*_UNSUPPORTED, *BUILT_IN_FUNCTIONS)


class UnknownName(InputError):
    """A word that is no declared name and no product of them."""

    token: Token


@dataclass(frozen=True)
class Factor:
    name: str
    declared: bool
    start: int
    end: int


def split(token: Token, scope: Scope, following: str) -> tuple[Factor, ...]:
    """The one reading of a word. `following` is the kind of the next token."""
    word: Word = token.value
    plain = word.plain
    if word.raw in scope.index.names:
        return (Factor(word.raw, True, token.start, token.end),)
    built_in = (plain in BUILT_IN_FUNCTIONS or plain in LOGARITHMS or plain == "e") and not scope.index.find(plain)
    if built_in:
        return (Factor(plain, False, token.start, token.end),)
    if plain == "e" and ("rm" in word.raw or "text" in word.raw or word.raw == "ⅇ") and following == "POWER":
        advice = "Write `exp(...)` for the exponential, or a plain `e` for the name."
        raise token.error(f"{token.quote} is ambiguous: Euler's number, or the declared name `e`", advice)
    # `atan(x)` is not `a tan(x)`, nor `Exp(x)` a product of three names.
    foreign = following == "OPEN" and plain.lower() in _FUNCTIONS_ELSEWHERE and not scope.index.find(plain)
    readings = [] if foreign else _readings(token, scope, following)
    if len(readings) == 1:
        return readings[0]
    if readings:
        first, second = (quoted(" * ".join(factor.name for factor in reading)) for reading in readings[:2])
        raise token.error(
            f"{token.quote} is ambiguous: it can be read as {first} or as {second}", "Write one of these."
        )
    error = UnknownName(
        f"unknown name {token.quote}", token.source.place(token.start), _advice(plain, scope, following)
    )
    error.token = token
    raise error


def _readings(token: Token, scope: Scope, following: str) -> list[tuple[Factor, ...]]:
    """Up to two readings, built from the word's end."""
    pieces = token.value.pieces
    cuts = [position for position, piece in enumerate(pieces) if piece.leads] + [len(pieces)]
    offsets = [piece.start for piece in pieces] + [token.end]
    tails: dict[int, list[tuple[Factor, ...]]] = {len(pieces): [()]}
    for first in reversed(cuts[:-1]):
        tails[first] = []
        for stop in (cut for cut in cuts if cut > first and tails[cut]):
            start, end, last = offsets[first], offsets[stop], stop == len(pieces)
            plain = "".join(piece.text for piece in pieces[first:stop])
            raw = token.source.text[start:end].rstrip("'′’")
            factors = [Factor(name, True, start, end) for name in scope.index.matches(raw, plain)]
            if not last:
                factors = [factor for factor in factors if not scope.arity(factor.name)]
            # A stray `e` is far likelier a slip than Euler's number, unless a power follows.
            known = (plain == "pi" and (stop == first + 1 or (first == 0 and last))) or (
                last
                and ((plain == "e" and following == "POWER") or (plain in BUILT_IN_FUNCTIONS and following == "OPEN"))
            )
            if not factors and known:
                factors = [Factor(plain, False, start, end)]
            tails[first] += [(factor, *tail) for factor in factors for tail in tails[stop]]
        del tails[first][2:]
    return tails[0]


def _advice(plain: str, scope: Scope, following: str) -> str:
    if plain == scope.time:
        return "Explicit time and delays are not supported: the equations must be autonomous."
    if plain in scope.equilibria:
        example = scope.states[0] if scope.states else "x"
        return f"`{plain}` is an equilibrium. Use a coordinate, as in `{plain}.{example}`, or a term that takes it."
    if plain.lower() in _UNSUPPORTED and following == "OPEN":
        return f"The function `{plain}` is not supported. There are: {' '.join(BUILT_IN_FUNCTIONS)}."
    if plain in ("i", "j") and scope.terms:
        return "Complex numbers cannot be written. State a complex pair through its sum and product."
    base = plain.rstrip("0123456789")
    if base != plain and base in scope.states and not base.endswith("_") and len(plain) == len(base) + 1:
        return f"Did you mean `{base}^{plain[-1]}`? Pasting can lower an exponent. Otherwise declare the name."
    callable_names = (*scope.terms, *BUILT_IN_FUNCTIONS) if following == "OPEN" else ()
    close = nearest(plain, (*scope.index.names, *callable_names))
    if close in scope.terms and close not in scope.index.names:
        return f"Did you mean the term `{close}`?"
    declaring = "declare it under `parameters`, `define` or `functions`."
    return f"Did you mean {quoted(close)}? Otherwise {declaring}" if close else f"Correct it, or {declaring}"
