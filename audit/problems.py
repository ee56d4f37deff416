"""Whether one formula has a solution: the exact prover and the interval methods, taken in turn."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from dynaudit.audit.questions import Question
from dynaudit.audit.replay import ExactPoint, point_of
from dynaudit.numeric.certified import Enclosure, certified_point
from dynaudit.numeric.exclusion import excluded
from dynaudit.numeric.skolem import Skolemised
from dynaudit.symbolic.errors import InternalError
from dynaudit.symbolic.logic import TRUE, AtLeast, Formula, free_symbols, leaves
from dynaudit.symbolic.lowering import symbol
from dynaudit.symbolic.prover.abstraction import Abstraction, inexact_parts
from dynaudit.symbolic.prover.algebraic import Algebraic
from dynaudit.symbolic.prover.existence import with_consequences
from dynaudit.symbolic.prover.moves import Goal
from dynaudit.symbolic.prover.points import Point
from dynaudit.symbolic.prover.polynomials import TooLarge
from dynaudit.symbolic.prover.sampling import simplest
from dynaudit.symbolic.prover.search import QUICK_ROUNDS, Search
from dynaudit.symbolic.prover.signs import simplified

Solution = ExactPoint | Enclosure

_ROUNDS_AFTER_INTERVALS = 3  # for a transcendental formula at given values, where abstraction seldom adds anything
_SIMPLIFYING_WORK = 400_000
_ROUNDS_BEFORE_INTERVALS = 11  # for a rational formula, on which they seldom add anything


def named_members(formula: Formula, mark: str = "#") -> Formula:
    """Where a quantifier holds terms that the prover can only name, the points that it asserts are named too."""
    counts = (leaf for leaf in leaves(formula) if isinstance(leaf, AtLeast))
    return Skolemised(formula, mark).formula if any(inexact_parts(node.body) for node in counts) else formula


def strengthened(formula: Formula) -> Formula:
    """With what the prover needs to know of quantifiers over such terms."""
    return named_members(with_consequences(named_members(formula)), "@")


class Encoding:
    """A formula as goals for the prover. It is the same in every run, so a saved proof can be replayed on it."""

    def __init__(self, question: Question, formula: Formula) -> None:
        self.formula = strengthened(formula)
        self.abstraction = Abstraction([self.formula, question.preferred(self.formula)])

    def goal(self, lemmas: bool) -> Goal:
        terms = self.abstraction
        return Goal(terms.ring, simplified(terms.with_properties(terms.formulas[0], lemmas)))


@dataclass(frozen=True)
class Found:
    """A solution as the prover found it, in one case of its goal."""

    abstraction: Abstraction
    goal: Goal
    point: Point

    def simplest(self, attempts: int) -> ExactPoint:
        """The abstraction's last formula is what the solution should meet too, if it can."""
        terms = self.abstraction
        wanted = [terms.index[name] for name in (*terms.symbols, *(each.symbol for each in terms.outer))]
        try:
            with terms.ring.limited(_SIMPLIFYING_WORK if attempts else math.inf):
                return point_of(terms, simplest(self.goal, self.point, terms.formulas[-1], wanted, attempts))
        except TooLarge:
            return self.simplest(0)


def parameter_places(question: Question, abstraction: Abstraction) -> frozenset[int]:
    return frozenset(abstraction.index[each] for each in question.parameters.values() if each in abstraction.index)


