"""The oracle and the generators check each other, and the hunt catches a judge that is wrong on purpose."""

import random
from fractions import Fraction
from pathlib import Path

import pytest

from .cases import Case, disguised
from .hunt import GENERATORS, Hunt, objections, witness_holds
from .labelled import read_labels
from .oracle.judge import outcomes
from .oracle.system import System, read_statement, read_statements

CORPUS = sorted((Path(__file__).parents[2] / "benchmarks" / "corpus").glob("*.toml"))
QUOTA = {"equations": "x' = x (1 - x) - a", "parameters": "a", "equilibria": {"P": "x > 0"}}


def statement_of(case):
    return read_statement(System(case.model), case.table())


@pytest.mark.parametrize("generator", ["spectra", "hopf", "zero", "takens"])
def test_the_oracle_finds_what_was_planted(generator):
    cases = [case for seed in range(10) for case in GENERATORS[generator](random.Random(seed)) if "m" in case.values]
    judged = [(outcomes(statement_of(case), {"c": Fraction(1)} | case.values), case) for case in cases]
    assert sum(truths is not None for truths, _ in judged) >= 2
    for truths, case in judged:
        assert truths in (None, [case.expected == "proved"]), case.text()


def test_an_exceptional_value_is_held_against_a_proof():
    case = Case(QUOTA | {"equations": "x' = x (2 - x) - a"}, "count(P) != 1")
    found = list(objections(case, {"verdict": "proved", "reason": ""}, System(case.model), random.Random(0)))
    assert found == ["proved, but the oracle disagrees at a = 1"]


@pytest.mark.parametrize(("a", "x", "holds"), [("3/16", "1/4", True), ("3/16", "3/4", False), ("1/5", "1/4", False)])
def test_a_witness_must_be_an_equilibrium_that_fails_the_claim(a, x, holds):
    witness = {"parameters": {"a": a}, "equilibria": {"P": {"x": x}}, "functions": {}}
    assert witness_holds(statement_of(Case(QUOTA, "stable(P)")), witness) is holds


@pytest.mark.parametrize("generator", ["random", "thresholds"])
def test_a_judge_that_proves_everything_is_caught(generator):
    hunt = Hunt(lambda _: {"verdict": "proved", "reason": "", "witness": None})
    for seed in range(2):
        hunt.run(generator, seed)
    assert hunt.wrong


def test_a_disguise_leaves_no_name_behind():
    twin = disguised(Case(QUOTA, "fold(P, a) => P.x = 1/2", values={"a": Fraction(1, 4)}), random.Random(1))
    assert not {"x", "a"} & {*System(twin.model).states, *twin.values}
    assert outcomes(statement_of(twin), twin.values) == [True]


def test_the_corpus_is_labelled_and_a_third_of_it_is_false():
    texts = [path.read_text(encoding="utf-8") for path in CORPUS]
    labels = [label for text in texts for label in read_labels(text)]
    assert len(labels) == len({label.id for label in labels}) == sum(len(read_statements(text)) for text in texts)
    assert 3 * sum(label.verdict == "refuted" for label in labels) >= len(labels) >= 120
