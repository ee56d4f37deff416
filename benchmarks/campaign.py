"""The soundness tests at length. Exits 1 if an answer is wrong, and saves each such claim as an audit file.

Usage: python benchmarks/campaign.py [--claims N] [--seed N] [--budget SECONDS] [--only GENERATOR] [--out DIR]
"""

import argparse
import itertools
import sys
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from soundness.decider import Decider
from soundness.hunt import GENERATORS, Hunt

COLUMNS = ("proved", "refuted", "vacuous", "supported", "contradicted", "undecided")
TURNS = dict.fromkeys(GENERATORS, 2) | {"random": 8, "thresholds": 5, "networks": 1, "roots": 1}  # in each round


def save(folder, stem, findings):
    for k, (case, reason) in enumerate(findings):
        folder.mkdir(parents=True, exist_ok=True)
        (folder / f"{stem}-{k}.toml").write_text(f"# {' '.join(reason.split())}\n{case.text()}", encoding="utf-8")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--claims", type=int, default=5000)
    parser.add_argument("--seed", type=int, default=1000, help="the first seed; the tests use the smallest")
    parser.add_argument("--budget", type=float, default=3)
    parser.add_argument("--only", choices=GENERATORS, action="append")
    parser.add_argument("--out", type=Path, default=Path("build/campaign"))
    options = parser.parse_args()
    with Decider(options.budget) as decide:
        hunts = {name: Hunt(decide) for name in options.only or GENERATORS}
        turns = itertools.cycle([name for name in hunts for _ in range(TURNS[name])])
        for seed, name in enumerate(turns, options.seed):
            hunt = hunts[name]
            wrong, undecided = len(hunt.wrong), len(hunt.undecided)
            hunt.run(name, seed)
            save(options.out / "wrong", f"{name}-{seed}", hunt.wrong[wrong:])
            save(options.out / "undecided", f"{name}-{seed}", hunt.undecided[undecided:])
            done = sum(hunt.tally.total() for hunt in hunts.values())
            print(f"\r{done} claims", end="", file=sys.stderr, flush=True)
            if done >= options.claims:
                break
    rows = {name: (hunt.tally, len(hunt.wrong)) for name, hunt in hunts.items()}
    rows["all"] = (sum((tally for tally, _ in rows.values()), Counter()), sum(wrong for _, wrong in rows.values()))
    print(file=sys.stderr)
    print("| Generator | Claims | " + " | ".join(map(str.capitalize, COLUMNS)) + " | Wrong |")
    print("|---" + "|--:" * (len(COLUMNS) + 2) + "|")
    for name, (tally, wrong) in rows.items():
        print("| " + " | ".join(map(str, [name, tally.total(), *(tally[v] for v in COLUMNS), wrong])) + " |")
    return int(rows["all"][1] > 0)


if __name__ == "__main__":
    sys.exit(main())
