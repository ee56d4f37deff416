"""Building and rewriting syntax trees."""

from collections.abc import Callable, Sequence
from dataclasses import fields, replace
from fractions import Fraction
from functools import reduce
from typing import Literal

from dynaudit.symbolic.syntax import Binary, Connective, Negate, Node, Number

_RUN = 40


def integer(value: int) -> Number:
    return Number(Fraction(value), Fraction(1))


def signed_sum(terms: Sequence[tuple[bool, Node]]) -> Node:
    """The sum of (is it subtracted, term). A long sum is bracketed in runs, or its tree would be as deep as long."""
    if not terms:
        return integer(0)
    if len(terms) > _RUN:
        return signed_sum([(False, signed_sum(terms[at : at + _RUN])) for at in range(0, len(terms), _RUN)])
    total = _negated(terms[0][1]) if terms[0][0] else terms[0][1]
    for subtracted, term in terms[1:]:
        total = Binary("-" if subtracted else "+", total, term)
    return total


def _negated(term: Node) -> Node:
    """As `-a*b` is read, so that it prints without brackets."""
    if isinstance(term, Binary) and term.operator in "*/":
        return Binary(term.operator, _negated(term.left), term.right)
    return Negate(term)


def joined(operator: Literal["and", "or", "<=>"], parts: Sequence[Node]) -> Node:
    """Bracketed in runs, like a long sum."""
    if len(parts) > _RUN:
        return joined(operator, [joined(operator, parts[at : at + _RUN]) for at in range(0, len(parts), _RUN)])
    return reduce(lambda left, right: Connective(operator, left, right), parts)


def rewrite(node: Node, change: Callable[[Node], Node]) -> Node:
    """Applies `change` to every node, leaves first."""
    changed: dict[str, object] = {}
    for field in fields(node):
        value = getattr(node, field.name)
        if isinstance(value, Node):
            changed[field.name] = rewrite(value, change)
        elif isinstance(value, tuple):
            changed[field.name] = tuple([rewrite(item, change) for item in value])
    return change(replace(node, **changed) if changed else node)
