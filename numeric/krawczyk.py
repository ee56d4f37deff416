"""From an approximate solution to a proved one: Newton's method at high precision, then Krawczyk's test."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np
import sympy
from flint import arb, arb_mat

from dynaudit.numeric.balls import BALLS, ball, midpoint, precision
from dynaudit.numeric.conditions import Values
from dynaudit.numeric.graph import Node, derivative
from dynaudit.numeric.points import Point
from dynaudit.numeric.program import Program

RADIUS = 1e-50  # of an enclosure, relative to its centre
_CONVERGED = 1e-62
_SLOW_STEPS = 130  # Newton gains one bit a step at a double root, so this many give 39 digits


class System:
    """Equations in some unknowns, at values of the other symbols. Use it under `precision()`."""

    def __init__(
        self,
        equations: Sequence[Node],
        unknowns: Sequence[sympy.Symbol],
        others: Mapping[sympy.Symbol, Fraction | arb],
    ) -> None:
        self.equations, self.unknowns, self.others = tuple(equations), list(unknowns), dict(others)
        self._rest = [ball(value) for value in others.values()]
        slopes = [derivative(equation, symbol) for equation in equations for symbol in unknowns]
        self._values = Program(equations, [*unknowns, *others], BALLS)
        self._both = Program([*equations, *slopes], [*unknowns, *others], BALLS)

    def linearised(self, box: Sequence[arb]) -> tuple[arb_mat, arb_mat] | None:
        """Values and Jacobian over a box; None unless the equations are defined and smooth throughout it."""
        entries, rows = self._both([*box, *self._rest]), len(self.equations)
        if not all(entry.is_finite() for entry in entries):
            return None
        return arb_mat(rows, 1, entries[:rows]), arb_mat(rows, len(box), entries[rows:])

    def krawczyk(self, box: Sequence[arb]) -> list[arb] | None:
        """A box that holds every root in `box`. If it lies in the interior of `box`, there is exactly one."""
        linear = self.linearised(box)
        if linear is None or (inverse := _inverse(linear[1])) is None:
            return None
        centre = [side.mid() for side in box]
        offsets = arb_mat([[side - middle] for side, middle in zip(box, centre, strict=True)])
        residual = arb_mat([[value] for value in self._values([*centre, *self._rest])])
        moves = ((inverse**0 - inverse * linear[1]) * offsets - inverse * residual).entries()
        image = [middle + move for middle, move in zip(centre, moves, strict=True)]
        return image if all(side.is_finite() for side in image) else None

    def enclosed(self, start: Sequence[arb], scales: Sequence[arb]) -> Point | None:
        """The root that Newton's method reaches from `start`, certified if it is simple."""
        if not start:
            return Point(self.others)
        centre, size = list(start), np.inf
        for iteration in range(_SLOW_STEPS):
            linear = self.linearised(centre)
            if linear is None or (inverse := _inverse(linear[1])) is None:
                return None
            # The step's radius counts too: far along an asymptote the residual rounds to 0, and that is no root.
            step = (inverse * linear[0]).entries()
            centre = [(value - move).mid() for value, move in zip(centre, step, strict=True)]
            moves = zip(step, scales, strict=True)
            before, size = size, max((float(abs(move / scale).upper()) for move, scale in moves))
            if size < _CONVERGED or (iteration >= 3 and size > 0.85 * before):
                break
        if not size < 1e-18:
            return None
        box = [arb(value, scale * max(RADIUS, 100 * size)) for value, scale in zip(centre, scales, strict=True)]
        certified = False
        for _ in range(3):  # balls among the other symbols need a wider box
            if (image := self.krawczyk(box)) is None or (certified := all(map(arb.contains_interior, box, image))):
                break
            wider = [arb(a.mid(), a.rad() + 8 * abs(b - a.mid()).upper()) for a, b in zip(box, image, strict=True)]
            if not all(side.rad() < 1e-30 * scale for side, scale in zip(wider, scales, strict=True)):
                break
            box = wider
        return Point(self.others | dict(zip(self.unknowns, box, strict=True)), self.equations, certified)


def _inverse(matrix: arb_mat) -> arb_mat | None:
    """Approximately, with no radii."""
    try:
        solution = matrix.mid().solve(matrix**0, algorithm="approx").mid()
    except ZeroDivisionError:
        return None
    return solution if all(entry.is_finite() for entry in solution.entries()) else None


