"""Results as they are saved: these classes are the JSON."""

from enum import StrEnum
from typing import Any, Literal

from dynaudit.audit.exhibits import Exhibit, Record
from dynaudit.audit.lattices.records import Statistics


class Verdict(StrEnum):
    PROVED = "proved"
    REFUTED = "refuted"
    SUPPORTED = "supported"
    CONTRADICTED = "contradicted"
    VACUOUS = "vacuous"
    UNDECIDED = "undecided"


class Witness(Record):
    """Each value is a fraction where it is rational, else a decimal of at least 20 digits."""

    parameters: dict[str, str] = {}
    equilibria: dict[str, dict[str, str]] = {}
    members: dict[str, list[dict[str, str]]] = {}
    """Every member of each family that the statement counts, where there are finitely many."""
    states: dict[str, str] = {}
    functions: dict[str, str] = {}


class Computed(Record):
    """A quantity that we computed, beside the printed one where the claim has it."""

    label: str
    value: str
    printed: str | None = None


class ClaimResult(Record):
    id: str
    verdict: Verdict
    method: str = ""
    reason: str = ""
    marginal: bool = False
    seconds: float = 0.0
    witness: Witness | None = None
    """What refutes an `all` claim, or proves a `some` claim."""
    instance: Witness | None = None
    """Values that meet the hypotheses, which shows that a proof is not vacuous."""
    reading: str = ""
    side_conditions: list[str] = []
    computed: list[Computed] = []
    correction: str = ""
    """What is true instead, as a statement that has been proved."""
    exhibits: list[Exhibit] = []
    statistics: Statistics | None = None
    """For a lattice: runs, seeds and intervals."""
    certificate: dict[str, Any] | None = None
    """What `dynaudit verify` replays. Its inner layout is not an interface."""
    origin: Literal["paper", "audit"] = "paper"
    cite: str = ""
    text: str = ""
    model: str | None = None
    claim: str = ""
    given: str = ""
    quantifier: Literal["all", "some"] = "all"
    values: dict[str, str] = {}
    """The parameter values and row constants that the file gives."""


class ModelResult(Record):
    """A model or lattice as it was read, and what was derived from it."""

    name: str
    exhibits: list[Exhibit] = []


class AuditResult(Record):
    title: str
    claims: list[ClaimResult]
    models: list[ModelResult] = []
    source: str = ""
    file: str = ""
    sha256: str = ""
    input: str = ""
    imported: dict[str, str] = {}
    """With `input`, the texts that were read, so that the results can be verified alone."""


class Results(Record):
    format: Literal[1] = 1
    audits: list[AuditResult]
    versions: dict[str, str] = {}
    budget: float | None = None
