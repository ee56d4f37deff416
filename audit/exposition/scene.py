"""The model at a witness's values, computed afresh so that the report can show each step."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import sympy

from dynaudit.audit.exposition.typesetting import ENTRY
from dynaudit.audit.results import Witness
from dynaudit.audit.terms import signatures
from dynaudit.symbolic import syntax
from dynaudit.symbolic.errors import InputError
from dynaudit.symbolic.functions import Unspecified
from dynaudit.symbolic.hurwitz import characteristic_coefficients, hurwitz_determinants
from dynaudit.symbolic.logic import FALSE, every
from dynaudit.symbolic.lowering import Lowering, symbol
from dynaudit.symbolic.model import Model, Point
from dynaudit.symbolic.notation import Scope, parse_expression

Values = Mapping[str, sympy.Expr]

_DIGITS = 40
_MOST_STATES = 24  # for a characteristic polynomial in SymPy's numbers
_DOUBT = 1e-13  # how far a decimal is moved to see which results are only its rounding error


class NoValue(Exception):
    """The witness does not settle this quantity."""


class Undefined(NoValue):
    """A denominator is zero here, or a root or logarithm is outside its domain."""


def read_value(text: str) -> sympy.Expr:
    return sympy.Float(text, _DIGITS) if any(mark in text for mark in ".eE") else sympy.Rational(text)


def _read(values: Mapping[str, str]) -> dict[str, sympy.Expr]:
    return {name: read_value(text) for name, text in values.items()}


@dataclass(frozen=True)
class Scene:
    """Rational values stay exact, and decimals are SymPy floats."""

    model: Model
    parameters: Values
    points: Mapping[str, Values]
    members: Mapping[str, Sequence[Values]]
    functions: Values
    jacobian: sympy.ImmutableMatrix
    """In symbols."""

    @classmethod
    def of(cls, model: Model, witness: Witness, values: Values, jacobian: sympy.ImmutableMatrix) -> Scene:
        points = {name: _read(point) for name, point in witness.equilibria.items()}
        members = {name: [_read(point) for point in found] for name, found in witness.members.items()}
        return cls(model, {**_read(witness.parameters), **values}, points, members, _read(witness.functions), jacobian)

    @cached_property
    def memo(self) -> dict[tuple[str, str], Any]:
        """What has been worked out at each named point."""
        return {}

    @property
    def has_decimals(self) -> bool:
        groups = (self.parameters, *self.points.values(), *itertools.chain(*self.members.values()))
        return any(value.is_Float for values in groups for value in values.values())

    def choosing(self, name: str, point: Values) -> Scene:
        return self if self.points.get(name) == point else replace(self, points={**self.points, name: point})

    @cached_property
    def _disturbed(self) -> Scene:
        count = itertools.count(1)

        def moved(values: Values) -> Values:
            return {
                n: v * (1 + _DOUBT * sympy.Float(math.sin(next(count)), _DIGITS)) if v.is_Float else v
                for n, v in values.items()
            }

        points = {name: moved(point) for name, point in self.points.items()}
        return replace(self, parameters=moved(self.parameters), points=points, functions=moved(self.functions))

    def settled(self, compute: Callable[[Scene], Sequence[sympy.Expr]]) -> list[sympy.Expr]:
        """What `compute` gives here, with a float zero for each result that is only rounding error."""
        results = [sympy.S(value) for value in compute(self)]
        if not any(value.is_Float for value in results):
            return results
        pairs = zip(results, compute(self._disturbed), strict=True)
        return [sympy.Float(0) if a.is_Float and abs(a) <= max(10 * abs(a - b), 1e-35) else a for a, b in pairs]

    def point(self, name: str) -> Values:
        formulas = self.model.equilibria.get(name)
        if name in self.points:
            return self.points[name]
        if isinstance(formulas, Point):
            return {state: self.value(node) for state, node in formulas.coordinates.items()}
        raise NoValue

    def value(self, node: syntax.Node, state: Values | None = None) -> sympy.Expr:
        """Of an expression; `state` gives the states that stand bare in it."""
        lowering = _Terms(self, state or {})
        result = lowering.expression(node)
        if every(lowering.defined) == FALSE:
            raise Undefined
        return self.number(result)

    def number(self, expression: sympy.Expr, state: Values | None = None) -> sympy.Expr:
        names = {**self.parameters, **(state or {})}
        known = {part: names[part.name] for part in expression.free_symbols if part.name in names}
        value = sympy.S(expression.xreplace(known))
        if value.has(Unspecified):
            value = value.replace(Unspecified, self._function_value)
        if value.has(sympy.zoo, sympy.nan, sympy.oo, -sympy.oo, sympy.I):
            raise Undefined
        if not value.is_number:
            raise NoValue
        return value if value.is_Rational or value.is_Float else value.evalf(_DIGITS, chop=True)

    @cached_property
    def _function_table(self) -> list[tuple[sympy.Expr, sympy.Expr]]:
        scope, table = Scope.of(self.model, terms=signatures()), []
        for label, amount in self.functions.items():
            try:
                table.append(
                    (_Terms(replace(self, functions={}), {}).expression(parse_expression(label, scope)), amount)
                )
            except (InputError, NoValue):
                continue
        return [(call, amount) for call, amount in table if isinstance(call, Unspecified) and call.args[2].is_number]

    def _function_value(self, name: sympy.Symbol, order: sympy.Expr, argument: sympy.Expr) -> sympy.Expr:
        for call, amount in self._function_table:
            if (
                call.args[:2] == (name, order)
                and argument.is_number
                and abs(call.args[2] - argument) <= 1e-10 * abs(argument)
            ):
                return amount
        raise NoValue

    def matrix(self, name: str) -> list[list[sympy.Expr]]:
        if len(self.model.states) > _MOST_STATES:
            raise NoValue
        if ("matrix", name) not in self.memo:
            point = self.point(name)
            self.memo["matrix", name] = [[self.number(entry, point) for entry in row] for row in self.jacobian.tolist()]
        return list(self.memo["matrix", name])

    def coefficients(self, name: str) -> list[sympy.Expr]:
        return [sympy.S(value) for value in characteristic_coefficients(self.matrix(name))]

    def derivative(self, node: syntax.Node, parameter: str) -> sympy.Expr:
        """Along the branch through each point that the expression names, by the implicit function theorem."""
        if any(isinstance(part, syntax.Term) for part in node.walk()):
            raise NoValue
        expression = InSymbols(self.model).expression(node)
        values, total = {}, expression.diff(symbol(parameter))
        for name in {part.equilibrium for part in node.walk() if isinstance(part, syntax.At)}:
            point, matrix = self.point(name), sympy.Matrix(self.matrix(name))
            if self.coefficients(name)[-1] == 0:
                raise NoValue
            push = [self.number(rate.diff(symbol(parameter)), point) for rate in self.model.vector_field().components]
            for state, slope in zip(self.model.states, matrix.LUsolve(-sympy.Matrix(push)), strict=True):
                total += expression.diff(symbol(f"{name}.{state}")) * slope
                values[f"{name}.{state}"] = point[state]
        return self.number(total, values)


class InSymbols(Lowering):
    """Lowers `P.x` to a symbol of that name, and a definition at P to an expression in such symbols."""

    def __init__(self, model: Model, names: Values | None = None) -> None:
        super().__init__(model.definitions, names)
        self.states = model.states

    def coordinates(self, name: str) -> Values:
        return {state: symbol(f"{name}.{state}") for state in self.states}

    def expression(self, node: syntax.Node) -> sympy.Expr:
        if not isinstance(node, syntax.At):
            return super().expression(node)
        inner = Lowering(self.definitions, {**self.names, **self.coordinates(node.equilibrium)})
        value = inner.expression(syntax.Name(node.name))
        self.defined += inner.defined
        return value


class _Terms(InSymbols):
    def __init__(self, scene: Scene, state: Values) -> None:
        super().__init__(scene.model, {**scene.parameters, **state})
        self.scene = scene

    def coordinates(self, name: str) -> Values:
        return self.scene.point(name)

    def expression(self, node: syntax.Node) -> sympy.Expr:
        match node:
            case syntax.Term("trace", (syntax.Reference(name),)):
                return -self.scene.coefficients(name)[0]
            case syntax.Term("det", (syntax.Reference(name),)):
                return (-1) ** len(self.states) * self.scene.coefficients(name)[-1]
            case syntax.Term("coefficient", (syntax.Reference(name), syntax.Number(index))):
                return self.scene.coefficients(name)[int(index) - 1]
            case syntax.Term("hurwitz", (syntax.Reference(name), syntax.Number(index))):
                return sympy.S(hurwitz_determinants(self.scene.coefficients(name), int(index))[-1])
            case syntax.Term(term, (syntax.Reference(name), syntax.Number(row), syntax.Number(column))) if (
                term == ENTRY
            ):
                return self.scene.number(self.scene.jacobian[int(row) - 1, int(column) - 1], self.scene.point(name))
            case syntax.Term("count", (syntax.Reference(name),)) if name in self.scene.members:
                return sympy.Integer(len(self.scene.members[name]))
            case syntax.Term("diff", (quantity, syntax.Name(parameter))):
                return self.scene.derivative(quantity, parameter)
            case syntax.Term() | syntax.Vector():
                raise NoValue
        return super().expression(node)
