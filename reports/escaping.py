"""Keeping text as text. For LaTeX only known letters are let through, so that no input can stop pdflatex."""

import re
import unicodedata
from functools import lru_cache

from dynaudit.audit.spelling import GREEK
from dynaudit.reports.mathematics.tree import SIGNS

_MATHEMATICAL = {
    **{letter: f"\\{name}" for name, letter in GREEK.items()},
    **{sign: spelling for sign, spelling in SIGNS.items() if not sign.isascii()},
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", (f"\\mathrm{{{letter}}}" for letter in "ABEZHIKMNOPTXo"), strict=True)),
    **{small: f"_{{{sign}}}" for small, sign in zip("₀₁₂₃₄₅₆₇₈₉₊₋", "0123456789+-", strict=True)},
    **{small: f"^{{{sign}}}" for small, sign in zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-", strict=True)},
    "′": "'",
    "°": r"^\circ",
    "∧": r"\wedge",
    "∨": r"\vee",
    "¬": r"\neg",
    "√": r"\surd",
    "∼": r"\sim",
    "⋅": r"\cdot",
    "∗": "*",
    "÷": r"\div",
    "↔": r"\leftrightarrow",
    "←": r"\leftarrow",
    "⁄": "/",
    "⟹": r"\Rightarrow",
    "⟺": r"\Leftrightarrow",
    "⩽": r"\le",
    "⩾": r"\ge",
    "~": r"\sim",
}
_LATEX = {
    **{letter: f"\\ensuremath{{{{{spelling}}}}}" for letter, spelling in _MATHEMATICAL.items()},
    **{letter: f"\\{letter}" for letter in "#$%&_{}"},
    **{letter: f"{{{letter}}}" for letter in "[]*`"},  # after \\ or \item they would be read as arguments
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': "''",
    "“": "``",
    "”": "''",
    "‘": "`",
    "’": "'",
    "–": "--",
    "—": "---",
    "§": r"\S{}",
    **{letter: f"\\{name}{{}}" for letter, name in zip("ßæÆœŒøØłŁı", "ss ae AE oe OE o O l L i".split(), strict=True)},  # noqa: SIM905
}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc", strict=True)
)
_MARKDOWN = re.compile(r"[\\`*\[\]|#~$]|(?<![^\W_])_|_(?![^\W_])|<(?!=?>? )|&(?=#?\w+;)|(?<=\w):(?=//)")


def printable(text: str) -> str:
    """On one line, without the control characters that XML refuses or that reorder text."""
    return text if text.isprintable() else "".join(letter if letter.isprintable() else " " for letter in text)


def _latex_letter(letter: str) -> str:
    if letter in _LATEX or letter.isascii():
        return _LATEX.get(letter, letter)
    base, *marks = list(unicodedata.normalize("NFKD", letter))
    if base.isascii() and base.isalpha() and marks and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    if marks == ["\u0328"] and base.isascii():  # an ogonek needs the T1 encoding, which a document may not load
        return f"\\UseTextAccent{{T1}}{{\\k}}{{{base}}}"
    if all(part in _LATEX or part.isascii() for part in (base, *marks)):
        return "".join(map(_latex_letter, (base, *marks)))
    return f"{{[}}U+{ord(letter):04X}{{]}}"


@lru_cache(maxsize=8192)
def latex_letters(text: str) -> str:
    letters = "".join(map(_latex_letter, unicodedata.normalize("NFC", printable(text))))
    return re.sub(r"(?<=[-,])(?=[-,])", "{}", letters) if "--" in text or ",," in text else letters


def latex_text(text: str, longest: int = 24) -> str:
    """As `latex_letters`, and a word of more than `longest` letters may break, so that it fits its column."""

    def word(match: re.Match[str]) -> str:
        if match[0].isascii() and len(match[0]) * 1.5 <= longest:
            return latex_letters(match[0])
        letters = [latex_letters(letter) for letter in match[0]]
        if sum(9 if "U+" in letter else 1.5 if letter[0] in "MWmw@" else 1 for letter in letters) <= longest:
            return latex_letters(match[0])
        return "\\hskip0pt plus1pt\\relax ".join(letters) if longest < 6 else _breakable(letters)

    return re.sub(r"[^ ]+", word, unicodedata.normalize("NFC", printable(text)))


def _breakable(letters: list[str]) -> str:
    parts = []
    for index, letter in enumerate(letters, 1):
        natural = letter in ("-", "/", "\\_", ".", ",")
        parts.append(
            letter + ("\\allowbreak{}" if natural else "\\penalty999{}" if index % 4 == 0 or "U+" in letter else "")
        )
    return "".join(parts)


def markdown_text(text: str) -> str:
    """Text that neither CommonMark nor GitHub takes for markup, and that stays readable where nothing renders it."""
    escaped = _MARKDOWN.sub(
        lambda match: "&lt;" if match[0] == "<" else f"\\{match[0]}", re.sub(r"^ +", " ", printable(text))
    )
    return re.sub(r"^(\s*\d*)([-+>=]|(?<=\d)[.)])(?=\s|$|[->=])", r"\1\\\2", escaped)
