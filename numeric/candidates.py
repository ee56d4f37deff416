"""Precise points that may meet a branch of a formula, put together from its independent parts."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import count, islice

import sympy

from dynaudit.numeric.conditions import Branch, freedom
from dynaudit.numeric.isolation import isolated_guesses
from dynaudit.numeric.krawczyk import refinements
from dynaudit.numeric.points import Point
from dynaudit.numeric.search import Guess, Plan, Search
from dynaudit.numeric.simple_values import simplified
from dynaudit.numeric.work import Work
from dynaudit.symbolic.logic import NONZERO, Formula, Sign, conjuncts, every, free_symbols, leaves

_REMOTE = 1e25
_LOOSE = 1e-6
_FAILURES = 10  # in a row; floats propose any number of false roots far out along an asymptote


class Remembered:
    """A costly stream of points that can be read from its start more than once."""

    def __init__(self, source: Iterator[Point]) -> None:
        self._source, self._points = source, list[Point]()

    def __iter__(self) -> Iterator[Point]:
        for index in count():
            self._points += islice(self._source, index + 1 - min(index + 1, len(self._points)))
            if index == len(self._points):
                return
            yield self._points[index]


def candidates(
    branch: Branch, plan: Plan, *, simple: bool = False, varied: bool = False, outer: Point | None = None
) -> Iterator[Point]:
    """Distinct points that meet the branch's signs, to 30 digits at least. Its other leaves are the caller's to judge.

    Not all are certified. The symbols of `outer` keep their values. With `simple`, free choices are simple rationals;
    with `varied`, they all change from one point to the next.
    """
    outer = outer or Point({})
    parts, links = _independent(branch.formula)
    if varied:
        parts = [every(part for part in parts if freedom(part) > 0), *(part for part in parts if freedom(part) <= 0)]
    streams = [Remembered(_solutions(part, plan, simple, outer)) for part in parts]
    work = count(-64 * plan.effort * max(len(streams), 1))

    def combined(start: Point, rest: Sequence[Remembered]) -> Iterator[Point]:
        if not rest:
            yield start
            return
        for point in rest[0]:
            if next(work) >= 0:
                return
            values = {**start.values, **point.values}
            certified, doubtful = start.certified and point.certified, start.doubtful or point.doubtful
            both = Point(values, start.equations + point.equations, certified, doubtful)
            if both.truth(every(link for link in links if set(free_symbols(link)) <= set(values)), lenient=True):
                yield from combined(both, rest[1:])

    if all(any(True for _ in stream) for stream in streams):
        yield from combined(Point({**branch.fixed, **outer.values}), streams)


def _solutions(formula: Formula, plan: Plan, simple: bool, outer: Point) -> Iterator[Point]:
    search = Search(formula, {symbol: float(value) for symbol, value in outer.values.items()})
    unseen = any(not isinstance(leaf, Sign) for leaf in leaves(formula, inside=False))

    def precise(guess: Guess) -> Iterator[Point]:
        if simple:
            moved, chosen = simplified(search, guess, plan.parameters, nearby=unseen)
            if chosen:
                yield from refinements(search.equations, moved, chosen, plan.parameters)
        yield from refinements(search.equations, guess, outer.values, plan.parameters)

    sources: list[Iterable[Guess]] = [search.solutions(plan)]
    if plan.subdivide and search.freedom <= 0 and search.equations and search.moving.all():
        sources.append(isolated_guesses(formula, Work(1, plan.deadline)))
    seen: list[Point] = []
    for guesses in sources:
        failures = 0
        for guess in guesses:
            if (failures := failures + 1) > _FAILURES * plan.effort or plan.expired:
                break
            point = next((each for each in precise(guess) if each.truth(formula, lambda _: True, lenient=True)), None)
            if point and not point.certified and not all(x.rad() < _LOOSE for x in point.balls(point.equations)):
                continue  # the equations' balls hold 0 only by being wide, as a cosine's is far out
            if point and point.doubtful:
                point = replace(point, doubtful=any(point.sign(equation) != 0 for equation in search.equations))
                if point.doubtful and not all(1 / _REMOTE < abs(value) < _REMOTE for value in guess.values() if value):
                    continue
            if point and not any(point.overlaps(other, search.symbols) for other in seen):
                failures = 0
                seen.append(point)
                yield point


def _independent(formula: Formula) -> tuple[list[Formula], list[Formula]]:
    """Groups of conjuncts with no symbol in common, and the disequalities between groups, which seldom fail."""

    def only_differs(part: Formula) -> bool:
        return all(isinstance(leaf, Sign) and leaf.signs == NONZERO for leaf in leaves(part, inside=False))

    groups: list[tuple[set[sympy.Symbol], list[Formula]]] = []
    links = []
    for part in sorted(conjuncts(formula), key=only_differs):
        symbols = set(free_symbols(part))
        touched = [group for group in groups if group[0] & symbols]
        covered = set().union(*(group[0] for group in touched))
        if len(touched) > 1 and only_differs(part) and symbols <= covered:
            links.append(part)
        else:
            members = [member for group in touched for member in group[1]]
            groups = [group for group in groups if not group[0] & symbols] + [(symbols | covered, [*members, part])]
    return [every(members) for _, members in groups], links


def completed(point: Point, symbols: Sequence[sympy.Symbol]) -> Point:
    """With 1 for each symbol that the branch did not constrain."""
    return replace(point, values=dict.fromkeys(symbols, Fraction(1)) | dict(point.values))
