"""Lyapunov functions that are weighted sums of Volterra, linear and quadratic parts, with LaSalle's principle."""

from __future__ import annotations

import itertools
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import sympy

from dynaudit.symbolic.attraction import weights
from dynaudit.symbolic.attraction.boundedness import all_bounded
from dynaudit.symbolic.attraction.limit_sets import LimitSet
from dynaudit.symbolic.attraction.margins import margins
from dynaudit.symbolic.attraction.orthant import avoids_poles
from dynaudit.symbolic.attraction.setting import Argument, Remark, Setting
from dynaudit.symbolic.functions import Unspecified
from dynaudit.symbolic.logic import (
    FALSE,
    NEGATIVE,
    NONNEGATIVE,
    NONPOSITIVE,
    NONZERO,
    POSITIVE,
    TRUE,
    Formula,
    conjuncts,
    every,
    has_sign,
)

_MOST_WEIGHTS = 2  # for one choice of parts
_METHOD = "A Lyapunov function and LaSalle's principle."


@dataclass(frozen=True)
class Part:
    """A function of a sum of states that is not negative."""

    states: tuple[sympy.Symbol, ...]
    value: sympy.Expr
    slope: sympy.Expr
    walled: bool = False
    """Whether it grows without bound as the sum tends to 0."""
    bounding: bool = True
    """Whether it does so as the sum grows."""
    condition: Formula = TRUE


def _volterra(x: sympy.Symbol, level: sympy.Expr) -> Part:
    if level == 0:
        return Part((x,), x, sympy.S.One)
    return Part((x,), x - level - level * sympy.log(x / level), 1 - level / x, walled=True)


def _matched(setting: Setting, x: sympy.Symbol, y: sympy.Symbol) -> Iterator[Part]:
    """For a prey that loses h(x) y: the integral of its predator's gain per head over h, after Hsu.

    Its slope is a Volterra part's times a positive function that stays away from 0 as x tends to 0.
    """
    level, others = setting.target[x], {state: value for state, value in setting.target.items() if state != x}
    loss, gain = -setting.jacobian[x, y], (setting.rates[y] / y).xreplace(others)
    if loss == 0 or loss.has(*others) or not gain.has(x) or not (loss * gain).is_rational_function(x):
        return
    factor = sympy.factor((gain - gain.xreplace({x: level})) * x / (loss * (x - level)))
    factor = factor.as_independent(x, as_Add=False)[1]
    if factor.has(x):
        factor = -factor if setting.screen.finds(has_sign(factor, NEGATIVE)) else factor
        lemmas = [(x, POSITIVE, factor, POSITIVE), (x, NONNEGATIVE, 1 / factor, NONNEGATIVE)]
        condition = setting.each(((has_sign(a, b), has_sign(c, d)) for a, b, c, d in lemmas), sure=True)
        value = Unspecified(sympy.Symbol("Phi"), 0, x)
        if condition != FALSE:
            yield Part((x,), value, factor * (x - level) / x, walled=True, bounding=False, condition=condition)


def _square(setting: Setting, *states: sympy.Symbol) -> Part:
    gap = sympy.Add(*(state - setting.target[state] for state in states))
    return Part(states, gap**2 / 2, gap)


def _shapes(setting: Setting, states: Sequence[sympy.Symbol], *, usual: bool) -> Iterator[list[Part]]:
    target = setting.target
    plain = [_square(setting, x) if x in setting.signed else _volterra(x, target[x]) for x in states]
    if usual:
        yield plain
        return
    present = [x for x in states if target[x] != 0]
    multiplied = [x for x in present if setting.rates[x].xreplace({x: sympy.S.Zero}) == 0]
    mixed = [_volterra(x, target[x]) if x in multiplied or x not in present else _square(setting, x) for x in states]
    for place, x in enumerate(states):
        if x in multiplied:
            for part in (part for y in multiplied if y != x for part in _matched(setting, x, y)):
                yield [*plain[:place], part, *plain[place + 1 :]]
        elif x in present and len(states) > 1:
            yield [*mixed[:place], _square(setting, *states), *mixed[place + 1 :]]
    if mixed != plain:
        yield mixed
    yield [_square(setting, x) for x in states]


def arguments(setting: Setting, *, usual: bool) -> Iterator[Argument]:
    """For solutions that stay positive. Only the usual function, with a part for each state, allows signed states."""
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
    text = "This function never increases along a solution that starts positive:"
    integrals = [(part.value.diff(part.states[0]), "=", part.slope) for part in parts if not part.bounding]
    remark = Remark(text, (), ((r"\mathrm{V}", "=", function), *integrals))
    start = (
        Argument(every(part.condition for part in parts), (remark,), _METHOD)
        .then(lambda: setting.always(TRUE, every(has_sign(weight, POSITIVE) for weight in chosen)))
        .then(lambda: avoids_poles(setting, walled))
        .then(lambda: all_bounded(setting, {x for part in parts if part.bounding for x in part.states}))
    )
    inside = setting.orthant(setting.states)
    last = Remark("The only compact invariant set on which that rate is zero is the equilibrium.")
    slopes = {part.states[0]: weight * part.slope for weight, part in zip(chosen, parts, strict=True) if part.walled}
    for margin, pinned, definite in margins(setting, slopes, rate) if start else ():
        falls = has_sign(rate + margin, NONPOSITIVE)
        lemmas = [*((setting.orthant(walled), part) for part in conjuncts(definite)), (inside, falls)]
        if setting.screen.finds(~(falls & definite)) or (holds := setting.each(lemmas)) == FALSE:
            continue
        limit = LimitSet.of(setting, walled, pinned).knowing(TRUE if pinned else has_sign(rate, NONNEGATIVE))
        bound = (
            (Remark("The function's rate is bounded as follows:", (), ((r"\mathrm{V}'", r"\le", -margin),)),)
            if pinned
            else ()
        )
        yield start & Argument(holds, (*bound, last), sink=_is_sink(setting, parts, pinned)) & limit.collapsed()


def _is_sink(setting: Setting, parts: Sequence[Part], pinned: Collection[sympy.Symbol]) -> Formula:
    """Spares a large system the Routh-Hurwitz conditions, where V's Hessian is positive definite.

    An eigenvalue that is not to the left of the axis then has an eigenvector that is zero in the pinned states. A row
    of the Jacobian with one further entry makes it zero in one more.
    """
    states, still = {x for part in parts for x in part.states}, set(pinned)
    if any(setting.target[x] == 0 for x in states):
        return FALSE
    slopes = {pair: slope.xreplace(setting.target) for pair, slope in setting.jacobian.items()}
    signs = [has_sign(slopes[x, x], NEGATIVE) for x in setting.states if x not in states]
    for x in setting.states * len(states):
        moving = [y for y in setting.states if y not in still and slopes[x, y] != 0]
        if x in still and len(moving) == 1:
            signs.append(has_sign(slopes[x, moving[0]], NONZERO))
            still.add(moving[0])
    return setting.each(((TRUE, sign) for sign in signs), sure=True) if still >= states else FALSE
