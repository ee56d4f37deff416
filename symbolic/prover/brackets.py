"""What signs at the ends of an interval say about the roots inside: the intermediate value theorem, Descartes' rule."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import Any

from dynaudit.symbolic.hurwitz import multiply
from dynaudit.symbolic.logic import (
    FALSE,
    NEGATIVE,
    NONZERO,
    POSITIVE,
    TRUE,
    ZERO,
    AtLeast,
    Formula,
    Signs,
    conjuncts,
    every,
    some,
)
from dynaudit.symbolic.prover.atoms import Atom, equations_in, flipped, polynomials_have, ratio_has
from dynaudit.symbolic.prover.elimination import Reduced
from dynaudit.symbolic.prover.polynomials import Factor, Ratio
from dynaudit.symbolic.prover.signs import Knowledge

_MOST_INTERVALS = 6
_DESCARTES_DEGREE = 8  # the alternations to list grow as 2^degree


def _on_half_line(equation: Factor, variable: int, low: Ratio | None, high: Ratio | None) -> list[Ratio]:
    """Coefficients of a polynomial whose positive roots are the equation's between the ends, one of them finite."""
    ring = equation.ring
    above: list[Any]
    if low is not None and high is not None:
        above, below = [low, high], [1, 1]
    else:
        above, below = [low, 1] if low is not None else [high, -1], [1, 0]
    coefficients = [ring.ratio(coefficient) for coefficient in equation.coefficients(variable)]
    result, power = [coefficients[-1]], [1]
    for coefficient in coefficients[-2::-1]:
        power = multiply(power, below)
        result = [a + coefficient * b for a, b in zip(multiply(result, above), power, strict=True)]
    return result


def _first_nonzero(values: Sequence[Ratio], signs: Signs) -> Formula:
    result: Formula = FALSE
    for value in reversed(values):
        result = ratio_has(value, signs) | (ratio_has(value, ZERO) & result)
    return result


def _changes_sign(line: Sequence[Ratio]) -> Formula:
    return some(
        _first_nonzero(line, signs) & _first_nonzero(line[::-1], flipped(signs, -1)) for signs in (POSITIVE, NEGATIVE)
    )


def _alternates(line: Sequence[Ratio], times: int) -> Formula:
    return some(
        every(ratio_has(value, flipped(signs, (-1) ** place)) for place, value in enumerate(chosen))
        for chosen in itertools.combinations(line, times + 1)
        for signs in (POSITIVE, NEGATIVE)
    )


def _ends(facts: Sequence[Formula], variable: int, known: Knowledge) -> tuple[list[Ratio], list[Ratio], list[Ratio]]:
    """Strict lower bounds, strict upper bounds, and other places where a condition may change."""
    lower: list[Ratio] = []
    upper: list[Ratio] = []
    other: list[Ratio] = []
    for fact in facts:
        if isinstance(fact, Atom) and fact.signs not in (ZERO, NONZERO):
            for factor in (factor for factor in fact.factors if factor.degrees[variable] == 1):
                lead = known.of_polynomial(factor.ring, factor.coefficients(variable)[1])
                if len(fact.factors) == 1 and lead in (POSITIVE, NEGATIVE) and 0 not in fact.signs:
                    (lower if lead == fact.signs else upper).append(factor.root(variable))
                else:
                    other.append(factor.root(variable))
    return lower, upper, other


def lemma(node: AtLeast, known: Knowledge) -> Formula:
    """A consequence of a count in one variable, which has no universal quantifier of its own."""
    facts = conjuncts(node.body)
    variable = node.variables[0]
    held = [equation for equation in equations_in(facts) if equation.degrees[variable]]
    if len(node.variables) > 1 or not held or (node.negated and node.count > 1):
        return TRUE
    equation = min(held, key=lambda factor: factor.degrees[variable])
    ring, unknown = equation.ring, equation.ring.variable(variable)
    lower, upper, other = _ends(facts, variable, known)
    middle = (other if lower or upper or other else [ring.ratio(0)]) if node.negated else []
    starts, ends = ([*bounds, *middle] if bounds else [None, *middle] for bounds in (lower, upper))
    intervals = [(low, high) for low in starts for high in ends if low is not high]
    lemmas = []
    if node.negated and not lower and not upper and equation.degrees[variable] % 2:
        lead = polynomials_have(ring, [equation.coefficients(variable)[-1]], ZERO)
        lemmas.append(lead | Reduced(1, node.variables, Atom((equation,), ZERO) & ~node.body))
    for low, high in intervals[:_MOST_INTERVALS]:
        line = _on_half_line(equation, variable, low, high)
        if node.negated:
            proper = [polynomials_have(ring, [end.denominator], NONZERO) for end in (low, high) if end is not None]
            proper += [ratio_has(high - low, POSITIVE)] if low is not None and high is not None else []
            inside = [ratio_has(unknown - e, s) for e, s in ((low, POSITIVE), (high, NEGATIVE)) if e is not None]
            root = Reduced(1, node.variables, every([Atom((equation,), ZERO), *inside, ~node.body]))
            lemmas.append(~every([*proper, _changes_sign(line)]) | root)
        elif len(line) <= _DESCARTES_DEGREE + 1:
            lemmas.append(_alternates(line, node.count) | every(ratio_has(value, ZERO) for value in line))
    return every(lemmas)
