"""A sink in the plane attracts every bounded positive solution if there is no cycle and the boundary repels.

By Poincare and Bendixson a limit set is a periodic orbit or holds an equilibrium. A periodic orbit surrounds a positive
equilibrium, and a Dulac function rules that out. A hyperbolic boundary equilibrium that is unstable towards the
interior is no solution's limit, so by Butler and McGehee's lemma a limit set that holds it holds an orbit that comes to
it along an axis. Only the origin can be a saddle at the other end of such an orbit, and nothing can then lead to the
origin. So the limit set holds the sink.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import sympy

from dynaudit.symbolic.attraction.boundedness import all_bounded
from dynaudit.symbolic.attraction.limit_sets import LimitSet
from dynaudit.symbolic.attraction.orthant import avoids_poles, stays_positive
from dynaudit.symbolic.attraction.setting import FAILED, Argument, Remark, Setting
from dynaudit.symbolic.logic import (
    FALSE,
    NEGATIVE,
    NONPOSITIVE,
    NONZERO,
    POSITIVE,
    TRUE,
    ZERO,
    Formula,
    Signs,
    every,
    has_sign,
    substitute,
)
from dynaudit.symbolic.summands import by_shape, summands

_MOST_DULAC = 4  # that pass the screen
_METHOD = "The Poincaré–Bendixson theorem."


def argument(setting: Setting) -> Argument:
    """For solutions that stay positive, where two states drive any others."""
    states = setting.states if len(setting.states) == 2 else setting.core
    if len(states) != 2:
        return FAILED
    if states == setting.states:
        return _in_plane(setting)
    plane, present = setting.restricted(states), [x for x in states if setting.target[x] != 0]
    last = Argument(remarks=(Remark("The other states follow {} and {}.", states),))
    return (
        Argument(stays_positive(plane))
        .then(lambda: _in_plane(plane))
        .then(lambda: all_bounded(setting, states))
        .then(lambda: avoids_poles(setting, present))
        .then(lambda: LimitSet.of(setting, present, states).collapsed() & last)
    )


def _in_plane(setting: Setting) -> Argument:
    x, y = setting.states
    (a, b), (c, d) = ([setting.jacobian[i, j] for j in (x, y)] for i in (x, y))
    trace, determinant = a + d, a * d - b * c
    is_sink = has_sign(trace, NEGATIVE) & has_sign(determinant, POSITIVE)
    sink = substitute(is_sink, setting.target)
    rest = setting.field.defined & every(has_sign(rate, ZERO) for rate in setting.rates.values())

    def face(first: Signs, second: Signs, repels: Formula) -> Formula:
        region = sink & rest & has_sign(x, first) & has_sign(y, second)
        return setting.always(region, setting.at_target((x, y)) | repels)

    def axes() -> Iterator[Formula]:
        # The field does not point out of the quadrant, so these Jacobians are triangular, or at the origin Metzler.
        yield face(
            ZERO, ZERO, has_sign(determinant, NEGATIVE) | every(has_sign(v, POSITIVE) for v in (determinant, trace))
        )
        yield face(POSITIVE, ZERO, has_sign(d, POSITIVE) & has_sign(a, NONZERO))
        yield face(ZERO, POSITIVE, has_sign(a, POSITIVE) & has_sign(d, NONZERO))

    def alone() -> Formula:
        """If every positive equilibrium is a sink, their open basins cover the connected quadrant, so there is one."""
        inside = rest & setting.orthant((x, y))
        sinks = FALSE if 0 in setting.target.values() else setting.always(inside, is_sink, sure=True)
        return face(POSITIVE, POSITIVE, FALSE) if sinks == FALSE else sinks

    text = "Every other equilibrium lies on an axis, is hyperbolic, and repels positive solutions."
    known = setting.always(TRUE, sink, sure=True)
    return (
        Argument(sink if known == FALSE else known, method=_METHOD)
        .then(lambda: avoids_poles(setting))
        .then(lambda: all_bounded(setting))
        .then(lambda: every(axes()))
        .then(lambda: _no_cycle(setting, sink))
        .then(lambda: Argument(alone(), (Remark(text),)))
    )


def _no_cycle(setting: Setting, sink: Formula) -> Argument:
    """A cycle would surround the sink, where the divergence is negative, so it is enough that it is never positive."""
    if any(setting.target[state] == 0 for state in setting.states):
        return Argument(remarks=(Remark("There is no positive equilibrium for a periodic orbit to surround."),))
    inside, best = setting.orthant(setting.states), FAILED
    claims = (
        (factors, every(has_sign(base, POSITIVE) for base in factors) & has_sign(divergence, NONPOSITIVE))
        for factors, divergence in _dulac_functions(setting)
    )
    plausible = (each for each in claims if not setting.screen.finds(~each[1]))
    for factors, claim in itertools.islice(plausible, _MOST_DULAC):
        function = sympy.Mul(*(base**power for base, power in factors.items()))
        text = "There is no periodic orbit, since the field times this Dulac function has no positive divergence:"
        found = Argument(setting.always(inside & sink, claim), (Remark(text, (), ((r"\mathrm{B}", "=", function),)),))
        if setting.is_proved(found.condition):
            return found
        best = best or found
    return best


def _dulac_functions(setting: Setting) -> Iterator[tuple[dict[sympy.Expr, sympy.Expr], sympy.Expr]]:
    """Products of powers B, each with div(B F)/B. An exponent may be tuned to put a maximum of that at the sink."""
    x, y = setting.states
    shapes = [shape for rate in setting.rates.values() for shape in by_shape(rate, (x, y))]
    powers = (factor for shape in shapes for factor in sympy.Mul.make_args(shape) if factor.is_Pow)
    poles = [
        *dict.fromkeys(p.base for p in powers if p.exp.is_negative and p.base.is_Add and p.base.is_polynomial(x, y))
    ]
    extras = [{}, *({pole: 1} for pole in poles[:3]), *([dict.fromkeys(poles, 1)] if len(poles) > 1 else [])]

    def divergence(factors: dict[sympy.Expr, sympy.Expr]) -> sympy.Expr:
        shares = (power * sympy.Add(*summands(setting.rate(base) / base, (x, y))) for base, power in factors.items())
        return sympy.Add(setting.jacobian[x, x], setting.jacobian[y, y], *shares)

    for extra, (i, j) in itertools.product(extras, [(-1, -1), (0, -1), (-1, 0), (0, 0), (-2, -1), (-1, -2)]):
        factors = {x: i, y: j, **extra}
        yield factors, divergence(factors)
    for extra, (tuned, other), power in itertools.product(extras, [(y, x), (x, y)], (-1, 0, -2)):
        fixed = {other: power, **extra}
        for scale in dict.fromkeys([sympy.Mul(*poles), 1, sympy.Mul(*poles) / other]):
            level, slope = (
                (scale * value).diff(other).xreplace(setting.target)
                for value in (divergence(fixed), setting.rates[tuned] / tuned)
            )
            if setting.screen.values(slope).all():
                factors = fixed | {tuned: sympy.factor(-level / slope)}
                yield factors, divergence(factors)
