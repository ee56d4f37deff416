"""Witnesses are given here, so that the expected values do not depend on what a search finds."""

import numpy as np
import pytest

from dynaudit.audit.exposition import describe_model, explain
from dynaudit.audit.reading import read_audit_text
from dynaudit.audit.results import ClaimResult, Witness
from dynaudit.reports.mathematics.plain import plain
from dynaudit.reports.mathematics.reading import read_formula, read_prose

MODELS = '''
format = 1
title = "t"

[models.harvest]
equations = """
x' = x(1 - x) - x y/(a + x^2) - h1 x
y' = delta y (1 - beta y/x) - h2 y
"""
parameters = "a delta beta h1 h2"
equilibria = { O = { x = "0", y = "0" }, E = { x = "1 - h1", y = "0" }, P = "x > 0 and y > 0" }

[models.brusselator]
equations = "x' = a - (b + 1) x + x^2 y\\ny' = b x - x^2 y"
parameters = "a b"
equilibria = { P = "x > 0 and y > 0" }

[models.lorenz]
equations = "x' = sigma (y - x)\\ny' = x (rho - z) - y\\nz' = x y - beta z"
parameters = "sigma rho beta"
equilibria = { O = { x = "0", y = "0", z = "0" }, C = "x > 0" }

[models.quota]
equations = "x' = x (1 - x) - h"
parameters = "h"
equilibria = { P = "x > 0" }

[models.slow]
equations = "x' = x (1 - x)/2 - h"
parameters = "h"

[models.general]
equations = "x' = a - f(x)"
parameters = "a"
functions = "f"
equilibria = { P = "x > 0" }

[models.exchange]
equations = "A' = B - k A\\nB' = k A - B"
parameters = "k"
'''
VALUES = {"a": "1/4", "delta": "1", "beta": "2", "h1": "1/4", "h2": "1/2"}
INTERIOR = Witness(parameters=VALUES, members={"P": [{"x": "1/2", "y": "1/8"}]})
BRUSSELS = Witness(parameters={"a": "2", "b": "4"}, equilibria={"P": {"x": "2", "y": "2"}})


def prose(text):
    return "".join(part if isinstance(part, str) else plain(part) for part in read_prose(text))


def lines(exhibits):
    steps = [step for exhibit in exhibits if exhibit.kind == "derivation" for step in exhibit.steps]
    return [
        line
        for step in steps
        for line in (
            prose(step.text),
            *(plain(read_formula(formula)) for formula in step.formulas),
            *(" | ".join(map(prose, row)) for row in step.table),
        )
    ]


def explained(model, statement, witness=None, verdict="refuted", more="", figures=False, row=0, **fields):
    audit = read_audit_text(
        f'{MODELS}\n[[claims]]\nid = "c"\nmodel = "{model}"\nclaim = "{statement}"\n{more}', "t.toml"
    )
    result = ClaimResult(id=audit.claims[row].id, verdict=verdict, witness=witness, **fields)
    return explain(audit, audit.claims[row], result, figures=figures)


def described(name):
    return lines(describe_model(read_audit_text(MODELS, "t.toml").models[name]).exhibits)


def only(exhibits, kind):
    (found,) = (exhibit for exhibit in exhibits if exhibit.kind == kind)
    return found


def test_a_witness_is_substituted_term_by_term():
    exhibits = explained("harvest", "not exists(P)", INTERIOR, correction="exists(P) <=> h1 < 1 and delta > h2")
    text = lines(exhibits)
    assert "x′ = (1/2)(1 − 1/2) − (1/2 · 1/8)/(1/4 + (1/2)²) − 1/4 · 1/2 = 1/4 − 1/8 − 1/8 = 0" in text
    assert "J = [[−1/4, −1], [1/8, −1/2]]" in text
    assert "λ₁,₂ = −3/8 ± (√(7)/8) i ≈ −0.375000 ± 0.330719 i" in text
    assert "P is a stable focus." in text
    assert plain(read_formula(exhibits[0].correction)) == "there is some P ⇔ h₁ < 1 and δ > h₂"


def test_a_point_that_is_no_equilibrium_is_not_passed_off_as_one():
    text = lines(
        explained("harvest", "not exists(P)", Witness(parameters=VALUES, members={"P": [{"x": "1/2", "y": "1"}]}))
    )
    assert "So P is not an equilibrium." in text
    assert not any("So it is an equilibrium" in line for line in text)


