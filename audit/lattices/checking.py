"""Refuse, while the file is read, a claim on a lattice that could not be simulated."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import product
from typing import TYPE_CHECKING

from dynaudit.audit.lattices.evaluation import Undefined, evaluate, holds
from dynaudit.audit.lattices.settings import Axis, Setting, variable_names
from dynaudit.audit.lattices.terms import estimated_terms, settings_of, terms_in
from dynaudit.lattice.setups import Lattice
from dynaudit.symbolic.errors import InputError, Location
from dynaudit.symbolic.model import Model
from dynaudit.symbolic.notation import require_name
from dynaudit.symbolic.syntax import Compare, Node, Reference

if TYPE_CHECKING:
    from dynaudit.audit.document import Claim

MOST_SWEEP_POINTS = 100_000
MOST_DIAGRAM_POINTS = 2_500
"""A diagram's points are checked as the file is read, and run within one claim's budget."""


@contextmanager
def located(location: Location | None) -> Iterator[None]:
    """Give this place to bad input that does not know its own."""
    try:
        yield
    except InputError as error:
        raise InputError(error.cause, error.location or location, error.suggestion) from None


def check_claim(lattice: Lattice, claim: Claim, models: Mapping[str, Model]) -> None:
    with located(claim.location):
        setting = Setting.of(lattice, claim)
        if fails(claim.given, setting, claim):
            return
        points = [setting]
        if claim.sampling and claim.sampling.diagram:
            points += grid(setting, claim.sampling.diagram, MOST_DIAGRAM_POINTS)
        for point, statement in product(points, filter(None, (claim.given, claim.statement))):
            check_terms(statement, point, models)


def check_terms(statement: Node, setting: Setting, models: Mapping[str, Model]) -> None:
    for term, base in estimated_terms(statement, setting):
        compared = [models[part.name] for part in term.walk() if isinstance(part, Reference)]
        for model in compared:
            if not set(model.states) & setting.lattice.densities.keys():
                cause = f"no state of {model.name} is named like a density of {setting.lattice.name}"
                raise InputError(cause, suggestion=f"The densities are {', '.join(setting.lattice.densities)}.")
        for each in settings_of(term, base):
            if fails(assume := each.lattice.assume, each) and not fails(assume, setting):
                raise InputError("the values that where sets do not meet what the lattice assumes")
            if not each.missing:
                (each.rule_setup if compared else each.setup)()


def fails(hypothesis: Node | None, setting: Setting, claim: Claim | None = None) -> bool:
    """Whether a hypothesis on the parameters alone is false at this setting."""
    if hypothesis is None or terms_in(hypothesis):
        return False
    try:
        return not holds(hypothesis, setting.constant, claim.tolerance if claim else None)
    except Undefined:
        return False


def is_exact(hypothesis: Node, setting: Setting) -> bool:
    """Whether no floating-point number enters its comparisons, so that `fails` is a proof."""
    for side in (side for part in hypothesis.walk() if isinstance(part, Compare) for side in part.children()):
        with suppress(Undefined):
            if isinstance(evaluate(side, setting.constant), float):
                return False
    return True


def resolved(axes: tuple[Axis, ...], lattice: Lattice) -> tuple[Axis, ...]:
    """The axes under their declared names."""
    names = [require_name(axis.name, variable_names(lattice), "name", None) for axis in axes]
    if len(set(names)) < len(names):
        raise InputError("the same name is varied twice")
    return tuple(Axis(name, axis.values) for name, axis in zip(names, axes, strict=True))


def grid(setting: Setting, axes: tuple[Axis, ...], most: int = MOST_SWEEP_POINTS) -> list[Setting]:
    """A setting for each point, the last axis running fastest."""
    axes, count = resolved(axes, setting.lattice), 1
    for axis in axes:
        count *= len(axis.values)
    if count > most:
        raise InputError(f"the grid has {count} points, and at most {most} are possible")
    names = [axis.name for axis in axes]
    points = product(*(axis.values for axis in axes))
    return [setting.changed(dict(zip(names, point, strict=True))) for point in points]
