"""The numbers of an audit file: exact, and with their digits as written."""

from __future__ import annotations

from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Annotated, Any

from pydantic import PlainValidator, WithJsonSchema

from dynaudit.symbolic.errors import InputError, Location
from dynaudit.symbolic.notation import Scope, parse_expression
from dynaudit.symbolic.notation.growth import Gauge
from dynaudit.symbolic.notation.numerals import decimal
from dynaudit.symbolic.notation.products import UnknownName
from dynaudit.symbolic.notation.source import quoted
from dynaudit.symbolic.syntax import Node, Number, Vector

_NUMBER = {"type": ["number", "string"]}


class Written(Decimal):
    """A TOML float that remembers its text, since `0.10` is more precise than `0.1`."""

    text: str

    def __new__(cls, text: str) -> Written:
        try:
            number = super().__new__(cls, text)
        except InvalidOperation:  # an exponent past Decimal's range, refused by its text later
            number = super().__new__(cls, "NaN")
        number.text = text.replace("_", "")
        return number


def written_text(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(written_text, value))}]"
    return value.text if isinstance(value, Written) else str(value)


def to_node(value: Any, scope: Scope, location: Location | None = None) -> Node:
    """A TOML number, a formula in a string, or a list of them."""
    if isinstance(value, list):
        return Vector(tuple(to_node(item, scope, location) for item in value))
    if isinstance(value, str):
        return parse_expression(value, scope, location)
    return decimal(written_text(value), location)


def exact(value: Any, location: Location | None = None) -> Fraction:
    if isinstance(value, Fraction):
        return value
    try:
        node = to_node(value, Scope(), location)
    except UnknownName:
        advice = "A value is a number. To tie it to another parameter, write an equation in `given`."
        raise InputError(f"{quoted(written_text(value))} is not a number", location, advice) from None
    number = node.value if isinstance(node, Number) else Gauge({}, {}).value(node, location)
    if number is None:
        advice = "Write a decimal or a fraction. For an irrational value, leave it out and state it in `given`."
        raise InputError(f"{quoted(written_text(value))} is not a rational number", location, advice)
    return number


def _scalar(value: Any) -> Any:
    if isinstance(value, bool) or not isinstance(value, int | float | Decimal | Fraction | str):
        raise ValueError('a number is needed, such as 0.1 or "1/16"')
    if isinstance(value, int) and value.bit_length() > 4000:  # Python would refuse to print it
        raise ValueError("the number is too long")
    return value


def _nested(value: Any, depth: int = 2) -> Any:
    return (
        [_nested(item, depth - 1) for item in value] if isinstance(value, list) and value and depth else _scalar(value)
    )


def _exact(value: Any) -> Fraction:
    try:
        return exact(_scalar(value))
    except InputError as error:
        raise ValueError(error) from None


Exact = Annotated[Fraction, PlainValidator(_exact), WithJsonSchema(_NUMBER)]
Scalar = Annotated[Any, PlainValidator(_scalar), WithJsonSchema(_NUMBER)]
"""A number or a formula, still as written."""
Cell = Annotated[Any, PlainValidator(_nested), WithJsonSchema({"type": ["number", "string", "array"]})]
"""That, or a list or matrix of such."""
