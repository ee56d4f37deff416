"""Floating-point spot checks, which spare the prover the candidates that plainly fail. They never prove anything."""

from __future__ import annotations

import math
import random
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import sympy

from dynaudit.symbolic.functions import RealPower
from dynaudit.symbolic.logic import And, Formula, Or, Sign

Instance = Mapping[sympy.Symbol, float]

_POINTS = 500
_DECADES = (0.001, 0.03, 0.3, 0.3, 1, 1, 2, 5)  # how far a state may lie from its centre
ROUNDING = 1e-11
_FUNCTIONS = {name: getattr(np, name.lower()) for name in "exp log sin cos sinh cosh tanh Abs sign".split()}  # noqa: SIM905


class Screen:
    """Rows are instances of the hypotheses, and columns are positive states scattered about a centre."""

    def __init__(self, instances: Sequence[Instance], centre: Mapping[sympy.Symbol, sympy.Expr]) -> None:
        self.rows = len(instances)
        self._known: dict[sympy.Expr, tuple[Any, Any]] = {}
        for name in instances[0] if instances else ():
            column = np.array([[instance[name]] for instance in instances])
            self._known[name] = column, abs(column)
        generator = random.Random(0)
        for state, value in centre.items():
            size = self.values(value)
            spread = [10 ** (generator.uniform(-1, 1) * generator.choice(_DECADES)) for _ in range(_POINTS)]
            points = np.where(size > 0, size, 1.0) * np.array(spread)
            self._known[state] = points, points

    def values(self, expression: sympy.Expr) -> Any:
        """NaN where there is no value, and 0 where it is lost in rounding."""
        value, size = self.with_size(expression)
        return np.where(abs(value) <= ROUNDING * size, 0.0, value) + np.zeros((self.rows, 1))

    def with_size(self, expression: sympy.Expr) -> tuple[Any, Any]:
        """The value, and what it would be if nothing cancelled."""
        expression = sympy.S(expression)
        if expression not in self._known:
            with np.errstate(all="ignore"):
                self._known[expression] = self._compute(expression)
        return self._known[expression]

    def _compute(self, e: sympy.Expr) -> tuple[Any, Any]:
        value: Any = np.float64("nan")
        if e.is_Rational or e.is_NumberSymbol:
            value = np.float64(e)
        elif e.is_Add or e.is_Mul:
            values, sizes = zip(*map(self.with_size, e.args), strict=True)
            return (sum(values), sum(sizes)) if e.is_Add else (math.prod(values), math.prod(sizes))
        elif e.is_Pow or isinstance(e, RealPower):
            (base, size), (exponent, _) = map(self.with_size, e.args)
            value = base**exponent
            return value, np.where(base == 0, size**exponent, abs(value) * size / abs(base))
        elif type(e).__name__ in _FUNCTIONS:
            inner, size = self.with_size(e.args[0])
            value = _FUNCTIONS[type(e).__name__](inner)
            return value, abs(value) * (1 + size) + (0 if isinstance(e, sympy.exp) else size)
        return value, abs(value)

    def surely(self, formula: Formula) -> Any:
        """Where it holds beyond rounding. An equation never does."""
        if isinstance(formula, And | Or):
            result: Any = np.bool_(isinstance(formula, And))
            for part in map(self.surely, formula.parts):
                result = result & part if isinstance(formula, And) else result | part
            return result
        if not isinstance(formula, Sign):
            return np.bool_(False)
        value = self.values(formula.value)
        return ((value > 0) & (1 in formula.signs)) | ((value < 0) & (-1 in formula.signs))

    def finds(self, formula: Formula) -> bool:
        """Never without an instance to look at."""
        return bool(self.rows and self.surely(formula).any())
