import math

import pytest

from dynaudit.audit.lattices.deciding import decide
from dynaudit.audit.lattices.description import compare_readings
from dynaudit.audit.reading import read_audit_text

LATTICES = '''format = 1
title = "t"

[lattices.decay]
states = "e a b"
parameters = "k"
assume = "k < 100"
rules = "a -> e : k"

[lattices.flip]
states = "e a"
rules = """
a -> e : 1
e -> a : 1
"""

[lattices.mixed]
states = "e a"
parameters = "k"
neighborhood = "well-mixed"
rules = """
a -> e : 1
e + a -> a + a : k
"""

[lattices.local]
states = "e a"
parameters = "k"
rules = """
a -> e : 1
e + a -> a + a : k
"""

[models.derived]
mean_field_of = "mixed"

[models.planted]
equations = "a' = k a (1 - a) - a + w a^2"
parameters = "k"
real = "w"
'''
USUAL = {"model": '"decay"', "values": "{ k = 1 }", "initial": "{ a = 0.5 }", "size": 10, "time": 1, "runs": 200}


def audit_of(statement, **keys):
    lines = "\n".join(f"{key} = {value}" for key, value in {"show": "[]", **USUAL, **keys}.items())
    return read_audit_text(f'{LATTICES}[[claims]]\nid = "c"\nclaim = "{statement}"\n{lines}', "t.toml")


def result_of(statement, budget=300, workers=None, **keys):
    audit = audit_of(statement, **keys)
    return decide(audit, audit.claims[0], budget, workers)


# The mean of a is exp(-1)/2 = 0.18394, and its interval is about 0.016 wide.
@pytest.mark.parametrize(
    ("statement", "keys", "verdict"),
    [
        ("mean(a) > 0.15", {}, "supported"),
        ("0.15 > mean(a)", {}, "contradicted"),
        ("mean(a) > 0.184", {}, "undecided"),
        ("mean(a) = 0.184", {}, "undecided"),
        ("mean(a) != 0.3", {}, "supported"),
        ("mean(a) ~ 0.18", {}, "supported"),
        ("mean(a) ~ 0.184", {}, "undecided"),
        ("mean(a) ~ 0.21", {}, "contradicted"),
        ("mean(a) ~ 0.21", {"printed_runs": 5}, "supported"),
        ("mean(a) ~ exp(-k time)/2", {"tolerance": 0.01}, "supported"),
        ("mean(a) ~ mean(e)", {"tolerance": 0.1}, "contradicted"),
        ("-mean(a) ~ -0.18", {}, "supported"),
        ("probability(a > 0) > 0.9", {}, "supported"),
        ("probability(a > 0) > 0.99", {}, "undecided"),
        ("probability(a > 0) <= 1", {}, "supported"),
        ("probability(a = 0) ~ 0.09", {}, "contradicted"),
        ("probability(a = 0) ~ 0.09", {"printed_runs": 100}, "supported"),
        ("mean(a) > 0.184 and mean(a) > 0.3", {}, "contradicted"),
        ("mean(a) > 0.184 or mean(a) > 0.1", {}, "supported"),
        ("mean(a) > 0.3 => mean(a) > 0.184", {}, "supported"),
        ("not mean(a) > 0.184", {}, "undecided"),
        ("mean(a) > 0.3 <=> mean(e) < 0.7", {}, "supported"),
        ("mean(a, a >= 0.2) >= 0.2", {}, "supported"),
        ("mean(a, a > 0.9) > 0.5", {}, "undecided"),
        ("mean(a) > 0", {"runs": 1}, "undecided"),
        ("1/(mean(a) - 0.184) > 0", {}, "undecided"),
        ("sqrt(mean(a) - 0.184) >= 0", {}, "undecided"),
        ("mean(a^1000) > 0", {}, "undecided"),
        ("mean(exp(4000 a)) < 1e308", {}, "undecided"),
        ("exp(-100000 mean(a)) > 0", {}, "undecided"),
        ("log(mean(a)) < -1.5", {}, "supported"),
        ("mean(b) = 0.1 and probability(a + e = 0.9) > 0.9", {"initial": "{ a = 0.2, b = 0.1 }"}, "supported"),
        ("mean(a) = 0.5", {"time": 0}, "supported"),
        ("where(mean(a), k = 2 k) < mean(a)/2", {}, "supported"),
        ("where(mean(a), a = 1 and time = 0) = 1", {}, "supported"),
        ("mean(a) > 0.15", {"values": "{}"}, "undecided"),
        ("mean(a) > 0.15", {"given": '"k > 2"'}, "vacuous"),
        ("mean(a) > 0.15", {"given": '"k > 2"', "quantifier": '"some"'}, "refuted"),
        ("mean(a) > 0.15", {"values": "{ k = 200 }"}, "vacuous"),
        ("mean(a) > 0.15", {"given": '"sqrt(2 k)^2 = 2"'}, "undecided"),
        ("mean(a) > 0.3", {"given": '"k < 2"'}, "contradicted"),
        ("mean(a) > 0.3", {"given": '"mean(a) > 0.184"'}, "undecided"),
    ],
)
def test_verdict(statement, keys, verdict):
    assert result_of(statement, **keys).verdict == verdict


