"""The next-generation matrix of van den Driessche and Watmough, its spectral radius, and the threshold."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import sympy

from dynaudit.symbolic import spectrum, syntax
from dynaudit.symbolic.concretion import TwoWay
from dynaudit.symbolic.errors import Unsupported
from dynaudit.symbolic.hurwitz import (
    Matrix,
    adjugate,
    characteristic_coefficients,
    determinant,
    diagonal_blocks,
    dot,
    leading_minors,
)
from dynaudit.symbolic.logic import (
    ANY_SIGN,
    NONNEGATIVE,
    NONPOSITIVE,
    POSITIVE,
    ZERO,
    Deferred,
    Formula,
    Sign,
    every,
    has_sign,
    is_undefined,
    some,
)
from dynaudit.symbolic.lowering import Lowering, symbol
from dynaudit.symbolic.model import Model
from dynaudit.symbolic.normal_forms import Jet
from dynaudit.symbolic.prover.polynomials import split_monic
from dynaudit.symbolic.summands import summands

_MINUS = sympy.Symbol("#minus", real=True)


def _plain(expression: sympy.Expr) -> sympy.Expr:
    return expression.xreplace({_MINUS: sympy.S.NegativeOne})


class _Unmerged(Lowering):
    """Writes a symbol for each minus sign, so that a gain 2x and a loss x do not merge into x."""

    def expression(self, node: syntax.Node) -> sympy.Expr:
        value = _MINUS * self.expression(node.operand) if isinstance(node, syntax.Negate) else super().expression(node)
        number = _plain(value) if value.free_symbols <= {_MINUS} else None
        return value if number is None or not number.is_Rational else _MINUS * -number if number < 0 else number

    def _binary(self, operator: str, left: sympy.Expr, right: sympy.Expr) -> sympy.Expr:
        if operator == "-":
            return left + _MINUS * right
        if operator in "/^":
            right = _plain(right)
            left = left if operator == "/" or (right.is_Integer and right > 0) else _plain(left)
        return super()._binary(operator, left, right)

    def _call(self, function: str, arguments: tuple[sympy.Expr, ...], order: int) -> sympy.Expr:
        inlined = function in self.definitions and not order
        value = super()._call(function, arguments if inlined else tuple(map(_plain, arguments)), order)
        return value if inlined else _plain(value)


def _is_multiple(term: sympy.Expr, of: sympy.Expr) -> bool:
    """Whether every factor of `of`, but for numbers and denominators, is one of the term's."""
    powers = term.as_powers_dict()
    factors = of.as_coeff_Mul()[1].as_powers_dict().items()
    return all(base == 1 or (powers[base] - power).is_nonnegative or power.is_negative for base, power in factors)


def new_infections(model: Model, infected: Sequence[sympy.Symbol]) -> list[sympy.Expr]:
    """The default split. It reads the equations multiplied out, before any value is put in."""
    states = [symbol(name) for name in model.states]
    healthy = [state for state in states if state not in infected]
    gains, losses = {}, {}
    for state, node in zip(states, model.equations.values(), strict=True):
        terms = [*map(_plain, summands(_Unmerged(model.definitions).expression(node)))]
        losses[state] = [term for term in terms if term.as_coeff_Mul()[0] < 0]
        gains[state] = [term for term in terms if term not in losses[state] and term != 0]
    renewed = [state for state in healthy if not all(gain.has(*infected) for gain in gains[state])]
    contacts = [gain for state in infected for gain in gains[state] if gain.has(*infected) and gain.has(*renewed)]

    def has_implied_contact(gain: sympy.Expr, state: sympy.Symbol) -> bool:
        """In b I (N - I - R) the susceptibles are what the others leave. Beside b T V, r I (1 - T/K) is only growth."""
        rates = gain.free_symbols - set(states)
        crossed = (loss for loss in losses[state] if loss.has(*healthy))
        return all(rates & c.free_symbols for c in contacts) and any(_depletes(x, gain, states) for x in crossed)

    found = []
    for state in infected:
        held = [gain for gain in gains[state] if gain.has(*infected)]
        new = [gain for gain in held if not healthy or gain.has(*healthy) or has_implied_contact(gain, state)]
        shares = [
            loss
            for loss in losses[state]
            if any(_depletes(loss, gain, states) or _is_share(loss, gain, states, healthy) for gain in new)
        ]
        found.append(sympy.Add(*new, *shares))
    return found


def _depletes(loss: sympy.Expr, gain: sympy.Expr, states: Sequence[sympy.Symbol]) -> bool:
    """Whether the loss is the gain times a further state, up to parameters of which they share one."""
    (rate, shape), (other_rate, other_shape) = (term.as_independent(*states, as_Add=False) for term in (gain, loss))
    return other_shape / shape in states and bool(rate.is_number or rate.free_symbols & other_rate.free_symbols)


