"""The manual's examples run, and say what the manual says that they do."""

import doctest
import re
import shlex
from pathlib import Path

import pytest
import typer.main

from dynaudit.cli import app

ROOT = Path(__file__).parents[2]
BLOCK = re.compile(r"(?:<!-- file: (\S+) -->\n)?```(\w+)\n(.*?)```", re.DOTALL)


def words(text):
    """Tables are compared without their rules and their spacing."""
    return " ".join(text.replace("─", " ").split())


@pytest.mark.parametrize("page", ["README.md", "docs/tutorial.md", "docs/command-line.md"])
def test_console_sessions(page, dynaudit_command, tmp_path):
    """A block after `<!-- file: NAME -->` is added to that file, and `...` stands for any output."""
    commands = 0
    for name, language, body in BLOCK.findall((ROOT / page).read_text(encoding="utf-8")):
        if name:
            with (tmp_path / name).open("a", encoding="utf-8") as file:
                file.write(f"{body}\n")
        elif language == "console":
            line, _, shown = body.partition("\n")
            run = dynaudit_command(*shlex.split(line.removeprefix("$ dynaudit ")))
            assert run.status == 0, run.err
            assert re.fullmatch(
                ".*".join(re.escape(part.strip()) for part in words(shown).split("...")), words(run.out)
            ), run.out
            commands += 1
    assert commands


def test_python_sessions(dynaudit_command):
    outcome = doctest.testfile(str(ROOT / "docs" / "python-api.md"), module_relative=False, encoding="utf-8")
    assert outcome.attempted and not outcome.failed


def test_every_command_and_option_has_its_place_in_the_manual():
    manual = (ROOT / "docs" / "command-line.md").read_text(encoding="utf-8")
    commands = typer.main.get_command(app).commands
    described = [commands[name] for name in ("check", "papers", "analyze", "new", "verify")]
    flags = {flag for command in described for option in command.params for flag in option.opts if flag[0] == "-"}
    assert [name for name in (*commands, *flags) if f"`{name}" not in manual] == []


def test_links_lead_somewhere_and_the_readme_lists_every_page():
    pages = sorted((ROOT / "docs").glob("*.md"))
    broken = []
    for page in (ROOT / "README.md", *pages):
        text = re.sub(r"```.*?```|`[^`\n]*`(?!\])", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
        for path in re.findall(r"\]\((?!https?:)([^)#\s]+)[^)]*\)", text):
            broken += [] if (page.parent / path).exists() else [f"{page.name}: {path}"]
    assert broken == []
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert [page.name for page in pages if f"(docs/{page.name})" not in readme] == []
