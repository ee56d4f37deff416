"""Formulas over the reals, in negation normal form.

A formula never says where its expressions are defined: whoever builds it conjoins those conditions.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import sympy

from dynaudit.symbolic.functions import atoms_of

Signs = frozenset[int]
NEGATIVE, ZERO, POSITIVE = frozenset({-1}), frozenset({0}), frozenset({1})
NONNEGATIVE, NONPOSITIVE, NONZERO = ZERO | POSITIVE, ZERO | NEGATIVE, NEGATIVE | POSITIVE
ANY_SIGN = NONZERO | ZERO
RELATIONS = {"<": NEGATIVE, "<=": NONPOSITIVE, "=": ZERO, "!=": NONZERO, ">=": NONNEGATIVE, ">": POSITIVE}
_NOT_REAL = frozenset((sympy.zoo, sympy.nan, sympy.oo, -sympy.oo, sympy.I))


class Formula:
    def __invert__(self) -> Formula:
        raise NotImplementedError

    def __and__(self, other: Formula) -> Formula:
        return every((self, other))

    def __or__(self, other: Formula) -> Formula:
        return some((self, other))


@dataclass(frozen=True)
class Sign(Formula):
    """`value`, a SymPy expression or an element of some other ordered field, has one of these signs."""

    value: Any
    signs: Signs

    def __invert__(self) -> Formula:
        return Sign(self.value, ANY_SIGN - self.signs)


@dataclass(frozen=True)
class And(Formula):
    parts: tuple[Formula, ...]

    def __invert__(self) -> Formula:
        return some(~part for part in self.parts)


@dataclass(frozen=True)
class Or(Formula):
    parts: tuple[Formula, ...]

    def __invert__(self) -> Formula:
        return every(~part for part in self.parts)


TRUE, FALSE = And(()), Or(())


@dataclass(frozen=True)
class AtLeast(Formula):
    """At least `count` distinct points in `variables` meet `body`; if `negated`, fewer do."""

    count: int
    variables: tuple[Any, ...]
    body: Formula
    negated: bool = False

    def __invert__(self) -> Formula:
        return replace(self, negated=not self.negated)


@dataclass(frozen=True)
class Deferred(Formula):
    """`rule(*values)`, put off because it is much smaller once the values have been simplified.

    A rule uses only +, -, * and whole numbers, so it runs on SymPy expressions, rational functions and intervals alike.
    """

    rule: Callable[..., Formula]
    values: tuple[Any, ...]
    negated: bool = False

    def __invert__(self) -> Formula:
        return replace(self, negated=not self.negated)

    def expand(self) -> Formula:
        formula = self.rule(*self.values)
        return ~formula if self.negated else formula


@dataclass(frozen=True)
class Unknown(Formula):
    """A condition that no proof or witness may rely on, either way.

    `estimate` takes floats for `values` and gives floating-point evidence on it: True, False or None.
    """

    reason: str
    values: tuple[Any, ...] = ()
    estimate: Callable[..., bool | None] | None = field(default=None, repr=False)
    negated: bool = False

    def __invert__(self) -> Formula:
        return replace(self, negated=not self.negated)


UNDEFINED = Unknown("an expression is undefined")


def _join(kind: type[And] | type[Or], parts: Iterable[Formula], absorbing: Formula) -> Formula:
    flat: dict[Formula, None] = {}
    for part in parts:
        if part == absorbing:
            return absorbing
        flat.update(dict.fromkeys(part.parts if isinstance(part, kind) else (part,)))
    return next(iter(flat)) if len(flat) == 1 else kind(tuple(flat))


def every(parts: Iterable[Formula]) -> Formula:
    return _join(And, parts, FALSE)


def some(parts: Iterable[Formula]) -> Formula:
    return _join(Or, parts, TRUE)


def iff(left: Formula, right: Formula) -> Formula:
    return (left & right) | (~left & ~right)


def conjuncts(formula: Formula) -> tuple[Formula, ...]:
    return formula.parts if isinstance(formula, And) else (formula,)


def is_undefined(value: Any) -> bool:
    """SymPy has already met a zero denominator, or the root of a negative number."""
    return isinstance(value, sympy.Basic) and not _NOT_REAL.isdisjoint(atoms_of(value))


def has_sign(value: Any, signs: Signs) -> Formula:
    """`Sign`, settled at once for a rational number."""
    if isinstance(value, int | sympy.Rational):
        return TRUE if (1 if value > 0 else -1 if value < 0 else 0) in signs else FALSE
    return UNDEFINED if is_undefined(value) else Sign(value, signs)


def map_leaves(formula: Formula, change: Callable[[Formula], Formula]) -> Formula:
    """Apply `change` to everything below the connectives. A quantifier is a leaf."""
    if isinstance(formula, And):
        return every(map_leaves(part, change) for part in formula.parts)
    if isinstance(formula, Or):
        return some(map_leaves(part, change) for part in formula.parts)
    return change(formula)


def map_values(formula: Formula, change: Callable[[Any], Any]) -> Formula:
    def visit(leaf: Formula) -> Formula:
        if isinstance(leaf, Sign):
            return has_sign(change(leaf.value), leaf.signs)
        if isinstance(leaf, AtLeast):
            return replace(leaf, body=map_leaves(leaf.body, visit))
        if isinstance(leaf, Deferred | Unknown):
            values = tuple(change(value) for value in leaf.values)
            return UNDEFINED if any(map(is_undefined, values)) else replace(leaf, values=values)
        return leaf

    return map_leaves(formula, visit)


def substitute(formula: Formula, values: Mapping[sympy.Symbol, sympy.Expr]) -> Formula:
    """Put values for free symbols."""
    return map_values(formula, lambda value: sympy.S(value).xreplace(values)) if values else formula


def expand_deferred(formula: Formula) -> Formula:
    def visit(leaf: Formula) -> Formula:
        if isinstance(leaf, Deferred):
            return map_leaves(leaf.expand(), visit)
        return replace(leaf, body=map_leaves(leaf.body, visit)) if isinstance(leaf, AtLeast) else leaf

    return map_leaves(formula, visit)


def leaves(formula: Formula, *, inside: bool = True) -> Iterator[Formula]:
    """Everything below the connectives, and by default below the quantifiers too."""
    if isinstance(formula, And | Or):
        for part in formula.parts:
            yield from leaves(part, inside=inside)
    else:
        yield formula
        if inside and isinstance(formula, AtLeast):
            yield from leaves(formula.body)


def values_in(formula: Formula) -> Iterator[Any]:
    for leaf in leaves(formula):
        if isinstance(leaf, Sign):
            yield leaf.value
        elif isinstance(leaf, Deferred | Unknown):
            yield from leaf.values


def _symbols_of(value: Any) -> Iterable[sympy.Symbol]:
    if isinstance(value, sympy.Basic):
        return (atom for atom in atoms_of(value) if atom.is_Symbol)
    return getattr(value, "free_symbols", ())


def free_symbols(formula: Formula) -> list[sympy.Symbol]:
    """In order of name. A bound variable is never also free in the same formula."""
    bound = {variable for leaf in leaves(formula) if isinstance(leaf, AtLeast) for variable in leaf.variables}
    found = {symbol for value in values_in(formula) for symbol in _symbols_of(value)}
    return sorted(found - bound, key=lambda symbol: symbol.name)


def truth(formula: Formula, of_leaf: Callable[[Formula], bool | None]) -> bool | None:
    """Kleene's three-valued evaluation; None is "cannot tell"."""
    if not isinstance(formula, And | Or):
        return of_leaf(formula)
    decisive = isinstance(formula, Or)
    result: bool | None = not decisive
    for part in formula.parts:
        value = truth(part, of_leaf)
        if value is decisive:
            return decisive
        if value is None:
            result = None
    return result
