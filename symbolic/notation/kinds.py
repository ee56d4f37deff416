"""What a parsed phrase is (a number, a statement, a list, a matrix), and whether it fits where it stands."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import Any

from dynaudit.symbolic.errors import InputError
from dynaudit.symbolic.notation.resolution import TermUse
from dynaudit.symbolic.notation.scope import Scope
from dynaudit.symbolic.notation.source import Token, quote_span
from dynaudit.symbolic.notation.trees import joined
from dynaudit.symbolic.syntax import Binary, Compare, Kind, Name, Negate, Node, Not, Number, Term, Vector

_DECIMAL_COMMA = re.compile(r"[0-9]+,[0-9]+")


@dataclass(frozen=True)
class Phrase:
    node: Node
    kind: Kind
    first: Token
    last: Token
    form: str = ""
    """The rule that built it, where its neighbours need to know."""
    items: tuple[Phrase, ...] = ()
    """What its brackets hold."""
    factors: tuple[Phrase, ...] = ()
    """The operands of a product, power or sign."""
    seam: Token | None = None
    """Where a product looks like two phrases that lack an `and`."""

    @property
    def text(self) -> str:
        return quote_span(self.first, self.last)[1:-1]

    def error(self, cause: str, suggestion: str = "") -> InputError:
        return self.first.error(cause, suggestion)

    @property
    def unwrapped(self) -> Phrase:
        return self.items[0].unwrapped if len(self.items) == 1 else self


def as_kind(phrase: Phrase, kind: Kind) -> Node:
    """The node of a number or a statement, however it is bracketed."""
    inner = phrase.unwrapped
    if inner.kind is kind:
        return inner.node
    refuse_decimal_comma(inner.items)
    advice = (
        "Compare it with something, as in `... > 0`." if (inner.kind, kind) == (Kind.NUMBER, Kind.STATEMENT) else ""
    )
    raise phrase.error(f"`{phrase.text}` is {inner.kind.value}, where {kind.value} is needed", advice)


def refuse_decimal_comma(items: Sequence[Phrase]) -> None:
    for left, right in pairwise(items):
        if match := _DECIMAL_COMMA.fullmatch(left.last.source.text, left.last.start, right.first.end):
            raise left.last.error(
                f"`{match.group()}` has a decimal comma", f"Write `{match.group().replace(',', '.')}`."
            )


def _entries(phrase: Phrase, size: int | None, whole: str) -> tuple[Phrase, ...]:
    while size != 1 and len(phrase.items) == 1 and phrase.items[0].items:
        if whole == "a matrix" and not phrase.items[0].items[0].items:  # one row, not a matrix in brackets
            break
        phrase = phrase.items[0]
    if not phrase.items:
        raise phrase.error(
            f"`{phrase.text}` is not {whole}", "Write a list as `[a, b]`, a matrix as `[[a, b], [c, d]]`."
        )
    if size is not None and len(phrase.items) != size:
        refuse_decimal_comma(phrase.items if len(phrase.items) > size else ())
        raise phrase.error(f"`{phrase.text}` has {len(phrase.items)} entries, where {size} are needed")
    return phrase.items


def as_vector(phrase: Phrase, size: int | None) -> Node:
    return Vector(tuple(as_kind(item, Kind.NUMBER) for item in _entries(phrase, size, "a list")))


def as_shape(phrase: Phrase, kind: Kind, size: int) -> Node:
    if isinstance(phrase.unwrapped.node, Term) and phrase.unwrapped.kind is kind:
        return phrase.unwrapped.node
    if kind is Kind.VECTOR:
        return as_vector(phrase, size)
    return Vector(tuple(as_vector(row, size) for row in _entries(phrase, size, "a matrix")))


def term_arguments(token: Token, group: Phrase, scope: Scope) -> tuple[Node, ...]:
    use: TermUse = token.value
    kinds = use.signature.arguments
    least = len(kinds) - use.signature.optional
    if not least <= len(group.items) <= len(kinds):
        refuse_decimal_comma(group.items)
        needed = f"{least} to {len(kinds)} arguments" if least < len(kinds) else f"{least} argument{'s' * (least != 1)}"
        advice = f"It takes: {', '.join(kind.value for kind in kinds)}."
        raise token.error(f"`{use.name}` takes {needed}, not {len(group.items)}", advice)
    return tuple(_argument(item, kind, use, scope) for item, kind in zip(group.items, kinds, strict=False))


def _argument(phrase: Phrase, kind: Kind, use: TermUse, scope: Scope) -> Node:
    node = phrase.unwrapped.node
    match kind:
        case Kind.STATEMENT | Kind.STATE_STATEMENT:
            return as_kind(phrase, Kind.STATEMENT)
        case Kind.NUMBER | Kind.STATE_NUMBER:
            return as_kind(phrase, Kind.NUMBER)
        case Kind.VECTOR | Kind.MATRIX:
            return as_shape(phrase, kind, use.size)
        case Kind.STATE_VECTOR:
            return as_vector(phrase, None)
        case Kind.STATES:
            node = as_vector(phrase, None)
            names = [item.name if isinstance(item, Name) else "" for item in node.children()]
            fits = set(names) <= set(scope.states) and len(set(names)) == len(names)
            advice = f"List each once, from: {', '.join(scope.states)}."
        case Kind.PARAMETER:
            fits = isinstance(node, Name) and node.name in scope.parameters
            advice = f"The parameters are: {', '.join(scope.parameters) or 'none'}."
        case Kind.INDEX:
            fits = isinstance(node, Number) and node.value.denominator == 1 and 1 <= node.value <= use.size
            advice = f"The number of states is {use.size}."
        case _:
            return node  # a reference, which resolution has checked
    if not fits:
        raise phrase.error(f"`{use.name}` needs {kind.value} where `{phrase.text}` stands", advice)
    return node


def compare(relation: Token, left: Phrase, right: Phrase, scope: Scope, tolerance: bool) -> Node:
    operator: Any = relation.value
    sides = (left.unwrapped, right.unwrapped)
    shapes = [side.kind for side in sides if side.kind in (Kind.VECTOR, Kind.MATRIX) and isinstance(side.node, Term)]
    lists = all(side.kind is Kind.VECTOR for side in sides) and "{" not in (left.first.value, right.first.value)
    if (shapes or lists) and operator not in ("=", "!=", "~"):
        raise relation.error(f"lists and matrices cannot be ordered by `{operator}`", "Use `=`, `!=` or `~`.")
    if shapes:
        first, second = (as_shape(side, shapes[0], len(scope.states)) for side in (left, right))
    elif lists:
        pairs = zip(sides[0].items, _entries(right, len(sides[0].items), "a list"), strict=True)
        each = relation.becoming("RELATION", "=") if operator == "!=" else relation
        parts = [compare(each, one, other, scope, tolerance) for one, other in pairs]
        together = joined("and", parts)
        return Not(together) if operator == "!=" else together
    else:
        first, second = as_kind(left, Kind.NUMBER), as_kind(right, Kind.NUMBER)
    if operator != "~":
        return Compare(operator, first, second)
    printed = _printed(second)
    if printed is None and not tolerance:
        raise right.error(
            f"the right side of `~` is `{right.text}`, which has no last digit to say how near is near enough",
            "Put the printed decimal number on the right, give the claim a `tolerance`, or use `=`.",
        )
    return Compare("~", first, printed or second)


def _printed(node: Node) -> Node | None:
    """A printed number, or a list of them, with the sign and any power of ten folded in."""
    match node:
        case Number(_, unit) if unit is not None:
            return node
        case Vector(items):
            entries = tuple(entry for item in items if (entry := _printed(item)) is not None)
            return Vector(entries) if len(entries) == len(items) else None
        case Negate(operand):
            return _scaled(operand, Fraction(-1))
        case Binary("*", mantissa, Binary("^", Number(base), power)) if base == 10:
            exponent = _printed(power)
            if isinstance(exponent, Number) and exponent.value.denominator == 1 and abs(exponent.value) < 1000:
                return _scaled(mantissa, Fraction(10) ** exponent.value.numerator)
    return None


def _scaled(node: Node, factor: Fraction) -> Node | None:
    number = _printed(node)
    if isinstance(number, Number) and number.unit is not None:
        return Number(number.value * factor, number.unit * abs(factor))
    return None
