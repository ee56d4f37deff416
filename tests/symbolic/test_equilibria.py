from fractions import Fraction

import pytest
import sympy

from dynaudit.audit.reading import model_from_equations
from dynaudit.symbolic.equilibria import propose_equilibria
from dynaudit.symbolic.lowering import symbol

a, b, d, h, p, x, y = map(symbol, "abdhpxy")


def model(*equations):
    return model_from_equations(equations).models["model"]


def points(proposals):
    return [tuple(each.coordinates.values()) for each in proposals if not each.exceptional]


@pytest.mark.parametrize(
    "equations",
    [
        ["x' = x (1 - x) - x y/(a + x^2) - h x", "y' = d y (1 - b y/x) - p y"],
        ["x' = a - b x z - d x", "y' = b x z - (d + h) y", "z' = h y - (p + d) z"],
        ["x' = x (1 - x - a y - b z)", "y' = y (1 - b x - y - a z)", "z' = z (1 - a x - b y - z)"],
        ["x' = a/(1 + y^2) - x", "y' = a/(1 + x^2) - y"],
    ],
)
def test_every_proposal_solves_the_equations(equations):
    system = model(*equations)
    general = [each for each in propose_equilibria(system) if not each.exceptional]
    assert any(len(each.present) == len(equations) for each in general)
    for each in general:
        for component in system.vector_field().components:
            residue = sympy.numer(sympy.cancel(component.xreplace(each.coordinates)))
            assert (sympy.prem(residue, *each.equations, *each.unknowns) if each.unknowns else residue) == 0


def test_a_pole_is_no_equilibrium():
    assert points(propose_equilibria(model("x' = x (1 - x)", "y' = y (1 - y/x)"))) == [(1, 0), (1, 1)]
    assert points(propose_equilibria(model("x' = x^2/x"))) == []


def test_a_continuum_at_special_values_is_kept_apart():
    found = list(propose_equilibria(model("x' = x (1 - x - a y)", "y' = y (1 - y - b x)")))
    assert len(points(found)) == 4
    (line,) = (each for each in found if each.exceptional)
    assert len(line.unknowns) == 1 and not line.equations
    assert sympy.solve(line.coincidences, [a, b]) == [(1, 1)]


def test_negative_states_come_only_on_request():
    cubic = model("x' = x (x + a) (b - x)")
    assert points(propose_equilibria(cubic)) == [(0,), (b,)]
    assert set(points(propose_equilibria(cubic, signed=True))) == {(0,), (b,), (-a,)}


def test_a_quadratic_has_both_closed_forms():
    (both,) = propose_equilibria(model("x' = x (1 - x) - h"))
    assert {form[x].subs(h, Fraction(3, 16)) for form in both.closed_forms()} == {sympy.S(1) / 4, sympy.S(3) / 4}


def test_a_quintic_keeps_its_polynomial():
    (root,) = propose_equilibria(model("x' = a - x - x^5"))
    assert (root.equations, root.closed_forms()) == ((x**5 + x - a,), [])


def test_an_exponential_is_solved_by_a_logarithm():
    assert points(propose_equilibria(model("x' = p x exp(-a x) - d x"))) == [(0,), (sympy.log(p / d) / a,)]
