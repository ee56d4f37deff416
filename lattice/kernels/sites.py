"""Counting, shuffling and choosing sites, and the choices that every kernel for rule lattices makes alike."""

import numpy as np

from dynaudit.lattice.bonds import Bonds
from dynaudit.lattice.kernels.primitives import (
    GOLDEN,
    Array,
    Word,
    draw,
    i64,
    inlined,
    kernel,
    mix,
    prefetch,
    scale,
    u32,
    u64,
)

BLOCK = 4096
FEW_CODES = 12
"""Up to here, one vectorised pass a code beats a histogram."""
FEW_SITES = 64
"""With fewer sites to find, a vectorised scan beats random tries."""


@inlined
def _count(grid: Array, begin: int, end: int, code: int) -> int:
    found, wanted = np.uint16(0), np.uint8(code)
    for site in range(begin, end):
        found = np.uint16(found + np.uint16(grid[u64(site)] == wanted))
    return int(found)


@kernel
def census(grid: Array, counts: Array) -> None:
    for code in range(counts.size):
        counts[code] = 0
    if counts.size > FEW_CODES:
        for code in grid:
            counts[code] += 1
        return
    for begin in range(0, grid.size, BLOCK):
        for code in range(counts.size):
            counts[code] += _count(grid, begin, min(begin + BLOCK, grid.size), code)


@kernel
def shuffle(grid: Array, stream: Array) -> None:
    counter = draw(stream)
    for site in range(grid.size - 1, 0, -1):
        ahead = u64(max(0, site - 64))
        prefetch(grid, scale(mix(counter + GOLDEN * ahead), ahead + u64(1)))
        other = scale(mix(counter + GOLDEN * u64(site)), u64(site + 1))
        grid[u64(site)], grid[other] = grid[other], grid[u64(site)]


@inlined
def outcome_at(bonds: Bonds, a: Word, b: Word, level: float) -> Word:
    """What the pair becomes, for a level drawn evenly below some bound on its rate."""
    pair = i64(a) * bonds.codes + i64(b)
    for option in range(bonds.starts[pair], bonds.starts[pair + 1]):
        if level < bonds.thresholds[option]:
            return u32(bonds.outcomes[option])
    return u32(i64(a) | i64(b) << 8)


@inlined
def quota_rate(bonds: Bonds, counts: Array, quota: int) -> float:
    sites = 0
    for code in range(bonds.codes):
        sites += counts[code] * bonds.pools[quota, code]
    return float(min(bonds.quotas[quota, 0], bonds.quotas[quota, 1] * sites) if sites else 0.0)


@inlined
def total_quota_rate(bonds: Bonds, counts: Array) -> float:
    total = 0.0
    for quota in range(len(bonds.quotas)):
        total += quota_rate(bonds, counts, quota)
    return total


@inlined
def choose_catch(bonds: Bonds, counts: Array, level: float, stream: Array) -> tuple[int, int]:
    """The code that the quota at this level takes, and its new code; -1 twice for a level above all quotas."""
    for quota in range(len(bonds.quotas)):
        rate = quota_rate(bonds, counts, quota)
        if rate > 0 and level < rate:
            chosen, seen = -1, 0
            for code in range(bonds.codes):
                if bonds.pools[quota, code] and counts[code]:
                    seen += counts[code]
                    if i64(scale(draw(stream), u64(seen))) < counts[code]:
                        chosen = code
            return chosen, chosen + int(bonds.quotas[quota, 2])
        level -= rate
    return -1, -1


@kernel
def find_site(grid: Array, code: int, count: int, stream: Array) -> int:
    """A random one of the `count` sites that hold this code."""
    while count >= FEW_SITES:
        site = i64(scale(draw(stream), u64(grid.size)))
        if grid[site] == code:
            return int(site)
    rank, begin = i64(scale(draw(stream), u64(count))), 0
    while begin + 256 < grid.size:
        found = _count(grid, begin, begin + 256, code)
        if found > rank:
            break
        rank, begin = rank - found, begin + 256
    for site in range(begin, grid.size):
        rank -= grid[site] == code
        if rank < 0:
            return site
    raise RuntimeError("the counts do not match the grid")
