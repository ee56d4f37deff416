import csv
import json
import math
import signal
import subprocess
import sys
import time

import pytest

AUDIT = '''format = 1
title = "t"

[lattices.contact]
states = "empty A"
parameters = "lambda"
rules = """
A -> empty : 1
empty + A -> A + A : lambda
"""

[models.field]
mean_field_of = "contact"

[models.misprinted]
equations = "A' = lambda A (1 - A) - A^2"
parameters = "lambda"

[models.explosive]
equations = "x' = x^2"

[values.busy]
lambda = 3

[[claims]]
id = "survives"
model = "contact"
values = "busy"
initial = { A = 0.5 }
size = 16
time = 20
runs = 10
claim = "probability(A > 0) > 0.2"
'''


@pytest.fixture
def run(dynaudit_command, tmp_path):
    (tmp_path / "a.toml").write_text(AUDIT)
    return lambda name, arguments: dynaudit_command(name, "a.toml", *arguments.split())


def rows(text):
    return [
        {name: float(cell) if cell else None for name, cell in row.items()} for row in csv.DictReader(text.splitlines())
    ]


def test_simulate_solves_equations(run):
    table = rows(run("simulate", "--model field --values λ=2 --initial A=1/10 --time 4 --points 5").out)
    assert [row["A"] for row in table] == pytest.approx([0.5 / (1 + 4 * math.exp(-t)) for t in range(5)])


def test_simulate_takes_a_model_file_with_its_own_values(dynaudit_command, tmp_path):
    (tmp_path / "decay.ode").write_text("par k=2\ninit x=3\nx'=-k*x\ndone\n")
    last = rows(dynaudit_command("simulate", "decay.ode", "--time", 1).out)[-1]
    assert last["x"] == pytest.approx(3 * math.exp(-2))


def test_simulate_warns_of_a_solution_that_ends_early(run):
    outcome = run("simulate", "--model explosive --initial x=1 --time 2 --points 4")
    assert [row["x"] for row in rows(outcome.out)] == pytest.approx([1, 3]) and "without bound" in outcome.err


def test_simulate_writes_the_means_of_a_lattice_and_its_figures(run, tmp_path):
    arguments = "--claim survives --values lambda=1e-9 --time 1 --size 50 --runs 8 --points 3"
    assert run("simulate", f"{arguments} --out o/s.csv --figure o/s.svg --snapshot o/s.png").status == 0
    last = rows((tmp_path / "o/s.csv").read_text())[-1]
    assert last["A"] == pytest.approx(0.5 / math.e, abs=0.01) and 0 < last["se(A)"] < 0.005
    assert "density" in (tmp_path / "o/s.svg").read_text() and (tmp_path / "o/s.png").read_bytes()[1:4] == b"PNG"


def test_sweep_gives_a_table_and_figures_and_extends_them(run, tmp_path):
    arguments = "--claim survives --vary lambda=0.2,4 --measure probability(A>0) --measure=-mean(A,A>0) --out o"
    assert "Made 20 runs, and reused 0" in run("sweep", arguments).err
    assert "Made 20 runs, and reused 20" in run("sweep", f"{arguments} --vary A=0.5,1 --format svg").err
    table = rows((tmp_path / "o/sweep.csv").read_text())
    assert [(row["lambda"], row["A"], row["probability(A > 0)"]) for row in table] == [
        (0.2, 0.5, 0),
        (0.2, 1, 0),
        (4, 0.5, 1),
        (4, 1, 1),
    ]
    assert [row["(-mean(A, A > 0))"] is None for row in table] == [True, True, False, False]
    assert "A at the start" in (tmp_path / "o/sweep-1.svg").read_text()


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT])
def test_an_interrupted_sweep_keeps_its_runs_and_resumes_to_the_same_table(run, tmp_path, stop):
    arguments = "--claim survives --vary lambda=2,3 --measure mean(A) --size 128 --time 30 --runs 60 --jobs 1"
    journal = tmp_path / "resumed" / "runs.jsonl"
    command = [sys.executable, "-m", "dynaudit", "sweep", "a.toml", *arguments.split(), "--out", "resumed"]
    # A shell that runs the tests in the background has the child ignore SIGINT, unless a handler is set here.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        signal.signal(signal.SIGINT, previous)
        while process.poll() is None and not (journal.exists() and journal.read_bytes().count(b"\n") >= 3):
            time.sleep(0.01)
        process.send_signal(stop)
        message = process.stderr.read()
    kept = journal.read_bytes().count(b"\n")
    assert 3 <= kept < 120 and (stop == signal.SIGKILL or f"{kept} of 120 runs kept" in message)
    assert f"Made {120 - kept} runs, and reused {kept}" in run("sweep", f"{arguments} --out resumed").err
    run("sweep", f"{arguments} --out whole --jobs 2")
    assert (tmp_path / "resumed/sweep.csv").read_text() == (tmp_path / "whole/sweep.csv").read_text()


def test_crosscheck_passes_the_derived_equations_and_reports_the_local_lattice(run, tmp_path):
    outcome = run("crosscheck", "--values busy --initial A=0.1 --time 4 --size 128")
    assert outcome.status == 0 and "supported" in outcome.out
    assert "pair approximation" in (tmp_path / "dynaudit-crosscheck/report.html").read_text(encoding="utf-8")


def test_crosscheck_fails_a_wrong_term(run):
    outcome = run("crosscheck", "--equations misprinted --values busy --initial A=0.1 --time 4 --size 64 --json")
    assert outcome.status == 1 and json.loads(outcome.out)["audits"][0]["claims"][0]["verdict"] == "contradicted"


@pytest.mark.parametrize(
    ("name", "arguments", "cause"),
    [
        ("simulate", "--time 1", "several models"),
        ("simulate", "--model contact --values busy", "--time"),
        ("simulate", "--model contact --time 1", "no value for lambda"),
        ("simulate", "--model field --values busy --time 1", "no start for A"),
        ("simulate", "--model field --initial A=1 --time 1", "no value for lambda"),
        ("simulate", "--model field --values busy --initial A=1 --time 1 --size 9", "only to lattices"),
        ("simulate", "--claim survives --values lambda=-1", "declared positive"),
        ("simulate", "--claim survives --values lamda=1", "lambda"),
        ("simulate", "--claim survives --size 10000000", "GiB of memory"),
        ("simulate", "--claim survives --figure s.gif", ".png"),
        ("simulate", "--claim survives --out a.toml", "audit file itself"),
        ("simulate", "--claim survive", "survives"),
        ("sweep", "--claim survives", "nothing to vary"),
        ("sweep", "--claim survives --vary lambda=0:1:3", "declared positive"),
        ("sweep", "--claim survives --vary rate=1,2", "rate"),
        ("sweep", "--claim survives --vary size=8.5", "whole number"),
        ("sweep", "--claim survives --vary A=0,1 --measure A", "--measure"),
        ("sweep", "--claim survives --vary A=0,1 --out a.toml", "cannot keep"),
        ("sweep", "--model field --time 1 --vary lambda=1,2", "needs a lattice"),
        ("crosscheck", "--claim survives", "size must be at least 32"),
        ("crosscheck", "--claim survives --size 32 --equations explosive", "no state of explosive"),
    ],
)
def test_bad_input_exits_2_before_anything_is_written(run, tmp_path, name, arguments, cause):
    outcome = run(name, arguments)
    assert outcome.status == 2 and cause in outcome.err
    assert [path.name for path in tmp_path.iterdir()] == ["a.toml"]
