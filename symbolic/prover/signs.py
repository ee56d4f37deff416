"""Simplification by signs: what the signs of the variables and the neighbouring atoms already settle."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from dynaudit.symbolic.logic import (
    ANY_SIGN,
    FALSE,
    NEGATIVE,
    NONZERO,
    POSITIVE,
    TRUE,
    ZERO,
    And,
    AtLeast,
    Formula,
    Or,
    Signs,
    conjuncts,
    every,
    some,
)
from dynaudit.symbolic.prover.atoms import Atom, free_variables, product_has
from dynaudit.symbolic.prover.polynomials import Factor, Polynomial, Ring, variables_of

# Each pass keeps the meaning, so stopping early loses only simplicity.
_PASSES = 6


def product_signs(sets: Iterable[Signs]) -> Signs:
    result = POSITIVE
    for signs in sets:
        result = frozenset(a * b for a in result for b in signs)
    return result


def _squared(signs: Signs) -> Signs:
    return frozenset(sign * sign for sign in signs)


def _termwise_signs(factor: Factor, variable_signs: tuple[Signs, ...]) -> Signs:
    """The signs that a sum can have, going by those of its terms."""
    polynomial = factor.polynomial
    open_signs = [(v, signs) for v, signs in zip(factor.variables, variable_signs, strict=True) if signs != POSITIVE]
    if open_signs:
        shapes = {
            (coefficient > 0, tuple(exponents[v] and 2 - exponents[v] % 2 for v, _ in open_signs))
            for exponents, coefficient in polynomial.terms()
        }
    else:
        shapes = {(coefficient > 0, ()) for coefficient in polynomial.coeffs()}
    terms = set()
    for positive, powers in shapes:
        parts = [s if power == 1 else _squared(s) for power, (_, s) in zip(powers, open_signs, strict=True) if power]
        terms.add(product_signs([POSITIVE if positive else NEGATIVE, *parts]))
    nonzero = frozenset().union(*terms) - ZERO
    if len(nonzero) == 2 and not factor.is_variable:
        return ANY_SIGN
    return nonzero | ZERO if all(0 in term for term in terms) else nonzero


class Knowledge:
    """The atoms that may be taken as true at some place in a formula."""

    def __init__(self, facts: Iterable[Formula] = (), outer: Knowledge | None = None) -> None:
        self.products: dict[tuple[Factor, ...], Signs] = dict(outer.products) if outer else {}
        self.variables: dict[int, Signs] = dict(outer.variables) if outer else {}
        for fact in facts:
            self.learn(fact)

    def learn(self, fact: Formula) -> None:
        if not isinstance(fact, Atom):
            return
        signs = self.products[fact.factors] = self.products.get(fact.factors, ANY_SIGN) & fact.signs
        if len(fact.factors) > 1:
            for factor in fact.factors if 0 not in signs else ():
                self.learn(Atom((factor,), NONZERO))
        elif fact.factors[0].is_variable:
            self.variables[fact.factors[0].variables[0]] = signs

    def of_factor(self, factor: Factor) -> Signs:
        key = tuple(self.variables.get(variable, ANY_SIGN) for variable in factor.variables)
        if key not in factor.signs_seen:
            factor.signs_seen[key] = _termwise_signs(factor, key)
        return factor.signs_seen[key] & self.products.get((factor,), ANY_SIGN)

    def of_polynomial(self, ring: Ring, polynomial: Polynomial) -> Signs:
        if all(self.variables.get(variable) == POSITIVE for variable in variables_of(polynomial)):
            positive = {coefficient > 0 for coefficient in polynomial.coeffs()}
            if len(positive) == 1:  # no need to factor
                return POSITIVE if True in positive else NEGATIVE
        sign, powers = ring.factor(polynomial)
        parts = (self.of_factor(f) if power % 2 else _squared(self.of_factor(f)) for f, power in powers)
        return product_signs([frozenset({sign}), *parts])

    def reduce(self, atom: Atom) -> Formula:
        sign, powers, open_signs = 1, [], []
        for factor in atom.factors:
            signs = self.of_factor(factor)
            if len(signs) == 1:
                sign *= next(iter(signs))
            elif len(atom.factors) > 1 and len(signs) == 2 and 0 in signs:
                sign *= sum(signs)
                powers.append((factor, 2))  # it has the sign of its square, up to `sign`
            else:
                powers.append((factor, 1))
                open_signs.append(signs)
        if len(open_signs) < len(atom.factors):
            return product_has(sign, powers, atom.signs)
        possible = product_signs(open_signs) & self.products.get(atom.factors, ANY_SIGN)
        if possible <= atom.signs:
            return TRUE
        return atom if atom.signs <= possible else product_has(1, powers, atom.signs & possible)


def _order(formula: Formula) -> tuple[object, ...]:
    if isinstance(formula, Atom):
        return 0, len(formula.factors), [factor.key for factor in formula.factors]
    return (1,)


def _junction(parts: tuple[Formula, ...], outer: Knowledge, conjunction: bool) -> Formula:
    """Each part is simplified by those before it alone, so that no two atoms vouch for each other."""
    join, kind = (every, And) if conjunction else (some, Or)
    for _ in range(_PASSES):
        merged: dict[object, Formula] = {}
        for part in sorted(parts, key=_order):
            key = part.factors if isinstance(part, Atom) else part
            twin = merged.get(key)
            if isinstance(twin, Atom) and isinstance(part, Atom):
                signs = twin.signs & part.signs if conjunction else twin.signs | part.signs
                part = product_has(1, [(factor, 1) for factor in part.factors], signs)
                if not isinstance(part, Atom):
                    key, _ = part, merged.pop(key)
            merged[key] = part
        known, results, settled = Knowledge(outer=outer), [], True
        for part in merged.values():
            result = simplified(part, known)
            if result == (FALSE if conjunction else TRUE):
                return result
            if isinstance(result, Atom):
                known.learn(result if conjunction else ~result)
            settled &= result == part or (isinstance(result, And | Or) and not (type(result) is kind and result.parts))
            results.append(result)
        formula = join(results)
        if settled or not isinstance(formula, kind):
            break
        parts = formula.parts
    return formula


def _quantifier(node: AtLeast, known: Knowledge) -> Formula:
    bound = set(node.variables)
    facts = conjuncts(simplified(node.body, known))
    inner = every(fact for fact in facts if bound & free_variables(fact))
    outer = every(fact for fact in facts if not bound & free_variables(fact))
    formula = outer if inner == TRUE else outer & replace(node, body=inner, negated=False)
    return ~formula if node.negated else formula


def simplified(formula: Formula, known: Knowledge | None = None) -> Formula:
    """An equivalent formula, wherever `known` holds."""
    known = known or Knowledge()
    if isinstance(formula, Atom):
        result = known.reduce(formula)
        return result if isinstance(result, Atom) and result.factors == formula.factors else simplified(result, known)
    if isinstance(formula, And | Or):
        return _junction(formula.parts, known, isinstance(formula, And)) if formula.parts else formula
    return _quantifier(formula, known) if isinstance(formula, AtLeast) else formula
