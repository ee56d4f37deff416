"""Eigenvalues of a lambdified matrix in mpmath: an independent check on the Routh-Hurwitz conditions."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import mpmath
import sympy

from dynaudit.numeric.lambdified import lambdified


@dataclass(frozen=True)
class Spectrum:
    """Eigenvalues, rightmost first, each within its error. A property is None where that is too close to call."""

    values: tuple[mpmath.mpc, ...]
    errors: tuple[mpmath.mpf, ...]

    @property
    def _sides(self) -> list[int]:
        pairs = zip(self.values, self.errors, strict=True)
        return [0 if abs(value.real) <= error else 1 if value.real > 0 else -1 for value, error in pairs]

    @property
    def unstable(self) -> bool | None:
        return True if 1 in self._sides else None if 0 in self._sides else False

    @property
    def stable(self) -> bool | None:
        return None if self.unstable is None else not self.unstable

    @property
    def hyperbolic(self) -> bool | None:
        return None if 0 in self._sides else True

    @property
    def saddle(self) -> bool | None:
        return self.hyperbolic and len(set(self._sides)) == 2

    @property
    def real(self) -> bool | None:
        """Whether all are real. One that is near the axis is on it if no other is near enough to be its conjugate."""
        pairs = list(zip(self.values, self.errors, strict=True))
        if any(abs(value.imag) > error for value, error in pairs):
            return False
        close = any(abs(a - b) <= 4 * (r + s) for k, (a, r) in enumerate(pairs) for b, s in pairs[:k])
        return None if close else True


def spectrum(
    matrix: sympy.Matrix, point: Mapping[sympy.Symbol, Any], *, digits: int = 60, accurate: int = 20
) -> Spectrum | None:
    """The spectrum at a point, or None where the matrix is undefined there.

    Integers, fractions and SymPy numbers are exact. Any other value (an mpf, a decimal string, an Arb ball) is trusted
    to `accurate` digits. The errors are estimates: how far the eigenvalues move when the data move by that much.
    """
    function = lambdified(list(point), list(matrix), "mpmath")
    size = matrix.rows

    def eigenvalues(disturbance: int) -> list[mpmath.mpc]:
        def disturbed(value: mpmath.mpf, index: int, places: int) -> mpmath.mpf:
            return value * (1 + disturbance * mpmath.sin(index + disturbance + 3) * mpmath.mpf(10) ** -places)

        arguments = [
            disturbed(_number(value), index, digits - 10 if _is_exact(value) else accurate)
            for index, value in enumerate(point.values())
        ]
        entries = [disturbed(mpmath.mpf(entry), k, digits - 10) for k, entry in enumerate(function(*arguments))]
        if not all(map(mpmath.isfinite, entries)):
            raise ValueError("undefined")
        rows = [entries[row * size : (row + 1) * size] for row in range(size)]
        return [mpmath.mpc(value) for value in (entries if size == 1 else mpmath.eig(mpmath.matrix(rows), right=False))]

    with mpmath.workdps(digits):
        try:
            values, *others = (eigenvalues(disturbance) for disturbance in (0, 1, -2))
        except (ArithmeticError, ValueError, TypeError, RuntimeError):  # a pole, a complex entry, no convergence
            return None
        values.sort(key=lambda value: (-value.real, -value.imag))
        floor = max(1, *map(abs, values)) * mpmath.mpf(10) ** (15 - digits)
        errors = [floor + 100 * max(min(abs(value - near) for near in other) for other in others) for value in values]
        return Spectrum(tuple(values), tuple(errors))


def _is_exact(value: Any) -> bool:
    return isinstance(value, int | Fraction) or (isinstance(value, sympy.Expr) and not value.has(sympy.Float))


def _number(value: Any) -> mpmath.mpf:
    if isinstance(value, Fraction):
        return mpmath.mpf(value.numerator) / value.denominator
    if isinstance(value, sympy.Expr):
        return mpmath.mpf(value.evalf(mpmath.mp.dps))
    if hasattr(value, "man_exp") and hasattr(value, "mid"):
        return mpmath.mpf(tuple(map(int, value.mid().man_exp())))
    return mpmath.mpf(value)
