"""Moves a solution along its manifold until the variables that are free to choose are simple rationals."""

from collections.abc import Collection
from fractions import Fraction

import numpy as np
import sympy
from flint import arb

from dynaudit.numeric.balls import precision
from dynaudit.numeric.krawczyk import regular_block
from dynaudit.numeric.search import Guess, Search

_SIMPLEST = [
    Fraction(text) for text in ["1", "2", "1/2", "3", "1/3", "4", "1/4", "5", "1/5", "3/2", "2/3", "3/4", "10", "1/10"]
]


def simplified(
    search: Search, guess: Guess, parameters: Collection[sympy.Symbol], *, nearby: bool = False
) -> tuple[Guess, dict[sympy.Symbol, Fraction]]:
    """The new point and the values chosen. With `nearby` they are only rounded, to keep what `search` cannot see."""
    with precision():
        centre = {symbol: arb(value) for symbol, value in guess.items() if value}
        zeros = {symbol: Fraction(0) for symbol in guess if symbol not in centre}
        unknowns = regular_block(search.equations, centre, zeros, parameters)[1]
    point, moving = np.array([guess[symbol] for symbol in search.symbols]), search.moving.copy()
    chosen: dict[sympy.Symbol, Fraction] = {}
    with np.errstate(all="ignore"):
        wanted = min(1e-2, search.clearance(point[None])[0] / 10)  # stay clear of the boundaries
        for column, symbol in sorted(enumerate(search.symbols), key=lambda item: item[1] not in parameters):
            if symbol in unknowns or symbol in zeros:
                continue
            options = _options(point[column], nearby)
            trials = np.tile(point, (len(options), 1))
            trials[:, column], moving[column] = [float(option) for option in options], False
            trials, near = search.projected(trials, moving)
            moderate = (abs(np.log(np.where(point == 0, 1, abs(trials / point)))) < 12).all(axis=1)
            if (good := near & moderate & (search.clearance(trials) > wanted)).any():
                point, chosen[symbol] = trials[good.argmax()], options[good.argmax()]
    return search.guess(point), chosen


def _options(value: float, nearby: bool) -> list[Fraction]:
    far = [] if nearby else [option if value > 0 else -option for option in _SIMPLEST]
    power = Fraction(10) ** round(np.log10(abs(value))) * (1 if value > 0 else -1)
    rounded = [Fraction(f"{value:.{digits}g}") for digits in range(1, 14)]
    return list(dict.fromkeys([*far, *([] if nearby else [power]), *rounded]))
