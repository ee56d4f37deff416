"""From a statement's syntax to a formula. Terms call back into `Translation` for equilibria and their derivatives."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import sympy

from dynaudit.audit.document import Audit, Claim
from dynaudit.audit.exhibits import Exhibit
from dynaudit.audit.terms.registry import TERMS
from dynaudit.symbolic import syntax
from dynaudit.symbolic.logic import (
    FALSE,
    NONZERO,
    TRUE,
    ZERO,
    Formula,
    Unknown,
    every,
    free_symbols,
    has_sign,
    leaves,
    some,
    substitute,
)
from dynaudit.symbolic.lowering import Lowering, symbol
from dynaudit.symbolic.model import DOMAIN_SIGNS, Family, Model, VectorField
from dynaudit.symbolic.prover.abstraction import Abstraction
from dynaudit.symbolic.prover.signs import simplified

Coordinates = dict[sympy.Symbol, sympy.Expr]
CORNER = Unknown("a function may have a corner where its derivative is needed")


@dataclass
class Conditions:
    """What a piece of a statement relies on."""

    defined: list[Formula] = field(default_factory=list)
    """Where these fail, the statement is undefined, and those values are left out."""
    regular: list[Formula] = field(default_factory=list)
    """Where these fail, a derivative may or may not exist, so nothing is concluded."""
    implied: list[Formula] = field(default_factory=list)
    """That the points which it treats as equilibria are equilibria."""
    free: dict[str, None] = field(default_factory=dict)
    bound: dict[str, None] = field(default_factory=dict)

    def guard(self, formula: Formula) -> Formula:
        doubts = (
            ~each if any(isinstance(x, Unknown) for x in leaves(each)) else ~each & CORNER for each in self.regular
        )
        return (every(self.regular) & formula) | some(doubts)


@dataclass(frozen=True)
class Binding:
    """A family under `exists` or `count`."""

    family: str
    variables: tuple[sympy.Symbol, ...]
    membership: Formula
    body: Formula


@dataclass(frozen=True)
class Printed:
    """One side of `~`, to be shown beside the printed value."""

    label: str
    value: sympy.Expr
    printed: str


class Translation(Lowering):
    def __init__(self, audit: Audit, claim: Claim, model: Model) -> None:
        self.audit, self.claim, self.model = audit, claim, model
        nodes = [node for root in (claim.statement, claim.given) if root for node in root.walk()]
        varied = {name for node in nodes if isinstance(node, syntax.Term) for name in _parameters_of(node)}
        self.early = {name: value for name, value in claim.values.items() if name not in varied}
        """Derivatives by a parameter are taken before its value is put in; other values go in at once."""
        self.late = {symbol(name): sympy.Rational(claim.values[name]) for name in claim.values if name in varied}
        super().__init__(model.definitions, {name: sympy.Rational(value) for name, value in self.early.items()})
        self._gather_into(Conditions())
        self._binders: list[tuple[str, Coordinates]] = []
        self.members: dict[str, Coordinates] = {}
        """The free families and the points that the statement names."""
        self.bindings: list[Binding] = []
        self.counts: dict[sympy.Symbol, Any] = {}
        """For each symbol that stands for a count, the formula for "at least k"."""
        self.states: dict[str, sympy.Symbol] = {}
        """States that the statement is about everywhere, as `equivalent` is."""
        self.printed: list[Printed] = []
        self.spectra: list[tuple[str, Formula]] = []
        """Each use of a term on eigenvalues, for the second check on a witness."""
        self.singular = ""
        """What to say, in place of `vacuous`, if a term's own side condition leaves nothing."""
        self.linearised: dict[str, None] = {}
        self.preferred: list[Formula] = []
        self.exhibits: list[Exhibit] = []
        """What the terms chose, such as a split or a Lyapunov function, for the report."""
        self.methods: list[str] = []
        """Sentences on the theorems that the terms rely on, to go before the method of a proof."""
        self._copies = 0

    @cached_property
    def field(self) -> VectorField:
        return self.model.vector_field(self.early)

    @cached_property
    def domains(self) -> Formula:
        kinds = {
            name: kind for name, kind in self.model.parameters.items() if name not in self.early and kind != "real"
        }
        return every(has_sign(symbol(name), DOMAIN_SIGNS[kind]) for name, kind in kinds.items())

    @cached_property
    def _jacobian(self) -> sympy.Matrix:
        return self.field.jacobian()

    @cached_property
    def _differentiable(self) -> Formula:
        """A value that goes in late can turn a power in the Jacobian into a pole."""
        powers = self._jacobian.xreplace(self.late).atoms(sympy.Pow) if self.field.smooth != TRUE else ()
        poles = sorted((power.base for power in powers if power.exp.is_negative), key=sympy.default_sort_key)
        return self.field.differentiable & every(has_sign(base, NONZERO) for base in poles)

    def asserts(self, use: syntax.Term) -> bool:
        """Whether the claim only ever asserts the term, so that the term's own "for all" can join the claim's."""

        def asserted(node: syntax.Node) -> int:
            if isinstance(node, syntax.Connective) and node.operator in ("and", "=>"):
                return asserted(node.right) + (asserted(node.left) if node.operator == "and" else 0)
            return int(node == use)

        uses = sum(node == use for root in (self.claim.statement, self.claim.given) if root for node in root.walk())
        return self.claim.quantifier == "all" and asserted(self.claim.statement) == uses

    def value(self, node: syntax.Node) -> Any:
        """An expression, a list of values, or whatever else a term gives."""
        if isinstance(node, syntax.Vector):
            return [self.value(item) for item in node.items]
        if isinstance(node, syntax.Term):
            return TERMS[node.name][1](self, *node.arguments)
        if isinstance(node, syntax.At):
            with self.at(self.coordinates(node.equilibrium)):
                return super().expression(syntax.Name(node.name))
        return super().expression(node)

    expression = value

    def statement(self, node: syntax.Node) -> Formula:
        from dynaudit.audit.terms.comparisons import compare

        if isinstance(node, syntax.Compare):
            return compare(self, node)
        formula: Formula = self.value(node) if isinstance(node, syntax.Term) else super().statement(node)
        return formula

    @contextmanager
    def gathering(self) -> Iterator[Conditions]:
        """Keep apart the conditions of what is translated inside."""
        outer = self.conditions
        self._gather_into(Conditions())
        try:
            yield self.conditions
        finally:
            self._gather_into(outer)

    def _gather_into(self, conditions: Conditions) -> None:
        self.conditions, self.defined, self.trusted = conditions, conditions.defined, conditions.regular

    @contextmanager
    def at(self, coordinates: Mapping[sympy.Symbol, sympy.Expr]) -> Iterator[None]:
        """Bare states mean these values."""
        outer, self.names = self.names, self.names | {state.name: value for state, value in coordinates.items()}
        try:
            yield
        finally:
            self.names = outer

    @contextmanager
    def binding(self, members: Mapping[str, Coordinates]) -> Iterator[None]:
        """These names mean these coordinates."""
        outer, self._binders = self._binders, [*self._binders, *members.items()]
        try:
            yield
        finally:
            self._binders = outer

    @property
    def is_inside_a_count(self) -> bool:
        return bool(self._binders)

    def is_bound(self, name: str) -> bool:
        return name in dict(self._binders)

    def is_family(self, name: str) -> bool:
        return isinstance(self.model.equilibria[name], Family)

    def coordinates(self, name: str) -> Coordinates:
        bound: dict[str, Coordinates] = dict(self._binders)  # the innermost binder of a name wins
        if name in bound:
            return bound[name]
        equilibrium = self.model.equilibria[name]
        if isinstance(equilibrium, Family):
            self.conditions.free[name] = None
            return self.members.setdefault(name, self._member(name))
        coordinates = {symbol(state): self.expression(equilibrium.coordinates[state]) for state in self.model.states}
        if not any(value.has(*member.values()) for _, member in self._binders for value in coordinates.values()):
            self.members.setdefault(name, coordinates)
        return coordinates

    def _member(self, label: str) -> Coordinates:
        return {symbol(state): symbol(f"{label}.{state}") for state in self.model.states}

    def vanishes(self, coordinates: Coordinates, region: Formula = TRUE) -> Formula:
        equations = substitute(every(has_sign(component, ZERO) for component in self.field.components), coordinates)
        trusted = substitute(self.field.trusted, coordinates)
        # Usually the region's signs settle it, and the equations can stand bare, where every method looks for them.
        if trusted != TRUE and simplified(Abstraction([self.domains & region & ~trusted]).formulas[0]) != FALSE:
            equations = Conditions(regular=[trusted]).guard(equations)
        return substitute(self.field.defined, coordinates) & equations

    def membership(self, name: str, coordinates: Coordinates) -> Formula:
        family = self.model.equilibria[name]
        assert isinstance(family, Family)
        with self.gathering() as inner, self.at(coordinates):
            region = self.statement(family.region)
        return self._keep_inside(inner, coordinates, self.vanishes(coordinates, region) & region)

    def _keep_inside(self, inner: Conditions, coordinates: Coordinates, formula: Formula) -> Formula:
        """Conditions on the member go into the formula; the others are the enclosing statement's."""
        own, variables = Conditions(), set(coordinates.values())
        for kind in ("defined", "regular", "implied"):
            for condition in getattr(inner, kind):
                getattr(own if variables & {*free_symbols(condition)} else self.conditions, kind).append(condition)
        self.conditions.free |= inner.free
        self.conditions.bound |= inner.bound
        return every(own.defined + own.implied) & own.guard(formula)

    def bind(self, name: str, condition: syntax.Node | None) -> Binding:
        """The members of a family that meet a condition."""
        self.conditions.bound[name] = None
        # Binders at one depth share their variables, so that equal counts are equal formulas.
        coordinates = self._member(f"{name}#{len(self._binders) + 1}")
        membership = self.membership(name, coordinates)
        with self.binding({name: coordinates}), self.gathering() as inner:
            formula = self.statement(condition) if condition else TRUE
        if condition and any(isinstance(node, syntax.Term) and node.name == "diff" for node in condition.walk()):
            # That a member's Jacobian is regular is about the member, even where the determinant is a constant.
            formula, inner.defined = every(inner.defined) & formula, []
        body = membership & self._keep_inside(inner, coordinates, formula)
        self.bindings.append(Binding(name, tuple(coordinates.values()), membership, body))
        return self.bindings[-1]

    def fresh(self, label: str) -> sympy.Symbol:
        self._copies += 1
        return symbol(f"{label}#{self._copies}")

    def equilibrium(self, reference: syntax.Reference, *, smooth: bool = False) -> tuple[Coordinates, Formula]:
        """An equilibrium at which derivatives are taken, and the condition that it is one, which is claimed too."""
        coordinates = self.coordinates(reference.name)
        is_one = TRUE if self.is_family(reference.name) else self.vanishes(coordinates)
        regular = substitute(self.field.smooth if smooth else self._differentiable, coordinates)
        self.conditions.implied.append(is_one)
        self.linearised[reference.name] = None
        self.conditions.regular.append(TRUE if regular == TRUE else regular | ~is_one)
        return coordinates, is_one

    def jacobian(self, coordinates: Coordinates) -> list[list[sympy.Expr]]:
        return [[entry.xreplace(coordinates) for entry in row] for row in self._jacobian.tolist()]

    def families_in(self, expression: sympy.Expr) -> Iterator[Coordinates]:
        free = [(name, coordinates) for name, coordinates in self.members.items() if self.is_family(name)]
        yield from (member for _, member in free + self._binders if expression.has(*member.values()))


def _parameters_of(node: syntax.Term) -> Iterator[str]:
    for kind, argument in zip(TERMS[node.name][0].arguments, node.arguments, strict=False):
        if kind is syntax.Kind.PARAMETER and isinstance(argument, syntax.Name):
            yield argument.name
