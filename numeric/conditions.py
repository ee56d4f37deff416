"""Formulas whose values are graph nodes, and their division into systems of equations."""

from __future__ import annotations

import heapq
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import count
from typing import Any

import sympy

from dynaudit.numeric.graph import NOUGHT, Node, derivative, from_sympy, limited, number, replaced, variable
from dynaudit.numeric.signs import possible_signs, times
from dynaudit.symbolic.logic import (
    ANY_SIGN,
    FALSE,
    NEGATIVE,
    NONNEGATIVE,
    NONPOSITIVE,
    TRUE,
    ZERO,
    AtLeast,
    Deferred,
    Formula,
    Or,
    Sign,
    Signs,
    Unknown,
    conjuncts,
    every,
    free_symbols,
    leaves,
    map_leaves,
    some,
    values_in,
)

Values = Mapping[sympy.Symbol, Fraction]

_MOST_OPERATIONS = 400_000  # a few seconds; determinants without division grow exponentially with the states


def atom(node: Node, signs: Signs) -> Formula:
    if node.is_number:
        return TRUE if (node.data > 0) - (node.data < 0) in signs else FALSE
    if node.operation == "multiply" and node.arguments[0].is_number:
        factor, rest = node.arguments
        return atom(rest, signs if factor.data > 0 else times(signs, NEGATIVE))
    return Sign(node, signs)


def on_graph(formula: Formula) -> Formula:
    """The formula over nodes, with nothing deferred. Raises Unsupported if it has no numerical value, or is vast."""
    memo: dict[Any, Node] = {}

    def node(value: Any) -> Node:
        return value if isinstance(value, Node) else from_sympy(value, memo)

    def visit(leaf: Formula) -> Formula:
        if isinstance(leaf, Sign):
            if isinstance(leaf.value, sympy.Add) and leaf.value not in memo and -leaf.value in memo:
                memo[leaf.value] = -memo[-leaf.value]  # one node for an equation and its negative
            return atom(node(leaf.value), leaf.signs)
        if isinstance(leaf, AtLeast):
            return replace(leaf, body=map_leaves(leaf.body, visit))
        assert isinstance(leaf, Deferred | Unknown)
        leaf = replace(leaf, values=tuple(map(node, leaf.values)))
        return map_leaves(leaf.expand(), visit) if isinstance(leaf, Deferred) else leaf

    with limited(_MOST_OPERATIONS):
        return map_leaves(formula, visit)


def changed(formula: Formula, changes: Mapping[Node, Node]) -> Formula:
    if not changes:
        return formula
    old = list(values_in(formula))
    new = dict(zip(old, replaced(old, changes), strict=True))

    def visit(leaf: Formula) -> Formula:
        if isinstance(leaf, Sign):
            return atom(new[leaf.value], leaf.signs)
        if isinstance(leaf, AtLeast):
            return replace(leaf, body=map_leaves(leaf.body, visit))
        assert isinstance(leaf, Unknown)
        return replace(leaf, values=tuple(new[value] for value in leaf.values))

    return map_leaves(formula, visit)


def as_changes(values: Values) -> dict[Node, Node]:
    return {variable(symbol): number(value) for symbol, value in values.items()}


def atoms(formula: Formula) -> list[Sign]:
    """Those outside the quantifiers."""
    return [leaf for leaf in leaves(formula, inside=False) if isinstance(leaf, Sign)]


def known_signs(formula: Formula) -> dict[Node, Signs]:
    known: dict[Node, Signs] = {}
    for part in conjuncts(formula):
        if isinstance(part, Sign):
            known[part.value] = known.get(part.value, ANY_SIGN) & part.signs
    return known


def equations_of(formula: Formula) -> list[Node]:
    return [node for node, signs in known_signs(formula).items() if signs == ZERO]


def freedom(formula: Formula) -> int:
    """How many more unknowns there are than equations."""
    return len(free_symbols(formula)) - len(equations_of(formula))


