"""A field's derivatives in floating point, and the normal-form coefficients that follow from them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import sympy

from dynaudit.numeric.graph import Node, derivative, from_sympy, symbols_of, total, variable
from dynaudit.numeric.program import FLOATS, Floats, Program
from dynaudit.symbolic.errors import Unsupported
from dynaudit.symbolic.model import VectorField

Complexes = np.ndarray


class Expansion:
    """A point is the states followed by the parameters."""

    def __init__(self, field: VectorField, parameters: Sequence[sympy.Symbol]) -> None:
        self.field, self.size, self.symbols = field, len(field.states), (*field.states, *parameters)
        memo: dict[Any, Node] = {}
        self._rates = [from_sympy(component, memo) for component in field.components]
        if missing := [symbol.name for symbol in symbols_of(self._rates) if symbol not in self.symbols]:
            raise Unsupported(f"there is no value for {', '.join(missing)}")
        slopes = [derivative(rate, symbol) for rate in self._rates for symbol in self.symbols]
        self._first = Program([*self._rates, *slopes], self.symbols, FLOATS)

    def linearised(self, point: Floats) -> tuple[Floats, Floats]:
        """The rates, and their derivatives by the states and the parameters."""
        with np.errstate(all="ignore"):
            values = np.array(self._first(list(point)))
        return values[: self.size], values[self.size :].reshape(self.size, -1)

    def jacobian(self, point: Floats) -> Floats:
        return self.linearised(point)[1][:, : self.size]

    def eigenvalues(self, point: Floats) -> Complexes:
        """Rightmost first; NaN where the field is not smooth."""
        jacobian = self.jacobian(point)
        values = np.linalg.eigvals(jacobian) if np.isfinite(jacobian).all() else np.full(self.size, np.nan)
        return np.sort(values.astype(complex))[::-1]

    @cached_property
    def _forms(self) -> dict[int, Program]:
        forms, nodes, symbols = {}, self._rates, list(self.symbols)
        for order in (1, 2, 3):
            direction = {symbol: sympy.Dummy() for symbol in self.symbols}
            nodes = [total(derivative(node, x) * variable(u) for x, u in direction.items()) for node in nodes]
            symbols += direction.values()
            forms[order] = Program(nodes, symbols, FLOATS)
        return forms

    def form(self, point: Floats, *directions: Complexes) -> Complexes:
        """The derivative of that order along the directions. Parameters that a direction leaves out do not move."""
        padded = (np.pad(direction, (0, len(point) - len(direction))) for direction in directions)
        with np.errstate(all="ignore"):
            return np.array(self._forms[len(directions)]([*point, *(entry for each in padded for entry in each)]))


def eigenvectors(matrix: Floats, near: complex) -> tuple[complex, Complexes, Complexes]:
    """The eigenvalue nearest to `near`, its right eigenvector q with |q| = 1, and the left one p with p q = 1."""
    (values, rights), (others, lefts) = np.linalg.eig(matrix), np.linalg.eig(matrix.T)
    index = abs(values - near).argmin()
    right, left = rights[:, index], lefts[:, abs(others - values[index]).argmin()]
    with np.errstate(all="ignore"):
        return complex(values[index]), right, left / (left @ right)


@dataclass(frozen=True)
class HopfCoefficients:
    frequency: float
    speed: float
    """d Re(eigenvalue) / d parameter, along the branch."""
    lyapunov: float
    """Kuznetsov's l_1, with <q, q> = <p, q> = 1: z' = (m + iw) z + a z |z|^2 in x = Re z, y = Im z has l_1 = 2a/w."""
    lyapunov_error: float
    drift: Floats
    """d equilibrium / d parameter."""

    @property
    def criticality(self) -> str:
        if not abs(self.lyapunov) > self.lyapunov_error:
            return "degenerate"
        return "supercritical" if self.lyapunov < 0 else "subcritical"


def hopf_coefficients(expansion: Expansion, point: Floats) -> HopfCoefficients | None:
    """For the complex pair nearest the axis, and the first parameter. None if there is none, or a zero eigenvalue."""
    values = expansion.eigenvalues(point)
    if not len(values := values[values.imag > 0]):
        return None
    whole = expansion.linearised(point)[1]
    matrix, forcing = whole[:, : expansion.size], whole[:, expansion.size]
    value, q, p = eigenvectors(matrix, values[abs(values.real / values.imag).argmin()])
    try:
        drift = -np.linalg.solve(matrix, forcing)
        mean = np.linalg.solve(matrix, expansion.form(point, q, q.conj()))
        harmonic = np.linalg.solve(2j * value.imag * np.eye(len(q)) - matrix, expansion.form(point, q, q))
    except np.linalg.LinAlgError:
        return None
    terms = np.array(
        [
            expansion.form(point, q, q, q.conj()),
            -2 * expansion.form(point, q, mean),
            expansion.form(point, q.conj(), harmonic),
        ]
    ) * (p / (2 * value.imag))
    speed = (p @ expansion.form(point, q, np.append(drift, 1))).real
    error = (1e-11 + 10 * abs(value.real / value.imag)) * abs(terms).sum()
    return HopfCoefficients(value.imag, float(speed), float(terms.sum().real), float(error), drift.astype(float))


@dataclass(frozen=True)
class ZeroCoefficients:
    """On the centre manifold, u' = speed (p - p0) + quadratic u^2, where u runs along the unit null vector."""

    speed: float
    quadratic: float
    direction: Floats


def zero_coefficients(expansion: Expansion, point: Floats, side: Floats | None = None) -> ZeroCoefficients:
    """At a simple zero eigenvalue. The null vector points along `side`, or else has its largest entry positive."""
    whole = expansion.linearised(point)[1]
    right, left = (vector.real for vector in eigenvectors(whole[:, : expansion.size], 0)[1:])
    sign = np.sign(right[abs(right).argmax()] if side is None else right @ side)
    right, left = sign * right, sign * left
    return ZeroCoefficients(
        float(left @ whole[:, expansion.size]), float(left @ expansion.form(point, right, right) / 2), right
    )
