"""XPPAUT's formulas, cut into the tokens of our grammar. They ignore letter case and have no implied products."""

from __future__ import annotations

import re
from collections.abc import Mapping
from itertools import pairwise

from dynaudit.audit.reading.imports.draft import Refused, extremum
from dynaudit.symbolic import limits
from dynaudit.symbolic.errors import Location
from dynaudit.symbolic.notation import Scope, characters
from dynaudit.symbolic.notation.growth import check_growth
from dynaudit.symbolic.notation.layout import matched
from dynaudit.symbolic.notation.names import suggest
from dynaudit.symbolic.notation.numerals import decimal
from dynaudit.symbolic.notation.parser import parse_tokens
from dynaudit.symbolic.notation.resolution import Function
from dynaudit.symbolic.notation.source import Source, Token
from dynaudit.symbolic.notation.trees import rewrite
from dynaudit.symbolic.syntax import BUILT_IN_FUNCTIONS, Call, Constant, Kind, Name, Node

Symbols = Mapping[str, tuple[str, int]]
"""From a name in small letters to its declared spelling and its number of arguments."""

NAME = r"[A-Za-z_][A-Za-z0-9_]*"
NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_TOKEN = re.compile(rf"(?P<number>{NUMBER})|(?P<name>{NAME})|(?P<sign>\*\*|[-+*/^(),])|\S")
_REFUSED = {
    **dict.fromkeys(("delay", "del_shft"), "a delay"),
    **dict.fromkeys(("ran", "normal", "poisson"), "noise"),
    **dict.fromkeys(("heav", "sign", "if", "mod", "flr", "ceil", "not"), "a step function"),
    **dict.fromkeys(("asin", "acos", "atan", "atan2", "erf", "erfc", "lgamma"), "a special function"),
    **dict.fromkeys(("besselj", "bessely", "besseli"), "a special function"),
    **dict.fromkeys(("sum", "shift", "ishift"), "an indexed sum"),
    "t": "explicit time",
}
_BUILT_IN = {**dict.fromkeys((*BUILT_IN_FUNCTIONS, "log10"), 1), "max": 2, "min": 2}
_OPERAND_STARTS = ("NUMBER", "VALUE", "FUNCTION", "OPEN")


def parse_formula(text: str, symbols: Symbols, location: Location) -> Node:
    source = Source(text, location)
    if len(text) > limits.FORMULA_CHARACTERS:
        raise source.error(f"a formula is longer than the limit of {limits.FORMULA_CHARACTERS:,} characters", 0)
    tokens = matched([_token(match, source, symbols) for match in _TOKEN.finditer(text)])
    if not tokens:
        raise source.error("a formula is missing after `=`", 0)
    _check_order(tokens)
    node = parse_tokens(tokens, Scope(), Kind.NUMBER)
    if not any(
        token.kind == "FUNCTION" and token.value.name in ("max", "min") and not token.value.declared for token in tokens
    ):
        return node
    check_growth([node], {}, location)
    return rewrite(node, lambda part: _without_extrema(part, symbols))


def _without_extrema(node: Node, symbols: Symbols) -> Node:
    if isinstance(node, Call) and node.function in ("max", "min") and node.function not in symbols:
        return extremum(node.function, *node.arguments)
    return node


def _token(match: re.Match[str], source: Source, symbols: Symbols) -> Token:
    text = match.group()
    token = Token("", None, source, *match.span())
    if match.lastgroup == "number":
        return token.becoming("NUMBER", decimal(text, source.location))
    if match.lastgroup == "sign":
        return token.becoming(*characters.SIGNS[text])
    key = text.lower()
    if key in symbols:
        name, arity = symbols[key]
        return (
            token.becoming("FUNCTION", Function(name, arity, 0, True)) if arity else token.becoming("VALUE", Name(name))
        )
    if key in _BUILT_IN:
        return token.becoming("FUNCTION", Function(key, _BUILT_IN[key], 0, False))
    if key == "pi":
        return token.becoming("VALUE", Constant("pi"))
    whole = source.quote(0, len(source.text))
    if key in _REFUSED or text in "<>&|=!":
        raise Refused(
            f"{whole} uses {_REFUSED.get(key, 'a condition')} (`{text}`), which is not supported", source.location
        )
    if match.lastgroup == "name":
        raise token.error(f"unknown name {token.quote}", suggest(text, [name for name, _ in symbols.values()]))
    raise token.error(f"cannot read the character U+{ord(text):04X} in {whole}", "An XPPAUT formula is plain ASCII.")


def _check_order(tokens: list[Token]) -> None:
    in_power = [False]
    for before, token in pairwise(tokens):
        around = token.source.quote(max(before.start - 10, 0), token.end + 10)
        if before.kind in ("NUMBER", "VALUE", "CLOSE") and token.kind in _OPERAND_STARTS:
            raise token.error(
                f"an operator is missing before {token.quote} in {around}", "XPPAUT needs `*` for a product."
            )
        if before.kind == "OPEN":
            in_power.append(False)
        if token.kind == "CLOSE":
            in_power.pop()
        elif token.kind == "POWER" and in_power[-1]:
            raise token.error(f"{around} is ambiguous: `a^b^c` is `(a^b)^c` or `a^(b^c)`", "Write the brackets.")
        elif token.kind in ("POWER", "TIMES", "DIVIDE", "COMMA", "PLUS", "MINUS") and before.kind != "POWER":
            in_power[-1] = token.kind == "POWER"
