"""Guesses at a margin M with V' <= -M, whose form shows where it vanishes.

The prover shows V' + M <= 0 far more readily than it tells where V' = 0.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping, Sequence

import sympy

from dynaudit.symbolic.attraction.setting import Setting, Values
from dynaudit.symbolic.concretion import TwoWay
from dynaudit.symbolic.hurwitz import leading_minors
from dynaudit.symbolic.logic import ANY_SIGN, POSITIVE, TRUE, Formula, Sign, every, has_sign
from dynaudit.symbolic.summands import by_shape

Margin = tuple[sympy.Expr, tuple[sympy.Symbol, ...], Formula]
"""Wherever the formula holds, M is positive unless the listed states are at the target, and then it is 0."""

_LARGEST_VARYING_FORM = 3


def margins(setting: Setting, slopes: Values, rate: sympy.Expr) -> Iterator[Margin]:
    """`slopes` are V's derivatives by the states that it keeps away from 0. The last margin is 0."""
    target = setting.target
    rational = all(setting.rates[x].is_rational_function(*setting.states) for x in slopes)
    pairs = itertools.product(setting.states, repeat=2)
    varying = _varying_forms(setting, slopes) if rational and len(slopes) <= _LARGEST_VARYING_FORM else iter(())
    if not all(setting.rates[x].is_polynomial(*setting.states) for x in slopes):
        yield from varying
    yield from _form(setting, {(x, y): -rate.diff(x, y).xreplace(target) / 2 for x, y in pairs})
    yield from _squares(setting, [*slopes], rate)
    yield from varying
    yield sympy.S.Zero, (), TRUE


def _factored(value: sympy.Expr) -> sympy.Expr:
    terms = TwoWay([Sign(value, ANY_SIGN)])
    try:
        return terms.factored(terms.ratio(terms.plain(value)))
    except ZeroDivisionError:
        return value


def _form(setting: Setting, entries: Mapping[tuple[sympy.Symbol, sympy.Symbol], sympy.Expr]) -> Iterator[Margin]:
    """A quadratic form in the gaps from the target, on the states where its diagonal is positive."""
    states = [x for x in setting.states if (x, x) in entries and (setting.screen.values(entries[x, x]) > 0).all()]
    if states:
        means = [[(entries[x, y] + entries[y, x]) / 2 for y in states] for x in states]
        # An entry may vanish only by the equilibrium's equations.
        matrix = [[_factored(mean) if setting.screen.values(mean).any() else 0 for mean in row] for row in means]
        gaps = [x - setting.target[x] for x in states]
        pairs = itertools.combinations_with_replacement(range(len(states)), 2)
        value = sympy.Add(*(sympy.Mul(1 + (i != j), matrix[i][j], gaps[i], gaps[j]) for i, j in pairs))
        yield value, tuple(states), every(has_sign(sympy.S(minor), POSITIVE) for minor in leading_minors(matrix))


def _varying_forms(setting: Setting, slopes: Values) -> Iterator[Margin]:
    """V' itself as a form whose entries depend on the state: each rate's numerator is a sum of divided differences."""
    states, target = [*slopes], setting.target

    def row(x: sympy.Symbol, order: Sequence[sympy.Symbol]) -> dict[tuple[sympy.Symbol, sympy.Symbol], sympy.Expr]:
        (above, below), entries = _factored(setting.rates[x] / x).as_numer_denom(), {}
        for y in order:
            moved = above.xreplace({y: target[y]})
            entries[x, y] = _factored(slopes[x] * x * (moved - above) / (below * (x - target[x]) * (y - target[y])))
            above = moved
        return entries

    orders = dict.fromkeys([tuple(states), tuple(states[::-1])])
    forms = [
        margin
        for rows in itertools.product(*([row(x, order) for order in orders] for x in states))
        for margin in _form(setting, {pair: entry for entries in rows for pair, entry in entries.items()})
    ]
    yield from sorted(dict.fromkeys(forms), key=lambda margin: (-len(margin[1]), sympy.count_ops(margin[0])))[:2]


def _squares(setting: Setting, states: Sequence[sympy.Symbol], rate: sympy.Expr) -> Iterator[Margin]:
    """Crowding gives a square, and so does a net decay against an inflow. The inequality of the means does the rest."""
    terms = by_shape(rate, setting.states)
    found = [
        (x, _factored(-terms[shape]), (x - setting.target[x]) ** 2 / divisor)
        for x in states
        for shape, divisor in ((x**2, 1), (x, x))
        if shape in terms and (divisor == 1 or 1 / x in terms) and (setting.screen.values(terms[shape]) < 0).all()
    ]
    for used in [found, *([each] for each in found if len(found) > 1)] if found else ():
        positive = every(has_sign(factor, POSITIVE) for _, factor, _ in used)
        yield sympy.Add(*(factor * square for _, factor, square in used)), tuple(x for x, *_ in used), positive
