from pathlib import Path
from typing import Annotated

import typer

from dynaudit import options
from dynaudit import simulation_options as shared
from dynaudit.symbolic.errors import InputError, Location
from dynaudit.terminal import printable

_SNAPSHOT_SIDE = 512


def command(
    file: shared.File,
    model: shared.Model = None,
    claim: shared.Claim = None,
    values: shared.Values = None,
    initial: shared.Initial = None,
    time: shared.Time = None,
    points: Annotated[int, typer.Option(metavar="N", min=2, max=10**6, help="Rows, evenly spaced in time.")] = 201,
    size: shared.Size = None,
    runs: Annotated[int, typer.Option(metavar="N", min=1, help="Average so many runs of a lattice.")] = 1,
    seed: shared.Seed = None,
    out: Annotated[Path | None, typer.Option(metavar="CSV", help="Write here.  [default: standard output]")] = None,
    figure: Annotated[Path | None, typer.Option(metavar="IMAGE", help="Draw the series: .png, .pdf or .svg.")] = None,
    snapshot: Annotated[Path | None, typer.Option(metavar="IMAGE", help="Draw the first run's last state.")] = None,
    jobs: shared.Jobs = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Give the time series of a lattice or of differential equations, as CSV and as a figure."""
    from dynaudit.audit.lattices import pictures, series
    from dynaudit.audit.lattices.scenario import require_runnable, scenario
    from dynaudit.lattice.runs import simulate
    from dynaudit.reports.files import replace_files
    from dynaudit.symbolic.model import Model

    if figure or snapshot:
        from dynaudit.reports.figures import figure_format, save_figure

        for path in filter(None, (figure, snapshot)):
            figure_format(path)
    for path in filter(None, (out, figure, snapshot)):
        if path.resolve() == file.resolve():
            raise InputError(
                "this is the audit file itself", Location(str(path)), "Choose another name for the output."
            )
        options.require_writable(path.parent)
    chosen = scenario(shared.read(file), model, claim, values or (), initial or (), time)
    if isinstance(chosen.subject, Model):
        if snapshot or runs > 1 or (size, seed, scheduler) != (None, None, None):
            cause = f"{chosen.subject.name} is a system of equations"
            raise InputError(cause, None, "--size, --runs, --seed, --snapshot and --scheduler apply only to lattices.")
        result = series.model_series(chosen.subject, chosen, points)
    else:
        setting = chosen.setting(size, runs, seed, (shared.USUAL_SIZE, runs))
        require_runnable(setting)
        if snapshot and not pictures.has_places(setting.lattice):
            raise InputError("the sites of a well-mixed lattice have no places, so there is no snapshot")
        with shared.running(jobs, scheduler) as runner:
            result = series.lattice_series(setting, points, runner)
    text = shared.csv_text(*result.table())
    if out:
        replace_files({out: text.encode()})
    else:
        typer.echo(text, nl=False)
    if figure:
        save_figure(result.plot(), figure)
    if snapshot:
        cells = simulate(series.series_experiment(setting, points), 0)[1]
        save_figure(pictures.snapshot(setting, cells, _SNAPSHOT_SIDE), snapshot)
    if result.warning:
        typer.echo(printable(f"warning: {result.warning}"), err=True)
