"""Branches of equilibria as one parameter moves through a range."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import islice, pairwise

import numpy as np

from dynaudit.numeric.arclength import Curve, Ending, Station
from dynaudit.numeric.candidates import candidates, completed
from dynaudit.numeric.conditions import as_changes, branches, changed, on_graph
from dynaudit.numeric.expansion import Expansion
from dynaudit.numeric.program import Floats
from dynaudit.numeric.rough_truth import Condition
from dynaudit.numeric.search import Guess, Plan
from dynaudit.numeric.special_points import SpecialPoint, certifier, detect, excess
from dynaudit.symbolic.logic import TRUE, ZERO, Formula, every, has_sign

# Where in the range equilibria are sought. None is a round number, at which a model would be most often degenerate.
SHARES = (0.4871, 0.0013, 0.9987, 0.2347, 0.7561, 0.1129, 0.3583, 0.6217, 0.8803)
_MOST_BRANCHES = 40
_MOST_SEEDS = 24
_RUNAWAY = 1e10  # times a state's starting size


@dataclass(frozen=True)
class Span:
    low: float
    high: float

    @property
    def logarithmic(self) -> bool:
        return self.low > 0 and self.high > 100 * self.low

    def at(self, share: float) -> float:
        if self.logarithmic:
            return float(self.low * (self.high / self.low) ** share)
        return self.low + (self.high - self.low) * share

    def unit(self, value: float) -> float:
        """So that a branch takes some seventy steps or more to cross the range."""
        return max(value, self.low) / 2 if self.logarithmic else (self.high - self.low) / 10


@dataclass(frozen=True)
class EquilibriumBranch:
    points: Floats
    """A row for each point in order, the special ones included."""
    stable: list[bool | None]
    """Of the piece from each point to the next; None where the linearisation does not tell."""
    endings: list[Ending]


@dataclass
class Diagram:
    branches: list[EquilibriumBranch] = field(default_factory=list)
    special: list[SpecialPoint] = field(default_factory=list)
    sizes: Floats = field(default_factory=lambda: np.zeros(0))
    """Of each state, over the equilibria from which branches were started."""
    degenerate: bool = False
    """Some equilibria were left out because they are singular, as on a line of equilibria."""
    truncated: bool = False


class Window:
    """The parameters' ranges and the region of states, with the units in which a curve is followed there."""

    def __init__(self, expansion: Expansion, spans: Sequence[Span], region: Formula) -> None:
        self.size, self.spans = expansion.size, spans
        self._region = Condition(region & expansion.field.defined, expansion.symbols)

    def around(self, start: Floats, usual: Floats) -> tuple[Callable[[Floats], Floats], Callable[[Floats], bool]]:
        """The units and the test for being inside, for a curve through `start`."""
        sizes = np.where(start[: self.size] == 0, np.where(usual == 0, 1.0, usual), abs(start[: self.size]))

        def units(point: Floats) -> Floats:
            rest = [span.unit(value) for span, value in zip(self.spans, point[self.size :], strict=True)]
            return np.append(abs(point[: self.size]) + 1e-3 * sizes, rest)

        def inside(point: Floats) -> bool:
            states, values = point[: self.size], point[self.size :].tolist()
            if not all(span.low <= value <= span.high for span, value in zip(self.spans, values, strict=True)):
                return False
            signs = self._region.signs(states[None], 1e-9 * units(point)[: self.size], values)[0]
            return self._region.truth(signs) is not False and bool((abs(states) < _RUNAWAY * (sizes + usual)).all())

        return units, inside


