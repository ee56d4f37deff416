import math
from fractions import Fraction

import numpy as np
import pytest
import sympy
from sympy import Matrix, Rational, exp

from dynaudit.numeric.bifurcation_curves import continue_bifurcations
from dynaudit.numeric.continuation import Span, continue_equilibria
from dynaudit.numeric.expansion import Expansion, hopf_coefficients, zero_coefficients
from dynaudit.numeric.oscillation import sides
from dynaudit.numeric.special_points import SpecialPoint
from dynaudit.symbolic.logic import NONNEGATIVE, TRUE, Sign
from dynaudit.symbolic.model import VectorField

x, y, z, p, q = sympy.symbols("x y z p q", real=True)
R2 = x**2 + y**2
BRUSSELATOR = (q - (p + 1) * x + x**2 * y, p * x - x**2 * y)


def expansion(*rates, parameters=(p,)):
    return Expansion(VectorField((x, y, z)[: len(rates)], tuple(rates), TRUE, TRUE), parameters)


def special(rates, low, high, region=TRUE):
    diagram = continue_equilibria(expansion(*rates), Span(low, high), region, shares=(0.03, 0.487, 0.97))
    assert all(point.enclosure for point in diagram.special)
    return [(point.kind, point.point[-1]) for point in diagram.special], diagram


@pytest.mark.parametrize("seed", range(4))
def test_the_hopf_normal_form_in_random_coordinates(seed):
    random = np.random.default_rng(seed)
    change = Matrix(random.integers(-3, 4, (3, 3))) + 7 * sympy.eye(3)
    omega, a, speed = Rational(seed + 1, 2), Rational((-1) ** seed, 3), 2
    # On the centre manifold z = x^2 + y^2, so the cubic coefficient is a - 1 + 1.
    radial = speed * p + (a - 1) * R2 + z
    normal = Matrix([radial * x - omega * y, omega * x + radial * y, 5 * (R2 - z)])
    rates = change * normal.xreplace(dict(zip((x, y, z), change.inv() * Matrix([x, y, z]), strict=True)))
    system, origin = expansion(*rates), np.zeros(4)
    hopf = hopf_coefficients(system, origin)
    stretch = (change[:, 0].norm() ** 2 + change[:, 1].norm() ** 2) / 2  # of the eigenvector, squared
    assert (hopf.frequency, hopf.speed) == pytest.approx((float(omega), speed))
    assert hopf.lyapunov == pytest.approx(float(2 * a / omega / stretch))
    below, above = sides(system, origin, hopf)
    assert below.growth.integrated < 0 < above.growth.integrated
    assert (below.cycle is None) == (a < 0) == (above.cycle is not None)
    cycle = below.cycle or above.cycle
    for compared in (below.growth, above.growth, below.frequency, cycle.amplitude, cycle.frequency):
        assert compared.integrated == pytest.approx(compared.predicted, rel=0.03)


def test_a_centre_is_degenerate_and_does_not_cross():
    system, point = expansion(x * (p - y), y * (x - 1)), np.array([1.0, 2, 2])
    hopf = hopf_coefficients(system, point)
    assert hopf.criticality == "degenerate"
    assert sides(system, point, hopf) == []


def test_lorenz():
    found, diagram = special((10 * (y - x), x * (p - z) - y, x * y - 8 * z / 3), 0, 30)
    assert found == [("branch point", 1), ("hopf", 470 / 19), ("hopf", 470 / 19)]
    assert diagram.special[1].enclosure.values[p] == Fraction(470, 19)


@pytest.mark.parametrize("scale", [Rational(1, 10**9), 1, 10**9])
def test_a_fold_at_any_scale(scale):
    found, diagram = special((x * exp(-x / scale) - p,), 0.01 * float(scale), float(scale))
    assert found == [("fold", pytest.approx(float(scale) / math.e, rel=1e-14))]
    (branch,) = diagram.branches
    middles = (branch.points[1:, 0] + branch.points[:-1, 0]) / 2
    assert branch.stable == list(middles > float(scale))
    assert branch.points[[0, -1], 1] == pytest.approx(0.01 * float(scale))


def test_fold_coefficients():
    zero = zero_coefficients(expansion(3 * p - 2 * x**2, x - y), np.zeros(3))
    assert (zero.speed, zero.quadratic) == pytest.approx((3 * math.sqrt(2), -math.sqrt(2)))


def test_an_isola_closes():
    found, diagram = special((1 - (x - 3) ** 2 - p**2,), -2, 2)
    assert found == [("fold", -1), ("fold", 1)]
    assert [branch.endings for branch in diagram.branches] == [["closed"]]


def test_invasion_on_the_edge_of_the_region():
    response = 1 - exp(-x)
    rates = (x * (1 - x) - y * response, y * (response - p))
    found, _ = special(rates, 0.1, 0.9, Sign(x, NONNEGATIVE) & Sign(y, NONNEGATIVE))
    assert found == [("transcritical", pytest.approx(1 - 1 / math.e))]


@pytest.mark.parametrize(
    "rates", [(y, x + p * y), (-(p**2) * x - y, x - p**2 * y), (1 - p * x,)], ids=["neutral saddle", "touch", "pole"]
)
def test_no_bifurcation(rates):
    found, diagram = special(rates, -1, 1)
    assert found == []
    assert diagram.branches


def test_the_brusselators_hopf_curve():
    start = SpecialPoint("hopf", np.array([1.0, 2, 2, 1]))
    (curve,), points = continue_bifurcations(
        expansion(*BRUSSELATOR, parameters=(p, q)), [Span(0, 20), Span(0.5, 3)], [start] * 2
    )
    assert curve.points[:, 2] == pytest.approx(1 + curve.points[:, 3] ** 2)
    assert sorted(curve.points[[0, -1], 3]) == pytest.approx([0.5, 3])
    assert points == []


@pytest.mark.parametrize(
    ("rates", "start", "kind"),
    [
        ((p + q * x - x**3,), SpecialPoint("fold", np.array([0.5, -0.25, 0.75])), "cusp"),
        ((y, p + q * x + x**2 - x * y), SpecialPoint("fold", np.array([0.25, 0, 1 / 16, -0.5])), "bogdanov-takens"),
        ((y, p + q * x + x**2 - x * y), SpecialPoint("hopf", np.array([0, 0, 0, -0.5])), "bogdanov-takens"),
        (((p + q * R2) * x - y, x + (p + q * R2) * y), SpecialPoint("hopf", np.array([0, 0, 0, 0.5])), "bautin"),
    ],
)
def test_normal_forms_of_codimension_two(rates, start, kind):
    _, (point,) = continue_bifurcations(expansion(*rates, parameters=(p, q)), [Span(-1, 1)] * 2, [start])
    assert point.kind == kind
    assert point.point == pytest.approx(0, abs=1e-6)
    assert bool(point.enclosure) == (kind == "bogdanov-takens")
