"""A witness put into the equations as they were written, so that a reader can check it with a pencil."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from dynaudit.audit.document import Claim
from dynaudit.audit.exhibits import Derivation, Step
from dynaudit.audit.exposition.linearisation import monic
from dynaudit.audit.exposition.local import Local
from dynaudit.audit.exposition.reading_off import Reading, by_entries, parts
from dynaudit.audit.exposition.scene import NoValue, Scene, Undefined, Values
from dynaudit.audit.exposition.typesetting import COMMA, Typesetter, equals, is_exact, matrix, number
from dynaudit.audit.results import Verdict
from dynaudit.audit.spelling import tex_label, tex_name
from dynaudit.symbolic import syntax
from dynaudit.symbolic.hurwitz import hurwitz_determinants
from dynaudit.symbolic.model import Point

AGAINST = (Verdict.REFUTED, Verdict.CONTRADICTED)

_MOST_MEMBERS = 4
_MOST_STATES = 8  # beyond this nobody checks by hand
_LARGEST = 400  # nodes in an equation whose substitution is written out


def listing(values: Values, *, decimal: bool = False) -> str:
    return COMMA.join(f"{tex_label(name)} {equals(value, decimal=decimal)}" for name, value in values.items())


def _terms(node: syntax.Node) -> list[syntax.Node]:
    """The terms of a sum, with their signs."""
    terms: list[syntax.Node] = []
    while isinstance(node, syntax.Binary) and node.operator in "+-":
        terms.append(node.right if node.operator == "+" else syntax.Negate(node.right))
        node = node.left
    return [node, *reversed(terms)]


def worked(scene: Scene, node: syntax.Node, name: str | None) -> str:
    """Such as "= 2 (1 - 1/2) - 1 = 1 - 1 = 0", with the states at the point of this name."""
    state = scene.point(name) if name else {}
    inexact, own = [], (*scene.model.functions, *scene.model.definitions)

    def shown(part: syntax.Node) -> str | None:
        if not isinstance(part, syntax.Name | syntax.At) and getattr(part, "function", "") not in own:
            return None
        try:
            value = scene.value(part, state)
        except NoValue:
            return None
        inexact.append(not is_exact(value))
        return number(value, decimal=scene.has_decimals)

    written = Typesetter.of(scene.model).showing(shown)(node) if len(list(node.walk())) <= _LARGEST else ""
    sides = [(r"\approx " if any(inexact) else "= ") + written] if written else []
    try:
        *terms, total = scene.settled(
            lambda at: [at.value(part, at.point(name) if name else {}) for part in (*_terms(node), node)]
        )
    except Undefined:
        return " ".join(sides) + r",\;\text{which is undefined}"
    if len(terms) > 1:
        signed = " ".join(
            ("- " if value < 0 else "+ ") + number(abs(value), decimal=scene.has_decimals) for value in terms
        ).removeprefix("+ ")
        sides.append(("= " if all(map(is_exact, terms)) else r"\approx ") + signed)
    sides.append(r"\approx 0" if total.is_zero and any(inexact) else equals(total))
    return " ".join({side.replace(" ", ""): side for side in sides}.values())


def _definitions_used(scene: Scene, nodes: Sequence[syntax.Node]) -> list[str]:
    """Those without arguments, each after the ones that it uses."""
    definitions, found = scene.model.definitions, []

    def visit(node: syntax.Node) -> None:
        for part in node.walk():
            name = part.name if isinstance(part, syntax.Name) else ""
            if name in definitions and name not in found:
                visit(definitions[name].body)
                found.append(name)

    for node in nodes:
        visit(node)
    return found


def _point_steps(scene: Scene, name: str, label: str, *, spectral: bool) -> Iterator[Step]:
    model, tex = scene.model, Typesetter.of(scene.model)
    point = f"${tex_name(name)}$"
    where = f"{label}, ${listing(scene.point(name))}$,"
    if len(model.states) <= _MOST_STATES:
        used = _definitions_used(scene, list(model.equations.values()))
        formulas = [f"{tex_name(word)} {worked(scene, model.definitions[word].body, name)}" for word in used]
        formulas += [f"{tex_name(state)}' {worked(scene, node, name)}" for state, node in model.equations.items()]
        yield Step(text=f"At {where} the equations give", formulas=formulas)
    if Reading(scene, None).at_rest(name) is False:
        yield Step(text=f"So {point} is not an equilibrium.")
        return
    local = Local.at(scene, name)
    eigenvalues = local.eigenvalue_formulas(tex)
    if len(model.states) > _MOST_STATES:
        yield Step(text=f"At {where} the eigenvalues are", formulas=[COMMA.join(eigenvalues)])
    elif len(model.states) == 1:
        yield Step(text="So it is an equilibrium. The derivative there is", formulas=[f"J {equals(local.matrix[0])}"])
    else:
        sign = "=" if all(map(is_exact, local.matrix)) else r"\approx"
        formulas = [f"J {sign} {matrix([map(number, row) for row in local.matrix.tolist()])}"]
        if spectral:
            sign = "=" if all(map(is_exact, local.coefficients)) else r"\approx"
            polynomial = monic(tex, [number(value) for value in local.coefficients])
            formulas.append(rf"\det({tex.eigenvalue}\,\mathrm{{I}} - J) {sign} {polynomial}")
        if spectral and len(model.states) > 2:
            values = scene.settled(lambda at: hurwitz_determinants(at.coefficients(name)))[1:-1]
            formulas.append(COMMA.join(f"{tex.hurwitz(k)} {equals(value)}" for k, value in enumerate(values, 2)))
        text = "So it is an equilibrium. Its Jacobian and eigenvalues are"
        yield Step(text=text, formulas=[*formulas, COMMA.join(eigenvalues)])
    yield Step(text=f"{'This member' if label != point else point} is {local.kind}.")


def named_equilibria(claim: Claim) -> list[str]:
    nodes = [part for node in (claim.given, claim.statement) if node for part in node.walk()]
    names = (
        part.equilibrium if isinstance(part, syntax.At) else part.name
        for part in nodes
        if isinstance(part, syntax.At | syntax.Reference)
    )
    return list(dict.fromkeys(names))


def located(scene: Scene, claim: Claim) -> list[tuple[Scene, str, str]]:
    """Each point that the witness has for the claim: a scene in which it is the chosen one, its name and its label."""
    found = []
    for name in named_equilibria(claim):
        members, label = scene.members.get(name, ()), f"${tex_name(name)}$"
        if len(members) > 1:
            shown = enumerate(members[:_MOST_MEMBERS], 1)
            found += [(scene.choosing(name, point), name, f"member {k} of {label}") for k, point in shown]
        elif members:
            found.append((scene.choosing(name, members[0]), name, label))
        elif name in scene.points or isinstance(scene.model.equilibria.get(name), Point):
            found.append((scene, name, label))
    return found


def failure(scene: Scene, claim: Claim) -> str:
    """Why the statement is false here, or nothing where the witness alone does not show it."""
    reading, statement = Reading(scene, claim.tolerance), by_entries(claim.statement)
    try:
        *first, last = reading.why(statement, alone=True) if reading.holds(statement) is False else [""]
    except NoValue:
        return ""
    return f"{', '.join(first)}, while {last}" if first else last


def check_by_hand(scene: Scene, claim: Claim, title: str, conclusion: str, *, spectral: bool) -> Derivation | None:
    """`spectral` adds the characteristic polynomial and the Hurwitz determinants."""
    ordered = {name: scene.parameters[name] for name in scene.model.parameters if name in scene.parameters}
    steps = []
    for at, name, label in located(scene, claim):
        try:
            for step in _point_steps(at, name, label, spectral=spectral):
                steps.append(step)  # one by one, so that those before an unknown value stay
        except NoValue:
            continue
    reading = Reading(scene, claim.tolerance)
    rows = [
        [role, *row]
        for role, node in (("hypothesis", claim.given), ("claim", claim.statement))
        for part in (dict.fromkeys(parts(by_entries(node))) if node else ())
        if (row := reading.row(part))
    ]
    if len(rows) > 1 or (rows and not conclusion):
        table = [["In the", "Part", "Here", "Holds"], *rows]
        steps.append(
            Step(text="The statement, part by part:", table=table if claim.given else [row[1:] for row in table])
        )
    if not steps:
        return None
    if conclusion and steps[-1].text.removeprefix("So ").rstrip(".") in conclusion and not steps[-1].formulas:
        steps.pop()  # it would say the same
    closing = [Step(text=f"So the claim fails here: {conclusion}.")] if conclusion else []
    taken = [
        listing(values, decimal=scene.has_decimals)
        for values in (ordered, dict(sorted(scene.functions.items())))
        if values
    ]
    opening = [Step(text="Take", formulas=taken)] if taken else []
    return Derivation(title=title, steps=[*opening, *steps, *closing], essential=True)
