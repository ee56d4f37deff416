import copy
import math

import pytest
from flint import fmpq

from dynaudit.symbolic.logic import NEGATIVE, NONPOSITIVE, POSITIVE, ZERO, AtLeast, Unknown, every
from dynaudit.symbolic.prover import combinations
from dynaudit.symbolic.prover.atoms import polynomials_have
from dynaudit.symbolic.prover.certificates import replay, steps
from dynaudit.symbolic.prover.evaluation import holds, unwound
from dynaudit.symbolic.prover.moves import Goal, IllegalMove, apply
from dynaudit.symbolic.prover.polynomials import Ring, TooLarge
from dynaudit.symbolic.prover.search import QUICK_ROUNDS, Round, Search
from dynaudit.symbolic.prover.signs import simplified

RING = Ring("xyz", spare=2)
x, y, z = RING.generators[:3]


def has(polynomial, signs):
    return polynomials_have(RING, [polynomial], signs)


def positive(*facts):
    return Goal(RING, simplified(every([has(x, POSITIVE), has(y, POSITIVE), has(z, POSITIVE), *facts])))


def search(goal, **options):
    return Search(goal, **options).run(math.inf, QUICK_ROUNDS)


def test_the_inequality_of_the_means_needs_no_solver():
    goal = positive(has(x**4 * y**2 + x**2 * y**4 + z**6 - 3 * x**2 * y**2 * z**2, NEGATIVE))
    weights = combinations.proposals(goal.facts, goal.known, 100)
    assert replay(goal, {"move": ["combine", *weights], "cases": []}) == []
    for other in (has(x**4 * y**2 + x**2 * y**4 + z**6 - 3 * x**2 * y**2 * z**2, NONPOSITIVE), has(x - y, NEGATIVE)):
        with pytest.raises(IllegalMove):
            replay(positive(other), {"move": ["combine", *weights], "cases": []})


def test_a_thin_region_is_found_without_a_solver():
    goal = positive(has(x * y - z, POSITIVE), has(x * y - z * fmpq(10**9 + 1, 10**9), NEGATIVE))
    case, point = search(goal, plan=[Round(0, samples=4)]).solution
    assert holds(goal.formula, unwound(point, case.trail))


def test_a_sign_change_proves_a_root():
    goal = Goal(
        RING,
        simplified(
            has(x, POSITIVE) & has(y, POSITIVE) & ~AtLeast(1, (2,), has(z**5 + x * z - y, ZERO) & has(z, POSITIVE))
        ),
    )
    proof = search(goal).proof
    assert "bracket" in steps(proof)
    assert replay(goal, proof) == []


def test_a_proof_with_a_case_missing_is_rejected():
    goal = positive(has(x - y, POSITIVE), has(y - z, POSITIVE), has(x**2 - y * z, NONPOSITIVE))
    proof = search(goal).proof
    assert replay(goal, proof) == []
    for cases in ([], [{}]):
        with pytest.raises(IllegalMove):
            replay(goal, copy.deepcopy(proof) | {"cases": cases})


def test_a_proof_by_z3_gives_its_query():
    goal = positive(has(x**2 - 3 * x * y + 3 * y**2 - z * y + z**2, NEGATIVE))
    proof = search(goal, plan=[Round(-1, z3=10**6, whole=True)]).proof
    (query,) = replay(goal, proof)
    assert query.startswith("(set-logic NRA)")
    assert "/" not in query


def test_an_unknown_condition_gives_neither_proof_nor_solution():
    for unknown in (Unknown("why"), ~Unknown("why")):
        result = search(positive(unknown))
        assert (result.proof, result.solution, result.obstacles) == (None, None, ["why"])


def test_a_product_past_the_limit_is_not_begun():
    with RING.limited(10), pytest.raises(TooLarge):
        RING.times((x + y + z) ** 2, x + y)


def test_a_move_cannot_put_a_sign_on_a_bound_variable():
    goal = Goal(RING, has(x, POSITIVE) & AtLeast(1, (2,), has(z + x, ZERO)))
    with pytest.raises(IllegalMove):
        apply(goal, ["compare", 2, None])


def test_exponents_in_a_certificate_are_whole():
    goal = positive(has(x + 2 - y, NONPOSITIVE))
    with pytest.raises(IllegalMove):
        apply(goal, ["combine", [[3, [1e300] * RING.size, "1"]], []])
