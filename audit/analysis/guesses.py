"""Guesses, as syntax, at when a statement holds and at what a quantity equals."""

from __future__ import annotations

import itertools
import operator
import random
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import sympy
from flint import fmpq

from dynaudit.audit.document import Audit, Claim
from dynaudit.audit.questions import Question, question_of
from dynaudit.audit.terms.comparisons import Eigenvalues
from dynaudit.symbolic import spectrum, syntax
from dynaudit.symbolic.concretion import TwoWay, length
from dynaudit.symbolic.conditions import is_general, propose_conditions
from dynaudit.symbolic.errors import Unsupported
from dynaudit.symbolic.logic import FALSE, TRUE, Deferred, conjuncts, every
from dynaudit.symbolic.prover.atoms import equations_in
from dynaudit.symbolic.prover.elimination import Piece, pieces
from dynaudit.symbolic.prover.evaluation import solutions, unwound
from dynaudit.symbolic.prover.points import Point
from dynaudit.symbolic.prover.polynomials import Ratio, TooLarge
from dynaudit.symbolic.prover.signs import Knowledge
from dynaudit.symbolic.raising import Names, expression_node, number, statement_node
from dynaudit.symbolic.syntax import Binary, Negate, Node

_LONGEST_FORMULA = 120  # symbols and numbers
_TURNED: dict[str, Any] = {"+": "-", "-": "+", "*": "/", "/": "*"}
_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}


def _names(question: Question) -> Names:
    return {
        value: syntax.At(family, state.name)
        for family in question.families
        for state, value in question.translation.members[family].items()
    }


def conditions(audit: Audit, claim: Claim) -> Iterator[Node | bool]:
    """What the statement may be equivalent to, under the claim's hypotheses. True is always, and False never."""
    with suppress(Unsupported, TooLarge):
        question = question_of(audit, claim)
        target = every(part.conclusion for part in question.parts)
        for guess in propose_conditions(question.hypothesis, target, question.parameters.values()):
            yield guess == TRUE if guess in (TRUE, FALSE) else statement_node(guess, _names(question))


def _operands(node: Node) -> Iterator[Node]:
    """What is left when an expression is taken apart at its arithmetic."""
    if isinstance(node, Negate | syntax.Vector) or (isinstance(node, Binary) and node.operator != "^"):
        for child in node.children():
            yield from _operands(child)
    else:
        yield node


def _slips(node: Node, factors: Sequence[Node], is_term: bool = True) -> Iterator[Node]:
    """The expression with one operation turned, one operand left out, or one factor put into a term."""
    if is_term:
        yield from (Binary("*", factor, node) for factor in factors)
        yield from (Binary("/", node, factor) for factor in factors)
    if isinstance(node, Negate):
        yield node.operand
        yield from map(Negate, _slips(node.operand, factors, is_term=False))
    elif isinstance(node, Binary) and node.operator != "^":
        yield from (replace(node, operator=_TURNED[node.operator]), node.left, node.right)
        is_sum = node.operator in "+-"
        yield from (replace(node, left=each) for each in _slips(node.left, factors, is_sum))
        yield from (replace(node, right=each) for each in _slips(node.right, factors, is_sum))