def propagated(formula: Formula) -> Formula:
    """Use each conjunct's sign in the others, until nothing changes. Equivalent wherever the formula is defined."""
    while True:
        known = known_signs(formula)
        nodes = [part.value for part in atoms(formula)]
        signs = possible_signs(nodes, known)

        def settle(leaf: Formula, signs: Mapping[Node, Signs] = signs) -> Formula:
            if not isinstance(leaf, Sign):
                return leaf
            return FALSE if not signs[leaf.value] & leaf.signs else TRUE if signs[leaf.value] <= leaf.signs else leaf

        result = every(
            (Sign(part.value, signs[part.value]) if signs[part.value] else FALSE)
            if isinstance(part, Sign)
            else map_leaves(part, settle)
            for part in conjuncts(formula)
        )
        if result == formula:
            return formula
        formula = result


def affine_root(node: Node) -> tuple[sympy.Symbol, Fraction, bool] | None:
    """For a x + b with rational a and b: x, the root, and whether a > 0."""
    if len(node.free_symbols) != 1:
        return None
    (symbol,) = node.free_symbols
    slope = derivative(node, symbol)
    if not slope.is_number or not slope:
        return None
    (offset,) = replaced([node], {variable(symbol): NOUGHT})
    return (symbol, -offset.data / slope.data, slope.data > 0) if offset.is_number else None


@dataclass(frozen=True)
class Range:
    """What the conjuncts say of one variable alone. The bounds are closed."""

    signs: Signs = ANY_SIGN
    low: Fraction | None = None
    high: Fraction | None = None


def ranges(formula: Formula) -> dict[sympy.Symbol, Range]:
    found: dict[sympy.Symbol, Range] = {}
    for node, signs in known_signs(formula).items():
        if (line := affine_root(node)) is None:
            continue
        symbol, root, rising = line
        sides, old = signs if rising else times(signs, NEGATIVE), found.get(symbol, Range())
        low = old.low if -1 in sides else root if old.low is None else max(old.low, root)
        high = old.high if 1 in sides else root if old.high is None else min(old.high, root)
        allowed = {-1: low is None or low < 0, 0: (root < 0) - (root > 0) in sides, 1: high is None or high > 0}
        found[symbol] = Range(frozenset(sign for sign in old.signs if allowed[sign]), low, high)
    return found


@dataclass(frozen=True)
class Branch:
    """One case of a formula: its equations are all conjuncts, and those like x = 3 have been solved into `fixed`."""

    formula: Formula
    fixed: Values


def branches(formula: Formula, *, boundaries: bool = False) -> Iterator[Branch]:
    """Cases that together cover the formula, fewest equations first.

    With `boundaries`, the equality in >= and <= is a case of its own, which sampling alone would never hit.
    """
    serial = count()
    waiting: list[tuple[int, int, Formula, Values]] = [(0, 0, formula, {})]
    while waiting:
        _, _, formula, fixed = heapq.heappop(waiting)
        formula = propagated(formula)
        if formula == FALSE:
            continue
        if solved := {line[0]: line[1] for line in map(affine_root, equations_of(formula)) if line}:
            cases, fixed = [changed(formula, as_changes(solved))], {**fixed, **solved}
        elif not (cases := _cases(formula, boundaries and freedom(formula) > 0)):
            yield Branch(formula, fixed)
        for case in cases:
            heapq.heappush(waiting, (len(equations_of(case)) + len(fixed), -next(serial), case, fixed))


def _cases(formula: Formula, boundaries: bool) -> list[Formula]:
    def weak(leaf: Sign) -> bool:
        return boundaries and leaf.signs in (NONNEGATIVE, NONPOSITIVE) and leaf.value.operation != "symbol"

    def splits(part: Formula) -> bool:
        return any(leaf.signs == ZERO or weak(leaf) for leaf in atoms(part))

    parts = conjuncts(formula)
    for index, part in enumerate(parts):
        if isinstance(part, Or) and splits(part):
            options = [*filter(splits, part.parts[::-1]), some(item for item in part.parts if not splits(item))]
        elif isinstance(part, Sign) and weak(part):
            options = [Sign(part.value, ZERO), Sign(part.value, part.signs - ZERO)]
        else:
            continue
        return [every((*parts[:index], option, *parts[index + 1 :])) for option in options]
    return []
