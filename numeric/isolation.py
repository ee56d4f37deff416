"""Every solution of a conjunction over the whole of its domain, by interval branch and bound."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from math import inf, isfinite, log, sqrt

import sympy
from flint import arb

from dynaudit.numeric.balls import ball, precision
from dynaudit.numeric.conditions import Range, equations_of, ranges
from dynaudit.numeric.contraction import Box, Contractor
from dynaudit.numeric.graph import Node, ordered
from dynaudit.numeric.intervals import Interval, enclosing, magnitude, meet, of_ball, signs_in
from dynaudit.numeric.krawczyk import System, snapped
from dynaudit.numeric.points import Point
from dynaudit.numeric.reduction import reduced
from dynaudit.numeric.tails import Tail
from dynaudit.numeric.work import Incomplete, Work
from dynaudit.symbolic.logic import TRUE, Formula, Sign, conjuncts, every, free_symbols, map_leaves, truth, values_in

_LIGHT = 300  # nodes; a larger inequality is judged once at each root, and not on every box
_FARTHEST = 1e100
_NARROWEST = 1e-11


def isolated_guesses(formula: Formula, work: Work) -> Iterator[dict[sympy.Symbol, float]]:
    """Roots that subdivision finds, however far out or close together. It passes over what it cannot resolve."""
    symbols = free_symbols(formula)
    with suppress(Incomplete):
        for case in reduced(map_leaves(formula, lambda leaf: leaf if isinstance(leaf, Sign) else TRUE), symbols, work):
            if len(equations_of(case.formula)) >= len(case.unknowns):
                for root in (
                    _Isolation(case.formula, case.unknowns, work).roots(complete=False)
                    if case.unknowns
                    else [Point({})]
                ):
                    values = [0.0 if value.contains(0) else float(value) for value in root.balls(case.coordinates)]
                    if all(map(isfinite, values)) and root.truth(case.formula, lenient=True):
                        yield dict(zip(symbols, values, strict=True))


def possible_solutions(formula: Formula, unknowns: Sequence[sympy.Symbol], work: Work) -> Iterator[Point]:
    """Enclosures, of one point each, that hold every solution. Raises Incomplete if that cannot be shown."""
    if not unknowns:
        yield from [Point({})] * (Point({}).truth(formula) is not False)
        return
    for root in _Isolation(formula, unknowns, work).roots():
        if (answer := root.truth(formula)) is None and (simpler := snapped(root, root.equations)) is not None:
            # A root on a boundary, such as x = 0: the exact point solves the equations, and there is only one root.
            inside = all(ball(root.values[symbol]).contains(ball(simpler.values[symbol])) for symbol in unknowns)
            if simpler.certified and inside and all(simpler.sign(equation) == 0 for equation in root.equations):
                answer = simpler.truth(formula)
        if answer is not False:
            yield root


class _Isolation:
    def __init__(self, formula: Formula, unknowns: Sequence[sympy.Symbol], work: Work) -> None:
        self.unknowns, self.work = unknowns, work
        bounds = ranges(formula)
        self.ranges = [bounds.get(symbol, Range()) for symbol in unknowns]
        equations = equations_of(formula)
        self.system = None
        if len(equations) >= len(unknowns):
            with precision():
                self.system = System(equations[: len(unknowns)], unknowns, {})
            formula = every(
                part
                for part in conjuncts(formula)
                if len(ordered(values_in(part))) <= _LIGHT or (isinstance(part, Sign) and part.value in equations)
            )
        self.contractor = Contractor(formula, unknowns)
        self.cost = 20 + len(self.contractor.program.nodes)
        self.found: list[tuple[Point, list[arb]]] = []
        """Each root, and a box in which it is the only one."""

    def roots(self, *, complete: bool = True) -> Iterator[Point]:
        waiting = [[_interval(bound) for bound in self.ranges]]
        while waiting:
            before = len(self.found)
            with precision():
                box = self._pruned(waiting.pop())
            yield from (root for root, _ in self.found[before:])
            if box is not None:
                waiting += (halves := _halves(box))
                if complete and not halves:
                    raise Incomplete

    def _pruned(self, box: Box) -> Box | None:
        """None once every solution in the box is among those found."""
        if any(low > high for low, high in box):
            return None
        for _ in range(8):
            self.work.spend(2 * self.cost)
            smaller = self.contractor.contracted(box)
            if smaller is not None and self._tail_is_empty(smaller):
                return None
            if smaller is not None and self.system is not None and all(_is_local(side) for side in smaller):
                smaller = self._newton(self.system, smaller)
            if smaller is None:
                return None
            box, shrank = smaller, any(_width(new) < 0.6 * _width(old) for new, old in zip(smaller, box, strict=True))
            if not shrank:
                break
        return box

    def _tail_is_empty(self, box: Box) -> bool:
        nodes, sides = self.contractor.program.nodes, dict(zip(self.unknowns, box, strict=True))
        variants = (False, True) if any(node.operation in ("log", "real_power") for node in nodes) else (False,)
        for symbol, side, bound in zip(self.unknowns, box, self.ranges, strict=True):
            low, high = magnitude(side)
            if side == (0, 0) and 0 not in bound.signs:
                return True
            if not ((high == inf and low >= 2) or (0 in side and high <= 0.5 and 0 not in bound.signs)):
                continue
            for from_above in variants:
                self.work.spend(3 * self.cost)
                factors = Tail(side, from_above=from_above).factors(nodes, symbol, sides)

                def of_leaf(leaf: Formula, factors: dict[Node, Interval] = factors) -> bool | None:
                    return None if not isinstance(leaf, Sign) or leaf.signs & signs_in(factors[leaf.value]) else False

                if truth(self.contractor.formula, of_leaf) is False:
                    return True
        return False

    def _newton(self, system: System, box: Box) -> Box | None:
        """Krawczyk's test on a slightly larger box, so that a root on the edge is caught too."""
        hull = [arb(low).union(arb(high)) for low, high in box]
        if any(all(map(arb.contains, region, hull)) for _, region in self.found):
            return None
        least = max(1e-13 * max(magnitude(side)[1] for side in box), 1e-200)
        region = [
            arb(side.mid(), 1.2 * side.rad() + (least if side.contains(0) else 1e-13 * abs(side.mid())))
            for side in hull
        ]
        self.work.spend(self.cost * (1 + len(box)) // 2)
        if (image := system.krawczyk(region)) is None:
            return box
        if all(map(arb.contains_interior, region, image)):
            root = system.enclosed([side.mid() for side in image], [abs(side.mid()) + side.rad() for side in region])
            self.work.spend(3 * self.cost * len(box))
            if root is not None and root.certified and _inside(root, region, self.unknowns):
                if not any(_inside(root, other, self.unknowns) for _, other in self.found):
                    self.found.append((root, region))
                return None
        box = [meet(side, of_ball(new)) for side, new in zip(box, image, strict=True)]
        return None if any(low > high for low, high in box) else box


def _inside(root: Point, region: Sequence[arb], unknowns: Sequence[sympy.Symbol]) -> bool:
    return all(side.contains(root.values[symbol]) for side, symbol in zip(region, unknowns, strict=True))


def _interval(bound: Range) -> Interval:
    return (
        -inf if bound.low is None else enclosing(bound.low)[0],
        inf if bound.high is None else enclosing(bound.high)[1],
    )


def _is_local(side: Interval) -> bool:
    """Narrow enough for a linear model to be worth trying."""
    low, high = magnitude(side)
    return isfinite(high) and (high <= 3 * low or high <= 1)


def _width(side: Interval) -> float:
    """In e-folds. A side that reaches 0 or infinity counts for less the farther out it starts, so others get a turn."""
    low, high = magnitude(side)
    if not high:
        return 0.0
    if side[0] < 0 < side[1] or not low:
        return 8.0 if high >= 1 else 8 / (1 - log(high)) ** 2
    return min(log(high / low), 7.0) if isfinite(high) else 8.0 if low <= 1 else 8 / (1 + log(low))


def _halves(box: Box) -> list[Box]:
    """Empty where the box is too narrow or too far out to divide."""
    place = max(range(len(box)), key=lambda index: _width(box[index]))
    side = box[place]
    low, high = magnitude(side)
    if _width(side) < _NARROWEST or low > _FARTHEST or high < 1 / _FARTHEST:
        return []
    if side[0] < 0 < side[1]:
        cut = 0.0
    elif high == inf:
        cut = 1.0 if low < 0.25 else max(4 * low, low**1.5)
    elif not low:
        cut = 1.0 if high > 4 else min(high / 4, high**1.5)
    else:
        cut = sqrt(low) * sqrt(high)
    cut = -cut if side[1] <= 0 else cut
    if not side[0] < cut < side[1]:
        return []
    return [[*box[:place], half, *box[place + 1 :]] for half in ((side[0], cut), (cut, side[1]))]
