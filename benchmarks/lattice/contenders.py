"""Four simulators of one rule lattice. Each is a function that runs for some model time, and gives its attempts."""

import ctypes
import subprocess
import tempfile
from functools import cache
from itertools import product
from pathlib import Path

import numpy as np
import plain

from dynaudit.lattice.rule_process import RuleProcess

RANDOM = np.random.default_rng(0)


def shuffled(setup):
    return RANDOM.permutation(np.repeat(np.arange(4, dtype=np.uint8), setup.start)).reshape(setup.size, -1)


def table_of(setup):
    rules, rates = plain.rule_table(setup.reactions)
    return rules, rates, plain.fastest_site(rules, rates)


def outcome(rules, rates, a, b, level):
    for (first, second, new_first, new_second), rate in zip(rules, rates, strict=True):
        if first == a and second in (plain.ANY, b):
            level -= rate
            if level < 0:
                return new_first, b if second == plain.ANY else new_second
    return a, b


def dynaudit(setup):
    process = RuleProcess(setup, RANDOM)

    def run(time):
        before = process.attempts
        process.advance(time, lambda: None)
        return process.attempts - before

    return run, process.cells


def plain_numba(setup):
    grid, (rules, rates, fastest) = shuffled(setup), table_of(setup)

    def run(time):
        attempts = round(time * fastest * setup.sites)
        plain.attempt(grid, plain.MOORE, rules, rates, fastest, attempts)
        return attempts

    return run, lambda: grid


@cache
def c_library():
    with tempfile.TemporaryDirectory() as folder:
        library, source = Path(folder, "peer.so"), Path(__file__).with_name("peer.c")
        subprocess.run(["cc", "-O3", "-march=native", "-shared", "-fPIC", "-o", library, source], check=True)
        return ctypes.CDLL(str(library))


def tuned_c(setup):
    grid, (rules, rates, fastest) = shuffled(setup), table_of(setup)
    cases = product((np.arange(256) + 0.5) / 256 * fastest, range(4), range(4))
    table = np.array([outcome(rules, rates, a, b, level) for level, a, b in cases], np.uint8)
    wrap, function = (np.arange(-1, setup.size + 1) % setup.size).astype(np.uint32), c_library().attempt
    function.argtypes = [ctypes.c_void_p, ctypes.c_uint64, *[ctypes.c_void_p] * 2, ctypes.c_int64, ctypes.c_uint64]

    def run(time):
        attempts, state = round(time * fastest * setup.sites), int(RANDOM.integers(2**63))
        function(grid.ctypes.data, setup.size, wrap.ctypes.data, table.ctypes.data, attempts, state)
        return attempts

    return run, lambda: grid


def mesa_model(setup):
    import mesa
    from mesa.discrete_space import FixedAgent, OrthogonalMooreGrid

    rules, rates, fastest = table_of(setup)
    rules, rates = rules.tolist(), rates.tolist()
    options = {(a, b): [] for a, b in product(range(4), repeat=2)}
    for (a, b, c, d), rate in zip(rules, rates, strict=True):
        for other in range(4) if b == plain.ANY else [b]:
            options[a, other].append((rate, c, other if b == plain.ANY else d))

    class Site(FixedAgent):
        def step(self):
            other, level = self.random.choice(self.neighbours), self.random.random() * fastest
            for rate, mine, theirs in options[self.state, other.state]:
                level -= rate
                if level < 0:
                    self.state, other.state = mine, theirs
                    break

    model = mesa.Model(seed=0)
    space = OrthogonalMooreGrid((setup.size, setup.size), torus=True, random=model.random)
    sites = [Site(model) for _ in range(setup.sites)]
    for site, cell, state in zip(sites, space.all_cells, shuffled(setup).ravel().tolist(), strict=True):
        site.cell, site.state = cell, state
    for site in sites:
        site.neighbours = [cell.agents[0] for cell in site.cell.connections.values()]

    def run(time):
        attempts = round(time * fastest * setup.sites)
        for _ in range(attempts):
            model.random.choice(sites).step()
        return attempts

    return run, lambda: np.array([site.state for site in sites])
