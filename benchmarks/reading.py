"""How the time to read an audit file grows with its claims and rows.

Usage: python benchmarks/reading.py
"""

import time
from collections.abc import Callable

from dynaudit.audit.reading import read_audit_text

MODEL = """format = 1
[models.prey]
equations = '''
x' = x (1 - x) - x y/(a + x^2) - h x
y' = d y (1 - b y/x) - k y
'''
parameters = "a b d h k"
equilibria = { P = "x > 0 and y > 0" }
"""


def claims(count: int) -> str:
    claim = '[[claims]]\nid = {0}\ngiven = "h < 1/{0} and d > k"\nclaim = "stable(P) <=> P.x > {0} a"\n'
    return MODEL + "".join(claim.format(number + 1) for number in range(count))


def rows(count: int) -> str:
    table = ",\n".join(f"{{ a = {number + 1}, printed = 0.{number} }}" for number in range(count))
    return f'{MODEL}[[claims]]\nid = "table"\nclaim = "P.x ~ printed"\nrows = [{table}]'


def seconds(file: Callable[[int], str], count: int) -> float:
    text, start = file(count), time.process_time()
    assert len(read_audit_text(text, "benchmark.toml").claims) == count
    return time.process_time() - start


if __name__ == "__main__":
    seconds(claims, 1)  # builds the grammar
    for file in (claims, rows):
        small, medium, large = (seconds(file, count) for count in (100, 1000, 10_000))
        print(
            f"{file.__name__}: 100 in {small:.2f} s; ten times as many cost {medium / small:.1f} times as much, "
            f"and ten times more {large / medium:.1f} times that"
        )
