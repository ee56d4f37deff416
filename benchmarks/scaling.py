"""How the cost of one true claim grows with the number of states, with every rate a free parameter.

Usage: python benchmarks/scaling.py [--budget SECONDS] [--states N]
"""

import argparse

from peers import contenders
from soundness.cases import Case, equations


def model(rates, parameters, **points):
    interior = " and ".join(f"{state} > 0" for state in rates)
    return {"equations": equations(rates), "parameters": " ".join(parameters), "equilibria": {"P": interior, **points}}


def stages(size):
    """An infection that passes through size - 1 stages, the last of them infectious."""
    last = size - 1
    rates = {"x0": f"s - b x0 x{last} - d0 x0", "x1": f"b x0 x{last} - d1 x1"}
    rates |= {f"x{k}": f"g{k} x{k - 1} - d{k} x{k}" for k in range(2, size)}
    gains, losses = ["s", "b", *(f"g{k}" for k in range(2, size))], [f"d{k}" for k in range(size)]
    free = dict.fromkeys(rates, "0") | {"x0": "s/d0"}
    return model(rates, gains + losses, E=free), " ".join(gains), " ".join(losses)


def existence(size):
    table, gains, losses = stages(size)
    return Case(table, f"exists(P) <=> {gains} > {losses}")


def threshold(size):
    table, gains, losses = stages(size)
    return Case(table, f"stable(E) <=> {gains} < {losses}")


def endemic(size):
    return Case(stages(size)[0], "stable(P)")


def food_chain(size):
    growth = ["d0 - b0 x0", *(f"b{k} x{k - 1} - d{k}" for k in range(1, size))]
    rates = {f"x{k}": f"x{k} ({growth[k]}{f' - a{k} x{k + 1}' * (k < size - 1)})" for k in range(size)}
    parameters = [f"{letter}{k}" for letter in "bda" for k in range(size)][:-1]
    return Case(model(rates, parameters), "stable(P)")


FAMILIES = {
    "Endemic state exists": existence,
    "Disease-free threshold": threshold,
    "Endemic state stable": endemic,
    "Food chain stable": food_chain,
}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--budget", type=float, default=3)
    parser.add_argument("--states", type=int, default=10)
    options = parser.parse_args()
    sizes = range(2, options.states + 1)
    print("| Claim | Tool |", " | ".join(map(str, sizes)), "|\n|---|---" + "|--:" * len(sizes) + "|")
    with contenders(options.budget) as deciders:
        for title, family in FAMILIES.items():
            for name, decide in deciders.items():
                decide(family(2).text())  # loads what is imported on first use
                cells = []
                for size in sizes:
                    # After a failure, the larger models are not tried.
                    result = {"verdict": ""} if "-" in cells else decide(family(size).text())
                    marks = {"proved": f"{result.get('cpu', 0):.2f}", "refuted": "WRONG", "vacuous": "WRONG"}
                    cells.append(marks.get(result["verdict"], "-"))
                print(f"| {title} | {name} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
