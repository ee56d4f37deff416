"""A lattice with numbers put in, checked and ready to run. Nothing here needs numba, so refusals come at once."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate, pairwise, product
from pathlib import Path
from typing import NamedTuple

import sympy

from dynaudit.lattice.forager import ForagerLattice, Reading
from dynaudit.lattice.rules import Neighbourhood, Rule, RuleLattice, ZoneShape
from dynaudit.symbolic.errors import InputError, Location
from dynaudit.symbolic.lowering import Lowering
from dynaudit.symbolic.syntax import Name, Node

Lattice = RuleLattice | ForagerLattice

MOST_SITES = 2**32 - 1
"""The kernels index sites with 32 bits."""
MOST_RATIONS = 127
"""A food counter shares its byte with the mark of a newborn."""
RATE_RANGE = (1e-100, 1e100)
"""Sums and ratios of such rates neither overflow nor vanish in floating point."""


class Reaction(NamedTuple):
    """A rule on the codes of one site or of an ordered pair."""

    before: tuple[int, ...]
    after: tuple[int, ...]
    rate: float


class Harvest(NamedTuple):
    """Adds `shift` to the code of a random site in the pool, at a total rate of min(total, limit * such sites)."""

    pool: tuple[int, ...]
    shift: int
    total: float
    limit: float


@dataclass(frozen=True)
class RuleSetup:
    size: int
    dimension: int
    neighbourhood: Neighbourhood
    start: tuple[int, ...]
    """The number of sites in each state."""
    reactions: tuple[Reaction, ...]
    harvests: tuple[Harvest, ...] = ()
    zone_sites: tuple[int, ...] = ()
    zone_shape: ZoneShape = "stripes"

    @property
    def sites(self) -> int:
        return int(self.size**self.dimension)

    @property
    def codes(self) -> int:
        return len(self.start) * max(1, len(self.zone_sites))

    @property
    def bytes(self) -> int:
        """The grid, and the sums over blocks of it that rejection-free steps keep."""
        return self.sites + self.sites // 7


@dataclass(frozen=True)
class ForagerSetup:
    size: int
    reading: Reading
    start: tuple[int, int]
    trees: int
    forest: int
    k: int
    k_min: int
    k_of: int
    offspring: int

    @property
    def sites(self) -> int:
        return self.size**2

    @property
    def codes(self) -> int:
        return 2

    @property
    def bytes(self) -> int:
        """Four bytes a cell, and the lists of cells from which the start is drawn."""
        return 32 * self.sites


Setup = RuleSetup | ForagerSetup


def prepare(lattice: Lattice, values: Mapping[str, Fraction], size: int, initial: Mapping[str, Fraction]) -> Setup:
    """Raises `InputError` for whatever cannot be simulated."""
    if size < 2:
        raise InputError(f"size is {size}, but a lattice needs at least 2 sites along a side")
    for state, density in initial.items():
        if not 0 <= density <= 1:
            raise InputError(f"the starting density of {state} is not between 0 and 1")
    values = {**lattice.defaults, **values}
    if isinstance(lattice, ForagerLattice):
        setup: Setup = _forager(lattice, values, size, initial)
    else:
        setup = _rule_lattice(lattice, values, size, initial)
    memory, shape = memory_limit(), f"a lattice of size {size} in dimension {lattice.dimension}"
    if setup.bytes > memory:
        cause = f"{shape} needs {setup.bytes / 2**30:.3g} GiB of memory, and this machine has {memory / 2**30:.3g} GiB"
        raise InputError(cause, suggestion="Lower size.")
    if setup.sites > MOST_SITES:
        raise InputError(f"{shape} is too large: it has more than {MOST_SITES} sites", suggestion="Lower size.")
    return setup


def memory_limit() -> float:
    """Bytes of physical memory, or a container's share of it; infinite where the system does not say."""
    limits = [math.inf]
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with suppress(ValueError, OSError):
        limits.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return min(limits)


def number(node: Node, values: Mapping[str, Fraction], what: str, location: Location | None = None) -> Fraction:
    """The value of a formula that must not be negative: exact where it is rational."""
    used = {part.name for part in node.walk() if isinstance(part, Name)}
    return _number(node, tuple(item for item in values.items() if item[0] in used), what, location)


@lru_cache(maxsize=4096)
def _number(node: Node, values: tuple[tuple[str, Fraction], ...], what: str, location: Location | None) -> Fraction:
    value = Lowering(names={name: sympy.Rational(value) for name, value in values}).expression(node)
    if missing := sorted(symbol.name for symbol in value.free_symbols):
        raise InputError(f"{what} needs a value for {', '.join(missing)}", location)
    value = value if value.is_Rational else value.evalf(30, chop=False)
    if not (value.is_real and value.is_finite):
        raise InputError(f"{what} is undefined at these values", location)
    if value < 0:
        raise InputError(f"{what} is negative at these values: {float(value):g}", location)
    if value != 0 and not RATE_RANGE[0] <= value <= RATE_RANGE[1]:
        raise InputError(f"{what} is {value.evalf(3)}, outside {RATE_RANGE[0]:g} to {RATE_RANGE[1]:g}", location)
    return Fraction(str(value))


