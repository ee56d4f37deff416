"""Where an equilibrium exists and is stable, over one or two parameters, beside the condition as claimed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import sympy

from dynaudit.audit.exhibits import Grid, Mark, Plot, Regions, Series
from dynaudit.audit.exposition.arrays import Floats, mesh, rounded, zero_curve
from dynaudit.audit.exposition.equilibria import Named
from dynaudit.audit.exposition.portraits import at_values
from dynaudit.audit.exposition.scene import Values
from dynaudit.audit.exposition.sweeps import CAVEAT, Sweep
from dynaudit.audit.spelling import unicode_name
from dynaudit.symbolic.logic import Formula
from dynaudit.symbolic.lowering import symbol

_COLUMNS, _ROWS, _ALONG = 72, 54, 240
_BOUNDARY = "boundary in the claim"


@dataclass(frozen=True)
class Chart:
    """`known` is a member at `values`; `marked` is what to call that place, if it is to be shown."""

    named: Named
    values: Values
    known: Values | None
    boundaries: Sequence[sympy.Expr]
    hypotheses: Formula
    marked: str

    def _axis(self, parameter: str, count: int, reach: float | None = None) -> Floats:
        """The cells' centres. The odd ratio keeps them off the round values at which a model degenerates."""
        reach = reach or 3.03 * (abs(float(self.values.get(parameter, 1))) or 1)
        low = -reach if self.named.system.model.parameters[parameter] == "real" else 0.0
        return low + (reach - low) * (np.arange(count) + 0.5) / count

    def _caption(self, varied: Sequence[str]) -> str:
        return at_values({p: self.values[p] for p in self.named.system.model.parameters if p not in varied}) + CAVEAT

    def plane(self, free: Sequence[str], *, stability: bool) -> Regions | None:
        """Over two of the free parameters, from different boundaries where there are several; None if all is alike."""
        groups = sorted(filter(None, ([p for p in free if part.has(symbol(p))] for part in self.boundaries)), key=len)
        varied = list(
            dict.fromkeys([*(group[-1] for group in groups), *(p for group in groups for p in group), *free])
        )[:2]
        x, y = self._axis(varied[0], _COLUMNS), self._axis(varied[1], _ROWS)
        sweep, name = (
            Sweep(self.named, self.values, varied, mesh(x, y), _COLUMNS, self.known),
            unicode_name(self.named.name),
        )
        if stability:
            stable = sweep.stable()
            kinds = np.add(stable.any(axis=1), 2 * (sweep.present & ~stable).any(axis=1))
            categories = [f"no {name}", f"{name} stable", f"{name} not stable", f"{name} of both kinds"]
        else:
            kinds, categories = np.minimum(sweep.counts, 3), [f"no {name}", f"one {name}", "two", "three or more"]
        allowed = sweep.meets(self.hypotheses)
        if len(set(kinds[allowed])) < 2:
            return None
        grid = Grid(
            title=f"Where {name} {'is stable' if stability else 'exists'}",
            caption=self._caption(varied),
            x_label=varied[0],
            y_label=varied[1],
            x=rounded(x),  # type: ignore[arg-type]
            y=rounded(y),  # type: ignore[arg-type]
            cells=np.where(allowed, kinds, len(categories)).reshape(_ROWS, _COLUMNS).tolist(),
            categories=[*categories, "outside the hypotheses"],
        )
        curves = [zero_curve(partial(sweep.on_parameters, part), x, y, label=_BOUNDARY) for part in self.boundaries]
        mark = Mark(label=self.marked, x=float(self.values[varied[0]]), y=float(self.values[varied[1]]))
        return Regions(grid=grid, curves=[curve for curve in curves if curve], marks=[mark] if self.marked else [])

    def branches(self, parameter: str) -> Plot | None:
        """The state that moves most, against the one free parameter; None if no member is found."""
        wide = np.geomspace(1e-6, 1e4, 100)
        members = wide[Sweep(self.named, self.values, [parameter], wide[:, None], len(wide), self.known).counts > 0]
        bounded = len(members) and members[-1] < wide[-1]
        reach = 1.3 * max(members[-1], abs(float(self.values.get(parameter, 0)))) if bounded else None
        x = self._axis(parameter, _ALONG, reach)
        sweep = Sweep(self.named, self.values, [parameter], x[:, None], _ALONG, self.known)
        if not sweep.counts.any():
            return None
        points = sweep.found[sweep.present]
        index = int(np.argmax(np.ptp(points, axis=0) / np.maximum(abs(points).max(axis=0), 1e-300)))
        order = np.argsort(sweep.found[:, :, index], axis=1)
        heights, stable = (
            np.take_along_axis(part, order, axis=1) for part in (sweep.found[:, :, index], sweep.stable())
        )
        heights[1:][np.diff(sweep.counts) != 0] = np.nan  # the members change places here
        series = [
            Series(label=label, x=rounded(x), y=rounded(curve), style=style)  # type: ignore[arg-type]
            for kind, label, style in ((stable, "stable", "solid"), (~stable, "not stable", "dashed"))
            for curve in np.where(kind, heights, np.nan).T
            if np.isfinite(curve).any()
        ]
        span = rounded([points[:, index].min(), points[:, index].max()])
        for part in self.boundaries:
            for cell in np.flatnonzero(np.diff(np.sign(sweep.on_parameters(part, sweep.cells))))[:3]:
                series.append(
                    Series(label=_BOUNDARY, x=rounded([x[cell : cell + 2].mean()] * 2), y=span, style="dotted")
                )
        state = self.named.system.model.states[index]
        if self.marked and self.known:
            place = rounded([float(self.values[parameter]), float(self.known[state])])
            series.append(Series(label=self.marked, x=place[:1], y=place[1:], style="points"))
        title = f"{unicode_name(self.named.name)} as {unicode_name(parameter)} varies"
        return Plot(title=title, caption=self._caption([parameter]), x_label=parameter, y_label=state, series=series)
