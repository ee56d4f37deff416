"""What holds on a compact invariant set, such as the limit set of a bounded solution.

A function takes its extremes there at points where its rate is zero. That one fact bounds states, and pins them.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

import sympy

from dynaudit.symbolic.attraction.setting import FAILED, Argument, Remark, Setting
from dynaudit.symbolic.hurwitz import adjugate, diagonal_blocks
from dynaudit.symbolic.logic import (
    FALSE,
    NEGATIVE,
    NONNEGATIVE,
    NONPOSITIVE,
    POSITIVE,
    TRUE,
    ZERO,
    Formula,
    every,
    has_sign,
    substitute,
)


@dataclass(frozen=True)
class LimitSet:
    """On it the facts hold, and the pinned states have the target's values, if the argument's condition does."""

    setting: Setting
    facts: Formula
    pinned: frozenset[sympy.Symbol] = frozenset()
    argument: Argument = Argument()  # noqa: RUF009 (it is frozen)

    @staticmethod
    def of(
        setting: Setting, positive: Collection[sympy.Symbol] = (), pinned: Collection[sympy.Symbol] = ()
    ) -> LimitSet:
        return LimitSet(setting, setting.orthant(positive) & setting.field.defined, frozenset(pinned))

    @property
    def loose(self) -> list[sympy.Symbol]:
        return [state for state in self.setting.states if state not in self.pinned]

    def _there(self, formula: Formula) -> Formula:
        return substitute(formula, {state: self.setting.target[state] for state in self.pinned})

    def always(self, where: Formula, claim: Formula, *, sure: bool = True) -> Formula:
        return self.setting.always(self._there(self.facts & where), self._there(claim), sure=sure)

    def knowing(
        self, fact: Formula = TRUE, step: Argument | Formula = TRUE, pinned: Collection[sympy.Symbol] = ()
    ) -> LimitSet:
        return LimitSet(self.setting, self.facts & fact, self.pinned | set(pinned), self.argument & step)

    def bounded_by(self, excess: sympy.Expr, *, sure: bool = True) -> LimitSet | None:
        """With the fact that a differentiable function is not positive."""
        falls = self.always(has_sign(excess, POSITIVE), has_sign(self.setting.rate(excess), NEGATIVE), sure=sure)
        return None if falls == FALSE else self.knowing(has_sign(excess, NONPOSITIVE), falls)

    def pinning(self, wanted: Collection[sympy.Symbol]) -> LimitSet:
        """Pins one state after another, until the wanted ones are or no more can be."""
        current = self
        while not current.pinned >= set(wanted) and (further := next(current._pins(), None)):
            current = further
        return current

    def _pins(self) -> Iterator[LimitSet]:
        """A pinned state's rate vanishes all over the set, and so does the rate of that."""
        setting, loose = self.setting, self.loose
        target = {state: setting.target[state] for state in self.pinned}
        layer = [setting.rates[state] for state in setting.states if state in self.pinned]
        still = [rate.xreplace(target) for rate in layer]
        for order in range(3 if setting.field.smooth == TRUE else 2):
            if order:
                layer = [setting.rate(rate) for rate in layer if rate.xreplace(target).has(*loose)]
                still += [rate.xreplace(target) for rate in layer]
            equations = [rate for rate in still if rate.has(*loose)]
            options = (
                [(x, [*equations, setting.rates[x].xreplace(target)]) for x in loose] if layer or not order else []
            )
            alone = [(x, [rate]) for x, rates in options for rate in rates if rate.free_symbols & {*loose} == {x}]
            for state, rates in options if order else alone + options:
                found = self.always(every(has_sign(rate, ZERO) for rate in rates), setting.at_target([state]))
                if found != FALSE:
                    yield self.knowing(step=found, pinned=[state])

    def collapsed(self) -> Argument:
        """That the set is the target alone."""
        final = self.pinning(self.setting.states)
        return FAILED if final.loose else final.argument


