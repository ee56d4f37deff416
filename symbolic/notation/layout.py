"""Takes the page layout out of a token stream: environments, alignment marks, line breaks, closing punctuation."""

from __future__ import annotations

from dynaudit.symbolic import limits
from dynaudit.symbolic.notation.source import Gap, Token

PUNCTUATION = ("COMMA", "STOP", "SEMICOLON")
BREAKS = ("BREAK", "ROW", "QUAD")
OPERAND_ENDS = ("NUMBER", "WORD", "CLOSE", "CLOSE_BAR")
_PARTNERS = {"(": ")", "[": "]", "{": "}", "|": "|"}
_MATRICES = ("matrix", "pmatrix", "bmatrix", "Bmatrix", "smallmatrix")


def inline(tokens: list[Token]) -> list[Token]:
    """One statement or expression, in which a line break is white space."""
    tokens = _matrices([token for token in tokens if token.kind not in ("BREAK", "QUAD")])
    kept = []
    for position, token in enumerate(tokens):
        if token.kind == "TILDE":
            kept.append(token.becoming("RELATION", "~"))
        elif token.kind == "ALIGN":
            neighbours = {other.kind for other in tokens[max(position - 1, 0) : position + 2]}
            if not neighbours & {"RELATION", "ROW", "BEGIN", "AND", "OR", "IFF", "IMPLIES", "COMMA"}:
                kept.append(token.becoming("AND", "and"))
        elif token.kind not in ("ROW", "BEGIN", "END"):
            kept.append(token)
    return matched(without_punctuation(kept))


def without_punctuation(tokens: list[Token]) -> list[Token]:
    end = len(tokens)
    while end and tokens[end - 1].kind in PUNCTUATION:
        end -= 1
    return tokens[:end]


def _matrices(tokens: list[Token]) -> list[Token]:
    """Matrix environments as lists of rows."""
    result: list[Token] = []
    inside = False
    for position, token in enumerate(tokens):
        opening, comma, closing = (token.becoming(*sign) for sign in (("OPEN", "["), ("COMMA", ","), ("CLOSE", "]")))
        if token.kind == "BEGIN" and token.value.lower() == "vmatrix":
            raise token.error("a determinant written as a matrix cannot be read", "Multiply it out.")
        bracketed = bool(result) and result[-1].kind == "OPEN" and result[-1].value != "{"
        if token.kind == "BEGIN" and (token.value in _MATRICES or (token.value == "array" and bracketed)):
            result += [opening, opening]
            inside = True
        elif inside and token.kind == "ALIGN":
            result.append(comma)
        elif inside and token.kind == "ROW":
            last = all(other.kind == "END" for other in tokens[position + 1 : position + 2])
            result += [] if last else [closing, comma, opening]
        elif inside and token.kind == "END":
            result += [closing, closing]
            inside = False
        else:
            result.append(token)
    return result


def matched(tokens: list[Token]) -> list[Token]:
    """Checks the brackets, and tells the bars that open an absolute value from those that close one."""
    result: list[Token] = []
    opened: list[Token] = []
    for position, token in enumerate(tokens):
        if token.kind == "BAR":
            after_operand = bool(result) and result[-1].kind in OPERAND_ENDS
            following = tokens[position + 1 : position + 2]
            if result and result[-1].kind == "OR" and result[-1].end == token.end:
                continue
            if after_operand and opened and opened[-1].value == "|":
                token = token.becoming("CLOSE_BAR", "|")
            elif after_operand and following and following[0].kind == "BAR" and following[0].gap == Gap.NONE:
                token = Token("OR", "or", token.source, token.start, following[0].end, token.gap)
            else:
                token = token.becoming("OPEN_BAR", "|")
        if token.kind in ("OPEN", "OPEN_BAR"):
            opened.append(token)
            if len(opened) > limits.NESTING:
                raise token.error(f"brackets are nested deeper than the limit of {limits.NESTING}")
        elif token.kind in ("CLOSE", "CLOSE_BAR"):
            before = token.source.quote(max(token.start - 25, tokens[0].start), token.end)
            if not opened:
                advice = "Remove it, or add the missing opening bracket."
                raise token.error(f"the bracket `{token.value}` closes nothing, in {before}", advice)
            opening = opened.pop()
            if _PARTNERS[opening.value] != token.value:
                advice = f"A closing bracket `{_PARTNERS[opening.value]}` is missing, or this one is of the wrong kind."
                raise token.error(f"the bracket `{opening.value}` is closed by `{token.value}`, in {before}", advice)
        result.append(token)
    if opened:
        opening = opened[-1]
        rest = opening.source.quote(opening.start, tokens[-1].end)
        advice = f"Add the missing `{_PARTNERS[opening.value]}`."
        raise opening.error(f"the bracket `{opening.value}` is never closed, in {rest}", advice)
    return result
