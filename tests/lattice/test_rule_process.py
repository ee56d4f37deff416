import math
import tracemalloc
from collections import Counter
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from scipy.stats import chisquare, ttest_ind

from dynaudit.lattice import rule_process
from dynaudit.lattice.bonds import CACHED_SITES, VOID, tabulate
from dynaudit.lattice.kernels import attempts, sites
from dynaudit.lattice.rule_process import RuleProcess
from dynaudit.lattice.setups import prepare

CONTACT = 'states = "e a"\nparameters = "k"\nrules = """\na -> e : 1\ne + a -> a + a : k\n"""\n'
GAS = '''states = "e x z"\nneighbourhood = "moore"\nrules = """
e + x -> x + x : 1\nx + z -> z + z : 0.9\nx + z -> e + z : 0.4\nz -> e : 0.2\nx + e -> e + x : 0.3\n"""'''
HALF = {"a": Fraction(1, 2)}


def finish(setup, time, seed=0, **options):
    process = RuleProcess(setup, np.random.default_rng(seed), **options)
    process.advance(time, lambda: None)
    return process


@pytest.mark.parametrize("neighbourhood", ["von-neumann", "moore", "well-mixed"])
@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_attempts_fall_evenly_on_every_bond_and_on_nothing_else(lattice_of, dimension, neighbourhood):
    lattice = lattice_of(f'{CONTACT}dimension = {dimension}\nneighbourhood = "{neighbourhood}"')
    setup = prepare(lattice, {"k": Fraction(1)}, 5, {})
    places = list(product(range(5), repeat=dimension))

    def bonded(first, second):
        gaps = [min((a - b) % 5, (b - a) % 5) for a, b in zip(places[first], places[second], strict=True)]
        return {"von-neumann": sum(gaps) == 1, "moore": max(gaps) == 1, "well-mixed": True}[neighbourhood]

    bonds = {(i, j) for i in range(setup.sites) for j in range(i) if bonded(i, j)}
    batch, stream, drawn = np.zeros(attempts.SCRATCH, np.uint32), np.array([7], np.uint64), Counter()
    for _ in range(1 + 20 * len(bonds) // attempts.BATCH):
        attempts.draw_batch(tabulate(setup), setup.sites, batch, stream)
        rows = batch.reshape(3, -1)[:, : attempts.BATCH]
        ends = rows[:2, rows[2] != VOID]
        drawn.update(zip(ends.max(axis=0).tolist(), ends.min(axis=0).tolist(), strict=True))
    assert set(drawn) == bonds
    assert chisquare(list(drawn.values())).pvalue > 1e-3


@pytest.mark.parametrize("quiet", [0, 1e9], ids=["attempts", "events"])
def test_tuned_kernels_agree_with_the_plain_one(lattice_of, plain, quiet):
    setup = prepare(lattice_of(GAS), {}, 23, {"x": Fraction(3, 10), "z": Fraction(1, 10)})
    rules, rates = plain.rule_table(setup.reactions)
    fastest, random = plain.fastest_site(rules, rates), np.random.default_rng(5)
    plain.seed(5)

    def measures(grid):
        touching = [np.mean((grid == 1) & (np.roll(grid, step, (0, 1)) == 2)) for step in ((1, 0), (0, 1), (1, -1))]
        return [np.mean(grid == 1), np.mean(grid == 2), *touching]

    ours, theirs = [], []
    for run in range(400):
        ours.append(measures(finish(setup, 6, run, quiet=quiet).cells().reshape(23, 23)))
        grid = random.permutation(np.repeat(range(3), setup.start)).reshape(23, 23).astype(np.uint8)
        plain.attempt(grid, plain.MOORE, rules, rates, fastest, random.poisson(6 * fastest * setup.sites))
        theirs.append(measures(grid))
    assert ttest_ind(ours, theirs).pvalue.min() > 2e-4


def test_a_rate_a_million_times_smaller_is_not_rounded(lattice_of):
    # The swaps keep the run on attempts, where the decay is far less than one slot of the clock.
    lattice = lattice_of('states = "e a b"\ndimension = 1\nrules = """\ne + a -> a + e : 1\na -> b : 1e-6\n"""')
    process = finish(prepare(lattice, {}, 10_000, {"a": Fraction(9, 10)}), 60_000)
    expected = 9000 * (1 - math.exp(-0.06))
    assert process.attempts > 2e8
    assert abs(process.counts[2] - expected) < 3.3 * math.sqrt(expected)


@pytest.mark.parametrize("quiet", [0, 1e9], ids=["attempts", "events"])
def test_a_large_lattice_follows_the_exact_kinetics_of_dimers(lattice_of, quiet):
    # So many sites are fetched ahead by the attempts, and summed in blocks by the events.
    lattice = lattice_of('states = "e a"\ndimension = 1\nrules = "e + e -> a + a : 1"')
    size = 4 * CACHED_SITES + 12_345
    process = finish(prepare(lattice, {}, size, {}), 0.2, quiet=quiet)
    assert process.counts[1] / size == pytest.approx(1 - math.exp(-2 * (1 - math.exp(-0.2))), abs=1.5e-3)


def test_void_attempts_keep_the_rows_even_and_the_clock_true(lattice_of):
    # 65536 is far from a multiple of this size, and the last band of rows is short.
    setup = prepare(lattice_of('states = "e a"\nrules = "e -> a : 1"'), {}, 2501, {})
    filled = finish(setup, 0.5).cells().reshape(2501, 2501)
    chance = 1 - math.exp(-0.5)
    assert filled.mean() == pytest.approx(chance, abs=7e-4)
    for axis in (0, 1):
        assert filled.mean(axis=axis).std() == pytest.approx(math.sqrt(chance * (1 - chance) / 2501), rel=0.05)


@pytest.mark.parametrize("neighbourhood", ["von-neumann", "moore"])
def test_a_plane_stored_in_bands_makes_the_same_run(lattice_of, monkeypatch, neighbourhood):
    lattice = lattice_of(f'{CONTACT}neighbourhood = "{neighbourhood}"\nzones = {{ near = 0.3, far = 0.7 }}')
    setup = prepare(lattice, {"k": Fraction(2)}, 21, HALF)
    in_rows = finish(setup, 5).cells()
    monkeypatch.setattr(rule_process, "tabulate", lambda setup: tabulate(setup)._replace(banded=True))
    assert finish(setup, 5).cells().tolist() == in_rows.tolist()


def test_a_run_stops_once_absorbed(lattice_of):
    process = finish(prepare(lattice_of(CONTACT), {"k": Fraction(1, 2)}, 50, HALF), 1e30)
    assert process.absorbed and process.counts.tolist() == [2500, 0]


def test_a_quota_takes_its_amount_and_stops_at_an_empty_zone(lattice_of):
    lattice = lattice_of('states = "e a"\nzones = { sea = 0.25, park = 0.75 }\nquotas = "a -> e in sea : 0.01"')
    setup = prepare(lattice, {}, 200, {"a": Fraction(1)})
    assert finish(setup, 10).counts[1] == pytest.approx(10_000 - 4000, abs=3.3 * math.sqrt(4000))
    ended = finish(setup, 1e6)
    assert ended.absorbed and ended.counts.tolist() == [10_000, 0, 0, 30_000]


def test_nested_zones_are_boxes_about_the_middle(lattice_of):
    lattice = lattice_of(f'{CONTACT}zones = {{ core = "1/9", rim = "8/9" }}\nzone_shape = "nested"')
    zones = finish(prepare(lattice, {"k": Fraction(1)}, 6, HALF), 1).cells().reshape(6, 6) // 2
    assert zones.tolist() == np.pad(np.zeros((2, 2)), 2, constant_values=1).tolist()


@pytest.mark.parametrize("count", [5, 100])
def test_a_quota_picks_each_site_alike(count):
    grid, stream = np.zeros(1000, np.uint8), np.array([3], np.uint64)
    places = np.linspace(0, 999, count).astype(int)
    grid[places] = 1
    found = Counter(sites.find_site(grid, 1, count, stream) for _ in range(40 * count))
    assert sorted(found) == places.tolist() and chisquare(list(found.values())).pvalue > 1e-3


def test_every_value_of_a_byte_can_be_a_state(lattice_of):
    states = " ".join(f"s{number}" for number in range(256))
    lattice = lattice_of(f'states = "{states}"\nrules = """\ns0 -> s255 : 1\ns255 + s255 -> s254 + s128 : 1\n"""')
    counts = finish(prepare(lattice, {}, 40, {}), 1).counts
    assert counts[0] == pytest.approx(1600 / math.e, abs=65)
    assert counts[254] == counts[128] > 0 and counts[[0, 128, 254, 255]].sum() == 1600


def test_memory_is_about_one_byte_a_site(lattice_of):
    setup = prepare(lattice_of(CONTACT), {"k": Fraction(1)}, 2048, {"a": Fraction(1, 10**5)})
    finish(prepare(lattice_of(CONTACT), {"k": Fraction(1)}, 9, {}), 1)  # loads the kernels
    tracemalloc.start()
    process = finish(setup, 1e6)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert process.absorbed and 1 < peak / setup.sites < 1.25
