"""Analysing a model that comes with no claims."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from dynaudit import defaults
from dynaudit.audit.analysis.study import analyse
from dynaudit.audit.runner.schedule import Settings
from dynaudit.checking import scheduled
from dynaudit.results import Results
from dynaudit.sources import Source, Values, choose, read_source


def analyze(
    source: Source,
    *,
    model: str | None = None,
    parameters: str | None = None,
    values: Values | Sequence[Values] | None = None,
    free: str | Iterable[str] = (),
    signed: bool = False,
    budget: float = defaults.ANALYSIS_BUDGET,
    explain: bool = True,
    jobs: int | None = None,
    memory: float = defaults.MEMORY,
    progress: bool = False,
) -> Results:
    """Find a model's equilibria, when each exists and is stable, and its Hopf conditions.

    Each finding is a claim that has been proved, or a question that is marked undecided. A proved one's `reason`
    is the finding as a sentence.

    Args:
        source: A file's path, or equations such as "x' = r x (1 - x)".
        model: Which of a file's models.
        parameters: Names in typed equations that must not be read as products.
        values: A set's name or a mapping, or a list of them. Other parameters stay free.
        free: Parameters to keep free even though a set gives them values.
        signed: Include equilibria with negative states.
        budget: Seconds for each attempt at a finding. The rest are as for `check`.
    """
    audit = read_source(source, parameters)
    subject = choose(audit, model, values, free, signed)
    title = f"{audit.title}: model {subject.model.name}" if len(audit.models) > 1 else audit.title
    with scheduled(Settings(budget, explain), jobs, memory, progress) as schedule:
        return Results(**dict(analyse(subject, title, schedule, audit.source, audit.file)))
