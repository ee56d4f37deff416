"""Derivatives by a parameter along a branch of equilibria."""

import sympy

from dynaudit.audit.terms.registry import term
from dynaudit.audit.translation import Translation
from dynaudit.symbolic.errors import Unsupported
from dynaudit.symbolic.hurwitz import adjugate, determinant, dot, times
from dynaudit.symbolic.logic import NONZERO, has_sign, substitute
from dynaudit.symbolic.lowering import symbol
from dynaudit.symbolic.syntax import Kind, Name, Node, Reference


@term(Kind.NUMBER, Kind.PARAMETER, gives=Kind.NUMBER)
def diff(translation: Translation, expression: Node, by: Name) -> sympy.Expr:
    """A point moves as its formula says, and a member of a family as the implicit function theorem does."""
    parameter, field, before = symbol(by.name), translation.field, len(translation.smooth)
    value = translation.expression(expression)
    if value.has(*translation.counts):
        raise Unsupported("a count has no derivative")
    regular = translation.conditions.regular
    regular += translation.smooth[before:]
    linearised = [node.name for node in expression.walk() if isinstance(node, Reference)]
    regular += [substitute(field.smooth, translation.coordinates(name)) for name in linearised]
    total = value.diff(parameter)
    for coordinates in translation.families_in(value):
        jacobian = translation.jacobian(coordinates)
        forcing = [component.diff(parameter).xreplace(coordinates) for component in field.components]
        translation.defined.append(has_sign(sympy.S(determinant(jacobian)), NONZERO))
        translation.singular = (
            "the Jacobian is singular wherever the hypotheses hold, so `diff` has no branch to follow"
        )
        regular.append(substitute(field.smooth, coordinates))
        gradient = [value.diff(variable) for variable in coordinates.values()]
        total -= dot(gradient, times(adjugate(jacobian), forcing)) / sympy.S(determinant(jacobian))
    return total
