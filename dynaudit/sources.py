"""One model, from a file or from typed equations."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from dynaudit.audit.analysis.sites import Subject
from dynaudit.audit.document import Audit
from dynaudit.audit.reading import model_from_equations, read_models
from dynaudit.symbolic.errors import InputError, Location
from dynaudit.symbolic.model import DOMAIN_SIGNS, Model
from dynaudit.symbolic.notation import require_name

Source = str | os.PathLike[str] | Sequence[str]
"""The path of an audit, SBML, Antimony or XPPAUT file; or equations, in one text or one each."""

Value = int | float | Fraction | Decimal | str
Values = str | Mapping[str, Value]
"""The name of a set in the file, a text such as "a=1/2, b=3", or a mapping."""

_NUMBER = re.compile(r"[-+]?(\d{1,400}/\d{1,400}|(\d{1,400}\.?\d{0,400}|\.\d{1,400})([eE][-+]?\d{1,3})?)")


def read_source(source: Source, parameters: str | None = None) -> Audit:
    texts = [os.fspath(source)] if isinstance(source, str | os.PathLike) else list(source)
    if len(texts) == 1 and (isinstance(source, os.PathLike) or "=" not in texts[0] or os.path.exists(texts[0])):
        return read_models(texts[0])
    audit = model_from_equations(texts, parameters)
    (model,) = audit.models.values()
    return replace(audit, title=f"A model in {', '.join(model.states)}")


def choose(
    audit: Audit,
    name: str | None = None,
    values: Values | Sequence[Values] | None = None,
    free: str | Iterable[str] = (),
    signed: bool = False,
) -> Subject:
    """An imported model starts from its own values; `values` go over them, and `free` names those to drop."""
    place = Location(audit.file)
    if not audit.models:
        raise InputError("there is no system of differential equations here", place, "Add a [models.NAME] table.")
    if name is None and len(audit.models) > 1:
        raise InputError("the file has several models", place, f"Choose one with --model: {', '.join(audit.models)}.")
    model = audit.models[require_name(name, list(audit.models), "model", place) if name else next(iter(audit.models))]
    merged = _of_set(audit, model, model.name) if audit.imported and model.name in audit.value_sets else {}
    for each in [] if values is None else [values] if isinstance(values, str | Mapping) else values:
        if isinstance(each, str) and "=" not in each:
            merged |= _of_set(audit, model, require_name(each, list(audit.value_sets), "set of values", place))
        else:
            pairs = [pair.partition("=")[::2] for pair in each.split(",")] if isinstance(each, str) else each.items()
            merged |= dict(_exact(model, key.strip(), value) for key, value in pairs)
    for key in " ".join([free] if isinstance(free, str) else free).replace(",", " ").split():
        merged.pop(require_name(key, list(model.parameters), "parameter", None), None)
    return Subject(model, merged, signed)


def _of_set(audit: Audit, model: Model, name: str) -> dict[str, Fraction]:
    return dict(_exact(model, key, value) for key, value in audit.value_sets[name].items() if key in model.parameters)


def _exact(model: Model, spelling: str, value: Value) -> tuple[str, Fraction]:
    name, text = require_name(spelling, list(model.parameters), "parameter", None), str(value).strip()
    if not _NUMBER.fullmatch(text) or re.search(r"/0+$", text):
        raise InputError(f"the value of `{name}` is not a number: '{text}'", None, "Write it like 2, 0.25 or 1/16.")
    number = Fraction(text)
    if (number > 0) - (number < 0) not in DOMAIN_SIGNS[model.parameters[name]]:
        advice = "In an audit file, declare it under `nonnegative` or `real`."
        raise InputError(f"`{name}` must be {model.parameters[name]}, but its value is {text}", None, advice)
    return name, number
