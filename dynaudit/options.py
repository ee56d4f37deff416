"""The options that the auditing commands share, and what those commands do with their results."""

from __future__ import annotations

import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from dynaudit.defaults import REPORT_FOLDER
from dynaudit.symbolic.errors import InputError, Location
from dynaudit.terminal import print_audit, printable

if TYPE_CHECKING:
    from dynaudit.audit.results import AuditResult
    from dynaudit.results import Results


def _log_faults(wanted: bool) -> None:
    if wanted:
        import logging

        logging.basicConfig(format="%(message)s")
        logging.getLogger("dynaudit").setLevel(logging.DEBUG)


Json = Annotated[bool, typer.Option("--json", help="Print the results as JSON, and write no file unless --out asks.")]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help=f"Where the report goes.  [default: {REPORT_FOLDER}]")]
Only = Annotated[list[str] | None, typer.Option(metavar="ID", help="Check only this claim, with its rows. Repeatable.")]
Budget = Annotated[float, typer.Option(metavar="SECONDS", help="Time for each claim.")]
Strict = Annotated[bool, typer.Option("--strict", help="Exit 1 unless every claim is proved or supported.")]
Jobs = Annotated[int | None, typer.Option(metavar="N", help="Claims checked at once.  [default: one a core]")]
Memory = Annotated[int, typer.Option(metavar="MB", help="Memory for each claim.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run the work on this Dask scheduler.")]
Verbose = Annotated[
    bool, typer.Option("--verbose", callback=_log_faults, help="Print the traceback of any internal error.")
]
Source = Annotated[
    list[str],
    typer.Argument(help='An audit, SBML, Antimony or XPPAUT file; or equations, each like "x\' = r x (1 - x)".'),
]
Model = Annotated[str | None, typer.Option(metavar="NAME", help="Which of a file's models.")]
Parameters = Annotated[str | None, typer.Option(metavar="NAMES", help="Typed names that are not products of letters.")]
Values = Annotated[
    list[str] | None, typer.Option(metavar="SET", help="A set's name, or values like a=1/2,b=3. Repeatable.")
]
Free = Annotated[list[str] | None, typer.Option(metavar="NAMES", help="Parameters to keep free despite their values.")]
Signed = Annotated[bool, typer.Option("--signed", help="Include equilibria with negative states.")]


def require_writable(folder: Path) -> None:
    """Fail now, rather than after the claims have been checked."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
        cause = f"cannot write here: {nearest} is not a writable folder"
        raise InputError(cause, Location(str(folder)), "Choose another folder with --out.")


def deliver(
    compute: Callable[[bool], Results],
    as_json: bool,
    out: Path | None,
    strict: bool = False,
    show: Callable[[AuditResult], None] = print_audit,
) -> None:
    """Print and write what `compute` returns. It is told whether a report is wanted."""
    folder = out or (None if as_json else Path(REPORT_FOLDER))
    if folder:
        require_writable(folder)
    results = compute(folder is not None)
    if as_json:
        typer.echo(results.model_dump_json(indent=2).encode())
    else:
        for audit in results.audits:
            if audit.claims or not results.claims:
                show(audit)
    if folder:
        typer.echo(printable(f"Report: {results.write(folder)}"), err=as_json)
    if strict and not results.all_hold:
        raise typer.Exit(1)
