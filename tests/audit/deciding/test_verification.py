import copy

import pytest

from dynaudit.audit.deciding import decide
from dynaudit.audit.problems import Encoding
from dynaudit.audit.questions import question_of
from dynaudit.audit.reading import read_audit_text
from dynaudit.audit.results import AuditResult, Results
from dynaudit.audit.verification import verify
from dynaudit.symbolic.prover import smt

TEXT = """
format = 1
title = "t"
[models.m]
equations = "x' = a - b x - x^3"
parameters = "a b"
equilibria = { P = "x > 0" }
[models.n]
equations = "x' = exp(-x) - x"
equilibria = { P = "x > 0" }
[[claims]]
id = "proof"
model = "m"
claim = "count(P) = 1 and P.x < a/b"
[[claims]]
id = "witness"
model = "m"
claim = "P.x > 1"
[[claims]]
id = "irrational"
model = "m"
values = { a = 1, b = 1 }
claim = "P.x ~ 0.70"
[[claims]]
id = "enclosure"
model = "n"
claim = "P.x ~ 0.570"
[[claims]]
id = "empty"
model = "m"
given = "unstable(P)"
claim = "a = 1"
"""


@pytest.fixture(scope="module")
def saved():
    audit = read_audit_text(TEXT, "t.toml")
    claims = [decide(audit, claim, 120) for claim in audit.claims]
    return Results(audits=[AuditResult(title="t", claims=claims, input=TEXT, file="t.toml")]).model_dump(mode="json")


def statuses(data):
    return {each.id: each.status for each in verify(Results.model_validate(data))}


def test_untouched_results_are_replayed(saved):
    verdicts = [claim["verdict"] for claim in saved["audits"][0]["claims"]]
    assert verdicts == ["proved", "refuted", "refuted", "refuted", "vacuous"]
    assert set(statuses(saved).values()) == {"replayed"}


@pytest.mark.parametrize(
    ("name", "path", "value"),
    [
        ("proof", ["verdict"], "refuted"),
        ("proof", ["claim"], "count(P) = 2"),
        ("proof", ["certificate"], None),
        ("proof", ["certificate", "proofs", 0, "moves"], {}),
        ("proof", ["certificate", "proofs", 0, "moves"], {"z3": "(assert false)"}),
        ("witness", ["verdict"], "proved"),
        ("witness", ["verdict"], "supported"),
        ("witness", ["witness", "parameters", "a"], "77"),
        ("witness", ["certificate", "solution", "exact", "values", "a"], ["77"]),
        ("irrational", ["certificate", "solution", "exact", "field"], [["-1", "0", "1"], 1]),
        ("irrational", ["computed", 0, "value"], "0.7"),
        ("enclosure", ["witness", "equilibria", "P", "x"], "0.5"),
        ("enclosure", ["certificate", "solution", "enclosure", "balls", "P.x"], ["0.5", "1e-30"]),
        ("empty", ["verdict"], "proved"),
    ],
)
def test_tampering_is_rejected(saved, name, path, value):
    data = copy.deepcopy(saved)
    place = next(claim for claim in data["audits"][0]["claims"] if claim["id"] == name)
    for key in path[:-1]:
        place = place[key]
    place[path[-1]] = value
    assert [key for key, status in statuses(data).items() if status == "rejected"] == [name]


def test_a_proof_does_not_carry_over_to_another_model(saved):
    data = copy.deepcopy(saved)
    data["audits"][0]["input"] = TEXT.replace("- x^3", "+ x^3")
    assert statuses(data)["proof"] == "rejected"


def test_z3_can_be_asked_again(saved):
    audit = read_audit_text(TEXT, "t.toml")
    question = question_of(audit, audit.claims[1])
    forged = {
        "lemmas": False,
        "moves": {"z3": smt.query(Encoding(question, question.parts[0].counterexample).goal(False).formula)},
    }
    data = copy.deepcopy(saved)
    claim = data["audits"][0]["claims"][1]
    claim.update(verdict="proved", instance=claim["witness"], certificate=claim["certificate"] | {"proofs": [forged]})
    assert statuses(data)["witness"] == "solver"
    assert verify(Results.model_validate(data), ask_z3=True)[1].status == "rejected"
