"""The Jacobian at an equilibrium, its invariants, and where its eigenvalues lie."""

import sympy

from dynaudit.audit.terms.comparisons import Eigenvalues
from dynaudit.audit.terms.registry import term
from dynaudit.audit.translation import Translation
from dynaudit.symbolic import spectrum
from dynaudit.symbolic.hurwitz import characteristic_coefficients, determinant, hurwitz_determinants
from dynaudit.symbolic.logic import UNDEFINED, Deferred, Formula, is_undefined
from dynaudit.symbolic.syntax import Kind, Number, Reference


def _spectral(translation: Translation, name: Reference, rule: str) -> Formula:
    coordinates, is_equilibrium = translation.equilibrium(name)
    entries = tuple(entry for row in translation.jacobian(coordinates) for entry in row)
    if any(map(is_undefined, entries)):
        return is_equilibrium & UNDEFINED
    formula = Deferred(getattr(spectrum, rule), entries)
    translation.spectra.append((rule, formula))
    translation.preferred.append(Deferred(spectrum.hyperbolic, entries))
    return is_equilibrium & formula


@term(Kind.EQUILIBRIUM)
def stable(translation: Translation, name: Reference) -> Formula:
    return _spectral(translation, name, "stable")


@term(Kind.EQUILIBRIUM)
def unstable(translation: Translation, name: Reference) -> Formula:
    return _spectral(translation, name, "unstable")


@term(Kind.EQUILIBRIUM)
def hyperbolic(translation: Translation, name: Reference) -> Formula:
    return _spectral(translation, name, "hyperbolic")


@term(Kind.EQUILIBRIUM)
def saddle(translation: Translation, name: Reference) -> Formula:
    return _spectral(translation, name, "saddle")


@term(Kind.EQUILIBRIUM)
def node(translation: Translation, name: Reference) -> Formula:
    return _spectral(translation, name, "node")


@term(Kind.EQUILIBRIUM)
def focus(translation: Translation, name: Reference) -> Formula:
    return _spectral(translation, name, "focus")


@term(Kind.EQUILIBRIUM, gives=Kind.MATRIX)
def jacobian(translation: Translation, name: Reference) -> list[list[sympy.Expr]]:
    return translation.jacobian(translation.equilibrium(name)[0])


@term(Kind.EQUILIBRIUM, gives=Kind.VECTOR)
def eigenvalues(translation: Translation, name: Reference) -> Eigenvalues:
    return Eigenvalues(jacobian(translation, name))


@term(Kind.EQUILIBRIUM, gives=Kind.NUMBER)
def trace(translation: Translation, name: Reference) -> sympy.Expr:
    return sympy.Add(*(row[place] for place, row in enumerate(jacobian(translation, name))))


@term(Kind.EQUILIBRIUM, gives=Kind.NUMBER)
def det(translation: Translation, name: Reference) -> sympy.Expr:
    return sympy.S(determinant(jacobian(translation, name)))


@term(Kind.EQUILIBRIUM, Kind.INDEX, gives=Kind.NUMBER)
def coefficient(translation: Translation, name: Reference, index: Number) -> sympy.Expr:
    return sympy.S(characteristic_coefficients(jacobian(translation, name))[int(index.value) - 1])


@term(Kind.EQUILIBRIUM, Kind.INDEX, gives=Kind.NUMBER)
def hurwitz(translation: Translation, name: Reference, index: Number) -> sympy.Expr:
    return sympy.S(hurwitz_determinants(characteristic_coefficients(jacobian(translation, name)), int(index.value))[-1])
