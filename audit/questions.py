"""A claim as formulas: who is quantified, what is assumed, and what must follow."""

from __future__ import annotations

from dataclasses import dataclass

import sympy

from dynaudit.audit import terms
from dynaudit.audit.document import Audit, Claim
from dynaudit.audit.translation import Conditions, Translation
from dynaudit.symbolic import syntax
from dynaudit.symbolic.logic import (
    TRUE,
    AtLeast,
    Formula,
    Unknown,
    conjuncts,
    every,
    free_symbols,
    substitute,
)
from dynaudit.symbolic.lowering import symbol
from dynaudit.symbolic.model import Model
from dynaudit.symbolic.prover.abstraction import inexact_parts

# `count(U) = 1 and stable(L)` may or may not forbid a second U where there is no L. A verdict must suit both readings.
_TWO_READINGS = Unknown(
    "a part with `exists` or `count` fails only where another family that the claim names is empty, and it is not "
    "clear that it is claimed there; write a claim for each part"
)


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
    presupposed: tuple[tuple[syntax.Node, str], ...]
    """Conjuncts that seem to speak of more, each with a family that must have a member for it to say anything."""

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

    def formula(self, node: syntax.Node) -> Formula:
        """A piece of the statement, without its side conditions."""
        with self.translation.gathering():
            return substitute(self.translation.statement(node), self.translation.late)

    def final(self, expression: sympy.Expr) -> sympy.Expr:
        """An expression of the translation, with every given value put in."""
        return expression.xreplace(self.translation.late)


def model_of(audit: Audit, claim: Claim) -> Model:
    """Where the statement names its models, the first gives the names."""
    named = (
        argument.name
        for root in (claim.statement, claim.given)
        for node in (root.walk() if root else ())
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
    (assumed, of_assume), (given, of_given) = read(model.assume), read(claim.given)
    claims = [(node, *read(node)) for node in syntax.parts_of(claim.statement)]
    families = tuple(dict.fromkeys(name for each in (of_given, *(c for *_, c in claims)) for name in each.free))
    with translation.gathering() as of_regions:
        memberships = {name: translation.membership(name, translation.members[name]) for name in families}

    claimed = [implied for *_, conditions in claims for implied in conditions.implied]
    premise = every(
        [
            translation.domains,
            of_assume.guard(assumed),
            *of_assume.defined,
            *of_regions.defined,
            *of_given.defined,
            of_given.guard(given),
        ]
    )
    premise &= every(implied for implied in of_given.implied if implied not in claimed)
    side = [each for *_, conditions in claims for each in conditions.defined]

    def hypothesis(scope: tuple[str, ...]) -> Formula:
        absent = {value for name in families if name not in scope for value in translation.members[name].values()}
        defined = every(each for each in side if not absent & {*free_symbols(each)})
        return final(premise & every(memberships[name] for name in scope) & defined)

    groups: dict[tuple[str, ...], list[tuple[syntax.Node, Formula]]] = {}
    for node, formula, own in claims:
        conclusion = final(every(own.implied) & own.guard(formula))
        needed = tuple(name for name in families if name in own.free or name in of_given.free)
        scope = tuple(name for name in families if name in needed or name not in own.bound)
        groups.setdefault(scope, []).append((node, conclusion))
        if own.bound and scope != needed:
            # It is claimed where its own families are empty, even if the others then are too.
            with translation.gathering():
                bindings = [translation.bind(name, None) for name in own.bound]
            inhabited = final(every(AtLeast(1, each.variables, each.body) for each in bindings))
            groups.setdefault(needed, []).append((node, conclusion | (inhabited & _TWO_READINGS)))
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
    both = tuple(
        (node, name)
        for node, _, own in claims
        for name in families
        if name not in of_given.free and (name in own.bound if name in own.free else not own.bound)
    )
    return Question(
        translation, parameters, parts, families, premises, hypothesis(families), conjuncts(listed), points, both
    )
