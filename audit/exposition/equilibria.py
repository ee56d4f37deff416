"""A named point or family in symbols: where it is, and the linearisation there."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

import sympy

from dynaudit.audit.exhibits import Derivation, Step
from dynaudit.audit.exposition.linearisation import MOST_STATES, Linearisation
from dynaudit.audit.exposition.scene import InSymbols, Values
from dynaudit.audit.exposition.solutions import family_steps
from dynaudit.audit.exposition.tidying import READABLE, degree, size, tidy
from dynaudit.audit.exposition.typesetting import COMMA, Typesetter
from dynaudit.audit.spelling import tex_name
from dynaudit.symbolic import syntax
from dynaudit.symbolic.equilibria import Equilibrium, propose_equilibria
from dynaudit.symbolic.hurwitz import diagonal_blocks
from dynaudit.symbolic.logic import (
    ANY_SIGN,
    FALSE,
    POSITIVE,
    ZERO,
    Formula,
    Sign,
    Signs,
    Unknown,
    conjuncts,
    leaves,
    substitute,
)
from dynaudit.symbolic.lowering import Lowering, symbol
from dynaudit.symbolic.model import Family, Model, Point, VectorField
from dynaudit.symbolic.notation import Scope
from dynaudit.symbolic.prover.atoms import flipped

# Elimination cannot be interrupted, and beyond these sizes its formulas are unreadable anyway.
_MOST_TO_SOLVE = 6
_MOST_WORK = 300  # states times the size of the field
_MOST_CURVED = 2  # equations that are not linear in each state
_SMALL = 40


class System:
    """A model with some values put in. It keeps what has been derived, since many claims share it."""

    def __init__(self, model: Model, values: Mapping[str, Fraction]) -> None:
        self.model = model
        self.values = values
        self.numbers = {name: sympy.Rational(value) for name, value in values.items()}
        self.field = model.vector_field(values)
        self.tex = Typesetter.of(model)
        self._named: dict[str, Named] = {}
        self._proposals: dict[bool, list[Equilibrium]] = {}

    @cached_property
    def jacobian(self) -> sympy.ImmutableMatrix:
        return sympy.ImmutableMatrix(self.field.jacobian())

    @cached_property
    def as_printed(self) -> VectorField:
        """With defined functions such as k(w) kept by name, as papers do, where that is much shorter."""
        model = self.model
        kept = {
            name
            for name, part in model.definitions.items()
            if len(part.arguments) == 1 and name not in syntax.BUILT_IN_FUNCTIONS and not Scope.of(model).varies(name)
        }
        if not kept or self.values:
            return self.field
        rest = {name: part for name, part in model.definitions.items() if name not in kept}
        field = replace(model, definitions=rest).vector_field()
        return field if sum(map(size, field.jacobian())) < 0.75 * sum(map(size, self.jacobian)) else self.field

    def __getitem__(self, name: str) -> Named:
        return self._named.setdefault(name, Named(self, name))

    def proposals(self, *, signed: bool) -> list[Equilibrium]:
        if signed not in self._proposals:
            count = len(self.field.states)
            small = count <= _MOST_TO_SOLVE and count * sum(map(size, self.field.components)) <= _MOST_WORK
            small = small and sum(degree(rate, self.field.states) > 1 for rate in self.field.components) <= _MOST_CURVED
            self._proposals[signed] = list(propose_equilibria(self.model, self.values, signed=signed)) if small else []
        return self._proposals[signed]


_RECENT: list[System] = []


def system_of(model: Model, values: Mapping[str, Fraction] | None = None) -> System:
    values = dict(values or {})
    for system in _RECENT:
        if system.values == values and system.model == model and system.model.states == model.states:
            return system
    _RECENT[:] = [System(model, values), *_RECENT[:15]]
    return _RECENT[0]


class _AtPoints(InSymbols):
    """Puts in a named point's formulas."""

    def __init__(self, system: System) -> None:
        super().__init__(system.model, system.numbers)
        self.model = system.model

    def coordinates(self, name: str) -> Values:
        point = self.model.equilibria[name]
        if isinstance(point, Point):
            return {state: self.expression(node) for state, node in point.coordinates.items()}
        return super().coordinates(name)


