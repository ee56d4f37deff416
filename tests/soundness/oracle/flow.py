"""Where a few positive solutions go. They are followed in logarithms, so that they cannot cross an axis by rounding."""

import random

import numpy as np
import scipy.integrate

from .arithmetic import Floats, Unsure, mp

STARTS = 5
STEPS = 3000
FAR = 25  # the logarithm of a state that has escaped


def endings(system, parameters, duration):
    """For each start: the last logarithms, and whether the whole duration was covered."""
    rough, rng = {name: float(value) for name, value in parameters.items()}, random.Random(0)

    def growth(_, logarithms):
        names = system.names(rough, np.exp(np.clip(logarithms, -100, 2 * FAR)).tolist())
        return [Floats().value(tree, names) / names[state] for state, tree in system.equations.items()]

    for _ in range(STARTS):
        start = [rng.uniform(-2, 3) for _ in system.states]
        solver = scipy.integrate.LSODA(growth, 0, start, duration, rtol=1e-7, atol=1e-7)
        try:
            for _ in range(STEPS):
                if solver.status == "running" and solver.y.max() < FAR:
                    solver.step()
        except (ArithmeticError, ValueError):
            raise Unsure from None
        if not np.isfinite(solver.y).all():
            raise Unsure
        yield solver.y, solver.status == "finished"


def is_bounded(system, parameters, states):
    places = [system.states.index(state) for state in states]
    return all(last[places].max() < FAR for last, _ in endings(system, parameters, 1e13))


def attracts(sink):
    """False if a solution escapes, or stays away well inside the orthant. One near an axis may only be slow."""
    target, arrived = np.array(list(sink.point), dtype=float), True
    duration = 300 / min(1, *(-float(mp.re(value)) for value in sink.eigenvalues))
    for last, finished in endings(sink.system, sink.parameters, duration):
        if not np.allclose(np.exp(np.minimum(last, FAR)), target, rtol=1e-3, atol=1e-4):
            if last.max() >= FAR or (finished and abs(last).max() < 8):
                return False
            arrived = False
    if not arrived:
        raise Unsure
    return True
