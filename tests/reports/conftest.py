import importlib.util
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from dynaudit.audit.exhibits import Derivation, Grid, Note, Plot, Series, Statement, Step, Table
from dynaudit.audit.results import AuditResult, ClaimResult, Computed, ModelResult, Results, Witness

HOSTILE = (
    r"<script>alert(1)</script> \input{secret} 5% a_b | {{ 7*7 }} <% 1 %> <<2>> βγ $x$ & # ^^M ~ [a](b) *b* `c` "
    '"q" ]]> Pękalski Müller 漢字 \x00\x1b\u202e end'
)


def program(name):
    found = shutil.which(name)
    if not found:
        pytest.skip(f"{name} is not installed")
    return found


@pytest.fixture(scope="session")
def browser(tmp_path_factory):
    specification = importlib.util.spec_from_file_location("browser", Path(__file__).with_name("browser.py"))
    module = importlib.util.module_from_spec(specification)
    specification.loader.exec_module(module)
    opened = module.Browser(program("chromium"), tmp_path_factory.mktemp("profile"))
    yield opened
    opened.close()


@pytest.fixture(scope="session")
def pdflatex():
    """Compiles a file, and gives the log's errors and its lines that are more than 5 pt too wide."""
    found = program("pdflatex")

    def faults(path):
        command = [found, "-interaction=nonstopmode", "-no-shell-escape", path.name]
        run = subprocess.run(command, cwd=path.parent, capture_output=True, timeout=300)
        log = path.with_suffix(".log").read_text(errors="replace")
        errors = re.findall(r"^(?:! |Missing character).*", log, re.MULTILINE)
        wide = [line for line, by in re.findall(r"(Overfull \\hbox \(([\d.]+)pt.*)", log) if float(by) > 5]
        return errors + wide + ["pdflatex failed"] * (run.returncode != 0)

    return faults


@pytest.fixture(scope="session")
def pdf_text():
    found = program("pdftotext")
    return lambda path: subprocess.run([found, path, "-"], capture_output=True, check=True, encoding="utf-8").stdout


@pytest.fixture
def results_of():
    def make(*claims, **fields):
        return Results(audits=[AuditResult(**{"title": "A paper", **fields}, claims=list(claims))], budget=30)

    return make


@pytest.fixture(scope="session")
def hostile_text():
    return HOSTILE


@pytest.fixture(scope="session")
def hostile():
    """Results in which every string is an attack, as after tampering."""
    text = HOSTILE
    formulas = [text, r"\input{secret}", r"\text{<script>\} \\input\{secret\}}", "x^" * 3, "{" * 500, r"\frac{1}{"]
    exhibits = [
        Statement(claim=text, given=formulas[2], correction=text, side_conditions=formulas, names=text, failure=text),
        Note(title=text, text=text),
        Table(title=text, header=[text, text], rows=[[text], [text, text, "W" * 90]]),
        Table(title="", header=[], rows=[]),
        Derivation(title=text, steps=[Step(text=text, formulas=formulas, table=[[text], [text]])], essential=True),
        Plot(title=text, caption=text, x_label=text, y_label=text, series=[Series(label=text, x=[0, 1], y=[1, 0])]),
        Grid(title="ragged", cells=[[1], [1, 2]]),
    ]
    witness = Witness(parameters={text: text}, equilibria={text: {text: text}}, functions={f"f'({text})": "1/2"})
    fields = dict.fromkeys(
        ["method", "reason", "reading", "correction", "cite", "text", "model", "claim", "given"], text
    )
    shared = {**fields, "witness": witness, "side_conditions": [text], "values": {text: text}}
    claims = [
        ClaimResult(id=text, verdict="refuted", exhibits=exhibits, **shared),
        ClaimResult(id=f"{text}!", verdict="undecided", **shared),
        *(
            ClaimResult(
                id=f"{text}/{row}",
                verdict="refuted",
                computed=[Computed(label=text, value=text, printed=text)],
                **shared,
            )
            for row in (1, 2)
        ),
    ]
    models = [ModelResult(name=text, exhibits=exhibits[1:5])]
    audit = AuditResult(
        title=text, source=text, file=f"../../{text}", sha256=text, input=text, claims=claims, models=models
    )
    return Results(audits=[audit], versions={text: text})
