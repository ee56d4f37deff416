"""Guesses at the condition under which a statement holds. They are proposals, for the prover to confirm.

A statement can change its truth only where certain polynomials vanish. We sample on and between those surfaces, and
look for a few of the polynomials whose signs tell the samples apart.
"""

from __future__ import annotations

import itertools
import random
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cached_property

import sympy
from flint import fmpq

from dynaudit.symbolic.concretion import TwoWay
from dynaudit.symbolic.logic import ANY_SIGN, ZERO, AtLeast, Formula, Unknown, conjuncts, leaves, map_leaves
from dynaudit.symbolic.prover.atoms import Atom, equations_in, expanded, factors_in, free_variables, substituted
from dynaudit.symbolic.prover.elimination import Piece, eliminated, pieces, pseudo_remainder
from dynaudit.symbolic.prover.evaluation import holds, solutions
from dynaudit.symbolic.prover.points import Point
from dynaudit.symbolic.prover.polynomials import Factor, Polynomial
from dynaudit.symbolic.prover.signs import Knowledge, simplified
from dynaudit.symbolic.separation import separate

_LONGEST = 80  # terms of a polynomial that is still worth printing
_MOST_BOUNDARIES = 24
_LINES = 60
_BARREN_LINES = 10  # a context that so many lines miss is too thin to sample
_MOST_SAMPLES = 500
_BOUNDARY_TRIES = 6


def propose_conditions(context: Formula, target: Formula, parameters: Collection[sympy.Symbol]) -> Iterator[Formula]:
    """Formulas without quantifiers that may be equivalent to `target` wherever `context` holds, the shortest first.

    They name a symbol that is not among `parameters` only if the context's equations give it no rational formula.
    """
    system = TwoWay([context, target])
    context, target = system.formulas[0] & system.facts, system.formulas[1]
    if any(isinstance(leaf, Unknown) for leaf in leaves(target)):
        return
    inside = {symbol for each in system.opaque.values() for symbol in each.original.free_symbols}
    moving = [each.symbol for each in system.opaque.values() if each.original.free_symbols - {*parameters}]
    states = tuple(system.index[s] for s in (*system.symbols, *moving) if s not in {*parameters, *inside})
    general = [piece for piece in itertools.islice(pieces(states[::-1], context, Knowledge()), 16) if is_general(piece)]
    if not general:
        return
    cases = [_Case(system, piece, target) for piece in general]
    factors = sorted({factor for case in cases for factor in case.boundaries}, key=lambda factor: factor.key)
    factors.sort(key=lambda factor: bool({*factor.variables} & {*states}))
    samples = [sample for case in cases for sample in itertools.islice(case.samples(), _MOST_SAMPLES)]
    guesses = [separate(factors, samples) if samples else None, cases[0].exact() if len(cases) == 1 else None]
    yield from (system.concrete(simplified(guess)) for guess in dict.fromkeys(guesses) if guess is not None)


def is_general(piece: Piece) -> bool:
    return all({*equation.variables} & {*piece.variables} for equation in equations_in(conjuncts(piece.body)))


