"""From the prover's polynomials back to SymPy, in the shapes that papers print."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import sympy

from dynaudit.symbolic.logic import Formula, Sign, map_leaves
from dynaudit.symbolic.prover.abstraction import Abstraction
from dynaudit.symbolic.prover.atoms import Atom
from dynaudit.symbolic.prover.polynomials import Polynomial, Ratio, TooLarge, variables_of

_LARGEST = 400  # terms; SymPy is slow past this, and nobody would read the result
_LARGEST_GROUPED = 60  # terms


def length(expression: sympy.Expr) -> int:
    """How many symbols and numbers it takes to write."""
    return sum(node.is_Atom and node != -1 for node in sympy.preorder_traversal(expression))


def _balance(polynomial: Polynomial) -> int:
    return sum(1 if coefficient > 0 else -1 for coefficient in polynomial.coeffs())


class TwoWay(Abstraction):
    """An abstraction whose polynomials can be read as expressions again."""

    @cached_property
    def meanings(self) -> dict[int, sympy.Expr]:
        """What each variable of the ring stands for."""
        originals = {each.symbol: each.original.doit(deep=False) for each in self.opaque.values()}
        return {place: originals.get(name, name) for name, place in self.index.items()}

    def expanded(self, polynomial: Polynomial) -> sympy.Expr:
        if len(polynomial) > _LARGEST:
            raise TooLarge
        return sympy.Add(
            *(
                sympy.Rational(int(coefficient.p), int(coefficient.q))
                * sympy.Mul(*(self.meanings[place] ** int(power) for place, power in enumerate(powers) if power))
                for powers, coefficient in polynomial.terms()
            )
        )

    def grouped(self, polynomial: Polynomial, depth: int = 1) -> sympy.Expr:
        """The shortest of a few sums of products, such as b s - (g + m)(m + s)."""
        forms = [self.expanded(polynomial)]
        if depth and 2 < len(polynomial) <= _LARGEST_GROUPED:
            for parts in self._splits(polynomial):
                forms.append(sympy.Add(*(self.factored(Ratio(self.ring, p, self.ring.one), depth - 1) for p in parts)))
        return min(forms, key=length)

    def _splits(self, polynomial: Polynomial) -> Iterator[list[Polynomial]]:
        """By the signs of the terms, and by the powers of each variable."""
        positive = self.ring.context.from_dict({powers: c for powers, c in polynomial.terms() if c > 0})
        yield [positive, polynomial - positive]
        for variable in variables_of(polynomial):
            generator = self.ring.generators[variable]
            yield [part * generator**power for power, part in enumerate(self.ring.coefficients(polynomial, variable))]

    def factored(self, value: Ratio, depth: int = 1) -> sympy.Expr:
        """With each factor turned so that few minus signs are left: 1 - h, not -(h - 1)."""
        constant, factors = sympy.S.One, []
        for polynomial, side in ((value.numerator, 1), (value.denominator, -1)):
            content, parts = polynomial.factor()
            constant *= self.expanded(self.ring.one * content) ** side
            for part, power in parts:
                turn = -1 if _balance(part) < 0 else 1
                constant *= turn ** int(power)
                factors.append((turn * part, side * int(power)))
        mixed = [place for place, (part, power) in enumerate(factors) if power % 2 and _balance(part) < len(part)]
        if constant < 0 and mixed:
            place = min(mixed, key=lambda place: (factors[place][1] < 0, _balance(factors[place][0])))
            constant, factors[place] = -constant, (-factors[place][0], factors[place][1])
        rest = sympy.Mul(*(self.grouped(part, depth) ** power for part, power in factors))
        spreads = rest.is_Add and constant not in (0, 1, -1)
        return sympy.Mul(constant, rest, evaluate=False) if spreads else constant * rest

    def concrete(self, formula: Formula) -> Formula:
        """For a formula made of atoms alone."""

        def visit(leaf: Formula) -> Formula:
            if not isinstance(leaf, Atom):
                return leaf
            return Sign(sympy.Mul(*(self.grouped(factor.polynomial) for factor in leaf.factors)), leaf.signs)

        return map_leaves(formula, visit)
