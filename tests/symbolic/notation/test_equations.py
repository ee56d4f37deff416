import pytest

from dynaudit.symbolic.errors import InputError, Location
from dynaudit.symbolic.notation import to_text
from dynaudit.symbolic.notation.equations import split_definitions, split_equations
from dynaudit.symbolic.notation.names import name_tokens
from dynaudit.symbolic.notation.systems import build_model


def build(equations, define=""):
    place = Location("paper.toml", 1)
    parameters = [(token, "positive") for token in name_tokens("a b d", place)]
    return build_model("m", split_equations(equations, place), parameters, split_definitions(define, place))


def sides(equations, define=""):
    return {state: to_text(side) for state, side in build(equations, define).equations.items()}


@pytest.mark.parametrize(
    "left",
    [
        *("x_1'", "x_1′(t)", "x'_1", "x_1(t)'", "ẋ_1", "x˙_1", "dx_1/dt", "d x_1 / d t", "dx_1(t)/dt", "d/dt x_1"),
        *("d[x_1]/dt", "(dx_1)/(dt)", "∂x_1/∂τ", "dx_1\ndt", r"\dot{x}_1", r"\dot x_1", r"\dot{x_1}(t)"),
        *(r"{\dot{x}}_{1}", r"x_1^{\prime}", r"\frac{dx_1}{dt}", r"\dfrac{\mathrm{d}x_1(t)}{\mathrm{d}t}"),
        *(r"\frac{{\rm d} x_1}{{\rm d} t}", r"\frac{d}{dt} x_{1}(t)", r"\frac{\partial x_1}{\partial t}"),
        *(
            r"\dv{x_1}{t}",
            r"\frac{{d{x_1}}}{{dt}}",
            r"\frac{{{\rm{d}}{x_1}\left( t \right)}}{{{\rm{d}}t}}",
            r"{{\dot x}_1}",
            r"{\frac{dx_1}{dt}}",
            "{x_1}'",
            r"{dx_1 \over dt}",
            r"\frac{\text{dx}_1}{\text{dt}}",
            r"\displaystyle\frac{d\,x_1}{d\,t}",
        ),
    ],
)
def test_every_way_to_write_a_derivative(left):
    assert sides(f"{left} = -d x_1") == {"x_1": "-d*x_1"}


@pytest.mark.parametrize("left", ["delta'", "ddelta/dt", "d(delta)/dt", "d/dt delta", r"\frac{d\delta}{dt}", "dδ/dt"])
def test_a_state_may_begin_with_d(left):
    assert sides(f"{left} = 1") == {"delta": "1"}


@pytest.mark.parametrize(
    "text",
    [
        "x' = a x - b y; y' = x (1 - y)",
        "x' = a x - b y, y' = x (1 - y).",
        "x' = a x\n  - b y  # prey\n\ny' = x (1\n - y)",
        "x' =\n a x -\n b y\ny'\n = x *\n * (1 - y)",
        "x' = a x - b y,   (2.1a)\ny' = x (1 - y)\t(2)",
        "(1) x' = a x - b y\n(2) y' = x (1 - y)",
        "⎧ x' = a x - b y\n⎩ y' = x (1 - y)",
        "{ x' = a x - b y\ny' = x (1 - y)",
        r"\[ x' = a~x - b y, \qquad y' = x (1 - y) \]",
        "\\begin{align*} x' &= a\nx \\nonumber \\\\ &\\quad - b y, \\label{eq:x_1} \\\\[2mm] % prey\n"
        "y' &= x \\left(1 \\right. \\\\ & \\left. - y\\right) \\tag{2} \\end{align*}",
        r"\left\{\begin{array}{rcl} x' & = & ax - by \\ y' & = & x(1 - y) \end{array}\right.",
        r"$$\left\{\begin{aligned} x' ={}& ax - by \\ y' ={}& x(1 - y) \end{aligned}\right\}$$",
    ],
)
def test_layout_does_not_change_the_system(text):
    assert sides(text) == {"x": "a*x - b*y", "y": "x*(1 - y)"}


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        ("x' = a\nb x", 2, "has no `=`"),
        ("x' = a -\n- x", 2, "one minus or as two"),
        ("x' = a x (2)", 1, "equation's number"),
        ("x' = a (1 - x\ny' = b", 1, "never closed"),
        ("x' = a = b", 1, "more than one"),
        ("x' =", 1, "lacks a side"),
        ("x'' = -x", 1, "second-order"),
        (r"\frac{d^2x}{dt^2} = -x", 1, "second-order"),
        ("a x' = -x", 1, "not the derivative"),
        ("x' = 1\nx(0) = 1", 2, "`initial`"),
        ("x' = 1\nx' = 2", 2, "declared twice"),
        ("a' = 1", 1, "declared twice"),
        ("dx/dt = 1\ndy/ds = 1", 2, "two time variables"),
        ("x' = 1\ny' = sin(t)", 2, "Explicit time"),
    ],
)
def test_refusal_has_line_and_cause(text, line, message):
    with pytest.raises(InputError, match=message) as refusal:
        build(text)
    assert refusal.value.location.line == line


def test_a_definition_in_time_is_no_function():
    model = build("x' = N(t) + k(x)", "N(t) = x(t) + a\nk(t) = a t")
    assert to_text(model.equations["x"]) == "N + k(x)"
    assert {name: to_text(item.body) for name, item in model.definitions.items()} == {"N": "x + a", "k": "a*t"}


def test_an_argument_hides_other_names():
    model = build("x' = k(b) + u", "u = k(x)\nk(u) = u + x")
    assert str(model.vector_field().components[0]) == "b + 3*x"


def test_a_circular_definition_is_spelt_out():
    with pytest.raises(InputError, match="circular definition: `u -> k -> v -> u`"):
        build("x' = u", "u = k(1)\nk(z) = v z\nv = u")