def squeezed(setting: Setting, sums: Sequence[sympy.Expr]) -> Argument:
    """That a compact invariant set in the closed orthant is the target, by bounds and linear Lyapunov functions."""
    current = LimitSet.of(setting)
    tried: set[tuple[object, ...]] = set()
    while any(setting.target[state] == 0 for state in current.loose):
        further = next(_extinctions(current), None) or next(_ceilings(current, sums, tried), None)
        if further is None:
            return FAILED
        current = further
    last = Remark("The equations then leave the equilibrium as the only limit point.")
    return current.collapsed() & Argument(remarks=(last,))


def _ceilings(limit: LimitSet, sums: Sequence[sympy.Expr], tried: set[tuple[object, ...]]) -> Iterator[LimitSet]:
    """That a state or a total ends no higher than at the target, or else no lower."""
    setting = limit.setting
    present = [state for state in limit.loose if setting.target[state] != 0]
    totals = [total for total in dict.fromkeys([*present, *sums, sympy.Add(*setting.states)]) if total.has(*present)]
    for side, relation in ((1, r"\le"), (-1, r"\ge")):
        for total in totals:
            level = total.xreplace(setting.target)
            if (side, total) not in tried and (found := limit.bounded_by(side * (total - level))):
                tried.add((side, total))
                text = f"Beyond this level its rate is {'negative' if side > 0 else 'positive'}, so in the limit:"
                yield found.knowing(step=Argument(remarks=(Remark(text, (), ((total, relation, level),)),)))
        if side > 0 and len(present) > 1 and (found := _box(limit, present)):
            yield found


def _box(limit: LimitSet, states: Sequence[sympy.Symbol]) -> LimitSet | None:
    """For states that feed each other, as the vaccinated and the susceptible do."""
    setting = limit.setting
    condition: Formula = TRUE
    shares = {state: state / setting.target[state] for state in states}
    ceiling = every(has_sign(state - setting.target[state], NONPOSITIVE) for state in states)
    if limit.facts & ceiling == limit.facts:
        return None
    for state, share in shares.items():
        leads = has_sign(share - 1, POSITIVE) & every(has_sign(share - other, NONNEGATIVE) for other in shares.values())
        condition &= limit.always(leads, has_sign(setting.rates[state], NEGATIVE))
        if condition == FALSE:
            return None
    text = "Whichever of these exceeds its level by the largest factor decreases, so in the limit:"
    levels = tuple((state, r"\le", setting.target[state]) for state in states)
    return limit.knowing(ceiling, Argument(condition, (Remark(text, (), levels),)))


def _extinctions(limit: LimitSet) -> Iterator[LimitSet]:
    """A weighted sum L of absent states that never increases on the set is largest on an invariant part of L' = 0."""
    setting = limit.setting
    absent = [state for state in limit.loose if setting.target[state] == 0]
    slopes = {(i, j): setting.jacobian[i, j].xreplace(setting.target) for i in absent for j in absent}
    labels = [[(i, j) if i == j or slopes[i, j] != 0 else 0 for j in absent] for i in absent]
    for block in diagonal_blocks(labels):
        states = [row[place][0] for place, row in enumerate(block)]
        # Each row of the adjugate cancels the linear terms of all the states but one.
        for row in adjugate([[-slopes[i, j] for j in states] for i in states])[::-1]:
            weights = [sympy.factor(weight) for weight in row]
            total = sympy.Add(*(weight * state for weight, state in zip(weights, states, strict=True)))
            rate = setting.rate(total)
            falls = limit.always(TRUE, has_sign(rate, NONPOSITIVE))
            if falls == FALSE:
                continue
            positive = setting.always(TRUE, every(has_sign(weight, POSITIVE) for weight in weights))
            level = replace(limit, argument=Argument(falls & positive)).knowing(has_sign(rate, NONNEGATIVE))
            if level.argument and (level := level.pinning(states)).pinned >= set(states):
                text = "In the limit this function never increases, and it is constant only where it is zero:"
                remark = Remark(text, (), ((r"\mathrm{L}", "=", total),))
                step = Argument(level.argument.condition, (remark,), "A linear Lyapunov function on the limit set.")
                yield limit.knowing(step=step, pinned=states)
