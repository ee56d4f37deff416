"""A field, the hypotheses on it, and the equilibrium that is to attract.

Each step of an argument returns its *condition*: a formula on the parameters and the equilibrium under which the step
is valid. That is the premises which a lemma's proof used, or the lemma itself where it is left to the main search, or
FALSE. So a poor guess can lose a proof, and cannot make a wrong one.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import sympy

from dynaudit.symbolic.attraction.lemmas import Premises, denominators_hold, is_impossible, nowhere, rate_along
from dynaudit.symbolic.attraction.screening import Screen
from dynaudit.symbolic.functions import derivative
from dynaudit.symbolic.logic import (
    FALSE,
    NONNEGATIVE,
    POSITIVE,
    TRUE,
    ZERO,
    Formula,
    conjuncts,
    every,
    free_symbols,
    has_sign,
)
from dynaudit.symbolic.model import VectorField

Values = Mapping[sympy.Symbol, sympy.Expr]

_MOST_DOUBTS = 8


@dataclass(frozen=True)
class Remark:
    """One step in words. `{}` in the text stands for each of `items`; `formulas` are displayed below it."""

    text: str
    items: tuple[sympy.Expr, ...] = ()
    formulas: tuple[tuple[str | sympy.Expr, str, sympy.Expr], ...] = ()
    """Left side, relation and right side. A string on the left is TeX."""


@dataclass(frozen=True)
class Argument:
    condition: Formula = TRUE
    remarks: tuple[Remark, ...] = ()
    method: str = ""
    sink: Formula = FALSE
    """With the condition, enough for every eigenvalue at the target to have a negative real part."""

    def __bool__(self) -> bool:
        return self.condition != FALSE

    def __and__(self, other: Argument | Formula) -> Argument:
        other = other if isinstance(other, Argument) else Argument(other)
        remarks, method = self.remarks + other.remarks, self.method or other.method
        return Argument(self.condition & other.condition, remarks, method, self.sink | other.sink)

    def then(self, step: Callable[[], Argument | Formula]) -> Argument:
        """The step is not tried after a failure."""
        return self & step() if self else self


FAILED = Argument(FALSE)


@dataclass(frozen=True)
class Setting:
    field: VectorField
    premises: Premises
    screen: Screen
    target: Values
    """A positive symbol or 0 for each state; empty where the argument is about no equilibrium."""
    signed: frozenset[sympy.Symbol] = frozenset()
    """States that may turn negative. Nothing is assumed of their signs."""
    doubts: list[Formula] = dataclasses.field(default_factory=list)
    """The attempts that settled nothing. They are the costly ones, so after a few the attempts get shorter."""

    @property
    def states(self) -> tuple[sympy.Symbol, ...]:
        return self.field.states

    @cached_property
    def rates(self) -> dict[sympy.Symbol, sympy.Expr]:
        return dict(zip(self.states, self.field.components, strict=True))

    @cached_property
    def jacobian(self) -> dict[tuple[sympy.Symbol, sympy.Symbol], sympy.Expr]:
        return {(i, j): derivative(self.rates[i], j) for i in self.states for j in self.states}

    def rate(self, function: sympy.Expr) -> sympy.Expr:
        return rate_along(self.field, function)

    def orthant(self, positive: Collection[sympy.Symbol] = ()) -> Formula:
        kept = (state for state in self.states if state not in self.signed)
        return every(has_sign(state, POSITIVE if state in positive else NONNEGATIVE) for state in kept)

    def at_target(self, states: Iterable[sympy.Symbol]) -> Formula:
        return every(has_sign(state - self.target[state], ZERO) for state in states)

    @cached_property
    def core(self) -> tuple[sympy.Symbol, ...]:
        """Without the states that are only driven, such as the recovered who stay immune."""
        left = list(self.states)
        while len(left) > 1 and (driven := [x for x in left if not any(self.rates[y].has(x) for y in left if y != x)]):
            left.remove(driven[-1])
        return tuple(left)

    def restricted(self, states: Sequence[sympy.Symbol]) -> Setting:
        """The system of states whose rates hold no others."""
        others = set(self.states) - set(states)
        conditions = (
            every(part for part in conjuncts(formula) if not others & {*free_symbols(part)})
            for formula in (self.field.defined, self.field.smooth, self.field.trusted)
        )
        return replace(self, field=VectorField(tuple(states), tuple(self.rates[x] for x in states), *conditions))

    def always(self, region: Formula, claim: Formula, *, sure: bool = False) -> Formula:
        """The condition for the claim to be defined and true throughout the region. If `sure`, only a proof will do."""
        failure = region & ~(denominators_hold(claim) & claim)
        if failure == FALSE:
            return TRUE
        if self.screen.finds(failure):
            return FALSE
        answer = None
        for tier in self._tiers(failure):
            if answer := is_impossible(tier & failure, briefly=len(self.doubts) >= _MOST_DOUBTS):
                return tier
            self.doubts.extend([failure] if answer is None else ())
        return FALSE if sure or answer is False else nowhere(failure, self.states)

    def _tiers(self, failure: Formula) -> list[Formula]:
        """The equilibrium's equations come last for a lemma that does not speak of it."""
        tiers, coordinates = self.premises.tiers(), {*self.target.values()}
        if coordinates & {*free_symbols(failure)}:
            return tiers[1:] or tiers
        apart = [every(p for p in conjuncts(tier) if not coordinates & {*free_symbols(p)}) for tier in tiers[:3]]
        return list(dict.fromkeys(apart + tiers[1:][-2:]))

    def is_proved(self, condition: Formula) -> bool:
        """Whether nothing is left for the main search, beyond the premises."""
        return condition != FALSE and {*conjuncts(condition)} <= {*conjuncts(self.premises.tiers()[-1])}

    def each(self, lemmas: Iterable[tuple[Formula, Formula]], *, sure: bool = False) -> Formula:
        """Stops at the first that fails."""
        return every(self.always(region, claim, sure=sure) for region, claim in lemmas)
