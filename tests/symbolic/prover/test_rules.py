"""Each rule of inference against exact evaluation, on a grid small enough to land on the degenerate cases."""

import itertools
import random

import pytest
from flint import fmpq

from dynaudit.symbolic.logic import NONZERO, POSITIVE, RELATIONS, ZERO, AtLeast, every, some
from dynaudit.symbolic.prover import brackets, choices
from dynaudit.symbolic.prover.atoms import polynomials_have
from dynaudit.symbolic.prover.elimination import eliminated
from dynaudit.symbolic.prover.evaluation import holds, solutions, unwound
from dynaudit.symbolic.prover.moves import Goal, apply
from dynaudit.symbolic.prover.points import Point
from dynaudit.symbolic.prover.polynomials import Ring
from dynaudit.symbolic.prover.signs import Knowledge, simplified

RING = Ring("abxy")
a, b, x, y = RING.generators[:4]
GRID = [fmpq(value) for value in (-1, 0, 1, 2)]


def grid(count):
    return [Point(RING, dict(enumerate(values))) for values in itertools.product(GRID, repeat=count)]


def atom(generator, variables, signs=None):
    def linear():
        return sum(generator.choice([-1, 1]) * term for term in generator.sample([RING.one, *variables], 2))

    shapes = [linear(), generator.choice(variables), linear() * linear(), linear() * linear() + linear()]
    return polynomials_have(RING, [generator.choice(shapes)], signs or generator.choice(list(RELATIONS.values())))


def formula(generator, variables, depth):
    if not depth:
        return atom(generator, variables)
    return generator.choice([every, some])([formula(generator, variables, depth - 1) for _ in range(3)])


@pytest.mark.parametrize("seed", range(40))
def test_simplifying_keeps_the_meaning(seed):
    original = formula(random.Random(seed), [a, b, x], 2)
    simple = simplified(original)
    assert [holds(simple, point) for point in grid(3)] == [holds(original, point) for point in grid(3)]


def reaches(case, point):
    """Whether the case has a solution that leads back to the point."""
    if not case.trail:
        return holds(case.formula, point)
    ((variable, value),) = case.trail
    same = polynomials_have(RING, [value.numerator - value.denominator * point.values[variable]], ZERO)
    found = solutions([variable], case.formula & same, point).points
    return any(unwound(each, case.trail).values[variable] == point.values[variable] for each in found)


def test_no_move_loses_a_solution():
    tried = set()
    for seed in range(60):
        generator = random.Random(seed)
        facts = [atom(generator, [a, b, x]) for _ in range(3)] + [polynomials_have(RING, [a], POSITIVE)]
        goal = Goal(RING, simplified(every(facts)))
        points = [point for point in grid(3) if holds(goal.formula, point)][:6]
        moves = [*choices.eliminations(goal, seed, frozenset()), *choices.unfoldings(goal), *choices.refinements(goal)]
        for move in moves if points else ():
            cases = apply(goal, move)
            tried.add(move[0])
            assert all(any(reaches(case, point) for case in cases) for point in points), (seed, move)
    assert tried >= {"solve", "split", "slack", "between", "factor_sign", "lead_sign", "compare"}


@pytest.mark.parametrize("seed", range(30))
def test_eliminating_keeps_the_count(seed):
    generator = random.Random(seed)
    body = every([atom(generator, [a, b, x, y], signs) for signs in (ZERO, ZERO, None)])
    node = AtLeast(1 + seed % 2, (2, 3), body)
    reduced = eliminated(RING, node, Knowledge(), seed % 2)
    assert [holds(reduced, point) for point in grid(2)] == [holds(node, point) for point in grid(2)]


@pytest.mark.parametrize("seed", range(20))
def test_a_bracket_follows_from_its_count(seed):
    generator = random.Random(seed)
    cubic = polynomials_have(RING, [a * x**3 + generator.choice([-2, 1]) * x**2 + b * x + a - b + seed % 3], ZERO)
    body = cubic & atom(generator, [a, x], POSITIVE) & atom(generator, [b, x])
    for node in (AtLeast(1, (2,), body, negated=True), AtLeast(2, (2,), body)):
        lemma = brackets.lemma(node, Knowledge())
        assert all(holds(lemma, point) for point in grid(2) if holds(node, point))


@pytest.mark.parametrize(
    ("equations", "count"),
    [
        ([x**2 + y**2 - 3, x**2 * y**2 - 1], 8),
        ([x**2 + y**2 - 2, x**2 * y**2 - 1], 4),  # tangent
        ([x**2 + y**2], 1),
        ([x**2 + y**2 - 1], None),  # a circle
        ([x * y, x * (y - 1)], None),  # a line, behind a shared factor
    ],
)
def test_counting_solutions(equations, count):
    found = solutions([2, 3], every(polynomials_have(RING, [each], ZERO) for each in equations), Point(RING))
    assert found.complete
    assert (None if found.infinite else len(found.points)) == count


def test_solving_keeps_the_case_in_which_the_coefficient_vanishes():
    goal = Goal(RING, simplified(polynomials_have(RING, [a * x - b], ZERO) & polynomials_have(RING, [x], NONZERO)))
    place = next(place for place, fact in enumerate(goal.facts) if fact.is_equation)
    assert any(
        holds(case.formula, Point(RING, {0: fmpq(0), 1: fmpq(0), 2: fmpq(1)}))
        for case in apply(goal, ("solve", place, 2))
    )
