"""SymPy expressions in the order that a paper would write them: a positive term first, parameters before states."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from functools import reduce

import sympy

from dynaudit.symbolic import syntax
from dynaudit.symbolic.functions import RealPower, Unspecified

_ONE = syntax.Number(Fraction(1))
_NAMES = {"Abs": "abs"}


def arranged(expression: sympy.Expr, states: Sequence[str] = ()) -> syntax.Node:
    def node(part: sympy.Expr) -> syntax.Node:
        if part.is_Symbol:
            point, dot, name = part.name.rpartition(".")
            return syntax.At(point, name) if dot and point else syntax.Name(part.name)
        if part.is_Rational and part >= 0:
            return syntax.Number(Fraction(part.p, part.q))
        if part.is_Float and part >= 0:
            rounded = Decimal(str(sympy.Float(part, 6))).normalize()
            return syntax.Number(Fraction(rounded), Fraction(10) ** min(0, int(rounded.as_tuple().exponent)))
        if part in (sympy.E, sympy.pi):
            return syntax.Constant("e" if part is sympy.E else "pi")
        if part.is_Add:
            return total(part)
        if part.is_Mul or part.is_Rational or part.is_Float or (part.is_Pow and _is_negative(part.exp)):
            return product(part)
        if part.is_Pow or isinstance(part, RealPower):
            base, exponent = map(node, part.args)
            return syntax.Call("sqrt", (base,)) if part.args[1] is sympy.S.Half else syntax.Binary("^", base, exponent)
        if isinstance(part, Unspecified):
            return syntax.Call(part.args[0].name, (node(part.args[2]),), int(part.args[1]))
        if not part.args:
            return syntax.Name("i" if part is sympy.I else "undefined")
        return syntax.Call(_NAMES.get(part.func.__name__, part.func.__name__), tuple(map(node, part.args)))

    def total(part: sympy.Expr) -> syntax.Node:
        terms = sorted(part.args, key=term_rank)
        first = next((index for index, term in enumerate(terms) if not _is_negative(term)), 0)
        result = node(terms.pop(first))
        for term in terms:
            negative = _is_negative(term)
            result = syntax.Binary("-" if negative else "+", result, node(_negated(term) if negative else term))
        return result

    def term_rank(term: sympy.Expr) -> tuple[object, ...]:
        """Fractions and roots last; before them constants, then rising powers of the states."""
        factors = [factor.as_base_exp() for factor in sympy.Mul.make_args(term) if not factor.is_Number]
        awkward = any(not (power.is_Integer and power > 0) for _, power in factors)
        degree = sum(power for base, power in factors if base.is_Symbol and base.name in states and power.is_Number)
        return (
            awkward or term.has(sympy.I),
            _is_negative(term),
            degree,
            [factor_rank(base**power) for base, power in factors],
        )

    def factor_rank(factor: sympy.Expr) -> tuple[int, int, str]:
        base = factor.as_base_exp()[0]
        if not base.is_Symbol:
            return (
                2 + base.is_Add + 2 * (base is sympy.I),
                len(base.args),
                " ".join(sorted(s.name for s in base.free_symbols)),
            )
        return (1, states.index(base.name), "") if base.name in states else (0, 0, base.name.lower())

    def product(part: sympy.Expr) -> syntax.Node:
        constant, rest = part.as_coeff_Mul()
        sides: tuple[list[syntax.Node], list[syntax.Node]] = ([], [])
        for side, amount in zip(sides, sympy.fraction(abs(constant)), strict=True):
            side += [node(amount)] if amount != 1 else []
        for factor in sorted((factor for factor in sympy.Mul.make_args(rest) if factor != 1), key=factor_rank):
            below = factor.is_Pow and _is_negative(factor.exp)
            sides[below].append(node(factor.base**-factor.exp if below else factor))
        above, below_all = (reduce(lambda a, b: syntax.Binary("*", a, b), side or [_ONE]) for side in sides)
        whole = syntax.Binary("/", above, below_all) if sides[1] else above
        return syntax.Negate(whole) if constant < 0 else whole

    return node(expression)


def _is_negative(term: sympy.Expr) -> bool:
    return bool(term.as_coeff_Mul()[0].is_negative)


def _negated(term: sympy.Expr) -> sympy.Expr:
    """Without multiplying out, as `-term` would do to -(a + b)."""
    constant, rest = term.as_coeff_Mul()
    return rest if constant == -1 else -term if not rest.is_Add else sympy.Mul(-constant, rest, evaluate=False)
