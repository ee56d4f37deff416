"""One audit of the bundled papers, with its exhibits, which every test on them shares."""

import re

import pytest

import dynaudit

# In full, the lattice papers take minutes. Cut short, each claim still reaches the reports, though often undecided.
SHORT_SIMULATIONS = {"runs": 6, "diagram_runs": 2, "time": 20}


def shortened(path, folder):
    text = path.read_text(encoding="utf-8")
    if "[lattices." not in text:
        return path
    for key, most in SHORT_SIMULATIONS.items():
        text = re.sub(rf"^{key} = \d+$", f"{key} = {most}", text, flags=re.MULTILINE)
    (folder / path.name).write_text(text, encoding="utf-8")
    return folder / path.name


@pytest.fixture(scope="session")
def paper_results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("papers")
    # The budget is wide so that a busy machine changes no verdict.
    return dynaudit.check(*(shortened(path, folder) for path in dynaudit.bundled_papers().values()), budget=120)


@pytest.fixture(scope="session")
def papers(paper_results):
    """Each paper's AuditResult, by its name."""
    return dict(zip(dynaudit.bundled_papers(), paper_results.audits, strict=True))
