"""Estimates from independent runs, with their two-sided intervals."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from scipy.special import betaincinv, stdtrit

CONFIDENCE = 0.999

Real = Fraction | float
Interval = tuple[Real, Real]
WHOLE_LINE = (-math.inf, math.inf)


def clopper_pearson(successes: float, runs: int, confidence: float) -> Interval:
    tail = (1 - confidence) / 2
    low = float(betaincinv(successes, runs - successes + 1, tail)) if successes > 0 else 0.0
    return low, float(betaincinv(successes + 1, runs - successes, 1 - tail)) if successes < runs else 1.0


def student(value: Real, error: float, freedom: float, confidence: float) -> Interval:
    if error == 0:
        return value, value
    half = float(stdtrit(freedom, (1 + confidence) / 2)) * error
    return value - half, value + half


@dataclass(frozen=True)
class Proportion:
    successes: int
    runs: int
    method = "Clopper-Pearson"

    @property
    def value(self) -> Real | None:
        return Fraction(self.successes, self.runs) if self.runs else None

    def interval(self, confidence: float = CONFIDENCE, effort: float = 1) -> Interval:
        """`effort` scales the number of runs, for the interval that a smaller or larger study would have."""
        runs = max(1, round(self.runs * effort)) if self.runs else 0
        return clopper_pearson(self.successes * runs / max(1, self.runs), runs, confidence)


@dataclass(frozen=True)
class Mean:
    samples: Sequence[Real]
    method = "Student's t"

    @property
    def runs(self) -> int:
        return len(self.samples)

    @cached_property
    def value(self) -> Real | None:
        """Exact where all samples agree, so that a conserved density equals its start."""
        if len(set(self.samples)) == 1:
            return self.samples[0]
        return math.fsum(sample / self.runs for sample in self.samples) if self.samples else None

    @cached_property
    def error(self) -> float:
        if self.value is None or self.runs < 2:
            return math.inf
        return math.hypot(*(sample - self.value for sample in self.samples)) / math.sqrt(self.runs * (self.runs - 1))

    def interval(self, confidence: float = CONFIDENCE, effort: float = 1) -> Interval:
        if self.value is None or math.isinf(self.error):
            return WHOLE_LINE
        return student(self.value, self.error / math.sqrt(effort), self.runs - 1, confidence)


@dataclass(frozen=True)
class Slope:
    """The least-squares slope of log(mean) against log(scale), for independent means."""

    scales: Sequence[float]
    means: Sequence[Mean]
    method = "least squares on logarithms, Student's t"

    @property
    def runs(self) -> int:
        return sum(mean.runs for mean in self.means)

    @cached_property
    def _weights(self) -> list[float]:
        logarithms = [math.log(scale) for scale in self.scales]
        centred = [item - sum(logarithms) / len(logarithms) for item in logarithms]
        return [item / sum(other**2 for other in centred) for item in centred]

    @cached_property
    def value(self) -> Real | None:
        values = [mean.value or 0 for mean in self.means]
        if min(values) <= 0:
            return None
        return sum(weight * math.log(value) for weight, value in zip(self._weights, values, strict=True))

    def interval(self, confidence: float = CONFIDENCE, effort: float = 1) -> Interval:
        """By the delta method, with Welch's degrees of freedom. It needs each mean to be clear of zero."""
        if self.value is None or any(mean.interval(confidence)[0] <= 0 for mean in self.means):
            return WHOLE_LINE
        pairs = zip(self._weights, self.means, strict=True)
        variances = [(weight * mean.error / (mean.value or 1)) ** 2 for weight, mean in pairs]
        freedom = welch_freedom(variances, [mean.runs for mean in self.means])
        # Rounding in the logarithms leaves even a slope of exact means a little open.
        return student(self.value, math.sqrt(sum(variances) / effort) + 1e-13, freedom, confidence)


Statistic = Proportion | Mean | Slope


def welch_freedom(variances: Sequence[float], runs: Sequence[int]) -> float:
    spread = sum(variance**2 / (count - 1) for variance, count in zip(variances, runs, strict=True))
    return sum(variances) ** 2 / spread if spread else min(runs) - 1