class _Case:
    """The target on one piece of the context."""

    def __init__(self, system: TwoWay, piece: Piece, target: Formula) -> None:
        self.ring, self.piece = system.ring, piece
        self.known = Knowledge(conjuncts(piece.body))
        for variable, value in piece.trail:
            target = substituted(target, variable, value)
        self.target = simplified(expanded(target, fully=True), self.known)
        equations = equations_in(conjuncts(piece.body))
        self.roots = tuple(v for v in piece.variables if any(each.degrees[v] for each in equations))[: len(equations)]
        self.free = sorted((free_variables(piece.body) | free_variables(self.target)) - {*self.roots})
        found = list(self._factors(self._surfaces(self.target)))
        found += self._factors(self._rewritten(tuple(found)))
        open_signs = (factor for factor in dict.fromkeys(found) if len(self.known.of_factor(factor)) > 1)
        self.boundaries = sorted(open_signs, key=lambda factor: factor.key)[:_MOST_BOUNDARIES]

    def _factors(self, polynomials: Iterable[Polynomial]) -> Iterator[Factor]:
        for polynomial in polynomials:
            if len(polynomial) <= 40 * _LONGEST:
                yield from (factor for factor, _ in self.ring.factor(polynomial)[1] if factor.terms <= _LONGEST)

    def _surfaces(self, formula: Formula) -> Iterator[Polynomial]:
        """A count changes where a root escapes, meets another, or crosses a constraint."""
        for leaf in leaves(formula, inside=False):
            if isinstance(leaf, Atom):
                yield from (factor.polynomial for factor in leaf.factors)
            elif isinstance(leaf, AtLeast):
                for piece in itertools.islice(pieces(leaf.variables[::-1], leaf.body, self.known), 16):
                    factors = list(dict.fromkeys(factors_in(piece.body)))
                    yield from (f.polynomial for f in factors if not {*f.variables} & {*leaf.variables})
                    if piece.most and piece.variables:
                        yield from _projection(piece, factors)

    def _rewritten(self, factors: Sequence[Factor]) -> Iterator[Polynomial]:
        """A condition on a root is often shorter once its equation has lowered the degree or removed a parameter."""
        for equation in equations_in(conjuncts(self.piece.body)):
            for root in (v for v in self.roots if equation.degrees[v]):
                yield from (pseudo_remainder(factor, equation, root) for factor in factors)
            for variable in (v for v in self.free if equation.degrees[v] == 1):
                for factor in (f for f in factors if f.degrees[variable]):
                    yield factor.polynomial.resultant(equation.polynomial, variable)

    @cached_property
    def reduced(self) -> Formula:
        """The target with as few quantifiers as the prover can reach, which is also far quicker to evaluate."""

        def visit(leaf: Formula) -> Formula:
            return eliminated(self.ring, leaf, self.known, 0) if isinstance(leaf, AtLeast) else leaf

        return simplified(map_leaves(self.target, visit), self.known)

    def exact(self) -> Formula | None:
        """The target itself, if no quantifier is left and it is readable."""
        plain = all(isinstance(leaf, Atom) for leaf in leaves(self.reduced))
        return self.reduced if plain and sum(f.terms for f in factors_in(self.reduced)) <= 2 * _LONGEST else None

    def samples(self) -> Iterator[tuple[Point, bool]]:
        generator, found = random.Random(0), False
        for line in range(_LINES if self.free else 1):
            if line == _BARREN_LINES and not found:
                return
            for point in self._points(line, generator):
                if (label := holds(self.reduced, point)) is not None:
                    found = True
                    yield point, label

    def _points(self, line: int, generator: random.Random) -> Iterator[Point]:
        """A random point, then one in each stretch of a line through it and on each boundary that the line crosses."""
        body, roots = self.piece.body, self.roots
        start = Point(self.ring, {variable: self._draw(variable, generator) for variable in self.free})
        yield from solutions(roots, body, start).points
        if not self.free:
            return
        variable = self.free[line % len(self.free)]
        walls = (f for f in dict.fromkeys([*self.boundaries, *factors_in(body)]) if {*f.variables} <= {*self.free})
        for point, _ in start.cells((wall.polynomial for wall in walls), variable):
            if point.field is None or len(self.free) == 1:
                yield from solutions(roots, body, point).points
        if len(roots) == 1 and line < _BOUNDARY_TRIES * len(self.free):
            for factor in [factor for factor in self.boundaries if factor.degrees[roots[0]]][:4]:
                yield from solutions((*roots, variable), body & Atom((factor,), ZERO), start).points

    def _draw(self, variable: int, generator: random.Random) -> fmpq:
        sign = generator.choice(sorted(self.known.variables.get(variable, ANY_SIGN) - {0}) or [0])
        return (
            sign
            * fmpq(generator.randint(1, 12), generator.randint(1, 12))
            * fmpq(10) ** generator.choice((-2, -1, 0, 0, 1))
        )


def _projection(piece: Piece, factors: Sequence[Factor]) -> Iterator[Polynomial]:
    (variable,) = piece.variables
    equation = next(each for each in equations_in(conjuncts(piece.body)) if each.degrees[variable] == piece.most)
    yield from equation.coefficients(variable)
    if equation.terms * equation.degrees[variable] <= _LONGEST:
        yield equation.polynomial.discriminant(variable)
        for factor in factors:
            if factor is not equation and 0 < factor.terms * factor.degrees[variable] <= _LONGEST:
                yield equation.polynomial.resultant(factor.polynomial, variable)
                yield from factor.coefficients(variable)
