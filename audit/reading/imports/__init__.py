"""Models from SBML, Antimony and XPPAUT files."""

from __future__ import annotations

import re
from collections.abc import Callable
from fractions import Fraction
from pathlib import PurePath

from dynaudit.audit.reading.imports.draft import Draft
from dynaudit.audit.reading.imports.xppaut import read_xppaut
from dynaudit.symbolic import limits
from dynaudit.symbolic.errors import InputError, Location
from dynaudit.symbolic.model import Model

_SUFFIXES = {".xml": "SBML", ".sbml": "SBML", ".ant": "Antimony", ".antimony": "Antimony", ".ode": "XPPAUT"}
_AUDIT = re.compile(r"^[ \t]*(?:\[\[? *(?:models|lattices|claims|values)\b|format *= *1 *(?:#.*)?$)", re.MULTILINE)
_XPPAUT = re.compile(r"^(?:done *$|@ |(?:par|param|init|aux) +\w+ *=|d\w+/dt *=)", re.MULTILINE | re.IGNORECASE)
_ANTIMONY = re.compile(r"^[ \t]*(?:model|species|compartment)\b|[-=]>[^\n;>]*;|\w' *=", re.MULTILINE)


def model_format(text: str, file: str) -> str | None:
    """By content where that is plain, else by suffix. None for an audit file, or for what is none of these."""
    suffix = PurePath(file).suffix.lower()
    if text.lstrip().startswith("<"):
        return "SBML"
    if suffix in _SUFFIXES:
        return _SUFFIXES[suffix]
    if suffix == ".toml" or _AUDIT.search(text):
        return None
    return "XPPAUT" if _XPPAUT.search(text) else "Antimony" if _ANTIMONY.search(text) else None


def import_model(name: str, text: str, file: str) -> tuple[Model, dict[str, Fraction]]:
    """The model, and the file's parameter values. `file` is only for its suffix and for messages."""
    kind = model_format(text, file)
    if kind is None:
        advice = "Name it .xml, .ant or .ode, if it is one of these."
        raise InputError("this is no SBML, Antimony or XPPAUT file", Location(file), advice)
    try:
        return _reader(kind)(text, file).finish(name)
    except RecursionError:
        raise InputError(f"a formula is nested deeper than the limit of {limits.DEPTH}", Location(file)) from None
    except ModuleNotFoundError as error:
        cause = f"reading {kind} needs the package `{error.name}`, which is not installed"
        raise InputError(cause, Location(file), "Install the extra: pip install 'dynaudit[sbml]'.") from None


def _reader(kind: str) -> Callable[[str, str], Draft]:
    if kind == "XPPAUT":
        return read_xppaut
    # libSBML is an extra, and slow to load.
    from dynaudit.audit.reading.imports.antimony_text import read_antimony
    from dynaudit.audit.reading.imports.sbml import read_sbml

    return read_sbml if kind == "SBML" else read_antimony
