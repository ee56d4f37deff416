"""The portfolio: elimination, signs, samples and z3, in rounds of growing effort.

Effort is counted in steps and not in seconds, so a run that ends before its deadline always ends the same way.
"""

from __future__ import annotations

import itertools
import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from dynaudit.symbolic.logic import FALSE, Formula, Unknown
from dynaudit.symbolic.prover import choices, combinations, smt
from dynaudit.symbolic.prover.atoms import Atom, equations_in, factors_in, free_variables
from dynaudit.symbolic.prover.evaluation import holds, solutions, unwound
from dynaudit.symbolic.prover.moves import Goal, IllegalMove, Move, apply
from dynaudit.symbolic.prover.points import Point
from dynaudit.symbolic.prover.polynomials import TooLarge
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
    sums: int = 150
    """The size of the linear programme for a sum of inequalities."""
    size: int = 400_000
    """The most pairs of terms in one product, since FLINT cannot be interrupted."""
    freedom: int = 1
    """The most free variables for which a count is decomposed into cells."""


def rounds() -> Iterator[Round]:
    yield from (Round(order, samples=10, steps=6, sums=0) for order in range(2))
    yield Round(0, samples=30, steps=20, z3=100_000)
    yield Round(-1, z3=200_000, whole=True)
    yield Round(1, samples=30, steps=20, z3=100_000)
    for step in itertools.count():
        scale, size = 2**step, 2_000_000 * 5**step
        # The order of elimination matters most, so many are tried lightly before any is pressed.
        yield from (Round(2 + 8 * step + k, samples=4, steps=3, sums=0, size=size // 5) for k in range(8))
        yield from (Round(2 + 3 * step + k, samples=20 * scale, steps=20, z3=50_000) for k in range(3))
        yield Round(step % 2, 150 * scale, 120 * scale, 500_000 * scale, sums=1500 * scale, size=size, freedom=2)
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
    plan: Iterable[Round] = field(default_factory=rounds)
    proof: Proof | None = None
    solution: tuple[Goal, Point] | None = None
    """A case of the goal, in variables that are still the user's own, and a point in it."""
    obstacles: list[str] = field(default_factory=list)
    """The unknown conditions that rule out a proof."""

    def __post_init__(self) -> None:
        self._rounds = enumerate(self.plan)
        self._closed: dict[tuple[Formula, int], Proof] = {}
        self._models: dict[Formula, Point] = {}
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
                self._cases, self._open = _CASES * (1 + self._round.samples // 20), 0
                with self.goal.ring.limited(self._round.size):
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

    def _is_new(self, *attempt: object) -> bool:
        new = attempt not in self._tried
        self._tried.add(attempt)
        return new

    def _first(self, goal: Goal, moves: Iterable[Move]) -> tuple[Move, list[Goal]] | None:
        for move in moves:
            if (goal.formula, move) not in self._tried:
                try:
                    return move, apply(goal, move)
                except IllegalMove:
                    self._tried.add((goal.formula, move))
        return None

    def _close(self, goal: Goal, depth: int = 0) -> Proof | None:
        """`depth` counts refinements, which change what the variables mean."""
        self._tick()
        key = goal.formula, goal.copies
        if goal.formula == FALSE or key in self._closed:
            return self._closed.get(key, {})
        self._cases -= 1
        try:
            proof = self._attempt(goal, depth) if self._cases >= 0 else self._give_up()
        except TooLarge:
            proof = self._give_up()
        if proof is not None:
            self._closed[key] = proof
        return proof

    def _give_up(self) -> Proof | None:
        self._open += 1
        return None

    def _attempt(self, goal: Goal, depth: int) -> Proof | None:
        if self._round.order < 0:
            return self._z3(goal)
        if step := self._first(goal, choices.eliminations(goal, self._round.order, self.parameters)):
            return self._cases_of(*step, depth)
        if proof := self._enumerate(goal):
            return proof
        if self._round.whole:
            return self._z3(goal)
        if not depth:
            return self._unfold(goal)
        if step := self._first(goal, choices.unfoldings(goal)):
            return self._cases_of(*step, depth)
        self._sample(goal, 2)
        return self._refine(goal, depth)

    def _cases_of(self, move: Move, cases: list[Goal], depth: int) -> Proof | None:
        proofs = []
        for case in cases:
            proofs.append(self._close(case, depth))
            if proofs[-1] is None and depth:  # at the top, another case may still hold a solution
                return None
        return None if None in proofs else {"move": list(move), "cases": proofs}

    def _unfold(self, goal: Goal) -> Proof | None:
        """Settle the atoms alone first. If they have a solution, unfold a fact that it fails, and so no idle one."""
        others = [place for place, fact in enumerate(goal.facts) if not isinstance(fact, Atom)]
        unknown = [fact.reason for fact in goal.facts if isinstance(fact, Unknown)]
        last = next(choices.unfoldings(goal), None) is None
        if others and not unknown:
            self._sample(goal, self._round.samples if last else self._round.samples // 4)
        proof, model = self._atoms(apply(goal, ("forget", *others)) if others else [goal], last)
        if proof is not None:
            return {"move": ["forget", *others], "cases": [proof] if proof else []} if others else proof
        failing = others
        if model is not None:
            model = model.filled(free_variables(goal.formula))
            failing = [place for place in others if not holds(goal.facts[place], model)]
            if not failing:
                raise _Solved(goal, model)
            if len(failing) == len(unknown):
                self.obstacles += [reason for reason in unknown if reason not in self.obstacles]
                return None
        if step := self._first(goal, itertools.chain(choices.unfoldings(goal, failing), choices.unfoldings(goal))):
            return self._cases_of(*step, 0)
        proof = (self._enumerate(goal, self._round.freedom) or self._z3(goal)) if others else None
        return proof or self._give_up()

    def _atoms(self, goals: list[Goal], last: bool) -> tuple[Proof | None, Point | None]:
        """A proof or a solution of a conjunction of atoms. Unless this is the `last` chance, it is not pressed."""
        if not goals:
            return {}, None
        (goal,) = goals
        if goal.formula in self._models:
            return None, self._models[goal.formula]
        self._steps = self._round.steps if last else self._round.steps // 3
        try:
            self._sample(goal, self._round.samples if last else min(self._round.samples, 10))
            pressed = last or bool(equations_in(goal.facts))
            return self._enumerate(goal) or self._refine(goal, 0) or (self._z3(goal) if pressed else None), None
        except _Solved as solved:
            self._models[goal.formula] = unwound(solved.point, solved.goal.trail[len(goal.trail) :])
            return None, self._models[goal.formula]
        except TooLarge:
            return None, None

    def _enumerate(self, goal: Goal, freedom: int = 1) -> Proof | None:
        """List the solutions outright, where they have few dimensions or are expected to be finitely many."""
        variables = sorted(free_variables(goal.formula))
        if len(variables) > max(len(equations_in(goal.facts)), freedom) or (goal.formula, "listed") in self._tried:
            return None
        try:
            found = solutions(variables, goal.formula, Point(goal.ring))
        except TooLarge:
            return None
        if found.points:
            raise _Solved(goal, found.points[0])
        if not found.complete:
            self._tried.add((goal.formula, "listed"))
        return {"move": ["exhaust"], "cases": []} if found.complete else None

    def _sample(self, goal: Goal, count: int) -> None:
        start = self._sampled.get(goal.formula, 0)
        self._sampled[goal.formula] = start + count
        for first in range(start, start + count, 5):
            self._tick()
            for point in samples(goal, range(first, min(first + 5, start + count))):
                raise _Solved(goal, point)

    def _z3(self, goal: Goal) -> Proof | None:
        text = smt.query(goal.formula) if self._round.z3 else None
        if text is None or not self._is_new(text, self._variant % 2, self._round.z3):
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

    def _refine(self, goal: Goal, depth: int) -> Proof | None:
        if sum(factor.terms for factor in factors_in(goal.formula)) > _LARGEST_REFINED or depth > _DEEPEST_REFINEMENT:
            return None
        for place, move in enumerate([*itertools.islice(choices.refinements(goal), 3), None]):
            self._steps -= 1
            # The linear programme comes second, after the most promising move.
            if self._round.sums and (place or move is None) and self._is_new(goal.formula, self._round.sums):
                self._tick()
                if weights := combinations.proposals(goal.facts, goal.known, self._round.sums):
                    self._tried.remove((goal.formula, self._round.sums))
                    return {"move": ["combine", *weights], "cases": []}
            if move is None or self._steps < 0:
                break
            if proof := self._cases_of(move, apply(goal, move), depth + 1):
                return proof
        return None
