"""Statements, expressions and numbers as formulas, in the subset of TeX that results hold."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Context
from fractions import Fraction
from typing import Any

import sympy

from dynaudit.audit.exposition.arrangement import arranged
from dynaudit.audit.spelling import tex_name, tex_text, tex_value
from dynaudit.symbolic import syntax
from dynaudit.symbolic.model import Model
from dynaudit.symbolic.notation import to_text
from dynaudit.symbolic.notation.printer import number_text

COMMA = r",\; "
RELATIONS = {"=": "=", "!=": r"\ne", "<": "<", "<=": r"\le", ">": ">", ">=": r"\ge", "~": r"\approx"}
ENTRY = "entry of the Jacobian"
"""A term that no file can write. It takes a point, a row and a column."""

COEFFICIENTS = ("a", "b", "c", "q", "g", "u", "v")
DETERMINANTS = ("H", "Delta", "D", "T", "Theta")
"""Letters for the characteristic polynomial's coefficients and for the Hurwitz determinants, by preference."""

_CONNECTIVES = {
    "<=>": r"\;\Leftrightarrow\;",
    "=>": r"\;\Rightarrow\;",
    "or": r"\;\text{or}\;",
    "and": r"\;\text{and}\;",
}
_IMPLICATION, _JUNCTION, _COMPARISON, _SUM, _SIGNED, _PRODUCT, _POWER, _ATOM = range(8)
_ADJECTIVES = {
    **{name: name for name in ("stable", "unstable", "hyperbolic", "supercritical", "subcritical")},
    **{name: f"a {name}" for name in ("saddle", "node", "focus")},
    "equilibrium": "an equilibrium",
    "globally_stable": "globally stable",
    "bogdanov_takens": "a Bogdanov–Takens point",
    "hopf": "a Hopf point",
    "fold": "a fold",
    "transcritical": "a transcritical point",
}
_DIGITS = 6
_LONGEST_FRACTION = 14  # digits above and below together; a longer one says less than its decimal


def fenced(text: str) -> str:
    return rf"\left({text}\right)"


def matrix(rows: Iterable[Iterable[str]]) -> str:
    return r"\begin{pmatrix} " + r" \\ ".join(" & ".join(row) for row in rows) + r" \end{pmatrix}"


def is_exact(value: Any) -> bool:
    """Whether `number` shows the value as it is."""
    return bool(value.is_Rational and abs(value.p).bit_length() + value.q.bit_length() <= 3.33 * _LONGEST_FRACTION)


def number(value: Any, *, decimal: bool = False, digits: int = _DIGITS) -> str:
    """A short fraction as it is, or as a `decimal` if that is short too; any other real number to six digits."""
    if value.is_zero:
        return "0"
    if is_exact(value):
        return tex_value(
            number_text(Fraction(value.p, value.q)) if decimal and 10**_DIGITS % value.q == 0 else str(value)
        )
    rounded = Context(prec=digits).create_decimal(str(value.evalf(digits + 20)))
    return tex_value(f"{rounded:f}" if -5 < rounded.adjusted() < digits else f"{rounded:e}")


def equals(value: Any, *, decimal: bool = False, digits: int = _DIGITS) -> str:
    """Such as "= 1/4" or "≈ 0.707107"."""
    return ("= " if is_exact(value) else r"\approx ") + number(value, decimal=decimal, digits=digits)


