from fractions import Fraction

import mpmath
import pytest
import sympy
from flint import arb

from dynaudit.numeric.eigenvalues import spectrum

a = sympy.Symbol("a", real=True)


@pytest.mark.parametrize(
    ("rows", "value", "stable", "hyperbolic", "real"),
    [
        ([[a]], -1, True, True, True),
        ([[a, -1], [1, a]], Fraction(-1, 10**30), True, True, False),
        ([[a, -1], [1, a]], 0, None, None, False),
        ([[a, 0], [0, 1]], 0, False, None, True),
        ([[a, 1], [0, a]], -1, True, True, None),
        ([[a**2 - 2, -1], [1, 0]], "1.4142135623730950488", None, None, False),
        ([[a**2 - 2, -1], [1, 0]], sympy.sqrt(2), None, None, False),
        ([[-a, 0], [1, -1 / a]], arb(10**9), True, True, True),
        ([[0, 1, 0], [0, 0, 1], [0, 0, a]], 0, None, None, None),
    ],
)
def test_classification(rows, value, stable, hyperbolic, real):
    found = spectrum(sympy.Matrix(rows), {a: value})
    assert (found.stable, found.hyperbolic, found.real) == (stable, hyperbolic, real)


def test_fifty_digits():
    found = spectrum(sympy.Matrix([[0, a], [1, 0]]), {a: 2})
    with mpmath.workdps(60):
        assert abs(found.values[0] - mpmath.sqrt(2)) < 1e-50
    assert found.saddle


@pytest.mark.parametrize("entry", [1 / a, sympy.sqrt(a - 1), sympy.log(a)])
def test_an_undefined_matrix_has_no_spectrum(entry):
    assert spectrum(sympy.Matrix([[entry]]), {a: 0}) is None
