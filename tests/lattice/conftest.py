import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest

from dynaudit.audit.reading import read_audit_text


@pytest.fixture
def lattice_of():
    """Reads the body of one [lattices.NAME] table."""
    return lambda body: read_audit_text(f'format = 1\ntitle = "t"\n[lattices.it]\n{body}', "test.toml").lattices["it"]


@pytest.fixture(scope="session")
def plain():
    """The plain kernels that the benchmarks time."""
    return SimpleNamespace(**runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "lattice" / "plain.py")))
