"""Bifurcations between two stations of a branch: located in floats, then certified on the exact criteria."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, Literal

import numpy as np

from dynaudit.numeric.arclength import Curve, Station
from dynaudit.numeric.certified import Enclosure, certified_near
from dynaudit.numeric.expansion import Expansion
from dynaudit.numeric.program import Floats
from dynaudit.symbolic import normal_forms
from dynaudit.symbolic.hurwitz import determinant
from dynaudit.symbolic.logic import ZERO, Formula, every, has_sign
from dynaudit.symbolic.normal_forms import Jet

Kind = Literal["hopf", "fold", "transcritical", "branch point", "bogdanov-takens", "cusp", "bautin"]

_ROUNDING = 1e-10  # of an eigenvalue's size; a centre's real part is below it


@dataclass(frozen=True)
class SpecialPoint:
    kind: Kind
    point: Floats
    enclosure: Enclosure | None = None
    """Proof that such a point, with its nondegeneracy conditions, lies there."""


def excess(values: np.ndarray) -> Floats:
    """The real parts, largest first, less rounding error."""
    return np.sort(values.real - _ROUNDING * abs(values))[::-1]


def detect(expansion: Expansion, curve: Curve, first: Station, second: Station) -> Iterator[tuple[float, SpecialPoint]]:
    """Each with its share of the chord. Hopf points are sought in the eigenvalues, so a neutral saddle is none."""
    spectra = [expansion.eigenvalues(station.point) for station in (first, second)]
    if not np.isfinite(spectra).all():
        return
    fewer, more = sorted(int((excess(values) > 0).sum()) for values in spectra)

    def real_part(point: Floats, rank: int) -> float:
        return float(excess(expansion.eigenvalues(point))[rank])

    for rank in range(fewer, more):
        found = curve.locate(first, second, partial(real_part, rank=rank))
        if found and abs((value := expansion.eigenvalues(found[1])[rank]).real) < 1e-6 * value.imag:
            yield found[0], SpecialPoint("hopf", found[1])
    units = curve.units(first.point)

    def orientation(point: Floats, last_row: Floats) -> float:
        with np.errstate(all="ignore"):
            return float(np.linalg.det(np.vstack([curve.matrix(point, units)[1], last_row])))

    tests: list[tuple[Kind, Floats]] = [("branch point", first.tangent / units), ("fold", np.eye(len(units))[-1])]
    for kind, row in tests:
        found = curve.locate(first, second, partial(orientation, last_row=row))
        # A determinant changes sign at a pole too, but there no eigenvalue passes through 0.
        if found and abs(expansion.eigenvalues(found[1])).min() <= 0.1 * abs(np.array(spectra)).min(axis=1).max():
            yield found[0], SpecialPoint(kind, found[1])
            return


def _branches_meet(jet: Jet) -> Formula:
    """The derivative by the states and the parameter together has lost rank."""
    columns = [jet.form(jet.unit(place)) for place in range(jet.size + 1)]
    return every(has_sign(determinant(columns[:k] + columns[k + 1 :]), ZERO) for k in reversed(range(len(columns))))


_CRITERIA: dict[Kind, Callable[..., Formula]] = {
    "hopf": normal_forms.hopf,
    "fold": normal_forms.fold,
    "transcritical": normal_forms.transcritical,
    "branch point": _branches_meet,
    "bogdanov-takens": normal_forms.bogdanov_takens,
}


def certifier(expansion: Expansion) -> Callable[[SpecialPoint, Floats], SpecialPoint]:
    """A function of a point and its units that returns the point with an enclosure, if one is found."""
    field = expansion.field

    @cache
    def jet() -> Any:
        return Jet.of(field, 2, expansion.symbols[expansion.size])

    def certify(special: SpecialPoint, units: Floats) -> SpecialPoint:
        kinds: list[Kind] = ["transcritical", "branch point"] if special.kind == "branch point" else [special.kind]
        guess = dict(zip(expansion.symbols, special.point.tolist(), strict=True))
        for kind in filter(_CRITERIA.__contains__, kinds):
            at_rest = every(has_sign(component, ZERO) for component in field.components)
            formula = field.defined & field.smooth & at_rest & jet().later(_CRITERIA[kind])
            reach = dict(zip(expansion.symbols, (1e-3 * units).tolist(), strict=True))
            if (enclosure := certified_near(formula, guess, reach)) is not None:
                return SpecialPoint(kind, np.array([float(enclosure.values[each]) for each in guess]), enclosure)
        return special

    return certify
