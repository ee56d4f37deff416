"""Whether there is an equilibrium, and how many."""

from collections.abc import Callable

import sympy

from dynaudit.audit.terms.registry import term
from dynaudit.audit.translation import Translation
from dynaudit.symbolic.logic import FALSE, TRUE, AtLeast, Formula
from dynaudit.symbolic.syntax import Kind, Node, Reference


@term(Kind.EQUILIBRIUM)
def equilibrium(translation: Translation, name: Reference) -> Formula:
    coordinates = translation.coordinates(name.name)
    return TRUE if translation.is_family(name.name) else translation.vanishes(coordinates)


def _at_least(translation: Translation, name: Reference, condition: Node | None) -> Callable[[int], Formula]:
    if translation.is_family(name.name):
        binding = translation.bind(name.name, condition)
        return lambda number: AtLeast(number, binding.variables, binding.body)
    implied = translation.conditions.implied
    before, is_one = len(implied), equilibrium(translation, name)
    holds = is_one & (translation.statement(condition) if condition else TRUE)
    implied[before:] = [each for each in implied[before:] if each != is_one]  # asked here, not claimed
    return lambda number: holds if number == 1 else FALSE


@term(Kind.EQUILIBRIUM, Kind.STATEMENT, optional=1)
def exists(translation: Translation, name: Reference, condition: Node | None = None) -> Formula:
    return _at_least(translation, name, condition)(1)


@term(Kind.EQUILIBRIUM, Kind.STATEMENT, gives=Kind.NUMBER, optional=1)
def count(translation: Translation, name: Reference, condition: Node | None = None) -> sympy.Expr:
    number = translation.fresh("count")
    translation.counts[number] = _at_least(translation, name, condition)
    return number
