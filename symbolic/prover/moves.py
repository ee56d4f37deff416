"""The rules of inference. Each turns a goal into cases, and every solution of the goal shows in some case.

A proof is a tree of moves whose leaves simplify to false. The search only chooses moves, so a fault there cannot
make a proof wrong, and `certificates.py` replays a proof with this file alone.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from dynaudit.symbolic.logic import (
    FALSE,
    NEGATIVE,
    NONZERO,
    POSITIVE,
    TRUE,
    ZERO,
    AtLeast,
    Deferred,
    Formula,
    Or,
    conjuncts,
    every,
    some,
)
from dynaudit.symbolic.prover import brackets
from dynaudit.symbolic.prover.atoms import Atom, expanded, free_variables, polynomials_have, ratio_has, substituted
from dynaudit.symbolic.prover.combinations import contradicts
from dynaudit.symbolic.prover.elimination import Reduced, Trail, eliminated, pseudo_remainder, vanishing_lead
from dynaudit.symbolic.prover.evaluation import holds, solutions
from dynaudit.symbolic.prover.points import Point
from dynaudit.symbolic.prover.polynomials import Factor, Ratio, Ring
from dynaudit.symbolic.prover.signs import Knowledge, simplified

Move = Sequence[Any]
"""A rule's name and its arguments, as JSON can hold them. Facts and variables go by their places."""


class IllegalMove(Exception):
    """The rule does not apply to this goal."""


@dataclass(frozen=True)
class Goal:
    """A formula that is to have no solution. `trail` leads a solution back to the first goal's variables."""

    ring: Ring
    formula: Formula
    trail: Trail = ()
    copies: int = 0

    @property
    def facts(self) -> tuple[Formula, ...]:
        return conjuncts(self.formula)

    @cached_property
    def known(self) -> Knowledge:
        return Knowledge(self.facts)

    @property
    def spare(self) -> int:
        return self.ring.size - 1 - self.ring.named - self.copies

    def without(self, *places: int) -> Formula:
        return every(fact for place, fact in enumerate(self.facts) if place not in places)

    def then(self, formula: Formula, *steps: tuple[int, Ratio]) -> Goal:
        return Goal(self.ring, simplified(formula), self.trail + steps, self.copies)


RULES: dict[str, Callable[..., list[Goal]]] = {}


def _rule(function: Callable[..., list[Goal]]) -> Callable[..., list[Goal]]:
    RULES[function.__name__] = function
    return function


def apply(goal: Goal, move: Move) -> list[Goal]:
    return [case for case in RULES[move[0]](goal, *move[1:]) if case.formula != FALSE]


def _require(condition: object) -> None:
    if not condition:
        raise IllegalMove


def _fact(goal: Goal, place: int, kind: type) -> Any:
    _require(0 <= place < len(goal.facts) and isinstance(goal.facts[place], kind))
    return goal.facts[place]


def _linear(goal: Goal, place: int, variable: int) -> tuple[Atom, Factor]:
    atom = _fact(goal, place, Atom)
    _require(len(atom.factors) == 1 and variable >= 0 and atom.factors[0].degrees[variable] == 1)
    return atom, atom.factors[0]


def side(goal: Goal, place: int, variable: int) -> int:
    """1 if the fact bounds the variable from below, -1 from above, 0 if we cannot tell."""
    atom, factor = _linear(goal, place, variable)
    lead = goal.known.of_polynomial(goal.ring, factor.coefficients(variable)[1])
    return sum(lead) * sum(atom.signs) if lead in (POSITIVE, NEGATIVE) else 0


@_rule
def split(goal: Goal, place: int) -> list[Goal]:
    parts, rest = _fact(goal, place, Or).parts, goal.without(place)
    earlier = [every(~part for part in parts[:index] if isinstance(part, Atom)) for index in range(len(parts))]
    return [goal.then(rest & part & excluded) for part, excluded in zip(parts, earlier, strict=True)]


def _by_sign(goal: Goal, polynomial: Any) -> list[Goal]:
    return [goal.then(goal.formula & polynomials_have(goal.ring, [polynomial], s)) for s in (POSITIVE, NEGATIVE, ZERO)]


@_rule
def factor_sign(goal: Goal, place: int, factor: int) -> list[Goal]:
    return _by_sign(goal, _fact(goal, place, Atom).factors[factor].polynomial)


@_rule
def lead_sign(goal: Goal, place: int, variable: int) -> list[Goal]:
    return _by_sign(goal, _linear(goal, place, variable)[1].coefficients(variable)[1])


@_rule
def compare(goal: Goal, first: int, second: int | None) -> list[Goal]:
    """Cases by the order of two variables, or by the sign of one."""
    generators = goal.ring.generators
    _require(free_variables(goal.formula) >= {first, first if second is None else second})
    return _by_sign(goal, generators[first] - (0 if second is None else generators[second]))


@_rule
def solve(goal: Goal, place: int, variable: int) -> list[Goal]:
    """Solve a linear equation, keeping the case in which its leading coefficient vanishes."""
    atom, equation = _linear(goal, place, variable)
    _require(atom.is_equation)
    regular, degenerate = vanishing_lead(equation, variable, goal.facts)
    root = equation.root(variable)
    return [goal.then(substituted(regular, variable, root), (variable, root)), goal.then(degenerate)]


