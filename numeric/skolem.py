"""`AtLeast` as a condition on new free variables: one copy of its bound variables for each point that it asks for."""

from itertools import combinations

import sympy

from dynaudit.symbolic.logic import (
    NONZERO,
    AtLeast,
    Formula,
    every,
    has_sign,
    map_leaves,
    some,
    substitute,
)

MOST_COPIES = 12


class Skolemised:
    """`formula` has a solution exactly when the original has. Negated quantifiers, and large counts, stay."""

    def __init__(self, original: Formula, mark: str = "#") -> None:
        """A formula that already holds copies needs another `mark` in the names of the new ones."""
        self.mark = mark
        self.copies: dict[AtLeast, list[dict[sympy.Symbol, sympy.Symbol]]] = {}
        self.conditions: dict[AtLeast, Formula] = {}
        self.formula = map_leaves(original, self._visit)

    @property
    def originals(self) -> dict[sympy.Symbol, sympy.Symbol]:
        return {new: old for copies in self.copies.values() for copy in copies for old, new in copy.items()}

    def _visit(self, leaf: Formula) -> Formula:
        if not isinstance(leaf, AtLeast) or leaf.negated or leaf.count > MOST_COPIES:
            return leaf
        if leaf not in self.copies:
            copies = self.copies[leaf] = [
                {old: sympy.Symbol(f"{old.name}{self.mark}{len(self.copies)}.{k}", real=True) for old in leaf.variables}
                for k in range(leaf.count)
            ]
            bodies = [map_leaves(substitute(leaf.body, copy), self._visit) for copy in copies]
            apart = [some(has_sign(a[v] - b[v], NONZERO) for v in leaf.variables) for a, b in combinations(copies, 2)]
            self.conditions[leaf] = every(bodies + apart)
        return self.conditions[leaf]
