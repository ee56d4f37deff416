"""A claim's statements, correction and side conditions as formulas."""

from dataclasses import replace
from fractions import Fraction

from dynaudit.audit.document import Audit, Claim
from dynaudit.audit.exhibits import Statement
from dynaudit.audit.exposition.substitution import named_equilibria
from dynaudit.audit.exposition.typesetting import COMMA, Typesetter
from dynaudit.audit.lattices.reading import claim_scope
from dynaudit.audit.results import ClaimResult
from dynaudit.audit.spelling import tex_name, tex_text
from dynaudit.audit.terms import signatures
from dynaudit.symbolic import syntax
from dynaudit.symbolic.errors import InputError
from dynaudit.symbolic.model import Family, Model, Point
from dynaudit.symbolic.notation import Scope, parse_statement

_LONGEST = 40  # nodes; a longer formula is left to the model's own section


def typeset(audit: Audit, claim: Claim, result: ClaimResult) -> Statement:
    """What cannot be read as a statement is left out, and reports then show it as it was typed."""
    model, lattice = audit.models.get(claim.model or ""), audit.lattices.get(claim.model or "")
    if lattice:
        scope, tex = claim_scope(lattice, audit.models), Typesetter()
    elif model:
        scope, tex = Scope.of(model, models=tuple(audit.models), terms=signatures()), Typesetter.of(model)
    else:
        scope, tex = Scope(models=tuple(audit.models), terms=signatures()), Typesetter()
    # A row's constants are read as markers, so that one statement with their names serves the whole table.
    markers = {name: syntax.Number(_marker(place), _marker(place)) for place, name in enumerate(claim.constants)}
    names = {marker: tex_name(name) for name, marker in markers.items()}

    def read(text: str, *, bare_states: bool = False) -> str:
        try:
            node = parse_statement(text, replace(scope, constants=markers, bare_states=bare_states), tolerance=True)
        except InputError:
            return ""
        return tex.showing(lambda part: names.get(part) if isinstance(part, syntax.Number) else None)(node)

    def written(node: syntax.Node | None, text: str) -> str:
        return "" if node is None else (markers and read(text)) or tex(node)

    conditions = [read(text, bare_states=True) or tex_text(text) for text in result.side_conditions]
    return Statement(
        claim=written(claim.statement, claim.statement_text),
        given=written(claim.given, claim.given_text),
        correction=read(result.correction) if result.correction else "",
        side_conditions=conditions,
        names=_names(model, claim) if model else "",
    )


def _names(model: Model, claim: Claim) -> str:
    tex, sentences = Typesetter.of(model), []
    for name in named_equilibria(claim):
        match model.equilibria.get(name):
            case Family(region) if len(list(region.walk())) <= _LONGEST:
                sentences.append(f"${tex_name(name)}$ denotes an equilibrium with ${tex(region)}$")
            case Point(coordinates) if sum(len(list(node.walk())) for node in coordinates.values()) <= _LONGEST:
                place = COMMA.join(f"{tex_name(state)} = {tex(node)}" for state, node in coordinates.items())
                sentences.append(f"${tex_name(name)}$ denotes the point ${place}$")
    return f"Here {'; '.join(sentences)}." if sentences else ""


def _marker(place: int) -> Fraction:
    """No typed number has this for the unit of its last digit."""
    return Fraction(place + 1, 7919)
