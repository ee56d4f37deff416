import csv
import json

import pytest

BRUSSELATOR = ("x' = a - (b + 1) x + x^2 y", "y' = b x - x^2 y")
QUOTA = "x' = x (1 - x) - h"


def test_json_csv_and_figure(dynaudit_command, tmp_path):
    table, figure = tmp_path / "curves.csv", tmp_path / "diagram.svg"
    outputs = ("--json", "--out", str(table), "--figure", str(figure))
    result = dynaudit_command(
        "continue", *BRUSSELATOR, "--values", "a=1", "--parameter", "b", "--range", "1", "3", *outputs
    )
    (point,) = json.loads(result.out)["points"]
    assert (point["kind"], point["certified"], point["values"]) == ("hopf", True, {"b": "2", "x": "1", "y": "2"})
    assert [point[key] for key in ("frequency", "crossing_speed", "lyapunov")] == pytest.approx([1, 0.5, -0.5])
    rows = list(csv.DictReader(table.read_text().splitlines()))
    assert {row["is stable"] for row in rows if float(row["b"]) < 1.99} == {"1"}
    assert {row["is stable"] for row in rows if float(row["b"]) > 2.01} == {"0"}
    assert "Hopf" in figure.read_text()


def test_two_parameters(dynaudit_command):
    ranges = ("--parameter", "K", "--range", "4", "8", "--second", "r", "--second-range", "1/2", "0.7")
    result = dynaudit_command("continue", "x' = r (1 - x/K) - x/(1 + x^2)", *ranges)
    assert "cusp" in result.out
    assert "5.1961524" in result.out  # 3 sqrt(3)


def test_a_line_of_equilibria_is_reported(dynaudit_command):
    result = dynaudit_command("continue", "S' = -b S I", "I' = b S I - I", "--parameter", "b", "--range", "1", "2")
    assert result.status == 0
    assert "not isolated" in result.err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((QUOTA, "--parameter", "k", "--range", "0", "1"), "unknown parameter"),
        ((QUOTA, "--parameter", "h", "--range", "-1", "1"), "must be positive"),
        ((QUOTA, "--parameter", "h", "--range", "1", "1"), "is empty"),
        ((QUOTA, "--parameter", "h", "--range", "0", "1/0"), "cannot bound"),
        ((QUOTA, "--parameter", "h", "--range", "0", "1", "--second", "h"), "go together"),
        ((QUOTA, "--parameter", "h", "--range", "0", "1", "--figure", "a.gif"), "format"),
        ((*BRUSSELATOR, "--parameter", "b", "--range", "0", "1"), "no value for a"),
    ],
)
def test_bad_input(dynaudit_command, arguments, cause):
    result = dynaudit_command("continue", *arguments)
    assert (result.status, result.out) == (2, "")
    assert cause in result.err
