import json

import pytest

from dynaudit.audit.deciding import decide
from dynaudit.audit.reading import read_audit_text


@pytest.fixture
def judge():
    """The result of one claim on a model given as the lines of its table."""

    def result(model, claim, extra="", **keys):
        lines = "".join(f"{key} = {json.dumps(value)}\n" for key, value in {"id": "c", "claim": claim, **keys}.items())
        audit = read_audit_text(f'format = 1\ntitle = "t"\n[models.m]\n{model}\n[[claims]]\n{lines}{extra}', "t.toml")
        return decide(audit, audit.claims[0], 120)

    return result
