"""A model, and its equilibria at given parameter values."""

import random
import tomllib
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import scipy.optimize
import z3

from .arithmetic import STEP, Floats, Precise, Smt, Unsure, mp, real
from .notation import conjuncts, parse, substitute

CONTINUUM = 10  # no model here has this many isolated equilibria in a region
SOLVER_STEPS = 2_000_000


class System:
    """An unspecified function becomes a quadratic, whose coefficients are further parameters."""

    def __init__(self, table):
        self.domains = {
            name: domain for domain in ("parameters", "nonnegative", "real") for name in table.get(domain, "").split()
        }
        self.functions, self.definitions = {}, {}
        for f in table.get("functions", "").split():
            self.domains |= {f"{f}_{k}": "real" for k in range(3)}
            self.functions[f] = ("w", parse(f"{f}_0 + {f}_1 w + {f}_2 w^2"))
            self.functions[f + "'"] = ("w", parse(f"{f}_1 + 2 {f}_2 w"))
        for left, right in assignments(table.get("define", "")):
            name, _, argument = left.partition("(")
            if argument:
                self.functions[name] = (argument[:-1], self.read(right))
            else:
                self.definitions[name] = self.read(right)
        self.equations = {left[:-1]: self.read(right) for left, right in assignments(table["equations"])}
        self.states = list(self.equations)
        self.assume = self.read(table.get("assume", "0 = 0"))
        named = table.get("equilibria", {})
        self.families = {name: self.read(text) for name, text in named.items() if isinstance(text, str)}
        self.points = {
            name: [self.read(point[state]) for state in self.states]
            for name, point in named.items()
            if isinstance(point, dict)
        }
        self.known = {}
        self.complete = True  # until a list of equilibria has come from Newton's method

    def read(self, text):
        return substitute(parse(text, self.functions), self.definitions, self.functions)

    def names(self, parameters, point):
        return {**parameters, **dict(zip(self.states, point, strict=True))}

    def field(self, parameters, point):
        names = self.names(parameters, point)
        return mp.matrix([Precise().value(tree, names) for tree in self.equations.values()])

    def jacobian(self, parameters, point):
        columns = [
            (self.field(parameters, point + step) - self.field(parameters, point - step)) / (2 * STEP)
            for step in (mp.eye(len(point))[:, k] * STEP for k in range(len(point)))
        ]
        return mp.matrix([list(column) for column in columns]).T

    def candidates(self, region, values):
        """Equilibria that include all those in the region: by z3 where it can, else by Newton's method."""
        key = (region, tuple(values.items()))
        if key not in self.known:
            try:
                self.known[key] = self.enumerated(region, values)
            except NotImplementedError:
                self.known[key] = self.searched(values)
            if self.known[key] is None and self.is_positive(region):
                self.known[key] = self.searched(values) or None
        if self.known[key] is None:
            raise Unsure
        return self.known[key]

    def is_positive(self, region):
        return all(parse(f"{state} > 0") in conjuncts(region) for state in self.states)

    def enumerated(self, region, values):
        smt, unknowns, found = Smt(), z3.Reals(self.states), []
        names = self.names({name: smt.number(value) for name, value in values.items()}, unknowns)
        facts = [smt.value(tree, names) == 0 for tree in self.equations.values()] + [smt.value(region, names)]
        while len(found) < CONTINUUM:
            solver = z3.SolverFor("QF_NRA")
            solver.set(rlimit=SOLVER_STEPS, timeout=500)
            solver.add(*facts, *smt.defined)
            if (answer := solver.check()) != z3.sat:
                return found if answer == z3.unsat else None
            roots = [solver.model().eval(unknown, model_completion=True) for unknown in unknowns]
            point = [(root.approx(125) if z3.is_algebraic_value(root) else root).as_fraction() for root in roots]
            found.append(mp.matrix([real(coordinate) for coordinate in point]))
            gap = Fraction(1, 2**50)
            centres = [round(coordinate / gap) * gap for coordinate in point]
            outside = [z3.Or(u < c - gap, u > c + gap) for u, c in zip(unknowns, centres, strict=True)]
            facts.append(z3.Or(outside))
        return found

    def searched(self, values, starts=60):
        """Positive equilibria only, and with no promise that they are all there."""
        self.complete = False
        rough = {name: float(value) for name, value in values.items()}
        precise = {name: real(value) for name, value in values.items()}

        def growth(logarithms):
            names = self.names(rough, np.exp(logarithms).tolist())
            return [Floats().value(tree, names) / names[state] for state, tree in self.equations.items()]

        rng, found = random.Random(0), []
        for _ in range(starts):
            try:
                with np.errstate(all="raise"):
                    reach = rng.choice((0.1, 1, 3, 6))
                    guess = scipy.optimize.root(growth, [rng.gauss(0, reach) for _ in self.states])
                    start = np.exp(guess.x)
                if guess.success and not any(mp.norm(mp.matrix(start) - old) < 1e-6 * mp.norm(old) for old in found):
                    point = newton(lambda x: self.field(precise, x), mp.matrix(start))
                    if min(point) > 1e-30 and all(mp.norm(point - old) > 1e-30 for old in found):
                        found.append(point)
            except (ArithmeticError, ValueError, Unsure):
                continue
        return found


def newton(function, point, accuracy=1e-90):
    for _ in range(30):
        residual = function(point)
        steps = (mp.eye(len(point))[:, k] * STEP for k in range(len(point)))
        slopes = mp.matrix([list((function(point + step) - residual) / STEP) for step in steps]).T
        try:
            correction = mp.lu_solve(slopes, residual)
        except (ZeroDivisionError, TypeError):  # mpmath's two ways to say "singular"
            raise Unsure from None
        point = point - correction
        if mp.norm(point) > 1e9:
            break
        if mp.norm(correction) < accuracy:
            return point
    raise Unsure


def assignments(text):
    return [[side.strip() for side in line.split("=")] for line in text.strip().splitlines()]


@dataclass(frozen=True)
class Statement:
    id: str
    system: System
    given: tuple
    claim: tuple
    values: dict
    some: bool


def read_statements(text):
    """The claims of an audit file."""
    document = tomllib.loads(text, parse_float=Fraction)
    systems = {name: System(table) for name, table in document["models"].items()}
    return [read_statement(systems[claim["model"]], claim) for claim in document["claims"]]


def read_statement(system, table):
    return Statement(
        table.get("id", ""),
        system,
        ("and", system.assume, system.read(table.get("given") or "0 = 0")),
        system.read(table["claim"]),
        {name: Fraction(value) for name, value in table.get("values", {}).items()},
        table.get("quantifier") == "some",
    )
