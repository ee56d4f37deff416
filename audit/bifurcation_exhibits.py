"""Tables and diagrams for a bifurcation point. They illustrate a verdict, in floating point, and never decide one."""

from __future__ import annotations

import time
from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np

from dynaudit.audit.exhibits import Exhibit, Note, Plot, Series, Table
from dynaudit.numeric.continuation import Diagram, Span, continue_equilibria
from dynaudit.numeric.expansion import Expansion, HopfCoefficients, hopf_coefficients, zero_coefficients
from dynaudit.numeric.oscillation import Comparison, Side, sides
from dynaudit.numeric.program import Floats
from dynaudit.numeric.special_points import SpecialPoint
from dynaudit.symbolic.errors import Unsupported
from dynaudit.symbolic.logic import NONNEGATIVE, every, has_sign
from dynaudit.symbolic.lowering import symbol
from dynaudit.symbolic.model import Model

CONVENTION = (
    "The first Lyapunov coefficient follows Kuznetsov: the critical eigenvector q has length 1, the adjoint one has "
    "<p, q> = 1, and the factor 1/(2 omega) is included. Other conventions change its size, but not its sign."
)
NAMES = {"hopf": "Hopf", "bogdanov-takens": "Bogdanov-Takens", "bautin": "Bautin"}
_ON_AXIS = 1e-7
_PATIENCE = 5.0  # seconds, after which no further branch is begun


def bifurcation_exhibits(
    model: Model, values: Mapping[str, float | Fraction], state: Mapping[str, float | Fraction], parameter: str
) -> list[Exhibit]:
    """Empty unless the equilibrium has an eigenvalue on the imaginary axis. `values` gives `parameter` too."""
    fixed = {name: Fraction(str(value)) for name, value in values.items() if name != parameter}
    try:
        expansion = Expansion(model.vector_field(fixed), [symbol(parameter)])
    except Unsupported:
        return []
    point = np.array([*(float(state[name]) for name in model.states), float(values[parameter])])
    spectrum = expansion.eigenvalues(point)
    if not np.isfinite(expansion.linearised(point)[1]).all():
        return []
    exhibits: list[Exhibit]
    if (abs(spectrum.real) < _ON_AXIS * spectrum.imag).any() and (hopf := hopf_coefficients(expansion, point)):
        exhibits = _hopf_exhibits(expansion, point, hopf)
    elif _is_singular(expansion, point):
        exhibits = _zero_exhibits(expansion, point)
    else:
        return []
    reach = abs(point[-1]) / 2 or 1.0
    span = Span(point[-1] - (reach if point[-1] or model.parameters[parameter] == "real" else 0), point[-1] + reach)
    amounts = (point[:-1] >= 0).all() and point[:-1].any()  # then negative equilibria would only distract
    region = every(has_sign(each, NONNEGATIVE) for each in expansion.field.states if amounts)
    diagram = continue_equilibria(
        expansion,
        span,
        region,
        hints=[dict(zip(expansion.symbols, point.tolist(), strict=True))],
        shares=(0.4871, 0.5129, 0.0613, 0.9387),
        certify=False,
        deadline=time.monotonic() + _PATIENCE,
    )
    return [*exhibits, diagram_plot(expansion, diagram, span)] if diagram.branches else exhibits


def _is_singular(expansion: Expansion, point: Floats) -> bool:
    """Whether the least eigenvalue is far smaller here than a little way off."""
    shifts = np.diag(1e-3 * (abs(point) + (point == 0)))
    nearby = np.nan_to_num([abs(expansion.eigenvalues(point + shift)).min() for shift in shifts]).max()
    return bool(abs(expansion.eigenvalues(point)).min() <= 1e-3 * nearby)


def _number(value: float | None) -> str:
    return "not found" if value is None else f"{value + 0.0:.6g}"


def _hopf_exhibits(expansion: Expansion, point: Floats, hopf: HopfCoefficients) -> list[Exhibit]:
    name = expansion.symbols[-1].name
    degenerate = hopf.criticality == "degenerate"
    rows = [
        [name, f"{point[-1]:.10g}"],
        ["Frequency omega", _number(hopf.frequency)],
        ["Period", _number(2 * np.pi / hopf.frequency)],
        [f"Crossing speed, d Re(lambda)/d {name} along the branch", _number(hopf.speed)],
        [
            "First Lyapunov coefficient (Kuznetsov's convention)",
            "0, within rounding error" if degenerate else f"{_number(hopf.lyapunov)} ({hopf.criticality})",
        ],
    ]
    exhibits: list[Exhibit] = [Table(title="The Hopf point", header=["Quantity", "Value"], rows=rows)]
    if checks := [row for side in sides(expansion, point, hopf) for row in _side_rows(expansion, side, hopf)]:
        header = [name, "Quantity", "Predicted", "Integrated"]
        exhibits.append(Table(title="Integration on each side of the Hopf point", header=header, rows=checks))
    accuracy = " The predictions are of leading order, so a few per cent of difference is to be expected."
    return [*exhibits, Note(text=CONVENTION + accuracy * bool(checks))]


