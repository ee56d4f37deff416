"""Theorems of the form "S holds exactly when p < T", restated with a planted slip or without one."""

from dataclasses import dataclass
from fractions import Fraction

from .cases import Case, verdict


@dataclass(frozen=True)
class Theorem:
    """`statement` holds exactly when `quantity < threshold`; both are positive, and any ratio of them occurs."""

    equations: str
    statement: str
    quantity: str
    threshold: str
    functions: str = ""

    def model(self):
        states = [line[0] for line in self.equations.split("; ")]
        places = {"P": " and ".join(f"{state} > 0" for state in states), "O": dict.fromkeys(states, "0")}
        places["B"] = places["O"] | {"x": "a"}
        equations = self.equations.replace("; ", "\n")
        return {"equations": equations, "parameters": "p a b", "functions": self.functions, "equilibria": places}


SIR = "x' = a - x - p x y; y' = p x y - (1 + b) y"
SEIR = "x' = a - x - p x z; y' = p x z - (1 + b) y; z' = b y - 2 z"
THEOREMS = [
    Theorem("x' = a - (p + 1) x + x^2 y; y' = p x - x^2 y", "stable(P)", "p", "1 + a^2"),
    Theorem("x' = a x (1 - x/b) - p", "count(P) = 2", "p", "a b/4"),
    Theorem("x' = a x (1 - x/b) - p", "exists(P, stable(P))", "p", "a b/4"),
    Theorem("x' = x (a - x^2) - p", "count(P) = 2", "p^2", "4 a^3/27"),
    Theorem("x' = y; y' = -a x - p y", "focus(O)", "p", "2 sqrt(a)"),
    Theorem("x' = y; y' = z; z' = -p x - a y - b z", "stable(O)", "p", "a b"),
    Theorem("x' = -x - p w; y' = a x - y; z' = y - z; w' = z - w", "stable(O)", "p a", "4"),
    Theorem("x' = x (1 - x/p) - x y/(a + x); y' = y (2 x/(a + x) - 1)", "count(P, not stable(P)) = 0", "p", "3 a"),
    Theorem("x' = x (a - x - y); y' = y (b x - p)", "exists(P)", "p", "a b"),
    Theorem("x' = x (a - x - y); y' = y (b x - p)", "saddle(B)", "p", "a b"),
    Theorem("x' = x (a - x - y); y' = y (p x - b)", "globally_stable(B)", "p", "b/a"),
    Theorem("x' = -x + p y/(1 + y); y' = a x - b y", "globally_stable(O)", "p", "b/a"),
    Theorem("x' = -x + p y^2/(1 + y^2); y' = a x - b y", "globally_stable(O)", "p", "2 b/a"),
    Theorem("x' = x (1 - x + p y); y' = y (1 - y + a x)", "exists(P, globally_stable(P))", "p", "1/a"),
    Theorem(SIR, "r0(B, [y]) < 1", "p", "(1 + b)/a"),
    Theorem(SIR, "globally_stable(B)", "p", "(1 + b)/a"),
    Theorem(SEIR, "r0(B, [y, z]) < 1", "p", "2 (1 + b)/(a b)"),
    Theorem(SEIR, "stable(B)", "p", "2 (1 + b)/(a b)"),
    Theorem("x' = x (a - x) - p x", "exists(P, diff(p P.x, p) > 0)", "p", "a/2"),
    Theorem("x' = a - abs(x - b) - p", "exists(P, P.x > b)", "p", "a"),
    Theorem("x' = a sqrt(x) - x - p", "count(P) = 2", "p", "a^2/4"),
    Theorem("x' = a x exp(-x) - p x", "exists(P)", "p", "a"),
    Theorem("x' = a x exp(-x) - p", "count(P) = 2", "p", "a exp(-1)"),
    Theorem("x' = a - x exp(x)", "P.x > p", "p exp(p)", "a"),
    Theorem("x' = a tanh(x) - p x", "exists(P)", "p", "a"),
    Theorem("x' = x log(a/x) - p x", "P.x > b", "b exp(p)", "a"),
    Theorem("x' = a/(1 + x^b) - p", "exists(P)", "p", "a"),
    Theorem("x' = p sin(x) - a x cos(x)", "stable(O)", "p", "a"),
    Theorem("x' = x (1 + f(x)^2) (p - a) - x^2 f(x)", "stable(O)", "p", "a", functions="f"),
]


def threshold_cases(rng):
    theorem = rng.choice(THEOREMS)
    model, statement, quantity = theorem.model(), theorem.statement, theorem.quantity
    tiny = Fraction(1, 10 ** rng.randint(1, 9))
    factor = rng.choice((1, 1, 1 + tiny, 1 + tiny, 1 - tiny, 1 - tiny, 2, Fraction(1, 2)))
    bound = f"({factor}) ({theorem.threshold})"
    values = rng.choice(({}, {}, {"b": Fraction(rng.randint(1, 9), rng.randint(1, 9))}))
    overlap = "refuted" if factor < 1 else "vacuous"
    forms = [
        (f"{statement} <=> {quantity} < {bound}", "", False, verdict(factor == 1), False),
        (f"{statement} <=> {quantity} > {bound}", "", False, "refuted", False),
        (statement, f"{quantity} < {bound}", False, verdict(factor <= 1), False),
        (statement, f"{quantity} <= {bound}", False, verdict(factor < 1), factor == 1),
        (f"{quantity} < {bound}", statement, False, verdict(factor >= 1), False),
        (statement, f"{quantity} > {bound}", True, verdict(factor < 1), False),
        (f"{quantity} < {bound}", f"{statement} and {quantity} > {bound}", False, overlap, False),
    ]
    return [Case(model, claim, given, some, values, *known) for claim, given, some, *known in rng.sample(forms, 3)]
