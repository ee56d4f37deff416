"""On a real cluster of two worker processes, which listens on the loopback address only."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest

import dynaudit
from dynaudit.audit.lattices.deciding import decide
from dynaudit.audit.reading import read_audit
from dynaudit.audit.runner import tasks
from dynaudit.audit.runner.pool import Task
from dynaudit.audit.runner.remote import RemotePool
from dynaudit.lattice import cluster
from dynaudit.lattice.ensembles import Runner
from dynaudit.lattice.runs import Deadline, Experiment, OutOfTime
from dynaudit.lattice.setups import prepare
from dynaudit.symbolic.errors import InputError

distributed = pytest.importorskip("distributed")

LATTICE = 'states = "e a"\nrules = """\na -> e : 1\ne + a -> a + a : 3\n"""\n'
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}


@pytest.fixture(scope="module")
def address():
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, silence_logs=50, **LOOPBACK) as local:
        yield local.scheduler_address


@pytest.fixture
def experiment(lattice_of):
    return Experiment(prepare(lattice_of(LATTICE), {}, 100, {"a": Fraction(1, 2)}), (50.0, 150.0), 3)


def test_a_worker_killed_midway_changes_no_run(address, experiment):
    killed = []

    def kill_one(done, total):
        if done >= 6 and not killed:
            busy = max(client.processing().items(), key=lambda item: len(item[1]))[0]
            os.kill(processes[busy], signal.SIGKILL)
            killed.append(total - done)

    with cluster.using_scheduler(address):
        client = cluster.current_client()
        processes = client.run(os.getpid)
        found = Runner(progress=kill_one).ensemble(experiment, 40)
        assert set(client.run(os.getpid, on_error="ignore").values()) != set(processes.values())
    assert killed[0] > 20
    assert np.array_equal(found, Runner().ensemble(experiment, 40))


def test_a_batch_of_audits_gets_the_same_estimates_on_the_cluster(address, tmp_path):
    for seed in (1, 2):
        claim = f'id = "c"\ninitial = {{ a = 0.5 }}\nsize = 20\ntime = 5\nseed = {seed}\nclaim = "mean(a) > 0.5"'
        (tmp_path / f"{seed}.toml").write_text(f'format = 1\ntitle = "t"\n[lattices.it]\n{LATTICE}[[claims]]\n{claim}')

    command = [
        sys.executable,
        "-m",
        "dynaudit",
        "check",
        "1.toml",
        "2.toml",
        "--json",
        "--jobs",
        "1",
        "--budget",
        "300",
    ]
    with distributed.Client(address, set_as_default=False) as client:
        before = client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks)
        audits = json.loads(subprocess.check_output([*command, "--scheduler", address], cwd=tmp_path))["audits"]
        assert client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks) > before
    for seed, found in enumerate(audits, 1):
        audit = read_audit(tmp_path / f"{seed}.toml")
        assert found["claims"][0]["statistics"] == decide(audit, audit.claims[0], 300).statistics.model_dump()


def test_claims_on_equations_run_there_too_and_outlive_a_worker(address):
    paper = dynaudit.bundled_papers()["singh-bhatti"]

    def findings(results):
        return [(claim.id, claim.verdict, claim.witness) for claim in results.audits[0].claims]

    def kill_a_busy_worker():
        for _ in range(3000):
            if busy := [worker for worker, work in client.processing().items() if work]:
                os.kill(processes[busy[0]], signal.SIGKILL)
                return True
            time.sleep(0.02)
        return False

    with distributed.Client(address, set_as_default=False) as client, ThreadPoolExecutor(1) as thread:
        client.wait_for_workers(2)
        processes = client.run(os.getpid)
        killed = thread.submit(kill_a_busy_worker)
        remote = dynaudit.check(paper, explain=False, budget=300, scheduler=address)
        assert killed.result()
    assert findings(remote) == findings(dynaudit.check(paper, explain=False, budget=300))


def test_a_claim_s_budget_holds_on_the_cluster(address):
    audit = read_audit(dynaudit.bundled_papers()["bhatt-switching"])
    claim = next(claim for claim in audit.claims if claim.id == "theorem-2")
    with cluster.using_scheduler(address), RemotePool(cluster.current_client(), 1, 2000) as pool:
        pool.submit(Task(tasks.verdict, audit, (claim, 300, None), budget=-0.49))  # 10 ms, with the grace
        ((_, outcome),) = pool.outcomes()
    assert outcome.failure == "time"


def test_a_deadline_holds_on_the_cluster(address, experiment):
    with cluster.using_scheduler(address), pytest.raises(OutOfTime):
        Runner(deadline=Deadline.after(0.3)).ensemble(Experiment(experiment.setup, (1e20,), 0), 4)


def test_a_cluster_without_workers_is_reported(experiment, monkeypatch):
    monkeypatch.setattr(cluster, "WORKER_SECONDS", 0.3)
    with (
        distributed.LocalCluster(n_workers=0, **LOOPBACK) as empty,
        cluster.using_scheduler(empty.scheduler_address),
        pytest.raises(InputError, match="no worker"),
    ):
        Runner().ensemble(experiment, 2)


def test_an_address_without_a_scheduler_is_refused(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECTION_SECONDS", 0.3)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="no Dask scheduler answers"):
            dynaudit.check("unread.toml", scheduler=f"tcp://127.0.0.1:{reserved.getsockname()[1]}")
