"""Random sequential updates: each attempt picks a bond and a slot of the clock, and looks the outcome up.

A batch of attempts is drawn first, in vector instructions, and then applied in order.
"""

from dynaudit.lattice.bonds import CACHED_SITES, SLOTS, UNSETTLED, VOID, Bonds
from dynaudit.lattice.geometry import BAND
from dynaudit.lattice.kernels.primitives import (
    GOLDEN,
    HALF,
    Array,
    Word,
    draw,
    inlined,
    kernel,
    mix,
    prefetch,
    scale,
    u32,
    u64,
    uniform,
)
from dynaudit.lattice.kernels.sites import choose_catch, find_site, outcome_at

BATCH = 2048
UNROLLED = 8
AHEAD = 192
"""How many attempts ahead a large lattice's sites are fetched."""
ROW = BATCH + AHEAD
FIRST, SECOND, SLOT = u64(0), u64(ROW), u64(2 * ROW)
SCRATCH = 3 * ROW
"""The batch lies in three rows of one array, so that the compiler can see that they do not overlap."""


@inlined
def _moved(position: Word, moves: Word, direction: Word, size: Word) -> Word:
    """A coordinate after a step, wrapped without a branch: of m, m + size and m - size, unsigned, the least."""
    # The mask lets the compiler shift in 32-bit lanes.
    moved = u32(position + (u32(moves >> (u32(direction * u32(2)) & u32(31))) & u32(3)) - u32(1))
    moved = min(moved, u32(moved + size))
    return min(moved, u32(moved - size))


@inlined
def _site(x: Word, y: Word, size: Word, banded: bool) -> Word:
    if not banded:
        return u32(y * size + x)
    within = u32(y & u32(BAND - 1))
    top = u32(y - within)
    return u32(top * size + x * min(u32(BAND), u32(size - top)) + within)


@inlined
def _place_in_plane(bonds: Bonds, batch: Array, banded: bool) -> None:
    """Turn two random half words into an attempt, in 32-bit lanes, which more than halves the instructions.

    Sixteen bits give a coordinate. The few values that would favour some rows make a void attempt (Lemire's test).
    """
    size, x_moves, y_moves, bits = u32(bonds.size), bonds.moves[0], bonds.moves[1], u32(16)
    surplus, steps = u32((1 << 16) % bonds.size), u32(bonds.directions - 1)
    for k in range(u64(BATCH)):
        low, high = batch[FIRST + k], batch[SECOND + k]
        across, down = u32(u32(low >> bits) * size), u32(u32(high >> bits) * size)
        fair = min(u32(across & u32(0xFFFF)), u32(down & u32(0xFFFF))) >= surplus
        x, y, step = u32(across >> bits), u32(down >> bits), u32(high & steps)
        second = _site(_moved(x, x_moves, step, size), _moved(y, y_moves, step, size), size, banded)
        batch[FIRST + k] = _site(x, y, size, banded) if fair else u32(0)
        batch[SECOND + k] = second if fair else u32(0)
        batch[SLOT + k] = u32(low & u32(SLOTS - 1)) if fair else u32(VOID)


@kernel
def draw_batch(bonds: Bonds, sites: int, batch: Array, stream: Array) -> None:
    """One word an attempt: its low bits are the slot, and its high bits give one coordinate after another."""
    counter, size, directions, mask = draw(stream), u32(bonds.size), u32(bonds.directions), u64(SLOTS - 1)
    if directions == 0:
        partners = draw(stream)
        for k in range(u64(BATCH)):
            word = mix(counter + GOLDEN * k)
            first, other = scale(word, u64(sites)), scale(mix(partners + GOLDEN * k), u64(sites - 1))
            batch[FIRST + k], batch[SECOND + k], batch[SLOT + k] = first, other + u64(other >= first), word & mask
    elif bonds.dimension == 1:
        for k in range(u64(BATCH)):
            word = mix(counter + GOLDEN * k)
            x = u32(scale(word, size))
            following = u32(x + u32(1))
            batch[FIRST + k], batch[SLOT + k] = x, word & mask
            batch[SECOND + k] = u32(0) if following == size else following
    elif bonds.dimension == 2:
        for k in range(u64(BATCH)):
            word = mix(counter + GOLDEN * k)
            batch[FIRST + k], batch[SECOND + k] = word, word >> HALF
        if bonds.banded:
            _place_in_plane(bonds, batch, True)
        else:
            _place_in_plane(bonds, batch, False)
    else:
        x_moves, y_moves, z_moves = bonds.moves[0], bonds.moves[1], bonds.moves[2]
        for k in range(u64(BATCH)):
            word = mix(counter + GOLDEN * k)
            rest = word * size
            z, y, x = scale(word, size), scale(rest, size), scale(rest * size, size)
            step = ((rest * size * size >> HALF) * directions) >> HALF
            row = _moved(z, z_moves, step, size) * size + _moved(y, y_moves, step, size)
            batch[FIRST + k], batch[SLOT + k] = (z * size + y) * size + x, word & mask
            batch[SECOND + k] = row * size + _moved(x, x_moves, step, size)


