"""Whether a false claim fails robustly, or only on a set with no interior."""

from __future__ import annotations

from dataclasses import dataclass

from dynaudit.audit.problems import Found, parameter_places, strengthened
from dynaudit.audit.questions import Part, Question
from dynaudit.audit.replay import ExactPoint
from dynaudit.symbolic.functions import Unspecified
from dynaudit.symbolic.logic import free_symbols
from dynaudit.symbolic.prover.abstraction import Abstraction, inexact_parts
from dynaudit.symbolic.prover.atoms import free_variables
from dynaudit.symbolic.prover.evaluation import holds, unwound
from dynaudit.symbolic.prover.interior import robust_failures
from dynaudit.symbolic.prover.moves import Goal
from dynaudit.symbolic.prover.points import Point
from dynaudit.symbolic.prover.search import QUICK_ROUNDS, Search
from dynaudit.symbolic.prover.signs import simplified


@dataclass(frozen=True)
class Interior:
    empty: bool = False
    """Proved: the counterexamples have no interior."""
    found: Found | None = None
    """A counterexample that is away from the boundaries."""


def _lies_in(goal: Goal, point: Point) -> bool:
    if not holds(goal.formula, point):
        return False
    return all(point.values.get(v, value) == value for v, value in unwound(point, goal.trail).values.items())


def interior(question: Question, part: Part, deadline: float, first: ExactPoint | None) -> Interior:
    """If the `first` witness is already away from the boundaries, no other is looked for."""
    if any(not isinstance(term, Unspecified) for term in inexact_parts(part.hypothesis)):
        return Interior()  # such hypotheses cannot be cut into open pieces
    failure = strengthened(~part.conclusion)
    terms = Abstraction([part.hypothesis, failure, question.preferred(part.counterexample)])
    own = {*free_symbols(part.counterexample)}
    own |= {each.symbol for each in terms.outer if not terms.transcendental and each.original.free_symbols <= own}
    dependent = frozenset(place for name, place in terms.index.items() if name not in own)
    parameters = parameter_places(question, terms)

    def search(goal: Goal, rounds: int = QUICK_ROUNDS) -> Search:
        return Search(goal, parameters).run(deadline, rounds)

    given, fails, known = terms.formulas[0], terms.formulas[1], terms.facts & terms.lemmas
    if any(each.symbol not in own for each in terms.outer):
        if Abstraction([part.hypothesis]).outer:
            return Interior()
        fails &= known
    else:
        given &= known
    empty = True
    for goal in robust_failures(
        Goal(terms.ring, simplified(given)), fails, parameters, dependent, lambda g: search(g, 3).proof is not None
    ):
        places = {terms.index[each]: each.name for each in terms.symbols}
        if first and free_variables(goal.formula) <= {place for place in places if places[place] in first.values}:
            values = {place: first.values[name] for place, name in places.items() if name in first.values}
            if _lies_in(goal, Point(terms.ring, values)):
                return Interior()
        result = search(goal)
        if result.solution:
            return Interior(found=Found(terms, *result.solution))
        empty &= result.proof is not None
    return Interior(empty)
