"""Parameter values: the named sets, and what one claim takes from them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from dynaudit.audit.reading.positions import Locator
from dynaudit.symbolic.errors import InputError, Location
from dynaudit.symbolic.model import Domain
from dynaudit.symbolic.notation import require_name
from dynaudit.symbolic.notation.names import name_index
from dynaudit.symbolic.notation.printer import number_text
from dynaudit.symbolic.notation.source import quoted

Domains = Mapping[str, Domain]


class Placed(NamedTuple):
    value: Fraction
    location: Location


def by_name(keys: Iterable[str], names: Iterable[str], what: str, locate: Locator) -> dict[str, str]:
    """For each name that a table gives, the key that spells it."""
    known = tuple(names)
    index = name_index(known)
    found: dict[str, str] = {}
    for key in keys:
        name = index.find(key) or require_name(key, known, what, locate.key(key))
        if name in found:
            cause = f"{quoted(found[name])} and {quoted(key)} are the same {what}"
            raise InputError(cause, locate.key(key), "Keep one of them.")
        found[name] = key
    return found


def fits(value: Fraction, domain: Domain) -> bool:
    return domain == "real" or value > 0 or (value == 0 and domain == "nonnegative")


def check_domain(name: str, placed: Placed, domain: Domain) -> None:
    if not fits(placed.value, domain):
        wider = "nonnegative" if placed.value == 0 else "real"
        raise InputError(
            f"the value {number_text(placed.value)} of `{name}` is outside its domain: it is declared {domain}",
            placed.location,
            f"Correct the value, or list `{name}` under `{wider}`.",
        )


def read_set(
    table: Mapping[str, Fraction], owners: Sequence[Domains], states: Iterable[str], locate: Locator
) -> dict[str, Placed]:
    """`owners` are the parameters of each model in the file. One of them must have each name and allow its value."""
    indexes = [(domains, name_index(tuple(domains))) for domains in owners]
    found: dict[str, Placed] = {}
    for key, value in table.items():
        uses = [(name, domains[name]) for domains, index in indexes if (name := index.find(key))]
        if not uses:
            refuse_state(key, states, locate)
            require_name(
                key, dict.fromkeys(name for domains in owners for name in domains), "parameter", locate.key(key)
            )
        name, domain = next((use for use in uses if use[0] == key), uses[0])
        if name in found:
            raise InputError(f"{quoted(key)} is given twice, under two spellings", locate.key(key), "Keep one of them.")
        found[name] = Placed(value, locate(key))
        if not any(fits(value, other) for _, other in uses):
            check_domain(name, found[name], domain)
    return found


def refuse_state(key: str, states: Iterable[str], locate: Locator) -> None:
    if name_index(tuple(states)).find(key):
        advice = "A starting state goes in a claim's `initial`, and a point in the model's `equilibria`."
        raise InputError(f"{quoted(key)} is a state, not a parameter", locate.key(key), advice)


def merge(
    sources: str | Mapping[str, Fraction] | Sequence[str | Mapping[str, Fraction]],
    sets: Mapping[str, Mapping[str, Placed]],
    domains: Domains,
    states: Iterable[str],
    locate: Locator,
) -> dict[str, Placed]:
    """A claim's `values`. Of a named set, it takes the names that its model has."""
    if isinstance(sources, str | Mapping):
        parts = [(sources, locate)]
    else:
        parts = [(source, locate.under(position)) for position, source in enumerate(sources)]
    index = name_index(tuple(domains))
    merged: dict[str, Placed] = {}
    for source, place in parts:
        if isinstance(source, str):
            values = sets[require_name(source, sets, "set of values", place())]
            merged |= {name: placed for key, placed in values.items() if (name := index.find(key))}
            merged |= {key: placed for key, placed in values.items() if key in domains}
            continue
        for key in source:
            if not index.find(key):
                refuse_state(key, states, place)
        for name, key in by_name(source, domains, "parameter", place).items():
            merged[name] = Placed(source[key], place(key))
    return merged