def _side_rows(expansion: Expansion, side: Side, hopf: HopfCoefficients) -> list[list[str]]:
    compared: list[tuple[str, Comparison]] = [
        (f"Growth rate of a small oscillation (it {'grows' if side.growth.predicted > 0 else 'decays'})", side.growth),
        ("Its frequency", side.frequency),
    ]
    if side.cycle:
        cycle = "the cycle" if hopf.lyapunov < 0 else "the unstable cycle"
        compared.append((f"Amplitude of {cycle} in {expansion.symbols[side.cycle.state].name}", side.cycle.amplitude))
        compared.append((f"Frequency of {cycle}", side.cycle.frequency))
    return [[f"{side.parameter:.8g}", label, _number(x.predicted), _number(x.integrated)] for label, x in compared]


def _zero_exhibits(expansion: Expansion, point: Floats) -> list[Exhibit]:
    name, sizes = expansion.symbols[-1].name, np.sort(abs(expansion.eigenvalues(point)))
    if len(sizes) > 1 and sizes[1] <= max(1e3 * sizes[0], 1e-12 * sizes[-1]):  # the formulas need a simple zero
        return []
    zero = zero_coefficients(expansion, point)
    forcing = abs(expansion.linearised(point)[1][:, -1]).max()
    direction = zip(expansion.field.states, np.where(abs(zero.direction) < 1e-12, 0, zero.direction), strict=True)
    rows = [
        [name, f"{point[-1]:.10g}"],
        ["Null vector v, of length 1", ", ".join(f"{state.name}: {_number(entry)}" for state, entry in direction)],
        [f"w dF/d{name}, which is 0 where branches cross", _number(zero.speed * (abs(zero.speed) > 1e-10 * forcing))],
        ["Quadratic coefficient, w F''(v, v)/2", _number(zero.quadratic)],
    ]
    return [
        Table(
            title="The zero eigenvalue (w is the left null vector, and w v = 1)",
            header=["Quantity", "Value"],
            rows=rows,
        )
    ]


def marks(special: Sequence[SpecialPoint], x: int, y: int) -> list[Series]:
    return [
        Series(
            label=NAMES.get(kind, kind),
            x=[each.point[x] for each in special if each.kind == kind],
            y=[each.point[y] for each in special if each.kind == kind],
            style="points",
        )
        for kind in dict.fromkeys(each.kind for each in special)
    ]


def diagram_plot(expansion: Expansion, diagram: Diagram, span: Span, state: int | None = None) -> Plot:
    """By default of the state that tells the branches apart best."""
    everything = np.vstack([branch.points for branch in diagram.branches])
    if state is None:
        state = _telling_state(diagram, everything[:, :-1])
    # A branch that runs off to infinity would flatten the others.
    highest = 4 * max([diagram.sizes[state], *(abs(each.point[state]) for each in diagram.special)]) or np.inf
    shown = everything[abs(everything[:, state]) <= highest, state]
    series = []
    styles = ((True, "stable", "solid"), (False, "unstable", "dashed"), (None, "not hyperbolic", "dotted"))
    for stability, label, style in styles:
        path: list[tuple[float | None, float | None]] = []
        for branch in diagram.branches:
            for index in (index for index, stable in enumerate(branch.stable) if stable is stability):
                first, second = ((float(row[-1]), float(row[state])) for row in branch.points[index : index + 2])
                if max(abs(first[1]), abs(second[1])) <= highest:
                    path += [second] if path[-1:] == [first] else [(None, None), first, second]
        if path:
            x, y = zip(*path[1:], strict=True)
            series.append(Series.model_validate({"label": label, "x": x, "y": y, "style": style}))
    name = expansion.symbols[-1].name
    return Plot(
        title=f"Equilibria as {name} varies",
        caption="Followed in floating point from the equilibria that a search found, so a branch may be missing.",
        x_label=name,
        y_label=expansion.symbols[state].name,
        series=series + marks(diagram.special, -1, state),
        log_x=span.logarithmic,
        log_y=bool(len(shown) and shown.min() > 0 and np.quantile(shown, 0.9) > 1e4 * np.quantile(shown, 0.1))
        and span.logarithmic,
    )


def _telling_state(diagram: Diagram, states: Floats) -> int:
    """The first that varies, among those with the fewest branches lying flat on 0."""
    flat = sum(~branch.points[:, :-1].any(axis=0) for branch in diagram.branches)
    constant = np.ptp(states, axis=0) <= 1e-9 * abs(states).max(axis=0)
    return int(np.argmin(np.maximum(flat - 1, 0) + 100 * constant))
