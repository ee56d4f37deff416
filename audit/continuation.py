"""A user's request to continue equilibria, and its result as tables, JSON and a figure."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np
import sympy

from dynaudit.audit.bifurcation_exhibits import CONVENTION, NAMES, diagram_plot, marks
from dynaudit.audit.exhibits import Plot, Series
from dynaudit.numeric.bifurcation_curves import BifurcationCurve, continue_bifurcations
from dynaudit.numeric.continuation import Diagram, Span, continue_equilibria
from dynaudit.numeric.expansion import Expansion, hopf_coefficients
from dynaudit.numeric.special_points import SpecialPoint
from dynaudit.symbolic import syntax
from dynaudit.symbolic.errors import InputError, Unsupported
from dynaudit.symbolic.logic import NONNEGATIVE, ZERO, Formula, every, free_symbols, has_sign, substitute
from dynaudit.symbolic.lowering import Lowering, symbol
from dynaudit.symbolic.model import Family, Model
from dynaudit.symbolic.notation import require_name

_BOUND = re.compile(r"[-+]?(\d{1,30}/0*[1-9]\d{0,30}|(\d{1,30}\.?\d{0,30}|\.\d{1,30})([eE][-+]?[0-4]?\d)?)")
_SLICES = (0.0313, 0.2687, 0.5113, 0.7459, 0.9677)  # of each range, where curves in two parameters are sought


@dataclass(frozen=True)
class Request:
    model: Model
    values: Mapping[str, Fraction]
    ranges: Sequence[tuple[str, tuple[str, str]]]
    """One or two parameters with their bounds, as typed."""
    equilibrium: str | None = None
    signed: bool = False
    state: str | None = None


@dataclass
class Continuation:
    expansion: Expansion
    spans: list[Span]
    state: int | None
    nonnegative: bool
    diagram: Diagram = field(default_factory=Diagram)
    curves: list[BifurcationCurve] = field(default_factory=list)
    special: list[SpecialPoint] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def _columns(self) -> dict[str, int]:
        """The parameters first."""
        size, symbols = self.expansion.size, self.expansion.symbols
        return {symbols[place].name: place for place in (*range(size, len(symbols)), *range(size))}

    @property
    def title(self) -> str:
        spans = zip(self._columns, self.spans, strict=False)
        subject = "Equilibria" if len(self.spans) == 1 else "Hopf and fold points"
        return f"{subject} for " + " and ".join(f"{name} from {x.low:g} to {x.high:g}" for name, x in spans)

    @property
    def summary(self) -> str:
        kinds = [NAMES.get(curve.kind, curve.kind) for curve in self.curves]
        counts = [_counted(kinds.count(kind), f"{kind} curve", f"{kind} curves") for kind in ("Hopf", "fold")]
        counts = counts if len(self.spans) == 2 else [_counted(len(self.diagram.branches), "branch", "branches")]
        found = f"Found {', '.join(counts)} and {_counted(len(self.special), 'special point', 'special points')}."
        convention = f" {CONVENTION}" * any(each.kind == "hopf" for each in self.special)
        found += " Negative states were left out; --signed includes them." * self.nonnegative
        return f"{found} The search is not known to be complete.{convention}"

    def _described(self, special: SpecialPoint) -> dict[str, Any]:
        texts = {name: f"{special.point[place] + 0.0:.9g}" for name, place in self._columns.items()}
        for each, value in special.enclosure.values.items() if special.enclosure else ():
            if isinstance(value, Fraction):
                texts[each.name] = str(value)
            else:
                texts[each.name] = "0" if value.contains(0) else value.str(25, radius=False)
        record: dict[str, Any] = {"kind": special.kind, "certified": special.enclosure is not None, "values": texts}
        if special.kind == "hopf" and (hopf := hopf_coefficients(self.expansion, special.point)):
            numbers = {"frequency": hopf.frequency, "crossing_speed": hopf.speed, "lyapunov": hopf.lyapunov}
            record |= {key: value for key, value in numbers.items() if np.isfinite(value)}
            record["criticality"] = hopf.criticality
        return record

    def special_table(self) -> tuple[list[str], list[list[str]]]:
        names, rows = list(self._columns)[: len(self.spans)], []
        for special in self.special:
            record = self._described(special)
            details = ", ".join(
                f"{x.name} = {special.point[k] + 0.0:.8g}" for k, x in enumerate(self.expansion.field.states)
            )
            if "criticality" in record:
                labels = {
                    "frequency": "frequency",
                    "crossing_speed": "crossing speed",
                    "lyapunov": "Lyapunov coefficient",
                }
                numbers = (f"{label} {record[key]:.6g}" for key, label in labels.items() if key in record)
                details += f"\n{record['criticality']}: {', '.join(numbers)}"
            status = "certified" if special.enclosure else "located"
            rows.append([NAMES.get(special.kind, special.kind), status, *(record["values"][n] for n in names), details])
        return ["Point", "Status", *names, "Equilibrium"], rows

    def _paths(self) -> list[tuple[str, np.ndarray, list[bool | None] | None]]:
        """Each point takes the stability of the piece that follows it."""
        branches = [("equilibria", each.points, [*each.stable, each.stable[-1]]) for each in self.diagram.branches]
        return [*branches, *((curve.kind, curve.points, None) for curve in self.curves)]

    def curve_table(self) -> tuple[list[str], list[list[float | None]]]:
        """The added headings have a space, so no parameter or state shares one."""
        rows = [
            [number, *point[list(self._columns.values())], kind == "hopf" if stable is None else stable[index]]
            for number, (kind, points, stable) in enumerate(self._paths(), 1)
            for index, point in enumerate(points)
        ]
        return ["curve number", *self._columns, "is stable" if len(self.spans) == 1 else "is hopf"], rows

    def as_json(self) -> dict[str, Any]:
        curves = [
            {"kind": kind, "values": {name: points[:, place].tolist() for name, place in self._columns.items()}}
            | ({} if stable is None else {"stable": stable})
            for kind, points, stable in self._paths()
        ]
        special = [self._described(each) for each in self.special]
        names = list(self._columns)[: len(self.spans)]
        return {"format": 1, "parameters": names, "points": special, "curves": curves, "warnings": self.warnings}

    def plot(self) -> Plot | None:
        if not self.curves:
            return (
                diagram_plot(self.expansion, self.diagram, self.spans[0], self.state) if self.diagram.branches else None
            )
        series = [
            Series(
                label=NAMES.get(curve.kind, curve.kind),
                x=curve.points[:, -2].tolist(),
                y=curve.points[:, -1].tolist(),
                style="dashed" if curve.kind == "hopf" else "solid",
            )
            for curve in self.curves
        ]
        first, second, *_ = self._columns
        return Plot(
            title=self.title,
            x_label=first,
            y_label=second,
            series=series + marks(self.special, -2, -1),
            log_x=self.spans[0].logarithmic,
            log_y=self.spans[1].logarithmic,
        )


def continued(request: Request) -> Continuation:
    model = request.model
    names = [require_name(name, list(model.parameters), "parameter", None) for name, _ in request.ranges]
    if len(set(names)) < len(names):
        raise InputError(f"`{names[0]}` is given as both parameters", None, "Choose another for --second.")
    spans = [_span(model, name, bounds) for name, (_, bounds) in zip(names, request.ranges, strict=True)]
    values = {name: value for name, value in request.values.items() if name not in names}
    state = model.states.index(require_name(request.state, model.states, "state", None)) if request.state else None
    region = _region(request, values)
    try:
        expansion = Expansion(model.vector_field(values), [symbol(name) for name in names])
        if missing := [x.name for x in free_symbols(region & expansion.field.defined) if x not in expansion.symbols]:
            raise Unsupported(f"there is no value for {', '.join(missing)}")
    except Unsupported as error:
        advice = "Define the model's functions." if model.functions else "Give every other parameter with --values."
        raise InputError(str(error), None, advice) from error
    result = Continuation(expansion, spans, state, not (request.signed or request.equilibrium))
    hints = [{symbol(name): float(value) for name, value in model.initial.items()}]
    if len(names) == 1:
        result.diagram = continue_equilibria(expansion, spans[0], region, hints=hints)
        result.special, diagrams = result.diagram.special, [result.diagram]
    else:
        diagrams, starts = [], []
        for held, varied in ((1, 0), (0, 1)):
            usual = request.values.get(names[held])
            own = [usual] if usual is not None and spans[held].low < usual < spans[held].high else []
            for value in own + [Fraction(f"{spans[held].at(share):.10g}") for share in _SLICES]:
                line = Expansion(model.vector_field(values | {names[held]: value}), [symbol(names[varied])])
                on_line = substitute(region, {symbol(names[held]): sympy.Rational(value)})
                shares = (0.4871, 0.0313, 0.9687)
                diagrams.append(
                    continue_equilibria(line, spans[varied], on_line, hints=hints, shares=shares, certify=False)
                )
                place = expansion.size + held
                starts += [SpecialPoint(x.kind, np.insert(x.point, place, float(value))) for x in diagrams[-1].special]
        result.curves, result.special = continue_bifurcations(expansion, spans, starts, region)
    result.warnings = _warnings(diagrams, result)
    return result


def _warnings(diagrams: Sequence[Diagram], result: Continuation) -> list[str]:
    endings = {ending for branch in result.diagram.branches for ending in branch.endings}
    endings |= {ending for curve in result.curves for ending in curve.endings}
    degenerate, empty = any(each.degenerate for each in diagrams), not any(each.branches for each in diagrams)
    conditions = {
        "equilibria that are not isolated were left out; if a total is conserved, fix it with `totals`": degenerate,
        "no equilibrium was found": empty and not degenerate,
        "a curve ends early, at a point where it is singular or the model is not smooth": "stuck" in endings,
        "a curve ends early, after the most steps allowed": "steps" in endings,
        "there are more branches than were followed": any(each.truncated for each in diagrams),
    }
    return [text for text, holds in conditions.items() if holds]


def _counted(count: int, one: str, several: str) -> str:
    return f"{count} {one if count == 1 else several}"


def _span(model: Model, name: str, bounds: tuple[str, str]) -> Span:
    for text in bounds:
        if not _BOUND.fullmatch(text):
            raise InputError(f"'{text}' cannot bound the range of `{name}`", None, "Write it like 2, 1e-6 or 1/16.")
    low, high = sorted(float(Fraction(text)) for text in bounds)
    if high - low <= 1e-9 * max(abs(low), abs(high)):
        raise InputError(
            f"the range of `{name}` is empty, or too narrow to follow", None, "Give two ends further apart."
        )
    if low < 0 and model.parameters[name] != "real":
        cause = f"`{name}` must be {model.parameters[name]}, but its range starts at {low:g}"
        raise InputError(cause, None, "In an audit file, declare it under `real`.")
    return Span(low, high)


def _region(request: Request, values: Mapping[str, Fraction]) -> Formula:
    model = request.model
    if request.equilibrium is None:
        return every(has_sign(symbol(name), NONNEGATIVE) for name in model.states if not request.signed)
    name = require_name(request.equilibrium, list(model.equilibria), "equilibrium", None)
    chosen = model.equilibria[name]
    nodes = [chosen.region] if isinstance(chosen, Family) else list(chosen.coordinates.values())
    if any(isinstance(node, syntax.At | syntax.Term) for root in nodes for node in root.walk()):
        raise InputError(f"`{name}` is defined through another equilibrium", None, "Leave out --equilibrium.")
    lowering = Lowering(model.definitions, {key: sympy.Rational(x) for key, x in values.items()})
    if isinstance(chosen, Family):
        return lowering.statement(chosen.region) & every(lowering.defined)
    gaps = [symbol(state) - lowering.expression(node) for state, node in chosen.coordinates.items()]
    return every([*(has_sign(gap, ZERO) for gap in gaps), *lowering.defined])
