"""Where a solution ends up, as floating-point evidence. What is slow or delicate is left open."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from dynaudit.numeric.integration import Flow, Solution
from dynaudit.numeric.program import Floats

TOLERANCE = 1e-11
_FOREVER = 1e100
_STEPS = 50_000  # some 400 oscillations
_STILL = 1e-8  # of a state's largest size: its movement while the time doubles
_STILL_FOR = 1000  # times the time that it took to come to rest


@dataclass(frozen=True)
class Fate:
    kind: Literal["limit", "cycle", "blow-up", "undefined", "wandering", "unclear"]
    state: Floats
    """The limit, or else the last state reached."""
    error: Floats
    """Of the limit, in each state."""


def fate(flow: Flow, initial: ArrayLike, values: Sequence[float] = ()) -> Fate:
    """Unclear, too, if starting a hair's breadth to either side leads elsewhere."""
    start = np.array(initial, dtype=float)
    found = Follower(flow, start, values).finish()
    if found.kind in ("unclear", "wandering") or not flow.rates(start, values).any():
        return found
    for side in (1, -1):
        other = Follower(flow, start * (1 + side * 1e-8 * np.cos(2.4 * np.arange(len(start)))), values).finish()
        apart = abs(other.state - found.state) > 1e-5 * abs(found.state) + 100 * found.error
        if other.kind != found.kind or (found.kind == "limit" and apart.any()):
            return Fate("unclear", found.state, found.error)
    return found


def tends_to(flow: Flow, found: Fate, target: Floats, values: Sequence[float] = ()) -> bool | None:
    gaps = abs(found.state - target)
    if found.kind == "limit":
        return True if (gaps <= found.error).all() else False if (gaps > 100 * found.error).any() else None
    if found.kind == "wandering":  # it may still be spiralling in, but not to a point that repels
        rates = growth_rates(flow, target, values, ~(flow.keeps_sign & (found.state == 0)))
        return False if rates is not None and rates.real.max() > 1e-6 * abs(rates).max() else None
    if found.kind == "undefined":  # it may have arrived in finite time
        return False if (gaps > 1000 * found.error).any() else None
    return None if found.kind == "unclear" else False


class Follower:
    """Follows one solution until its fate is plain."""

    def __init__(self, flow: Flow, initial: ArrayLike, values: Sequence[float], closeness: float = 1e-4) -> None:
        """It has converged to a sink once within `closeness`, relatively."""
        self.flow, self.values, self.closeness = flow, values, closeness
        self.solution = Solution(flow, initial, values, TOLERANCE)
        self.sizes = abs(self.solution.state)
        self.active = ~(flow.keeps_sign & (self.solution.state == 0))
        """The other states stay at 0 for ever."""
        self.fate = self._open("unclear")
        self._still_since: float | None = None

    def finish(self) -> Fate:
        for _ in self.steps():
            pass
        return self.fate

    def steps(self) -> Iterator[None]:
        """Yields after each step, and sets `fate` before it ends."""
        solution = self.solution
        if not self.flow.rates(solution.state, self.values).any():
            self.fate = Fate("limit", solution.state, 1e-12 * self.sizes)
            return
        since, low, high, returns = 0.0, solution.state, solution.state, _Returns(self)
        for _ in solution.steps(_FOREVER, _STEPS):
            yield
            low, high = np.minimum(low, solution.state), np.maximum(high, solution.state)
            self.sizes = np.maximum(self.sizes, abs(solution.state))
            found = self._open("cycle") if returns.have_settled() else None
            if solution.time >= 2 * since:
                found = found or self._at_rest(high - low)
                since, low, high = solution.time, solution.state, solution.state
                returns.move_section()
            if found:
                self.fate = found
                return
        ending = solution.ending
        if ending == "blow-up" or ending == "undefined":
            self.fate = self._open(ending)
        else:
            self.fate = self._at_rest(high - low) or self._open("wandering" if returns.count >= 20 else "unclear")

    def _open(self, kind: Literal["cycle", "blow-up", "undefined", "wandering", "unclear"]) -> Fate:
        return Fate(kind, self.solution.state, 1e-6 * self.sizes)

    def _at_rest(self, movement: Floats) -> Fate | None:
        state, time = self.solution.state, self.solution.time
        still = (movement <= _STILL * self.sizes).all()
        self._still_since = (self._still_since or time) if still else None
        if not (movement <= 0.1 * self.sizes).all():
            return None
        root = self._equilibrium()
        rates = growth_rates(self.flow, root, self.values, self.active) if root is not None else None
        if root is not None and rates is not None:
            units = np.where(root == 0, self.sizes, abs(root)) + 1e-300
            distance, neutral = (abs(state - root) / units).max(), 1e-10 * abs(rates).max()
            if (rates.real > neutral).any():
                # Only an error could carry it off from so close, unless a rare population is recovering.
                invading = (self.flow.jacobian(root, self.values).diagonal() > 0) & (root == 0) & self.flow.keeps_sign
                return self._open("unclear") if distance < 1e-7 and not (invading & self.active).any() else None
            if (rates.real < -neutral).all():
                close = distance < min(self.closeness, 0.01 * (-rates.real / abs(rates)).min())
                if close and self._is_linear(root, units):
                    return Fate("limit", root, np.where(root == 0, 1e-13, 1e-9) * units)
        if self._still_since is None:
            return None
        lasted = time >= _STILL_FOR * self._still_since
        if root is None or rates is None:  # it may tend to a point where the model is not smooth, or not defined
            fading = (abs(state) < (1e-12 if lasted else 1e-25) * self.sizes) & (state * self._rates() <= 0)
            root, lasted = np.where(fading, 0.0, state), True
            drifting = abs(self._rates()) * time > _STILL * abs(state)
            if (drifting & ~fading).any() or np.isfinite(self.flow.jacobian(root, self.values)).all():
                return None
        if not lasted:
            return None
        units = np.where(root == 0, self.sizes, abs(root))
        return Fate("limit", root, 1e-6 * units) if (abs(state - root) <= 1e-6 * units).all() else None

    def _rates(self) -> Floats:
        return self.flow.rates(self.solution.state, self.values)

    def _is_linear(self, root: Floats, units: Floats) -> bool:
        """Whether the linearisation at the root describes the field at the present state."""
        offset, jacobian = self.solution.state - root, self.flow.jacobian(root, self.values)
        excess = abs(self._rates() - jacobian @ offset)
        return bool((excess <= abs(jacobian) @ (0.01 * abs(offset) + 1e-13 * units)).all())

    def _equilibrium(self) -> Floats | None:
        """The one that Newton's method reaches from the present state, with exact zeros where they fit."""
        root = self.solution.state
        for _ in range(120):
            rates, units = self.flow.rates(root, self.values), (abs(root) + 1e-20 * self.sizes) * self.active
            matrix = self.flow.jacobian(root, self.values)[:, self.active] * units[self.active]
            if not (np.isfinite(rates).all() and np.isfinite(matrix).all()):
                return None
            rows = abs(matrix).max(axis=1) + 1e-300
            with np.errstate(over="ignore"):
                residuals = np.clip(rates / rows, -1e100, 1e100)
            step = np.zeros_like(root)
            step[self.active] = np.linalg.lstsq(matrix / rows[:, None], residuals, rcond=1e-12)[0] * units[self.active]
            root = root - step
            if (abs(root - self.solution.state) > max(2 * self.closeness, 1e-6) * self.sizes).any():
                return None
            if (abs(step) <= 1e-13 * abs(root) + 1e-16 * self.sizes).all():
                break
        # A population that has stopped falling is not extinct, however small.
        state = abs(self.solution.state)
        settled = self.flow.keeps_sign & (state > 1e-50) & (abs(self._rates()) * self.solution.time < 1e-6 * state)
        for point in (np.where((abs(root) < 1e-13 * self.sizes) & ~settled, 0.0, root), root):
            gross = np.nan_to_num(abs(self.flow.jacobian(point, self.values))) @ abs(point)
            if (abs(self.flow.rates(point, self.values)) <= 1e-10 * gross).all():
                return point
        return None


