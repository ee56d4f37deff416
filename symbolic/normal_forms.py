"""Exact criteria for local bifurcations, from the derivatives of the field at an equilibrium.

Nothing is divided. Eigenvectors are columns and rows of an adjugate; which of them is not zero may depend on the
parameters, so each criterion holds if it holds for some column, and fails by itself for a column of zeros.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import sympy

from dynaudit.symbolic.extensions import Complex, Series
from dynaudit.symbolic.functions import derivative
from dynaudit.symbolic.hurwitz import (
    adjugate,
    characteristic_coefficients,
    determinant,
    dot,
    hurwitz_determinants,
    times,
    transpose,
)
from dynaudit.symbolic.logic import (
    FALSE,
    NEGATIVE,
    NONZERO,
    POSITIVE,
    TRUE,
    ZERO,
    Deferred,
    Formula,
    Unknown,
    has_sign,
    some,
)
from dynaudit.symbolic.model import VectorField
from dynaudit.symbolic.spectrum import SYMMETRIC_SPECTRUM, is_hyperbolic, opposite_pair

Vector = Sequence[Any]


@dataclass(frozen=True)
class Jet:
    """The derivatives that are not zero. Key (i, j, k) is d^2 F_i / dx_j dx_k with j <= k; x_size is the parameter."""

    size: int
    keys: tuple[tuple[int, ...], ...]
    values: tuple[Any, ...]

    @staticmethod
    def of(field: VectorField, order: int, parameter: sympy.Symbol | None = None) -> Jet:
        variables = [*field.states, *([parameter] if parameter is not None else [])]
        layer: dict[tuple[int, ...], sympy.Expr] = {(i,): component for i, component in enumerate(field.components)}
        found: dict[tuple[int, ...], sympy.Expr] = {}
        for step in range(order):
            places = ((key, j) for key in layer for j in range(key[-1] if step else 0, len(variables)))
            layer = {(*key, j): value for key, j in places if (value := derivative(layer[key], variables[j])) != 0}
            found |= layer
        return Jet(len(field.states), tuple(found), tuple(found.values()))

    def form(self, *vectors: Vector) -> list[Any]:
        """The derivative of that order, applied to the vectors. One of `size` entries does not move the parameter."""
        result: list[Any] = [0] * self.size
        for (component, *indices), value in zip(self.keys, self.values, strict=True):
            for order in sorted(set(itertools.permutations(indices))) if len(indices) == len(vectors) else ():
                if all(j < len(vector) for j, vector in zip(order, vectors, strict=True)):
                    term = value
                    for j, vector in zip(order, vectors, strict=True):
                        term = vector[j] * term
                    result[component] = term + result[component]
        return result

    def unit(self, place: int) -> list[int]:
        return [int(j == place) for j in range(self.size + 1)]

    @property
    def jacobian(self) -> list[list[Any]]:
        return transpose([self.form(self.unit(j)) for j in range(self.size)])

    def later(self, criterion: Callable[..., Formula], *options: int) -> Formula:
        return Deferred(_Rule(criterion, self.size, self.keys, options), self.values)


@dataclass(frozen=True)
class _Rule:
    criterion: Callable[..., Formula]
    size: int
    keys: tuple[tuple[int, ...], ...]
    options: tuple[int, ...]

    def __call__(self, *values: Any) -> Formula:
        return self.criterion(Jet(self.size, self.keys, values), *self.options)


def _with_imaginary_pair(jet: Jet, condition: Formula) -> Formula:
    """A simple pair +-iw and no other eigenvalue on the axis. A neutral saddle fails the sign of the pair's square."""
    if jet.size < 2:
        return FALSE
    a = characteristic_coefficients(jet.jacobian)
    first, second, third = opposite_pair(a)
    lone = has_sign(second * third, POSITIVE) & condition
    possible = FALSE if jet.size < 4 else has_sign(a[3], NEGATIVE) if jet.size < 6 else TRUE
    beside_another = possible & has_sign(second, ZERO) & has_sign(a[-1], NONZERO) & Unknown(SYMMETRIC_SPECTRUM)
    return has_sign(first, ZERO) & (lone | beside_another)


def _crosses(jet: Jet) -> Formula:
    """H_(n-1) is the pair's real part times factors that are not zero, so one has a simple zero if the other has."""
    jacobian = jet.jacobian
    tangent = [*(-x for x in times(adjugate(jacobian), jet.form(jet.unit(jet.size)))), determinant(jacobian)]
    change = transpose([jet.form(jet.unit(j), tangent) for j in range(jet.size)])
    moving = [
        [0 if a == 0 and b == 0 else Series([a, b], 2) for a, b in zip(row, rates, strict=True)]
        for row, rates in zip(jacobian, change, strict=True)
    ]
    last = hurwitz_determinants(characteristic_coefficients(moving), jet.size - 1)[-1]
    return has_sign((Series([0, 0], 2) + last).terms[1], NONZERO)


def hopf(jet: Jet) -> Formula:
    return _with_imaginary_pair(jet, jet.later(_crosses))


