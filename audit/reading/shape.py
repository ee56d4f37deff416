"""The keys of an audit file."""

from __future__ import annotations

from typing import Annotated, Any, Literal

from pydantic import Field

from dynaudit.audit.lattices.reading import Approximation, LatticeTable, SamplingTable
from dynaudit.audit.reading.numbers import Cell, Exact, Scalar
from dynaudit.audit.reading.tables import Table

Text = str | list[str]
Values = dict[str, Exact]


class ModelTable(Table):
    """A system of ordinary differential equations."""

    equations: Text = Field("", description="One a line, as x' = ... or dx/dt = ...")
    parameters: Text = Field("", description="The names of the parameters that are positive.")
    nonnegative: Text = Field("", description="The names of the parameters that are positive or zero.")
    real: Text = Field("", description="The names of the parameters of any sign.")
    define: Text = Field("", description="One a line, as e = 1 - x or k(w) = 1/(1 + w^n).")
    functions: Text = Field("", description="The names of unspecified smooth functions of one variable.")
    assume: str = Field("", description="A statement on the parameters that holds for every claim.")
    equilibria: dict[str, str | dict[str, Scalar]] = Field(
        default_factory=dict, description="Points, by a formula for each state, and families, by a region."
    )
    imported: str | None = Field(None, alias="import", description="An SBML, Antimony or XPPAUT file.")
    mean_field_of: str | None = Field(None, description="The lattice whose equations these are.")
    approximation: Approximation | None = Field(None, description="How mean_field_of derives its equations.")
    totals: dict[str, str] = Field(
        default_factory=dict, description="Conserved sums by name. Each removes the last state that it names."
    )


class ClaimTable(SamplingTable):
    """One statement to prove or refute."""

    id: Annotated[str, Field(min_length=1)] | int
    claim: str
    model: str | Annotated[list[str], Field(min_length=1)] | None = Field(
        None, description="A model or lattice; with a list, the claim is checked on each."
    )
    given: str = Field("", description="Hypotheses.")
    values: str | Values | list[str | Values] = Field(
        default_factory=dict, description="A set's name, a table, or a list of those merged left to right."
    )
    quantifier: Literal["all", "some"] = "all"
    tolerance: Exact | None = Field(None, description="Absolute, for ~.")
    rows: Annotated[list[dict[str, Cell]], Field(min_length=1)] | None = Field(
        None, description="The claim is checked once a row, with the row's parameter values and constants."
    )
    initial: Values = Field(default_factory=dict, description="The starting state.")
    change: dict[str, Scalar] = Field(default_factory=dict, description="For equivalent(A, B): B's names in A's.")
    origin: Literal["paper", "audit"] = Field("paper", description="Who makes the claim.")
    cite: str = Field("", description="Where the paper says it.")
    text: str = Field("", description="The claim in words.")


class AuditTable(Table):
    """A paper's models and claims."""

    format: Literal[1]
    title: str = ""
    source: str = ""
    models: dict[str, ModelTable] = Field(default_factory=dict)
    lattices: dict[str, LatticeTable] = Field(default_factory=dict)
    values: dict[str, Values] = Field(default_factory=dict, description="Named sets of parameter values.")
    claims: list[ClaimTable] = Field(default_factory=list)


def file_schema() -> dict[str, Any]:
    """The JSON Schema of an audit file, for editors and validators."""
    schema = AuditTable.model_json_schema()
    lattice = schema["$defs"]["LatticeTable"]["properties"]
    lattice["neighborhood"] = lattice["neighbourhood"]
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema, "title": "dynaudit audit file"}
