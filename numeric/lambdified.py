"""SymPy expressions as Python functions. No name from a user's file reaches the generated code."""

import math
from collections.abc import Callable, Sequence
from typing import Any, Literal

import mpmath
import sympy

from dynaudit.symbolic.errors import Unsupported
from dynaudit.symbolic.functions import Unspecified, ordinary_powers

# SymPy writes the derivatives of abs with these. Their arguments are real wherever the model is defined.
_ON_REALS: dict[str, Callable[..., Any]] = {
    "re": lambda value: value,
    "im": lambda value: 0,
    "DiracDelta": lambda value, *order: 0 if value else math.nan,
}
_ARGUMENT: dict[str, Callable[..., Any]] = {"math": lambda value: math.atan2(0, value), "mpmath": mpmath.arg}


def lambdified(
    symbols: Sequence[sympy.Symbol], expressions: Sequence[sympy.Expr], module: Literal["math", "mpmath"] = "math"
) -> Callable[..., list[Any]]:
    """A function of the symbols' values that returns a list of the expressions' values."""
    whole = sympy.Tuple(*expressions)
    if whole.has(Unspecified):
        raise Unsupported("the model has unspecified functions; define them to compute with numbers")
    if missing := sorted(symbol.name for symbol in whole.free_symbols - set(symbols)):
        raise Unsupported(f"there is no value for {', '.join(missing)}")
    neutral = [sympy.Symbol(f"v{index}", real=True) for index in range(len(symbols))]
    whole = whole.xreplace(dict(zip(symbols, neutral, strict=True)) | {sympy.zoo: sympy.nan})
    function: Callable[..., list[Any]] = sympy.lambdify(
        neutral,
        list(ordinary_powers(whole)),
        [{**_ON_REALS, "arg": _ARGUMENT[module]}, module],
        cse=lambda items: sympy.cse(items, order="none"),
        docstring_limit=0,
    )
    return function
