"""A rigorous proof that a formula has a solution: search in floats, then certify in ball arithmetic."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain, islice
from typing import Any

import sympy
from flint import arb

from dynaudit.numeric.balls import precision
from dynaudit.numeric.candidates import candidates, completed
from dynaudit.numeric.conditions import Branch, branches, on_graph
from dynaudit.numeric.estimates import Estimates
from dynaudit.numeric.graph import from_sympy
from dynaudit.numeric.krawczyk import refinements
from dynaudit.numeric.points import Point
from dynaudit.numeric.replay import check_enclosure
from dynaudit.numeric.search import Guess, Plan, Search
from dynaudit.numeric.skolem import Skolemised
from dynaudit.symbolic.errors import Unsupported
from dynaudit.symbolic.logic import FALSE, TRUE, AtLeast, Formula, Unknown, free_symbols, map_leaves

Values = Mapping[sympy.Symbol, Fraction | arb]

_BRANCHES = 16
_CANDIDATES = 8
_FAR_POWERS = (4, -4, 8, -8, 12, -12)
_REPLAYS = 3  # that fail; each may have spent a whole root isolation


@dataclass(frozen=True)
class Enclosure:
    """A solution. Each value is an exact rational, or a ball of 25 digits or more that holds the true one."""

    values: Values
    members: Mapping[AtLeast, Sequence[Values]]
    """For each positive quantifier that holds there, its points, by their bound symbols."""
    point: Point
    effort: int

    def evaluate(self, expression: sympy.Expr) -> arb:
        """NaN where it is undefined, or has a symbol that the formula lacks."""
        return self.point.balls([from_sympy(expression, {})])[0]

    def to_json(self) -> dict[str, Any]:
        """What `check_enclosure` replays."""
        with precision():
            balls = {
                symbol.name: [value.mid().str(75, radius=False), value.rad().str(3, radius=False)]
                for symbol, value in self.point.values.items()
                if not isinstance(value, Fraction)
            }
        exact = {symbol.name: str(value) for symbol, value in self.point.exact.items()}
        return {"exact": exact, "balls": balls, "effort": self.effort}


def certified_point(
    formula: Formula,
    *,
    prefer: Formula = TRUE,
    parameters: Collection[sympy.Symbol] = (),
    hints: Sequence[Guess] = (),
    effort: int = 1,
    deadline: float | None = None,
) -> Enclosure | None:
    """A solution that `check_enclosure` accepts, or None, which says nothing about whether there is one.

    It meets `prefer` too if such a one is found. Where there is a choice, `parameters` are the simple rationals.
    """
    skolemised = Skolemised(formula)
    plan = Plan(effort, hints, frozenset(parameters), deadline, subdivide=effort > 1).copied(skolemised.originals)
    try:
        whole, wish = on_graph(skolemised.formula), on_graph(prefer)
    except Unsupported:
        return None
    symbols = list(dict.fromkeys([*free_symbols(formula), *free_symbols(skolemised.formula), *skolemised.originals]))
    provable = map_leaves(whole, lambda leaf: FALSE if _is_unprovable(leaf) else leaf)

    def found(target: Formula) -> Iterator[Enclosure]:
        estimates, replays = Estimates(plan), 0
        for point in chain(_points(target, plan), _far_points(symbols, plan)):
            point = completed(point, symbols)
            if not point.certified or not estimates.truth(provable, point):
                continue
            members = {
                leaf: [{old: point.values[new] for old, new in copy.items()} for copy in skolemised.copies[leaf]]
                for leaf, condition in skolemised.conditions.items()
                if point.truth(on_graph(condition))
            }
            values = {symbol: point.values[symbol] for symbol in free_symbols(formula)}
            enclosure = Enclosure(values, members, point, effort)
            if check_enclosure(formula, enclosure.to_json()):
                yield enclosure
            elif (replays := replays + 1) >= _REPLAYS * effort:
                return

    first = next(found(provable), None)
    if first is None or first.point.truth(wish):
        return first
    return next(found(provable & wish), first)


def certified_near(formula: Formula, guess: Guess, reach: Guess) -> Enclosure | None:
    """A solution within `reach` of `guess` in every symbol, for a formula without quantifiers."""
    try:
        whole = on_graph(formula)
    except Unsupported:
        return None
    on_faces = {symbol: 0.0 if abs(value) < 1e-3 * reach[symbol] else value for symbol, value in guess.items()}
    for branch in islice(branches(whole), _BRANCHES):
        for start in (on_faces, guess) if on_faces != guess else (guess,):
            for point in refinements(Search(branch.formula).equations, start, branch.fixed):
                near = all(abs(float(point.values[symbol]) - guess[symbol]) <= reach[symbol] for symbol in guess)
                enclosure = Enclosure(point.values, {}, point, 1)
                if near and point.certified and point.truth(whole) and check_enclosure(formula, enclosure.to_json()):
                    return enclosure
    return None


def _is_unprovable(leaf: Formula) -> bool:
    return isinstance(leaf, Unknown) or (isinstance(leaf, AtLeast) and not leaf.negated)


def _points(formula: Formula, plan: Plan) -> Iterator[Point]:
    limit = _BRANCHES * plan.effort
    seen: list[Branch] = []
    for branch in chain(islice(branches(formula), limit), islice(branches(formula, boundaries=True), limit // 2)):
        if plan.expired:
            return
        if branch not in seen:
            seen.append(branch)
            yield from islice(candidates(branch, plan, simple=True), _CANDIDATES * plan.effort)


def _far_points(symbols: Sequence[sympy.Symbol], plan: Plan) -> Iterator[Point]:
    """For a formula on parameters alone, values at which floats overflow and balls do not."""
    for symbol in symbols if plan.parameters.issuperset(symbols) else ():
        for power in _FAR_POWERS:
            yield Point(dict.fromkeys(symbols, Fraction(1)) | {symbol: Fraction(10) ** power})