@_rule
def remainder(goal: Goal, place: int, by: int, variable: int) -> list[Goal]:
    """One step of Euclid's algorithm on two equations."""
    dividend, divisor = _fact(goal, place, Atom), _fact(goal, by, Atom)
    _require(variable >= 0)
    _require(place != by and dividend.is_equation and divisor.is_equation and divisor.factors[0].degrees[variable])
    rest = polynomials_have(goal.ring, [pseudo_remainder(dividend.factors[0], divisor.factors[0], variable)], ZERO)
    regular = vanishing_lead(divisor.factors[0], variable, conjuncts(goal.without(place)))[0]
    return [goal.then(regular & rest), goal.then(vanishing_lead(divisor.factors[0], variable, goal.facts)[1])]


def _reparametrised(goal: Goal, variable: int, value: Ratio, closed: bool, extra: Formula) -> list[Goal]:
    slack = ratio_has(goal.ring.variable(variable), POSITIVE | ZERO if closed else POSITIVE)
    return [goal.then(substituted(goal.formula, variable, value) & slack & extra, (variable, value))]


def _lead_holds(goal: Goal, factor: Factor, variable: int) -> Formula:
    return polynomials_have(goal.ring, [factor.coefficients(variable)[1]], NONZERO)


@_rule
def slack(goal: Goal, place: int, variable: int) -> list[Goal]:
    """A bound on one side: the variable's place is taken by the size of the bounding polynomial."""
    atom, factor = _linear(goal, place, variable)
    _require(side(goal, place, variable))
    constant, lead = factor.coefficients(variable)
    value = Ratio(goal.ring, sum(atom.signs) * goal.ring.generators[variable] - constant, lead)
    return _reparametrised(goal, variable, value, 0 in atom.signs, _lead_holds(goal, factor, variable))


@_rule
def between(goal: Goal, near: int, far: int, variable: int) -> list[Goal]:
    """Bounds on both sides, the far one strict: the variable is (near + far s)/(1 + s)."""
    (atom, first), (strict, second) = _linear(goal, near, variable), _linear(goal, far, variable)
    direction = side(goal, near, variable)
    _require(direction * side(goal, far, variable) == -1 and 0 not in strict.signs)
    start, end, s = first.root(variable), second.root(variable), goal.ring.variable(variable)
    apart = ratio_has((end - start) * direction, POSITIVE)
    leads = _lead_holds(goal, first, variable) & _lead_holds(goal, second, variable)
    return _reparametrised(goal, variable, (start + end * s) / (s + 1), 0 in atom.signs, apart & leads)


@_rule
def expand(goal: Goal, place: int) -> list[Goal]:
    return [goal.then(goal.without(place) & expanded(_fact(goal, place, Deferred)))]


@_rule
def forget(goal: Goal, *places: int) -> list[Goal]:
    return [goal.then(goal.without(*places))]


@_rule
def evaluate(goal: Goal, place: int) -> list[Goal]:
    """A count with no free variable, by exact root isolation."""
    node = _fact(goal, place, AtLeast)
    _require(not free_variables(node))
    value = holds(node, Point(goal.ring))
    _require(value is not None)
    return [goal.then(goal.without(place) & (TRUE if value else FALSE))]


@_rule
def exhaust(goal: Goal) -> list[Goal]:
    """Close the goal by listing its solutions exactly, and finding none."""
    _require(solutions(sorted(free_variables(goal.formula)), goal.formula, Point(goal.ring)).at_least(1) is False)
    return []


@_rule
def eliminate(goal: Goal, place: int, keep: int, radicals: bool) -> list[Goal]:
    node = _fact(goal, place, AtLeast)
    return [goal.then(goal.without(place) & eliminated(goal.ring, node, goal.known, keep, radicals=radicals))]


@_rule
def bracket(goal: Goal, place: int) -> list[Goal]:
    node = _fact(goal, place, Reduced)
    return [goal.then(goal.without(place) & replace(node, bracketed=True) & brackets.lemma(node, goal.known))]


@_rule
def name_members(goal: Goal, place: int) -> list[Goal]:
    """Give the points that a count asserts variables of their own."""
    node = _fact(goal, place, AtLeast)
    width = len(node.variables)
    _require(not node.negated and node.count * width <= goal.spare)
    start = goal.ring.named + goal.copies
    points = [[goal.ring.variable(start + k * width + i) for i in range(width)] for k in range(node.count)]
    facts = [goal.without(place)]
    for point in points:
        facts.append(node.body)
        for variable, copy in zip(node.variables, point, strict=True):
            facts[-1] = substituted(facts[-1], variable, copy)
    for first, second in itertools.combinations(points, 2):
        # Points on a line can be named in increasing order.
        apart = POSITIVE if width == 1 else NONZERO
        facts.append(some(ratio_has(b - a, apart) for a, b in zip(first, second, strict=True)))
    return [replace(goal.then(every(facts)), copies=goal.copies + node.count * width)]


@_rule
def combine(goal: Goal, *certificate: Any) -> list[Goal]:
    """Close the goal by a sum of terms, each of them at least zero, that is negative."""
    _require(contradicts(goal.facts, goal.known, *certificate))
    return []
