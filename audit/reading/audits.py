"""Reads a whole audit file."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from os import PathLike
from pathlib import Path

from dynaudit.audit.document import Audit, Claim
from dynaudit.audit.lattices.reading import read_lattice
from dynaudit.audit.reading.claims import ClaimReader
from dynaudit.audit.reading.echo import toml_string
from dynaudit.audit.reading.files import check_size, decode, plain_lines, read_bytes
from dynaudit.audit.reading.imports import import_model, model_format
from dynaudit.audit.reading.models import read_model
from dynaudit.audit.reading.positions import Locator, find_positions
from dynaudit.audit.reading.shape import AuditTable
from dynaudit.audit.reading.tables import validate
from dynaudit.audit.reading.toml_text import load_toml
from dynaudit.audit.reading.values import Placed, read_set
from dynaudit.symbolic import limits
from dynaudit.symbolic.errors import InputError, Location
from dynaudit.symbolic.model import Model
from dynaudit.symbolic.notation.source import quoted

Fetch = Callable[[str, Location], tuple[str, str]]
"""From an `import` and its place, to that file's text and its name for messages."""

_READ_TWICE = re.compile("[ÎÏÂ][\u0080-\u00bf€‚ƒ„…†‡ˆ‰]|â[€‚ˆ‰‡‹]")


def read_audit(path: str | PathLike[str]) -> Audit:
    file = Path(path)
    return _read_file(file, read_bytes(file, limits.FILE_BYTES, Location(str(file))))


def read_audit_text(text: str, name: str, imported: Mapping[str, str] | None = None) -> Audit:
    """Touches no file: `imported` has the text of each `import`."""

    def fetch(target: str, location: Location) -> tuple[str, str]:
        if imported is None or target not in imported:
            raise InputError(f"the imported file {quoted(target)} was not supplied", location)
        return plain_lines(imported[target]), target

    check_size(len(text), limits.FILE_BYTES, Location(name))
    return _read(plain_lines(text), name, fetch)


def read_models(path: str | PathLike[str]) -> Audit:
    """An audit file, or an SBML, Antimony or XPPAUT file as an audit that imports it and claims nothing."""
    file = Path(path)
    data = read_bytes(file, limits.IMPORT_BYTES, Location(str(file)))
    text = decode(data, str(file), ascii_syntax=True)
    if model_format(text, file.name) is None:
        check_size(len(data), limits.FILE_BYTES, Location(str(file)))
        return _read_file(file, data)
    name = re.sub(r"[^A-Za-z0-9_]+", "_", file.stem).strip("_") or "model"
    wrapper = f"format = 1\ntitle = {toml_string(file.stem)}\n\n[models.{name}]\nimport = {toml_string(file.name)}\n"
    return _read(wrapper, str(file), lambda *_: (text, str(file)))


def _read_file(file: Path, data: bytes) -> Audit:
    def fetch(target: str, location: Location) -> tuple[str, str]:
        if "://" in target:
            advice = "Download the file, and give its path from the audit file."
            raise InputError(f"{quoted(target)} is an address, and nothing is fetched", location, advice)
        other = file.parent / target.replace("\\", "/")
        return decode(read_bytes(other, limits.IMPORT_BYTES, location), str(other), ascii_syntax=True), str(other)

    text = decode(data, str(file))
    if kind := model_format(text, file.name):
        advice = f"Start an audit of it with `dynaudit new`, or name it in one: import = {toml_string(file.name)}."
        raise InputError(f"this is a model in {kind}, not an audit file", Location(str(file)), advice)
    return replace(_read(text, str(file), fetch), sha256=hashlib.sha256(data).hexdigest())


