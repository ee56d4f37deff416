import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

from dynaudit.audit.runner.pool import Pool, Task
from dynaudit.symbolic.errors import InputError

# Workers find functions by import, so these stand in a module of their own.
WORK = """
import os, time
from dynaudit.symbolic.errors import InputError

def add(interim, shared, n):
    print("noise on standard output")
    return shared + n

def stall(interim, shared, early):
    interim(early)
    sum(range(10**15))  # compiled code that never lets go of the interpreter

def hoard(interim, shared):
    kept = b"x" * 300_000_000
    time.sleep(60)

def die(interim, shared):
    os.abort()

def borrow(interim, shared):
    import pool_slow
    return pool_slow.STATE

def fail(interim, shared):
    raise ZeroDivisionError("planted")

def refuse(interim, shared):
    raise InputError("planted")

def announce(interim, shared, path):
    with open(path, "w") as file:
        file.write(f"{os.getpid()}\\n")
    stall(interim, shared, None)
"""


@pytest.fixture
def work(tmp_path, monkeypatch):
    (tmp_path / "pool_work.py").write_text(WORK)
    (tmp_path / "pool_slow.py").write_text("import time; time.sleep(1); STATE = 'loaded'")
    monkeypatch.syspath_prepend(tmp_path)
    return __import__("pool_work")


def outcomes(tasks, **options):
    with Pool(**options) as pool:
        for task in tasks:
            pool.submit(task)
        ended = dict(pool.outcomes())
    return [ended[task] for task in tasks]


def test_each_task_gets_its_own_shared_value(work):
    tasks = [Task(work.add, shared, (n,), 30) for shared in (100, 200) for n in range(5)]
    assert [outcome.value for outcome in outcomes(tasks, jobs=2)] == [*range(100, 105), *range(200, 205)]


def test_a_failure_costs_one_task_and_leaves_no_process(work):
    before = set(psutil.Process().children())
    stalled, hoarded, died, failed, fine = outcomes(
        [
            Task(work.stall, None, ("early",), 0.1),
            Task(work.hoard, None, (), 60),
            Task(work.die, None, (), 30),
            Task(work.fail, None, (), 30),
            Task(work.add, 1, (1,), 30),
        ],
        jobs=1,
        memory=200,
    )
    assert (stalled.failure, stalled.value) == ("time", "early")
    assert (hoarded.failure, hoarded.value) == ("memory", None)
    assert died.failure == "crash"
    assert (failed.failure, failed.detail) == ("error", "ZeroDivisionError: planted")
    assert (fine.failure, fine.value) == (None, 2)
    assert set(psutil.Process().children()) == before


def test_a_limit_on_work_does_not_count_waiting(work):
    tasks = [Task(work.borrow, None, (), 60, work=0.1), Task(work.stall, None, (None,), 600, work=0.1)]
    assert [outcome.failure for outcome in outcomes(tasks, jobs=1)] == [None, "time"]


def test_imports_do_not_count_against_the_budget(work):
    (outcome,) = outcomes([Task(work.borrow, None, (), 0.1, imports=("pool_slow",))])
    assert outcome.value == "loaded"


def test_bad_input_rises_to_the_caller(work):
    with pytest.raises(InputError, match="planted"):
        outcomes([Task(work.refuse, None, (), 30)])


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux ends a stalled child of a killed parent")
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_no_worker_outlives_its_parent(work, tmp_path, name):
    note = tmp_path / "pid"
    (tmp_path / "unguarded.py").write_text(
        "import pool_work, signal\n"
        "from dynaudit.audit.runner.pool import Pool, Task\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "with Pool() as pool:\n"
        f"    pool.submit(Task(pool_work.announce, None, ({str(note)!r},), 60))\n"
        "    list(pool.outcomes())\n"
    )
    with subprocess.Popen([sys.executable, tmp_path / "unguarded.py"], stderr=subprocess.DEVNULL) as parent:
        wait_for(lambda: note.exists() and note.read_text().endswith("\n"))
        worker = psutil.Process(int(note.read_text()))
        os.kill(parent.pid, getattr(signal, name))
    wait_for(lambda: has_ended(worker))
