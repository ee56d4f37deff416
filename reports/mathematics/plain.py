"""Formulas as one line of Unicode text, for Markdown and JUnit: referee forms typeset nothing."""

from dynaudit.reports.mathematics.tree import (
    ACCENTS,
    PUNCTUATION,
    Accent,
    Atom,
    Fenced,
    Item,
    Quotient,
    Root,
    Row,
    Script,
    is_infix,
)

_THIN = Atom("space", ",")
_DIFFERENTIAL = Atom("word", "d")
_LOWER = dict(zip("0123456789,", "₀₁₂₃₄₅₆₇₈₉,", strict=True))
_UPPER = dict(zip("0123456789−′", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻′", strict=True))


def plain(row: Row) -> str:
    parts, row = [], tuple(item for item in row if item != _THIN)
    for index, item in enumerate(row):
        text = _item(item)
        after_factor = index > 0 and _is_factor(row[index - 1])
        if isinstance(item, Quotient) and (after_factor or any(map(_is_factor, row[index + 1 : index + 2]))):
            text = f"({text})"
        if is_infix(row, index):
            text = f" {text} "
        elif isinstance(item, Atom) and item.kind == "sign" and item.text in PUNCTUATION:
            text += " "
        elif after_factor and _is_factor(item) and not text.startswith("(") and row[index - 1] != _DIFFERENTIAL:
            text = f" {text}"
        parts.append(text)
    return " ".join("".join(parts).split())


def _is_factor(item: Item) -> bool:
    return not isinstance(item, Atom) or item.kind not in ("sign", "space")


def _whole(row: Row) -> str:
    return plain(row) if len(row) == 1 and not isinstance(row[0], Quotient) else f"({plain(row)})"


def _script(row: Row, small: dict[str, str], mark: str) -> str:
    text = plain(row).replace(", ", ",")
    return "".join(small[letter] for letter in text) if set(text) <= set(small) else mark + _whole(row)


def _item(item: Item) -> str:
    match item:
        case Atom(kind, text):
            return " " if kind == "space" else text
        case Quotient(above, below):
            product = all(map(_is_factor, above)) and not any(isinstance(part, Quotient) for part in above)
            under = plain(below) if below[:1] == (_DIFFERENTIAL,) else _whole(below)
            return f"{plain(above) if product else _whole(above)}/{under}"
        case Root(body):
            return f"√({plain(body)})"
        case Accent(mark, body):
            return _whole(body) + ACCENTS[mark]
        case Script(base, lower, upper):
            return (
                (f"({_item(base)})" if isinstance(base, Root) else _whole((base,)))
                + _script(lower, _LOWER, "_")
                + _script(upper, _UPPER, "^")
            )
        case Fenced(opening, body, closing):
            return opening + plain(body) + closing
    return "[" + ", ".join("[" + ", ".join(map(plain, row)) + "]" for row in item.rows) + "]"
