"""The audit files in the pages on R0 and global stability give the verdicts printed beside their claims."""

import re
from pathlib import Path

import pytest

from dynaudit.audit.deciding import decide
from dynaudit.audit.reading import read_audit_text


@pytest.mark.parametrize("page", ["reproduction-number.md", "global-stability.md"])
def test_the_example(page):
    (text,) = re.findall(
        r"```toml\n(.*?)```", (Path(__file__).parents[3] / "docs" / page).read_text("utf-8"), re.DOTALL
    )
    audit = read_audit_text(text, "example.toml")
    assert [decide(audit, claim, 120).verdict for claim in audit.claims] == re.findall(r"\]\]  # (\w+)", text)
