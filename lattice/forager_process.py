"""One run of the forager model, on a territory of its own."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from dynaudit.lattice.geometry import all_steps, offset_table
from dynaudit.lattice.kernels import foraging
from dynaudit.lattice.kernels.foraging import BORDER, NEWBORN, PREDATOR, PREY, TREE, Habits
from dynaudit.lattice.kernels.primitives import Array
from dynaudit.lattice.setups import ForagerSetup

CELLS_A_CALL = 1 << 18
"""Cells times steps in one call of the kernel."""


class ForagerProcess:
    def __init__(self, setup: ForagerSetup, random: np.random.Generator) -> None:
        reading, size = setup.reading, setup.size
        self.stream = random.integers(2**64, size=1, dtype=np.uint64)
        self.habits, self.offsets = _habits(setup), _offsets(size)
        trees = np.zeros(setup.sites, bool)
        trees[_forest(setup)] = True
        trees[random.choice(np.flatnonzero(~trees), setup.trees, replace=False)] = True
        edge = np.array([1, *[0] * (size - 2), 2], np.uint32)
        self.grid = (8 * (3 * edge[:, None] + edge)).ravel() << int(BORDER) | trees.astype(np.uint32) << int(TREE)
        places, food = (
            np.flatnonzero(~trees | reading.start_on_trees),
            setup.k if reading.start_food == "full" else setup.k_of,
        )
        for species, count in zip((PREY, PREDATOR), setup.start, strict=True):
            self.grid[random.choice(places, count, replace=False)] |= food << int(species)
        self.counts = np.array(setup.start, np.int64)
        self.updates = 0
        self._batch = np.zeros(foraging.BATCH, np.uint64)

    @property
    def absorbed(self) -> bool:
        return not self.counts.any()

    def advance(self, duration: float, check: Callable[[], None]) -> Array:
        """The numbers of prey and predators after this many more steps."""
        left = round(duration)
        while left and not self.absorbed:
            check()
            steps = min(left, 1 + CELLS_A_CALL // len(self.grid))
            world = (self.grid, self.offsets, self.habits)
            self.updates += foraging.forage(*world, steps, self.counts, self._batch, self.stream)
            left -= steps
        return self.counts

    def planes(self) -> list[Array]:
        """By cell: the prey's rations, the predator's, and the trees."""
        return [(self.grid >> int(place)).astype(np.uint8) for place in (PREY, PREDATOR, TREE)]

    def cells(self) -> Array:
        """Indices into `forager.CELL_KINDS`."""
        prey, predators, trees = self.planes()
        animals = np.sign(prey) + 2 * np.sign(predators)
        return np.where(animals > 0, 1 + animals, trees)


@lru_cache(maxsize=16)
def _offsets(size: int) -> Array:
    """A negative one wraps round when it is added."""
    nearest = all_steps(2, "von-neumann")
    diagonal = [step for step in all_steps(2, "moore") if step not in nearest]
    return offset_table(size, 2, nearest + diagonal).astype(np.uint64).ravel()


def _forest(setup: ForagerSetup) -> Array:
    """Its cells, about the middle of the lattice; a square's last row may be short."""
    size, count, shape = setup.size, setup.forest, setup.reading.forest_shape
    if shape == "disc":
        distances = (np.arange(size, dtype=np.float32) - (size - 1) / 2) ** 2
        return np.argsort(distances[:, None] + distances, axis=None, kind="stable")[:count]
    width = size if shape == "stripe" else max(1, math.ceil(math.sqrt(count)))
    rows, columns = np.divmod(np.arange(count), width)
    top, left = (size - math.ceil(count / width)) // 2, (size - width) // 2
    return np.asarray((top + rows) * size + left + columns)


def _habits(setup: ForagerSetup) -> Habits:
    reading = setup.reading
    habits = Habits(
        k=setup.k,
        k_min=setup.k_min,
        newborn=setup.k_of | (0 if reading.newborns_act else int(NEWBORN)),
        offspring=setup.offspring,
        meal=1 if reading.meal == "ration" else setup.k,
        empty_picks_count=reading.empty_picks == "count",
        running_length=reading.step_length == "running",
        any_partner=reading.partner == "any",
        either_hunts=reading.hunting == "either",
        captor_breeds=reading.captor_breeds,
        barren_trees=not reading.births_on_trees,
        partner_needs=max(1, setup.k_min) if reading.partner_fed else 1,
        blocked_act=reading.blocked_act,
        census_before=reading.census == "before",
        coin=reading.shared_cell == "random",
        favoured=reading.shared_cell == "predator",
    )
    return Habits(*map(np.uint64, habits))
