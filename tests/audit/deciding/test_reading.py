"""The format's rules on what a claim asserts."""

from pathlib import Path

import pytest

from dynaudit.audit import terms
from dynaudit.audit.terms import linearisation
from dynaudit.audit.terms.registry import TERMS
from dynaudit.symbolic import logic

HARVEST = """
equations = "x' = r x (1 - x) - h"
parameters = "r h"
equilibria = { P = "x > 0", Far = "x > 1", Half = { x = "1/2" }, Top = { x = "(1 + sqrt(1 - 4h/r))/2" } }
"""
ROTATION = """
equations = \"\"\"
x' = -a x - w y
y' = w x - a y
\"\"\"
parameters = "a w"
equilibria = { O = { x = "0", y = "0" } }
"""
CLOSED = """
equations = \"\"\"
A' = l B - k A
B' = k A - l B
\"\"\"
parameters = "k l"
equilibria = { P = "A > 0" }
"""


@pytest.mark.parametrize(
    ("claim", "given", "verdict"),
    [
        ("P.x < 1", "", "proved"),
        ("exists(P) and P.x < 1", "", "refuted"),  # existence is claimed where the family is empty
        ("exists(P)", "P.x > 0", "proved"),
        ("4h <= r and P.x > 0", "", "proved"),  # a conjunct on parameters still ranges over members
        ("stable(Far)", "", "vacuous"),
        ("exists(Far) and stable(Far)", "", "refuted"),
        ("not unstable(Half)", "", "refuted"),  # it is seldom an equilibrium
        ("not unstable(Half)", "r = 4h", "proved"),
        ("not exists(Half)", "r > 4h", "proved"),
        ("equilibrium(Top)", "", "proved"),  # where the root is imaginary the point is left out
        ("1/(r - 1) > 0", "r = 1", "vacuous"),
        ("count(P) + count(Far) <= 2", "", "proved"),
        ("2 count(P, stable(P)) = count(P)", "r != 4h", "proved"),
        ("count(P) != 1.5", "", "proved"),
        ("diff(P.x, h) < 0 <=> stable(P)", "", "proved"),
        ("diff(Top.x, h) < 0", "r > 4h", "proved"),
        ("diff(P.x, h) < 0", "r = 4h", "undecided"),  # the branch folds there
    ],
)
def test_verdicts(judge, claim, given, verdict):
    assert judge(HARVEST, claim, **({"given": given} if given else {})).verdict == verdict


def test_some_is_never_vacuous(judge):
    assert judge(HARVEST, "stable(Far)", quantifier="some").verdict == "refuted"


def test_a_derivative_is_taken_before_the_value_goes_in(judge):
    result = judge(HARVEST, "diff(P.x, h) = -2", "values = { r = 1, h = '3/16' }", given="stable(P)")
    assert result.verdict == "proved"
    assert result.instance.equilibria == {"P": {"x": "3/4"}}


@pytest.mark.parametrize(("printed", "verdict"), [("0.76", "proved"), ("0.760", "refuted"), ("0.7499", "proved")])
def test_printed_digits_count_as_written(judge, printed, verdict):
    result = judge(HARVEST, f"Top.x ~ {printed}", "values = { r = 1, h = '3/16' }")
    assert result.verdict == verdict
    assert [(each.value, each.printed) for each in result.computed] == [("3/4", printed)]


@pytest.mark.parametrize(
    ("claim", "given", "marginal"),
    [
        ("exists(P) <=> 4h < r", "", True),
        ("count(P) = 2", "4h <= r", True),
        ("count(P) = 2", "4h = r", False),  # the boundary is all that is claimed
        ("exists(P) <=> 4.000001h < r", "", False),
        ("hyperbolic(P)", "", True),
    ],
)
def test_marginal_results(judge, claim, given, marginal):
    result = judge(HARVEST, claim, **({"given": given} if given else {}))
    assert (result.verdict, result.marginal) == ("refuted", marginal)


def test_a_witness_keeps_off_the_boundary(judge):
    witness = judge(ROTATION, "a > w").witness
    assert witness.parameters["a"] != witness.parameters["w"]


def test_an_irrational_member_has_twenty_digits(judge):
    witness = judge(HARVEST, "unstable(P)", "values = { r = 8, h = 1 }").witness
    assert witness.equilibria["P"]["x"].startswith("0.85355339059327376220")


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        ("eigenvalues(O) = [-a + sqrt(-w^2), -a - sqrt(-w^2)]", "proved"),
        ("eigenvalues(O) = [-a + w, -a - w]", "refuted"),
        ("jacobian(O) = [[-a, w], [-w, -a]]", "refuted"),
        ("focus(O) and trace(O) = -2a and hurwitz(O, 2) = 2a det(O)", "proved"),
    ],
)
def test_lists(judge, claim, verdict):
    assert judge(ROTATION, claim).verdict == verdict


@pytest.mark.parametrize(("printed", "verdict"), [("[0.00, -3.00]", "proved"), ("[-3.00, -3.00]", "refuted")])
def test_printed_eigenvalues(judge, printed, verdict):
    assert judge(CLOSED, f"eigenvalues(P) ~ {printed}", "values = { k = 1, l = 2 }").verdict == verdict


def test_a_failure_through_conservation_says_so(judge):
    result = judge(CLOSED, "stable(P)")
    assert result.verdict == "refuted"
    assert "conserves A + B" in result.reason


def test_the_reading_and_side_conditions_are_spelled_out(judge):
    result = judge(HARVEST, "exists(P) and P.x/(r - h) > 0")
    assert "even where there is no P" in result.reading
    assert result.side_conditions == ["-h + r != 0"]


def test_a_singular_change_proves_nothing(judge):
    assert judge(ROTATION, "equivalent(m, m)", 'change = { x = "0", y = "0" }').verdict == "undecided"
    assert judge(ROTATION, "equivalent(m, m)", 'change = { t = "a t", a = "1", w = "w/a" }').verdict == "proved"


def test_a_wrong_theorem_on_a_thin_set_is_not_marginal(judge):
    for claim in ("fold(P, h) => P.x = 1/3", "fold(P, h) <=> r = 5h"):
        result = judge(HARVEST, claim)
        assert (result.verdict, result.marginal) == ("refuted", False)


def test_a_proof_says_where_a_family_is_taken_for_granted(judge):
    result = judge(HARVEST, "P.x < 1 and (r < 4h => r = 7)")
    assert result.verdict == "proved"
    assert "only where there is an equilibrium P" in result.reason


def test_the_manual_s_new_term_works(judge):
    page = (Path(__file__).parents[3] / "docs" / "architecture.md").read_text(encoding="utf-8")
    terms.signatures()
    try:
        exec(page.split("```python")[1].split("```")[0], vars(linearisation) | vars(logic))
        terms.signatures.cache_clear()
        assert judge(ROTATION, "contracting(O)").verdict == "proved"
    finally:
        del TERMS["contracting"]
        terms.signatures.cache_clear()


def test_counted_members_are_rational_where_they_can_be(judge):
    members = judge(HARVEST, "count(P) = 1", given="5h < r").witness.members["P"]
    assert [("." in member["x"]) for member in members] == [False, False]


def test_a_singular_member_is_passed_over_and_the_count_stands(judge):
    assert judge(CLOSED, "count(P, diff(P.A, k) < 0) = 0").verdict == "proved"
