"""No generated claim and no trap gets a wrong verdict. benchmarks/campaign.py runs the generators at length."""

from pathlib import Path

import pytest

from .decider import Decider
from .hunt import EXACT_VERDICTS, Hunt
from .labelled import labelled_claims

SEEDS = {"random": 10, "thresholds": 10, "networks": 3, "roots": 2, "spectra": 4, "hopf": 3, "zero": 3, "takens": 3}
TRAPS = sorted(Path(__file__).with_name("traps").glob("*.toml"))


@pytest.fixture(scope="module")
def decide():
    with Decider(budget=0.6) as decider:
        yield decider


@pytest.mark.parametrize("generator", SEEDS)
def test_generated_claims(generator, decide):
    hunt = Hunt(decide)
    for seed in range(SEEDS[generator]):
        hunt.run(generator, seed)
    assert not hunt.wrong, "\n".join(f"# {reason}\n{case.text()}" for case, reason in hunt.wrong)
    # Leaving everything undecided would be sound, and would test nothing. The share allows for a slow machine.
    assert 3 * sum(hunt.tally[verdict] for verdict in EXACT_VERDICTS) >= hunt.tally.total()


@pytest.mark.parametrize("path", TRAPS, ids=lambda path: path.stem)
def test_traps(path, decide):
    verdicts = [(label, decide(text, index)["verdict"]) for text, index, label in labelled_claims([path])]
    firm = [(label, verdict) for label, verdict in verdicts if verdict in (*EXACT_VERDICTS, "error")]
    assert firm
    assert [(label.id, verdict) for label, verdict in firm if verdict != label.verdict] == []
