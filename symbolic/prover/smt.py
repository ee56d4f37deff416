"""Goals as SMT-LIB, and z3's answers to them. There is no division here: SMT's is total, and ours is not."""

from __future__ import annotations

import itertools
from typing import Any

from flint import fmpq

from dynaudit.symbolic.logic import RELATIONS, And, AtLeast, Formula, Or
from dynaudit.symbolic.prover import algebraic
from dynaudit.symbolic.prover.atoms import Atom, expanded, factors_in, free_variables
from dynaudit.symbolic.prover.points import Point
from dynaudit.symbolic.prover.polynomials import Factor, Ring
from dynaudit.symbolic.prover.signs import simplified

_OPERATORS = {signs: "distinct" if name == "!=" else name for name, signs in RELATIONS.items()}
# z3 spends its whole allowance reading anything larger.
_MOST_TERMS = 6000
_MOST_COPIES = 4


def _form(operator: str, arguments: list[str], empty: str = "") -> str:
    return f"({operator} {' '.join(arguments)})" if len(arguments) > 1 else arguments[0] if arguments else empty


def _polynomial(factor: Factor, names: dict[int, str]) -> str:
    terms = []
    for exponents, coefficient in factor.polynomial.terms():
        number = f"{coefficient}.0" if coefficient > 0 else f"(- {-coefficient}.0)"
        powers = [names[variable] for variable in factor.variables for _ in range(exponents[variable])]
        terms.append(_form("*", powers if powers and coefficient == 1 else [number, *powers]))
    return _form("+", terms)


def _text(formula: Formula, names: dict[int, str]) -> str:
    """Weaker than the formula where it holds an unknown condition, so that only "unsat" carries over."""
    if isinstance(formula, Atom):
        return f"({_OPERATORS[formula.signs]} {_form('*', [_polynomial(f, names) for f in formula.factors])} 0.0)"
    if isinstance(formula, And | Or):
        parts = [_text(part, names) for part in formula.parts]
        return _form("and", parts, "true") if isinstance(formula, And) else _form("or", parts, "false")
    if not isinstance(formula, AtLeast) or formula.count > _MOST_COPIES:
        return "true"
    copies = [{v: f"v{v}_{copy}" for v in formula.variables} for copy in range(formula.count)]
    binders = " ".join(f"({name} Real)" for copy in copies for name in copy.values())
    apart = [
        _form("or", [f"(distinct {first[v]} {second[v]})" for v in formula.variables])
        for first, second in itertools.combinations(copies, 2)
    ]
    if formula.negated:
        fails = [_text(~formula.body, names | copy) for copy in copies]
        return f"(forall ({binders}) {_form('or', fails + [f'(not {each})' for each in apart])})"
    return f"(exists ({binders}) {_form('and', [_text(formula.body, names | copy) for copy in copies] + apart)})"


def query(formula: Formula) -> str | None:
    """None where it is too large to be worth asking."""
    formula = simplified(expanded(formula, fully=True))
    if sum(factor.terms for factor in factors_in(formula)) > _MOST_TERMS:
        return None
    names = {variable: f"v{variable}" for variable in sorted(free_variables(formula))}
    declarations = "".join(f"(declare-const {name} Real)\n" for name in names.values())
    return f"(set-logic NRA)\n{declarations}(assert {_text(formula, names)})\n(check-sat)\n"


def _solver(text: str, work: int, seconds: float, variant: int) -> Any:
    import z3

    context = z3.Context()
    if "(forall" in text or "(exists" in text:
        tactic = z3.Then("simplify", "qe-light", "nlqsat", ctx=context)
    else:
        options = {"variable_ordering_strategy": 1} if variant % 2 else {}
        tactic = z3.With(z3.Tactic("qfnra-nlsat", context), ctx=context, seed=variant, **options)
    solver = tactic.solver()
    solver.set(rlimit=work, timeout=max(1, int(1000 * seconds)))
    return solver


def satisfiable(text: str, seconds: float) -> bool | None:
    """None if z3 does not know in either of its orders of the variables."""
    for variant in range(2):
        solver = _solver(text, 0, seconds, variant)
        solver.from_string(text)
        if (answer := str(solver.check())) != "unknown":
            return answer == "sat"
    return None


def ask(ring: Ring, text: str, work: int, seconds: float, variant: int) -> Point | bool:
    """A model, which the caller must check; True if there is none; False if z3 does not know.

    `work` is in z3's own units, which unlike seconds are the same in every run.
    """
    import z3

    solver = _solver(text, work, seconds, variant)
    try:
        solver.from_string(text)
        answer = solver.check()
        if answer != z3.sat:
            return bool(answer == z3.unsat)
        model = solver.model()
    except z3.Z3Exception:
        return False
    point = Point(ring)
    for name, value in sorted((d.name(), model[d]) for d in model.decls() if d.name()[1:].isdigit()):
        if z3.is_rational_value(value):
            point = point.plus(int(name[1:]), _fraction(value))
        elif z3.is_algebraic_value(value):
            near = _fraction(value.approx(60))
            roots = point.at_roots([_fraction(c) for c in value.poly()], int(name[1:]))
            point = min(roots, key=lambda root: abs(algebraic.ball(root.values[int(name[1:])] - near, 256).mid()))
    return point


def _fraction(value: Any) -> Any:
    return fmpq(value.numerator_as_long(), value.denominator_as_long())
