import pytest

from dynaudit.audit.analysis import corrections
from dynaudit.audit.deciding import decide
from dynaudit.audit.reading import read_audit_text
from dynaudit.symbolic.raising import number
from dynaudit.symbolic.syntax import Compare, Name

MODELS = """
format = 1
title = "Textbook models"

[models.brusselator]
equations = '''
x' = a - (b + 1) x + x^2 y
y' = b x - x^2 y
'''
parameters = "a b"
equilibria = { P = "x > 0 and y > 0", E = { x = "a", y = "a/b" } }

[models.prey]
equations = '''
x' = x (r - k x - y)
y' = y (x - m)
'''
parameters = "r k m"
equilibria = { P = "x > 0 and y > 0", E = { x = "r/k", y = "0" } }

[models.quota]
equations = "x' = x (1 - x) - h"
parameters = "h"
equilibria = { P = "x > 0" }

[models.lorenz]
equations = '''
x' = s (y - x)
y' = x (r - z) - y
z' = x y - b z
'''
parameters = "s r b"
equilibria = { P = "x != 0" }
"""


def correction(model, claim, more=""):
    audit = read_audit_text(f'{MODELS}\n[[claims]]\nid = "c"\nmodel = "{model}"\nclaim = "{claim}"\n{more}', "test")
    result = decide(audit, audit.claims[0], 60)
    assert result.verdict == "refuted"
    return corrections.correct(audit, audit.claims[0], result, 60)


@pytest.mark.parametrize(
    ("model", "claim", "more", "expected"),
    [
        ("brusselator", "stable(P) <=> b < 1 + a", "", "stable(P) <=> b < a^2 + 1"),
        ("brusselator", "stable(P)", 'given = "b < 2"', "stable(P) <=> b < a^2 + 1"),
        ("brusselator", "stable(P)", "values = { a = 1, b = 3 }", "unstable(P)"),
        ("brusselator", "P.x = a and P.y = a/b", "", "P.y = b/a"),
        ("brusselator", "equilibrium(E)", "", "E.x = a and E.y = b/a"),
        ("brusselator", "diff(P.y, b) < 0", "", "diff(P.y, b) > 0"),
        ("brusselator", "jacobian(P) = [[b, a], [b, a]]", "", "jacobian(P) = [[b - 1, a^2], [-b, -a^2]]"),
        ("brusselator", "b ~ 3.10", 'given = "hopf(P, b)"\nvalues = { a = 1.5 }', "hopf(P, b) => b ~ 3.25"),
        ("prey", "r - P.x - P.y = 0", "", "r - k*P.x - P.y = 0"),
        ("prey", "not exists(P)", "", "exists(P) <=> r > k*m"),
        ("prey", "eigenvalues(E) = [-r, m]", "", "eigenvalues(E) = [-r, (r - k*m)/k]"),
        ("prey", "unstable(P)", 'quantifier = "some"', "stable(P)"),
        ("quota", "exists(P) <=> h < 1/4", "", "exists(P) <=> h <= 1/4"),
        ("quota", "count(P) <= 1", "", "count(P) <= 2"),
        ("quota", "count(P) = 1", "values = { h = 0.1 }", "count(P) = 2"),
        (
            "lorenz",
            "hurwitz(P, 2) = b ((s + b + 1) (s + r) + 2 s (r - 1))",
            "",
            "hurwitz(P, 2) = b*((s + b + 1)*(s + r) - 2*s*(r - 1))",
        ),
        ("lorenz", "stable(P)", 'values = { s = 10, b = "8/3" }', "stable(P) <=> r < 470/19"),
    ],
)
def test_the_right_statement_is_found(model, claim, more, expected):
    assert correction(model, claim, more) == expected


def test_a_wrong_guess_is_never_shown(monkeypatch):
    monkeypatch.setattr(corrections, "conditions", lambda audit, claim: iter([Compare("<", Name("b"), number(1))]))
    assert correction("brusselator", "stable(P)") == ""
