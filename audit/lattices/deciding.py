"""The verdict on a claim about a lattice. Runs never prove, so it is evidence at best."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import Any

from dynaudit.audit.document import Audit, Claim
from dynaudit.audit.exhibits import Exhibit, Note
from dynaudit.audit.lattices import pictures
from dynaudit.audit.lattices.checking import fails, is_exact, located
from dynaudit.audit.lattices.comparisons import LEVEL, VERDICTS, Finding, compare
from dynaudit.audit.lattices.convergence import follows
from dynaudit.audit.lattices.estimation import Estimator
from dynaudit.audit.lattices.evaluation import three_valued
from dynaudit.audit.lattices.records import Statistics
from dynaudit.audit.lattices.settings import Sampling, Setting, listed
from dynaudit.audit.lattices.sweeps import sweep
from dynaudit.audit.lattices.terms import estimated_terms, measures_in
from dynaudit.audit.results import ClaimResult, Verdict
from dynaudit.lattice.ensembles import Runner
from dynaudit.lattice.runs import Deadline, OutOfTime
from dynaudit.symbolic.errors import Unsupported
from dynaudit.symbolic.notation import to_text
from dynaudit.symbolic.notation.printer import number_text
from dynaudit.symbolic.syntax import Compare, Node, Term

METHOD = f"stochastic simulation, with two-sided {LEVEL} intervals"
_RUNNING_SHARE = 0.95
"""Of the budget. The rest is for handing back a result before the process is ended from outside."""


def decide(audit: Audit, claim: Claim, budget: float, workers: int | None = None) -> ClaimResult:
    """A verdict rests on all the runs that the claim asks for, or there is none: so a seed always gives the same."""
    assert claim.model is not None and claim.sampling is not None
    setting = Setting.of(audit.lattices[claim.model], claim)
    runner = Runner(workers, Deadline.after(budget * _RUNNING_SHARE))

    def result(verdict: Verdict, reason: str, method: str = METHOD, **fields: Any) -> ClaimResult:
        return ClaimResult(
            id=claim.id, verdict=verdict, method=method, reason=reason, reading=_reading(claim, setting), **fields
        )

    for key, hypothesis in (("given", claim.given), ("assume", setting.lattice.assume)):
        if hypothesis and fails(hypothesis, setting, claim):
            if not is_exact(hypothesis, setting):
                return result(
                    Verdict.UNDECIDED, f"In floating point the values do not meet `{key}`, so nothing was run."
                )
            verdict = Verdict.VACUOUS if claim.quantifier == "all" else Verdict.REFUTED
            return result(verdict, f"The values do not meet `{key}`, so nothing was run.", "substitution of the values")
    statements = [node for node in (claim.given, claim.statement) if node]
    estimator = Estimator(runner, statements, audit.models, claim.tolerance)
    try:
        with located(claim.location):
            estimator.run(pair for node in statements for pair in estimated_terms(node, setting))
            holds, reason, findings = _judge(claim, claim.sampling, setting, estimator)
    except OutOfTime:
        progress = f"after {runner.done} of {runner.wanted} runs"
        return result(
            Verdict.UNDECIDED, f"The budget of {budget:g} s ran out {progress}. Raise --budget, or lower runs."
        )
    except Unsupported as error:
        return result(Verdict.UNDECIDED, f"{str(error)[:1].upper()}{str(error)[1:]}.")
    return result(
        VERDICTS[holds],
        reason,
        computed=[] if holds is None else _distinct([item for each in findings for item in each.computed]),
        side_conditions=_distinct([item for each in findings for item in each.side_conditions]),
        exhibits=[item for each in findings for item in each.exhibits] + _figures(claim, setting, estimator),
        statistics=statistics(setting, findings, claim.sampling.printed_runs),
    )


def statistics(setting: Setting, findings: list[Finding], printed_runs: int | None = None) -> Statistics:
    return Statistics(
        runs=setting.runs,
        seed=setting.seed,
        size=setting.size,
        time=float(setting.time),
        initial={state: number_text(density) for state, density in setting.initial.items()},
        printed_runs=printed_runs,
        estimates=_distinct([item for each in findings for item in each.estimates]),
    )


def _judge(
    claim: Claim, sampling: Sampling, setting: Setting, estimator: Estimator
) -> tuple[bool | None, str, list[Finding]]:
    findings: list[Finding] = []

    def atom(node: Node) -> bool | None:
        if isinstance(node, Compare):
            findings.append(compare(node, setting, estimator, sampling.printed_runs))
        else:
            assert isinstance(node, Term)
            findings.append(follows(node, setting, estimator))
        return findings[-1].holds

    if claim.given and not three_valued(claim.given, atom):
        reasons = " ".join(finding.reason for finding in findings)
        return None, f"The runs do not show that `given` holds. {reasons}", findings
    holds = three_valued(claim.statement, atom)
    # What settled the verdict comes first, and a part that was left open no longer matters once there is one.
    relevant = [finding for finding in findings if holds is None or finding.holds is not None]
    relevant.sort(key=lambda finding: finding.holds is not holds)
    return holds, " ".join(finding.reason for finding in relevant), findings


def _figures(claim: Claim, setting: Setting, estimator: Estimator) -> list[Exhibit]:
    """They take runs of their own, and are left out where the budget has no room for those."""
    assert claim.sampling is not None
    sampling, runner = claim.sampling, estimator.runner
    figures: list[Exhibit] = []
    try:
        if sampling.show and not setting.missing:
            figures += pictures.sample_run(setting, sampling.show, runner.deadline)
        if sampling.diagram:
            measures, fewer = measures_in(claim.statement), replace(setting, runs=sampling.diagram_runs)
            with suppress(Unsupported):
                figures += sweep(fewer, sampling.diagram, measures, estimator).pictures()
    except OutOfTime:
        figures.append(Note(title="Not shown", text="The budget left no time for the figures. Raise --budget."))
    return figures


def _reading(claim: Claim, setting: Setting) -> str:
    values = f", at {listed(claim.values)}" if claim.values else ""
    given = f"if {to_text(claim.given)}, then " if claim.given else ""
    return f"Over independent runs of the lattice {setting}{values}: {given}{to_text(claim.statement)}."


def _distinct(items: list[Any]) -> list[Any]:
    return [item for place, item in enumerate(items) if item not in items[:place]]
