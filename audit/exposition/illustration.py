"""Which figures explain a verdict. Most claims get none."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

from dynaudit.audit.document import Claim
from dynaudit.audit.exhibits import Exhibit, Note, Picture
from dynaudit.audit.exposition.arrays import Floats
from dynaudit.audit.exposition.equilibria import System
from dynaudit.audit.exposition.portraits import Pictures, at_values
from dynaudit.audit.exposition.reading_off import Reading, parts
from dynaudit.audit.exposition.regions import Chart
from dynaudit.audit.exposition.scene import NoValue, Scene, Values
from dynaudit.audit.exposition.substitution import AGAINST, located, named_equilibria
from dynaudit.audit.exposition.sweeps import CAVEAT
from dynaudit.audit.exposition.typesetting import operands
from dynaudit.audit.results import ClaimResult, Verdict
from dynaudit.symbolic import syntax
from dynaudit.symbolic.logic import every
from dynaudit.symbolic.lowering import Lowering

_STABILITY = {"stable", "unstable", "hyperbolic", "saddle", "node", "focus", "globally_stable"}
_BIFURCATIONS = {"hopf", "fold", "transcritical", "supercritical", "subcritical"}
_EXISTENCE = {"exists", "count"}
_MOST_STATES_TO_SWEEP = 6
_MOST_BOUNDARIES = 2  # more curves than this explain nothing


def illustrate(
    system: System, scene: Scene, claim: Claim, result: ClaimResult, used: list[syntax.Term]
) -> Iterator[Exhibit]:
    """`system` has no values put in."""
    model, terms = system.model, {term.name for term in used}
    if model.functions:
        return
    against = result.verdict in AGAINST
    is_complete = scene.parameters.keys() >= model.parameters.keys()
    if terms & {"converges", "reaches"}:
        if is_complete:
            yield _solution(system, scene, claim)
        return
    if is_complete and (bifurcation := _bifurcation(scene, claim, used)):
        yield from bifurcation
        return
    if not terms & (_STABILITY | _EXISTENCE):
        return
    is_criterion = any(
        isinstance(part, syntax.Connective) and part.operator == "<=>" for part in claim.statement.walk()
    )
    wants_chart = (against or is_criterion) and len(model.states) <= _MOST_STATES_TO_SWEEP
    chart = (
        _chart(system, scene, claim, terms, "counterexample" if against and result.witness else "")
        if wants_chart
        else None
    )
    is_example = claim.quantifier == "some" or (claim.values.keys() >= model.parameters.keys() and "count" in terms)
    is_wanted = (against and not result.marginal) or (is_example and result.verdict is Verdict.PROVED)
    if is_wanted and is_complete and (len(model.states) == 2 or (against and terms & _STABILITY and not chart)):
        pictures = Pictures(system, scene.parameters)
        points = _equilibria(pictures, scene, claim)
        if len(model.states) == 2 and (points or not terms & _STABILITY):
            yield pictures.portrait(points)
        elif points and (plot := pictures.disturbed(*points[0])):
            yield plot
    if chart:
        yield chart


def _bifurcation(scene: Scene, claim: Claim, terms: list[syntax.Term]) -> list[Exhibit]:
    """At the first point that a bifurcation term names, if the witness puts it at a bifurcation."""
    parameters = [name for name in scene.model.parameters if name not in claim.values] or list(scene.model.parameters)
    for term in sorted((term for term in terms if term.name in _BIFURCATIONS), key=lambda term: -len(term.arguments)):
        name, parameter = [*(getattr(part, "name", "") for part in term.arguments), *parameters, ""][:2]
        for at, _, _ in (place for place in located(scene, claim) if place[1] == name and parameter):
            from dynaudit.audit.bifurcation_exhibits import bifurcation_exhibits

            try:
                state = _numbers(at.point(name))
            except NoValue:
                continue
            values = {name: at.parameters[name] for name in at.model.parameters}
            if exhibits := bifurcation_exhibits(at.model, _numbers(values), state, parameter):
                chosen = at_values({name: value for name, value in values.items() if name not in claim.values})
                return [Note(title="The bifurcation in numbers", text=chosen + CAVEAT), *exhibits]
    return []


def _numbers(values: Values) -> dict[str, float | Fraction]:
    return {name: Fraction(value.p, value.q) if value.is_Rational else float(value) for name, value in values.items()}


def _equilibria(pictures: Pictures, scene: Scene, claim: Claim) -> list[tuple[str, Floats]]:
    found = []
    for at, name, _ in located(scene, claim):
        try:
            if Reading(at, None).at_rest(name) is not False:
                found.append((name, pictures.coordinates(at.point(name))))
        except NoValue:
            continue
    return found


def _is_plain(node: syntax.Node) -> bool:
    return not any(isinstance(part, syntax.At | syntax.Term | syntax.Vector) for part in node.walk())


def _solution(system: System, scene: Scene, claim: Claim) -> Picture:
    pictures, lowering = Pictures(system, scene.parameters), Lowering(system.model.definitions)
    terms = [part for part in claim.statement.walk() if isinstance(part, syntax.Term) and part.name == "reaches"]
    goals = [
        part
        for term in terms
        for part in parts(term.arguments[0])
        if isinstance(part, syntax.Compare) and _is_plain(part)
    ]
    levels = [lowering.expression(goal.left) - lowering.expression(goal.right) for goal in goals]
    return pictures.solution(pictures.coordinates(claim.initial), levels if len(levels) == 1 else [])


def _chart(system: System, scene: Scene, claim: Claim, terms: set[str], marked: str) -> Picture | None:
    model, lowering = system.model, Lowering(system.model.definitions)
    names = [name for name in named_equilibria(claim) if name in model.equilibria]
    free = [name for name in model.parameters if name not in claim.values]
    if len(names) != 1 or not free:
        return None
    stated = [part for part in parts(claim.statement) if isinstance(part, syntax.Compare) and _is_plain(part)]
    differences = (lowering.expression(part.left) - lowering.expression(part.right) for part in stated)
    boundaries = [part for part in differences if not (part.is_Symbol or (-part).is_Symbol)]
    assumed = [
        part for node in (model.assume, claim.given) if node for part in operands(node, "and") if _is_plain(part)
    ]
    known = scene.points.get(names[0]) or next(iter(scene.members.get(names[0], ())), None)
    chart = Chart(
        system[names[0]], scene.parameters, known, boundaries, every(map(lowering.statement, assumed)), marked
    )
    if len(free) == 1:
        return chart.branches(free[0])
    if 0 < len(boundaries) <= _MOST_BOUNDARIES and scene.parameters.keys() >= model.parameters.keys():
        return chart.plane(free, stability=bool(terms & _STABILITY))
    return None