def _rule_lattice(
    lattice: RuleLattice, values: Mapping[str, Fraction], size: int, initial: Mapping[str, Fraction]
) -> RuleSetup:
    sites, index, width = size**lattice.dimension, lattice.states.index, len(lattice.states)

    def offsets(zone: str | None) -> list[int]:
        return [width * place for place, name in enumerate(lattice.zones) if zone in (None, name)] or [0]

    def rate(rule: Rule, node: Node, what: str = "rate") -> float:
        return float(number(node, values, f"the {what} of {rule}", rule.location))

    reactions = []
    for rule in lattice.rules:
        value = rate(rule, rule.rate)
        for places in product(*[offsets(rule.zone), offsets(None)][: len(rule.before)]):
            before, after = (
                tuple(place + index(state) for place, state in zip(places, side, strict=True))
                for side in (rule.before, rule.after)
            )
            if value and before != after:
                reactions.append(Reaction(before, after, value))
    harvests = [
        Harvest(
            tuple(place + index(quota.before[0]) for place in offsets(quota.zone)),
            index(quota.after[0]) - index(quota.before[0]),
            rate(quota, quota.rate, "quota") * min(sites, MOST_SITES),
            math.inf if quota.limit is None else rate(quota, quota.limit, "limit"),
        )
        for quota in lattice.quotas
    ]
    return RuleSetup(
        size,
        lattice.dimension,
        lattice.neighbourhood,
        _start(lattice.states, initial, sites),
        tuple(reactions),
        tuple(harvest for harvest in harvests if harvest.total and harvest.limit and harvest.shift),
        _zone_sites(lattice, values, size),
        lattice.zone_shape,
    )


def _start(states: Sequence[str], initial: Mapping[str, Fraction], sites: int) -> tuple[int, ...]:
    total = sum(initial.values(), Fraction())
    if total > 1 or (states[0] in initial and total != 1):
        remedy = f"The first state, {states[0]}, fills what the others leave."
        raise InputError(f"the starting densities add up to {float(total):g}, not to 1", suggestion=remedy)
    wanted = [initial.get(state, Fraction()) * sites for state in states[1:]]
    counts = [_nearest(share) for share in wanted]
    # Rounding must neither overfill the lattice nor bring in the first state where it has no share.
    while (excess := sum(counts) - sites) > 0 or (excess < 0 and sum(wanted) == sites):
        step = 1 if excess > 0 else -1
        counts[max(range(len(counts)), key=lambda i: step * (counts[i] - wanted[i]))] -= step
    return (sites - sum(counts), *counts)


def _zone_sites(lattice: RuleLattice, values: Mapping[str, Fraction], size: int) -> tuple[int, ...]:
    if not lattice.zones:
        return ()
    shares = [number(node, values, f"the share of {name}", lattice.location) for name, node in lattice.zones.items()]
    sums, dimension = list(accumulate(shares[:-1])), lattice.dimension
    if lattice.zone_shape == "nested":
        ends = [_nearest(size * Fraction(float(part) ** (1 / dimension))) ** dimension for part in sums]
    else:
        ends = [_nearest(part * size**dimension) for part in sums]
    return tuple(end - begin for begin, end in pairwise([0, *ends, size**dimension]))


def _forager(
    lattice: ForagerLattice, values: Mapping[str, Fraction], size: int, initial: Mapping[str, Fraction]
) -> ForagerSetup:
    for name in ("k", "k_min", "k_of", "M"):
        least = 1 if lattice.parameters[name] == "positive" else 0
        if values[name].denominator != 1 or not least <= values[name] <= MOST_RATIONS:
            raise InputError(f"{name} is {values[name]}, but must be a whole number from {least} to {MOST_RATIONS}")
    if values["k_of"] > values["k"]:
        raise InputError(f"k_of is {values['k_of']}, but a food counter holds at most k = {values['k']} rations")
    if min(values["trees"], values["forest"]) < 0 or values["trees"] + values["forest"] > 1:
        raise InputError("trees and forest are shares of the cells, so together they must lie between 0 and 1")
    sites = size**2
    forest = _nearest(values["forest"] * sites)
    trees = min(_nearest(values["trees"] * sites), sites - forest)
    prey, predators = (_nearest(initial.get(state, Fraction()) * sites) for state in lattice.states)
    if not lattice.reading.start_on_trees and max(prey, predators) > sites - trees - forest:
        raise InputError(f"{max(prey, predators)} animals cannot start on {sites - trees - forest} cells of grass")
    counters = (int(values[name]) for name in ("k", "k_min", "k_of", "M"))
    return ForagerSetup(size, lattice.reading, (prey, predators), trees, forest, *counters)


def _nearest(value: Fraction) -> int:
    return math.floor(value + Fraction(1, 2))
