"""Where an equilibrium exists and is stable, over a plane of two parameters, beside the condition as claimed."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
import sympy
from numpy.typing import NDArray

from dynaudit.audit.exhibits import Grid, Mark, Regions
from dynaudit.audit.exposition.arrays import Arrays, Flags, Floats, mesh, rounded, zero_curve
from dynaudit.audit.exposition.equilibria import Named
from dynaudit.audit.exposition.portraits import described
from dynaudit.audit.exposition.scene import Values
from dynaudit.audit.spelling import unicode_name
from dynaudit.symbolic.lowering import Lowering, symbol
from dynaudit.symbolic.model import Family

_COLUMNS, _ROWS = 72, 54
_MOST_MEMBERS = 4
_SEEDED = 5  # every fifth cell gets fresh starts; the others continue from their neighbours
_STARTS = 10


def plane(boundaries: Sequence[sympy.Expr], free: Sequence[str]) -> list[str]:
    """Two parameters, from different boundaries where there are several."""
    groups = [[name for name in free if boundary.has(symbol(name))] for boundary in boundaries]
    groups = sorted(filter(None, groups), key=len)
    firsts = [group[-1] for group in groups]
    return list(dict.fromkeys([*firsts, *(name for group in groups for name in group), *free]))[:2]


class _Members:
    """The members of a family in each cell, by Newton's method from scattered starts and from neighbouring cells."""

    def __init__(self, arrays: Arrays, cells: Floats, inside: Callable[[Floats], Flags]) -> None:
        self.arrays, self.cells, self.inside = arrays, cells, inside
        self.found = np.full((len(cells), _MOST_MEMBERS, arrays.size), np.nan)
        self.counts = np.zeros(len(cells), dtype=int)

    def add(self, where: NDArray[np.intp], starts: Floats) -> Flags:
        """Whether each start led to a new member."""
        points = self.arrays.equilibria(np.hstack([starts, self.cells[where]]))
        new = np.isfinite(points).all(axis=1) & self.inside(points)
        states = points[:, : self.arrays.size]
        pending, added = np.flatnonzero(new), np.zeros(len(where), dtype=bool)
        while len(pending):
            _, firsts = np.unique(where[pending], return_index=True)
            rows, pending = pending[firsts], np.delete(pending, firsts)
            known = (
                np.isclose(self.found[where[rows]], states[rows, None], rtol=1e-5, atol=1e-12).all(axis=2).any(axis=1)
            )
            rows = rows[~known & (self.counts[where[rows]] < _MOST_MEMBERS)]
            self.found[where[rows], self.counts[where[rows]]] = states[rows]
            self.counts[where[rows]] += 1
            added[rows] = True
        return added

    def search(self, typical: Floats) -> None:
        row, column = np.divmod(np.arange(len(self.cells)), _COLUMNS)
        where = np.repeat(np.flatnonzero((row % _SEEDED == 2) & (column % _SEEDED == 2)), _STARTS)
        starts = typical * np.exp(np.random.default_rng(0).normal(0, 1.2, (len(where), len(typical))))
        fresh = np.unique(where[self.add(where, starts)])
        for _ in range(_COLUMNS):
            steps = [(fresh, 1, column[fresh] < _COLUMNS - 1), (fresh, -1, column[fresh] > 0)]
            steps += [(fresh, _COLUMNS, row[fresh] < _ROWS - 1), (fresh, -_COLUMNS, row[fresh] > 0)]
            source = np.concatenate([cells[fits] for cells, _, fits in steps])
            target = np.concatenate([cells[fits] + step for cells, step, fits in steps])
            pairs, member = np.nonzero(
                (np.arange(_MOST_MEMBERS) < self.counts[source, None])
                & (self.counts[target] < self.counts[source])[:, None]
            )
            if not len(pairs):
                return
            fresh = np.unique(target[pairs][self.add(target[pairs], self.found[source[pairs], member])])


