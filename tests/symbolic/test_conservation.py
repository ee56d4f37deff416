from fractions import Fraction

import pytest
import sympy

from dynaudit.audit.reading import model_from_equations, read_audit_text
from dynaudit.symbolic.conservation import conservation_laws, totals_line
from dynaudit.symbolic.errors import InputError
from dynaudit.symbolic.notation import to_text

SIRS = "S' = -b S I + w R; I' = b S I - g I; R' = g I - w R"
ENZYME = "E' = -a E S + (b + c) C; S' = -a E S + b C; C' = a E S - (b + c) C; P' = c C"


def model(equations, more=""):
    return read_audit_text(model_from_equations(equations).text + more, "test.toml").models["model"]


@pytest.mark.parametrize(
    ("equations", "laws"),
    [
        (SIRS, ["S + I + R"]),
        (ENZYME, ["E + C", "S + C + P"]),
        ("x' = -k x/V; y' = k x/W", ["V*x + W*y"]),
        ("x' = -2 k x^2 + 2 y exp(-x); y' = k x^2 - y exp(-x)", ["x + 2*y"]),
        ("x' = x/(1 + x) - y; y' = 1/(1 + x) - 1 + y", ["x + y"]),
        ("x' = 0; y' = -y", ["x"]),
        ("x' = x (1 - y); y' = y (x - 1)", []),
        ("x' = -x; y' = x + 1e-30", []),
    ],
)
def test_laws(equations, laws):
    system = model(equations)
    found, field = conservation_laws(system), system.vector_field()
    assert [law.text for law in found] == laws
    for law in found:
        drift = sum(law.quantity.diff(state) * side for state, side in zip(field.states, field.components, strict=True))
        assert sympy.simplify(drift) == 0


def test_a_law_can_hold_only_at_some_values():
    system = model("x' = -x; y' = x - m y")
    assert conservation_laws(system) == []
    assert [law.text for law in conservation_laws(system, {"m": Fraction(0)})] == ["x + y"]


def test_the_suggested_line_removes_every_zero_eigenvalue():
    whole = model(ENZYME)
    reduced = model(ENZYME, totals_line(whole, conservation_laws(whole)))
    assert reduced.states == ("E", "S")
    assert reduced.parameters["total1"] == reduced.parameters["total2"] == "positive"
    assert whole.vector_field().jacobian().det() == 0
    assert reduced.vector_field().jacobian().det().expand() != 0


def test_the_last_state_written_is_the_one_removed():
    reduced = model(SIRS, 'totals = { N = "R + I + S" }')
    assert reduced.states == ("I", "R")
    assert to_text(reduced.definitions["S"].body) == "N - I - R"


def test_a_difference_may_have_any_sign():
    assert model("x' = y; y' = y", 'totals = { D = "x - y" }').parameters["D"] == "real"


def test_a_class_need_only_be_invariant():
    births = "S' = m N - b S I/N - m S; I' = b S I/N - m I"
    assert model(births, 'totals = { N = "S + I" }').states == ("S",)


def test_a_total_takes_the_place_of_its_own_definition():
    reduced = model(SIRS, 'define = "N = S + I + R"\ntotals = { N = "S + I + R" }')
    assert "N" in reduced.parameters and "N" not in reduced.definitions


@pytest.mark.parametrize(
    ("totals", "message"),
    [
        ('N = "S + I"', r"not conserved\n.*`S \+ I \+ R`"),
        ('N = "S I"', "not a linear"),
        ('N = "S + I + R", M = "2 S + 2 I + 2 R"', "not a linear"),
        ('S = "S + I + R"', "already means"),
    ],
)
def test_a_wrong_total_is_refused(totals, message):
    with pytest.raises(InputError, match=message):
        model(SIRS, f"totals = {{ {totals} }}")
