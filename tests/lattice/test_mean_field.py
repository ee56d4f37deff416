from fractions import Fraction

import numpy as np
import pytest
import sympy

from dynaudit.lattice.ensembles import Runner
from dynaudit.lattice.mean_field import derive_model
from dynaudit.lattice.prediction import predict_derived, predict_model
from dynaudit.lattice.runs import Experiment
from dynaudit.lattice.setups import prepare
from dynaudit.symbolic.errors import InputError
from dynaudit.symbolic.logic import TRUE
from dynaudit.symbolic.lowering import symbol

CONTACT = 'states = "e a"\nparameters = "k"\nrules = """\na -> e : 1\ne + a -> a + a : k\n"""\n'
RESERVE = '''states = "e x"
parameters = "r m h alpha"
zones = { sea = "alpha", park = "1 - alpha" }
rules = """
e + x -> x + x : r
x + e -> e + x : m
"""
quotas = "x -> e in sea : h"
'''
TIMES = tuple(np.linspace(0, 4, 5).tolist())


def equations(lattice, approximation=None):
    model = derive_model("it", lattice, approximation)
    return dict(zip(model.states, model.vector_field().components, strict=True))


def same(found, expected):
    return found.keys() == expected.keys() and all(sympy.cancel(found[name] - expected[name]) == 0 for name in found)


def test_a_pair_of_like_states_fires_in_both_orders(lattice_of):
    a = symbol("a")
    assert same(equations(lattice_of('states = "e a"\nrules = "e + e -> a + a : 3"')), {"a": 6 * (1 - a) ** 2})


def test_a_quota_is_a_constant_term_of_the_whole_and_of_its_zone(lattice_of):
    x, sea, park, r, m, h, alpha = map(symbol, ["x", "x_sea", "x_park", "r", "m", "h", "alpha"])
    assert same(equations(lattice_of(RESERVE)), {"x": r * x * (1 - x) - h})
    room, other_room = alpha - sea, 1 - alpha - park
    inflow = m * (room * park - sea * other_room)
    by_zone = {"x_sea": r * (sea + park) * room - h + inflow, "x_park": r * (sea + park) * other_room - inflow}
    assert same(equations(lattice_of(RESERVE), "by-zone"), by_zone)


def test_a_confined_rule_has_no_equations_for_the_totals(lattice_of):
    lattice = lattice_of(RESERVE.replace("x + x : r", "x + x in park : r"))
    assert list(equations(lattice)) == ["x_sea", "x_park"]
    with pytest.raises(InputError, match="confined to a zone"):
        equations(lattice, "mean-field")


def test_a_denominator_in_a_rate_is_not_cancelled(lattice_of):
    lattice = lattice_of(CONTACT.replace(": k", ": (k^2 - 1)/(k - 1)"))
    assert derive_model("it", lattice).vector_field().defined != TRUE


@pytest.mark.parametrize(("shape", "neighbours"), [("dimension = 1", 2), ("", 4), ('neighbourhood = "moore"', 8)])
def test_pair_approximation_of_the_contact_process_has_its_known_threshold(lattice_of, shape, neighbours):
    a, pairs, k = map(symbol, ["a", "a_a", "k"])
    found = equations(lattice_of(CONTACT + shape), "pair")
    density = sympy.solve(sympy.cancel(found["a_a"].subs(pairs, *sympy.solve(found["a"], pairs)) / a), a)
    assert sympy.solve(density[0], k) == [sympy.Rational(neighbours, neighbours - 1)]


def test_pair_approximation_is_exact_for_dimers_on_a_line(lattice_of):
    lattice = lattice_of('states = "e a"\ndimension = 1\nrules = "e + e -> a + a : 1"')
    setup, exact = prepare(lattice, {}, 100, {}), 1 - np.exp(-2 * (1 - np.exp(-np.array(TIMES))))
    assert predict_derived(lattice, "pair", {}, setup, TIMES)["a"] == pytest.approx(exact, abs=1e-7)
    model = derive_model("pairs", lattice, "pair")
    assert predict_model(model, lattice, {}, setup, TIMES)["a"] == pytest.approx(exact, abs=1e-7)


@pytest.mark.parametrize("limit", ["", ", at most 1.5"])
def test_equations_by_zone_follow_a_well_mixed_lattice_past_the_end_of_a_quota(lattice_of, limit):
    text = RESERVE.replace("x + x : r", "x + x in park : r").replace("sea : h", f"sea : h{limit}")
    lattice = lattice_of(f'{text}neighbourhood = "well-mixed"')
    values = {"r": Fraction(1), "m": Fraction(1, 5), "h": Fraction(1, 8), "alpha": Fraction(3, 10)}
    setup = prepare(lattice, values, 200, {"x": Fraction(1, 2)})
    found = Runner().ensemble(Experiment(setup, TIMES, 0), 12).mean(axis=0) / setup.sites
    predicted = predict_derived(lattice, None, values, setup, TIMES)
    assert predicted["x_sea"][-1] < 0.03
    assert found[:, 1] == pytest.approx(predicted["x_sea"], abs=0.003)
    assert found[:, 3] == pytest.approx(predicted["x_park"], abs=0.003)


def test_pairs_by_zone_are_near_a_lattice_with_wide_zones(lattice_of):
    lattice = lattice_of(RESERVE.replace("x + x : r", "x + x in park : r"))
    values = {"r": Fraction(1, 2), "m": Fraction(1, 5), "h": Fraction(1, 50), "alpha": Fraction(1, 2)}
    setup = prepare(lattice, values, 300, {"x": Fraction(3, 10)})
    found = Runner().ensemble(Experiment(setup, TIMES, 0), 6).mean(axis=0) / setup.sites
    predicted = predict_derived(lattice, "pair", values, setup, TIMES)
    assert pytest.approx(np.array([predicted["x_sea"], predicted["x_park"]]), abs=0.003) == found[:, [1, 3]].T
