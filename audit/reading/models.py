"""Reads `[models.NAME]`."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction

from dynaudit.audit.lattices.reading import Lattice, mean_field_model
from dynaudit.audit.reading.equilibria import read_equilibria
from dynaudit.audit.reading.positions import Locator
from dynaudit.audit.reading.shape import ModelTable
from dynaudit.audit.reading.totals import read_totals
from dynaudit.symbolic.errors import InputError, Location
from dynaudit.symbolic.model import Domain, Model
from dynaudit.symbolic.notation import Scope, find_name, parse_statement, require_name
from dynaudit.symbolic.notation.equations import split_definitions, split_equations
from dynaudit.symbolic.notation.names import name_tokens
from dynaudit.symbolic.notation.source import Token
from dynaudit.symbolic.notation.systems import build_model
from dynaudit.symbolic.syntax import Connective

Importer = Callable[[str, str, Location], tuple[Model, dict[str, Fraction]]]
"""From a model's name, its `import` and that key's place, to the model and its parameter values."""

_DOMAINS: dict[str, Domain] = {"parameters": "positive", "nonnegative": "nonnegative", "real": "real"}


def read_model(
    name: str, table: ModelTable, locate: Locator, lattices: Mapping[str, Lattice], importer: Importer
) -> tuple[Model, dict[str, Fraction] | None]:
    """The model, and for an imported one its file's parameter values."""
    _check_source(name, table, locate)
    base, values = None, None
    if table.imported is not None:
        base, values = importer(name, table.imported, locate("import"))
    elif table.mean_field_of is not None:
        lattice = lattices[require_name(table.mean_field_of, lattices, "lattice", locate("mean_field_of"))]
        base = mean_field_model(name, lattice, table.approximation, locate("mean_field_of"))
    parameters = [(token, domain) for key, domain in _DOMAINS.items() for token in _names(table, key, locate)]
    if base:
        base, parameters = _redeclared(base, parameters, table)
    equations = [line for text in _texts(table, "equations", locate) for line in split_equations(*text)]
    if not equations and not base:
        raise InputError(f"the model `{name}` has no equations", locate("equations"), "Write one a line: x' = ...")
    definitions = [line for text in _texts(table, "define", locate) for line in split_definitions(*text)]
    model = build_model(name, equations, parameters, definitions, _names(table, "functions", locate), base)
    if table.totals:
        model, values = read_totals(model, values, table.totals, locate.under("totals"))
    if table.assume.strip():
        assumed = parse_statement(table.assume, Scope.of(model), locate("assume"))
        model = replace(model, assume=Connective("and", model.assume, assumed) if model.assume else assumed)
    return replace(model, equilibria=read_equilibria(model, table.equilibria, locate.under("equilibria"))), values


def _check_source(name: str, table: ModelTable, locate: Locator) -> None:
    sources = {"equations": table.equations or None, "import": table.imported, "mean_field_of": table.mean_field_of}
    given = [key for key, value in sources.items() if value is not None]
    if len(given) > 1:
        raise InputError(
            f"the model `{name}` has both `{given[0]}` and `{given[1]}`", locate.key(given[1]), "Keep one."
        )
    if table.approximation and table.mean_field_of is None:
        raise InputError("`approximation` applies only beside `mean_field_of`", locate("approximation"), "Remove it.")


def _texts(table: ModelTable, key: str, locate: Locator) -> Iterator[tuple[str, Location]]:
    value: str | list[str] = getattr(table, key)
    if isinstance(value, str):
        yield value, locate(key)
    else:
        yield from ((text, locate(key, position)) for position, text in enumerate(value))


def _names(table: ModelTable, key: str, locate: Locator) -> list[Token]:
    return [token for text in _texts(table, key, locate) for token in name_tokens(*text)]


def _redeclared(
    base: Model, parameters: list[tuple[Token, Domain]], table: ModelTable
) -> tuple[Model, list[tuple[Token, Domain]]]:
    """Beside a model from elsewhere, the parameter lists only set domains, of its own parameters or of totals."""
    domains, new = dict(base.parameters), []
    for token, domain in parameters:
        if find_name(token.value.raw, table.totals) and not find_name(token.value.raw, domains):
            new.append((token, domain))
        else:
            domains[require_name(token.value.raw, domains, "parameter", token.source.place(token.start))] = domain
    return replace(base, parameters=domains), new
