"""That positive solutions stay positive, and that bounded ones keep away from where the field is undefined."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import replace

import sympy

from dynaudit.symbolic.attraction.setting import Setting
from dynaudit.symbolic.functions import RealPower
from dynaudit.symbolic.logic import (
    FALSE,
    NONNEGATIVE,
    NONZERO,
    POSITIVE,
    ZERO,
    Formula,
    Sign,
    conjuncts,
    every,
    has_sign,
)
from dynaudit.symbolic.model import VectorField
from dynaudit.symbolic.summands import summands


def _open_conditions(field: VectorField) -> list[Sign]:
    return [part for part in conjuncts(field.defined) if isinstance(part, Sign) and 0 not in part.signs]


def _no_corners(field: VectorField) -> Iterator[Formula]:
    """Enough for continuous first derivatives where the field is defined. A factor x mends any power of x."""
    for term in (term for rate in field.components for term in summands(rate, field.states)):
        for part in sympy.preorder_traversal(term):
            if not part.args or not part.args[0].has(*field.states):
                continue
            if isinstance(part, sympy.Abs | sympy.sign):
                yield has_sign(part.args[0], NONZERO)
            elif isinstance(part, RealPower) or (part.is_Pow and not part.exp.is_Integer):
                base, exponent = part.args
                if exponent.has(*field.states):
                    yield has_sign(base, POSITIVE)
                else:
                    mended = base.is_Symbol and base in sympy.Mul.make_args(term)
                    yield has_sign(base, POSITIVE) | has_sign(exponent - (0 if mended else 1), POSITIVE)


def regularity(field: VectorField) -> tuple[Formula, list[Formula]]:
    """An open set outside which the field is undefined, and what makes it defined and of class C1 at a point inside."""
    inside = _open_conditions(field)
    rest = [part for part in conjuncts(field.defined) if part not in inside]
    return every(inside), list(dict.fromkeys([*rest, *conjuncts(field.trusted), *_no_corners(field)]))


def stays_positive(setting: Setting) -> Formula:
    """The field is of class C1 in the closed orthant, wherever it is defined, and does not point out of it."""
    inside, regular = regularity(setting.field)
    region = setting.orthant() & inside
    inward = (_points_inward(setting, state) for state in setting.states if state not in setting.signed)
    return setting.each((region, part) for part in regular) & every(inward)


def _points_inward(setting: Setting, state: sympy.Symbol) -> Formula:
    face = setting.orthant() & every(_open_conditions(setting.field)) & has_sign(state, ZERO)
    return setting.always(face, has_sign(setting.rates[state], NONNEGATIVE))


def with_signed_states(setting: Setting) -> Setting:
    """Where 1 - S - I stands for a third class, a start outside the simplex can turn S negative."""
    while lost := [x for x in setting.states if x not in setting.signed and _points_inward(setting, x) == FALSE]:
        setting = replace(setting, signed=setting.signed | set(lost))
    return setting


def avoids_poles(setting: Setting, positive: Collection[sympy.Symbol] = ()) -> Formula:
    """A bounded positive solution that keeps these states away from 0 has a closure on which the field is defined."""
    region = setting.orthant(positive)

    def condition(part: Sign) -> Formula:
        holds = setting.always(region, part)
        return _repels(setting, region, part) if holds == FALSE else holds

    return every(map(condition, _open_conditions(setting.field)))


def _repels(setting: Setting, region: Formula, pole: Sign) -> Formula:
    """A total that vanishes only on the boundary, and grows there: births keep N in S I/N away from 0."""
    if 1 not in pole.signs or not pole.value.is_polynomial(*setting.states):
        return FALSE
    rate = sympy.Add(*summands(setting.rate(pole.value), setting.states))
    if not rate.is_rational_function(*setting.states):
        return FALSE
    return setting.each(
        [
            (setting.orthant(setting.states), has_sign(pole.value, POSITIVE)),
            (region & has_sign(pole.value, ZERO), has_sign(sympy.cancel(rate), POSITIVE)),
        ]
    )
