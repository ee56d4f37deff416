"""Equilibria, face by face: closed forms where there are any, else the equations that define them.

These are proposals. One may exist for no parameter value, and the list may be short; only the prover can tell.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice

import sympy

from dynaudit.symbolic.concretion import TwoWay
from dynaudit.symbolic.functions import RealPower
from dynaudit.symbolic.logic import (
    FALSE,
    NONZERO,
    POSITIVE,
    ZERO,
    Formula,
    Signs,
    Unknown,
    conjuncts,
    every,
    has_sign,
    leaves,
    map_values,
)
from dynaudit.symbolic.lowering import symbol
from dynaudit.symbolic.model import DOMAIN_SIGNS, Model
from dynaudit.symbolic.prover.atoms import Atom, equations_in
from dynaudit.symbolic.prover.elimination import Piece, pieces
from dynaudit.symbolic.prover.polynomials import Factor, Ratio, TooLarge
from dynaudit.symbolic.prover.signs import Knowledge, simplified

_MOST_FACES = 64
_MOST_PIECES = 32  # on one face
_LONGEST_COINCIDENCE = 100  # terms
_MOST_ORDERS = 4  # of elimination, each with another state kept to the last


@dataclass(frozen=True)
class Equilibrium:
    """The equilibria on one face that share a formula."""

    present: tuple[sympy.Symbol, ...]
    """The states that are not zero."""
    coordinates: Mapping[sympy.Symbol, sympy.Expr]
    """Every state, in terms of the parameters and `unknowns`."""
    unknowns: tuple[sympy.Symbol, ...] = ()
    """The states that have no formula, or only one with roots."""
    equations: tuple[sympy.Expr, ...] = ()
    """Expressions in the unknowns that vanish. Where there are fewer than unknowns, the equilibria form a continuum."""
    coincidences: tuple[sympy.Expr, ...] = ()
    """Expressions in the parameters that must all vanish."""

    @property
    def exceptional(self) -> bool:
        """Whether it takes special parameter values."""
        return bool(self.coincidences) or len(self.equations) > len(self.unknowns)

    def closed_forms(self) -> list[dict[sympy.Symbol, sympy.Expr]]:
        """One for a rational formula, and one for each root of a quadratic, whatever its sign. Otherwise none."""
        if not self.unknowns:
            return [dict(self.coordinates)]
        polynomial = (
            self.equations[0].as_poly(*self.unknowns) if len(self.unknowns) == len(self.equations) == 1 else None
        )
        if polynomial is None or polynomial.degree() != 2:
            return []
        a, b, c = polynomial.all_coeffs()
        roots = [
            (-b + sign * sympy.sqrt(b * b - 4 * a * c)) / (2 * a) if b else sign * sympy.sqrt(-c / a)
            for sign in (1, -1)
        ]
        return [
            {x: value.xreplace({self.unknowns[0]: root}) for x, value in self.coordinates.items()} for root in roots
        ]


def propose_equilibria(
    model: Model, values: Mapping[str, Fraction] | None = None, *, signed: bool = False
) -> Iterator[Equilibrium]:
    """Those with no negative state, or with `signed` all real ones. Faces with fewer states present come first.

    The work grows quickly with the size of the model, and nothing here watches the clock.
    """
    field = model.vector_field(values)
    domain = every(has_sign(symbol(name), DOMAIN_SIGNS[kind]) for name, kind in model.parameters.items())
    rest = every(has_sign(component, ZERO) for component in field.components) & field.defined
    faces = list(islice(_faces(field.states, (), rest, domain, NONZERO if signed else POSITIVE), _MOST_FACES))
    for present, system in sorted(faces, key=lambda face: (len(face[0]), [*map(field.states.index, face[0])])):
        try:
            yield from _on_face(field.states, present, system)
        except TooLarge:
            coordinates = {state: state if state in present else sympy.S.Zero for state in field.states}
            equations = (component.xreplace(coordinates) for component in field.components)
            yield Equilibrium(present, coordinates, present, tuple(e for e in equations if e != 0)[: len(present)])


def _faces(
    open_states: tuple[sympy.Symbol, ...],
    present: tuple[sympy.Symbol, ...],
    rest: Formula,
    domain: Formula,
    side: Signs,
) -> Iterator[tuple[tuple[sympy.Symbol, ...], TwoWay]]:
    """Each face that the signs of the terms do not rule out, with its equations and the parameters' domain."""
    if any(isinstance(leaf, Unknown) for leaf in leaves(rest)):  # the field is undefined here
        return
    allowed = every(has_sign(state, side | ZERO) for state in open_states if side == POSITIVE)
    system = TwoWay([rest & allowed, domain])
    if simplified(system.formulas[0], _knowledge(system)) == FALSE:
        return
    if not open_states:
        yield present, system
        return
    state, others = open_states[0], open_states[1:]
    yield from _faces(others, (*present, state), rest & has_sign(state, side), domain, side)
    yield from _faces(others, present, map_values(rest, lambda value: _at_zero(value, state)), domain, side)


