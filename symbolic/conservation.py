"""Linear conserved quantities, and the model that remains on one class of them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import reduce
from itertools import count

import sympy

from dynaudit.symbolic.errors import InputError
from dynaudit.symbolic.linear_relations import is_zero, linear_relations
from dynaudit.symbolic.lowering import Definition, Lowering, symbol
from dynaudit.symbolic.model import Domain, Model
from dynaudit.symbolic.notation import Scope, to_text
from dynaudit.symbolic.notation.trees import integer, signed_sum
from dynaudit.symbolic.syntax import Binary, Name, Negate, Node


@dataclass(frozen=True)
class ConservationLaw:
    """The sum of coefficient times state stays constant along every solution."""

    coefficients: Mapping[str, sympy.Expr]
    """Those that are not zero, in the order of the states. They are rational in the parameters."""

    @property
    def quantity(self) -> sympy.Expr:
        return sympy.Add(*(coefficient * symbol(state) for state, coefficient in self.coefficients.items()))

    @property
    def text(self) -> str:
        return to_text(_sum([coefficient * symbol(state) for state, coefficient in self.coefficients.items()]))


def conservation_laws(model: Model, values: Mapping[str, Fraction] | None = None) -> list[ConservationLaw]:
    """A basis of the linear conserved quantities. With `values`, also those that hold only there.

    Each law is exact. One can be missed only if it rests on an identity such as sin^2 + cos^2 = 1, or if a
    coefficient is not rational in the parameters.
    """
    field = model.vector_field(values)
    if any(component.has(sympy.zoo, sympy.nan) for component in field.components):
        return []
    rows = _without_negatives(linear_relations(field.components, field.states))
    return [
        ConservationLaw(
            {state: entry for state, entry in zip(model.states, _primitive(row), strict=True) if entry != 0}
        )
        for row in rows
    ]


def _typical(entry: sympy.Expr) -> sympy.Expr:
    """An entry's value with every parameter at 1, which only guides the choice of a basis."""
    value = entry.xreplace(dict.fromkeys(entry.free_symbols, sympy.S.One))
    return value if value.is_Rational else sympy.S.Zero


def _without_negatives(rows: list[list[sympy.Expr]]) -> list[list[sympy.Expr]]:
    """Totals are sums, so a difference is traded for a sum wherever another law allows it."""
    rows = [row if any(_typical(entry) > 0 for entry in row) else [-entry for entry in row] for row in rows]
    for _ in rows:
        for at, row in enumerate(rows):
            for column in range(len(row)):
                sums = (other for other in rows if _typical(other[column]) > 0 and min(map(_typical, other)) >= 0)
                if _typical(rows[at][column]) < 0 and (other := next(sums, None)):
                    factor = rows[at][column] / other[column]
                    rows[at] = [
                        sympy.cancel(mine - factor * theirs) for mine, theirs in zip(rows[at], other, strict=True)
                    ]
    return rows


def _primitive(row: list[sympy.Expr]) -> list[sympy.Expr]:
    """With no denominator and no common factor."""
    common = sympy.lcm_list([sympy.denom(sympy.together(entry)) for entry in row])
    whole = [sympy.cancel(entry * common) for entry in row]
    divisor = sympy.gcd_list(whole)
    scaled = [sympy.factor(entry / divisor) for entry in whole]
    return [-entry for entry in scaled] if max(map(_typical, scaled)) <= 0 else scaled


def totals_line(model: Model, laws: Sequence[ConservationLaw]) -> str:
    """The line of an audit file that reduces the model by these laws."""
    index = Scope.of(model).index
    names = (name for number in count(1) if not index.find(name := f"total{number}"))
    entries = (f'{next(names)} = "{law.text}"' for law in laws[: len(model.states) - 1])
    return f"totals = {{ {', '.join(entries)} }}"