def _lyapunov_sign(jet: Jet, sign: int, column: int) -> Formula:
    """Kuznetsov's invariant formula for l_1, times a positive number, for the field times H_(n-2)."""
    _, scale, third = opposite_pair(characteristic_coefficients(jet.jacobian))
    jet = Jet(jet.size, jet.keys, tuple(value * scale for value in jet.values))
    jacobian, root = jet.jacobian, Complex(0, 1, -scale * third)

    def shifted(by: Complex) -> list[list[Complex]]:
        return [[by * int(i == j) - entry for j, entry in enumerate(row)] for i, row in enumerate(jacobian)]

    projector = [[root.lift(entry) for entry in row] for row in adjugate(shifted(root))]
    q = [row[column] for row in projector]
    bar = [entry.conjugate() for entry in q]
    det, resonance = determinant(jacobian), determinant(shifted(root * 2))
    norm = (resonance * resonance.conjugate()).real
    mean = jet.form(q, [root.lift(x) for x in times(adjugate(jacobian), jet.form(q, bar))])
    harmonic = jet.form(bar, [root.lift(x) for x in times(adjugate(shifted(root * 2)), jet.form(q, q))])
    cubic, mean_part, harmonic_part = (
        root.lift(dot(projector[column], v)) for v in (jet.form(q, q, bar), mean, harmonic)
    )
    total = (cubic * det - mean_part * 2) * norm + harmonic_part * resonance.conjugate() * det
    normaliser = q[column] * sum(row[i] for i, row in enumerate(projector))
    return has_sign((total * normaliser.conjugate()).real * det * scale, frozenset({sign}))


def criticality(jet: Jet, sign: int) -> Formula:
    """The first Lyapunov coefficient has this sign."""
    # In the plane no entry of the adjugate vanishes, so one column serves.
    columns = range(jet.size if jet.size > 2 else 1)
    return _with_imaginary_pair(jet, some(jet.later(_lyapunov_sign, sign, column) for column in columns))


def with_zero_eigenvalue(jet: Jet, multiplicity: int, criterion: Callable[..., Formula], *options: int) -> Formula:
    if jet.size < multiplicity:
        return FALSE
    a = characteristic_coefficients(jet.jacobian)
    formula = is_hyperbolic(a[:-multiplicity]) & some(jet.later(criterion, k, *options) for k in range(jet.size))
    for coefficient in a[-multiplicity:]:
        formula = has_sign(coefficient, ZERO) & formula
    return formula


def null_vectors(jet: Jet, column: int) -> tuple[list[Any], list[Any]]:
    """Right and left, for a simple zero eigenvalue."""
    matrix = adjugate(jet.jacobian)
    return [row[column] for row in matrix], matrix[column]


def _turns(jet: Jet, column: int) -> Formula:
    right, left = null_vectors(jet, column)
    return has_sign(dot(left, jet.form(jet.unit(jet.size))) * dot(left, jet.form(right, right)), NONZERO)


def fold(jet: Jet) -> Formula:
    return with_zero_eigenvalue(jet, 1, _turns)


def _branches_cross(jet: Jet, column: int) -> Formula:
    """Sotomayor's conditions in a form that holds in any coordinates.

    Where the equilibrium does not move with the parameter, `drift` is along the parameter, its square term vanishes,
    and the last condition is the usual w DF_p v != 0.
    """
    right, left = null_vectors(jet, column)
    rest = [i for i in range(jet.size) if i != column]
    minor, forcing = [[jet.jacobian[i][j] for j in rest] for i in rest], jet.form(jet.unit(jet.size))
    drift = [-x for x in times(adjugate(minor), [forcing[i] for i in rest])]
    drift = [*drift[:column], 0, *drift[column:], determinant(minor)]
    a, b, c = (dot(left, jet.form(u, v)) for u, v in ((right, right), (right, drift), (drift, drift)))
    return has_sign(dot(left, forcing), ZERO) & has_sign(a, NONZERO) & has_sign(b * b - a * c, POSITIVE)


def transcritical(jet: Jet) -> Formula:
    return with_zero_eigenvalue(jet, 1, _branches_cross)


def _cusp_is_generic(jet: Jet, column: int) -> Formula:
    """With J q1 = q0 and J q0 = 0, the quadratic terms project to 2a q1 + b q0; both a and b must be nonzero."""
    jacobian = jet.jacobian
    rest = [1, *characteristic_coefficients(jacobian)[:-2]]

    def projected(vector: Vector) -> list[Any]:
        image: list[Any] = [0] * jet.size
        for coefficient in rest:
            image = [x + coefficient * y for x, y in zip(times(jacobian, image), vector, strict=True)]
        slope = rest[-2] if len(rest) > 1 else 0
        return [rest[-1] * x - slope * y for x, y in zip(image, times(jacobian, image), strict=True)]

    q1 = projected(jet.unit(column)[:-1])
    q0 = times(jacobian, q1)
    square = projected(jet.form(q0, q0))
    both = [x + y for x, y in zip(square, times(jacobian, projected(jet.form(q0, q1))), strict=True)]
    pairs = itertools.combinations(range(jet.size), 2)
    a = some(has_sign(entry, NONZERO) for entry in times(jacobian, square))
    return a & some(has_sign(both[i] * q1[j] - both[j] * q1[i], NONZERO) for i, j in pairs)


def bogdanov_takens(jet: Jet) -> Formula:
    return with_zero_eigenvalue(jet, 2, _cusp_is_generic)
