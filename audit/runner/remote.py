"""A pool whose tasks run on a Dask cluster, each still in a process of its own that can be ended."""

from __future__ import annotations

import threading
import time
from collections.abc import Iterator
from typing import Any

from dynaudit.audit.runner.pool import WATCH, Outcome, Pool, Task
from dynaudit.lattice import cluster
from dynaudit.symbolic.errors import InputError

_threads = threading.local()


def _run(task: Task, memory: float) -> Outcome:
    """On a Dask worker. Each of its threads keeps one process, so that the imports are paid for once."""
    if not hasattr(_threads, "pool"):
        _threads.pool = Pool(1)
    pool: Pool = _threads.pool
    pool.memory = memory
    pool.submit(task)
    try:
        ((_, outcome),) = pool.outcomes()
    except BaseException:
        pool.__exit__()  # its process is still marked as busy
        raise
    return outcome


class RemotePool(Pool):
    """Tasks that use the cluster themselves stay here: on it they would hold the threads that their runs wait for."""

    def __init__(self, client: Any, jobs: int | None, memory: float) -> None:
        super().__init__(jobs, memory)
        self._client = client
        self._futures: dict[Any, Task] = {}
        self._staffed = time.monotonic()

    def __exit__(self, *_: object) -> None:
        super().__exit__()
        self._client.cancel(list(self._futures))

    def submit(self, task: Task) -> None:
        if task.uses_cluster:
            super().submit(task)
        else:
            self._futures[self._client.submit(_run, task, self.memory, pure=False)] = task

    def outcomes(self) -> Iterator[tuple[Task, Outcome]]:
        while (busy := self._dispatch()) or self._futures:
            if busy:
                yield from self._poll()
            else:
                time.sleep(WATCH)
            self._require_workers()
            for future in [future for future in self._futures if future.done()]:
                yield self._futures.pop(future), _outcome(future)

    def _require_workers(self) -> None:
        waited = time.monotonic() - self._staffed
        if waited > 1 and self._client.nthreads():
            self._staffed = time.monotonic()
        elif waited > cluster.WORKER_SECONDS:
            raise cluster.without_workers()


def _outcome(future: Any) -> Outcome:
    try:
        outcome: Outcome = future.result()
    except InputError:
        raise
    except Exception as error:  # Dask has already given a lost worker's task to others
        return Outcome(None, 0.0, "crash", f"on the cluster: {type(error).__name__}: {error}")
    return outcome
