"""The options that `simulate`, `sweep` and `crosscheck` share, and their input and output."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from dynaudit.bundled import bundled_papers
from dynaudit.terminal import progress_bar

if TYPE_CHECKING:
    from dynaudit.audit.document import Audit
    from dynaudit.lattice.ensembles import Runner
    from dynaudit.lattice.journal import Journal

USUAL_SIZE = 64

File = Annotated[
    Path, typer.Argument(metavar="FILE", help="An audit or model file, or a bundled paper.", readable=False)
]
Model = Annotated[str | None, typer.Option(metavar="NAME", help="Which model or lattice, where there are several.")]
Claim = Annotated[str | None, typer.Option(metavar="ID", help="Take whatever is not given here from this claim.")]
Values = Annotated[
    list[str] | None, typer.Option(metavar="SET|NAME=VALUE", help="Parameter values. Repeatable; the last one wins.")
]
Initial = Annotated[list[str] | None, typer.Option(metavar="STATE=VALUE", help="The start. Repeatable.")]
Time = Annotated[str | None, typer.Option(metavar="T", help="Run until this time.")]
Size = Annotated[
    int | None, typer.Option(metavar="L", max=10**18, help=f"Sites along a side.  [default: {USUAL_SIZE}]")
]
Seed = Annotated[int | None, typer.Option(metavar="N", min=0, help="The same seed gives the same runs.  [default: 0]")]
Jobs = Annotated[
    int | None, typer.Option(metavar="N", min=1, max=4096, help="Runs made at once.  [default: one a core]")
]


def read(file: Path) -> Audit:
    from dynaudit.audit.reading import read_models

    return read_models(file if file.is_file() else bundled_papers().get(str(file), file))


@contextmanager
def running(jobs: int | None, scheduler: str | None, journal: Journal | None = None) -> Iterator[Runner]:
    from dynaudit.lattice.cluster import using_scheduler
    from dynaudit.lattice.ensembles import Runner

    with using_scheduler(scheduler), progress_bar(label="Running") as progress:
        yield Runner(jobs, journal=journal, progress=progress)


def csv_text(header: Sequence[str], rows: Sequence[Sequence[float | None]]) -> str:
    """A heading that a spreadsheet would take for a formula is put in brackets. A missing number is an empty cell."""
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(f"({name})" if name.startswith(("=", "+", "-", "@")) else name for name in header)
    writer.writerows(["" if value is None else f"{value:.12g}" for value in row] for row in rows)
    return stream.getvalue()
