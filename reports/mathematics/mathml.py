"""Formulas as MathML. Browsers do not break a `math` element, so each piece is one of its own."""

from html import escape

from dynaudit.reports.escaping import printable
from dynaudit.reports.mathematics.layout import pieces
from dynaudit.reports.mathematics.tree import (
    OPERATIONS,
    PUNCTUATION,
    RELATIONS,
    SPACES,
    Accent,
    Atom,
    Fenced,
    Item,
    Quotient,
    Root,
    Row,
    Script,
    is_infix,
    is_tall,
)

_ACCENTS = {"bar": "¯", "hat": "ˆ", "tilde": "˜", "dot": "˙"}
_THIN = '<mspace width="0.17em"></mspace>'


def mathml(row: Row, *, display: bool = False) -> str:
    opening = '<math displaystyle="true">' if display else "<math>"
    clauses: list[str] = []
    for depth, items in pieces(row):
        if not depth:
            clauses.append("")
        clauses[-1] += f"{opening}{_row(items, continued=depth > 0 and _follows(items))}</math>"
    return clauses[0] if len(clauses) == 1 else "".join(f'<span class="clause">{part}</span>' for part in clauses)


def _follows(items: Row) -> bool:
    return isinstance(items[0], Atom) and items[0].text in OPERATIONS


def _row(row: Row, *, continued: bool = False) -> str:
    parts = []
    for index, item in enumerate(row):
        if isinstance(item, Atom) and item.kind == "sign" and item.text in OPERATIONS:
            form = "infix" if is_infix(row, index) or (continued and not index) else "prefix"
            parts.append(f'<mo form="{form}">{item.text}</mo>')
            continue
        if index and _needs_gap(row[index - 1], item):
            parts.append(_THIN)
        parts.append(_item(item))
    return "".join(parts)


def _needs_gap(before: Item, item: Item) -> bool:
    """A name of several letters would run into its neighbours."""
    first, second = (part.base if isinstance(part, Script) else part for part in (before, item))
    kinds = [part.kind if isinstance(part, Atom) else type(part).__name__ for part in (first, second)]
    if {"sign", "space", "bracket", "tall bracket"} & set(kinds) or kinds[1] == "Fenced":
        return False
    return any(
        isinstance(part, Atom) and part.kind in ("name", "word") and len(part.text) > 1 for part in (first, second)
    )


def _group(row: Row) -> str:
    return _row(row) if len(row) == 1 else f"<mrow>{_row(row)}</mrow>"


def _atom(atom: Atom) -> str:
    text = escape(printable(atom.text))
    match atom.kind:
        case "letter":
            return f'<mi mathvariant="normal">{text}</mi>' if "Α" <= text <= "Ω" else f"<mi>{text}</mi>"
        case "name":
            return f'<mi class="name" mathvariant="normal">{text}</mi>'
        case "word":
            return f'<mi mathvariant="normal">{text}</mi>'
        case "number":
            return f"<mn>{text}</mn>"
        case "text":
            return "<mtext>" + text.replace(" ", "\u00a0") + "</mtext>"
        case "space":
            return f'<mspace width="{SPACES[atom.text]}em"></mspace>'
        case "tall bracket":
            return f'<mo lspace="0" rspace="0" stretchy="true" symmetric="true" minsize="2em" maxsize="2em">{text}</mo>'
    if atom.text in RELATIONS | PUNCTUATION:
        return f'<mo form="infix" stretchy="false">{text}</mo>'
    return f'<mo stretchy="false" lspace="0" rspace="0">{text}</mo>'


def _item(item: Item) -> str:
    match item:
        case Atom():
            return _atom(item)
        case Quotient(above, below):
            return f"<mfrac>{_group(above)}{_group(below)}</mfrac>"
        case Root(body):
            return f"<msqrt>{_row(body)}</msqrt>"
        case Accent(mark, body):
            return f'<mover accent="true">{_group(body)}<mo stretchy="false">{_ACCENTS[mark]}</mo></mover>'
        case Script(base, lower, upper):
            tag = "msubsup" if lower and upper else "msub" if lower else "msup"
            scripts = "".join(_group(script) for script in (lower, upper) if script) or "<mrow></mrow>"
            return f"<{tag}>{_item(base)}{scripts}</{tag}>"
        case Fenced(opening, body, closing):
            mo = "<mo>" if is_tall(body) else '<mo stretchy="false">'
            return f"<mrow>{mo}{opening}</mo><mrow>{_row(body)}</mrow>{mo}{closing}</mo></mrow>"
    rows = "".join("<mtr>" + "".join(f"<mtd>{_row(cell)}</mtd>" for cell in row) + "</mtr>" for row in item.rows)
    return f'<mrow><mo>(</mo><mtable displaystyle="true">{rows}</mtable><mo>)</mo></mrow>'
