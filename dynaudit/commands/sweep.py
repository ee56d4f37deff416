from pathlib import Path
from typing import Annotated

import typer

from dynaudit import options
from dynaudit import simulation_options as shared
from dynaudit.symbolic.errors import InputError, Location, Unsupported
from dynaudit.terminal import printable

_RUNS = 20
_INTERRUPTED = 130


def command(
    file: shared.File,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=VALUES",
            help="A parameter, a starting density, size or time, and its values: 1,2,5 or FIRST:LAST:COUNT. "
            "Repeatable.  [default: the claim's diagram]",
        ),
    ] = None,
    measure: Annotated[
        list[str] | None,
        typer.Option(
            metavar="TERM",
            help='Such as "probability(A > 0)". Repeatable.  [default: the claim\'s terms, or each mean density]',
        ),
    ] = None,
    model: shared.Model = None,
    claim: shared.Claim = None,
    values: shared.Values = None,
    initial: shared.Initial = None,
    time: shared.Time = None,
    size: shared.Size = None,
    runs: Annotated[int | None, typer.Option(metavar="N", min=1, help=f"Runs a point.  [default: {_RUNS}]")] = None,
    seed: shared.Seed = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where runs, table and figures go.")] = Path(
        "dynaudit-sweep"
    ),
    image: Annotated[str, typer.Option("--format", metavar="png|pdf|svg", help="The figures' format.")] = "png",
    jobs: shared.Jobs = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Run a lattice over a grid of values, and give the estimates as CSV and as figures.

    Each run is saved as it ends. Give the same command again to resume, or one with more points or runs to extend.
    """
    from dynaudit.audit.lattices.estimation import Estimator
    from dynaudit.audit.lattices.scenario import plan_sweep, scenario
    from dynaudit.audit.lattices.settings import read_axis
    from dynaudit.audit.lattices.sweeps import sweep
    from dynaudit.lattice.journal import Journal
    from dynaudit.reports.figures import render
    from dynaudit.reports.files import replace_files

    if image not in ("png", "pdf", "svg"):
        raise InputError(f"{image!r} is not png, pdf or svg", Location("--format"))
    audit, axes = shared.read(file), tuple(read_axis(text) for text in vary or ())
    if time is None and any(axis.name == "time" for axis in axes) and not claim:
        time = "0"
    chosen = scenario(audit, model, claim, values or (), initial or (), time, lattices_only=True)
    setting = chosen.setting(size, runs, seed, (shared.USUAL_SIZE, _RUNS))
    axes, measures = plan_sweep(audit, chosen.claim, setting, axes, measure or ())
    with shared.running(jobs, scheduler, Journal(out / "runs.jsonl")) as runner:
        try:
            estimator = Estimator(runner, measures, audit.models, chosen.claim.tolerance if chosen.claim else None)
            result = sweep(setting, axes, measures, estimator)
        except Unsupported as error:
            raise InputError(str(error)) from None
        except KeyboardInterrupt:
            kept = f"{runner.resumed + runner.done} of {runner.resumed + runner.wanted} runs"
            typer.echo(printable(f"Stopped, with {kept} kept in {out}. The same command resumes."), err=True)
            raise typer.Exit(_INTERRUPTED) from None
    files = {out / "sweep.csv": shared.csv_text(*result.table()).encode()}
    for number, picture in enumerate(result.pictures(), 1):
        files[out / f"sweep-{number}.{image}"] = render(picture, [image], titled=True)[image]
    replace_files(files)
    typer.echo(f"Made {runner.done} runs, and reused {runner.resumed}.", err=True)
    typer.echo(printable("\n".join(map(str, files))))
