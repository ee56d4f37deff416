"""Classical global theorems are proved, and a sink that misses some positive solution never is."""

import pytest

from dynaudit.audit.deciding import decide
from dynaudit.audit.reading import read_audit_text
from dynaudit.symbolic.attraction import lemmas, search


def model(equations, parameters="", **equilibria):
    """A point is a string of coordinates; a family, a statement."""
    lines = [line.strip() for line in equations.split(";")]
    states = [line.partition("'")[0] for line in lines]
    text = 'equations = """\n' + "\n".join(lines) + f'\n"""\nparameters = "{parameters}"\n'
    for name, place in {"P": " and ".join(f"{state} > 0" for state in states), **equilibria}.items():
        pairs = [f'{x} = "{value}"' for x, value in zip(states, place.split(","), strict=False)]
        text += f"equilibria.{name} = " + (f'"{place}"\n' if ">" in place else f"{{ {', '.join(pairs)} }}\n")
    return text


SEIR = model(
    "S' = L - b S I - m S; E' = b S I - (s + m) E; I' = s E - (g + m) I; R' = g I - m R", "L b m s g", E="L/m,0,0,0"
)
SEIRS = model(
    "S' = L - b S I - m S + w R; E' = b S I - (s + m) E; I' = s E - (g + m) I; R' = g I - (m + w) R",
    "L b m s g w",
    E="L/m,0,0,0",
)
SIRS = model("S' = L - b S I - m S + w R; I' = b S I - (g + m) I; R' = g I - (m + w) R", "L b m g w")
STANDARD = model("S' = L - b S I/(S + I) - m S; I' = b S I/(S + I) - (g + m) I", "L b m g", E="L/m,0")
REDUCED = model("S' = m - b S I - m S + w (1 - S - I); I' = b S I - (g + m) I", "b m g w")
MEDIA = model("S' = L - b exp(-k I) S I - m S; I' = b exp(-k I) S I - (g + m) I; R' = g I - m R", "L b k m g")
COMPETITION = model("x' = x (1 - x - a y); y' = r y (1 - y - b x)", "a b r", X="1,0")
CHAIN = model("x' = x (r - k x - a y); y' = y (b x - c z - d); z' = z (e y - f)", "r k a b c d e f")
ROSENZWEIG = model("x' = x (1 - x/k) - m x y/(1 + x); y' = m x y/(1 + x) - c y", "k m c")
TANNER = model("x' = x (1 - x) - x y/(a + x); y' = y (d - b y/x)", "a b d")
SWITCH = model("x' = y - a x; y' = x^2/(1 + x^2) - b y", "a b", O="0,0")
LYAPUNOV, LINEAR, PLANAR = "LaSalle", "linear Lyapunov", "Bendixson"


@pytest.mark.parametrize(
    ("text", "given", "claim", "method"),
    [
        (SEIR, "", "globally_stable(P)", LYAPUNOV),
        (SEIR, "", "globally_stable(E) <=> r0(E, [E, I]) < 1", LYAPUNOV),
        (SEIR, "r0(E, [E, I]) <= 1", "globally_attracting(E)", LYAPUNOV),
        (SEIRS, "r0(E, [E, I]) <= 1", "globally_attracting(E)", LINEAR),
        (CHAIN, "", "globally_stable(P)", LYAPUNOV),
        (SIRS, "", "globally_stable(P)", LYAPUNOV),
        (STANDARD, "b < g + m", "globally_stable(E)", LINEAR),
        (REDUCED, "", "globally_stable(P)", LYAPUNOV),
        (MEDIA, "", "globally_stable(P)", PLANAR),
        (COMPETITION, "a < 1 and b < 1", "exists(P, globally_stable(P))", LYAPUNOV),
        (COMPETITION, "a < 1 < b", "globally_stable(X)", LYAPUNOV),
        (ROSENZWEIG, "", "globally_stable(P) <=> stable(P)", PLANAR),
        (TANNER, "a >= 1", "globally_stable(P)", LYAPUNOV),
        (SWITCH, "2 a b > 1", "globally_stable(O)", LYAPUNOV),
        (model("x' = r x (1 - x^n)", "r n"), "", "globally_stable(P)", LYAPUNOV),
        (model("x' = r x log(K/x)", "r K"), "", "globally_stable(P)", LYAPUNOV),
    ],
)
def test_theorems(judge, text, given, claim, method):
    result = judge(text, claim, **({"given": given} if given else {}))
    assert result.verdict == "proved"
    assert method in result.method


