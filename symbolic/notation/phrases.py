"""One method for each rule of the grammar: it builds the node, and refuses what has two readings."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from functools import reduce
from typing import Any, Literal

from dynaudit.symbolic.errors import InputError
from dynaudit.symbolic.notation.kinds import Phrase, as_kind, compare, refuse_decimal_comma, term_arguments
from dynaudit.symbolic.notation.products import LOGARITHMS
from dynaudit.symbolic.notation.resolution import Function
from dynaudit.symbolic.notation.scope import Scope
from dynaudit.symbolic.notation.source import Gap, Token
from dynaudit.symbolic.notation.trees import integer, joined, signed_sum
from dynaudit.symbolic.syntax import Binary, Call, Connective, Constant, Kind, Negate, Node, Not, Number, Term, Vector

_LOOSE = ("or", "=>", "<=>")


def _number(phrase: Phrase) -> Node:
    return as_kind(phrase, Kind.NUMBER)


def _ambiguous(left: Phrase, right: Phrase, first: str, second: str) -> InputError:
    whole = replace(left, last=right.last).text
    return right.error(f"`{whole}` is ambiguous: it can be read as `{first}` or as `{second}`", "Write one of these.")


class Phrases:
    def __init__(self, scope: Scope, tolerance: bool) -> None:
        self.scope, self.tolerance = scope, tolerance

    def start(self, items: tuple[Phrase, ...]) -> Phrase:
        """Statements may be listed with commas."""
        if len(items) == 1:
            return items[0]
        refuse_decimal_comma(items)
        for item in items:
            if item.unwrapped.kind is not Kind.STATEMENT or item.form in _LOOSE:
                advice = "Join whole statements with `and`, as in `x > 0 and y > 0`."
                raise item.error(f"cannot tell what the comma next to `{item.text}` joins", advice)
        return self._connect("and", items)

    def items(self, *parts: Any) -> tuple[Phrase, ...]:
        return parts[::2]

    def _connect(self, operator: Literal["and", "or", "<=>"], parts: tuple[Phrase, ...]) -> Phrase:
        node = joined(operator, [as_kind(part, Kind.STATEMENT) for part in parts])
        return Phrase(node, Kind.STATEMENT, parts[0].first, parts[-1].last, operator)

    def equivalence(self, *parts: Any) -> Phrase:
        if len(parts) > 3:
            a, b, c = (part.text for part in parts[:5:2])
            raise _ambiguous(parts[0], parts[4], f"({a} <=> {b}) and ({b} <=> {c})", f"({a} <=> {b}) <=> {c}")
        return self._connect("<=>", parts[::2])

    def implication(self, *parts: Any) -> Phrase:
        nodes = [as_kind(part, Kind.STATEMENT) for part in parts[::2]]
        node = reduce(lambda right, left: Connective("=>", left, right), reversed(nodes))
        return Phrase(node, Kind.STATEMENT, parts[0].first, parts[-1].last, "=>")

    def disjunction(self, *parts: Any) -> Phrase:
        return self._connect("or", parts[::2])

    def conjunction(self, *parts: Any) -> Phrase:
        return self._connect("and", parts[::2])

    def negation(self, sign: Token, operand: Phrase) -> Phrase:
        return Phrase(Not(as_kind(operand, Kind.STATEMENT)), Kind.STATEMENT, sign, operand.last)

    def comparison(self, *parts: Any) -> Phrase:
        for middle in parts[2:-1:2]:
            if middle.seam:
                raise middle.seam.error(
                    f"`{middle.text}` is ambiguous: a product, or the end of one comparison and the start of the next",
                    "Write `and` between two comparisons, or `*` for the product.",
                )
        links = zip(parts[1::2], parts[::2], parts[2::2], strict=False)
        nodes = [compare(relation, left, right, self.scope, self.tolerance) for relation, left, right in links]
        return Phrase(joined("and", nodes), Kind.STATEMENT, parts[0].first, parts[-1].last)

    def sum(self, *parts: Any) -> Phrase:
        subtracted = [False] + [sign.kind == "MINUS" for sign in parts[1::2]]
        node = signed_sum([(minus, _number(part)) for minus, part in zip(subtracted, parts[::2], strict=True)])
        seam = next((part.seam for part in parts[::2] if part.seam), None)
        return Phrase(node, Kind.NUMBER, parts[0].first, parts[-1].last, seam=seam)

    def _product(self, operator: Literal["*", "/"], left: Phrase, right: Phrase, seam: Token | None = None) -> Phrase:
        node = Binary(operator, _number(left), _number(right))
        return Phrase(node, Kind.NUMBER, left.first, right.last, operator, (), (left, right), seam or left.seam)

    def times(self, left: Phrase, _: Token, right: Phrase) -> Phrase:
        return self._product("*", left, right)

    def divide(self, left: Phrase, _: Token, right: Phrase) -> Phrase:
        self._check_prefix(left, right, "/")
        return self._product("/", left, right)

    def juxtapose(self, left: Phrase, right: Phrase) -> Phrase:
        factor = left.factors[1] if left.form in ("*", "/") else left
        if left.form == "/":
            top = left.factors[0].text
            raise _ambiguous(left, right, f"{top}/({factor.text} {right.text})", f"({left.text}) {right.text}")
        if right.form != "prefix":
            self._check_prefix(left, right, " ")
        after_number = factor.last.kind == "NUMBER"
        exponential = isinstance(factor.node, Call) and factor.form == "power"
        if exponential and after_number and right.first.gap == Gap.NONE and right.first.kind == "VALUE":
            exponent = factor.factors[1].text
            raise _ambiguous(factor, right, f"e^({exponent} {right.text})", f"e^({exponent}) {right.text}")
        if right.first.kind == "NUMBER":
            self._check_number(factor, right)
        if after_number and factor.form != "power" and right.form == "numeric fraction":
            raise _ambiguous(factor, right, f"({factor.text} + {right.text})", f"{factor.text} * {right.text}")
        zero = isinstance(left.node, Number) and left.node.value == 0
        return self._product("*", left, right, right.first if zero or right.first.gap == Gap.LINE else None)

    def _check_number(self, factor: Phrase, right: Phrase) -> None:
        """Pasting lowers exponents and splits long numbers, so a number to the right of a factor is suspect."""
        whole = replace(factor, last=right.last).text
        if factor.last.kind == "NUMBER" and (right.form != "power" or right.first.gap == Gap.NONE):
            advice = "Write `*` for a product, and a number without spaces."
            raise right.error(f"two numbers stand side by side in `{whole}`", advice)
        if right.form != "power" and (right.first.gap == Gap.NONE or len(right.text) == 1):
            raise _ambiguous(factor, right, f"{factor.text}^{right.text}", f"{factor.text} * {right.text}")

    def _check_prefix(self, left: Phrase, right: Phrase, sign: str) -> None:
        """How far does a function without brackets reach?"""
        factor = left.factors[1] if left.form in ("*", "/") else left
        while factor.form in ("signed", "power"):
            factor = factor.factors[-1]
        if factor.form == "prefix":
            name = factor.first.quote[1:-1] if factor.first.kind != "ROOT" else "√"
            argument = factor.factors[0].text
            raise _ambiguous(
                factor, right, f"{name}({argument}{sign}{right.text})", f"{name}({argument}){sign}{right.text}"
            )

    def signed(self, sign: Token, operand: Phrase) -> Phrase:
        node = Negate(_number(operand)) if sign.kind == "MINUS" else _number(operand)
        return Phrase(node, Kind.NUMBER, sign, operand.last, "signed", factors=(operand,))

    def power(self, base: Phrase, _: Token, exponent: Phrase) -> Phrase:
        left, right = _number(base), _number(exponent)
        node = Call("exp", (right,)) if isinstance(left, Constant) and left.name == "e" else Binary("^", left, right)
        return Phrase(node, Kind.NUMBER, base.first, exponent.last, "power", factors=(base, exponent))

    def prefix(self, token: Token, operand: Phrase) -> Phrase:
        argument = _number(operand)
        if token.kind != "ROOT":
            node = self._apply(token.value, (argument,))
        elif operand.form == "power" and operand.factors[0].items:  # `\sqrt{x}^3` is the cube of the root
            base, exponent = operand.factors
            if token.quote != "`\\sqrt`":
                raise _ambiguous(
                    replace(base, first=token), exponent, f"√({operand.text})", f"(√{base.text})^{exponent.text}"
                )
            return self.power(self.prefix(token, base), token, exponent)
        else:
            node = Call("sqrt", (argument,)) if token.value == "2" else self._root(argument, integer(int(token.value)))
        return Phrase(node, Kind.NUMBER, token, operand.last, "" if operand.items else "prefix", factors=(operand,))

    def powered(self, token: Token, _: Token, exponent: Phrase, operand: Phrase) -> Phrase:
        power = _number(exponent)
        if not isinstance(power, Number) or operand.form == "power":
            name = token.value.name
            raise token.error(f"this power of `{name}` is ambiguous", f"Write it as `{name}(x)^n`.")
        applied = self.prefix(token, operand)
        return replace(applied, node=Binary("^", applied.node, power))

    def _root(self, radicand: Node, index: Node) -> Node:
        return Binary("^", radicand, Binary("/", integer(1), index))

    def _apply(self, function: Function, arguments: tuple[Node, ...]) -> Node:
        if function.name in LOGARITHMS and not function.declared:
            return Binary("/", Call("log", arguments), Call("log", (integer(LOGARITHMS[function.name]),)))
        return Call(function.name, arguments, function.order)

    def value(self, token: Token) -> Phrase:
        return self._known(token.value, token)

    def _known(self, node: Node, token: Token) -> Phrase:
        if isinstance(node, Vector):
            return Phrase(node, Kind.VECTOR, token, token, items=tuple(self._known(item, token) for item in node.items))
        return Phrase(node, Kind.NUMBER, token, token)

    def group(self, opening: Token, items: tuple[Phrase, ...], closing: Token) -> Phrase:
        return Phrase(Vector(tuple(item.node for item in items)), Kind.VECTOR, opening, closing, items=items)

    def over(self, opening: Token, top: Phrase, _: Token, bottom: Phrase, closing: Token) -> Phrase:
        return self.group(opening, (self._product("/", top, bottom),), closing)

    def call(self, token: Token, group: Phrase) -> Phrase:
        function: Function = token.value
        if len(group.items) != function.arity:
            refuse_decimal_comma(group.items)
            needed = f"{function.arity} argument{'s' * (function.arity != 1)}"
            raise token.error(f"`{function.name}` takes {needed}, not {len(group.items)}")
        return Phrase(self._apply(function, tuple(map(_number, group.items))), Kind.NUMBER, token, group.last)

    def term(self, token: Token, group: Phrase) -> Phrase:
        node = Term(token.value.name, term_arguments(token, group, self.scope))
        return Phrase(node, token.value.signature.result, token, group.last)

    def fraction(self, token: Token, top: Phrase, bottom: Phrase) -> Phrase:
        node = Binary("/", _number(top), _number(bottom))
        whole = all(isinstance(part, Number) and part.unit == Fraction(1) for part in (node.left, node.right))
        return Phrase(node, Kind.NUMBER, token, bottom.last, "numeric fraction" if whole else "")

    def radical(self, token: Token, index: Phrase, radicand: Phrase) -> Phrase:
        return Phrase(self._root(_number(radicand), _number(index)), Kind.NUMBER, token, radicand.last)

    def absolute(self, opening: Token, operand: Phrase, closing: Token) -> Phrase:
        return Phrase(Call("abs", (_number(operand),)), Kind.NUMBER, opening, closing)
