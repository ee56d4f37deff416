"""Finds an argument that an equilibrium attracts every positive solution, under a claim's hypotheses."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

import sympy

from dynaudit.symbolic.attraction import lyapunov, planar
from dynaudit.symbolic.attraction.boundedness import all_bounded, bounds, totals
from dynaudit.symbolic.attraction.lemmas import Premises, instances
from dynaudit.symbolic.attraction.limit_sets import LimitSet, squeezed
from dynaudit.symbolic.attraction.orthant import avoids_poles, stays_positive, with_signed_states
from dynaudit.symbolic.attraction.screening import Instance, Screen
from dynaudit.symbolic.attraction.setting import FAILED, Argument, Remark, Setting
from dynaudit.symbolic.logic import (
    POSITIVE,
    ZERO,
    Formula,
    Sign,
    conjuncts,
    every,
    free_symbols,
    has_sign,
    substitute,
)
from dynaudit.symbolic.model import VectorField

_MOST_FACES = 3
_MOST_DOUBTFUL = 2  # arguments of one kind with an unproved lemma; if none is proved, the first is handed on


def _with_interior(premises: Premises) -> Premises:
    parts = conjuncts(premises.signs & premises.given)
    weak = [part for part in parts if isinstance(part, Sign) and 0 in part.signs and len(part.signs) == 2]
    return replace(premises, interior=every(Sign(part.value, part.signs - ZERO) for part in weak))


def _instances(
    field: VectorField, premises: Premises, point: Sequence[sympy.Symbol]
) -> list[dict[sympy.Symbol, float]]:
    whole = premises.tiers()[-1]
    symbols = {*free_symbols(whole), *sympy.Tuple(*field.components, *point).free_symbols} - set(field.states)
    return instances(whole, sorted(symbols, key=lambda each: each.name))


def setting_of(field: VectorField, premises: Premises) -> Setting:
    """For an argument that is about no equilibrium."""
    premises = _with_interior(premises)
    screen = Screen(_instances(field, premises, ()), dict.fromkeys(field.states, sympy.S.One))
    return Setting(field, premises, screen, {})


@lru_cache(maxsize=32)
def attraction(
    field: VectorField, premises: Premises, point: tuple[sympy.Symbol, ...], granted: Formula
) -> list[Argument]:
    """Where `granted` and the condition of one hold, every positive solution tends to the point. One for each face."""
    faces: dict[tuple[bool, ...], list[Instance]] = {}
    for instance in _instances(field, _with_interior(premises), point):
        if all(instance[coordinate] >= 0 for coordinate in point):
            faces.setdefault(tuple(instance[coordinate] > 0 for coordinate in point), []).append(instance)
    found = []
    for face in sorted(faces, key=lambda face: -len(faces[face]))[:_MOST_FACES]:
        zeros = {coordinate: sympy.S.Zero for coordinate, present in zip(point, face, strict=True) if not present}
        signs = every(has_sign(coordinate, ZERO if coordinate in zeros else POSITIVE) for coordinate in point)
        parts = (premises.signs & signs, premises.equations, premises.given)
        target = {state: coordinate.xreplace(zeros) for state, coordinate in zip(field.states, point, strict=True)}
        local = _with_interior(Premises(*(substitute(part, zeros) for part in parts)))
        if argument := _best(Setting(field, local, Screen(faces[face], target), target)):
            known = conjuncts(substitute(granted, zeros))
            needed = every(part for part in conjuncts(argument.condition) if part not in known)
            found.append(replace(argument, condition=signs & needed))
    return found


def _best(setting: Setting) -> Argument:
    setting = with_signed_states(setting)
    remarks = () if setting.signed else (Remark("Solutions that start positive stay positive."),)
    positive = Argument(stays_positive(setting), remarks)
    strict: set[Formula] = {*conjuncts(setting.premises.interior)}
    found: list[Argument] = []
    for method in _methods(setting) if positive else ():
        for argument in itertools.islice(filter(None, method), _MOST_DOUBTFUL):
            if setting.is_proved(argument.condition) and not strict & {*conjuncts(argument.condition)}:
                return positive & argument
            found.append(argument)
    return positive & min(found, key=lambda each: not setting.is_proved(each.condition), default=FAILED)


def _methods(setting: Setting) -> Iterator[Iterable[Argument]]:
    yield lyapunov.arguments(setting, usual=True)
    if setting.signed:
        return
    if 0 in setting.target.values():
        found = bounds(setting)
        start = found.argument if len(found.states) == len(setting.states) else FAILED
        start = start.then(lambda: avoids_poles(setting))
        yield [start.then(lambda: squeezed(setting, [*totals(setting), *found.sums]))]
    yield [planar.argument(setting)]
    yield lyapunov.arguments(setting, usual=False)


def confinement(setting: Setting, excesses: Sequence[sympy.Expr]) -> Argument:
    """That positive solutions are bounded, and none of these polynomials is positive at a limit point."""
    start = Argument(stays_positive(setting), method="The sign of each bound's rate on the limit set.")
    start = start.then(lambda: all_bounded(setting)).then(lambda: avoids_poles(setting))
    limit, left = LimitSet.of(setting), list(excesses)
    while start and left:
        steps = ((each, limit.bounded_by(each, sure=sure)) for sure in (True, False) for each in left)
        excess, further = next(((each, found) for each, found in steps if found), (None, None))
        if further is None:
            return FAILED
        limit = further
        left.remove(excess)
    last = Remark("Each bounded quantity moves towards its bound when it is beyond it, and the earlier bounds hold.")
    return start & limit.argument & Argument(remarks=(last,))
