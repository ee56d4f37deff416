"""From SymPy to syntax, the way back from `lowering`, so that what we derive can be stated as a claim."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import partial, reduce

import sympy

from dynaudit.symbolic import syntax
from dynaudit.symbolic.errors import Unsupported
from dynaudit.symbolic.functions import RealPower, Unspecified
from dynaudit.symbolic.logic import RELATIONS, And, Formula, Or, Sign
from dynaudit.symbolic.syntax import Binary, Node

Names = Mapping[sympy.Symbol, Node]
"""Symbols that stand for more than their own name, such as `P.x`."""

_OPERATORS = {signs: operator for operator, signs in RELATIONS.items()}
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}


def number(value: int) -> Node:
    return syntax.Number(Fraction(value), Fraction(1))


def conjunction(parts: Iterable[Node]) -> Node:
    return reduce(partial(syntax.Connective, "and"), parts)


def disjunction(parts: Iterable[Node]) -> Node:
    return reduce(partial(syntax.Connective, "or"), parts)


def _is_negative(term: sympy.Expr) -> bool:
    return bool(term.as_coeff_Mul()[0] < 0)


def _degree(term: sympy.Expr, names: Names) -> int:
    powers = (factor.as_base_exp() for factor in sympy.Mul.make_args(term))
    return sum(int(power) for base, power in powers if base in names and power.is_Integer)


def _opposite(term: sympy.Expr) -> sympy.Expr:
    """Without the spreading of a number over a sum that SymPy's own minus sign would do."""
    constant, factors = term.as_coeff_mul()
    parts = factors if constant == -1 else (-constant, *factors)
    return sympy.Mul(*parts, evaluate=False)


def expression_node(value: sympy.Expr, names: Names | None = None) -> Node:
    """Raises Unsupported for what the notation cannot say."""
    names = names or {}
    node = partial(expression_node, names=names)
    if value.is_Symbol:
        return names.get(value, syntax.Name(value.name))
    if value.is_Add:
        terms = sorted(value.as_ordered_terms(), key=lambda term: -_degree(term, names))
        terms.insert(0, terms.pop(next((place for place, t in enumerate(terms) if not _is_negative(t)), 0)))
        return reduce(
            lambda total, t: Binary("-", total, node(_opposite(t))) if _is_negative(t) else Binary("+", total, node(t)),
            terms[1:],
            node(terms[0]),
        )
    if _is_negative(value):
        return syntax.Negate(node(_opposite(value)))
    if value.is_Integer:
        return number(int(value))
    if value.is_Rational or value.is_Mul or (value.is_Pow and value.exp.is_negative):
        return _quotient(value, names)
    if value.is_Pow and value.exp == sympy.S.Half:
        return syntax.Call("sqrt", (node(value.base),))
    if value.is_Pow or isinstance(value, RealPower):
        return Binary("^", node(value.args[0]), node(value.args[1]))
    if isinstance(value, Unspecified):
        return syntax.Call(value.args[0].name, (node(value.args[2]),), int(value.args[1]))
    if value in (sympy.E, sympy.pi):
        return syntax.Call("exp", (number(1),)) if value == sympy.E else syntax.Constant("pi")
    if (function := type(value).__name__.lower()) in syntax.BUILT_IN_FUNCTIONS:
        return syntax.Call(function, (node(value.args[0]),))
    raise Unsupported(f"{value} cannot be written in a statement")


def _quotient(value: sympy.Expr, names: Names) -> Node:
    constant, factors = value.as_coeff_mul()
    above, below = ([number(part)] if part != 1 else [] for part in (constant.p, constant.q))
    for factor in sorted(factors, key=lambda f: (f.as_base_exp()[0].is_Add, f.has(*names), f.sort_key())):
        inverted = factor.is_Pow and factor.exp.is_negative
        (below if inverted else above).append(expression_node(factor.base**-factor.exp if inverted else factor, names))
    top = reduce(partial(Binary, "*"), above or [number(1)])
    return Binary("/", top, reduce(partial(Binary, "*"), below)) if below else top


def _of_both_signs(terms: list[sympy.Expr]) -> list[sympy.Expr]:
    """c + k (c - m) as c - k (m - c), so that it can be read as a comparison."""
    if len(terms) > 1 and len(set(map(_is_negative, terms))) == 1:
        for place, term in enumerate(terms):
            factors = sympy.Mul.make_args(term)
            for factor in (f for f in factors if f.is_Add and any(map(_is_negative, f.args))):
                turned = sympy.Mul(-1, -factor, *(other for other in factors if other is not factor))
                return [*terms[:place], turned, *terms[place + 1 :]]
    return terms


def statement_node(formula: Formula, names: Names | None = None) -> Node:
    """A sum's negative terms go to the other side: `delta > h2`. Neither TRUE nor FALSE can be written."""
    if isinstance(formula, And | Or) and formula.parts:
        join = conjunction if isinstance(formula, And) else disjunction
        return join(statement_node(part, names) for part in formula.parts)
    if not isinstance(formula, Sign) or formula.signs not in _OPERATORS:
        raise Unsupported("this condition cannot be written in a statement")
    terms = _of_both_signs(list(sympy.Add.make_args(formula.value)))
    left, right = (
        sympy.Add(*(t for t in terms if not _is_negative(t))),
        sympy.Add(*(-t for t in terms if _is_negative(t))),
    )
    operator = _OPERATORS[formula.signs]
    if left.is_number or (right.is_Symbol and not left.is_Symbol):
        left, right, operator = right, left, _MIRRORED.get(operator, operator)
    if right.is_number and (scale := left.as_coeff_Mul()[0]):
        left, right = left / scale, right / scale
    return syntax.Compare(operator, expression_node(left, names), expression_node(right, names))  # type: ignore[arg-type]
