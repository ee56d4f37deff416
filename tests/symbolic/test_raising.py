import pytest
import sympy

from dynaudit.symbolic.errors import Unsupported
from dynaudit.symbolic.logic import NEGATIVE, NONNEGATIVE, POSITIVE, TRUE, Sign
from dynaudit.symbolic.lowering import Lowering, symbol
from dynaudit.symbolic.notation import Scope, parse_expression, to_text
from dynaudit.symbolic.raising import expression_node, statement_node

SCOPE = Scope(parameters=("a", "b", "e", "E", "I"), functions=("f",))
a, b = symbol("a"), symbol("b")


def lowered(text):
    return Lowering().expression(parse_expression(text, SCOPE))


@pytest.mark.parametrize(
    "text",
    [
        "-a^2 + 3/4",
        "(a - b)/(2 a b^2)",
        "-(a + b) I/E",
        "a^(-3/2) + sqrt(a + b)",
        "a^b - exp(1) e",
        "f''(a/b) - abs(a)",
        "-1/3",
    ],
)
def test_an_expression_reads_back_as_itself(text):
    value = lowered(text)
    assert sympy.expand(lowered(to_text(expression_node(value))) - value) == 0


@pytest.mark.parametrize(
    ("value", "signs", "text"),
    [
        (1 - a, POSITIVE, "a < 1"),
        (1 - 4 * a, NONNEGATIVE, "a <= 1/4"),
        (a * b - a**2, NEGATIVE, "a*b < a^2"),
        (a + b * (a - 1), NEGATIVE, "a < b*(1 - a)"),
        (-a - b, POSITIVE, "a + b < 0"),
    ],
)
def test_a_sign_reads_as_a_comparison(value, signs, text):
    assert to_text(statement_node(Sign(value, signs))) == text


def test_what_has_no_notation_is_declined():
    with pytest.raises(Unsupported):
        expression_node(sympy.gamma(a))
    with pytest.raises(Unsupported):
        statement_node(TRUE)
