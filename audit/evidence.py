"""Floating-point evidence on a claim that could be neither proved nor refuted."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

from dynaudit.audit.problems import hints
from dynaudit.audit.questions import Question
from dynaudit.numeric.survey import Instance, Survey, survey
from dynaudit.symbolic.logic import Formula, Unknown, every, leaves
from dynaudit.symbolic.prover.abstraction import inexact_parts


@dataclass(frozen=True)
class Evidence:
    agrees: bool
    words: str
    values: Instance
    is_witness: bool
    """Whether `values` would settle the claim if they were exact, or are only one case that was tried."""


def evidence(question: Question, obstacles: Collection[str], deadline: float) -> Evidence | None:
    """None for a rational claim with free parameters: the exact samples have said more than floats could."""
    formulas = [part.counterexample for part in question.parts]
    unknowns = [leaf for each in formulas for leaf in leaves(each) if isinstance(leaf, Unknown)]
    estimated = any(each.estimate for each in unknowns)
    if question.parameters and not estimated and not any(map(inexact_parts, formulas)):
        return None

    def look(hypothesis: Formula, conclusion: Formula) -> Survey:
        start, parameters = hints(question, hypothesis & conclusion), list(question.parameters.values())
        return survey(hypothesis, conclusion, parameters=parameters, hints=start, deadline=deadline)

    if question.translation.claim.quantifier == "some":
        # Steering towards the failure of the negation looks for an example.
        found = look(question.hypothesis, ~every(part.conclusion for part in question.parts))
        if found.disagreeing is not None:
            return Evidence(True, f"An example was found numerically. {found.searched}", found.disagreeing, True)
        if found.agreeing is not None and not found.unclear and not question.parameters:
            return Evidence(False, f"No example was found numerically. {found.searched}", found.agreeing, False)
        return None
    surveys = [look(part.hypothesis, part.conclusion) for part in question.parts]
    for found in surveys:
        if found.disagreeing is not None:
            return Evidence(False, f"The claim fails numerically. {found.searched}", found.disagreeing, True)
    # An instance that could not be judged may be the very one that fails. Only integrations over a range of
    # parameters may leave some out, since near a threshold they are always too slow to call.
    lenient = estimated and bool(question.parameters)
    clear = all(each.agree > each.unclear and (lenient or not each.unclear) for each in surveys)
    found, blind = surveys[-1], any(not each.estimate and each.reason in obstacles for each in unknowns)
    if found.agreeing is None or not clear or blind:
        return None
    return Evidence(True, f"The claim holds numerically, but is not proved. {found.searched}", found.agreeing, False)
