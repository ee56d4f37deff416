"""A paper's own Lyapunov function, Dulac function, invariant region and bounds."""

from fractions import Fraction

import pytest

SIR = '''
equations = """
S' = L - b S I - m S
I' = b S I - (g + m) I
R' = g I - m R
"""
parameters = "L b m g"
define = """
R0 = b L/(m (g + m))
N = S + I + R
v(u) = u - 1 - log(u)
"""
equilibria = { E = { S = "L/m", I = "0", R = "0" }, P = "S > 0 and I > 0 and R > 0" }
'''
ROSENZWEIG = '''
equations = """
x' = x (1 - x/k) - m x y/(1 + x)
y' = m x y/(1 + x) - c y
"""
parameters = "k m c"
'''
CIRCLE = '''
equations = """
x' = -y + x (a - x^2 - y^2)
y' = x + y (a - x^2 - y^2)
"""
parameters = "a"
'''
ORTHANT = "S >= 0 and I >= 0 and R >= 0"


@pytest.mark.parametrize(
    ("model", "claim", "verdict"),
    [
        (SIR, "lyapunov(P, P.S v(S/P.S) + P.I v(I/P.I))", "proved"),
        (SIR, "lyapunov(P, P.S v(S/P.S) + 2 P.I v(I/P.I))", "refuted"),
        (SIR, "lyapunov(E, -(N - L/m)^2)", "refuted"),
        (SIR, "lyapunov(E, 1/I)", "refuted"),
        (SIR, "lyapunov(E, 0 I)", "refuted"),
        (SIR, "lyapunov(E, I, I > 0 and I < 0)", "refuted"),
        (SIR, "R0 <= 1 => lyapunov(E, I, 0 <= S <= L/m and I >= 0)", "proved"),
        (SIR, "R0 <= 1 => lyapunov(E, I)", "refuted"),
        (SIR, "not lyapunov(E, I)", "proved"),
        (SIR, "throughout(S > 0 and I > 0, rate(P.S v(S/P.S) + P.I v(I/P.I)) = -L (S - P.S)^2/(S P.S))", "proved"),
        (SIR, "throughout(S > 0, rate(S + I) = L - m (S + I))", "refuted"),
        (SIR, "throughout(S > 0, S < 1) or throughout(S > 0, S >= 1)", "refuted"),
        (SIR, "rate(S) = 0", "undecided"),
        (SIR, f"invariant({ORTHANT} and N <= L/m)", "proved"),
        (SIR, "invariant(S > 0 and I > 0 and R > 0 and N < L/m)", "proved"),
        (SIR, f"invariant({ORTHANT} and N <= L/(m + g))", "refuted"),
        (SIR, f"invariant({ORTHANT} and S <= L/m and I <= L/m)", "refuted"),
        (SIR, f"L = m => invariant({ORTHANT} and N = 1)", "proved"),
        (SIR, "invariant(S > 0 or I > 0)", "undecided"),
        (CIRCLE, "invariant(x^2 + y^2 <= 1) <=> a <= 1", "proved"),
        (CIRCLE, "invariant((x^2 + y^2 - 4 a)^2 <= 0)", "undecided"),  # the wall's gradient hides the way out
        ('equations = "x\' = -sqrt(x)"', "invariant(x > 0)", "undecided"),  # false: 0 is reached in finite time
        (ROSENZWEIG, "dulac((1 + x)/(x y)) <=> k <= 1", "proved"),
        (ROSENZWEIG, "dulac((1 + x)/(x y), 2 x > k and y > 0)", "proved"),
        (ROSENZWEIG, "dulac(0)", "refuted"),
        (ROSENZWEIG, "throughout(x > 0 and y > 0, divergence((1 + x)/(x y)) = (k - 1 - 2 x)/(k y))", "proved"),
        (SIR, "dulac(1/I)", "undecided"),
        (ROSENZWEIG, "bounded([x, y]) and ultimately(x + y <= k (1 + c)^2/(4 c) and x <= k)", "proved"),
        (ROSENZWEIG, "ultimately(x + y <= k)", "refuted"),
        (SIR, "ultimately(N = L/m)", "proved"),
        (SIR, "ultimately(N < L/m)", "undecided"),
        ('equations = "x\' = x^2"', "bounded([x])", "contradicted"),
        ('equations = "x\' = x/100000"', "bounded([x])", "undecided"),
        ('equations = "x\' = x - 5000 x/(1 + x)"', "bounded([x])", "undecided"),  # escapes from x > 4999
        ('equations = "x\' = 1/(1 + x)"', "bounded([x])", "undecided"),
    ],
)
def test_verdicts(judge, model, claim, verdict):
    assert judge(model, claim).verdict == verdict


def test_the_witness_holds_the_state_at_which_the_function_rises(judge):
    witness = judge(SIR, "lyapunov(E, I)", given="R0 < 1").witness
    value = {name: Fraction(text) for name, text in (witness.parameters | witness.states).items()}
    assert min(value.values()) > 0
    assert value["b"] * value["S"] > value["g"] + value["m"]
