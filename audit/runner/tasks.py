"""What workers do for an audit. Each function is a `Task.function`."""

from collections.abc import Callable
from typing import Any

from dynaudit.audit.deciding import decide
from dynaudit.audit.document import Audit, Claim
from dynaudit.audit.exhibits import Exhibit
from dynaudit.audit.results import ClaimResult

Interim = Callable[[Any], None]


def verdict(interim: Interim, audit: Audit, claim: Claim, budget: float, scheduler: str | None) -> ClaimResult:
    return decide(audit, claim, budget, interim)


def explanation(_: Interim, audit: Audit, claim: Claim, result: ClaimResult, figures: bool) -> list[Exhibit]:
    from dynaudit.audit.exposition import explain

    return list(explain(audit, claim, result, figures=figures))


def description(_: Interim, audit: Audit, name: str) -> list[Exhibit]:
    if name in audit.models:
        from dynaudit.audit.exposition import describe_model

        return list(describe_model(audit.models[name]))
    from dynaudit.audit.lattices import describe

    return list(describe(audit.lattices[name]))
