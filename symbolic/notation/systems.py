"""A model from its equations, definitions and declared names."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

from dynaudit.symbolic import limits
from dynaudit.symbolic.errors import InputError, Location
from dynaudit.symbolic.lowering import Definition
from dynaudit.symbolic.model import Domain, Model
from dynaudit.symbolic.notation.equations import Line
from dynaudit.symbolic.notation.growth import Gauge
from dynaudit.symbolic.notation.names import declare, find_name
from dynaudit.symbolic.notation.parser import parse_tokens
from dynaudit.symbolic.notation.scope import Scope, names_used
from dynaudit.symbolic.notation.source import Token, quoted
from dynaudit.symbolic.notation.trees import integer
from dynaudit.symbolic.syntax import BUILT_IN_FUNCTIONS, Kind, Name


def build_model(
    name: str,
    equations: Sequence[Line],
    parameters: Sequence[tuple[Token, Domain]] = (),
    definitions: Sequence[Line] = (),
    functions: Sequence[Token] = (),
    base: Model | None = None,
) -> Model:
    """With `base`, an imported or derived model, the rest is added to it."""
    base = base or Model(name, {})
    if len(equations) > limits.STATES:
        raise equations[limits.STATES].name.error(f"a model has more than the limit of {limits.STATES} states")
    groups = [[line.name for line in equations], [token for token, _ in parameters]]
    groups += [[line.name for line in definitions], list(functions)]
    declared = iter(_declare_beside([token for group in groups for token in group], base))
    states, constants, defined, unspecified = ([next(declared) for _ in group] for group in groups)
    for token, new in zip(groups[2] + groups[3], defined + unspecified, strict=True):
        if new in BUILT_IN_FUNCTIONS:
            raise token.error(f"{token.quote} is a built-in function", "Choose another name.")

    time = _time(equations, states + constants + defined)
    varying = {*base.states, *states, *defined}
    stubs = {
        new: Definition(_arguments(line, time, varying), integer(0))
        for new, line in zip(defined, definitions, strict=True)
    }
    domains = {**base.parameters, **{new: domain for new, (_, domain) in zip(constants, parameters, strict=True)}}
    scope = Scope(
        (*base.states, *states),
        tuple(domains),
        {**base.definitions, **stubs},
        (*base.functions, *unspecified),
        bare_states=True,
        time=time,
    )
    bodies = dict(base.definitions)
    for (new, stub), line in zip(stubs.items(), definitions, strict=True):
        inner = replace(scope, arguments=stub.arguments) if stub.arguments else scope
        bodies[new] = Definition(stub.arguments, parse_tokens(line.right, inner, Kind.NUMBER))
    sides = {state: parse_tokens(line.right, scope, Kind.NUMBER) for state, line in zip(states, equations, strict=True)}
    model = replace(
        base, equations={**base.equations, **sides}, parameters=domains, definitions=bodies, functions=scope.functions
    )
    lines = zip(states + defined, [*equations, *definitions], strict=True)
    check_model(model, {new: line.location for new, line in lines})
    return model


def _declare_beside(tokens: list[Token], base: Model) -> list[str]:
    names = declare(tokens)
    taken = {*base.states, *base.parameters, *base.definitions, *base.functions}
    for token, name in zip(tokens, names, strict=True):
        if name in taken:
            raise token.error(f"the model already has the name {token.quote}", "Choose another name.")
    return names


def _time(equations: Sequence[Line], names: list[str]) -> str:
    timed = [line for line in equations if line.time]
    for line in timed:
        if line.time != timed[0].time:
            raise line.name.error(
                f"the equations have two time variables, `{timed[0].time}` and `{line.time}`", "Use one throughout."
            )
        if line.time in names:
            raise line.name.error(
                f"`{line.time}` is the time variable and also a declared name",
                "Explicit time is not supported. If the name means something else, rename it or write `x' = ...`.",
            )
    return next((line.time for line in timed if line.time), "t")


def _arguments(line: Line, time: str, varying: set[str]) -> tuple[str, ...]:
    """None for `N(t) = S(t) + I(t)`, which only says that N varies."""
    arguments = tuple(declare(line.arguments))
    if arguments != (time,):
        return arguments
    right = line.right
    for at, token in enumerate(right):
        if token.kind == "WORD" and token.value.plain == time:
            bracketed = 2 <= at < len(right) - 1 and (right[at - 1].kind, right[at + 1].kind) == ("OPEN", "CLOSE")
            if not (bracketed and right[at - 2].kind == "WORD" and find_name(right[at - 2].value.plain, varying)):
                return arguments
    return ()


def check_model(model: Model, places: Mapping[str, Location | None], default: Location | None = None) -> None:
    """Refuses circular definitions and formulas past the limits. `places` has each state's and definition's line."""
    uses = {
        name: sorted(names_used(definition.body, definition.arguments) & model.definitions.keys())
        for name, definition in model.definitions.items()
    }
    try:
        order = list(TopologicalSorter(uses).static_order())
    except CycleError as error:
        circle = error.args[1][::-1]
        raise InputError(
            f"circular definition: {quoted(' -> '.join(circle))}",
            places.get(circle[0], default),
            "Write one of these without the others.",
        ) from None
    gauge = Gauge(model.definitions, {})
    for name in order:
        if not model.definitions[name].arguments:
            gauge.value(Name(name), places.get(name, default))
    for name in order:
        if model.definitions[name].arguments:
            gauge.value(model.definitions[name].body, places.get(name, default))
    for state, side in model.equations.items():
        gauge.value(side, places.get(state, default))
