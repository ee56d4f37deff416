"""Bounds read off the exponents of a sum's rate."""

import pytest

from dynaudit.audit.reading import model_from_equations
from dynaudit.symbolic.attraction.boundedness import bounds
from dynaudit.symbolic.attraction.lemmas import Premises
from dynaudit.symbolic.attraction.search import setting_of
from dynaudit.symbolic.logic import TRUE


@pytest.mark.parametrize(
    ("equations", "expected"),
    [
        ("x' = x (1 - x) - x y; y' = 5 x y - y", "xy"),  # needs the weight that cancels
        ("x' = 9 y - x; y' = x - y^2", "xy"),
        ("x' = y (1 - x) - x; y' = x^2/(1 + x^2) - y", "xy"),
        ("x' = 1 - x; y' = x y - y^2/(1 + x)", "xy"),
        ("x' = -x y; y' = x y", "xy"),  # conserved
        ("x' = 1 - x; y' = 2 x y - y", "x"),
        ("x' = -x; y' = 1 - x y", "x"),  # a loss that fades with a bounded state
        ("x' = -x; y' = 1 - y/(1 + y)", "x"),
        ("x' = x (1 - x + 2 y); y' = y (1 - y + 2 x)", ""),
        ("x' = 2 y - x; y' = 2 x - y", ""),
        ("x' = 1 - x y^2; y' = x y^2 - y", ""),
        ("x' = y - x^2; y' = y", ""),
    ],
)
def test_just_the_bounded_states_are_found(equations, expected):
    (model,) = model_from_equations(equations.split("; ")).models.values()
    found = bounds(setting_of(model.vector_field(), Premises(TRUE)))
    assert "".join(sorted(state.name for state in found.states)) == expected
    assert found.argument.condition == TRUE
