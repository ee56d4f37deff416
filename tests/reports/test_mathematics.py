import random
from xml.etree import ElementTree

import pytest

from dynaudit.audit.exhibits import Derivation, Step, Table
from dynaudit.audit.results import ModelResult
from dynaudit.audit.spelling import GREEK, tex_label, tex_name, tex_value
from dynaudit.reports.mathematics.latex import latex
from dynaudit.reports.mathematics.layout import LINE, displays, pieces, width
from dynaudit.reports.mathematics.mathml import mathml
from dynaudit.reports.mathematics.plain import plain
from dynaudit.reports.mathematics.reading import read_formula
from dynaudit.reports.mathematics.tree import SIGNS, Atom
from dynaudit.reports.writing import write_reports

LONG = " + ".join(rf"\beta_{{{k}}} W M x^{{2}}" for k in range(14))


@pytest.mark.parametrize(
    ("name", "formula"),
    [
        ("beta13", r"\beta_{13}"),
        ("h_1", "h_{1}"),
        ("β₂", r"\beta_{2}"),
        ("mu_beta", r"\mu_{\beta}"),
        ("Lambda", r"\Lambda"),
        ("xbar", r"\bar{x}"),
        ("x1star", "x_{1}^{*}"),
        ("hmax", r"h_{\mathit{max}}"),
        ("growth_rate", r"\mathit{growth\_rate}"),
    ],
)
def test_names_look_as_in_a_paper(name, formula):
    assert tex_name(name) == formula


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        ("-1/4", "−1/4"),
        ("0.0012345678901234567890", "0.0012345678…"),
        ("1.60e+03", "1.60 × 10³"),
        ("about 3", "about 3"),
    ],
)
def test_values(value, shown):
    assert plain(read_formula(tex_value(value, 8))) == shown


@pytest.mark.parametrize(
    ("formula", "text"),
    [
        (r"\frac{a + b}{c d} x", "((a + b)/(c d)) x"),
        (r"-\frac{x}{a + x^{2}} - h_{1}", "−x/(a + x²) − h₁"),
        (r"\left(\frac{1}{2}\right)^{n - 1}", "(1/2)^(n − 1)"),
        (r"\frac{\mathrm{d}x}{\mathrm{d}t} \le \sqrt{2}", "dx/dt ≤ √(2)"),
        (r"\begin{pmatrix} a & -b \\ 0 & c \end{pmatrix}", "[[a, −b], [0, c]]"),
        (tex_label("k1'(1/2)"), "k₁′(1/2)"),
    ],
)
def test_plain_text_is_unambiguous(formula, text):
    assert plain(read_formula(formula)) == text


@pytest.mark.parametrize(
    "source", [r"\input{x}", r"x \def\a{b}", "a $ b", "x %", r"\frac{a}", "(a", "a}", "{" * 999, "x^^5c"]
)
def test_what_is_not_in_the_subset_is_text(source):
    assert read_formula(source) == (Atom("text", source),)


def test_mathml_has_the_structure():
    (fraction,) = ElementTree.fromstring(mathml(read_formula(r"\frac{\beta_{13}}{x^{2}}")))
    assert [element.tag for element in fraction.iter()] == ["mfrac", "msub", "mi", "mn", "msup", "mi", "mn"]
    assert "".join(fraction.itertext()) == "β13x2"


def test_a_wide_fraction_keeps_its_meaning_when_it_is_opened():
    opened = tuple(item for piece in pieces(read_formula(rf"y \frac{{{LONG}}}{{a + b}} z")) for item in piece.items)
    assert "".join(plain(opened).split()) == "".join(f"y(({plain(read_formula(LONG))})/(a + b))z".split())


def test_a_wide_matrix_gets_named_entries():
    matrix, entry = displays(read_formula(rf"J = \begin{{pmatrix}} a & {LONG} \\ 0 & b \end{{pmatrix}}"))
    assert plain(matrix) == "J = [[a, J₁₂], [0, b]]"
    assert entry == read_formula(f"J_{{12}} = {LONG}")


def random_formula(generator, depth):
    def part():
        return random_formula(generator, depth - 1)

    if depth <= 0:
        wide = [r"\mathit{" + "Wm" * generator.randint(1, 25) + "}", "9" * generator.randint(1, 70), "W_{123}"]
        return generator.choice(
            [*wide, *(f"\\{name}" for name in GREEK), *"xyM2", r"\text{and so}", r"\operatorname{det}"]
        )
    return generator.choice(
        [
            lambda: f" {generator.choice(list(SIGNS.values())[:17])} ".join(
                part() for _ in range(generator.randint(2, 4))
            ),
            lambda: " ".join(part() for _ in range(3)),
            lambda: rf"\frac{{{part()}}}{{{part()}}}",
            lambda: rf"\left({part()}\right)^{{{part()}}}",
            lambda: rf"\sqrt{{{part()}}}",
            lambda: rf"\left|{part()}\right|",
            lambda: rf"\begin{{pmatrix}} {part()} & {part()} \\ {part()} & 0 \end{{pmatrix}}",
        ]
    )()


@pytest.fixture(scope="module")
def formulas():
    generator = random.Random(0)
    return [random_formula(generator, generator.randint(1, 4)) for _ in range(80)]


def test_every_piece_fits_a_line_and_is_well_formed(formulas):
    for source in formulas:
        row = read_formula(source)
        assert row != (Atom("text", source),)
        assert max(width(piece.items) for piece in pieces(row)) <= LINE + 3.5
        ElementTree.fromstring(f"<p>{mathml(row)}</p>")
        assert latex(row).count("{") == latex(row).count("}")


def test_nothing_runs_off_the_narrowest_standard_page(formulas, results_of, tmp_path, pdflatex):
    steps = [Step(text=f"In text: ${formula}$.", formulas=[formula]) for formula in [*formulas, *SIGNS.values()]]
    steps.append(Step(table=[[f"${formula}$" for formula in formulas[k : k + 3]] for k in range(0, 12, 3)]))
    wide = Table(title="Wide", header=["A long heading"] * 14, rows=[["0.12345678"] * 14])
    model = ModelResult(name="m", exhibits=[Derivation(title="All", steps=steps), wide])
    write_reports(results_of(models=[model]), tmp_path / "audit", ["latex"])
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{amsmath,array,graphicx,longtable}"
        r"\begin{document}\appendix\section{Audit}\input{audit/appendix-body}\end{document}"
    )
    assert pdflatex(tmp_path / "paper.tex") == []


def test_the_check_sees_errors_and_wide_lines(tmp_path, pdflatex):
    (tmp_path / "bad.tex").write_text(
        r"\documentclass{article}\begin{document}\noindent\rule{351pt}{1pt}\nothing\end{document}"
    )
    faults = " ".join(pdflatex(tmp_path / "bad.tex"))
    assert "Undefined control sequence" in faults
    assert "Overfull" in faults
