"""Short forms of expressions. FLINT does the factoring, since SymPy's may not end."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache

import sympy
from flint import fmpq

from dynaudit.symbolic.prover.polynomials import Polynomial, Ratio, Ring, variables_of

READABLE = 110
"""The size above which an expression says less than its definition by named parts."""

_MOST_FACTORED = 48  # terms; with more, the factored form is not readable
_MOST_TERMS = 1500  # of a numerator on the way; nothing this large factors into something readable


class _TooLarge(Exception):
    pass


@lru_cache(maxsize=8192)
def size(expression: sympy.Expr) -> int:
    """About how many symbols and numbers it takes to write."""
    if expression.is_Mul and expression.args[0] == -1:
        return sum(map(size, expression.args[1:]))
    if expression.is_Pow and expression.exp.is_Integer:
        return size(expression.base) + int(abs(expression.exp) != 1)
    return sum(map(size, expression.args)) or 1


def _generators(expression: sympy.Expr) -> Iterator[sympy.Expr]:
    if expression.is_Add or expression.is_Mul:
        for part in expression.args:
            yield from _generators(part)
    elif expression.is_Pow and expression.exp.is_Rational:
        root = expression.base ** sympy.Rational(1, expression.exp.q)
        yield from _generators(expression.base) if expression.exp.is_Integer else (root,)
    elif not expression.is_Rational:
        yield expression


class _Quotients:
    """The rational functions of an expression's symbols, roots and function values."""

    def __init__(self, expression: sympy.Expr) -> None:
        self.generators = list(dict.fromkeys(_generators(expression)))
        self.ring = Ring([str(index) for index in range(len(self.generators))])
        self.known = {generator: self.ring.variable(index) for index, generator in enumerate(self.generators)}

    def ratio(self, expression: sympy.Expr) -> Ratio:
        if expression in self.known:
            return self.known[expression]
        if expression.is_Rational:
            return self.ring.ratio(fmpq(expression.p, expression.q))
        if expression.is_Pow:
            base = self.ratio(expression.base ** sympy.Rational(1, expression.exp.q))
            terms = max(len(base.numerator), len(base.denominator))
            if terms > 1 and sympy.binomial(terms - 1 + abs(expression.exp.p), terms - 1) > 20 * _MOST_TERMS:
                raise _TooLarge
            result: Ratio = base**expression.exp.p
        else:
            result = self.ratio(expression.args[0])
            for part in expression.args[1:]:
                result = result + self.ratio(part) if expression.is_Add else result * self.ratio(part)
                if len(result.numerator) + len(result.denominator) > _MOST_TERMS:
                    raise _TooLarge
        self.known[expression] = result
        return result

    def factored(self, ratio: Ratio) -> sympy.Expr:
        constant, factors = sympy.S.One, []
        for polynomial, side in ((ratio.numerator, 1), (ratio.denominator, -1)):
            content, parts = polynomial.factor()
            if sum(len(part) for part, _ in parts) > _MOST_FACTORED:
                raise _TooLarge
            constant *= sympy.Rational(int(content.p), int(content.q)) ** side
            factors += [(part, side * int(power)) for part, power in parts]
        turns = [self._looks_negative(part) for part, _ in factors]
        constant *= (-1) ** sum(power % 2 for (_, power), turn in zip(factors, turns, strict=True) if turn)
        either_way = [k for k, (part, power) in enumerate(factors) if power % 2 and abs(_balance(part)) < len(part)]
        if constant < 0 and len(either_way) == 1:  # h - 1, not -(1 - h)
            constant, turns[either_way[0]] = -constant, not turns[either_way[0]]
        pairs = zip(factors, turns, strict=True)
        rest = sympy.Mul(*(self._collected(-part if turn else part) ** power for (part, power), turn in pairs))
        if rest.is_Add and abs(constant) != 1:
            return sympy.Mul(constant, rest, evaluate=False)
        return constant * rest

    def _terms(self, polynomial: Polynomial) -> list[sympy.Expr]:
        return [
            sympy.Mul(
                sympy.Rational(int(c.p), int(c.q)),
                *(g ** int(e) for g, e in zip(self.generators, powers, strict=False) if e),
            )
            for powers, c in polynomial.terms()
        ]

    def _looks_negative(self, polynomial: Polynomial) -> bool:
        """Whether most terms are negative, or as many as not and the simplest is: 1 - h and b - m h look positive."""
        if balance := _balance(polynomial):
            return balance < 0
        simplest = min(
            self._terms(polynomial), key=lambda term: (len(term.free_symbols), sorted(map(str, term.free_symbols)))
        )
        return bool(simplest.as_coeff_Mul()[0] < 0)

    def _collected(self, polynomial: Polynomial) -> sympy.Expr:
        """A long sum, split by a variable that many terms share, if the two parts factor well."""
        if 4 <= len(polynomial) <= 40:
            withouts = (polynomial.subs({variable: 0}) for variable in variables_of(polynomial))
            best = min(([without, polynomial - without] for without in withouts), key=_letters)
            if _letters(best) <= 0.85 * _letters([polynomial]):
                return sympy.Add(*(self.factored(Ratio(self.ring, part, self.ring.one)) for part in best))
        return sympy.Add(*self._terms(polynomial))


def _letters(polynomials: list[Polynomial]) -> int:
    """How many it takes to write them, factored."""
    factors = (factor for polynomial in polynomials for factor, _ in polynomial.factor()[1])
    return sum(sum(map(bool, powers)) or 1 for factor in factors for powers in factor.monoms())


def _balance(polynomial: Polynomial) -> int:
    return sum(1 if coefficient > 0 else -1 for coefficient in polynomial.coeffs())


def _factored(expression: sympy.Expr) -> sympy.Expr:
    try:
        quotients = _Quotients(expression)
        return quotients.factored(quotients.ratio(expression))
    except (_TooLarge, ZeroDivisionError):
        return expression


def degree(expression: sympy.Expr, symbols: Sequence[sympy.Symbol]) -> float:
    """The highest power of any one of these in an irreducible factor of the numerator."""
    quotients = _Quotients(expression)
    try:
        factors = quotients.ratio(expression).numerator.factor()[1]
    except (_TooLarge, ZeroDivisionError):
        return math.inf
    places = [place for place, generator in enumerate(quotients.generators) if generator in symbols]
    return max((int(factor.degrees()[place]) for factor, _ in factors for place in places), default=0)


@lru_cache(maxsize=4096)
def tidy(expression: sympy.Expr) -> sympy.Expr:
    """The shortest of a few equal forms, wherever the expression is defined."""
    if not expression.args or expression.has(sympy.zoo, sympy.nan) or size(expression) > 60 * READABLE:
        return expression
    forms = [_factored(expression), expression]
    if size(forms[0]) > 6 and expression.is_Add:
        groups = defaultdict(list)
        for term in expression.args:
            below = frozenset(f.base for f in sympy.Mul.make_args(term) if f.is_Pow and f.exp.is_negative)
            groups[below].append(term)
        forms.append(sympy.Add(*map(tidy, expression.args)))
        if size(expression) <= 30:
            spread = sympy.Add(*(sympy.expand_mul(term, deep=False) for term in expression.args))
            forms += [tidy(spread)] if size(spread) < size(expression) else []
        if len(groups) > 1:
            forms.append(sympy.Add(*(tidy(sympy.Add(*terms)) for terms in groups.values())))
    elif size(forms[0]) > 6 and expression.is_Mul:
        forms.append(sympy.Mul(*map(tidy, expression.args)))
    return min(forms, key=size)
