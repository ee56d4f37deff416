"""Textbook results, and inputs on which algebra systems go wrong. The expectations are model-labelled."""

import re
from pathlib import Path

import pytest

from dynaudit.audit.deciding import decide
from dynaudit.audit.reading import read_audit_text


def cases():
    for path in sorted(Path(__file__).parent.glob("*.toml")):
        text = path.read_text(encoding="utf-8")
        audit = read_audit_text(text, path.name)
        for claim, expected in zip(audit.claims, re.findall(r"# expect: (.*)", text), strict=True):
            yield pytest.param(audit, claim, expected, id=claim.id)


@pytest.mark.parametrize(("audit", "claim", "expected"), list(cases()))
def test_verdict(audit, claim, expected):
    result = decide(audit, claim, 120)
    assert result.verdict in expected.split()
    assert result.marginal or "marginal" not in expected
