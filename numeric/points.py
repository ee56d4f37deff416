"""A point known as exact rationals and small balls, and the truth of a formula there."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

import sympy
from flint import arb

from dynaudit.numeric.balls import BALLS, ball, precision, sign_of
from dynaudit.numeric.combinations import is_combination
from dynaudit.numeric.conditions import as_changes, atoms
from dynaudit.numeric.graph import NOUGHT, Node, replaced
from dynaudit.numeric.program import Program
from dynaudit.numeric.rational_form import vanishes
from dynaudit.symbolic.logic import Formula, Sign, truth

_NEGLIGIBLE = 1e-30


@dataclass(frozen=True)
class Point:
    """If `certified`, the balls hold exactly one solution of `equations`; otherwise their radii are estimates."""

    values: Mapping[sympy.Symbol, Fraction | arb]
    equations: tuple[Node, ...] = ()
    certified: bool = True
    doubtful: bool = False
    """It has coordinates that were chosen freely, and meets some equation only to the working precision.

    Far out along an asymptote that is true of points that are no roots.
    """

    @property
    def exact(self) -> dict[sympy.Symbol, Fraction]:
        return {symbol: value for symbol, value in self.values.items() if isinstance(value, Fraction)}

    def balls(self, nodes: Sequence[Node]) -> list[arb]:
        """NaN for a node that is undefined here, or has a symbol without a value."""
        symbols = list({symbol: None for node in nodes for symbol in node.free_symbols})
        with precision():
            return Program(nodes, symbols, BALLS)([ball(self.values.get(symbol, arb.nan())) for symbol in symbols])

    def sign(self, node: Node) -> int | None:
        """With exact algebra where the ball holds 0."""
        if is_combination(node, self.equations) and self.balls([node])[0].is_finite():
            return 0
        exact = as_changes(self.exact)
        (reduced,) = replaced(replaced([node], dict.fromkeys(self.equations, NOUGHT)), exact)
        (value,) = self.balls([reduced])
        if (sign := sign_of(value)) is not None or not value.is_finite():
            return sign
        equations = replaced(self.equations, exact)
        if is_combination(reduced, equations):
            return 0
        return 0 if vanishes(reduced, equations, lambda factor: bool(sign_of(self.balls([factor])[0]))) else None

    def truth(
        self, formula: Formula, other: Callable[[Formula], bool | None] = lambda leaf: None, *, lenient: bool = False
    ) -> bool | None:
        """`other` judges the leaves that are not signs. With `lenient`, what is 0 to 30 digits counts as 0."""
        nodes = [part.value for part in atoms(formula)]
        values = dict(zip(nodes, self.balls(nodes), strict=True))
        signs = {node: 0 if node in self.equations else sign_of(value) for node, value in values.items()}
        if lenient:
            signs |= {node: 0 for node, sign in signs.items() if sign is None and values[node].rad() < _NEGLIGIBLE}

        def of_leaf(leaf: Formula, thorough: bool) -> bool | None:
            if not isinstance(leaf, Sign):
                return other(leaf) if thorough else None
            sign = signs[leaf.value]
            if sign is None and thorough:
                sign = signs[leaf.value] = self.sign(leaf.value)
            return None if sign is None else sign in leaf.signs

        quick = truth(formula, lambda leaf: of_leaf(leaf, False))
        return truth(formula, lambda leaf: of_leaf(leaf, True)) if quick is None else quick

    def overlaps(self, other: Point, symbols: Sequence[sympy.Symbol]) -> bool:
        with precision():
            return all(ball(self.values[symbol]).overlaps(ball(other.values[symbol])) for symbol in symbols)
