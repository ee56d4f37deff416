"""How far the mean field and the pair approximation are from a lattice with local neighbours."""

from __future__ import annotations

from contextlib import suppress
from typing import Literal

import numpy as np

from dynaudit.audit.exhibits import Exhibit, Plot, Series, Table
from dynaudit.audit.lattices.comparisons import LEVEL, Finding, shown, span
from dynaudit.audit.lattices.estimation import CURVE_POINTS, densities, deviation, errors, spaced_times
from dynaudit.audit.lattices.settings import Setting
from dynaudit.audit.results import Computed
from dynaudit.lattice.ensembles import Runner
from dynaudit.lattice.mean_field import Approximation
from dynaudit.lattice.prediction import Prediction, predict_derived
from dynaudit.lattice.rules import RuleLattice
from dynaudit.lattice.runs import Experiment
from dynaudit.symbolic.errors import InputError, Unsupported

MOST_PLOTS = 4
_SMOOTHING = 5
"""Points of a drawn solution for each reading of the runs."""
_STYLES: dict[str, Literal["dashed", "solid"]] = {"mean field": "dashed", "pair approximation": "solid"}


def curve_experiment(setting: Setting) -> Experiment:
    return Experiment(setting.rule_setup(), spaced_times(setting, CURVE_POINTS), setting.seed)


def derived_solution(setting: Setting, approximation: Approximation | None, points: int = CURVE_POINTS) -> Prediction:
    """Of every density but those of the first state, which the others fix."""
    lattice = setting.lattice
    assert isinstance(lattice, RuleLattice)
    times = spaced_times(setting, points)
    prediction = predict_derived(lattice, approximation, setting.values, setting.rule_setup(), times)
    return {name: prediction[name] for name, codes in lattice.densities.items() if codes[0] % len(lattice.states)}


def distances(setting: Setting, runner: Runner) -> Finding:
    """It gives no verdict. An approximation that cannot be formed or solved is left out."""
    experiment, points = curve_experiment(setting), (CURVE_POINTS - 1) * _SMOOTHING + 1
    counts = runner.ensemble(experiment, setting.runs)
    solutions: dict[str, Prediction] = {}
    for name in _STYLES:
        with suppress(Unsupported, InputError):
            solutions[name] = derived_solution(setting, None if name == "mean field" else "pair", points)
    rows, computed = [], []
    for name, solution in solutions.items():
        totals = {state: solution[state][::_SMOOTHING] for state in setting.lattice.states[1:]}
        differences = errors(setting, counts, totals)
        error = deviation(differences)
        rows.append([name, shown(error.value), span(error.interval()), shown(np.abs(differences.mean(axis=0)).max())])
        computed.append(Computed(label=f"error of the {name} with local neighbours", value=shown(error.value)))
    header = ["Equations", "Root-mean-square error of a run", f"{LEVEL} interval", "Largest error of the mean"]
    exhibits: list[Exhibit] = [Table(title=f"Distance from the lattice {setting}", header=header, rows=rows)]
    found, fine = densities(setting, counts), spaced_times(setting, points)
    for density in setting.lattice.states[1 : 1 + MOST_PLOTS]:
        series = [
            Series(label=name, x=list(fine), y=solution[density].round(8).tolist(), style=_STYLES[name])
            for name, solution in solutions.items()
        ]
        means = found[density].mean(axis=0).round(8).tolist()
        series.append(Series(label="lattice", x=list(experiment.times), y=means, style="points"))
        caption = f"The points are means of {setting.runs} runs with local neighbours."
        title = f"The density of {density}, on the lattice and by equations"
        exhibits.append(Plot(title=title, caption=caption, x_label="time", y_label=density, series=series))
    return Finding(None, "", computed=computed, exhibits=exhibits)
