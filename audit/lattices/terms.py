"""The terms of a claim on a lattice, where each may stand, and the ensembles that they call for."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

from dynaudit.audit.lattices.evaluation import Undefined, evaluate
from dynaudit.audit.lattices.settings import Setting
from dynaudit.symbolic.errors import InputError
from dynaudit.symbolic.syntax import Compare, Connective, Kind, Name, Node, Signature, Term

_NUMBER, _STATE_NUMBER, _CONDITION = Kind.NUMBER, Kind.STATE_NUMBER, Kind.STATE_STATEMENT

MOST_SIZES = 8

OVER_TIME = {
    "average": Signature((_STATE_NUMBER,), _NUMBER),
    "fluctuation": Signature((_STATE_NUMBER,), _NUMBER),
    "correlation": Signature((_STATE_NUMBER, _STATE_NUMBER, _NUMBER), _NUMBER, 1),
}
"""Numbers of one run, taken over its second half."""

OVER_RUNS = {
    "probability": Signature((_CONDITION,), _NUMBER),
    "mean": Signature((_STATE_NUMBER, _CONDITION), _NUMBER, 1),
    "deviation": Signature((Kind.MODEL,), _NUMBER),
}
"""Numbers of one ensemble."""

SIGNATURES = {
    **OVER_TIME,
    **OVER_RUNS,
    "where": Signature((_NUMBER, _CONDITION), _NUMBER),
    "scaling": Signature((_NUMBER,) * (1 + MOST_SIZES), _NUMBER, MOST_SIZES - 2),
    "follows": Signature((Kind.MODEL,), Kind.STATEMENT),
}

LADDER_RUNGS = 4
LADDER_STEP = 4
"""`follows` compares this many lattices, each with about this many times the sites of the last."""


def terms_in(node: Node) -> list[Term]:
    return [part for part in node.walk() if isinstance(part, Term)]


def measures_in(node: Node) -> list[Node]:
    """The outermost terms that are numbers, each once."""
    if isinstance(node, Term):
        return [] if node.name == "follows" else [node]
    return list(dict.fromkeys(term for child in node.children() for term in measures_in(child)))


def estimated_terms(node: Node, setting: Setting) -> Iterator[tuple[Term, Setting]]:
    """Each outermost term that needs runs, with its setting. Raises `InputError` for a misplaced term."""
    if not isinstance(node, Term):
        for child in node.children():
            yield from estimated_terms(child, setting)
        return
    if node.name == "where":
        yield from estimated_terms(node.arguments[0], changed_by(node, setting))
        return
    if node.name in OVER_TIME:
        raise InputError(f"{node.name}(...) is a number of one run", suggestion="Put it inside mean or probability.")
    inner = [term for argument in node.arguments for term in terms_in(argument)]
    if node.name == "scaling":
        scaled = node.arguments[0]
        if not (isinstance(scaled, Term) and scaled.name in ("mean", "deviation")):
            raise InputError("scaling takes mean(...) or deviation(...), then the sizes")
        inner = inner[1:]
    for term in inner:
        if term.name not in OVER_TIME or len(terms_in(term)) > 1:
            raise InputError(f"{term.name}(...) cannot stand like this inside {node.name}(...)")
    yield node, setting


def settings_of(term: Term, setting: Setting) -> list[Setting]:
    """The ensembles behind one estimated term."""
    if term.name == "scaling":
        sizes = sorted({_constant(item, setting) for item in term.arguments[1:]})
        if len(sizes) < 2:
            raise InputError("scaling needs at least two different sizes")
        return [setting.changed({"size": size}) for size in sizes]
    return ladder(setting) if term.name == "follows" else [setting]


def ladder(setting: Setting) -> list[Setting]:
    """The lattices of a cross-check, the largest being the setting's own."""
    if setting.runs < 2:
        raise InputError("a cross-check needs at least 2 runs")
    ratio = LADDER_STEP ** (1 / setting.lattice.dimension)
    sizes = [round(setting.size / ratio**rung) for rung in reversed(range(LADDER_RUNGS))]
    if sizes[0] < 2 or sizes[0] ** setting.lattice.dimension < 16:
        least = max(2, round(16 ** (1 / setting.lattice.dimension))) * ratio ** (LADDER_RUNGS - 1)
        raise InputError(f"a cross-check also runs smaller lattices, so size must be at least {round(least)}")
    return [setting.changed({"size": Fraction(size)}) for size in sizes]


def changed_by(where: Term, setting: Setting) -> Setting:
    return setting.changed(dict(_assignments(where.arguments[1], setting)))


def _assignments(node: Node, setting: Setting) -> Iterator[tuple[str, Fraction]]:
    match node:
        case Connective("and", left, right):
            yield from _assignments(left, setting)
            yield from _assignments(right, setting)
        case Compare("=", Name(name), value):
            yield name, _constant(value, setting)
        case _:
            raise InputError("the second argument of where sets values, as in: M = 5 and size = 20")


def _constant(node: Node, setting: Setting) -> Fraction:
    try:
        return Fraction(evaluate(node, setting.constant))
    except Undefined:
        remedy = "Use numbers, and parameters that have a value."
        raise InputError("a value in where or scaling is undefined", suggestion=remedy) from None
