"""The base of every table in an audit file, and its validation errors in plain words."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any, Literal, TypeVar, get_args, get_origin

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from dynaudit.audit.reading.positions import Key, Locator
from dynaudit.symbolic.errors import InputError
from dynaudit.symbolic.notation.names import nearest
from dynaudit.symbolic.notation.source import quoted

_TYPES = {
    "string_type": "text in quotes",
    "int_type": "a whole number",
    "bool_type": "true or false",
    "list_type": "a list",
    "dict_type": "a table",
    "model_type": "a table",
}


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _spell_choices(cls, data: Any) -> Any:
        """`von Neumann` is the choice `von-neumann`."""
        if not isinstance(data, dict):
            return data
        return {
            key: _choices(cls).get((key, _folded(value)), value) if isinstance(value, str) else value
            for key, value in data.items()
        }


AnyTable = TypeVar("AnyTable", bound=Table)


def _folded(text: str) -> str:
    return re.sub(r"[\s_\-‐-―−]", "", text).lower()


def _parts(annotation: Any) -> Iterator[Any]:
    yield annotation
    if get_origin(annotation) is not Literal:
        for argument in get_args(annotation):
            yield from _parts(argument)


@cache
def _keys(table: type[BaseModel]) -> dict[str, Any]:
    """Each key as the file spells it, with its annotation."""
    return {
        key: field.annotation
        for name, field in table.model_fields.items()
        for key in getattr(field.validation_alias, "choices", [field.alias or name])
    }


@cache
def _choices(table: type[BaseModel]) -> dict[tuple[str, str], str]:
    return {
        (key, _folded(choice)): choice
        for key, annotation in _keys(table).items()
        for part in _parts(annotation)
        if get_origin(part) is Literal
        for choice in get_args(part)
        if isinstance(choice, str)
    }


def validate(table: type[AnyTable], data: dict[str, Any], locate: Locator) -> AnyTable:
    try:
        return table.model_validate(data)
    except ValidationError as invalid:
        errors = [(_path(error, data), error) for error in invalid.errors(include_url=False)]
    # A misspelt key also makes the right one missing. Of a union's errors, the deepest is about what was meant.
    lead, _ = next((item for item in errors if item[1]["type"] == "extra_forbidden"), errors[0])
    related = [item for item in errors if item[0][: len(lead)] == lead]
    path, error = max(related, key=lambda item: (len(item[0]), item[1]["type"] not in _TYPES))
    needed = [_TYPES[other["type"]] for place, other in related if place == path and other["type"] in _TYPES]
    cause, suggestion = _explain(table, path, error, list(dict.fromkeys(needed)))
    raise InputError(cause, locate.key(*path), suggestion)


def _path(error: Mapping[str, Any], data: Any) -> tuple[Key, ...]:
    """The error's keys, without the labels of a union's branches."""
    path = []
    for key in error["loc"]:
        if (isinstance(data, dict) and key in data) or (isinstance(data, list) and isinstance(key, int)):
            path.append(key)
            data = data[key]
    return tuple(path)


def _explain(root: type[Table], path: tuple[Key, ...], error: Mapping[str, Any], needed: list[str]) -> tuple[str, str]:
    name = quoted(next((key for key in reversed(path) if isinstance(key, str)), ""))
    if error["type"] == "extra_forbidden":
        return f"unknown key {name} {_within(path[:-1])}", _key_advice(root, path)
    if error["type"] == "missing":
        key = error["loc"][-1]
        advice = "Begin the file with `format = 1`." if key == "format" else f"Add a line `{key} = ...`."
        return f"the key `{key}` is missing {_within(path)}", advice
    if error["type"] == "value_error":
        reason = error["ctx"]["error"].args[0]
        if isinstance(reason, InputError):
            return f"the value of {name}: {reason.cause}", reason.suggestion
        return f"the value of {name}: {reason}", ""
    if error["type"] in _TYPES:
        advice = "Begin each claim with `[[claims]]`, in double brackets." if path == ("claims",) else ""
        if path[:1] in (("models",), ("values",), ("lattices",)) and len(path) == 2:
            advice = f"Give the table a name, as in `[{path[0]}.NAME]`."
        subject = f"each entry of {name}" if isinstance(path[-1], int) else name
        return f"{subject} must be {' or '.join(needed)}", advice
    message = error["msg"].replace("Input should", "must").replace("List should", "must")
    return f"{name} {message}" if message.startswith("must") else f"{name}: {message}", ""


def _within(path: tuple[Key, ...]) -> str:
    if not path:
        return "at the top of the file"
    if len(path) == 2 and isinstance(path[1], int):
        return f"in [[{path[0]}]] number {path[1] + 1}"
    return f"in [{quoted('.'.join(map(str, path)))[1:-1]}]"


def _inner_table(annotation: Any) -> type[BaseModel] | None:
    return next((part for part in _parts(annotation) if isinstance(part, type) and issubclass(part, BaseModel)), None)


def _key_advice(root: type[Table], path: tuple[Key, ...]) -> str:
    table: type[BaseModel] = root
    for key in path[:-1]:
        table = _inner_table(_keys(table).get(str(key))) or table
    unknown = str(path[-1])
    homes = {"the top of the file": root} | {f"[{key}]": _inner_table(kind) for key, kind in _keys(root).items()}
    if close := nearest(unknown, _keys(table)):
        return f"Did you mean `{close}`?"
    for home, other in homes.items():
        if other and unknown in _keys(other):
            return f"That key belongs to {home}. A key goes under the last heading above it."
    return f"The keys here are: {', '.join(_keys(table))}."
