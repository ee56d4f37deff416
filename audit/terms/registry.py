"""A term is one function, registered under its own name with what it takes and gives."""

from collections.abc import Callable
from typing import Any, TypeVar

from dynaudit.symbolic.syntax import Kind, Signature

Meaning = TypeVar("Meaning", bound=Callable[..., Any])

TERMS: dict[str, tuple[Signature, Callable[..., Any]]] = {}


def term(*arguments: Kind, gives: Kind = Kind.STATEMENT, optional: int = 0) -> Callable[[Meaning], Meaning]:
    """The function takes the `Translation` and the arguments' nodes, and returns a formula or an expression."""

    def register(meaning: Meaning) -> Meaning:
        TERMS[meaning.__name__] = Signature(arguments, gives, optional), meaning
        return meaning

    return register
