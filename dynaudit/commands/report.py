from pathlib import Path
from typing import Annotated

import typer

from dynaudit.terminal import printable


def command(
    results: Annotated[Path, typer.Argument(metavar="RESULTS.json", help="Saved results.", readable=False)],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where the report goes.  [default: beside the results]")
    ] = None,
    formats: Annotated[
        list[str] | None,
        typer.Option(
            "--format", metavar="NAME", help="html, latex, markdown, junit or json. Repeatable.  [default: all]"
        ),
    ] = None,
    templates: Annotated[
        Path | None, typer.Option(metavar="DIR", help="A folder of templates that stand in for the built-in ones.")
    ] = None,
) -> None:
    """Draw the reports again from saved results, without checking anything again."""
    from dynaudit.reports.saved import read_results
    from dynaudit.reports.writing import FORMATS, write_reports

    saved = read_results(results)
    beside = results if results.is_dir() else results.parent
    folder = out or beside
    names = [name.strip() for text in formats or () for name in text.split(",")]
    # The results are not written over themselves, which would drop any key that a later release added.
    names = names or [name for name in FORMATS if name != "json" or folder.resolve() != beside.resolve()]
    for path in write_reports(saved, folder, names, templates):
        if path.suffix != ".pdf":
            typer.echo(printable(str(path)))
