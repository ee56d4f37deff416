"""Check the corpus's expectations against the oracle, without dynaudit.

Usage: python benchmarks/labels.py [--samples N] [--only REGEX]
"""

import argparse
import contextlib
import random
import re
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from soundness.labelled import read_labels
from soundness.oracle.arithmetic import Unsure
from soundness.oracle.judge import outcomes
from soundness.oracle.sampling import on_boundary, random_values
from soundness.oracle.system import read_statements

CORPUS = Path(__file__).with_name("corpus")


def trials(statement, label, samples):
    """Parameter values, each with the claim's truth at the equilibria that meet the hypotheses."""
    rng = random.Random(label.id)
    for trial in range(samples if len(statement.values) < len(statement.system.domains) else 1):
        values = random_values(statement, rng) | (label.at if trial < samples / 2 else {})
        yield values, outcomes(statement, values)
        with contextlib.suppress(Unsure):
            values, members = on_boundary(statement, values, rng)
            yield values, outcomes(statement, values, members)


def check(statement, label, samples):
    """Whether the oracle agrees, and on what grounds."""
    settled_by_one = (label.verdict == "proved") == statement.some
    met = 0
    for values, truths in trials(statement, label, samples):
        met += bool(truths)
        if statement.some in (truths or []):
            return settled_by_one, ", ".join(
                f"{name} = {value if len(str(value)) < 20 else float(value)}" for name, value in values.items()
            )
    return not settled_by_one and met > 0, f"{met} samples meet the hypotheses, and none settles it"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--samples", type=int, default=30)
    parser.add_argument("--only", default="", help="a pattern for claim ids")
    options = parser.parse_args()
    unconfirmed = 0
    for path in sorted(CORPUS.glob("*.toml")):
        text = path.read_text(encoding="utf-8")
        for statement, label in zip(read_statements(text), read_labels(text), strict=True):
            if re.search(options.only, label.id):
                agrees, grounds = check(statement, label, options.samples)
                unconfirmed += not agrees
                print(f"{'agrees' if agrees else 'UNCONFIRMED':11} {label.id} ({label.verdict}): {grounds}", flush=True)
    return int(unconfirmed > 0)


if __name__ == "__main__":
    sys.exit(main())
