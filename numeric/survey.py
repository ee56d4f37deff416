"""Floating-point evidence on whether a hypothesis implies a conclusion. It never proves."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice

import mpmath
import sympy

from dynaudit.numeric.balls import to_mpf
from dynaudit.numeric.candidates import candidates, completed
from dynaudit.numeric.conditions import branches, freedom, on_graph
from dynaudit.numeric.estimates import Estimates
from dynaudit.numeric.graph import variable
from dynaudit.numeric.points import Point
from dynaudit.numeric.search import STARTS, Guess, Plan
from dynaudit.numeric.skolem import Skolemised
from dynaudit.symbolic.errors import Unsupported
from dynaudit.symbolic.logic import ANY_SIGN, Formula, Sign, Unknown, every, free_symbols, leaves

Instance = dict[sympy.Symbol, mpmath.mpf]

_INSTANCES = 32
_BRANCHES = 12
_MODERATE = 12  # with parameters beyond this factor of 1, a root may lie outside the range of floats
_SECOND_LOOK = 4  # times the effort, before a root that was not found counts against the conclusion


@dataclass(frozen=True)
class Survey:
    """How the conclusion fared at the instances of the hypothesis that were found."""

    agree: int = 0
    disagree: int = 0
    unclear: int = 0
    agreeing: Instance | None = None
    disagreeing: Instance | None = None
    rigorous: bool = False
    """Each instance is a certified enclosure, where intervals decide both formulas. Others may have been missed."""
    searched: str = ""


@dataclass
class _Tally:
    hypothesis: Formula
    conclusion: Formula
    symbols: Sequence[sympy.Symbol]
    estimates: Estimates
    points: dict[bool | None, list[Point]] = field(default_factory=lambda: {True: [], False: [], None: []})
    rigorous: bool = True
    rootless: list[Point] = field(default_factory=list)

    def add(self, point: Point) -> None:
        point = completed(point, self.symbols)
        if any(point.overlaps(other, self.symbols) for group in self.points.values() for other in group):
            return
        before = self.estimates.shortfalls
        met, answer = self._judge(point, self.estimates)
        if met and answer is False and self.estimates.shortfalls > before:
            plan = self.estimates.plan
            met, answer = self._judge(
                point, Estimates(replace(plan, effort=_SECOND_LOOK * plan.effort, subdivide=True))
            )
            sampled = [abs(float(point.values[symbol])) for symbol in plan.parameters if symbol in point.values]
            if met and answer is False and not all(1 / _MODERATE <= value <= _MODERATE for value in sampled if value):
                self.rootless.append(point)
                answer = None
        if met:
            self.points[answer].append(point)
            self.rigorous = self.rigorous and point.certified and point.truth(self.hypothesis) is True
            self.rigorous = self.rigorous and point.truth(self.conclusion) is not None

    def _judge(self, point: Point, estimates: Estimates) -> tuple[bool, bool | None]:
        if not estimates.truth(self.hypothesis, point, lenient=True):
            return False, None
        if point.doubtful:
            return True, None
        answer = estimates.truth(self.conclusion, point)
        if answer is None:
            # An identity to 30 digits agrees, but nothing so near 0 disagrees.
            return True, estimates.truth(self.conclusion, point, lenient=True) or None
        return True, answer


def survey(
    hypothesis: Formula,
    conclusion: Formula,
    *,
    parameters: Collection[sympy.Symbol] = (),
    hints: Sequence[Guess] = (),
    effort: int = 1,
    deadline: float | None = None,
) -> Survey:
    """Judge the conclusion at many instances of the hypothesis, some of them steered towards its failure."""
    skolemised = Skolemised(hypothesis)
    try:
        given, claimed = on_graph(skolemised.formula), on_graph(conclusion)
    except Unsupported as error:
        return Survey(searched=f"Nothing was searched: {error}.")
    shown = free_symbols(hypothesis & conclusion)
    subdivide = not set(parameters) & set(shown) and freedom(given) <= 0
    plan = Plan(effort, hints, frozenset(parameters), deadline, subdivide).copied(skolemised.originals)
    tally = _Tally(given, claimed, list(dict.fromkeys([*shown, *free_symbols(given)])), Estimates(plan))
    costly = any(not isinstance(leaf, Sign) for leaf in leaves(given & claimed, inside=False))
    quota = _INSTANCES * effort // (2 if costly else 1)
    sampled = len(tally.symbols) > 0 and _sample(tally, plan, quota)
    if not tally.symbols:
        tally.add(Point({}))
    if sampled and not tally.points[False]:
        for branch in islice(branches(given & ~claimed, boundaries=True), _BRANCHES * effort):
            for point in islice(candidates(branch, plan), 3):
                tally.add(point)
            if tally.points[False] or plan.expired:
                break
    agree, disagree, unclear = (tally.points[answer] for answer in (True, False, None))
    if len(tally.rootless) >= len(agree):  # too many to be the fault of the search
        disagree, unclear = disagree + tally.rootless, [x for x in unclear if not any(x is y for y in tally.rootless)]

    def clearest(points: Sequence[Point]) -> Instance | None:
        """The search gives first those that are moderate in size and clear of every boundary."""
        return {symbol: to_mpf(points[0].values[symbol]) for symbol in shown} if points else None

    return Survey(
        len(agree),
        len(disagree),
        len(unclear),
        clearest(agree),
        clearest(disagree),
        rigorous=tally.rigorous and bool(agree or disagree),
        searched=_description(tally, sampled, plan),
    )


def _sample(tally: _Tally, plan: Plan, quota: int) -> bool:
    """Add instances of the hypothesis. Returns whether there seem to be more than were looked at."""
    plentiful = False
    for branch in islice(branches(tally.hypothesis), _BRANCHES * plan.effort):
        loose = set(tally.symbols) - {*free_symbols(branch.formula), *branch.fixed}
        mentions = [Sign(variable(symbol), ANY_SIGN) for symbol in tally.symbols if symbol in loose]
        seen = 0
        formula = every([branch.formula, *mentions])
        for point in islice(candidates(replace(branch, formula=formula), plan, varied=True), quota):
            tally.add(point)
            seen += 1
            if plan.expired or (len(tally.points[False] + tally.rootless) >= 4 and seen >= 8):
                return True
        plentiful |= seen >= 12 or (seen > 0 and freedom(formula) > 0)
        quota = max(4, quota - seen)
    return plentiful


def _description(tally: _Tally, sampled: bool, plan: Plan) -> str:
    found = sum(map(len, tally.points.values()))
    searches = bool(tally.symbols) or tally.estimates.shortfalls > 0
    method = f"Newton's method ran from at least {STARTS * plan.effort} starts, of sizes from 1e-9 to 1e9 and beyond"
    if not tally.symbols:
        sentences = [f"{method}."] if searches else []
    elif sampled:
        sentences = [f"{method}; {found} of the many instances of the hypotheses were examined."]
    else:
        sentences = [f"{method}, and found {found} instance{'s' * (found != 1)} of the hypotheses."]
    if tally.estimates.shortfalls or (tally.symbols and not sampled):
        sentences.append("The search is not known to be complete.")
    unknown = [leaf for leaf in leaves(tally.hypothesis & tally.conclusion) if isinstance(leaf, Unknown)]
    sentences += dict.fromkeys(f"{leaf.reason[:1].upper()}{leaf.reason[1:].rstrip('.')}." for leaf in unknown)
    return " ".join(sentences or ["The statement was evaluated at the given values."])
