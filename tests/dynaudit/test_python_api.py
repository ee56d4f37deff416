import json
import subprocess
import sys

import pytest
import sympy

import dynaudit


def test_the_public_names():
    assert dynaudit.__all__ == [
        "AuditResult",
        "ClaimResult",
        "Equilibrium",
        "InputError",
        "Model",
        "Results",
        "Verdict",
        "Witness",
        "__version__",
        "analyze",
        "bundled_papers",
        "check",
        "load_model",
    ]
    assert all(getattr(dynaudit, name) for name in dynaudit.__all__)
    assert not hasattr(dynaudit, "decide")


def test_a_script_needs_no_main_guard(quota):
    script = quota.with_name("script.py")
    script.write_text("import dynaudit\nprint(dynaudit.check('quota.toml', explain=False, jobs=1)['unique/2'].verdict)")
    run = subprocess.run([sys.executable, script], cwd=quota.parent, capture_output=True, text=True)
    assert (run.stdout, run.stderr) == ("refuted\n", "")


def test_results_are_the_json_and_display_in_notebooks(quota):
    results = dynaudit.check(quota, only="unique", jobs=1)
    assert not results.all_hold
    assert repr(results) == "<Results of 2 claims: 1 proved, 1 refuted>"
    assert all("<math" in each._repr_html_() for each in (results, results.audits[0], results["unique/2"]))
    assert json.loads(results.model_dump_json()).keys() == {"format", "audits", "versions", "budget"}
    assert dynaudit.Results.model_validate_json(results.model_dump_json()) == results
    with pytest.raises(KeyError):
        results["threshold"]


def test_lorenz_derivations_match_the_textbook():
    model = dynaudit.load_model(["x' = s (y - x)", "y' = x (r - z) - y", "z' = x y - b z"])
    s, r, b = model.parameters
    _, wings = model.equilibria(signed=True)
    wing = wings.closed_forms()[0]
    expected = [1, s + b + 1, b * (s + r), 2 * s * b * (r - 1)]
    assert [sympy.expand(a) for a in model.characteristic_polynomial(wing).all_coeffs()] == [
        *map(sympy.expand, expected)
    ]
    critical = model.routh_hurwitz(wing)[1].lhs.subs({s: 10, b: sympy.Rational(8, 3)})
    assert sympy.solve(critical, r) == [sympy.Rational(470, 19)]


def test_unspecified_functions_are_sympy_functions():
    model = dynaudit.load_model(dynaudit.bundled_papers()["singh-bhatti"], model="general", values={"alpha": 0})
    (u, v), (a, _) = model.states, model.parameters
    assert model.jacobian()[0, 0] == a - v * sympy.Function("f")(u).diff(u)


def test_a_point_may_be_named_or_given():
    model = dynaudit.load_model(dynaudit.bundled_papers()["cheng-zhang"], model="scaled", values="figures", free="h1")
    (h1,) = model.parameters
    assert model.jacobian("E") == model.jacobian({"x": 1 - h1, "y": 0})
    assert model.jacobian("E").diagonal() == sympy.Matrix([[h1 - 1, sympy.Rational(-3, 10)]])
    with pytest.raises(dynaudit.InputError, match="no formula"):
        model.jacobian("P")
    with pytest.raises(dynaudit.InputError, match="SymPy"):
        model.jacobian({"x": "__import__('os')"})
