import json
import re
from pathlib import Path
from xml.etree import ElementTree

import jsonschema
import pytest

from dynaudit.audit.exhibits import Derivation, Grid, Plot, Series, Step
from dynaudit.audit.results import ClaimResult, Computed, ModelResult, Results, Witness
from dynaudit.cli import main
from dynaudit.reports import writing
from dynaudit.reports.figures import render, save_figure
from dynaudit.reports.outline import Outline
from dynaudit.reports.saved import read_results
from dynaudit.reports.writing import html_fragment, write_reports
from dynaudit.symbolic.errors import InputError

PLOT = Plot(
    title="Growth", x_label="t", y_label="x", series=[Series(label="x", x=[0, 1, None, 2], y=[1, 2, None, 1e-9])]
)


def claim(name, verdict, **fields):
    return ClaimResult(id=name, verdict=verdict, **{"claim": "stable(P)", **fields})


@pytest.fixture
def results(results_of):
    witness = Witness(parameters={"beta13": "1/4"}, equilibria={"P": {"x": "1/2"}})
    return results_of(
        claim("fine", "proved"),
        claim("edge", "refuted", marginal=True),
        claim("empty", "vacuous"),
        claim("open", "undecided", reason="The budget ran out."),
        claim("aside", "refuted", cite="Section 2"),
        claim("ours", "refuted", origin="audit"),
        claim("main", "refuted", cite="Theorem 1", witness=witness, correction="a < 1", exhibits=[PLOT]),
        claim("simulated", "contradicted"),
        file="paper.toml",
        sha256="ab" * 32,
    )


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def run(capsys, *arguments):
    with pytest.raises(SystemExit) as stop:
        main([str(argument) for argument in arguments])
    return stop.value.code, *capsys.readouterr()


def test_the_papers_findings_come_first_and_the_serious_before_the_marginal(results):
    outline = Outline(results.audits[0])
    assert [entry.id for entry in outline.findings] == ["main", "aside", "simulated", "empty", "edge"]
    assert [entry.id for entry in outline.added] == ["ours"]
    assert outline.summary.startswith("Of the 7 claims checked, 2 are false, 1 is contradicted")


def test_a_claim_under_several_readings_is_a_finding_only_if_it_fails_under_all(results_of):
    verdicts = {
        "a": ("contradicted", "supported"),
        "b": ("contradicted", "contradicted"),
        "c": ("supported", "supported"),
    }
    claims = [
        claim(f"{name}/{model}", verdict, model=model)
        for name, pair in verdicts.items()
        for model, verdict in zip(("literal", "fitted"), pair, strict=True)
    ]
    outline = Outline(results_of(*claims).audits[0])
    assert [entry.stem for entry in outline.findings] == ["b"]
    assert [[cell[0] for cell in row] for row in outline.dependent.rows] == [
        ["a", "stable(P)", "contradicted", "supported"]
    ]
    assert outline.summary.startswith("Of the 3 claims checked, 1 is contradicted")
    assert "Under literal, 2 are contradicted" in outline.summary


def test_every_format_has_the_finding_and_the_record(results, tmp_path):
    paths = write_reports(results, tmp_path)
    assert paths[0] == tmp_path / "report.html"
    assert sorted(paths) == sorted(tmp_path / name for name in contents(tmp_path))
    for name, beta in (
        ("report.html", "<msub><mi>β</mi><mn>13</mn>"),
        ("report.md", "β₁₃ = 1/4"),
        ("appendix.tex", r"\beta_{13}"),
    ):
        text = (tmp_path / name).read_text(encoding="utf-8")
        assert text.index("Theorem 1") < text.index(beta) < text.index("True instead") < text.index("Section 2")
        assert "The budget ran out." in text
        assert "ab" * 32 in re.sub(r"\\penalty999\{\}", "", text)
    assert read_results(tmp_path) == results


def test_junit_counts(results, tmp_path):
    root = ElementTree.parse(write_reports(results, tmp_path, ["junit"])[0]).getroot()
    assert [root.get(key) for key in ("tests", "failures", "skipped")] == ["8", "6", "1"]
    assert len(root.findall(".//failure")) == 6
    assert [case.get("name") for case in root.iter("testcase") if case.find("skipped") is not None] == ["open"]


def test_rows_are_one_table_with_printed_and_computed_values(results_of, tmp_path):
    def row(number, verdict, printed, computed):
        values = {"mu": "1/100", "n": str(number), "value": printed}
        return claim(
            f"t/{number}", verdict, values=values, computed=[Computed(label="c", value=computed, printed=printed)]
        )

    results = results_of(row(1, "proved", "0.25", "1/4"), row(2, "refuted", "0.201", "0.2000000000000000000000"))
    text = write_reports(results, tmp_path, ["markdown"])[0].read_text(encoding="utf-8")
    assert "Of the 2 rows, 1 is false and 1 is proved." in text
    assert "μ = 0.01" in text
    assert "| Row | n | Printed | Computed | Difference | Verdict |" in text
    assert "| 1 | 1 | 0.25 | 1/4 = 0.25 | 0 | proved |" in text
    assert "0.0010 (+0.5%) | refuted |" in text


def test_a_derivation_is_shown_once_and_then_referred_to(results_of):
    shared = Derivation(title="At $P$", steps=[Step(text="Only once")])
    page = html_fragment(
        results_of(claim("a", "proved", exhibits=[shared]), models=[ModelResult(name="m", exhibits=[shared])])
    )
    assert page.count("Only once") == 1
    assert 'href="#part-1"' in page
    assert 'id="part-1"' in page