def reduce_to_class(model: Model, total: str, quantity: Node, domain: Domain) -> Model:
    """The model on the set `quantity = total`, with the last state that the quantity names as a definition.

    That set must be invariant, as it is when the quantity is conserved. `total` becomes a parameter, in `domain`
    unless it is one already.
    """
    lowering = Lowering(model.definitions)
    amount = lowering.expression(quantity)
    states = [symbol(state) for state in model.states]
    slopes = {state: slope for state in states if (slope := sympy.cancel(amount.diff(state))) != 0}
    if not slopes or any(slope.has(*states) for slope in slopes.values()):
        advice = "Write a sum of states, each times a number or parameter, that no other total fixes."
        raise InputError(f"the total `{total}` is not a linear combination of the states that remain", None, advice)
    if len(states) == 1:
        raise InputError(f"the total `{total}` would leave the model no state", None, "Remove it.")
    definitions = dict(model.definitions)
    repeats = total in definitions and not definitions[total].arguments
    if repeats and is_zero(lowering.expression(Name(total)) - amount, states):
        del definitions[total]
    if total in (*model.states, *definitions, *model.functions) or amount.has(symbol(total)):
        raise InputError(f"`{total}` already means something else in this model", None, "Give the total another name.")

    named = [symbol(node.name) for node in quantity.walk() if isinstance(node, Name)]
    removed = [state for state in (*slopes, *named) if state in slopes][-1]
    offset = sympy.cancel(amount.xreplace(dict.fromkeys(states, sympy.S.Zero)))
    rest = [
        symbol(total),
        *sympy.Add.make_args(-offset),
        *(-slopes[state] * state for state in slopes if state != removed),
    ]
    terms = [term / slopes[removed] for term in rest if term != 0]
    drift = sympy.Add(*(slope * lowering.expression(model.equations[state.name]) for state, slope in slopes.items()))
    if not is_zero(drift, states) and not is_zero(drift.xreplace({removed: sympy.Add(*terms)}), states):
        laws = ", ".join(f"`{law.text}`" for law in conservation_laws(model))
        advice = f"The model conserves {laws}." if laws else "The model has no linear conserved quantity."
        raise InputError(f"`{to_text(quantity)}` is not conserved", None, advice)

    return replace(
        model,
        equations={state: side for state, side in model.equations.items() if state != removed.name},
        parameters={**model.parameters, total: model.parameters.get(total, domain)},
        definitions={**definitions, removed.name: Definition((), _sum(terms))},
        initial={state: start for state, start in model.initial.items() if state != removed.name},
    )


def total_domain(model: Model, quantity: Node, value: Fraction | None = None) -> Domain:
    """Positive if the quantity is so at all positive states, and in any case wide enough for `value`."""
    positive = (*model.states, *(name for name, domain in model.parameters.items() if domain == "positive"))
    amount = Lowering(model.definitions, {name: sympy.Dummy(positive=True) for name in positive}).expression(quantity)
    if not amount.is_positive or (value is not None and value < 0):
        return "real"
    return "nonnegative" if value == 0 else "positive"


def _sum(terms: Sequence[sympy.Expr]) -> Node:
    signs = [term.could_extract_minus_sign() for term in terms]
    return signed_sum([(minus, _node(-term if minus else term)) for minus, term in zip(signs, terms, strict=True)])


def _node(expression: sympy.Expr) -> Node:
    top, bottom = sympy.fraction(expression)
    if bottom != 1:
        return Binary("/", _node(top), _node(bottom))
    if expression.is_Integer:
        return integer(int(expression)) if expression >= 0 else Negate(integer(-int(expression)))
    if expression.is_Symbol:
        return Name(expression.name)
    if expression.is_Add:
        return _sum(expression.as_ordered_terms())
    if expression.is_Mul:
        return reduce(lambda left, right: Binary("*", left, right), map(_node, expression.as_ordered_factors()))
    if expression.is_Pow:
        return Binary("^", _node(expression.base), _node(expression.exp))
    raise InputError(
        "the coefficients of a total must be algebraic in the parameters", None, "Name them as parameters."
    )
