"""Each part of a statement at a witness: the values on both sides, and whether it holds."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import partial, reduce

import sympy

from dynaudit.audit.exposition.local import Local
from dynaudit.audit.exposition.scene import NoValue, Scene, Undefined
from dynaudit.audit.exposition.typesetting import ENTRY, Typesetter, equals, number, operands
from dynaudit.audit.exposition.typesetting import RELATIONS as SIGNS
from dynaudit.symbolic import syntax
from dynaudit.symbolic.hurwitz import multiply
from dynaudit.symbolic.logic import RELATIONS
from dynaudit.symbolic.raising import conjunction
from dynaudit.symbolic.raising import number as whole

_ANSWERS = {True: "yes", False: "no", None: ""}


def parts(node: syntax.Node) -> Iterator[syntax.Node]:
    """The comparisons and terms below the connectives. A negated term is one part."""
    for part in operands(node, "and", "or", "=>", "<=>"):
        if isinstance(part, syntax.Not) and not isinstance(part.operand, syntax.Term):
            yield from parts(part.operand)
        else:
            yield part


def by_entries(node: syntax.Node) -> syntax.Node:
    """The statement with each comparison of a Jacobian and a matrix spelt out, so that the wrong entry can be named."""
    match node:
        case syntax.Not(operand):
            return syntax.Not(by_entries(operand))
        case syntax.Connective(operator):
            joined = operands(node, operator) if operator in ("and", "or") else list(node.children())
            return reduce(partial(syntax.Connective, operator), map(by_entries, joined))
        case syntax.Compare("=", syntax.Term("jacobian", (point,)), syntax.Vector(rows)) | syntax.Compare(
            "=", syntax.Vector(rows), syntax.Term("jacobian", (point,))
        ):
            return conjunction(
                syntax.Compare("=", syntax.Term(ENTRY, (point, whole(i), whole(j))), entry)
                for i, row in enumerate(rows, 1)
                for j, entry in enumerate(row.children(), 1)
            )
    return node


def _listed(node: syntax.Compare) -> tuple[str, tuple[syntax.Node, ...]] | None:
    """For a comparison of a point's eigenvalues with a list: the point and the list."""
    for first, second in ((node.left, node.right), (node.right, node.left)):
        match first, second:
            case syntax.Term("eigenvalues", (syntax.Reference(name),)), syntax.Vector(items) if node.operator != "~":
                return name, items
    return None


