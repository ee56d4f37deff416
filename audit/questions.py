"""A claim as formulas: who is quantified, what is assumed, and what must follow."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import sympy

from dynaudit.audit import terms
from dynaudit.audit.document import Audit, Claim
from dynaudit.audit.translation import Conditions, Translation
from dynaudit.symbolic import syntax
from dynaudit.symbolic.logic import TRUE, Formula, conjuncts, every, free_symbols, has_sign, substitute
from dynaudit.symbolic.lowering import symbol
from dynaudit.symbolic.model import DOMAIN_SIGNS, Model
from dynaudit.symbolic.prover.abstraction import inexact_parts


@dataclass(frozen=True)
class Part:
    """The conjuncts of a claim that range over the members of the same families."""

    families: tuple[str, ...]
    hypothesis: Formula
    conclusion: Formula
    statements: tuple[tuple[syntax.Node, Formula], ...]

    @property
    def counterexample(self) -> Formula:
        return self.hypothesis & ~self.conclusion


@dataclass(frozen=True)
class Question:
    translation: Translation
    parameters: dict[str, sympy.Symbol]
    """Those without a value."""
    parts: tuple[Part, ...]
    families: tuple[str, ...]
    premises: Formula
    """The domains, `assume`, `given`, and membership of every free family."""
    hypothesis: Formula
    """The premises, where the claim is defined too."""
    side_conditions: tuple[Formula, ...]
    claimed_points: tuple[str, ...]
    """The points that the claim treats as equilibria, and so claims to be."""

    @property
    def example(self) -> Formula:
        """What a `some` claim asserts to have a solution."""
        return self.hypothesis & every(part.conclusion for part in self.parts)

    def preferred(self, formula: Formula) -> Formula:
        """What makes a solution of the formula a clearer witness."""
        symbols = {*free_symbols(formula)}
        wishes = (substitute(wish, self.translation.late) for wish in self.translation.preferred)
        return every(
            wish
            for wish in wishes
            if {*free_symbols(wish)} <= symbols and not inexact_parts(wish) - inexact_parts(formula)
        )

    def final(self, expression: sympy.Expr) -> sympy.Expr:
        """An expression of the translation, with every given value put in."""
        return expression.xreplace(self.translation.late)


def _conjuncts(node: syntax.Node) -> Iterator[syntax.Node]:
    if isinstance(node, syntax.Connective) and node.operator == "and":
        yield from _conjuncts(node.left)
        yield from _conjuncts(node.right)
    else:
        yield node


def model_of(audit: Audit, claim: Claim) -> Model:
    """Where the statement names its models, the first gives the names."""
    named = (
        argument.name
        for node in claim.statement.walk()
        if isinstance(node, syntax.Term) and syntax.Kind.MODEL in terms.signatures()[node.name].arguments
        for argument in node.arguments
        if isinstance(argument, syntax.Reference)
    )
    return audit.models[next(named, claim.model or "")]


def question_of(audit: Audit, claim: Claim) -> Question:
    terms.signatures()
    model = model_of(audit, claim)
    translation = Translation(audit, claim, model)

    def read(node: syntax.Node | None) -> tuple[Formula, Conditions]:
        with translation.gathering() as conditions:
            return translation.statement(node) if node else TRUE, conditions

    def final(formula: Formula) -> Formula:
        return substitute(formula, translation.late)

    parameters = {name: symbol(name) for name in model.parameters if name not in claim.values}
    domains = every(
        has_sign(parameters[n], DOMAIN_SIGNS[model.parameters[n]]) for n in parameters if model.parameters[n] != "real"
    )
    (assumed, of_assume), (given, of_given) = read(model.assume), read(claim.given)
    claims = [(node, *read(node)) for node in _conjuncts(claim.statement)]
    families = tuple(dict.fromkeys(name for each in (of_given, *(c for *_, c in claims)) for name in each.free))
    with translation.gathering() as of_regions:
        memberships = {name: translation.membership(name, translation.members[name]) for name in families}

    claimed = [implied for *_, conditions in claims for implied in conditions.implied]
    premise = every(
        [domains, assumed, *of_assume.defined, *of_regions.defined, *of_given.defined, of_given.guard(given)]
    )
    premise &= every(implied for implied in of_given.implied if implied not in claimed)
    side = [each for *_, conditions in claims for each in conditions.defined]

    def hypothesis(scope: tuple[str, ...]) -> Formula:
        absent = {value for name in families if name not in scope for value in translation.members[name].values()}
        defined = every(each for each in side if not absent & {*free_symbols(each)})
        return final(premise & every(memberships[name] for name in scope) & defined)

    groups: dict[tuple[str, ...], list[tuple[syntax.Node, Formula]]] = {}
    for node, formula, own in claims:
        scope = tuple(name for name in families if name in own.free or name in of_given.free or name not in own.bound)
        groups.setdefault(scope, []).append((node, final(every(own.implied) & own.guard(formula))))
    parts = tuple(
        Part(scope, hypothesis(scope), every(formula for _, formula in group), tuple(group))
        for scope, group in groups.items()
    )
    listed = final(every(of_regions.defined + of_given.defined + side))
    premises = final(premise & every(memberships.values()))
    points = tuple(
        name
        for name, at in translation.members.items()
        if name not in families and translation.vanishes(at) in claimed and name in translation.linearised
    )
    return Question(translation, parameters, parts, families, premises, hypothesis(families), conjuncts(listed), points)
