"""Whether the runs support one comparison, contradict it, or leave it open."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction

from dynaudit.audit.exhibits import Exhibit
from dynaudit.audit.lattices import records
from dynaudit.audit.lattices.estimation import Estimated, Estimator
from dynaudit.audit.lattices.evaluation import Real, allowed_range
from dynaudit.audit.lattices.intervals import enclose
from dynaudit.audit.lattices.settings import Setting
from dynaudit.audit.lattices.terms import changed_by, estimated_terms, terms_in
from dynaudit.audit.results import Computed, Verdict
from dynaudit.lattice.statistics import CONFIDENCE, WHOLE_LINE, Interval, Proportion, Statistic, clopper_pearson
from dynaudit.symbolic.logic import RELATIONS
from dynaudit.symbolic.notation import to_text
from dynaudit.symbolic.syntax import Binary, Compare, Name, Node, Number, Term

LEVEL = f"{100 * CONFIDENCE:g}%"
VERDICTS = {True: Verdict.SUPPORTED, False: Verdict.CONTRADICTED, None: Verdict.UNDECIDED}
_STANCES = {True: "supports", False: "contradicts", None: "neither supports nor contradicts"}


@dataclass
class Finding:
    """What the runs say on one atom of a statement. `holds` is None where they leave it open."""

    holds: bool | None
    reason: str
    estimates: list[records.Estimate] = field(default_factory=list)
    computed: list[Computed] = field(default_factory=list)
    side_conditions: list[str] = field(default_factory=list)
    exhibits: list[Exhibit] = field(default_factory=list)

    def include(self, aside: Finding) -> None:
        """Show what another finding shows, without its verdict."""
        self.computed += aside.computed
        self.exhibits += aside.exhibits


class Quantity:
    """An expression in estimated terms. Several of them share the chance of error evenly (Bonferroni)."""

    def __init__(self, node: Node, setting: Setting, estimator: Estimator) -> None:
        self.setting, self.estimator = setting, estimator
        found = (estimator.estimate(*pair) for pair in estimated_terms(node, setting))
        self.parts: list[Estimated] = list({id(part): part for part in found}.values())
        self.confidence = 1 - (1 - CONFIDENCE) / len(self.parts) if len(self.parts) > 1 else CONFIDENCE

    def interval(self, node: Node, effort: float = 1) -> Interval:
        return self._enclose(node, self.setting, lambda statistic: statistic.interval(self.confidence, effort))

    def value(self, node: Node) -> Real | None:
        low, high = self._enclose(node, self.setting, lambda s: WHOLE_LINE if s.value is None else (s.value, s.value))
        return low if low == high else None

    def _enclose(self, node: Node, setting: Setting, bounds: Callable[[Statistic], Interval]) -> Interval:
        def leaf(part: Node) -> Interval:
            if isinstance(part, Name):
                value = setting.constants.get(part.name)
                return WHOLE_LINE if value is None else (value, value)
            assert isinstance(part, Term)
            if part.name == "where":
                return self._enclose(part.arguments[0], changed_by(part, setting), bounds)
            return bounds(self.estimator.estimate(part, setting).statistic)

        return enclose(node, leaf)


def compare(node: Compare, setting: Setting, estimator: Estimator, printed_runs: int | None) -> Finding:
    quantity = Quantity(node, setting, estimator)
    sides = [side for side in (node.left, node.right) if terms_in(side)]
    # A side that has no estimate is exact, and is compared with the other's interval as it stands.
    measured = sides[0] if len(sides) == 1 and node.operator != "~" else node.left
    other = node.right if measured is node.left else node.left
    if terms_in(other):
        measured, other = Binary("-", node.left, node.right), Number(Fraction(0))
    interval, value, target = quantity.interval(measured), quantity.value(measured), quantity.value(other)
    text = f"{to_text(measured)} is {shown(value)}" + (f" ({LEVEL} interval {span(interval)})" if sides else "")
    if target is None or value is None or interval == WHOLE_LINE:
        holds, reason = None, _unbounded(node, quantity)
    elif node.operator == "~":
        allowed = allowed_range(other, setting.constant, estimator.tolerance)
        if printed_runs and sides:
            allowed = _widened(allowed, measured, quantity, printed_runs)
        holds, reason = _near(interval, allowed, text)
    else:
        low, high = ((end > target) - (end < target) for end in interval)
        signs = {sign if other is not node.left else -sign for sign in range(low, high + 1)}
        holds = True if signs <= RELATIONS[node.operator] else None if signs & RELATIONS[node.operator] else False
        reason = f"{text}, which {_STANCES[holds]} {to_text(node)}."
        if holds is None:
            reason += " Runs cannot show an equality: use ~." if node.operator == "=" else " Raise runs."
    if quantity.parts and interval[0] == interval[1]:
        reason += " All runs gave the same value, so the interval has no width."
    printed = to_text(other) if node.operator == "~" and other is node.right else None
    return Finding(
        holds,
        reason,
        [part.record(quantity.confidence, setting) for part in quantity.parts],
        [
            Computed(label=to_text(side), value=shown(estimate), printed=printed)
            for side in sides
            if (estimate := quantity.value(side)) is not None
        ],
        [
            f"{to_text(part.term)} leaves out {part.undefined} runs on which it is undefined"
            for part in quantity.parts
            if part.undefined
        ],
    )


def shown(value: Real | None) -> str:
    return "unknown" if value is None else f"{float(value) + 0.0:.4g}"


def span(interval: Interval) -> str:
    """With enough digits to tell its ends apart."""
    low, high = map(float, interval)
    digits = next(
        (count for count in range(4, 12) if low == high or f"{low:.{count - 1}g}" != f"{high:.{count - 1}g}"), 12
    )
    return f"{low:.{digits}g} to {high:.{digits}g}"


def _near(interval: Interval, allowed: Interval, text: str) -> tuple[bool | None, str]:
    if interval[1] < allowed[0] or interval[0] > allowed[1]:
        return False, f"{text}, which misses the allowed range, {span(allowed)}."
    if interval[1] - interval[0] > allowed[1] - allowed[0]:
        return None, f"{text}, which meets the allowed range, {span(allowed)}, but is wider. Raise runs or tolerance."
    return True, f"{text}, which meets the allowed range, {span(allowed)}."


def _widened(allowed: Interval, measured: Node, quantity: Quantity, printed_runs: int) -> Interval:
    """The true values that a study of so many runs could have printed as it did."""
    middle, margin = (allowed[0] + allowed[1]) / 2, (allowed[1] - allowed[0]) / 2
    bare = measured
    while isinstance(bare, Term) and bare.name == "where":
        bare = bare.arguments[0]
    if isinstance(bare, Term) and isinstance(quantity.parts[0].statistic, Proportion) and 0 <= middle <= 1:
        low, high = clopper_pearson(float(middle) * printed_runs, printed_runs, CONFIDENCE)
        return low - margin, high + margin
    value, (low, high) = quantity.value(measured), quantity.interval(measured, printed_runs / quantity.setting.runs)
    if value is None or math.isinf(high - low):
        return allowed
    return allowed[0] - (high - value), allowed[1] + (value - low)


def _unbounded(node: Compare, quantity: Quantity) -> str:
    for part in quantity.parts:
        if not part.statistic.runs or part.statistic.interval() == WHOLE_LINE:
            if part.term.name == "scaling":
                return f"{to_text(part.term)} needs a mean that is clearly positive at every size. Raise runs."
            runs = f"{part.statistic.runs} of {part.settings[0].runs} runs"
            return f"{to_text(part.term)} rests on {runs}, and an interval needs two. Raise runs, or check the term."
    return f"{to_text(node)} lacks a value, or may be undefined within the sampling error of its terms."
