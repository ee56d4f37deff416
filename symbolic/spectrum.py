"""Where a matrix's eigenvalues lie, as exact sign conditions on its characteristic polynomial.

Each rule takes the entries row by row, in any ordered field. A polynomial is its list [a_1, ..., a_n].
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

from dynaudit.symbolic.extensions import Series
from dynaudit.symbolic.hurwitz import (
    characteristic_coefficients,
    diagonal_blocks,
    hurwitz_determinants,
    leading_minors,
    square,
)
from dynaudit.symbolic.logic import (
    FALSE,
    NEGATIVE,
    NONNEGATIVE,
    NONZERO,
    POSITIVE,
    TRUE,
    ZERO,
    Deferred,
    Formula,
    Signs,
    Unknown,
    every,
    has_sign,
    some,
)
from dynaudit.symbolic.prover.polynomials import Ratio, split_monic

Coefficients = Sequence[Any]
_LARGE_BLOCK = 4
SYMMETRIC_SPECTRUM = "two pairs of opposite eigenvalues may occur together, a case that our criteria leave open"


def factors(entries: Sequence[Any]) -> list[list[Any]]:
    """Polynomials whose roots together are the eigenvalues, though not with their multiplicities."""
    ring = next((entry.ring for entry in entries if isinstance(entry, Ratio)), None)
    if ring is not None:
        return _irreducible_factors(ring, tuple(entries))
    return [characteristic_coefficients(block) for block in diagonal_blocks(square(entries, math.isqrt(len(entries))))]


@lru_cache(maxsize=16)
def _irreducible_factors(ring: Any, entries: tuple[Any, ...]) -> list[list[Any]]:
    blocks = diagonal_blocks(square(entries, math.isqrt(len(entries))))
    return [
        part for block in blocks for part in split_monic([ring.ratio(a) for a in characteristic_coefficients(block)])
    ]


def _mirrored(a: Coefficients) -> list[Any]:
    return [value if place % 2 else -value for place, value in enumerate(a)]


def is_stable(a: Coefficients) -> Formula:
    """Liénard and Chipart: positive coefficients, and every other Hurwitz determinant from H_(n-1) down."""
    determinants = hurwitz_determinants(a, len(a) - 1)[:0:-2]
    return every(has_sign(value, POSITIVE) for value in (*a, *determinants[::-1]))


def _stable_when_shifted(*a: Any) -> Formula:
    """No root lies right of the axis just when p(L + e) is stable for every small e > 0."""
    n, whole = len(a), [1, *a]
    shifted = [Series([whole[k - j] * math.comb(n - k + j, j) for j in range(k + 1)]) for k in range(1, n + 1)]
    conditions = []
    for series in (*shifted, *hurwitz_determinants(shifted, n - 1)[:0:-2]):
        condition: Formula = FALSE
        for term in reversed(series.terms):
            condition = has_sign(term, POSITIVE) | (has_sign(term, ZERO) & condition)
        conditions.append(condition)
    return every(conditions)


def _closed_left(a: Coefficients) -> Formula:
    determinants = hurwitz_determinants(a, len(a) - 1)[1:]
    limit = every(has_sign(value, NONNEGATIVE) for value in (*a, *determinants))
    return limit if len(a) < 4 else limit & (is_stable(a) | Deferred(_stable_when_shifted, tuple(a)))


def opposite_pair(a: Coefficients) -> tuple[Any, Any, Any]:
    """H_(n-1), H_(n-2) and a_n H_(n-3), for n >= 2.

    By Orlando's formula the first is zero just when two roots add up to zero. There is one such pair when the second is
    not zero, and then the pair's square is minus the third over the second.
    """
    *_, third, second, first = [1, 1, *hurwitz_determinants(a, len(a) - 1)]
    return first, second, a[-1] * third


def _off_axis(a: Coefficients) -> Formula:
    """No root is +-iw, given that none is zero."""
    if len(a) == 1:
        return TRUE
    first, second, third = opposite_pair(a)
    if len(a) < 4:
        several: Formula = TRUE  # for n = 3 it would need a zero root
    elif len(a) < 6:
        # The squares of the two pairs are the roots of z^2 + a_2 z + a_4, and neither may be negative.
        several = has_sign(a[1] * a[1] - 4 * a[3], NEGATIVE) | (has_sign(a[1], NEGATIVE) & has_sign(a[3], POSITIVE))
    else:
        several = Unknown(SYMMETRIC_SPECTRUM)
    return has_sign(first, NONZERO) | has_sign(second * third, NEGATIVE) | (has_sign(second, ZERO) & several)


def is_hyperbolic(a: Coefficients) -> Formula:
    return has_sign(a[-1], NONZERO) & _off_axis(a) if a else TRUE


def _all_real(a: Coefficients) -> Formula:
    """Hermite: the leading minors of the Hankel matrix of power sums are positive until they are all zero."""
    n = len(a)
    sums: list[Any] = [n]
    for k in range(1, 2 * n - 1):
        sums.append(-sum((a[j - 1] * sums[k - j] for j in range(1, min(k - 1, n) + 1)), a[k - 1] * k if k <= n else 0))
    minors = leading_minors([sums[row : row + n] for row in range(n)])[1:]
    if n < 4:
        return every(has_sign(minor, NONNEGATIVE) for minor in minors[-1:])
    return some(
        every(has_sign(minor, POSITIVE if place < rank else ZERO) for place, minor in enumerate(minors))
        for rank in range(n)
    )


def _one_sided(parts: Sequence[Coefficients]) -> Formula:
    return every(map(is_stable, parts)) | every(is_stable(_mirrored(a)) for a in parts)


def _stable(*entries: Any) -> Formula:
    return every(map(is_stable, factors(entries)))


def _not_unstable(*entries: Any) -> Formula:
    return every(map(_closed_left, factors(entries)))


def _by_blocks(entries: Sequence[Any], general: Callable[..., Formula], last: Signs) -> Formula:
    """A large block whose couplings are all positive, as an infection's stages are, needs only its leading minors.

    By Perron and Frobenius its rightmost eigenvalue is real. That is negative just when every leading minor of -J is
    positive, and zero just when only the last is zero.
    """
    if len(entries) < _LARGE_BLOCK**2 or not any(isinstance(entry, Ratio) for entry in entries):
        return general(*entries)
    conditions = []
    for block in diagonal_blocks(square(entries, math.isqrt(len(entries)))):
        flat = tuple(entry for row in block for entry in row)
        couplings = [entry for i, row in enumerate(block) for j, entry in enumerate(row) if i != j and entry != 0]
        if len(block) >= _LARGE_BLOCK and all(isinstance(x, Ratio) and x.looks_positive for x in couplings):
            cooperative = every(has_sign(entry, POSITIVE) for entry in couplings)
            *proper, whole = leading_minors([[-entry for entry in row] for row in block])
            by_minors = every(has_sign(minor, POSITIVE) for minor in proper) & has_sign(whole, last)
            conditions.append((cooperative & by_minors) | (~cooperative & Deferred(general, flat)))
        else:
            conditions.append(general(*flat))
    return every(conditions)


def stable(*entries: Any) -> Formula:
    return _by_blocks(entries, _stable, POSITIVE)


def unstable(*entries: Any) -> Formula:
    return ~_by_blocks(entries, _not_unstable, NONNEGATIVE)


def hyperbolic(*entries: Any) -> Formula:
    return every(map(is_hyperbolic, factors(entries)))


def saddle(*entries: Any) -> Formula:
    if len(entries) == 4:
        return has_sign(entries[0] * entries[3] - entries[1] * entries[2], NEGATIVE)
    return hyperbolic(*entries) & ~_one_sided(factors(entries))


def all_real(*entries: Any) -> Formula:
    return every(map(_all_real, factors(entries)))


def node(*entries: Any) -> Formula:
    return _one_sided(factors(entries)) & all_real(*entries)


def focus(*entries: Any) -> Formula:
    return _one_sided(factors(entries)) & ~all_real(*entries)
