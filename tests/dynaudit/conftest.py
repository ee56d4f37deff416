from typing import NamedTuple

import pytest

from dynaudit.cli import main

QUOTA = """format = 1
title = "A [bold]quota[/bold] \\u001b[2J on β"

[models.quota]
equations = "x' = x (1 - x) - h"
parameters = "h"
equilibria = { P = "x > 0" }

[[claims]]
id = "[red]threshold"
claim = "exists(P) <=> h <= 1/4"

[[claims]]
id = "unique"
claim = "count(P) = 1"
rows = [{ h = 0.25 }, { h = 0.1875 }]
"""


class Run(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def quota(tmp_path):
    (tmp_path / "quota.toml").write_text(QUOTA, encoding="utf-8")
    return tmp_path / "quota.toml"


@pytest.fixture
def dynaudit_command(capsys, monkeypatch, tmp_path):
    """Runs the command in this process, in an empty folder. One worker saves the start of a second."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("dynaudit.audit.runner.pool.usable_cores", lambda: 1)

    def run(*arguments):
        with pytest.raises(SystemExit) as end:
            main([str(argument) for argument in arguments])
        return Run(end.value.code, *capsys.readouterr())

    return run
