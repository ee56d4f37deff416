"""Solutions of a lambdified field, by LSODA, which switches between stiff and non-stiff methods."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
import sympy
from numpy.typing import ArrayLike
from scipy.integrate import LSODA

from dynaudit.numeric.lambdified import lambdified
from dynaudit.numeric.program import Floats
from dynaudit.symbolic.logic import NONZERO, Sign, conjuncts
from dynaudit.symbolic.model import VectorField

Ending = Literal["finished", "blow-up", "undefined", "stalled"]

BLOW_UP = 1e60  # far above any modelled quantity, and its fifth power is still a float
MAX_STEPS = 100_000  # a few seconds
_RETREATS = 200  # each quarters the step; a solution that needs more is at the edge of the domain
_ENDINGS = {
    "finished": "the solution was followed to t = {:.6g}",
    "blow-up": "the solution grows without bound near t = {:.6g}",
    "undefined": "the solution leaves the region where the model is defined near t = {:.6g}",
    "stalled": "the integrator could not get past t = {:.6g}",
}


@dataclass(frozen=True)
class Trajectory:
    """`states[k]` is the state at `times[k]`. Both stop early unless `ending` is "finished"."""

    times: Floats
    states: Floats
    ending: Ending
    reached: float

    @property
    def message(self) -> str:
        return _ENDINGS[self.ending].format(self.reached)


class Flow:
    """A field, lambdified once for any values of `parameters`. Raises Unsupported if another symbol is left in it."""

    def __init__(self, field: VectorField, parameters: Sequence[sympy.Symbol] = ()) -> None:
        self.field = field
        self.symbols = (*field.states, *parameters)
        self._rates = lambdified(self.symbols, field.components)
        poles = [part.value for part in conjuncts(field.defined) if isinstance(part, Sign) and part.signs == NONZERO]
        self._pole_count = len(poles)
        self._poles = lambdified(self.symbols, poles)
        pairs = zip(field.states, field.components, strict=True)
        self.keeps_sign = np.array([rate.xreplace({state: sympy.S.Zero}) == 0 for state, rate in pairs])
        """The states whose rate vanishes with them."""

    @cached_property
    def _jacobian(self) -> Callable[..., list[Any]]:
        return lambdified(self.symbols, list(self.field.jacobian()))

    def rates(self, state: ArrayLike, values: Sequence[float] = ()) -> Floats:
        """NaN where the field is undefined."""
        return _floats(self._rates, state, values, len(self.field.states))

    def jacobian(self, state: ArrayLike, values: Sequence[float] = ()) -> Floats:
        size = len(self.field.states)
        return _floats(self._jacobian, state, values, size * size).reshape(size, size)

    def denominators(self, state: ArrayLike, values: Sequence[float] = ()) -> Floats:
        return _floats(self._poles, state, values, self._pole_count)

    def integrate(
        self,
        initial: ArrayLike,
        time: float,
        values: Sequence[float] = (),
        *,
        samples: int | None = None,
        tolerance: float = 1e-9,
        max_steps: int = MAX_STEPS,
    ) -> Trajectory:
        """From t = 0 to `time`, which may be negative: at `samples` evenly spaced times, or else at every step."""
        solution = Solution(self, initial, values, tolerance)
        times, states = [0.0], [solution.state]
        wanted = np.linspace(0.0, time, samples or 0)
        for _ in solution.steps(time, max_steps):
            if samples is None:
                times.append(solution.time)
                states.append(solution.state)
            elif len(due := wanted[len(times) : np.searchsorted(abs(wanted), abs(solution.time), side="right")]):
                times.extend(due)
                states.extend(solution.last_step()(due).T)
        return Trajectory(np.array(times), np.array(states), solution.ending, solution.time)


class Solution:
    """One solution, followed a step at a time by callers that decide as they go when to stop."""

    def __init__(self, flow: Flow, initial: ArrayLike, values: Sequence[float] = (), tolerance: float = 1e-9) -> None:
        self.flow, self.values, self.tolerance = flow, [float(value) for value in values], tolerance
        self.earlier = self.time = 0.0
        self.state: Floats = np.array(initial, dtype=float)
        self.ending: Ending = "finished"
        smallest = np.min(abs(self.state[self.state != 0]), initial=1.0)
        # A population may recover from 1e-30, so a state that cannot change sign is held to relative accuracy.
        self.floor: Floats = np.where(flow.keeps_sign, 1e-60, 1e-3 * tolerance * smallest)
        """The absolute error allowed in each state, in one step."""
        self._sides = np.sign(flow.denominators(self.state, self.values))
        self._signs, self._sunk = np.sign(self.state), np.zeros_like(flow.keeps_sign)
        self._outside = False
        self._solver: Any = None

    def last_step(self) -> Callable[[ArrayLike], Floats]:
        """The interpolant over the step just taken, from `earlier` to `time`."""
        interpolant: Callable[[ArrayLike], Floats] = self._solver.dense_output()
        return interpolant

    def steps(self, until: float, limit: int = MAX_STEPS) -> Iterator[None]:
        """Advance `time` and `state`, yielding after each step. `ending` then says why it stopped."""
        self.ending = "finished"
        if not (np.isfinite(self.flow.rates(self.state, self.values)).all() and self._sides.all()):
            self.ending = "undefined"
            return
        retreats, length = 0, abs(until - self.time)
        self._restart(until, None)
        for _ in range(limit):
            if self.time == until:
                return
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # the status says the same
                self._solver.step()
            if self._outside or self._crossed_pole():
                retreats += 1
                length = min(abs(self._solver.t - self.time) or length, length, abs(until - self.time)) / 4
                if retreats > _RETREATS or length <= 1e-15 * abs(self.time):
                    self.ending = self._breakdown("undefined")
                    return
                self._restart(until, length)
                continue
            if self._solver.status == "failed" or self._solver.t == self.time or not np.isfinite(self._solver.y).all():
                self.ending = self._breakdown("stalled")
                return
            length = 4 * abs(self._solver.t - self.time)
            self.earlier, self.time, self.state = self.time, self._solver.t, self._solver.y.copy()
            yield
            if abs(self.state).max() > BLOW_UP:
                self.ending = "blow-up"
                return
            # Below the floor the sign is noise. A population must not come back from its trough negative.
            self._sunk |= self.flow.keeps_sign & (abs(self.state) < 1e3 * self.floor)
            if (astray := self._sunk & (self.state * self._signs < -1e6 * self.floor)).any():
                self.state = np.where(astray, -self.state, self.state)
                self._restart(until, None)
        self.ending = "finished" if self.time == until else "stalled"

    def _restart(self, until: float, first_step: float | None) -> None:
        self._outside = False
        self._solver = LSODA(
            self._rates, self.time, self.state, until, first_step=first_step, rtol=self.tolerance, atol=self.floor
        )

    def _rates(self, _: float, state: Floats) -> Floats:
        rates = self.flow.rates(state, self.values)
        if not np.isfinite(rates).all():
            # A state that decays to 0 under a root may overshoot by the allowed error.
            rates = self.flow.rates(np.where(abs(state) < 100 * self.floor, abs(state), state), self.values)
            if not np.isfinite(rates).all():
                self._outside = True
                return np.zeros_like(state)
        return rates

    def _crossed_pole(self) -> bool:
        return bool(self._sides.size and (self.flow.denominators(self._solver.y, self.values) * self._sides < 0).any())

    def _breakdown(self, otherwise: Ending) -> Ending:
        """Steps have shrunk to nothing: tell a finite-time blow-up from an approach to a pole."""
        rates = self.flow.rates(self.state, self.values)
        instant = 1e-11 * abs(self.time)
        before = self.flow.denominators(self.state, self.values)
        after = self.flow.denominators(self.state + instant * np.sign(self.time) * rates, self.values)
        if (after * before <= 0).any():
            return "undefined"
        growing = rates * np.sign(self.state) * np.sign(self.time) * instant > abs(self.state)
        if (growing & (abs(self.state) > 1)).any():
            return "blow-up"
        ahead = self.flow.rates(self.state + 1e-7 * self.time * rates, self.values)
        return otherwise if np.isfinite(ahead).all() else "undefined"


def _floats(function: Callable[..., list[Any]], state: ArrayLike, values: Sequence[float], size: int) -> Floats:
    try:
        return np.array(function(*np.asarray(state, dtype=float).tolist(), *map(float, values)), dtype=float)
    except (ArithmeticError, ValueError, TypeError):  # a fractional power of a negative float is complex
        return np.full(size, np.nan)
