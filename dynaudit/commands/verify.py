import re
from pathlib import Path
from typing import Annotated

import typer

from dynaudit.terminal import print_table, printable, tally


def command(
    file: Annotated[Path, typer.Argument(help="A results.json, or the folder that holds it.")],
    smtlib: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Export here the SMT-LIB queries on which proofs rest.")
    ] = None,
    ask_z3: Annotated[bool, typer.Option("--ask-z3", help="Put those queries to z3 again.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print the outcome as JSON.")] = False,
) -> None:
    """Replay the witnesses and proofs in saved results.

    Exits 1 if any is rejected.
    """
    import json
    from itertools import groupby

    from dynaudit.audit.verification import verify
    from dynaudit.reports.files import replace_files
    from dynaudit.reports.saved import read_results

    checks = verify(read_results(file), ask_z3=ask_z3)
    if as_json:
        rows = [{"audit": c.audit, "id": c.id, "status": c.status, "detail": c.detail} for c in checks]
        typer.echo(json.dumps({"format": 1, "claims": rows}, indent=2))
    else:
        for title, group in ((title, list(group)) for title, group in groupby(checks, lambda check: check.audit)):
            cells = [[check.id or "(the file)", check.status, check.detail] for check in group]
            print_table(
                title,
                ["Claim", "Status", "Detail"],
                cells,
                tally([check.status for check in group if check.id], "claim"),
            )
    if smtlib:
        # The claim's place keeps names distinct once its id has been made safe for a file name.
        queries = {
            smtlib / f"{place}-{re.sub(r'[^A-Za-z0-9]+', '-', check.id)[:60]}-{case}.smt2": query.encode()
            for place, check in enumerate(checks, 1)
            for case, query in enumerate(check.smtlib, 1)
        }
        replace_files(queries)
        note = f"Wrote {len(queries)} to {smtlib}; each must be unsat." if queries else "No proof rests on z3."
        typer.echo(printable(f"SMT-LIB queries: {note}"), err=as_json)
    if any(check.status == "rejected" for check in checks):
        raise typer.Exit(1)
