"""Opens SBML safely: libSBML sees only XML that has no entities and names no other file."""

from __future__ import annotations

import re
from typing import Any
from xml.parsers import expat

import libsbml

from dynaudit.audit.reading.imports.draft import Refused
from dynaudit.symbolic import limits
from dynaudit.symbolic.errors import InputError, Location

_DECLARATION = re.compile(r"\A\s*(?:<\?xml\b[^>]*>)?")
_PACKAGE = re.compile(r"http://www\.sbml\.org/sbml/level3/version\d/(\w+)/version\d+ required")
_HARMLESS_PACKAGES = ("comp", "distrib", "l3v2extendedmath")  # flattened, or refused where a formula uses them
# Errors in notes, annotations, units and version labels, which leave the mathematics whole.
_HARMLESS_ERRORS = re.compile(
    r"annotation|<notes>|XHTML|metaid|sboTerm|RDF|\bunits?\b|listOf\w*.* empty", re.IGNORECASE
)


def open_document(text: str, file: str) -> Any:
    # The text is decoded already, so whatever encoding it declares no longer holds.
    text = _DECLARATION.sub(lambda old: '<?xml version="1.0" encoding="UTF-8"?>' + "\n" * old[0].count("\n"), text)
    _screen(text, file)
    document = libsbml.readSBMLFromString(text)
    for error in map(document.getError, range(document.getNumErrors())):
        concerns_drawing = error.getPackage() in ("layout", "render")
        if error.isFatal() or (
            error.isError() and not concerns_drawing and not _HARMLESS_ERRORS.search(error.getShortMessage())
        ):
            detail = error.getMessage().strip().splitlines()[-1].strip()[:300]
            raise InputError(
                f"invalid SBML: {error.getShortMessage()}", Location(file, error.getLine() or None), detail
            )
    if document.getModel() is None:
        raise InputError("the SBML file holds no model", Location(file))
    composed = document.getModel().getPlugin("comp")
    if composed is not None and composed.getNumSubmodels():
        _flatten(document, file)
    return document


def _screen(text: str, file: str) -> None:
    parser = expat.ParserCreate(namespace_separator=" ")
    depth = species = 0

    def here() -> Location:
        return Location(file, parser.CurrentLineNumber)

    def doctype(*_: object) -> None:
        raise InputError(
            "the XML has a DOCTYPE, and entities are never expanded", here(), "Remove it: SBML needs none."
        )

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal depth, species
        depth += 1
        tag = name.rpartition(" ")[2]
        species += tag in ("species", "parameter", "reaction")
        if depth == 1 and tag != "sbml":
            raise InputError(f"the XML is not SBML: it begins with <{tag}>", here(), "Export the model as SBML.")
        if depth > limits.DEPTH + 10:
            raise InputError(f"the XML is nested deeper than the limit of {limits.DEPTH}", here())
        if species > limits.NAMES:
            raise InputError(f"the model has more than the limit of {limits.NAMES:,} names", here())
        if tag == "externalModelDefinition":
            advice = "Flatten the model into one file."
            raise InputError("the model refers to an external file or address, which is never read", here(), advice)
        for key, value in attributes.items() if depth == 1 else ():
            if (package := _PACKAGE.fullmatch(key)) and value in ("true", "1") and package[1] not in _HARMLESS_PACKAGES:
                raise Refused(f"the model needs the SBML package `{package[1]}`, which is not supported", here())

    def end(_: str) -> None:
        nonlocal depth
        depth -= 1

    parser.StartDoctypeDeclHandler, parser.StartElementHandler, parser.EndElementHandler = doctype, start, end
    try:
        parser.Parse(text.encode(errors="replace"), True)
    except expat.ExpatError as error:
        raise InputError(f"broken XML: {expat.ErrorString(error.code)}", Location(file, error.lineno)) from None


def _flatten(document: Any, file: str) -> None:
    uses = {
        model.getId(): [part.getModelRef() for part in model.getPlugin("comp").getListOfSubmodels()]
        for model in (*document.getPlugin("comp").getListOfModelDefinitions(), document.getModel())
    }
    pending = [document.getModel().getId()]
    for _ in range(limits.STATES):
        pending += uses.get(pending.pop(), []) if pending else []
    if pending:
        raise InputError(f"the model has more than the limit of {limits.STATES} submodels", Location(file))
    options = libsbml.ConversionProperties()
    options.addOption("flatten comp", True)
    options.addOption("performValidation", False)
    if document.convert(options) != libsbml.LIBSBML_OPERATION_SUCCESS:
        raise InputError("the model's submodels could not be joined", Location(file), "Flatten it into one model.")
