"""Statements on every state of a region: a paper's own Lyapunov function, Dulac function, and printed rates."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import sympy

from dynaudit.audit.terms.arguments import premises, stand_in
from dynaudit.audit.terms.registry import term
from dynaudit.audit.translation import Coordinates, Translation
from dynaudit.symbolic.attraction.lemmas import denominators_hold, is_impossible, nowhere, rate_along
from dynaudit.symbolic.errors import Unsupported
from dynaudit.symbolic.functions import derivative
from dynaudit.symbolic.logic import (
    FALSE,
    NEGATIVE,
    NONNEGATIVE,
    NONPOSITIVE,
    NONZERO,
    POSITIVE,
    ZERO,
    Formula,
    Signs,
    Unknown,
    every,
    free_symbols,
    has_sign,
    is_undefined,
    some,
    substitute,
)
from dynaudit.symbolic.lowering import differentiable, symbol
from dynaudit.symbolic.syntax import Kind, Node, Reference, Term

_CORNER = Unknown("a function of the states may not be differentiable in the region")


@dataclass(frozen=True)
class OnStates:
    """A value or a formula in bare states, with the conditions on them for it to be defined, and to be trusted."""

    value: Any
    defined: Formula
    regular: Formula


def on_states(translation: Translation, read: Callable[[], Any]) -> OnStates:
    """Conditions that hold no state go to the enclosing statement."""
    states, outer = translation.field.states, translation.conditions
    with translation.gathering() as inner, translation.at({state: state for state in states}):
        value = read()
    own: dict[str, list[Formula]] = {"defined": [], "regular": [], "implied": []}
    for kind, kept in own.items():
        for condition in getattr(inner, kind):
            (kept if {*states} & {*free_symbols(condition)} else getattr(outer, kind)).append(condition)
    outer.free |= inner.free
    outer.bound |= inner.bound
    return OnStates(value, every(own["defined"] + own["implied"]), every(own["regular"]))


def _is_inside_another(translation: Translation) -> bool:
    return translation.model.states[0] in translation.names


def region_of(translation: Translation, node: Node | None) -> Formula:
    """By default, all states positive. A state at which the region's formula is undefined is outside it."""
    if _is_inside_another(translation):
        raise Unsupported("a term on every state cannot stand inside another; write a claim for each")
    if node is None:
        return every(has_sign(state, POSITIVE) for state in translation.field.states)
    region = on_states(translation, lambda: translation.statement(node))
    formula: Formula = region.defined & _trusted(region.regular, region.value)
    return formula


def _trusted(regular: Formula, formula: Formula) -> Formula:
    return (regular & formula) | (~regular & _CORNER)


def use_of(name: str, *arguments: Node | None) -> Term:
    return Term(name, tuple(argument for argument in arguments if argument is not None))


def never(translation: Translation, use: Term, failure: Formula) -> Formula:
    """No state meets `failure`. Where the claim asserts that outright, a state that does is part of the witness."""
    states = translation.field.states
    if not translation.asserts(use):
        return nowhere(failure, states)
    free = {state: symbol(f"{state.name}#any") for state in states}
    translation.states |= {each.name: each for each in free.values()}
    return ~substitute(failure, free)


def _derived(translation: Translation, function: OnStates, *, of_field: bool) -> OnStates:
    """The function's rate along solutions, or else the divergence of the field times it."""
    field = translation.field
    regular = function.regular & differentiable(function.value) & field.trusted
    if of_field:
        products = (derivative(function.value * f, x) for x, f in zip(field.states, field.components, strict=True))
        value, regular = sympy.Add(*products), regular & field.differentiable
    else:
        value = rate_along(field, function.value)
    return OnStates(value, function.defined & field.defined, regular & denominators_hold(has_sign(value, ZERO)))


def _here(translation: Translation, node: Node, *, of_field: bool) -> sympy.Expr:
    if not _is_inside_another(translation):
        raise Unsupported("`rate` and `divergence` depend on the state, so they belong inside `throughout`")
    found = _derived(translation, on_states(translation, lambda: translation.expression(node)), of_field=of_field)
    here = {state: translation.names[state.name] for state in translation.field.states}
    translation.defined.append(substitute(found.defined, here))
    translation.conditions.regular.append(substitute(found.regular, here))
    return found.value.xreplace(here)


@term(Kind.STATE_NUMBER, gives=Kind.NUMBER)
def rate(translation: Translation, function: Node) -> sympy.Expr:
    """The derivative along solutions."""
    return _here(translation, function, of_field=False)


@term(Kind.STATE_NUMBER, gives=Kind.NUMBER)
def divergence(translation: Translation, function: Node) -> sympy.Expr:
    """Of the field times the function."""
    return _here(translation, function, of_field=True)


