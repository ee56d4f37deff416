"""The lattice kernels beside plain numba, C and Mesa, and their other speed targets. It takes about a minute.

Usage: python benchmarks/lattice/speed.py [peers] [sizes] [cores] [events] [forager] [cache]
Contenders take turns in short rounds of process CPU time, and the median round counts.
"""

import importlib.util
import os
import platform
import shutil
import subprocess
import sys
import tempfile
import time
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from functools import partial
from pathlib import Path

import contenders
import numpy as np
import plain

from dynaudit.audit.reading import read_audit, read_audit_text
from dynaudit.bundled import bundled_papers
from dynaudit.lattice.ensembles import Runner
from dynaudit.lattice.forager_process import ForagerProcess
from dynaudit.lattice.rule_process import QUIET, RuleProcess
from dynaudit.lattice.runs import Experiment
from dynaudit.lattice.setups import prepare

AUDIT = '''format = 1
title = "Benchmarks"
[lattices.gas]
states = "e x y z"
neighbourhood = "moore"
rules = """
e + x -> x + x : 0.4
e + y -> y + y : 0.33
x + z -> e + z : 0.5
x + z -> z + z : 0.3
y + z -> e + z : 0.475
y + z -> z + z : 0.325
z -> e : 1/16
x + e -> e + x : 0.1
y + e -> e + y : 0.1
"""
[lattices.contact]
states = "e a"
parameters = "k"
rules = """
a -> e : 1
e + a -> a + a : k
"""
[lattices.stiff]
states = "a b c"
rules = """
a -> b : 1
b -> c : 1e6
c + a -> a + a : 2
"""
'''
LATTICES = read_audit_text(AUDIT, "benchmarks").lattices
ROUNDS = 15


def gas(size):
    return prepare(LATTICES["gas"], {}, size, {"x": Fraction(3, 10), "y": Fraction(3, 10), "z": Fraction(1, 10)})


def timed(action, clock=time.process_time):
    start = clock()
    result = action()
    return clock() - start, result


def race(entries):
    """For each (action, model time of all sites): nanoseconds an attempt, and for one site and unit of time."""
    rounds = {name: [] for name in entries}
    for _ in range(1 + ROUNDS):
        for name, (action, site_time) in entries.items():
            seconds, count = timed(action)
            rounds[name].append((1e9 * seconds / count, 1e9 * seconds / site_time))
    return {name: np.median(found[1:], axis=0) for name, found in rounds.items()}


def entry(make, setup, site_time):
    return partial(make(setup)[0], site_time / setup.sites), site_time


def peers():
    work = {"dynaudit": (contenders.dynaudit, 3e7), "plain numba": (contenders.plain_numba, 1e6)}
    work |= {"C": (contenders.tuned_c, 1e7)} if shutil.which("cc") else {}
    work |= {"Mesa": (contenders.mesa_model, 4e4)} if importlib.util.find_spec("mesa") else {}
    print("Densities of x at time 5, which must agree:")
    for name, (make, _) in work.items():
        run, cells = make(gas(200))
        run(5)
        print(f"  {name:12} {np.mean(cells() == 1):.3f}")
    for size in (200, 256):
        found = race({name: entry(make, gas(size), site_time) for name, (make, site_time) in work.items()})
        print(f"L = {size}: ns an attempt, times slower by attempt, times slower for the same model time")
        for name, (attempt, site) in found.items():
            print(
                f"  {name:12} {attempt:9.2f} {attempt / found['dynaudit'][0]:9.1f} {site / found['dynaudit'][1]:9.1f}"
            )


def sizes():
    found = race({size: entry(contenders.dynaudit, gas(size), 4e7) for size in (64, 256, 1024, 4096)})
    for size, (attempt, _) in found.items():
        print(f"L = {size:4}: {attempt:.2f} ns an attempt, {found[256][0] / attempt:.2f} of the speed at 256")
    for name, setup in (("attempts", gas(4096)), ("events", contact(4096, Fraction(1, 10**4)))):
        tracemalloc.start()
        RuleProcess(setup, np.random.default_rng(0)).advance(1, lambda: None)
        print(f"L = 4096, {name}: {tracemalloc.get_traced_memory()[1] / setup.sites:.2f} bytes a site at the peak")
        tracemalloc.stop()