def growth_rates(flow: Flow, state: Floats, values: Sequence[float], active: ArrayLike) -> np.ndarray | None:
    """The eigenvalues on the `active` states; None where the field is not smooth."""
    jacobian = flow.jacobian(state, values)[np.ix_(np.asarray(active), np.asarray(active))]
    return np.linalg.eigvals(jacobian) if jacobian.size and np.isfinite(jacobian).all() else None


class _Returns:
    """Returns to a plane across the orbit, which settle on a periodic orbit and on nothing else."""

    def __init__(self, follower: Follower) -> None:
        self.follower, self.count, self._widest_gap = follower, 0, 0.0
        self.move_section()

    def move_section(self) -> None:
        follower = self.follower
        self._origin, self._height = follower.solution.state, 0.0
        self._units = follower.sizes + (follower.sizes == 0)
        self._normal = follower.flow.rates(self._origin, follower.values) / self._units / self._units
        self._points, self._low, self._high = [self._origin], self._origin, self._origin

    def have_settled(self) -> bool:
        solution = self.follower.solution
        self._low, self._high = np.minimum(self._low, solution.state), np.maximum(self._high, solution.state)
        before, self._height = self._height, (solution.state - self._origin) @ self._normal
        if not before < 0 <= self._height:
            return False
        path = solution.last_step()

        def height(time: float) -> float:
            return float((path(time) - self._origin) @ self._normal)

        if height(solution.earlier) * height(solution.time) >= 0:
            return False
        point = path(brentq(height, solution.earlier, solution.time, xtol=1e-15 * solution.time))
        swing, earlier = self._high - self._low, self._points[-8:]
        self._points.append(point)
        self._low = self._high = point
        if not (swinging := swing > 1e-4 * self._units).any():
            return False
        self.count += 1
        step, previous = point - earlier[-1], earlier[-1] - earlier[-2:][0]
        if (
            ~swinging & (abs(step) > 1e-10 * self._units) & (step * previous >= 0) & (abs(step) > 0.999 * abs(previous))
        ).any():
            return False  # another state drifts on steadily
        # Each state is held to its own size too: a rare population that grows has not settled.
        units = np.where(swinging, np.minimum(swing, np.where(self.follower.flow.keeps_sign, abs(point), np.inf)), 0)
        growing = self.follower.flow.keeps_sign & (abs(point) > abs(earlier[-1]))
        units = np.where(swinging, units, np.where(growing, abs(point), self._units)) + 1e-300
        gap = min((abs(point - other) / units).max() for other in earlier)
        self._widest_gap = max(self._widest_gap, gap)
        attracted = gap < 1e-7 and self._widest_gap > 1e-4
        # A centre's orbits never approach each other. Tiny ones are left open: weak damping would not show in them.
        return bool(swing.max() > 1e-3 and gap < 2e-9) or (attracted and bool((swing > 1e-2 * self._units).any()))
