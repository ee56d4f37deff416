"""Runs on a Dask cluster. Dask is imported only once a scheduler is named."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from itertools import groupby, islice
from typing import Any

from dynaudit.lattice.runs import METHOD, Counts, Deadline, Experiment, OutOfTime, simulate
from dynaudit.lattice.setups import RuleSetup
from dynaudit.symbolic.errors import InputError

CONNECTION_SECONDS = 5
WORKER_SECONDS = 60
"""How long a cluster may be without any worker before we give up."""
UPDATES_A_TASK = 1 << 22
"""Short runs travel together, up to about this much work, so that the scheduler is not the bottleneck."""
MOST_RUNS_A_TASK = 64
_POLL_SECONDS = 0.25

_client: ContextVar[Any] = ContextVar("client", default=None)


def current_client() -> Any:
    return _client.get()


@contextmanager
def using_scheduler(address: str | None) -> Iterator[None]:
    """Within this, ensembles run on the cluster at this address; with None, on this machine's threads."""
    if address is None:
        yield
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask", suggestion="Install the extra: dynaudit[cluster].") from None
    try:
        client = Client(address, timeout=CONNECTION_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError, TypeError) as error:
        remedy = "Start one with `dask scheduler`, and give its address, as in tcp://HOST:8786."
        raise InputError(f"no Dask scheduler answers at {address}: {error}", suggestion=remedy) from None
    token = _client.set(client)
    try:
        yield
    finally:
        _client.reset(token)
        client.close()


def without_workers() -> InputError:
    return InputError(f"the cluster has had no worker for {WORKER_SECONDS} s", None, "Start `dask worker`.")


def run_jobs(
    client: Any,
    jobs: Iterable[tuple[Experiment, int]],
    keep: Callable[[Experiment, int, Counts], None],
    deadline: Deadline,
) -> None:
    """Dask gives a lost worker's tasks to another, which makes the very same runs."""
    import distributed

    tasks, pending = _tasks(jobs), dict[Any, tuple[Experiment, list[int]]]()
    patience, census, threads = Deadline.after(WORKER_SECONDS), Deadline.after(0), 0
    try:
        while True:
            if census.left <= 0:
                threads, census = sum(client.nthreads().values()), Deadline.after(1)
                patience = Deadline.after(WORKER_SECONDS) if threads else patience
            if patience.left < 0:
                raise without_workers()
            for task in islice(tasks, max(0, 4 * threads + 4 - len(pending))):
                pending[client.submit(_work, METHOD, *task, deadline.left, pure=False)] = task
            if not pending:
                return
            deadline.check()
            with suppress(TimeoutError), client.as_current():
                distributed.wait(list(pending), _POLL_SECONDS, "FIRST_COMPLETED")
            finished = [future for future in pending if future.done()]
            for future, results in zip(finished, client.gather(finished), strict=True):
                experiment, runs = pending.pop(future)
                for run, counts in zip(runs, results, strict=True):
                    keep(experiment, run, counts)
    except (InputError, OutOfTime):
        raise
    except Exception as error:  # whatever went wrong on another machine
        remedy = "Every worker needs this version of dynaudit, and memory for one lattice a thread."
        raise InputError(f"the cluster failed: {type(error).__name__}: {error}", suggestion=remedy) from error
    finally:
        with suppress(Exception):
            client.cancel(list(pending))


def _tasks(jobs: Iterable[tuple[Experiment, int]]) -> Iterator[tuple[Experiment, list[int]]]:
    for experiment, group in groupby(jobs, key=lambda job: job[0]):
        setup, runs = experiment.setup, (run for _, run in group)
        pace = max((item.rate for item in setup.reactions), default=1.0) if isinstance(setup, RuleSetup) else 10.0
        together = min(MOST_RUNS_A_TASK, 1 + int(UPDATES_A_TASK / (1 + pace * setup.sites * experiment.times[-1])))
        while some := list(islice(runs, together)):
            yield experiment, some


def _work(method: int, experiment: Experiment, runs: list[int], seconds: float) -> list[Counts]:
    if method != METHOD:
        raise RuntimeError("a worker has another version of dynaudit, whose seeds give other runs")
    deadline = Deadline.after(seconds)
    return [simulate(experiment, run, deadline.check)[0] for run in runs]
