"""Sums of equations with rational weights, by Gaussian elimination on their terms as written."""

from collections.abc import Sequence
from fractions import Fraction

from dynaudit.numeric.graph import ONE, Node

Terms = dict[Node, Fraction]
_MOST_TERMS = 500


def terms_of(node: Node) -> Terms:
    terms: Terms = {}
    waiting = [(node, Fraction(1))]
    for _ in range(_MOST_TERMS):
        if not waiting:
            return {term: value for term, value in terms.items() if value}
        term, share = waiting.pop()
        if term.operation == "add":
            waiting += [(part, share) for part in term.arguments]
        elif term.operation == "multiply" and term.arguments[0].is_number:
            waiting.append((term.arguments[1], share * term.arguments[0].data))
        else:
            term, share = (ONE, share * term.data) if term.is_number else (term, share)
            terms[term] = terms.get(term, 0) + share
    return {node: Fraction(1)}


class Combinations:
    def __init__(self) -> None:
        self._rows: list[tuple[Node, Terms]] = []

    def remainder(self, node: Node) -> Terms:
        """Its terms, less the multiples of the included rows that remove their pivots."""
        row = terms_of(node)
        for pivot, other in self._rows:
            if share := row.get(pivot, 0) / other[pivot]:
                row = {term: value for term in row | other if (value := row.get(term, 0) - share * other.get(term, 0))}
        return row

    def include(self, remainder: Terms, pivot: Node) -> None:
        self._rows.append((pivot, remainder))


def is_combination(node: Node, equations: Sequence[Node]) -> bool:
    span = Combinations()
    for equation in equations:
        if terms := span.remainder(equation):
            span.include(terms, next(iter(terms)))
    return not span.remainder(node)