@pytest.mark.parametrize(
    ("model", "statement", "witness", "failure"),
    [
        ("harvest", "equilibrium(O)", INTERIOR, "O is not an equilibrium, as the model is undefined there"),
        ("harvest", "count(P, stable(P)) = 0", INTERIOR, "count(P, P is stable) = 1, not 0"),
        (
            "brusselator",
            "stable(P) <=> b < 1 + a",
            BRUSSELS,
            "P is a stable focus, while b < 1 + a does not hold (the two sides are 4 and 3)",
        ),
        (
            "brusselator",
            "jacobian(P) = [[b - 1, a], [-b, -a^2]]",
            BRUSSELS,
            "J₁,₂(P) = 4, where the claim has a = 2",
        ),
        (
            "brusselator",
            "eigenvalues(P) = [-a, -1]",
            BRUSSELS,
            "the list comes to −2, −1, which are not the eigenvalues",
        ),
        ("brusselator", "diff(P.y, a) > 0", BRUSSELS, "dy_P/da = −1, not > 0"),
        ("brusselator", "trace(P) ~ -0.8", BRUSSELS, "tr J(P) = −1, not ≈ −0.8"),
        ("brusselator", "stable(P)", BRUSSELS, ""),
        (
            "general",
            "stable(P)",
            Witness(parameters={"a": "1"}, equilibria={"P": {"x": "1/2"}}, functions={"f(1/2)": "1", "f'(1/2)": "-3"}),
            "P is unstable",
        ),
    ],
)
def test_why_a_claim_fails(model, statement, witness, failure):
    assert prose(explained(model, statement, witness)[0].failure) == failure


def test_rounding_error_is_shown_as_zero_and_a_small_value_is_not():
    def at(h, x):
        return lines(explained("quota", "not exists(P)", Witness(parameters={"h": h}, members={"P": [{"x": x}]})))

    assert any(line.endswith("− 0.2 ≈ 0.200000 − 0.2 ≈ 0") for line in at("1/5", "0.72360679774997896964091736"))
    assert "So P is not an equilibrium." in at("1/5", "0.72360679800000000000000000")
    assert "P is unstable." in at("1/1000000000000000000", "1.000000000000000001000000e-18")


def test_a_near_miss_is_shown_with_enough_digits_and_a_nearer_one_is_not_judged():
    witness = Witness(parameters={"h": "1/5"}, equilibria={"P": {"x": "0.72360679774997896964091736"}})
    assert prose(explained("quota", "P.x ~ 0.723606790", witness)[0].failure) == "x_P ≈ 0.7236067977, not ≈ 0.723606790"
    assert explained("quota", "P.x ~ 0.72360679774997896", witness)[0].failure == ""


def test_a_model_is_described_down_to_its_defining_polynomial():
    text = described("harvest")
    assert "dy/dt = δ y(1 − β y/x) − h₂ y" in text
    assert {"λ₁ = h₁ − 1", "λ₂ = δ − h₂", "y = x(δ − h₂)/(β δ)"} <= set(text)
    assert "β δ x³ + β δ(h₁ − 1) x² + (a β δ + δ − h₂) x + a β δ(h₁ − 1) = 0" in text
    assert any("undefined there" in line for line in text)


def test_closed_forms_hurwitz_conditions_and_conservation_laws():
    assert "x = 1/2 ± √(1/4 − h)" in described("quota")
    assert "a₁ = −tr J = 1 + β + σ" in described("lorenz")
    assert any(line.startswith("H₂ = a₁ a₂ − a₃") for line in described("lorenz"))
    assert {"a₂ = β(ρ + σ)", "a₃ = 2 β σ(ρ − 1)"} <= set(described("lorenz"))
    assert "A + B" in described("exchange")


@pytest.mark.parametrize(("size", "expected"), [(10, "J₁₀,₉ = k"), (13, "not shown for more than 12 states")])
def test_a_large_jacobian_is_listed_or_left_out(size, expected):
    chain = "\\n".join(f"x{i}' = k x{i - 1 or size} - x{i}" for i in range(1, size + 1))
    audit = read_audit_text(f'format = 1\ntitle = "t"\n[models.m]\nparameters = "k"\nequations = "{chain}"', "t.toml")
    assert expected in " ".join(lines(describe_model(audit.models["m"]).exhibits))


def test_elimination_is_not_tried_where_its_formulas_would_explode():
    ring = "\\n".join(f"{x}' = v {w} (1 - {x})/(K + 1 - {x}) - u {x}/(K + {x})" for w, x in ("zx", "xy", "yz"))
    table = f'parameters = "u v K"\nequations = "{ring}"\nequilibria = {{ P = "x > 0" }}'
    model = read_audit_text(f'format = 1\ntitle = "t"\n[models.m]\n{table}', "t.toml").models["m"]
    text = " ".join(lines(describe_model(model).exhibits))
    assert "Routh–Hurwitz" in text
    assert " solve" not in text


