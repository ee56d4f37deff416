"""The soundness tests at length. Exits 1 if a verdict is wrong. Claims worth a look are saved as audit files.

Usage: python benchmarks/campaign.py [--claims N] [--seed N] [--budget SECONDS] [--only GENERATOR] [--out DIR]
"""

import argparse
import itertools
import sys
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
            before = {kind: len(getattr(hunt, kind)) for kind in ("wrong", "misleading", "undecided")}
            hunt.run(name, seed)
            for kind, known in before.items():
                save(options.out / kind, f"{name}-{seed}", getattr(hunt, kind)[known:])
            done = sum(hunt.tally.total() for hunt in hunts.values())
            print(f"\r{done} claims", end="", file=sys.stderr, flush=True)
            if done >= options.claims:
                break
    rows = {
        name: [hunt.tally.total(), *(hunt.tally[v] for v in COLUMNS), len(hunt.misleading), len(hunt.wrong)]
        for name, hunt in hunts.items()
    }
    rows["all"] = [sum(column) for column in zip(*rows.values(), strict=True)]
    print(file=sys.stderr)
    print("| Generator | Claims |", " | ".join(map(str.capitalize, COLUMNS)), "| Misleading evidence | Wrong |")
    print("|---" + "|--:" * len(rows["all"]) + "|")
    for name, cells in rows.items():
        print(f"| {name} |", " | ".join(map(str, cells)), "|")
    return int(rows["all"][-1] > 0)


if __name__ == "__main__":
    sys.exit(main())
