"""What one ensemble is run at, and how `where`, `scaling`, diagrams and sweeps vary it."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Literal

from dynaudit.audit.lattices.evaluation import Undefined
from dynaudit.lattice.forager import ForagerLattice
from dynaudit.lattice.setups import Lattice, RuleSetup, Setup, prepare
from dynaudit.symbolic.errors import InputError
from dynaudit.symbolic.notation.printer import number_text
from dynaudit.symbolic.syntax import Name, Node

if TYPE_CHECKING:
    from dynaudit.audit.document import Claim

MOST_AXIS_POINTS = 10_000


@dataclass(frozen=True)
class Axis:
    """The values that one parameter, starting density, `size` or `time` takes in a sweep."""

    name: str
    values: tuple[Fraction, ...]


@dataclass(frozen=True)
class Sampling:
    size: int
    time: Fraction
    runs: int = 100
    seed: int = 0
    printed_runs: int | None = None
    show: Sequence[Literal["series", "snapshot"]] = ("series",)
    diagram: tuple[Axis, ...] = ()
    diagram_runs: int = 10


@dataclass(frozen=True)
class Setting:
    lattice: Lattice
    values: Mapping[str, Fraction]
    initial: Mapping[str, Fraction]
    size: int
    time: Fraction
    runs: int
    seed: int

    @classmethod
    def of(cls, lattice: Lattice, claim: Claim) -> Setting:
        if (sampling := claim.sampling) is None:
            raise InputError("a claim on a lattice needs size and time", claim.location)
        values = {**lattice.defaults, **claim.values}
        return cls(lattice, values, claim.initial, sampling.size, sampling.time, sampling.runs, sampling.seed)

    @property
    def constants(self) -> dict[str, Fraction]:
        """The value of each name that stays the same in all runs."""
        return {"size": Fraction(self.size), "time": self.time, **self.values}

    def constant(self, node: Node) -> Fraction:
        """Raises `Undefined` for anything but a name that has a value."""
        if isinstance(node, Name) and node.name in self.constants:
            return self.constants[node.name]
        raise Undefined

    @property
    def variables(self) -> dict[str, Fraction]:
        """All that `changed` can set."""
        return {**self.constants, **self.initial}

    @property
    def key(self) -> Hashable:
        return (self.size, self.time, self.runs, self.seed, *sorted(self.variables.items()))

    @property
    def missing(self) -> list[str]:
        return [name for name in self.lattice.parameters if name not in self.values]

    def changed(self, changes: Mapping[str, Fraction]) -> Setting:
        setting = self
        for name, value in changes.items():
            if name in self.lattice.parameters:
                domain = self.lattice.parameters[name]
                if (domain == "positive" and value <= 0) or (domain == "nonnegative" and value < 0):
                    raise InputError(f"{name} is declared {domain}, so it cannot be {number_text(value)}")
                setting = replace(setting, values={**setting.values, name: value})
            elif name in self.lattice.states:
                setting = replace(setting, initial={**setting.initial, name: value})
            elif name == "time":
                setting = replace(setting, time=value)
            elif name != "size":
                raise InputError(f"{name} cannot be set: it is not a parameter, a state, size or time")
            elif value.denominator != 1:
                raise InputError(f"size must be a whole number, not {number_text(value)}")
            else:
                setting = replace(setting, size=int(value))
        return setting

    def setup(self) -> Setup:
        if not 0 <= self.time <= 10**100:
            raise InputError("time must lie between 0 and 1e100")
        if isinstance(self.lattice, ForagerLattice) and (self.time.denominator != 1 or self.time > 10**15):
            raise InputError(f"the forager model moves in whole steps, so time cannot be {float(self.time):g}")
        return prepare(self.lattice, self.values, self.size, self.initial)

    def rule_setup(self) -> RuleSetup:
        if not isinstance(setup := self.setup(), RuleSetup):
            raise InputError(f"{self.lattice.name} is a forager model, whose runs cannot be compared with equations")
        return setup

    def __str__(self) -> str:
        shape = " × ".join([str(self.size)] * self.lattice.dimension)
        start = f" from {listed(self.initial)}" if self.initial else ""
        return f"{self.lattice.name}, on {shape} sites{start} until time {number_text(self.time)}"


def listed(values: Mapping[str, Fraction]) -> str:
    return ", ".join(f"{name} = {number_text(value)}" for name, value in values.items())


def variable_names(lattice: Lattice) -> tuple[str, ...]:
    return tuple(dict.fromkeys([*lattice.parameters, *lattice.states, "size", "time"]))


def read_axis(text: str) -> Axis:
    """`NAME=1,2,5`, or `NAME=FIRST:LAST:COUNT` for even steps. The name is still as it was spelt."""
    name, _, items = (part.strip() for part in text.partition("="))
    try:
        if ":" in items:
            first, last, count = (_fraction(part) for part in items.split(":"))
            if count.denominator != 1 or not 2 <= count <= MOST_AXIS_POINTS:
                raise InputError(f"in {text!r}, the count must be a whole number from 2 to {MOST_AXIS_POINTS}")
            values = [first + (last - first) * step / (count - 1) for step in range(int(count))]
        else:
            values = [_fraction(part) for part in items.split(",")]
    except (ValueError, ZeroDivisionError):
        remedy = "Write NAME=1,2,5 for a list, or NAME=FIRST:LAST:COUNT for even steps."
        raise InputError(f"cannot read {text!r} as values to go through", suggestion=remedy) from None
    return Axis(name, tuple(sorted(set(values))))


def _fraction(text: str) -> Fraction:
    if abs(int(text.lower().partition("e")[2] or 0)) > 100:
        raise ValueError(text)
    return Fraction(text.strip())
