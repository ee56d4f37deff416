import re
from pathlib import Path

import pytest

from dynaudit.audit.reading import read_audit_text, read_models
from dynaudit.cli import main

DOCS = Path(__file__).parents[3] / "docs"


def show(capsys, *arguments):
    with pytest.raises(SystemExit) as exit:
        main(["show", *map(str, arguments)])
    output = capsys.readouterr()
    return exit.value.code, output.out or output.err


def examples(page):
    return re.findall(r"```toml\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"), re.DOTALL)


def test_an_import_is_shown_as_an_audit_file_with_its_conservation_laws(tmp_path, capsys):
    file = tmp_path / "binding.ode"
    file.write_text("par k=0.5, r=0\nflux=k*a-r*b\na'=-2*flux\nb'=flux\ninit a=1\n")
    status, text = show(capsys, file)
    assert status == 0
    assert "# Conserved: a + 2*b\n" in text
    again, original = read_audit_text(text, "shown.toml"), read_models(file)
    assert again.models["binding"].vector_field() == original.models["binding"].vector_field()
    assert again.value_sets == original.value_sets


def test_claims_are_shown_with_their_rows_put_in(tmp_path, capsys):
    file = tmp_path / "paper.toml"
    file.write_text(examples("format.md")[0], encoding="utf-8")
    assert "# Claim table-2/2: P.y ~ 0.1375\n" in show(capsys, file)[1]
    status, message = show(capsys, file, "--model", "harvets")
    assert status == 2 and "Did you mean `harvest`?" in message


def test_the_examples_of_the_manual_are_read():
    assert read_audit_text(examples("format.md")[1], "format.md").models["sirs"].states == ("S", "I")
    models = read_audit_text(examples("notation.md")[0], "notation.md").models.values()
    assert len({str(model.vector_field().components).replace("h_1", "h1") for model in models}) == 1
