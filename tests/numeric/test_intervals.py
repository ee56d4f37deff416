"""Enclosures never lose a point: random expressions are judged by mpmath at points of random boxes."""

import random
from fractions import Fraction
from math import inf

import mpmath
import sympy

from dynaudit.numeric.balls import precision
from dynaudit.numeric.contraction import Contractor
from dynaudit.numeric.graph import apply, derivative, number, ordered, variable
from dynaudit.numeric.intervals import INTERVALS, signs_in
from dynaudit.numeric.program import Program
from dynaudit.numeric.rational_form import RationalForms, TooLarge
from dynaudit.numeric.signs import possible_signs
from dynaudit.numeric.tails import Tail
from dynaudit.symbolic.logic import NONNEGATIVE, NONPOSITIVE, Sign, every

SYMBOLS = sympy.symbols("x y", real=True)
FUNCTIONS = ("exp", "log", "sin", "cos", "sinh", "cosh", "tanh", "abs")


def real(function):
    def checked(*arguments):
        if function not in (mpmath.log, abs) and abs(arguments[0]) > 1e200:
            raise ValueError
        value = function(*arguments)
        if not isinstance(value, mpmath.mpf) or not mpmath.isfinite(value):
            raise ValueError
        return value

    return checked


def fraction(value):
    return mpmath.mpf(value.numerator) / value.denominator


MPMATH = {
    "number": fraction,
    "undefined": lambda: mpmath.nan,
    "add": real(lambda a, b: a + b),
    "multiply": real(lambda a, b: a * b),
    "power": real(lambda base, exponent: base ** fraction(exponent)),
    "real_power": real(lambda base, exponent: base**exponent),
    "sign": real(mpmath.sign),
    **{name: real(abs if name == "abs" else getattr(mpmath, name)) for name in FUNCTIONS},
}


def expression(rng, depth):
    if not depth or rng.random() < 0.1:
        return variable(rng.choice(SYMBOLS)) if rng.random() < 0.7 else number(Fraction(rng.randint(-9, 9), 3))
    inner, kind = expression(rng, depth - 1), rng.random()
    if kind < 0.55:
        return inner - expression(rng, depth - 1) if kind < 0.3 else inner * expression(rng, depth - 1)
    if kind < 0.6:
        return apply("real_power", inner, apply("exp", number(Fraction(rng.randint(1, 3), 3))) - rng.randint(0, 3))
    if kind < 0.75:
        return inner ** Fraction(rng.choice(["-3", "-2", "-1", "2", "3", "1/2", "-1/3", "5/2"]))
    return apply(rng.choice(FUNCTIONS), inner)


def samples(seed, count, sizes=(0.3, 1, 3, 10)):
    """Expressions with a point where they are defined, and their values there. Values near 0 have no sure sign."""
    rng = random.Random(seed)
    with mpmath.workdps(400), precision():
        for _ in range(count):
            node = expression(rng, rng.randint(1, 4))
            point = [rng.choice((-1, 1, 1)) * 10 ** rng.gauss(0, rng.choice(sizes)) for _ in SYMBOLS]
            try:
                (value,) = Program([node], SYMBOLS, MPMATH)([mpmath.mpf(each) for each in point])
            except (ValueError, ZeroDivisionError):
                continue
            if abs(value) > 1e-150:
                yield rng, node, point, value


def around(rng, value):
    gaps = (0, 1e-9 * abs(value), abs(value), rng.random(), inf)
    return (value - rng.choice(gaps), value + rng.choice(gaps))


def test_intervals_and_signs_hold_the_value():
    for rng, node, point, value in samples(1, 1000):
        ((low, high),) = Program([node], SYMBOLS, INTERVALS)([around(rng, each) for each in point])
        assert low <= value <= high
        known = {variable(s): frozenset({1 if each > 0 else -1}) for s, each in zip(SYMBOLS, point, strict=True)}
        assert mpmath.sign(value) in possible_signs([node], known)[node]


def test_contraction_keeps_a_solution():
    shrunk = 0
    for rng, node, point, value in samples(2, 1000):
        if abs(value) < 1e100:
            low, high = sorted(Fraction(float(value)) * (1 + Fraction(side, 10**9)) for side in (-1, 1))
            formula = every([Sign(node - low, NONNEGATIVE), Sign(node - high, NONPOSITIVE)])
            box = [around(rng, each) for each in point]
            smaller = Contractor(formula, SYMBOLS).contracted(box)
            assert all(side[0] <= each <= side[1] for side, each in zip(smaller, point, strict=True))
            shrunk += smaller != box
    assert shrunk > 200


def test_a_tail_holds_the_sign():
    decided = 0
    for rng, node, (first, second), value in samples(3, 1500, sizes=(1, 2, 5)):
        if not 0.5 < abs(first) < 2:
            end = first if rng.random() < 0.5 else (1 if first > 0 else -1) * abs(first) ** 0.7
            side = tuple(sorted((end, first * inf if abs(first) > 1 else 0.0)))
            tail = Tail(side, from_above=rng.random() < 0.5)
            signs = signs_in(tail.factors(ordered([node]), SYMBOLS[0], {SYMBOLS[1]: around(rng, second)})[node])
            assert mpmath.sign(value) in signs
            decided += len(signs) == 1
    assert decided > 300


def test_normal_forms_and_derivatives_keep_the_value():
    for _, node, point, value in samples(4, 400, sizes=(0.2,)):
        step = mpmath.mpf(10) ** -150
        try:
            nodes = [RationalForms([node]).factored(node), derivative(node, SYMBOLS[0])]
            factored, slope = Program(nodes, SYMBOLS, MPMATH)([mpmath.mpf(each) for each in point])
        except (TooLarge, ValueError, ZeroDivisionError):
            continue
        (moved,) = Program([node], SYMBOLS, MPMATH)([point[0] + step, mpmath.mpf(point[1])])
        assert mpmath.almosteq(factored, value, 1e-100)
        assert mpmath.almosteq((moved - value) / step, slope, 1e-30, 1e-30)
