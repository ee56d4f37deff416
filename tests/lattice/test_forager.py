from fractions import Fraction

import numpy as np
import pytest
from scipy.stats import ttest_ind

from dynaudit.lattice.forager import ForagerLattice, Reading
from dynaudit.lattice.forager_process import ForagerProcess
from dynaudit.lattice.runs import Experiment, simulate
from dynaudit.lattice.setups import prepare

OTHER_CHOICES = [
    {"empty_picks": "skip"},
    {"step_length": "running"},
    {"partner": "any"},
    {"hunting": "predator"},
    {"births_on_trees": False},
    {"start_on_trees": False},
    {"captor_breeds": False},
    {"shared_cell": "prey"},
    {"shared_cell": "predator"},
    {"meal": "refill"},
    {"start_food": "newborn"},
    {"partner_fed": True},
    {"newborns_act": False},
    {"blocked_act": False},
    {"forest_shape": "disc"},
    {"forest_shape": "stripe"},
    {"census": "before"},
]
FITTED = Reading(**{name: value for choice in OTHER_CHOICES[:6] for name, value in choice.items()})


def setup_of(reading, size=12, prey="0.4", predators="0.2", **values):
    start = {"prey": Fraction(prey), "predators": Fraction(predators)}
    return prepare(ForagerLattice("it", reading), {name: Fraction(item) for name, item in values.items()}, size, start)


@pytest.mark.parametrize(
    ("reading", "offspring"),
    [
        (Reading(), 4),
        (FITTED, 4),
        (Reading(empty_picks="skip", newborns_act=False, partner_fed=True, shared_cell="prey", census="before"), 3),
        (Reading(partner="any", partner_fed=True, meal="refill", blocked_act=False, shared_cell="predator"), 6),
        (Reading(empty_picks="skip", captor_breeds=False, start_food="newborn"), 5),
    ],
)
def test_tuned_kernel_agrees_with_the_plain_one(plain, reading, offspring):
    setup = setup_of(reading, trees="0.15", M=offspring, k=4, k_min=3)
    random, ours, theirs = np.random.default_rng(2), [], []
    plain.seed(2)
    for _ in range(1000):
        process = ForagerProcess(setup, random)
        world = np.reshape(process.planes(), (3, 12, 12)).astype(np.int64)
        ours.append(process.advance(5, lambda: None))
        theirs.append(plain.forage(world[:2], world[2], 5, (4, 3, 2, offspring), reading)[0])
    assert np.mean(ours, axis=0).min() > 1
    assert ttest_ind(ours, theirs).pvalue.min() > 2e-4


def test_every_option_changes_a_run():
    assert {name for choice in OTHER_CHOICES for name in choice} == set(Reading.model_fields)
    setups = [setup_of(Reading(**choice), 30, forest="0.2", k_min=3) for choice in [{}, *OTHER_CHOICES]]
    runs = {simulate(Experiment(setup, (1, 2, 3, 4), 0), 0)[0].tobytes() for setup in setups}
    assert len(runs) == len(setups)


@pytest.mark.parametrize("shape", ["square", "disc", "stripe"])
def test_territory_has_the_cover_and_the_animals_asked_for(shape):
    setup = setup_of(Reading(forest_shape=shape, start_on_trees=False), 20, trees="0.1", forest="0.25")
    prey, predators, trees = np.reshape(ForagerProcess(setup, np.random.default_rng(0)).planes(), (3, 20, 20))
    assert (np.count_nonzero(prey), np.count_nonzero(predators), trees.sum()) == (160, 80, 140)
    assert trees[8:12, 6:14].all() and not (trees * (prey + predators)).any()


def test_an_animal_without_food_lives_k_steps():
    counts = simulate(Experiment(setup_of(FITTED, prey="0", M=0, k=5), (4, 5, 10**12), 0), 0)[0]
    assert counts.tolist() == [[0, 29], [0, 0], [0, 0]]


def test_a_run_does_not_depend_on_when_it_is_read():
    setup = setup_of(FITTED, 30)
    once, often = (simulate(Experiment(setup, times, 4), 1) for times in ((20,), (0, 3, 11, 20)))
    assert once[0][-1].all() and once[1].tolist() == often[1].tolist()
