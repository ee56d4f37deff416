from flint import fmpq

from dynaudit.symbolic.prover.algebraic import decimal, sign_of
from dynaudit.symbolic.prover.points import Point, simplest_between
from dynaudit.symbolic.prover.polynomials import Ring


def numbers(*values):
    return [fmpq(value) for value in values]


def root_two():
    return max(Point(Ring("xy")).at_roots(numbers(-2, 0, 1), 0), key=lambda point: sign_of(point.values[0]))


def test_two_radicals_share_one_field():
    points = root_two().at_roots(numbers(-3, 0, 1), 1)
    assert sorted(decimal(p.values[0] + p.values[1], 12) for p in points) == ["-0.317837245196", "3.14626436994"]
    assert all((p.values[0] * p.values[1]) ** 2 == 6 and sign_of(p.values[0]) == 1 for p in points)


def test_a_root_that_the_field_holds_already():
    points = root_two().at_roots(numbers(-8, 0, 1), 1)
    assert sorted(p.values[1] / p.values[0] for p in points) == [-2, 2]


def test_a_double_root_over_a_field_counts_once():
    point = root_two()
    (double,) = point.at_roots([fmpq(2), point.values[0] * -2, fmpq(1)], 1)
    assert double.values[0] - double.values[1] == 0


def test_a_sign_far_below_floating_point():
    below = fmpq(int("14142135623730950488016887242096980785696718753769"), 10**49)
    assert sign_of(root_two().values[0] - below) == 1
    assert sign_of(root_two().values[0] - below - fmpq(1, 10**49)) == -1


def test_cells_cover_a_line_once():
    ring = Ring("x")
    x = ring.generators[0]
    cells = list(Point(ring).cells([x * x - 2, (x - 1) ** 2, x - 1], 0))
    assert [str(point.values[0]) for point, is_open in cells if is_open] == ["-2", "0", "4/3", "2"]
    assert sum(not is_open for _, is_open in cells) == 3


def test_the_simplest_fraction():
    assert simplest_between(fmpq(314, 100), fmpq(315, 100)) == fmpq(22, 7)
    assert simplest_between(fmpq(-1, 2), fmpq(-1, 3)) == fmpq(-2, 5)
    assert simplest_between(fmpq(2), None) == 3
