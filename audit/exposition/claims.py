"""What a report shows beside one claim."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress

import sympy

from dynaudit.audit.document import Audit, Claim
from dynaudit.audit.exhibits import Derivation, Exhibit, Step
from dynaudit.audit.exposition.crossing import hopf_conditions, sensitivities, zero_eigenvalue_conditions
from dynaudit.audit.exposition.equilibria import Named, system_of
from dynaudit.audit.exposition.rescaling import change_of_variables
from dynaudit.audit.exposition.scene import NoValue, Scene, read_value
from dynaudit.audit.exposition.statements import typeset
from dynaudit.audit.exposition.states import at_state
from dynaudit.audit.exposition.substitution import AGAINST, check_by_hand, failure, named_equilibria
from dynaudit.audit.results import ClaimResult, Verdict, Witness
from dynaudit.symbolic import syntax
from dynaudit.symbolic.hurwitz import diagonal_blocks
from dynaudit.symbolic.model import Model

_COEFFICIENTS = {"trace", "det", "coefficient", "hurwitz"}
_BIFURCATIONS = {"hopf", "fold", "transcritical"}
_NORMAL_FORMS = {"supercritical", "subcritical", "bogdanov_takens"}
_SPECTRAL = {
    *("stable", "unstable", "hyperbolic", "saddle", "node", "focus", "globally_stable", "jacobian", "eigenvalues"),
    *_COEFFICIENTS,
    *_BIFURCATIONS,
    *_NORMAL_FORMS,
}


def explain(
    audit: Audit,
    claim: Claim,
    result: ClaimResult,
    *,
    figures: bool,
    interim: Callable[[list[Exhibit]], None] | None = None,
) -> list[Exhibit]:
    """The statement as a formula, the witness written out, figures, and the derivations for the claim's terms.

    `interim` is given what there is so far, to be kept if a later part takes too long.
    """
    keep = interim or (lambda exhibits: None)
    statement = typeset(audit, claim, result)
    nodes = [part for node in (claim.given, claim.statement) if node for part in node.walk()]
    terms = list(dict.fromkeys(part for part in nodes if isinstance(part, syntax.Term)))
    exhibits: list[Exhibit] = []
    for term in terms:
        if term.name == "equivalent":
            first, second = (audit.models[part.name] for part in term.arguments if isinstance(part, syntax.Reference))
            exhibits.append(change_of_variables(first, second, claim, result.witness))
    model = audit.models.get(claim.model or "")
    if model is None:
        return [statement, *exhibits]
    values = {name: sympy.Rational(value) for name, value in claim.values.items()}
    scene = Scene.of(model, result.witness or result.instance or Witness(), values, system_of(model).jacobian)
    if result.witness and result.verdict in AGAINST:
        statement = statement.model_copy(update={"failure": failure(scene, claim)})
    table, _, row = claim.id.rpartition("/")
    is_first = not (table and row.isdigit()) or row == "1"
    if not is_first:  # a table's first row stands for the others, unless they fail
        worked = _worked(scene, claim, result, statement.failure, spectral=False) if result.verdict in AGAINST else []
        return [statement, *exhibits, *worked]
    is_settled = result.verdict not in (Verdict.UNDECIDED, Verdict.VACUOUS)
    if is_settled:
        spectral = any(term.name in _SPECTRAL for term in terms)
        exhibits += _worked(scene, claim, result, statement.failure, spectral=spectral)
    if (
        result.witness
        and result.witness.states.keys() >= set(model.states)
        and not any(term.name == "equivalent" for term in terms)
    ):
        with suppress(NoValue):
            exhibits.append(
                at_state(scene, {name: read_value(result.witness.states[name]) for name in model.states}, terms)
            )
    keep([statement, *exhibits])
    derivations = list(_derivations(model, claim, terms))
    if figures and is_settled:
        from dynaudit.audit.exposition.illustration import illustrate  # SciPy is slow to import

        keep([statement, *exhibits, *derivations])
        exhibits += illustrate(system_of(model), scene, claim, result, terms)
    return [statement, *exhibits, *derivations]


def _worked(scene: Scene, claim: Claim, result: ClaimResult, conclusion: str, *, spectral: bool) -> list[Derivation]:
    # An instance of a general statement shows only that it is not vacuous, unless the hypotheses single it out.
    pinned = claim.values.keys() >= scene.model.parameters.keys() or bool(result.computed)
    if not (result.witness or pinned):
        return []
    title = "The counterexample, written out" if result.verdict in AGAINST else "The example, written out"
    checked = check_by_hand(
        scene, claim, title if result.witness else "At the claim's values", conclusion, spectral=spectral
    )
    return [checked] if checked else []


def _derivations(model: Model, claim: Claim, terms: list[syntax.Term]) -> Iterator[Derivation]:
    """Those that the model's description has too come out the same, and reports then refer to them."""
    moved = {
        part.name
        for term in terms
        if term.name in _BIFURCATIONS
        for part in term.arguments[1:]
        if isinstance(part, syntax.Name)
    }
    values = {name: value for name, value in claim.values.items() if name not in moved}
    # With every value given, the numbers are shown already; with a few, the general formulas say more.
    partial = 0 < len(model.parameters) - len(values) <= 2 and not claim.constants
    system = system_of(model, values if partial else None)
    for name in named_equilibria(claim):
        if name not in model.equilibria:
            continue
        named = system[name]
        own = [term for term in terms if term.arguments[:1] == (syntax.Reference(name),)]
        yield named.location
        if any(term.name in _SPECTRAL for term in own) and named.stability:
            yield named.stability
            yield from _whole_polynomial(named, own)
        for term in {term.name: term for term in reversed(own) if term.name in _BIFURCATIONS}.values():
            parameter = getattr(term.arguments[1], "name", "")
            yield (
                hopf_conditions(named, parameter)
                if term.name == "hopf"
                else zero_eigenvalue_conditions(named, term.name, parameter)
            )
    if derivatives := [term for term in terms if term.name == "diff"]:
        yield sensitivities(system_of(model), derivatives)


def _whole_polynomial(named: Named, terms: list[syntax.Term]) -> Iterator[Derivation]:
    """The coefficients and determinants that a claim names, where the linearisation does not show them."""
    local = named.linearisation
    if local is None or not any(term.name in _COEFFICIENTS for term in terms):
        return
    split = len(diagonal_blocks(local.matrix.tolist())) > 1
    orders = sorted({int(getattr(term.arguments[1], "value", 1)) for term in terms if term.name == "hurwitz"})
    formulas = local.coefficient_formulas() if split else []
    formulas += [local.hurwitz_formula(order) for order in orders]
    if formulas:
        yield Derivation(
            title=f"The characteristic polynomial at {named.label}{named.suffix}", steps=[Step(formulas=formulas)]
        )
