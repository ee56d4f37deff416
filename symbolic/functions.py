"""The functions that SymPy has no safe form for: real powers and unspecified functions."""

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
        return exponent * self.func(base, exponent - 1) if argindex == 1 else self * sympy.log(base)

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
        name, order, argument = self.args
        return Unspecified(name, order + 1, argument) * argument.diff(symbol)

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


class _Root(RealPower):
    """A fractional power that SymPy leaves alone while it is differentiated."""

    @classmethod
    def eval(cls, base: sympy.Expr, exponent: sympy.Expr) -> None:
        return None


def is_root(expression: sympy.Expr) -> bool:
    return bool(expression.is_Pow and not expression.exp.is_Integer)


def derivative(expression: sympy.Expr, variable: sympy.Symbol) -> sympy.Expr:
    """Without the false pole at 0 that SymPy gives the derivative of (x/K)^(5/2)."""
    inert = expression.replace(is_root, lambda power: _Root(*power.args))
    return inert.diff(variable) if inert == expression else inert.diff(variable).replace(_Root, sympy.Pow)
