"""Single runs. A run depends only on its experiment and its number, never on who runs it or when."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from dynaudit.lattice.setups import ForagerSetup, Setup

if TYPE_CHECKING:
    from dynaudit.lattice.forager_process import ForagerProcess
    from dynaudit.lattice.rule_process import RuleProcess

Counts = NDArray[np.int64]
"""The number of sites or animals, by time and code."""

METHOD = 1
"""Raise it whenever a seed comes to give other runs, so that no sweep resumes from runs that we would not make now."""


class OutOfTime(Exception):
    """The deadline passed before all runs were done."""


@dataclass(frozen=True)
class Deadline:
    moment: float = math.inf

    @classmethod
    def after(cls, seconds: float) -> Deadline:
        return cls(time.monotonic() + seconds)

    @property
    def left(self) -> float:
        return self.moment - time.monotonic()

    def check(self) -> None:
        if self.left < 0:
            raise OutOfTime


@dataclass(frozen=True)
class Experiment:
    setup: Setup
    times: tuple[float, ...]
    """When the counts are read, in order."""
    seed: int


def start(experiment: Experiment, run: int) -> RuleProcess | ForagerProcess:
    """Lattices of different sizes get independent streams, which fits across sizes rely on."""
    setup = experiment.setup
    random = np.random.default_rng(np.random.SeedSequence(experiment.seed, spawn_key=(setup.size, run)))
    if isinstance(setup, ForagerSetup):
        from dynaudit.lattice.forager_process import ForagerProcess

        return ForagerProcess(setup, random)
    from dynaudit.lattice.rule_process import RuleProcess

    return RuleProcess(setup, random)


def simulate(experiment: Experiment, run: int, check: Callable[[], None] = lambda: None) -> tuple[Counts, NDArray[Any]]:
    """The counts at each time, and the cells at the last. `check` is called often, and may raise to stop the run."""
    check()
    process, now = start(experiment, run), 0.0
    counts = np.empty((len(experiment.times), experiment.setup.codes), np.int64)
    for row, moment in enumerate(experiment.times):
        counts[row], now = process.advance(moment - now, check), moment
        if process.absorbed:
            counts[row:] = counts[row]
            break
    return counts, process.cells()
