from fractions import Fraction

import pytest
import sympy

from dynaudit.symbolic.functions import Unspecified, derivative, ordinary_powers
from dynaudit.symbolic.logic import FALSE, TRUE, substitute
from dynaudit.symbolic.lowering import symbol
from dynaudit.symbolic.model import Model
from dynaudit.symbolic.notation import Scope, parse_expression

x = symbol("x")


def field(text, **values):
    node = parse_expression(text, Scope(states=("x",), parameters=("n",), functions=("f",), bare_states=True))
    return Model("m", {"x": node}, {"n": "positive"}).vector_field({k: Fraction(v) for k, v in values.items()})


def at(formula, value):
    return substitute(formula, {x: sympy.Integer(value)})


@pytest.mark.parametrize(
    ("text", "hole"),
    [
        ("(x - 1)^2/(x - 1)", 1),
        ("x/x", 0),
        ("0/x", 0),
        ("1/(1/x)", 0),
        ("sqrt(x)^2", -1),
        ("exp(log(x))", 0),
        ("x^-2 x^2", 0),
    ],
)
def test_a_hole_outlives_the_cancelling(text, hole):
    assert at(field(text).defined, hole) == FALSE
    assert at(field(text).defined, 2) == TRUE


def test_a_whole_exponent_admits_a_negative_base():
    assert at(field("x^n", n=2).defined, -1) == TRUE
    assert at(field("x^n", n="1/2").defined, -1) == FALSE


@pytest.mark.parametrize(
    ("text", "known"), [("x (1 - x^n)", True), ("x abs(x)", True), ("abs(x)", False), ("sqrt(x)", False)]
)
def test_differentiability_at_a_corner(text, known):
    assert (at(field(text).differentiable, 0) == TRUE) is known


def test_the_chain_rule_on_an_unspecified_function():
    assert field("f(x^2)").jacobian()[0] == 2 * x * Unspecified(sympy.Symbol("f"), 1, x**2)


@pytest.mark.parametrize(
    "text",
    [
        "x^n/(1 + x^n)",
        "n^x tanh(x/n)",
        "log(x) sqrt(1 + x^2)",
        "abs(x - n) exp(-x) cos(x)",
        "sinh(x)/cosh(n x) + tan(x)",
    ],
)
def test_derivatives_agree_with_sympy(text):
    (component,) = field(text).components
    for variable in (x, symbol("n")):
        difference = ordinary_powers(derivative(component, variable)) - ordinary_powers(component).diff(variable)
        assert abs(difference.subs({x: 0.7, symbol("n"): 2.3})) < 1e-12