@term(Kind.STATE_STATEMENT, Kind.STATE_STATEMENT)
def throughout(translation: Translation, where: Node, statement: Node) -> Formula:
    """States at which the statement is undefined are left out."""
    region = region_of(translation, where)
    body = on_states(translation, lambda: translation.statement(statement))
    failure = region & body.defined & ~_trusted(body.regular, body.value)
    return never(translation, use_of("throughout", where, statement), failure)


@term(Kind.EQUILIBRIUM, Kind.STATE_NUMBER, Kind.STATE_STATEMENT, optional=1)
def lyapunov(translation: Translation, name: Reference, node: Node, where: Node | None = None) -> Formula:
    """Throughout the region V and the field are defined, V >= V(P) but not with equality everywhere, and V' <= 0."""
    use, region = use_of("lyapunov", name, node, where), region_of(translation, where)
    coordinates = translation.coordinates(name.name)
    is_equilibrium = translation.vanishes(coordinates)
    translation.conditions.implied += [] if translation.is_family(name.name) else [is_equilibrium]
    function = on_states(translation, lambda: translation.expression(node))
    level, has_level = function.value.xreplace(coordinates), substitute(function.defined, coordinates)
    if is_undefined(level):
        return FALSE
    change = _derived(translation, function, of_field=False)
    rises = region & (~change.defined | ~_trusted(change.regular, has_sign(change.value, NONPOSITIVE)))
    falls = is_equilibrium & has_level & never(translation, use, rises)
    if function.value.has(sympy.log) and is_impossible(region & ~region_of(translation, None)):
        lowest, slope = _grows_outwards(translation, use, name.name, function)
        if lowest != FALSE:
            lowest &= _somewhere(region & has_sign(slope, POSITIVE), coordinates)
            return falls & (lowest | Unknown("V was not shown to be least at the equilibrium"))

    def differs(signs: Signs) -> Formula:
        return region & function.defined & _trusted(function.regular, has_sign(function.value - level, signs))

    return falls & never(translation, use, differs(NEGATIVE)) & _somewhere(differs(POSITIVE), coordinates)


def _somewhere(formula: Formula, near: Coordinates) -> Formula:
    """Some state meets it. Naming a few likely ones spares the prover the quantifier."""
    steps = [set(near), *({state} for state in near)]
    guesses = (substitute(formula, {x: value + int(x in moved) for x, value in near.items()}) for moved in steps)
    return some(guess & denominators_hold(guess) for guess in guesses) | ~nowhere(formula, [*near])


def _grows_outwards(translation: Translation, use: Term, name: str, function: OnStates) -> tuple[Formula, sympy.Expr]:
    """A condition, free of V's logarithms, for V's slope along each ray from the equilibrium not to be negative."""
    point, coordinates = stand_in(translation, name), translation.coordinates(name)
    pushes = [(x - value) * derivative(function.value, x) for x, value in coordinates.items()]
    continuous = differentiable(function.value)
    ends = every(has_sign(value, NONNEGATIVE) for value in coordinates.values()) & substitute(continuous, coordinates)
    known = substitute(premises(translation, use, name).tiers()[-1], {point[x]: coordinates[x] for x in point})
    for parts in (pushes, [sympy.Add(*pushes)]):
        claims = [ends, function.defined, function.regular, continuous, *(has_sign(p, NONNEGATIVE) for p in parts)]
        failures = (known & region_of(translation, None) & ~(denominators_hold(claim) & claim) for claim in claims)
        if all(is_impossible(substitute(failure, translation.late)) for failure in failures):
            return known & ends, sympy.Add(*pushes)
    return FALSE, sympy.S.Zero


@term(Kind.STATE_NUMBER, Kind.STATE_STATEMENT, optional=1)
def dulac(translation: Translation, node: Node, where: Node | None = None) -> Formula:
    """B and the field are defined throughout the region, and div(B F) has one sign there, where it is not zero."""
    field, use, region = translation.field, use_of("dulac", node, where), region_of(translation, where)
    if len(field.states) != 2:
        raise Unsupported("a Dulac function rules out cycles only in a model with two states")
    found = _derived(translation, on_states(translation, lambda: translation.expression(node)), of_field=True)

    def somewhere(signs: Signs) -> Formula:
        return region & found.defined & _trusted(found.regular, has_sign(found.value, signs))

    never_negative = nowhere(somewhere(NEGATIVE), field.states)
    one_sign = never(translation, use, somewhere(POSITIVE)) | never_negative
    varies = _somewhere(somewhere(NONZERO), dict.fromkeys(field.states, sympy.S.One))
    return never(translation, use, region & ~found.defined) & one_sign & varies
