import codecs
import os

import pytest

from dynaudit.audit.reading import read_audit, read_audit_text, read_models
from dynaudit.symbolic.errors import InputError

TEXT = '''format = 1
title = "Café"
[models.m]
equations = """
x' = a x²
 - x
"""
parameters = "a"
'''
MODEL = "# café\npar a=2\nx'=a-x\n"
SAVED = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16, big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "UTF-16, unmarked": lambda text: text.encode("utf-16-le"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "DOS": lambda text: text.replace("\n", "\r\n").encode() + b"\x1a",
}


def saved(folder, name, data):
    (folder / name).write_bytes(data)
    return folder / name


@pytest.mark.parametrize("way", SAVED)
def test_every_way_of_saving_gives_the_same(tmp_path, way):
    audit = read_audit(saved(tmp_path, "a.toml", SAVED[way](TEXT)))
    assert (audit.title, audit.models) == ("Café", read_audit_text(TEXT, "a.toml").models)
    assert read_models(saved(tmp_path, "m.ode", SAVED[way](MODEL))).value_sets == {"m": {"a": 2}}


def test_a_code_page_is_not_guessed_where_it_could_change_the_mathematics(tmp_path):
    with pytest.raises(InputError, match=r"a\.toml:2: .*not in UTF-8"):
        read_audit(saved(tmp_path, "a.toml", TEXT.encode("cp1252")))
    assert read_models(saved(tmp_path, "m.ode", MODEL.encode("cp1252"))).value_sets == {"m": {"a": 2}}


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "empty"),
        (b"%PDF-1.4", "a PDF"),
        (b"format = 1\0", "zero byte"),
        (b"<sbml/>", "not an audit file"),
        (TEXT.replace("a x", "δ x").encode().decode("latin-1").encode(), "another encoding"),
    ],
)
def test_what_is_no_audit_file_is_named(tmp_path, data, message):
    with pytest.raises(InputError, match=message):
        read_audit(saved(tmp_path, "a.toml", data))


def test_a_missing_file_gets_a_suggestion(tmp_path):
    saved(tmp_path, "paper.toml", b"")
    with pytest.raises(InputError, match=r"does not exist\n.*paper\.toml"):
        read_audit(tmp_path / "papr.toml")


def importing(folder, target):
    return saved(folder, "a.toml", f'format = 1\n[models.m]\nimport = "{target}"'.encode())


def test_an_import_is_relative_to_the_file_and_kept_for_reading_again(tmp_path):
    (tmp_path / "models").mkdir()
    model = saved(tmp_path, "models/m.ode", MODEL.encode())
    audit = read_audit(importing(tmp_path, "models/m.ode"))
    model.unlink()
    assert read_audit_text(audit.text, "a.toml", audit.imported).models == audit.models


def test_reading_text_opens_no_file(tmp_path):
    model = saved(tmp_path, "m.ode", MODEL.encode())
    with pytest.raises(InputError, match="not supplied"):
        read_audit_text(importing(tmp_path, model.as_posix()).read_text(), "a.toml")


def test_an_import_is_no_address(tmp_path):
    with pytest.raises(InputError, match="nothing is fetched"):
        read_audit(importing(tmp_path, f"{tmp_path.as_uri()}/m.ode"))


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_an_import_does_not_wait_on_a_pipe(tmp_path):
    os.mkfifo(tmp_path / "m.ode")
    with pytest.raises(InputError, match="not an ordinary file"):
        read_audit(importing(tmp_path, "m.ode"))
