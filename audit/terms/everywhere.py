"""Statements on every state of a region: a paper's own Lyapunov function, Dulac function, and printed rates."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import sympy

from dynaudit.audit.terms.arguments import parts_of, premises, stand_in
from dynaudit.audit.terms.registry import term
from dynaudit.audit.translation import Translation
from dynaudit.symbolic.attraction.lemmas import denominators_hold, is_impossible, nowhere
from dynaudit.symbolic.errors import Unsupported
from dynaudit.symbolic.logic import (
    FALSE,
    NEGATIVE,
    NONNEGATIVE,
    NONPOSITIVE,
    NONZERO,
    POSITIVE,
    Formula,
    Unknown,
    every,
    free_symbols,
    has_sign,
    is_undefined,
    substitute,
)
from dynaudit.symbolic.lowering import differentiable, symbol
from dynaudit.symbolic.syntax import Connective, Kind, Node, Reference, Term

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
    claim, states = translation.claim, translation.field.states

    def asserted(node: Node) -> int:
        implied = (part.right for part in parts_of(node) if isinstance(part, Connective) and part.operator == "=>")
        return [*parts_of(node)].count(use) + sum(map(asserted, implied))

    uses = sum(node == use for root in (claim.statement, claim.given) if root for node in root.walk())
    if claim.quantifier != "all" or asserted(claim.statement) != uses:
        return nowhere(failure, states)
    free = {state: symbol(f"{state.name}#any") for state in states}
    translation.states |= {each.name: each for each in free.values()}
    return ~substitute(failure, free)


def _along_field(translation: Translation, node: Node, derive: Callable[[sympy.Expr], sympy.Expr]) -> sympy.Expr:
    if not _is_inside_another(translation):
        raise Unsupported("`rate` and `divergence` depend on the state, so they belong inside `throughout`")
    function, field = on_states(translation, lambda: translation.expression(node)), translation.field
    here = {state: translation.names[state.name] for state in field.states}
    value = derive(function.value)
    translation.defined.append(substitute(function.defined & field.defined, here))
    translation.conditions.regular.append(substitute(function.regular & differentiable(function.value), here))
    return value.xreplace(here)


def rate_of(translation: Translation, function: sympy.Expr) -> sympy.Expr:
    field = translation.field
    return sympy.Add(*(function.diff(x) * rate for x, rate in zip(field.states, field.components, strict=True)))


def _divergence(translation: Translation, function: sympy.Expr) -> sympy.Expr:
    field = translation.field
    return sympy.Add(*((function * rate).diff(x) for x, rate in zip(field.states, field.components, strict=True)))


@term(Kind.STATE_NUMBER, gives=Kind.NUMBER)
def rate(translation: Translation, function: Node) -> sympy.Expr:
    """The derivative along solutions."""
    return _along_field(translation, function, lambda value: rate_of(translation, value))


@term(Kind.STATE_NUMBER, gives=Kind.NUMBER)
def divergence(translation: Translation, function: Node) -> sympy.Expr:
    """Of the field times the function."""
    value = _along_field(translation, function, lambda value: _divergence(translation, value))
    here = {state: translation.names[state.name] for state in translation.field.states}
    translation.conditions.regular.append(substitute(translation.field.differentiable, here))
    return value


@term(Kind.STATE_STATEMENT, Kind.STATE_STATEMENT)
def throughout(translation: Translation, where: Node, statement: Node) -> Formula:
    """States at which the statement is undefined are left out."""
    region = region_of(translation, where)
    body = on_states(translation, lambda: translation.statement(statement))
    failure = region & body.defined & ~_trusted(body.regular, body.value)
    return never(translation, use_of("throughout", where, statement), failure)


@term(Kind.EQUILIBRIUM, Kind.STATE_NUMBER, Kind.STATE_STATEMENT, optional=1)
def lyapunov(translation: Translation, name: Reference, node: Node, where: Node | None = None) -> Formula:
    """Throughout the region V and the field are defined, V is at least its value at the equilibrium, and V' <= 0."""
    use, region = use_of("lyapunov", name, node, where), region_of(translation, where)
    coordinates = translation.coordinates(name.name)
    is_equilibrium = translation.vanishes(coordinates)
    translation.conditions.implied += [] if translation.is_family(name.name) else [is_equilibrium]
    function = on_states(translation, lambda: translation.expression(node))
    level, has_level = function.value.xreplace(coordinates), substitute(function.defined, coordinates)
    if is_undefined(level):
        return FALSE
    defined, regular = function.defined & translation.field.defined, function.regular & differentiable(function.value)
    rises = region & (~defined | ~_trusted(regular, has_sign(rate_of(translation, function.value), NONPOSITIVE)))
    dips = region & function.defined & ~has_sign(function.value - level, NONNEGATIVE)
    falls = is_equilibrium & has_level & never(translation, use, rises)
    if function.value.has(sympy.log) and is_impossible(region & ~region_of(translation, None)):
        lowest = _grows_outwards(translation, use, name.name, function)
        if lowest != FALSE:
            return falls & (lowest | Unknown("V was not shown to be least at the equilibrium"))
    return falls & never(translation, use, dips)


def _grows_outwards(translation: Translation, use: Term, name: str, function: OnStates) -> Formula:
    """A condition, free of V's logarithms, for V to increase along each ray from the equilibrium into the orthant."""
    point, coordinates = stand_in(translation, name), translation.coordinates(name)
    pushes = [(x - value) * function.value.diff(x) for x, value in coordinates.items()]
    continuous = differentiable(function.value)
    ends = every(has_sign(value, NONNEGATIVE) for value in coordinates.values()) & substitute(continuous, coordinates)
    known = substitute(premises(translation, use, name).tiers()[-1], {point[x]: coordinates[x] for x in point})
    for parts in (pushes, [sympy.Add(*pushes)]):
        claims = [ends, function.defined, function.regular, continuous, *(has_sign(p, NONNEGATIVE) for p in parts)]
        failures = (known & region_of(translation, None) & ~(denominators_hold(claim) & claim) for claim in claims)
        if all(is_impossible(substitute(failure, translation.late)) for failure in failures):
            return known
    return FALSE


@term(Kind.STATE_NUMBER, Kind.STATE_STATEMENT, optional=1)
def dulac(translation: Translation, node: Node, where: Node | None = None) -> Formula:
    """B and the field are defined throughout the region, and div(B F) has one sign there, where it is not zero."""
    field, use, region = translation.field, use_of("dulac", node, where), region_of(translation, where)
    if len(field.states) != 2:
        raise Unsupported("a Dulac function rules out cycles only in a model with two states")
    function = on_states(translation, lambda: translation.expression(node))
    value, defined = _divergence(translation, function.value), function.defined & field.defined
    regular = function.regular & differentiable(function.value) & field.differentiable

    def somewhere(signs: frozenset[int]) -> Formula:
        return region & defined & _trusted(regular, has_sign(value, signs))

    never_negative = nowhere(somewhere(NEGATIVE), field.states)
    one_sign = never(translation, use, somewhere(POSITIVE)) | never_negative
    return never(translation, use, region & ~defined) & one_sign & ~nowhere(somewhere(NONZERO), field.states)
