"""The cross-check of a lattice's rules against equations: exact in the limit when well mixed, and only near beside."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from dynaudit.audit.lattices.checking import check_terms
from dynaudit.audit.lattices.closures import curve_experiment, derived_solution, distances
from dynaudit.audit.lattices.comparisons import VERDICTS
from dynaudit.audit.lattices.convergence import converges
from dynaudit.audit.lattices.deciding import METHOD, statistics
from dynaudit.audit.lattices.estimation import Estimator, errors
from dynaudit.audit.lattices.settings import Setting
from dynaudit.audit.lattices.terms import ladder
from dynaudit.audit.results import ClaimResult
from dynaudit.lattice.ensembles import Runner
from dynaudit.lattice.rules import RuleLattice
from dynaudit.symbolic.errors import InputError, Unsupported
from dynaudit.symbolic.model import Model
from dynaudit.symbolic.notation.printer import number_text
from dynaudit.symbolic.syntax import Reference, Term


def crosscheck(setting: Setting, equations: Model | None, runner: Runner) -> ClaimResult:
    """Against these equations, or by default the mean field that the rules give."""
    setting.rule_setup()
    lattice = setting.lattice
    assert isinstance(lattice, RuleLattice)
    mixed = replace(setting, lattice=replace(lattice, neighbourhood="well-mixed"))
    term = Term("follows", (Reference(equations.name if equations else "mean field"),))
    models = {equations.name: equations} if equations else {}
    if equations:
        check_terms(term, mixed, models)
    local = [setting] if lattice.neighbours else []
    runner.run({curve_experiment(each): each.runs for each in (*ladder(mixed), *local)})

    def differences(each: Setting) -> NDArray[np.float64]:
        if equations:
            return Estimator(runner, [term], models).differences(term, each)
        return errors(each, runner.ensemble(curve_experiment(each), each.runs), derived_solution(each, None))

    try:
        finding = converges(term, mixed, differences)
    except Unsupported as error:
        raise InputError(f"the equations cannot be solved: {error}") from None
    for each in local:
        finding.include(distances(each, runner))
    name = f"the equations {equations.name}" if equations else "its mean field"
    return ClaimResult(
        id="crosscheck",
        verdict=VERDICTS[finding.holds],
        method=METHOD,
        reason=finding.reason,
        reading=f"Well mixed, the lattice {setting} follows {name}: the error falls as N^(-1/2) with the sites N.",
        computed=finding.computed,
        exhibits=finding.exhibits,
        statistics=statistics(setting, [finding]),
        origin="audit",
        model=lattice.name,
        text=f"Well mixed, {lattice.name} follows {name}.",
        values={name: number_text(value) for name, value in setting.values.items()},
    )
