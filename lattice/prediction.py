"""What differential equations predict for a lattice's densities, from the very start that its runs have."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from fractions import Fraction

import numpy as np
import sympy
from numpy.typing import NDArray

from dynaudit.lattice.mean_field import Approximation, Closure, derive
from dynaudit.lattice.rules import RuleLattice, in_zone
from dynaudit.lattice.setups import RuleSetup, number
from dynaudit.numeric.integration import Flow
from dynaudit.numeric.lambdified import lambdified
from dynaudit.symbolic.errors import InputError, Unsupported
from dynaudit.symbolic.logic import TRUE
from dynaudit.symbolic.lowering import Lowering, symbol
from dynaudit.symbolic.model import Model, VectorField

Prediction = dict[str, NDArray[np.float64]]
"""Densities by name, at evenly spaced times from 0."""

_LAST_DENSITY = sympy.Rational(1, 10**7)
"""A quota without a limit fades out below this density, since the equations cannot stop at once."""
_FLOOR = sympy.Rational(1, 10**30)
"""Added to a density that divides. Its numerator vanishes with it, and so must the quotient."""


def predict_derived(
    lattice: RuleLattice,
    approximation: Approximation | None,
    values: Mapping[str, Fraction],
    setup: RuleSetup,
    times: Sequence[float],
) -> Prediction:
    """By the equations that the rules give. Here a quota takes no more than there is."""
    closure = derive(lattice, approximation or ("by-zone" if lattice.zones else None))
    known = {symbol(name): sympy.Rational(value) for name, value in values.items()}
    known |= {stand_in: Lowering().expression(node).xreplace(known) for stand_in, node in closure.formulas.items()}
    for stand_in, quota in closure.quotas.items():
        wanted, pool = (
            sympy.Rational(number(quota.rate, values, "a quota")),
            symbol(in_zone(quota.before[0], quota.zone)),
        )
        limit = (
            wanted / _LAST_DENSITY if quota.limit is None else sympy.Rational(number(quota.limit, values, "a limit"))
        )
        known[stand_in] = sympy.Min(wanted, limit * pool)
    known |= {stand_in: sympy.Float(_shares(lattice, setup)[zone]) for zone, stand_in in closure.shares.items()}
    defined: dict[sympy.Symbol, sympy.Expr] = {}
    for name, body in closure.definitions.items():
        defined[symbol(name)] = body.xreplace(known).xreplace(defined)

    def numeric(change: sympy.Expr) -> sympy.Expr:
        guarded = change.replace(
            lambda part: part.is_Pow and part.base.is_Symbol and part.exp == -1,
            lambda part: 1 / (abs(part.base) + _FLOOR),
        )
        return guarded.xreplace(known).xreplace(defined)

    states = tuple(symbol(name) for name in closure.equations)
    field = VectorField(states, tuple(map(numeric, closure.equations.values())), TRUE, TRUE)
    start = _starts(lattice, setup, closure)
    solution = _solve(field, [start[name] for name in closure.equations], times)
    named = [defined.get(symbol(name), symbol(name)) for name in lattice.densities]
    densities = lambdified(states, named)
    return dict(zip(lattice.densities, np.array([densities(*row) for row in solution], float).T, strict=True))


def predict_model(
    model: Model, lattice: RuleLattice, values: Mapping[str, Fraction], setup: RuleSetup, times: Sequence[float]
) -> Prediction:
    """By equations as written, for those of their states that are named like densities of the lattice."""
    shared = [state for state in model.states if state in lattice.densities]
    pairs = None
    if len(shared) < len(model.states):
        with suppress(InputError):
            pairs = derive(lattice, "pair")
    start = {**{name: float(value) for name, value in model.initial.items()}, **_starts(lattice, setup, pairs)}
    if missing := [state for state in model.states if state not in start]:
        raise Unsupported(f"{', '.join(missing)} of {model.name} has no start, being no density of {lattice.name}")
    field = model.vector_field({name: value for name, value in values.items() if name in model.parameters})
    solution = _solve(field, [start[state] for state in model.states], times)
    return {state: solution[:, model.states.index(state)] for state in shared}


def _shares(lattice: RuleLattice, setup: RuleSetup) -> dict[str | None, float]:
    return {None: 1.0} | {
        zone: sites / setup.sites for zone, sites in zip(lattice.zones, setup.zone_sites, strict=True)
    }


def _starts(lattice: RuleLattice, setup: RuleSetup, closure: Closure | None) -> dict[str, float]:
    """The states are placed at random, so every density of sites or pairs starts as a product."""
    shares, density = (
        _shares(lattice, setup),
        dict(zip(lattice.states, np.array(setup.start) / setup.sites, strict=True)),
    )
    factors = {in_zone(state, zone): ((state,), zone) for state in lattice.states for zone in shares}
    return {
        name: shares[zone] * math.prod(density[state] for state in states)
        for name, (states, zone) in {**(closure.factors if closure else {}), **factors}.items()
    }


def _solve(field: VectorField, start: Sequence[float], times: Sequence[float]) -> NDArray[np.float64]:
    if times[-1] == 0:
        return np.tile(start, (len(times), 1))
    trajectory = Flow(field).integrate(start, times[-1], samples=len(times))
    if trajectory.ending != "finished":
        raise Unsupported(trajectory.message)
    return trajectory.states
