import pytest

from dynaudit.audit.deciding import decide
from dynaudit.audit.reading import read_audit_text

HOPF = "x' = ({m}) x - y - x (x^2 + y^2); y' = x + ({m}) y - y (x^2 + y^2)"
SIR = "x' = -x y; y' = x y - y/2"
LORENZ = "x' = 10 (y - x); y' = x (28 - z) - y; z' = x y - 8 z/3"
OPEN = "undecided"


def verdict(equations, initial, claim):
    states = "xyz"[: len(initial)]
    audit = read_audit_text(
        f"""format = 1
        title = "t"
        [models.m]
        equations = '''{equations.replace("; ", chr(10))}'''
        [models.m.equilibria]
        O = {{ {", ".join(f'{state} = "0"' for state in states)} }}
        One = {{ {", ".join(f'{state} = "1"' for state in states)} }}
        P = "{" and ".join(f"{state} > 0" for state in states)}"
        Edge = "x > 0 and {states[-1]} = 0"
        [[claims]]
        id = "c"
        initial = {{ {", ".join(f"{state} = {value}" for state, value in zip(states, initial, strict=True))} }}
        claim = "{claim}"
        """,
        "t.toml",
    )
    return {"supported": True, "contradicted": False, OPEN: OPEN}[decide(audit, audit.claims[0], 30).verdict]


@pytest.mark.parametrize(
    ("equations", "initial", "claim", "expected"),
    [
        ("x' = x (1 - x)", [1e-30], "converges(One)", True),
        ("x' = x (1 - x)", [1e-30], "converges(O)", False),
        ("x' = x (1 - x)", [0], "converges(O)", True),
        ("x' = 1.00001 - x", [0], "converges(One)", False),
        ("x' = x (1e-9 - x)", [1], "converges(P)", True),
        ("x' = -x^3", [1], "converges(O)", True),
        ("x' = -x^2", [1], "converges(P)", False),
        ("x' = 1e-14 + x^2", [-1], "converges(O)", False),  # it lingers for t = 1e7, and goes on
        ("x' = 1", [0], "converges(P)", False),
        ("x' = 1000 (y - x); y' = 1e-9 (1 - y)", [3, 2], "converges(One)", True),
        ("x' = x; y' = -y", [0, 1], "converges(O)", True),
        ("x' = x (1 - x); y' = 1e-3 y (1 - y)", [0.5, 1e-25], "converges(Edge)", False),
        ("x' = y - x^3; y' = x - y^3", [0.5, -0.5], "converges(One)", OPEN),  # on a saddle's stable manifold
        (SIR, [0.99, 0.01], "converges(Edge) and not converges(P)", True),
        (HOPF.format(m=0.5), [0.1, 0], "converges(O)", False),
        (HOPF.format(m=-0.1), [1, 0], "converges(O)", True),
        (HOPF.format(m=0), [1, 0], "converges(O)", OPEN),
        ("x' = x (1 - y); y' = y (x - 1)", [2, 1], "converges(P)", False),
        ("x' = x (1 - x) (x - 1/4)", [0.5], "count(P, converges(P)) = 1", True),
        ("x' = -x (x + y)/(x + 2 y); y' = -y", [1, 1], "converges(O)", True),
    ],
)
def test_converges(equations, initial, claim, expected):
    assert verdict(equations, initial, claim) == expected


@pytest.mark.parametrize(
    ("equations", "initial", "claim", "expected"),
    [
        ("x' = x (1 - x) - 0.26", [1], "reaches(x = 0)", True),
        ("x' = x (1 - x) - 0.24", [1], "reaches(x = 0)", False),
        ("x' = x (1 - x) - 0.25000001", [1], "reaches(x = 0)", True),
        ("x' = -x", [1], "reaches(x = 0)", False),
        ("x' = -x", [1], "reaches(x < 1e-20)", True),
        ("x' = -x", [1], "reaches(x = 1)", True),
        ("x' = -x", [1], "reaches(x > 1)", False),
        ("x' = 1 - x", [0], "reaches(x >= 1)", False),
        ("x' = -sqrt(x)", [1], "reaches(x = 0)", True),
        ("x' = -1/x", [1], "reaches(x = 0)", True),
        ("x' = 1", [0], "reaches(5 < x < 5.001)", True),
        ("x' = x^2", [1], "reaches(x = 0)", False),
        ("x' = 1", [0], "reaches(1/(x - 1) = 0)", OPEN),
        (SIR, [0.99, 0.01], "reaches(y = 0)", False),
        (SIR, [0.99, 0.01], "reaches(y > 0.15) and not reaches(y > 0.16)", True),  # the peak is 0.1585
        ("x' = y; y' = -x", [0, 1], "reaches(x = 1)", OPEN),
        ("x' = y; y' = -x", [0, 1], "reaches(x > 1.01)", False),
        ("x' = y; y' = -x", [0, 1], "reaches(x = 0.5 and y < 0)", True),
    ],
)
def test_reaches(equations, initial, claim, expected):
    assert verdict(equations, initial, claim) == expected
