"""Imports run one way."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
LAYERS = ["symbolic", "numeric", "lattice", "audit", "reports", "dynaudit"]


def layers_imported(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, "relative imports would slip past this test"
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        else:
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
        for top, below, *_ in (f"{name}.".split(".") for name in names):
            if top == "dynaudit":
                yield below if below in LAYERS else "dynaudit"


def test_imports_are_found_in_every_spelling():
    source = "import os, dynaudit.audit.results\ndef f():\n    from dynaudit import reports, check"
    assert list(layers_imported(source)) == ["audit", "reports", "dynaudit"]


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_only_from_below(layer):
    allowed = LAYERS[: LAYERS.index(layer) + 1]
    paths = list((ROOT / layer).rglob("*.py"))
    assert paths
    upward = [
        f"{path.relative_to(ROOT)} imports {target}"
        for path in paths
        for target in layers_imported(path.read_text(encoding="utf-8"))
        if target not in allowed
    ]
    assert upward == []


def test_the_prover_knows_nothing_of_models():
    for path in (ROOT / "symbolic" / "prover").rglob("*.py"):
        assert "dynaudit.symbolic.model" not in path.read_text(encoding="utf-8"), path
