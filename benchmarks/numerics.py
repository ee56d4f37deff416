"""What the interval methods cost, against a floating-point survey of one Hopf point, and how continuation scales.

Usage: python benchmarks/numerics.py
"""

import time
from collections.abc import Callable

from dynaudit.audit.questions import question_of
from dynaudit.audit.reading import model_from_equations, read_audit_text
from dynaudit.numeric.certified import certified_point
from dynaudit.numeric.continuation import Span, continue_equilibria
from dynaudit.numeric.exclusion import excluded
from dynaudit.numeric.expansion import Expansion
from dynaudit.numeric.survey import survey
from dynaudit.symbolic.lowering import symbol

REACTOR = """format = 1
[models.reactor]
equations = '''
x' = -x + D (1 - x) exp(y)
y' = -3 y + 14 D (1 - x) exp(y)
'''
parameters = "D"
equilibria = { P = "0 < x < 1" }
[[claims]]
id = "hopf"
given = "hopf(P, D)"
claim = "D ~ printed"
rows = [{ printed = 0.1309 }, { printed = 0.1312 }]
"""


def seconds(task: Callable[[], object]) -> float:
    """The best of three. The task must succeed."""
    times = []
    for _ in range(3):
        start = time.process_time()
        assert task()
        times.append(time.process_time() - start)
    return min(times)


def goodwin(size: int) -> bool:
    """A loop of that many genes has one Hopf point, which must be certified."""
    chain = [f"x{k}' = x{k - 1} - x{k}" for k in range(2, size + 1)]
    model = model_from_equations([f"x1' = a/(1 + x{size}^12) - x1", *chain]).models["model"]
    diagram = continue_equilibria(Expansion(model.vector_field(), [symbol("a")]), Span(0.1, 5))
    return any(point.kind == "hopf" and point.enclosure for point in diagram.special)


if __name__ == "__main__":
    audit = read_audit_text(REACTOR, "benchmark.toml")
    right, wrong = (question_of(audit, claim).parts[0] for claim in audit.claims)
    floats = seconds(lambda: survey(right.hypothesis, right.conclusion).agree)
    refuting = seconds(lambda: certified_point(wrong.counterexample))
    proving = seconds(lambda: excluded(right.counterexample))
    print(f"survey: {floats:.3f} s; refuting costs {refuting / floats:.1f} times that, proving {proving / floats:.1f}")
    small, large = seconds(lambda: goodwin(3)), seconds(lambda: goodwin(9))
    print(f"continuation: 3 states in {small:.2f} s; 9 states cost {large / small:.1f} times as much")
