"""Bounds on positive solutions: weighted sums of states that cannot grow once they are large.

The rate of a sum is a polynomial over a positive denominator. It is not positive for large sums if each term that
may be positive is outgrown by a negative one, which can be read off the exponents.
"""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import sympy

from dynaudit.symbolic.attraction.setting import FAILED, Argument, Remark, Setting, Values
from dynaudit.symbolic.concretion import TwoWay
from dynaudit.symbolic.logic import (
    ANY_SIGN,
    FALSE,
    NEGATIVE,
    NONNEGATIVE,
    NONPOSITIVE,
    POSITIVE,
    TRUE,
    Formula,
    Sign,
    every,
    has_sign,
)
from dynaudit.symbolic.prover.polynomials import Ratio
from dynaudit.symbolic.summands import by_shape

Monomial = tuple[int, ...]

_MOST_SUMS = 60  # from one state


@dataclass(frozen=True)
class Bounds:
    argument: Argument
    states: frozenset[sympy.Symbol]
    sums: tuple[sympy.Expr, ...]


def bounds(setting: Setting, known: Collection[sympy.Symbol] = ()) -> Bounds:
    """As many states as we can bound, for solutions that stay positive and on which `known` are bounded."""
    bounded, sums = set(known), []
    condition: Formula = TRUE
    while len(bounded) < len(setting.states):
        families = [itertools.islice(_sums(setting, x), _MOST_SUMS) for x in setting.states if x not in bounded]
        for weights in filter(None, itertools.chain.from_iterable(itertools.zip_longest(*families))):
            if (found := _falls_when_large(setting, weights, bounded)) != FALSE:
                bounded |= set(weights)
                sums.append(sympy.Add(*(weight * state for state, weight in weights.items())))
                condition &= found
                break
        else:
            break
    text = "Solutions are bounded: " + ("" if len(sums) == 1 else "in turn, each of ") + ", ".join(["{}"] * len(sums))
    remarks = (Remark(f"{text} cannot increase once it is large.", tuple(sums)),) if sums else ()
    return Bounds(Argument(condition, remarks), frozenset(bounded), tuple(sums))


def all_bounded(setting: Setting, known: Collection[sympy.Symbol] = ()) -> Argument:
    found = bounds(setting, known)
    return found.argument if len(found.states) == len(setting.states) else FAILED


def totals(setting: Setting) -> Iterator[sympy.Expr]:
    """For each state, the shortest plain sum with it whose rate is linear, such as a population of hosts."""
    for state in setting.states:
        for weights in itertools.islice(_sums(setting, state), _MOST_SUMS):
            total = sympy.Add(*weights)
            if {*weights.values()} == {1} and {*by_shape(setting.rate(total), setting.states)} <= {1, *setting.states}:
                yield total
                break


def _sums(setting: Setting, first: sympy.Symbol) -> Iterator[Values]:
    """Short sums first. Each adds a state that loses what the sum gains: as it is, or to cancel that once or twice."""
    terms = {state: by_shape(rate, setting.states) for state, rate in setting.rates.items()}
    queue, seen = [{first: sympy.S.One}], set()
    for weights in queue:
        yield weights
        for state in (state for state in setting.states if state not in weights):
            for shape, loss in terms[state].items():
                gain = sympy.Add(*(weight * terms[x].get(shape, 0) for x, weight in weights.items()))
                if setting.screen.finds(has_sign(gain, POSITIVE) & has_sign(loss, NEGATIVE)):
                    for weight in (sympy.S.One, sympy.factor(-gain / loss), sympy.factor(-2 * gain / loss)):
                        if (key := frozenset([*weights.items(), (state, weight)])) not in seen:
                            seen.add(key)
                            queue.append(weights | {state: weight})


