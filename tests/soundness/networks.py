"""Random networks of births, deaths and conversions, some of which create mass, for the claims on all solutions."""

from fractions import Fraction

from .cases import Case, equations
from .oracle.judge import outcomes
from .oracle.system import System, read_statement


def random_network(rng):
    states = "xyz"[: rng.choice((2, 2, 3))]

    def constant():
        return rng.choice(("1", "1", "1", "2", "3", "(1/2)", "(1/4)", "a"))

    def alone(x):
        c, d = constant(), constant()
        return rng.choice((f"{c} - {d} {x}", f"{c} {x} - {d} {x}^2", f"-{c} {x}", f"-{c} {x}", f"{c} {x}", f"{c}"))

    rates = {x: alone(x) for x in states}
    for _ in range(rng.randint(1, len(states))):
        x, y = rng.sample(states, 2)
        z = rng.choice(states)
        flux = rng.choice(
            (x, *[f"{x} {y}"] * 3, f"{x} {z}", f"{x} {y}^2", f"{x} {y}/(1 + {z})", f"{x} {y}/({x} + {y})")
        )
        loss, gain = rng.choice(("-+", "-+", "-+", "-+", "--", "++", "0+", "-0"))
        rates[x] += f" {loss} {constant()} {flux}" * (loss != "0")
        rates[y] += f" {gain} {constant()} {flux}" * (gain != "0" and not (gain == "-" and y not in flux))
    closed = " and ".join(f"{x} >= 0" for x in states)
    return {"equations": equations(rates), "parameters": "a", "equilibria": {"P": closed}}, states


def network_cases(rng):
    """On a network that has a sink at the value drawn, which the claims may keep or leave free."""
    while True:
        (model, states), values = random_network(rng), {"a": Fraction(rng.choice((1, 2, 5)))}
        if outcomes(read_statement(System(model), {"claim": "exists(P, stable(P))"}), values) == [True]:
            break
    values = rng.choice(({}, values))
    return [
        Case(model, "globally_stable(P)", "stable(P)", values=values),
        Case(model, f"bounded([{rng.choice((*states, ', '.join(states)))}])", values=values),
    ]
