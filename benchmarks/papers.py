"""Time and memory of the command on the bundled papers, as a Markdown table.

Usage: python benchmarks/papers.py [--lattices]

Each audit runs as a user would run it, start-up and reports included. Run it on an idle machine.
"""

import argparse
import json
import os
import platform
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path

import psutil

COMMAND = [sys.executable, "-P", "-m", "dynaudit"]
GROUPS = [["cheng-zhang", "singh-bhatti", "rugumisa"], ["bhatt-switching"]]
LATTICES = [["rugumisa-lattice"], ["droz-pekalski"]]


def measure(arguments: list[str]) -> tuple[float, float]:
    """Seconds, and the most megabytes that any one of its processes was seen to hold."""
    start, peak = time.perf_counter(), 0
    with psutil.Popen([*COMMAND, *arguments], stdout=subprocess.DEVNULL) as command:
        while command.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, *(each.memory_info().rss for each in (command, *command.children(recursive=True))))
            time.sleep(0.05)
    if command.returncode:
        sys.exit(f"dynaudit {' '.join(arguments)} failed")
    return time.perf_counter() - start, peak / 1e6


def row(names: list[str], verdicts_alone: bool) -> str:
    with tempfile.TemporaryDirectory() as folder:
        seconds, megabytes = measure(["papers", *names, "--out", folder])
        audits = json.loads(Path(folder, "results.json").read_bytes())["audits"]
    bare = f"{measure(['papers', *names, '--json'])[0]:.1f} s" if verdicts_alone else ""
    claims = [claim for audit in audits for claim in audit["claims"]]
    times = [claim["seconds"] for claim in claims]
    undecided = Counter(claim["verdict"] for claim in claims)["undecided"]
    cells = [", ".join(names), len(claims), undecided, f"{seconds:.1f} s", bare, f"{statistics.median(times):.2f} s"]
    return "| " + " | ".join(map(str, [*cells, f"{max(times):.1f} s", f"{megabytes:.0f} MB"])) + " |"


def help_seconds() -> float:
    start = time.perf_counter()
    subprocess.run([*COMMAND, "--help"], stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument(
        "--lattices", action="store_true", help="also audit the lattice papers, which take a minute more"
    )
    lattices = LATTICES if parser.parse_args().lattices else []
    print("| Papers | Claims | Undecided | With reports | Verdicts alone | Median claim | Slowest | Largest process |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    for names in GROUPS + lattices:
        print(row(names, names in GROUPS), flush=True)
    print(f"\n`dynaudit --help` takes {statistics.median(help_seconds() for _ in range(9)):.2f} s (median of 9).")
    print(f"Measured on {os.cpu_count()} {platform.machine()} cores, with Python {platform.python_version()}.")


if __name__ == "__main__":
    main()