def cores():
    """The C peer shares nothing between its threads, so its gain is what the machine has to give."""
    experiment = Experiment(gas(256), (200.0,), 0)

    def ours(workers):
        Runner(workers).run({experiment: 30})

    def control(workers):
        with ThreadPoolExecutor(workers) as pool:
            list(pool.map(lambda run: run(700), [contenders.tuned_c(gas(256))[0] for _ in range(2)]))

    def gain(action):
        return timed(partial(action, 1), time.perf_counter)[0] / timed(partial(action, 2), time.perf_counter)[0]

    actions = {"dynaudit": ours} | ({"C": control} if shutil.which("cc") else {})
    gains = np.median([[gain(action) for action in actions.values()] for _ in range(9)], axis=0)
    for name, found in zip(actions, gains, strict=True):
        print(f"Two threads against one, by the wall clock, {name}: {found:.2f}")


def contact(size, density, rate=Fraction(3, 2)):
    return prepare(LATTICES["contact"], {"k": rate}, size, {"a": density})


def events():
    cases = {
        "a dying contact process, L = 256, to time 2,000": (contact(256, Fraction(1, 2)), 2000),
        "100 active sites, L = 1024, to time 100": (contact(1024, Fraction(100, 1024**2)), 100),
        "rates a million apart, L = 32, to time 1": (prepare(LATTICES["stiff"], {}, 32, {}), 1),
    }
    RuleProcess(contact(9, Fraction(0)), np.random.default_rng(0)).advance(1, lambda: None)
    for name, (setup, until) in cases.items():
        processes = [RuleProcess(setup, np.random.default_rng(0), quiet) for quiet in (QUIET, 0)]
        usual, only = (timed(partial(process.advance, until, lambda: None))[0] for process in processes)
        print(f"{name}: {1e3 * usual:.1f} ms, against {1e3 * only:.0f} ms by attempts alone")


def forager():
    lattice = read_audit(bundled_papers()["droz-pekalski"]).lattices["fitted"]
    for cover in ("trees", "forest"):
        setup = prepare(lattice, {cover: Fraction(1, 5)}, 50, dict.fromkeys(lattice.states, Fraction(1, 10)))
        process = ForagerProcess(setup, np.random.default_rng(0))
        world = np.reshape(process.planes(), (3, 50, 50)).astype(np.int64)

        def tuned(process=process):
            before = process.updates
            process.advance(500, lambda: None)
            return process.updates - before

        def simple(world=world):
            return plain.forage(world[:2], world[2], 100, (6, 2, 2, 4), lattice.reading)[1]

        found = race({"dynaudit": (tuned, 1), "plain numba": (simple, 1)})
        speeds = ", ".join(f"{name} {1e3 / update:.1f}" for name, (update, _) in found.items())
        print(f"Foragers, L = 50, {cover} = 0.2, million updates a second: {speeds}")


def cache():
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "audit.toml").write_text(AUDIT)
        command = [sys.executable, "-m", "dynaudit", "simulate", "audit.toml", "--model", "gas", "--time", "1"]
        for name in ("first", "second"):
            environment = {**os.environ, "NUMBA_CACHE_DIR": folder, "NUMBA_DEBUG_CACHE": "1"}
            call = partial(subprocess.check_output, [*command, "--initial", "x=0.3"], cwd=folder, env=environment)
            seconds, log = timed(call, lambda: os.times().children_user + os.times().children_system)
            print(f"The {name} `dynaudit simulate`: {seconds:.1f} s, {log.count(b'data saved')} kernels compiled")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (peers, sizes, cores, events, forager, cache)}
    if set(sys.argv[1:]) - parts.keys():
        sys.exit(__doc__)
    print(f"{platform.platform()}, {os.cpu_count()} cores, load {os.getloadavg()[0]:.1f}")
    for wanted in sys.argv[1:] or parts:
        parts[wanted]()
