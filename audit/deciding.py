"""The one place where evidence on a claim becomes a verdict."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from typing import Any

from dynaudit.audit import prose
from dynaudit.audit.document import Audit, Claim
from dynaudit.audit.evidence import evidence
from dynaudit.audit.marginal import fails_as_implication, interior
from dynaudit.audit.problems import Found, Problem, Solution, named_members
from dynaudit.audit.questions import Question, question_of
from dynaudit.audit.replay import ExactPoint
from dynaudit.audit.results import ClaimResult, Verdict
from dynaudit.audit.witnesses import Finding, Place
from dynaudit.symbolic.errors import InternalError, Unsupported
from dynaudit.symbolic.logic import Formula
from dynaudit.symbolic.prover.abstraction import inexact_parts

# The rest of the budget is for wording the answer before the process is stopped from outside.
_SEARCH_SHARE = 0.85
_WITNESS_SAMPLES, _INSTANCE_SAMPLES = 24, 4

_UNCLEAR = "That leaves the claim open. Try narrower hypotheses, or other values."
_NO_METHOD = "No method gave a proof or a witness. Try values for some parameters, or a simpler statement."
_NO_INSTANCE = (
    "The claim has no counterexample, but it could not be settled whether anything meets its hypotheses. "
    "Try giving values at which they hold."
)
_OUT_OF_TIME = (
    "The budget ran out with neither a proof nor a witness. "
    "Try a larger --budget, values for some parameters, or a claim for each part."
)

Interim = Callable[[ClaimResult], None]


def _echo(claim: Claim) -> dict[str, Any]:
    values = {name: str(value) for name, value in claim.values.items()} | dict(claim.constants)
    words = {"claim": claim.statement_text, "given": claim.given_text, "values": values}
    return words | {key: getattr(claim, key) for key in ("id", "origin", "cite", "text", "model", "quantifier")}


def undecided(claim: Claim, reason: str) -> ClaimResult:
    return ClaimResult(verdict=Verdict.UNDECIDED, reason=reason, **_echo(claim))


def decide(audit: Audit, claim: Claim, budget: float, interim: Interim | None = None) -> ClaimResult:
    """`interim` gets each valid result on the way to the best, in case the budget is enforced before the end."""
    start = time.monotonic()
    try:
        if claim.model in audit.lattices:
            from dynaudit.audit.lattices import deciding

            result = deciding.decide(audit, claim, budget).model_copy(update=_echo(claim))
        else:
            result = _Decision(question_of(audit, claim), start + _SEARCH_SHARE * budget, interim).result()
    except Unsupported as error:
        result = undecided(claim, prose.sentence(str(error)))
    return result.model_copy(update={"seconds": round(time.monotonic() - start, 3)})


def _certificate(solution: Solution) -> dict[str, Any]:
    return {"exact" if isinstance(solution, ExactPoint) else "enclosure": solution.to_json()}


class _Decision:
    def __init__(self, question: Question, deadline: float, interim: Interim | None) -> None:
        self.question, self.deadline = question, deadline
        self.interim = interim or (lambda result: None)
        self.claim = question.translation.claim
        self.words: dict[str, Any] = {
            "reading": prose.reading(question),
            "side_conditions": prose.side_conditions(question),
        }
        self.evidence: ClaimResult | None = None
        self.surveyed = False
        self.problems: list[Problem] = []

    def _say(self, verdict: Verdict, reason: str, **fields: Any) -> ClaimResult:
        translation = self.question.translation
        shown = [each for place, each in enumerate(translation.exhibits) if each not in translation.exhibits[:place]]
        if verdict is Verdict.PROVED:
            fields["method"] = " ".join([*dict.fromkeys(translation.methods), fields["method"]])
        return ClaimResult(verdict=verdict, reason=reason, exhibits=shown, **_echo(self.claim), **self.words, **fields)

    def _solve(self, formulas: Sequence[Formula]) -> list[Problem]:
        """Until one has a solution, or none can go on."""
        problems = [Problem(self.question, formula, self.deadline) for formula in formulas]
        self.problems += problems
        started = False
        while active := [problem for problem in problems if problem.active]:
            if started:  # whatever is quick has failed, so have evidence in hand before the long search
                self._survey()
            started = True
            for problem in active:
                problem.step()
                if problem.solution is not None:
                    return problems
        return problems

    def result(self) -> ClaimResult:
        return self._for_all() if self.claim.quantifier == "all" else self._for_some()

    def _for_some(self) -> ClaimResult:
        (problem,) = self._solve([self.question.example])
        if problem.solution is not None:
            solution = self._clearest(problem, problem.solution)
            return self._witnessed(
                Verdict.PROVED, solution, lambda _: "The witness meets the hypotheses and the claim."
            )
        if problem.proof is None:
            return self._open([problem])
        reason = "No admissible values meet both the hypotheses and the claim."
        return self._say(
            Verdict.REFUTED, reason, method=prose.method([problem.proof]), certificate={"proofs": [problem.proof]}
        )

    def _for_all(self) -> ClaimResult:
        problems = self._solve([part.counterexample for part in self.question.parts])
        if any(problem.solution is not None for problem in problems):
            return self._refuted(problems)
        proofs = [problem.proof for problem in problems if problem.proof is not None]
        if len(proofs) < len(problems):
            return self._open(problems)
        (instance,) = self._solve([self.question.hypothesis])
        if instance.solution is not None:
            solution = self._polished(instance.found, instance.formula, _INSTANCE_SAMPLES) or instance.solution
            finding = Finding(self.question, Place.of(solution))
            return self._say(
                Verdict.PROVED,
                prose.proof(self.question),
                method=prose.method(proofs),
                instance=finding.witness(),
                computed=finding.computed(),
                certificate={"proofs": proofs, "solution": _certificate(solution)},
            )
        return self._open([instance], _NO_INSTANCE) if instance.proof is None else self._vacuous(instance.proof)

    def _vacuous(self, proof: dict[str, Any]) -> ClaimResult:
        question = self.question
        reason = "Nothing meets the hypotheses, so the claim says nothing about this model."
        if question.premises != question.hypothesis and self._solve([question.premises])[0].proof is None:
            if question.translation.singular:
                return self._say(Verdict.UNDECIDED, prose.sentence(question.translation.singular))
            reason = "The claim is defined at no values that meet its hypotheses, so it says nothing about this model."
        return self._say(Verdict.VACUOUS, reason, method=prose.method([proof]), certificate={"proofs": [proof]})

    def _polished(self, found: Found | None, formula: Formula, attempts: int) -> Solution | None:
        """The simplest form of the solution, if that too survives the replay."""
        point = found.simplest(attempts) if found else None
        replayed = point.truth(named_members(formula)) or point.truth(formula) if point else None
        if replayed is False and not inexact_parts(formula):
            raise InternalError("a simplified witness fails on the original equations")
        return point if replayed else None

    def _clearest(self, problem: Problem, solution: Solution) -> Solution:
        solution = self._polished(problem.found, problem.formula, _WITNESS_SAMPLES) or solution
        if problem.found and self.question.parameters and Finding(self.question, Place.of(solution)).has_decimals:
            return problem.with_rational_members(_WITNESS_SAMPLES) or solution
        return solution

    def _witnessed(
        self, verdict: Verdict, solution: Solution, reason: Callable[[Finding], str], **fields: Any
    ) -> ClaimResult:
        finding = Finding(self.question, Place.of(solution))
        finding.check_spectra()
        exact = isinstance(solution, ExactPoint)
        return self._say(
            verdict,
            reason(finding),
            method=f"A witness, checked {'exactly' if exact else 'by interval arithmetic'} on the original equations.",
            witness=finding.witness(),
            computed=finding.computed(),
            certificate={"solution": _certificate(solution)},
            **fields,
        )

    def _refuted(self, problems: Sequence[Problem]) -> ClaimResult:
        def result(solution: Solution, marginal: bool = False) -> ClaimResult:
            return self._witnessed(
                Verdict.REFUTED, solution, lambda f: prose.refutation(f, marginal), marginal=marginal
            )

        first = next(problem for problem in problems if problem.solution is not None)
        assert first.solution is not None
        solution = self._clearest(first, first.solution)
        plain = result(solution)
        self.interim(plain)
        exact = solution if isinstance(solution, ExactPoint) else None
        for part, problem in zip(self.question.parts, problems, strict=True):
            if problem.proof is None:
                inside = interior(self.question, part, self.deadline, exact)
                if better := self._polished(inside.found, part.counterexample, _WITNESS_SAMPLES):
                    return result(better)
                if not inside.empty or fails_as_implication(self.question, part, self.deadline):
                    return plain
        return result(solution, marginal=True)

    def _survey(self) -> None:
        if self.surveyed:
            return
        self.surveyed = True
        found = evidence(
            self.question, [each for problem in self.problems for each in problem.obstacles], self.deadline
        )
        if found is not None:
            finding = Finding(self.question, Place.of(found.values))
            shown = {"witness" if found.is_witness else "instance": finding.witness(), "computed": finding.computed()}
            verdict = Verdict.SUPPORTED if found.agrees else Verdict.CONTRADICTED
            self.evidence = self._say(verdict, found.words, method="Floating-point evidence.", **shown)
            self.interim(self.evidence)

    def _open(self, problems: Sequence[Problem], reason: str = "") -> ClaimResult:
        if time.monotonic() < self.deadline:
            self._survey()
        obstacles = dict.fromkeys(each for problem in problems if not problem.settled for each in problem.obstacles)
        if obstacles and not reason:
            reason = " ".join([*map(prose.sentence, obstacles), _UNCLEAR])
        reason = reason or (_NO_METHOD if time.monotonic() < self.deadline else _OUT_OF_TIME)
        return self.evidence or self._say(Verdict.UNDECIDED, reason)
