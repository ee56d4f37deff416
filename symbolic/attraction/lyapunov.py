"""Lyapunov functions that are weighted sums of Volterra, linear and quadratic parts, with LaSalle's principle."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import sympy

from dynaudit.symbolic.attraction import weights
from dynaudit.symbolic.attraction.boundedness import all_bounded
from dynaudit.symbolic.attraction.limit_sets import LimitSet
from dynaudit.symbolic.attraction.orthant import avoids_poles
from dynaudit.symbolic.attraction.setting import Argument, Remark, Setting
from dynaudit.symbolic.hurwitz import leading_minors
from dynaudit.symbolic.logic import FALSE, NONNEGATIVE, NONPOSITIVE, POSITIVE, TRUE, Formula, every, has_sign
from dynaudit.symbolic.summands import by_shape

_MOST_WEIGHTS = 2  # for one choice of parts
_METHOD = "A Lyapunov function and LaSalle's principle."


@dataclass(frozen=True)
class Part:
    """A function of a sum of states that is not negative, and grows without bound with the sum."""

    states: tuple[sympy.Symbol, ...]
    value: sympy.Expr
    slope: sympy.Expr
    walled: bool = False
    """Whether it grows without bound towards 0 too."""


def _volterra(x: sympy.Symbol, level: sympy.Expr) -> Part:
    if level == 0:
        return Part((x,), x, sympy.S.One)
    return Part((x,), x - level - level * sympy.log(x / level), 1 - level / x, walled=True)


def _reciprocal(x: sympy.Symbol, level: sympy.Expr) -> Part:
    return Part((x,), sympy.log(x / level) + level / x - 1, (x - level) / x**2, walled=True)


def _square(setting: Setting, *states: sympy.Symbol) -> Part:
    gap = sympy.Add(*(state - setting.target[state] for state in states))
    return Part(states, gap**2 / 2, gap)


def _shapes(setting: Setting, states: Sequence[sympy.Symbol], *, usual: bool) -> Iterator[list[Part]]:
    target = setting.target
    plain = [_volterra(x, target[x]) for x in states]
    if usual:
        yield plain
        return
    present = [x for x in states if target[x] != 0]
    multiplied = [x for x in present if setting.rates[x].xreplace({x: sympy.S.Zero}) == 0]
    mixed = [_volterra(x, target[x]) if x in multiplied or x not in present else _square(setting, x) for x in states]
    for place, x in enumerate(states):
        if x in multiplied:
            yield [*plain[:place], _reciprocal(x, target[x]), *plain[place + 1 :]]
        elif x in present and len(states) > 1:
            yield [*mixed[:place], _square(setting, *states), *mixed[place + 1 :]]
    if mixed != plain:
        yield mixed
    yield [_square(setting, x) for x in states]


def arguments(setting: Setting, *, usual: bool) -> Iterator[Argument]:
    """For solutions that stay positive. The usual function has a Volterra or linear part for each state."""
    for states in dict.fromkeys([setting.core, setting.states]):
        for parts in _shapes(setting, states, usual=usual):
            rates = [part.slope * sympy.Add(*(setting.rates[x] for x in part.states)) for part in parts]
            for chosen in itertools.islice(weights.candidates(setting, rates), _MOST_WEIGHTS):
                yield from _lasalle(setting, parts, chosen, sympy.Add(*map(sympy.Mul, chosen, rates)))


def _lasalle(
    setting: Setting, parts: Sequence[Part], chosen: Sequence[sympy.Expr], rate: sympy.Expr
) -> Iterator[Argument]:
    """V bounds its own states, so a solution's limit set is compact, and lies where V' = 0."""
    walled = [part.states[0] for part in parts if part.walled]
    function = sympy.Add(*(sympy.Mul(c, part.value) for c, part in zip(chosen, parts, strict=True)))
    text = "This function never increases along a positive solution, and its level sets are compact:"
    start = (
        Argument(TRUE, (Remark(text, (), ((r"\mathrm{V}", "=", function),)),), _METHOD)
        .then(lambda: setting.always(TRUE, every(has_sign(weight, POSITIVE) for weight in chosen)))
        .then(lambda: avoids_poles(setting, walled))
        .then(lambda: all_bounded(setting, {x for part in parts for x in part.states}))
    )
    inside = setting.orthant(setting.states)
    last = Remark("The only compact invariant set on which its rate is zero is the equilibrium.")
    for margin, pinned, definite in _margins(setting, parts, chosen, rate) if start else ():
        falls = has_sign(rate + margin, NONPOSITIVE)
        if setting.screen.finds(~falls) or (holds := setting.each([(TRUE, definite), (inside, falls)])) == FALSE:
            continue
        limit = LimitSet.of(setting, walled, pinned).knowing(TRUE if pinned else has_sign(rate, NONNEGATIVE))
        bound = (Remark("Its rate is bounded as follows:", (), ((r"\mathrm{V}'", r"\le", -margin),)),) if pinned else ()
        yield start & Argument(holds, (*bound, last)) & limit.collapsed()


def _margins(
    setting: Setting, parts: Sequence[Part], chosen: Sequence[sympy.Expr], rate: sympy.Expr
) -> Iterator[tuple[sympy.Expr, list[sympy.Symbol], Formula]]:
    """Guesses at M with V' <= -M. Under the condition, M is positive unless the listed states are at the target.

    The inequality of the means proves V' + M <= 0 far more readily than it tells when V' = 0.
    """
    target, screen = setting.target, setting.screen
    gaps = {x: x - target[x] for x in setting.states}
    curved = [x for x in setting.states if (screen.values(rate.diff(x, 2).xreplace(target)) < 0).all()]
    form = [[sympy.factor(-rate.diff(x, y).xreplace(target) / 2) for y in curved] for x in curved]
    if curved:
        entries = zip(itertools.product(curved, repeat=2), itertools.chain(*form), strict=True)
        definite = every(has_sign(sympy.S(minor), POSITIVE) for minor in leading_minors(form))
        yield sympy.Add(*(entry * gaps[x] * gaps[y] for (x, y), entry in entries)), curved, definite
    own: list[tuple[sympy.Symbol, sympy.Expr, sympy.Expr]] = []
    for weight, part in zip(chosen, parts, strict=True):
        x = part.states[0]
        terms = by_shape(setting.rates[x], setting.states)
        if part == _volterra(x, target[x]) and part.walled:
            crowding, decay = terms.get(x**2, 0), terms.get(x, 0) if 1 in terms else 0
            options = [(x, -weight * crowding, gaps[x] ** 2), (x, -weight * decay, gaps[x] ** 2 / x)]
            own += [option for option in options if (screen.values(option[1]) > 0).all()]
    for used in [own, *([each] for each in own if len(own) > 1)] if own else ():
        positive = every(has_sign(factor, POSITIVE) for _, factor, _ in used)
        yield sympy.Add(*(factor * square for _, factor, square in used)), [x for x, *_ in used], positive
    yield sympy.S.Zero, [], TRUE
