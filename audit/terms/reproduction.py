"""The basic reproduction number, and the direction of the bifurcation where it is 1."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce

import sympy

from dynaudit.audit.exhibits import Derivation, Step
from dynaudit.audit.terms.arguments import typesetter
from dynaudit.audit.terms.bifurcations import bifurcation
from dynaudit.audit.terms.everywhere import on_states
from dynaudit.audit.terms.registry import term
from dynaudit.audit.translation import Coordinates, Translation
from dynaudit.symbolic import next_generation
from dynaudit.symbolic.errors import Unsupported
from dynaudit.symbolic.functions import derivative
from dynaudit.symbolic.logic import NONZERO, POSITIVE, ZERO, Formula, Unknown, every, has_sign, substitute
from dynaudit.symbolic.lowering import differentiable, symbol
from dynaudit.symbolic.next_generation import Generations, is_largest_root, largest_root, new_infections
from dynaudit.symbolic.syntax import Kind, Name, Reference, Term, Vector


def _states(names: Vector) -> list[sympy.Symbol]:
    return [symbol(item.name) for item in names.items if isinstance(item, Name)]


def _free_of(infected: Sequence[sympy.Symbol], coordinates: Coordinates) -> Formula:
    return every(has_sign(coordinates[state], ZERO) for state in infected)


@term(Kind.EQUILIBRIUM, Kind.STATES, Kind.STATE_VECTOR, gives=Kind.NUMBER, optional=1)
def r0(translation: Translation, name: Reference, names: Vector, split: Vector | None = None) -> sympy.Expr:
    """Nothing is concluded where an assumption of the method fails."""
    states, infected = translation.field.states, _states(names)
    coordinates, is_equilibrium = translation.equilibrium(name)
    gains, smooth = _split(translation, infected, split)
    # The formula is simpler with the zeros put in, and is used only where they are zeros.
    point = coordinates | dict.fromkeys(infected, sympy.S.Zero)
    jacobian = translation.jacobian(point)

    def block(rows: Sequence[sympy.Symbol], columns: Sequence[sympy.Symbol]) -> list[list[sympy.Expr]]:
        return [[jacobian[states.index(i)][states.index(j)] for j in columns] for i in rows]

    healthy = [state for state in states if state not in infected]
    births = [[derivative(gain, state).xreplace(point) for state in infected] for gain in gains]
    transitions = (sympy.Matrix(births) - sympy.Matrix(block(infected, infected))).tolist()
    generations = Generations(births, transitions, block(infected, healthy), block(healthy, healthy))
    assumptions = {
        "an infected state is not zero at the equilibrium": _free_of(infected, coordinates),
        "the new infections are not differentiable at the equilibrium": substitute(smooth, point),
        **generations.assumptions(),
    }
    value = _radius(translation, generations.polynomials(), every(assumptions.values()))
    translation.conditions.regular += [
        holds | ~is_equilibrium | Unknown(f"the next-generation method does not apply to `r0` where {fault}")
        for fault, holds in assumptions.items()
    ]
    _show(translation, name.name, infected, gains, generations, value, chosen=split is not None)
    return value


def _split(
    translation: Translation, infected: Sequence[sympy.Symbol], split: Vector | None
) -> tuple[list[sympy.Expr], Formula]:
    """The new infections, and where they are differentiable."""
    if split is None:
        values = {symbol(name): sympy.Rational(value) for name, value in translation.early.items()}
        gains = new_infections(translation.model, infected)
        if all(gain == 0 for gain in gains):
            raise Unsupported("no term looks like a new infection; list them as the third argument of `r0`")
        return [gain.xreplace(values) for gain in gains], every(())
    if len(split.items) != len(infected):
        raise Unsupported(
            f"`r0` needs the new infections of each of its {len(infected)} infected states, "
            f"and has {len(split.items)}; write 0 for a state that has none"
        )
    chosen = on_states(translation, lambda: translation.value(split))
    return chosen.value, every([chosen.defined, chosen.regular, *map(differentiable, chosen.value)])


def _radius(translation: Translation, blocks: list[list[list[sympy.Expr]]], applies: Formula) -> sympy.Expr:
    """A block's radius is a root of its only factor. One factor of several may have no real root."""
    polynomials = [a for block in blocks for a in block]
    forms = [form for block in blocks for a in block if (form := largest_root(a)) and 1 in (len(a), len(block))]
    if not polynomials:
        return sympy.S.Zero
    if len(forms) == len(polynomials):
        translation.smooth += [has_sign(radicand, POSITIVE) for _, radicand in forms]

        def larger(first: sympy.Expr, second: sympy.Expr) -> sympy.Expr:
            translation.smooth.append(has_sign(first - second, NONZERO))
            return (first + second + sympy.Abs(first - second)) / 2

        return reduce(larger, dict.fromkeys(value for value, _ in forms))
    roots = [node for node in (translation.claim.statement, translation.claim.given) if node]
    terms = [node for root in roots for node in root.walk() if isinstance(node, Term)]
    if translation.is_inside_a_count or any(node.name == "diff" for node in terms):
        raise Unsupported("`r0` has no closed form here, so it cannot be used with `diff`, `exists` or `count`")
    value = translation.fresh("r0")
    translation.defined.append(is_largest_root(value, polynomials) | ~applies)
    return value


def _show(
    translation: Translation,
    name: str,
    infected: Sequence[sympy.Symbol],
    gains: Sequence[sympy.Expr],
    generations: Generations,
    value: sympy.Expr,
    *,
    chosen: bool,
) -> None:
    tex, field = typesetter(translation), translation.field
    rates = dict(zip(field.states, field.components, strict=True))
    rows = [[f"${tex(x)}$", f"${tex(f)}$", f"${tex(f - rates[x])}$"] for x, f in zip(infected, gains, strict=True)]
    source = (
        "The claim lists the new infections."
        if chosen
        else "The new infections follow the default rule. Another split gives another number with the same threshold; "
        "a third argument of r0 chooses it."
    )
    matrices = [
        rf"\mathrm{{{letter}}} = {tex(sympy.Matrix(matrix))}"
        for letter, matrix in (("F", generations.births), ("V", generations.transitions))
    ]
    radius = [] if "#" in getattr(value, "name", "") else [rf"\mathrm{{R}}_{{0}} = {tex(value)}"]
    steps = [
        Step(text=source, table=[["Infected state", "New infections", "Other outflow less inflow"], *rows]),
        Step(text="Their derivatives by the infected states, at the equilibrium:", formulas=matrices),
        Step(text=r"$\mathrm{R}_{0}$ is the spectral radius of $\mathrm{F} \mathrm{V}^{-1}$.", formulas=radius),
    ]
    title = f"The next-generation matrix at ${tex(Reference(name))}$"
    translation.exhibits.append(Derivation(title=title, steps=steps, essential=True))


def _direction(translation: Translation, name: Reference, names: Vector, sign: int) -> Formula:
    infected = _states(names)
    places = [translation.field.states.index(state) for state in infected]
    turns = bifurcation(translation, name, None, 2, next_generation.direction, sign, *places)
    return _free_of(infected, translation.coordinates(name.name)) & turns


@term(Kind.EQUILIBRIUM, Kind.STATES)
def forward(translation: Translation, name: Reference, infected: Vector) -> Formula:
    return _direction(translation, name, infected, -1)


@term(Kind.EQUILIBRIUM, Kind.STATES)
def backward(translation: Translation, name: Reference, infected: Vector) -> Formula:
    return _direction(translation, name, infected, 1)
