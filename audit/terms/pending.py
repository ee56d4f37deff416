"""Terms of the format that have no method yet. A claim that uses one is undecided."""

from collections.abc import Callable
from typing import NoReturn

from dynaudit.audit.terms.registry import TERMS
from dynaudit.symbolic.errors import Unsupported
from dynaudit.symbolic.syntax import Kind, Signature


def _not_built(name: str) -> Callable[..., NoReturn]:
    def meaning(*_: object) -> NoReturn:
        raise Unsupported(f"`{name}` is not built yet")

    return meaning


for _name, _signature in {
    "r0": Signature((Kind.EQUILIBRIUM, Kind.STATES, Kind.STATE_VECTOR), Kind.NUMBER, 1),
    "globally_stable": Signature((Kind.EQUILIBRIUM,), Kind.STATEMENT),
    "converges": Signature((Kind.EQUILIBRIUM,), Kind.STATEMENT),
    "reaches": Signature((Kind.STATE_STATEMENT,), Kind.STATEMENT),
}.items():
    TERMS.setdefault(_name, (_signature, _not_built(_name)))
