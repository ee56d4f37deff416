"""A witness's state that is no equilibrium, such as where a Lyapunov function rises or a region is left."""

from collections.abc import Iterator, Sequence
from functools import partial

import sympy

from dynaudit.audit.exhibits import Derivation, Step
from dynaudit.audit.exposition.equilibria import system_of
from dynaudit.audit.exposition.reading_off import parts
from dynaudit.audit.exposition.scene import InSymbols, NoValue, Scene, Values
from dynaudit.audit.exposition.substitution import listing, worked
from dynaudit.audit.exposition.tidying import READABLE, size, tidy
from dynaudit.audit.exposition.typesetting import equals
from dynaudit.audit.spelling import tex_name
from dynaudit.symbolic import syntax

_HERE = "the state"  # no equilibrium has this name


def at_state(scene: Scene, state: Values, terms: Sequence[syntax.Term]) -> Derivation:
    scene, model = scene.choosing(_HERE, state), scene.model
    rates = [f"{tex_name(name)}' {worked(scene, node, _HERE)}" for name, node in model.equations.items()]
    steps = [Step(text=f"At ${listing({**scene.parameters, **state})}$ the equations give", formulas=rates)]
    if formulas := list(_quantities(scene, terms)):
        uses_field = any(is_divergence for term in terms for _, is_divergence in _subjects(term))
        steps.append(Step(text="and so" + r", with $\mathrm{F}$ for the field," * uses_field, formulas=formulas))
    return Derivation(title="The state, written out", steps=steps, essential=True)


def _quantities(scene: Scene, terms: Sequence[syntax.Term]) -> Iterator[str]:
    system = system_of(scene.model)
    tex, flow = system.tex, dict(zip(system.field.states, system.field.components, strict=True))

    def value(expression: sympy.Expr, at: Scene) -> list[sympy.Expr]:
        names = {part.name.partition(".")[0] for part in expression.free_symbols if "." in part.name}
        known = {f"{name}.{state}": amount for name in names for state, amount in at.point(name).items()}
        return [at.number(expression, {**at.point(_HERE), **known})]

    for term in terms:
        for node, is_divergence in _subjects(term):
            if any(isinstance(part, syntax.Term) for part in node.walk()):
                continue
            quantity = InSymbols(scene.model).expression(node)
            slopes = (
                (quantity * rate).diff(x) if is_divergence else quantity.diff(x) * rate for x, rate in flow.items()
            )
            total = sympy.Add(*slopes)
            name = (
                rf"\operatorname{{div}}\left(({tex(node)})\,\mathrm{{F}}\right)"
                if is_divergence
                else rf"\left({tex(node)}\right)'"
            )
            formula = f" = {tex(tidy(total))}" if size(tidy(total)) <= READABLE else ""
            try:
                yield f"{name}{formula} {equals(scene.settled(partial(value, total))[0])}"
            except NoValue:
                continue


def _subjects(term: syntax.Term) -> list[tuple[syntax.Node, bool]]:
    """What the term differentiates along solutions, or else multiplies the field by before taking its divergence."""
    if term.name == "invariant":
        sides = (part for part in parts(term.arguments[0]) if isinstance(part, syntax.Compare))
        return [
            (part.left if isinstance(part.right, syntax.Number) else syntax.Binary("-", part.left, part.right), False)
            for part in sides
        ]
    if term.name in ("lyapunov", "rate", "dulac", "divergence"):
        return [(term.arguments[term.name == "lyapunov"], term.name in ("dulac", "divergence"))]
    return []
