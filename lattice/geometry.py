"""Neighbours and zones on a periodic lattice whose sites are numbered with x running fastest."""

from __future__ import annotations

from itertools import accumulate, product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dynaudit.lattice.rules import Neighbourhood
from dynaudit.lattice.setups import RuleSetup

Step = tuple[int, ...]

BAND = 8
"""Rows that a banded plane stores column by column, so that a cache line holds a square and most of its bonds."""


def forward_steps(dimension: int, neighbourhood: Neighbourhood) -> list[Step]:
    """One of each two opposite steps, so that a site and a forward step name each bond once."""
    if neighbourhood == "well-mixed":
        return []
    steps = [step for step in product((-1, 0, 1), repeat=dimension) if step > (0,) * dimension]
    return [step for step in steps if neighbourhood == "moore" or sum(map(abs, step)) == 1]


def all_steps(dimension: int, neighbourhood: Neighbourhood) -> list[Step]:
    """The forward steps, then their opposites."""
    forward = forward_steps(dimension, neighbourhood)
    return forward + [tuple(-move for move in step) for step in forward]


def offset_table(size: int, dimension: int, steps: list[Step]) -> NDArray[np.int64]:
    """`[border, step]` is what a step adds to a site's number.

    A site's border has one ternary digit an axis, x lowest: 0 inside, 1 on the first layer and 2 on the last.
    """
    table = np.zeros((3**dimension, len(steps)), np.int64)
    for border, (column, step) in product(range(3**dimension), enumerate(steps)):
        for axis, move in enumerate(step):
            wraps = border // 3**axis % 3 == (1 if move < 0 else 2)
            table[border, column] += move * (1 - size if wraps else 1) * size**axis
    return table


def add_zones(grid: NDArray[Any], setup: RuleSetup) -> None:
    """Turn states into codes. The first zone is the first stripe, or the innermost box."""
    width, cube = np.uint8(len(setup.start) % 256), grid.reshape((setup.size,) * setup.dimension)
    for end in accumulate(setup.zone_sites[:-1]):
        if setup.zone_shape == "stripes":
            grid[end:] += width
        else:
            side = round(end ** (1 / setup.dimension))
            margin = (setup.size - side) // 2
            grid += width
            cube[(slice(margin, margin + side),) * setup.dimension] -= width


def turn_bands(grid: NDArray[Any], size: int, banded: bool) -> None:
    """In place, from rows to bands or back."""
    for begin in range(0, grid.size, BAND * size):
        band = grid[begin : begin + BAND * size]
        band[:] = band.reshape((-1, size) if banded else (size, -1)).T.flatten()
