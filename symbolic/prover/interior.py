"""Whether the solutions of one formula have an interior within those of another.

The hypotheses are cut into pieces, each with a dense part that is open in its own free variables. There a nonzero
polynomial vanishes only on a nowhere dense set, so if no failure survives making every polynomial nonzero, the
failures have no interior. A piece that we cannot open up must hold no failure at all.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator

from dynaudit.symbolic.logic import (
    FALSE,
    NONZERO,
    ZERO,
    AtLeast,
    Formula,
    every,
    leaves,
    map_leaves,
    some,
)
from dynaudit.symbolic.prover import choices
from dynaudit.symbolic.prover.atoms import Atom, expanded, factors_in, free_variables, polynomials_have, substituted
from dynaudit.symbolic.prover.elimination import eliminated
from dynaudit.symbolic.prover.moves import Goal, IllegalMove, apply
from dynaudit.symbolic.prover.signs import simplified

_LARGEST_DISCRIMINANT = 400  # degree times terms


def _pieces(goal: Goal, parameters: frozenset[int]) -> Iterator[Goal]:
    for move in itertools.chain(choices.eliminations(goal, 0, parameters), choices.unfoldings(goal)):
        try:
            cases = apply(goal, move)
        except IllegalMove:
            continue
        for case in cases:
            yield from _pieces(case, parameters)
        return
    yield goal


def _opened(piece: Goal, impossible: Callable[[Goal], bool]) -> Goal | None:
    """A dense part that is open: a bound can be made strict where some variable moves off it and keeps the others."""
    facts = [fact for fact in piece.facts if isinstance(fact, Atom) and not fact.is_equation]
    if len(facts) < len(piece.facts):
        return None
    for place, atom in enumerate(facts):
        if 0 in atom.signs:
            weak = [factor for other in facts if 0 in other.signs for factor in other.factors]
            for factor in atom.factors:
                stuck = every(
                    polynomials_have(piece.ring, [factor.polynomial.derivative(variable)], ZERO)
                    | some(Atom((f,), ZERO) for f in weak if f.degrees[variable] and f is not factor)
                    for variable in factor.variables
                )
                if weak.count(factor) > 1 or not impossible(piece.then(every(facts) & Atom((factor,), ZERO) & stuck)):
                    return None
            facts[place] = Atom(atom.factors, atom.signs - ZERO)
    return piece.then(every(facts))


def _generic(piece: Goal, failure: Formula, dependent: frozenset[int]) -> Formula:
    def reduced(leaf: Formula) -> Formula:
        return eliminated(piece.ring, leaf, piece.known, 0) if isinstance(leaf, AtLeast) else leaf

    failure = simplified(map_leaves(simplified(failure, piece.known), reduced), piece.known)
    failure = simplified(expanded(failure, fully=True), piece.known)
    free = free_variables(failure) - dependent
    polynomials = [factor.polynomial for factor in factors_in(failure) if free.issuperset(factor.variables)]
    for node in leaves(failure, inside=False):
        if isinstance(node, AtLeast) and len(node.variables) == 1:
            (variable,) = node.variables
            held = [f for f in dict.fromkeys(factors_in(node.body)) if {*f.variables} - free == {variable}]
            held = [factor for factor in held if factor.degrees[variable] * factor.terms < _LARGEST_DISCRIMINANT]
            polynomials += [factor.polynomial.discriminant(variable) for factor in held if factor.degrees[variable] > 1]
            polynomials += [a.polynomial.resultant(b.polynomial, variable) for a, b in itertools.combinations(held, 2)]
    return failure & polynomials_have(piece.ring, [p for p in polynomials if not p.is_zero()], NONZERO)


def robust_failures(
    hypothesis: Goal,
    failure: Formula,
    parameters: frozenset[int],
    dependent: frozenset[int],
    impossible: Callable[[Goal], bool],
) -> Iterator[Goal]:
    """Goals whose solutions are failures. If none has a solution, the failures have no interior.

    The `dependent` variables of the failure are tied to the others in ways that the formula may not show.
    """
    for piece in _pieces(hypothesis, parameters):
        inside = failure
        for variable, value in piece.trail:
            inside = substituted(inside, variable, value)
        opened = _opened(piece, impossible)
        goal = (
            opened.then(opened.formula & _generic(opened, inside, dependent))
            if opened
            else piece.then(piece.formula & inside)
        )
        if goal.formula != FALSE:
            yield goal
