"""Which move to try next. Nothing here bears on whether a proof is right."""

from __future__ import annotations

import itertools
import random
from collections.abc import Collection, Iterator

from dynaudit.symbolic.logic import (
    ANY_SIGN,
    NEGATIVE,
    NONNEGATIVE,
    NONZERO,
    POSITIVE,
    AtLeast,
    Deferred,
    Formula,
    Or,
    conjuncts,
    leaves,
)
from dynaudit.symbolic.prover.atoms import Atom, equations_in, flipped, free_variables
from dynaudit.symbolic.prover.elimination import Reduced
from dynaudit.symbolic.prover.moves import Goal, Move, side
from dynaudit.symbolic.prover.polynomials import Factor
from dynaudit.symbolic.prover.signs import product_signs


def _root_signs(goal: Goal, factor: Factor, variable: int) -> frozenset[int]:
    parts = (goal.known.of_polynomial(goal.ring, c) for c in factor.coefficients(variable))
    return flipped(product_signs(parts), -1)


def pivot(goal: Goal, order: int, parameters: frozenset[int]) -> tuple[Move, bool] | None:
    """A linear equation to solve, and whether its leading coefficient is safe.

    Order 0 solves for parameters, which leaves the coordinates as free positive variables; order 1 for coordinates;
    later orders are shuffled.
    """
    equations = [(p, f.factors[0]) for p, f in enumerate(goal.facts) if isinstance(f, Atom) and f.is_equation]
    generator, ranked = random.Random(order), []
    for place, equation in equations:
        for variable in (v for v in equation.variables if equation.degrees[v] == 1):
            unsafe = 0 in goal.known.of_polynomial(goal.ring, equation.coefficients(variable)[1])
            constrains = not _root_signs(goal, equation, variable) <= goal.known.variables.get(variable, ANY_SIGN)
            spread = sum(other.degrees[variable] for _, other in equations)
            kind = (variable in parameters) == bool(order % 2)
            size = len(equation.coefficients(variable)[1])
            if order < 2:
                rank = (kind, constrains, spread, size) if order else (constrains, kind, spread, size)
            else:
                rank = (constrains and order % 3 > 0, False, generator.randrange(4) + spread, generator.randrange(100))
            ranked.append((len(equation.variables) > 1, unsafe, rank, equation.terms, place, variable))
    if not ranked:
        return None
    _, unsafe, _, _, place, variable = min(ranked)
    return ("solve", place, variable), not unsafe


def _is_factored_equation(fact: Formula) -> bool:
    return isinstance(fact, Or) and all(any(equations_in(conjuncts(part))) for part in fact.parts)


def eliminations(goal: Goal, order: int, parameters: frozenset[int]) -> Iterator[Move]:
    """Moves that take away equations and quantifiers, the best first. Some may prove illegal."""
    places = list(enumerate(goal.facts))
    counts = [(place, fact) for place, fact in places if isinstance(fact, AtLeast)]
    best = pivot(goal, order, parameters)
    if best and best[1]:
        yield best[0]
    yield from (("evaluate", place) for place, node in counts if not free_variables(node))
    for place, node in counts:
        if not node.negated and node.count <= (2 if order % 3 == 2 else 1):
            yield "name_members", place
    yield from (("split", place) for place, fact in places if _is_factored_equation(fact))
    if best:
        yield best[0]
    for place, node in counts:
        if not isinstance(node, Reduced):
            yield "eliminate", place, order % len(node.variables), order % 4 != 3


def unfoldings(goal: Goal, among: Collection[int] | None = None) -> Iterator[Move]:
    """Moves that lead to a plain conjunction, on the facts at these places or on all."""
    places = [(place, fact) for place, fact in enumerate(goal.facts) if among is None or place in among]
    yield from (("expand", place) for place, fact in places if isinstance(fact, Deferred))
    yield from (("bracket", place) for place, fact in places if isinstance(fact, Reduced) and not fact.bracketed)
    ors = [(len(fact.parts), sum(1 for _ in leaves(fact)), p) for p, fact in places if isinstance(fact, Or)]
    yield from (("split", place) for *_, place in sorted(ors))
    yield from (("name_members", p) for p, fact in places if isinstance(fact, AtLeast) and not fact.negated)


