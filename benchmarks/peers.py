"""dynaudit against z3 alone and a sympy.solve script, on the same claims, with the same limit for each.

Usage: python benchmarks/peers.py [--budget SECONDS] [--only REGEX]
"""

import argparse
import contextlib
import signal
import statistics
import sys
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent))
sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from baselines import sympy_solve, z3_alone
from baselines.conditions import in_scope
from soundness.decider import Decider
from soundness.labelled import labelled_claims
from soundness.oracle.system import read_statements
from soundness.server import serve

SCRIPTS = {"z3 alone": z3_alone, "sympy.solve": sympy_solve}


def expire(*_):
    raise TimeoutError


def serve_script(script):
    def answer(text, index, budget):
        statement = read_statements(text)[index]
        signal.setitimer(signal.ITIMER_VIRTUAL, budget)
        try:
            return {"verdict": script.decide(statement, budget)}
        except (TimeoutError, NotImplementedError) as error:
            return {"verdict": "undecided", "reason": repr(error)}
        finally:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)

    signal.signal(signal.SIGVTALRM, expire)
    serve(answer)


@contextlib.contextmanager
def contenders(budget):
    with contextlib.ExitStack() as stack:
        deciders = {"dynaudit": Decider(budget)} | {n: Decider(budget, (__file__, "--serve", n)) for n in SCRIPTS}
        yield {name: stack.enter_context(decider) for name, decider in deciders.items()}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--budget", type=float, default=1.5)
    parser.add_argument("--only", default="", help="a pattern for claim ids")
    parser.add_argument("--serve", choices=SCRIPTS, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.serve:
        return serve_script(SCRIPTS[options.serve])
    claims = labelled_claims(sorted(Path(__file__).parent.glob("corpus/*.toml")), options.only)
    rows = []
    with contenders(options.budget) as deciders:
        for text, index, label in claims:
            if in_scope(read_statements(text)[index]):
                results = {name: decide(text, index) for name, decide in deciders.items()}
                rows.append({name: (label.grade(r["verdict"]), r["cpu"]) for name, r in results.items()})
                shown = (f"{rows[-1][name][0]}: {r['verdict']} {r['cpu']:.2f}" for name, r in results.items())
                print(label.id, *shown, sep=" | ", file=sys.stderr, flush=True)
    print("| Tool | Claims | Decided | Evidence only | Undecided | Wrong | Median CPU s, if decided | Total CPU s |")
    print("|---" + "|--:" * 7 + "|")
    for name in deciders:
        counts = Counter(row[name][0] for row in rows)
        median = statistics.median([row[name][1] for row in rows if row[name][0] == "decided"] or [0])
        cells = [name, len(rows), *(counts[grade] for grade in ("decided", "evidence", "undecided", "wrong"))]
        print("|", " | ".join(map(str, cells)), f"| {median:.2f} | {sum(row[name][1] for row in rows):.0f} |")
    return None


if __name__ == "__main__":
    main()
