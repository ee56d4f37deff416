import pytest

from dynaudit.audit.bifurcation_exhibits import bifurcation_exhibits
from dynaudit.audit.reading import model_from_equations


def model(*equations):
    return model_from_equations(equations).models["model"]


def test_a_hopf_point_is_set_beside_integration():
    brusselator = model("x' = a - (b + 1) x + x^2 y", "y' = b x - x^2 y")
    point, check, note, plot = bifurcation_exhibits(brusselator, {"a": 1, "b": 2}, {"x": 1, "y": 2}, "b")
    assert [row[1] for row in point.rows] == ["2", "1", "6.28319", "0.5", "-0.5 (supercritical)"]
    assert any(row[1].startswith("Amplitude") and float(row[0]) > 2 for row in check.rows)
    for *_, predicted, integrated in check.rows:
        assert float(integrated) == pytest.approx(float(predicted), rel=0.02)
    assert "Kuznetsov" in note.text
    stable, unstable, _ = plot.series
    assert max(stable.x) == pytest.approx(2) == min(unstable.x)


def test_a_fold_and_an_ordinary_point():
    quota = model("x' = x (1 - x) - h")
    table, plot = bifurcation_exhibits(quota, {"h": 0.25}, {"x": 0.5}, "h")
    assert [row[1] for row in table.rows[2:]] == ["-1", "-1"]
    assert [series.label for series in plot.series] == ["stable", "unstable", "fold"]
    assert bifurcation_exhibits(quota, {"h": 0.16}, {"x": 0.8}, "h") == []
