"""Polynomial sign conditions in factored form, and substitution into formulas made of them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from dynaudit.symbolic.logic import (
    ANY_SIGN,
    FALSE,
    NONZERO,
    TRUE,
    UNDEFINED,
    ZERO,
    AtLeast,
    Deferred,
    Formula,
    Sign,
    Signs,
    every,
    leaves,
    map_leaves,
    some,
)
from dynaudit.symbolic.prover.polynomials import Factor, Polynomial, Ratio, Ring, homogeneous_horner


@dataclass(frozen=True)
class Atom(Formula):
    """A product of distinct irreducible factors has one of these signs. An equation has a single factor."""

    factors: tuple[Factor, ...]
    signs: Signs

    def __invert__(self) -> Formula:
        return Atom(self.factors, ANY_SIGN - self.signs)

    @property
    def is_equation(self) -> bool:
        return self.signs == ZERO

    @property
    def terms(self) -> int:
        return sum(factor.terms for factor in self.factors)


def flipped(signs: Signs, sign: int) -> Signs:
    return signs if sign > 0 else frozenset(-s for s in signs)


def product_has(sign: int, powers: Iterable[tuple[Factor, int]], signs: Signs) -> Formula:
    """`sign` times the product of these powers has one of `signs`."""
    if not sign or not signs or signs == ANY_SIGN:
        return TRUE if 0 in signs else FALSE
    total: dict[Factor, int] = {}
    for factor, power in powers:
        total[factor] = total.get(factor, 0) + power
    signs, factors = flipped(signs, sign), sorted(total, key=lambda factor: factor.key)
    if signs in (ZERO, NONZERO):
        return (some if signs == ZERO else every)(Atom((factor,), signs) for factor in factors)
    odd = tuple(factor for factor in factors if total[factor] % 2)
    main = Atom(odd, signs) if odd else TRUE if 1 in signs else FALSE
    vanishes = some(Atom((factor,), ZERO) for factor in factors if total[factor] % 2 == 0)
    return main | vanishes if 0 in signs else main & ~vanishes


def polynomials_have(ring: Ring, polynomials: Iterable[Polynomial], signs: Signs) -> Formula:
    sign, powers = 1, []
    for polynomial in polynomials:
        constant, factors = ring.factor(polynomial)
        sign *= constant
        powers += factors
    return product_has(sign, powers, signs)


def _denominator_sign(ring: Ring, denominator: Polynomial, signs: Signs) -> list[Polynomial]:
    """What a denominator that is not zero adds to the sign of a quotient."""
    if signs in (ZERO, NONZERO):
        return []
    sign, powers = ring.factor(denominator)
    return [ring.one * sign, *(factor.polynomial for factor, power in powers if power % 2)]


def ratio_has(value: Ratio, signs: Signs) -> Formula:
    """Means nothing where the denominator is zero."""
    return polynomials_have(
        value.ring, [value.numerator, *_denominator_sign(value.ring, value.denominator, signs)], signs
    )


def expanded(formula: Formula, *, fully: bool = False) -> Formula:
    """Run the deferred rules outside quantifiers, or with `fully` all of them, and those that they give."""

    def from_rule(leaf: Formula) -> Formula:
        if isinstance(leaf, Sign):
            return ratio_has(leaf.value, leaf.signs)
        return visit(leaf) if fully else leaf

    def visit(leaf: Formula) -> Formula:
        if isinstance(leaf, Deferred):
            return map_leaves(leaf.expand(), from_rule)
        return replace(leaf, body=map_leaves(leaf.body, visit)) if fully and isinstance(leaf, AtLeast) else leaf

    return map_leaves(formula, visit)


def substituted(formula: Formula, variable: int, value: Ratio) -> Formula:
    """An equivalent formula wherever the variable equals `value` and the value's denominator is not zero."""

    def visit(leaf: Formula) -> Formula:
        if isinstance(leaf, Atom):
            degree = sum(factor.degrees[variable] for factor in leaf.factors)
            if not degree:
                return leaf
            parts = [homogeneous_horner(factor.coefficients(variable), value) for factor in leaf.factors]
            parts += _denominator_sign(value.ring, value.denominator, leaf.signs) if degree % 2 else []
            return polynomials_have(value.ring, parts, leaf.signs)
        if isinstance(leaf, AtLeast) and variable not in leaf.variables:
            return replace(leaf, body=map_leaves(leaf.body, visit))
        if isinstance(leaf, Deferred):
            try:
                values = tuple(v.substitute(variable, value) if isinstance(v, Ratio) else v for v in leaf.values)
            except ZeroDivisionError:
                return UNDEFINED
            return replace(leaf, values=values)
        return leaf

    return map_leaves(formula, visit)


def factors_in(formula: Formula) -> Iterator[Factor]:
    for leaf in leaves(formula):
        if isinstance(leaf, Atom):
            yield from leaf.factors


def free_variables(formula: Formula) -> set[int]:
    found: set[int] = set()
    for leaf in leaves(formula, inside=False):
        if isinstance(leaf, Atom):
            found.update(*(factor.variables for factor in leaf.factors))
        elif isinstance(leaf, Deferred):
            found.update(*(value.variables for value in leaf.values if isinstance(value, Ratio)))
        elif isinstance(leaf, AtLeast):
            found |= free_variables(leaf.body) - set(leaf.variables)
    return found


def equations_in(facts: Iterable[Formula]) -> list[Factor]:
    return [fact.factors[0] for fact in facts if isinstance(fact, Atom) and fact.is_equation]
