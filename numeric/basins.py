"""Floating-point evidence on every solution that starts with all states positive, from a spread of starts."""

from __future__ import annotations

import random
import warnings
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.integrate import odeint

from dynaudit.numeric.fate import Follower, fate, tends_to
from dynaudit.numeric.integration import Flow
from dynaudit.numeric.program import Floats

STARTS = 12
_DECADES = 2  # on either side of the centre
_FAR = (1e6, 1e20)
_LONG = 1e12  # long enough for slow growth to show; a lasting oscillation is left open
_CAREFUL = 2  # slow solutions that are followed to the end, at one set of values


def _starts(centre: Floats) -> Iterator[Floats]:
    generator, size = random.Random(0), np.where(centre > 0, centre, centre.max() if centre.max() > 0 else 1.0)
    for count in range(STARTS):
        reach = _DECADES * (count + 1) / STARTS
        start = size * np.array([10 ** generator.uniform(-reach, reach) for _ in size])
        yield {STARTS - 1: size * 10**_DECADES, STARTS - 2: size / 10**_DECADES}.get(count, start)


def _rough_path(flow: Flow, start: Floats, time: float, values: Sequence[float]) -> Floats | None:
    """At times that double, by the compiled loop of LSODA; None if it gives up."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        path, report = odeint(
            lambda state, _: flow.rates(state, values),
            start,
            [0, *(time / 2**k for k in range(6, -1, -1))],
            rtol=1e-6,
            atol=np.where(flow.keeps_sign, 1e-60, 1e-12 * start),
            mxstep=1500,
            full_output=True,
        )
    return np.asarray(path) if report["message"] == "Integration successful." and np.isfinite(path).all() else None


def _escapes(flow: Flow, start: Floats, values: Sequence[float], *, abruptly: bool = False) -> bool:
    """`abruptly` is in finite time: a solution that only grows very large may still come back."""
    solution = Follower(flow, start, values).solution
    for _ in solution.steps(1e12, 3000):
        pass
    largest = abs(solution.state).argmax()
    speed = abs(flow.rates(solution.state, values)[largest] / solution.state[largest]) * solution.time
    return solution.ending == "blow-up" and not (abruptly and speed < 1e6)


def _far_starts(centre: Floats) -> Iterator[Floats]:
    """All states large, then each alone."""
    size = np.maximum(centre, 1)
    yield from (size * factor for factor in _FAR)
    yield from (size * _FAR[-1] ** unit for unit in np.eye(len(size)) if len(size) > 1)


def attracts_all(flow: Flow, target: Floats, values: Sequence[float], *, far: bool) -> bool | None:
    """False needs one solution that clearly goes elsewhere. With `far`, an escape from far away leaves it open."""
    jacobian = flow.jacobian(target, values)
    slowest = -np.linalg.eigvals(jacobian).real.max() if np.isfinite(jacobian).all() else 0.0
    scale, slow = np.where(target != 0, abs(target), abs(target).max() or 1.0), []
    for start in _starts(target):
        if np.isfinite(flow.rates(start, values)).all():
            path = _rough_path(flow, start, 200 / slowest, values) if slowest > 0 else None
            gap = np.inf if path is None else (abs(path[-1] - target) / scale).max()
            slow += [(gap, start)] if gap > 1e-5 else []
    answers = []
    for _, start in sorted(slow, key=lambda pair: -pair[0])[:_CAREFUL]:
        found = fate(flow, start, values)
        answers.append(tends_to(flow, found, target, values))
        if answers[-1] is False and (found.kind != "blow-up" or _escapes(flow, start, values, abruptly=True)):
            return False
    if len(slow) > _CAREFUL or not all(answers):
        return None
    return None if far and any(_escapes(flow, start, values) for start in _far_starts(target)) else True


def all_bounded(flow: Flow, places: Sequence[int], values: Sequence[float]) -> bool | None:
    """False needs a blow-up of one of these states in finite time, and True that none of them is still growing."""
    centre = np.ones(len(flow.field.states))
    for start in [*_starts(centre), *_far_starts(centre)]:
        path = _rough_path(flow, start, _LONG, values)
        if path is None and _escapes(flow, start, values, abruptly=True):
            state = abs(Follower(flow, start, values).finish().state)
            return False if state[list(places)].max() == state.max() else None
        if path is None or (abs(path[-1]) > 1.0001 * abs(path[:-1]).max(0))[list(places)].any():
            return None
    return True
