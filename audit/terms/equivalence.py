"""Whether a change of variables turns one model into another."""

import itertools

import sympy

from dynaudit.audit.terms.registry import term
from dynaudit.audit.translation import Translation
from dynaudit.symbolic.errors import Unsupported
from dynaudit.symbolic.hurwitz import dot, minors
from dynaudit.symbolic.logic import NONZERO, POSITIVE, ZERO, Formula, every, has_sign, some
from dynaudit.symbolic.lowering import Lowering, symbol
from dynaudit.symbolic.syntax import Kind, Name, Reference


@term(Kind.MODEL, Kind.MODEL)
def equivalent(translation: Translation, first: Reference, second: Reference) -> Formula:
    """By the chain rule, at every state where both fields and the change are defined and the change is regular."""
    if first.name != translation.model.name:
        raise Unsupported("one claim can start from only one model; write a claim for each `equivalent`")
    field, claim, target = translation.field, translation.claim, translation.audit.models[second.name]
    before, time = len(translation.smooth), symbol("t")
    change = {
        name: translation.expression(claim.change.get(name, Name(name)))
        for name in (*target.states, *target.parameters)
    }
    clock = translation.expression(claim.time_change) if claim.time_change else None
    if "t" in (*translation.model.states, *translation.model.parameters):
        if clock is not None:
            raise Unsupported("the model declares `t`, so `change` cannot use it for time; rename it")
        time = translation.fresh("t")
    moving = (*field.states, time)
    if any(change[name].has(*moving) for name in target.parameters):
        raise Unsupported("`change` makes a parameter depend on a state or on time")

    def rate(value: sympy.Expr) -> sympy.Expr:
        return sympy.S(dot([value.diff(variable) for variable in moving], [*field.components, 1]))

    other = Lowering(target.definitions, change)
    speed = sympy.S.One if clock is None else rate(clock)
    residuals = [rate(change[state]) - speed * other.expression(node) for state, node in target.equations.items()]
    gradients = minors([[change[name].diff(state) for state in field.states] for name in target.states])
    rows = tuple(range(len(target.states)))
    columns = itertools.combinations(range(len(field.states)), len(rows))
    regular = some(has_sign(sympy.S(gradients(rows, chosen)), NONZERO) for chosen in columns)
    translation.defined += [
        field.defined,
        *other.defined,
        *translation.smooth[before:],
        regular,
        has_sign(speed, NONZERO),
    ]
    translation.singular = "`change` is undefined or singular everywhere, so it is no change of variables"
    used = [variable for variable in moving if variable is not time or any(r.has(time) for r in residuals)]
    translation.states |= {variable.name: variable for variable in used}
    translation.preferred += [has_sign(state, POSITIVE) for state in field.states]
    return every(has_sign(residual, ZERO) for residual in residuals)
