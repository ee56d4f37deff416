"""Every criterion against every small spectrum, the degenerate ones above all."""

import itertools
import random

import pytest
from flint import fmpq

from dynaudit.symbolic import spectrum
from dynaudit.symbolic.hurwitz import multiply
from dynaudit.symbolic.logic import FALSE, TRUE, Deferred, expand_deferred
from dynaudit.symbolic.prover.atoms import expanded
from dynaudit.symbolic.prover.evaluation import holds
from dynaudit.symbolic.prover.points import Point
from dynaudit.symbolic.prover.polynomials import Ring

REAL = [(value, 0) for value in (-2, -1, 0, 1, 2)]
PAIRS = [(-1, 1), (0, 1), (0, 2), (1, 1)]


def spectra(size):
    for pairs in range(size // 2 + 1):
        for chosen in itertools.combinations_with_replacement(PAIRS, pairs):
            for real in itertools.combinations_with_replacement(REAL, size - 2 * pairs):
                yield chosen + real


def companion(roots):
    polynomial = [1]
    for real, imaginary in roots:
        polynomial = multiply(polynomial, [1, -2 * real, real**2 + imaginary**2] if imaginary else [1, -real])
    size = len(polynomial) - 1
    return [-a for a in polynomial[1:]] + [int(i == j) for i in range(size - 1) for j in range(size)]


def by_definition(roots):
    sides = {(real > 0) - (real < 0) for real, _ in roots}
    one_sided, turns = sides in ({1}, {-1}), any(imaginary for _, imaginary in roots)
    return {
        "stable": sides == {-1},
        "unstable": 1 in sides,
        "hyperbolic": 0 not in sides,
        "saddle": sides == {-1, 1},
        "node": one_sided and not turns,
        "focus": one_sided and turns,
    }


@pytest.mark.parametrize("size", range(1, 6))
def test_the_criteria_are_exact(size):
    for roots in spectra(size):
        for rule, expected in by_definition(roots).items():
            assert expand_deferred(getattr(spectrum, rule)(*companion(roots))) == (TRUE if expected else FALSE), (
                rule,
                roots,
            )


def test_two_opposite_pairs_among_six_roots_are_left_open():
    assert spectrum.hyperbolic(*companion([(0, 1), (0, 2), (-1, 1)])) not in (TRUE, FALSE)


def test_the_minors_of_a_cooperative_block_agree_with_routh_hurwitz():
    ring, generator, seen = Ring("g"), random.Random(0), set()
    for _ in range(60):
        decay = [generator.choice([1, 1, 1, 2, 0, -1]) for _ in range(4)]
        rows = [[-decay[i] if i == j else int((i - j) % 4 == 1) for j in range(4)] for i in range(4)]
        entries = [ring.ratio(entry) for row in rows for entry in row]
        entries[3] = ring.variable(0)  # the gain round the loop, which may be negative or zero
        for rule, gain in itertools.product((spectrum.stable, spectrum.unstable), map(fmpq, (-9, -1, 0, 1, 2, 3))):
            formula, point = Deferred(rule, tuple(entries)), Point(ring, {0: gain})
            seen.add(holds(formula, point))
            assert holds(expanded(formula, fully=True), point) == holds(formula, point)
    assert seen == {True, False}
