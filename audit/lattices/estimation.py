"""From the terms of a statement to ensembles, and from ensembles to estimates."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from dynaudit.audit.lattices import records
from dynaudit.audit.lattices.evaluation import Leaf, OutOfRange, Real, Undefined, evaluate, holds
from dynaudit.audit.lattices.settings import Setting
from dynaudit.audit.lattices.terms import OVER_TIME, settings_of, terms_in
from dynaudit.lattice.ensembles import Runner
from dynaudit.lattice.forager import ForagerLattice
from dynaudit.lattice.prediction import Prediction, predict_model
from dynaudit.lattice.rules import RuleLattice
from dynaudit.lattice.runs import Counts, Experiment
from dynaudit.lattice.statistics import Mean, Proportion, Slope, Statistic
from dynaudit.symbolic.errors import Unsupported
from dynaudit.symbolic.model import Model
from dynaudit.symbolic.notation import to_text
from dynaudit.symbolic.notation.printer import number_text
from dynaudit.symbolic.syntax import Name, Node, Reference, Term

LATE_POINTS = 101
"""Readings over the second half of a run, for `average`, `fluctuation` and `correlation`."""
CURVE_POINTS = 21
"""Readings over the whole of a run that is compared with equations."""


def spaced_times(setting: Setting, points: int) -> tuple[float, ...]:
    """Evenly over the whole run; the nearest whole steps for the forager model."""
    times = [setting.time * Fraction(point, points - 1) for point in range(points)]
    if isinstance(setting.lattice, ForagerLattice):
        return tuple(float(step) for step in sorted({round(moment) for moment in times}))
    return tuple(map(float, times))


def late_spacing(setting: Setting) -> Fraction:
    spacing = setting.time / 2 / (LATE_POINTS - 1)
    return Fraction(math.ceil(spacing)) if isinstance(setting.lattice, ForagerLattice) else spacing


def late_times(setting: Setting) -> tuple[float, ...]:
    """Evenly over the second half of the run."""
    spacing = late_spacing(setting)
    gaps = setting.time / 2 // spacing if spacing else 0
    return tuple(float(setting.time - gap * spacing) for gap in range(gaps, -1, -1))


def densities(setting: Setting, counts: Counts) -> dict[str, NDArray[np.float64]]:
    """Each named density, with the shape of the counts less their last axis."""
    sites = setting.size**setting.lattice.dimension
    return {name: counts[..., codes].sum(axis=-1) / sites for name, codes in setting.lattice.densities.items()}


def errors(setting: Setting, counts: Counts, prediction: Prediction) -> NDArray[np.float64]:
    """Runs less prediction, by run, time after the start and predicted density."""
    found = densities(setting, counts)
    return np.stack([found[name][:, 1:] - curve[1:] for name, curve in prediction.items()], axis=-1)


def deviation(differences: NDArray[np.float64]) -> Mean:
    """The mean over runs of the root-mean-square difference."""
    return Mean(np.sqrt((differences**2).mean(axis=(1, 2))).tolist())


@dataclass(frozen=True)
class Estimated:
    term: Term
    settings: list[Setting]
    statistic: Statistic
    undefined: int = 0
    """Runs that were left out because the term has no value on them."""

    def record(self, confidence: float, base: Setting) -> records.Estimate:
        last, (low, high) = self.settings[-1], self.statistic.interval(confidence)
        changed = dict(sorted(last.variables.items() - base.variables.items()))
        if len(self.settings) > 1 and "size" not in last.values:
            changed.pop("size", None)
        return records.Estimate(
            term=to_text(self.term),
            value=None if self.statistic.value is None else float(self.statistic.value),
            low=float(low) if math.isfinite(low) else None,
            high=float(high) if math.isfinite(high) else None,
            confidence=confidence,
            method=self.statistic.method,
            runs=self.statistic.runs,
            runs_made=last.runs * len(self.settings),
            seed=last.seed,
            sizes=[setting.size for setting in self.settings],
            time=float(last.time),
            values={name: number_text(value) for name, value in changed.items()},
        )


class Estimator:
    """Terms that ask for the same ensemble share it."""

    def __init__(
        self, runner: Runner, statements: Iterable[Node], models: Mapping[str, Model], tolerance: Fraction | None = None
    ) -> None:
        self.runner, self.models, self.tolerance = runner, models, tolerance
        self._late = any(term.name in OVER_TIME for statement in statements for term in terms_in(statement))
        self._known: dict[tuple[Term, Hashable], Estimated] = {}

    def experiment(self, term: Term, setting: Setting) -> Experiment:
        if any(isinstance(part, Reference) for part in term.walk()):
            times = spaced_times(setting, CURVE_POINTS)
        else:
            times = late_times(setting) if self._late else (float(setting.time),)
        return Experiment(setting.setup(), times, setting.seed)

    def run(self, terms: Iterable[tuple[Term, Setting]]) -> None:
        """Make all their ensembles in one go, which keeps every worker busy."""
        pairs = [(term, each) for term, setting in terms for each in settings_of(term, setting)]
        for _, setting in pairs:
            if setting.missing:
                raise Unsupported(
                    f"a lattice can only be run with numbers: give values for {', '.join(setting.missing)}"
                )
        self.runner.run({self.experiment(term, setting): setting.runs for term, setting in pairs})

    def estimate(self, term: Term, setting: Setting) -> Estimated:
        key = (term, setting.key)
        if key not in self._known:
            self._known[key] = self._estimate(term, setting)
        return self._known[key]

    def differences(self, term: Term, setting: Setting) -> NDArray[np.float64]:
        """The runs less the solution of the model that the term names."""
        reference, lattice, experiment = term.arguments[0], setting.lattice, self.experiment(term, setting)
        assert isinstance(reference, Reference) and isinstance(lattice, RuleLattice)
        model, setup = self.models[reference.name], setting.rule_setup()
        prediction = predict_model(model, lattice, setting.values, setup, experiment.times)
        return errors(setting, self.runner.ensemble(experiment, setting.runs), prediction)

    def _estimate(self, term: Term, setting: Setting) -> Estimated:
        if term.name == "deviation":
            return Estimated(term, [setting], deviation(self.differences(term, setting)))
        if term.name == "scaling":
            inner, settings = term.arguments[0], settings_of(term, setting)
            assert isinstance(inner, Term)
            parts = [self.estimate(inner, each) for each in settings]
            means = [part.statistic for part in parts if isinstance(part.statistic, Mean)]
            slope = Slope([each.size for each in settings], means)
            return Estimated(term, settings, slope, sum(part.undefined for part in parts))
        samples: list[Real] = []
        undefined = 0
        for counts in self.runner.ensemble(self.experiment(term, setting), setting.runs):
            self.runner.deadline.check()
            leaf = _one_run(setting, counts)
            try:
                if term.name == "probability":
                    samples.append(Fraction(holds(term.arguments[0], leaf, self.tolerance)))
                elif all(holds(condition, leaf, self.tolerance) for condition in term.arguments[1:]):
                    samples.append(evaluate(term.arguments[0], leaf))
            except OutOfRange:
                raise Unsupported(f"in some run, {to_text(term)} is too large or small for floating point") from None
            except Undefined:
                undefined += 1
        statistic = Proportion(int(sum(samples)), len(samples)) if term.name == "probability" else Mean(samples)
        return Estimated(term, [setting], statistic, undefined)


def _one_run(setting: Setting, counts: Counts) -> Leaf:
    codes, constants, rows = setting.lattice.densities, setting.constants, counts.tolist()
    sites = setting.size**setting.lattice.dimension

    def at(row: list[int]) -> Leaf:
        def leaf(node: Node) -> Real:
            if isinstance(node, Term):
                series = [[evaluate(item, at(each)) for each in rows] for item in node.arguments[:2]]
                for lag in node.arguments[2:]:
                    series = _lagged(series, round(evaluate(lag, leaf) / (late_spacing(setting) or 1)))
                return _over_time(node.name, series)
            assert isinstance(node, Name)
            if node.name in codes:
                return Fraction(sum(row[code] for code in codes[node.name]), sites)
            return constants[node.name]

        return leaf

    return at(rows[-1])


def _lagged(series: list[list[Real]], readings: int) -> list[list[Real]]:
    """Pairs each reading of the first with a later one of the second."""
    first, second = series if readings >= 0 else series[::-1]
    if abs(readings) > len(first) - 3:
        raise Undefined
    return [first[: len(first) - abs(readings)], second[abs(readings) :]]


def _over_time(name: str, series: list[list[Real]]) -> Real:
    steady = any(len(set(values)) == 1 for values in series)
    if name == "average":
        return series[0][0] if steady else math.fsum(series[0]) / len(series[0])
    if name == "fluctuation":
        return 0.0 if steady else float(np.std(np.array(series[0], float)))
    if steady:
        raise Undefined
    return float(np.corrcoef(np.array(series, float))[0, 1])
