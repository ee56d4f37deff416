"""The terms of the statement language. Every module here registers its own, so a new term is one new function."""

import importlib
import pkgutil
from functools import cache

from dynaudit.audit.terms.registry import TERMS
from dynaudit.symbolic.syntax import Signature


@cache
def signatures() -> dict[str, Signature]:
    """What each term on differential equations takes and gives."""
    for module in pkgutil.iter_modules(__path__):
        importlib.import_module(f"{__name__}.{module.name}")
    return {name: signature for name, (signature, _) in TERMS.items()}