class Identity:
    """A refuted equation, and what might stand in its place."""

    def __init__(self, audit: Audit, claim: Claim, left: Node, right: Node) -> None:
        self.left, self.right = left, right
        question = question_of(audit, claim)
        self.names = _names(question)
        self.factors = [*self.names.values(), *map(syntax.Name, question.parameters), number(2)]
        self._values = {
            node: question.translation.value(node) for node in (*_operands(left), *_operands(right), *self.factors)
        }
        self._quantity = question.translation.value(left)
        self._final = question.final
        # A deferred rule's values reach the ring without being factored or cancelled away.
        held = tuple(self._final(value) for value in _entries([self._quantity, *self._values.values()]))
        self.system = TwoWay([question.hypothesis, Deferred(every, held)])
        inside = {symbol for each in self.system.opaque.values() for symbol in each.original.free_symbols}
        states, parameters = (
            [self.system.index[symbol] for symbol in group if symbol in self.system.index and symbol not in inside]
            for group in (self.names, question.parameters.values())
        )
        # A quantity may be shortest in the parameters alone, or once the equations have taken parameters out.
        whole = Piece((), self.system.formulas[0])
        by_states = _solved(whole, states[::-1])
        options = [by_states, _solved(whole, parameters[::-1]), by_states and _solved(by_states, parameters[::-1])]
        self._pieces = [piece for piece in options if piece]

    def _ratio(self, value: sympy.Expr) -> Ratio:
        return self.system.ratio(self.system.plain(self._final(value)))

    def repairs(self) -> Iterator[tuple[Node, Node]]:
        """The two sides with one slip undone, such that they agree at a random point."""
        if (point := self._random_point()) is None or isinstance(self._quantity, list | Eigenvalues):
            return
        known = {node: point.of_ratio(self._ratio(value)) for node, value in self._values.items()}

        def value(node: Node) -> Any:
            if isinstance(node, Negate):
                return -value(node.operand)
            if node in known or not isinstance(node, Binary):
                return known[node]
            return _ARITHMETIC[node.operator](value(node.left), value(node.right))

        pairs = itertools.chain(
            [(self.left, Negate(self.right))],
            ((self.left, right) for right in _slips(self.right, self.factors)),
            ((left, self.right) for left in _slips(self.left, self.factors)),
        )
        for left, right in pairs:
            with suppress(ZeroDivisionError):
                if left != right and value(left) == value(right):
                    yield left, right

    def _random_point(self) -> Point | None:
        generator, ring = random.Random(0), self.system.ring
        for piece in self._pieces[::-1] * 4:  # an equation that is left may have no real root at the first draw
            start = Point(ring, {v: fmpq(generator.randint(100, 999), 397) for v in range(ring.named)})
            equations = [fact for fact in conjuncts(piece.body) if equations_in([fact])]
            with suppress(ZeroDivisionError):
                for point in solutions(piece.variables[: len(equations)], every(equations), start).points:
                    return unwound(point, piece.trail)
        return None

    def formulas(self) -> Iterator[Node]:
        """The left side worked out, the shortest form first."""
        forms = [form for piece in self._pieces if (form := self._worked_out(self._quantity, piece)) is not None]
        for form in sorted(forms, key=lambda form: sum(map(length, _entries(form)))):
            if sum(map(length, _entries(form))) <= _LONGEST_FORMULA and (node := self._node(form)) != self.left:
                yield node

    def _worked_out(self, value: Any, piece: Piece) -> Any:
        if isinstance(value, list):
            return [self._worked_out(item, piece) for item in value]
        ratios = [self._ratio(entry) for entry in _entries(value)]
        for variable, root in piece.trail:
            ratios = [ratio.substitute(variable, root) for ratio in ratios]
        if not isinstance(value, Eigenvalues):
            return self.system.factored(ratios[0])
        linear = [-part[0] for part in spectrum.factors(ratios) if len(part) == 1]
        return [self.system.factored(root) for root in linear] if len(linear) == len(value.matrix) else None

    def _node(self, form: Any) -> Node:
        return (
            syntax.Vector(tuple(map(self._node, form))) if isinstance(form, list) else expression_node(form, self.names)
        )


def _solved(piece: Piece, variables: Sequence[int]) -> Piece | None:
    """The general case, once these variables have been solved for wherever they appear linearly."""
    found = itertools.islice(pieces(tuple(variables), piece.body, Knowledge(), piece.trail), 16)
    return next(filter(is_general, found), None)


def _entries(value: Any) -> list[sympy.Expr]:
    items = value.matrix if isinstance(value, Eigenvalues) else value
    return [entry for item in items for entry in _entries(item)] if isinstance(items, list) else [sympy.S(items)]
