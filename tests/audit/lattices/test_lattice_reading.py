import subprocess
import sys
from fractions import Fraction

import pytest

from dynaudit.audit.reading import read_audit_text
from dynaudit.lattice.setups import prepare
from dynaudit.symbolic.errors import InputError

AUDIT = '''format = 1
title = "t"
[lattices.it]
states = "e a b"
parameters = "beta k"
zones = { sea = "k", park = "1 - k" }
rules = """
# a comment
a -> e in sea : 1
e + a → a + a : β - 1
"""
quotas = "a -> b : 0.1, at most 2"
[[claims]]
id = "c"
values = { beta = 2, k = 0.5 }
initial = { a = 0.5 }
size = 10
time = 1
claim = "mean(a_sea) > 0"
'''
FORAGER = """format = 1
title = "t"
[lattices.it]
kind = "forager"
reading = { start_on_trees = false }
[[claims]]
id = "c"
values = { trees = 0.5 }
initial = { prey = 0.5 }
size = 10
time = 1
claim = "mean(prey) > 0"
"""


@pytest.mark.parametrize(
    ("text", "old", "new", "line", "cause"),
    [
        (AUDIT, "beta = 2", "beta = 0.5", 10, r"rate of e \+ a -> a \+ a is negative .* -0.5"),
        (AUDIT, "β - 1", "1/(β - 2)", 10, "undefined"),
        (AUDIT, "β - 1", "sqrt(1 - β)", 10, "undefined"),
        (AUDIT, "β - 1", "1e-200", 10, "outside"),
        (AUDIT, "β - 1", "a", 10, "a is a state"),
        (AUDIT, "β - 1", "gamma", 10, "gamma"),
        (AUDIT, "a -> e in sea", "a -> c in sea", 9, "state"),
        (AUDIT, "in sea", "in see", 9, "zone"),
        (AUDIT, "a -> e in sea", "a -> e + e", 9, "one site on each side"),
        (AUDIT, "a -> e in sea : 1", "a becomes e", 9, "cannot read the rule"),
        (AUDIT, "a -> b : 0.1", "a + a -> b + b : 0.1", 12, "single sites"),
        (AUDIT, '"1 - k"', "0.5", 6, "add up"),
        (AUDIT, "k = 0.5", "k = 1.5", 3, "share of park is negative"),
        (AUDIT, '"e a b"', '"e a b a_sea"', 6, "already taken"),
        (AUDIT, '"beta k"', '"beta k b"', 5, "declared twice"),
        (AUDIT, "size = 10", "size = 100000000", 13, "GiB of memory"),
        (AUDIT, "size = 10", "size = 1", 13, "at least 2"),
        (AUDIT, "size = 10", "", 13, "needs size"),
        (AUDIT, "time = 1", "time = -1", 13, "time must"),
        (AUDIT, "a = 0.5 }", "a = 0.5, b = 0.6 }", 13, "add up to 1.1"),
        (AUDIT, "a = 0.5 }", "a = -0.5 }", 13, "not between 0 and 1"),
        (AUDIT, "mean(a_sea)", "average(a)", 13, "one run"),
        (AUDIT, "mean(a_sea)", "mean(mean(a))", 13, "cannot stand"),
        (AUDIT, "mean(a_sea)", "where(mean(a), beta > 1)", 13, "sets values"),
        (AUDIT, "mean(a_sea)", "where(mean(a), beta = 0.5)", 10, "negative"),
        (AUDIT, "mean(a_sea)", "scaling(mean(a), 10, 10)", 13, "two different sizes"),
        (AUDIT, "time = 1", 'time = 1\ndiagram = ["beta=1:2"]', 19, "cannot read"),
        (AUDIT, "time = 1", 'time = 1\ndiagram = ["beta=0.5,2"]', 10, "negative"),
        (FORAGER, "trees = 0.5", "trees = 0.6", 6, "cannot start on 40 cells"),
        (FORAGER, "trees = 0.5", "trees = 0.5, forest = 0.6", 6, "between 0 and 1"),
        (FORAGER, "trees = 0.5", "M = 2.5", 6, "whole number"),
        (FORAGER, "trees = 0.5", "k = 1", 6, "at most k = 1"),
        (FORAGER, "time = 1", "time = 1.5", 6, "whole steps"),
        (FORAGER, "start_on_trees", "start_on_tree", 5, "start_on_tree"),
        (FORAGER, '"forager"', '"forager"\ndimension = 3', 5, "does not apply"),
    ],
    ids=lambda value: "" if value in (AUDIT, FORAGER) else None,
)
def test_bad_input_is_refused_with_its_line_and_cause(text, old, new, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read_audit_text(text.replace(old, new), "t.toml")
    assert caught.value.location.line == line


@pytest.mark.parametrize(
    ("initial", "counts"),
    [({"a": "0.3"}, (6, 3, 0)), ({"a": "0.5", "b": "0.5"}, (0, 4, 5)), ({"e": "0.5", "a": "0.5"}, (4, 5, 0))],
)
def test_the_start_is_rounded_to_fill_the_lattice(initial, counts):
    audit = read_audit_text(AUDIT, "t.toml")
    start = {state: Fraction(density) for state, density in initial.items()}
    assert prepare(audit.lattices["it"], audit.claims[0].values, 3, start).start == counts


def test_reading_needs_no_numba():
    code = "from dynaudit.audit.reading import read_audit_text as read; import sys; read(sys.argv[1], 't')"
    subprocess.run([sys.executable, "-c", f"{code}; assert 'numba' not in sys.modules", AUDIT], check=True)