@pytest.mark.parametrize(
    ("text", "given", "claim", "marginal"),
    [
        (ROSENZWEIG, "k > 0", "globally_stable(P)", False),  # unstable
        (COMPETITION, "b > 1", "globally_stable(X)", False),  # a sink on the other axis
        (SWITCH, "2 a b > 0.999999999", "globally_stable(O)", False),  # a positive equilibrium, in a sliver
        (SWITCH, "2 a b >= 1", "globally_stable(O)", True),
        (SEIR, "r0(E, [E, I]) <= 1", "globally_stable(E)", True),  # a zero eigenvalue
        (SEIR, "r0(E, [E, I]) <= 1.000000001", "globally_attracting(E)", False),
    ],
)
def test_refutations(judge, text, given, claim, marginal):
    result = judge(text, claim, given=given)
    assert (result.verdict, result.marginal) == ("refuted", marginal)


@pytest.mark.parametrize(
    ("equations", "point"),
    [
        ("x' = x (1 - y); y' = y (x - 1)", "1,1"),  # V' = 0 throughout
        ("S' = -S I; I' = S I - 2 I", "1,0"),  # one of a continuum
        ("x' = -x + 2 x^2 y; y' = -y", "0,0"),  # blow-up
        ("x' = 1 - x; y' = 1 - y + 1e-30 y^2 (x - 1)^2", "1,1"),  # a driven state blows up, far away
        ("x' = x (1 - x) - y; y' = -y", "1,0"),  # solutions leave the quadrant
        ("x' = (1 - x)/(x - 2)^2", "1"),  # a pole in the way
        ("x' = x (1 - x) (y - 2)/(y - 2); y' = y (1 - y)", "1,1"),  # a hole in the way
        ("x' = x (1 - x) - 2.4 x y/(x + y); y' = 1.5 y (x/(x + y) - 0.7)", "7/25,3/25"),  # a pole attracts
        ("x' = 25 - x - 4 x y/(1 + x^2); y' = 14.001 x (1 - y/(1 + x^2))", "5,26"),  # a cycle round the sink
        ("x' = x^2 (x - 0.000001) (1 - x); y' = 1 - y", "1,1"),  # an attractor that is not hyperbolic
        ("x' = x (1 - x) - 2 sqrt(x) y; y' = -y", "1,0"),  # extinction in finite time
    ],
)
def test_a_sink_that_misses_some_solution_is_neither_proved_nor_supported(judge, equations, point):
    assert judge(model(equations, E=point), "globally_attracting(E)").verdict in (
        "refuted",
        "contradicted",
        "undecided",
    )


def test_evidence_falls_on_each_side(judge):
    loop = model("x' = 2/(1 + z) - x; y' = x - y; z' = y - z")
    assert judge(loop, "globally_stable(P)").verdict == "supported"
    assert judge(model("x' = -x + 2 x^2 y; y' = -y", E="0,0"), "globally_stable(E)").verdict == "contradicted"


def test_the_witness_holds_the_other_limits(judge):
    witness = judge(COMPETITION, "globally_stable(X)", "values = { a = 2, b = 2, r = 1 }").witness
    assert witness.members["another limit"] == [{"x": "0", "y": "1"}, {"x": "1/3", "y": "1/3"}]


def test_the_function_is_shown(judge):
    (shown,) = judge(model("x' = x (r - k x - a y); y' = y (b x - m)", "r k a b m"), "globally_stable(P)").exhibits
    (function,) = (formula for step in shown.steps for formula in step.formulas if formula.startswith(r"\mathrm{V} ="))
    assert function.count("log") == 2
    assert r"\frac{a " in function


def test_the_argument_is_the_same_in_every_run():
    claim = '[[claims]]\nid = "c"\nclaim = "globally_stable(P)"'
    audit = read_audit_text(f'format = 1\ntitle = "t"\n[models.m]\n{SIRS}\n{claim}', "t.toml")
    results = []
    for _ in range(2):
        search.attraction.cache_clear()
        lemmas.is_impossible.cache_clear()
        results.append(decide(audit, audit.claims[0], 120).model_dump(exclude={"seconds"}))
    assert results[0] == results[1]
