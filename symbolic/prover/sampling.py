"""Looks for a solution among simple fractions, and makes one simpler. Every point is checked exactly."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from typing import Any

from flint import fmpq

from dynaudit.symbolic.logic import ANY_SIGN, Deferred, Formula, Signs, leaves
from dynaudit.symbolic.prover.algebraic import Algebraic, Number, ball
from dynaudit.symbolic.prover.atoms import equations_in, factors_in, free_variables
from dynaudit.symbolic.prover.evaluation import holds, solutions, unwound
from dynaudit.symbolic.prover.moves import Goal
from dynaudit.symbolic.prover.points import Point, exact_bound, simplest_between

_SIMPLE = [fmpq(text) for text in "1 2 1/2 3 1/3 4 1/4 5 1/5 3/2 2/3 3/4 10 1/10 1/8 8".split()]  # noqa: SIM905
_SAMPLED_TOWER = 10
_LONGEST_WALK = 7
_LINE_DEGREE = 60  # isolating the roots of higher degrees costs more than many plain samples


def _draw(signs: Signs, attempt: int, generator: random.Random) -> Any:
    """Simple values first, then ever more orders of magnitude."""
    choices = sorted(signs - {0})
    if not choices or (0 in signs and attempt > 8 and generator.random() < 0.1):
        return fmpq(0)
    if attempt < 12 or attempt % 3 == 0:
        size = generator.choice(_SIMPLE[: 1 + 2 * attempt])
    else:
        reach = generator.choice((1, 1, 2, 2, 3, 6) if attempt > 40 else (1, 2))
        size = generator.choice(_SIMPLE) * fmpq(10) ** generator.randint(-reach, reach)
    return size * (generator.choice(choices) if attempt else choices[-1])


def _dependent(goal: Goal, generator: random.Random) -> list[int]:
    """One variable of low degree for each equation."""
    chosen: list[int] = []
    for equation in sorted(equations_in(goal.facts), key=lambda factor: len(factor.variables)):
        left = [variable for variable in equation.variables if variable not in chosen]
        chosen += sorted(left, key=lambda variable: equation.degrees[variable] * (1 + generator.random()))[:1]
    return chosen


def _walk(goal: Goal, point: Point, generator: random.Random) -> Point | None:
    """Move along one variable at a time, to the interval in which most facts hold. This finds thin regions."""
    variables = free_variables(goal.formula)
    factors = [factor for factor in dict.fromkeys(factors_in(goal.formula)) if variables.issuperset(factor.variables)]
    failing = [fact for fact in goal.facts if not holds(fact, point)]
    for _ in range(min(2 * len(failing) + 1, _LONGEST_WALK)):
        target = generator.choice(failing)
        choices = sorted(free_variables(target))
        if not choices:
            break
        variable = generator.choice(choices)
        cuts = (factor.polynomial for factor in factors if 0 < factor.degrees[variable] <= _LINE_DEGREE)
        for cell, is_open in point.cells(cuts, variable):
            if not is_open:
                break
            if holds(target, cell) and len(now := [x for x in goal.facts if not holds(x, cell)]) <= len(failing):
                point, failing = cell, now
                if not failing:
                    return point
    return None


def samples(goal: Goal, attempts: range) -> Iterator[Point]:
    variables = sorted(free_variables(goal.formula))
    lazy = any(isinstance(leaf, Deferred) for leaf in leaves(goal.formula))
    for attempt in attempts:
        generator = random.Random(attempt)
        dependent = _dependent(goal, generator)
        values = {v: _draw(goal.known.variables.get(v, ANY_SIGN), attempt, generator) for v in variables}
        point = Point(goal.ring, values)
        if dependent:
            yield from solutions(dependent, goal.formula, point, _SAMPLED_TOWER).points
        elif holds(goal.formula, point):
            yield point
        elif attempt % 2 and not lazy and (reached := _walk(goal, point, generator)):
            yield reached
        if len(dependent) == len(variables):
            return


def _height(value: Number) -> float:
    if isinstance(value, Algebraic):
        return 40 + int(value.field.minimal.degree())
    # Zero is usually a boundary, so it is not as simple as it looks.
    return 6 if value == 0 else int(abs(value.p) * value.q).bit_length()


def _rounded(value: Number) -> list[Any]:
    centre = exact_bound(ball(value, 128).mid())
    widths = (abs(centre) / scale for scale in (2, 8, 50, 1000, 10**5, 10**8))
    return [simplest_between(centre - width, centre + width) for width in widths if width]


def simplest(goal: Goal, point: Point, prefer: Formula, wanted: Sequence[int], attempts: int) -> Point:
    """A solution with smaller fractions, in the first goal's variables, that meets `prefer` if we can find one."""

    def whole(candidate: Point) -> Point:
        return unwound(candidate, goal.trail).filled(wanted)

    def key(candidate: Point) -> tuple[bool, float]:
        full = whole(candidate)
        return holds(prefer, full) is not True, sum(map(_height, full.values.values()))

    variables = sorted(free_variables(goal.formula))
    point = Point(goal.ring, {variable: point.values.get(variable, fmpq(1)) for variable in variables})
    dependent = _dependent(goal, random.Random(0))
    if len(dependent) == len(variables) or not attempts:
        return whole(point)
    best, point = min(((key(p), p) for p in [point, *samples(goal, range(attempts))]), key=lambda pair: pair[0])
    for _ in range(3):
        before = best
        for variable in (variable for variable in variables if variable not in dependent):
            sign = -1 if ball(point.values[variable], 128) < 0 else 1
            for value in dict.fromkeys([*(sign * size for size in _SIMPLE[:7]), *_rounded(point.values[variable])]):
                if value != point.values[variable]:
                    for candidate in solutions(dependent, goal.formula, point.plus(variable, value)).points:
                        if (score := key(candidate)) < best:
                            best, point = score, candidate
        if best == before:
            break
    return whole(point)
