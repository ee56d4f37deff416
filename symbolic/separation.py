"""A short formula that separates samples where a statement holds from samples where it fails."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from dynaudit.symbolic.logic import (
    FALSE,
    NEGATIVE,
    NONNEGATIVE,
    NONPOSITIVE,
    NONZERO,
    POSITIVE,
    TRUE,
    ZERO,
    Formula,
    every,
    some,
)
from dynaudit.symbolic.prover.atoms import Atom, factors_in
from dynaudit.symbolic.prover.points import Point
from dynaudit.symbolic.prover.polynomials import Factor

_MOST_CASES = 3
_RELATIONS = (POSITIVE, NEGATIVE, ZERO, NONNEGATIVE, NONPOSITIVE, NONZERO)  # in order of preference


class _Test(NamedTuple):
    """An atom, and the samples that pass it as the bits of an integer."""

    atom: Atom
    passed: int


def separate(factors: Sequence[Factor], samples: Sequence[tuple[Point, bool]]) -> Formula | None:
    """Sign conditions on the factors that give each sample its label. Earlier factors are preferred."""
    wanted = sum(label << place for place, (_, label) in enumerate(samples))
    everything = (1 << len(samples)) - 1
    if wanted in (0, everything):
        return TRUE if wanted else FALSE
    tests: dict[int, _Test] = {}
    for factor in factors:
        signs = [point.sign(factor) for point, _ in samples]
        for relation in _RELATIONS:
            passed = sum((sign in relation) << place for place, sign in enumerate(signs))
            tests.setdefault(passed, _Test(Atom((factor,), relation), passed))
    opposites = [_Test(~atom, everything & ~passed) for atom, passed in tests.values()]  # type: ignore[arg-type]
    direct = _cases(list(tests.values()), wanted, everything & ~wanted)
    dual = _cases(opposites, everything & ~wanted, wanted)
    forms = [form for form in (direct, dual and ~dual) if form is not None]
    return min(forms, key=lambda form: sum(factor.terms for factor in factors_in(form)), default=None)


def _cases(tests: Sequence[_Test], wanted: int, unwanted: int) -> Formula | None:
    """A disjunction of conjunctions, each grown from the sample that lets it take in the most."""
    cases: list[Formula] = []
    while wanted and len(cases) < _MOST_CASES:
        seeds = [wanted, *(1 << place for place in range(wanted.bit_length()) if wanted >> place & 1)][:40]
        found = [case for seed in seeds if (case := _conjunction(tests, seed, wanted, unwanted))]
        if not found:
            return None
        best = max(found, key=lambda case: (_passing(case, wanted).bit_count(), -len(case)))
        cases.append(every(test.atom for test in best))
        wanted &= ~_passing(best, wanted)
    return None if wanted else some(cases)


def _passing(tests: Sequence[_Test], samples: int) -> int:
    for test in tests:
        samples &= test.passed
    return samples


def _conjunction(tests: Sequence[_Test], seed: int, wanted: int, unwanted: int) -> list[_Test] | None:
    """Tests that all of `seed` pass and that together shut out `unwanted`, with none to spare."""
    chosen = [test for test in tests if test.passed & seed == seed]
    if _passing(chosen, unwanted):
        return None
    # Drop the most restrictive first, and among equals the least preferred.
    for test in sorted(chosen, key=lambda test: -(test.passed & wanted).bit_count())[::-1]:
        rest = [other for other in chosen if other is not test]
        if not _passing(rest, unwanted):
            chosen = rest
    return chosen
