"""The names in reach of a formula."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from dynaudit.symbolic.notation.names import NameIndex, name_index
from dynaudit.symbolic.syntax import Call, Name, Node, Signature

if TYPE_CHECKING:
    from dynaudit.symbolic.lowering import Definition
    from dynaudit.symbolic.model import Model


@dataclass(frozen=True)
class Scope:
    states: tuple[str, ...] = ()
    parameters: tuple[str, ...] = ()
    definitions: Mapping[str, Definition] = field(default_factory=dict)
    functions: tuple[str, ...] = ()
    equilibria: tuple[str, ...] = ()
    models: tuple[str, ...] = ()
    terms: Mapping[str, Signature] = field(default_factory=dict)
    constants: Mapping[str, Node] = field(default_factory=dict)
    """Names that are replaced by their nodes as they are read."""
    bare_states: bool = False
    """Whether states may stand without an equilibrium, outside the arguments of terms that allow it."""
    arguments: tuple[str, ...] = ()
    """Those of the definition being read. They hide every other name."""
    time: str = "t"

    @classmethod
    def of(cls, model: Model, **changes: Any) -> Scope:
        scope = cls(model.states, tuple(model.parameters), model.definitions, model.functions, tuple(model.equilibria))
        return replace(scope, **changes)

    @cached_property
    def index(self) -> NameIndex:
        return name_index(
            (*self.arguments, *self.states, *self.parameters, *self.definitions, *self.functions, *self.constants)
        )

    def arity(self, name: str) -> int:
        """How many arguments a declared name takes."""
        if name in self.arguments:
            return 0
        return len(self.definitions[name].arguments) if name in self.definitions else int(name in self.functions)

    def varies(self, name: str) -> bool:
        """Whether a name is a state, or a definition that depends on one."""
        if name in self.arguments:
            return False
        pending, seen = [name], {name}
        while pending:
            current = pending.pop()
            if current in self.states:
                return True
            if current in self.definitions:
                fresh = names_used(self.definitions[current].body, self.definitions[current].arguments) - seen
                seen |= fresh
                pending += fresh
        return False


def names_used(node: Node, arguments: tuple[str, ...] = ()) -> set[str]:
    """The symbols and functions that a node names, apart from `arguments`."""
    found, pending = set(), [node]
    while pending:
        current = pending.pop()
        if isinstance(current, Name) and current.name not in arguments:
            found.add(current.name)
        elif isinstance(current, Call):
            found.add(current.function)
        pending += current.children()
    return found
