"""Checking audit files."""

from __future__ import annotations

import difflib
import math
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import accumulate
from pathlib import Path

from dynaudit import defaults
from dynaudit.audit.document import Audit
from dynaudit.audit.reading import read_audit
from dynaudit.audit.runner.pool import Pool
from dynaudit.audit.runner.schedule import Schedule, Settings, run
from dynaudit.bundled import FOLDER
from dynaudit.results import Results
from dynaudit.symbolic.errors import InputError
from dynaudit.terminal import progress_bar


def check(
    *paths: str | os.PathLike[str],
    only: str | Iterable[str] | None = None,
    budget: float = defaults.BUDGET,
    explain: bool = True,
    jobs: int | None = None,
    memory: float = defaults.MEMORY,
    scheduler: str | None = None,
    progress: bool = False,
) -> Results:
    """Check the claims in audit files. It writes nothing, and raises InputError on bad input.

    Args:
        only: The ids of the claims to check; a table's id selects all its rows.
        budget: Seconds for each claim.
        explain: Add derivations, figures and corrections to the verdicts.
        jobs: How many claims are checked at once; by default one a core.
        memory: Megabytes for each claim.
        scheduler: The address of a Dask scheduler, to run the claims and lattice ensembles on.
        progress: Show a bar on standard error, if that is a terminal.
    """
    if not paths:
        raise InputError("no audit file was given")
    with scheduled(Settings(budget, explain, scheduler), jobs, memory, progress) as schedule:
        audits = [_read(Path(path)) for path in paths]
        if only is not None:
            audits = _select(audits, [only] if isinstance(only, str) else list(only))
        return Results(**dict(run(audits, schedule)))


@contextmanager
def scheduled(settings: Settings, jobs: int | None, memory: float, progress: bool) -> Iterator[Schedule]:
    for name, value in {"budget": settings.budget, "memory": memory, "jobs": 1 if jobs is None else jobs}.items():
        if not 0 < value < math.inf:
            raise InputError(f"{name} must be a positive number, not {value:g}")
    with _pool(settings.scheduler, jobs, memory) as pool, progress_bar(progress) as advance:
        yield Schedule(pool, settings, advance)


@contextmanager
def _pool(scheduler: str | None, jobs: int | None, memory: float) -> Iterator[Pool]:
    if scheduler is None:
        with Pool(jobs, memory) as pool:
            yield pool
        return
    from dynaudit.audit.runner.remote import RemotePool
    from dynaudit.lattice.cluster import current_client, using_scheduler

    with using_scheduler(scheduler), RemotePool(current_client(), jobs, memory) as pool:
        yield pool


def _read(path: Path) -> Audit:
    audit = read_audit(path)
    return replace(audit, file=path.name) if path.parent == FOLDER else audit  # where we are installed is no news


def _select(audits: Sequence[Audit], ids: Sequence[str]) -> list[Audit]:
    def names(claim_id: str) -> set[str]:
        """Its own, and those of the tables that it is a row of."""
        return set(accumulate(claim_id.split("/"), "{}/{}".format))

    known = {name for audit in audits for claim in audit.claims for name in names(claim.id)}
    for wanted in ids:
        if wanted not in known:
            close = difflib.get_close_matches(wanted, sorted(known), 1)
            raise InputError(f"no claim has the id '{wanted}'", None, f"Did you mean '{close[0]}'?" if close else "")
    return [
        replace(audit, claims=tuple(claim for claim in audit.claims if names(claim.id).intersection(ids)))
        for audit in audits
    ]
