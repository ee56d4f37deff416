"""Whether a false claim fails robustly, or only on a set with no interior."""

from __future__ import annotations

from dataclasses import dataclass

from dynaudit.audit.problems import Found, parameter_places
from dynaudit.audit.questions import Part, Question
from dynaudit.symbolic.logic import every
from dynaudit.symbolic.prover.abstraction import Abstraction
from dynaudit.symbolic.prover.interior import robust_failures
from dynaudit.symbolic.prover.moves import Goal
from dynaudit.symbolic.prover.search import QUICK_ROUNDS, Search
from dynaudit.symbolic.prover.signs import simplified


@dataclass(frozen=True)
class Interior:
    empty: bool = False
    """Proved: the counterexamples have no interior."""
    found: Found | None = None
    """A counterexample that is away from the boundaries."""


def interior(question: Question, part: Part, deadline: float) -> Interior:
    terms = Abstraction([part.hypothesis, ~part.conclusion, question.preferred(part.counterexample)])
    if terms.transcendental:  # a polynomial in such terms can vanish on an open set without being zero
        return Interior()
    parameters = parameter_places(question, terms)

    def search(goal: Goal, rounds: int = QUICK_ROUNDS) -> Search:
        return Search(goal, parameters).run(deadline, rounds)

    hypothesis = Goal(terms.ring, simplified(every([terms.formulas[0], terms.facts, terms.lemmas])))
    empty = True
    for goal in robust_failures(hypothesis, terms.formulas[1], parameters, lambda g: search(g, 3).proof is not None):
        result = search(goal)
        if result.solution:
            return Interior(found=Found(terms, *result.solution))
        empty &= result.proof is not None
    return Interior(empty)
