"""A model from equations alone, as typed on the command line."""

from __future__ import annotations

import re
from collections.abc import Sequence

from dynaudit.audit.document import Audit
from dynaudit.audit.reading.audits import read_audit_text
from dynaudit.audit.reading.echo import model_text
from dynaudit.symbolic.errors import InputError, Location
from dynaudit.symbolic.model import Domain
from dynaudit.symbolic.notation import Scope, characters, find_name, parse_names
from dynaudit.symbolic.notation.equations import Line, split_equations
from dynaudit.symbolic.notation.names import KEYWORDS, declare, name_tokens
from dynaudit.symbolic.notation.products import UnknownName, split
from dynaudit.symbolic.notation.source import Gap, Token
from dynaudit.symbolic.notation.systems import build_model

_PLACE = Location("equations", 1)
_LETTER = rf"(?:{'|'.join(sorted(characters.LETTER_COMMANDS.values(), key=len, reverse=True))}|[^\W\d_])"
_SIMPLE = re.compile(rf"{_LETTER}(?:bar|hat|tilde|star|max|min)?(?:[0-9]+|_[0-9]+|_{_LETTER})?")
_DECLARE = "Put spaces between factors, or list the name among the parameters."


def model_from_equations(lines: str | Sequence[str], parameters: str | Sequence[str] | None = None) -> Audit:
    """An audit with one model, named `model`. Names that are neither states nor listed become positive parameters."""
    equations = split_equations(lines if isinstance(lines, str) else "\n".join(lines), _PLACE)
    if not equations:
        raise InputError("there are no equations", None, 'Give each as "x\' = r x (1 - x)".')
    listed = parse_names(parameters or "", Location("parameters"))
    positive: Domain = "positive"
    names = name_tokens(_parameters(equations, listed), _PLACE)
    model = build_model("model", equations, [(token, positive) for token in names])
    text = f'format = 1\ntitle = "Equations"\n\n{model_text(model)}'
    return read_audit_text(text, _PLACE.file)


def _parameters(equations: list[Line], listed: tuple[str, ...]) -> list[str]:
    states = tuple(declare([line.name for line in equations]))
    time = next((line.time for line in equations if line.time), "t")
    words = [
        (token, line.right[at + 1 : at + 4])
        for line in equations
        for at, token in enumerate(line.right)
        if token.kind == "WORD" and token.value.plain not in (time, *KEYWORDS)
    ]
    found = dict.fromkeys(listed, -1)
    # Short names first, so that `rx` is a product wherever `r` also stands alone.
    for token, following in sorted(words, key=lambda item: len(item[0].value.plain)):
        plain, kind = token.value.plain, following[0].kind if following else "END"
        scope = Scope(states, tuple(found))
        if scope.index.find(plain):
            continue
        simple = bool(_SIMPLE.fullmatch(plain)) and plain != "pi" and (plain, kind) != ("e", "POWER")
        if simple or _is_new(token, scope, kind):
            _refuse_function(token, following, states, simple)
            found[plain] = token.start
    for token, following in words:
        if found.get("e", -1) >= 0 and token.value.plain == "e" and following and following[0].kind == "POWER":
            raise token.error("`e` is ambiguous: a parameter, or Euler's number", "Write exp(...), or list `e`.")
    return sorted(found, key=found.__getitem__)


def _is_new(token: Token, scope: Scope, following: str) -> bool:
    """Whether a longer word is a name of its own. With no declarations to go by, a doubtful one is refused."""
    try:
        factors = split(token, scope, following)
    except UnknownName:
        pieces = token.value.pieces
        tails = ("".join(piece.text for piece in pieces[at:]) for at in range(1, len(pieces)) if pieces[at].leads)
        state = next((tail for tail in tails if find_name(tail, scope.states)), None)
        if state is None and (token.value.raw.isascii() or sum(piece.leads for piece in pieces) == 1):
            return True
        raise token.error(f"{token.quote} is ambiguous: one parameter, or a product", _DECLARE) from None
    if len(factors) > 1 and all(factor.name in scope.parameters for factor in factors):
        product = " ".join(factor.name for factor in factors)
        raise token.error(f"{token.quote} is ambiguous: one parameter, or the product `{product}`", _DECLARE)
    return False


def _refuse_function(token: Token, following: list[Token], states: tuple[str, ...], simple: bool) -> None:
    if not following or following[0].kind != "OPEN" or following[0].gap != Gap.NONE:
        return
    of_state = len(following) == 3 and following[2].kind == "CLOSE" and following[1].kind == "WORD"
    if not simple or (of_state and find_name(following[1].value.raw, states)):
        advice = "Write a space or `*` before the bracket for a product. Other functions are defined in an audit file."
        raise token.error(f"{token.quote} is ambiguous: a parameter times a bracket, or an unknown function", advice)
