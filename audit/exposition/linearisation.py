"""The Jacobian, its characteristic polynomial and the Routh-Hurwitz conditions, in symbols."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import sympy

from dynaudit.audit.exhibits import Step
from dynaudit.audit.exposition.tidying import READABLE, size, tidy
from dynaudit.audit.exposition.typesetting import COEFFICIENTS, COMMA, DETERMINANTS, Typesetter
from dynaudit.symbolic.hurwitz import (
    characteristic_coefficients,
    diagonal_blocks,
    hurwitz_determinants,
    hurwitz_matrix,
    square,
)
from dynaudit.symbolic.lowering import symbol

MOST_STATES = 12
"""Beyond this a Jacobian in symbols is not shown."""

_WRITTEN_OUT = 4  # the most states for which the coefficients are written in the Jacobian's entries
_BRIEF = 60  # a longer coefficient reads better in the Jacobian's entries
_LONGEST_ENTRY = 4 * READABLE


def monic(tex: Typesetter, coefficients: Sequence[str]) -> str:
    """The polynomial in the eigenvalue with these coefficients after the leading 1."""
    degree = len(coefficients)
    powers = [f"{tex.eigenvalue}^{{{k}}}" if k > 1 else tex.eigenvalue * k for k in range(degree, -1, -1)]
    text = powers[0]
    for coefficient, power in zip(coefficients, powers[1:], strict=True):
        if coefficient != "0":
            amount = coefficient.removeprefix("-")
            text += f" {'+' if amount == coefficient else '-'} {'' if amount == '1' and power else amount} {power}"
    return text


def _hurwitz_formula(tex: Typesetter, degree: int, order: int) -> str:
    names = [symbol(f"a{index:03}") for index in range(1, degree + 1)]
    spelt = {name.name: tex.coefficient(index) for index, name in enumerate(names, 1)}
    show = tex.showing(lambda node: spelt.get(getattr(node, "name", "")))
    if order > 3:
        return r"\det " + show(sympy.Matrix(hurwitz_matrix(names, order)))
    return show(sympy.expand(hurwitz_determinants(names, order)[-1]))


@dataclass(frozen=True)
class Linearisation:
    """Of a matrix whose entries are already tidy. What grows too long to read is left in named parts."""

    tex: Typesetter
    matrix: sympy.ImmutableMatrix
    name: str = "J"

    @property
    def degree(self) -> int:
        return int(self.matrix.rows)

    @cached_property
    def _entry_names(self) -> dict[tuple[int, int], sympy.Symbol]:
        letter = self.tex.free_name(self.name, "M", "Q", indexed=True)
        width = len(str(self.degree))
        places = [(i, j) for i in range(self.degree) for j in range(self.degree)]
        return {(i, j): symbol(f"{letter}{i + 1:0{width}}{j + 1:0{width}}") for i, j in places}

    def _named(self) -> list[list[sympy.Expr]]:
        """The matrix with a name for each entry that is not zero."""
        return square(
            [0 if self.matrix[place] == 0 else name for place, name in self._entry_names.items()], self.degree
        )

    @cached_property
    def coefficients(self) -> list[sympy.Expr] | None:
        """Tidy, though perhaps too long to show; None where they are not worth working out."""
        rows = self.matrix.tolist()
        largest = max(len(block) for block in diagonal_blocks(rows))
        if largest > _WRITTEN_OUT + 1 or self.degree > 8 or sum(map(size, self.matrix)) > 5 * READABLE:
            return None
        return [tidy(sympy.S(value)) for value in characteristic_coefficients(rows)]

    def determinant(self, order: int) -> sympy.Expr | None:
        """A Hurwitz determinant, if it is short enough to read."""
        if self.coefficients is None or max(map(size, self.coefficients[: 2 * order - 1])) > READABLE or order > 3:
            return None
        value = tidy(sympy.S(hurwitz_determinants(self.coefficients, order)[-1]))
        return value if size(value) <= min(READABLE, 0.9 * sum(map(size, self.coefficients)) + 12) else None

    def jacobian(self) -> list[str]:
        if self.degree == 1:
            return [f"{self.name} = {self.tex(self.matrix[0, 0])}"]
        if self.degree < 10 and max(map(size, self.matrix)) <= _LONGEST_ENTRY:
            return [f"{self.name} = {self.tex(self.matrix)}"]
        too_long = r"\text{(too long to show)}"
        texts = [
            f"{self.name}_{{{i + 1},{j + 1}}} = {self.tex(value) if size(value) <= _LONGEST_ENTRY else too_long}"
            for (i, j), value in sorted(self.matrix.todok().items())
        ]
        return [r",\quad ".join([*texts, r"\text{and the other entries are 0}"])]

    def coefficient_formulas(self) -> list[str]:
        explicit = self.coefficients or [None] * self.degree
        in_entries: list[sympy.Expr | None] = [None] * self.degree
        if self.degree <= _WRITTEN_OUT:
            in_entries = [sympy.expand(value) for value in characteristic_coefficients(self._named())]
        formulas = []
        for index, (value, named) in enumerate(zip(explicit, in_entries, strict=True), 1):
            meaning = (
                rf"-\operatorname{{tr}} {self.name}"
                if index == 1
                else "-" * (index % 2) + rf"\det {self.name}"
                if index == self.degree
                else ""
            )
            shown = value if value is not None and size(value) <= (READABLE if named is None else _BRIEF) else named
            sides = [meaning, "" if shown is None else self.tex(shown)]
            if any(sides):
                formulas.append(" = ".join([self.tex.coefficient(index), *filter(None, sides)]))
        return formulas

    def hurwitz_formula(self, order: int) -> str:
        value = self.determinant(order)
        explicit = "" if value is None else f" = {self.tex(value)}"
        return f"{self.tex.hurwitz(order)} = {_hurwitz_formula(self.tex, self.degree, order)}{explicit}"

    def polynomial_steps(self, lead: str = "The characteristic polynomial is") -> list[Step]:
        tex, degree = self.tex, self.degree
        names = [tex.coefficient(index) for index in range(1, degree + 1)]
        orders = range(degree - 1, 1, -2)[::-1]  # with positive coefficients, every other determinant is enough
        conditions = COMMA.join(f"{name} > 0" for name in [*names, *map(tex.hurwitz, orders)])
        return [
            Step(text=f"{lead} ${monic(tex, names)}$, with", formulas=self.coefficient_formulas()),
            Step(
                text="By the Routh–Hurwitz criterion, its roots all have negative real parts exactly when "
                f"${conditions}$"
                + ("." if not orders else ", where" if degree <= 7 else ", in terms of the Hurwitz determinants."),
                formulas=[self.hurwitz_formula(order) for order in orders] if degree <= 7 else [],
            ),
        ]

    def spectrum_steps(self) -> list[Step]:
        """By blocks, where the matrix has them."""
        tex = self.tex
        if self.degree == 1:
            return [Step(text="An equilibrium is stable where this is negative, and unstable where it is positive.")]
        blocks = diagonal_blocks(self.matrix.tolist())
        singles = [block[0][0] for block in blocks if len(block) == 1]
        if len(blocks) == 1 or max(map(size, singles), default=0) > READABLE:
            return self.polynomial_steps()
        eigenvalues = [f"{tex.eigenvalue}_{{{number}}} = {tex(value)}" for number, value in enumerate(singles, 1)]
        if len(singles) == self.degree:
            return [
                Step(
                    text="It is triangular, in some order of the states, so its eigenvalues are", formulas=eigenvalues
                ),
                Step(text="The equilibrium is stable where all of these are negative."),
            ]
        text = "It is block triangular, in some order of the states, so it has the eigenvalues of its diagonal blocks."
        steps = [Step(text=text + " Those of one entry give" * bool(singles), formulas=eigenvalues)]
        for block in (block for block in blocks if len(block) > 1):
            name = tex.free_name(*"BCGKNWUVZ")[0]
            # A block's matrix, coefficients and determinants get letters of their own.
            used = [tex.free_name(*letters, indexed=True) + "1" for letters in (COEFFICIENTS, DETERMINANTS)]
            tex = replace(tex, taken=tex.taken | {name, *used})
            part = Linearisation(tex, sympy.ImmutableMatrix(block), name)
            steps.append(Step(text=f"A block of {len(block)} states is", formulas=part.jacobian()))
            steps += part.polynomial_steps("Its characteristic polynomial is")
        return steps
