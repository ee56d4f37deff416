import json
import pickle
import subprocess
import sys
from pathlib import Path

import pytest

from dynaudit.audit.reading import read_audit_text
from dynaudit.symbolic import limits


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's resource limits")
def test_past_a_limit_is_refused_under_caps_on_time_and_memory(tmp_path):
    script = Path(__file__).with_name("oversized.py")
    done = subprocess.run([sys.executable, "-P", script, tmp_path], capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    refusals = json.loads(done.stdout)
    assert len(refusals) > 20
    assert {name: message for name, message in refusals.items() if "the limit of" not in message} == {}


@pytest.mark.parametrize(
    "side",
    [
        " + ".join(["x"] * 5000),
        "(1 + x " * limits.NESTING + ")" * limits.NESTING,
        " ".join(["x"] * (limits.DEPTH - 1)),
        f"x^{limits.EXPONENT}",
    ],
    ids=["long sum", "nesting", "depth", "exponent"],
)
def test_up_to_a_limit_a_model_can_be_lowered_and_sent_to_a_worker(side):
    model = read_audit_text(f'format = 1\n[models.m]\nequations = "x\' = {side}"', "a.toml").models["m"]
    assert pickle.loads(pickle.dumps(model)) == model
    assert model.vector_field().components[0].free_symbols
