"""R0 by the next-generation matrix, and the direction of the bifurcation at R0 = 1."""

import numpy as np
import pytest

SEIR = '''
equations = """
S' = Lambda - beta S I - mu S
E' = beta S I - (sigma + mu) E
I' = sigma E - (gamma + mu) I
"""
parameters = "Lambda beta mu sigma gamma"
define = "R0 = beta sigma Lambda/(mu (sigma + mu) (gamma + mu))"
equilibria = { E = { S = "Lambda/mu", E = "0", I = "0" }, F = "E = 0 and I = 0", P = "I > 0" }
'''
TREATMENT = '''
equations = """
S' = Lambda - beta S I - mu S
I' = beta S I - (mu + gamma) I - c I/(1 + b I)
"""
parameters = "Lambda beta mu gamma c b"
equilibria.E = { S = "Lambda/mu", I = "0" }
'''
THREE_GROUPS = '''
equations = """
x' = (1 - x) (a x + y + 2 z) - 3 x
y' = (1 - y) (x + 2 y + z) - 4 y
z' = (1 - z) (3 x + y + z) - 5 z
"""
parameters = "a"
equilibria.O = { x = "0", y = "0", z = "0" }
'''


def model(*equations, parameters="b g p N", **point):
    coordinates = ", ".join(f'{state} = "{value}"' for state, value in point.items())
    lines = "\n".join(equations)
    return f'equations = """\n{lines}\n"""\nparameters = "{parameters}"\nequilibria.E = {{ {coordinates} }}'


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        ("r0(E, [E, I]) = R0 and r0(F, [I, E]) = R0", "proved"),
        ("r0(E, [E, I]) = beta Lambda/(mu (gamma + mu))", "refuted"),
        ("stable(E) <=> r0(E, [E, I]) < 1", "proved"),
        ("r0(E, [E, I], [beta S I, sigma E]) = sqrt(R0)", "proved"),
        ("r0(E, [E, I], [beta S I, sigma E]) = R0", "refuted"),
        ("beta diff(r0(E, [E, I]), beta) = R0", "proved"),
        ("R0 = 1 <=> forward(E, [E, I])", "proved"),
        ("R0 = 1 => backward(E, [E, I])", "refuted"),
    ],
)
def test_seir(judge, claim, verdict):
    assert judge(SEIR, claim).verdict == verdict


@pytest.mark.parametrize(
    ("claim", "fault"),
    [
        ("r0(E, [E, I], [-beta S I, 0]) = 1", "negative entry"),
        ("r0(E, [E, I], [0, 2 sigma E]) = 1", "M-matrix"),
        ("r0(P, [E, I]) = 1", "not zero"),
        ("r0(E, [E, I], [beta S I]) = 1", "each of its 2"),
        ("r0(E, [E, I], [beta S I, -(gamma + mu) I]) = 1", "is singular"),
    ],
)
def test_a_failed_assumption_gives_its_reason_and_no_verdict(judge, claim, fault):
    for statement in (claim, f"not ({claim})"):
        result = judge(SEIR, statement)
        assert result.verdict == "undecided"
        assert fault in result.reason


def test_the_state_without_infection_must_not_be_unstable(judge):
    hunted = model("S' = S (1 - S) - b S I - S P", "I' = b S I - g I", "P' = P (S - p)", S=1, I=0, P=0)
    assert "unstable even without infection" in judge(hunted, "r0(E, [I]) = b/g").reason
    assert judge(hunted, "r0(E, [I]) = b/g", given="p > 1").verdict == "proved"


@pytest.mark.parametrize(
    "rate", ["(1 - p) b S I - g I", "I (b S - g - p b S)", "-(g - b S (1 - p)) I", "b S I - (g + b p S) I"]
)
def test_brackets_do_not_change_the_split(judge, rate):
    text = model("S' = 1 - S - b S I", f"I' = {rate}", S=1, I=0)
    assert judge(text, "r0(E, [I]) = (1 - p) b/g", given="p < 1").verdict == "proved"


@pytest.mark.parametrize(
    ("equation", "values", "number"),
    [
        ("I' = b I (1 - I) - g I", "", "b/g"),
        ("I' = b I (1 - I) - g I", "values = { b = 1, g = 4 }", "1/4"),
        ("I' = b I (1 - I) - g I", "values = { b = 2, g = 2 }", "1"),
        ("I' = 3 I (1 - I) - 2 I", "", "3/2"),
        ("I' = I (1 - I) - g I", "", "1/g"),
        ("I' = (1 - 0.25) b I (1 - I) - I", "", "3 b/4"),
    ],
)
def test_gains_and_losses_do_not_merge_where_every_state_is_infected(judge, equation, values, number):
    assert judge(model(equation, I=0), f"r0(E, [I]) = {number}", values).verdict == "proved"


def test_susceptibles_may_be_what_the_others_leave(judge):
    text = model("I' = b I (N - I - V) - g I", "V' = p (N - V) - V", I=0, V="p N/(1 + p)")
    assert judge(text, "r0(E, [I]) = b N/(g (1 + p))").verdict == "proved"


def test_a_second_route_keeps_the_implied_susceptibles(judge):
    text = model("I' = b I (N - I - R) + p I R - g I", "R' = g I - p I R - R", I=0, R=0)
    assert judge(text, "r0(E, [I]) = b N/g").verdict == "proved"


def test_logistic_growth_of_infected_cells_is_no_new_infection(judge):
    text = model("T' = 1 - T - b T V", "I' = b T V + p I (1 - (T + I)/N) - g I", "V' = I - V", T=1, I=0, V=0)
    assert judge(text, "r0(E, [I, V]) = b/(g - p (1 - 1/N))", given="g > p").verdict == "proved"


def test_separate_cycles_give_the_larger_radius(judge):
    equations = ("w' = b x - w", "x' = w - x", "y' = g z - y", "z' = y - z")
    text = model(*equations, parameters="b g", w=0, x=0, y=0, z=0)
    assert judge(text, "r0(E, [w, x, y, z])^2 = b <=> b >= g").verdict == "proved"


def test_a_radius_with_no_closed_form_is_still_exact(judge):
    radius = max(abs(np.linalg.eigvals(np.array([[1, 1, 2], [1, 2, 1], [3, 1, 1]]) / np.array([3, 4, 5]))))
    for shift, verdict in ((0, "proved"), (1e-6, "refuted")):
        claim = f"r0(O, [x, y, z]) ~ {radius + shift:.8f}"
        assert judge(THREE_GROUPS, claim, "values = { a = 1 }").verdict == verdict
    assert judge(THREE_GROUPS, "stable(O) <=> r0(O, [x, y, z]) < 1").verdict == "proved"
    assert judge(THREE_GROUPS, "diff(r0(O, [x, y, z]), a) = 0").verdict == "undecided"


def test_the_direction_agrees_with_the_endemic_branch(judge):
    # Along the branch beta Lambda/(mu + beta I) = mu + gamma + c/(1 + b I); its slope at I = 0 gives the condition.
    claim = "(backward(E, [I]) <=> c b mu^2 > beta^2 Lambda) and (forward(E, [I]) <=> c b mu^2 < beta^2 Lambda)"
    assert judge(TREATMENT, claim, given="r0(E, [I]) = 1").verdict == "proved"


def test_the_split_is_shown(judge):
    (shown,) = judge(SEIR, "r0(E, [E, I]) = R0 and r0(E, [E, I]) > 0").exhibits
    assert [row[:2] for row in shown.steps[0].table[1:]] == [["$E$", r"$\beta S I$"], ["$I$", "$0$"]]
