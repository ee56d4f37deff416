"""What the terms on all solutions share: the hypotheses that their arguments may use, and how a report shows them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import sympy

from dynaudit.audit.exhibits import Derivation, Step
from dynaudit.audit.translation import Translation
from dynaudit.symbolic.attraction.lemmas import Premises, denominators_hold
from dynaudit.symbolic.logic import (
    NONNEGATIVE,
    TRUE,
    ZERO,
    AtLeast,
    Formula,
    Unknown,
    conjuncts,
    every,
    free_symbols,
    has_sign,
    leaves,
    substitute,
)
from dynaudit.symbolic.lowering import symbol
from dynaudit.symbolic.model import DOMAIN_SIGNS, Family, VectorField
from dynaudit.symbolic.syntax import Connective, Node, Term, parts_of

if TYPE_CHECKING:  # NumPy is slow to load, and reading a file loads every term
    from dynaudit.symbolic.attraction.setting import Argument, Setting

_LOCAL_TERMS = {"r0", "stable", "unstable", "trace", "det", "coefficient", "hurwitz", "equilibrium"}


def field_of(translation: Translation) -> VectorField:
    """With every given value put in."""
    field, late = translation.field, translation.late
    components = tuple(component.xreplace(late) for component in field.components)
    conditions = (substitute(each, late) for each in (field.defined, field.smooth, field.trusted))
    return VectorField(field.states, components, *conditions)


def stand_in(translation: Translation, name: str) -> dict[sympy.Symbol, sympy.Expr]:
    """A symbol for each coordinate: the equations that they meet say more than a long formula does."""
    return {state: symbol(f"{name}.{state.name}") for state in translation.field.states}


def premises(translation: Translation, use: Term, equilibrium: str | None = None) -> Premises:
    """What the claim assumes where this term stands. A lemma that uses them says so, so they need not be complete."""
    claim, model = translation.claim, translation.model
    scratch = Translation(translation.audit, claim, model)
    nodes = [*parts_of(model.assume), *parts_of(claim.given)]
    links = [node for node in claim.statement.walk() if isinstance(node, Connective) and "=>" in node.operator]
    sides = [(node.left, node.right) for node in links] + [(n.right, n.left) for n in links if n.operator == "<=>"]
    conditions = [condition for condition, consequence in sides if use in consequence.walk()]
    nodes += parts_of(conditions[0]) if sum(node == use for node in claim.statement.walk()) == 1 and conditions else ()

    def plain(read: Callable[..., Formula], *arguments: Any) -> Formula:
        with scratch.gathering() as inner:
            formula = read(*arguments)
        parts = conjuncts(substitute(every(inner.defined) & denominators_hold(formula) & formula, translation.late))
        simple = [part for part in parts if not any(isinstance(leaf, AtLeast | Unknown) for leaf in leaves(part))]
        return every(part for part in simple if not any(each.name.startswith("r0#") for each in free_symbols(part)))

    def statements(nodes: Iterator[Node] | list[Node]) -> Formula:
        local = (n for n in nodes if all(part.name in _LOCAL_TERMS for part in n.walk() if isinstance(part, Term)))
        return every(plain(scratch.statement, node) for node in local)

    free = {name: kind for name, kind in model.parameters.items() if name not in claim.values and kind != "real"}
    signs, given = every(has_sign(symbol(name), DOMAIN_SIGNS[kind]) for name, kind in free.items()), statements(nodes)
    if equilibrium is None:
        return Premises(signs, TRUE, given)
    point, place = stand_in(translation, equilibrium), model.equilibria[equilibrium]
    if isinstance(place, Family):
        with scratch.at(point):
            given &= statements(parts_of(place.region))
    elif not translation.is_inside_a_count or equilibrium in translation.members:
        formulas = (place.coordinates[state.name] for state in point)
        given &= every(
            plain(lambda name, node: has_sign(name - scratch.expression(node), ZERO), *pair)
            for pair in zip(point.values(), formulas, strict=True)
        )
    # The equations stand bare only in the orthant, which is where every argument puts the equilibrium.
    in_orthant = every(has_sign(value, NONNEGATIVE) for value in point.values())
    return Premises(signs, substitute(translation.vanishes(point, in_orthant), translation.late), given)


def setting(translation: Translation, use: Term) -> Setting:
    from dynaudit.symbolic.attraction.search import setting_of

    return setting_of(field_of(translation), premises(translation, use))


def typesetter(translation: Translation) -> Callable[[Any], str]:
    from dynaudit.audit.exposition.typesetting import Typesetter

    return Typesetter.of(translation.model)


def show(translation: Translation, title: str, argument: Argument) -> None:
    tex = typesetter(translation)
    steps = [
        Step(
            text=remark.text.format(*(f"${tex(item)}$" for item in remark.items)),
            formulas=[
                f"{left if isinstance(left, str) else tex(left)} {relation} {tex(right)}"
                for left, relation, right in remark.formulas
            ],
        )
        for remark in argument.remarks
    ]
    caution = Step(text="The verdict says whether these steps hold throughout the hypotheses.")
    translation.exhibits.append(Derivation(title=title, steps=[*steps, caution], essential=True))
    translation.methods += [argument.method] if argument.method else []
