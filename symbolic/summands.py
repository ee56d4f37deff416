"""A rate as a sum of terms. Products are multiplied out; denominators and the arguments of functions stay whole."""

from __future__ import annotations

import itertools
import math
from collections.abc import Collection

import sympy

from dynaudit.symbolic.errors import Unsupported

_MOST_TERMS = 5000


def summands(expression: sympy.Expr, variables: Collection[sympy.Symbol] | None = None) -> list[sympy.Expr]:
    """A factor that holds none of `variables` is left in its brackets. Like terms are not gathered."""
    if variables is not None and not expression.has(*variables):
        return [expression]
    if expression.is_Add:
        return [term for part in expression.args for term in summands(part, variables)]
    if expression.is_Mul:
        factors = [summands(part, variables) for part in expression.args]
    elif expression.is_Pow and expression.base.is_Add and expression.exp.is_Integer and expression.exp > 0:
        factors = [summands(expression.base, variables)] * min(int(expression.exp), _MOST_TERMS)
    else:
        return [expression]
    if math.prod(map(len, factors)) > _MOST_TERMS:
        raise Unsupported(f"an equation has more than {_MOST_TERMS} terms once it is multiplied out")
    return [sympy.Mul(*choice) for choice in itertools.product(*factors)]


def by_shape(expression: sympy.Expr, variables: Collection[sympy.Symbol]) -> dict[sympy.Expr, sympy.Expr]:
    """The coefficient of each function of the variables."""
    found: dict[sympy.Expr, sympy.Expr] = {}
    for term in summands(expression, variables):
        coefficient, shape = term.as_independent(*variables, as_Add=False)
        found[shape] = found.get(shape, sympy.S.Zero) + coefficient
    return {shape: coefficient for shape, coefficient in found.items() if coefficient != 0}
