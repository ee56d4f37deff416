"""Formulas as LaTeX that breaks across lines in an ordinary paragraph, with amsmath alone."""

from dynaudit.audit.spelling import GREEK
from dynaudit.reports.escaping import latex_letters
from dynaudit.reports.mathematics.layout import LINE, pieces
from dynaudit.reports.mathematics.tree import SIGNS, Accent, Atom, Fenced, Item, Quotient, Root, Row, Script, is_tall

_LETTERS = {letter: f"\\{name}" for name, letter in GREEK.items()}
_PENALTY = 60  # for each step of depth


def latex(row: Row, line: float = LINE) -> str:
    """What goes between dollar signs."""
    parts = [
        (f"\\penalty{min(9000, _PENALTY * depth)} " if number else "") + _row(items)
        for number, (depth, items) in enumerate(pieces(row, line))
    ]
    return ("\n  " if sum(map(len, parts)) > 110 else " ").join(parts) or "{}"


def _row(row: Row) -> str:
    return " ".join(map(_item, row))


def _atom(atom: Atom) -> str:
    match atom.kind:
        case "letter":
            return _LETTERS.get(atom.text, atom.text)
        case "sign":
            return SIGNS[atom.text]
        case "space":
            return f"\\{atom.text}"
        case "name":
            return f"\\,\\textit{{{latex_letters(atom.text)}}}\\,"
        case "word":
            simple = atom.text.isascii() and atom.text.isalpha()
            command = "text" if not simple else "mathrm" if len(atom.text) == 1 else "operatorname"
            return f"\\{command}{{{latex_letters(atom.text)}}}"
        case "text":
            return f"\\text{{{latex_letters(atom.text)}}}"
        case "tall bracket":
            return ("\\biggl" if atom.text in "([" else "\\biggr") + atom.text
    return atom.text


def _item(item: Item) -> str:
    match item:
        case Atom():
            return _atom(item)
        case Quotient(above, below):
            return f"\\frac{{{_row(above)}}}{{{_row(below)}}}"
        case Root(body):
            return f"\\sqrt{{{_row(body)}}}"
        case Accent(mark, body):
            return f"\\{mark}{{{_row(body)}}}"
        case Script(base, lower, upper):
            text = _item(base).removesuffix("\\,")
            text = (
                text if isinstance(base, Fenced) or (isinstance(base, Atom) and base.kind != "space") else f"{{{text}}}"
            )
            return text + (f"_{{{_row(lower)}}}" if lower else "") + (f"^{{{_row(upper)}}}" if upper else "")
        case Fenced(opening, body, closing):
            left, right = ("\\left", "\\right") if is_tall(body) or opening == "|" else ("", "")
            return f"{left}{opening}{_row(body)}{right}{closing}"
    tall = any(is_tall(cell) for row in item.rows for cell in row)
    style, newline = ("\\displaystyle ", " \\\\[2.2ex]\n  ") if tall else ("", " \\\\\\relax\n  ")
    entries = newline.join(" & ".join(style + _row(cell) for cell in row) for row in item.rows)
    if len(item.rows[0]) > 10:  # more than pmatrix takes
        return f"\\left(\\begin{{array}}{{*{{{len(item.rows[0])}}}c}} {entries} \\end{{array}}\\right)"
    return f"\\begin{{pmatrix}} {entries} \\end{{pmatrix}}"
