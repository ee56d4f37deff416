"""The kernels' distributions against the master equation, built here from the format's definition of the rules."""

from collections import Counter
from fractions import Fraction
from itertools import permutations, product

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.stats import chisquare

from dynaudit.lattice import rule_process
from dynaudit.lattice.rule_process import QUIET, RuleProcess
from dynaudit.lattice.setups import prepare

RUNS = 3000
MODES = {"attempts": 0.0, "events": 1e9}

CONTACT = [("b", "a", 0.7, None), ("ab", "bb", 2.0, None), ("bb", "ab", 0.3, None)]
CYCLE = [("ab", "bb", 1.5, None), ("bc", "ca", 1.0, None), ("c", "a", 0.4, None), ("aa", "bc", 0.6, None)]
ZONED = [("ab", "bb", 2.0, "left"), ("b", "a", 0.5, "right"), ("ba", "ab", 0.8, None)]
STIFF = [("a", "b", 1.0, None), ("b", "c", 1e6, None), ("bc", "aa", 2e6, None), ("cc", "ac", 0.5, None)]

# dimension, size, neighbourhood, rules, quotas (before, after, amount, zone, limit), start
CASES = {
    "ring": (1, 5, "von-neumann", CYCLE, [], "aabbc"),
    "square": (2, 3, "von-neumann", CONTACT, [], "aaaaaaabb"),
    "moore": (2, 2, "moore", CYCLE, [], "abbc"),
    "cube": (3, 2, "moore", CONTACT, [], "aaaaaabb"),
    "mixed": (1, 5, "well-mixed", CYCLE, [("b", "c", 0.1, None, None)], "aabbc"),
    "zones": (1, 6, "von-neumann", ZONED, [("b", "a", 0.2, "left", 0.7), ("a", "b", 0.1, None, None)], "aaabbb"),
}


def neighbours(site, dimension, size, neighbourhood):
    if neighbourhood == "well-mixed":
        return [other for other in range(size**dimension) if other != site]
    shape = (size,) * dimension
    steps = [step for step in product((-1, 0, 1), repeat=dimension) if any(step)]
    steps = [step for step in steps if neighbourhood == "moore" or np.abs(step).sum() == 1]
    return [np.ravel_multi_index(np.add(np.unravel_index(site, shape), step), shape, mode="wrap") for step in steps]


def exact_distribution(case, time):
    dimension, size, neighbourhood, rules, quotas, start = case
    sites = size**dimension
    configurations = ["".join(item) for item in product(sorted(set(start)), repeat=sites)]
    index, generator = {item: place for place, item in enumerate(configurations)}, np.zeros((len(configurations),) * 2)
    around = [neighbours(site, dimension, size, neighbourhood) for site in range(sites)]

    def inside(site, zone):
        return zone in (None, "left" if site < sites / 2 else "right")

    def move(old, places, after, rate):
        new = list(old)
        for place, state in zip(places, after, strict=True):
            new[place] = state
        generator[index[old], index["".join(new)]] += rate
        generator[index[old], index[old]] -= rate

    for old, site in product(configurations, range(sites)):
        for before, after, rate, zone in rules:
            choices = [(site,)] if len(before) == 1 else [(site, other) for other in around[site]]
            for places in choices:
                if inside(site, zone) and "".join(old[place] for place in places) == before:
                    move(old, places, after, rate / len(choices))
        for before, after, amount, zone, limit in quotas:
            pool = [other for other in range(sites) if old[other] == before and inside(other, zone)]
            if site in pool:
                move(old, (site,), after, min(amount * sites / len(pool), limit or np.inf))
    first = np.zeros(len(configurations))
    first[[index["".join(order)] for order in set(permutations(start))]] = 1
    return dict(zip(configurations, first / first.sum() @ expm(generator * time), strict=True))


def simulated(lattice_of, case, time, quiet, runs=RUNS):
    dimension, size, neighbourhood, rules, quotas, start = case
    states = sorted(set(start))

    def line(before, after, rate, zone, limit=None):
        change = f"{' + '.join(before)} -> {' + '.join(after)}" + (f" in {zone}" if zone else "")
        return f"{change} : {rate}" + (f", at most {limit}" if limit else "")

    body = f'states = {states}\ndimension = {dimension}\nneighbourhood = "{neighbourhood}"\n'
    body += "zones = { left = 0.5, right = 0.5 }\n" if any(rule[3] for rule in rules) else ""
    for key, lines in (("rules", rules), ("quotas", quotas)):
        body += f'{key} = """\n' + "\n".join(line(*item) for item in lines) + '"""\n'
    setup = prepare(lattice_of(body), {}, size, {state: Fraction(start.count(state), len(start)) for state in states})
    random, found = np.random.default_rng(1), Counter()
    for _ in range(runs):
        process = RuleProcess(setup, random, quiet)
        process.advance(time / 3, lambda: None)
        counts = process.advance(2 * time / 3, lambda: None)
        cells = np.repeat(range(len(counts)), counts) if neighbourhood == "well-mixed" else process.cells()
        assert counts.tolist() == np.bincount(cells, minlength=len(counts)).tolist()
        found["".join(states[code % len(states)] for code in cells)] += 1
    return found


def agreement(found, exact, view):
    """The p-value of a chi-squared test on what `view` sees of a configuration, with rare outcomes pooled."""
    expected, observed, runs = Counter(), Counter(), found.total()
    for configuration, chance in exact.items():
        assert chance > 1e-14 or not found[configuration], f"{configuration} cannot be reached"
        expected[view(configuration)] += chance * runs
        observed[view(configuration)] += found[configuration]
    common = sorted((key for key in expected if expected[key] >= 5), key=expected.get)[1:]
    counts, means = ([table[key] for key in common] for table in (observed, expected))
    return chisquare([*counts, runs - sum(counts)], [*means, runs - sum(means)]).pvalue


def tally(configuration):
    return "".join(sorted(configuration))


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("name", CASES)
def test_distribution_is_that_of_the_master_equation(lattice_of, name, mode):
    found, exact = simulated(lattice_of, CASES[name], 0.9, MODES[mode]), exact_distribution(CASES[name], 0.9)
    assert agreement(found, exact, tally) > 1e-3
    assert name == "mixed" or agreement(found, exact, str) > 1e-3


def test_the_comparison_notices_a_clock_that_is_a_fifth_off(lattice_of):
    found = simulated(lattice_of, CASES["square"], 0.9 * 1.2, MODES["attempts"])
    assert agreement(found, exact_distribution(CASES["square"], 0.9), tally) < 1e-3


@pytest.mark.parametrize("neighbourhood", ["von-neumann", "well-mixed"])
def test_rates_a_million_apart(lattice_of, monkeypatch, neighbourhood):
    # Short stretches make each run change to and fro between attempts and events.
    monkeypatch.setattr(rule_process, "LEAST_STRETCH", 64)
    monkeypatch.setattr(rule_process, "EVENTS_A_CALL", 1)
    case = (1, 4, neighbourhood, STIFF, [], "aabc")
    assert agreement(simulated(lattice_of, case, 0.9, QUIET, 2000), exact_distribution(case, 0.9), tally) > 1e-3
