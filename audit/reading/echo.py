"""What was read, written back as the tables of an audit file, with every product and bracket explicit."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from fractions import Fraction

from dynaudit.symbolic.model import Model, Point
from dynaudit.symbolic.notation.printer import number_text, to_text

DOMAIN_KEYS = {"positive": "parameters", "nonnegative": "nonnegative", "real": "real"}


def toml_string(text: str) -> str:
    """Control characters are numbered, since `\\n` before a letter could be taken for eaten LaTeX."""
    escaped = text.encode(errors="replace").decode().replace("\\", "\\\\").replace('"', '\\"')
    return '"' + re.sub(r"[\x00-\x1f\x7f]", lambda match: f"\\u{ord(match[0]):04x}", escaped) + '"'


def toml_key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else toml_string(name)


def toml_number(value: Fraction) -> str:
    text = number_text(value)
    return f'"{text}"' if "/" in text else text


def inline_table(entries: Mapping[str, str]) -> str:
    return f"{{ {', '.join(f'{toml_key(key)} = {value}' for key, value in entries.items())} }}"


def _block(key: str, lines: Iterable[str]) -> list[str]:
    escaped = [line.replace("\\", "\\\\") for line in lines]
    return [f'{key} = """', *escaped, '"""'] if escaped else []


def model_text(model: Model) -> str:
    heading = f"models.{toml_key(model.name)}"
    lines = [f"[{heading}]"]
    lines += _block("equations", (f"{state}' = {to_text(side)}" for state, side in model.equations.items()))
    for domain, key in DOMAIN_KEYS.items():
        if names := [name for name in model.parameters if model.parameters[name] == domain]:
            lines.append(f"{key} = {toml_string(' '.join(names))}")
    definitions = []
    for name, definition in model.definitions.items():
        arguments = f"({', '.join(definition.arguments)})" if definition.arguments else ""
        definitions.append(f"{name}{arguments} = {to_text(definition.body)}")
    lines += _block("define", definitions)
    if model.functions:
        lines.append(f"functions = {toml_string(' '.join(model.functions))}")
    if model.assume:
        lines.append(f"assume = {toml_string(to_text(model.assume))}")
    if model.equilibria:
        lines += ["", f"[{heading}.equilibria]"]
    for name, equilibrium in model.equilibria.items():
        if isinstance(equilibrium, Point):
            value = inline_table({state: toml_string(to_text(node)) for state, node in equilibrium.coordinates.items()})
        else:
            value = toml_string(to_text(equilibrium.region))
        lines.append(f"{toml_key(name)} = {value}")
    return "\n".join(lines) + "\n"


def values_text(name: str, values: Mapping[str, Fraction]) -> str:
    lines = (f"{toml_key(key)} = {toml_number(value)}\n" for key, value in values.items())
    return f"[values.{toml_key(name)}]\n{''.join(lines)}"
