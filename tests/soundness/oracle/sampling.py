"""Parameter values at which to judge a claim: at random, and on the boundaries that the claim draws."""

from fractions import Fraction

from .arithmetic import Unsure, mp, real
from .judge import Judge, equilibria_in
from .notation import BIFURCATIONS, COMPARISONS, SPECTRAL, walk
from .system import newton


def admits(domain, value):
    return domain == "real" or value > 0 or (domain == "nonnegative" and value == 0)


def random_values(statement, rng):
    spread = rng.choice((0.5, 1, 2))
    values = {
        name: Fraction(f"{10 ** rng.uniform(-spread, spread):.1e}") * (rng.choice((1, -1)) if domain == "real" else 1)
        for name, domain in statement.system.domains.items()
    }
    return values | statement.values


def boundaries(statement):
    """Expressions at whose zeros the claim's truth can change."""
    last_minor = ("number", str(len(statement.system.states) - 1))
    for node in walk(("and", statement.given, statement.claim), skip=("exists", "count")):
        if node[0] in COMPARISONS and any(leaf[0] in ("name", "at") for leaf in walk(node, skip=("count",))):
            yield ("-", *node[1:])
        elif node[0] in SPECTRAL | BIFURCATIONS:
            yield ("det", node[1])
            yield ("hurwitz", node[1], last_minor)


def on_boundary(statement, values, rng):
    """Move one parameter, and the equilibria with it, to a boundary. Gives the values and the members reached."""
    system, size = statement.system, len(statement.system.states)
    free, targets = [name for name in values if name not in statement.values], list(boundaries(statement))
    if not free or not targets:
        raise Unsure
    target, parameter = rng.choice(targets), rng.choice(free)
    families = sorted(equilibria_in(target) & set(system.families))
    start = [real(values[parameter])]
    for family in families:
        members = Judge(system, values).members(system.families[family])
        if not members:
            raise Unsure
        start += list(rng.choice(members).point)

    def split(unknowns):
        return {family: unknowns[1 + k * size : 1 + (k + 1) * size, 0] for k, family in enumerate(families)}

    def residual(unknowns):
        judge, points = Judge(system, values | {parameter: unknowns[0]}), split(unknowns)
        names = judge.parameters | {("member", family): judge.at(point) for family, point in points.items()}
        fields = [rate for point in points.values() for rate in system.field(judge.parameters, point)]
        return mp.matrix([judge.value(target, names), *fields])

    solution = newton(residual, mp.matrix(start), accuracy=1e-60)
    if solution[0] < 1e-9 and system.domains[parameter] != "real":
        raise Unsure
    fraction = Fraction(str(solution[0])).limit_denominator(10**15)
    if abs(real(fraction) - solution[0]) < 1e-55:
        return values | {parameter: fraction}, {}
    return values | {parameter: solution[0]}, split(solution)
