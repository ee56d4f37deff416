"""Whether a change of variables turns one model into another."""

import itertools

import sympy

from dynaudit.audit.terms.registry import term
from dynaudit.audit.translation import Translation
from dynaudit.symbolic.errors import Unsupported
from dynaudit.symbolic.functions import derivative
from dynaudit.symbolic.hurwitz import dot, minors
from dynaudit.symbolic.logic import (
    FALSE,
    NONZERO,
    POSITIVE,
    TRUE,
    ZERO,
    AtLeast,
    Formula,
    Unknown,
    every,
    free_symbols,
    has_sign,
    map_leaves,
    some,
    substitute,
)
from dynaudit.symbolic.lowering import Lowering, symbol
from dynaudit.symbolic.model import DOMAIN_SIGNS
from dynaudit.symbolic.syntax import Kind, Name, Reference, Term


@term(Kind.MODEL, Kind.MODEL)
def equivalent(translation: Translation, first: Reference, second: Reference) -> Formula:
    """By the chain rule, at every state where both fields and the change are defined and the change is regular."""
    if first.name != translation.model.name:
        raise Unsupported("one claim can start from only one model; write a claim for each `equivalent`")
    field, claim, target = translation.field, translation.claim, translation.audit.models[second.name]
    before, time = len(translation.smooth), symbol("t")
    with translation.gathering() as own:
        names = (*target.states, *target.parameters)
        change = {name: translation.expression(claim.change.get(name, Name(name))) for name in names}
        clock = translation.expression(claim.time_change) if claim.time_change else None
    if "t" in (*translation.model.states, *translation.model.parameters):
        if clock is not None:
            raise Unsupported("the model declares `t`, so `change` cannot use it for time; rename it")
        time = translation.fresh("t")
    moving = (*field.states, time)
    if any(change[name].has(*moving) for name in target.parameters):
        raise Unsupported("`change` makes a parameter depend on a state or on time")

    def rate(value: sympy.Expr) -> sympy.Expr:
        return sympy.S(dot([derivative(value, variable) for variable in moving], [*field.components, 1]))

    other = Lowering(target.definitions, change)
    speed = sympy.S.One if clock is None else rate(clock)
    residuals = [rate(change[state]) - speed * other.expression(node) for state, node in target.equations.items()]
    gradients = minors([[derivative(change[name], state) for state in field.states] for name in target.states])
    rows = tuple(range(len(target.states)))
    columns = itertools.combinations(range(len(field.states)), len(rows))
    regular = some(has_sign(sympy.S(gradients(rows, chosen)), NONZERO) for chosen in columns)
    admissible = [
        has_sign(change[name], DOMAIN_SIGNS[kind]) for name, kind in target.parameters.items() if kind != "real"
    ]
    on_parameters = [each for each in own.defined if not {*moving} & {*free_symbols(each)}]
    translation.defined += on_parameters + admissible
    translation.singular = (
        f"`change` is undefined or singular everywhere, or puts a parameter of {second.name} outside its domain"
    )
    usable = [
        *own.defined,
        field.defined,
        *other.defined,
        *translation.smooth[before:],
        regular,
        has_sign(speed, NONZERO),
    ]
    trusted = every([field.trusted, *other.trusted, *own.regular])
    usable.append(map_leaves(trusted, lambda leaf: FALSE if isinstance(leaf, Unknown) else leaf))
    agree = every(has_sign(residual, ZERO) for residual in residuals)
    used = [variable for variable in moving if variable in (*field.states, *free_symbols(every(usable) & agree))]
    if not translation.asserts(Term("equivalent", (first, second))):
        bound = {variable: translation.fresh(variable.name) for variable in used}
        somewhere, fails = (substitute(every(usable) & each, bound) for each in (TRUE, ~agree))
        return AtLeast(1, (*bound.values(),), somewhere) & ~AtLeast(1, (*bound.values(),), fails)
    translation.defined += usable
    translation.states |= {variable.name: variable for variable in used}
    translation.preferred += [has_sign(state, POSITIVE) for state in field.states]
    return agree
