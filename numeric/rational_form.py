"""Nodes as exact ratios of polynomials, in the symbols and in kernels such as exp(x) or sqrt(x).

Kernels count as independent, so an identity of the polynomials holds for the expressions wherever they are defined.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from flint import fmpq, fmpq_mpoly_ctx

from dynaudit.numeric.graph import NOUGHT, UNDEFINED, Node, apply, number, ordered, product, total

Polynomial = Any  # flint.fmpq_mpoly
_MOST_PRODUCTS = 400_000  # flint cannot be interrupted; this many term products take some 20 ms
_HIGHEST_DEGREE = 200
_MOST_TERMS_TO_FACTOR = 1500


class TooLarge(Exception):
    """The expression has no normal form of a useful size."""


def _times(left: Polynomial, right: Polynomial) -> Polynomial:
    if len(left) * len(right) > _MOST_PRODUCTS:
        raise TooLarge
    return left * right


def _cancelled(top: Polynomial, bottom: Polynomial) -> tuple[Polynomial, Polynomial]:
    if len(top) > 20 * _MOST_TERMS_TO_FACTOR or max(top.total_degree(), bottom.total_degree()) > _HIGHEST_DEGREE:
        raise TooLarge
    common = top.gcd(bottom)
    common *= bottom.leading_coefficient() / common.leading_coefficient()
    return top / common, bottom / common


def factors(polynomial: Polynomial) -> list[tuple[Polynomial, int]]:
    """Factors and multiplicities, the constant first. They are irreducible unless that would take long."""
    if len(polynomial) > _MOST_TERMS_TO_FACTOR:
        monomial = polynomial.term_content()
        return [*factors(monomial), (polynomial / monomial, 1)]
    constant, found = polynomial.factor()
    return [(polynomial.context().constant(constant), 1), *((factor, int(power)) for factor, power in found)]


def coefficients(polynomial: Polynomial, index: int) -> dict[int, Polynomial]:
    """By the power of one generator."""
    terms: dict[int, dict[tuple[int, ...], Any]] = {}
    for powers, coefficient in polynomial.to_dict().items():
        terms.setdefault(int(powers[index]), {})[(*powers[:index], 0, *powers[index + 1 :])] = coefficient
    return {power: polynomial.context().from_dict(part) for power, part in terms.items()}


class RationalForms:
    """The normal forms of `nodes` and of anything below them."""

    def __init__(self, nodes: Sequence[Node]) -> None:
        size = sum(map(_needs_generator, ordered(nodes)))
        self._ring = fmpq_mpoly_ctx.get(("g", max(size, 1)), "lex")
        self._one = self._ring.constant(1)
        self.generators: list[Node] = []
        self._forms: dict[Node, tuple[Polynomial, Polynomial]] = {}

    def fraction(self, expression: Node) -> tuple[Polynomial, Polynomial]:
        """In lowest terms. The denominator is nonzero wherever the expression is defined. Raises TooLarge."""
        for node in ordered([expression], self._forms.__contains__):
            self._forms[node] = self._form(node)
        return self._forms[expression]

    def node(self, polynomial: Polynomial) -> Node:
        """In Horner's form with the kernels outermost, which suits interval arithmetic."""
        order = sorted(range(len(self.generators)), key=lambda k: self.generators[k].operation == "symbol")

        def nested(terms: list[tuple[Any, Any]], depth: int) -> Node:
            while depth < len(order) and not any(powers[order[depth]] for powers, _ in terms):
                depth += 1
            if depth == len(order):
                return total(number(Fraction(int(value.p), int(value.q))) for _, value in terms)
            groups: dict[int, list[tuple[Any, Any]]] = {}
            for term in terms:
                groups.setdefault(int(term[0][order[depth]]), []).append(term)
            generator, result, last = self.generators[order[depth]], NOUGHT, max(groups)
            for power in sorted(groups, reverse=True):
                result, last = result * generator ** (last - power) + nested(groups[power], depth + 1), power
            return result * generator**last

        return nested(list(polynomial.to_dict().items()), 0)

    def factored(self, expression: Node) -> Node:
        """An equal node, as a ratio of products."""
        top, bottom = (
            product(self.node(factor) ** power for factor, power in factors(part)) if part else NOUGHT
            for part in self.fraction(expression)
        )
        return top / bottom

    def _generator(self, node: Node) -> tuple[Polynomial, Polynomial]:
        if node is UNDEFINED:
            raise TooLarge
        if node.is_number:
            return self._ring.constant(fmpq(*node.data.as_integer_ratio())), self._one
        if node not in self.generators:
            self.generators.append(node)
        return self._ring.gen(self.generators.index(node)), self._one

    def _form(self, node: Node) -> tuple[Polynomial, Polynomial]:
        match node.operation, [self._forms[argument] for argument in node.arguments]:
            case "add", [(a, b), (c, d)]:
                return _cancelled(a + c, b) if b == d else _cancelled(_times(a, d) + _times(b, c), _times(b, d))
            case "multiply", [(a, b), (c, d)]:
                return _cancelled(_times(a, c), _times(b, d))
            case "power", [(a, b)]:
                whole = math.floor(node.data)
                if abs(whole) > _HIGHEST_DEGREE or (whole < 0 and not a):
                    raise TooLarge
                top, bottom = self._one, self._one
                if whole != node.data:
                    top, bottom = self._generator(self.factored(node.arguments[0]) ** (node.data - whole))
                for _ in range(abs(whole)):
                    top, bottom = _times(top, a if whole > 0 else b), _times(bottom, b if whole > 0 else a)
                return _cancelled(top, bottom)
            case _, []:
                return self._generator(node)
        return self._generator(apply(node.operation, *map(self.factored, node.arguments)))


def _needs_generator(node: Node) -> bool:
    if node.operation == "power":
        return bool(node.data.denominator > 1)
    return node.operation not in ("add", "multiply", "number")


def vanishes(expression: Node, equations: Sequence[Node], nonzero: Callable[[Node], bool]) -> bool:
    """Whether algebra shows `expression` to be 0 at a point where it is defined and `equations` are 0.

    `nonzero` may say True only of what is not 0 at that point.
    """
    forms = RationalForms([expression, *equations])

    def remainder(polynomial: Polynomial, divisor: Polynomial, index: int, leading: Polynomial) -> Polynomial:
        degree = divisor.degrees()[index]
        while polynomial and (excess := polynomial.degrees()[index] - degree) >= 0:
            top = coefficients(polynomial, index)[int(excess + degree)] * polynomial.context().gen(index) ** excess
            polynomial = _times(polynomial, leading) - _times(top, divisor)
        return polynomial

    try:
        target = forms.fraction(expression)[0]
        if not target:
            return True
        waiting = [forms.fraction(equation)[0] for equation in equations]
        if any(zero and not target % zero for zero in waiting):
            return True
        while target and (waiting := sorted(filter(None, waiting), key=len)):
            small = [factor for factor, _ in factors(waiting.pop(0)) if not nonzero(forms.node(factor))]
            if not small:
                return False
            divisor = math.prod(small[1:], start=small[0])
            for degree, index in sorted((int(d), k) for k, d in enumerate(divisor.degrees()) if d > 0):
                if nonzero(forms.node(leading := coefficients(divisor, index)[degree])):
                    target, *waiting = (remainder(item, divisor, index, leading) for item in (target, *waiting))
                    break
    except TooLarge:
        return False
    return not target