def _at_zero(value: sympy.Expr, state: sympy.Symbol) -> sympy.Expr:
    value = value.xreplace({state: sympy.S.Zero})
    return value.xreplace({power: sympy.S.Zero for power in value.atoms(RealPower) if power.args[0] == 0})


def _knowledge(system: TwoWay) -> Knowledge:
    """The parameters' signs, and those that terms such as exp(x) always have."""
    exponentials = [system.index[each.symbol] for each in system.opaque.values() if each.kind == "exp"]
    positive = [Atom((system.ring.factor(system.ring.generators[v])[1][0][0],), POSITIVE) for v in exponentials]
    return Knowledge([*conjuncts(system.formulas[1]), *positive])


def _on_face(states: tuple[sympy.Symbol, ...], present: tuple[sympy.Symbol, ...], system: TwoWay) -> list[Equilibrium]:
    inside = {state for each in system.opaque.values() for state in each.original.free_symbols}
    variables = [system.index[state] for state in present if state not in inside]
    best: list[Equilibrium] | None = None
    for last in variables[:_MOST_ORDERS] or [-1]:
        order = tuple(sorted(variables, key=lambda variable: (variable == last, -variables.index(variable))))
        found = islice(pieces(order, system.formulas[0], _knowledge(system)), _MOST_PIECES)
        try:
            proposals = [each for piece in found if (each := _proposal(states, present, system, piece))]
        except TooLarge:
            if best is None:
                raise
            break
        if best is None or _cost(proposals) < _cost(best):
            best = proposals
        if not any(each.unknowns for each in best if not each.exceptional):
            break
    return [_by_logarithm(each) for each in best or []]


def _by_logarithm(proposal: Equilibrium) -> Equilibrium:
    """Solves a exp(k x + c) + b = 0, where that is all that is left."""
    if not len(proposal.unknowns) == len(proposal.equations) == 1:
        return proposal
    (unknown,), (equation,) = proposal.unknowns, proposal.equations
    for power in equation.atoms(sympy.exp):
        rate, plain = power.args[0].diff(unknown), equation.xreplace({power: (value := sympy.Dummy())})
        slope = plain.diff(value)
        if rate != 0 and slope != 0 and not any(part.has(unknown) for part in (rate, plain)) and not slope.has(value):
            level = -plain.xreplace({value: 0}) / slope
            root = (sympy.log(level) - power.args[0].xreplace({unknown: 0})) / rate
            solved = {x: f.xreplace({power: level, unknown: root}) for x, f in proposal.coordinates.items()}
            return replace(proposal, coordinates=solved, unknowns=(), equations=())
    return proposal


def _cost(proposals: list[Equilibrium]) -> tuple[int, int]:
    general = [each for each in proposals if not each.exceptional]
    size = sum(sympy.count_ops([*each.equations, *each.coordinates.values()]) for each in general)
    return sum(len(each.unknowns) + 1 for each in general), size


def _proposal(
    states: tuple[sympy.Symbol, ...], present: tuple[sympy.Symbol, ...], system: TwoWay, piece: Piece
) -> Equilibrium | None:
    equations = equations_in(conjuncts(piece.body))
    if any(each.terms > _LONGEST_COINCIDENCE and not {*each.variables} & {*piece.variables} for each in equations):
        return None
    solved: dict[int, Ratio] = {}
    try:
        for variable, value in reversed(piece.trail):
            for earlier, known in solved.items():
                value = value.substitute(earlier, known)
            solved[variable] = value
    except ZeroDivisionError:
        return None
    formulas = {system.meanings[variable]: system.factored(value) for variable, value in solved.items()}
    unknowns = tuple(state for state in present if state not in formulas)
    vanishing = {each: system.expanded(each.polynomial).has(*unknowns) for each in equations}
    return Equilibrium(
        present,
        {state: formulas.get(state, state) if state in present else sympy.S.Zero for state in states},
        unknowns,
        tuple(_by_powers(system, each, unknowns) for each, binds in vanishing.items() if binds),
        tuple(system.grouped(each.polynomial) for each, binds in vanishing.items() if not binds),
    )


def _by_powers(system: TwoWay, equation: Factor, unknowns: tuple[sympy.Symbol, ...]) -> sympy.Expr:
    """One term for each power of the unknown, with a factored coefficient."""
    if len(unknowns) > 1 or any(each.original.has(*unknowns) for each in system.opaque.values()):
        return system.grouped(equation.polynomial)
    coefficients = equation.coefficients(system.index[unknowns[0]])
    turn = -1 if all(number < 0 for number in coefficients[-1].coeffs()) else 1
    factored = (system.factored(Ratio(system.ring, each * turn, system.ring.one)) for each in coefficients)
    return sympy.Add(*(each * unknowns[0] ** power for power, each in enumerate(factored)))
