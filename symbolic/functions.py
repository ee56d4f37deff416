"""The functions that SymPy has no safe form for: real powers and unspecified functions."""

from functools import lru_cache
from typing import Any

import sympy


class RealPower(sympy.Function):  # type: ignore[misc]
    """base^exponent for base >= 0 and an exponent that is not a rational number.

    SymPy's own power differentiates to n x^n / x, which puts a pole at 0 that is not there.
    """

    is_real = True

    @classmethod
    def eval(cls, base: sympy.Expr, exponent: sympy.Expr) -> sympy.Expr | None:
        if exponent.is_Rational or base == 1:
            return base**exponent
        if base.is_number and base.is_positive:
            return sympy.exp(exponent * sympy.log(base))
        return None

    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        base, exponent = self.args
        return exponent * RealPower(base, exponent - 1) if argindex == 1 else self * sympy.log(base)

    def _eval_evalf(self, precision: int) -> sympy.Expr:
        return sympy.Pow(*self.args)._eval_evalf(precision)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        text: str = printer._print(sympy.Pow(*self.args, evaluate=False))
        return text if exp is None else rf"\left({text}\right)^{{{exp}}}"

    def _sympystr(self, printer: Any) -> str:
        return f"({printer._print(sympy.Pow(*self.args, evaluate=False))})"


class Unspecified(sympy.Function):  # type: ignore[misc]
    """`Unspecified(Symbol("f"), k, u)` is the k-th derivative of the smooth function f at u."""

    is_real = True

    @property
    def label(self) -> str:
        return str(self.args[0].name + "'" * int(self.args[1]))

    @property
    def free_symbols(self) -> set[sympy.Symbol]:
        return set(self.args[2].free_symbols)

    def _eval_derivative(self, symbol: sympy.Symbol) -> sympy.Expr:
        return derivative(self, symbol)

    def _eval_evalf(self, precision: int) -> None:
        return None

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        name, order, argument = self.args
        primes = "'" * int(order)
        text = rf"{{{printer._print(name)}}}{primes}\left({printer._print(argument)}\right)"
        return text if exp is None else f"{text}^{{{exp}}}"

    def _sympystr(self, printer: Any) -> str:
        return f"{self.label}({printer._print(self.args[2])})"


def ordinary_powers(expression: sympy.Basic) -> sympy.Basic:
    """The same expression with SymPy's own powers, for lambdify and for users."""
    return expression.replace(RealPower, sympy.Pow)


def is_root(expression: sympy.Expr) -> bool:
    return bool(expression.is_Pow and not expression.exp.is_Integer)


@lru_cache(maxsize=20_000)
def derivative(expression: sympy.Expr, variable: sympy.Symbol) -> sympy.Expr:
    """Many times faster than SymPy's, and without the false pole at 0 that it gives (x/K)^(5/2)."""
    e = sympy.S(expression)
    if e.is_Atom or isinstance(e, sympy.sign):  # whoever differentiates keeps off the corners
        return sympy.S.One if e == variable else sympy.S.Zero
    if isinstance(e, Unspecified):
        name, order, argument = e.args
        return Unspecified(name, order + 1, argument) * derivative(argument, variable)
    rates = {
        place: rate for place, part in enumerate(e.args) if (rate := derivative(part, variable)) is not sympy.S.Zero
    }
    if e.is_Add or not rates:
        return sympy.Add(*rates.values())
    if e.is_Mul:
        return sympy.Add(*(sympy.Mul(*e.args[:place], rate, *e.args[place + 1 :]) for place, rate in rates.items()))
    if e.is_Pow:
        return e.diff(variable) if 1 in rates else e.exp * e.base ** (e.exp - 1) * rates[0]
    return sympy.Add(*(e.fdiff(place + 1) * rate for place, rate in rates.items()))


@lru_cache(maxsize=50_000)
def atoms_of(expression: sympy.Basic) -> frozenset[sympy.Basic]:
    """Its symbols, constants and function applications. SymPy would walk a shared part once for each use."""
    if not expression.args:
        return frozenset(() if expression.is_Rational else (expression,))
    own = frozenset((expression,) if expression.is_Function else ())
    return own.union(*map(atoms_of, expression.args[2:] if isinstance(expression, Unspecified) else expression.args))
