"""What the prover assumes of each function is true of it."""

import itertools

import pytest
import sympy

from dynaudit.symbolic.logic import truth
from dynaudit.symbolic.prover import properties

u, v, a, b, n = sympy.symbols("u v a b n", real=True)
ARGUMENTS = [sympy.Rational(text) for text in ("-9", "-2", "-1/9", "0", "1/9", "1", "2", "9")]
FUNCTIONS = ["exp", "log", "sin", "cos", "sinh", "cosh", "tanh", "Abs", "sign"]


def is_true(formula, values):
    def of_leaf(leaf):
        value = leaf.value.xreplace(values).evalf(50, maxn=200)
        return (0 if abs(value) < 1e-40 else int(sympy.sign(value))) in leaf.signs

    return truth(formula, of_leaf)


def graph(kind):
    return [(x, getattr(sympy, kind)(x).evalf(80)) for x in ARGUMENTS if kind != "log" or x > 0]


@pytest.mark.parametrize("kind", FUNCTIONS)
def test_one_application(kind):
    for x, value in graph(kind):
        assert is_true(properties.facts(kind, a, u) & properties.lemmas(kind, a, u), {u: x, a: value})
        assert x in (0, 1) or is_true(properties.facts(kind, a, x), {a: value})


@pytest.mark.parametrize(
    "kinds", [*zip(FUNCTIONS, FUNCTIONS, strict=True), ("exp", "log"), ("log", "exp"), ("sinh", "cosh")]
)
def test_two_applications(kinds):
    formula = properties.comparison((kinds[0], a, (u,)), (kinds[1], b, (v,)))
    for (x, first), (y, second) in itertools.product(*map(graph, kinds)):
        assert is_true(formula, {u: x, v: y, a: first, b: second})


def test_powers():
    formula = properties.facts("power", a, u, n) & properties.lemmas("power", a, u, n)
    for base, exponent in itertools.product(ARGUMENTS[3:], ARGUMENTS):
        assert (base == 0 and exponent <= 0) or is_true(formula, {u: base, n: exponent, a: base**exponent})


def test_a_wrong_value_is_excluded():
    assert not is_true(properties.lemmas("exp", a, u), {u: sympy.S.One, a: sympy.Integer(3)})
