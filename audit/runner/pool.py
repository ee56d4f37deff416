"""Worker processes, and the time and memory limits on each task.

FLINT, z3 and much of SymPy cannot be interrupted, so a task that overruns is ended with its process. Workers are fresh
interpreters, not forks or `multiprocessing` children: those need a `__main__` guard and misbehave in notebooks.
"""

from __future__ import annotations

import logging
import math
import os
import pickle
import queue
import subprocess
import sys
import tempfile
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import IO, Any, Literal, cast

import psutil

from dynaudit.audit.runner.worker import messages, send
from dynaudit.symbolic.errors import InputError

_GRACE = 0.5  # seconds past its budget, for a task that watches the clock itself to hand in its answer
_START_UP = 120.0  # seconds for imports, which no budget pays for
WATCH = 0.1  # seconds between looks at clocks and memory
_MEGABYTE = 1e6
_ENVIRONMENT = {"PYTHONHASHSEED": "0", "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}
_BOOT = "import sys; sys.path[:] = sys.argv[1:]; from dynaudit.audit.runner.worker import main; main()"

_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Task:
    """A call of `function(interim, shared, *arguments)`, which may hand early values to `interim`.

    A worker is sent `shared` only when it is not the one that it already has.
    """

    function: Callable[..., Any]
    shared: object
    arguments: tuple[Any, ...]
    budget: float
    imports: tuple[str, ...] = ()
    """Modules to load before the clock starts, besides the function's own."""
    work: float = math.inf
    """A second limit, in seconds of processor time, which a busy machine does not use up any sooner."""
    uses_cluster: bool = False


@dataclass(frozen=True)
class Outcome:
    """`value` is the task's result or, after a failure, its last interim value, if any."""

    value: Any
    seconds: float
    failure: Literal["time", "memory", "crash", "error"] | None = None
    detail: str = ""


_Inbox = queue.SimpleQueue[tuple["_Worker", bytes | None]]


class _Worker:
    def __init__(self, inbox: _Inbox) -> None:
        self.errors = tempfile.TemporaryFile()  # noqa: SIM115 (closed by `end`)
        # The empty entry of sys.path would let a file beside the user's audit stand in for a library.
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", _BOOT, *filter(None, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self.errors,
            env=os.environ | _ENVIRONMENT,
        )
        self.handle = psutil.Process(self.process.pid)
        self.requests = cast(IO[bytes], self.process.stdin)
        self.shared: object = None
        self.task: Task | None = None
        self.interim: Any = None
        self.started = self.deadline = self.work_limit = 0.0
        threading.Thread(target=self._listen, args=(inbox,), daemon=True).start()

    def _listen(self, inbox: _Inbox) -> None:
        with cast(IO[bytes], self.process.stdout) as stream:
            for message in messages(stream):
                inbox.put((self, message))
        inbox.put((self, None))

    def begin(self, task: Task) -> None:
        self.task, self.interim = task, None
        self.start_clock(_START_UP)
        with suppress(OSError):  # a dead worker is reported by `_listen`
            if task.shared is not self.shared:
                self.shared = task.shared
                send(self.requests, "shared", task.shared)
            send(self.requests, "task", (task.function, task.arguments, task.imports))

    def start_clock(self, seconds: float, work: float = math.inf) -> None:
        self.started = time.monotonic()
        self.deadline, self.work_limit = self.started + seconds, self._work() + work

    def _work(self) -> float:
        try:
            return float(sum(self.handle.cpu_times()[:2]))
        except psutil.Error:
            return 0.0

    def is_overdue(self) -> bool:
        return time.monotonic() > self.deadline or self._work() > self.work_limit

    def megabytes(self) -> float:
        try:
            return float(self.handle.memory_info().rss / _MEGABYTE)
        except psutil.Error:
            return 0.0

    def last_words(self) -> str:
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(1)
        self.errors.seek(0)
        text = self.errors.read().decode(errors="replace").strip()
        _log.debug("%s", text)
        code = self.process.returncode or 0
        status = f"signal {-code}" if code < 0 else f"exit status {code}"
        return f"{status}: {text.splitlines()[-1]}" if text else status

    def end(self) -> None:
        with suppress(psutil.Error):
            for child in self.handle.children(recursive=True):
                child.kill()
        self.process.kill()
        self.process.wait()
        self.errors.close()
        with suppress(OSError):
            self.requests.close()


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Pool:
    """Use it in a `with` block, from one thread: leaving the block ends every worker.

    `memory` is the megabytes that one task may hold.
    """

    def __init__(self, jobs: int | None = None, memory: float = math.inf) -> None:
        self.jobs = jobs or usable_cores()
        self.memory = memory
        self._waiting: deque[Task] = deque()
        self._workers: list[_Worker] = []
        self._inbox: _Inbox = queue.SimpleQueue()

    def __enter__(self) -> Pool:
        return self

    def __exit__(self, *_: object) -> None:
        for worker in self._workers:
            worker.process.kill()  # all at once, so that a second Ctrl-C strands none
        while self._workers:
            self._workers.pop().end()

    def submit(self, task: Task) -> None:
        """Tasks start in the order given. More may be submitted while `outcomes` runs."""
        self._waiting.append(task)

    def outcomes(self) -> Iterator[tuple[Task, Outcome]]:
        """Each task as it ends. An InputError in a task is raised here."""
        while self._dispatch():
            yield from self._poll()

    def _poll(self) -> Iterator[tuple[Task, Outcome]]:
        with suppress(queue.Empty):
            yield from self._receive(*self._inbox.get(timeout=WATCH))
        if self._inbox.empty():  # an answer that is waiting came in time
            yield from self._enforce_limits()

    def _dispatch(self) -> bool:
        while self._waiting:
            worker = next((worker for worker in self._workers if worker.task is None), None)
            if worker is None:
                if len(self._workers) >= self.jobs:
                    break
                self._workers.append(worker := _Worker(self._inbox))
            worker.begin(self._waiting.popleft())
        return any(worker.task for worker in self._workers)

    def _receive(self, worker: _Worker, message: bytes | None) -> Iterator[tuple[Task, Outcome]]:
        if worker not in self._workers:
            return
        if worker.task is None:
            self._retire(worker)
            return
        if message is None:
            yield self._finish(worker, "crash", worker.last_words())
            return
        kind, value = pickle.loads(message)
        if kind == "started":
            worker.start_clock(worker.task.budget + _GRACE, worker.task.work + _GRACE)
        elif kind == "interim":
            worker.interim = value
        elif kind == "refused":
            raise cast(InputError, value)
        elif kind == "done":
            worker.interim = value
            yield self._finish(worker)
        else:
            summary, traceback = value
            _log.debug("%s", traceback)
            yield self._finish(worker, "error", summary)

    def _enforce_limits(self) -> Iterator[tuple[Task, Outcome]]:
        for worker in [worker for worker in self._workers if worker.task]:
            if worker.is_overdue():
                yield self._finish(worker, "time")
            elif worker.megabytes() > self.memory:
                yield self._finish(worker, "memory")

    def _finish(
        self, worker: _Worker, failure: Literal["time", "memory", "crash", "error"] | None = None, detail: str = ""
    ) -> tuple[Task, Outcome]:
        task, worker.task = cast(Task, worker.task), None
        outcome = Outcome(worker.interim, time.monotonic() - worker.started, failure, detail)
        # A bloated worker goes too, so that one task's caches do not count against the next.
        if failure not in (None, "error") or worker.megabytes() > self.memory / 2:
            self._retire(worker)
        return task, outcome

    def _retire(self, worker: _Worker) -> None:
        worker.end()
        self._workers.remove(worker)