def test_a_batch_has_an_index_and_a_folder_for_each_audit_even_of_one_name(results_of, tmp_path):
    audit = results_of(claim("a", "proved"), file="x/paper.toml").audits[0]
    index = write_reports(Results(audits=[audit, audit]), tmp_path)[0]
    links = re.findall(r'href="([^"#]+\.html)"', index.read_text(encoding="utf-8"))
    assert links == ["paper/report.html", "paper-2/report.html"]
    assert all((tmp_path / link).is_file() for link in links)


@pytest.mark.parametrize("fault", [KeyboardInterrupt, OSError(28, "No space left on device")])
def test_a_failed_run_leaves_earlier_output_whole(results_of, tmp_path, monkeypatch, fault):
    write_reports(results_of(claim("old", "proved")), tmp_path)
    before, written, write = contents(tmp_path), [], Path.write_bytes

    def failing(path, content):
        written.append(write(path, content[:10] if len(written) == 2 else content))
        if len(written) == 3:
            raise fault

    monkeypatch.setattr(Path, "write_bytes", failing)
    with pytest.raises((KeyboardInterrupt, InputError)):
        write_reports(results_of(claim("new", "refuted")), tmp_path)
    assert contents(tmp_path) == before


def test_report_redraws_the_same_bytes(results, tmp_path, capsys):
    write_reports(results, tmp_path / "first")
    code, output, _ = run(capsys, "report", tmp_path / "first" / "results.json", "--out", tmp_path / "second")
    assert (code, output.split()[0]) == (0, str(tmp_path / "second" / "report.html"))
    assert contents(tmp_path / "second") == contents(tmp_path / "first")


def test_report_keeps_keys_that_it_does_not_know(results_of, tmp_path, capsys):
    saved = tmp_path / "results.json"
    text = json.dumps({**results_of().model_dump(), "later": 1})
    saved.write_text(text, encoding="utf-16")
    assert run(capsys, "report", saved)[0] == 0
    assert saved.read_text(encoding="utf-16") == text
    assert (tmp_path / "report.md").is_file()


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (None, [], "cannot read"),
        ('{\n"audits": [,]}', [], "results.json:2: this is not JSON"),
        ('{"audits": [{"title": 1}]}', [], "at audits.0.title"),
        ('{"format": 2, "audits": []}', [], "later release"),
        ('{"audits": []}', ["--format", "docx"], "no format 'docx'"),
        ('{"audits": []}', ["--templates", "nowhere"], "no such folder"),
    ],
)
def test_report_refuses_bad_input(tmp_path, capsys, content, options, message):
    if content:
        (tmp_path / "results.json").write_text(content)
    code, _, error = run(capsys, "report", tmp_path / "results.json", *options)
    assert code == 2
    assert message in error


def test_a_template_can_be_replaced_or_extended(results_of, tmp_path):
    (tmp_path / "report.md").write_text(
        "{% for claim in audit.claims %}{{ claim.id }}: {{ claim.verdict }}{% endfor %}"
    )
    extension = (
        '{% extends "default/report.html" %}{% block header %}<h1>For the editor</h1>{{ super() }}{% endblock %}'
    )
    (tmp_path / "report.html").write_text(extension)
    write_reports(results_of(claim("*a*", "refuted")), tmp_path / "out", templates=tmp_path)
    assert (tmp_path / "out" / "report.md").read_text() == r"\*a\*: refuted"
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert page.index("For the editor") < page.index("<h1>A paper") < page.index("False as stated")


@pytest.mark.parametrize("fault", ["{% if %}", "{{ audit.nothing }}", "{{ 1 / 0 }}", "{{ audit.__class__.__mro__ }}"])
def test_a_broken_template_is_named_with_its_line_and_nothing_is_written(results_of, tmp_path, fault):
    (tmp_path / "report.md").write_text(f"fine\n{fault}")
    with pytest.raises(InputError, match=r"report\.md:2: the template fails"):
        write_reports(results_of(), tmp_path / "out", templates=tmp_path)
    assert not (tmp_path / "out").exists()


def test_the_results_schema_accepts_results_and_refuses_others(results, capsys):
    schema = json.loads(run(capsys, "schema", "results")[1])
    saved = results.model_dump(mode="json")
    jsonschema.validate(saved, schema)
    saved["audits"][0]["claims"][0]["verdict"] = "likely"
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(saved, schema)


def test_the_audit_schema_accepts_a_file_and_refuses_an_unknown_key(capsys):
    schema = json.loads(run(capsys, "schema", "audit")[1])
    file = {
        "format": 1,
        "title": "t",
        "models": {"m": {"equations": "x' = -x"}},
        "claims": [{"id": "a", "claim": "1 < 2"}],
    }
    jsonschema.validate(file, schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({**file, "titel": "t"}, schema)


def test_a_figure_is_saved_in_the_format_of_its_name(tmp_path):
    assert save_figure(PLOT, tmp_path / "a.PNG").read_bytes().startswith(b"\x89PNG")
    assert b"/Type3" not in save_figure(PLOT, tmp_path / "a.pdf").read_bytes()
    with pytest.raises(InputError, match="format"):
        save_figure(PLOT, tmp_path / "a.doc")


def test_regions_differ_by_more_than_colour():
    grid = Grid(title="", x=[1, 2, 3], y=[1], cells=[[0, 1, 2]], categories=["none", "stable", "unstable"])
    assert len(ElementTree.fromstring(render(grid, ["svg"])["svg"]).findall(".//{*}pattern")) == 2


def test_formats_without_figures_draw_none(results, tmp_path, monkeypatch):
    monkeypatch.setattr("dynaudit.reports.figures.draw", lambda *_, **__: pytest.fail("a figure was drawn"))
    assert len(writing.write_reports(results, tmp_path, ["markdown", "junit", "json"])) == 3
