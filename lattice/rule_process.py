"""One run of a rule lattice, exact in continuous time.

The attempts in a stretch of time are a Poisson number. Where few of them would do anything the run takes
rejection-free steps instead. The choice looks only at the past, so it leaves the distribution as it is.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import accumulate

import numpy as np

from dynaudit.lattice.bonds import tabulate
from dynaudit.lattice.geometry import add_zones, turn_bands
from dynaudit.lattice.kernels import attempts, events, sites
from dynaudit.lattice.kernels.primitives import Array, aligned_zeros
from dynaudit.lattice.setups import RuleSetup

LEAST_STRETCH, MOST_STRETCH = 1 << 19, 1 << 25
"""Attempts in one call of the kernel: enough to hide Python's share, and few enough to stop promptly."""
SWEEPS_BETWEEN_PROBES = 8
PROBED_BATCHES = 2
EVENTS_A_CALL = 1 << 13
QUIET = 1 / 300
"""An event costs some 150 attempts. Events begin below this share of useful attempts, and end above twice it."""
MOST_BLOCKS = 1 << 16
MOST_BLOCK_BITS = 6
"""Blocks grow with the lattice up to 64 sites, where their sums take a seventh of a byte a site."""


class RuleProcess:
    def __init__(self, setup: RuleSetup, random: np.random.Generator, quiet: float = QUIET) -> None:
        self.bonds, self.random = tabulate(setup), random
        self.stream = random.integers(2**64, size=1, dtype=np.uint64)
        self.grid = np.empty(setup.sites, np.uint8)
        self._lay(setup.start)
        if max(setup.start) < setup.sites:
            sites.shuffle(self.grid, self.stream)
        add_zones(self.grid, setup)
        self.counts = np.zeros(setup.codes, np.int64)
        sites.census(self.grid, self.counts)
        self.absorbed = self.bonds.clock == 0
        self.attempts = 0
        self._batch = aligned_zeros(attempts.SCRATCH)
        self._block_bits = min(MOST_BLOCK_BITS, ((setup.sites - 1) // MOST_BLOCKS).bit_length())
        self._quiet_rate = quiet * self.bonds.clock / (1 + 2**self._block_bits / 16)
        self._next_probe = 0
        self._stepping = self._banded = False
        self._tree: events.Tree | None = None

    def advance(self, duration: float, check: Callable[[], None]) -> Array:
        """The counts by code after this much more time. `check` is called often, and may raise to stop the run."""
        while duration > 0 and not self.absorbed:
            check()
            if not self._stepping and self.attempts >= self._next_probe:
                self._probe()
            duration -= self._step(duration) if self._stepping else self._attempt(duration)
        if not self._stepping:
            sites.census(self.grid, self.counts)
        return self.counts

    def cells(self) -> Array:
        self._store(banded=False)
        return self.grid

    def _store(self, *, banded: bool) -> None:
        if banded != self._banded:
            turn_bands(self.grid, self.bonds.size, banded)
            self._banded = banded

    def _attempt(self, horizon: float) -> float:
        self._store(banded=self.bonds.banded)
        rate = self.bonds.clock * self.grid.size / self.bonds.fair_share
        duration = min(horizon, min(self._between_probes(), MOST_STRETCH) / rate)
        count = int(self.random.poisson(rate * duration))
        attempts.attempt(self.bonds, self.grid, self.counts, count, self._batch, self.stream)
        self.attempts += round(count * self.bonds.fair_share)
        return duration

    def _between_probes(self) -> int:
        return max(LEAST_STRETCH, SWEEPS_BETWEEN_PROBES * self.grid.size)

    def _probe(self) -> None:
        self._store(banded=self.bonds.banded)
        self._next_probe = self.attempts + self._between_probes() * 9 // 10
        if attempts.sample_rate(self.bonds, self.grid, PROBED_BATCHES, self._batch, self.stream) < self._quiet_rate:
            sites.census(self.grid, self.counts)
            self._stepping, self._tree = True, self._weigh() if self.bonds.directions else None

    def _step(self, horizon: float) -> float:
        limits = (horizon, EVENTS_A_CALL, self.stream)
        if self._tree is None:
            elapsed, rate = events.mixed_events(self.bonds, self.grid.size, self.counts, *limits)
        else:
            elapsed, rate = events.local_events(self.bonds, self.grid, self.counts, self._tree, *limits)
        self.absorbed = rate == 0
        if rate > 2 * self._quiet_rate * self.grid.size:
            if self._tree is None:
                self._lay(tuple(self.counts))
            self._stepping, self._tree = False, None
        return elapsed

    def _lay(self, counts: tuple[int, ...]) -> None:
        for code, end in enumerate(accumulate(counts)):
            self.grid[end - counts[code] : end] = code

    def _weigh(self) -> events.Tree:
        self._store(banded=False)
        lengths, nodes = [], ((self.grid.size - 1) >> self._block_bits) + 1
        while nodes > 1:
            nodes = (nodes - 1) // events.FAN + 1
            lengths.append(nodes * events.FAN)
        # The sum of all weights stays below 2^62, and each weight within a float's whole numbers.
        unit = (self.bonds.fastest or 1.0) / 2 ** min(50, 61 - (self.grid.size * self.bonds.directions).bit_length())
        weights = np.where(self.bonds.rates > 0, np.floor(self.bonds.rates / unit) + 1, 0).astype(np.int64)
        levels = np.array([0, *accumulate(lengths)], np.int64)
        tree = events.Tree(np.zeros(levels[-1] + 1, np.int64), levels, self._block_bits, weights, unit)
        events.weigh(self.bonds, self.grid, tree)
        return tree
