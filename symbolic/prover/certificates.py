"""Replays a proof: the moves are applied as written, with no search and no solver."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from dynaudit.symbolic.logic import FALSE
from dynaudit.symbolic.prover import smt
from dynaudit.symbolic.prover.moves import Goal, IllegalMove, apply


def replay(goal: Goal, proof: dict[str, Any]) -> list[str]:
    """The SMT-LIB queries on whose unsatisfiability the proof still rests. A wrong proof raises `IllegalMove`."""
    if goal.formula == FALSE:
        return []
    try:
        if "z3" in proof:
            if proof["z3"] != smt.query(goal.formula):
                raise IllegalMove
            return [proof["z3"]]
        pairs = list(zip(apply(goal, proof["move"]), proof["cases"], strict=True))
    except (LookupError, TypeError, ValueError, ZeroDivisionError) as error:
        raise IllegalMove from error
    return [query for case, part in pairs for query in replay(case, part)]


def steps(proof: dict[str, Any]) -> Iterator[str]:
    """The name of each move, and "z3" for each call."""
    yield from ["z3"] if "z3" in proof else proof.get("move", [])[:1]
    for case in proof.get("cases", []):
        yield from steps(case)
