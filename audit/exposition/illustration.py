"""Which figures explain a verdict. Most claims get none."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import sympy

from dynaudit.audit.document import Claim
from dynaudit.audit.exhibits import Exhibit, Picture
from dynaudit.audit.exposition.equilibria import System
from dynaudit.audit.exposition.portraits import Pictures
from dynaudit.audit.exposition.reading_off import Reading, parts
from dynaudit.audit.exposition.regions import plane, regions
from dynaudit.audit.exposition.scene import NoValue, Scene
from dynaudit.audit.exposition.substitution import located, named_equilibria
from dynaudit.audit.results import ClaimResult, Verdict
from dynaudit.symbolic import syntax
from dynaudit.symbolic.lowering import Lowering

STABILITY = {"stable", "unstable", "hyperbolic", "saddle", "node", "focus", "globally_stable"}
_EXISTENCE = {"exists", "count"}
_MOST_STATES_FOR_REGIONS = 6


def illustrate(system: System, scene: Scene, claim: Claim, result: ClaimResult, terms: set[str]) -> Iterator[Exhibit]:
    """`system` has no values put in."""
    model = system.model
    if model.functions or not scene.parameters.keys() >= model.parameters.keys():
        return
    against = result.verdict in (Verdict.REFUTED, Verdict.CONTRADICTED)
    drawn = any(isinstance(exhibit, Picture) for exhibit in result.exhibits)
    if terms & {"converges", "reaches"}:
        if not drawn:
            yield from _solution(system, scene, claim)
        return
    if not terms & (STABILITY | _EXISTENCE):
        return
    is_example = claim.quantifier == "some" or (claim.values.keys() >= model.parameters.keys() and "count" in terms)
    if (against and not result.marginal) or (is_example and result.verdict is Verdict.PROVED):
        yield from _at_witness(system, scene, claim, terms)
    is_criterion = any(
        isinstance(part, syntax.Connective) and part.operator == "<=>" for part in claim.statement.walk()
    )
    if claim.quantifier == "all" and (against or is_criterion) and len(model.states) <= _MOST_STATES_FOR_REGIONS:
        yield from _regions(system, scene, claim, terms, "counterexample" if against else "")


def _equilibria(pictures: Pictures, scene: Scene, claim: Claim) -> list[tuple[str, np.ndarray]]:
    found = []
    for at, name, _ in located(scene, claim):
        try:
            if Reading(at, None).at_rest(name) is not False:
                found.append((name, pictures.coordinates(at.point(name))))
        except NoValue:
            continue
    return found


def _at_witness(system: System, scene: Scene, claim: Claim, terms: set[str]) -> Iterator[Exhibit]:
    size = len(system.model.states)
    if size != 2 and not terms & STABILITY:
        return
    pictures = Pictures(system, scene.parameters)
    points = _equilibria(pictures, scene, claim)
    if size == 2 and (points or not terms & STABILITY):
        yield pictures.portrait(points)
    elif points and (plot := pictures.disturbed(*points[0])):
        yield plot


def _solution(system: System, scene: Scene, claim: Claim) -> Iterator[Exhibit]:
    pictures = Pictures(system, scene.parameters)
    start = pictures.coordinates({**system.model.initial, **claim.initial})
    points = _equilibria(pictures, scene, claim)
    where = points[0][1] if points else start
    rates = abs(pictures.arrays.real_parts(where[None])[0])
    time = 8 / rates[rates > 0].min() if (rates > 0).any() else 100.0
    yield pictures.series(start, float(time), "The solution from the given start", "")


def _regions(system: System, scene: Scene, claim: Claim, terms: set[str], marked: str) -> Iterator[Exhibit]:
    model = system.model
    names = [name for name in named_equilibria(claim) if name in model.equilibria]
    free = [name for name in model.parameters if name not in claim.values]
    lowering = Lowering(model.definitions)
    boundaries: list[sympy.Expr] = [
        lowering.expression(part.left) - lowering.expression(part.right)
        for node in (claim.statement, claim.given)
        for part in (parts(node) if node else ())
        if isinstance(part, syntax.Compare)
        and not any(isinstance(p, syntax.At | syntax.Term | syntax.Vector) for p in part.walk())
    ]
    boundaries = [boundary for boundary in boundaries if not (boundary.is_Symbol or (-boundary).is_Symbol)]
    if len(names) != 1 or len(free) < 2 or not boundaries:
        return
    known = scene.points.get(names[0]) or next(iter(scene.members.get(names[0], ())), None)
    varied = plane(boundaries, free)
    picture = regions(
        system[names[0]], scene.parameters, varied, boundaries, known, stability=bool(terms & STABILITY), marked=marked
    )
    if picture:
        yield picture