def _absorptions(goal: Goal, atoms: list[tuple[int, Atom]]) -> Iterator[tuple[tuple[float, ...], Move]]:
    """Ways to turn a bound into a positive variable, ranked by the conditions that they leave and the growth."""
    single = [(place, atom) for place, atom in atoms if len(atom.factors) == 1 and not atom.is_equation]
    largest = max(atom.terms for _, atom in atoms)
    for variable in sorted(free_variables(goal.formula)):
        linear = [(p, a) for p, a in single if a.factors[0].degrees[variable] == 1]
        sides = {place: side(goal, place, variable) for place, _ in linear}
        own = next((place for place, atom in linear if atom.terms == 1), None)
        degree = sum(factor.degrees[variable] for _, atom in atoms for factor in atom.factors)
        for place, atom in linear:
            if place == own:
                continue
            cost = (atom.terms == largest, atom.terms * degree)
            if not sides[place]:
                yield (2, *cost), ("lead_sign", place, variable)
                continue
            root = _root_signs(goal, atom.factors[0], variable)
            clean = own is None or flipped(root, sides[own]) <= NONNEGATIVE
            if own is None or sides[own] == sides[place]:
                yield (0 if clean else 1.5, *cost), ("slack", place, variable)
            for other, bound in linear:
                if sides[other] == -sides[place] and (other == own or other < place):
                    rank = (0 if clean else 1) if other == own else 0.5
                    if 0 not in bound.signs or 0 not in atom.signs:
                        ends = (place, other) if 0 not in bound.signs else (other, place)
                        yield (rank, *cost), ("between", *ends, variable)
                    else:
                        yield (rank + 0.25, *cost), ("factor_sign", other, 0)


def _interchangeable(goal: Goal, factor: Factor) -> Iterator[Move]:
    """A polynomial symmetric in two variables often has one sign termwise once they are ordered."""
    for first, second in itertools.combinations(factor.variables, 2):
        if factor.degrees[first] == factor.degrees[second] > 1:
            images = list(goal.ring.generators)
            images[first], images[second] = images[second], images[first]
            if factor.polynomial.compose(*images) == factor.polynomial:
                yield "compare", first, second


def refinements(goal: Goal) -> Iterator[Move]:
    """Moves for a conjunction that signs alone do not close, the best first."""
    atoms = [(p, f) for p, f in enumerate(goal.facts) if isinstance(f, Atom) and f.signs != NONZERO]
    proper = [(place, atom) for place, atom in atoms if atom.terms > 1]
    if not proper:
        return
    ranked = list(_absorptions(goal, atoms))
    ranked += [((0.75, 0, a.factors[0].terms), ("factor_sign", p, 0)) for p, a in proper if len(a.factors) > 1]
    for variable in sorted({v for _, atom in proper for factor in atom.factors for v in factor.variables}):
        signs = goal.known.variables.get(variable, ANY_SIGN)
        if signs == NEGATIVE:
            place = next(p for p, atom in atoms if atom.terms == 1 and atom.factors[0].variables == (variable,))
            ranked.append(((-1, 0, 0), ("slack", place, variable)))
        elif signs != POSITIVE:
            ranked.append(((0.9 if len(signs) == 2 else 1.75, 0, 0), ("compare", variable, None)))
    equations = [(place, atom.factors[0]) for place, atom in proper if atom.is_equation]
    for (place, first), (by, second) in itertools.permutations(equations, 2):
        for variable in second.variables:
            if first.degrees[variable] >= second.degrees[variable]:
                ranked.append(((0.6, first.degrees[variable], second.terms), ("remainder", place, by, variable)))
    yield from (move for rank, move in sorted(ranked, key=lambda pair: pair[0]) if rank[0] < 1)
    yield from itertools.islice(_interchangeable(goal, max(proper, key=lambda pair: pair[1].terms)[1].factors[-1]), 1)
    yield from (move for rank, move in sorted(ranked, key=lambda pair: pair[0]) if rank[0] >= 1)
