"""Takes bound variables out of a count, exactly: the solutions are cut into disjoint pieces, and none is lost."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

from dynaudit.symbolic.logic import (
    FALSE,
    NEGATIVE,
    NONZERO,
    POSITIVE,
    TRUE,
    ZERO,
    AtLeast,
    Formula,
    Or,
    conjuncts,
    every,
    leaves,
    map_leaves,
    some,
)
from dynaudit.symbolic.prover.atoms import (
    Atom,
    equations_in,
    expanded,
    free_variables,
    polynomials_have,
    substituted,
)
from dynaudit.symbolic.prover.polynomials import Factor, Polynomial, Ratio, Ring
from dynaudit.symbolic.prover.signs import Knowledge, simplified

Trail = tuple[tuple[int, Ratio], ...]

# Past these the quantifier-free formula is harder than the quantifier.
_MOST_PIECES = 24
_MOST_COMBINATIONS = 4000


@dataclass(frozen=True)
class Reduced(AtLeast):
    """A count from which no more can be eliminated. `bracketed` once its lemmas have been added."""

    bracketed: bool = False


@dataclass(frozen=True)
class Piece:
    """The solutions of `body` in `variables`. `trail` gives the eliminated variables, the last first."""

    variables: tuple[int, ...]
    body: Formula
    trail: Trail = ()
    most: int | None = None


def vanishing_lead(equation: Factor, variable: int, facts: Sequence[Formula]) -> tuple[Formula, Formula]:
    """The facts where the equation's leading coefficient is not zero, and where it is, with the degree lowered."""
    ring, coefficients = equation.ring, equation.coefficients(variable)
    vanishes = polynomials_have(ring, [coefficients[-1]], ZERO)
    rest = equation.polynomial - coefficients[-1] * ring.generators[variable] ** (len(coefficients) - 1)
    others = every(fact for fact in facts if fact != Atom((equation,), ZERO))
    return every(facts) & ~vanishes, others & vanishes & polynomials_have(ring, [rest], ZERO)


def pseudo_remainder(dividend: Factor, divisor: Factor, variable: int) -> Polynomial:
    """Zero just where `dividend` is, given that `divisor` is zero and its leading coefficient is not."""
    ring, lead, degree = divisor.ring, divisor.coefficients(variable)[-1], divisor.degrees[variable]
    remainder = dividend.polynomial
    while (surplus := int(remainder.degrees()[variable]) - degree) >= 0:
        top = ring.coefficients(remainder, variable)[-1]
        remainder = (
            ring.times(remainder, lead) - ring.times(top, divisor.polynomial) * ring.generators[variable] ** surplus
        )
    return remainder


def pieces(variables: tuple[int, ...], body: Formula, outer: Knowledge, trail: Trail = ()) -> Iterator[Piece]:
    """Earlier variables are eliminated first where the choice is open."""
    body = simplified(body, outer)
    if body == FALSE:
        return
    facts = conjuncts(body)
    known, equations = Knowledge(facts, outer), equations_in(facts)

    def may_vanish(equation: Factor, variable: int) -> bool:
        return 0 in known.of_polynomial(equation.ring, equation.coefficients(variable)[-1])

    def cost(pivot: tuple[Factor, int]) -> tuple[bool, int, int]:
        equation, variable = pivot
        spread = sum(other.degrees[variable] for other in equations)
        return may_vanish(*pivot), variables.index(variable) == len(variables) - 1, spread * equation.terms

    pivot = min(((e, v) for v in variables for e in equations if e.degrees[v] == 1), key=cost, default=None)
    choice = _equation_to_try(facts, variables)
    if choice and (pivot is None or may_vanish(*pivot)):
        yield from pieces(variables, body & choice, outer, trail)
        yield from pieces(variables, body & ~choice, outer, trail)
    elif pivot:
        equation, variable = pivot
        regular, degenerate = vanishing_lead(equation, variable, facts)
        root, rest = equation.root(variable), tuple(v for v in variables if v != variable)
        yield from pieces(rest, substituted(regular, variable, root), outer, (*trail, (variable, root)))
        if may_vanish(*pivot):
            yield from pieces(variables, degenerate, outer, trail)
    elif len(variables) == 1 and (held := [e for e in equations if e.degrees[variables[0]]]):
        equation = min(held, key=lambda e: e.degrees[variables[0]])
        regular, degenerate = vanishing_lead(equation, variables[0], facts)
        yield Piece(variables, regular, trail, equation.degrees[variables[0]])
        if may_vanish(equation, variables[0]):
            yield from pieces(variables, degenerate, outer, trail)
    else:
        yield Piece(variables, body, trail, None if variables else 1)


def _equation_to_try(facts: Sequence[Formula], variables: Sequence[int]) -> Atom | None:
    """An equation from a factored one."""
    for fact in facts:
        if isinstance(fact, Or) and all(any(equations_in(conjuncts(part))) for part in fact.parts):
            for leaf in leaves(fact, inside=False):
                if isinstance(leaf, Atom) and leaf.is_equation and set(variables) & set(leaf.factors[0].variables):
                    return leaf
    return None


