"""An audit file once it has been read and checked."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Literal

from dynaudit.symbolic.errors import Location
from dynaudit.symbolic.model import Model
from dynaudit.symbolic.syntax import Node

if TYPE_CHECKING:
    from dynaudit.audit.lattices.reading import Lattice, Sampling


@dataclass(frozen=True)
class Claim:
    """One claim, or one row of it. A row's constants already stand in the statements, as numbers."""

    id: str
    statement: Node
    model: str | None = None
    """A model's or lattice's name; None where the statement names its models."""
    given: Node | None = None
    quantifier: Literal["all", "some"] = "all"
    values: Mapping[str, Fraction] = field(default_factory=dict)
    """Only those that the model has, each within its domain."""
    tolerance: Fraction | None = None
    initial: Mapping[str, Fraction] = field(default_factory=dict)
    change: Mapping[str, Node] = field(default_factory=dict)
    """For `equivalent(A, B)`: every state and parameter of B, in A's names, defaults filled in."""
    time_change: Node | None = None
    """B's time in A's names, where `Name("t")` is A's time."""
    sampling: Sampling | None = None
    origin: Literal["paper", "audit"] = "paper"
    """Whether the paper makes the claim, or the audit adds it as a correction."""
    cite: str = ""
    text: str = ""
    statement_text: str = ""
    given_text: str = ""
    constants: Mapping[str, str] = field(default_factory=dict)
    """A row's constants, as written."""
    location: Location | None = None


@dataclass(frozen=True)
class Audit:
    title: str
    models: Mapping[str, Model]
    claims: tuple[Claim, ...]
    lattices: Mapping[str, Lattice] = field(default_factory=dict)
    value_sets: Mapping[str, Mapping[str, Fraction]] = field(default_factory=dict)
    source: str = ""
    file: str = ""
    """The file's name as the user gave it."""
    sha256: str = ""
    text: str = ""
    imported: Mapping[str, str] = field(default_factory=dict)
    """The text of each imported file, by the name in `import`. With `text`, enough to read the audit again."""
