"""Every criterion against every small spectrum, the degenerate ones above all."""

import itertools

import pytest

from dynaudit.symbolic import spectrum
from dynaudit.symbolic.hurwitz import multiply
from dynaudit.symbolic.logic import FALSE, TRUE, expand_deferred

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
