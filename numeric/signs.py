"""The signs that an expression can have where it is defined, from its form alone."""

from collections.abc import Iterable, Mapping

from dynaudit.numeric.graph import Node, ordered
from dynaudit.symbolic.logic import ANY_SIGN, NONNEGATIVE, POSITIVE, ZERO, Signs


def possible_signs(nodes: Iterable[Node], known: Mapping[Node, Signs]) -> dict[Node, Signs]:
    """For `nodes` and everything below them, given the signs of some."""
    found: dict[Node, Signs] = {}
    for node in ordered(nodes):
        signs = _from_arguments(node, [found[argument] for argument in node.arguments])
        found[node] = signs & known[node] if node in known else signs
    return found


def times(left: Signs, right: Signs) -> Signs:
    return ANY_SIGN if left == right == ANY_SIGN else frozenset(a * b for a in left for b in right)


def _from_arguments(node: Node, parts: list[Signs]) -> Signs:
    match node.operation, parts:
        case "number", _:
            return frozenset({(node.data.numerator > 0) - (node.data.numerator < 0)})
        case "add", (left, right):
            opposed = (1 in left and -1 in right) or (-1 in left and 1 in right)
            return ANY_SIGN if opposed else frozenset(a or b for a in left for b in right)
        case "multiply", (left, right):
            return times(left, right)
        case "power", (base,):
            base = base - ZERO if node.data < 0 else base
            if node.data.denominator > 1:
                return base & NONNEGATIVE
            return base if node.data % 2 else frozenset(map(abs, base))
        case "real_power", (base, _):
            return POSITIVE if base == POSITIVE else NONNEGATIVE if base <= NONNEGATIVE else ANY_SIGN
        case "abs", (inner,):
            return frozenset(map(abs, inner))
        case (("sinh" | "tanh" | "sign"), (inner,)):
            return inner
        case (("exp" | "cosh" | "pi"), _):
            return POSITIVE
    return ANY_SIGN
