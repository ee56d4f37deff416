import random

import pytest
import sympy

from dynaudit.symbolic.hurwitz import (
    adjugate,
    characteristic_coefficients,
    determinant,
    diagonal_blocks,
    hurwitz_determinants,
)


@pytest.mark.parametrize("size", range(1, 7))
def test_invariants_agree_with_sympy(size):
    generator = random.Random(size)
    for _ in range(5):
        rows = [[generator.choice([0, 0, -3, -1, 1, 2, 5]) for _ in range(size)] for _ in range(size)]
        matrix = sympy.Matrix(rows)
        assert characteristic_coefficients(rows) == matrix.charpoly().all_coeffs()[1:]
        assert determinant(rows) == matrix.det()
        assert sympy.Matrix(adjugate(rows)) * matrix == matrix.det() * sympy.eye(size)


def test_hurwitz_determinants_of_a_quartic():
    a, b, c, d = sympy.symbols("a b c d")
    third = a * b * c - c**2 - a**2 * d
    assert [sympy.expand(h) for h in hurwitz_determinants([a, b, c, d])] == [
        a,
        a * b - c,
        third,
        sympy.expand(d * third),
    ]


def test_blocks_are_found_in_any_order_of_the_states():
    assert diagonal_blocks([[1, 7, 2], [0, 5, 0], [3, 8, 4]]) == [[[1, 2], [3, 4]], [[5]]]
