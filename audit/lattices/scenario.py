"""What to run outside a claim: a model or lattice of an audit, with values from a claim, sets and single settings."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from dynaudit.audit.document import Audit, Claim
from dynaudit.audit.lattices.checking import check_terms, fails, grid
from dynaudit.audit.lattices.pictures import drawn_densities
from dynaudit.audit.lattices.reading import claim_scope
from dynaudit.audit.lattices.settings import Axis, Setting
from dynaudit.audit.lattices.terms import measures_in
from dynaudit.audit.reading.numbers import exact
from dynaudit.audit.reading.values import Placed, check_domain
from dynaudit.lattice.setups import Lattice
from dynaudit.symbolic.errors import InputError, Location
from dynaudit.symbolic.model import Model
from dynaudit.symbolic.notation import find_name, parse_expression, require_name, to_text
from dynaudit.symbolic.notation.names import suggest
from dynaudit.symbolic.syntax import Name, Node, Term


@dataclass(frozen=True)
class Scenario:
    subject: Model | Lattice
    claim: Claim | None
    values: Mapping[str, Fraction]
    initial: Mapping[str, Fraction]
    time: Fraction | None

    def duration(self) -> Fraction:
        if self.time is None:
            raise InputError("there is no time to run until", suggestion="Give --time.")
        return self.time

    def setting(self, size: int | None, runs: int | None, seed: int | None, usual: tuple[int, int]) -> Setting:
        """Each of size, runs and seed is as given, or else the claim's, or else `usual` (size, runs) and 0."""
        if isinstance(self.subject, Model):
            raise InputError(f"{self.subject.name} is a system of equations, and this command needs a lattice")
        sampling = self.claim.sampling if self.claim else None
        fallback = (sampling.size, sampling.runs, sampling.seed) if sampling else (*usual, 0)
        size, runs, seed = (old if new is None else new for new, old in zip((size, runs, seed), fallback, strict=True))
        values = {**self.subject.defaults, **self.values}
        return Setting(self.subject, values, self.initial, size, self.duration(), runs, seed)


def scenario(
    audit: Audit,
    model: str | None,
    claim_id: str | None,
    values: Sequence[str],
    initial: Sequence[str],
    time: str | None,
    *,
    lattices_only: bool = False,
    compared: Model | None = None,
) -> Scenario:
    """Later values replace earlier ones. `compared` is a model whose parameters may be set too."""
    claim = _claim(audit, claim_id) if claim_id else None
    subject = _subject(audit, model or (claim.model if claim else None), lattices_only)
    domains = {**(compared.parameters if compared else {}), **subject.parameters}
    sets = [audit.value_sets.get(subject.name, {}), claim.values if claim else {}]
    for text in values:
        if "=" in text:
            sets.append(_assignments(text, domains, "parameter", "--values"))
        else:
            sets.append(audit.value_sets[require_name(text, audit.value_sets, "set of values", Location("--values"))])
    merged = {name: value for items in sets for key, value in items.items() if (name := find_name(key, domains))}
    for name, value in merged.items():
        check_domain(name, Placed(value, Location("--values")), domains[name])
    start = {**(subject.initial if isinstance(subject, Model) else {}), **(claim.initial if claim else {})}
    for text in initial:
        start |= _assignments(text, subject.states, "state", "--initial")
    until = claim.sampling.time if claim and claim.sampling else None
    until = until if time is None else exact(time, Location("--time"))
    if until is not None and abs(until) > 10**100:
        raise InputError("the time is too long", Location("--time"))
    return Scenario(subject, claim, merged, {name: start[name] for name in subject.states if name in start}, until)


def require_runnable(setting: Setting) -> None:
    if setting.missing:
        remedy = f"Give --values {setting.missing[0]}=..., the name of a set, or --claim."
        raise InputError(f"there is no value for {', '.join(setting.missing)}", suggestion=remedy)
    setting.setup()
    if setting.lattice.assume and fails(setting.lattice.assume, setting):
        cause = f"the values do not meet what the lattice assumes: {to_text(setting.lattice.assume)}"
        raise InputError(cause, setting.lattice.location)


def plan_sweep(
    audit: Audit, claim: Claim | None, setting: Setting, axes: tuple[Axis, ...], texts: Sequence[str]
) -> tuple[tuple[Axis, ...], list[Node]]:
    """The axes and measures of a sweep, with their defaults. Every point is checked before any is run."""
    if not (axes := axes or (claim.sampling.diagram if claim and claim.sampling else ())):
        raise InputError("there is nothing to vary", suggestion="Give --vary NAME=FIRST:LAST:COUNT.")
    scope = claim_scope(setting.lattice, audit.models)
    measures = [parse_expression(text, scope, Location("--measure")) for text in texts]
    measures = measures or (measures_in(claim.statement) if claim and claim.sampling else [])
    measures = measures or [Term("mean", (Name(name),)) for name in drawn_densities(setting.lattice)]
    for point in grid(setting, axes):
        require_runnable(point)
        for node in measures:
            check_terms(node, point, audit.models)
    return axes, measures


def _claim(audit: Audit, name: str) -> Claim:
    claims = {claim.id: claim for claim in audit.claims}
    if name in claims:
        return claims[name]
    rows = [other for other in claims if other.startswith(f"{name}/")]
    remedy = f"Choose one of: {', '.join(rows)}." if rows else suggest(name, tuple(claims))
    raise InputError(f"there is no single claim {name!r}", Location(audit.file), remedy)


def _subject(audit: Audit, name: str | None, lattices_only: bool) -> Model | Lattice:
    subjects: dict[str, Model | Lattice] = {**audit.models, **audit.lattices}
    if name is not None:
        return subjects[require_name(name, subjects, "model", Location(audit.file))]
    names = list(audit.lattices if lattices_only else subjects)
    if not names:
        raise InputError(f"the file has no {'lattice' if lattices_only else 'model'}", Location(audit.file))
    if len(names) > 1:
        raise InputError("the file has several models", Location(audit.file), f"Give --model: {', '.join(names)}.")
    return subjects[names[0]]


def _assignments(text: str, names: Iterable[str], what: str, option: str) -> dict[str, Fraction]:
    found, place = {}, Location(option)
    for item in text.split(","):
        name, equals, value = item.partition("=")
        if not equals:
            raise InputError(f"cannot read {item!r}", place, "Write NAME=VALUE, with commas between several.")
        found[require_name(name.strip(), tuple(names), what, place)] = exact(value, place)
    return found
