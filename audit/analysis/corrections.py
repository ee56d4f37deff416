"""What is true in place of a refuted claim. Nothing is offered that the prover has not proved."""

from __future__ import annotations

import itertools
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

from dynaudit.audit.analysis.guesses import Identity, conditions
from dynaudit.audit.deciding import decide
from dynaudit.audit.document import Audit, Claim
from dynaudit.audit.questions import model_of
from dynaudit.audit.results import ClaimResult, Verdict
from dynaudit.symbolic.equilibria import propose_equilibria
from dynaudit.symbolic.errors import Unsupported
from dynaudit.symbolic.model import Point
from dynaudit.symbolic.notation import to_text
from dynaudit.symbolic.prover.polynomials import TooLarge
from dynaudit.symbolic.raising import conjunction, expression_node, number
from dynaudit.symbolic.syntax import At, Compare, Connective, Node, Not, Number, Reference, Term, Vector, parts_of

_MOST_TRIES = 10
_MOST_ADDED = 250  # characters; a longer formula tells a reader nothing
_SHORT = 20  # characters of a formula that is plainer than any repair of the printed one
_LARGEST_COUNT = 6
_OTHER_RELATIONS: dict[str, tuple[Any, ...]] = {
    "<": (">", "="),
    ">": ("<", "="),
    "<=": (">", ">="),
    ">=": ("<", "<="),
    "=": (">", "<"),
    "!=": ("=",),
}
_OTHER_KINDS = {
    "stable": ("saddle", "unstable"),
    "unstable": ("stable",),
    "saddle": ("node", "focus"),
    "node": ("focus", "saddle"),
    "focus": ("node", "saddle"),
    "supercritical": ("subcritical",),
    "subcritical": ("supercritical",),
}


class _Refuted(Exception):
    pass


def _stop_if_refuted(early: ClaimResult) -> None:
    """Nobody will read this witness, so it need not be simplified."""
    if early.verdict is Verdict.REFUTED:
        raise _Refuted


def correct(audit: Audit, claim: Claim, result: ClaimResult, budget: float) -> str:
    """A statement that holds at the claim's values, with any hypothesis written out; or nothing.

    The budget is in processor time, so that a busy machine finds the same corrections.
    """
    if claim.model not in audit.models:  # a lattice, or a comparison of models
        return ""
    wall, work = time.monotonic(), time.process_time()

    def verdict(audit: Audit, attempt: Claim) -> Verdict:
        used = time.process_time() - work
        left = (budget - used) * max(1, (time.monotonic() - wall) / max(used, 0.01))
        try:
            return decide(audit, attempt, left / 2, _stop_if_refuted).verdict if left > 0 else Verdict.UNDECIDED
        except _Refuted:
            return Verdict.REFUTED

    parts = [replace(claim, statement=part) for part in parts_of(claim.statement)]
    if len(parts) > 1:
        claim = next((part for part in parts if verdict(audit, part) is Verdict.REFUTED), claim)
    for other, point in _other_points(audit, claim):
        if verdict(other, claim) is Verdict.PROVED:
            return _text(claim.given, point)
    longest = len(to_text(claim.statement)) + _MOST_ADDED
    for attempt in itertools.islice(_attempts(audit, replace(claim, quantifier="all"), result), _MOST_TRIES):
        # The bare denial of a claim at given values, or of a `some` claim, is the verdict over again.
        if attempt.statement == Not(claim.statement) and not (result.witness and _has_freedom(audit, claim)):
            continue
        attempt = replace(attempt, statement_text=to_text(attempt.statement))
        if len(attempt.statement_text) <= longest and verdict(audit, attempt) is Verdict.PROVED:
            return _text(attempt.given, attempt.statement)
    return ""


def _text(given: Node | None, statement: Node) -> str:
    return to_text(Connective("=>", given, statement) if given else statement)


def _has_freedom(audit: Audit, claim: Claim) -> bool:
    return bool(model_of(audit, claim).parameters.keys() - claim.values.keys())


def _is_computed(node: Node) -> bool:
    """Whether it speaks of equilibria, rather than of parameters alone."""
    return any(isinstance(each, Term | At) for each in node.walk())


