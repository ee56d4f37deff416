"""Prove or refute the claims in published analyses of dynamical models.

The names here are the public interface. They load on first use, so that the command starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from dynaudit.audit.results import AuditResult, ClaimResult, Verdict, Witness
    from dynaudit.checking import check
    from dynaudit.results import Results
    from dynaudit.symbolic.errors import InputError

    __version__: str

__all__ = ["AuditResult", "ClaimResult", "InputError", "Results", "Verdict", "Witness", "__version__", "check"]

_HOMES = {
    **dict.fromkeys(["AuditResult", "ClaimResult", "Verdict", "Witness"], "audit.results"),
    "InputError": "symbolic.errors",
    "Results": "results",
    "check": "checking",
}

if not TYPE_CHECKING:  # or every misspelt name would pass a type check

    def __getattr__(name):
        if name == "__version__":
            return import_module("importlib.metadata").version(__name__)
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__():
        return __all__
