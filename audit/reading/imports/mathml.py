"""libSBML's formulas as syntax nodes."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import reduce
from typing import Any

import libsbml

from dynaudit.audit.reading.imports.draft import Refused, extremum
from dynaudit.symbolic import limits
from dynaudit.symbolic.errors import InputError, Location
from dynaudit.symbolic.notation.numerals import decimal
from dynaudit.symbolic.notation.trees import integer, signed_sum
from dynaudit.symbolic.syntax import Binary, Call, Constant, Name, Negate, Node


def _types(prefix: str, names: Mapping[str, str]) -> dict[int, str]:
    return {getattr(libsbml, f"AST_{prefix}{key.upper()}"): value for key, value in names.items()}


_FUNCTIONS = _types(
    "FUNCTION_", {name: name for name in ("exp", "ln", "abs", "sin", "cos", "tan", "sinh", "cosh", "tanh")}
)
_RECIPROCALS = _types("FUNCTION_", {"sec": "cos", "csc": "sin", "sech": "cosh", "csch": "sinh", "coth": "tanh"})
_EXTREMA = _types("FUNCTION_", {"max": "max", "min": "min"})
_REFUSED = _types(
    "",
    {
        "name_time": "explicit time",
        "function_delay": "a delay",
        "function_piecewise": "a piecewise function",
        "function_rate_of": "rateOf",
    },
)
_NOISE = {value for key, value in vars(libsbml).items() if key.startswith("AST_DISTRIB_FUNCTION")}


def number(value: float, location: Location | None = None) -> Node:
    """The shortest decimal that gives this double, which is what the file said."""
    if not math.isfinite(value):
        raise Refused(f"the value {value} is not finite", location)
    node = decimal(repr(abs(value)).removesuffix(".0"), location)
    return Negate(node) if value < 0 else node


@dataclass(frozen=True)
class Translator:
    owner: str
    """What holds the formula, for messages."""
    location: Location
    names: Mapping[str, str]
    """What each identifier in reach is called in the model."""
    arities: Mapping[str, int]

    def node(self, tree: Any, depth: int = 0) -> Node:
        if tree is None:
            raise InputError(f"{self.owner} has no formula", self.location)
        if depth > limits.DEPTH:
            raise InputError(f"{self.owner} is nested deeper than the limit of {limits.DEPTH}", self.location)
        kind = tree.getType()
        if kind in _REFUSED or kind in _NOISE:
            what = _REFUSED.get(kind) or f"noise (`{tree.getName()}`)"
            raise Refused(f"{self.owner} uses {what}, which is not supported", self.location)
        if kind == libsbml.AST_PLUS or (kind == libsbml.AST_MINUS and tree.getNumChildren() == 2):
            return signed_sum([(minus, self.node(term, depth + 1)) for minus, term in _terms(tree)])
        parts = [self.node(tree.getChild(at), depth + 1) for at in range(tree.getNumChildren())]
        return self._leaf(tree) if not parts and kind != libsbml.AST_FUNCTION else self._operation(tree, parts)

    def _leaf(self, tree: Any) -> Node:
        match tree.getType():
            case libsbml.AST_NAME if tree.getName() in self.names:
                return Name(self.names[tree.getName()])
            case libsbml.AST_NAME:
                raise InputError(
                    f"{self.owner} uses `{tree.getName()}`, which the file does not declare", self.location
                )
            case libsbml.AST_INTEGER:
                return Negate(integer(-value)) if (value := tree.getInteger()) < 0 else integer(value)
            case libsbml.AST_RATIONAL:
                return Binary("/", number(tree.getNumerator()), number(tree.getDenominator()))
            case libsbml.AST_REAL_E:  # libSBML's own product of the two parts is off in the last digit
                mantissa = format(Decimal(repr(tree.getMantissa())), "f")
                return number(float(f"{mantissa}e{tree.getExponent()}"), self.location)
            case libsbml.AST_REAL | libsbml.AST_NAME_AVOGADRO:
                return number(tree.getReal(), self.location)
            case libsbml.AST_CONSTANT_E:
                return Call("exp", (integer(1),)) if "e" in self.names else Constant("e")
            case libsbml.AST_CONSTANT_PI:
                return Constant("pi")
            case libsbml.AST_TIMES:
                return integer(1)
        raise self._unknown(tree)

    def _operation(self, tree: Any, parts: list[Node]) -> Node:
        match tree.getType(), parts:
            case libsbml.AST_MINUS, [operand]:
                return Negate(operand)
            case libsbml.AST_TIMES, _:
                return reduce(lambda left, right: Binary("*", left, right), parts)
            case libsbml.AST_DIVIDE, [left, right]:
                return Binary("/", left, right)
            case libsbml.AST_POWER | libsbml.AST_FUNCTION_POWER, [left, right]:
                return Call("exp", (right,)) if left == Constant("e") else Binary("^", left, right)
            case libsbml.AST_FUNCTION_ROOT, [*index, radicand] if len(index) < 2:
                if index in ([], [integer(2)]):
                    return Call("sqrt", (radicand,))
                return Binary("^", radicand, Binary("/", integer(1), index[0]))
            case libsbml.AST_FUNCTION_LOG, [*base, operand] if len(base) < 2:
                return Binary("/", Call("ln", (operand,)), Call("ln", tuple(base or [integer(10)])))
            case libsbml.AST_FUNCTION_COT, [operand]:
                return Binary("/", Call("cos", (operand,)), Call("sin", (operand,)))
            case libsbml.AST_FUNCTION, _ if self.arities.get(tree.getName()) == len(parts):
                return Call(tree.getName(), tuple(parts)) if parts else Name(tree.getName())
            case libsbml.AST_FUNCTION, _:
                cause = f"{self.owner} calls `{tree.getName()}`, which is no function of {len(parts)} arguments"
                raise InputError(cause, self.location)
            case kind, [operand] if kind in _FUNCTIONS:
                return Call(_FUNCTIONS[kind], (operand,))
            case kind, [operand] if kind in _RECIPROCALS:
                return Binary("/", integer(1), Call(_RECIPROCALS[kind], (operand,)))
            case kind, _ if kind in _EXTREMA:
                return reduce(lambda left, right: extremum(_EXTREMA[kind], left, right), parts)
        raise self._unknown(tree)

    def _unknown(self, tree: Any) -> Refused:
        name = tree.getName() or tree.getOperatorName()
        return Refused(f"{self.owner} uses `{name}`, which is not supported", self.location)


def _terms(tree: Any) -> list[tuple[bool, Any]]:
    """The terms of a sum, which libSBML nests to the left as deep as it is long."""
    terms: list[tuple[bool, Any]] = []
    while tree.getType() == libsbml.AST_PLUS or (tree.getType() == libsbml.AST_MINUS and tree.getNumChildren() == 2):
        if not tree.getNumChildren():
            return terms[::-1]
        minus = tree.getType() == libsbml.AST_MINUS
        terms += [(minus, tree.getChild(at)) for at in range(tree.getNumChildren() - 1, 0, -1)]
        tree = tree.getChild(0)
    return [(False, tree), *terms[::-1]]
