"""A system of ordinary differential equations, with its parameters and named equilibria."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

import sympy

from dynaudit.symbolic.functions import derivative
from dynaudit.symbolic.logic import ANY_SIGN, NONNEGATIVE, POSITIVE, TRUE, Formula, every
from dynaudit.symbolic.lowering import Definition, Lowering, differentiable, symbol
from dynaudit.symbolic.syntax import Node

Domain = Literal["positive", "nonnegative", "real"]
DOMAIN_SIGNS = {"positive": POSITIVE, "nonnegative": NONNEGATIVE, "real": ANY_SIGN}


@dataclass(frozen=True)
class Point:
    """A formula for each state. It may use `At` nodes, but not in a circle."""

    coordinates: Mapping[str, Node]


@dataclass(frozen=True)
class Family:
    """Every equilibrium in a region, which is a statement on states, definitions and parameters."""

    region: Node


@dataclass(frozen=True)
class VectorField:
    """The right-hand sides in SymPy, with the conditions for them to be defined (see `Lowering`)."""

    states: tuple[sympy.Symbol, ...]
    components: tuple[sympy.Expr, ...]
    defined: Formula
    smooth: Formula
    trusted: Formula = TRUE

    @property
    def differentiable(self) -> Formula:
        return TRUE if self.smooth == TRUE else every(map(differentiable, self.components))

    def jacobian(self) -> sympy.Matrix:
        return sympy.Matrix([[derivative(component, state) for state in self.states] for component in self.components])


@dataclass(frozen=True)
class Model:
    name: str
    equations: Mapping[str, Node]
    """Each state's right-hand side, in the Jacobian's order."""
    parameters: Mapping[str, Domain] = field(default_factory=dict)
    definitions: Mapping[str, Definition] = field(default_factory=dict)
    functions: tuple[str, ...] = ()
    assume: Node | None = None
    equilibria: Mapping[str, Point | Family] = field(default_factory=dict)
    initial: Mapping[str, Fraction] = field(default_factory=dict)

    @property
    def states(self) -> tuple[str, ...]:
        return tuple(self.equations)

    def vector_field(self, values: Mapping[str, Fraction] | None = None) -> VectorField:
        """The field with these parameter values put in; the other parameters stay symbols."""
        lowering = Lowering(self.definitions, {name: sympy.Rational(value) for name, value in (values or {}).items()})
        components = tuple(lowering.expression(node) for node in self.equations.values())
        states = tuple(symbol(name) for name in self.states)
        return VectorField(states, components, *map(every, (lowering.defined, lowering.smooth, lowering.trusted)))
