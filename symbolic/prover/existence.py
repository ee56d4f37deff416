"""What follows when equations with transcendental or unspecified terms have no solution.

The prover cannot count such solutions, but "there is none" holds at every point that we can construct: by solving
linear equations, by inverting exp, log, tanh or a power, or by the intermediate value theorem. Which point is
constructed is a guess; the consequence is true whatever the guess.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence

import sympy

from dynaudit.symbolic.functions import RealPower, derivative
from dynaudit.symbolic.logic import (
    FALSE,
    NEGATIVE,
    NONNEGATIVE,
    NONZERO,
    POSITIVE,
    TRUE,
    ZERO,
    AtLeast,
    Formula,
    Sign,
    conjuncts,
    every,
    has_sign,
    is_undefined,
    map_leaves,
    some,
    substitute,
)
from dynaudit.symbolic.prover.abstraction import Abstraction, inexact_parts
from dynaudit.symbolic.prover.polynomials import Polynomial

_LARGEST = 80  # terms of an equation
_MOST_CONSTRUCTIONS = 3
_MOST_ENDS = 3


def with_consequences(formula: Formula) -> Formula:
    """An equivalent formula."""

    def visit(leaf: Formula) -> Formula:
        if not (isinstance(leaf, AtLeast) and leaf.negated and leaf.count == 1 and inexact_parts(leaf.body)):
            return leaf
        found = _consequences(leaf.variables, leaf.body, _equations(leaf.body))
        return leaf & every(itertools.islice(found, _MOST_CONSTRUCTIONS))

    return map_leaves(formula, visit)


def _equations(body: Formula) -> list[sympy.Expr]:
    return [fact.value for fact in conjuncts(body) if isinstance(fact, Sign) and fact.signs == ZERO]


def _defined(expression: sympy.Expr) -> Formula:
    """Where the expression is defined; it is then continuous too."""
    conditions = []
    for part in sympy.preorder_traversal(expression):
        if isinstance(part, sympy.log):
            conditions.append(has_sign(part.args[0], POSITIVE))
        elif isinstance(part, sympy.sign | sympy.DiracDelta):
            conditions.append(has_sign(part.args[0], NONZERO))
        elif part.is_Pow and part.exp.is_Integer:
            conditions.append(has_sign(part.base, NONZERO) if part.exp < 0 else TRUE)
        elif part.is_Pow or isinstance(part, RealPower):
            base, exponent = part.args
            conditions.append(has_sign(base, POSITIVE) | (has_sign(base, ZERO) & has_sign(exponent, POSITIVE)))
    return FALSE if is_undefined(expression) else every(conditions)


class _Equation:
    """An irreducible factor of an equation, as a polynomial in symbols and opaque terms."""

    def __init__(self, terms: Abstraction, polynomial: Polynomial) -> None:
        self.terms, self.polynomial = terms, polynomial
        originals = {each.symbol: each.original for each in terms.opaque.values()}
        self.parts = [originals.get(name, name) for name in terms.index]
        self.expression = self._expression(polynomial)

    def _expression(self, polynomial: Polynomial) -> sympy.Expr:
        return sympy.Add(
            *(
                sympy.Rational(str(c))
                * sympy.Mul(*(part ** int(k) for part, k in zip(self.parts, powers, strict=False)))
                for powers, c in polynomial.terms()
            )
        )

    def linear_in(self) -> Iterator[tuple[sympy.Expr, sympy.Expr]]:
        """Each symbol or term that can be solved for, with its value."""
        for place, (part, degree) in enumerate(zip(self.parts, self.polynomial.degrees(), strict=False)):
            if degree == 1:
                constant, lead = self.terms.ring.coefficients(self.polynomial, place)
                yield part, -self._expression(constant) / self._expression(lead)


def _factors(expression: sympy.Expr, variables: Sequence[sympy.Symbol]) -> list[_Equation]:
    if is_undefined(expression):
        return []
    terms = Abstraction([Sign(expression, ZERO)])
    try:
        factors = terms.ring.factor(terms.ratio(terms.plain(expression)).numerator)[1]
    except ZeroDivisionError:
        return []
    found = [_Equation(terms, factor.polynomial) for factor, _ in factors if factor.terms <= _LARGEST]
    found = [each for each in found if each.expression.has(*variables)]
    return [each for each in found if len(each.polynomial) > 1] or found


def _preimage(term: sympy.Expr, value: sympy.Expr, argument: sympy.Symbol) -> tuple[Formula, Formula] | None:
    """When the term's function takes this value, and what the argument then meets."""
    if isinstance(term, RealPower):
        reached = has_sign(value, POSITIVE) & has_sign(term.args[1], NONZERO) & _defined(term.args[1])
    elif isinstance(term, sympy.exp):
        reached = has_sign(value, POSITIVE)
    elif isinstance(term, sympy.tanh):
        reached = has_sign(1 - value**2, POSITIVE)
    elif isinstance(term, sympy.log | sympy.sinh):
        reached = TRUE
    else:
        return None
    domain = has_sign(argument, POSITIVE) if isinstance(term, RealPower | sympy.log) else TRUE
    return reached & _defined(value), domain & has_sign(term.func(argument, *term.args[1:]) - value, ZERO)


