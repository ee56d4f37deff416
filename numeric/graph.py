"""Expressions as a shared graph: equal subexpressions are one object, so each is evaluated or differentiated once.

A Routh-Hurwitz determinant is small as a graph and enormous as a tree, which is how SymPy walks it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from fractions import Fraction
from functools import reduce
from typing import Any
from weakref import WeakValueDictionary

import sympy
from flint import fmpz

from dynaudit.symbolic.errors import Unsupported
from dynaudit.symbolic.functions import RealPower, Unspecified

_LARGEST_FOLD = 20_000  # bits of an exact power; a larger one stays a node


class Node:
    """`data` is the symbol of a "symbol", the value of a "number" and the rational exponent of a "power"."""

    __slots__ = ("__weakref__", "arguments", "data", "derivatives", "free_symbols", "operation")

    def __init__(self, operation: str, arguments: tuple[Node, ...], data: Any) -> None:
        self.operation, self.arguments, self.data = operation, arguments, data
        self.derivatives: dict[sympy.Symbol, Node] = {}
        symbols = frozenset([data] if operation == "symbol" else [])
        for argument in arguments:
            symbols = argument.free_symbols if symbols <= argument.free_symbols else symbols | argument.free_symbols
        self.free_symbols: frozenset[sympy.Symbol] = symbols

    @property
    def is_number(self) -> bool:
        return self.operation == "number"

    def __add__(self, other: Operand) -> Node:
        return _add(self, _node(other)) if isinstance(other, _OPERANDS) else NotImplemented

    def __mul__(self, other: Operand) -> Node:
        return _multiply(self, _node(other)) if isinstance(other, _OPERANDS) else NotImplemented

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Node:
        return _multiply(MINUS_ONE, self)

    def __sub__(self, other: Operand) -> Node:
        return NOUGHT if self is other else self + other * -1

    def __rsub__(self, other: Operand) -> Node:
        return -self + other

    def __truediv__(self, other: Operand) -> Node:
        return self * _node(other) ** -1

    def __pow__(self, exponent: int | Fraction) -> Node:
        return _power(self, Fraction(exponent))

    def __bool__(self) -> bool:
        return self is not NOUGHT

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, int) and self.is_number and self.data == other)

    __hash__ = object.__hash__


Operand = Node | int | Fraction
_OPERANDS = (Node, int, Fraction, sympy.Expr)
_NODES: WeakValueDictionary[Any, Node] = WeakValueDictionary()


_ALLOWANCE: ContextVar[Iterator[int] | None] = ContextVar("allowance", default=None)


@contextmanager
def limited(operations: int) -> Iterator[None]:
    """Raise Unsupported once this many operations have been asked for, whether or not their nodes are new."""
    token = _ALLOWANCE.set(iter(range(operations)))
    try:
        yield
    finally:
        _ALLOWANCE.reset(token)


def _interned(operation: str, arguments: tuple[Node, ...] = (), data: Any = None) -> Node:
    if (allowance := _ALLOWANCE.get()) is not None and next(allowance, None) is None:
        raise Unsupported("the exact conditions are too large for a model with this many states")
    key = (operation, data.as_integer_ratio() if isinstance(data, Fraction) else data, *map(id, arguments))
    node = _NODES.get(key)
    if node is None:
        node = _NODES[key] = Node(operation, arguments, data)
    return node


def number(value: int | Fraction) -> Node:
    return _interned("number", data=value if isinstance(value, Fraction) else Fraction(value))


def variable(symbol: sympy.Symbol) -> Node:
    return _interned("symbol", data=symbol)


NOUGHT, ONE, MINUS_ONE, UNDEFINED, PI = number(0), number(1), number(-1), _interned("undefined"), _interned("pi")


def _node(value: Operand) -> Node:
    if isinstance(value, Node):
        return value
    return number(value) if isinstance(value, int | Fraction) else from_sympy(value, {})


def _add(left: Node, right: Node) -> Node:
    if left is NOUGHT or right is UNDEFINED:
        return right
    if right is NOUGHT or left is UNDEFINED:
        return left
    return number(left.data + right.data) if left.is_number and right.is_number else _interned("add", (left, right))


def _multiply(left: Node, right: Node) -> Node:
    if left is UNDEFINED or right is UNDEFINED:
        return UNDEFINED
    if right.is_number:
        if left.is_number:
            return number(left.data * right.data)
        left, right = right, left
    if left is NOUGHT or left is ONE:
        return right if left is ONE else NOUGHT
    if left.is_number and right.operation == "multiply" and right.arguments[0].is_number:
        return _multiply(left * right.arguments[0], right.arguments[1])
    return _interned("multiply", (left, right))


def _power(base: Node, exponent: Fraction) -> Node:
    if exponent == 1 or base is UNDEFINED:
        return base
    if exponent == 0:
        return ONE
    if base.is_number:
        if (base.data == 0 and exponent < 0) or (base.data < 0 and exponent.denominator > 1):
            return UNDEFINED
        if base is NOUGHT or base is ONE:
            return base
        parts = base.data.as_integer_ratio()
        if max(abs(exponent.numerator), exponent.denominator) * max(map(int.bit_length, parts)) <= _LARGEST_FOLD:
            roots = parts if exponent.denominator == 1 else [int(fmpz(n).root(exponent.denominator)) for n in parts]
            if Fraction(*roots) ** exponent.denominator == base.data:
                return number(Fraction(*roots) ** exponent.numerator)
    return _interned("power", (base,), exponent)


_AT_ZERO = {"exp": ONE, "cos": ONE, "cosh": ONE, "sin": NOUGHT, "sinh": NOUGHT, "tanh": NOUGHT}
_ON_NUMBERS: dict[str, Callable[[Fraction], Node | None]] = {
    "abs": lambda value: number(abs(value)),
    "sign": lambda value: number((value > 0) - (value < 0)),
    "delta": lambda value: NOUGHT if value else UNDEFINED,
    "log": lambda value: UNDEFINED if value <= 0 else NOUGHT if value == 1 else None,
}


def apply(operation: str, *arguments: Node, data: Any = None) -> Node:
    """Any operation, with exact values folded. "delta" is the derivative of "sign": 0, and undefined at 0."""
    first = arguments[0]
    if operation == "add":
        return _add(*arguments)
    if operation == "multiply":
        return _multiply(*arguments)
    if operation == "power":
        return _power(first, data)
    if UNDEFINED in arguments:
        return UNDEFINED
    if operation == "real_power" and arguments[1].is_number:
        return _power(first, arguments[1].data)
    if first is NOUGHT and operation in _AT_ZERO:
        return _AT_ZERO[operation]
    if first.is_number and operation in _ON_NUMBERS and (value := _ON_NUMBERS[operation](first.data)) is not None:
        return value
    return _interned(operation, arguments)


def total(terms: Iterable[Node]) -> Node:
    return reduce(_add, terms, NOUGHT)


def product(factors: Iterable[Node]) -> Node:
    return reduce(_multiply, factors, ONE)


_FUNCTIONS = {getattr(sympy, name): name for name in ("exp", "log", "sin", "cos", "sinh", "cosh", "tanh", "sign")} | {
    sympy.Abs: "abs",
    sympy.DiracDelta: "delta",
}


def from_sympy(expression: Any, memo: dict[Any, Node]) -> Node:
    """Raises Unsupported for a function that has no numerical value."""
    expression = sympy.Integer(expression) if isinstance(expression, int) else expression
    if expression not in memo:
        memo[expression] = _converted(expression, memo)
    return memo[expression]


def _converted(expression: sympy.Expr, memo: dict[Any, Node]) -> Node:
    if expression.is_Symbol:
        return variable(expression)
    if expression.is_Rational:
        return number(Fraction(int(expression.p), int(expression.q)))
    if expression.is_Atom:
        return {sympy.E: apply("exp", ONE), sympy.pi: PI}.get(expression, UNDEFINED)
    if isinstance(expression, Unspecified):
        raise Unsupported("an unspecified function has no numerical value")
    parts = [from_sympy(argument, memo) for argument in expression.args]
    if expression.is_Add or expression.is_Mul:
        return total(parts) if expression.is_Add else product(parts)
    if expression.is_Pow or isinstance(expression, RealPower):
        return apply("real_power", *parts)
    if expression.func in _FUNCTIONS:
        return apply(_FUNCTIONS[expression.func], parts[0])
    if expression.func in (sympy.re, sympy.im):  # from SymPy's derivative of abs; the argument is real where defined
        return parts[0] if expression.func is sympy.re else NOUGHT
    raise Unsupported(f"there is no numerical method for {expression.func.__name__}")


def ordered(nodes: Iterable[Node], skip: Callable[[Node], bool] = lambda node: False) -> list[Node]:
    """Everything below `nodes`, each after its arguments, without entering the nodes to `skip`."""
    done: dict[Node, None] = {}
    stack = list(nodes)[::-1]
    while stack:
        node = stack[-1]
        if node not in done and not skip(node):
            if waiting := [part for part in node.arguments if part not in done and not skip(part)]:
                stack += waiting
                continue
            done[node] = None
        stack.pop()
    return list(done)


def replaced(nodes: Sequence[Node], changes: Mapping[Node, Node]) -> list[Node]:
    """`nodes`, with all of `changes` made at once."""
    new = dict(changes)
    for node in ordered(nodes, changes.__contains__):
        arguments = tuple(new[argument] for argument in node.arguments)
        new[node] = node if arguments == node.arguments else apply(node.operation, *arguments, data=node.data)
    return [new[node] for node in nodes]


_SLOPES: dict[str, Callable[[Node, Node], Node]] = {
    "power": lambda node, inner: node.data * inner ** (node.data - 1),
    "exp": lambda node, inner: node,
    "log": lambda node, inner: inner**-1,
    "sin": lambda node, inner: apply("cos", inner),
    "cos": lambda node, inner: -apply("sin", inner),
    "sinh": lambda node, inner: apply("cosh", inner),
    "cosh": lambda node, inner: apply("sinh", inner),
    "tanh": lambda node, inner: apply("cosh", inner) ** -2,
    "abs": lambda node, inner: apply("sign", inner),
    "sign": lambda node, inner: apply("delta", inner),
    "delta": lambda node, inner: node,
}


def derivative(expression: Node, symbol: sympy.Symbol) -> Node:
    def slope(node: Node) -> Node:
        return node.derivatives.get(symbol, NOUGHT)

    for node in ordered([expression], lambda node: symbol in node.derivatives or symbol not in node.free_symbols):
        match node.operation, node.arguments:
            case "symbol", _:
                result = ONE
            case "add", (left, right):
                result = slope(left) + slope(right)
            case "multiply", (left, right):
                result = slope(left) * right + left * slope(right)
            case "real_power", (base, exponent):
                result = exponent * apply("real_power", base, exponent - 1) * slope(base) if slope(base) else NOUGHT
                result += node * apply("log", base) * slope(exponent) if slope(exponent) else NOUGHT
            case operation, (inner,):
                result = _SLOPES[operation](node, inner) * slope(inner)
        node.derivatives[symbol] = result
    return slope(expression)


def symbols_of(nodes: Iterable[Node]) -> list[sympy.Symbol]:
    return sorted({symbol for node in nodes for symbol in node.free_symbols}, key=lambda symbol: symbol.name)
