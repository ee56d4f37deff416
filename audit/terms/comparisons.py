"""Comparisons of numbers, counts, lists and spectra, exact or to the printed digits."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import sympy

from dynaudit.symbolic import spectrum, syntax
from dynaudit.symbolic.errors import Unsupported
from dynaudit.symbolic.functions import is_root
from dynaudit.symbolic.hurwitz import characteristic_coefficients, multiply
from dynaudit.symbolic.logic import (
    FALSE,
    NONNEGATIVE,
    NONPOSITIVE,
    RELATIONS,
    TRUE,
    ZERO,
    AtLeast,
    Deferred,
    Formula,
    Signs,
    Unknown,
    every,
    has_sign,
    some,
)
from dynaudit.symbolic.notation import to_text

if TYPE_CHECKING:
    from dynaudit.audit.translation import Translation

_COUNTED_CASES = 7


@dataclass(frozen=True)
class Eigenvalues:
    """The eigenvalues of a matrix, in no order."""

    matrix: list[list[sympy.Expr]]


def compare(translation: Translation, node: syntax.Compare) -> Formula:
    left, right = translation.value(node.left), translation.value(node.right)
    if node.operator == "~":
        return _near(translation, to_text(node.left), left, node.right, right)
    if isinstance(left, Eigenvalues) or isinstance(right, Eigenvalues):
        left, right = _symmetric_functions(left), _symmetric_functions(right)
        for written, coefficients in ((node.left, left), (node.right, right)):
            _allow_conjugate_roots(translation, written, coefficients)
        left, right = ([[a.xreplace({sympy.I: 0}), a.coeff(sympy.I)] for a in side] for side in (left, right))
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
    return [sympy.expand(a) if has_roots else sympy.S(a) for a in polynomial[1:]]


def _allow_conjugate_roots(translation: Translation, written: syntax.Node, coefficients: Sequence[sympy.Expr]) -> None:
    """A square root in a list may be imaginary if it cancels from the polynomial: that is how a pair is written."""
    for node in written.walk() if isinstance(written, syntax.Vector) else ():
        if isinstance(node, syntax.Call) and node.function == "sqrt" and node.function not in translation.definitions:
            with translation.gathering():
                radicand = translation.expression(node.arguments[0])
            roots = [root for root in sympy.expand(sympy.sqrt(radicand)).find(is_root) if root.free_symbols]
            real = has_sign(radicand, NONNEGATIVE)
            if real in translation.defined and not any(a.has(*roots) for a in coefficients):
                translation.defined.remove(real)  # one only: a point's formula may need the same root to be real
                translation.preferred += [] if real == FALSE else [real]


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
        entries = tuple(entry for row in value.matrix for entry in row)
        nearly = ~Deferred(spectrum.all_real, entries) & Unknown(
            "a complex pair is compared with one printed real number"
        )
        real = AtLeast(1, tuple(roots), every(body)) | nearly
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
