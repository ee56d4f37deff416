"""What the characters and LaTeX commands of pasted mathematics stand for."""

import unicodedata

_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu "
    "nu xi pi rho sigma tau upsilon phi chi psi omega"
)
_CAPITALS = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
GREEK = {
    **dict(zip("αβγδεζηθικλμνξπρστυφχψω", _NAMES.split(), strict=True)),
    **dict(zip("ΓΔΘΛΞΠΣΥΦΨΩ", _CAPITALS.split(), strict=True)),
}
GREEK_VARIANTS = tuple(f"var{name}" for name in f"epsilon theta kappa rho sigma phi {_CAPITALS}".split())
LETTER_COMMANDS = {name: name for name in (*GREEK.values(), *GREEK_VARIANTS, "varpi")} | {"ell": "l", "Re": "R"}
LETTER_COMMANDS |= {f"up{name}": name for name in _NAMES.split()}

SUBSCRIPTS = "₀₁₂₃₄₅₆₇₈₉₊₋ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓᵦᵧᵨᵩᵪ"
SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻᴬᴮᴰᴱᴳᴴᴵᴶᴷᴸᴹᴺᴼᴾᴿᵀᵁⱽᵂᵅᵝᵞᵟᵋᶿᵠᵡ"
FRACTIONS = "½⅓⅔¼¾⅕⅖⅗⅘⅙⅚⅐⅛⅜⅝⅞⅑⅒"
INVISIBLE = "\u00ad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff"

ACCENT_COMMANDS = {"bar": "bar", "overline": "bar", "hat": "hat", "widehat": "hat", "tilde": "tilde"}
ACCENT_COMMANDS |= {"widetilde": "tilde", "dot": "'", "ddot": "''"}
COMBINING_ACCENTS = {
    "\u0304": "bar",
    "\u0305": "bar",
    "\u0302": "hat",
    "\u0303": "tilde",
    "\u0307": "'",
    "\u0308": "''",
}
SPACING_ACCENTS = {"˙": "'", "¯": "bar", "˜": "tilde"}
FONTS = frozenset(
    "mathrm mathit mathbf mathsf mathtt mathcal mathscr mathfrak mathbb mathnormal boldsymbol bm "  # noqa: SIM905
    "text textrm textit textbf texttt textnormal mbox operatorname".split()
)
FONT_SWITCHES = ("rm", "it", "bf", "cal")

# The commands that only size or place what follows them.
LAYOUT_COMMANDS = frozenset(
    [f"{size}{side}" for size in ("big", "Big", "bigg", "Bigg") for side in ("", "l", "r", "m")]
    + ["left", "right", "middle", "mleft", "mright", "displaystyle", "textstyle", "scriptstyle", "limits", "nolimits"]
    + ["nonumber", "notag", "thinspace", "medspace", "thickspace", "enspace", "hfill", "allowbreak", "mathstrut"]
    + ["smallskip", "medskip", "bigskip", "noindent", *FONT_SWITCHES, ",", ";", ":", "!", " ", ">", "[", "]", "(", ")"]
)
ANNOTATIONS = ("label", "tag", "hspace", "vspace", "mspace", "phantom", "hphantom", "vphantom", "noalign", "intertext")

_SIGNS = {
    ("PLUS", "+"): "+",
    ("MINUS", "-"): "-",
    ("TIMES", "*"): r"* .* · × \cdot \times \ast \cdotp",
    ("DIVIDE", "/"): r"/ ./ ÷ \div \slash",
    ("POWER", "^"): "^ ** .^",
    ("RELATION", "="): r"= == := ≔ ≡ ≜ \equiv \coloneqq \triangleq",
    ("RELATION", "!="): r"!= ≠ <> =" + "\u0338" + r" \ne \neq \not=",
    ("RELATION", "<"): r"< \lt",
    ("RELATION", ">"): r"> \gt",
    ("RELATION", "<="): r"<= ≤ ⩽ ≦ \le \leq \leqslant \leqq",
    ("RELATION", ">="): r">= ≥ ⩾ ≧ \ge \geq \geqslant \geqq",
    ("RELATION", "~"): r"≈ ∼ ≃ ≅ \approx \sim \simeq \cong",
    ("NOT", "not"): r"¬ \neg \lnot",
    ("AND", "and"): r"∧ && \land \wedge \&",
    ("OR", "or"): r"∨ \lor \vee",
    ("IMPLIES", "=>"): r"=> ==> ⇒ ⟹ → ⟶ \implies \Rightarrow \Longrightarrow \rightarrow \to",
    ("IFF", "<=>"): r"<=> <==> ⇔ ⟺ ↔ ⟷ \iff \Leftrightarrow \Longleftrightarrow \leftrightarrow",
    ("OPEN", "("): "(",
    ("OPEN", "["): r"[ \lbrack",
    ("OPEN", "{"): r"{ \{ \lbrace",
    ("CLOSE", ")"): ")",
    ("CLOSE", "]"): r"] \rbrack",
    ("CLOSE", "}"): r"} \} \rbrace",
    ("BAR", "|"): r"| \vert \lvert \rvert",
    ("ROOT", "2"): "√",
    ("ROOT", "3"): "∛",
    ("ROOT", "4"): "∜",
    ("OVER", "/"): r"\over",
    ("COMMA", ","): ",",
    ("STOP", "."): ".",
    ("SEMICOLON", ";"): ";",
    ("PRIME", "'"): "'",
    ("TILDE", "~"): "~",
    ("ALIGN", "&"): "&",
    ("QUAD", " "): r"\quad \qquad",
}
SIGNS = {spelling: sign for sign, spellings in _SIGNS.items() for spelling in spellings.split()}

_LOOK_ALIKES = {
    "-": "−–—‐‑‒―﹣－⁃˗",
    "'": "′’‘ʹʼ´`‵",
    "·": "⋅∙•・⸱",
    "×": "✕⨯",
    "*": "∗⁎﹡⋆\u2062",
    "/": "∕⁄",
    "^": "ˆ",
    "|": "∣",
    " ": "\t\r⎧⎨⎩⎪⎫⎬⎭\u2061",
    "\n": "\u2028\u2029\x0b",
    "d": "∂ⅆ",
    "Δ": "∆△",
    "β": "ß",
    "ε": "ɛ",
    "α": "ɑ⍺",
    "γ": "ɣ",
    "δ": "ẟ",
    "φ": "ɸф",
    "σ": "ς",
    "Λ": "Ʌ",
}
_SINGLE = {character: plain for plain, characters in _LOOK_ALIKES.items() for character in characters}
_SINGLE |= dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧοАВЕКМНОРСТХаеорсухі", "ABEZHIKMNOPTXoABEKMHOPCTXaeopcyxi", strict=True))


def plain_form(text: str) -> str:
    """The text with look-alikes replaced, one character for one, so that offsets still hold."""
    if text.isascii():
        return text.replace("\t", " ").replace("\r", " ")
    return "".join(map(_plain_character, text))


def _plain_character(character: str) -> str:
    if character in _SINGLE:
        return _SINGLE[character]
    compatible = unicodedata.normalize("NFKC", character)
    # Raised, lowered and circled forms mean something else than their plain letter or digit.
    if len(compatible) > 1 or unicodedata.decomposition(character).startswith(("<sub", "<super", "<circle")):
        return character
    return _SINGLE.get(compatible, compatible)


def level_form(text: str) -> str:
    """A run of sub- or superscripts, brought to the line."""
    return plain_form(unicodedata.normalize("NFKC", text))
