import numpy as np
import pytest
from scipy import stats

from dynaudit.lattice.statistics import WHOLE_LINE, Mean, Proportion, Slope


@pytest.mark.parametrize(("successes", "runs"), [(0, 60), (7, 100), (200, 200), (1, 1)])
def test_a_proportion_has_the_clopper_pearson_interval(successes, runs):
    assert Proportion(successes, runs).interval() == pytest.approx(
        stats.binomtest(successes, runs).proportion_ci(0.999)
    )


def test_a_mean_has_students_interval():
    samples = [0.3, 0.1, 0.45, 0.2, 0.25]
    assert Mean(samples).interval() == pytest.approx(stats.ttest_1samp(samples, 0).confidence_interval(0.999))


@pytest.mark.parametrize("samples", [[], [0.5]])
def test_fewer_than_two_runs_bound_no_mean(samples):
    assert Mean(samples).interval() == WHOLE_LINE


def test_a_slopes_interval_covers_as_often_as_it_says():
    random, scales = np.random.default_rng(0), [100, 400, 1600, 6400]
    slopes = [Slope(scales, [Mean(random.gamma(6, n**-0.5, 30).tolist()) for n in scales]) for _ in range(1500)]
    covered = np.mean([low < -0.5 < high for low, high in (slope.interval(0.9) for slope in slopes)])
    assert covered == pytest.approx(0.9, abs=0.025)
