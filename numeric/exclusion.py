"""A rigorous proof that a formula has no solution, or that a quantifier has fewer points than it asks for."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cache
from itertools import islice

import sympy

from dynaudit.numeric.candidates import candidates
from dynaudit.numeric.conditions import as_changes, branches, changed, on_graph
from dynaudit.numeric.isolation import possible_solutions
from dynaudit.numeric.reduction import reduced
from dynaudit.numeric.search import Guess, Plan
from dynaudit.numeric.skolem import Skolemised
from dynaudit.numeric.work import Incomplete, Work
from dynaudit.symbolic.errors import Unsupported
from dynaudit.symbolic.logic import FALSE, TRUE, AtLeast, Formula, Sign, free_symbols, map_leaves


def excluded(formula: Formula, effort: int = 1, *, hints: Sequence[Guess] = (), deadline: float | None = None) -> bool:
    """True only if there is no solution anywhere. False says nothing."""
    plan = Plan(effort, hints, deadline=deadline)

    @cache
    def settled(leaf: Formula) -> Formula:
        """Something that the leaf implies."""
        if not isinstance(leaf, AtLeast) or free_symbols(leaf):
            return leaf
        if leaf.negated:
            return FALSE if _is_met(~leaf, plan) else TRUE
        return FALSE if too_few(leaf, {}, effort, deadline) else TRUE

    try:
        weaker = _signs_only(Skolemised(map_leaves(formula, settled)).formula)
        return _fewer_than(1, weaker, None, Work(effort, deadline))
    except Unsupported:
        return False


def too_few(leaf: AtLeast, exact: Mapping[str, Fraction], effort: int = 1, deadline: float | None = None) -> bool:
    """True only if fewer than `leaf.count` points meet its body, with the other symbols at these values, by name."""
    outer = free_symbols(leaf)
    if any(symbol.name not in exact for symbol in outer):
        return False
    try:
        body = changed(_signs_only(leaf.body), as_changes({symbol: exact[symbol.name] for symbol in outer}))
    except Unsupported:
        return False
    return leaf.count > 0 and _fewer_than(leaf.count, body, leaf.variables, Work(effort, deadline))


def _signs_only(formula: Formula) -> Formula:
    """On the graph, and weakened by taking every other kind of leaf as true."""
    return map_leaves(on_graph(formula), lambda leaf: leaf if isinstance(leaf, Sign) else TRUE)


def _fewer_than(limit: int, formula: Formula, unknowns: Sequence[sympy.Symbol] | None, work: Work) -> bool:
    try:
        for case in reduced(formula, free_symbols(formula) if unknowns is None else unknowns, work):
            used = free_symbols(case.formula)
            for _ in possible_solutions(case.formula, used, work):
                limit -= 1
                if limit == 0 or len(used) < len(case.unknowns):  # an unknown that nothing constrains makes a continuum
                    return False
    except Incomplete:
        return False
    return True


def _is_met(leaf: Formula, plan: Plan) -> bool:
    skolemised = Skolemised(leaf)
    formula, plan = on_graph(skolemised.formula), plan.copied(skolemised.originals)
    return any(
        point.certified and point.truth(formula)
        for branch in islice(branches(formula), 8 * plan.effort)
        for point in islice(candidates(branch, plan), 4)
    )
