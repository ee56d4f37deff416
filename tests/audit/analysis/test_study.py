import pytest

from dynaudit.audit.analysis.sites import Subject
from dynaudit.audit.analysis.study import CONSERVED, analyse
from dynaudit.audit.reading import model_from_equations
from dynaudit.audit.runner.pool import Pool
from dynaudit.audit.runner.schedule import Schedule, Settings
from dynaudit.audit.verification import verify


@pytest.fixture(scope="module")
def study():
    with Pool(jobs=1) as pool:

        def run(*equations, signed=False):
            subject = Subject(model_from_equations(equations).models["model"], {}, signed)
            return analyse(subject, "Test", Schedule(pool, Settings(60)))

        yield run


def proved(results):
    return {claim.id: claim for claim in results.audits[0].claims if claim.verdict == "proved"}


def test_the_paradox_of_enrichment(study):
    results = study("x' = x (1 - x/K) - x y/(1 + x)", "y' = 2 x y/(1 + x) - y")
    found = proved(results)
    assert len(found) == len(results.audits[0].claims)
    assert found["E0-stable"].claim == "unstable(E0)"
    assert found["E1-stable"].claim == "stable(E1) <=> K < 1"
    assert found["P-exists"].claim.endswith("<=> K > 1")
    assert (found["P-stable"].given, found["P-stable"].claim) == ("K > 1", "stable(P) <=> K < 3")
    assert found["P-hopf"].claim == "hopf(P, K) <=> K = 3"
    assert found["complete"].given == ""
    assert {check.status for check in verify(results)} <= {"replayed", "solver"}


def test_roots_without_a_formula(study):
    found = proved(study("x' = a + b x - x^3", signed=True))
    assert found["P-exists"].claim == "exists(P)"
    assert found["P-count"].claim == "count(P) <= 3"
    assert found["P-stable"].claim == "stable(P) <=> b < 3*P.x^2"


def test_the_list_is_not_called_complete_where_a_continuum_appears(study):
    complete = proved(study("x' = x (1 - x - a y)", "y' = y (1 - y - a x)"))["complete"]
    assert complete.given == "a != 1"
    assert complete.text.endswith("unless a = 1.")


def test_a_model_may_have_no_equilibrium(study):
    assert [claim.claim for claim in proved(study("x' = a + x^2")).values()] == ["not exists(Q)"]


def test_a_conserved_quantity_is_pointed_out(study):
    (note,) = study("S' = g I - b S I", "I' = b S I - g I").audits[0].models[0].exhibits
    assert note.title == CONSERVED and '"S + I"' in note.text
