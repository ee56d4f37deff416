from pathlib import Path
from typing import Annotated

import typer

from dynaudit import defaults, options
from dynaudit.commands import check
from dynaudit.symbolic.errors import InputError, Location
from dynaudit.terminal import print_table, printable


def _select(names: list[str]) -> list[Path]:
    from dynaudit.bundled import bundled_papers

    known = bundled_papers()
    for name in names:
        if name not in known:
            raise InputError(f"no bundled paper is called '{name}'", None, f"Choose from: {', '.join(known)}.")
    return [known[name] for name in dict.fromkeys(names or known)]


def _copy(paths: list[Path], folder: Path) -> None:
    from dynaudit.reports.files import replace_files

    copies = {folder / path.name: path.read_bytes() for path in paths}
    for path, content in copies.items():
        if path.is_file() and path.read_bytes() != content:
            raise InputError("a different file is already here", Location(str(path)), "Move it, or copy elsewhere.")
    replace_files(copies)
    typer.echo(printable("\n".join(map(str, copies))))


def command(
    names: Annotated[list[str] | None, typer.Argument(metavar="NAME", help="Which papers.  [default: all]")] = None,
    listing: Annotated[bool, typer.Option("--list", help="List them instead.")] = False,
    copy: Annotated[Path | None, typer.Option(metavar="DIR", help="Copy their files here instead.")] = None,
    as_json: options.Json = False,
    out: options.Out = None,
    only: options.Only = None,
    budget: options.Budget = defaults.BUDGET,
    strict: options.Strict = False,
    jobs: options.Jobs = None,
    memory: options.Memory = defaults.MEMORY,
    scheduler: options.Scheduler = None,
    verbose: options.Verbose = False,
) -> None:
    """Audit the bundled papers, or copy them as templates."""
    paths = _select(names or [])
    if listing:
        import tomllib

        rows = [[path.stem, tomllib.loads(path.read_text(encoding="utf-8"))["title"]] for path in paths]
        print_table("", ["Name", "Title"], rows)
    if copy:
        _copy(paths, copy)
    if not (listing or copy):
        check.command(paths, as_json, out, only, budget, strict, jobs, memory, scheduler)
