"""Exact algebra ahead of the interval search: clear denominators, factor, and solve for what appears linearly.

Each solution of a formula becomes a solution of one of its cases, and distinct ones stay distinct.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import sympy

from dynaudit.numeric.combinations import Combinations, terms_of
from dynaudit.numeric.conditions import (
    as_changes,
    atom,
    atoms,
    branches,
    changed,
    equations_of,
    freedom,
    known_signs,
    propagated,
    ranges,
)
from dynaudit.numeric.graph import Node, ordered, replaced, total, variable
from dynaudit.numeric.rational_form import Polynomial, RationalForms, TooLarge, coefficients, factors
from dynaudit.numeric.signs import possible_signs, times
from dynaudit.numeric.work import Work
from dynaudit.symbolic.logic import FALSE, NONZERO, ZERO, Formula, Sign, conjuncts, every, map_leaves, values_in

_SMALL = 80  # nodes in an inequality whose factors are worth knowing


@dataclass(frozen=True)
class Case:
    formula: Formula
    unknowns: Sequence[sympy.Symbol]
    coordinates: Sequence[Node]
    """The original unknowns, in terms of these."""

    def changed(self, changes: Mapping[Node, Node]) -> Case:
        kept = [x for x in self.unknowns if x in changes.get(variable(x), variable(x)).free_symbols]
        return Case(changed(self.formula, changes), kept, replaced(self.coordinates, changes))


def reduced(formula: Formula, unknowns: Sequence[sympy.Symbol], work: Work) -> Iterator[Case]:
    """Cases with as few unknowns as algebra can leave."""
    return _reduced(Case(formula, unknowns, [variable(symbol) for symbol in unknowns]), work)


def _reduced(whole: Case, work: Work) -> Iterator[Case]:
    for branch in branches(_with_linear_combinations(whole.formula)):
        work.spend(200 + 4 * len(ordered(values_in(branch.formula))))
        system = _Equations(replace(whole, formula=branch.formula).changed(as_changes(branch.fixed)), work)
        if (cases := system.ratio_change() or system.step()) is not None:
            for case in cases:
                yield from _reduced(case, work)
        elif (last := system.finished()).formula != FALSE:
            yield last


def _with_linear_combinations(formula: Formula) -> Formula:
    """Where a sum of equations cancels every nonlinear term, as the rates of a reaction network do, use that sum."""
    span, linear = Combinations(), {}
    for equation in equations_of(formula):
        terms = span.remainder(equation)
        if nonlinear := [term for term in terms if term.arguments and term.free_symbols]:
            span.include(terms, nonlinear[0])
        elif terms != terms_of(equation):
            linear[Sign(equation, ZERO)] = atom(total(term * value for term, value in terms.items()), ZERO)
    return every(linear.get(part, part) if isinstance(part, Sign) else part for part in conjuncts(formula))


class _Equations:
    def __init__(self, case: Case, work: Work) -> None:
        self.case, self.work, formula = case, work, case.formula
        self.known = {node: signs for node, signs in known_signs(formula).items() if signs != ZERO}
        self.known |= {variable(symbol): bound.signs for symbol, bound in ranges(formula).items()}
        self.forms = RationalForms([part.value for part in atoms(formula)])
        self.nonzero: list[Polynomial] = []
        numerators: dict[Node, Polynomial] = {}
        for node, signs in known_signs(formula).items():
            with suppress(TooLarge):
                if signs == ZERO:
                    numerators[node], denominator = self.forms.fraction(node)
                    self.nonzero.append(denominator)
                elif 0 not in signs and len(ordered([node])) <= _SMALL:
                    self.nonzero += filter(None, self.forms.fraction(node))
        self.factors = [self._may_vanish(numerator) for numerator in numerators.values() if numerator]
        """For each equation, the factors of which one must be 0."""
        self.rest = [part for part in conjuncts(formula) if not (isinstance(part, Sign) and part.value in numerators)]

    def _may_vanish(self, polynomial: Polynomial) -> list[Polynomial]:
        self.work.spend(8 * len(polynomial))
        found = []
        for factor, _ in factors(polynomial):
            if not factor.is_constant() and all(other % factor for other in self.nonzero):
                node = self.forms.node(factor)
                found += [factor] if 0 in possible_signs([node], self.known)[node] else []
        return found

    def _with(self, instead_of: int | None, *conditions: Formula) -> Case:
        kept = [
            atom(self.forms.node(_product(options)), ZERO) if options else FALSE
            for index, options in enumerate(self.factors)
            if index != instead_of
        ]
        return replace(self.case, formula=every([*self.rest, *kept, *conditions]))

    def ratio_change(self) -> list[Case] | None:
        """Where a kernel depends on y/x alone, as in ratio-dependent models, let y stand for that ratio."""
        for kernel in self.forms.generators:
            if len(kernel.free_symbols) != 2:
                continue
            first, second = (variable(symbol) for symbol in sorted(kernel.free_symbols, key=lambda item: item.name))
            if first not in self.known or second not in self.known or 0 in self.known[first]:
                continue
            (moved,) = values_in(changed(Sign(kernel, ZERO), {second: first * second}))
            with suppress(TooLarge):
                if first.data not in RationalForms([moved]).factored(moved).free_symbols:
                    sign = atom(second, times(self.known[first], self.known[second]))
                    case = self.case.changed({second: first * second})
                    return [replace(case, formula=case.formula & sign)]
        return None

    def step(self) -> list[Case] | None:
        """The cases after one elimination or one split; None if there is neither."""
        if not all(self.factors):
            return []
        pivot = min(self._pivots(), key=lambda item: item[0], default=None)
        products = [index for index, options in enumerate(self.factors) if len(options) > 1]
        if products and (pivot is None or pivot[0][0]):
            index = min(products, key=lambda index: len(self.factors[index]))
            nodes = [self.forms.node(factor) for factor in self.factors[index]]
            return [
                self._with(index, atom(node, ZERO), *(atom(other, NONZERO) for other in nodes[:k]))
                for k, node in enumerate(nodes)
            ]
        if pivot is None:
            return None
        (may_vanish, *_), index, unknown, slope, offset = pivot
        slope, offset = self.forms.node(slope), self.forms.node(offset)
        solved = self._with(index, atom(slope, NONZERO)).changed({unknown: -offset / slope})
        return [solved, self._with(index, atom(slope, ZERO), atom(offset, ZERO))] if may_vanish else [solved]

    def _pivots(self) -> Iterator[tuple[tuple[bool, bool, int], int, Node, Polynomial, Polynomial]]:
        """Each unknown that an equation holds linearly, after the cost of solving for it."""
        generators = self.forms.generators
        kernels = [(place, node) for place, node in enumerate(generators) if node.operation != "symbol"]
        for index, options in enumerate(self.factors):
            degrees = options[0].degrees()
            for place, unknown in enumerate(generators if len(options) == 1 else []):
                inside = [degrees[k] for k, kernel in kernels if unknown.data in kernel.free_symbols]
                if unknown.operation == "symbol" and degrees[place] == 1 and not any(inside):
                    parts = coefficients(options[0], place)
                    cost = (bool(self._may_vanish(parts[1])), bool(inside), len(options[0]) + len(parts[1]))
                    yield cost, index, unknown, parts[1], parts.get(0, 0 * parts[1])

    def finished(self) -> Case:
        """With unknowns to spare, the inequalities are factored too, since their signs may then be plain."""

        def factored(leaf: Formula) -> Formula:
            if isinstance(leaf, Sign) and leaf.signs != ZERO:
                with suppress(TooLarge):
                    self.work.spend(8 * sum(map(len, self.forms.fraction(leaf.value))))
                    return atom(self.forms.factored(leaf.value), leaf.signs)
            return leaf

        if freedom(self.case.formula) > 0:
            self.rest = [map_leaves(part, factored) for part in self.rest]
        return replace(self.case, formula=propagated(self._with(None).formula))


def _product(polynomials: Sequence[Polynomial]) -> Polynomial:
    return polynomials[0] if len(polynomials) == 1 else polynomials[0] * _product(polynomials[1:])
