"""Contradictions by adding up facts, each times a monomial, and weighted inequalities of the means.

A linear programme proposes the weights, and `contradicts` checks them exactly. Every variable must be positive.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from dynaudit.symbolic.logic import NONZERO, POSITIVE, Formula
from dynaudit.symbolic.prover.atoms import Atom
from dynaudit.symbolic.prover.signs import Knowledge

Exponents = tuple[int, ...]
Terms = dict[Exponents, Fraction]

_COLUMNS_A_TERM = 12
_TERMS_A_SURPLUS = 8


def _usable(fact: Formula, known: Knowledge) -> bool:
    return (
        isinstance(fact, Atom)
        and fact.signs != NONZERO
        and all(known.variables.get(v) == POSITIVE for factor in fact.factors for v in factor.variables)
    )


def _terms(fact: Any) -> Terms:
    """The fact's polynomial, with the sign that makes it at least zero."""
    product: Any = math.prod((factor.polynomial for factor in fact.factors), start=sum(fact.signs) or 1)
    return {tuple(map(int, e)): Fraction(int(c.p), int(c.q)) for e, c in product.terms()}


def _shifted(exponents: Sequence[int], by: Sequence[int], sign: int = 1) -> Exponents:
    return tuple(a + sign * b for a, b in zip(exponents, by, strict=True))


def contradicts(facts: Sequence[Formula], known: Knowledge, multiples: Sequence[Any], means: Sequence[Any]) -> bool:
    """`multiples` are (fact, monomial, weight); `means` are (barycentre, [(monomial, weight), ...])."""
    written = [m for _, m, _ in multiples] + [m for c, corners in means for m in (c, *(m for m, _ in corners))]
    if len({len(monomial) for monomial in written}) != 1 or any(type(k) is not int for m in written for k in m):
        return False
    total: Terms = defaultdict(Fraction)
    strict = False
    for place, monomial, text in multiples:
        fact, weight = facts[place], Fraction(text)
        if not isinstance(fact, Atom) or not _usable(fact, known) or (weight <= 0 and not fact.is_equation):
            return False
        strict |= 0 not in fact.signs
        for exponents, coefficient in _terms(fact).items():
            total[_shifted(exponents, monomial)] += weight * coefficient
    for centre, corners in means:
        weights = [(tuple(monomial), Fraction(text)) for monomial, text in corners]
        moments = [sum(w * (monomial[v] - power) for monomial, w in weights) for v, power in enumerate(centre)]
        if any(moments) or any(weight < 0 for _, weight in weights):
            return False
        for monomial, weight in weights:
            total[monomial] += weight
            total[tuple(centre)] -= weight
    if any(power and known.variables.get(v) != POSITIVE for monomial in total for v, power in enumerate(monomial)):
        return False
    return all(value <= 0 for value in total.values()) and (strict or any(total.values()))


def proposals(facts: Sequence[Formula], known: Knowledge, most: int) -> list[Any] | None:
    """Arguments for `contradicts`, if a programme with at `most` so many terms to cancel finds any."""
    usable = [(p, f) for p, f in enumerate(facts) if isinstance(f, Atom) and _usable(f, known) and f.terms > 1]
    usable = [(p, f) for p, f in usable if math.prod(factor.terms for factor in f.factors) <= _TERMS_A_SURPLUS * most]
    terms = {place: _terms(fact) for place, fact in usable}
    signs = {place: (1, -1) if fact.is_equation else (1,) for place, fact in usable}
    for target in sorted(terms, key=lambda place: -len(terms[place]))[:2]:
        for sign in signs[target]:
            if sum(sign * coefficient > 0 for coefficient in terms[target].values()) <= most // 2:
                found = _programme(terms, signs, target, sign, _COLUMNS_A_TERM * most)
                if found and contradicts(facts, known, *found):
                    return found
    return None


def _flows(centres: list[Exponents], corners: list[Exponents], columns: int) -> list[tuple[Exponents, Exponents]]:
    """For each centre, the nearest corners. A corner can only hold variables that its centre holds."""
    import numpy as np

    flows, points = [], np.array(corners)
    for centre in centres if corners else ():
        distances = np.abs(points - centre).sum(axis=1)
        fitting = np.flatnonzero(~points[:, np.equal(centre, 0)].any(axis=1))
        nearest = fitting[np.argsort(distances[fitting], kind="stable")[: columns // len(centres)]]
        flows += [(centre, corners[place]) for place in nearest]
    return flows


def _programme(
    terms: dict[int, Terms], signs: Mapping[int, Sequence[int]], target: int, sign: int, columns: int
) -> list[Any] | None:
    from scipy.optimize import linprog
    from scipy.sparse import coo_array

    goal = {exponents: sign * coefficient for exponents, coefficient in terms[target].items()}
    surplus = [exponents for exponents, coefficient in goal.items() if coefficient > 0]
    multiples: dict[tuple[int, Exponents, int], None] = {}
    wanted = surplus
    for _ in range(2):  # the second round cancels what the first one adds
        cancelling = [
            (p, e, s) for p in terms if p != target for s in signs[p] for e, c in terms[p].items() if s * c < 0
        ]
        if len(multiples) + len(wanted) * len(cancelling) > columns // 4:
            break
        multiples |= {(p, _shifted(monomial, e, -1), s): None for monomial in wanted for p, e, s in cancelling}
        wanted = list({_shifted(e, m): None for p, m, s in multiples for e, c in terms[p].items() if s * c > 0})
    flows = _flows(surplus, [exponents for exponents, coefficient in goal.items() if coefficient < 0], columns)
    if not multiples and not flows:
        return None
    rows = {exponents: row for row, exponents in enumerate(goal)}
    upper: list[tuple[float, int, int]] = []
    equal: list[tuple[float, int, int]] = []
    balances: dict[tuple[Exponents, int], int] = {}
    for column, (place, monomial, s) in enumerate(multiples):
        for exponents, coefficient in terms[place].items():
            upper.append((float(s * coefficient), rows.setdefault(_shifted(exponents, monomial), len(rows)), column))
    for column, (centre, corner) in enumerate(flows, len(multiples)):
        upper += [(1.0, rows[corner], column), (-1.0, rows[centre], column)]
        for variable, offset in enumerate(_shifted(corner, centre, -1)):
            equal += [(offset, balances.setdefault((centre, variable), len(balances)), column)] if offset else []
    width = len(multiples) + len(flows)

    def matrix(entries: list[tuple[float, int, int]], height: int) -> Any:
        data, *places = zip(*entries, strict=True)
        return coo_array((data, tuple(places)), shape=(height, width))

    limits = [-float(goal.get(exponents, 0)) for exponents in rows]
    equations = {"A_eq": matrix(equal, len(balances)), "b_eq": [0] * len(balances)} if equal else {}
    answer = linprog([1] * width, matrix(upper, len(rows)), limits, method="highs-ds", **equations)
    if not answer.success:
        return None
    weights = [Fraction(float(value)).limit_denominator(10**5) for value in answer.x]
    used = [[p, list(m), str(s * w)] for (p, m, s), w in zip(multiples, weights, strict=False) if w > 0]
    means: dict[Exponents, list[Any]] = defaultdict(list)
    for (centre, corner), weight in zip(flows, weights[len(multiples) :], strict=True):
        means[centre] += [[list(corner), str(weight)]] if weight > 0 else []
    one = [0] * len(next(iter(goal)))
    return [[[target, one, str(sign)], *used], [[list(centre), parts] for centre, parts in means.items() if parts]]
