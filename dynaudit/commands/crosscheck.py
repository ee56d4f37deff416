from pathlib import Path
from typing import Annotated

import typer

from dynaudit import options
from dynaudit import simulation_options as shared
from dynaudit.symbolic.errors import Location
from dynaudit.terminal import print_table

_SITES, _RUNS = 1 << 16, 60
_FOLDER = Path("dynaudit-crosscheck")


def command(
    file: shared.File,
    model: shared.Model = None,
    claim: shared.Claim = None,
    equations: Annotated[
        str | None, typer.Option(metavar="NAME", help="The model to check.  [default: the mean field of the rules]")
    ] = None,
    values: shared.Values = None,
    initial: shared.Initial = None,
    time: shared.Time = None,
    size: Annotated[
        int | None, typer.Option(metavar="L", max=10**18, help=f"The largest side.  [default: about {_SITES} sites]")
    ] = None,
    runs: Annotated[int | None, typer.Option(metavar="N", min=2, help=f"Runs a size.  [default: {_RUNS}]")] = None,
    seed: shared.Seed = None,
    as_json: options.Json = False,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help=f"Where the report goes.  [default: {_FOLDER}]")
    ] = None,
    jobs: shared.Jobs = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Set a lattice's simulation against its mean-field equations.

    Well mixed, the error must fall as N^(-1/2) with the number of sites; exits 1 unless the runs support that. With
    local neighbours it also measures how far the mean field and the pair approximation are from the lattice.
    """
    from dynaudit.audit.lattices.crosscheck import crosscheck
    from dynaudit.audit.lattices.description import describe
    from dynaudit.audit.lattices.scenario import require_runnable, scenario
    from dynaudit.audit.results import AuditResult, ModelResult
    from dynaudit.audit.runner.schedule import versions
    from dynaudit.results import Results
    from dynaudit.symbolic.notation import require_name

    audit = shared.read(file)
    compared = (
        audit.models[require_name(equations, audit.models, "model", Location("--equations"))] if equations else None
    )
    chosen = scenario(audit, model, claim, values or (), initial or (), time, lattices_only=True, compared=compared)
    side = round(_SITES ** (1 / getattr(chosen.subject, "dimension", 2)))
    setting = chosen.setting(size, runs, seed, (side, _RUNS))
    require_runnable(setting)

    def compute(reported: bool) -> Results:
        with shared.running(jobs, scheduler) as runner:
            result = crosscheck(setting, compared, runner)
        lattice = ModelResult(name=setting.lattice.name, exhibits=describe(setting.lattice) if reported else [])
        title = f"Cross-check of the lattice {lattice.name}"
        whole = AuditResult(title=title, claims=[result], models=[lattice], file=audit.file, sha256=audit.sha256)
        whole = whole.model_copy(update={"input": audit.text, "imported": dict(audit.imported)})
        return Results(audits=[whole], versions=versions())

    def show(whole: AuditResult) -> None:
        (result,) = whole.claims
        rows = [[item.label, item.value] for item in result.computed]
        print_table(result.text, ["Quantity", "Value"], rows, f"{result.verdict}: {result.reason}")

    options.deliver(compute, as_json, out or (None if as_json else _FOLDER), strict=True, show=show)
