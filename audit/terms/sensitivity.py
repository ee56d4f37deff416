"""Derivatives by a parameter along a branch of equilibria."""

import sympy

from dynaudit.audit.terms.registry import term
from dynaudit.audit.translation import Coordinates, Translation
from dynaudit.symbolic.errors import Unsupported
from dynaudit.symbolic.functions import derivative
from dynaudit.symbolic.hurwitz import adjugate, determinant, dot, times
from dynaudit.symbolic.logic import NONZERO, TRUE, Unknown, has_sign, substitute
from dynaudit.symbolic.lowering import symbol
from dynaudit.symbolic.prover.abstraction import Abstraction
from dynaudit.symbolic.syntax import At, Kind, Name, Node, Reference

_NO_BRANCH = Unknown("`diff` follows a branch of equilibria, and its point may be on none")
_SINGULAR = "the Jacobian is singular wherever the hypotheses hold, so `diff` has no branch to follow"


def _is_a_branch(translation: Translation, coordinates: Coordinates) -> bool:
    """Whether a point's formula solves the equations identically, and not only at special values."""
    residuals = (component.xreplace(coordinates) for component in translation.field.components)
    return all(Abstraction([~has_sign(residual, NONZERO)]).formulas[0] == TRUE for residual in residuals)


@term(Kind.NUMBER, Kind.PARAMETER, gives=Kind.NUMBER)
def diff(translation: Translation, expression: Node, by: Name) -> sympy.Expr:
    """An equilibrium moves as the implicit function theorem says, or as its formula does if that is a whole branch."""
    named = [
        x.name if isinstance(x, Reference) else x.equilibrium
        for x in expression.walk()
        if isinstance(x, At | Reference)
    ]
    points = {name: translation.coordinates(name) for name in named if not translation.is_family(name)}
    # In a nested `diff`, the outer one has put symbols for the point already.
    points = {
        name: at for name, at in points.items() if not translation.is_bound(name) and not _is_a_branch(translation, at)
    }
    stand_ins = {name: {state: translation.fresh(state.name) for state in at} for name, at in points.items()}
    outer, before = translation.conditions, len(translation.smooth)
    with translation.binding(stand_ins), translation.gathering() as inner:
        total = _along_branches(translation, translation.expression(expression), symbol(by.name))
        linearised = (node.name for node in expression.walk() if isinstance(node, Reference))
        inner.regular += [substitute(translation.field.smooth, translation.coordinates(name)) for name in linearised]
        inner.regular += translation.smooth[before:]
    back = {stand_ins[name][state]: value for name, at in points.items() for state, value in at.items()}
    for kind in ("defined", "regular", "implied"):
        getattr(outer, kind).extend(substitute(condition, back) for condition in getattr(inner, kind))
    translation.smooth[before:] = [substitute(condition, back) for condition in translation.smooth[before:]]
    outer.regular += [translation.vanishes(at) | _NO_BRANCH for at in points.values()]
    outer.free |= inner.free
    return total.xreplace(back)


def _along_branches(translation: Translation, value: sympy.Expr, parameter: sympy.Symbol) -> sympy.Expr:
    if value.has(*translation.counts):
        raise Unsupported("a count has no derivative")
    field, total = translation.field, derivative(value, parameter)
    for coordinates in translation.families_in(value):
        jacobian = translation.jacobian(coordinates)
        forcing = [derivative(component, parameter).xreplace(coordinates) for component in field.components]
        translation.defined.append(has_sign(sympy.S(determinant(jacobian)), NONZERO))
        translation.conditions.regular.append(substitute(field.smooth, coordinates))
        translation.singular = _SINGULAR
        gradient = [derivative(value, variable) for variable in coordinates.values()]
        total -= dot(gradient, times(adjugate(jacobian), forcing)) / sympy.S(determinant(jacobian))
    return total
