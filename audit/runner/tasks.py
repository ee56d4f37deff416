"""What workers do for an audit. Each function is a `Task.function`.

They import the mathematics themselves, so that the process which hands them out need not load it.
"""

from collections.abc import Callable
from typing import Any

from dynaudit.audit.document import Audit, Claim
from dynaudit.audit.exhibits import Exhibit
from dynaudit.audit.results import ClaimResult

Interim = Callable[[Any], None]

_SHORT_BUDGET = 10.0  # seconds


def imports_for(audit: Audit, claim: Claim, budget: float) -> tuple[str, ...]:
    """What `verdict` needs. What it only may need is loaded ahead where a second would be felt in the budget."""
    modules = ["dynaudit.audit.deciding"]
    if claim.model in audit.lattices:
        modules += ["dynaudit.audit.lattices.deciding", "numba"]
    elif budget < _SHORT_BUDGET:
        modules += ["z3", "scipy.optimize", "dynaudit.numeric.integration"]
    return tuple(modules)


def verdict(interim: Interim, audit: Audit, claim: Claim, budget: float, scheduler: str | None) -> ClaimResult:
    from dynaudit.audit.deciding import decide

    if claim.model not in audit.lattices:
        return decide(audit, claim, budget, interim)
    from dynaudit.lattice.cluster import using_scheduler

    with using_scheduler(scheduler):
        return decide(audit, claim, budget, interim)


def correction(_: Interim, audit: Audit, claim: Claim, result: ClaimResult, budget: float) -> str:
    from dynaudit.audit.analysis.corrections import correct

    return correct(audit, claim, result, budget)


def explanation(interim: Interim, audit: Audit, claim: Claim, result: ClaimResult) -> list[Exhibit]:
    from dynaudit.audit.exposition import explain

    return explain(audit, claim, result, figures=True, interim=interim)


def description(interim: Interim, audit: Audit, name: str) -> list[Exhibit]:
    if name in audit.models:
        from dynaudit.audit.exposition import describe_model

        return describe_model(audit.models[name], lambda early: interim(early.exhibits)).exhibits
    from dynaudit.audit.lattices.description import describe

    return describe(audit.lattices[name])
