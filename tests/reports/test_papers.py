"""The bundled papers' reports, in the programs that readers use."""

import pytest

from dynaudit.audit.exhibits import Derivation, Statement
from dynaudit.reports.mathematics.reading import read_formula
from dynaudit.reports.mathematics.tree import Atom
from dynaudit.reports.outline import Outline
from dynaudit.reports.writing import write_reports

BROKEN_LINKS = """[...document.querySelectorAll('a[href^="#"]')].map(link => link.hash.slice(1))
    .filter(id => !document.getElementById(id))"""
BROKEN_IMAGES = "[...document.images].filter(image => !image.naturalWidth).map(image => image.alt)"


@pytest.fixture(scope="module")
def files(paper_results, tmp_path_factory):
    return write_reports(paper_results, tmp_path_factory.mktemp("papers"))


def test_the_missed_interior_equilibrium_is_the_first_finding(papers):
    first = Outline(papers["cheng-zhang"]).findings[0]
    assert (first.id, first.standing, first.by_hand) == ("remark-3", "refuted", True)
    assert first.correction


def test_every_formula_is_in_the_subset_that_reports_read(paper_results):
    holders = [holder for audit in paper_results.audits for holder in (*audit.claims, *audit.models)]
    exhibits = [exhibit for holder in holders for exhibit in holder.exhibits]
    formulas = [formula for e in exhibits if isinstance(e, Derivation) for step in e.steps for formula in step.formulas]
    formulas += [exhibit.claim for exhibit in exhibits if isinstance(exhibit, Statement)]
    assert len(formulas) > 500
    assert [formula for formula in formulas if read_formula(formula) == (Atom("text", formula),)] == []


def test_appendices_compile_and_fit_the_page(files, paper_results, pdflatex):
    appendices = [path for path in files if path.name == "appendix.tex"]
    assert len(appendices) == len(paper_results.audits)
    assert {path.parent.name: faults for path in appendices if (faults := pdflatex(path))} == {}


def test_pages_open_offline_and_fit_a_phone(files, paper_results, browser):
    pages = [path for path in files if path.suffix == ".html"]
    assert len(pages) == len(paper_results.audits) + 1
    browser.resize(360)
    for page in pages:
        assert browser.open(page) == ([], []), page
        assert browser.evaluate(BROKEN_LINKS) == [], page
        assert browser.evaluate(BROKEN_IMAGES) == [], page
        assert browser.evaluate("document.documentElement.scrollWidth") <= 360, page


def test_the_browser_sees_a_request_and_an_error(tmp_path, browser):
    page = tmp_path / "page.html"
    page.write_text('<img src="missing.png"><script>nothing()</script>')
    requests, console = browser.open(page)
    assert requests == [(tmp_path / "missing.png").as_uri()]
    assert "nothing is not defined" in str(console)
