"""Prove or refute the claims in published analyses of dynamical models.

The names here are the public interface. They load on first use, so that the command starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from dynaudit.analysing import analyze
    from dynaudit.audit.results import AuditResult, ClaimResult, Verdict, Witness
    from dynaudit.bundled import bundled_papers
    from dynaudit.checking import check
    from dynaudit.derivations import Model, load_model
    from dynaudit.results import Results
    from dynaudit.symbolic.equilibria import Equilibrium
    from dynaudit.symbolic.errors import InputError

    __version__: str

__all__ = [
    "AuditResult",
    "ClaimResult",
    "Equilibrium",
    "InputError",
    "Model",
    "Results",
    "Verdict",
    "Witness",
    "__version__",
    "analyze",
    "bundled_papers",
    "check",
    "load_model",
]

_HOMES = {
    **dict.fromkeys(["AuditResult", "ClaimResult", "Verdict", "Witness"], "audit.results"),
    **dict.fromkeys(["Model", "load_model"], "derivations"),
    "Equilibrium": "symbolic.equilibria",
    "InputError": "symbolic.errors",
    "Results": "results",
    "analyze": "analysing",
    "bundled_papers": "bundled",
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
