"""Curves of Hopf and fold points in two parameters, with the points of codimension two on them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise
from typing import Literal

import numpy as np

from dynaudit.numeric.arclength import Curve, Ending, Station
from dynaudit.numeric.continuation import Span, Window
from dynaudit.numeric.expansion import Expansion, hopf_coefficients, zero_coefficients
from dynaudit.numeric.program import Floats
from dynaudit.numeric.special_points import Kind, SpecialPoint, certifier
from dynaudit.symbolic.logic import TRUE, Formula

_DIFFERENCE = 1e-6


@dataclass(frozen=True)
class BifurcationCurve:
    kind: Literal["hopf", "fold"]
    points: Floats
    endings: list[Ending]


def continue_bifurcations(
    expansion: Expansion, spans: Sequence[Span], starts: Sequence[SpecialPoint], region: Formula = TRUE
) -> tuple[list[BifurcationCurve], list[SpecialPoint]]:
    """The curve through each Hopf or fold point among `starts`, whose points give both parameters."""
    window, certified = Window(expansion, spans, region), certifier(expansion)
    usual = np.max([np.zeros(expansion.size), *(abs(start.point[: expansion.size]) for start in starts)], axis=0)
    followed: list[tuple[Kind, Curve, list[Station]]] = []
    curves, special = [], list[SpecialPoint]()
    for start in starts:
        if (kind := start.kind) != "hopf" and kind != "fold":
            continue
        pieces = ((curve, pair) for old, curve, stations in followed if old == kind for pair in pairwise(stations))
        if any(curve.passes(*pair, start.point) for curve, pair in pieces):
            continue
        units, within = window.around(start.point, usual)
        curve = Curve(_augmented(expansion, _pair_sum if kind == "hopf" else _smallest, units), units)

        def inside(point: Floats, within: Callable[[Floats], bool] = within, kind: Kind = kind) -> bool:
            """Past a Bogdanov-Takens point the Hopf equations describe neutral saddles."""
            return within(point) and (kind == "fold" or _pair_product(expansion.eigenvalues(point)) > 0)

        stations, endings = curve.through(start.point, inside)
        if len(stations) < 2:
            continue
        followed.append((kind, curve, stations))
        points = np.array([station.point for station in curve.trimmed(stations, inside)])
        curves.append(BifurcationCurve(kind, points, endings))
        for first, second in pairwise(stations):
            for new in (_on_hopf_curve if kind == "hopf" else _on_fold_curve)(expansion, curve, first, second):
                scale = units(new.point)
                if within(new.point) and not any((abs(new.point - old.point) < 1e-4 * scale).all() for old in special):
                    special.append(certified(new, scale))
    return curves, special


def _signed_least(factors: np.ndarray) -> float:
    """The product's sign times the least factor's size: it has the product's simple zeros, and cannot overflow."""
    with np.errstate(all="ignore"):
        return float(np.sign(np.prod(np.where(factors == 0, 1, factors / abs(factors))).real) * abs(factors).min())


def _smallest(values: np.ndarray) -> float:
    """Zero with the determinant. The two least are multiplied, since each alone is not smooth where they meet."""
    sizes = np.sort(abs(values))
    return _signed_least(values) * float(sizes[1] if len(sizes) > 1 else 1)


def _pair_sum(values: np.ndarray) -> float:
    return _signed_least(np.array([a + b for a, b in combinations(values, 2)]))


def _critical_pair(values: np.ndarray) -> tuple[complex, complex]:
    return min(combinations(values, 2), key=lambda pair: abs(pair[0] + pair[1]))


def _pair_product(values: np.ndarray) -> float:
    return float(np.prod(_critical_pair(values)).real)


def _augmented(
    expansion: Expansion, test: Callable[[np.ndarray], float], units: Callable[[Floats], Floats]
) -> Callable[[Floats], tuple[Floats, Floats]]:
    def linearised(point: Floats) -> tuple[Floats, Floats]:
        def level(shift: Floats) -> float:
            return test(expansion.eigenvalues(point + shift))

        rates, jacobian = expansion.linearised(point)
        slopes = [(level(shift) - level(-shift)) / (2 * shift.sum()) for shift in np.diag(_DIFFERENCE * units(point))]
        return np.append(rates, level(0 * point)), np.vstack([jacobian, slopes])

    return linearised


def _on_hopf_curve(expansion: Expansion, curve: Curve, first: Station, second: Station) -> Iterator[SpecialPoint]:
    def lyapunov(point: Floats) -> float:
        found = hopf_coefficients(expansion, point)
        return np.nan if found is None else found.lyapunov

    if found := curve.locate(first, second, lambda point: _pair_product(expansion.eigenvalues(point))):
        yield SpecialPoint("bogdanov-takens", found[1])
        return
    ends = [hopf_coefficients(expansion, station.point) for station in (first, second)]
    if {end.criticality for end in ends if end} == {"supercritical", "subcritical"}:
        yield from _zero_of(lyapunov, "bautin", curve, first, second)


def _on_fold_curve(expansion: Expansion, curve: Curve, first: Station, second: Station) -> Iterator[SpecialPoint]:
    def other(point: Floats) -> float:
        """With one eigenvalue 0, the sum of the two least is the second; unlike that, it is smooth where they meet."""
        values = expansion.eigenvalues(point)
        return float(values[np.argsort(abs(values))[:2]].sum().real) if len(values) > 1 else 1.0

    for found in _zero_of(other, "bogdanov-takens", curve, first, second):
        sizes = [np.sort(abs(expansion.eigenvalues(point)))[1] for point in (found.point, first.point, second.point)]
        if sizes[0] < 0.1 * max(sizes[1:]):  # else a complex pair is crossing
            yield found
        return
    side = zero_coefficients(expansion, first.point).direction
    if first.tangent[-2:] / curve.units(first.point)[-2:] ** 2 @ second.tangent[-2:] <= 0:  # the curve doubles back
        yield from _zero_of(
            lambda point: zero_coefficients(expansion, point, side).quadratic, "cusp", curve, first, second
        )


def _zero_of(
    test: Callable[[Floats], float], kind: Kind, curve: Curve, first: Station, second: Station
) -> Iterator[SpecialPoint]:
    """A change of sign that is not a pole or a jump."""
    found = curve.locate(first, second, test)
    if found and abs(test(found[1])) < 1e-3 * max(abs(test(first.point)), abs(test(second.point))):
        yield SpecialPoint(kind, found[1])
