"""A model's proposed equilibria, as the named points and families of an audit file."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import sympy

from dynaudit.audit.analysis.drafts import Draft, in_words
from dynaudit.symbolic import syntax
from dynaudit.symbolic.equilibria import Equilibrium, propose_equilibria
from dynaudit.symbolic.logic import NONNEGATIVE, NONZERO, POSITIVE, ZERO, Formula, Sign, every, has_sign, some
from dynaudit.symbolic.lowering import symbol
from dynaudit.symbolic.model import Family, Model, Point
from dynaudit.symbolic.notation import to_text
from dynaudit.symbolic.raising import Names, conjunction, disjunction, expression_node, number, statement_node

EVERY = "Q"
"""The family of all the equilibria that the list should hold."""


@dataclass(frozen=True)
class Subject:
    """What is analysed. With `signed`, states may be negative."""

    model: Model
    values: Mapping[str, Fraction]
    signed: bool = False

    @property
    def states(self) -> tuple[sympy.Symbol, ...]:
        return tuple(map(symbol, self.model.states))

    @property
    def parameters(self) -> tuple[sympy.Symbol, ...]:
        """Those without a value."""
        return tuple(symbol(name) for name in self.model.parameters if name not in self.values)

    def at(self, name: str) -> Names:
        return {state: syntax.At(name, state.name) for state in self.states}

    def face(self, present: Sequence[sympy.Symbol]) -> Formula:
        return every(Sign(x, (NONZERO if self.signed else POSITIVE) if x in present else ZERO) for x in self.states)


@dataclass(frozen=True)
class Site:
    name: str
    proposal: Equilibrium
    alone: bool = True
    """Whether it is the only proposal on its face, which can then serve as its region."""

    @property
    def is_point(self) -> bool:
        return not self.proposal.unknowns

    def description(self, names: Names) -> list[syntax.Node]:
        """The equations that single it out on its face."""
        proposal = self.proposal
        solved = [state for state in proposal.present if state not in proposal.unknowns]
        return [
            *(syntax.Compare("=", expression_node(each, names), number(0)) for each in proposal.equations),
            *(syntax.Compare("=", names[x], expression_node(proposal.coordinates[x], names)) for x in solved),
        ]

    def region(self, subject: Subject, names: Names) -> syntax.Node:
        face = statement_node(subject.face(self.proposal.present), names)
        return conjunction([face, *(() if self.alone else self.description(names))])

    def membership(self, subject: Subject, names: Names) -> syntax.Node:
        """Without division, which would leave out the very values at which a point gives way to a continuum."""
        if not self.is_point:
            return self.region(subject, names)
        parts = []
        for state, value in self.proposal.coordinates.items():
            above, below = sympy.fraction(value)
            parts.append(syntax.Compare("=", expression_node(below * state, names), expression_node(above)))
            parts += [] if below.is_number else [syntax.Compare("!=", expression_node(below), number(0))]
        return conjunction(dict.fromkeys(parts))

    def declaration(self, subject: Subject) -> Point | Family:
        if self.is_point:
            return Point({state.name: expression_node(value) for state, value in self.proposal.coordinates.items()})
        return Family(self.region(subject, {state: syntax.Name(state.name) for state in subject.states}))


@dataclass(frozen=True)
class Survey:
    sites: tuple[Site, ...]
    coincidences: tuple[tuple[sympy.Expr, ...], ...] = ()
    """Where all of one entry vanish, there may be equilibria that are not listed."""

    def model(self, subject: Subject) -> Model:
        """With these equilibria in place of its own."""
        first = syntax.Name(subject.model.states[0])
        orthant = statement_node(every(Sign(state, NONNEGATIVE) for state in subject.states))
        whole = Family(syntax.Compare("=", first, first) if subject.signed else orthant)
        return replace(subject.model, equilibria={s.name: s.declaration(subject) for s in self.sites} | {EVERY: whole})

    def completeness(self, subject: Subject) -> Iterator[Draft]:
        kind = "real equilibrium" if subject.signed else "equilibrium without a negative state"
        if not self.sites:
            words, claim = f"There is no {kind}", f"not exists({EVERY})"
        else:
            words = f"The list is complete: every {kind} is {' or '.join(site.name for site in self.sites)}"
            claim = to_text(disjunction(s.membership(subject, subject.at(EVERY)) for s in self.sites))
        yield Draft(f"{words}.", claim)
        if self.coincidences:
            special = some(every(has_sign(value, ZERO) for value in entry) for entry in self.coincidences)
            yield Draft(
                f"{words}, unless {in_words(statement_node(special))}.", claim, to_text(statement_node(~special))
            )


def survey(subject: Subject) -> Survey:
    return _named(subject, propose_equilibria(subject.model, subject.values, signed=subject.signed))


def interior_only(subject: Subject) -> Survey:
    """For a model whose equations could not be solved."""
    return _named(subject, [Equilibrium(subject.states, {state: state for state in subject.states}, subject.states)])


def _named(subject: Subject, proposals: Iterable[Equilibrium]) -> Survey:
    """E0 is the origin, E1, E2, ... lie on the boundary, and P, or P1, P2, ..., inside."""
    found = list(proposals)
    general = [each for each in found if not each.exceptional]
    faces = Counter(each.present for each in general)
    sites, boundary, inside = [], int(() not in faces), 1
    for each in general:
        if each.present == subject.states:
            name, inside = "P" if faces[each.present] == 1 else f"P{inside}", inside + 1
        else:
            name, boundary = f"E{boundary}", boundary + 1
        sites.append(Site(name, each, faces[each.present] == 1))
    return Survey(tuple(sites), tuple(dict.fromkeys(each.coincidences for each in found if each.coincidences)))