def _other_points(audit: Audit, claim: Claim) -> Iterator[tuple[Audit, Node]]:
    """For a point that is no equilibrium: the audit with one on the same face in its place, and what changed."""
    match claim.statement:
        case Term("equilibrium", (Reference(name),)):
            model = model_of(audit, claim)
        case _:
            return
    printed = model.equilibria[name]
    if not isinstance(printed, Point):
        return
    present = {
        state for state, node in printed.coordinates.items() if not (isinstance(node, Number) and node.value == 0)
    }
    for each in propose_equilibria(model, claim.values):
        for form in each.closed_forms() if not each.exceptional and {x.name for x in each.present} == present else ():
            point = Point({state.name: expression_node(value) for state, value in form.items()})
            changed = replace(model, equilibria={**model.equilibria, name: point})
            formulas = (Compare("=", At(name, state), node) for state, node in point.coordinates.items())
            yield replace(audit, models={**audit.models, model.name: changed}), conjunction(formulas)


def _attempts(audit: Audit, claim: Claim, result: ClaimResult) -> Iterator[Claim]:
    """The likeliest first."""
    with suppress(Unsupported, TooLarge, ZeroDivisionError):
        match claim.statement:
            case Compare("~", left, Number(unit=Fraction() as unit)):
                yield from _rounded(claim, result, left, unit)
            case Compare(relation, Term("count") as count, Number()):
                yield from _counts(audit, claim, relation, count)
            case Compare(relation, left, right) if relation != "~":
                if relation == "=":
                    yield from _equations(audit, claim, *((left, right) if _is_computed(left) else (right, left)))
                if not any(isinstance(node, Vector) for node in (left, right)):
                    on_boundary = result.marginal and relation in "<>"
                    others: Any = (f"{relation}=",) if on_boundary else _OTHER_RELATIONS[relation]
                    yield from (replace(claim, statement=Compare(other, left, right)) for other in others)
                if relation != "=" and _is_computed(claim.statement):
                    yield from _equivalents(audit, claim, claim.statement)
            case Connective("<=>", left, right):
                judged = any(isinstance(each, Term) for each in left.walk()) or not _is_computed(right)
                yield from _equivalents(audit, claim, left if judged else right)
            case Connective("=>", left, right):
                given = conjunction(filter(None, (claim.given, left)))
                yield from _attempts(audit, replace(claim, given=given, statement=right), result)
            case Not(statement) | statement:
                yield from _equivalents(audit, claim, statement)


def _counts(audit: Audit, claim: Claim, relation: str, count: Node) -> Iterator[Claim]:
    """The true number where it is fixed. Otherwise the true upper bound, or when the claimed number is right."""
    fixed = not _has_freedom(audit, claim)
    if not fixed and relation not in ("<", "<="):
        yield from _equivalents(audit, claim, claim.statement)
    for bound in range(_LARGEST_COUNT + 1):
        yield replace(claim, statement=Compare("=" if fixed else "<=", count, number(bound)))


def _equations(audit: Audit, claim: Claim, left: Node, right: Node) -> Iterator[Claim]:
    identity = Identity(audit, claim, left, right)
    formulas = [(left, formula) for formula in identity.formulas()]
    short = [sides for sides in formulas if isinstance(left, Term | At) and len(to_text(sides[1])) <= _SHORT]
    for sides in dict.fromkeys([*short, *itertools.islice(identity.repairs(), 2), *formulas]):
        yield replace(claim, statement=Compare("=", *sides))


def _rounded(claim: Claim, result: ClaimResult, left: Node, unit: Fraction) -> Iterator[Claim]:
    """A table's rows show the computed value already, and would take as long again to prove."""
    for computed in () if claim.constants else result.computed:
        with suppress(ValueError):
            if computed.label == to_text(left):
                value = Number(round(Fraction(computed.value) / unit) * unit, unit)
                yield replace(claim, statement=Compare("~", left, value), tolerance=None)


def _equivalents(audit: Audit, claim: Claim, statement: Node) -> Iterator[Claim]:
    """The exact condition for a statement. Hypotheses on the parameters alone may be just what was wrong."""
    if any(isinstance(node, Compare) and node.operator == "~" for node in statement.walk()):
        return
    kept = [part for part in parts_of(claim.given) if _is_computed(part)]
    looser = replace(claim, given=conjunction(kept) if kept else None, statement=statement)
    guessed = False
    for question in {each.given: each for each in (looser, replace(claim, statement=statement))}.values():
        for condition in conditions(audit, question):
            guessed = True
            if condition is False:
                yield from _other_kinds(question)
            exact = statement if condition is True else Not(statement) if condition is False else None
            yield replace(question, statement=exact or Connective("<=>", statement, condition))  # type: ignore[arg-type]
    if not guessed:
        yield from _other_kinds(replace(claim, statement=statement))


def _other_kinds(claim: Claim) -> Iterator[Claim]:
    if isinstance(term := claim.statement, Term):
        yield from (replace(claim, statement=Term(kind, term.arguments)) for kind in _OTHER_KINDS.get(term.name, ()))
