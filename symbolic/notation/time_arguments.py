"""The `(t)` of `x(t)`, which is no factor."""

from __future__ import annotations

from dynaudit.symbolic.notation.scope import Scope
from dynaudit.symbolic.notation.source import Gap, Token, quote_span
from dynaudit.symbolic.syntax import Name

_EXPONENT_TOKENS = 10


def is_time_argument(token: Token, name: str, following: list[Token], before: list[Token], scope: Scope) -> bool:
    """Whether the three tokens `following` a name are to be dropped. `before` it, all are resolved."""
    if name in scope.arguments or [other.kind for other in following[::2]] != ["OPEN", "CLOSE"]:
        return False
    opening, inner, closing = following
    written = quote_span(token, closing)
    if inner.kind == "NUMBER" and name in scope.states and opening.gap == Gap.NONE and opening.value == "(":
        advice = f"Write `{inner.quote[1:-1]} {name}` for the product. A starting state goes in a claim's `initial`."
        raise token.error(f"{written} is ambiguous: a product, or `{name}` at that time", advice)
    if not _is_time(inner, scope):
        return False
    if scope.time in scope.index.names:
        if name not in scope.states:
            return False
        advice = f"Write `{name} * {scope.time}` or `{name}`."
        raise token.error(f"{written} is ambiguous: a product, or `{name}` as a function of time", advice)
    if name in scope.states or name in scope.definitions:
        return True
    if _ends_in_power_of_state([*before[-_EXPONENT_TOKENS:], token], scope):
        return True
    advice = "Explicit time is not supported: the equations must be autonomous."
    raise token.error(f"{written} makes a parameter depend on time", advice)


def follows_power_of_state(tokens: list[Token], before: list[Token], scope: Scope) -> bool:
    """Whether these three tokens are the `(t)` of `x^2(t)`."""
    if [token.kind for token in tokens[::2]] != ["OPEN", "CLOSE"] or not _is_time(tokens[1], scope):
        return False
    return scope.time not in scope.index.names and _ends_in_power_of_state(before[-_EXPONENT_TOKENS:], scope)


def _is_time(token: Token, scope: Scope) -> bool:
    return token.kind == "WORD" and token.value.plain == scope.time and not token.value.primes


def _ends_in_power_of_state(tokens: list[Token], scope: Scope) -> bool:
    for at in range(len(tokens) - 1, 0, -1):
        if tokens[at].kind == "POWER":
            base, exponent = tokens[at - 1].value, [token.kind for token in tokens[at + 1 :]]
            bracketed = exponent[:1] == ["OPEN"] and exponent[-1] == "CLOSE" and exponent.count("CLOSE") == 1
            return (len(exponent) == 1 or bracketed) and isinstance(base, Name) and base.name in scope.states
    return False
