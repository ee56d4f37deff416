"""Reading audit files and model files."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dynaudit.audit.reading.audits import read_audit, read_audit_text, read_models
    from dynaudit.audit.reading.shape import file_schema
    from dynaudit.audit.reading.typed_equations import model_from_equations

__all__ = ["file_schema", "model_from_equations", "read_audit", "read_audit_text", "read_models"]

_HOMES = {"file_schema": "shape", "model_from_equations": "typed_equations"}


def __getattr__(name: str) -> Any:
    # On demand, since the lattices' reader uses this package's tables and is used by it in turn.
    if name not in __all__:
        raise AttributeError(name)
    return getattr(import_module(f"{__name__}.{_HOMES.get(name, 'audits')}"), name)
