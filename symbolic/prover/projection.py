"""Projections of a formula's solutions onto one variable, by resultants."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Sequence

from dynaudit.symbolic.logic import AtLeast, Formula, leaves
from dynaudit.symbolic.prover.atoms import Atom, free_variables
from dynaudit.symbolic.prover.points import Point
from dynaudit.symbolic.prover.polynomials import Polynomial, Ring, variables_of

# Up to three dimensions, Lazard's projection needs no special lifting: a polynomial can vanish on a whole line
# only at the top, where that is harmless.
_MOST_DIMENSIONS = 3
_RESULTANT_WORK = 400  # for each unit of the squared Bezout number


def _resultant(ring: Ring, left: Polynomial, right: Polynomial, variable: int) -> Polynomial:
    ring.afford(_RESULTANT_WORK * (int(left.total_degree()) * int(right.total_degree())) ** 2 // 16)
    return left.resultant(right, variable)


def eliminants(ring: Ring, equations: Sequence[Polynomial], variables: Sequence[int]) -> list[Polynomial]:
    """Polynomials without these variables that vanish wherever the equations do."""
    current = [equation for equation in equations if not equation.is_zero()]
    for variable in variables:
        held = sorted((e for e in current if e.degrees()[variable] > 0), key=lambda e: (e.degrees()[variable], len(e)))
        current = [equation for equation in current if equation.degrees()[variable] == 0]
        for other in held[1:]:
            resultant = _resultant(ring, held[0], other, variable)
            if not resultant.is_zero():
                current.append(math.prod((part for part, _ in resultant.factor_squarefree()[1]), start=ring.one))
    return current


def _lazard(ring: Ring, polynomials: Iterable[Polynomial], variable: int) -> list[Polynomial]:
    basis = dict.fromkeys(factor for polynomial in polynomials for factor, _ in ring.factor(polynomial)[1])
    curves = [factor.polynomial for factor in basis if factor.degrees[variable]]
    ends = [factor.coefficients(variable)[end] for factor in basis for end in (0, -1)]
    folds = [_resultant(ring, curve, curve.derivative(variable), variable) for curve in curves]
    return ends + folds + [_resultant(ring, a, b, variable) for a, b in itertools.combinations(curves, 2)]


def _projected(point: Point, body: Formula, below: tuple[int, ...], own: tuple[int, ...]) -> list[Polynomial] | None:
    """Polynomials in the variables `below`, over whose cells the solutions in `own` keep their shape."""
    moving = (*below, *own)
    if len(moving) > _MOST_DIMENSIONS:
        return None
    polynomials: list[Polynomial] = []
    for leaf in dict.fromkeys(leaves(body, inside=False)):
        if isinstance(leaf, Atom):
            polynomials += [factor.polynomial.subs(point.rational) for factor in leaf.factors]
        elif isinstance(leaf, AtLeast) and free_variables(leaf) & {*moving}:
            inner = _projected(point, leaf.body, moving, leaf.variables)
            if inner is None or point.values.keys() & {*leaf.variables}:
                return None
            polynomials += inner
    # Irrational values would stay as symbols, and polynomials irreducible in those may share a factor at the point.
    if own and any({*variables_of(polynomial)} - {*moving} for polynomial in polynomials):
        return None
    for variable in reversed(own):
        polynomials = _lazard(point.ring, polynomials, variable)
    return polynomials


def cuts(point: Point, body: Formula, variables: tuple[int, ...]) -> list[Polynomial] | None:
    """Polynomials in the first variable between whose roots the solutions keep their shape, if we can give them."""
    polynomials = _projected(point, body, variables[:1], variables[1:])
    if polynomials is None:
        return None
    return [f.polynomial for f in dict.fromkeys(f for p in polynomials for f, _ in point.ring.factor(p)[1])]
