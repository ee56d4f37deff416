import threading
import time
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from dynaudit.lattice.ensembles import Runner
from dynaudit.lattice.journal import Journal
from dynaudit.lattice.runs import Deadline, Experiment, OutOfTime
from dynaudit.lattice.setups import prepare


@pytest.fixture
def experiment(lattice_of):
    lattice = lattice_of('states = "e a"\nrules = """\na -> e : 1\ne + a -> a + a : 3\n"""')
    return Experiment(prepare(lattice, {}, 30, {"a": Fraction(1, 2)}), (1.0, 5.0), 7)


def test_a_seed_gives_the_same_runs_on_any_number_of_workers(experiment):
    alone, *shared = (Runner(workers).ensemble(experiment, 25) for workers in (1, 2, 7))
    assert all(np.array_equal(alone, other) for other in shared)
    assert len(np.unique(alone, axis=0)) == 25
    assert not np.array_equal(alone, Runner().ensemble(replace(experiment, seed=8), 25))


def test_a_deadline_stops_an_endless_run_and_leaves_no_thread(experiment):
    threads = threading.active_count()
    with pytest.raises(OutOfTime):
        Runner(2, Deadline(time.monotonic() + 0.2)).ensemble(replace(experiment, times=(1e20,)), 4)
    assert threading.active_count() == threads


def test_a_journal_survives_a_torn_line_and_serves_only_its_own_experiment(experiment, tmp_path):
    path = tmp_path / "runs.jsonl"
    Runner(1, journal=Journal(path)).ensemble(experiment, 6)
    path.write_bytes(path.read_bytes()[:-9])
    runner = Runner(journal=Journal(path))
    assert np.array_equal(runner.ensemble(experiment, 10), Runner().ensemble(experiment, 10))
    assert (runner.resumed, runner.done) == (5, 5)
    assert len(Journal(path).runs_of(experiment)) == 10
    other_rules = replace(experiment.setup, reactions=experiment.setup.reactions[:1])
    assert not Journal(path).runs_of(replace(experiment, setup=other_rules))