class Reading:
    def __init__(self, scene: Scene, tolerance: Fraction | None) -> None:
        self.scene = scene
        self.tolerance = tolerance
        self.tex = Typesetter.of(scene.model)

    def row(self, part: syntax.Node) -> list[str] | None:
        """The part, what it comes to, and whether it holds; None where the witness does not say."""
        answer = self.holds(part)
        try:
            found = self._found(part.operand if isinstance(part, syntax.Not) else part)
        except NoValue:
            found = ""
        return (
            [f"${self.tex(part)}$", found, _ANSWERS[answer]]
            if answer is not None or (found and isinstance(part, syntax.Compare))
            else None
        )

    def holds(self, node: syntax.Node) -> bool | None:
        """In Kleene's logic. None is also the answer where decimals agree to their last digits."""
        match node:
            case syntax.Not(operand):
                answer = self.holds(operand)
                return None if answer is None else not answer
            case syntax.Connective("=>", left, right):
                return self.holds(syntax.Connective("or", syntax.Not(left), right))
            case syntax.Connective(operator, left, right):
                answers = (self.holds(left), self.holds(right))
                if operator == "<=>":
                    return None if None in answers else answers[0] == answers[1]
                decisive = operator == "or"
                return decisive if decisive in answers else None if None in answers else not decisive
        try:
            return self._compare(node) if isinstance(node, syntax.Compare) else self._term(node)
        except NoValue:
            return None

    def why(self, node: syntax.Node, *, alone: bool = False) -> list[str]:
        """The facts that give a statement its truth value here, as clauses. Raises NoValue if any is unknown.

        A statement that stands `alone` need not be repeated.
        """
        answer = self.holds(node)
        if answer is None:
            raise NoValue
        match node:
            case syntax.Not(operand):
                return self.why(operand)
            case syntax.Connective("and" | "or" as operator, left, right) if answer == (operator == "or"):
                return self.why(left if self.holds(left) == answer else right)
            case syntax.Connective("=>", left, right) if answer:
                return self.why(right if self.holds(right) else left)
            case syntax.Connective(_, left, right):
                return list(dict.fromkeys([*self.why(left), *self.why(right)]))
            case syntax.Compare() if _listed(node):
                verb = "are" if answer == (node.operator == "=") else "are not"
                return [f"{self._found(node)}, which {verb} the eigenvalues"]
            case syntax.Compare(_, syntax.Term(name) as entry, printed) if name == ENTRY and not answer:
                ours, theirs, _ = self._sides(node)
                claimed = self.tex(printed) + f" {equals(theirs)}" * _varies(printed)
                return [f"${self.tex(entry)} {equals(ours)}$, where the claim has ${claimed}$"]
            case syntax.Compare(operator, left, right) if not answer:
                if isinstance(left, syntax.Name | syntax.At | syntax.Term) and isinstance(right, syntax.Number):
                    found = f"${self.tex(left)} {equals(self._sides(node)[0], digits=self._digits(node))}$"
                    return [f"{found}, not ${'' if operator == '=' else SIGNS[operator]} {self.tex(right)}$"]
                first, second, _ = (f"${number(value, digits=self._digits(node))}$" for value in self._sides(node))
                sides = f"both sides are {first}" if first == second else f"the two sides are {first} and {second}"
                return [sides if alone else f"${self.tex(node)}$ does not hold ({sides})"]
            case syntax.Compare():
                return [f"${self.tex(node)}$"]
            case syntax.Term("exists", (syntax.Reference(name),)) if answer:
                return [f"such an equilibrium ${self.tex(syntax.Name(name))}$ exists"]
            case syntax.Term("exists"):
                return [f"${self.tex(node if answer else syntax.Not(node))}$"]
        return [self._found(node) or f"${self.tex(node)}$"]

    def _count(self, term: syntax.Term) -> int:
        name = getattr(term.arguments[0], "name", "")
        if name not in self.scene.members:
            raise NoValue
        readings = [Reading(self.scene.choosing(name, point), self.tolerance) for point in self.scene.members[name]]
        answers = [reading.holds(term.arguments[1]) if term.arguments[1:] else True for reading in readings]
        if None in answers:
            raise NoValue
        return answers.count(True)

    def _value(self, scene: Scene, node: syntax.Node) -> sympy.Expr:
        is_count = isinstance(node, syntax.Term) and node.name == "count"
        return sympy.Integer(self._count(node)) if is_count else scene.value(node)  # type: ignore[arg-type]

    def _sides(self, node: syntax.Compare) -> list[sympy.Expr]:
        def compute(scene: Scene) -> list[sympy.Expr]:
            left, right = self._value(scene, node.left), self._value(scene, node.right)
            return [left, right, left - right]

        return self.scene.settled(compute)

    def _digits(self, node: syntax.Compare) -> int:
        """Enough to show the two sides apart."""
        left, _, gap = self._sides(node)
        return 6 if gap.is_zero or left.is_zero else min(20, max(6, int(sympy.log(abs(left / gap).evalf(), 10)) + 3))

    def _compare(self, node: syntax.Compare) -> bool | None:
        if listed := _listed(node):
            gaps = self.scene.settled(partial(_polynomial_gaps, *listed))
            if all(gap.is_zero for gap in gaps) and any(gap.is_Float for gap in gaps):
                return None
            return all(gap.is_zero for gap in gaps) == (node.operator == "=")
        left, right, gap = self._sides(node)
        if node.operator == "~":
            printed = node.right.operand if isinstance(node.right, syntax.Negate) else node.right
            allowed = self.tolerance if self.tolerance is not None else getattr(printed, "unit", None)
            if allowed is None:
                return None
            (excess,) = self.scene.settled(
                lambda at: [abs(self._value(at, node.left) - self._value(at, node.right)) - sympy.Rational(allowed)]
            )
            return None if excess.is_Float and excess.is_zero else bool(excess <= 0)
        if gap.is_zero and any(value.is_Float for value in (left, right, gap)):
            return None
        return int(sympy.sign(gap)) in RELATIONS[node.operator]

    def _term(self, node: syntax.Node) -> bool | None:
        match node:
            case syntax.Term("exists"):
                return self._count(node) > 0
            case syntax.Term("equilibrium", (syntax.Reference(name),)):
                return self.at_rest(name)
            case syntax.Term(term, (syntax.Reference(name),)) if name in self.scene.model.equilibria:
                return Local.at(self.scene, name).holds(term) if self.at_rest(name) is not False else None
        return None

    def at_rest(self, name: str) -> bool | None:
        """Whether the field is defined and vanishes at the point; None where it vanishes only to rounding."""
        rates = self._rates(name)
        return bool(rates) and all(rate.is_zero for rate in rates) and (self._is_exact(name, rates) or None)

    def _is_exact(self, name: str, rates: list[sympy.Expr]) -> bool:
        values = (*rates, *self.scene.point(name).values(), *self.scene.parameters.values())
        return not any(value.is_Float for value in values)

    def _rates(self, name: str) -> list[sympy.Expr]:
        """No rates where the model is undefined."""
        self.scene.point(name)  # a point whose own formula is undefined says nothing about the model
        equations = self.scene.model.equations.values()
        if ("rates", name) not in self.scene.memo:
            try:
                rates = self.scene.settled(lambda scene: [scene.value(node, scene.point(name)) for node in equations])
            except Undefined:
                rates = []
            self.scene.memo["rates", name] = rates
        return list(self.scene.memo["rates", name])

    def _found(self, node: syntax.Node) -> str:
        match node:
            case syntax.Compare() if listed := _listed(node):
                return f"the list comes to ${', '.join(number(self.scene.value(item)) for item in listed[1])}$"
            case syntax.Compare(_, left, right):
                sides = zip((left, right), self._sides(node), strict=False)
                named = [
                    (word, side, value)
                    for word, (side, value) in zip(("left", "right"), sides, strict=True)
                    if _varies(side)
                ]
                texts = [
                    f"${self.tex(side)} {equals(value, digits=self._digits(node))}$"
                    if len(list(side.walk())) <= 4
                    else f"{word} side ${equals(value, digits=self._digits(node))}$"
                    for word, side, value in named
                ]
                return ", ".join(texts)
            case syntax.Term("exists", (syntax.Reference(name), *condition)):
                count = self._count(node)
                members = "no member" if not count else "1 member" if count == 1 else f"{count} members"
                return f"${self.tex(syntax.Name(name))}$ has {members}" + " of this kind" * len(condition)
            case syntax.Term(term, (syntax.Reference(name), *_)) if name in self.scene.model.equilibria:
                point = f"${self.tex(syntax.Name(name))}$"
                if self.at_rest(name) is False:
                    return f"{point} is not an equilibrium" + (
                        "" if self._rates(name) else ", as the model is undefined there"
                    )
                return "" if term == "equilibrium" else f"{point} is {Local.at(self.scene, name).kind}"
        return ""


def _polynomial_gaps(name: str, roots: tuple[syntax.Node, ...], scene: Scene) -> list[sympy.Expr]:
    product = reduce(multiply, ([1, -scene.value(root)] for root in roots), [1])
    return [ours - theirs for ours, theirs in zip(scene.coefficients(name), product[1:], strict=True)]


def _varies(node: syntax.Node) -> bool:
    return any(isinstance(part, syntax.Name | syntax.At | syntax.Term | syntax.Call) for part in node.walk())
