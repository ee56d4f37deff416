from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest
from markdown_it import MarkdownIt

from dynaudit.audit.exhibits import Plot, Series
from dynaudit.reports.escaping import markdown_text
from dynaudit.reports.figures import figure_svg
from dynaudit.reports.writing import html_fragment, write_reports

VISIBLE = r"<script>alert(1)</script> \input{secret} 5% a_b | {{ 7*7 }} <% 1 %> <<2>> βγ $x$ & # ^^M ~ [a](b) *b* `c`"


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(source)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data


@pytest.fixture(scope="module")
def folder(hostile, tmp_path_factory):
    folder = tmp_path_factory.mktemp("hostile")
    assert all(path.resolve().is_relative_to(folder.resolve()) for path in write_reports(hostile, folder))
    return folder


def test_in_html(folder, hostile):
    for source in ((folder / "report.html").read_text(encoding="utf-8"), html_fragment(hostile)):
        page = Page(source)
        assert "script" not in page.tags
        assert VISIBLE in page.text
        assert not set("\x00\x1b\u202e") & set(source)
        assert "cannot be drawn" in page.text


def test_in_a_batch_index(hostile, tmp_path):
    twice = hostile.model_copy(update={"audits": hostile.audits * 2})
    index, *others = write_reports(twice, tmp_path, ["html"])
    page = Page(index.read_text(encoding="utf-8"))
    assert "script" not in page.tags
    assert VISIBLE in page.text
    assert [path.parent.parent for path in others] == [tmp_path, tmp_path]


def test_in_markdown(folder):
    page = Page(MarkdownIt("commonmark").enable("table").render((folder / "report.md").read_text(encoding="utf-8")))
    assert not page.tags & {"script", "a", "em", "img"}
    assert VISIBLE in page.text


@pytest.mark.parametrize(
    "text",
    [
        "- item",
        "1. item",
        "> quote",
        "# title",
        "---",
        "&amp;",
        "_a_ b_c",
        "<b>",
        "a < b",
        "a <= b <=> c",
        "    code",
        "![a](b)",
    ],
)
def test_a_line_of_text_is_one_plain_paragraph_in_markdown(text):
    page = Page(MarkdownIt("commonmark").render(markdown_text(text)))
    assert (page.tags, page.text.strip()) == ({"p"}, text.strip())


def test_in_junit(folder):
    suite = ElementTree.parse(folder / "junit.xml").getroot()[0]
    assert suite.get("name").startswith(VISIBLE)
    assert VISIBLE in suite[0].find("failure").text


def test_in_a_figure(hostile_text):
    series = [Series(label=r"$\frac$ <b>", x=[0, 1], y=[0, 1])]
    svg = figure_svg(Plot(title=hostile_text, x_label="beta13", y_label="$y$", series=series))
    texts = {"".join(element.itertext()) for element in ElementTree.fromstring(svg).findall(".//{*}text")}
    assert {r"$\frac$ <b>", "β₁₃", "$y$"} <= texts


def test_in_latex(folder, pdflatex, pdf_text):
    (folder / "secret.tex").write_text("LEAKED")
    assert pdflatex(folder / "appendix.tex") == []
    text = "".join(pdf_text(folder / "appendix.pdf").split())
    assert "LEAKED" not in text
    assert r"<script>alert(1)</script>\input{secret}5%a_b|{{7*7}}" in text


def test_in_a_browser(folder, browser):
    assert browser.open(folder / "report.html") == ([], [])
    assert browser.evaluate("document.scripts.length") == 0
    assert browser.evaluate("document.querySelector('h1').textContent").startswith(VISIBLE)