def _falls_when_large(setting: Setting, weights: Values, bounded: Collection[sympy.Symbol]) -> Formula:
    rate = sympy.Add(*(weight * setting.rates[state] for state, weight in weights.items()))
    terms = TwoWay([every(Sign(value, ANY_SIGN) for value in (rate, *setting.states))])
    quotient = terms.ratio(terms.plain(rate))
    places = [place for place, meaning in terms.meanings.items() if meaning.has(*setting.states)]
    variables = [terms.meanings[place] for place in places]
    denominator = terms.factored(Ratio(terms.ring, quotient.denominator, terms.ring.one), 0)
    turn = -1 if setting.screen.finds(has_sign(denominator, NEGATIVE)) else 1
    grouped: dict[Monomial, dict[Monomial, Any]] = defaultdict(dict)
    for powers, number in (turn * quotient.numerator).terms():
        rest = tuple(0 if place in places else power for place, power in enumerate(powers))
        grouped[tuple(int(powers[place]) for place in places)][rest] = number
    coefficients = {shape: terms.expanded(terms.ring.context.from_dict(part)) for shape, part in grouped.items()}
    negative = [shape for shape, value in coefficients.items() if (setting.screen.values(value) < 0).all()]
    evident = [shape for shape in negative if max(grouped[shape].values()) < 0]
    held = {place for place, x in enumerate(variables) if x in bounded}
    summed = {place for place, x in enumerate(variables) if x in weights} - held
    # A loss that rests on the hypotheses is the second choice, since it may vanish on their boundary.
    options = (_Growth(losses, held, summed).conditions(coefficients) for losses in (evident, negative))
    signs = next((each for each in options if not setting.screen.finds(~each)), FALSE)
    signs &= every(has_sign(weight, POSITIVE) for weight in weights.values())
    shapes = [has_sign(turn * denominator, POSITIVE), *(has_sign(x, NONNEGATIVE) for x in variables)]
    inside = setting.orthant(setting.states) & setting.field.defined
    return FALSE if signs == FALSE else setting.each([(TRUE, signs), (inside, every(shapes))], sure=True)


@dataclass(frozen=True)
class _Growth:
    """Variables go by their places in a monomial. Those in neither set may have any size."""

    losses: list[Monomial]
    bounded: set[int]
    summed: set[int]

    def conditions(self, coefficients: Mapping[Monomial, sympy.Expr]) -> Formula:
        """Each term is outgrown by terms that are negative, or is not positive itself."""
        signs = []
        for shape, coefficient in coefficients.items():
            used = None if shape in self.losses else self.outgrowing(shape)
            signs += [has_sign(coefficients[loss], NEGATIVE) for loss in used or ()]
            signs += [has_sign(coefficient, NONPOSITIVE)] if used is None else []
        return every(signs)

    def outgrowing(self, gain: Monomial) -> list[Monomial] | None:
        """Losses of which any small share exceeds the gain, once the largest summed state is large."""
        found = [
            next((loss for loss in self.losses if self._outgrows(loss, gain, largest, self.summed - {largest})), None)
            for largest in sorted(self.summed)
        ]
        if None not in found:
            return [loss for loss in found if loss is not None]
        # Either one state is large, and a higher power of it wins, or it is as good as bounded.
        for place in (place for place in sorted(self.summed) if gain[place]):
            for loss in (loss for loss in self.losses if self._outgrows(loss, gain, place, set())):
                rest = self.outgrowing(tuple(0 if i == place else power for i, power in enumerate(gain)))
                return None if rest is None else [loss, *rest]
        return None

    def _outgrows(self, loss: Monomial, gain: Monomial, large: int, smaller: set[int]) -> bool:
        """Whether gain/loss is at most a constant over the large state."""
        surplus = [a - b for a, b in zip(gain, loss, strict=True)]
        held = self.bounded | smaller
        others = all(power >= 0 if i in held else power == 0 for i, power in enumerate(surplus) if i != large)
        return others and surplus[large] + sum(surplus[i] for i in smaller) < 0
