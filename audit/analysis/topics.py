"""What an analysis asks about each equilibrium, and the claims that might answer.

An answer is sought along ladders of drafts, the strongest first. The first draft that is proved is the answer. One
that is refuted leads to the next on its ladder; one that is undecided, to the next ladder.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from dynaudit.audit.analysis.drafts import Draft, claim_text, in_words
from dynaudit.audit.analysis.guesses import conditions
from dynaudit.audit.analysis.sites import Site, Subject
from dynaudit.audit.document import Audit
from dynaudit.audit.reading import read_audit_text
from dynaudit.symbolic import syntax
from dynaudit.symbolic.logic import NONZERO, POSITIVE, Sign, every
from dynaudit.symbolic.model import Family
from dynaudit.symbolic.notation import to_text
from dynaudit.symbolic.raising import conjunction, statement_node

Ladder = list[Draft]

VALUES = "given"
"""The name of the set of values at which the model is analysed."""

_MOST_COUNTED = 5
_MOST_HOPF_PARAMETERS = 2


@dataclass(frozen=True)
class Setting:
    """The audit file so far: its text, up to the claims."""

    subject: Subject
    text: str

    def claim_text(self, claim_id: str, draft: Draft) -> str:
        return claim_text(claim_id, draft, VALUES if self.subject.values else "", "audit")

    def read(self, claim_id: str, draft: Draft) -> Audit:
        return read_audit_text(self.text + self.claim_text(claim_id, draft), "analysis")

    def conditions(self, statement: str, given: str = "") -> Iterator[syntax.Node | bool]:
        audit = self.read("guess", Draft("", statement, given))
        return conditions(audit, audit.claims[0])


@dataclass(frozen=True)
class Topic:
    """`guessed` needs calculation, which may not end; `plain` needs none. Both take where the site exists."""

    name: str
    guessed: Callable[[Setting, Site, str], Ladder]
    plain: Callable[[Setting, Site, str], list[Ladder]]
    unsettled: Callable[[Setting, Site], Draft] | None = None
    """What stands in the report, undecided, when nothing is proved."""


def _no_guess(setting: Setting, site: Site, given: str) -> Ladder:
    return []


def _always(setting: Setting) -> str:
    return " for all parameter values" if setting.subject.parameters else ""


def presence(setting: Setting, site: Site) -> str:
    """That a point is an equilibrium on its own face, or that a family has a member."""
    if not site.is_point:
        return f"exists({site.name})"
    subject, present = setting.subject, site.proposal.present
    signs = every(Sign(state, NONZERO if subject.signed else POSITIVE) for state in present)
    return f"equilibrium({site.name})" + (
        f" and {to_text(statement_node(signs, subject.at(site.name)))}" if present else ""
    )


def _introduction(setting: Setting, site: Site) -> str:
    declared = site.declaration(setting.subject)
    if isinstance(declared, Family):
        return f"An equilibrium {site.name} with {to_text(declared.region)}"
    return f"{site.name} = ({', '.join(map(to_text, declared.coordinates.values()))})"


def absence(setting: Setting, site: Site) -> Draft:
    text, claim = f"{_introduction(setting, site)} never exists.", f"not ({presence(setting, site)})"
    return Draft(text, claim, heading=f"{site.name} never exists.")


def _existence(setting: Setting, site: Site, condition: syntax.Node | bool) -> Draft:
    start, claim = _introduction(setting, site), presence(setting, site)
    if isinstance(condition, bool):
        ending = f"exists{_always(setting)}."
        return (
            Draft(f"{start} {ending}", claim, heading=f"{site.name} {ending}") if condition else absence(setting, site)
        )
    text = f"{start} exists exactly when {in_words(condition)}."
    return Draft(text, f"{claim} <=> {to_text(condition)}", heading=f"When {site.name} exists.")


def _guess_existence(setting: Setting, site: Site, _: str) -> Ladder:
    return [_existence(setting, site, condition) for condition in setting.conditions(presence(setting, site))]


def _plain_existence(setting: Setting, site: Site, _: str) -> list[Ladder]:
    text = f"{_introduction(setting, site)} exists for some parameter values; no exact condition was proved."
    sometimes = [Draft(text, presence(setting, site), quantifier="some")] if setting.subject.parameters else []
    return [[_existence(setting, site, True)], [*sometimes, absence(setting, site)]]


def _formula(setting: Setting, site: Site, _: str) -> list[Ladder]:
    parts = site.description(setting.subject.at(site.name))
    if site.is_point or not parts:
        return []
    statement = to_text(conjunction(parts))
    return [[Draft(f"Every {site.name} satisfies {statement}.", statement, heading=f"Where {site.name} lies.")]]


def _most(site: Site) -> int:
    """A bound on how many members a family has, if it has finitely many."""
    equations, unknowns = site.proposal.equations, site.proposal.unknowns
    polynomial = equations[0].as_poly(*unknowns) if len(equations) == len(unknowns) == 1 else None
    if polynomial:
        return min(int(polynomial.degree()), _MOST_COUNTED)
    return _MOST_COUNTED if len(equations) >= len(unknowns) > 0 else 0


def _count(setting: Setting, site: Site, _: str) -> list[Ladder]:
    relation, words = ("<=", "at most") if setting.subject.parameters else ("=", "exactly")
    numbers = range(1, _most(site) + 1)
    text = f"The number of equilibria {site.name} is {words}"
    return [[Draft(f"{text} {k}.", f"count({site.name}) {relation} {k}") for k in numbers]]


def _stability(setting: Setting, name: str, given: str, condition: syntax.Node | bool) -> Ladder:
    wherever = " wherever it exists" if setting.subject.parameters else ""
    if condition is True:
        return [Draft(f"{name} is stable{wherever}.", f"stable({name})", given)]
    if condition is False:
        return [
            Draft(f"{name} is unstable{wherever}.", f"unstable({name})", given),
            Draft(f"The linearisation at {name} is never stable.", f"not stable({name})", given),
        ]
    text = f"Where it exists, {name} is stable exactly when {in_words(condition)}."
    return [Draft(text, f"stable({name}) <=> {to_text(condition)}", given, heading=f"When {name} is stable.")]


def _guess_stability(setting: Setting, site: Site, given: str) -> Ladder:
    guesses = setting.conditions(f"stable({site.name})", given)
    return [draft for condition in guesses for draft in _stability(setting, site.name, given, condition)]


def _plain_stability(setting: Setting, site: Site, given: str) -> list[Ladder]:
    name, size = site.name, len(setting.subject.states)
    either = [*_stability(setting, name, given, True), *_stability(setting, name, given, False)]
    if not setting.subject.parameters:
        counts = range(1, _most(site) + 1)
        return [
            either,
            [Draft(f"The number of stable {name} is {k}.", f"count({name}, stable({name})) = {k}") for k in counts],
        ]
    criterion = [f"coefficient({name}, {k}) > 0" for k in range(1, size + 1)]
    criterion += [f"hurwitz({name}, {k}) > 0" for k in range(size - 1, 1, -2)]
    text = f"{name} is stable exactly when it meets the Routh-Hurwitz conditions; no shorter condition was proved."
    return [either, [Draft(text, f"stable({name}) <=> {' and '.join(criterion)}", given)]]


def _imaginary_pair(name: str, size: int) -> tuple[str, str]:
    """The determinant that vanishes at a pair +-iw, and what keeps that pair from being real."""
    if size == 2:
        return f"trace({name})", f"det({name}) > 0"
    lower = "".join(f" hurwitz({name}, {k})" for k in (size - 2, size - 3) if k)
    return f"hurwitz({name}, {size - 1})", f"coefficient({name}, {size}){lower} > 0"


def _no_hopf(setting: Setting, site: Site, given: str) -> Draft:
    claim = " and ".join(f"not hopf({site.name}, {parameter})" for parameter in setting.subject.parameters)
    return Draft(f"{site.name} has no Hopf bifurcation.", claim, given)


def _guess_hopf(setting: Setting, site: Site, given: str) -> Ladder:
    vanishing, sign = _imaginary_pair(site.name, len(setting.subject.states))
    ladder: Ladder = []
    for condition in setting.conditions(f"{vanishing} = 0 and {sign}", given):
        if isinstance(condition, bool):
            return [*ladder, _no_hopf(setting, site, given)]
        equations = [node for node in condition.walk() if isinstance(node, syntax.Compare) and node.operator == "="]
        named = [node.name for each in equations for node in each.walk() if isinstance(node, syntax.Name)]
        text = to_text(condition)
        for p in sorted(dict.fromkeys(named), key=named.count)[:_MOST_HOPF_PARAMETERS]:
            words = f"As {p} varies, {site.name} has a Hopf bifurcation exactly when {in_words(condition)}"
            heading = f"When {site.name} has a Hopf bifurcation in {p}."
            ladder.append(Draft(f"{words}.", f"hopf({site.name}, {p}) <=> {text}", given, heading=heading))
        if named:
            speed = f"diff({vanishing}, {p})"
            claim = f"hopf({site.name}, {p}) <=> ({text}) and {speed} != 0"
            words += ", provided that the eigenvalues cross the axis with nonzero speed."
            ladder.append(Draft(words, claim, given, heading=heading))
    return ladder


def _plain_hopf(setting: Setting, site: Site, given: str) -> list[Ladder]:
    text = f"{site.name} has a Hopf bifurcation in {{}} for some parameter values; no exact condition was proved."
    sometimes = [Draft(text.format(p), f"hopf({site.name}, {p})", given, "some") for p in setting.subject.parameters]
    return [sometimes, [_no_hopf(setting, site, given)]]


EXISTENCE = Topic(
    "exists",
    _guess_existence,
    _plain_existence,
    lambda setting, site: Draft(f"{_introduction(setting, site)}: does it exist?", presence(setting, site)),
)
FORMULA = Topic("formula", _no_guess, _formula)
COUNT = Topic("count", _no_guess, _count)
STABILITY = Topic(
    "stable",
    _guess_stability,
    _plain_stability,
    lambda _, site: Draft(f"Is {site.name} stable?", f"stable({site.name})"),
)
HOPF = Topic(
    "hopf",
    _guess_hopf,
    _plain_hopf,
    lambda setting, site: Draft(f"Is {site.name} free of Hopf bifurcations?", _no_hopf(setting, site, "").claim),
)
