"""Decimal numbers, exactly, with the unit of their last digit."""

import re
from fractions import Fraction

from dynaudit.symbolic import limits
from dynaudit.symbolic.errors import InputError, Location
from dynaudit.symbolic.notation.source import quoted
from dynaudit.symbolic.syntax import Number

_DECIMAL = re.compile(r"([-+]?)(?=\.?[0-9])([0-9]*)\.?([0-9]*)(?:[eE]([-+]?)0*([0-9]+))?")


def decimal(text: str, location: Location | None = None) -> Number:
    if len(text) > limits.DIGITS:
        raise InputError(f"a number is longer than the limit of {limits.DIGITS} digits", location)
    match = _DECIMAL.fullmatch(text)
    if not match:
        raise InputError(f"{quoted(text)} is not a finite number", location)
    sign, whole, places, exponent_sign, exponent = match.groups("")
    if int(exponent or 0) > limits.DECIMAL_EXPONENT:
        raise InputError(f"the exponent of {quoted(text)} is past the limit of {limits.DECIMAL_EXPONENT}", location)
    unit = Fraction(10) ** (int(exponent_sign + (exponent or "0")) - len(places))
    return Number(int(sign + whole + places) * unit, unit)
