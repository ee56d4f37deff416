"""Transcendental fields with planted roots, some of them multiple, nearly equal or cancelled by a pole."""

from collections import Counter
from fractions import Fraction

from .cases import Case, equations, verdict

RISING = [  # each with a positive slope for every u > 0
    *("exp({u})", "log({u})", "tanh({u}/20)", "{u} exp({u})", "{u} + sin({u})/2", "sqrt({u})", "{u} + log({u})"),
    *(
        "{u}^(3/2)",
        "2^{u}",
        "-exp(-{u})",
        "{u}/(1 + exp(-{u}))",
        "{u}^sqrt(2)",
        "log(1 + {u}^2)",
        "{u}",
        "{u} + abs({u} - 7)/2",
    ),
]
POSITIVE = ["", "", "(exp(x) - x)", "(2 + cos(x))", "(x - log(x))", "(exp(x) - 1 - x)", "exp(-1/x)"]
PLACES = [Fraction(text) for text in ("1/2", "1", "1", "2", "3", "1.000000001", "1e-6", "30")]


def root_cases(rng):
    def factor(place):
        rising = rng.choice(RISING)
        return f"({rising.format(u='x')} - ({rising.format(u=f'({place})')}))"

    zeros, poles = rng.choices(PLACES, k=rng.randint(1, 3)), rng.choices(PLACES, k=rng.choice((0, 0, 1)))
    sign = rng.choice((1, -1))
    rate = f"({sign}) {rng.choice(POSITIVE)} {' '.join(map(factor, zeros))}"
    rate = f"({rate})/{factor(poles[0])}" if poles else rate
    rates = {"x": rate}
    if rng.random() < 0.5:  # y - k x decays by itself, so the roots and their stability stay
        k = rng.choice((1, 2, -1))
        rates = {"x": f"{rate} + y - ({k}) x", "y": f"({k}) ({rate} + y - ({k}) x) + ({k}) x - y"}
    model = {"equations": equations(rates), "equilibria": {"P": "x > 0"}}

    roots = {place: times for place, times in Counter(zeros).items() if place not in poles}
    simple = [place for place, times in roots.items() if times == 1]
    sinks = [place for place in simple if sign * (-1) ** sum(other > place for other in zeros + poles) < 0]
    slip, other_slip, bound = rng.choice((0, 0, 1, -1)), rng.choice((0, 0, 1, -1)), rng.choice(PLACES)
    claims = [
        (f"count(P) = {len(roots) + slip}", verdict(not slip)),
        (f"count(P, stable(P)) = {len(sinks) + other_slip}", verdict(not other_slip)),
        (f"exists(P, P.x > {bound})", verdict(any(place > bound for place in roots))),
        (f"P.x >= {bound}", verdict(all(place >= bound for place in roots)) if roots else "vacuous"),
        ("hyperbolic(P)", verdict(len(simple) == len(roots)) if roots else "vacuous"),
        ("stable(P)", verdict(len(sinks) == len(roots)) if roots else "vacuous"),
    ]
    return [Case(model, claim, expected=expected) for claim, expected in rng.sample(claims, 3)]
