"""A check on a Hopf point's coefficients: what they predict on each side, beside what integration shows."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from dynaudit.numeric.expansion import Expansion, HopfCoefficients, eigenvectors
from dynaudit.numeric.integration import Flow
from dynaudit.numeric.program import Floats

_GROWTH = 0.01  # of the frequency, at most: small enough for the leading order to hold within a few per cent
_SWING = 0.2  # of a state's size, at most, likewise
_PERIODS = 4
_STEPS = 4000
_SAMPLES = 64


@dataclass(frozen=True)
class Comparison:
    predicted: float
    integrated: float | None


@dataclass(frozen=True)
class Cycle:
    state: int
    """The state that swings most. The amplitude is half its range."""
    amplitude: Comparison
    frequency: Comparison


@dataclass(frozen=True)
class Side:
    parameter: float
    growth: Comparison
    """Of a small disturbance, per unit time."""
    frequency: Comparison
    cycle: Cycle | None


def sides(expansion: Expansion, point: Floats, hopf: HopfCoefficients) -> list[Side]:
    """Just below and just above the Hopf point, in the expansion's one parameter. Empty if the pair does not cross."""
    state, value = point[:-1], point[-1]
    if not abs(hopf.speed) * (abs(value) or 1) > 1e-10 * hopf.frequency:
        return []
    mode = abs(eigenvectors(expansion.jacobian(point), 1j * hopf.frequency)[1])
    distance = min(_GROWTH * hopf.frequency / abs(hopf.speed), 0.01 * abs(value) or np.inf)
    moving = (state != 0) & (mode > 1e-12)
    radius = min(_SWING * abs(state[moving]) / (2 * mode[moving]), default=np.inf)
    if hopf.criticality != "degenerate":
        distance = min(distance, radius**2 * hopf.frequency * abs(hopf.lyapunov / hopf.speed))
        radius = np.sqrt(distance * abs(hopf.speed / hopf.lyapunov) / hopf.frequency)
    flow = Flow(expansion.field, expansion.symbols[-1:])
    radius = radius if np.isfinite(radius) else 0.01
    return [_side(expansion, flow, point, hopf, sign * float(f"{distance:.1g}"), radius) for sign in (-1, 1)]


def _side(
    expansion: Expansion, flow: Flow, hopf_point: Floats, hopf: HopfCoefficients, shift: float, radius: float
) -> Side:
    point, growth, period = (
        hopf_point + shift * np.append(hopf.drift, 1),
        hopf.speed * shift,
        2 * np.pi / hopf.frequency,
    )
    for _ in range(6):
        rates, jacobian = expansion.linearised(point)
        point[:-1] -= np.linalg.solve(jacobian[:, :-1], rates)
    _, right, left = eigenvectors(expansion.jacobian(point), 1j * hopf.frequency)
    # Any other unstable direction would soon swamp the oscillation.
    time = min(_PERIODS * period, 8 / max(expansion.eigenvalues(point)[0].real, 1e-300))
    start = point[:-1] + 0.1 * radius * right.real
    path = flow.integrate(start, time, [point[-1]], samples=_SAMPLES + 1, tolerance=1e-12, max_steps=_STEPS)
    rate = frequency = None
    if path.ending == "finished":
        wave = (path.states - point[:-1]) @ left
        rate = float(np.log(abs(wave[-1] / wave[0])) / time)
        frequency = float(np.angle(wave[1:] / wave[:-1]).sum() / time)
    cycle = None
    if hopf.criticality != "degenerate" and growth * hopf.lyapunov < 0:
        radius, widest = np.sqrt(-growth / (hopf.frequency * hopf.lyapunov)), int(abs(right).argmax())
        orbit = _periodic_orbit(flow, point, right, left, radius, period)
        cycle = Cycle(
            widest,
            Comparison(float(2 * radius * abs(right[widest])), orbit and float(np.ptp(orbit[0][:, widest]) / 2)),
            Comparison(hopf.frequency, orbit and 2 * np.pi / orbit[1]),
        )
    return Side(float(point[-1]), Comparison(growth, rate), Comparison(hopf.frequency, frequency), cycle)


def _periodic_orbit(
    flow: Flow, point: Floats, right: np.ndarray, left: np.ndarray, radius: float, period: float
) -> tuple[Floats, float] | None:
    """Its states and period, by shooting: this near the bifurcation a solution takes thousands of turns to settle.

    For a trial radius, Newton's method finds the orbit that closes but for a gain in radius. That gain is nearly
    linear in the radius squared, and the secant method takes it to 0.
    """
    size = len(right)
    units = np.array([*(radius * (abs(right) + 1e-3 * abs(right).max())), period, 1.0])

    def orbit(unknowns: Floats, samples: int) -> Floats:
        start, time = point[:-1] + unknowns[:size], unknowns[size]
        path = flow.integrate(start, time, [point[-1]], samples=samples, tolerance=1e-12, max_steps=_STEPS)
        return path.states if path.ending == "finished" else np.full((samples, size), np.nan)

    def gap(unknowns: Floats, square: float) -> Floats:
        first, last = orbit(unknowns, 2)
        place = left @ unknowns[:size] / radius
        closing = (last - first - unknowns[-1] * 2 * radius * right.real) / units[:size]
        return np.array([*closing, place.real - np.sqrt(square), place.imag])

    unknowns, square = np.array([*(2 * radius * right.real), period, 0.0]), 1.0
    gains: list[tuple[float, float]] = []
    while len(gains) < 8 and 0.05 < square < 20:
        residual = gap(unknowns, square)
        matrix = np.array([(gap(unknowns + 1e-5 * shift, square) - residual) / 1e-5 for shift in np.diag(units)]).T
        for _ in range(10):
            if not (np.isfinite(matrix).all() and np.isfinite(residual).all()):
                return None
            unknowns = unknowns - np.linalg.lstsq(matrix, residual, rcond=None)[0] * units
            if abs(residual).max() < 1e-8:
                break
            residual = gap(unknowns, square)
        gains.append((square, unknowns[-1]))
        if len(gains) == 1:
            square = 0.9
            continue
        (before, old), (_, new) = gains[-2:]
        if abs(change := new * (square - before) / ((new - old) or np.nan)) < 1e-3 and abs(residual).max() < 1e-8:
            return orbit(unknowns, 400), float(unknowns[size])
        square -= change
    return None