def test_results_hold_the_runs_the_seed_and_the_interval_on_any_number_of_workers():
    one, three = (result_of("mean(a) > 0.1", workers=workers, seed=11) for workers in (1, 3))
    (estimate,) = one.statistics.estimates
    assert one == three
    assert (estimate.runs, estimate.seed, estimate.confidence) == (200, 11, 0.999)
    assert estimate.low < math.exp(-1) / 2 < estimate.high


def test_two_estimates_in_one_comparison_share_the_chance_of_error():
    estimates = result_of("where(mean(a), k = 2) < mean(a)").statistics.estimates
    assert [(item.confidence, item.values) for item in estimates] == [(0.9995, {"k": "2"}), (0.9995, {})]


def test_runs_on_which_a_term_is_undefined_are_left_out_and_listed():
    result = result_of("mean(1/a) > 1", time=4)
    (estimate,) = result.statistics.estimates
    assert 80 < estimate.runs < 160 and f"leaves out {200 - estimate.runs} runs" in result.side_conditions[0]


def test_an_unfinished_ensemble_gives_no_verdict():
    result = result_of("mean(a) > 0.1", 0.2, model='"flip"', values="{}", time=1e12)
    assert result.verdict == "undecided" and "0 of 200 runs" in result.reason


# Independent sites that flip at rate 1: the density scatters by 1/(2 L), and forgets as exp(-2 t).
@pytest.mark.parametrize(
    ("statement", "tolerance"),
    [
        ("mean(average(a)) ~ 0.5", 0.01),
        ("mean(fluctuation(a)) ~ 0.05", 0.004),
        ("mean(correlation(a, e)) ~ -1", 1e-9),
        ("mean(correlation(a, a, 0.5)) ~ exp(-1)", 0.08),
        ("scaling(mean(fluctuation(a)), 5, 10, 20) ~ -1", 0.07),
    ],
)
def test_terms_over_time(statement, tolerance):
    assert (
        result_of(statement, model='"flip"', values="{}", time=100, runs=40, tolerance=tolerance).verdict == "supported"
    )


CROSSCHECK = {"model": '"mixed"', "initial": "{ a = 0.1 }", "size": 128, "time": 6, "runs": 50}


def test_a_well_mixed_lattice_follows_its_mean_field_as_the_root_of_its_sites():
    result = result_of("follows(derived)", values="{ k = 2 }", **CROSSCHECK)
    (slope,) = result.statistics.estimates
    assert result.verdict == "supported" and -0.6 < slope.low < -0.5 < slope.high < -0.4
    assert slope.sizes == [16, 32, 64, 128]


@pytest.mark.parametrize(("wrong", "verdicts"), [(0.2, {"contradicted"}), (-0.04, {"contradicted", "undecided"})])
def test_a_planted_wrong_term_fails_the_cross_check(wrong, verdicts):
    assert result_of("follows(planted)", values=f"{{ k = 2, w = {wrong} }}", **CROSSCHECK).verdict in verdicts


def test_local_neighbours_leave_the_mean_field_and_stay_nearer_the_pair_approximation():
    result = result_of("follows(derived)", values="{ k = 2 }", **CROSSCHECK | {"model": '"local"'})
    mean_field, pairs = (float(item.value) for item in result.computed[-2:])
    assert result.verdict == "contradicted" and 0 < pairs < mean_field / 3


def test_figures_and_a_phase_diagram():
    keys = {"show": '["series", "snapshot"]', "diagram": '["k=1,8", "a=0.01,0.5,1"]', "diagram_runs": 30, "runs": 2}
    series, snapshot, likeliest, *chances = result_of("probability(a = 0) < probability(a > 0)", **keys).exhibits
    assert series.series[0].y[0] == 0.5 and snapshot.categories == ["e", "a", "b"] and len(snapshot.cells) == 10
    assert likeliest.categories == ["a = 0", "a > 0"] and likeliest.cells[1:] == [[1, 0], [1, 0]]
    assert [chance.cells[2][0] for chance in chances] == [0, 1]


def test_readings_are_compared_row_by_row():
    rows = "[{ least = 0.1 }, { least = 0.44 }, { least = 0.9 }]"
    audit = audit_of(
        "mean(a) > least", model='["mixed", "local"]', values="{ k = 2 }", time=8, size=40, runs=20, rows=rows
    )
    (comparison,) = compare_readings(audit, [decide(audit, claim, 300) for claim in audit.claims])
    assert [(row[0], row[-1]) for row in comparison.exhibits[1].rows] == [
        ("c/1", "both"),
        ("c/2", "mixed only"),
        ("c/3", "neither"),
    ]
