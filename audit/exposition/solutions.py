"""A family's members as formulas, or by the equations that define them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import sympy

from dynaudit.audit.exhibits import Step
from dynaudit.audit.exposition.tidying import READABLE, size, tidy
from dynaudit.audit.exposition.typesetting import COMMA, Typesetter
from dynaudit.symbolic import syntax
from dynaudit.symbolic.equilibria import Equilibrium

_MOST_CASES = 6


def family_steps(tex: Typesetter, region: syntax.Node, cases: Sequence[Equilibrium]) -> Iterator[Step]:
    yield Step(text="It holds every equilibrium with", formulas=[tex(region)])
    sizes = [size(part) for case in cases for part in (*case.equations, *case.coordinates.values())]
    if not cases or len(cases) > _MOST_CASES or max(sizes) > READABLE:
        return
    for number, case in enumerate(cases):
        known = [f"{tex(state)} = {tex(tidy(value))}" for state, value in case.coordinates.items() if state != value]
        opening = "Another solution is" if number else "Solving the equations gives"
        if known:
            yield Step(text=opening, formulas=[COMMA.join(known)])
        unknowns = f"${COMMA.join(map(tex, case.unknowns))}$"
        if case.equations:
            verb = "solves" if len(case.unknowns) == 1 else "solve"
            text = (
                f"where {unknowns} {verb}"
                if known
                else f"At {'another' if number else 'an'} equilibrium, {unknowns} {verb}"
            )
            yield Step(text=text, formulas=[f"{_by_powers(tex, part, case.unknowns)} = 0" for part in case.equations])
            yield from _roots(tex, case)
        if (free := len(case.unknowns) - len(case.equations)) > 0:
            what = f"{free} of {unknowns}" if case.equations else unknowns
            yield Step(text=f"That leaves {what} free, so these equilibria are not isolated.")
    yield Step(text="A solution is a member where it lies in the region. Exceptional parameter values may have others.")


def _roots(tex: Typesetter, case: Equilibrium) -> Iterator[Step]:
    """Of a quadratic."""
    unknown, equation = case.unknowns[0], case.equations[0]
    polynomial = equation.as_poly(unknown) if len(case.unknowns) == len(case.equations) == 1 else None
    if polynomial is not None and polynomial.degree() == 2:
        a, b, c = map(tidy, polynomial.all_coeffs())
        middle, gap = tidy(-b / (2 * a)), tidy(tidy(b / (2 * a)) ** 2 - tidy(c / a))
        if size(middle) + size(gap) <= READABLE:
            yield Step(
                text="so that", formulas=[rf"{tex(unknown)} = {tex(middle) if b else ''} \pm \sqrt{{{tex(gap)}}}"]
            )


def _by_powers(tex: Typesetter, equation: sympy.Expr, unknowns: tuple[sympy.Symbol, ...]) -> str:
    if len(unknowns) > 1 or not equation.is_polynomial(*unknowns):
        return tex(tidy(equation))
    terms = []
    polynomial = equation.as_poly(*unknowns)
    turn = -1 if tex(tidy(polynomial.LC())).startswith("-") else 1
    for (power,), coefficient in polynomial.terms():
        value = tidy(turn * coefficient)
        factor = tex(unknowns[0] ** power) if power else ""
        amount = tex(value)
        if value.is_Add and (power or amount.startswith("-")):
            amount = rf"-\left({tex(-value)}\right)" if amount.startswith("-") else rf"\left({amount}\right)"
        amount = amount.removesuffix("1") if power and abs(value) == 1 else amount
        terms.append(f"{'' if amount.startswith('-') else '+ '}{amount} {factor}")
    return " ".join(terms).removeprefix("+ ")
