"""How names and values look in print: `beta13` is a beta with a subscript, and `1/4` a fraction."""

import re
import unicodedata

_LOWER = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi _ pi rho varsigma sigma tau upsilon"
)
_UPPER = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
GREEK = {
    **dict(zip(f"{_LOWER} varphi chi psi omega".split(), "αβγδεζηθικλμνξοπρςστυφχψω", strict=True)),
    **dict(zip(_UPPER.split(), "ΓΔΘΛΞΠΣΥΦΨΩ", strict=True)),
    "epsilon": "ϵ",
    "phi": "ϕ",
    "vartheta": "ϑ",
    "varrho": "ϱ",
}
"""The letter for each of TeX's commands."""
del GREEK["_"]

_COMMANDS = {name: name for name in GREEK} | {letter: name for name, letter in GREEK.items()} | {"eps": "varepsilon"}
_ACCENTS = {"\u0304": "bar", "\u0305": "bar", "\u0302": "hat", "\u0303": "tilde"}
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_PARTS = re.compile(r"([^\W\d_]+)(?:_(\w+)|(\d\w*))?")
_DECIMAL = re.compile(r"([-+]?)(\d+\.?\d*|\.\d+)(?:[eE]([-+]?\d{1,6}))?")
_CALL = re.compile(r"(\w+)('*)\((.+)\)")
_FRACTION = re.compile(r"([-+]?)(\d+)/(\d+)")


def tex_text(text: str, command: str = "text") -> str:
    """Any text, as a formula that shows it."""
    escaped = re.sub(r"([\\{}$_%&#^~])", r"\\\1", text)
    return f"\\{command}{{{escaped}}}"


def _letters(letters: str) -> str:
    if letters in _COMMANDS:
        return "\\" + _COMMANDS[letters]
    plain = letters.isascii() and (letters.isdigit() or (len(letters) == 1 and letters.isalpha()))
    return letters if plain else tex_text(letters, "mathit")


def tex_name(name: str) -> str:
    """A declared name as a formula."""
    marks = [_ACCENTS[mark] for mark in unicodedata.normalize("NFD", name) if mark in _ACCENTS]
    bare = "".join(mark for mark in unicodedata.normalize("NFKD", name) if mark not in _ACCENTS)
    parts = _PARTS.fullmatch(unicodedata.normalize("NFC", bare))
    if not parts:
        return tex_text(name, "mathit")
    if name.endswith("star") and len(name) > 4 and "mathit" not in (plain := tex_name(name[:-4].rstrip("_"))):
        return f"{plain}^{{*}}"
    stem, index = parts[1], parts[2] or parts[3]
    if (spelt := re.fullmatch(r"(.+)(bar|hat|tilde)", stem)) and (len(spelt[1]) == 1 or spelt[1] in _COMMANDS):
        stem, marks = spelt[1], [spelt[2]]
    if not index and (ending := re.fullmatch(r"(.+)(max|min|crit)", stem)) and "mathit" not in _letters(ending[1]):
        stem, index = ending[1], ending[2]
    if len(stem) > 3 and stem not in _COMMANDS and parts[2]:
        return tex_text(name, "mathit")  # a phrase such as growth_rate, not a letter with an index
    base = f"\\{marks[0]}{{{_letters(stem)}}}" if marks else _letters(stem)
    return f"{base}_{{{_letters(index)}}}" if index else base


def tex_label(label: str) -> str:
    """A name, or a function's value such as f'(1/2), as a formula. Anything else is shown as it stands."""
    if call := _CALL.fullmatch(label):
        argument = call[3] if _FRACTION.fullmatch(call[3]) else tex_value(call[3], 6)
        return f"{tex_name(call[1])}{call[2]}({argument})"
    return tex_name(label) if label.isidentifier() else tex_text(label, "mathit")


def unicode_name(name: str) -> str:
    """A name for the axis of a figure. Any other text comes back as it is."""
    parts = _PARTS.fullmatch(name)
    if not parts or not (parts[1] in _COMMANDS or len(parts[1]) == 1):
        return name
    stem, index = GREEK[_COMMANDS[parts[1]]] if parts[1] in _COMMANDS else parts[1], parts[2] or parts[3] or ""
    return stem + (index.translate(_SUBSCRIPTS) if index.isdigit() or not index else f"_{index}")


def tex_value(value: str, digits: int | None = None) -> str:
    """A saved value as a formula. A decimal longer than `digits` is cut there, and ends in dots."""
    if fraction := _FRACTION.fullmatch(value):
        return f"{fraction[1]}\\frac{{{fraction[2]}}}{{{fraction[3]}}}"
    decimal = _DECIMAL.fullmatch(value)
    if not decimal:
        return tex_text(value)
    sign, mantissa, exponent = decimal.groups()
    if digits and "." in mantissa:
        figures = [
            place for place, figure in enumerate(mantissa) if figure != "." and mantissa[: place + 1].strip("0.")
        ]
        if len(figures) > digits + 2:
            mantissa = mantissa[: max(figures[digits], mantissa.index(".") + 2)] + r"\ldots"
    return sign + mantissa + (f" \\times 10^{{{int(exponent)}}}" if exponent and int(exponent) else "")
