"""Runs the grammar."""

from __future__ import annotations

from functools import cache
from importlib.resources import files
from typing import Any

import lark

from dynaudit.symbolic import limits
from dynaudit.symbolic.errors import InputError, Location
from dynaudit.symbolic.notation.growth import check_growth
from dynaudit.symbolic.notation.kinds import Phrase, as_kind
from dynaudit.symbolic.notation.layout import inline
from dynaudit.symbolic.notation.lexer import scan
from dynaudit.symbolic.notation.phrases import Phrases
from dynaudit.symbolic.notation.resolution import resolve
from dynaudit.symbolic.notation.scope import Scope
from dynaudit.symbolic.notation.source import Source, Token
from dynaudit.symbolic.syntax import Kind, Node

_ADVICE = {
    "STOP": "A point is no multiplication sign: write a space or `*`.",
    "SEMICOLON": "Join statements with `and`.",
    "PRIME": "A prime follows the name of a function, as in `f'(x)`.",
    "TIMES": "A starred name is written `x^*`.",
    "CLOSE": "Something is missing before this bracket.",
    "DERIVATIVE": "A derivative stands only on the left of an equation.",
}


def parse_expression(text: str, scope: Scope, location: Location | None = None) -> Node:
    """`location` is that of the text's first line."""
    return _parse_text(Source(text, location), scope, Kind.NUMBER, False)


def parse_statement(text: str, scope: Scope, location: Location | None = None, *, tolerance: bool = False) -> Node:
    """With `tolerance`, any expression may stand on the right of `~`."""
    return _parse_text(Source(text, location), scope, Kind.STATEMENT, tolerance)


def _parse_text(source: Source, scope: Scope, kind: Kind, tolerance: bool) -> Node:
    tokens = inline(scan(source))
    if not tokens:
        raise source.error(f"the text is empty, where {kind.value} is needed", 0)
    node = parse_tokens(tokens, scope, kind, tolerance)
    check_growth([node], scope.definitions, source.place(tokens[0].start))
    return node


def parse_tokens(tokens: list[Token], scope: Scope, kind: Kind, tolerance: bool = False) -> Node:
    """`tokens` are not empty, and their brackets are matched."""
    resolved = resolve(tokens, scope)
    parser = _grammar().parse_interactive()
    for position, token in enumerate(resolved):
        try:
            parser.feed_token(lark.Token(token.kind, "", position))
        except lark.UnexpectedToken:
            raise _unexpected(token, tokens) from None
    try:
        tree = parser.feed_token(lark.Token("$END", ""))
    except lark.UnexpectedToken:
        last = tokens[-1]
        ending = last.source.quote(max(last.start - 25, tokens[0].start), last.end)
        raise last.error(f"something is missing after {ending}", "Complete it, or remove the last sign.") from None
    try:
        return as_kind(_build(tree, resolved, Phrases(scope, tolerance)), kind)
    except RecursionError:
        raise tokens[0].error(f"operations are nested deeper than the limit of {limits.DEPTH}") from None


@cache
def _grammar() -> lark.Lark:
    text = files(__package__).joinpath("grammar.lark").read_text(encoding="utf-8")
    return lark.Lark(text, parser="lalr", lexer="basic")


def _build(tree: lark.Tree[lark.Token], tokens: list[Token], phrases: Phrases) -> Phrase:
    """Bottom up and left to right, without recursion: depth is only checked on the result."""
    order, pending = [], [tree]
    while pending:
        order.append(pending.pop())
        pending += [child for child in order[-1].children if isinstance(child, lark.Tree)]
    built: dict[int, Any] = {}
    for node in reversed(order):
        parts = [
            built.pop(id(child)) if isinstance(child, lark.Tree) else tokens[child.start_pos or 0]
            for child in node.children
        ]
        built[id(node)] = getattr(phrases, node.data)(*parts)
    phrase: Phrase = built[id(tree)]
    return phrase


def _unexpected(token: Token, tokens: list[Token]) -> InputError:
    around = token.source.quote(max(token.start - 20, tokens[0].start), min(token.end + 20, tokens[-1].end))
    sign = token.quote if token.end > token.start else f"`{token.value}`"
    advice = _ADVICE.get(token.kind, "Look for a missing operand, or a sign too many.")
    return token.error(f"unexpected {sign} in {around}", advice)
