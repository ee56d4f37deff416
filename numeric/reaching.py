"""Whether a solution meets a condition in finite time, as floating-point evidence. A near miss is left open."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from dynaudit.numeric.fate import Fate, Follower, growth_rates
from dynaudit.numeric.integration import Flow
from dynaudit.numeric.program import Floats
from dynaudit.numeric.rough_truth import UNSURE, Condition

_BATCH = 100  # steps between looks at the condition
_SHARES = np.linspace(0, 1, 5)[1:]  # of each step, where the condition is sampled


def tends_into(flow: Flow, found: Fate, region: Condition, values: Sequence[float] = ()) -> bool | None:
    """Whether the solution tends to an equilibrium in the region."""
    if found.kind != "limit":
        return False if found.kind in ("cycle", "blow-up") else None
    if not np.isfinite(flow.rates(found.state, values)).all():
        return False
    signs = region.signs(found.state[None], np.where(found.state == 0, 0, found.error), values)[0]
    answer = region.truth(signs)
    return (region.truth(np.where(signs == UNSURE, 0, signs)) or None) if answer is None else answer


def meets(flow: Flow, condition: Condition, initial: ArrayLike, values: Sequence[float] = ()) -> bool | None:
    """None unless starts a hair's breadth to either side give the same answer."""
    start = np.array(initial, dtype=float)
    if condition.truth(condition.signs(start[None], np.zeros_like(start), values)[0]):
        return True
    answer = _Watch(flow, condition, start, values).answer()
    for side in () if answer is None or not flow.rates(start, values).any() else (1, -1):
        nearby = start * (1 + side * 1e-10 * np.cos(2.4 * np.arange(len(start))))
        if _Watch(flow, condition, nearby, values).answer() != answer:
            return None
    return answer


class _Watch:
    def __init__(self, flow: Flow, condition: Condition, start: Floats, values: Sequence[float]) -> None:
        self.flow, self.condition, self.values = flow, condition, values
        self.follower = Follower(flow, start, values, closeness=1e-7)
        self.times, self.states = [0.0], [start]
        self.paths: list[Callable[[ArrayLike], Floats]] = []
        self.last_sure = np.full(len(condition.nodes), float(UNSURE))
        self.near_miss, self._overlap = False, 0
        self.answers: list[bool | None] = []
        """Each change in the condition's truth. Doubt at the start or at the end is no near miss."""

    def answer(self) -> bool | None:
        solution = self.follower.solution
        for _ in self.follower.steps():
            self.paths.append(solution.last_step())
            times = solution.earlier + (solution.time - solution.earlier) * _SHARES
            self.times += times.tolist()
            self.states += list(self.paths[-1](times).T)
            if len(self.paths) >= _BATCH and self._met():
                return True
        if self._met():
            return True
        ending = self._beyond()
        return None if (self.near_miss or None in self.answers[1:-1]) and not ending else ending

    def _signs(self, states: Floats) -> np.ndarray:
        errors = (1e3 * self.follower.solution.floor + 1e-8 * abs(states)) * self.follower.active
        return self.condition.signs(states, errors, self.values)

    def _met(self) -> bool:
        """Whether the steps since the last look meet the condition."""
        states = np.array(self.states)
        signs, levels = self._signs(states), self.condition.levels(states, self.values)
        fresh = signs[self._overlap :]
        for row in fresh[np.r_[True, (fresh[1:] != fresh[:-1]).any(axis=1)]]:
            if answer := self.condition.truth(row):
                return True
            if self.answers[-1:] != [answer]:
                self.answers.append(answer)
        for column, level in enumerate(levels.T):
            sure = np.flatnonzero(abs(signs[:, column]) == 1)
            self.last_sure[column] = signs[sure[-1], column] if len(sure) else self.last_sure[column]
            crossings = np.flatnonzero(np.diff(signs[sure, column]))
            if any(self._met_at_crossing(column, sure[index], sure[index + 1]) for index in crossings):
                return True
            size = abs(level)  # a dip between samples may have touched 0
            dips = (size[1:-1] <= np.minimum(size[:-2], size[2:])) & (4 * size[1:-1] < size[:-2] + size[2:])
            for row in signs[1:-1][dips & (level[:-2] * level[2:] > 0)]:
                self.near_miss |= self.condition.truth(np.where(np.arange(len(row)) == column, UNSURE, row)) is None
        keep = min(len(self.paths), 8)  # so that a crossing between two looks is seen
        self.paths = self.paths[len(self.paths) - keep :]
        self._overlap = keep * len(_SHARES)
        self.times, self.states = self.times[-1 - self._overlap :], self.states[-1 - self._overlap :]
        return False

    def _met_at_crossing(self, column: int, before: int, after: int) -> bool:
        def state(time: float) -> Floats:
            step = (max(int(np.searchsorted(self.times, time)), 1) - 1) // len(_SHARES)
            return self.paths[step](time)[None]

        def level(time: float) -> float:
            return float(np.nan_to_num(self.condition.levels(state(time), self.values)[0, column]))

        start, end = self.times[before], self.times[after]
        time = brentq(level, start, end, xtol=1e-15 * end, disp=False)
        if abs(level(time)) > min(abs(level(start)), abs(level(end))):  # a pole of the expression, not a root
            return False
        row = self._signs(state(time))[0]
        answers = [self.condition.truth(np.where(np.arange(len(row)) == column, sign, row)) for sign in (-1, 0, 1)]
        self.near_miss |= None in answers
        return True in answers

    def _beyond(self) -> bool | None:
        """Whether the condition is met at or after the last step."""
        fate, solution = self.follower.fate, self.follower.solution
        state = solution.state
        signs = self._signs(state[None])[0]
        if fate.kind == "cycle":
            return None if self.condition.truth(signs) is None else False
        if fate.kind in ("undefined", "blow-up") and solution.time > 0:
            ahead = state + 1e-6 * solution.time * self.flow.rates(state, self.values)
            now, soon = self.condition.levels(np.array([state, ahead]), self.values)
            if fate.kind == "blow-up":
                return self.condition.truth(np.where((now * soon > 0) & (abs(soon) >= abs(now)), signs, UNSURE))
            return self.condition.truth(np.where((now * soon <= 0) | (signs == UNSURE), 0, signs))
        if fate.kind != "limit":
            return None
        at_limit, sharply = (
            self.condition.signs(fate.state[None], errors, self.values)[0]
            for errors in (np.where(fate.state == 0, 0, fate.error), 4e-16 * abs(fate.state))
        )
        on_edge = (abs(sharply) != 1) & (signs != 0)
        at_limit = np.where(on_edge, UNSURE, at_limit)
        if (answer := self.condition.truth(at_limit)) is not None:
            return answer
        # The limit is on the condition's edge. A smooth flow never gets there, though a spiral would cross it.
        rates = growth_rates(self.flow, fate.state, self.values, self.follower.active)
        if rates is None:
            return None
        decaying = rates[rates.real < -1e-10 * abs(rates).max()]
        spirals = len(decaying) > 0 and (abs(decaying.imag) > 0)[decaying.real > 1.5 * decaying.real.max()].any()
        kept = {self.flow.symbols[index] for index in np.flatnonzero(self.flow.keeps_sign)}
        barrier = np.array([node.operation == "symbol" and node.data in kept for node in self.condition.nodes])
        sides = np.where(barrier | (not spirals), self.last_sure, UNSURE)
        return False if self.condition.truth(np.where(on_edge, sides, at_limit)) is False else None
