"""Floating-point evidence on quantifiers and unknown conditions at a point."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from dynaudit.numeric.candidates import Remembered, candidates, completed
from dynaudit.numeric.conditions import as_changes, branches, changed
from dynaudit.numeric.points import Point
from dynaudit.numeric.search import Plan
from dynaudit.symbolic.logic import AtLeast, Formula, Unknown, free_symbols

_MOST_COUNTED = 16  # beyond this many roots, random starts cannot be trusted to have found them all


class Estimates:
    """Judges a quantifier by the roots that a search finds, which may not be all of them."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.shortfalls = 0
        """How many answers so far have rested on no further root being found."""
        self._roots: dict[tuple[Formula, tuple[str, ...]], Remembered] = {}
        self._answers: dict[tuple[Formula, tuple[float, ...]], bool | None] = {}

    def truth(self, formula: Formula, point: Point, *, lenient: bool = False) -> bool | None:
        def of_leaf(leaf: Formula) -> bool | None:
            assert isinstance(leaf, AtLeast | Unknown)
            answer = self._estimate(leaf, point) if isinstance(leaf, Unknown) else self._reaches_count(leaf, point)
            return None if answer is None or self.plan.expired else answer != leaf.negated

        return point.truth(formula, of_leaf, lenient=lenient)

    def _estimate(self, leaf: Unknown, point: Point) -> bool | None:
        values = point.balls(leaf.values)
        if leaf.estimate is None or self.plan.expired or not all(value.is_finite() for value in values):
            return None
        floats = tuple(0.0 if value.contains(0) else float(value) for value in values)
        if (key := (replace(leaf, negated=False), floats)) not in self._answers:
            self._answers[key] = leaf.estimate(*floats)
        return self._answers[key]

    def _reaches_count(self, leaf: AtLeast, point: Point) -> bool | None:
        outer = Point({symbol: point.values[symbol] for symbol in free_symbols(leaf) if symbol not in leaf.variables})
        if (key := (leaf.body, tuple(map(repr, outer.values.values())))) not in self._roots:
            self._roots[key] = Remembered(self._search(leaf, outer))
        sure = doubtful = 0
        for root in islice(self._roots[key], _MOST_COUNTED):
            answer = self.truth(leaf.body, root, lenient=True)
            answer = None if answer and root.doubtful else answer
            sure, doubtful = sure + (answer is True), doubtful + (answer is None)
            if sure >= leaf.count:
                return True
        if sure + doubtful >= leaf.count or len(list(islice(self._roots[key], _MOST_COUNTED))) == _MOST_COUNTED:
            return True if leaf.count <= 0 else None
        self.shortfalls += 1
        return False

    def _search(self, leaf: AtLeast, outer: Point) -> Iterator[Point]:
        """Points that meet the signs in the body."""
        seen: list[Point] = []
        balls = Point({symbol: value for symbol, value in outer.values.items() if symbol not in outer.exact})
        for branch in islice(branches(changed(leaf.body, as_changes(outer.exact))), 64 * self.plan.effort):
            for found in candidates(branch, self.plan, outer=balls):
                root = completed(replace(found, values={**found.values, **outer.values}), leaf.variables)
                if not any(root.overlaps(other, leaf.variables) for other in seen):
                    seen.append(root)
                    yield root
