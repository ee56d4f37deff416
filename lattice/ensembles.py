"""Many runs at once: on threads, since the kernels release the interpreter's lock, or on a cluster."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from dataclasses import dataclass

import numpy as np

from dynaudit.lattice import cluster
from dynaudit.lattice.journal import Journal
from dynaudit.lattice.runs import Counts, Deadline, Experiment, OutOfTime, simulate
from dynaudit.lattice.setups import memory_limit

Job = tuple[Experiment, int]
Keep = Callable[[Experiment, int, Counts], None]


@dataclass
class Runner:
    """Makes ensembles and remembers them. `workers` is one a core by default."""

    workers: int | None = None
    deadline: Deadline = Deadline()  # noqa: RUF009 - it is frozen
    journal: Journal | None = None
    progress: Callable[[int, int], None] = lambda done, total: None

    def __post_init__(self) -> None:
        self._runs: dict[Experiment, dict[int, Counts]] = {}
        self.done = self.wanted = self.resumed = 0

    def run(self, wanted: Mapping[Experiment, int]) -> None:
        """Make the runs numbered below each count, but for those that are known. Raises `OutOfTime`."""
        for experiment, runs in wanted.items():
            saved = self.journal.runs_of(experiment) if self.journal and experiment not in self._runs else {}
            known = self._runs.setdefault(experiment, saved)
            self.resumed += sum(run < runs for run in saved)
            self.wanted += runs - sum(run < runs for run in known)
        if self.done == self.wanted:
            return
        self.progress(self.done, self.wanted)
        jobs = ((item, run) for item, runs in wanted.items() for run in range(runs) if run not in self._runs[item])
        if client := cluster.current_client():
            cluster.run_jobs(client, jobs, self._keep, self.deadline)
        else:
            room = memory_limit() / 2 / max(experiment.setup.bytes for experiment in wanted)
            threads = min(self.workers or cores(), self.wanted - self.done, room)
            _run_on_threads(jobs, self._keep, self.deadline, max(1, int(threads)))

    def ensemble(self, experiment: Experiment, runs: int) -> Counts:
        """Counts by run, time and code."""
        self.run({experiment: runs})
        known = self._runs[experiment]
        return np.array([known[run] for run in range(runs)])

    def _keep(self, experiment: Experiment, run: int, counts: Counts) -> None:
        if self.journal:
            self.journal.add(experiment, run, counts)
        self._runs[experiment][run] = counts
        self.done += 1
        self.progress(self.done, self.wanted)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _run_on_threads(jobs: Iterable[Job], keep: Keep, deadline: Deadline, threads: int) -> None:
    """Each thread hands in a run the moment that it ends, so an interruption loses none."""
    queue: Iterator[Job] = iter(jobs)
    lock, stopped = threading.Lock(), threading.Event()

    def check() -> None:
        if stopped.is_set():
            raise OutOfTime
        deadline.check()

    def work() -> None:
        while True:
            with lock:
                job = next(queue, None)
            if job is None:
                return
            counts = simulate(*job, check)[0]
            with lock:
                keep(*job, counts)

    with ThreadPoolExecutor(threads) as pool:
        try:
            for future in wait([pool.submit(work) for _ in range(threads)], return_when=FIRST_EXCEPTION).done:
                future.result()
        finally:
            stopped.set()
