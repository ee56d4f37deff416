"""A fault planted in one calculation is caught by the other, and never becomes a verdict."""

import pytest

from dynaudit.symbolic import spectrum
from dynaudit.symbolic.errors import InternalError
from dynaudit.symbolic.prover import abstraction

MODEL = """
equations = "x' = a - x^2"
parameters = "a"
equilibria = { P = "x > 0" }
"""


def test_a_wrong_criterion_meets_the_eigenvalues(judge, monkeypatch):
    monkeypatch.setattr(spectrum, "stable", spectrum.unstable)
    with pytest.raises(InternalError, match="eigenvalues disagree"):
        judge(MODEL, "stable(P)")


def test_a_wrong_polynomial_meets_the_replay(judge, monkeypatch):
    right = abstraction.ratio_has
    monkeypatch.setattr(abstraction, "ratio_has", lambda value, signs: right(value + 1, signs))
    with pytest.raises(InternalError, match="original equations"):
        judge(MODEL, "P.x^2 = a + 3")