def _at_quadratic_root(atom: Atom, equation: Factor, variable: int, branch: int) -> Formula:
    """The atom at (-b + branch sqrt(D))/(2a), for a != 0 and D > 0, by the sign of u + w sqrt(D)."""
    ring, (c, b, a) = equation.ring, equation.coefficients(variable)
    discriminant, product = b * b - 4 * a * c, ring.one
    for factor in atom.factors:
        product = product * factor.polynomial if factor.degrees[variable] else product
    coefficients = ring.coefficients(product, variable)
    u, w, scale = coefficients[-1], ring.one * 0, ring.one
    for coefficient in coefficients[-2::-1]:
        scale = scale * 2 * a
        u, w = -b * u + branch * w * discriminant + coefficient * scale, branch * u - b * w
    outside = [factor.polynomial for factor in atom.factors if not factor.degrees[variable]]
    outside += [a] if len(coefficients) % 2 == 0 else []
    norm = [ring.times(u, u) - ring.times(ring.times(w, w), discriminant)]
    strict = ~atom if 0 in atom.signs else atom
    assert isinstance(strict, Atom)
    if strict.signs == NONZERO:
        formula = polynomials_have(ring, norm, NONZERO) | polynomials_have(ring, [u, w], POSITIVE)
    else:
        first, second = (polynomials_have(ring, [part, *outside], strict.signs) for part in (u, w))
        larger, smaller = (polynomials_have(ring, norm, signs) for signs in (POSITIVE, NEGATIVE))
        formula = (first & larger) | (second & smaller) | (first & second)
    return formula if strict is atom else ~formula


def _by_formula(piece: Piece, known: Knowledge) -> list[Piece]:
    """A quadratic's piece as three with no variable: its double root, and each simple one."""
    if piece.most != 2:
        return [piece]
    (variable,) = piece.variables
    equation = next((e for e in equations_in(conjuncts(piece.body)) if e.degrees[variable] == 2), None)
    body = simplified(expanded(piece.body, fully=True), known)
    if equation is None or any(isinstance(x, AtLeast) and variable in free_variables(x) for x in leaves(body)):
        return [piece]
    ring, (c, b, a) = equation.ring, equation.coefficients(variable)
    regular, discriminant = polynomials_have(ring, [a], NONZERO), b * b - 4 * a * c
    cases = [polynomials_have(ring, [discriminant], ZERO) & substituted(body, variable, Ratio(ring, -b, 2 * a))]
    for branch in (-1, 1):

        def at_root(leaf: Formula, branch: int = branch) -> Formula:
            if isinstance(leaf, Atom) and any(factor.degrees[variable] for factor in leaf.factors):
                return _at_quadratic_root(leaf, equation, variable, branch)
            return leaf

        cases.append(polynomials_have(ring, [discriminant], POSITIVE) & map_leaves(body, at_root))
    return [Piece((), case, most=1) for each in cases if (case := simplified(regular & each, known)) != FALSE]


def _at_least(count: int, piece: Piece) -> Formula:
    if not piece.variables:
        return piece.body
    # A variable held only by its own sign sweeps out a continuum.
    for variable in piece.variables:
        own = [fact for fact in conjuncts(piece.body) if variable in free_variables(fact)]
        if len(own) < 2 and all(isinstance(x, Atom) and x.terms == 1 and not x.is_equation for x in own):
            rest = every(fact for fact in conjuncts(piece.body) if fact not in own)
            return _at_least(1, Piece(tuple(v for v in piece.variables if v != variable), rest))
    return Reduced(count, piece.variables, piece.body)


def eliminated(ring: Ring, node: AtLeast, known: Knowledge, keep: int, *, radicals: bool = True) -> Formula:
    """The node, with as few quantifiers as we can reach. The variable at place `keep` is the last to go."""
    order = tuple(sorted(node.variables, key=lambda variable: variable == node.variables[keep]))
    found: list[Piece] = []
    for piece in pieces(order, node.body, known):
        found += _by_formula(piece, known) if radicals else [piece]
        if len(found) > _MOST_PIECES:
            return Reduced(node.count, node.variables, node.body, node.negated)
    combinations = 1
    for piece in found:
        combinations *= 1 + min(node.count, piece.most or node.count)
    if node.count > 2 and combinations > _MOST_COMBINATIONS:
        return Reduced(node.count, node.variables, node.body, node.negated)

    @cache
    def total(count: int, start: int) -> Formula:
        if count <= 0 or start == len(found):
            return TRUE if count <= 0 else FALSE
        shares = range(1, min(count, found[start].most or count) + 1)
        here = [_at_least(share, found[start]) & total(count - share, start + 1) for share in reversed(shares)]
        return some([*here, total(count, start + 1)])

    return ~total(node.count, 0) if node.negated else total(node.count, 0)
