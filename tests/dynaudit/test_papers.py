"""The findings on the bundled papers. Each claim that is not listed here is proved."""

from fractions import Fraction

import pytest

from dynaudit.audit.runner.schedule import OMITTED
from dynaudit.audit.verification import verify

EXCEPTIONS = {
    "cheng-zhang": {
        "refuted": "extinction only-feasible remark-3",
        "supported": "figure-1-first figure-1-second figure-1-third",
    },
    "singh-bhatti": {"refuted": "stable-unharvested", "vacuous": "condition-7-for-holling"},
    "rugumisa": {
        "refuted": """case-1-in-full-system case-2-in-conclusions equation-14 equation-19-in-conclusions
            table-2-positive table-2-negative third-coefficient-without-h patch-stability lemma-2-1 figure-2""",
        "supported": "overharvest",
    },
    "bhatt-switching": {"refuted": "equation-10 w-independent-of-c table-1-c1 table-1-c2"},
}

# Computed separately, in floating point, from the printed model.
HOPF_VALUES = {
    "c1": "0.200129 0.196705 0.195390 0.050428 0.051049 0.051271 0.199432 0.196190 0.194959 0.050259 0.051025 0.051316",
    "c2": "0.049968 0.050837 0.051180 0.198302 0.195892 0.195042 0.050142 0.050971 0.051293 0.198970 0.195982 0.194871",
}


def claims(audit):
    return {claim.id: claim for claim in audit.claims}


@pytest.mark.parametrize("name", EXCEPTIONS)
def test_verdicts(papers, name):
    listed = {table: verdict for verdict, tables in EXCEPTIONS[name].items() for table in tables.split()}
    found = {claim.id: claim.verdict for claim in papers[name].claims}
    assert found == {claim_id: listed.get(claim_id.split("/")[0], "proved") for claim_id in found}
    assert listed.keys() <= {claim_id.split("/")[0] for claim_id in found}


@pytest.mark.parametrize("name", EXCEPTIONS)
def test_each_claim_is_paraphrased_and_each_of_the_paper_is_cited(papers, name):
    assert [c.id for c in papers[name].claims if not c.text or (c.origin == "paper" and not c.cite)] == []


def test_only_a_boundary_case_is_marginal(paper_results):
    assert [claim.id for claim in paper_results.claims if claim.marginal] == ["table-2-positive"]


def test_the_missed_interior_equilibrium_can_be_checked_by_hand(papers):
    remark = claims(papers["cheng-zhang"])["remark-3"]
    a, delta, beta, h1, h2 = (Fraction(remark.witness.parameters[name]) for name in ("a", "delta", "beta", "h1", "h2"))
    x, y = (Fraction(remark.witness.members["P"][0][name]) for name in "xy")
    assert min(a, delta, beta, h1, h2, x, y) > 0
    assert x * (1 - x) - x * y / (a + x**2) - h1 * x == 0
    assert delta * y * (1 - beta * y / x) - h2 * y == 0
    assert max(value.denominator for value in (a, delta, beta, h1, h2, x, y)) < 100


@pytest.mark.parametrize(
    ("name", "claim_id", "correction"),
    [
        ("cheng-zhang", "remark-3", "exists(P) <=> delta > h2 and h1 < 1"),
        ("singh-bhatti", "stable-unharvested/1", "unstable(P)"),
        ("rugumisa", "case-1-in-full-system", "stable(R) <=> h < 21/1808"),
        ("rugumisa", "figure-2", "saddle(P)"),
        ("bhatt-switching", "equation-10", "hurwitz(P, 2) = P.y*P.Delta"),
    ],
)
def test_corrections_are_found_unaided(papers, name, claim_id, correction):
    assert claims(papers[name])[claim_id].correction == correction


@pytest.mark.parametrize("parameter", HOPF_VALUES)
def test_each_hopf_value_stands_beside_the_printed_one(papers, parameter):
    rows = [claim for claim in papers["bhatt-switching"].claims if claim.id.startswith(f"table-1-{parameter}/")]
    computed = [next(each for each in row.computed if each.label == parameter) for row in rows]
    assert [float(each.value) for each in computed] == pytest.approx(
        [*map(float, HOPF_VALUES[parameter].split())], abs=1e-6
    )
    assert [each.printed for each in computed] == [row.values["printed"] for row in rows]


def test_nothing_is_left_out_of_the_reports(paper_results):
    holders = [holder for audit in paper_results.audits for holder in (*audit.claims, *audit.models)]
    assert [x.text for holder in holders for x in holder.exhibits if getattr(x, "title", "") == OMITTED] == []
    assert [claim.id for claim in paper_results.claims if "internal error" in claim.reason] == []


@pytest.mark.parametrize("name", ["cheng-zhang", "singh-bhatti"])
def test_saved_results_replay(paper_results, papers, name):
    checks = verify(paper_results.model_copy(update={"audits": [papers[name]]}))
    assert len(checks) == len(papers[name].claims)
    assert [check for check in checks if check.status == "rejected"] == []
