"""Ask z3 for a counterexample: one query for each conjunct, and for each direction of an equivalence."""

import functools
import itertools
import math
import operator
import threading
import time

import sympy
import z3
from soundness.oracle.judge import equilibria_in
from soundness.oracle.notation import COMPARISONS, conjuncts

from .conditions import Conditions


class Encoding(Conditions):
    every, some, negation = staticmethod(z3.And), staticmethod(z3.Or), staticmethod(z3.Not)

    def __init__(self, statement):
        super().__init__(statement)
        self.fresh = itertools.count()

    def fraction(self, expression):
        return [self.term(part) for part in sympy.fraction(sympy.together(expression.xreplace(self.values)))]

    def term(self, expression):
        if expression.is_Rational:
            return z3.RealVal(str(expression))
        if expression.is_Symbol:
            return z3.Real(expression.name)
        if expression.is_Add or expression.is_Mul:
            return functools.reduce(
                operator.add if expression.is_Add else operator.mul, map(self.term, expression.args)
            )
        if expression.is_Pow and expression.exp.is_Integer and expression.exp > 0:
            return math.prod([self.term(expression.base)] * int(expression.exp))
        if expression.is_Pow and expression.exp.is_Rational and expression.exp > 0:
            return self.term(expression.base) ** self.term(expression.exp)
        raise NotImplementedError(f"z3 has no theory of {expression}")

    def sign(self, relation, expression):
        top, bottom = self.fraction(expression)
        return COMPARISONS[relation](top if relation in ("=", "!=") else top * bottom, 0)

    def member(self, family):
        point = [sympy.Symbol(f"{state}!{next(self.fresh)}") for state in self.system.states]
        defined = [self.fraction(self.at(rate, point))[1] != 0 for rate in self.field]
        inside = self.value(self.system.families[family], self.system.names(self.symbols, point))
        return point, z3.And(inside, self.at_rest(point), *defined)

    def at_least(self, number, tree, names):
        family, points, facts = tree[1][1], [], []
        for _ in range(number):
            point, belongs = self.member(family)
            facts += [belongs, *(self.value(extra, names | {("member", family): point}) for extra in tree[2:])]
            facts += [z3.Or([self.sign("!=", a - b) for a, b in zip(point, old, strict=True)]) for old in points]
            points.append(point)
        return z3.Exists([self.term(x) for point in points for x in point], z3.And(facts)) if number else True

    def question(self, part):
        """Satisfiable when `part` has a counterexample, or for "some" an instance."""
        statement, names, facts = self.statement, dict(self.symbols), []
        for family in (equilibria_in(statement.given) | equilibria_in(part)) & set(self.system.families):
            names["member", family], belongs = self.member(family)
            facts.append(belongs)
        signs = {"parameters": ">", "nonnegative": ">="}
        facts += [self.sign(signs[d], self.symbols[name]) for name, d in self.system.domains.items() if d in signs]
        claim = self.holds(part, names)
        return z3.And(*facts, self.value(statement.given, names), claim if statement.some else z3.Not(claim))


def opened(formula, positive=True):
    """Drop the existential quantifiers that stand positively, so that more queries are quantifier-free."""
    if z3.is_quantifier(formula) and positive:
        free = [z3.Real(formula.var_name(k)) for k in reversed(range(formula.num_vars()))]
        return opened(z3.substitute_vars(formula.body(), *free))
    if z3.is_not(formula):
        return z3.Not(opened(formula.arg(0), not positive))
    if z3.is_and(formula) or z3.is_or(formula):
        return (z3.And if z3.is_and(formula) else z3.Or)([opened(child, positive) for child in formula.children()])
    return formula


def checked(solver, seconds):
    """z3's own timeout runs on the wall clock, which would count a busy machine against it."""
    end, done = time.process_time() + seconds, threading.Event()

    def watch():
        while not done.wait(0.02):
            if time.process_time() > end:
                solver.interrupt()

    threading.Thread(target=watch, daemon=True).start()
    try:
        return solver.check()
    finally:
        done.set()


def decide(statement, budget):
    deadline, encoding = time.process_time() + budget, Encoding(statement)
    parts = [statement.claim] if statement.some else conjuncts(statement.claim)
    if not statement.some:
        parts = [half for p in parts for half in ([("=>", *p[1:]), ("=>", *p[:0:-1])] if p[0] == "<=>" else [p])]
    unknown = False
    for k, part in enumerate(parts):
        question = opened(encoding.question(part))
        solver = z3.Solver() if z3.Probe("has-quantifiers")(question) else z3.Tactic("qfnra-nlsat").solver()
        solver.add(question)
        answer = checked(solver, (deadline - time.process_time()) / (1 if k == len(parts) - 1 else 2))
        if answer == z3.sat:
            return "proved" if statement.some else "refuted"
        unknown |= answer == z3.unknown
    return "undecided" if unknown else "refuted" if statement.some else "proved"
