"""The truth of a claim at one set of parameter values, by the format's rules of reading."""

import itertools
from fractions import Fraction

from .arithmetic import STEP, Precise, Unsure, mp, real
from .flow import attracts, is_bounded
from .local import Equilibrium, hurwitz_minor
from .notation import BIFURCATIONS, COMPARISONS, LOCAL, SPECTRAL, TERMS, conjuncts, last_digit, parse, walk
from .system import CONTINUUM

EXACT = (1e-24, 1e-21)  # below the first a number is zero; up to the second the oracle cannot tell
ROUNDED = (1e-15, 1e-7)  # the same, for a witness in decimals
CONNECTIVES = {
    "and": lambda a, b: a and b,
    "or": lambda a, b: a or b,
    "=>": lambda a, b: b or not a,
    "<=>": lambda a, b: a == b,
    "not": lambda a: not a,
}


def equilibria_in(tree, skip=("exists", "count")):
    """The names of the equilibria that a statement speaks of, outside `skip`."""
    nodes = [node for node in walk(tree, skip) if node[0] == "at" or node[0] in TERMS - {"diff", "bounded"}]
    return {node[1] if node[0] == "at" else node[1][1] for node in nodes}


class Judge(Precise):
    """Values that are not fractions are near a point of interest, so that nothing can be counted there."""

    def __init__(self, system, values, tolerance=EXACT):
        self.system, self.values, self.tolerance = system, values, tolerance
        self.parameters = {name: real(value) for name, value in values.items()}
        self.found = {}

    def sign(self, number):
        if abs(number) < self.tolerance[0]:
            return 0
        if abs(number) < self.tolerance[1]:
            raise Unsure
        return 1 if number > 0 else -1

    def at(self, point):
        return Equilibrium(self.system, self.parameters, mp.matrix(point), self.sign)

    def inside(self, region, point):
        return self.value(region, self.system.names(self.parameters, point))

    def members(self, region):
        if not all(isinstance(value, Fraction) for value in self.values.values()):
            raise Unsure
        if region not in self.found:
            points = self.system.candidates(region, self.values)
            self.found[region] = [self.at(point) for point in points if self.inside(region, point)]
        return self.found[region]

    def at_rest(self, equilibrium):
        rates = self.system.field(self.parameters, equilibrium.point)
        if self.tolerance == ROUNDED:  # a steep field magnifies the rounding
            rates /= 1 + mp.norm(equilibrium.jacobian) * mp.norm(equilibrium.point)
        return not any(map(self.sign, rates))

    def equilibrium(self, name, names):
        if name not in self.system.points:
            return names["member", name]
        if name not in self.found or any(map(equilibria_in, self.system.points[name])):
            self.found[name] = self.at([self.value(tree, names) for tree in self.system.points[name]])
        return self.found[name]

    def other(self, tree, names):
        head = tree[0]
        if head in CONNECTIVES:
            return CONNECTIVES[head](*(self.value(child, names) for child in tree[1:]))
        if head in COMPARISONS:
            return COMPARISONS[head](self.sign(self.value(tree[1], names) - self.value(tree[2], names)), 0)
        if head == "~":
            unit = last_digit(next(node[1] for node in walk(tree[2]) if node[0] == "number"))
            return self.sign(abs(self.value(tree[1], names) - self.value(tree[2], names)) - real(unit)) <= 0
        if head == "at":
            quantity = self.system.definitions.get(tree[2], ("name", tree[2]))
            return self.value(quantity, self.system.names(self.parameters, self.equilibrium(tree[1], names).point))
        if head in ("exists", "count"):
            return self.counted(tree, names)
        if head == "bounded":
            return is_bounded(self.system, self.parameters, [state[1] for state in tree[1][1:]])
        if head == "diff":
            return self.slope(tree[1], tree[2][1], names)
        if head in TERMS:
            return self.local(head, self.equilibrium(tree[1][1], names), tree[2:])
        return super().other(tree, names)

    def counted(self, tree, names):
        family = tree[1][1]
        members = self.members(self.system.families[family])
        kept = sum(len(tree) == 2 or self.value(tree[2], names | {("member", family): m}) for m in members)
        if tree[0] == "exists" and kept:
            return True
        if len(members) >= CONTINUUM and len(tree) > 2:
            raise Unsure
        return False if tree[0] == "exists" else mp.inf if kept >= CONTINUUM else mp.mpf(kept)

    def slope(self, tree, parameter, names):
        ends = []
        for step in (STEP**0.5, -(STEP**0.5)):
            moved = Judge(self.system, self.parameters | {parameter: self.parameters[parameter] + step})
            members = {
                key: moved.at(member.point + step * member.velocity(parameter))
                for key, member in names.items()
                if isinstance(key, tuple) and key[1] in equilibria_in(tree)
            }
            ends.append(moved.value(tree, moved.parameters | members))
        return (ends[0] - ends[1]) / (2 * STEP**0.5)

    def local(self, head, here, arguments):
        if head in SPECTRAL:
            return here.spectral(head)
        if head in BIFURCATIONS:
            return getattr(here, head)(*(argument[1] for argument in arguments))
        match head:
            case "equilibrium":
                return self.is_equilibrium(here)
            case "trace":
                return -here.coefficients[1]
            case "det":
                return (-1) ** here.size * here.coefficients[-1]
            case "coefficient":
                return here.coefficients[int(arguments[0][1])]
            case "hurwitz":
                return hurwitz_minor(here.coefficients, int(arguments[0][1]))
            case "r0":
                return here.r0([state[1] for state in arguments[0][1:]])
        return here.spectral("stable") and not self.has_rival(here) and attracts(here)

    def is_equilibrium(self, here):
        try:
            self.system.field(self.parameters, here.point)
        except Unsure:
            return False
        return self.at_rest(here)

    def has_rival(self, here):
        """Another equilibrium that is positive, or a sink on the boundary."""
        orthant = parse(" and ".join(f"{state} >= 0" for state in self.system.states))
        others = [other for other in self.members(orthant) if self.sign(mp.norm(other.point - here.point))]
        return any(all(map(self.sign, other.point)) or other.spectral("stable") for other in others)

    def outcomes(self, statement, pinned=None):
        """The claim's truth for each choice of members that meets the hypotheses. `pinned` fixes that choice."""
        families = self.system.families
        whole = statement.claim
        results = []
        for part in [whole] if statement.some else dict.fromkeys([whole, *conjuncts(whole)]):
            free = sorted((equilibria_in(statement.given) | equilibria_in(part)) & set(families))
            choices = [[pinned[f]] if f in (pinned or {}) else self.members(families[f]) for f in free]
            for members in itertools.product(*choices):
                names = self.parameters | {("member", f): member for f, member in zip(free, members, strict=True)}
                if self.value(statement.given, names):
                    used = {node[1][1] for node in walk(part) if node[0] in LOCAL} - set(families)
                    at_rest = all(self.is_equilibrium(self.equilibrium(name, names)) for name in used)
                    truth = at_rest and self.value(part, names)
                    if part is whole or not truth:
                        results.append(truth)
        return results


def outcomes(statement, values, pinned=None, tolerance=EXACT):
    """As `Judge.outcomes`, but None where the oracle cannot tell."""
    judge = Judge(statement.system, values, tolerance)
    try:
        members = {name: judge.at(point) for name, point in (pinned or {}).items()}
        for name, member in members.items():
            if not (judge.at_rest(member) and judge.inside(statement.system.families[name], member.point)):
                return []
        return judge.outcomes(statement, members)
    except Unsure:
        return None
