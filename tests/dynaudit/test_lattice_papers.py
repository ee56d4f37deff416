"""The lattice papers against values from a separate implementation, on fewer runs than the bundled audits make."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from scipy.stats import fisher_exact

from dynaudit import bundled_papers
from dynaudit.audit.lattices.deciding import decide
from dynaudit.audit.lattices.estimation import densities, spaced_times
from dynaudit.audit.lattices.settings import Setting
from dynaudit.audit.reading import read_audit
from dynaudit.lattice.ensembles import Runner
from dynaudit.lattice.forager import Reading
from dynaudit.lattice.runs import Experiment


@pytest.fixture(scope="module")
def audits():
    return {name: read_audit(bundled_papers()[name]) for name in ("rugumisa-lattice", "droz-pekalski")}


def setting_of(audit, claim_id):
    (claim,) = (claim for claim in audit.claims if claim.id == claim_id)
    return Setting.of(audit.lattices[claim.model], claim)


def runs_of(setting, runs, points=2):
    experiment = Experiment(setting.setup(), spaced_times(setting, points), 0)
    return densities(setting, Runner().ensemble(experiment, runs))


def test_verdicts_on_the_harvested_lattice(audits):
    audit = audits["rugumisa-lattice"]
    contradicted = {
        "low-quota-is-sustainable",
        "harvesting-both-prey",
        "three-species-coexist",
        "lattice-follows-mean-field",
    }
    verdicts = {claim.id: decide(audit, claim, 300).verdict for claim in audit.claims if claim.sampling}
    assert contradicted < verdicts.keys()
    assert verdicts == {name: "contradicted" if name in contradicted else "supported" for name in verdicts}


@pytest.mark.parametrize(
    ("claim_id", "step"), [("low-quota-is-sustainable", 229), ("high-quota-empties-the-patch", 18)]
)
def test_when_the_harvested_patch_collapses(audits, claim_id, step):
    setting = setting_of(audits["rugumisa-lattice"], claim_id)
    patch = runs_of(setting, 12, int(setting.time) + 1)["x_open"]
    assert np.argmax(patch < 0.005, axis=1).mean() == pytest.approx(step, rel=0.12)


def test_the_harvested_patch_after_30_steps(audits):
    patch = runs_of(setting_of(audits["rugumisa-lattice"], "low-quota-lasts-30-steps"), 60)["x_open"]
    assert patch[:, -1].mean() == pytest.approx(0.1588, abs=0.004)


# The reference counts are of 400 runs: empty, coexisting, prey only.
@pytest.mark.parametrize(
    ("claim_id", "reading", "runs", "reference"),
    [
        ("trees-end-states/literal", None, 100, (400, 0, 0)),
        ("trees-end-states/fitted", None, 30, (0, 28, 372)),
        ("forest-end-states/fitted", None, 30, (28, 332, 40)),
        ("small-habitat-end-states/fitted", None, 250, (216, 80, 104)),
        ("small-habitat-end-states/literal", Reading(empty_picks="skip"), 300, (260, 0, 140)),
    ],
)
def test_end_states_of_the_foragers(audits, claim_id, reading, runs, reference):
    setting = setting_of(audits["droz-pekalski"], claim_id)
    found = runs_of(
        replace(setting, lattice=replace(setting.lattice, reading=reading or setting.lattice.reading)), runs
    )
    prey, predators = (found[name][:, -1] > 0 for name in ("prey", "predators"))
    for ends, expected in zip((~prey & ~predators, predators, prey & ~predators), reference, strict=True):
        assert fisher_exact([[ends.sum(), runs - ends.sum()], [expected, 400 - expected]]).pvalue > 1e-3


def test_densities_of_the_fitted_foragers(audits):
    setting = setting_of(audits["droz-pekalski"], "coexisting-prey-density/fitted")
    together = runs_of(setting, 20, 11)
    alive = together["predators"][:, -1] > 0
    assert [together[name][alive, 5:].mean() for name in together] == pytest.approx([0.52, 0.26], abs=0.025)
    alone = runs_of(setting.changed({"trees": Fraction(1, 10), "predators": Fraction(0)}), 4)
    assert alone["prey"][:, -1].mean() == pytest.approx(0.88, abs=0.015)
