"""Reads a model's named points and families."""

from __future__ import annotations

from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter
from typing import Any

from dynaudit.audit.reading.numbers import to_node
from dynaudit.audit.reading.positions import Locator
from dynaudit.audit.reading.values import by_name
from dynaudit.symbolic.errors import InputError
from dynaudit.symbolic.lowering import Definition
from dynaudit.symbolic.model import Family, Model, Point
from dynaudit.symbolic.notation import Scope, parse_statement
from dynaudit.symbolic.notation.growth import check_growth
from dynaudit.symbolic.notation.scope import names_used
from dynaudit.symbolic.notation.source import quoted
from dynaudit.symbolic.notation.trees import rewrite
from dynaudit.symbolic.syntax import At, Call, Name, Node


def read_equilibria(
    model: Model, tables: Mapping[str, str | dict[str, Any]], locate: Locator
) -> dict[str, Point | Family]:
    scope = Scope.of(model, equilibria=tuple(tables), bare_states=True)
    equilibria: dict[str, Point | Family] = {}
    uses: dict[str, list[str]] = {}
    for name, table in tables.items():
        if isinstance(table, str):
            region = parse_statement(table, scope, locate(name))
            if other := next((node for node in region.walk() if isinstance(node, At)), None):
                advice = "A region speaks of bare states. Compare two equilibria in a claim's `given`."
                raise InputError(f"a region cannot use `{other.equilibrium}.{other.name}`", locate(name), advice)
            equilibria[name] = Family(region)
        else:
            equilibria[name] = point = _point(name, table, scope, locate.under(name))
            nodes = (node for formula in point.coordinates.values() for node in formula.walk())
            uses[name] = [node.equilibrium for node in nodes if isinstance(node, At)]
    _in_order(uses, locate)
    return equilibria


def _in_order(uses: Mapping[str, list[str]], locate: Locator) -> list[str]:
    try:
        return list(TopologicalSorter(uses).static_order())
    except CycleError as error:
        circle = error.args[1][::-1]
        cause = f"circular definition of a point: {quoted(' -> '.join(circle))}"
        raise InputError(cause, locate(circle[0]), "Write one of these without the others.") from None


def _point(name: str, table: dict[str, Any], scope: Scope, locate: Locator) -> Point:
    keys = by_name(table, scope.states, "state", locate)
    if missing := [state for state in scope.states if state not in keys]:
        advice = f'Give every state a formula, as in {missing[0]} = "0".'
        raise InputError(f"the point `{name}` lacks {', '.join(missing)}", locate(), advice)

    def own(node: Node) -> Node:
        if isinstance(node, At) and node.equilibrium == name:
            node = Name(node.name)
        used = node.name if isinstance(node, Name) else node.function if isinstance(node, Call) else ""
        if used in scope.definitions and scope.varies(used):
            raise InputError(f"`{used}` depends on the state that `{name}` is to define", locate(), "Write it out.")
        return node

    # One coordinate may use another: y = "r (1 - x)".
    formulas = {state: rewrite(to_node(table[keys[state]], scope, locate(keys[state])), own) for state in scope.states}
    uses = {state: sorted(names_used(formula) & formulas.keys()) for state, formula in formulas.items()}
    order = _in_order(uses, locate)
    linked = {**scope.definitions, **{state: Definition((), formula) for state, formula in formulas.items()}}
    check_growth(formulas.values(), linked, locate())
    for state in order:
        formulas[state] = rewrite(
            formulas[state], lambda node: formulas.get(node.name, node) if isinstance(node, Name) else node
        )
    return Point(formulas)
