"""Each part of a statement at a witness: the values on both sides, and whether it holds."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

import sympy

from dynaudit.audit.exposition.local import Local
from dynaudit.audit.exposition.scene import NoValue, Scene, Undefined
from dynaudit.audit.exposition.typesetting import Typesetter, equals, operands
from dynaudit.symbolic import syntax
from dynaudit.symbolic.logic import RELATIONS

_ANSWERS = {True: "yes", False: "no", None: ""}


def parts(node: syntax.Node) -> Iterator[syntax.Node]:
    """The comparisons and terms below the connectives. A negated term is one part."""
    for part in operands(node, "and", "or", "=>", "<=>"):
        if isinstance(part, syntax.Not) and not isinstance(part.operand, syntax.Term):
            yield from parts(part.operand)
        else:
            yield part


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
        return [f"${self.tex(part)}$", found, _ANSWERS[answer]] if found or answer is not None else None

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

    def _compare(self, node: syntax.Compare) -> bool | None:
        left, right, gap = self._sides(node)
        if node.operator == "~":
            printed = node.right.operand if isinstance(node.right, syntax.Negate) else node.right
            allowed = self.tolerance if self.tolerance is not None else getattr(printed, "unit", None)
            return None if allowed is None else bool(abs(gap) <= sympy.Rational(allowed))
        if gap.is_zero and (left.is_Float or right.is_Float):
            return None
        return int(sympy.sign(gap)) in RELATIONS[node.operator]

    def _term(self, node: syntax.Node) -> bool | None:
        match node:
            case syntax.Term("exists"):
                return self._count(node) > 0
            case syntax.Term("equilibrium", (syntax.Reference(name),)):
                return self.at_rest(name)
            case syntax.Term(term, (syntax.Reference(name),)) if name in self.scene.model.equilibria:
                return Local(self.scene, name).holds(term) if self.at_rest(name) is not False else None
        return None

    def at_rest(self, name: str) -> bool | None:
        """Whether the field is defined and vanishes at the point; None where it vanishes only to rounding."""
        self.scene.point(name)
        equations = self.scene.model.equations.values()
        try:
            rates = self.scene.settled(lambda scene: [scene.value(node, scene.point(name)) for node in equations])
        except Undefined:
            return False
        return all(rate.is_zero for rate in rates) and (not any(rate.is_Float for rate in rates) or None)

    def _found(self, node: syntax.Node) -> str:
        match node:
            case syntax.Compare(_, left, right):
                sides = zip((left, right), self._sides(node), strict=False)
                named = [
                    (word, side, value)
                    for word, (side, value) in zip(("left", "right"), sides, strict=True)
                    if _varies(side)
                ]
                texts = [
                    f"${self.tex(side)} {equals(value)}$"
                    if len(list(side.walk())) <= 3
                    else f"{word} side ${equals(value)}$"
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
                    return f"{point} is not an equilibrium"
                return "" if term == "equilibrium" else f"{point} is {Local(self.scene, name).kind}"
        return ""


def _varies(node: syntax.Node) -> bool:
    return any(isinstance(part, syntax.Name | syntax.At | syntax.Term | syntax.Call) for part in node.walk())
