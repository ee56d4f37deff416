"""A rule lattice as written: its states, zones, rules and quotas, with rates that are still formulas."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

from dynaudit.symbolic.errors import Location
from dynaudit.symbolic.model import Domain
from dynaudit.symbolic.syntax import Node

Neighbourhood = Literal["von-neumann", "moore", "well-mixed"]
ZoneShape = Literal["stripes", "nested"]

MOST_CODES = 256
"""A site is one byte, which holds its state and its zone."""


@dataclass(frozen=True)
class Rule:
    """`a -> b` or `a + b -> c + d`. A rule with a zone fires only where its first site lies in that zone."""

    before: tuple[str, ...]
    after: tuple[str, ...]
    rate: Node
    zone: str | None = None
    location: Location | None = None

    def __str__(self) -> str:
        change = f"{' + '.join(self.before)} -> {' + '.join(self.after)}"
        return f"{change} in {self.zone}" if self.zone else change


@dataclass(frozen=True)
class Quota(Rule):
    """`a -> b` at a total rate of `rate` times the lattice's sites, shared evenly by the sites in state a.

    No one site changes faster than `limit`.
    """

    limit: Node | None = None


@dataclass(frozen=True)
class RuleLattice:
    name: str
    states: tuple[str, ...]
    rules: tuple[Rule, ...]
    parameters: Mapping[str, Domain] = field(default_factory=dict)
    assume: Node | None = None
    dimension: int = 2
    neighbourhood: Neighbourhood = "von-neumann"
    zones: Mapping[str, Node] = field(default_factory=dict)
    """Each zone's share of the sites."""
    zone_shape: ZoneShape = "stripes"
    quotas: tuple[Quota, ...] = ()
    note: str = ""
    location: Location | None = None

    @property
    def defaults(self) -> Mapping[str, Fraction]:
        return {}

    @property
    def neighbours(self) -> int:
        """Z. It is 0 when well mixed, where it depends on the size."""
        return {"von-neumann": 2 * self.dimension, "moore": int(3**self.dimension) - 1}.get(self.neighbourhood, 0)

    @property
    def codes(self) -> tuple[str, ...]:
        """What each value of a site's byte stands for: the states, once for each zone."""
        return tuple(in_zone(state, zone) for zone in self.zones or [None] for state in self.states)

    @property
    def densities(self) -> Mapping[str, tuple[int, ...]]:
        """Each density that a statement may name, and the codes that it adds up."""
        count, width = len(self.codes), len(self.states)
        totals = {state: tuple(range(index, count, width)) for index, state in enumerate(self.states)}
        return totals | {name: (index,) for index, name in enumerate(self.codes)}


def in_zone(name: str, zone: str | None) -> str:
    """The name of a density within a zone. It is a share of all sites, so the zones add up to the whole."""
    return f"{name}_{zone}" if zone else name
