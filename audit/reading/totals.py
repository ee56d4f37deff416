"""Reads a model's `totals`, which reduce it to one class of its conservation laws."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction

from dynaudit.audit.reading.positions import Locator
from dynaudit.symbolic.errors import InputError
from dynaudit.symbolic.model import Model
from dynaudit.symbolic.notation import Scope, parse_expression, parse_names
from dynaudit.symbolic.notation.growth import Gauge
from dynaudit.symbolic.notation.source import quoted


def read_totals(
    model: Model, values: dict[str, Fraction] | None, table: Mapping[str, str], locate: Locator
) -> tuple[Model, dict[str, Fraction] | None]:
    """The reduced model. An imported model's `values` gain each total, from its starting state."""
    from dynaudit.symbolic.conservation import reduce_to_class, total_domain

    whole = model
    scope = Scope.of(model, bare_states=True)
    start = Gauge(model.definitions, {**(values or {}), **model.initial})
    for key, text in table.items():
        names = parse_names(key, locate.key(key))
        if len(names) != 1:
            raise InputError(f"{quoted(key)} is not one name", locate.key(key))
        name = scope.index.find(key) or names[0]
        quantity = parse_expression(text, scope, locate(key))
        if values is not None and name not in values and (value := start.value(quantity)) is not None:
            values = {**values, name: value}
        try:
            model = reduce_to_class(model, name, quantity, total_domain(whole, quantity, (values or {}).get(name)))
        except InputError as error:
            raise InputError(error.cause, locate(key), error.suggestion) from None
    return model, values
