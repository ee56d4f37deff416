"""The rules as tables on bonds, which is all that the kernels know of a model.

A bond carries the pair rules in both directions and its share of the site rules of both ends. Against picking a
site and then a neighbour, this evens out the rates, and so needs up to half as many attempts.
"""

from __future__ import annotations

from collections import defaultdict
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dynaudit.lattice.geometry import all_steps, forward_steps, offset_table
from dynaudit.lattice.setups import RuleSetup

SLOTS = 2048
"""An attempt's random share of the clock is first known only to one of this many slots."""
UNSETTLED = 2**32 - 1
"""Marks a slot in which the outcome changes. More random bits settle it, so no rate is rounded."""
VOID = SLOTS
"""The slot of an attempt that does nothing."""
CACHED_SITES = 1 << 19
"""A larger lattice outgrows the nearer caches. Its sites are fetched ahead, and a plane is stored in bands."""


class Bonds(NamedTuple):
    """Arrays by pair are indexed by a * codes + b. An outcome holds the first site's new code in its low byte.

    Rates are scaled so that a pair's rate is what each site would see if all bonds held that pair.
    """

    codes: int
    size: int
    dimension: int
    directions: int
    """The number of forward steps; 0 when well mixed."""
    banded: bool
    fair_share: float
    """The share of drawn attempts that are not void."""
    moves: NDArray[np.uint32]
    """For each axis, two bits a forward step: its move plus 1."""
    offsets: NDArray[np.int64]
    rates: NDArray[np.float64]
    starts: NDArray[np.int64]
    """Where each pair's part of `outcomes` and `thresholds` starts."""
    outcomes: NDArray[np.uint16]
    thresholds: NDArray[np.float64]
    """Running sums of the outcomes' rates, the rarest first, where floats are densest."""
    fastest: float
    clock: float
    """Attempts a site in unit time: the fastest pair's rate, and the quotas."""
    slots: NDArray[np.uint32]
    """Where each slot's outcomes start in `layers`."""
    layers: NDArray[np.uint16]
    pools: NDArray[np.uint8]
    """[quota, code] is 1 where the quota takes that code."""
    quotas: NDArray[np.float64]
    """[quota] is its total rate, its limit for one site, and its shift of the code."""


@lru_cache(maxsize=16)
def tabulate(setup: RuleSetup) -> Bonds:
    codes, changes = setup.codes, _changes(setup)
    rates, lengths = np.zeros(codes**2), np.zeros(codes**2, np.int64)
    outcomes: list[int] = []
    thresholds: list[float] = []
    for pair, options in sorted(changes.items()):
        for outcome, rate in sorted(options.items(), key=lambda item: item[1]):
            rates[pair] += rate
            outcomes.append(outcome)
            thresholds.append(rates[pair])
        lengths[pair] = len(options)
    starts, fastest = np.concatenate([[0], np.cumsum(lengths)]), float(rates.max())
    clock = fastest + sum(harvest.total for harvest in setup.harvests) / setup.sites
    forward = forward_steps(setup.dimension, setup.neighbourhood)
    plane = setup.dimension == 2 and bool(forward)
    moves = [sum((step[axis] + 1) << 2 * i for i, step in enumerate(forward)) for axis in range(setup.dimension)]
    pools = [[code in harvest.pool for code in range(codes)] for harvest in setup.harvests]
    outcome_array, threshold_array = np.array(outcomes, np.uint16), np.array(thresholds, np.float64)
    slots, layers = _layers(codes, starts, outcome_array, threshold_array / (clock or 1) * SLOTS)
    return Bonds(
        codes,
        setup.size,
        setup.dimension,
        len(forward),
        plane and setup.sites > CACHED_SITES,
        (1 - (1 << 16) % setup.size / (1 << 16)) ** 2 if plane else 1.0,
        np.array(moves, np.uint32),
        offset_table(setup.size, setup.dimension, all_steps(setup.dimension, setup.neighbourhood)),
        rates,
        starts,
        outcome_array,
        threshold_array,
        fastest,
        clock,
        slots,
        layers,
        np.array(pools, np.uint8).reshape(-1, codes),
        np.array([(item.total, item.limit, item.shift) for item in setup.harvests], np.float64).reshape(-1, 3),
    )


def _changes(setup: RuleSetup) -> dict[int, dict[int, float]]:
    """For each pair, the rate of each outcome."""
    changes: defaultdict[int, defaultdict[int, float]] = defaultdict(lambda: defaultdict(float))
    for before, after, rate in setup.reactions:
        for bystander in [()] if len(before) == 2 else [(code,) for code in range(setup.codes)]:
            (a, b), (c, d) = before + bystander, after + bystander
            changes[a * setup.codes + b][c | d << 8] += rate / 2
            changes[b * setup.codes + a][d | c << 8] += rate / 2
    return dict(changes)


def _layers(
    codes: int, starts: NDArray[Any], outcomes: NDArray[Any], edges: NDArray[Any]
) -> tuple[NDArray[np.uint32], NDArray[np.uint16]]:
    """Between two edges every pair has one outcome, so those slots share a layer. Quotas lie past the last edge."""
    middles = np.arange(SLOTS) + 0.5
    settled = middles < edges.max(initial=0)
    settled[edges[(edges < SLOTS) & (edges % 1 > 0)].astype(int)] = False
    _, first, layer_of = np.unique(np.searchsorted(np.sort(edges), middles[settled]), True, True)
    samples = middles[settled][first]
    first_codes, second_codes = np.divmod(np.arange(codes**2), codes)
    layers = np.tile((first_codes | second_codes << 8).astype(np.uint16), (len(samples) + 1, 1))
    for pair in np.flatnonzero(np.diff(starts)):
        chosen = starts[pair] + np.searchsorted(edges[starts[pair] : starts[pair + 1]], samples)
        fires = chosen < starts[pair + 1]
        layers[:-1][fires, pair] = outcomes[chosen[fires]]
    slots = np.full(SLOTS + 1, UNSETTLED, np.uint32)
    slots[:SLOTS][settled], slots[VOID] = layer_of * codes**2, len(samples) * codes**2
    return slots, layers.ravel()
