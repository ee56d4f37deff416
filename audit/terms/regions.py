"""Where solutions stay: invariant regions, boundedness, and bounds in the long run."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import sympy

from dynaudit.audit.terms.arguments import setting, show
from dynaudit.audit.terms.everywhere import never, region_of, use_of
from dynaudit.audit.terms.global_stability import no_limit, sampled
from dynaudit.audit.terms.registry import term
from dynaudit.audit.translation import Translation
from dynaudit.symbolic.attraction.lemmas import nowhere, rate_along
from dynaudit.symbolic.errors import Unsupported
from dynaudit.symbolic.logic import (
    FALSE,
    NEGATIVE,
    NONNEGATIVE,
    NONZERO,
    POSITIVE,
    ZERO,
    Formula,
    Sign,
    Unknown,
    conjuncts,
    every,
    free_symbols,
    has_sign,
    some,
    substitute,
)
from dynaudit.symbolic.syntax import Kind, Name, Node, Vector

if TYPE_CHECKING:
    from dynaudit.numeric.integration import Flow

Wall = tuple[sympy.Expr, bool]
"""A function that is not negative in the region, and whether it is positive there."""


def _walls(translation: Translation, region: Formula, name: str) -> tuple[list[Wall], Formula]:
    """And the conditions that hold no state."""
    states, walls, rest = translation.field.states, [], []
    for part in conjuncts(region):
        if not {*states} & {*free_symbols(part)}:
            rest.append(part)
        elif isinstance(part, Sign) and part.signs != NONZERO and part.value.is_polynomial(*states):
            walls += [(sign * part.value, 0 not in part.signs) for sign in (1, -1) if -sign not in part.signs]
        else:
            raise Unsupported(f"`{name}` needs comparisons of polynomials in the states, joined by `and`")
    return walls, every(rest)


@term(Kind.STATE_STATEMENT)
def invariant(translation: Translation, where: Node) -> Formula:
    """No solution leaves the region, for as long as it exists. By Nagumo's theorem that is settled on the boundary."""
    from dynaudit.symbolic.attraction.orthant import regularity

    field, region = translation.field, region_of(translation, where)
    walls, holds = _walls(translation, region, "invariant")
    inside, regular = regularity(field)
    closure = every(has_sign(wall, NONNEGATIVE) for wall, _ in walls) & inside
    exits, doubts = [], [closure & ~every(regular)]
    for place, (wall, strict) in enumerate(walls):
        others, rate = walls[:place] + walls[place + 1 :], rate_along(field, wall)
        # A solution through a point of a wall that is not part of the region has to have come from the region.
        beside = every(has_sign(other, POSITIVE if strict or also else NONNEGATIVE) for other, also in others)
        exits.append(beside & has_sign(wall, ZERO) & has_sign(rate, NEGATIVE))
        slopes = [wall.diff(state) for state in field.states]
        # Where the field touches a curved wall, the condition is enough only away from corners and singular points.
        awkward = every(has_sign(slope, ZERO) for slope in slopes) | some(has_sign(other, ZERO) for other, _ in others)
        touches = has_sign(rate, ZERO) & awkward if any(slope.has(*field.states) for slope in slopes) else FALSE
        doubts.append(closure & has_sign(wall, ZERO) & (has_sign(rate, NEGATIVE) | touches))
    # At the edge of a power's domain, a solution that heads outwards may end there and never leave.
    leaves = field.defined & field.smooth & every(regular) & some(exits)
    necessary = never(translation, use_of("invariant", where), leaves)
    sufficient = every(nowhere(doubt, field.states) for doubt in doubts)
    translation.methods.append("Nagumo's condition on the boundary.")
    open_case = Unknown("the field touches a curved boundary at a corner, or is not differentiable in the region")
    return ~holds | (necessary & (sufficient | open_case))


@term(Kind.STATES)
def bounded(translation: Translation, names: Vector) -> Formula:
    """On every solution that starts with all states positive, for as long as it exists."""
    from dynaudit.symbolic.attraction.boundedness import bounds
    from dynaudit.symbolic.attraction.orthant import stays_positive

    places = [translation.model.states.index(item.name) for item in names.items if isinstance(item, Name)]
    context = setting(translation, use_of("bounded", names))
    found = bounds(context)
    sufficient: Formula = FALSE
    if {context.states[place] for place in places} <= found.states and (positive := stays_positive(context)) != FALSE:
        show(translation, "Why solutions should be bounded", found.argument)
        translation.methods.append("Weighted sums of the states.")
        sufficient = positive & found.argument.condition

    def estimate(flow: Flow, _: Sequence[float], values: Sequence[float], first: bool) -> bool | None:
        from dynaudit.numeric.basins import all_bounded

        return all_bounded(flow, places, values)

    return sufficient | sampled(translation, "no weighted sum of the states was found that bounds them", estimate)


@term(Kind.STATE_STATEMENT)
def ultimately(translation: Translation, where: Node) -> Formula:
    """Every solution that starts with all states positive is bounded, and its limit points lie in the region."""
    from dynaudit.symbolic.attraction.search import confinement

    region = region_of(translation, where)
    walls, holds = _walls(translation, region, "ultimately")
    if any(strict for _, strict in walls):
        raise Unsupported("`ultimately` bounds limit points, which may lie on the bound: write `<=` or `>=`")
    excesses = [-wall.xreplace(translation.late) for wall, _ in walls]
    argument = confinement(setting(translation, use_of("ultimately", where)), excesses)
    if argument:
        show(translation, "Why solutions should end in the region", argument)
    open_case = Unknown("a bound was not found to follow from the sign of its own rate; state the bounds that it uses")
    necessary = no_limit(translation, lambda point: ~substitute(region, point))
    return holds & (argument.condition | (necessary & open_case))
