from dataclasses import replace
from fractions import Fraction

import pytest

from dynaudit.symbolic.errors import InputError, Location
from dynaudit.symbolic.lowering import Definition
from dynaudit.symbolic.notation import Scope, find_name, parse_expression, parse_names, to_text
from dynaudit.symbolic.notation.printer import number_text
from dynaudit.symbolic.syntax import Constant, Name, Number

SCOPE = Scope(
    states=("x", "y", "x1", "E"),
    parameters=parse_names(r"a b c m n p β γ δ μ ε φ h₁ k_{-1} V_\max \bar{x} x^* R_0 lambda"),
    definitions={"g": Definition(("u", "v"), Name("u"))},
    functions=("f",),
    bare_states=True,
)


def read(text, scope=SCOPE):
    return to_text(parse_expression(text, scope))


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("-m^2 x", "-m^2*x"),
        ("a^b**c", "a^(b^c)"),
        ("2^-1", "2^(-1)"),
        ("a^-b^c x", "a^(-b^c)*x"),
        ("x^(1/2)", "x^(1/2)"),
        ("x^1/2", "x^1/2"),
        ("x^2y", "x^2*y"),
        ("a/b/c", "a/b/c"),
        ("a/b*c x", "a/b*c*x"),
        ("a b/c", "a*b/c"),
        ("a - b - c", "a - b - c"),
        ("a - (b - c)", "a - (b - c)"),
        ("x(1 - x)", "x*(1 - x)"),
        ("f(1 - x)", "f(1 - x)"),
        ("xf''(y)g(x, 2)^2", "x*f''(y)*g(x, 2)^2"),
        ("exp(-x) y", "exp(-x)*y"),
        ("ye^{-x}", "y*exp(-x)"),
        ("2e - 1", "2*e - 1"),
        ("2e-1x", "0.2*x"),
        ("2 pi x", "2*pi*x"),
        ("mxy^2", "m*x*y^2"),
        ("betaxy", "beta*x*y"),
        ("h_1x1", "h1*x1"),
        ("x(t) y(t)^2 x^2(t) y^n(t) y^{n+1}(t)", "x*y^2*x^2*y^n*y^(n + 1)"),
        ("a.*x./y.^2", "a*x/y^2"),
        ("x [1 - {x + y}]", "x*(1 - (x + y))"),
        ("a + b, # comment", "a + b"),
        ("ln x + sin^2(x) + sin x cos y", "ln(x) + sin(x)^2 + sin(x)*cos(y)"),
        ("log10(x)", "log(x)/log(10)"),
        ("a|x - |y||b", "a*abs(x - abs(y))*b"),
        # From a PDF or a word processor
        ("δy(1 − βy/x) – h₁·y — µ×ϵ⋅ϕ", "delta*y*(1 - beta*y/x) - h1*y - mu*epsilon*phi"),
        ("𝛽𝑥𝑦 + ßx + аx", "beta*x*y + beta*x + a*x"),
        ("x² + x⁻¹ + xⁿ⁺¹ + x₁² + x²₁ + e⁻ˣ", "x^2 + x^(-1) + x^(n + 1) + x1^2 + x1^2 + exp(-x)"),
        ("√x + √(x + 1)y + ∛x + ½x", "sqrt(x) + sqrt(x + 1)*y + x^(1/3) + 1/2*x"),
        ("f′(x) + f″(x) + f’(x)", "f'(x) + f''(x) + f'(x)"),
        ("x̄ + 1e−3 + 2.5×10⁻³", "xbar + 0.001 + 2.5*10^(-3)"),
        ("a\u00a0\u2009x\u200b", "a*x"),
        # From LaTeX
        (r"{h_1}{x_1}\left( t \right) x^{h_1}y \frac{{a{x^2}}}{{1 + x}}", "h1*x1*x^h1*y*(a*x^2/(1 + x))"),
        (r"\frac{a}{b} c \dfrac12 \tfrac ab", "a/b*c*(1/2)*(a/b)"),
        (r"{a \over b + c}", "a/(b + c)"),
        (r"\sqrt{x}y + \sqrt x y + \sqrt[3]{x} + \sqrt{x}^3", "sqrt(x)*y + sqrt(x)*y + x^(1/3) + sqrt(x)^3"),
        (r"\left(a\,\!+\;b\right)\Bigl[x\Bigr]\left\{y\right\}\left|x\right|", "(a + b)*x*y*abs(x)"),
        (r"\beta\gamma x_{1}^{2} x^2_1 {{x}_{1}} \varepsilon\varphi", "beta*gamma*x1^2*x1^2*x1*epsilon*phi"),
        (r"\overline{x} + \bar x + x^{\ast} + k_{-1}", "xbar + xbar + xstar + k_minus1"),
        (r"V_{\mathrm{max}} \mathcal{R}_0 \cdot \lambda", "V_max*R_0*lambda"),
        (r"\mathrm{e}^{-x} \exp\left(x\right) \ln\frac{a}{b}", "exp(-x)*exp(x)*ln(a/b)"),
        (r"$f^{\prime}(x) + \log_{10}(x)$", "f'(x) + log(x)/log(10)"),
    ],
)
def test_meaning(text, meaning):
    assert read(text) == meaning


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        ("a/b c", ["a/(b c)", "(a/b) c"]),
        ("1/2 x", ["1/(2 x)", "(1/2) x"]),
        ("a/(b) c", ["a/((b) c)", "(a/(b)) c"]),
        ("a/xy", ["a/(x y)", "(a/x) y"]),
        ("a/b^2(1 + x)", ["a/(b^2 (1 + x))", "(a/b^2) (1 + x)"]),
        ("(1 - x)2", ["(1 - x)^2", "(1 - x) * 2"]),
        ("x 2", ["x^2", "x * 2"]),
        ("e^-ax", ["^(a x)", "^a * x"]),
        ("e^2x", ["e^(2 x)", "e^(2) x"]),
        ("√xy", ["√(x y)", "√(x) y"]),
        ("ln x/a", ["ln(x/a)", "ln(x)/a"]),
        ("2½", ["2 + ½", "2 * ½"]),
        ("x∗ y", ["xstar", "times"]),
        ("x(0)", ["product", "at that time"]),
        ("0·5", ["product", "decimal point"]),
    ],
)
def test_ambiguity_shows_both_readings(text, readings):
    with pytest.raises(InputError, match="ambiguous") as refusal:
        read(text)
    assert all(reading in refusal.value.cause for reading in readings)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x(1 - x", "never closed"),
        ("x)", "closes nothing"),
        ("[x)", "closed by"),
        ("x +", "missing after"),
        ("x * / y", "unexpected `/`"),
        ("gama x", "Did you mean `gamma`"),
        ("y2", r"Did you mean `y\^2`"),
        ("be", "unknown name"),
        ("atan(x)", "not supported"),
        ("Exp(x)", "Did you mean `exp`"),
        ("0,5 x", "decimal comma"),
        ("x(1 - 0,5 x)", "decimal comma"),
        ("0{,}5", "decimal comma"),
        ("1 000", "side by side"),
        ("5%", "percentage"),
        ("x(t - a)", "delays are not supported"),
        ("a(t)", "Explicit time"),
        ("x'", "derivative"),
        ("g(x)", "takes 2 arguments"),
        ("f x", "needs its argument"),
        ("sin^{-1}(x)", "ambiguous"),
        ("x > 0", "is a statement"),
        ("\beta x", "backslash"),
        (r"\mymacro", "LaTeX command"),
        ("a ± b", "two signs"),
        ("__import__('os')", "unknown name"),
        ("", "empty"),
    ],
)
def test_refusal_names_its_cause(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_word_with_two_splits_is_refused():
    scope = Scope(parameters=("a", "b", "c", "ab", "bc"))
    assert read("ab", scope) == "ab"
    with pytest.raises(InputError, match="ambiguous"):
        read("abc", scope)


def test_declared_names_hide_the_constants():
    assert parse_expression("e", SCOPE) == Constant("e")
    scope = Scope(parameters=("e", "pi", "I", "e1"))
    assert read("e^2 π I exp(1)", scope) == "e^2*pi*I*exp(1)"
    assert parse_expression("π", scope) == Name("pi")
    with pytest.raises(InputError, match="ambiguous"):
        read("2e1", scope)


def test_two_spellings_that_are_both_declared_are_two_names():
    scope = replace(SCOPE, parameters=parse_names("h1 h_1 beta β"))
    assert read("h1 - h_1 + beta - β", scope) == "h1 - h_1 + beta - β"
    with pytest.raises(InputError, match="ambiguous"):
        read("h₁", scope)


def test_names_are_found_under_any_spelling():
    assert {find_name(text, ["beta1", "b"]) for text in ("β₁", r"\beta_{1}", "beta_1", "beta1")} == {"beta1"}
    assert find_name("Beta1", ["beta1"]) is None
    with pytest.raises(InputError, match="declared twice"):
        parse_names("a b a")


def test_an_error_has_the_line_within_the_text():
    with pytest.raises(InputError) as refusal:
        parse_expression("a +\n b +\n q", SCOPE, Location("paper.toml", 10))
    assert refusal.value.location == Location("paper.toml", 12)


@pytest.mark.parametrize(
    ("text", "value", "unit"),
    [("0.1", "1/10", "1/10"), ("0.100", "1/10", "1/1000"), ("1.60e+03", "1600", "10"), ("1e-18", "1e-18", "1e-18")],
)
def test_numbers_are_exact_and_keep_their_digits(text, value, unit):
    number = parse_expression(text, SCOPE)
    assert number == Number(Fraction(value), Fraction(unit))
    assert parse_expression(to_text(number), SCOPE) == number


def test_values_print_as_decimals_where_that_is_exact():
    values = ["1/16", "-3/2", "1/3", "1600", "0", "1e-12"]
    assert [number_text(Fraction(value)) for value in values] == ["0.0625", "-1.5", "1/3", "1600", "0", "1e-12"]
