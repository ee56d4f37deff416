import random
from dataclasses import replace

import pytest
import sympy

from dynaudit.audit.exposition.tidying import size, tidy
from dynaudit.audit.exposition.typesetting import Typesetter, number, tex
from dynaudit.audit.terms import signatures
from dynaudit.reports.mathematics.plain import plain
from dynaudit.reports.mathematics.reading import read_formula
from dynaudit.symbolic.lowering import Lowering, symbol
from dynaudit.symbolic.notation import Scope, parse_expression, parse_statement

NAMES = ("beta13", "h1", "a", "x", "y")
SCOPE = Scope(states=NAMES[3:], parameters=NAMES[:3], equilibria=("P",), terms=signatures(), bare_states=True)
beta, h, a, x, y = SYMBOLS = [symbol(name) for name in NAMES]


def shown(item, typesetter=tex):
    return plain(read_formula(typesetter(item)))


def random_expression(generator, depth):
    if not depth:
        return generator.choice(
            [*SYMBOLS, *SYMBOLS, sympy.Rational(generator.randint(-5, 5) or 7, generator.randint(1, 3))]
        )
    left, right = (random_expression(generator, depth - generator.randint(1, min(2, depth))) for _ in "lr")
    forms = [
        left + right,
        left - right,
        left * right,
        left / (right or 1),
        left**2,
        -left,
        sympy.sqrt(left**2 + 1) * right,
    ]
    return generator.choice(forms)


def test_what_is_shown_reads_back_as_the_same_expression():
    generator = random.Random(1)
    point = dict(
        zip(SYMBOLS, (sympy.Float(value, 40) for value in ("0.37", "1.91", "0.83", "2.27", "0.59")), strict=True)
    )
    for _ in range(150):
        expression = random_expression(generator, 4)
        expected = sympy.S(expression.xreplace(point)).evalf(30)
        for form in (expression, tidy(expression)):
            text = shown(form, Typesetter(states=("x", "y")))
            again = sympy.S(Lowering().expression(parse_expression(text, SCOPE)).xreplace(point)).evalf(30)
            assert abs(again - expected) <= 1e-20 * (1 + abs(expected)), (expression, text)


@pytest.mark.parametrize(
    ("typed", "text"),
    [
        ("a - (x - y) > -(a + x)^2", "a − (x − y) > −(a + x)²"),
        ("x * (-y) * 2 = (x^2)^a", "x(−y) · 2 = (x²)^a"),
        ("0 < h1 < 1 and (a > 1 or not stable(P))", "0 < h₁ < 1 and (a > 1 or P is not stable)"),
        ("(a > 1 => h1 > 1) => not exists(P, saddle(P))", "(a > 1 ⇒ h₁ > 1) ⇒ there is no P such that P is a saddle"),
        ("hurwitz(P, 2) ~ 0.0940", "H₂(P) ≈ 0.0940"),
    ],
)
def test_statements_keep_their_brackets_and_digits(typed, text):
    assert shown(parse_statement(typed, SCOPE)) == text


def test_our_letters_avoid_the_models():
    typesetter = replace(tex, taken=frozenset({"lambda", "a1", "H_2"}))
    assert (typesetter.eigenvalue, typesetter.coefficient(1), typesetter.hurwitz(2)) == ("s", "b_{1}", r"\Delta_{2}")


def test_tidying_factors_and_orders_as_a_paper_would():
    assert shown(tidy(sympy.expand((1 - h) * (a + x) ** 2 / beta))) == "(a + x)²(1 − h₁)/β₁₃"
    assert tidy(x / (a + x) + a / (a + x) - 1) == 0


def test_tidying_gives_up_on_what_would_explode():
    huge = (sum(SYMBOLS) + 1) ** 400 + x
    assert size(tidy(huge)) <= size(huge)


def test_numbers():
    values = [
        sympy.Rational(-1, 8),
        sympy.Float(0),
        sympy.Float("1.23456789e-9"),
        sympy.Rational(10**20 + 1, 3 * 10**20),
    ]
    assert [plain(read_formula(number(value))) for value in values] == ["−1/8", "0", "1.23457 × 10⁻⁹", "0.333333"]