def _consequences(variables: tuple[sympy.Symbol, ...], body: Formula, equations: list[sympy.Expr]) -> Iterator[Formula]:
    """Formulas that hold wherever no values of the variables meet the body."""
    if not variables:
        yield ~body
        return

    def given(variable: sympy.Symbol, value: sympy.Expr, others: list[sympy.Expr]) -> Iterator[Formula]:
        rest, change = tuple(v for v in variables if v != variable), {variable: value}
        return _consequences(rest, substitute(body, change) & _defined(value), [e.xreplace(change) for e in others])

    factored = [(factors, equation) for equation in equations if (factors := _factors(equation, variables))]
    factored.sort(key=lambda pair: (len(pair[0]), len(pair[0][0].expression.free_symbols & {*variables})))
    for factors, equation in factored:
        others, progress = [other for _, other in factored if other is not equation], False
        for factor in factors:
            for part, value in factor.linear_in():
                held = [variable for variable in variables if part.has(variable)]
                if part in variables and not value.has(part):
                    yield from given(part, value, others)
                elif (
                    len(held) == 1
                    and not value.has(*variables)
                    and part.args
                    and not sympy.Tuple(*part.args[1:]).has(*held)
                ):
                    argument = sympy.Symbol(f"{held[0].name}'", real=True)
                    preimage = _preimage(part, value, argument)
                    inner = [
                        x for f in _factors(part.args[0] - argument, held) for p, x in f.linear_in() if p == held[0]
                    ]
                    if preimage is None or not inner or inner[0].has(*held):
                        continue
                    for each in given(held[0], inner[0], others):
                        yield ~preimage[0] | AtLeast(1, (argument,), preimage[1] & each)
                else:
                    continue
                progress = True
                break
        if progress:
            return
    if len(variables) == len(factored) == 1:
        yield from (_bracketed(factor, variables[0], body) for factor in factored[0][0])


def _ends(equation: _Equation, variable: sympy.Symbol, body: Formula) -> list[sympy.Expr]:
    """Where a bound of the body changes, and where the equation would vanish if its opaque terms were 0 or 1."""
    moving = [part for part in equation.parts if part != variable and part.has(variable)]
    sources = [fact.value for fact in conjuncts(body) if isinstance(fact, Sign) and len(fact.signs - ZERO) == 1]
    sources += [equation.expression.xreplace(dict.fromkeys(moving, value)) for value in (sympy.S.Zero, sympy.S.One)]
    roots = (x for source in sources for f in _factors(source, [variable]) for p, x in f.linear_in() if p == variable)
    return list(dict.fromkeys(root for root in roots if root != 0 and not root.has(variable)))[:_MOST_ENDS]


def _bracketed(equation: _Equation, variable: sympy.Symbol, body: Formula) -> Formula:
    """Between ends of opposite sign the equation has a root, unless it is undefined somewhere between them."""
    value, point = equation.expression, sympy.Symbol(f"{variable.name}'", real=True)
    corners = value.has(RealPower, sympy.Abs) or any(not power.exp.is_Integer for power in value.atoms(sympy.Pow))

    def inward(end: sympy.Expr, direction: int, sign: int) -> Formula:
        here, slope = (
            part.xreplace({variable: end}) * sign for part in (value, derivative(value, variable) * direction)
        )
        return has_sign(here, POSITIVE) | (FALSE if corners else has_sign(here, ZERO) & has_sign(slope, POSITIVE))

    ends, lemmas = [sympy.S.Zero, *_ends(equation, variable, body)], []
    for low, high in itertools.permutations(ends, 2):
        if high != 0 and not any(is_undefined(value.xreplace({variable: end})) for end in (low, high)):
            changes = some(inward(low, 1, sign) & inward(high, -1, -sign) for sign in (1, -1))
            proper = _defined(low) & _defined(high) & has_sign(high - low, POSITIVE)
            closed = has_sign(variable - low, NONNEGATIVE) & has_sign(high - variable, NONNEGATIVE)
            root = has_sign(low - variable, NEGATIVE) & has_sign(variable - high, NEGATIVE) & has_sign(value, ZERO)
            found = substitute((closed & ~_defined(value)) | (root & ~body), {variable: point})
            lemmas.append(~(proper & changes) | AtLeast(1, (point,), found))
    return every(lemmas)
