"""From audits to results: every verdict first, then what a report shows beside each."""

from __future__ import annotations

import platform
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from importlib.metadata import version
from typing import Any

from dynaudit.audit.document import Audit, Claim
from dynaudit.audit.exhibits import Exhibit, Note
from dynaudit.audit.results import AuditResult, ClaimResult, ModelResult, Results, Verdict
from dynaudit.audit.runner import tasks
from dynaudit.audit.runner.pool import Outcome, Pool, Task

OMITTED = "Not shown"
"""The title of the note that stands in for exhibits that could not be made."""

_EXHIBIT_SECONDS = 20.0  # whatever the claims' budget: a small one must not cost the report its derivations
_CORRECTION_SECONDS = 3.0  # of processor time; or a tenth of the budget, if that is more
_LIBRARIES = ("dynaudit", "sympy", "python-flint", "z3-solver", "mpmath", "numpy", "scipy", "numba")

Progress = Callable[[int, int], None]
"""Told how many tasks have ended, and how many there are."""


@dataclass(frozen=True)
class Settings:
    budget: float
    report: bool = False
    """Whether to add derivations, figures and corrections."""
    scheduler: str | None = None


class Schedule:
    """Hands tasks to a pool, and each outcome to the code that waits for it."""

    def __init__(self, pool: Pool, settings: Settings, progress: Progress | None = None) -> None:
        self.pool = pool
        self.settings = settings
        self._progress = progress or (lambda done, total: None)
        self._receivers: dict[Task, Callable[[Outcome], None]] = {}
        self._done = 0

    def submit(self, task: Task, receiver: Callable[[Outcome], None]) -> None:
        self._receivers[task] = receiver
        self.pool.submit(task)

    def decide(self, audit: Audit, claim: Claim, receiver: Callable[[ClaimResult], None]) -> None:
        budget, scheduler = self.settings.budget, self.settings.scheduler
        imports, simulates = tasks.imports_for(audit, claim, budget), claim.model in audit.lattices
        task = Task(tasks.verdict, audit, (claim, budget, scheduler), budget, imports, uses_cluster=simulates)
        self.submit(task, lambda outcome: receiver(self._result(claim, outcome)))

    def finish(self) -> None:
        """Run until nothing is left, counting what receivers submit on the way."""
        self._progress(self._done, self._done + len(self._receivers))
        for task, outcome in self.pool.outcomes():
            self._receivers.pop(task)(outcome)
            self._done += 1
            self._progress(self._done, self._done + len(self._receivers))

    def exhibits(self, outcome: Outcome) -> list[Exhibit]:
        if outcome.failure is None:
            return list(outcome.value)
        cause = "It took too long." if outcome.failure == "time" else self._cause(outcome)
        return [*(outcome.value or ()), Note(title=OMITTED, text=f"Some of the explanation is left out. {cause}")]

    def _result(self, claim: Claim, outcome: Outcome) -> ClaimResult:
        result: ClaimResult | None = outcome.value
        # An error may be a failed replay of the very witness that the interim result holds.
        if result is None or outcome.failure == "error":
            from dynaudit.audit.deciding import undecided

            result = undecided(claim, self._cause(outcome))
        return result.model_copy(update={"seconds": round(outcome.seconds, 3)})

    def _cause(self, outcome: Outcome) -> str:
        if outcome.failure == "time":
            return f"The budget of {self.settings.budget:g} s ran out. Raise --budget, or fix some parameters' values."
        if outcome.failure == "memory":
            return f"It needed more than {self.pool.memory:g} MB. Raise --memory, or fix some parameters' values."
        if outcome.failure == "crash":
            return f"Its process ended unexpectedly ({outcome.detail}). Run it again with --verbose."
        return f"An internal error stopped it ({outcome.detail}). Please report it, with the output of --verbose."


class Tally:
    """One audit's results, as they come in."""

    def __init__(self, audit: Audit, schedule: Schedule) -> None:
        self.audit = audit
        self.schedule = schedule
        self.shared = for_workers(audit)
        self.claims: dict[str, ClaimResult] = {}
        self.models = {name: ModelResult(name=name) for name in (*audit.models, *audit.lattices)}

    def decide(self) -> None:
        for claim in self.audit.claims:
            self.schedule.decide(self.shared, claim, partial(self.record, claim))

    def describe(self) -> None:
        def store(name: str, outcome: Outcome) -> None:
            self.models[name] = ModelResult(name=name, exhibits=self.schedule.exhibits(outcome))

        for name in self.models if self.schedule.settings.report else ():
            self.schedule.submit(Task(tasks.description, self.shared, (name,), _EXHIBIT_SECONDS), partial(store, name))

    def record(self, claim: Claim, result: ClaimResult) -> None:
        """Keep a verdict, and ask for what the report shows beside it."""
        self.claims[claim.id] = result
        if not self.schedule.settings.report:
            return
        if result.verdict is Verdict.REFUTED:
            seconds = max(_CORRECTION_SECONDS, self.schedule.settings.budget / 10)
            imports = ("dynaudit.audit.analysis.corrections",)
            task = Task(tasks.correction, self.shared, (claim, result, seconds), 10 * seconds, imports, work=seconds)
            self.schedule.submit(task, partial(self._corrected, claim))
        else:
            self._explain(claim)

    def _corrected(self, claim: Claim, outcome: Outcome) -> None:
        self._amend(claim, correction=outcome.value or "")
        if outcome.failure in ("error", "crash"):
            self._add_exhibits(claim, outcome)
        self._explain(claim)

    def _explain(self, claim: Claim) -> None:
        task = Task(tasks.explanation, self.shared, (claim, self.claims[claim.id]), _EXHIBIT_SECONDS)
        self.schedule.submit(task, partial(self._add_exhibits, claim))

    def _add_exhibits(self, claim: Claim, outcome: Outcome) -> None:
        self._amend(claim, exhibits=[*self.claims[claim.id].exhibits, *self.schedule.exhibits(outcome)])

    def _amend(self, claim: Claim, **fields: Any) -> None:
        self.claims[claim.id] = self.claims[claim.id].model_copy(update=fields)

    def result(self) -> AuditResult:
        audit, models = self.audit, list(self.models.values())
        claims = [self.claims[claim.id] for claim in audit.claims]
        if audit.lattices:
            from dynaudit.audit.lattices.description import compare_readings

            models += compare_readings(audit, claims)
        return AuditResult(
            title=audit.title,
            claims=claims,
            models=models,
            source=audit.source,
            file=audit.file,
            sha256=audit.sha256,
            input=audit.text,
            imported=dict(audit.imported),
        )


def for_workers(audit: Audit) -> Audit:
    """The audit without what grows with the number of claims."""
    return replace(audit, claims=(), text="", imported={})


def versions() -> dict[str, str]:
    return {name: version(name) for name in _LIBRARIES} | {"python": platform.python_version()}


def gather(tallies: Sequence[Tally], settings: Settings) -> Results:
    return Results(audits=[tally.result() for tally in tallies], versions=versions(), budget=settings.budget)


def run(audits: Sequence[Audit], schedule: Schedule) -> Results:
    tallies = [Tally(audit, schedule) for audit in audits]
    for tally in tallies:
        tally.decide()
    for tally in tallies:
        tally.describe()
    schedule.finish()
    return gather(tallies, schedule.settings)
