"""Weights for the parts of a Lyapunov function, chosen so that awkward terms of its rate cancel."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import sympy

from dynaudit.symbolic.attraction.screening import ROUNDING
from dynaudit.symbolic.attraction.setting import Setting
from dynaudit.symbolic.concretion import TwoWay, length
from dynaudit.symbolic.hurwitz import minors
from dynaudit.symbolic.logic import ANY_SIGN, Sign, every
from dynaudit.symbolic.summands import by_shape

Row = tuple[sympy.Expr, ...]

_MOST_CHOICES = 3000


def _equations(setting: Setting, rates: Sequence[sympy.Expr]) -> Iterator[Row]:
    """That a term cancels, that a mixed derivative at the target vanishes, or that two parts contribute alike."""
    terms = [by_shape(rate, setting.states) for rate in rates]
    shapes = dict.fromkeys(shape for each in terms for shape in each if shape != 1)
    rows = [tuple(each.get(shape, sympy.S.Zero) for each in terms) for shape in shapes]
    slopes = {x: [rate.diff(x) for rate in rates] for x in setting.states}
    pairs = itertools.combinations(setting.states, 2)
    rows += [tuple(slope.diff(y).xreplace(setting.target) for slope in slopes[x]) for x, y in pairs]
    yield from rows
    for row in rows:
        held = [place for place, entry in enumerate(row) if setting.screen.values(entry).any()]
        if len(held) == 2:
            yield tuple(-entry if place == held[0] else entry for place, entry in enumerate(row))
    for first in range(len(rates) - 1):
        yield tuple(sympy.Integer((place == first) - (place == first + 1)) for place in range(len(rates)))


def _fingerprint(vectors: Any) -> bytes:
    """The same for vectors that are proportional at each instance."""
    with np.errstate(all="ignore"):
        shares = abs(vectors) / abs(vectors).sum(-1, keepdims=True)
        return bytes((np.round(np.nan_to_num(np.log(shares), neginf=1), 6) + 0.0).tobytes())


def _length(equation: tuple[Row, Any]) -> int:
    return sum(length(entry) for entry in equation[0] if entry != 0)


def candidates(setting: Setting, rates: Sequence[sympy.Expr]) -> Iterator[list[sympy.Expr]]:
    """Weights that are positive, and make the weighted sum of the rates not positive, wherever the screen looks."""
    screen, size = setting.screen, len(rates)
    rows: dict[bytes, tuple[Row, Any]] = {}
    for row in _equations(setting, rates):
        numbers = np.hstack([screen.values(entry) for entry in row])
        if np.isfinite(numbers).all() and ((numbers > 0).any(1) & (numbers < 0).any(1)).any():
            rivals = [rows.get(_fingerprint(numbers), (row, numbers)), (row, numbers)]
            rows[_fingerprint(numbers)] = min(rivals, key=_length)
    values, sizes = (
        np.nan_to_num(np.stack(np.broadcast_arrays(*part, screen.values(setting.states[0]))[:-1], -1))
        for part in zip(*map(screen.with_size, rates), strict=True)
    )
    seen = set()
    for chosen in itertools.islice(itertools.combinations(sorted(rows.values(), key=_length), size - 1), _MOST_CHOICES):
        weights = _kernel([numbers for _, numbers in chosen], screen.rows)
        regular = weights.any(1)
        if 2 * regular.sum() <= screen.rows or not (weights[regular] > 0).all() or _fingerprint(weights) in seen:
            continue
        seen.add(_fingerprint(weights))
        with np.errstate(all="ignore"):
            rises = (values * weights[:, None]).sum(-1) > 100 * ROUNDING * (sizes * weights[:, None]).sum(-1)
        if not rises.any() and (exact := _exact_kernel([row for row, _ in chosen])):
            yield exact


def _kernel(rows: Sequence[Any], instances: int) -> Any:
    """For each instance, with the first entry not negative; zeros where the rows are dependent."""
    if not rows:
        return np.ones((instances, 1))
    matrix = np.stack(rows, 1)
    scales = abs(matrix).max(1, keepdims=True) + 1e-300
    matrix = matrix / scales
    matrix = matrix / (abs(matrix).max(2, keepdims=True) + 1e-300)
    vector = np.stack([(-1) ** k * np.linalg.det(np.delete(matrix, k, 2)) for k in range(len(rows) + 1)], 1)
    vector = np.where(abs(vector).max(1, keepdims=True) > 1e-12, vector, 0) / scales[:, 0]
    return vector * np.where(vector[:, :1] < 0, -1, 1)


def _exact_kernel(rows: Sequence[Row]) -> list[sympy.Expr] | None:
    """With the first entry 1."""
    terms = TwoWay([every(Sign(entry, ANY_SIGN) for row in rows for entry in row)])
    size = len(rows)
    try:
        minor = minors([[terms.ratio(terms.plain(entry)) for entry in row] for row in rows])
        columns = [tuple(j for j in range(size + 1) if j != k) for k in range(size + 1)]
        vector = [terms.ring.ratio(minor(tuple(range(size)), each)) * (-1) ** k for k, each in enumerate(columns)]
        return [terms.factored(entry / vector[0]) for entry in vector]
    except ZeroDivisionError:
        return None
