"""The exact truth of a formula at a point. Counts are settled by resultants and root isolation."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from flint import fmpq

from dynaudit.symbolic.logic import AtLeast, Deferred, Formula, Sign, conjuncts, truth
from dynaudit.symbolic.prover import algebraic, projection
from dynaudit.symbolic.prover.atoms import Atom, equations_in, expanded, factors_in, free_variables, substituted
from dynaudit.symbolic.prover.elimination import Trail, pieces
from dynaudit.symbolic.prover.points import Point
from dynaudit.symbolic.prover.polynomials import Ratio
from dynaudit.symbolic.prover.signs import Knowledge

# Past this, Euclid's algorithm over the field takes many seconds, and intervals do better.
_TOWER_DEGREE = 32
# Tried for a coordinate of a continuum that we cannot decompose.
_GUESSES = [fmpq(*pair) for pair in ((1, 1), (1, 2), (2, 1), (0, 1), (-1, 1), (1, 10), (10, 1))]


@dataclass
class Solutions:
    """Distinct solutions. Unless `complete` there may be others; if `infinite` there certainly are."""

    points: list[Point] = field(default_factory=list)
    infinite: bool = False
    complete: bool = True

    def add(self, other: Solutions, *, moving: bool = False) -> None:
        self.points += other.points
        self.infinite |= other.infinite or (moving and bool(other.points))
        self.complete &= other.complete

    def at_least(self, count: int) -> bool | None:
        return True if self.infinite or len(self.points) >= count else False if self.complete else None


def holds(formula: Formula, point: Point) -> bool | None:
    """None where an unknown condition, or a count that we cannot settle, decides it."""

    def of_leaf(leaf: Formula) -> bool | None:
        if isinstance(leaf, Atom):
            return math.prod(point.sign(factor) for factor in leaf.factors) in leaf.signs
        if isinstance(leaf, Sign):
            return algebraic.sign_of(leaf.value) in leaf.signs
        if isinstance(leaf, Deferred):
            try:
                values = tuple(point.of_ratio(v) if isinstance(v, Ratio) else v for v in leaf.values)
            except ZeroDivisionError:
                return None
            return truth(Deferred(leaf.rule, values, leaf.negated).expand(), of_leaf)
        if isinstance(leaf, AtLeast):
            enough = solutions(leaf.variables, leaf.body, point).at_least(leaf.count)
            return None if enough is None else enough != leaf.negated
        return None

    return truth(formula, of_leaf)


def unwound(point: Point, trail: Trail) -> Point:
    """The point before these substitutions."""
    for variable, value in reversed(trail):
        point = point.filled(value.variables)
        point = point.plus(variable, point.of_ratio(value))
    return point


def solutions(variables: Sequence[int], body: Formula, point: Point, degree: int = _TOWER_DEGREE) -> Solutions:
    """The ways to extend a point, which gives every other free variable, so that `body` holds.

    We give up on lifting through a number field of more than this `degree`.
    """
    ring = point.ring
    point = Point(ring, {v: value for v, value in point.values.items() if v not in variables})
    if len(variables) < 2:
        return _lift(tuple(variables), body, point, degree)
    for variable in sorted(free_variables(body) & set(point.rational)):
        body = substituted(body, variable, ring.ratio(point.rational[variable]))
    result = Solutions()
    for piece in pieces(tuple(variables), body, Knowledge()):
        found = _lift(piece.variables, piece.body, point, degree)
        found.points = [unwound(each, piece.trail) for each in found.points]
        result.add(found)
    return result


def _lift(variables: tuple[int, ...], body: Formula, point: Point, degree: int) -> Solutions:
    if not variables:
        value = holds(body, point)
        return Solutions([point] if value else [], complete=value is not None)
    if point.field and point.field.minimal.degree() > degree:
        return Solutions(complete=False)
    result = Solutions()
    equations = [equation.polynomial.subs(point.rational) for equation in equations_in(conjuncts(body))]
    for variable in variables:
        rest = tuple(v for v in variables if v != variable)
        line: list[algebraic.Number] = []
        for polynomial in projection.eliminants(point.ring, equations, rest):
            line = algebraic.gcd(line, point.along(polynomial, variable))
        if line:
            for root in point.at_roots(line, variable):
                if not any(holds(fact, root) is False for fact in _facts_at(body, root)):
                    result.add(_lift(rest, body, root, degree))
            return result
    variable, rest = variables[0], variables[1:]
    body = expanded(body, fully=True)
    cuts = projection.cuts(point, body, variables)
    if cuts is not None:
        for cell, is_open in point.cells(cuts, variable):
            result.add(_lift(rest, body, cell, degree), moving=is_open)
        return result
    own = [factor.polynomial for factor in factors_in(body) if {*factor.variables} <= {variable, *point.values}]
    guesses = [cell.values[variable] for cell, is_open in point.cells(own, variable) if is_open]
    for guess in dict.fromkeys(guesses + _GUESSES[: 7 if len(rest) < 3 else 2]):
        result.add(_lift(rest, body, point.plus(variable, guess), degree))
        if result.points:
            break
    result.complete = False
    return result


def _facts_at(body: Formula, point: Point) -> Iterator[Atom]:
    """The atoms that a partial point already decides."""
    return (x for x in conjuncts(body) if isinstance(x, Atom) and free_variables(x) <= point.values.keys())
