"""Comparisons of numbers, counts, lists and spectra, exact or to the printed digits."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import sympy

from dynaudit.symbolic import syntax
from dynaudit.symbolic.errors import Unsupported
from dynaudit.symbolic.hurwitz import characteristic_coefficients, multiply
from dynaudit.symbolic.logic import (
    FALSE,
    NONNEGATIVE,
    NONPOSITIVE,
    RELATIONS,
    TRUE,
    ZERO,
    AtLeast,
    Formula,
    Sign,
    Signs,
    Unknown,
    every,
    has_sign,
    some,
)
from dynaudit.symbolic.lowering import is_root
from dynaudit.symbolic.notation import to_text

if TYPE_CHECKING:
    from dynaudit.audit.translation import Translation

_COUNTED_CASES = 7


@dataclass(frozen=True)
class Eigenvalues:
    """The eigenvalues of a matrix, in no order."""

    matrix: list[list[sympy.Expr]]


def compare(translation: Translation, node: syntax.Compare) -> Formula:
    before = len(translation.defined)
    left, right = translation.value(node.left), translation.value(node.right)
    if node.operator == "~":
        return _near(translation, to_text(node.left), left, node.right, right)
    if isinstance(left, Eigenvalues) or isinstance(right, Eigenvalues):
        left, right = (_symmetric_functions(side) for side in (left, right))
        _allow_conjugate_roots(translation, before, [*left, *right])
    if not isinstance(left, list):
        return _with_counts(translation, left - right, RELATIONS[node.operator])
    pairs = zip(_flat(left), _flat(right), strict=True)
    equal = every(_with_counts(translation, a - b, ZERO) for a, b in pairs)
    return equal if node.operator == "=" else ~equal


def _flat(value: Any) -> list[sympy.Expr]:
    return [entry for item in value for entry in _flat(item)] if isinstance(value, list) else [sympy.S(value)]


def _symmetric_functions(values: Eigenvalues | Sequence[sympy.Expr]) -> list[sympy.Expr]:
    if isinstance(values, Eigenvalues):
        return [sympy.S(a) for a in characteristic_coefficients(values.matrix)]
    polynomial: list[Any] = [1]
    for value in values:
        polynomial = multiply(polynomial, [1, -value])
    has_roots = any(value.has(sympy.I) or value.find(is_root) for value in values)
    return [sympy.expand(a) if has_roots else a for a in polynomial[1:]]


def _allow_conjugate_roots(translation: Translation, start: int, coefficients: Sequence[sympy.Expr]) -> None:
    """Square roots that cancel from the polynomial may be imaginary: that is how a complex pair is written."""
    if not any(value.has(sympy.I) or value.find(is_root) for value in coefficients):
        own = translation.defined[start:]
        radicands = [c for c in own if c == FALSE or (isinstance(c, Sign) and c.signs == NONNEGATIVE)]
        if not any(value.has(sympy.zoo, sympy.nan) for value in coefficients):
            translation.defined[start:] = [condition for condition in own if condition not in radicands]
            translation.preferred += [condition for condition in radicands if condition != FALSE]


def _unit(translation: Translation, printed: syntax.Node) -> sympy.Expr:
    unit: Fraction | None = translation.claim.tolerance
    if unit is None and isinstance(printed, syntax.Number):
        unit = printed.unit
    if unit is None:
        raise Unsupported("`~` needs a printed number on its right, or a `tolerance`")
    return sympy.Rational(unit)


def _near(translation: Translation, label: str, value: Any, node: syntax.Node, printed: Any) -> Formula:
    from dynaudit.audit.translation import Printed

    if isinstance(value, list | Eigenvalues) and not isinstance(node, syntax.Vector):
        raise Unsupported("`~` on a list needs the printed list on its right")
    if isinstance(value, Eigenvalues) and isinstance(node, syntax.Vector):
        units = [_unit(translation, item) for item in node.items]
        return _roots_within(translation, value, [(c - u, c + u) for c, u in zip(printed, units, strict=True)])
    if isinstance(node, syntax.Vector):
        entries = enumerate(zip(value, node.items, printed, strict=True), 1)
        return every(_near(translation, f"{label}[{place}]", *entry) for place, entry in entries)
    unit = _unit(translation, node)
    translation.printed.append(Printed(label, value, to_text(node)))
    above = _with_counts(translation, value - printed + unit, NONNEGATIVE)
    return above & _with_counts(translation, value - printed - unit, NONPOSITIVE)


def _roots_within(translation: Translation, value: Eigenvalues, ranges: list[tuple[Any, Any]]) -> Formula:
    coefficients = _symmetric_functions(value)
    if any(end.has(sympy.I) for pair in ranges for end in pair):
        raise Unsupported("`~` compares real eigenvalues only; compare `trace`, `det` or `coefficient` for a pair")
    if all(end.is_Rational for pair in ranges for end in pair) and all(
        first[1] < second[0] for first, second in itertools.pairwise(sorted(ranges))
    ):
        # As many disjoint ranges as roots: each holds one just when the polynomial changes sign across it.
        ends = [[sum(a * end**k for k, a in enumerate([*coefficients[::-1], 1])) for end in pair] for pair in ranges]
        real = every(has_sign(low * high, NONPOSITIVE) for low, high in ends)
    else:
        roots = [translation.fresh("eigenvalue") for _ in ranges]
        body = [has_sign(a - b, ZERO) for a, b in zip(coefficients, _symmetric_functions(roots), strict=True)]
        body += [
            has_sign(root - low, NONNEGATIVE) & has_sign(root - high, NONPOSITIVE)
            for root, (low, high) in zip(roots, ranges, strict=True)
        ]
        real = AtLeast(1, tuple(roots), every(body))
    return real


def _with_counts(translation: Translation, value: sympy.Expr, signs: Signs) -> Formula:
    """The sign of an expression that may hold counts, which are whole numbers or infinite."""
    counts = [count for count in translation.counts if value.has(count)]
    if not counts:
        return has_sign(value, signs)
    count, at_least = counts[0], translation.counts[counts[0]]
    slopes, rest = [value.diff(each) for each in counts], value.xreplace(dict.fromkeys(counts, sympy.S.Zero))
    steady = rest.is_Rational and all(slope.is_Rational and slope * slopes[0] > 0 for slope in slopes)
    if steady and len(counts) == 1:
        edge, rising = -rest / slopes[0], int(sympy.sign(slopes[0]))
        reaches, passes = (TRUE if k <= 0 else at_least(int(k)) for k in (sympy.ceiling(edge), sympy.floor(edge) + 1))
        below, on, above = (sign in signs for sign in (-rising, 0, rising))
        if on:
            return (TRUE if below else reaches) & (TRUE if above else ~passes)
        return (~reaches if below else FALSE) | (passes if above else FALSE)
    cases: list[Formula] = []
    for number in range(_COUNTED_CASES + 1):
        reaches = at_least(number) if number else TRUE
        if steady and (rest + slopes[0] * number) * slopes[0] > 0:
            return some([*cases, reaches & has_sign(slopes[0], signs)])
        if number == _COUNTED_CASES:
            break
        fixed = _with_counts(translation, value.xreplace({count: sympy.Integer(number)}), signs)
        cases.append(reaches & ~at_least(number + 1) & fixed)
    return some([*cases, reaches & Unknown(f"a count inside a formula is followed only up to {_COUNTED_CASES - 1}")])
