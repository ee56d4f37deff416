"""The floating-point search for solutions of one branch of a formula. It only proposes points."""

from __future__ import annotations

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import sympy

from dynaudit.numeric.balance import ONE_SIDED, Balances
from dynaudit.numeric.conditions import Range, atoms, equations_of, known_signs, ranges
from dynaudit.numeric.descent import Flags, descend
from dynaudit.numeric.graph import Node, variable
from dynaudit.numeric.program import Floats, to_float
from dynaudit.numeric.signs import possible_signs
from dynaudit.symbolic.logic import NONZERO, ZERO, And, Formula, Or, Sign, Signs, conjuncts, every, free_symbols

Guess = Mapping[sympy.Symbol, float]

STARTS = 64
_SPREADS = np.array([0.7, 1.5, 2.5, 4.0, 7.0, 12.0])  # of the starts' logarithms; the last reaches 1e-9 and 1e9
_NEAR_ROOT = 1e-6
_CLEAR = 1e-5  # a condition met by less may be met only through the error in a root
_ROUNDING = 1e-9  # how far a float may miss an equality that high precision will confirm


@dataclass(frozen=True)
class Plan:
    """How hard to look and where. `deadline`, on `time.monotonic`, is only a backstop to the limits on work."""

    effort: int = 1
    hints: Sequence[Guess] = ()
    parameters: frozenset[sympy.Symbol] = frozenset()
    deadline: float | None = None
    subdivide: bool = False
    """Whether to look for isolated roots by interval subdivision too, which is slower but misses less."""

    @property
    def expired(self) -> bool:
        return self.deadline is not None and time.monotonic() > self.deadline

    def copied(self, originals: Mapping[sympy.Symbol, sympy.Symbol]) -> Plan:
        """With the hints for bound variables given to their copies too."""
        hints = [{new: hint[old] for new, old in originals.items() if old in hint} | dict(hint) for hint in self.hints]
        return replace(self, hints=hints)


