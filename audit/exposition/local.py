"""The Jacobian and eigenvalues at one point of a witness, and the kind of equilibrium that they make it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import sympy
from flint import fmpq, fmpq_poly

from dynaudit.audit.exposition.scene import NoValue, Scene
from dynaudit.audit.exposition.typesetting import Typesetter, is_exact, number
from dynaudit.numeric.eigenvalues import spectrum
from dynaudit.symbolic.hurwitz import square


@dataclass(frozen=True)
class Local:
    """Its properties raise NoValue where the Jacobian is not known at the point."""

    scene: Scene
    name: str

    @staticmethod
    def at(scene: Scene, name: str) -> Local:
        local: Local = scene.memo.setdefault(("local", name), Local(scene, name))
        return local

    @cached_property
    def matrix(self) -> sympy.Matrix:
        entries = self.scene.settled(lambda scene: [entry for row in scene.matrix(self.name) for entry in row])
        return sympy.Matrix(square(entries, len(self.scene.model.states)))

    @cached_property
    def coefficients(self) -> list[sympy.Expr]:
        return self.scene.settled(lambda scene: scene.coefficients(self.name))

    @cached_property
    def eigenvalues(self) -> list[tuple[sympy.Expr, sympy.Expr]]:
        """Real and imaginary parts, rightmost first. A part that cannot be told from zero is zero."""
        if all(value.is_Rational for value in self.coefficients):
            return sorted(self._roots(), key=lambda pair: (-pair[0], -pair[1]))
        names = [sympy.Dummy(real=True) for _ in self.matrix]
        point = {
            name: value if value.is_Rational else str(value) for name, value in zip(names, self.matrix, strict=True)
        }
        found = spectrum(sympy.Matrix(square(names, self.matrix.rows)), point, digits=32, accurate=13)
        if found is None:
            raise NoValue
        return [
            (
                sympy.Float(0 if abs(root.real) <= error else root.real),
                sympy.Float(0 if abs(root.imag) <= error else root.imag),
            )
            for root, error in zip(found.values, found.errors, strict=True)
        ]

    def _roots(self) -> list[tuple[sympy.Expr, sympy.Expr]]:
        """Exact for the factors of degree 1 and 2."""
        roots = []
        polynomial = fmpq_poly([fmpq(value.p, value.q) for value in (*self.coefficients[::-1], sympy.S.One)])
        for factor, power in polynomial.factor()[1]:
            *lower, _ = (sympy.Rational(int(c.p), int(c.q)) for c in (factor / factor[factor.degree()]).coeffs())
            if len(lower) == 1:
                found = [(-lower[0], sympy.S.Zero)]
            elif len(lower) == 2:
                middle, gap = -lower[1] / 2, lower[1] ** 2 / 4 - lower[0]
                root = sympy.sqrt(abs(gap) if is_exact(gap) else sympy.Float(abs(gap), 60))
                found = [(middle, side * root) if gap < 0 else (middle + side * root, sympy.S.Zero) for side in (1, -1)]
            else:
                parts = [(root.real, root.imag) for root, _ in factor.complex_roots()]
                found = [(_centre(real), _centre(imaginary)) for real, imaginary in parts]
            roots += found * power
        return roots

    def eigenvalue_formulas(self, tex: Typesetter) -> list[str]:
        formulas, place = [], 1
        for real, imaginary in self.eigenvalues:
            if imaginary < 0:
                continue
            pair = bool(imaginary > 0)
            name = f"{tex.eigenvalue}_{{{place},{place + 1}}}" if pair else f"{tex.eigenvalue}_{{{place}}}"
            parts = (real, imaginary) if pair else (real,)
            sides = []
            if all(not part.has(sympy.Float) and all(map(is_exact, part.atoms(sympy.Rational))) for part in parts):
                sides.append(f"= {_complex(*(tex(sympy.together(part)) for part in parts))}")
            if not all(map(is_exact, parts)):
                sides.append(rf"\approx {_complex(*(number(part.evalf(10)) for part in parts))}")
            formulas.append(" ".join([name, *sides]))
            place += len(parts)
        return formulas

    @property
    def sides(self) -> set[int]:
        return {int(sympy.sign(real)) for real, _ in self.eigenvalues}

    @property
    def spirals(self) -> bool:
        return any(not imaginary.is_zero for _, imaginary in self.eigenvalues)

    def holds(self, term: str) -> bool | None:
        """For `stable` and its like. None for any other term, and where a real part is zero only to rounding."""
        doubtful = any(real.is_Float and real.is_zero for real, _ in self.eigenvalues)
        one_sign = self.sides in ({1}, {-1})
        answers = {
            "stable": self.sides == {-1},
            "unstable": 1 in self.sides,
            "hyperbolic": 0 not in self.sides,
            "saddle": self.sides == {-1, 1},
            "node": one_sign and not self.spirals,
            "focus": one_sign and self.spirals,
        }
        return None if doubtful else answers.get(term)

    @property
    def kind(self) -> str:
        style = style_of(self.sides)
        if style == "neutral":
            return "unstable, and not hyperbolic" if 1 in self.sides else "not hyperbolic"
        if style == "saddle":
            return "a saddle"
        if len(self.eigenvalues) == 1:
            return style
        return f"{'a stable' if style == 'stable' else 'an unstable'} {'focus' if self.spirals else 'node'}"


def style_of(sides: set[int]) -> Literal["stable", "unstable", "saddle", "neutral"]:
    """From the signs of the eigenvalues' real parts."""
    return "neutral" if 0 in sides else "saddle" if len(sides) == 2 else "stable" if -1 in sides else "unstable"


def _centre(ball: Any) -> sympy.Expr:
    return sympy.Float(0 if ball.contains(0) else float(ball))


def _complex(real: str, imaginary: str = "") -> str:
    if not imaginary:
        return real
    return ("" if real == "0" else real + " ") + rf"\pm {'' if imaginary == '1' else imaginary}\,\mathrm{{i}}"
