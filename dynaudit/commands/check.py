from pathlib import Path
from typing import Annotated

import typer

from dynaudit import defaults, options


def command(
    files: Annotated[list[Path], typer.Argument(metavar="FILE", help="Audit files.", readable=False)],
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
    """Check the claims in audit files, and write a report.

    Exits 0 when the audit ran, whatever the verdicts, and 2 on bad input.
    """
    from dynaudit.checking import check

    options.deliver(
        lambda explain: check(
            *files,
            only=only,
            budget=budget,
            explain=explain,
            jobs=jobs,
            memory=memory,
            scheduler=scheduler,
            progress=True,
        ),
        as_json,
        out,
        strict,
    )
