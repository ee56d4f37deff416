"""The portfolio: elimination, signs, samples and z3, in rounds of growing effort.

Effort is counted in steps and not in seconds, so a run that ends before its deadline always ends the same way.
"""

from __future__ import annotations

import itertools
import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from dynaudit.symbolic.logic import FALSE, AtLeast, Formula, Unknown
from dynaudit.symbolic.prover import choices, combinations, smt
from dynaudit.symbolic.prover.atoms import equations_in, factors_in, free_variables
from dynaudit.symbolic.prover.evaluation import holds, solutions, unwound
from dynaudit.symbolic.prover.moves import Goal, IllegalMove, Move, apply
from dynaudit.symbolic.prover.points import Point
from dynaudit.symbolic.prover.sampling import samples

Proof = dict[str, Any]
"""{"move": [...], "cases": [...]}, or {"z3": query}, or {} for a goal that simplifies to false."""


@dataclass(frozen=True)
class Round:
    order: int
    samples: int = 0
    """At each plain conjunction."""
    steps: int = 0
    """Refinements of each plain conjunction."""
    z3: int = 0
    """In z3's units of work, about a million to the second."""
    whole: bool = False
    """Give z3 the goal before it is split into cases; with order -1, before anything is eliminated."""


def rounds() -> Iterator[Round]:
    yield Round(0, samples=10, steps=6)
    yield Round(1, samples=10, steps=6)
    yield Round(0, samples=40, steps=30, z3=100_000)
    yield Round(-1, z3=200_000, whole=True)
    yield Round(1, samples=40, steps=30, z3=100_000)
    for step in itertools.count():
        scale = 2**step
        yield from (Round(2 + 3 * step + offset, samples=30 * scale, steps=30, z3=50_000) for offset in range(3))
        yield Round(step % 2, samples=200 * scale, steps=150 * scale, z3=500_000 * scale)
        yield Round(-1, z3=1_000_000 * scale, whole=True)
        yield Round(1 - step % 2, z3=1_000_000 * scale, whole=True)


QUICK_ROUNDS = 5
_CASES = 400  # in one round
_LARGEST_REFINED = 40_000  # terms
_DEEPEST_REFINEMENT = 24


class _Solved(Exception):
    def __init__(self, goal: Goal, point: Point) -> None:
        self.goal, self.point = goal, point


class _OutOfTime(Exception):
    pass