@pytest.mark.parametrize(
    ("statement", "line"),
    [
        ("lyapunov(P, (x - P.x)^2 + (y - P.y)^2)", "= −2"),
        ("dulac(1/x)", "= −2"),
        ("invariant(x + y < 3)", "(x + y)′ = a − x = 1"),
    ],
)
def test_a_state_off_the_equilibria_is_written_out(statement, line):
    witness = BRUSSELS.model_copy(update={"states": {"x": "1", "y": "1"}})
    (state,) = (
        e for e in explained("brusselator", statement, witness) if getattr(e, "title", "") == "The state, written out"
    )
    *_, x_rate, y_rate, _, quantity = lines([state])
    assert (x_rate[-4:], y_rate[-3:]) == ("= −2", "= 3")
    assert quantity.endswith(line)


def test_transversality_is_a_total_derivative():
    text = lines(explained("brusselator", "hopf(P, a) <=> b = 1 + a^2", verdict="proved"))
    assert {"a₁ = 1 + a² − b", "da₁/da = 2 a"} <= set(text)


def test_a_change_of_variables_shows_the_difference():
    witness = Witness(parameters={"h": "1"}, states={"x": "1"})
    text = lines(explained("quota", "equivalent(quota, slow)", witness, more='change = { t = "2 t" }'))
    assert text[text.index("The first less the second is") + 1] == "h/2"
    assert text[-1].endswith("| −1/2 | −1")


def test_a_tables_statement_keeps_its_constants_names_and_only_its_first_row_has_figures():
    more = 'values = { a = "1/4", delta = 1, beta = 2, h1 = "1/4", h2 = "1/2" }\nrows = [{ n = 2 }, { n = 3 }]'
    first, second = (explained("harvest", "count(P) = n", INTERIOR, more=more, figures=True, row=row) for row in (0, 1))
    assert plain(read_formula(second[0].claim)) == "count(P) = n"
    assert [[e.kind for e in exhibits].count("portrait") for exhibits in (first, second)] == [1, 0]


def test_a_portrait_has_the_true_nullclines_and_equilibria():
    portrait = only(explained("harvest", "not exists(P)", INTERIOR, figures=True), "portrait")
    assert {(round(mark.x, 6), round(mark.y, 6), mark.style) for mark in portrait.marks} == {
        (0.5, 0.125, "stable"),
        (0.75, 0, "saddle"),
    }
    (x, y), (u, v) = (np.array([curve.x, curve.y], dtype=float) for curve in portrait.nullclines)
    assert np.nanmax(abs(y - (0.75 - x) * (0.25 + x**2))) < 2e-3
    assert np.nanmax(abs(v - u / 4)) < 4e-3
    assert all(np.hypot(orbit.x[-1] - 0.5, orbit.y[-1] - 0.125) < 0.02 for orbit in portrait.orbits)


def test_stability_regions_show_the_true_boundary_beside_the_claimed_one():
    regions = only(explained("brusselator", "stable(P) <=> b < 1 + a", BRUSSELS, figures=True), "regions")
    axes = dict(
        zip((regions.grid.x_label, regions.grid.y_label), np.meshgrid(regions.grid.x, regions.grid.y), strict=True)
    )
    stable = np.array(regions.grid.cells) == regions.grid.categories.index("P stable")
    assert (stable == (axes["b"] < 1 + axes["a"] ** 2)).all()
    claimed = dict(zip(axes, np.array([regions.curves[0].x, regions.curves[0].y], dtype=float), strict=True))
    assert np.nanmax(abs(claimed["b"] - 1 - claimed["a"])) < 1e-2


def test_existence_regions_are_found_without_a_closed_form():
    regions = only(
        explained("harvest", "exists(P) <=> h1 < 1 and delta > h2", verdict="proved", instance=INTERIOR, figures=True),
        "regions",
    )
    h1, h2 = np.meshgrid(regions.grid.x, regions.grid.y)
    assert (regions.grid.x_label, regions.grid.y_label) == ("h1", "h2")
    assert ((np.array(regions.grid.cells) > 0) == ((h1 < 1) & (h2 < 1))).all()


def test_one_free_parameter_gives_both_branches():
    plot = only(explained("quota", "exists(P) <=> h < 1/5", Witness(parameters={"h": "2/9"}), figures=True), "plot")
    for label, side in (("stable", 1), ("not stable", -1)):
        h, x = next(np.array([series.x, series.y], dtype=float) for series in plot.series if series.label == label)
        h, x = h[np.isfinite(x)], x[np.isfinite(x)]
        assert h.max() > 0.245
        assert np.allclose(x, 0.5 + side * np.sqrt(0.25 - h), atol=1e-3)


def test_a_solution_is_drawn_until_it_meets_the_condition():
    more = "values = { h = 0.5 }\ninitial = { x = 1 }"
    (series,) = only(explained("quota", "reaches(x = 0)", verdict="supported", more=more, figures=True), "plot").series
    assert series.x[-1] == pytest.approx(np.pi, rel=0.01)  # 2 arctan(2 x - 1) falls at rate 1
    assert series.y[-1] == pytest.approx(0, abs=0.01)