def _read(text: str, file: str, fetch: Fetch) -> Audit:
    data = load_toml(text, file)
    locate = find_positions(text, file)
    if not data:
        raise InputError("the file is empty", Location(file, 1), "Start one with `dynaudit new`.")
    if type(data.get("format", 1)) is not int or data.get("format", 1) != 1:
        advice = "Write `format = 1`, without quotes. A file in a later format needs a newer dynaudit."
        raise InputError("this version reads only format 1", locate("format"), advice)
    _check_counts(data.get("claims"), locate)
    try:
        return _build(validate(AuditTable, data, locate), text, locate, fetch)
    except InputError as error:
        if error.location and error.location.file == file and (garbled := _READ_TWICE.search(text)):
            advice = (
                f"Text such as {quoted(garbled.group())} is UTF-8 that was saved again in another encoding: retype it."
            )
            raise InputError(error.cause, error.location, advice) from None
        raise


def _check_counts(claims: object, locate: Locator) -> None:
    total = 0
    for position, claim in enumerate(claims if isinstance(claims, list) else ()):
        rows, models = (
            len(claim[key]) if isinstance(claim, dict) and isinstance(claim.get(key), list) else 1
            for key in ("rows", "model")
        )
        total += rows * models
        if rows > limits.ROWS:
            cause = f"a claim has more than the limit of {limits.ROWS:,} rows"
            raise InputError(cause, locate("claims", position, "rows"), "Split it up.")
        if total > limits.CLAIMS:
            cause = f"the file has more than the limit of {limits.CLAIMS:,} claims, counting rows"
            raise InputError(cause, locate("claims", position), "Split it up.")


def _build(table: AuditTable, text: str, locate: Locator, fetch: Fetch) -> Audit:
    imported: dict[str, str] = {}

    def importer(name: str, target: str, location: Location) -> tuple[Model, dict[str, Fraction]]:
        imported[target], shown = fetch(target, location)
        return import_model(name, imported[target], shown)

    lattices = {name: read_lattice(name, item, locate.under("lattices", name)) for name, item in table.lattices.items()}
    models: dict[str, Model] = {}
    sets: dict[str, dict[str, Placed]] = {}
    for name, item in table.models.items():
        if name in lattices:
            raise InputError(f"{quoted(name)} names a model and a lattice", locate("models", name), "Rename one.")
        models[name], values = read_model(name, item, locate.under("models", name), lattices, importer)
        if values is not None:
            sets[name] = {key: Placed(value, locate("models", name, "import")) for key, value in values.items()}
    subjects = [*models.values(), *lattices.values()]
    owners = [subject.parameters for subject in subjects]
    states = tuple(state for subject in subjects for state in subject.states)
    for name, given in table.values.items():
        if name in sets:
            advice = f'Name this set otherwise, and lay it over the file\'s: values = ["{name}", "other"].'
            cause = f"the set {quoted(name)} already holds the imported model's values"
            raise InputError(cause, locate("values", name), advice)
        sets[name] = read_set(given, owners, states, locate.under("values", name))
    return Audit(
        title=table.title or Path(locate.file).stem,
        models=models,
        claims=_claims(table, ClaimReader(models, lattices, sets), locate),
        lattices=lattices,
        value_sets={name: {key: placed.value for key, placed in values.items()} for name, values in sets.items()},
        source=table.source,
        file=locate.file,
        sha256=hashlib.sha256(text.encode(errors="replace")).hexdigest(),
        text=text,
        imported=imported,
    )


def _claims(table: AuditTable, reader: ClaimReader, locate: Locator) -> tuple[Claim, ...]:
    claims: list[Claim] = []
    lines: dict[str, int | None] = {}
    for position, item in enumerate(table.claims):
        place = locate("claims", position, "id")
        read = list(reader.read(item, locate.under("claims", position)))
        identifiers = [claim.id for claim in read]
        for identifier in identifiers if identifiers == [str(item.id)] else [str(item.id), *identifiers]:
            if identifier in lines:
                cause = f"duplicate id {quoted(identifier)}: it is already used on line {lines[identifier]}"
                raise InputError(cause, place, "Give each claim an id of its own.")
            lines[identifier] = place.line
        claims += read
    return tuple(claims)
