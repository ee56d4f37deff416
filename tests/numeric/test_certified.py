import json
from fractions import Fraction

import mpmath
import pytest
import sympy
from sympy import Abs, E, Rational, exp, log, sin, sqrt, tanh

from dynaudit.numeric.balls import to_mpf
from dynaudit.numeric.certified import certified_point
from dynaudit.numeric.exclusion import excluded
from dynaudit.numeric.replay import check_enclosure
from dynaudit.numeric.survey import survey
from dynaudit.symbolic.functions import RealPower, Unspecified
from dynaudit.symbolic.logic import (
    NONNEGATIVE,
    NONZERO,
    POSITIVE,
    TRUE,
    ZERO,
    AtLeast,
    Deferred,
    Sign,
    Unknown,
    every,
)

x, y, z, a, b = sympy.symbols("x y z a b", real=True)
TINY = Rational(1, 10**30)


def zero(*values):
    return every(Sign(value, ZERO) for value in values)


def positive(*values):
    return every(Sign(value, POSITIVE) for value in values)


def test_the_omega_constant_to_forty_digits():
    found = certified_point(zero(x * exp(x) - 1))
    with mpmath.workdps(60):
        assert abs(to_mpf(found.values[x]) - mpmath.lambertw(1)) < 1e-40
    assert found.evaluate(log(x) + x).contains(0)


def test_scales_eighteen_orders_apart():
    found = certified_point(positive(x, y) & zero(x * y - exp(-y * 10**9), x / (10**9 + x) - Rational(1, 2)))
    assert found.values[x] == 10**9
    assert float(found.values[y]) == pytest.approx(0.5671432904097838e-9)


def test_a_boundary_equilibrium_is_exact():
    found = certified_point(zero(x * (2 - exp(x) - y), y * (x - 5)) & positive(x) & Sign(y, NONNEGATIVE))
    assert found.values[y] == Fraction(0)


def test_parameters_are_simple_and_preferences_are_met():
    formula = positive(a, x) & zero(a * exp(-x) - 1)
    assert certified_point(formula, parameters=[a]).values[a] == 2
    assert certified_point(formula, parameters=[a], prefer=positive(x - 3)).values[x] > 3
    assert certified_point(formula, prefer=positive(-x)) is not None


def test_a_conserved_total_leaves_a_dependent_equation():
    assert certified_point(positive(x, y) & zero(exp(x) - 3 * y, 3 * y - exp(x) + z, z))


def test_three_distinct_members_at_some_parameter():
    three = AtLeast(3, (x,), zero(tanh(a * x) - x - b))
    found = certified_point(three & positive(b), parameters=[a, b])
    assert len({round(float(member[x]), 6) for member in found.members[three]}) == 3


@pytest.mark.parametrize(
    "formula",
    [
        zero(x * exp(x) - 1) & positive(x * exp(x) - 1),
        zero(x * exp(x) - 1) & Sign(log(x) + x, NONZERO),  # 0, which no ball can tell
        zero(x * exp(x) - 1, x * exp(x) - 1 - TINY**3),
        zero(tanh(x) - 1),
        zero(y - tanh(x), 1 - y),
        zero(Abs(x - E) + TINY**3),
        zero(sqrt(x) + 1),
        zero(x + 1) & positive(sin(log(x)) + 2),
        zero(x - 1) & Unknown("open", (), lambda: True),
        zero(x - 1) & ~Unknown("open", (), lambda: False),
        AtLeast(2, (x,), zero(x * exp(x) - 1)),
        AtLeast(1, (x,), positive(x) & zero(log(x) - x * TINY) & positive(x - 2), negated=True),
        zero(Unspecified(sympy.Symbol("f"), 0, x)),
    ],
)
def test_nothing_false_or_unproved_is_certified(formula):
    assert certified_point(formula) is None


def test_replay_rejects_what_was_tampered_with():
    formula = positive(a) & zero(x * exp(x) - a) & AtLeast(1, (y,), zero(y**2 + a), negated=True)
    data = json.loads(json.dumps(certified_point(formula, parameters=[a]).to_json()))
    assert check_enclosure(formula, data)
    middle, radius = data["balls"]["x"]
    for change in (
        {"exact": {"a": "7/3"}},
        {"exact": {}},
        {"balls": {"x": [middle[:30], radius]}},
        {"balls": {"x": [middle, "0"]}},
        {"balls": {"x": ["nan", "inf"]}},
        {"balls": {}, "exact": data["exact"] | {"x": middle}},
        {"balls": 3},
    ):
        assert not check_enclosure(formula, data | change)
    assert not check_enclosure(formula & positive(x - 5), data)
    assert not check_enclosure(formula & AtLeast(2, (y,), zero(y**2 - a), negated=True), data)