def _is_share(
    loss: sympy.Expr, gain: sympy.Expr, states: Sequence[sympy.Symbol], healthy: Sequence[sympy.Symbol]
) -> bool:
    """p b S I belongs with b S I, as the rest of (1 - p) b S I. A loss g x does not belong with a bare gain x."""
    rate = gain.as_independent(*states, as_Add=False)[0]
    return _is_multiple(loss, gain) and bool(gain.has(*healthy) or not rate.is_number)


@dataclass(frozen=True)
class Generations:
    """The linearisation at a disease-free state, in blocks. The infected states' own block is F - V."""

    births: Matrix
    transitions: Matrix
    coupling: Matrix
    """How the infected states' rates depend on the others."""
    healthy: Matrix

    def assumptions(self) -> dict[str, Formula]:
        """By what is wrong where each fails."""
        others = [entry for i, row in enumerate(self.transitions) for j, entry in enumerate(row) if i != j]
        return {
            "the infected states grow from none": every(has_sign(x, ZERO) for row in self.coupling for x in row),
            "F has a negative entry": every(has_sign(x, NONNEGATIVE) for row in self.births for x in row),
            "V is not a non-singular M-matrix": every(has_sign(entry, NONPOSITIVE) for entry in others)
            & every(
                has_sign(sympy.S(minor), POSITIVE)
                for block in diagonal_blocks(self.transitions)
                for minor in leading_minors(block)
            ),
            "the equilibrium is unstable even without infection": every(
                ~Deferred(spectrum.unstable, tuple(x for row in block for x in row))
                if len(block) > 1
                else has_sign(block[0][0], NONPOSITIVE)
                for block in diagonal_blocks(self.healthy)
            ),
        }

    def polynomials(self) -> list[list[list[sympy.Expr]]]:
        """For each diagonal block of F V^-1, the irreducible factors of its characteristic polynomial, other than L."""
        entries = [entry for matrix in (self.births, self.transitions) for row in matrix for entry in row]
        if any(map(is_undefined, entries)):
            raise Unsupported("the new infections have no derivative at the equilibrium")
        terms = TwoWay([every(Sign(entry, ANY_SIGN) for entry in entries)])
        try:
            births, transitions = (
                [[terms.ratio(terms.plain(entry)) for entry in row] for row in matrix]
                for matrix in (self.births, self.transitions)
            )
            scale, columns = (
                terms.ring.ratio(determinant(transitions)) ** -1,
                [*zip(*adjugate(transitions), strict=True)],
            )
        except ZeroDivisionError:
            raise Unsupported("the matrix V of `r0` is singular: some infected state is never left") from None
        matrix = [[scale * dot(row, column) for column in columns] for row in births]
        blocks = [[terms.ring.ratio(a) for a in characteristic_coefficients(b)] for b in diagonal_blocks(matrix)]
        return [[[*map(terms.factored, factor)] for factor in split_monic(a) if factor != [0]] for a in blocks]


def largest_root(a: Sequence[sympy.Expr]) -> tuple[sympy.Expr, sympy.Expr] | None:
    """A closed form with its radicand, for a polynomial whose largest root in size is real and not negative."""
    if not any(value != 0 for value in a[:-1]):
        return (-a[-1]) ** sympy.Rational(1, len(a)), -a[-1] if len(a) > 1 else sympy.S.One
    if len(a) == 2:
        discriminant = a[0] ** 2 - 4 * a[1]
        return (sympy.sqrt(discriminant) - a[0]) / 2, discriminant
    return None


def is_largest_root(value: sympy.Expr, polynomials: Sequence[Sequence[sympy.Expr]]) -> Formula:
    """For the factors of a non-negative matrix's polynomial, whose roots lie in a disc with this one on its edge.

    By the theorem of Gauss and Lucas no derivative is negative there, and then Taylor's formula leaves no larger root.
    """
    conditions, roots = [has_sign(value, NONNEGATIVE)], []
    for a in polynomials:
        polynomial = sympy.Add(*(c * value**power for power, c in enumerate([*a[::-1], 1])))
        roots.append(has_sign(polynomial, ZERO))
        conditions += [has_sign(polynomial.diff(value, order), NONNEGATIVE) for order in range(len(a))]
    return every(conditions) & some(roots)


def _quadratic_term(jet: Jet, sign: int, column: int, *infected: int) -> Formula:
    """adj(-J) is w v with v w > 0, so a positive diagonal entry fixes the signs of its column and row together."""
    projector = adjugate([[-entry for entry in row] for row in jet.jacobian])
    right: list[Any] = [row[column] for row in projector]
    oriented = has_sign(right[column], POSITIVE) & every(has_sign(right[i], NONNEGATIVE) for i in infected)
    return oriented & has_sign(dot(projector[column], jet.form(right, right)), frozenset({sign}))


def direction(jet: Jet, sign: int, *infected: int) -> Formula:
    """A simple zero eigenvalue, the others on the left, and this sign of Castillo-Chavez and Song's a."""
    *rest, last = characteristic_coefficients(jet.jacobian)
    turns = some(jet.later(_quadratic_term, sign, column, *infected) for column in infected)
    return has_sign(last, ZERO) & spectrum.is_stable(rest) & turns
