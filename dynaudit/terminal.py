"""Tables and progress bars. Users' text is never read as markup, and cannot steer the terminal."""

from __future__ import annotations

import re
import sys
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

import typer

if TYPE_CHECKING:
    from rich.text import Text

    from dynaudit.audit.results import AuditResult, ClaimResult, Witness

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_LONG_DECIMAL = re.compile(r"(\.0*\d{8})\d{8,}")
_STYLES = {
    "proved": "green",
    "supported": "cyan",
    "refuted": "bold red",
    "contradicted": "red",
    "vacuous": "magenta",
    "undecided": "yellow",
    "rejected": "bold red",
}
_PIPED_WIDTH = 120


def printable(text: str) -> str:
    return _CONTROL.sub(lambda match: repr(match[0])[1:-1], text)


def _text(text: str, style: str = "") -> Text:
    from rich.text import Text

    return Text(printable(text), style)


def print_table(title: str, header: Sequence[str], rows: Sequence[Sequence[str]], summary: str = "") -> None:
    """The last column wraps. A cell that starts with a verdict takes its colour."""
    from rich import box
    from rich.console import Console
    from rich.table import Table

    console = Console(highlight=False)
    if not console.is_terminal:
        console.width = max(console.width, _PIPED_WIDTH)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for name in header[:-1]:
        table.add_column(name, overflow="fold", max_width=console.width // 3)
    table.add_column(header[-1], overflow="fold")
    for row in rows:
        table.add_row(*(_text(cell, _STYLES.get(cell.removesuffix(" (marginal)"), "")) for cell in row))
    with console.capture() as capture:
        console.print(*([_text(title, "bold"), "\n"] if title else []), table, sep="")
        if summary:
            console.print(_text(f"\n{summary}\n"))
    typer.echo(re.sub(" +\n", "\n", capture.get()), nl=False, color=True)


def tally(words: Sequence[str], noun: str) -> str:
    """Such as "3 claims: 2 proved, 1 refuted"."""
    counts = ", ".join(f"{count} {word}" for word, count in Counter(words).most_common())
    return f"1 {noun}: {counts}" if len(words) == 1 else f"{len(words)} {noun}s: {counts}".removesuffix(": ")


def _short(value: str) -> str:
    return _LONG_DECIMAL.sub(r"\1...", value)


def witness_text(witness: Witness) -> str:
    def listed(values: dict[str, str]) -> str:
        return ", ".join(f"{name} = {_short(value)}" for name, value in values.items())

    points = [*witness.equilibria.items()]
    points += [(name, point) for name, members in witness.members.items() for point in members]
    shown = dict.fromkeys(f"{name}: {listed(point)}" for name, point in points)
    return "; ".join(filter(None, [listed(witness.parameters | witness.functions | witness.states), *shown]))


def _finding(claim: ClaimResult) -> str:
    lines = [
        f"{item.label} = {_short(item.value)}" + (f", printed as {item.printed}" if item.printed else "")
        for item in claim.computed
    ]
    if claim.witness and not lines and (where := witness_text(claim.witness)):
        lines.append(f"at {where}")
    lines = lines or [(claim.method if claim.verdict == "proved" else claim.reason) or claim.method]
    return "\n".join([*lines, f"true instead: {claim.correction}"] if claim.correction else lines)


def print_audit(audit: AuditResult) -> None:
    rows = [[claim.id, claim.verdict + " (marginal)" * claim.marginal, _finding(claim)] for claim in audit.claims]
    print_table(audit.title, ["Claim", "Verdict", "Finding"], rows, tally([c.verdict for c in audit.claims], "claim"))


@contextmanager
def progress_bar(wanted: bool = True, label: str = "Checking") -> Iterator[Callable[[int, int], None]]:
    """A bar on standard error, where that is a terminal."""
    if not (wanted and sys.stderr.isatty()):
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

    columns = (label, BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
