"""The mean-field equations and the pair approximation, derived from a lattice's rules."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field, replace
from itertools import combinations_with_replacement, product
from typing import Literal

import sympy

from dynaudit.lattice.rules import Quota, Rule, RuleLattice, in_zone
from dynaudit.symbolic import syntax
from dynaudit.symbolic.errors import InputError
from dynaudit.symbolic.logic import TRUE, every
from dynaudit.symbolic.lowering import Definition, Lowering, symbol
from dynaudit.symbolic.model import Model
from dynaudit.symbolic.raising import expression_node

Approximation = Literal["mean-field", "by-zone", "pair"]


@dataclass
class Closure:
    """Closed equations for densities. `definitions` give the others, each from the states or earlier definitions."""

    equations: dict[str, sympy.Expr] = field(default_factory=dict)
    definitions: dict[str, sympy.Expr] = field(default_factory=dict)
    formulas: dict[sympy.Symbol, syntax.Node] = field(default_factory=dict)
    """Stand-ins for rates that are not polynomials, which keep their form so that no denominator is lost."""
    quotas: dict[sympy.Symbol, Quota] = field(default_factory=dict)
    """Stand-ins for what each quota takes."""
    shares: dict[str, sympy.Symbol] = field(default_factory=dict)
    """Stand-ins for the zones' shares."""
    factors: dict[str, tuple[tuple[str, ...], str | None]] = field(default_factory=dict)
    """For each unknown, the states of its one or two sites, and its zone."""

    def lower(self, node: syntax.Node) -> sympy.Expr:
        lowering = Lowering()
        value = lowering.expression(node)
        if every(lowering.defined) == TRUE and _is_polynomial(value):
            return value
        stand_in = sympy.Dummy()
        self.formulas[stand_in] = node
        return stand_in

    def add_equation(self, states: tuple[str, ...], zone: str | None, change: sympy.Expr) -> None:
        name = _density(states, zone).name
        self.equations[name], self.factors[name] = change, (states, zone)


def derive(lattice: RuleLattice, approximation: Approximation | None = None) -> Closure:
    """By default the mean field of the whole lattice, or by zone where a rule is confined to one."""
    confined = [rule for rule in lattice.rules if rule.zone]
    approximation = approximation or ("by-zone" if confined else "mean-field")
    if approximation == "mean-field" and confined:
        cause = f"the rule {confined[0]} is confined to a zone, so the equations of the totals are not closed"
        raise InputError(cause, suggestion='Use approximation = "by-zone".')
    if approximation == "by-zone" and not lattice.zones:
        raise InputError(f"the lattice {lattice.name} has no zones")
    if approximation == "pair" and not lattice.neighbours:
        raise InputError(f"the lattice {lattice.name} is well mixed, so it has no pairs of neighbours")
    if approximation == "pair":
        pairs = product(combinations_with_replacement(lattice.states, 2), lattice.zones or [None])
        names = [*(_density(*pair).name for pair in pairs), *lattice.densities, *lattice.parameters]
        if len(set(names)) < len(names):
            raise InputError("the density of a pair is named STATE_STATE, and one such name is already taken")
    closure = Closure(quotas={sympy.Dummy(): quota for quota in lattice.quotas})
    rates = [(rule, closure.lower(rule.rate)) for rule in lattice.rules]
    zoned = approximation != "mean-field" and bool(lattice.zones)
    zones: list[str | None] = list(lattice.zones) if zoned else [None]
    for zone in zones:
        share = closure.shares.setdefault(zone, sympy.Dummy()) if zone else sympy.S.One
        rest = sum(_density((state,), zone) for state in lattice.states[1:])
        closure.definitions[in_zone(lattice.states[0], zone)] = share - rest
    if zoned:
        closure.definitions |= {state: sum(_density((state,), zone) for zone in zones) for state in lattice.states}
    for zone in zones:
        (_add_pairs if approximation == "pair" else _add_sites)(closure, lattice, rates, zone)
    return closure


