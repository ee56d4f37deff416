"""Seeded: any text gives a tree or an InputError, and a tree prints to text with the same tree and value."""

import random
from fractions import Fraction

import pytest

from dynaudit.audit.terms import signatures
from dynaudit.symbolic.errors import InputError
from dynaudit.symbolic.notation import Scope, characters, parse_expression, parse_names, parse_statement, to_text
from dynaudit.symbolic.notation.equations import split_definitions, split_equations
from dynaudit.symbolic.notation.growth import Gauge
from dynaudit.symbolic.notation.systems import build_model
from dynaudit.symbolic.syntax import Name

SCOPE = Scope(("x", "y"), ("a", "beta", "h1"), {}, ("f",), ("P",), ("m",), signatures(), bare_states=True)
COMMON = ["x", "y", "a", "β", "h₁", "2", "0.5", " ", " ", "+", "-", "*", "/", "^", "(", ")", "(x)", "{a}", "=", ">"]
FRAGMENTS = r"""
\frac \sqrt \sqrt[ \bar \dot \mathrm \text{ \left \right. \begin{pmatrix} \end{pmatrix} \begin{array}
\\ \ \label \log_ \rm \beta _ _{ ² ⁻ ⁽ ₁ ½ ˙ ¯ ẋ ″ % # $ d dt dx t (t) e pi f f' ln sin exp 1e 9 P P.x
stable( count(P jacobian(P) eigenvalues(P) diff( r0( equivalent( and or not [x,y] x'= (1) é ٣ 中
"""
ODD = [*characters.SIGNS, *FRAGMENTS.split(), "\n", "\t", "\0", "\u0304", "\u200b", "\ud800"]
READERS = [
    lambda text: parse_expression(text, SCOPE),
    lambda text: parse_statement(text, SCOPE),
    lambda text: parse_names(text),
    lambda text: build_model("m", split_equations(text)),
    lambda text: build_model("m", split_equations(f"x' = {text}\ny' = 1"), (), split_definitions("a = 1")),
    lambda text: split_definitions(text),
]


def noise(generator):
    pieces = (generator.choice(COMMON if generator.random() < 0.6 else ODD) for _ in range(generator.randint(1, 9)))
    return "".join(pieces)


@pytest.mark.parametrize("position", range(len(READERS)))
def test_the_only_exception_is_the_input_error(position, rounds=1500, seed=0):
    generator, accepted = random.Random(seed + position), 0
    for _ in range(rounds):
        text = noise(generator)
        try:
            node = READERS[position](text)
        except InputError:
            continue
        accepted += 1
        if position < 2:
            assert READERS[position](to_text(node)) == node, text
    assert accepted < rounds


def formula(generator, depth):
    """The same formula for us and for Python, which shares the precedence of what it can write."""
    if not depth:
        name = generator.choice(["x", "y", "a", "beta", "h1"])
        return generator.choice([name, {"beta": "β", "h1": "h_{1}"}.get(name, name)]), name
    (left, python_left), (right, python_right) = (formula(generator, generator.randrange(depth)) for _ in range(2))
    ours, theirs = generator.choice(
        [
            ("{} + {}", "{} + {}"),
            ("{} − {}", "{} - {}"),
            ("{} · -{}", "{} * -{}"),
            ("{} [{}]", "{} * ({})"),
            ("{}/{}", "{}/{}"),
            ("-{}^2 * {}", "-{}**2 * {}"),
            ("({})⁻² ({})", "({})**-2 * ({})"),
            (r"\frac{{{}}}{{{}}}", "(({})/({}))"),
        ]
    )
    return ours.format(left, right), theirs.format(python_left, python_right)


def test_values_agree_with_python():
    generator, compared = random.Random(1), 0
    values = dict(
        zip(("x", "y", "a", "beta", "h1"), map(Fraction, ("2/3", "5/7", "11/5", "13/3", "17/19")), strict=True)
    )
    for _ in range(600):
        ours, theirs = formula(generator, 4)
        try:
            value = Gauge({}, values).value(parse_expression(ours, SCOPE))
        except InputError as refusal:
            assert "ambiguous" in refusal.cause
            continue
        if value is not None:
            assert value == eval(theirs, {}, values), ours
            compared += 1
    assert compared > 400


def test_every_identifier_of_an_imported_model_can_be_written():
    generator = random.Random(2)
    for _ in range(500):
        names = {
            generator.choice("_aeEx") + "".join(generator.choices("_a1eE", k=generator.randint(1, 3))) for _ in "ab"
        }
        names = tuple(name for name in sorted(names) if name.strip("_"))
        scope = Scope(states=names, equilibria=("P",), bare_states=True)
        for name in names:
            assert parse_expression(name, scope) == Name(name)
            text = f"{name} > 0 and {name} < P.{name}"
            assert to_text(parse_statement(text, scope)) == text
