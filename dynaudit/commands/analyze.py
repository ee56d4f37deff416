from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

from dynaudit import defaults, options
from dynaudit.terminal import print_table, tally, witness_text

if TYPE_CHECKING:
    from dynaudit.audit.results import AuditResult, ClaimResult


def _finding(claim: ClaimResult) -> str:
    text = (claim.reason if claim.verdict == "proved" else claim.text) + " (*)" * bool(claim.side_conditions)
    if claim.instance and claim.id.endswith("-count") and claim.instance.parameters.keys() <= claim.values.keys():
        return f"{text} {witness_text(claim.instance.model_copy(update={'parameters': {}}))}"
    return text


def _show(audit: AuditResult) -> None:
    from dynaudit.audit.analysis.study import CONSERVED
    from dynaudit.audit.exhibits import Note

    rows = [[claim.id, claim.verdict, _finding(claim)] for claim in audit.claims]
    notes = [x.text for model in audit.models for x in model.exhibits if isinstance(x, Note) and x.title == CONSERVED]
    if provisos := dict.fromkeys(condition for claim in audit.claims for condition in claim.side_conditions):
        notes.append(f"(*) Only where its formulas are defined, which takes one or more of: {'; '.join(provisos)}.")
    summary = "\n\n".join([*notes, tally([claim.verdict for claim in audit.claims], "finding")])
    print_table(audit.title, ["Topic", "Verdict", "Finding"], rows, summary)


def command(
    source: options.Source,
    model: options.Model = None,
    parameters: options.Parameters = None,
    values: options.Values = None,
    free: options.Free = None,
    signed: options.Signed = False,
    as_json: options.Json = False,
    out: options.Out = None,
    budget: Annotated[float, typer.Option(metavar="SECONDS", help="Time for each attempt.")] = defaults.ANALYSIS_BUDGET,
    jobs: options.Jobs = None,
    memory: options.Memory = defaults.MEMORY,
    verbose: options.Verbose = False,
) -> None:
    """Find equilibria, their stability and Hopf conditions.

    It needs no claims. A finding is shown as fact only once it is proved.
    """
    from dynaudit.analysing import analyze

    options.deliver(
        lambda explain: analyze(
            source,
            model=model,
            parameters=parameters,
            values=values,
            free=free or (),
            signed=signed,
            budget=budget,
            explain=explain,
            jobs=jobs,
            memory=memory,
            progress=True,
        ),
        as_json,
        out,
        show=_show,
    )
