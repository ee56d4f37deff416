"""Transcendental and unspecified functions."""

from fractions import Fraction

import pytest


def model(equation, parameters="a b", more=""):
    equilibria = '{ P = "x > 0", O = { x = "0" } }'
    return f'equations = "{equation}"\nparameters = "{parameters}"\nequilibria = {equilibria}\n{more}'


@pytest.mark.parametrize(
    ("equation", "claim"),
    [
        ("x' = a x exp(-x) - b x", "exists(P) <=> a > b"),
        ("x' = x log(a/x) - b x", "exists(P) and stable(P)"),
        ("x' = a/(1 + x^b) - x", "count(P) = 1"),
        ("x' = a x (1 - x^b)", "unstable(O)"),
        ("x' = tanh(a x) - x", "a > 1 => exists(P)"),
        ("x' = 1 - exp(-a x) - b", "exists(P, P.x = -log(1 - b)/a) or b >= 1"),
    ],
)
def test_proofs_by_abstraction(judge, equation, claim):
    assert judge(model(equation), claim).verdict == "proved"


def test_a_solution_of_the_abstraction_is_no_witness(judge):
    result = judge(model("x' = -x"), "exp(a) > 1 + a + a^2/2 + a^3/6")
    assert result.verdict in ("supported", "undecided")


def test_a_marginal_failure_with_an_exponential(judge):
    result = judge(model("x' = a x exp(-x) - b x"), "exists(P) <=> a >= b")
    assert (result.verdict, result.marginal) == ("refuted", True)


def test_a_corner_settles_nothing(judge):
    assert judge(model("x' = a abs(x) - b x"), "stable(O)").verdict == "undecided"


def test_a_witness_gives_the_function_s_values(judge):
    witness = judge(model("x' = f(x) - a x", "a", 'functions = "f"'), "stable(P)").witness
    x, a = witness.equilibria["P"]["x"], Fraction(witness.parameters["a"])
    assert Fraction(witness.functions[f"f({x})"]) == a * Fraction(x)
    assert Fraction(witness.functions[f"f'({x})"]) > a


def test_a_function_has_one_value_at_a_point(judge):
    assert judge(model("x' = f(x) - a x", "a", 'functions = "f"'), "f(1) = a", given="P.x = 1").verdict == "proved"


def test_the_corner_of_a_quotient(judge):
    assert judge(model("x' = a - abs(x/b)"), "stable(P) and not fold(P, a)").verdict == "proved"
    assert judge(model("x' = a x - x abs(x/b)"), "transcritical(O, a)").verdict == "undecided"


def test_a_hill_term_rescales(judge):
    other = """change = { x = "x/a", a = "1", t = "t/a" }"""
    assert judge(model("x' = 1/(1 + (x/a)^b) - x/a"), "equivalent(m, m)", other).verdict == "proved"


def test_a_wide_ball_is_no_root(judge):
    result = judge(model("x' = (2 + cos(x)) (exp(-3) - exp(-x))"), "exists(P, P.x > 30)")
    assert result.verdict in ("refuted", "contradicted")


def test_a_solution_that_ends_at_the_edge_of_the_domain_has_not_left(judge):
    assert judge(model("x' = -1 - x^1.5"), "invariant(x >= 0)").verdict != "refuted"
    assert judge(model("x' = -2 - x^1.5"), "invariant(x >= 1)").verdict == "refuted"