def pivots(matrix: np.ndarray, weights: Sequence[float], threshold: float) -> tuple[list[int], list[int]]:
    """The rows and columns of a largest regular block, favouring columns of greater weight."""
    rest = matrix / np.maximum(abs(matrix).max(axis=1, keepdims=True, initial=0), 1e-300)
    rows, columns = [], []
    while (scores := np.where(abs(rest) > threshold, abs(rest) * weights, 0)).any():
        row, column = np.unravel_index(scores.argmax(), scores.shape)
        rest = rest - np.outer(rest[:, column], rest[row] / rest[row, column])
        rest[row], rest[:, column] = 0, 0
        rows.append(int(row))
        columns.append(int(column))
    return sorted(rows), sorted(columns)


def regular_block(
    equations: Sequence[Node],
    centre: Mapping[sympy.Symbol, arb],
    others: Mapping[sympy.Symbol, Fraction | arb],
    parameters: Collection[sympy.Symbol] = (),
    threshold: float = 1e-7,
) -> tuple[list[Node], list[sympy.Symbol]]:
    """Independent equations, and as many unknowns to solve them for: `parameters` only where nothing else will do."""
    symbols = list(centre)
    slopes = [derivative(equation, symbol) for equation in equations for symbol in symbols]
    entries = Point({**others, **centre}).balls(slopes)
    matrix = np.array([0.0 if entry.contains(0) else float(entry) for entry in entries])
    matrix = matrix.reshape(len(equations), len(symbols)) * [abs(float(value)) or 1 for value in centre.values()]
    weights = [1e-4 if symbol in parameters else 1 for symbol in symbols]
    rows, columns = pivots(np.nan_to_num(matrix, posinf=0, neginf=0), weights, threshold)
    return [equations[row] for row in rows], [symbols[column] for column in columns]


def refinements(
    equations: Sequence[Node],
    guess: Mapping[sympy.Symbol, float],
    fixed: Mapping[sympy.Symbol, Fraction | arb],
    parameters: Collection[sympy.Symbol] = (),
) -> Iterator[Point]:
    """Ways to make `guess` precise, the most exact first. The caller checks any equations beyond the rank."""
    centre = {symbol: arb(value) for symbol, value in guess.items() if value and symbol not in fixed}
    decimals = {symbol: Fraction(f"{value:.13g}") for symbol, value in guess.items()}
    tried = None
    for threshold in (1e-7, 1e-13):  # a dependent equation looks much like an ill-conditioned one
        with precision():
            others = {symbol: value for symbol, value in decimals.items() if symbol not in centre} | dict(fixed)
            block = regular_block(equations, centre, others, parameters, threshold)
            if block == tried:
                return
            chosen, unknowns = tried = block
            others = {symbol: value for symbol, value in decimals.items() if symbol not in unknowns} | dict(fixed)
            start = [centre[symbol] for symbol in unknowns]
            point = System(chosen, unknowns, others).enclosed(start, [abs(value) for value in start])
        if point is not None:
            for each in filter(None, (snapped(point, equations), point)):
                yield replace(each, doubtful=len(unknowns) < len(centre) and len(chosen) < len(equations))


def snapped(point: Point, equations: Sequence[Node]) -> Point | None:
    """The point with each ball that holds a simple rational put equal to it. The caller checks the equations."""
    with precision():
        balls = {symbol: value for symbol, value in point.values.items() if not isinstance(value, Fraction)}
        exact: Values = {symbol: near for symbol, value in balls.items() if (near := _rational_in(value)) is not None}
        if not exact:
            return None
        centre = {symbol: value.mid() for symbol, value in balls.items() if symbol not in exact}
        chosen, unknowns = regular_block(equations, centre, {**point.exact, **exact}, threshold=1e-13)
        if len(unknowns) < len(centre):
            return None
        start = list(centre.values())
        return System(chosen, unknowns, {**point.exact, **exact}).enclosed(start, [abs(value) for value in start])


def _rational_in(value: arb) -> Fraction | None:
    if value.contains(0):
        return Fraction(0)
    if not 1e-40 < abs(value) < 1e40:
        return None
    # Any ball of radius r holds a fraction with a denominator near r^(-1/2); one far below that is no accident.
    near = midpoint(value).limit_denominator(max(1, int(1e-4 * max(float(value.rad()), 1e-100) ** -0.5)))
    return near if value.contains(ball(near)) else None