def derive_model(name: str, lattice: RuleLattice, approximation: Approximation | None = None) -> Model:
    """The derived equations as a model. They hold for as long as each quota can be met."""
    closure = derive(lattice, approximation)
    taken = {stand_in: closure.lower(quota.rate) for stand_in, quota in closure.quotas.items()}
    taken |= {stand_in: closure.lower(lattice.zones[zone]) for zone, stand_in in closure.shares.items()}
    densities = [symbol(name) for name in (*closure.equations, *closure.definitions)]

    def node(expression: sympy.Expr) -> syntax.Node:
        terms = sympy.collect(sympy.expand(expression.xreplace(taken)), densities, evaluate=True, exact=True)
        return expression_node(terms, {**closure.formulas, **{item: syntax.Name(item.name) for item in densities}})

    return Model(
        name,
        {state: node(change) for state, change in closure.equations.items()},
        lattice.parameters,
        {name: Definition((), node(body)) for name, body in closure.definitions.items()},
        assume=lattice.assume,
    )


def _density(states: tuple[str, ...], zone: str | None) -> sympy.Symbol:
    return symbol(in_zone("_".join(states), zone))


def _quota_rules(closure: Closure, zone: str | None) -> list[tuple[Rule, sympy.Expr]]:
    """Each quota that reaches this zone, as a site rule whose rate is the quota over the density that shares it."""
    return [
        (replace(quota, zone=None), taken / _density(quota.before, zone and quota.zone))
        for taken, quota in closure.quotas.items()
        if zone is None or quota.zone in (None, zone)
    ]


def _add_sites(closure: Closure, lattice: RuleLattice, rates: list[tuple[Rule, sympy.Expr]], zone: str | None) -> None:
    """A partner is any site of the whole lattice, so a zone also feels rules that fire outside it."""
    change: defaultdict[str, sympy.Expr] = defaultdict(lambda: sympy.S.Zero)
    for rule, rate in rates + _quota_rules(closure, zone):
        flows = []
        if rule.zone in (None, zone):
            partner = _density(rule.before[1:], None) if len(rule.before) == 2 else 1
            flows.append((0, rate * _density(rule.before[:1], zone) * partner))
        if len(rule.before) == 2:
            flows.append((1, rate * _density(rule.before[:1], rule.zone) * _density(rule.before[1:], zone)))
        for site, flow in flows:
            change[rule.before[site]] -= flow
            change[rule.after[site]] += flow
    for state in lattice.states[1:]:
        closure.add_equation((state,), zone, change[state])


def _add_pairs(closure: Closure, lattice: RuleLattice, rates: list[tuple[Rule, sympy.Expr]], zone: str | None) -> None:
    """`a_b` is the density of ordered neighbours in states a and b. Borders between zones are neglected.

    The closure: given a site's state, its neighbours are independent of each other.
    """
    states, others = lattice.states, sympy.Rational(lattice.neighbours - 1, lattice.neighbours)

    def pair(a: str, b: str) -> sympy.Symbol:
        return _density(tuple(sorted((a, b), key=states.index)), zone)

    for state in (*states[1:], states[0]):
        rest = sum(pair(state, other) for other in states[1:])
        closure.definitions[pair(states[0], state).name] = _density((state,), zone) - rest
    change: defaultdict[tuple[str, ...], sympy.Expr] = defaultdict(lambda: sympy.S.Zero)

    def move(before: tuple[str, ...], after: tuple[str, ...], flow: sympy.Expr) -> None:
        for order in (1, -1) if len(before) == 2 else (1,):
            change[before[::order]] -= flow
            change[after[::order]] += flow

    for rule, rate in [item for item in rates if item[0].zone in (None, zone)] + _quota_rules(closure, zone):
        paired = len(rule.before) == 2
        flow = rate * (pair(*rule.before) if paired else _density(rule.before, zone))
        if paired:
            move(rule.before, rule.after, flow / lattice.neighbours)
        for old, new in zip(rule.before, rule.after, strict=True):
            move((old,), (new,), flow)
            for bystander in states:
                share = (others if paired else 1) * pair(old, bystander) / _density((old,), zone)
                move((old, bystander), (new, bystander), flow * share)
    for unknown in (*product(states[1:]), *combinations_with_replacement(states[1:], 2)):
        closure.add_equation(unknown, zone, change[unknown])


def _is_polynomial(value: sympy.Expr) -> bool:
    return all(
        part.is_Symbol or part.is_Rational or part.is_Add or part.is_Mul or (part.is_Pow and part.exp.is_Integer)
        for part in sympy.preorder_traversal(value)
    )
