"""Proves the side conditions of an argument under a claim's hypotheses.

The work is counted in steps and no solver is called, so the same claim always gets the same argument.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

import sympy

from dynaudit.symbolic.functions import derivative
from dynaudit.symbolic.logic import (
    NONZERO,
    TRUE,
    AtLeast,
    Formula,
    every,
    free_symbols,
    has_sign,
    substitute,
    values_in,
)
from dynaudit.symbolic.lowering import symbol
from dynaudit.symbolic.model import VectorField
from dynaudit.symbolic.prover import choices
from dynaudit.symbolic.prover.abstraction import Abstraction, inexact_parts
from dynaudit.symbolic.prover.algebraic import ball
from dynaudit.symbolic.prover.certificates import replay
from dynaudit.symbolic.prover.evaluation import unwound
from dynaudit.symbolic.prover.moves import Goal, IllegalMove, apply
from dynaudit.symbolic.prover.sampling import samples
from dynaudit.symbolic.prover.search import Round, Search
from dynaudit.symbolic.prover.signs import simplified

# Light, since the screen has sampled already, and the main search takes over a lemma that is left in doubt.
_PLAN = (Round(0, samples=3, steps=5, sums=0), Round(1, samples=3, steps=5, sums=0), Round(0, steps=3, sums=150))
_ATTEMPTS = (range(3, 41), range(41, 200))  # the later ones span more orders of magnitude
_INSTANCES, _PIECES = 14, 6


def _encoded(formula: Formula, *, lemmas: bool) -> tuple[Abstraction, Goal, frozenset[int]]:
    terms = Abstraction([formula])
    goal = Goal(terms.ring, simplified(terms.with_properties(terms.formulas[0], lemmas)))
    return terms, goal, frozenset(terms.index[each] for each in terms.symbols if not {".", "#"} & {*each.name})


@lru_cache(maxsize=1024)
def is_impossible(formula: Formula, *, briefly: bool = False) -> bool | None:
    """True rests on a proof that has been replayed. False may be wrong where there are transcendental terms."""
    answer = None
    for lemmas in (False, True) if inexact_parts(formula) else (False,):
        _, goal, parameters = _encoded(formula, lemmas=lemmas)
        search = Search(goal, parameters, _PLAN[:1] if briefly else _PLAN).run(math.inf)
        if search.proof is not None:
            return not replay(goal, search.proof)
        answer = False if search.solution else None
    return answer


def _solved(goal: Goal, parameters: frozenset[int]) -> Iterator[Goal]:
    for move in choices.eliminations(goal, 0, parameters):
        try:
            cases = apply(goal, move)
        except IllegalMove:
            continue
        for case in cases:
            yield from _solved(case, parameters)
        return
    yield goal


def instances(formula: Formula, symbols: Sequence[sympy.Symbol]) -> list[dict[sympy.Symbol, float]]:
    """A few solutions. A symbol that the formula leaves free is 1."""
    terms, goal, parameters = _encoded(formula, lemmas=True)
    found: dict[tuple[float, ...], None] = {}
    for piece in itertools.islice(_solved(goal, parameters), _PIECES):
        for point in itertools.chain(*(itertools.islice(samples(piece, each), _INSTANCES) for each in _ATTEMPTS)):
            values = unwound(point, piece.trail).values
            numbers = (values.get(terms.index.get(each, -1)) for each in symbols)
            found.setdefault(tuple(1.0 if number is None else float(ball(number, 64)) for number in numbers))
    return [dict(zip(symbols, values, strict=True)) for values in found]


def rate_along(field: VectorField, function: sympy.Expr) -> sympy.Expr:
    return sympy.Add(*(derivative(function, x) * rate for x, rate in zip(field.states, field.components, strict=True)))


def denominators_hold(formula: Formula) -> Formula:
    powers = {power for value in values_in(formula) for power in sympy.S(value).atoms(sympy.Pow)}
    bases = sorted({power.base for power in powers if power.exp.is_negative}, key=sympy.default_sort_key)
    return every(has_sign(base, NONZERO) for base in bases)


def nowhere(failure: Formula, states: Sequence[sympy.Symbol]) -> Formula:
    """No state meets the formula."""
    held = [state for state in states if state in free_symbols(failure)]
    copies = {state: symbol(f"any#.{state.name}") for state in held}
    return AtLeast(1, tuple(copies.values()), substitute(failure, copies), negated=True) if held else ~failure


@dataclass(frozen=True)
class Premises:
    """What a lemma may assume. Whichever part it does assume becomes a condition of the argument."""

    signs: Formula
    equations: Formula = TRUE
    given: Formula = TRUE
    interior: Formula = TRUE
    """The weak inequalities made strict, for an argument that fails only on their boundary."""

    def tiers(self) -> list[Formula]:
        """Fewer hypotheses make a proof quicker, if they are enough."""
        parts = (self.signs, self.equations, self.given, self.interior)
        return list(dict.fromkeys(itertools.accumulate(parts, Formula.__and__)))
