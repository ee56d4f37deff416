"""The forager model: prey and predators that walk, eat and breed among trees, and the ways to read its rules."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from dynaudit.symbolic.errors import Location
from dynaudit.symbolic.model import Domain
from dynaudit.symbolic.syntax import Node

CELL_KINDS = ("grass", "tree", "prey", "predator", "both")


class Reading(BaseModel):
    """One choice for each point that the published algorithm leaves open. The defaults are the literal reading."""

    model_config = ConfigDict(frozen=True, extra="forbid", strict=True)

    empty_picks: Literal["count", "skip"] = Field(default="count", description="whether a pick of an empty cell counts")
    step_length: Literal["start", "running"] = Field(
        default="start", description="whether a step has as many picks as there were animals at its start, or are now"
    )
    partner: Literal["one-look", "any"] = Field(
        default="one-look", description="whether an animal looks for a partner in one random direction, or in all four"
    )
    hunting: Literal["either", "predator"] = Field(
        default="either", description="whether prey is eaten when either animal acts, or only when the predator does"
    )
    births_on_trees: bool = Field(default=True, description="whether offspring may be put on a tree")
    start_on_trees: bool = Field(default=True, description="whether starting animals may be put on a tree")
    captor_breeds: bool = Field(
        default=True, description="whether a predator may breed at once when prey has walked into it"
    )
    shared_cell: Literal["random", "prey", "predator"] = Field(
        default="random", description="which animal acts when a cell with both is picked"
    )
    meal: Literal["ration", "refill"] = Field(
        default="ration", description="whether a meal adds one ration, or fills up to k"
    )
    start_food: Literal["full", "newborn"] = Field(
        default="full", description="whether animals start with k rations or k_of"
    )
    partner_fed: bool = Field(default=False, description="whether the partner too needs k_min rations")
    newborns_act: bool = Field(default=True, description="whether offspring can act in the step of their birth")
    blocked_act: bool = Field(default=True, description="whether an animal that could not move still eats and breeds")
    forest_shape: Literal["square", "disc", "stripe"] = Field(default="square", description="the shape of the forest")
    census: Literal["after", "before"] = Field(
        default="after",
        description="whether animals are counted after the rations fall at the end of a step, or before",
    )


@dataclass(frozen=True)
class ForagerLattice:
    """`trees` and `forest` are the shares of cells under scattered trees and under one compact wood."""

    name: str
    reading: Reading = field(default_factory=Reading)
    assume: Node | None = None
    note: str = ""
    location: Location | None = None

    @property
    def dimension(self) -> int:
        return 2

    @property
    def states(self) -> tuple[str, ...]:
        return ("prey", "predators")

    @property
    def densities(self) -> Mapping[str, tuple[int, ...]]:
        return {"prey": (0,), "predators": (1,)}

    @property
    def defaults(self) -> Mapping[str, Fraction]:
        values = {"trees": 0, "forest": 0, "k": 6, "k_min": 2, "k_of": 2, "M": 4}
        return {name: Fraction(value) for name, value in values.items()}

    @property
    def parameters(self) -> Mapping[str, Domain]:
        return {name: "positive" if name in ("k", "k_of") else "nonnegative" for name in self.defaults}