def _members(named: Named, arrays: Arrays, cells: Floats, known: Values | None) -> Floats:
    """By cell, member and state; NaN where there is none."""
    states = named.system.field.states
    blank = np.hstack([np.zeros((len(cells), len(states))), cells])
    inside = (
        arrays.condition(named.region)
        if isinstance(named.written, Family)
        else lambda points: np.ones(len(points), bool)
    )
    if named.closed_form is not None:
        found = arrays.function([named.closed_form[state] for state in states])(blank)
        found[~inside(np.hstack([found, cells]))] = np.nan
        return found[:, None]
    usual = [0.0 if named.signs[state] == {0} else 0.5 for state in states]
    members = _Members(arrays, cells, inside)
    members.search(np.array([float(known[state.name]) for state in states] if known else usual))
    return members.found


def regions(
    named: Named,
    values: Values,
    varied: Sequence[str],
    boundaries: Sequence[sympy.Expr],
    known: Values | None,
    *,
    stability: bool,
    marked: str,
) -> Regions | None:
    """None where the plane shows one thing only. `known` is a member at `values`, if the witness has one."""
    model, name = named.system.model, unicode_name(named.name)
    arrays = Arrays(named.system, values, varied)
    x, y = (
        _axis(float(values[p]), count, model.parameters[p] == "real")
        for p, count in zip(varied, (_COLUMNS, _ROWS), strict=True)
    )
    cells = mesh(x, y)
    found = _members(named, arrays, cells, known)
    present = np.isfinite(found).all(axis=2)
    counts = present.sum(axis=1)
    if stability:
        stable = np.zeros_like(present)
        stable[present] = arrays.real_parts(np.hstack([found[present], cells[np.nonzero(present)[0]]]))[:, -1] < 0
        kinds = stable.any(axis=1) + 2 * (present & ~stable).any(axis=1)
        categories = [f"no {name}", f"{name} stable", f"{name} not stable", f"{name} of both kinds"]
    else:
        kinds, categories = np.minimum(counts, 3), [f"no {name}", f"one {name}", "two", "three or more"]
    blank = np.zeros((1, arrays.size))

    def padded(points: Floats) -> Floats:
        return np.hstack([blank.repeat(len(points), axis=0), points])

    allowed = np.ones(len(cells), dtype=bool)
    if model.assume:
        allowed = arrays.condition(Lowering(model.definitions).statement(model.assume))(padded(cells))
    if len(set(kinds[allowed])) < 2:
        return None
    kinds[~allowed] = len(categories)
    edges = [arrays.function([boundary]) for boundary in boundaries]
    curves = [
        zero_curve(lambda p, edge=edge: edge(padded(p))[:, 0], x, y, label="boundary in the claim") for edge in edges
    ]  # type: ignore[misc]
    others = {p: values[p] for p in model.parameters if p not in varied}
    grid = Grid(
        title=f"Where {name} {'is stable' if stability else 'exists'}",
        caption=(f"At {described(others)}. " if 0 < len(others) <= 10 else "")
        + "Computed in floating point at each cell; the verdict does not rest on it.",
        x_label=varied[0],
        y_label=varied[1],
        x=rounded(x),  # type: ignore[arg-type]
        y=rounded(y),  # type: ignore[arg-type]
        cells=kinds.reshape(_ROWS, _COLUMNS).tolist(),
        categories=[*categories, "outside the assumptions"],
    )
    marks = [Mark(label=marked, x=float(values[varied[0]]), y=float(values[varied[1]]))] if marked else []
    return Regions(grid=grid, curves=[curve for curve in curves if curve], marks=marks)


def _axis(value: float, count: int, signed: bool) -> Floats:
    """The cells' centres. The odd ratio keeps them off the round values at which a model degenerates."""
    reach = 3.03 * (abs(value) or 1)
    low = -reach if signed else 0.0
    return low + (reach - low) * (np.arange(count) + 0.5) / count