class Problem:
    def __init__(self, question: Question, formula: Formula, deadline: float) -> None:
        self.question, self.formula, self.deadline = question, formula, deadline
        self.solution: Solution | None = None
        self.found: Found | None = None
        self.proof: dict[str, Any] | None = None
        self.obstacles: list[str] = []
        self.exhausted = False
        self._stages = self._all_stages()

    @property
    def settled(self) -> bool:
        return self.solution is not None or self.proof is not None

    @property
    def active(self) -> bool:
        return not self.settled and not self.exhausted and time.monotonic() < self.deadline

    def step(self) -> None:
        """The first step tries everything that is quick."""
        self.exhausted = next(self._stages, True)

    @cached_property
    def encoding(self) -> Encoding:
        return Encoding(self.question, self.formula)

    def with_rational_members(self, attempts: int) -> ExactPoint | None:
        """A solution at which the points that a count asserts are rational too, so that it can be checked by hand."""
        encoding = Encoding(self.question, Skolemised(self.formula).formula)
        search = Search(encoding.goal(False), parameter_places(self.question, encoding.abstraction))
        solution = search.run(self.deadline, 1).solution
        if solution is None:
            return None
        point = Found(encoding.abstraction, *solution).simplest(attempts)
        rational = not any(isinstance(value, Algebraic) for value in point.values.values())
        return point if rational and point.truth(self.formula) else None

    def _all_stages(self) -> Iterator[bool]:
        inexact = bool(inexact_parts(self.formula))
        # With the values given, intervals settle a transcendental formula far sooner than abstraction fails to.
        numeric = len({*self.question.parameters.values()} & {*free_symbols(self.formula)}) <= 1
        numbers_first = inexact and numeric
        if numbers_first:
            self._intervals(1)
            if not self.settled:
                yield False
        if self.settled:
            return
        terms = self.encoding.abstraction
        searches: dict[bool, Search] = {}
        for lemmas in (False, True) if terms.lemmas != TRUE else (False,):
            if not self.settled:
                searches[lemmas] = Search(self.encoding.goal(lemmas), parameter_places(self.question, terms))
                self._prove(searches[lemmas], lemmas, 2 if inexact or numeric else QUICK_ROUNDS)
        rounds, early = 0, inexact or numeric or self.obstacles
        while True:
            if not numbers_first and rounds == (0 if early else _ROUNDS_BEFORE_INTERVALS):
                self._intervals(1)
            elif rounds == 2 * _ROUNDS_BEFORE_INTERVALS:
                self._intervals(4)
            searches = {lemmas: search for lemmas, search in searches.items() if not search.finished}
            if not searches or (numbers_first and rounds == _ROUNDS_AFTER_INTERVALS):
                return
            yield False
            rounds += 1
            for lemmas, search in searches.items():
                self._prove(search, lemmas, 1)

    def _prove(self, search: Search, lemmas: bool, rounds: int) -> None:
        if self.settled:
            return
        search.run(self.deadline, rounds)
        self.obstacles = list(dict.fromkeys(self.obstacles + search.obstacles))
        if search.proof is not None:
            self.proof = {"lemmas": lemmas, "moves": search.proof}
        elif search.solution is not None:
            found = Found(self.encoding.abstraction, *search.solution)
            point = found.simplest(0)
            replayed = point.truth(named_members(self.formula))
            if replayed:
                self.solution, self.found = point, found
            elif replayed is False and not inexact_parts(self.formula):
                raise InternalError("a solution of the prover's fails on the original equations")

    def _intervals(self, effort: int) -> None:
        if not self.settled:
            self.solution = certified_point(
                self.formula,
                prefer=self.question.preferred(self.formula),
                parameters=list(self.question.parameters.values()),
                hints=hints(self.question, self.formula),
                effort=effort,
                deadline=self.deadline,
            )
        if not self.settled and excluded(self.formula, effort=effort, deadline=self.deadline):
            self.proof = {"intervals": effort}


def hints(question: Question, formula: Formula) -> list[dict[Any, float]]:
    """Start Newton's method from the claim's initial state, for every member at once."""
    start = question.translation.claim.initial or question.translation.model.initial
    bound = [variable for leaf in leaves(formula) if isinstance(leaf, AtLeast) for variable in leaf.variables]
    states = {each: each.name.partition(".")[2] for each in (*free_symbols(formula), *bound)}
    guess = {symbol(each.name): float(start[state]) for each, state in states.items() if state in start}
    return [guess] if guess else []
