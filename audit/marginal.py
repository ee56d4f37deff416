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
from dynaudit.symbolic.prover.polynomials import TooLarge
from dynaudit.symbolic.prover.search import QUICK_ROUNDS, Search
from dynaudit.symbolic.prover.signs import simplified
from dynaudit.symbolic.syntax import Connective

# The verdict is known by now, so the effort is bounded.
_ROUNDS = 19
_LARGEST_PRODUCT = 2_000_000


@dataclass(frozen=True)
class Interior:
    empty: bool = False
    """Proved: the counterexamples have no interior."""
    found: Found | None = None
    """A counterexample that is away from the boundaries."""


def _lies_in(goal: Goal, terms: Abstraction, witness: ExactPoint) -> bool:
    point = Point(
        terms.ring, {terms.index[s]: witness.values[s.name] for s in terms.symbols if s.name in witness.values}
    )
    if not free_variables(goal.formula) <= point.values.keys() or not holds(goal.formula, point):
        return False
    return all(point.values.get(v, value) == value for v, value in unwound(point, goal.trail).values.items())


def interior(question: Question, part: Part, deadline: float, first: ExactPoint | None) -> Interior:
    """If the `first` witness is already away from the boundaries, no other is looked for."""
    if any(not isinstance(term, Unspecified) for term in inexact_parts(part.hypothesis)):
        return Interior()  # such hypotheses cannot be cut into open pieces
    terms = Abstraction([part.hypothesis, strengthened(~part.conclusion), question.preferred(part.counterexample)])
    own = {*free_symbols(part.counterexample)}
    own |= {each.symbol for each in terms.outer if not terms.transcendental and each.original.free_symbols <= own}
    dependent = frozenset(place for name, place in terms.index.items() if name not in own)
    given, fails, known = terms.formulas[0], terms.formulas[1], terms.facts & terms.lemmas
    if all(each.symbol in own for each in terms.outer):
        given &= known
    elif Abstraction([part.hypothesis]).outer:
        return Interior()
    else:
        fails &= known
    parameters = parameter_places(question, terms)

    def impossible(goal: Goal) -> bool:
        return Search(goal, parameters).run(deadline, QUICK_ROUNDS).proof is not None

    try:
        with terms.ring.limited(_LARGEST_PRODUCT):
            for goal in robust_failures(Goal(terms.ring, simplified(given)), fails, parameters, dependent, impossible):
                if first and _lies_in(goal, terms, first):
                    return Interior()
                search = Search(goal, parameters).run(deadline, _ROUNDS if first else QUICK_ROUNDS)
                if search.proof is None:
                    return Interior(found=search.solution and Found(terms, *search.solution))
    except TooLarge:
        return Interior()
    return Interior(empty=True)


def fails_as_implication(question: Question, part: Part, deadline: float) -> bool:
    """Whether some `A => B` fails robustly where A holds.

    A wrong theorem on Hopf points fails on a set with no interior, only because the Hopf points have none.
    """
    for node, _ in part.statements:
        if isinstance(node, Connective) and node.operator in ("=>", "<=>"):
            sides = [question.formula(side) for side in (node.left, node.right)]
            for premise, conclusion in [sides] if node.operator == "=>" else [sides, sides[::-1]]:
                if interior(
                    question, Part(part.families, part.hypothesis & premise, conclusion, ()), deadline, None
                ).found:
                    return True
    return False