@inlined
def _settle(bonds: Bonds, grid: Array, counts: Array, batch: Array, k: Word, stream: Array) -> None:
    """An attempt whose slot does not tell its outcome."""
    level = (batch[SLOT + k] + uniform(stream)) * (bonds.clock / SLOTS)
    if level < bonds.fastest:
        first, second = batch[FIRST + k], batch[SECOND + k]
        _write_counted(grid, counts, first, second, outcome_at(bonds, grid[first], grid[second], level))
        return
    old, new = choose_catch(bonds, counts, (level - bonds.fastest) * grid.size, stream)
    if old >= 0:
        grid[find_site(grid, old, counts[old], stream)] = new
        counts[old] -= 1
        counts[new] += 1


@inlined
def _write_counted(grid: Array, counts: Array, first: Word, second: Word, outcome: Word) -> None:
    counts[grid[first]] -= 1
    counts[grid[second]] -= 1
    grid[first], grid[second] = outcome, outcome >> 8
    counts[grid[first]] += 1
    counts[grid[second]] += 1


@inlined
def _apply(bonds: Bonds, grid: Array, counts: Array, batch: Array, k: Word, counted: bool) -> bool:
    """Says whether the slot settled the attempt."""
    first, second, layer = batch[FIRST + k], batch[SECOND + k], bonds.slots[batch[SLOT + k]]
    if layer == UNSETTLED:
        return False
    outcome = bonds.layers[u64(layer) + u64(grid[first]) * u64(bonds.codes) + u64(grid[second])]
    if counted:
        _write_counted(grid, counts, first, second, outcome)
    else:
        grid[first], grid[second] = outcome, outcome >> 8
    return True


@inlined
def _fetch(grid: Array, batch: Array, k: Word) -> None:
    prefetch(grid, u64(batch[FIRST + k]))
    prefetch(grid, u64(batch[SECOND + k]))


@inlined
def _apply_from(bonds: Bonds, grid: Array, counts: Array, batch: Array, k: Word, end: Word) -> Word:
    """Stops at the first unsettled attempt, and gives its place."""
    one = u64(1)
    if len(bonds.quotas):
        while k < end and _apply(bonds, grid, counts, batch, k, True):
            k += one
    elif grid.size > CACHED_SITES:
        while k < end:
            _fetch(grid, batch, k + u64(AHEAD))
            if not _apply(bonds, grid, counts, batch, k, False):
                break
            k += one
    else:
        while k + u64(UNROLLED) <= end:
            for _ in range(UNROLLED):
                if not _apply(bonds, grid, counts, batch, k, False):
                    return k
                k += one
        while k < end and _apply(bonds, grid, counts, batch, k, False):
            k += one
    return k


@kernel
def attempt(bonds: Bonds, grid: Array, counts: Array, attempts: int, batch: Array, stream: Array) -> None:
    """`counts` is kept true only where there are quotas, which need it."""
    for done in range(0, attempts, BATCH):
        draw_batch(bonds, grid.size, batch, stream)
        if grid.size > CACHED_SITES:
            for early in range(u64(AHEAD)):
                _fetch(grid, batch, early)
        k, end = u64(0), u64(min(BATCH, attempts - done))
        while k < end:
            k = _apply_from(bonds, grid, counts, batch, k, end)
            if k < end:
                _settle(bonds, grid, counts, batch, k, stream)
                k += u64(1)


@kernel
def sample_rate(bonds: Bonds, grid: Array, batches: int, batch: Array, stream: Array) -> float:
    """The mean rate of some random bonds."""
    total, bonds_seen = 0.0, 0
    for _ in range(batches):
        draw_batch(bonds, grid.size, batch, stream)
        for k in range(u64(BATCH)):
            if batch[SLOT + k] != VOID:
                total += bonds.rates[u64(grid[batch[FIRST + k]]) * u64(bonds.codes) + u64(grid[batch[SECOND + k]])]
                bonds_seen += 1
    return total / bonds_seen