def continue_equilibria(
    expansion: Expansion,
    span: Span,
    region: Formula = TRUE,
    *,
    hints: Sequence[Guess] = (),
    shares: Sequence[float] = SHARES,
    certify: bool = True,
    deadline: float | None = None,
) -> Diagram:
    """Each branch in the region through an equilibrium found at those `shares` of the range or by a branch point."""
    window, diagram, certified = Window(expansion, [span], region), Diagram(), certifier(expansion)
    vanishing = every(has_sign(component, ZERO) for component in expansion.field.components)
    formula = on_graph(expansion.field.defined & vanishing & region)
    followed: list[tuple[Curve, list[Station]]] = []

    def seeds_at(value: float, guesses: Sequence[Guess]) -> list[Floats]:
        found = list(islice(_equilibria(expansion, formula, value, Plan(hints=guesses)), _MOST_SEEDS))
        regular = [point for point in found if _is_regular(expansion, point)]
        diagram.degenerate |= len(regular) < len(found)
        diagram.truncated |= len(regular) == _MOST_SEEDS
        return regular

    waiting = [seed for share in shares for seed in seeds_at(span.at(share), hints)]
    diagram.sizes = abs(np.array(waiting).reshape(-1, expansion.size + 1)).max(axis=0, initial=0)[:-1]
    for seed in waiting:
        if any(curve.passes(*pair, seed) for curve, stations in followed for pair in _near(stations, seed)):
            continue
        if len(followed) == _MOST_BRANCHES or (deadline is not None and time.monotonic() > deadline):
            diagram.truncated = True
            break
        units, inside = window.around(seed, diagram.sizes)
        curve = Curve(expansion.linearised, units)
        stations, endings = curve.through(seed, inside)
        if len(stations) < 2:
            continue
        followed.append((curve, stations))
        points, special = _with_special_points(expansion, curve, stations, inside)
        middles = (expansion.eigenvalues((a + b) / 2) for a, b in pairwise(points))
        diagram.branches.append(EquilibriumBranch(np.array(points), list(map(_is_stable, middles)), endings))
        for new in special:
            reach = 1e-5 * (units(new.point) + np.append(abs(seed[:-1]), 0))
            if any((abs(new.point - old.point) <= reach).all() for old in diagram.special):
                continue
            diagram.special.append(certified(new, 1e2 * reach + units(new.point)) if certify else new)
            for side in (-1, 1) if new.kind == "branch point" else ():
                if span.low < (value := new.point[-1] + side * 0.02 * span.unit(new.point[-1])) < span.high:
                    waiting += seeds_at(value, [dict(zip(expansion.symbols, new.point.tolist(), strict=True))])
    diagram.special.sort(key=lambda special: special.point[-1])
    return diagram


def _equilibria(expansion: Expansion, formula: Formula, value: float, plan: Plan) -> Iterator[Floats]:
    fixed = {expansion.symbols[-1]: Fraction(value)}
    for branch in islice(branches(changed(formula, as_changes(fixed))), 16):
        for point in candidates(branch, plan):
            values = completed(point, expansion.field.states).values
            yield np.array([*(float(values[state]) for state in expansion.field.states), value])


def _is_regular(expansion: Expansion, point: Floats) -> bool:
    values = abs(expansion.eigenvalues(point))
    return bool(values.min() > 1e-13 * values.max())


def _is_stable(values: np.ndarray) -> bool | None:
    return False if excess(values)[0] > 0 else True if excess(-values)[-1] > 0 else None


def _near(stations: Sequence[Station], point: Floats) -> Iterator[tuple[Station, Station]]:
    """The pieces whose range of the parameter, stretched for a turn within them, holds the point's."""
    for first, second in pairwise(stations):
        low, high = sorted((first.point[-1], second.point[-1]))
        slack = 0.1 * max(abs(first.tangent[-1]), abs(second.tangent[-1]))
        if low - slack <= point[-1] <= high + slack:
            yield first, second


def _with_special_points(
    expansion: Expansion, curve: Curve, stations: list[Station], inside: Callable[[Floats], bool]
) -> tuple[list[Floats], list[SpecialPoint]]:
    """The points of a branch, cut off at the window's edge. A bifurcation on that edge is kept."""
    trimmed = curve.trimmed(stations, inside)
    points, special = [trimmed[0].point], []
    for index, (first, second) in enumerate(pairwise(stations)):
        ends = trimmed[index].point, trimmed[index + 1].point
        for _, found in sorted(detect(expansion, curve, first, second), key=lambda item: item[0]):
            on_edge = any(abs((found.point - end) / curve.units(end)).max() < 1e-6 for end in ends)
            special += [found] * (on_edge or inside(found.point))
            points += [found.point] * (not on_edge and inside(found.point))
        points.append(ends[1])
    return points, special
