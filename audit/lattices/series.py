"""Time series of a lattice or of differential equations."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from dynaudit.audit.exhibits import Plot
from dynaudit.audit.lattices import pictures
from dynaudit.audit.lattices.estimation import densities, spaced_times
from dynaudit.audit.lattices.scenario import Scenario
from dynaudit.audit.lattices.settings import Setting
from dynaudit.lattice.ensembles import Runner
from dynaudit.lattice.runs import Experiment
from dynaudit.numeric.integration import Flow
from dynaudit.symbolic.errors import InputError, Unsupported
from dynaudit.symbolic.model import Model

_MOST_STEPS = 10**6


@dataclass(frozen=True)
class TimeSeries:
    times: Sequence[float]
    columns: dict[str, NDArray[np.float64]]
    title: str
    y_label: str
    drawn: Sequence[str]
    errors: dict[str, NDArray[np.float64]] = field(default_factory=dict)
    """Standard errors, where the columns are means."""
    warning: str = ""

    def table(self) -> tuple[list[str], list[list[float | None]]]:
        header = ["time", *self.columns, *(f"se({name})" for name in self.errors)]
        return header, np.column_stack([self.times, *self.columns.values(), *self.errors.values()]).tolist()

    def plot(self) -> Plot:
        curves = {name: self.columns[name] for name in self.drawn}
        return pictures.time_series(self.title, "", self.y_label, self.times, curves)


def series_experiment(setting: Setting, points: int) -> Experiment:
    return Experiment(setting.setup(), spaced_times(setting, points), setting.seed)


def lattice_series(setting: Setting, points: int, runner: Runner) -> TimeSeries:
    experiment, runs = series_experiment(setting, points), setting.runs
    found = densities(setting, runner.ensemble(experiment, runs))
    return TimeSeries(
        experiment.times,
        {name: values.mean(axis=0) for name, values in found.items()},
        f"{'One run' if runs == 1 else f'The mean of {runs} runs'} of {setting}",
        "density",
        pictures.drawn_densities(setting.lattice),
        {name: values.std(axis=0, ddof=1) / math.sqrt(runs) for name, values in found.items() if runs > 1},
    )


def model_series(model: Model, scenario: Scenario, points: int) -> TimeSeries:
    """A solution that ends early is given as far as it goes, with a warning."""
    if missing := [state for state in model.states if state not in scenario.initial]:
        raise InputError(f"there is no start for {', '.join(missing)}", None, f"Give --initial {missing[0]}=...")
    try:
        flow = Flow(model.vector_field(scenario.values))
        start = [float(scenario.initial[state]) for state in model.states]
    except (Unsupported, OverflowError) as error:
        raise InputError(str(error), None, "Give --values NAME=VALUE, the name of a set, or --claim.") from None
    solution = flow.integrate(start, float(scenario.duration()), samples=points, max_steps=_MOST_STEPS)
    return TimeSeries(
        solution.times.tolist(),
        dict(zip(model.states, solution.states.T, strict=True)),
        f"A solution of {model.name}",
        "state",
        model.states[: pictures.MOST_CURVES],
        warning="" if solution.ending == "finished" else solution.message,
    )
