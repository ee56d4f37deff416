"""What is known of the functions that the prover replaces by variables.

Each property holds for some value at every real argument, so that it constrains nothing outside the function's domain.
"""

from __future__ import annotations

from typing import Any

import sympy
from flint import arb

from dynaudit.symbolic.logic import RELATIONS, TRUE, Formula, has_sign, some
from dynaudit.symbolic.prover.algebraic import precision
from dynaudit.symbolic.prover.points import exact_bound

ALGEBRAIC = ("root", "Abs", "sign")
KNOWN = ("Abs", "sign", "log", "sin", "cos", "sinh", "cosh", "tanh")
_LARGEST_RELATED_POWER = 12
_INCREASING = ("exp", "log", "sinh", "tanh")

Term = tuple[str, sympy.Expr, tuple[sympy.Expr, ...]]


def _is(left: Any, relation: str, right: Any = 0) -> Formula:
    return has_sign(sympy.S(left - right), RELATIONS[relation])


def _same_sign(left: Any, right: Any) -> Formula:
    return (
        (_is(left, "<=") | _is(right, ">")) & (_is(left, ">=") | _is(right, "<")) & (_is(left, "!=") | _is(right, "="))
    )


def _enclosure(kind: str, value: sympy.Expr, argument: sympy.Expr | None) -> Formula:
    with precision(128):
        ball = arb.pi() if argument is None else getattr(arb(argument.p) / argument.q, kind)()
        if not ball.is_finite() or not arb(2) ** -4000 < abs(ball) < arb(2) ** 4000:
            return TRUE
        low, high = (sympy.Rational(str(exact_bound(end))) for end in (ball.lower(), ball.upper()))
    return _is(value, ">=", low) & _is(value, "<=", high)


def facts(kind: str, value: sympy.Expr, *arguments: sympy.Expr) -> Formula:
    """The definition of an algebraic function; the range and sign of another."""
    if kind == "pi":
        return _is(value, ">") & _enclosure(kind, value, None)
    u = arguments[0]
    if u.is_Rational and kind in ("exp", *KNOWN) and kind not in ALGEBRAIC:
        return _enclosure(kind, value, u) & (_is(value, ">") if kind == "exp" else TRUE)
    match kind:
        case "root":
            return _is(value, ">=") & (
                (_is(u, ">=") & _is(value ** arguments[1], "=", u)) | (_is(u, "<") & _is(value, "="))
            )
        case "Abs":
            return (_is(u, ">=") & _is(value, "=", u)) | (_is(u, "<") & _is(value, "=", -u))
        case "sign":
            return _same_sign(u, value) & _is(value**3, "=", value)
        case "exp":
            return _is(value, ">") & _same_sign(u, value - 1)
        case "log":
            return _is(u, "<=") | _same_sign(u - 1, value)
        case "power" | "shifted power":
            # 0^0 is 1, as it is for a whole exponent that is given.
            at_zero = (_is(arguments[1], "<=") | _is(value, "=")) & (_is(arguments[1], "!=") | _is(value, "=", 1))
            signs = (_is(u, "<=") | _is(value, ">")) & (_is(u, "!=") | at_zero)
            if kind == "power":
                return _is(value, ">=") & signs
            return _is(value, ">=") & signs & (_is(u, "<=") | _is(value, "=", arguments[2] * u ** arguments[3]))
        case "of a product":  # a logarithm or power, what it is in terms of the factors, and the factors
            return some(_is(factor, "<=") for factor in arguments[1:]) | _is(value, "=", u)
        case "tanh":
            return _is(value, "<", 1) & _is(value, ">", -1) & _same_sign(u, value)
        case "sinh":
            return _same_sign(u, value)
        case "cosh":
            return _is(value, ">") & _same_sign(u**2, value - 1)
        case "sin" | "cos":
            return _is(value, "<=", 1) & _is(value, ">=", -1)
    return TRUE


def lemmas(kind: str, value: sympy.Expr, *arguments: sympy.Expr) -> Formula:
    """Tangents and other bounds."""
    if not arguments or all(argument.is_Rational for argument in arguments):
        return TRUE
    u = arguments[0]
    match kind:
        case "exp":
            tangents = _is(u, "=") | (_is(value, ">", 1 + u) & _is(value * (1 - u), "<", 1))
            return tangents & _same_sign(u, 2 + u - value * (2 - u)) & _same_sign(u, value - 1 - u - u**2 / 2)
        case "log":
            tangents = _is(u, "=", 1) | (_is(value, "<", u - 1) & _is(value * u, ">", u - 1))
            return _is(u, "<=") | (tangents & _same_sign(u - 1, value * (u + 1) - 2 * (u - 1)))
        case "power":
            return _is(u, "<=") | _same_sign((u - 1) * arguments[1], value - 1)
        case "tanh":
            return _same_sign(u, u - value) & _same_sign(u, value - u * (1 - value**2))
        case "sinh":
            return _same_sign(u, value - u)
        case "sin":
            return _same_sign(u, u - value) & _same_sign(u, u + value)
        case "cos":
            return _same_sign(u**2, value - 1 + u**2 / 2)
    return TRUE


def comparison(first: Term, second: Term) -> Formula:
    """What two applications say about each other."""
    (kind, a, left), (other, b, right) = first, second
    if left == right and {kind, other} == {"sin", "cos"}:
        return _is(a**2 + b**2, "=", 1)
    if left == right and {kind, other} == {"sinh", "cosh"}:
        return _is(a**2 - b**2, "=", 1 if kind == "cosh" else -1)
    if {kind, other} == {"exp", "log"}:
        (power, (exponent,)), (logarithm, (number,)) = (
            ((a, left), (b, right)) if kind == "exp" else ((b, right), (a, left))
        )
        inverse = _same_sign(number * power - 1, logarithm + exponent)
        return _is(number, "<=") | (_same_sign(number - power, logarithm - exponent) & inverse)
    if kind != other or kind in (*ALGEBRAIC, "shifted power", "of a product"):
        return TRUE
    u, v = left[0], right[0]
    if kind == "exp" and (ratio := u / v).is_Rational and 0 < abs(ratio.p) * ratio.q <= _LARGEST_RELATED_POWER:
        return _is(a**ratio.q, "=", b**ratio.p) if ratio > 0 else _is(a**ratio.q * b**-ratio.p, "=", 1)
    outside = _is(u, "<=") | _is(v, "<=") if kind in ("log", "power") else ~TRUE
    if kind == "power":
        return outside | _same_sign((u - v) * left[1], a - b) if left[1] == right[1] else TRUE
    return outside | _same_sign(u - v, a - b) if kind in _INCREASING else _is(u, "!=", v) | _is(a, "=", b)