@pytest.mark.parametrize(
    ("body", "count"),
    [
        (zero(x - tanh(2 * x)), 3),
        (zero(x - tanh(2 * x)) & positive(x), 1),
        (zero(exp(x) - x**10), 3),
        (zero(log(x) - x * TINY) & positive(x), 2),
        (zero(x * log(x) + TINY) & positive(x), 2),
        (zero(x * exp(-x) - Rational(3678, 10000)), 2),  # the peak is 0.36788
        (zero(x * exp(-x) - Rational(3679, 10000)), 0),
        (zero(sin(x) - x / 8), 7),
        (zero(2 * x / (1 + x ** Rational(193, 20)) - x) & Sign(x, NONNEGATIVE), 2),
        (zero(RealPower(x, sympy.pi) - 3 * x + 1) & positive(x), 2),
        (zero(Abs(x - 1) - exp(-x) / 2), 3),
        (zero(x - tanh(3 * x - y), y - tanh(x / 2 + y / 3)), 3),
        (zero(exp(-y / x) - y / x, x + y - 1) & positive(x, y), 1),
        (zero(x * (1 - x) - y * (1 - exp(-x)), y * (1 - exp(-x) - Rational(1, 4))), 3),
    ],
)
def test_exact_counts(body, count):
    variables = tuple(
        sorted(set().union(*(part.value.free_symbols for part in getattr(body, "parts", [body]))), key=str)
    )
    assert excluded(AtLeast(count + 1, variables, body), 4)
    assert not excluded(AtLeast(count, variables, body))
    assert certified_point(AtLeast(count, variables, body), effort=2)


@pytest.mark.parametrize(
    "formula",
    [
        zero(x - tanh(x)),  # a triple root
        zero(exp(x) - 1 - x),
        zero(log(x) - 10**4) & positive(x),  # beyond the floats
        zero(log(x) + 10**4) & positive(x),
        zero(exp(x * TINY) - x**40) & positive(x - 2),
        zero(sin(x)) & positive(x - 10**6),
        zero(a * x - b, a) & positive(x),  # only where the coefficient vanishes
        zero(x**2 - 2) & Sign(x**4 - 4, NONNEGATIVE),
        Unknown("open") & positive(x),
        AtLeast(5, (x, y), zero(exp(x) - 2)),  # y is free
        AtLeast(1, (x,), zero(exp(x) - a), negated=True),
    ],
)
def test_what_has_a_solution_is_not_excluded(formula):
    assert not excluded(formula)


def test_exclusion_for_all_parameters():
    ricker = positive(a, b, x) & zero(a * x * exp(-x) - b * x)
    assert excluded(ricker & Sign(a * (1 - x) * exp(-x) - b, NONNEGATIVE))


def test_a_survey_counts_both_sides():
    found = survey(zero(x - tanh(2 * x)), positive(x + Rational(1, 2)))
    assert (found.agree, found.disagree, found.unclear, found.rigorous) == (2, 1, 0, True)
    assert float(found.disagreeing[x]) == pytest.approx(-0.957504024)
    assert "3 instances" in found.searched


def test_an_identity_agrees_and_a_near_zero_is_unclear():
    given = positive(a) & zero(x * exp(x) - a)
    identity = survey(given, zero(log(x) + x - log(a)), parameters=[a])
    assert identity.agree >= 20
    assert (identity.disagree, identity.unclear, identity.rigorous) == (0, 0, False)
    strict = survey(given, positive(log(x) + x - log(a)), parameters=[a])
    assert (strict.agree, strict.disagree) == (0, 0)


def test_a_survey_is_steered_into_a_narrow_window():
    assert survey(positive(a), positive((exp(a) - 20) ** 2 - Rational(1, 10**6)), parameters=[a]).disagree


@pytest.mark.parametrize(
    "body",
    [zero(y - tanh(x), 1 - y), zero(tanh(x) - 1), positive(x, y) & zero(1 + y - x * (1 - y), x * (1 - y) - 2 * y)],
)
def test_an_asymptote_is_no_root(body):
    assert not survey(TRUE, AtLeast(1, (x, y), body)).agree


def test_a_root_beyond_the_floats_does_not_contradict():
    exists = AtLeast(1, (x,), positive(x) & zero(a - 1 - RealPower(x, b)))
    found = survey(positive(a - 2, b), exists, parameters=[a, b])
    assert found.agree
    assert not found.disagree


def test_a_vast_condition_is_declined(monkeypatch):
    formula = Deferred(lambda value: positive(sum(value * k for k in range(100))), (x,))
    assert certified_point(formula)
    monkeypatch.setattr("dynaudit.numeric.conditions._MOST_OPERATIONS", 100)
    assert certified_point(formula) is None
    assert "too large" in survey(formula, TRUE).searched
