import math

import numpy as np
import pytest
import sympy

from dynaudit.numeric.integration import Flow
from dynaudit.symbolic.errors import Unsupported
from dynaudit.symbolic.logic import NONZERO, TRUE, Sign
from dynaudit.symbolic.model import VectorField

x, y, z, e = sympy.symbols("x y z e", real=True)


def flow(*rates, defined=TRUE, parameters=()):
    return Flow(VectorField((x, y, z)[: len(rates)], tuple(map(sympy.S, rates)), defined, TRUE), parameters)


@pytest.mark.parametrize("time", [7.0, -7.0])
def test_an_oscillator_is_sampled_evenly(time):
    trajectory = flow(y, -x).integrate([0, 1], time, samples=50)
    assert trajectory.ending == "finished"
    assert trajectory.times == pytest.approx(np.linspace(0, time, 50))
    assert trajectory.states[:, 0] == pytest.approx(np.sin(trajectory.times), abs=1e-7)


def test_a_parameter_named_e_is_not_eulers_number():
    assert flow(e * sympy.E, parameters=[e]).rates([0], [2]) == pytest.approx([2 * math.e])


def test_robertsons_stiff_reactions():
    slow, middle, fast = x / 25, 10**4 * y * z, 3 * 10**7 * y**2
    trajectory = flow(middle - slow, slow - middle - fast, fast).integrate([1, 0, 0], 40)
    assert trajectory.states[-1] == pytest.approx([0.7158271, 9.185535e-6, 0.2841637], rel=1e-6)
    assert len(trajectory.times) < 2000


def test_a_population_recovers_from_a_deep_trough():
    trajectory = flow(x * y, 1).integrate([1, -12], 24)  # x falls to exp(-72)
    assert trajectory.states[-1, 0] == pytest.approx(1, rel=1e-5)


@pytest.mark.parametrize(
    ("rate", "defined", "ending", "reached"),
    [
        (x**2, TRUE, "blow-up", 1),
        (sympy.exp(x), TRUE, "blow-up", 1 / math.e),
        (-1 / x, Sign(x, NONZERO), "undefined", 0.5),
        (-1, Sign(x, NONZERO), "undefined", 1),
        (-1 - sympy.sqrt(x), TRUE, "undefined", 2 - 2 * math.log(2)),
        (sympy.log(x - 2), TRUE, "undefined", 0),
    ],
)
def test_a_solution_that_ends_says_when_and_why(rate, defined, ending, reached):
    trajectory = flow(rate, defined=defined).integrate([1], 5)
    assert (trajectory.ending, trajectory.reached) == (ending, pytest.approx(reached, abs=1e-6))


def test_decay_under_a_root_stays_in_the_domain():
    assert flow(-x, sympy.sqrt(x) - y).integrate([1, 1], 1000).ending == "finished"


def test_a_parameter_without_a_value_is_named():
    with pytest.raises(Unsupported, match="no value for e"):
        flow(e * x)
