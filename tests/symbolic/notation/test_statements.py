from dataclasses import replace
from fractions import Fraction

import pytest

from dynaudit.symbolic.errors import InputError
from dynaudit.symbolic.lowering import Definition
from dynaudit.symbolic.notation import Scope, parse_statement, to_text
from dynaudit.symbolic.syntax import Kind, Name, Number, Signature

POINT, TRUTH, NUMBER = Kind.EQUILIBRIUM, Kind.STATEMENT, Kind.NUMBER
SCOPE = Scope(
    states=("x", "E"),
    parameters=("a", "b", "h1", "r0"),
    definitions={"R": Definition((), Name("a")), "w": Definition((), Name("x"))},
    equilibria=("P", "E", "E_1"),
    models=("two-prey", "b"),
    terms={
        "stable": Signature((POINT,), TRUTH),
        "count": Signature((POINT, TRUTH), NUMBER, 1),
        "jacobian": Signature((POINT,), Kind.MATRIX),
        "eigenvalues": Signature((POINT,), Kind.VECTOR),
        "hurwitz": Signature((POINT, Kind.INDEX), NUMBER),
        "diff": Signature((NUMBER, Kind.PARAMETER), NUMBER),
        "r0": Signature((POINT, Kind.STATES), NUMBER),
        "reaches": Signature((Kind.STATE_STATEMENT,), TRUTH),
        "equivalent": Signature((Kind.MODEL, Kind.MODEL), TRUTH),
    },
)
A, B, C = "a > 1", "b > 1", "R > 1"


def parse(text, **options):
    return parse_statement(text, SCOPE, **options)


@pytest.mark.parametrize(
    ("text", "same"),
    [
        (f"not {A} and {B} or {C}", f"((not ({A})) and {B}) or {C}"),
        (f"{A} or {B} and {C}", f"{A} or ({B} and {C})"),
        (f"{A} => {B} => {C}", f"{A} => ({B} => {C})"),
        (f"{A} <=> {B} => {C} or {A}", f"{A} <=> ({B} => ({C} or {A}))"),
        ("0 < a <= b == 2", "0 < a and a <= b and b = 2"),
        (f"{A},\n{B}.", f"{A} and {B}"),
        (f"{A} & {B} && {C} || {A}", f"{A} and {B} and {C} or {A}"),
        ("¬(h₁ ≤ 1) ∧ a ≠ b ∨ a ⩾ 2 ⇒ a ≈ 0.5 ⇔ b > 0", "not h1 <= 1 and a != b or a >= 2 => a ~ 0.5 <=> b > 0"),
        (r"a \leq 1 \text{ and } b \ne 2 \iff \operatorname{stable}(E_{1})", "a <= 1 and b != 2 <=> stable(E_1)"),
        (r"jacobian(P) = \begin{pmatrix} a & -b \\ 0 & 1 \\ \end{pmatrix}", "jacobian(P) = [[a, -b], [0, 1]]"),
        (r"eigenvalues(P) = \{a, b\}", "eigenvalues(P) = [a, b]"),
        ("(P.x, P.E) = (1, a)", "P.x = 1 and P.E = a"),
        ("[P.x, P.E] != [1, a]", "not (P.x = 1 and P.E = a)"),
        ("[a + 1] [b] > 0", "(a + 1)*b > 0"),
        ("P.x P.w(1 - E.E) = 2P.x", "P.x*P.w*(1 - E.E) = 2*P.x"),
        ("r0(E, [E, x]) = r0(a + 1)", "r0(E, [E, x]) = r0*(a + 1)"),
        ("reaches(w = x)", "reaches((w = x))"),
        ("equivalent(two-prey, b)", "equivalent( two-prey , b )"),
    ],
)
def test_same_statement(text, same):
    statement = parse(text)
    assert statement == parse(same)
    assert parse(to_text(statement)) == statement


@pytest.mark.parametrize(
    ("printed", "value", "unit"),
    [("0.0940", "0.094", "1e-4"), ("-0.094", "-0.094", "1e-3"), ("25", "25", "1"), ("−2.50×10⁻³", "-0.0025", "1e-5")],
)
def test_a_printed_value_has_the_unit_of_its_last_digit(printed, value, unit):
    assert parse(f"P.x ~ {printed}").right == Number(Fraction(value), Fraction(unit))


def test_only_a_tolerance_lets_a_formula_be_the_printed_value():
    with pytest.raises(InputError, match="tolerance"):
        parse("P.x ~ 1/3")
    assert to_text(parse("P.x ~ 1/3", tolerance=True)) == "P.x ~ 1/3"


def test_constants_are_put_in():
    printed = Number(Fraction(1, 5), Fraction(1, 1000))
    assert parse_statement("a ~ value", replace(SCOPE, constants={"value": printed})).right == printed


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x > 0", r"`P\.x`"),
        ("w > 0", r"`P\.w`"),
        ("count(P, x > 0) = 1", r"`P\.x`"),
        ("P.a > 0", "parameter stands alone"),
        ("Q.x > 0", "unknown equilibrium"),
        ("stable(p)", "Did you mean `P`"),
        ("stabel(P)", "the term `stable`"),
        ("Stable(P)", "the term `stable`"),
        ("stable", "needs its arguments"),
        ("stable(P, a)", "takes 1 argument"),
        ("stable(P) + 1 > 0", "is a statement"),
        ("count(P)", "is an expression"),
        ("hurwitz(P, 3) > 0", "number of states"),
        ("diff(P.x, R) > 0", "needs a parameter"),
        ("r0(E, [x, x]) > 1", "list of states"),
        ("jacobian(P) = [[a, b]]", "where 2 are needed"),
        ("jacobian(P) = [a, b]", "not a list"),
        ("eigenvalues(P) = [a, b, 1]", "3 entries"),
        ("eigenvalues(P) < [0, 0]", "cannot be ordered"),
        ("a < 0,5", "decimal comma"),
        ("a, b > 0", "comma"),
        (f"{A}, {B} => {C}", "comma"),
        (f"{A}\n{B}", "ambiguous"),
        ("a > 0 b > 0", "ambiguous"),
        (f"{A} <=> {B} <=> {C}", "ambiguous"),
    ],
)
def test_refusal_names_its_cause(text, message):
    with pytest.raises(InputError, match=message):
        parse(text)
