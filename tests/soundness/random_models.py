"""Random small models, degenerate at simple parameter values, with statements that are true or nearly so."""

import itertools
from fractions import Fraction

from .cases import Case, equations
from .oracle.judge import outcomes
from .oracle.notation import COMPARISONS, SPECTRAL
from .oracle.sampling import admits
from .oracle.system import System, read_statement

SPECIAL = [Fraction(text) for text in ("-1", "0", "1/2", "1", "2")]
GENERIC = [Fraction(text) for text in ("-13/7", "-3/11", "2/13", "5/7", "14/11", "23/7")]


def grid(domains, numbers):
    choices = [[number for number in numbers if admits(domain, number)] for domain in domains.values()]
    return [dict(zip(domains, values, strict=True)) for values in itertools.product(*choices)]


def random_model(rng):
    """Products of linear factors, whose coefficients vanish and whose roots collide on the special grid."""
    states = "xyz"[: rng.choice((1, 1, 2, 2, 2, 2, 3))]
    parameters = "ab"[: rng.choice((1, 2))]

    def coefficient():
        p, q = rng.choice(parameters), rng.choice(parameters)
        return rng.choice(("1", "1", "2", p, p, f"({p} - 1)", f"(2 - {p})", f"({p} - {q}^2)", f"{p} {q}"))

    def linear(state):
        other = rng.choice(states)
        c, d, sign = coefficient(), coefficient(), rng.choice("+-")
        return rng.choice((f"({c} - {state})", f"({c} {state} {sign} {d})", f"({c} {sign} {d} {other} - {state})"))

    shared = linear(rng.choice(states))

    def rate(state):
        f, g, other = linear(state), linear(rng.choice(states)), rng.choice(states)
        simple = [f, f"{state} {f}", f"{state} {g}", f"{coefficient()} {other} - {state}"]
        curved = [f"{f} {g}", f"{f} {shared}", f"{f}^2", f"{state} {f} - {coefficient()}", f"{f} - {state} {other}"]
        poles = [f"{f}/{g}", f"{f} {shared}/{shared}", f"{f} - {other}/{g}", f"{f} + {shared}/{shared} - 1"]
        rare = [f"{f}^3", f"{coefficient()} - abs{f}", f"sqrt({state}) - {coefficient()}", f"{state} {f} {g}"]
        return rng.choice(simple * len(states) + curved + poles + (rare if len(states) < 3 else []))

    model = {"equations": equations({state: rate(state) for state in states})}
    for parameter in parameters:
        domain = rng.choice(("parameters", "nonnegative", "real"))
        model[domain] = f"{model.get(domain, '')} {parameter}".strip()
    orthants = [" and ".join(f"{state} {sign} 0" for state in states) for sign in (">", ">", ">=")]
    model["equilibria"] = {"P": rng.choice([*orthants, "x = x", "x != 0", "0 <= x <= 1", "x > a"])}
    return model, states, parameters


def random_claim(model, states, parameters, rng):
    def relation():
        return rng.choice(list(COMPARISONS))

    def on_parameters():
        return f"{rng.choice(parameters)} {relation()} {rng.choice(('0', '1', '1', '2', '1/2', 'a^2', '2 - a'))}"

    def on_member():
        quantity, bound = f"P.{rng.choice(states)}", rng.choice(("0", "1", *parameters))
        return rng.choice(
            [f"{rng.choice(('', 'not '))}{term}(P)" for term in sorted(SPECTRAL)]
            + [f"{quantity} {relation()} {bound}", f"{rng.choice(('trace', 'det'))}(P) {relation()} 0"] * 2
            + [f"{rng.choice(('', 'not '))}{rng.choice(('fold', 'hopf'))}(P, a)", f"diff({quantity}, a) {relation()} 0"]
        )

    def on_family():
        inner = rng.choice(("P", "P", f"P, {on_member()}"))
        return rng.choice(
            (f"exists({inner})", f"not exists({inner})", f"count({inner}) {relation()} {rng.randint(1, 2)}")
        )

    part = rng.choice((on_member, on_family))
    connective = rng.choice(("and", "or", "=>", "<=>"))
    claim = rng.choice((part(), part(), f"({part()}) <=> {on_parameters()}", f"({part()}) {connective} ({part()})"))
    if rng.random() < 0.1:
        claim = f"({on_family()}) and ({on_member()})"
    return Case(model, claim, rng.choice(("", "", on_parameters(), part())), some=rng.random() < 0.15)


def random_cases(rng, count=3):
    """Most random statements are plainly false, so prefer those that hold at generic values."""
    model, states, parameters = random_model(rng)
    system = System(model)
    samples = grid(system.domains, GENERIC)
    samples = rng.sample(samples, min(len(samples), 5))

    def plausible(case):
        statement, met = read_statement(system, case.table()), False
        for values in samples:
            truths = outcomes(statement, values) or []
            if case.some in truths:
                return False
            met |= bool(truths)
        return met

    candidates = [random_claim(model, states, parameters, rng) for _ in range(6 * count)]
    return candidates[:1] + list(itertools.islice(filter(plausible, candidates[1:]), count - 1))
