"""Whether runs approach the solution of given equations as the lattice grows: the term `follows`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from dynaudit.audit.exhibits import Plot, Series
from dynaudit.audit.lattices.closures import distances
from dynaudit.audit.lattices.comparisons import LEVEL, Finding, shown, span
from dynaudit.audit.lattices.estimation import Estimated, Estimator, deviation
from dynaudit.audit.lattices.pictures import has_places
from dynaudit.audit.lattices.settings import Setting
from dynaudit.audit.lattices.terms import ladder
from dynaudit.audit.results import Computed
from dynaudit.lattice.statistics import CONFIDENCE, WHOLE_LINE, Slope, student, welch_freedom
from dynaudit.symbolic.syntax import Term

EXPONENT, MARGIN = -0.5, 0.1
"""About its limit, a density of N well-mixed sites scatters as N^(-1/2)."""
LEAST_OFFSET = 1e-6
"""Less than this may be the integrator's doing."""


@dataclass(frozen=True)
class Convergence:
    """`differences[i]` holds runs less equations on `sites[i]` sites, by run, time and density."""

    sites: Sequence[int]
    differences: Sequence[NDArray[np.float64]]

    @cached_property
    def slope(self) -> Slope:
        return Slope(self.sites, [deviation(item) for item in self.differences])

    @cached_property
    def offset(self) -> float:
        """The largest mean difference that is significant after extrapolation to N = infinity; else 0.

        The scatter hides a small wrong term from the slope, but not from the mean of many runs. That mean is off by
        O(1/N) for the right equations too, which the two largest lattices take out.
        """
        (few, many), pair = self.sites[-2:], self.differences[-2:]
        weights, runs = (-few / (many - few), many / (many - few)), [len(item) for item in pair]
        limits = sum(weight * item.mean(axis=0) for weight, item in zip(weights, pair, strict=True))
        variances = [w**2 * item.var(axis=0, ddof=1).ravel() / len(item) for w, item in zip(weights, pair, strict=True)]
        confidence, largest = 1 - (1 - CONFIDENCE) / np.size(limits), 0.0
        for limit, *parts in zip(np.abs(limits).ravel(), *variances, strict=True):
            # Where a density has all but vanished, the runs agree only because sites come whole.
            low, _ = student(limit, sum(parts) ** 0.5, welch_freedom(parts, runs), confidence)
            largest = max(largest, limit if low > max(LEAST_OFFSET, 1 / few) else 0)
        return float(largest)

    def verdict(self) -> tuple[bool | None, str]:
        low, high = interval = self.slope.interval()
        if interval == WHOLE_LINE:
            return None, "The error is not clearly above zero on every lattice, so it has no slope. Raise runs or time."
        text = (
            f"From {self.sites[0]} to {self.sites[-1]} sites the error goes as N to the power {shown(self.slope.value)}"
            f" ({LEVEL} interval {span(interval)}), and ends at {shown(self.slope.means[-1].value)}."
        )
        if self.offset:
            text += f" The mean of the runs tends to a curve that is up to {self.offset:.2g} off the solution."
            if low > EXPONENT:
                return False, text
            return None, f"{text} The scatter still hides that from the slope. Raise size."
        if high < EXPONENT - MARGIN or low > EXPONENT + MARGIN:
            return None, f"{text} That is not -1/2, but the runs show no lasting offset. Raise size, or lower time."
        if high - low > 2 * MARGIN:
            return None, f"{text} The interval is wider than {2 * MARGIN:g}. Raise runs."
        return True, f"{text} That agrees with -1/2 to within {MARGIN:g}, and the runs show no lasting offset."

    def plot(self) -> Plot:
        means, sites = self.slope.means, [float(count) for count in self.sites]
        values = [float(mean.value or 0) for mean in means]
        halves = [min(float(mean.interval()[1]) - value, value) for mean, value in zip(means, values, strict=True)]
        guide = [(values[0] or 1) * (count / sites[0]) ** EXPONENT for count in sites]
        return Plot(
            title="The error as the lattice grows",
            caption=f"The root-mean-square difference between a run and the solution, with {LEVEL} intervals.",
            x_label="sites N",
            y_label="error",
            series=[
                Series(label="runs", x=[*sites], y=[value or None for value in values], error=halves, style="points"),
                Series(label="slope -1/2", x=[*sites], y=[*guide], style="dotted"),
            ],
            log_x=True,
            log_y=True,
        )


def converges(term: Term, setting: Setting, differences: Callable[[Setting], NDArray[np.float64]]) -> Finding:
    settings = ladder(setting)
    sites = [each.size**each.lattice.dimension for each in settings]
    convergence = Convergence(sites, [differences(each) for each in settings])
    slope = convergence.slope
    return Finding(
        *convergence.verdict(),
        estimates=[Estimated(term, settings, slope).record(CONFIDENCE, setting)],
        computed=[
            Computed(label="exponent of N in the error", value=shown(slope.value)),
            Computed(label="error on the largest lattice", value=shown(slope.means[-1].value)),
        ],
        exhibits=[convergence.plot()],
    )


def follows(term: Term, setting: Setting, estimator: Estimator) -> Finding:
    finding = converges(term, setting, partial(estimator.differences, term))
    if has_places(setting.lattice):
        finding.include(distances(setting, estimator.runner))
    return finding
