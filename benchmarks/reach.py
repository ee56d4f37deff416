"""How much of the corpus dynaudit decides. Exits 1 if a verdict is wrong.

Usage: python benchmarks/reach.py [--budget SECONDS] [--only REGEX] [FILE...]
"""

import argparse
import statistics
import sys
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from soundness.decider import Decider
from soundness.hunt import witness_holds
from soundness.labelled import labelled_claims
from soundness.oracle.system import read_statements

CORPUS = Path(__file__).resolve().with_name("corpus")  # the oracle reads the part of the format that is used there
GRADES = ("decided", "evidence", "undecided", "wrong")


def graded(decide, text, index, label, oracle):
    result = decide(text, index)
    grade = label.grade(result["verdict"])
    if oracle and result.get("witness") and witness_holds(read_statements(text)[index], result["witness"]) is False:
        grade, result["reason"] = "wrong", f"the oracle rejects the witness {result['witness']}"
    note = "" if grade == "decided" else result["reason"]
    if grade == "decided" and label.marginal != result["marginal"]:
        grade, note = ("decided", "not shown to be marginal") if label.marginal else ("wrong", "is not marginal")
    print(f"{grade:9} {result['cpu']:5.1f} s  {label.id}: {result['verdict']}  {note}", file=sys.stderr, flush=True)
    return grade, result["cpu"]


def row(name, marks):
    counts, seconds = Counter(grade for grade, _ in marks), [cpu for _, cpu in marks]
    cells = [name, len(marks), *(counts[grade] for grade in GRADES)]
    cells += [f"{statistics.median(seconds):.2f}", f"{sum(seconds):.0f}"]
    return "| " + " | ".join(map(str, cells)) + " |"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="*", type=Path, default=sorted(CORPUS.glob("*.toml")))
    parser.add_argument("--budget", type=float, default=30)
    parser.add_argument("--only", default="", help="a pattern for claim ids")
    options = parser.parse_args()
    with Decider(options.budget) as decide:
        marks = {
            path.stem: [
                graded(decide, *claim, oracle=path.resolve().parent == CORPUS)
                for claim in labelled_claims([path], options.only)
            ]
            for path in options.files
        }
    marks["all"] = [mark for group in marks.values() for mark in group]
    print("| File | Claims | Decided | Evidence only | Undecided | Wrong | Median CPU s | Total CPU s |")
    print("|---" + "|--:" * 7 + "|")
    print(*(row(name, group) for name, group in marks.items() if group), sep="\n")
    return int(any(grade == "wrong" for grade, _ in marks["all"]))


if __name__ == "__main__":
    sys.exit(main())
