import os
from pathlib import Path
from typing import Annotated

import typer

from dynaudit import defaults, options
from dynaudit.symbolic.errors import InputError, Location
from dynaudit.terminal import printable


def command(
    source: options.Source,
    out: Annotated[Path, typer.Option(metavar="FILE", help="Where to write it; - prints it.")] = Path("audit.toml"),
    title: Annotated[str | None, typer.Option(metavar="TEXT", help="The audit's title.")] = None,
    model: options.Model = None,
    parameters: options.Parameters = None,
    values: options.Values = None,
    signed: options.Signed = False,
) -> None:
    """Write a commented audit file to start from."""
    from dynaudit.audit.analysis.study import surveyed
    from dynaudit.audit.analysis.template import template
    from dynaudit.audit.runner.schedule import Settings
    from dynaudit.checking import scheduled
    from dynaudit.reports.files import replace_files
    from dynaudit.sources import choose, read_source

    printed = str(out) == "-"
    if not printed and os.path.lexists(out):
        raise InputError("this file already exists", Location(str(out)), "Choose another name with --out.")
    audit = read_source(source, parameters)
    subject = choose(audit, model, values, signed=signed)
    with scheduled(Settings(defaults.ANALYSIS_BUDGET), 1, defaults.MEMORY, progress=False) as schedule:
        found, advice = surveyed(subject, schedule)
    content = template(subject, found, title or audit.title, advice).encode()
    if printed:
        typer.echo(content, nl=False)
    else:
        replace_files({out: content})
        typer.echo(printable(f"Wrote {out}. Add the paper's claims, then run: dynaudit check {out}"))