@dataclass(frozen=True)
class Typesetter:
    """`shown` may give a formula to stand in place of a node, such as a name's value."""

    states: tuple[str, ...] = ()
    taken: frozenset[str] = frozenset()
    shown: Callable[[syntax.Node], str | None] | None = None

    @classmethod
    def of(cls, model: Model) -> Typesetter:
        return cls(model.states, frozenset([*model.states, *model.parameters, *model.definitions, *model.functions]))

    def showing(self, shown: Callable[[syntax.Node], str | None]) -> Typesetter:
        return replace(self, shown=shown)

    def free_name(self, *choices: str, indexed: bool = False) -> str:
        """The first of these that the model does not use with an index, nor without one unless it is `indexed`."""
        pattern = r"_?\d+" if indexed else r"(_?\d+)?"
        free = (name for name in choices if not any(re.fullmatch(name + pattern, used) for used in self.taken))
        return next(free, choices[0] + "tilde")

    @property
    def eigenvalue(self) -> str:
        return tex_name(self.free_name("lambda", "s", "z", "xi", "L"))

    def coefficient(self, index: int) -> str:
        return tex_name(f"{self.free_name(*COEFFICIENTS, indexed=True)}{index}")

    def hurwitz(self, index: int) -> str:
        return tex_name(f"{self.free_name(*DETERMINANTS, indexed=True)}{index}")

    def __call__(self, item: Any) -> str:
        if isinstance(item, sympy.MatrixBase):
            return matrix([map(self, row) for row in item.tolist()])
        if isinstance(item, int | Fraction | float):
            item = sympy.S(item)
        return self._at(item if isinstance(item, syntax.Node) else arranged(item, self.states), 0)

    def _at(self, node: syntax.Node, least: int) -> str:
        text, level = self._text(node)
        return fenced(text) if level < least else text

    def _text(self, node: syntax.Node) -> tuple[str, int]:
        if self.shown and (text := self.shown(node)) is not None:
            return text, _level(text)
        match node:
            case syntax.Number():
                text = tex_value(to_text(node))
                return text, _level(text)
            case syntax.Name(name) | syntax.Reference(name):
                return tex_name(name), _ATOM
            case syntax.Constant(name):
                return (r"\mathrm{e}" if name == "e" else r"\pi"), _ATOM
            case syntax.At(point, name):
                base, index = tex_name(name), tex_name(point)
                return (f"{base[:-1]},{index}}}" if re.search(r"[^\\]_\{", base) else f"{base}_{{{index}}}"), _ATOM
            case syntax.Negate(operand):
                return "-" + self._at(operand, _PRODUCT), _SIGNED
            case syntax.Binary("+" | "-"):
                return self._sum(node), _SUM
            case syntax.Binary("*", left, right):
                first, second = self._at(left, _SIGNED), self._at(right, _PRODUCT)
                dot = re.match(r"\d|\\frac\{\d+\}\{\d+\}", second) or (
                    second.startswith(r"\frac") and _is_number(first)
                )
                return first + (r" \cdot " if dot else " ") + second, _SIGNED if first[0] == "-" else _PRODUCT
            case syntax.Binary("/", syntax.Negate(left), right):
                return self._text(syntax.Negate(syntax.Binary("/", left, right)))
            case syntax.Binary("/", left, right):
                return rf"\frac{{{self(left)}}}{{{self(right)}}}", _PRODUCT
            case syntax.Binary("^", left, right):
                return f"{self._at(left, _ATOM)}^{{{self._slashed(right)}}}", _POWER
            case syntax.Call(function, arguments, order):
                return self._call(function, ", ".join(map(self._slashed, arguments)), order), _ATOM
            case syntax.Vector(items) if items and all(isinstance(item, syntax.Vector) for item in items):
                return matrix([map(self, item.children()) for item in items]), _ATOM
            case syntax.Vector(items):
                return rf"\left[{self._list(items)}\right]", _ATOM
            case syntax.Compare(operator, left, right):
                return f"{self(left)} {RELATIONS[operator]} {self(right)}", _COMPARISON
            case syntax.Not(syntax.Term() as term) if sentence := self._sentence(term, negated=True):
                return sentence, _COMPARISON
            case syntax.Not(operand):
                return r"\text{not}\," + fenced(self(operand)), _COMPARISON
            case syntax.Connective():
                return self._connected(node)
            case syntax.Term():
                sentence = self._sentence(node)
                return (sentence, _COMPARISON) if sentence else self._term(node)
        raise TypeError(f"not a node: {node!r}")

    def _list(self, items: Sequence[syntax.Node]) -> str:
        return ", ".join(map(self, items))

    def _slashed(self, node: syntax.Node) -> str:
        """A quotient of two symbols or whole numbers stays on the line, as in an argument or an exponent."""
        if isinstance(node, syntax.Binary) and node.operator == "/":
            (above, first), (below, second) = self._text(node.left), self._text(node.right)
            if first == second == _ATOM:
                return f"{above}/{below}"
        return re.sub(r"^(-?)\\frac\{(\d+)\}\{(\d+)\}$", r"\1\2/\3", self(node))

    def _sum(self, node: syntax.Node) -> str:
        parts = []
        while isinstance(node, syntax.Binary) and node.operator in "+-":
            parts.append(f" {node.operator} {self._at(node.right, _PRODUCT)}")
            node = node.left
        return self(node) + "".join(reversed(parts))

    def _call(self, function: str, arguments: str, order: int) -> str:
        built_in = function in syntax.BUILT_IN_FUNCTIONS and function not in self.taken
        if built_in and not order and function in ("sqrt", "abs"):
            return rf"\sqrt{{{arguments}}}" if function == "sqrt" else rf"\left|{arguments}\right|"
        return (
            (tex_text(function, "operatorname") if built_in else tex_name(function)) + "'" * order + fenced(arguments)
        )

    def _connected(self, node: syntax.Connective) -> tuple[str, int]:
        if node.operator in ("=>", "<=>"):
            sides = (self._at(side, _JUNCTION) for side in (node.left, node.right))
            return f" {_CONNECTIVES[node.operator]} ".join(sides), _IMPLICATION
        text, before = "", None
        for part in operands(node, node.operator):
            if node.operator == "and" and _chained(before, part):
                assert isinstance(part, syntax.Compare)
                text += f" {RELATIONS[part.operator]} {self(part.right)}"
            else:
                text += (f" {_CONNECTIVES[node.operator]} " if text else "") + self._at(part, _COMPARISON)
            before = part
        return text, _JUNCTION

    def _sentence(self, term: syntax.Term, *, negated: bool = False) -> str:
        first, *rest = map(self, term.arguments) if term.arguments else ("",)
        if term.name in _ADJECTIVES and len(rest) < 2:
            words = f"is {'not ' * negated}{_ADJECTIVES[term.name]}{' in' * len(rest)}"
            return r"\;".join([first, tex_text(words), *rest])
        if term.name == "exists":
            condition = [tex_text("such that"), self._at(term.arguments[1], _COMPARISON)] if rest else []
            return r"\;".join([tex_text("there is no" if negated else "there is some"), first, *condition])
        if term.name in ("converges", "reaches"):
            verb = "tend to" if term.name == "converges" else "reach"
            verb = f"does not {verb}" if negated else "tends to" if term.name == "converges" else "reaches"
            return tex_text(f"the solution {verb}") + r"\;" + self._at(term.arguments[0], _COMPARISON)
        if term.name == "equivalent":
            return r"\;".join([first, tex_text("does not turn into" if negated else "turns into"), *rest])
        return ""

    def _term(self, term: syntax.Term) -> tuple[str, int]:
        match term.name, term.arguments:
            case ("jacobian" | "trace" | "det", (point,)):
                prefix = {"jacobian": "", "trace": r"\operatorname{tr} ", "det": r"\det "}[term.name]
                return f"{prefix}J({self(point)})", _PRODUCT
            case ("coefficient" | "hurwitz", (point, syntax.Number(index))):
                name = self.coefficient(int(index)) if term.name == "coefficient" else self.hurwitz(int(index))
                return f"{name}({self(point)})", _ATOM
            case ("diff", (quantity, parameter)):
                return rf"\frac{{\mathrm{{d}}{self._at(quantity, _ATOM)}}}{{\mathrm{{d}}{self(parameter)}}}", _PRODUCT
            case (name, (point, row, column)) if name == ENTRY:
                return f"J_{{{self(row)},{self(column)}}}({self(point)})", _ATOM
            case ("r0", arguments):
                return rf"\mathrm{{R}}_{{0}}{fenced(self._list(arguments))}", _ATOM
        return tex_text(term.name, "operatorname") + fenced(self._list(term.arguments)), _ATOM


def operands(node: syntax.Node, *operators: str) -> list[syntax.Node]:
    """The parts that these connectives join, from left to right."""
    found, pending = [], [node]
    while pending:
        part = pending.pop()
        if isinstance(part, syntax.Connective) and part.operator in operators:
            pending += [part.right, part.left]
        else:
            found.append(part)
    return found


def _chained(first: syntax.Node | None, second: syntax.Node) -> bool:
    """Whether two comparisons read as one chain, such as 0 < h < 1."""
    if not (isinstance(first, syntax.Compare) and isinstance(second, syntax.Compare)) or first.right != second.left:
        return False
    return first.operator[0] == second.operator[0] != "!" and first.operator != "~"


def _is_number(text: str) -> bool:
    return bool(re.fullmatch(r"-?([\d.]+|\\frac\{\d+\}\{\d+\})", text))


def _level(value: str) -> int:
    return _SIGNED if value.startswith("-") else _PRODUCT if r"\frac" in value or r"\times" in value else _ATOM


tex = Typesetter()
"""For a SymPy expression or matrix, a syntax node or a number."""