@dataclass
class Search:
    """One goal's search. It can be resumed, and ends with a `proof`, a `solution` or neither."""

    goal: Goal
    parameters: frozenset[int] = frozenset()
    proof: Proof | None = None
    solution: tuple[Goal, Point] | None = None
    """A case of the goal, in variables that are still the user's own, and a point in it."""
    obstacles: list[str] = field(default_factory=list)
    """The unknown conditions that rule out a proof."""

    def __post_init__(self) -> None:
        self._rounds = enumerate(rounds())
        self._closed: dict[Formula, Proof] = {}
        self._sampled: dict[Formula, int] = {}
        self._tried: set[tuple[object, ...]] = set()
        self._hopeless = False
        self._deadline = 0.0
        self._round = Round(0)
        self._cases = self._steps = self._open = self._variant = 0

    @property
    def finished(self) -> bool:
        return self.proof is not None or self.solution is not None or self._hopeless

    def run(self, deadline: float, most_rounds: int | None = None) -> Search:
        self._deadline = deadline
        try:
            for numbered in itertools.islice(self._rounds, 0 if self.finished else most_rounds):
                self._variant, self._round = numbered
                self._cases, self._open = _CASES * (1 + self._variant), 0
                self.proof = self._close(self.goal)
                self._hopeless = bool(self.obstacles) and not self._open and not self._round.whole
                if self.finished:
                    break
        except _Solved as solved:
            self.solution = solved.goal, solved.point
        except _OutOfTime:
            pass
        return self

    def _tick(self) -> None:
        if time.monotonic() > self._deadline:
            raise _OutOfTime

    def _first(self, goal: Goal, moves: Iterable[Move]) -> tuple[Move, list[Goal]] | None:
        for move in moves:
            if (goal.formula, move) not in self._tried:
                try:
                    return move, apply(goal, move)
                except IllegalMove:
                    self._tried.add((goal.formula, move))
        return None

    def _close(self, goal: Goal, depth: int = 0, fresh: bool = True) -> Proof | None:
        """`depth` counts refinements. `fresh` until the goal has been sampled with its equations solved."""
        self._tick()
        if goal.formula == FALSE:
            return {}
        if goal.formula in self._closed:
            return self._closed[goal.formula]
        self._cases -= 1
        if self._cases < 0 or self._round.order < 0:
            self._open += 1
            return self._z3(goal) if self._round.order < 0 else None
        proof = None
        step = self._first(goal, choices.eliminations(goal, self._round.order, self.parameters))
        if step is None and fresh:
            proof = self._enumerate(goal)
            if self._round.whole:
                return proof or self._z3(goal)
        if proof is None:
            fresh = step is not None
            if step is None and (step := self._first(goal, choices.unfoldings(goal))):
                self._sample(goal, 0 if depth or goal.formula in self._sampled else 4 * (step[0][0] == "expand"))
            proof = self._cases_of(*step, depth, fresh) if step else self._conjunction(goal, depth)
        if proof is not None and not goal.copies:  # a proof's moves name copies by their places
            self._closed[goal.formula] = proof
        return proof

    def _cases_of(self, move: Move, cases: list[Goal], depth: int, fresh: bool) -> Proof | None:
        proofs = []
        for case in cases:
            proofs.append(self._close(case, depth, fresh))
            if proofs[-1] is None and depth:  # at the top, another case may still hold a solution
                return None
        return None if None in proofs else {"move": list(move), "cases": proofs}

    def _enumerate(self, goal: Goal, freedom: int = 0) -> Proof | None:
        """List the solutions outright, where they lie on a line or are expected to be finitely many."""
        variables = sorted(free_variables(goal.formula))
        if len(variables) > max(len(equations_in(goal.facts)), 1 + freedom) or (goal.formula, 0) in self._tried:
            return None
        self._tried.add((goal.formula, 0))
        found = solutions(variables, goal.formula, Point(goal.ring))
        if found.points:
            raise _Solved(goal, found.points[0])
        return {"move": ["exhaust"], "cases": []} if found.complete else None

    def _sample(self, goal: Goal, count: int) -> None:
        start = self._sampled.get(goal.formula, 0)
        self._sampled[goal.formula] = start + count
        for first in range(start, start + count, 10):
            self._tick()
            for point in samples(goal, range(first, min(first + 10, start + count))):
                raise _Solved(goal, point)

    def _z3(self, goal: Goal) -> Proof | None:
        text = smt.query(goal.formula) if self._round.z3 else None
        if text is None:
            return None
        self._tick()
        # z3 does not count all its work, so a clock stands behind its own limit.
        seconds = min(1 + self._round.z3 / 200_000, self._deadline - time.monotonic())
        answer = smt.ask(goal.ring, text, self._round.z3, seconds, self._variant)
        if isinstance(answer, Point):
            point = answer.filled(free_variables(goal.formula))
            if holds(goal.formula, point):
                raise _Solved(goal, point)
        return {"z3": text} if answer is True else None

    def _conjunction(self, goal: Goal, depth: int) -> Proof | None:
        if depth:
            self._sample(goal, 2)
            return self._refine(goal, depth)
        unknown = [fact.reason for fact in goal.facts if isinstance(fact, Unknown)]
        if not unknown:
            self._sample(goal, self._round.samples)
        proof = self._enumerate(goal)
        if proof is not None:
            return proof
        opaque = [place for place, fact in enumerate(goal.facts) if isinstance(fact, AtLeast | Unknown)]
        plain = apply(goal, ("forget", *opaque))[0] if opaque else goal
        self._steps = self._round.steps
        try:
            if opaque:
                self._sample(plain, self._round.samples)
            proof = self._enumerate(plain) or self._refine(plain, 0) or self._z3(plain)
        except _Solved as solved:
            point = unwound(solved.point, solved.goal.trail[len(goal.trail) :])
            point = point.filled(free_variables(goal.formula))
            if holds(goal.formula, point):
                raise _Solved(goal, point) from None
            if unknown and len(unknown) == len(opaque):
                self.obstacles += [reason for reason in unknown if reason not in self.obstacles]
                return None
        if proof is not None:
            return {"move": ["forget", *opaque], "cases": [proof]} if opaque else proof
        proof = self._z3(goal) if opaque else None
        self._open += proof is None
        return proof

    def _refine(self, goal: Goal, depth: int) -> Proof | None:
        if sum(factor.terms for factor in factors_in(goal.formula)) > _LARGEST_REFINED or depth > _DEEPEST_REFINEMENT:
            return None
        for place, move in enumerate(itertools.chain(itertools.islice(choices.refinements(goal), 3), [None])):
            if (place == 1 or (move is None and not place)) and self._round.z3 and (goal.formula, 1) not in self._tried:
                self._tried.add((goal.formula, 1))
                if weights := combinations.proposals(goal.facts, goal.known):
                    return {"move": ["combine", *weights], "cases": []}
            self._steps -= 1
            if move is None or self._steps < 0:
                break
            if proof := self._cases_of(move, apply(goal, move), depth + 1, fresh=False):
                return proof
        return None
