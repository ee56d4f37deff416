"""Expressions and statements as written, with every name resolved to its declared spelling.

Nothing is simplified here, so a denominator that would cancel is still there to be recorded.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, fields
from enum import Enum
from fractions import Fraction
from typing import Literal


@dataclass(frozen=True)
class Node:
    def children(self) -> Iterator[Node]:
        for field in fields(self):
            value = getattr(self, field.name)
            yield from (item for item in (value if isinstance(value, tuple) else (value,)) if isinstance(item, Node))

    def walk(self) -> Iterator[Node]:
        yield self
        for child in self.children():
            yield from child.walk()


@dataclass(frozen=True)
class Number(Node):
    """`unit` is one unit of the last digit written; a fraction such as "1/16" has none."""

    value: Fraction
    unit: Fraction | None = None


@dataclass(frozen=True)
class Name(Node):
    """A state, a parameter, a definition without arguments, or the argument of the enclosing definition."""

    name: str


@dataclass(frozen=True)
class Constant(Node):
    name: Literal["e", "pi"]


@dataclass(frozen=True)
class Negate(Node):
    operand: Node


@dataclass(frozen=True)
class Binary(Node):
    operator: Literal["+", "-", "*", "/", "^"]
    left: Node
    right: Node


@dataclass(frozen=True)
class Call(Node):
    """A defined, unspecified or built-in function, looked up in that order. `order` counts its primes."""

    function: str
    arguments: tuple[Node, ...]
    order: int = 0


@dataclass(frozen=True)
class At(Node):
    """`P.x`: a state or a definition, at an equilibrium."""

    equilibrium: str
    name: str


@dataclass(frozen=True)
class Vector(Node):
    """`[a, b]`. A matrix is a vector of rows."""

    items: tuple[Node, ...]


@dataclass(frozen=True)
class Reference(Node):
    """The name of an equilibrium or a model, as an argument of a term."""

    name: str


@dataclass(frozen=True)
class Term(Node):
    """A term of the statement language, such as `stable(P)`. Its arguments fit its `Signature`."""

    name: str
    arguments: tuple[Node, ...]


@dataclass(frozen=True)
class Compare(Node):
    """One comparison; a chain is a conjunction of these. The right side of `~` is the printed value."""

    operator: Literal["=", "!=", "<", "<=", ">", ">=", "~"]
    left: Node
    right: Node


@dataclass(frozen=True)
class Not(Node):
    operand: Node


@dataclass(frozen=True)
class Connective(Node):
    operator: Literal["and", "or", "=>", "<=>"]
    left: Node
    right: Node


def parts_of(statement: Node | None) -> Iterator[Node]:
    """The top-level conjuncts."""
    if isinstance(statement, Connective) and statement.operator == "and":
        yield from parts_of(statement.left)
        yield from parts_of(statement.right)
    elif statement is not None:
        yield statement


class Kind(Enum):
    """What a term takes or gives, and the node that stands for it as an argument."""

    STATEMENT = "a statement"
    NUMBER = "an expression"
    VECTOR = "a list"  # Vector of expressions
    MATRIX = "a matrix"  # Vector of Vector
    EQUILIBRIUM = "the name of an equilibrium"  # Reference
    MODEL = "the name of a model"  # Reference
    PARAMETER = "a parameter"  # Name
    INDEX = "a whole number from 1 to the number of states"  # Number
    STATES = "a list of states"  # Vector of Name
    STATE_STATEMENT = "a statement on the states"  # states and definitions may stand bare in these three
    STATE_NUMBER = "an expression in the states"
    STATE_VECTOR = "a list of expressions in the states"


@dataclass(frozen=True)
class Signature:
    """The last `optional` arguments may be left out."""

    arguments: tuple[Kind, ...]
    result: Kind
    optional: int = 0


BUILT_IN_FUNCTIONS = ("exp", "log", "ln", "sqrt", "abs", "sin", "cos", "tan", "sinh", "cosh", "tanh")
