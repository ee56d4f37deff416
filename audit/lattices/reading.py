"""The keys of `[lattices.NAME]` and of a claim on a lattice, and how they are read. Nothing here needs numba."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Annotated, Literal

import sympy
from pydantic import AliasChoices, Field

from dynaudit.audit.lattices.checking import check_claim, located
from dynaudit.audit.lattices.settings import Sampling, read_axis
from dynaudit.audit.lattices.terms import SIGNATURES
from dynaudit.audit.reading.numbers import Exact
from dynaudit.audit.reading.tables import Table
from dynaudit.lattice.forager import ForagerLattice, Reading
from dynaudit.lattice.mean_field import Approximation, derive_model
from dynaudit.lattice.rules import MOST_CODES, Neighbourhood, Quota, Rule, RuleLattice, ZoneShape
from dynaudit.lattice.setups import Lattice
from dynaudit.symbolic.errors import InputError, Location
from dynaudit.symbolic.lowering import Lowering
from dynaudit.symbolic.model import Domain, Model
from dynaudit.symbolic.notation import Scope, parse_expression, parse_names, parse_statement, require_name
from dynaudit.symbolic.syntax import Name, Node, Number

__all__ = [
    "Approximation",
    "Lattice",
    "LatticeTable",
    "Sampling",
    "SamplingTable",
    "check_claim",
    "claim_scope",
    "mean_field_model",
    "read_lattice",
    "read_sampling",
]

Locate = Callable[..., Location]
Names = str | list[str]
Runs = Annotated[int, Field(ge=1, le=10_000_000)]

_RULE = re.compile(
    r"(?P<before>[^:]+?)(?:->|→|\\to\b|\\rightarrow\b)(?P<after>[^:]+?)(?:\sin\s(?P<zone>[^:]+))?:(?P<rate>.+)"
)
_LIMIT = re.compile(r",\s*at\s+most\s")
_FORAGER_KEYS = {"kind", "reading", "assume", "note"}


class LatticeTable(Table):
    kind: Literal["rules", "forager"] = "rules"
    note: str = ""
    states: Names = ""
    parameters: Names = ""
    nonnegative: Names = ""
    real: Names = ""
    assume: str | None = None
    dimension: Annotated[int, Field(ge=1, le=3)] = 2
    neighbourhood: Neighbourhood = Field("von-neumann", validation_alias=AliasChoices("neighbourhood", "neighborhood"))
    rules: str = ""
    zones: dict[str, str | Exact] = Field(default_factory=dict)
    zone_shape: ZoneShape = "stripes"
    quotas: str = ""
    reading: Reading = Reading()


class SamplingTable(Table):
    size: Annotated[int, Field(ge=1, le=10**18)] | None = None
    time: Exact | None = None
    runs: Runs | None = None
    seed: Annotated[int, Field(ge=0)] | None = None
    printed_runs: Runs | None = None
    show: list[Literal["series", "snapshot"]] | None = None
    diagram: Annotated[list[str], Field(min_length=1, max_length=2)] | None = None
    diagram_runs: Runs | None = None


def read_sampling(table: SamplingTable, locate: Locate) -> Sampling:
    if table.size is None or table.time is None:
        remedy = "size is the number of sites along a side, and time is when the densities are read."
        raise InputError(f"a claim on a lattice needs {'size' if table.size is None else 'time'}", locate(), remedy)
    with located(locate("diagram") if table.diagram else None):
        axes = tuple(read_axis(text) for text in table.diagram or ())
    counts = table.model_dump(include={"runs", "seed", "printed_runs", "show", "diagram_runs"}, exclude_none=True)
    return Sampling(table.size, table.time, diagram=axes, **counts)


def claim_scope(lattice: Lattice, models: Iterable[str] = ()) -> Scope:
    densities = tuple(lattice.densities)
    extra = [name for name in ("size", "time") if name not in (*densities, *lattice.parameters)]
    return Scope(states=densities, parameters=(*lattice.parameters, *extra), models=tuple(models), terms=SIGNATURES)


def mean_field_model(
    name: str, lattice: Lattice, approximation: Approximation | None = None, location: Location | None = None
) -> Model:
    if isinstance(lattice, ForagerLattice):
        raise InputError(f"{lattice.name} is a forager model, which has no rates to derive equations from", location)
    with located(location):
        return derive_model(name, lattice, approximation)


def read_lattice(name: str, table: LatticeTable, locate: Locate) -> Lattice:
    forager = table.kind == "forager"
    for key in sorted(table.model_fields_set - _FORAGER_KEYS if forager else table.model_fields_set & {"reading"}):
        raise InputError(f'{key} does not apply to a lattice with kind = "{table.kind}"', locate(key))
    lattice: Lattice
    if forager:
        lattice = ForagerLattice(name, table.reading, note=table.note, location=locate())
    else:
        lattice = _rule_lattice(name, table, locate)
    if table.assume is None:
        return lattice
    scope = Scope(parameters=tuple(lattice.parameters))
    return replace(lattice, assume=parse_statement(table.assume, scope, locate("assume")))


def _rule_lattice(name: str, table: LatticeTable, locate: Locate) -> RuleLattice:
    states = parse_names(table.states, locate("states"))
    if len(states) < 2:
        raise InputError(f"the lattice {name} needs at least two states", locate("states"))
    parameters: dict[str, Domain] = {}
    domains: dict[str, Domain] = {"parameters": "positive", "nonnegative": "nonnegative", "real": "real"}
    for key, domain in domains.items():
        for parameter in parse_names(getattr(table, key), locate(key)):
            if parameter in parameters or parameter in states:
                raise InputError(f"{parameter} is declared twice", locate(key))
            parameters[parameter] = domain
    scope = Scope(states=states, parameters=tuple(parameters), bare_states=True)
    lattice = RuleLattice(
        name,
        states,
        (),
        parameters,
        dimension=table.dimension,
        neighbourhood=table.neighbourhood,
        zones=_zones(table, scope, locate),
        zone_shape=table.zone_shape,
        note=table.note,
        location=locate(),
    )
    if len(lattice.codes) > MOST_CODES:
        raise InputError(f"a site is one byte, so states times zones must not exceed {MOST_CODES}", locate("states"))
    if lattice.zones and len({*lattice.codes, *states, *parameters}) < len((*lattice.codes, *states, *parameters)):
        raise InputError("a density in a zone is named STATE_ZONE, and one such name is already taken", locate("zones"))
    rules = tuple(_rule(line, lattice, scope, place) for line, place in _lines(table.rules, locate("rules")))
    quotas = tuple(_quota(line, lattice, scope, place) for line, place in _lines(table.quotas, locate("quotas")))
    if not rules and not quotas:
        raise InputError(f"the lattice {name} has no rules", locate("rules"))
    return replace(lattice, rules=rules, quotas=quotas)


def _zones(table: LatticeTable, scope: Scope, locate: Locate) -> dict[str, Node]:
    names = parse_names(list(table.zones), locate("zones"))
    if len(names) != len(table.zones):
        raise InputError("a zone's name must be one word", locate("zones"))
    zones = {
        name: _formula(share, scope, locate("zones", key)) if isinstance(share, str) else Number(share)
        for name, (key, share) in zip(names, table.zones.items(), strict=True)
    }
    total = sympy.cancel(sum(Lowering().expression(share) for share in zones.values()))
    if zones and total != 1:
        remedy = 'List every zone, as in zones = { reserve = "alpha", open = "1 - alpha" }.'
        raise InputError(f"the zones' shares add up to {total}, not to 1", locate("zones"), remedy)
    return zones


def _lines(text: str, start: Location) -> Iterator[tuple[str, Location]]:
    for offset, line in enumerate(text.split("\n")):
        if content := line.partition("#")[0].strip():
            yield content, Location(start.file, start.line and start.line + offset)


def _rule(line: str, lattice: RuleLattice, scope: Scope, location: Location) -> Rule:
    remedy = "A rule is `a -> b : rate` or `a + b -> c + d : rate`, one a line."
    if not (parts := _RULE.fullmatch(line)):
        raise InputError(f"cannot read the rule {line!r}", location, remedy)
    before, after = (
        tuple(require_name(name.strip(), lattice.states, "state", location) for name in parts[side].split("+"))
        for side in ("before", "after")
    )
    if len(before) != len(after) or len(before) > 2:
        raise InputError(f"the rule {line!r} must have one site on each side, or two", location, remedy)
    zone = parts["zone"] and require_name(parts["zone"].strip(), tuple(lattice.zones), "zone", location)
    return Rule(before, after, _formula(parts["rate"], scope, location), zone, location)


def _quota(line: str, lattice: RuleLattice, scope: Scope, location: Location) -> Quota:
    text, *limit = _LIMIT.split(line, maxsplit=1)
    rule = _rule(text, lattice, scope, location)
    if len(rule.before) != 1:
        raise InputError("a quota changes single sites, as in `a -> b : amount`", location)
    most = _formula(limit[0], scope, location) if limit else None
    return Quota(rule.before, rule.after, rule.rate, rule.zone, location, most)


def _formula(text: str, scope: Scope, location: Location) -> Node:
    node = parse_expression(text, scope, location)
    for part in node.walk():
        if isinstance(part, Name) and part.name in scope.states:
            remedy = "Write a dependence on neighbours as a rule on a pair."
            raise InputError(f"only parameters may stand here, and {part.name} is a state", location, remedy)
    return node
