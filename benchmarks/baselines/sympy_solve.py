"""Solve for the equilibria, put them into the conditions, and try random values and then simplification."""

import itertools
import random
import time

import mpmath
import sympy
from soundness.oracle.arithmetic import Unsure, mp, real
from soundness.oracle.judge import equilibria_in, outcomes
from soundness.oracle.notation import COMPARISONS, conjuncts
from soundness.oracle.sampling import random_values

from .conditions import Conditions

SAMPLES = 100


class Solved(Conditions):
    negation = staticmethod(sympy.Not)

    def __init__(self, statement):
        super().__init__(statement)
        found = sympy.solve(self.field.xreplace(self.values), self.states, dict=True)
        self.points = [[solution.get(state, state) for state in self.states] for solution in found]
        self.evaluate = sympy.lambdify(
            [*self.symbols.values(), *self.states], self.points, "mpmath", dummify=True, cse=True
        )

    def every(self, parts):
        return sympy.And(*parts)

    def some(self, parts):
        return sympy.Or(*parts)

    def sign(self, relation, expression):
        factored = sympy.factor(expression.xreplace(self.values))
        if relation in ("=", "!="):
            return (sympy.Eq if relation == "=" else sympy.Ne)(factored, 0)
        if factored.is_real is False:
            return sympy.false
        # Without its factors of known sign, a condition is recognised when it comes up again.
        rest = sympy.Mul(*(factor for factor in sympy.Mul.make_args(factored) if not factor.is_positive))
        return COMPARISONS[relation](sympy.expand(rest) if rest.is_polynomial() else rest, 0).canonical

    def inside(self, family, point):
        return self.value(self.system.families[family], self.system.names(self.symbols, point))

    def at_least(self, number, tree, names):
        family = tree[1][1]
        kept = [
            self.every([self.inside(family, p), *(self.value(e, names | {("member", family): p}) for e in tree[2:])])
            for p in self.points
        ]
        return self.some([self.every(group) for group in itertools.combinations(kept, number)])

    def simplifies_to_true(self):
        statement = self.statement
        for part in conjuncts(statement.claim):
            free = sorted((equilibria_in(statement.given) | equilibria_in(part)) & set(self.system.families))
            for points in itertools.product(self.points, repeat=len(free)):
                names = self.symbols | {("member", family): p for family, p in zip(free, points, strict=True)}
                given = self.every([self.value(statement.given, names), *map(self.inside, free, points)])
                if given != sympy.false and sympy.satisfiable(given & ~self.holds(part, names)):
                    return False
        return True

    def candidates(self, _, values):
        """The real ones among the closed forms, at these values."""
        with mpmath.workdps(50):
            numbers = [mpmath.mpf(real(values[name])) for name in self.symbols]
            try:  # a state that is left free picks one point on a line of equilibria
                points = [list(map(mpmath.mpmathify, p)) for p in self.evaluate(*numbers, *[0.125] * len(self.states))]
            except ZeroDivisionError:
                raise Unsure from None
        distinct = {tuple(complex(x) for x in p): p for p in points if all(abs(x.imag) < 1e-30 for x in p)}
        return [mp.matrix([mp.mpf(x.real) for x in p]) for p in distinct.values()]


def decide(statement, budget):
    enough = time.process_time() + 0.6 * budget
    script, rng = Solved(statement), random.Random(0)
    statement.system.candidates = script.candidates
    fixed, met = len(statement.values) == len(statement.system.domains), False
    for _ in range(1 if fixed else SAMPLES):
        truths = outcomes(statement, random_values(statement, rng)) or []
        if statement.some in truths:
            return "proved" if statement.some else "refuted"
        met |= bool(truths)
        if time.process_time() > enough:
            break
    if statement.some:
        return "undecided"
    try:
        if (fixed and met) or (script.points and script.simplifies_to_true()):
            return "proved"
    except (TimeoutError, TypeError):  # out of time, or a comparison of complex numbers
        pass
    return "supported" if met else "undecided"