class Search:
    """Looks for points that meet a conjunction. Quantifiers and unknown conditions in it are taken as met."""

    def __init__(self, formula: Formula, given: Guess | None = None) -> None:
        """The symbols in `given` keep their values."""
        self.symbols = free_symbols(formula)
        self.given = dict(given or {})
        self.moving = np.array([symbol not in self.given for symbol in self.symbols], dtype=bool)
        bounds = ranges(formula)
        self.ranges = [bounds.get(symbol, Range()) for symbol in self.symbols]
        self._known = {variable(symbol): bound.signs for symbol, bound in bounds.items()}
        self._signless = np.array([bound.signs >= NONZERO for bound in self.ranges], dtype=bool)
        inequalities = {node: signs for node, signs in known_signs(formula).items() if signs != ZERO}
        signs = possible_signs(equations_of(formula), inequalities | self._known)
        self.equations = list(dict.fromkeys(_essential(node, signs) for node in equations_of(formula)))
        self._conditions = [
            part
            for part in conjuncts(formula)  # a symbol's own sign is kept by the way it moves
            if not (isinstance(part, Sign) and (part.signs == ZERO or part.value.operation == "symbol"))
        ]
        self._columns = {node: k for k, node in enumerate({part.value: 0 for part in atoms(every(self._conditions))})}
        self._equations = Balances(self.equations, self.symbols, self._known)

    @property
    def freedom(self) -> int:
        """How many more unknowns there are than equations."""
        return int(self.moving.sum()) - len(self.equations)

    @cached_property
    def _atoms(self) -> Balances:
        return Balances(list(self._columns), self.symbols, self._known)

    def solutions(self, plan: Plan) -> list[Guess]:
        """Distinct points that seem to meet the formula, the most credible and moderate first."""
        if not self.symbols:
            return [{}]
        random = np.random.default_rng([plan.effort, *" ".join(symbol.name for symbol in self.symbols).encode()])
        with np.errstate(all="ignore"):
            roots = self._roots(self._starts(plan, random))
            if not len(roots) and not plan.expired:
                roots = self._roots(self._starts(replace(plan, effort=2 * plan.effort), random))
            if self.freedom <= 0 and 1 < len(roots) <= 12:  # an unstable root often lies between two others
                pairs = [(a, b) for k, a in enumerate(roots) for b in roots[:k]]
                between = [
                    np.where(a * b > 0, a * (b / a) ** share, a + (b - a) * share)
                    for a, b in pairs
                    for share in (0.25, 0.5, 0.75)
                ]
                roots = _distinct(np.vstack([roots, self._roots(np.array(between))]))
            found, missed = roots[self.meets(roots)], roots[self.clearance(roots) < _CLEAR]
            if self.freedom > 0 or len(roots) > 12:
                for margin in (0.05, 1e-4, 1e-8):
                    if (self.clearance(found) > _CLEAR).sum() >= 8 or not len(missed) or plan.expired:
                        break
                    steered, near = self.projected(self._steered(missed, margin))
                    found = np.vstack([found, steered[near & self.meets(steered)]])
                    missed = steered[near & (self.clearance(steered) < _CLEAR)][: 16 * plan.effort]
                if not len(found) and len(missed):  # a window narrower than the slopes can resolve, around a decimal
                    rounded, near = self.projected(_rounded(missed[np.argsort(-self.clearance(missed))[:4]]))
                    found = rounded[near & self.meets(rounded)]
            found = _distinct(found)
            return [self.guess(point) for point in found[np.argsort(self._rank(found), kind="stable")]]

    def guess(self, point: Floats) -> Guess:
        return dict(zip(self.symbols, point.tolist(), strict=True))

    def projected(self, points: Floats, moving: Flags | None = None) -> tuple[Floats, Flags]:
        """The nearby points that solve the equations, and which of them do."""
        points, distances = self._descend(points, np.zeros(len(points), dtype=bool), 16, moving)
        return points, distances < _NEAR_ROOT

    def meets(self, points: Floats) -> Flags:
        """Whether the conditions other than the equations hold."""
        return self.clearance(points) > 0

    def clearance(self, points: Floats) -> Floats:
        """The least of the conditions' relative distances from failing."""
        least: Floats = self._slacks(points).min(axis=1, initial=ONE_SIDED)
        return least

    def _rank(self, points: Floats) -> Floats:
        extent = np.where(points == 0, 0.5, abs(np.log(abs(points)))).max(axis=1, initial=0)
        rank: Floats = extent + 100 * (self.clearance(points) < _CLEAR)
        return rank

    def _slacks(self, points: Floats) -> Floats:
        ratios = self._atoms(points)[0]

        def slack(formula: Formula) -> Floats:
            if isinstance(formula, And | Or):
                join, unit = (np.minimum, ONE_SIDED) if isinstance(formula, And) else (np.maximum, -ONE_SIDED)
                joined: Floats = join.reduce([np.full(len(points), unit), *map(slack, formula.parts)])
                return joined
            if not isinstance(formula, Sign):
                return np.full(len(points), ONE_SIDED)
            ratio, sides = ratios[:, self._columns[formula.value]], formula.signs - ZERO
            value = abs(ratio) if len(sides) == 2 else sum(sides) * ratio if sides else -abs(ratio)
            return np.where(np.isnan(value), -ONE_SIDED, value + (_ROUNDING if 0 in formula.signs else -1e-15))

        return np.array([slack(part) for part in self._conditions]).reshape(len(self._conditions), len(points)).T

    def _descend(self, points: Floats, plain: Flags, iterations: int, moving: Flags | None) -> tuple[Floats, Floats]:
        if not self.equations or not len(points):
            return points, np.zeros(len(points))

        def residuals(points: Floats, plain: Flags) -> Floats:
            ratios, differences = self._equations(points)
            return np.where(plain[:, None], differences, ratios)

        moving = np.broadcast_to(self.moving if moving is None else moving, points.shape)
        return descend(residuals, points, moving, plain, self._signless, iterations)

    def _roots(self, starts: Floats) -> Floats:
        plain = np.arange(len(starts)) % (2 if (self._signless & self.moving).any() else 5) == 1
        points, distances = self._descend(starts, plain, 36, None)
        points = points[distances < 1e-2]
        # Sums approach 0 without reaching it, so such a point is tried on the boundary too.
        vanishing = (abs(points) < 1e-7 * abs(starts[distances < 1e-2])) & self.moving
        vanishing &= np.array([0 in bound.signs for bound in self.ranges], dtype=bool)
        points, near = self.projected(np.vstack([np.where(vanishing, 0, points)[vanishing.any(axis=1)], points]))
        return _distinct(points[near])

    def _steered(self, points: Floats, margin: float) -> Floats:
        def residuals(points: Floats, _: Flags) -> Floats:
            shortfall = np.minimum(self._slacks(points) - margin, 0)
            return np.hstack([self._equations(points)[0], np.where(shortfall < 1 - ONE_SIDED, 0, shortfall)])

        moving, plain = np.broadcast_to(self.moving, points.shape), np.zeros(len(points), dtype=bool)
        return descend(residuals, points, moving, plain, self._signless, 16)[0]

    def _starts(self, plan: Plan, random: np.random.Generator) -> Floats:
        count = STARTS * plan.effort * (1 if self.moving.sum() <= 4 else 2)
        spreads = np.sort(random.choice(_SPREADS, count))[:, None]
        logarithms = spreads * random.standard_normal((count, len(self.symbols)))
        logarithms[::3] = logarithms[::3] / 3 + spreads[::3] * random.standard_normal(spreads[::3].shape)  # one scale
        logarithms[[0, 2]] = 0
        logarithms[-count // 16 :] *= 4  # a few go far beyond, for roots under a logarithm or a small power
        starts = np.exp(logarithms.clip(-200, 200))
        for column, bound in enumerate(self.ranges):
            starts[:, column] = _within(starts[:, column], bound, random)
        blocks = [starts]
        for hint in plan.hints:
            values = np.array([to_float(hint.get(symbol, np.nan)) for symbol in self.symbols])
            usable = np.array(
                [np.isfinite(v) and np.sign(v) in bound.signs for v, bound in zip(values, self.ranges, strict=True)]
            )
            if usable.any():
                noise = np.linspace(0, 3, 12)[:, None] * random.standard_normal((12, len(values)))
                blocks.insert(0, np.where(usable, values * np.exp(noise), starts[: count : count // 12][:12]))
        return np.where(self.moving, np.vstack(blocks), [self.given.get(symbol, 0.0) for symbol in self.symbols])


def _within(sizes: Floats, bound: Range, random: np.random.Generator) -> Floats:
    """Positive samples of many sizes, carried into a range."""
    low = -np.inf if bound.low is None else to_float(bound.low)
    high = np.inf if bound.high is None else to_float(bound.high)
    sides = sorted(bound.signs - ZERO) or [0]
    values = sizes * np.where(np.arange(len(sizes)) == 0, sides[-1], random.choice(sides, len(sizes)))
    if np.isfinite(high - low):
        inside = low + (high - low) * sizes / (1 + sizes)
    else:
        inside = low + (abs(low) or 1) * sizes if np.isfinite(low) else high - (abs(high) or 1) * sizes
    values = np.where((low < values) & (values < high), values, inside)
    at_zero = (random.random(len(sizes)) < (0.15 if len(sides) == 2 else 0.3)) & (np.arange(len(sizes)) > 0)
    at_zero[2] = len(sides) == 1  # the corner, where everything that is merely nonnegative is 0
    return np.where(at_zero & (0 in bound.signs), 0.0, values)


def _essential(equation: Node, signs: Mapping[Node, Signs]) -> Node:
    """With the same roots, less the powers and nonzero factors that would mislead Newton's method."""
    if equation.operation == "abs" or (equation.operation == "power" and equation.data > 0):
        return _essential(equation.arguments[0], signs)
    if equation.operation == "multiply":
        factors = [_essential(factor, signs) for factor in equation.arguments if 0 in signs[factor]]
        return factors[0] * factors[1] if len(factors) == 2 else factors[0] if factors else equation
    return equation


def _rounded(points: Floats) -> Floats:
    return np.array([[float(f"{value:.{digits}g}") for value in point] for digits in range(1, 8) for point in points])


def _distinct(points: Floats) -> Floats:
    kept: list[int] = []
    for index, point in enumerate(points):
        if not (abs(points[kept] - point) <= 1e-6 * abs(point)).all(axis=1).any():
            kept.append(index)
    return points[kept]
