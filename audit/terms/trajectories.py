"""What the solution from `initial` does. Integration is evidence, never proof, so both terms are `Unknown`."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING

import sympy

from dynaudit.audit.terms.registry import term
from dynaudit.audit.translation import Translation
from dynaudit.symbolic.errors import Unsupported
from dynaudit.symbolic.functions import Unspecified
from dynaudit.symbolic.logic import TRUE, Formula, Unknown, every, free_symbols
from dynaudit.symbolic.model import Family
from dynaudit.symbolic.syntax import Kind, Node, Reference

if TYPE_CHECKING:  # SciPy is slow to load, and reading a file loads every term
    from dynaudit.numeric.fate import Fate
    from dynaudit.numeric.integration import Flow

_REASON = "the solution from the initial state was followed in floating point"


class _Solution:
    """The solution from `initial`, for any values of the `symbols` left in the field or in `condition`."""

    def __init__(self, translation: Translation, condition: Formula = TRUE) -> None:
        self.field = field = translation.field
        if any(component.has(Unspecified) for component in field.components):
            raise Unsupported("a model with unspecified functions cannot be integrated; define them")
        used = {*sympy.Tuple(*field.components).free_symbols, *free_symbols(field.defined & condition)}
        self.symbols = tuple(sorted(used - set(field.states), key=lambda symbol: symbol.name))
        self.initial = [float(translation.claim.initial[state.name]) for state in field.states]
        self.flow, self.fate = cache(self._flow), cache(self._fate)

    def _flow(self) -> Flow:
        from dynaudit.numeric.integration import Flow

        return Flow(self.field, self.symbols)

    def _fate(self, values: Sequence[float]) -> Fate:
        from dynaudit.numeric.fate import fate

        return fate(self.flow(), self.initial, values)


def _on_states(translation: Translation, statement: Node) -> Formula:
    """False where it is undefined."""
    with translation.gathering() as inner, translation.at({state: state for state in translation.field.states}):
        formula = translation.statement(statement)
    translation.conditions.free |= inner.free
    translation.conditions.bound |= inner.bound
    return every(inner.defined + inner.implied) & inner.guard(formula)


@term(Kind.EQUILIBRIUM)
def converges(translation: Translation, name: Reference) -> Formula:
    """To a point, to the member that an enclosing `exists` or `count` binds, or else to some member of a family."""
    equilibrium = translation.model.equilibria[name.name]
    if isinstance(equilibrium, Family) and not translation.is_bound(name.name):
        return _converges_within(translation, _on_states(translation, equilibrium.region))
    solution, target = _Solution(translation), tuple(translation.coordinates(name.name).values())

    def estimate(*numbers: float) -> bool | None:
        import numpy as np

        from dynaudit.numeric.fate import tends_to

        values = numbers[len(target) :]
        return tends_to(solution.flow(), solution.fate(values), np.array(numbers[: len(target)]), values)

    return Unknown(_REASON, (*target, *solution.symbols), estimate)


def _converges_within(translation: Translation, region: Formula) -> Formula:
    solution = _Solution(translation, region)

    def estimate(*values: float) -> bool | None:
        from dynaudit.numeric.reaching import tends_into
        from dynaudit.numeric.rough_truth import Condition

        flow = solution.flow()
        return tends_into(flow, solution.fate(values), Condition(region, flow.symbols), values)

    return Unknown(_REASON, solution.symbols, estimate)


@term(Kind.STATE_STATEMENT)
def reaches(translation: Translation, statement: Node) -> Formula:
    condition = _on_states(translation, statement)
    solution = _Solution(translation, condition)

    def estimate(*values: float) -> bool | None:
        from dynaudit.numeric.reaching import meets
        from dynaudit.numeric.rough_truth import Condition

        return meets(solution.flow(), Condition(condition, solution.flow().symbols), solution.initial, values)

    return Unknown(_REASON, solution.symbols, estimate)
