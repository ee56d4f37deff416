"""Reads the `change` of variables that is to turn one model into another."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from dynaudit.audit.reading.numbers import to_node
from dynaudit.audit.reading.positions import Locator
from dynaudit.audit.reading.values import by_name
from dynaudit.symbolic.errors import InputError
from dynaudit.symbolic.model import Model
from dynaudit.symbolic.notation import Scope, find_name
from dynaudit.symbolic.notation.scope import names_used
from dynaudit.symbolic.syntax import Name, Node


def read_change(
    table: Mapping[str, Any], source: Model, target: Model, constants: Mapping[str, Node], locate: Locator
) -> tuple[dict[str, Node], Node | None]:
    """Each state and parameter of `target` in the names of `source`, and its time if that changes."""
    names = (*target.states, *target.parameters)
    keys = by_name(table, dict.fromkeys((*names, "t")), f"name of the model `{target.name}`:", locate)
    scope = Scope.of(source, bare_states=True, constants=constants)
    change: dict[str, Node] = {}
    for name in names:
        if name in keys:
            change[name] = to_node(table[keys[name]], scope, locate(keys[name]))
        elif (same := find_name(name, scope.index.names)) and not scope.arity(same):
            change[name] = constants.get(same, Name(same))
        else:
            cause = f"`{target.name}` has `{name}`, which `{source.name}` lacks and `change` does not give"
            raise InputError(cause, locate(), f'Add {name} = "..." to `change`, in the names of `{source.name}`.')
        if name in target.parameters and any(map(scope.varies, names_used(change[name]))):
            cause = f"the parameter `{name}` of `{target.name}` would depend on the state of `{source.name}`"
            raise InputError(cause, locate(keys.get(name, "")), "Give it in `change` by parameters alone.")
    if "t" not in keys or "t" in names:
        return change, None
    if "t" in scope.index.names:
        raise InputError(f"`t` is time here, but `{source.name}` declares it", locate(keys["t"]), "Rename that name.")
    timed = Scope.of(source, parameters=(*source.parameters, "t"), bare_states=True, constants=constants)
    return change, to_node(table[keys["t"]], timed, locate(keys["t"]))
