"""A change of variables written out, for `equivalent`."""

from collections.abc import Mapping

import sympy

from dynaudit.audit.document import Claim
from dynaudit.audit.exhibits import Derivation, Step
from dynaudit.audit.exposition.scene import read_value
from dynaudit.audit.exposition.substitution import listing
from dynaudit.audit.exposition.tidying import READABLE, size, tidy
from dynaudit.audit.exposition.typesetting import COMMA, Typesetter, equals
from dynaudit.audit.results import Witness
from dynaudit.audit.spelling import tex_name, tex_text
from dynaudit.symbolic import syntax
from dynaudit.symbolic.lowering import Lowering, symbol
from dynaudit.symbolic.model import Model


def _new(name: str) -> str:
    """With a tilde, since both models may use the name."""
    text = tex_name(name)
    base, mark, index = text.partition("_{") if r"\_" not in text else (text, "", "")
    return rf"\tilde{{{base}}}{mark}{index}"


def change_of_variables(first: Model, second: Model, claim: Claim, witness: Witness | None) -> Derivation:
    tex, time = Typesetter.of(first), symbol("t")
    lowering = Lowering(first.definitions, {name: sympy.Rational(value) for name, value in claim.values.items()})
    change = {name: lowering.expression(node) for name, node in claim.change.items()}
    rates = {symbol(state): lowering.expression(node) for state, node in first.equations.items()}

    def speed(quantity: sympy.Expr) -> sympy.Expr:
        clock = 0 if time in rates or "t" in first.parameters else quantity.diff(time)
        return sum((quantity.diff(state) * rate for state, rate in rates.items()), sympy.S(clock))

    pace = speed(lowering.expression(claim.time_change)) if claim.time_change else sympy.S.One
    written: Mapping[str, syntax.Node] = {"t": claim.time_change or syntax.Name("t"), **claim.change}
    names = [f"${tex_text(model.name, 'mathit')}$" for model in (first, second)]
    steps = [
        Step(
            text=f"With a tilde on the quantities of {names[1]}, the change is",
            formulas=[COMMA.join(f"{_new(name)} = {tex(node)}" for name, node in written.items())],
        )
    ]
    given = {**witness.parameters, **witness.states} if witness else {}
    values = {symbol(name): read_value(text) for name, text in given.items()}
    rows = []
    for state, node in second.equations.items():
        derived = speed(change[state]) / pace
        claimed = Lowering(second.definitions, change).expression(node)
        derivative = rf"\frac{{\mathrm{{d}}{_new(state)}}}{{\mathrm{{d}}\tilde{{t}}}}"
        sides = [tidy(derived), tidy(claimed), tidy(derived - claimed)]
        if sides[2] == 0 and size(sides[0]) <= READABLE:
            text = f"The chain rule on {names[0]} and the equation in {names[1]} both give"
            steps.append(Step(text=text, formulas=[f"{derivative} = {tex(sides[0])}"]))
        elif max(map(size, sides)) <= READABLE:
            steps += [
                Step(text=f"The chain rule on {names[0]} gives", formulas=[f"{derivative} = {tex(sides[0])}"]),
                Step(text=f"and the equation in {names[1]} gives", formulas=[f"{derivative} = {tex(sides[1])}"]),
                Step(text="The first less the second is", formulas=[tex(sides[2])]),
            ]
        numbers = [sympy.S(side.xreplace(values)) for side in (derived, claimed)]
        if values and all(value.is_number and value.is_real for value in numbers):
            rows.append([f"${derivative}$", *(f"${equals(value).removeprefix('= ')}$" for value in numbers)])
    if rows:
        at = listing({name.name: value for name, value in values.items()})
        steps.append(Step(text=f"At ${at}$:", table=[["Rate", "By the chain rule", f"In {names[1]}"], *rows]))
    return Derivation(title="The change of variables", steps=steps, essential=True)
