"""What every importer gathers, and how that becomes a model."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction

from dynaudit.symbolic import limits
from dynaudit.symbolic.errors import InputError, Location
from dynaudit.symbolic.lowering import Definition, Lowering
from dynaudit.symbolic.model import Domain, Model
from dynaudit.symbolic.notation.growth import Gauge, check_growth
from dynaudit.symbolic.notation.names import KEYWORDS
from dynaudit.symbolic.notation.scope import Scope, names_used
from dynaudit.symbolic.notation.systems import check_model
from dynaudit.symbolic.notation.trees import integer
from dynaudit.symbolic.syntax import BUILT_IN_FUNCTIONS, Binary, Call, Name, Node

_DIGITS = 30


class Refused(InputError):
    """Valid in its own format, but no smooth autonomous differential equation."""

    def __init__(self, what: str, location: Location | None = None, suggestion: str = "") -> None:
        advice = "Only smooth, autonomous ordinary differential equations can be audited. Edit a copy of the file."
        super().__init__(what, location, suggestion or advice)


def extremum(name: str, first: Node, second: Node) -> Node:
    """`max` or `min`, through the absolute value."""
    distance = Call("abs", (Binary("-", first, second),))
    return Binary("/", Binary("+" if name == "max" else "-", Binary("+", first, second), distance), integer(2))


@dataclass
class Draft:
    file: str
    equations: dict[str, Node] = field(default_factory=dict)
    definitions: dict[str, Definition] = field(default_factory=dict)
    constants: dict[str, None] = field(default_factory=dict)
    starts: dict[str, Node] = field(default_factory=dict)
    """The value of each state and constant at time 0, where the file gives one."""
    places: dict[str, Location] = field(default_factory=dict)
    refused: dict[str, Refused] = field(default_factory=dict)

    def define(self, name: str, arguments: tuple[str, ...], body: Callable[[], Node]) -> None:
        """A refusal is put off, since a quantity that is only for output does not change the dynamics."""
        try:
            self.definitions[name] = Definition(arguments, body())
        except Refused as refusal:
            self.refused[name] = refusal

    def start(self, name: str, value: Callable[[], Node | None]) -> None:
        try:
            if (node := value()) is not None:
                self.starts[name] = node
        except Refused as refusal:
            self._refuse(name, refusal)

    def _refuse(self, name: str, refusal: Refused) -> None:
        """A state only loses its starting value, which a claim can give."""
        for table in (self.definitions, self.constants, self.starts):
            table.pop(name, None)
        if name not in self.equations:
            self.refused[name] = refusal

    def finish(self, name: str) -> tuple[Model, dict[str, Fraction]]:
        whole = Location(self.file)
        if not self.equations:
            raise InputError("the file has no differential equations", whole, "It needs a reaction or a rate equation.")
        if len(self.equations) > limits.STATES:
            raise InputError(f"the model has more than the limit of {limits.STATES} states", whole)
        if len(self.constants) + len(self.definitions) > limits.NAMES:
            raise InputError(f"the model has more than the limit of {limits.NAMES:,} names", whole)
        for word in sorted({*self.equations, *self.constants, *self.definitions} & {*KEYWORDS}):
            raise InputError(f"the name `{word}` is reserved here", self.places.get(word, whole), "Rename it.")
        for word in sorted(self.definitions.keys() & {*BUILT_IN_FUNCTIONS}):
            raise InputError(f"`{word}` is a built-in function here", self.places.get(word, whole), "Rename it.")
        self._spread_refusals()
        at_start = self._at_start()
        check_model(Model(name, {}, definitions=at_start), self.places, whole)
        values = self._constant_values(at_start)
        initial = {state: value for state in self.equations if (value := self._value(state, at_start)) is not None}
        domains = {key: _domain(values.get(key)) for key in self.constants if key not in self.definitions}
        model = Model(name, self.equations, domains, self.definitions, initial=initial)
        check_model(model, self.places, whole)
        for state, side in self.equations.items():
            check_growth([side], self.definitions, self.places.get(state, whole), values)
        return model, values

    def _at_start(self) -> dict[str, Definition]:
        return {**self.definitions, **{key: Definition((), node) for key, node in self.starts.items()}}

    def _spread_refusals(self) -> None:
        """Leaves out the definitions that rest on a refused one, unless the dynamics need them."""
        users: dict[str, list[str]] = {}
        for key, definition in self._at_start().items():
            for used in sorted(names_used(definition.body, definition.arguments)):
                users.setdefault(used, []).append(key)
        pending = list(self.refused)
        while pending:
            cause = pending.pop()
            for user in (user for user in users.get(cause, ()) if user not in self.refused):
                self._refuse(user, self.refused[cause])
                pending += [user] if user in self.refused else []
        for node in self.equations.values():
            for used in sorted(names_used(node) & self.refused.keys()):
                raise self.refused[used]

    def _constant_values(self, at_start: dict[str, Definition]) -> dict[str, Fraction]:
        """A constant given by a formula in other constants stays that formula, so that it follows them."""
        scope = Scope(tuple(self.equations), definitions=at_start)
        values = {}
        for key in (key for key in self.constants if key in self.starts):
            formula = self.starts[key]
            if (value := Gauge({}, {}).value(formula, self.places.get(key))) is not None:
                values[key] = value
            elif not scope.varies(key):
                self.definitions[key] = Definition((), formula)
            elif (value := self._value(key, at_start)) is not None:
                values[key] = value
            else:
                raise InputError(f"the value of `{key}` needs a starting value that is missing", self.places.get(key))
        return values

    def _value(self, name: str, at_start: dict[str, Definition]) -> Fraction | None:
        exact = Gauge(at_start, {}).value(Name(name), self.places.get(name))
        if exact is not None or name not in at_start:
            return exact
        rounded = Lowering(at_start).expression(Name(name)).evalf(_DIGITS)
        return Fraction(str(rounded)) if rounded.is_Float and 1e-300 < abs(rounded) < 1e300 else None


def _domain(value: Fraction | None) -> Domain:
    return "positive" if value is None or value > 0 else "nonnegative" if value == 0 else "real"
