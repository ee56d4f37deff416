"""Damped Gauss-Newton from many starts at once. Rows of each array are starts, and columns are variables."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from dynaudit.numeric.program import Floats

Flags = NDArray[np.bool_]
Residuals = Callable[[Floats, Flags], Floats]
"""Takes points, and for each whether it wants plain differences rather than logarithms of ratios."""

_DIFFERENCE = 1e-6  # relative step for slopes: rate laws with cancellation lose half their digits
_FLAT = 1e-8  # a smaller slope is rounding error
_LONGEST_STEP = 4.0  # e-folds; more is allowed far out
_RANGE = 1e120  # a start that drifts beyond this, or its inverse, is chasing a root at infinity or at 0


def descend(
    residuals: Residuals, starts: Floats, moving: Flags, plain: Flags, signless: Flags, iterations: int
) -> tuple[Floats, Floats]:
    """The best point reached from each start, and an estimate of its relative distance from a root.

    Variables move by factors, which keeps their signs and suits any scale. In the `plain` rows the `signless` ones
    move by sums instead, and so may cross 0. Where the roots form a manifold, each step is the shortest towards it.
    """
    count, size = starts.shape
    additive = plain[:, None] & signless & moving
    reach = np.where(starts == 0, 1.0, 0.3 * abs(starts))
    probes = np.vstack([np.zeros(size), _DIFFERENCE * np.eye(size)])

    def moved(points: Floats, steps: Floats, rows: NDArray[np.intp]) -> Floats:
        return np.where(additive[rows], points + steps * (abs(points) + reach[rows]), points * np.exp(steps))

    def linearised(points: Floats, rows: NDArray[np.intp]) -> tuple[Floats, Floats]:
        nearby = moved(points, probes[:, None, :] * moving[rows], rows).reshape((size + 1) * len(rows), size)
        values = residuals(nearby, np.tile(plain[rows], size + 1)).reshape(size + 1, len(rows), -1)
        slopes = ((values[1:] - values[0]) / _DIFFERENCE).transpose(1, 2, 0)
        return values[0], np.where(np.isfinite(slopes), slopes, 0.0)

    def weights(slopes: Floats, rows: NDArray[np.intp]) -> Floats:
        lengths = np.sqrt((slopes**2).sum(axis=2))
        inverse: Floats = 1 / np.maximum(lengths, np.where(plain[rows, None], 1e-150, _FLAT))
        return inverse

    everything = np.arange(count)
    points, damping = starts.copy(), np.full(count, 1e-3)
    values, slopes = linearised(points, everything)
    rows = everything[np.isfinite(values).all(axis=1)] if size else everything[:0]
    for _ in range(iterations):
        weight = weights(slopes[rows], rows)
        errors = values[rows] * weight
        going = (abs(errors).max(axis=1, initial=0) > 1e-12) & (damping[rows] < 1e4)
        rows, weight, errors = rows[going], weight[going], errors[going]
        if not len(rows):
            break
        matrix = slopes[rows] * weight[:, :, None]
        transposed = matrix.transpose(0, 2, 1)
        normal = transposed @ matrix + (damping[rows] + 1e-12)[:, None, None] * np.eye(size)
        steps = -np.linalg.solve(normal, transposed @ errors[:, :, None])[:, :, 0] * moving[rows]
        length = abs(steps).max(axis=1)
        farthest = abs(np.log(np.where(points[rows] == 0, 1, abs(points[rows])))).max(axis=1)
        longest = np.maximum(_LONGEST_STEP, farthest / 3 * ~plain[rows]) / np.maximum(1, 10 * np.sqrt(damping[rows]))
        trial = moved(points[rows], steps * np.minimum(1, longest / length)[:, None], rows)
        new_values, new_slopes = linearised(trial, rows)
        better = ((new_values * weight) ** 2).sum(axis=1) < (errors**2).sum(axis=1) * (1 - 1e-6)
        kept = rows[better]
        points[kept], values[kept], slopes[kept] = trial[better], new_values[better], new_slopes[better]
        damping[rows] = np.where(better, damping[rows] / 8, np.maximum(damping[rows] * 16, 1e-3))
        sizes = abs(points[rows])
        lost = ((sizes > _RANGE) | ((sizes < 1 / _RANGE) & (sizes > 0))) & moving[rows]
        rows = rows[~lost.any(axis=1) & (length > 1e-11)]
    distances = abs(values * weights(slopes, everything)).max(axis=1, initial=0)
    return points, np.where(np.isnan(distances), np.inf, distances)