def _undefined(expression: sympy.Basic) -> bool:
    return bool(expression.has(sympy.zoo, sympy.nan, sympy.oo, -sympy.oo))


class Named:
    def __init__(self, system: System, name: str) -> None:
        self.system = system
        self.name = name
        self.written = system.model.equilibria[name]
        self.label = f"${tex_name(name)}$"
        self.suffix = ", at the claim's values" if system.values else ""

    @cached_property
    def region(self) -> Formula:
        assert isinstance(self.written, Family)
        return Lowering(self.system.model.definitions, self.system.numbers).statement(self.written.region)

    @cached_property
    def signs(self) -> dict[sympy.Symbol, Signs]:
        """What a family's region says outright of each state's sign."""
        signs = dict.fromkeys(self.system.field.states, ANY_SIGN)
        facts = [part for part in conjuncts(self.region) if isinstance(part, Sign)]
        facts += [Sign(-part.value, flipped(part.signs, -1)) for part in facts]
        for _ in signs:  # each round takes one more link of a chain such as 0 < y < x
            for part in facts:
                if part.value in signs:
                    signs[part.value] &= part.signs
                elif part.signs == POSITIVE and len(terms := sympy.Add.make_args(part.value)) == 2:
                    for larger, less in (terms, terms[::-1]):
                        if larger in signs and -1 not in signs.get(-less, ANY_SIGN):
                            signs[larger] &= POSITIVE
        return signs

    @cached_property
    def cases(self) -> list[Equilibrium]:
        """What elimination finds on the faces that meet a family's region, apart from exceptional values."""
        found = self.system.proposals(signed=any(-1 in signs for signs in self.signs.values()))
        general = (case for case in found if not case.exceptional)
        fitting = (case for case in general if all(self.signs[state] != ZERO for state in case.present))
        return [case for case in fitting if substitute(self.region, case.coordinates) != FALSE]

    @cached_property
    def closed_form(self) -> dict[sympy.Symbol, sympy.Expr] | None:
        if isinstance(self.written, Point):
            return {symbol(state): value for state, value in _AtPoints(self.system).coordinates(self.name).items()}
        return dict(self.cases[0].coordinates) if len(self.cases) == 1 and not self.cases[0].unknowns else None

    @cached_property
    def is_defined(self) -> bool:
        """False where the model is seen to be undefined at a point, for all parameter values."""
        if not isinstance(self.written, Point):
            return True
        assert self.closed_form is not None
        defined = substitute(self.system.field.defined, self.closed_form)
        return defined != FALSE and not any(isinstance(leaf, Unknown) for leaf in leaves(defined))

    @cached_property
    def solved(self) -> sympy.ImmutableMatrix | None:
        """The Jacobian in the parameters alone."""
        if self.closed_form is None or not self.is_defined:
            return None
        source = self.system.jacobian if isinstance(self.written, Point) else self._reduced(self.system.field)
        matrix = source.xreplace(self.closed_form)
        return None if _undefined(matrix) else matrix.applyfunc(tidy)

    @cached_property
    def in_parameters(self) -> Linearisation | None:
        """One with the right characteristic polynomial, and no state in it. A symmetric pair of members shares one."""
        if self.solved is not None:
            return Linearisation(self.system.tex, self.solved)
        local = self.linearisation
        roots = self.cases[0].closed_forms() if isinstance(self.written, Family) and len(self.cases) == 1 else []
        if len(roots) != 2 or local is None or not local.coefficients or max(map(size, local.coefficients)) > _SMALL:
            return None
        if sum(map(size, roots[0].values())) > _SMALL or self.system.as_printed is not self.system.field:
            return None
        unknown = self.cases[0].unknowns[0]
        if roots[0][unknown] != -roots[1][unknown]:
            return None
        first, second = ([tidy(value.xreplace(root)) for value in local.coefficients] for root in roots)
        companion = sympy.Matrix([[-value for value in first], *sympy.eye(local.degree)[:-1, :].tolist()])
        return Linearisation(self.system.tex, sympy.ImmutableMatrix(companion)) if first == second else None

    def _reduced(self, field: VectorField) -> sympy.ImmutableMatrix:
        """The Jacobian in the states, less a rate over its state wherever that shortens the diagonal."""
        zeros = {state: sympy.S.Zero for state, signs in self.signs.items() if signs == ZERO}
        matrix = field.jacobian().xreplace(zeros)
        if _undefined(matrix):
            return sympy.ImmutableMatrix(field.jacobian().applyfunc(tidy))
        for index, (state, rate) in enumerate(zip(field.states, field.components, strict=True)):
            if 0 not in self.signs[state]:
                share = sympy.Add(*(term / state for term in sympy.Add.make_args(rate.xreplace(zeros))))
                matrix[index, index] = min(tidy(matrix[index, index]), tidy(matrix[index, index] - share), key=size)
        return sympy.ImmutableMatrix(matrix.applyfunc(tidy))

    @cached_property
    def linearisation(self) -> Linearisation | None:
        if len(self.system.field.states) > MOST_STATES:
            return None
        matrix = self.solved
        if isinstance(self.written, Family):
            reduced = self._reduced(self.system.as_printed)
            shorter = matrix is not None and sum(map(size, matrix)) <= 1.5 * sum(map(size, reduced)) + 8
            matrix = matrix if shorter else reduced
        return None if matrix is None else Linearisation(self.system.tex, matrix)

    @cached_property
    def location(self) -> Derivation:
        steps = (
            self._point_steps()
            if isinstance(self.written, Point)
            else family_steps(self.system.tex, self.written.region, self.cases)
        )
        noun = "point" if isinstance(self.written, Point) else "family"
        return Derivation(title=f"The {noun} {self.label}{self.suffix}", steps=list(steps))

    @cached_property
    def stability(self) -> Derivation | None:
        if self.linearisation is None:
            return None
        in_states = bool(self.linearisation.matrix.free_symbols & set(self.system.field.states))
        text = f"At a member of {self.label}, using the equations of equilibrium, the Jacobian is"
        steps = [
            Step(text=text if in_states else f"At {self.label} the Jacobian is", formulas=self.linearisation.jacobian())
        ]
        steps += self.linearisation.spectrum_steps()
        if in_states and (solved := self.in_parameters) and solved.coefficients and solved.degree > 1:
            tex, order = self.system.tex, solved.degree - 1
            values = {tex.coefficient(k): value for k, value in enumerate(solved.coefficients, 1)}
            values |= {tex.hurwitz(order): solved.determinant(order)} if order > 1 else {}
            formulas = [f"{name} = {tex(value)}" for name, value in values.items() if value is not None]
            if (
                max(map(size, solved.coefficients)) <= _SMALL
                and len(diagonal_blocks(self.linearisation.matrix.tolist())) == 1
            ):
                steps.append(Step(text="In the parameters alone,", formulas=formulas))
        return Derivation(title=f"Linearisation at {self.label}{self.suffix}", steps=steps)

    def _point_steps(self) -> Iterator[Step]:
        assert isinstance(self.written, Point)
        assert self.closed_form is not None
        tex, field = self.system.tex, self.system.field
        yield Step(
            formulas=[
                COMMA.join(f"{tex_name(state)} = {tex(node)}" for state, node in self.written.coordinates.items())
            ]
        )
        rates = [tidy(rate.xreplace(self.closed_form)) for rate in field.components]
        if not self.is_defined or any(map(_undefined, rates)):
            yield Step(
                text="The model is undefined there, as at a zero denominator, so the point is not an equilibrium."
            )
        elif all(rate == 0 for rate in rates):
            yield Step(text="Put into the equations, it makes every right-hand side vanish.")
        elif max(map(size, rates)) <= READABLE:
            formulas = [f"{tex(state)}' = {tex(rate)}" for state, rate in zip(field.states, rates, strict=True)]
            yield Step(text="Put into the equations, it gives", formulas=formulas)

    def value_of(self, node: syntax.Node) -> sympy.Expr | None:
        """An expression that names this equilibrium alone, in the parameters."""
        if self.closed_form is None:
            return None
        coordinates = {symbol(f"{self.name}.{state.name}"): value for state, value in self.closed_form.items()}
        return _AtPoints(self.system).expression(node).xreplace(coordinates)
