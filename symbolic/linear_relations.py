"""Linear relations among functions of some variables, with coefficients that are rational in the other symbols."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence

import flint
import sympy
from sympy.polys.matrices import DomainMatrix

_PRIME = 2**61 - 1
Columns = list[dict[sympy.Expr, sympy.Expr]]
"""Each function as its coefficient of each of some shared functions."""


def linear_relations(functions: Sequence[sympy.Expr], variables: Sequence[sympy.Symbol]) -> list[list[sympy.Expr]]:
    """A basis of the rows c with sum(c_i f_i) = 0. Anything not rational, such as exp(x), counts as a new variable."""
    rational, varying = _rational(functions, variables)
    most, involved = _sampled_relations(rational, varying)
    if not most:
        return []
    chosen = [rational[at] for at in involved]
    # Term by term is quick and nearly always enough. A common denominator is slow, but misses nothing.
    basis = _null_space([_by_term(function, varying) for function in chosen])
    if len(basis) < most:
        basis = _null_space(_by_monomial(chosen, varying))
    rows = [dict(zip(involved, row, strict=True)) for row in basis]
    return [[row.get(at, sympy.S.Zero) for at in range(len(functions))] for row in rows]


def is_zero(function: sympy.Expr, variables: Sequence[sympy.Symbol]) -> bool:
    return not function.has(sympy.zoo, sympy.nan) and bool(linear_relations([function], variables))


def _rational(
    functions: Sequence[sympy.Expr], variables: Sequence[sympy.Symbol]
) -> tuple[list[sympy.Expr], set[sympy.Symbol]]:
    stand_ins: dict[sympy.Expr, sympy.Symbol] = {}

    def visit(part: sympy.Expr) -> None:
        if part.is_Add or part.is_Mul or (part.is_Pow and part.exp.is_Integer):
            for argument in part.args:
                visit(argument)
        elif not part.is_Symbol and not part.is_Rational:
            stand_ins.setdefault(part, sympy.Dummy())

    for function in functions:
        visit(function)
    return [function.xreplace(stand_ins) for function in functions], {*variables, *stand_ins.values()}


def _sampled_relations(functions: list[sympy.Expr], varying: set[sympy.Symbol]) -> tuple[int, list[int]]:
    """How many relations hold at random points modulo a prime, and which functions are in them.

    Every true relation holds there too, so most models are cleared here without any algebra.
    """
    generator = random.Random(0)
    symbols = sorted(set().union(*(function.free_symbols for function in functions)), key=sympy.default_sort_key)
    fixed = {name: generator.randrange(1, _PRIME) for name in symbols if name not in varying}
    rows = []
    for _ in range(len(functions) + 1):
        point = fixed | {name: generator.randrange(1, _PRIME) for name in symbols if name in varying}
        try:
            rows.append([_residue(function, point) for function in functions])
        except ValueError:  # a denominator that is zero everywhere
            return 0, []
    kernel, count = flint.nmod_mat(rows, _PRIME).nullspace()
    return count, [at for at in range(len(functions)) if any(int(kernel[at, column]) for column in range(count))]


def _residue(function: sympy.Expr, known: dict[sympy.Expr, int]) -> int:
    if function not in known:
        if function.is_Rational:
            value = function.p * pow(function.q, -1, _PRIME)
        elif function.is_Pow:
            value = pow(_residue(function.base, known), int(function.exp), _PRIME)
        else:
            value = int(function.is_Mul)
            for argument in function.args:
                value = value * _residue(argument, known) if function.is_Mul else value + _residue(argument, known)
        known[function] = value % _PRIME
    return known[function]


def _by_term(function: sympy.Expr, varying: set[sympy.Symbol]) -> dict[sympy.Expr, sympy.Expr]:
    def terms(part: sympy.Expr, scale: sympy.Expr) -> Iterator[tuple[sympy.Expr, sympy.Expr]]:
        for term in sympy.Add.make_args(part):
            factors = sympy.Mul.make_args(term)
            shape = sympy.Mul(*(factor for factor in factors if factor.free_symbols & varying))
            coefficient = scale * sympy.Mul(*(factor for factor in factors if not factor.free_symbols & varying))
            yield from terms(shape, coefficient) if shape.is_Add else [(shape, coefficient)]

    column: dict[sympy.Expr, sympy.Expr] = {}
    for shape, coefficient in terms(function, sympy.S.One):
        column[shape] = column.get(shape, 0) + coefficient
    return column


def _by_monomial(functions: list[sympy.Expr], varying: set[sympy.Symbol]) -> Columns:
    symbols = sorted(set().union(*(function.free_symbols for function in functions)), key=sympy.default_sort_key)
    ring = flint.fmpq_mpoly_ctx.get(("v", max(len(symbols), 1)), "lex")
    generators = dict(zip(symbols, ring.gens(), strict=False))
    quotients = [_quotient(function, generators, ring.constant(1)) for function in functions]
    common = ring.constant(1)
    for _, bottom in quotients:
        common *= bottom / bottom.gcd(common)
    columns: Columns = []
    for top, bottom in quotients:
        columns.append({})
        for powers, number in (top * (common / bottom)).terms():
            factors = [name ** int(power) for name, power in zip(symbols, powers, strict=False) if power]
            shape = sympy.Mul(*(factor for factor in factors if factor.free_symbols & varying))
            term = sympy.Rational(int(number.p), int(number.q)) * sympy.Mul(*factors) / shape
            columns[-1][shape] = columns[-1].get(shape, 0) + term
    return columns


def _quotient(
    function: sympy.Expr, generators: dict[sympy.Symbol, flint.fmpq_mpoly], one: flint.fmpq_mpoly
) -> tuple[flint.fmpq_mpoly, flint.fmpq_mpoly]:
    if function.is_Symbol:
        return generators[function], one
    if function.is_Rational:
        return one * function.p, one * function.q
    if function.is_Pow:
        top, bottom = _quotient(function.base, generators, one)[:: 1 if function.exp > 0 else -1]
        return top ** abs(int(function.exp)), bottom ** abs(int(function.exp))
    top, bottom = one * int(function.is_Mul), one
    for argument in function.args:
        above, below = _quotient(argument, generators, one)
        top, bottom = top * above if function.is_Mul else top * below + above * bottom, bottom * below
        shared = top.gcd(bottom)
        top, bottom = top / shared, bottom / shared
    return top, bottom


def _null_space(columns: Columns) -> list[list[sympy.Expr]]:
    shapes = dict.fromkeys(shape for column in columns for shape in column)
    rows = dict.fromkeys(tuple(column.get(shape, sympy.S.Zero) for column in columns) for shape in shapes)
    matrix = DomainMatrix.from_Matrix(sympy.Matrix([*rows, [0] * len(columns)])).to_field()
    basis: list[list[sympy.Expr]] = matrix.nullspace(divide_last=True).to_Matrix().tolist()
    return basis
