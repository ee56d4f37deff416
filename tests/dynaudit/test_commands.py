import json
import subprocess
import sys
import tomllib

import pytest

import dynaudit


def test_json_is_alone_on_standard_output_and_writes_no_file(dynaudit_command, quota):
    run = dynaudit_command("check", quota, "--json")
    results = json.loads(run.out)
    assert (run.status, run.err, results["format"]) == (0, "", 1)
    claims = results["audits"][0]["claims"]
    assert [(claim["id"], claim["verdict"]) for claim in claims] == [
        ("[red]threshold", "proved"),
        ("unique/1", "proved"),
        ("unique/2", "refuted"),
    ]
    assert {"method", "reason", "marginal", "seconds", "witness"} <= claims[2].keys()
    assert claims[2]["witness"]["parameters"] == {"h": "3/16"}
    assert list(quota.parent.iterdir()) == [quota]


def test_a_strict_run_prints_text_as_text_writes_a_report_and_can_be_verified(dynaudit_command, quota):
    run = dynaudit_command("check", quota, "--strict")
    assert run.status == 1
    assert r"A [bold]quota[/bold] \x1b[2J on β" in run.out and "[red]threshold" in run.out
    assert "true instead: count(P) = 2" in run.out
    assert (quota.parent / run.out.split("Report: ")[1].strip()).is_file()

    assert dynaudit_command("verify", "dynaudit-report").status == 0
    saved = quota.parent / "dynaudit-report" / "results.json"
    saved.write_text(saved.read_text(encoding="utf-8").replace('"refuted"', '"proved"'), encoding="utf-8")
    run = dynaudit_command("verify", saved, "--json")
    assert run.status == 1
    assert [claim["id"] for claim in json.loads(run.out)["claims"] if claim["status"] == "rejected"] == ["unique/2"]


@pytest.mark.parametrize(
    ("only", "ids", "status"), [("unique", ["unique/1", "unique/2"], 1), ("unique/1", ["unique/1"], 0)]
)
def test_only_selects_a_table_or_a_row(dynaudit_command, quota, only, ids, status):
    run = dynaudit_command("check", quota, "--json", "--strict", "--only", only)
    assert ([claim["id"] for claim in json.loads(run.out)["audits"][0]["claims"]], run.status) == (ids, status)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["check", "absent.toml"], "absent.toml"),
        (["check", "quota.toml", "--only", "uniqe"], "Did you mean 'unique'?"),
        (["check", "quota.toml", "--budget", "0"], "budget must be a positive number"),
        (["check", "quota.toml", "--budget", "nan"], "budget must be a positive number"),
        (["check", "quota.toml", "--jobs", "0"], "jobs must be a positive number"),
        (["check", "quota.toml", "--out", "quota.toml/report"], "not a writable folder"),
        (["papers", "nobody"], "cheng-zhang"),
        (["analyze", "x' = a/b c"], "a/(b"),
        (["analyze", "quota.toml", "--values", "k=1"], "`k`"),
        (["analyze", "quota.toml", "--values", "h=1/0"], "not a number"),
        (["analyze", "quota.toml", "--values", "h=-1"], "must be positive"),
        (["analyze", dynaudit.bundled_papers()["cheng-zhang"]], "--model"),
        (["new", "x' = -x", "--out", "quota.toml"], "already exists"),
        (["verify", "quota.toml"], "not JSON"),
    ],
)
def test_bad_input_exits_2_and_changes_nothing(dynaudit_command, quota, arguments, message):
    before = quota.read_bytes()
    run = dynaudit_command(*arguments)
    assert (run.status, run.out) == (2, "")
    assert message in run.err
    assert (list(quota.parent.iterdir()), quota.read_bytes()) == ([quota], before)


def test_bad_input_is_named_by_file_and_line(dynaudit_command, quota):
    quota.write_text(quota.read_text(encoding="utf-8").replace("h <= 1/4", "hh <= k"), encoding="utf-8")
    assert "quota.toml:11: " in dynaudit_command("check", "quota.toml").err


def test_papers_are_copied_but_never_over_an_edit(dynaudit_command, tmp_path):
    assert dynaudit_command("papers", "--copy", "mine").status == 0
    assert {path.stem for path in (tmp_path / "mine").iterdir()} == set(dynaudit.bundled_papers())
    (tmp_path / "mine" / "rugumisa.toml").write_text("edited")
    assert dynaudit_command("papers", "--copy", "mine").status == 2
    assert (tmp_path / "mine" / "rugumisa.toml").read_text() == "edited"


def test_new_writes_a_file_that_reads_back(dynaudit_command, tmp_path):
    title = 'A "quoted" \\beta'
    assert dynaudit_command("new", "x' = x (r - x - y)", "y' = y (x - m)", "--title", title).status == 0
    written = tomllib.loads((tmp_path / "audit.toml").read_text(encoding="utf-8"))
    assert written["title"] == title
    assert written["models"]["model"]["equilibria"]["P"] == {"x": "m", "y": "r - m"}
    assert dynaudit_command("show", "audit.toml").status == 0


def test_help_imports_no_mathematics():
    script = "import sys, dynaudit.cli; print(*{'sympy', 'numpy', 'pydantic', 'flint', 'z3'} & sys.modules.keys())"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout == "\n"
