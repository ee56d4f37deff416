"""Rejection-free steps, for a lattice on which few attempts would change anything.

A tree of sums over blocks of sites finds the next bond. Its weights are whole numbers, so the sums never drift.
Each is a rate rounded up, and the surplus is thinned away, so the rates stay exact.
"""

from typing import NamedTuple

from dynaudit.lattice.bonds import Bonds
from dynaudit.lattice.kernels.primitives import Array, Word, exponential, i64, inlined, kernel, u32, u64, uniform
from dynaudit.lattice.kernels.sites import choose_catch, find_site, outcome_at, total_quota_rate

FAN_BITS = 3
FAN = 1 << FAN_BITS


class Tree(NamedTuple):
    sums: Array
    levels: Array
    """Where each level starts in `sums`, from the blocks up to the root."""
    block_bits: int
    weights: Array
    """By pair."""
    unit: float
    """The rate of a pair whose weight is 1."""


@inlined
def _border(bonds: Bonds, site: int) -> int:
    border, digit, rest, size = 0, 1, u32(site), u32(bonds.size)
    for _ in range(bonds.dimension):
        position, rest = u32(rest % size), u32(rest // size)
        border += digit * ((position == 0) + 2 * (position == size - 1))
        digit *= 3
    return border


@inlined
def _weight(bonds: Bonds, tree: Tree, a: Word, b: Word) -> Word:
    return tree.weights[u64(i64(a) * bonds.codes + i64(b))]


@inlined
def _add(tree: Tree, site: int, change: int) -> None:
    node = site >> tree.block_bits
    for start in tree.levels:
        tree.sums[u64(start + node)] += change
        node >>= FAN_BITS


@kernel
def weigh(bonds: Bonds, grid: Array, tree: Tree) -> None:
    """Fill a tree of zeros. A bond belongs to the site from which it leads forward."""
    for row in range(0, grid.size, bonds.size):
        inside = _border(bonds, row) - 1
        for x in range(bonds.size):
            site, border, total = row + x, inside + (x == 0) + 2 * (x == bonds.size - 1), 0
            for step in range(bonds.directions):
                total += _weight(bonds, tree, grid[u64(site)], grid[u64(site + bonds.offsets[border, step])])
            tree.sums[u64(site >> tree.block_bits)] += total
    for level in range(tree.levels.size - 1):
        for node in range(tree.levels[level + 1] - tree.levels[level]):
            tree.sums[tree.levels[level + 1] + (node >> FAN_BITS)] += tree.sums[tree.levels[level] + node]


@inlined
def _change(bonds: Bonds, grid: Array, counts: Array, tree: Tree, site: int, new: int) -> None:
    old, border, own = grid[site], _border(bonds, site), 0
    if old == new:
        return
    for step in range(bonds.directions):
        ahead, behind = site + bonds.offsets[border, step], site + bonds.offsets[border, bonds.directions + step]
        own += _weight(bonds, tree, new, grid[u64(ahead)]) - _weight(bonds, tree, old, grid[u64(ahead)])
        _add(tree, behind, _weight(bonds, tree, grid[u64(behind)], new) - _weight(bonds, tree, grid[u64(behind)], old))
    _add(tree, site, own)
    grid[site] = new
    counts[old] -= 1
    counts[new] += 1


@inlined
def _find_bond(bonds: Bonds, grid: Array, tree: Tree, rank: int) -> tuple[int, int]:
    node = 0
    for level in range(tree.levels.size - 2, -1, -1):
        node <<= FAN_BITS
        children, running, passed = tree.levels[level] + node, i64(0), i64(0)
        for child in range(FAN - 1):
            running += tree.sums[u64(children + child)]
            node += running <= rank
            passed = running if running <= rank else passed
        rank -= passed
    for site in range(node << tree.block_bits, min((node + 1) << tree.block_bits, grid.size)):
        border = _border(bonds, site)
        for step in range(bonds.directions):
            other = site + bonds.offsets[border, step]
            rank -= _weight(bonds, tree, grid[u64(site)], grid[u64(other)])
            if rank < 0:
                return site, other
    raise RuntimeError("the sums do not match the grid")


@kernel
def local_events(
    bonds: Bonds, grid: Array, counts: Array, tree: Tree, horizon: float, events: int, stream: Array
) -> tuple[float, float]:
    """Go on to the horizon, or for so many events. Gives the time that passed and the last total rate."""
    elapsed, total = 0.0, 0.0
    for _ in range(events):
        weight, taking = tree.sums[tree.levels[-1]], total_quota_rate(bonds, counts)
        total = weight * tree.unit / bonds.directions + taking
        elapsed += exponential(stream) / total
        if total == 0 or elapsed >= horizon:
            return horizon, total
        level, first, second, outcome, changed = uniform(stream) * total, 0, 0, 0, 0
        if level < taking:
            old, outcome = choose_catch(bonds, counts, level, stream)
            if old >= 0:
                first, changed = find_site(grid, old, counts[old], stream), 1
        elif weight:
            first, second = _find_bond(bonds, grid, tree, min(int(uniform(stream) * weight), weight - 1))
            level = uniform(stream) * _weight(bonds, tree, grid[first], grid[second]) * tree.unit
            outcome, changed = i64(outcome_at(bonds, grid[first], grid[second], level)), 2
        for end in range(changed):
            _change(bonds, grid, counts, tree, second if end else first, outcome >> 8 * end & 255)
    return elapsed, total


@inlined
def _mixed_rate(bonds: Bonds, counts: Array, a: int, b: int) -> float:
    return float(bonds.rates[a * bonds.codes + b] * counts[a] * (counts[b] - (a == b)))


@inlined
def _find_pair(bonds: Bonds, counts: Array, level: float) -> tuple[int, int, float]:
    """The pair at which the running sum of rates passes the level, and that sum; -1 twice where none does."""
    running = 0.0
    for a in range(bonds.codes):
        for b in range(bonds.codes if counts[a] else 0):
            running += _mixed_rate(bonds, counts, a, b)
            if level < running:
                return a, b, running
    return -1, -1, running


@kernel
def mixed_events(
    bonds: Bonds, sites: int, counts: Array, horizon: float, events: int, stream: Array
) -> tuple[float, float]:
    """`local_events` for a well-mixed lattice, of which the counts say everything."""
    elapsed, total = 0.0, 0.0
    for _ in range(events):
        pairs, taking = _find_pair(bonds, counts, 1e300)[2], total_quota_rate(bonds, counts)
        total = pairs / (sites - 1) + taking
        elapsed += exponential(stream) / total
        if total == 0 or elapsed >= horizon:
            return horizon, total
        level = uniform(stream) * total
        if level < taking:
            old, new = choose_catch(bonds, counts, level, stream)
            if old >= 0:
                counts[old] -= 1
                counts[new] += 1
            continue
        a, b, _ = _find_pair(bonds, counts, uniform(stream) * pairs)
        if a >= 0:
            outcome = i64(outcome_at(bonds, a, b, uniform(stream) * bonds.rates[a * bonds.codes + b]))
            counts[a] -= 1
            counts[b] -= 1
            counts[outcome & 255] += 1
            counts[outcome >> 8] += 1
    return elapsed, total
