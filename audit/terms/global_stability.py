"""Where every solution that starts with all states positive ends."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import TYPE_CHECKING

import sympy

from dynaudit.audit.terms import linearisation
from dynaudit.audit.terms.arguments import field_of, premises, show, stand_in, typesetter
from dynaudit.audit.terms.registry import term
from dynaudit.audit.translation import Binding, Coordinates, Translation
from dynaudit.symbolic import spectrum
from dynaudit.symbolic.attraction.lemmas import Premises, is_impossible
from dynaudit.symbolic.functions import Unspecified
from dynaudit.symbolic.logic import (
    FALSE,
    NONNEGATIVE,
    NONZERO,
    POSITIVE,
    TRUE,
    AtLeast,
    Deferred,
    Formula,
    Unknown,
    every,
    free_symbols,
    has_sign,
    is_undefined,
    some,
    substitute,
)
from dynaudit.symbolic.syntax import Kind, Reference, Term

if TYPE_CHECKING:  # SciPy is slow to load, and reading a file loads every term
    from dynaudit.numeric.integration import Flow

_RIVAL = "another limit"  # its name in a witness; no declared name has a space
_OPEN = "no Lyapunov function or planar argument was found that covers every positive solution"


@term(Kind.EQUILIBRIUM)
def globally_stable(translation: Translation, name: Reference) -> Formula:
    """Stable in the sense of `stable`, and the limit of every positive solution."""
    is_equilibrium, local = translation.equilibrium(name)[1], linearisation.stable(translation, name)
    attracts, both = _attracts(translation, Term("globally_stable", (name,)), name, strict=True)
    return (is_equilibrium & both) | (local & attracts)


@term(Kind.EQUILIBRIUM)
def globally_attracting(translation: Translation, name: Reference) -> Formula:
    """The solutions that tend to an unstable equilibrium fill no open set."""
    is_equilibrium = translation.equilibrium(name)[1]
    local = is_equilibrium & ~linearisation.unstable(translation, name)
    return local & _attracts(translation, Term("globally_attracting", (name,)), name, strict=False)[0]


def _linearised(translation: Translation, rule: Callable[..., Formula], point: Coordinates) -> Formula:
    entries = tuple(entry for row in translation.jacobian(point) for entry in row)
    return FALSE if any(map(is_undefined, entries)) else Deferred(rule, entries)


def _attracts(translation: Translation, use: Term, name: Reference, *, strict: bool) -> tuple[Formula, Formula]:
    """That it attracts, given that it is stable (without `strict`, not unstable); and a condition for both at once."""
    from dynaudit.symbolic.attraction.search import attraction

    coordinates, point = translation.coordinates(name.name), stand_in(translation, name.name)
    field, known = field_of(translation), premises(translation, use, name.name)
    local: Formula = TRUE
    # Inside a large system the Routh-Hurwitz conditions would only burden the lemmas.
    if len(point) <= 2 or 0 in coordinates.values():
        local = _linearised(translation, spectrum.stable if strict else spectrum.unstable, point)
        local = substitute(local if strict else ~local, translation.late)
    known = Premises(known.signs, known.equations, known.given & local)
    arguments = attraction(field, known, tuple(point.values()), known.equations & local)
    for argument in arguments:
        show(translation, f"Why ${typesetter(translation)(name)}$ should attract every positive solution", argument)
    actual = {point[state]: value for state, value in coordinates.items()}
    sufficient = substitute(some(argument.condition for argument in arguments), actual)
    both = substitute(some(each.condition & each.sink for each in arguments), actual) if local == TRUE else FALSE

    def elsewhere(other: Coordinates) -> Formula:
        return some(has_sign(other[state] - value, NONZERO) for state, value in coordinates.items())

    def estimate(flow: Flow, target: Sequence[float], values: Sequence[float], first: bool) -> bool | None:
        import numpy as np

        from dynaudit.numeric.basins import attracts_all

        answer = attracts_all(flow, np.array(target), values, far=first)
        # An integrator can step over a hole in the field's domain without noticing.
        holes = known.tiers()[-1] & _positive(field.states) & ~field.defined
        return None if answer and not is_impossible(holes) else answer

    evidence = sampled(translation, _OPEN, estimate, *coordinates.values())
    return sufficient | (no_limit(translation, elsewhere) & evidence), both


def _positive(values: Iterable[sympy.Expr]) -> Formula:
    return every(has_sign(value, POSITIVE) for value in values)


def no_limit(translation: Translation, where: Callable[[Coordinates], Formula]) -> Formula:
    """None of the evident limits of positive solutions lies there: no positive equilibrium, and no sink on a face."""
    other = {state: sympy.Symbol(f"rival#.{state.name}", real=True) for state in translation.field.states}
    closed, positive = every(has_sign(value, NONNEGATIVE) for value in other.values()), _positive(other.values())
    rest = translation.vanishes(other, closed) & where(other)
    sink = substitute(translation.field.smooth, other) & _linearised(translation, spectrum.stable, other)
    on_face = closed & ~positive & sink
    bodies = [rest & positive, rest & on_face]
    either = rest & closed & (positive | sink)
    translation.bindings.append(Binding(_RIVAL, tuple(other.values()), either, either))
    return every(AtLeast(1, tuple(other.values()), body, negated=True) for body in bodies if body != FALSE)


def sampled(
    translation: Translation,
    reason: str,
    judge: Callable[[Flow, Sequence[float], Sequence[float], bool], bool | None],
    *quantities: sympy.Expr,
) -> Unknown:
    """`judge` gets the flow, the quantities' and the parameters' values, and whether they are among the first tried."""
    field = translation.field
    if any(component.has(Unspecified) for component in field.components):
        return Unknown(reason)
    used = {*sympy.Tuple(*field.components).free_symbols, *free_symbols(field.defined)} - set(field.states)
    symbols, seen = sorted(used, key=lambda each: each.name), []

    @cache
    def flow() -> Flow:
        from dynaudit.numeric.integration import Flow

        return Flow(field, symbols)

    def estimate(*numbers: float) -> bool | None:
        seen.append(numbers)
        return judge(flow(), numbers[: len(quantities)], numbers[len(quantities) :], len(seen) <= 2)

    return Unknown(reason, (*quantities, *symbols), estimate)
