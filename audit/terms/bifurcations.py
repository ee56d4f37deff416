"""Local bifurcations, with their nondegeneracy conditions."""

from collections.abc import Callable

from dynaudit.audit.terms.registry import term
from dynaudit.audit.translation import Translation
from dynaudit.symbolic import normal_forms
from dynaudit.symbolic.logic import Formula, substitute
from dynaudit.symbolic.lowering import symbol
from dynaudit.symbolic.normal_forms import Jet
from dynaudit.symbolic.syntax import Kind, Name, Reference


def bifurcation(
    translation: Translation,
    name: Reference,
    parameter: Name | None,
    order: int,
    criterion: Callable[..., Formula],
    *options: int,
) -> Formula:
    """A criterion on the field's derivatives up to `order`, at an equilibrium."""
    coordinates, is_equilibrium = translation.equilibrium(name, smooth=True)
    jet = Jet.of(translation.field, order, symbol(parameter.name) if parameter else None)
    return is_equilibrium & substitute(jet.later(criterion, *options), coordinates)


@term(Kind.EQUILIBRIUM, Kind.PARAMETER)
def hopf(translation: Translation, name: Reference, parameter: Name) -> Formula:
    return bifurcation(translation, name, parameter, 2, normal_forms.hopf)


@term(Kind.EQUILIBRIUM)
def supercritical(translation: Translation, name: Reference) -> Formula:
    return bifurcation(translation, name, None, 3, normal_forms.criticality, -1)


@term(Kind.EQUILIBRIUM)
def subcritical(translation: Translation, name: Reference) -> Formula:
    return bifurcation(translation, name, None, 3, normal_forms.criticality, 1)


@term(Kind.EQUILIBRIUM, Kind.PARAMETER)
def fold(translation: Translation, name: Reference, parameter: Name) -> Formula:
    return bifurcation(translation, name, parameter, 2, normal_forms.fold)


@term(Kind.EQUILIBRIUM, Kind.PARAMETER)
def transcritical(translation: Translation, name: Reference, parameter: Name) -> Formula:
    return bifurcation(translation, name, parameter, 2, normal_forms.transcritical)


@term(Kind.EQUILIBRIUM)
def bogdanov_takens(translation: Translation, name: Reference) -> Formula:
    return bifurcation(translation, name, None, 2, normal_forms.bogdanov_takens)
