"""Replays an enclosure on the SymPy expressions, with its own derivatives and Krawczyk test.

Two things have no short certificate and are redone by the code that found them: that an expression whose ball holds 0
is exactly 0, and that a quantifier has no further root.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

import sympy
from flint import arb, arb_mat

from dynaudit.numeric.balls import ball, precision, sign_of
from dynaudit.numeric.exclusion import too_few
from dynaudit.numeric.graph import from_sympy
from dynaudit.numeric.points import Point
from dynaudit.numeric.skolem import Skolemised
from dynaudit.symbolic.errors import Unsupported
from dynaudit.symbolic.functions import RealPower
from dynaudit.symbolic.logic import ZERO, AtLeast, Formula, Sign, conjuncts, expand_deferred, leaves, truth

_MOST_EFFORT = 100

Jet = tuple[arb, dict[str, arb]]
"""A value and its partial derivatives, by name."""

_FUNCTIONS: dict[Any, Callable[[arb], tuple[arb, arb]]] = {
    sympy.exp: lambda x: (x.exp(), x.exp()),
    sympy.log: lambda x: (x.log(), 1 / x),
    sympy.sin: lambda x: (x.sin(), x.cos()),
    sympy.cos: lambda x: (x.cos(), -x.sin()),
    sympy.sinh: lambda x: (x.sinh(), x.cosh()),
    sympy.cosh: lambda x: (x.cosh(), x.sinh()),
    sympy.tanh: lambda x: (x.tanh(), 1 / x.cosh() ** 2),
    sympy.Abs: lambda x: (abs(x), x / abs(x)),
    sympy.sign: lambda x: (x if x.is_zero() else x / abs(x), 0 / x),
    sympy.DiracDelta: lambda x: (0 / x, 0 / x),
    sympy.re: lambda x: (x, arb(1)),
    sympy.im: lambda x: (arb(0), arb(0)),
}


def check_enclosure(formula: Formula, data: Mapping[str, Any]) -> bool:
    """Whether `data`, from `Enclosure.to_json`, shows that the formula has a solution. Malformed data does not."""
    formula = expand_deferred(Skolemised(formula).formula)
    try:
        with precision():
            exact = {name: Fraction(text) for name, text in data["exact"].items()}
            box = {name: arb(middle) + arb(0, arb(radius)) for name, (middle, radius) in data["balls"].items()}
            effort = min(int(data["effort"]), _MOST_EFFORT)
            return not exact.keys() & box.keys() and _Replay(formula, exact, box).holds(effort)
    except (ArithmeticError, AttributeError, KeyError, TypeError, ValueError, Unsupported):
        return False


class _Replay:
    def __init__(self, formula: Formula, exact: Mapping[str, Fraction], box: Mapping[str, arb]) -> None:
        self.formula, self.exact, self.box = formula, exact, box
        self.symbols: dict[str, sympy.Symbol] = {}
        self.memo: dict[sympy.Expr, Jet] = {}

    def holds(self, effort: int) -> bool:
        equations = self._equations()
        if equations is None or not self._has_root(equations):
            return False
        nodes: dict[Any, Any] = {}

        def of_leaf(leaf: Formula) -> bool | None:
            if isinstance(leaf, AtLeast) and leaf.negated:
                return too_few(leaf, self.exact, effort) or None
            if not isinstance(leaf, Sign):
                return None
            sign = 0 if leaf.value in equations else sign_of(self._jet(leaf.value)[0])
            if sign is None:
                values = {symbol: self.exact.get(name, self.box.get(name)) for name, symbol in self.symbols.items()}
                point = Point(values, tuple(from_sympy(equation, nodes) for equation in equations))
                sign = point.sign(from_sympy(leaf.value, nodes))
            return None if sign is None else sign in leaf.signs

        return truth(self.formula, of_leaf) is True

    def _equations(self) -> list[sympy.Expr] | None:
        """As many independent expressions that may vanish in the box as it has dimensions."""
        outermost = set(conjuncts(self.formula))
        signs = [leaf for leaf in leaves(self.formula, inside=False) if isinstance(leaf, Sign)]
        signs.sort(key=lambda leaf: (leaf.signs != ZERO, 0 not in leaf.signs, leaf not in outermost))
        chosen: list[sympy.Expr] = []
        basis: list[tuple[int, list[arb]]] = []
        for candidate in (factor for leaf in signs for factor in _factors(sympy.S(leaf.value))):
            if len(chosen) == len(self.box):
                break
            row = self._gradient(candidate)
            for column, pivot in basis:
                row = [entry - row[column] / pivot[column] * other for entry, other in zip(row, pivot, strict=True)]
            columns = [column for column, entry in enumerate(row) if sign_of(entry)]
            if columns and (value := self._jet(candidate)[0]).is_finite() and value.contains(0):
                chosen.append(candidate)
                basis.append((max(columns, key=lambda column: abs(row[column]).lower() / row[column].rad()), row))
        return chosen if len(chosen) == len(self.box) else None

    def _has_root(self, equations: list[sympy.Expr]) -> bool:
        if not equations:
            return True
        centre = _Replay(self.formula, self.exact, {name: side.mid() for name, side in self.box.items()})
        jacobian = arb_mat([self._gradient(equation) for equation in equations])
        inverse = jacobian.mid().inv().mid()
        offsets = arb_mat([[side - side.mid()] for side in self.box.values()])
        residuals = arb_mat([[centre._jet(equation)[0]] for equation in equations])
        moves = ((jacobian**0 - inverse * jacobian) * offsets - inverse * residuals).entries()
        return all(abs(move) < side.rad() for move, side in zip(moves, self.box.values(), strict=True))

    def _gradient(self, expression: sympy.Expr) -> list[arb]:
        slopes = self._jet(expression)[1]
        return [slopes.get(name, arb(0)) for name in self.box]

    def _jet(self, expression: sympy.Expr) -> Jet:
        if expression not in self.memo:
            if isinstance(expression, sympy.Symbol) and (expression.name in self.box or expression.name in self.exact):
                name = expression.name
                if self.symbols.setdefault(name, expression) != expression:
                    raise ValueError("two symbols share a name")
                jet = (self.box[name], {name: arb(1)}) if name in self.box else (ball(self.exact[name]), {})
            else:
                parts = [self._jet(argument) for argument in getattr(expression, "args", ())]
                value, partials = _local(sympy.S(expression), [part[0] for part in parts])
                jet = (value if all(part[0].is_finite() for part in parts) else arb.nan(), {})
                for partial, (_, slopes) in zip(partials, parts, strict=False):
                    for name, slope in slopes.items():
                        jet[1][name] = jet[1].get(name, 0) + partial * slope
            self.memo[expression] = jet
        return self.memo[expression]


def _factors(expression: sympy.Expr) -> list[sympy.Expr]:
    """The expression, then the parts of it that would make it vanish."""
    inner = expression.args if expression.is_Mul else ()
    if isinstance(expression, sympy.Abs) or (expression.is_Pow and expression.exp.is_positive):
        inner = expression.args[:1]
    return [expression, *(factor for part in inner for factor in _factors(part))]


def _local(expression: sympy.Expr, values: list[arb]) -> tuple[arb, list[arb]]:
    """The value of the outermost operation, and its derivative by each argument."""
    if expression.is_Rational:
        return arb(expression.p) / expression.q, []
    if expression.is_Add:
        return sum(values, arb(0)), [arb(1)] * len(values)
    if expression.is_Mul:
        products = [arb(1)] * (len(values) + 1)
        for index, value in enumerate(values):
            products = [entry if k == index else entry * value for k, entry in enumerate(products)]
        return products[-1], products[:-1]
    if expression.is_Pow and expression.exp.is_Integer:
        return values[0] ** int(expression.exp), [int(expression.exp) * values[0] ** int(expression.exp - 1)]
    if expression.is_Pow or isinstance(expression, RealPower):
        base, exponent = values
        value = base**exponent if base > 0 else base if base.is_zero() and exponent > 0 else arb.nan()
        return value, [exponent * value / base, value * base.log()]
    if expression.func in _FUNCTIONS:
        value, slope = _FUNCTIONS[expression.func](values[0])
        return value, [slope]
    return {sympy.E: arb.const_e(), sympy.pi: arb.pi()}.get(expression, arb.nan()), []
