"""`dynaudit show`"""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from dynaudit.terminal import printable

if TYPE_CHECKING:
    from dynaudit.audit.document import Audit, Claim
    from dynaudit.symbolic.model import Model


def command(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Audit, SBML, Antimony or XPPAUT files.")],
    model: Annotated[str | None, typer.Option(metavar="NAME", help="Show only this model or lattice.")] = None,
) -> None:
    """Print models and claims as they were read, to compare with the paper."""
    from dynaudit.audit.reading import read_models

    for audit in [read_models(file) for file in files]:
        typer.echo(printable("\n".join(_sections(audit, model))), nl=False)


def _sections(audit: Audit, only: str | None) -> Iterator[str]:
    """Together they are an audit file, with the lattices and claims as comments."""
    from dynaudit.audit.reading.echo import model_text, toml_string, values_text
    from dynaudit.symbolic.errors import Location
    from dynaudit.symbolic.notation import find_name, require_name

    names = [*audit.models, *audit.lattices]
    names = names if only is None else [require_name(only, names, "model", Location(audit.file))]
    models = [audit.models[name] for name in names if name in audit.models]
    yield f"format = 1\ntitle = {toml_string(audit.title)}\n"
    for model in models:
        yield model_text(model) + _comment(_remarks(model))
    for name in (name for name in names if name in audit.lattices):
        yield _comment(_lattice(audit, name))
    parameters = [parameter for model in models for parameter in model.parameters]
    for name, values in audit.value_sets.items():
        if used := {key: value for key, value in values.items() if find_name(key, parameters)}:
            yield values_text(name, used)
    if claims := [line for claim in audit.claims if only is None or claim.model in names for line in _claim(claim)]:
        yield _comment(iter(claims))


def _comment(lines: Iterator[str]) -> str:
    return "".join(f"# {line}\n" for text in lines for line in text.splitlines())


def _remarks(model: Model) -> Iterator[str]:
    from dynaudit.audit.reading.echo import inline_table, toml_number
    from dynaudit.symbolic.conservation import conservation_laws, totals_line

    if model.initial:
        yield f"Starts from: {inline_table({state: toml_number(value) for state, value in model.initial.items()})}"
    laws = conservation_laws(model)
    yield from (f"Conserved: {law.text}" for law in laws)
    if laws and len(model.states) > 1:
        yield f"For stability within one class, add to the model: {totals_line(model, laws)}"


def _lattice(audit: Audit, name: str) -> Iterator[str]:
    from dynaudit.lattice.rules import RuleLattice
    from dynaudit.symbolic.notation import to_text

    lattice = audit.lattices[name]
    yield f"Lattice {name}: states {' '.join(lattice.states)}; parameters {' '.join(lattice.parameters) or 'none'}"
    if isinstance(lattice, RuleLattice):
        yield f"  dimension {lattice.dimension}, {lattice.neighbourhood}"
        for label, rules in (("", lattice.rules), ("quota ", lattice.quotas)):
            for rule in rules:
                zone = f" in {rule.zone}" if rule.zone else ""
                yield f"  {label}{' + '.join(rule.before)} -> {' + '.join(rule.after)}{zone} : {to_text(rule.rate)}"


def _claim(claim: Claim) -> Iterator[str]:
    from dynaudit.symbolic.notation import to_text

    yield f"Claim {claim.id}: {to_text(claim.statement)}"
    if claim.given:
        yield f"  given {to_text(claim.given)}"
    change = {**claim.change, **({"t": claim.time_change} if claim.time_change else {})}
    if changed := [f"{name} = {text}" for name, node in change.items() if (text := to_text(node)) != name]:
        yield f"  with {', '.join(changed)}"
