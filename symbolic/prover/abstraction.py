"""From SymPy formulas to polynomial ones. Whatever is not rational becomes a variable with its known properties.

Roots and absolute values are defined exactly. For other functions a proof carries over, and a solution may not.
"""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import sympy

from dynaudit.symbolic.errors import Unsupported
from dynaudit.symbolic.functions import RealPower, Unspecified, atoms_of
from dynaudit.symbolic.logic import (
    TRUE,
    UNDEFINED,
    ZERO,
    AtLeast,
    Deferred,
    Formula,
    Or,
    Sign,
    Unknown,
    conjuncts,
    every,
    free_symbols,
    leaves,
    map_leaves,
    map_values,
    some,
    values_in,
)
from dynaudit.symbolic.prover import properties
from dynaudit.symbolic.prover.atoms import free_variables, polynomials_have, ratio_has
from dynaudit.symbolic.prover.polynomials import Ratio, Ring

Property = tuple[Formula, frozenset[int]]
"""With the variables that it is about."""

_MOST_SPARE = 18
_LARGEST_SHARED_POWER = 6  # exp(k u) is exp(u)^k up to here


@dataclass(frozen=True)
class Opaque:
    """`symbol` stands for `original`, which is `kind` at the rational expressions `arguments`."""

    symbol: sympy.Symbol
    original: sympy.Expr
    kind: str
    arguments: tuple[sympy.Expr, ...]

    @property
    def exact(self) -> bool:
        return self.kind in properties.ALGEBRAIC


def inexact_parts(formula: Formula) -> set[sympy.Expr]:
    """The transcendental and unspecified terms."""
    found = {atom for value in values_in(formula) for atom in atoms_of(sympy.S(value))}
    return {x for x in found if (x.is_Function or x.is_NumberSymbol) and not isinstance(x, sympy.Abs | sympy.sign)}


class Abstraction:
    """Several formulas in one ring. `facts` holds everywhere, and `lemmas` too, but makes goals larger."""

    def __init__(self, formulas: Sequence[Formula]) -> None:
        self.opaque: dict[sympy.Expr, Opaque] = {}
        self._plain: dict[sympy.Expr, sympy.Expr] = {}
        self._ratios: dict[sympy.Expr, Ratio] = {}
        self._composite: dict[sympy.Expr, Opaque] = {}
        plain = [map_leaves(formula, self._plain_leaf) for formula in formulas]
        counts = [leaf for formula in formulas for leaf in leaves(formula) if isinstance(leaf, AtLeast)]
        bound = dict.fromkeys(variable for node in counts for variable in node.variables)
        self.symbols = list(dict.fromkeys(symbol for formula in formulas for symbol in free_symbols(formula)))
        self.outer = [each for each in self.opaque.values() if not each.original.free_symbols & {*bound}]
        names = [*self.symbols, *bound, *(each.symbol for each in self.opaque.values())]
        self.index = {name: place for place, name in enumerate(names)}
        copies = sum(min(node.count, 4) * len(node.variables) + 3 for node in dict.fromkeys(counts))
        self.ring = Ring([name.name for name in names], min(copies, _MOST_SPARE))
        self.formulas = [self._polynomial(formula) for formula in plain]
        terms = self.outer + [c for c in self._composite.values() if not c.original.free_symbols & {*bound}]
        self._facts = [self._property(properties.facts(x.kind, x.symbol, *x.arguments), x) for x in terms]
        self._lemmas = [self._property(properties.lemmas(x.kind, x.symbol, *x.arguments), x) for x in terms]
        for pair in itertools.combinations(terms, 2):
            self._lemmas.append(
                self._property(properties.comparison(*((x.kind, x.symbol, x.arguments) for x in pair)), *pair)
            )
        self.facts = every(formula for formula, _ in self._facts)
        self.lemmas = every(formula for formula, _ in self._lemmas)

    @property
    def transcendental(self) -> bool:
        return any(not each.exact and not isinstance(each.original, Unspecified) for each in self.opaque.values())

    def _property(self, formula: Formula, *terms: Opaque) -> Property:
        """It binds only where the arguments are defined."""
        about = frozenset(self.index[symbol] for term in terms for symbol in term.symbol.free_symbols)
        try:
            denominators = [self.ratio(argument).denominator for term in terms for argument in term.arguments]
        except ZeroDivisionError:
            return TRUE, about
        return some([self._polynomial(formula), polynomials_have(self.ring, denominators, ZERO)]), about

    def with_properties(self, formula: Formula, lemmas: bool) -> Formula:
        """Each property goes only into the cases that use its terms, since elsewhere it would multiply them."""
        pending = [each for each in self._facts + (self._lemmas if lemmas else []) if each[0] != TRUE]
        return self._attach(formula, pending, set()) if pending else formula

    def _used(self, formula: Formula) -> set[int]:
        used = free_variables(formula)
        for each in [*reversed(self.outer), *self._composite.values(), *reversed(self.outer)]:
            if self.index.get(each.symbol) in used:
                used.update(self.index[symbol] for argument in each.arguments for symbol in argument.free_symbols)
        return used

    def _attach(self, formula: Formula, pending: list[Property], around: set[int]) -> Formula:
        plain = [part for part in conjuncts(formula) if not isinstance(part, Or)]
        choices = [part for part in conjuncts(formula) if isinstance(part, Or)]
        uses = [self._used(every(plain)), *map(self._used, choices)]
        due = [each for each in pending if each[1] & uses[0] and each[1] <= around.union(*uses)]
        later = [each for each in pending if each not in due]
        for place, choice in enumerate(choices, 1):
            beside = around.union(*uses[:place], *uses[place + 1 :])
            plain.append(some(self._attach(case, later, beside) for case in choice.parts))
        return every([*plain, *(formula for formula, _ in due)])

    def _plain_leaf(self, leaf: Formula) -> Formula:
        if isinstance(leaf, Unknown):
            return Unknown(leaf.reason, negated=leaf.negated)
        if not isinstance(leaf, AtLeast):
            return map_values(leaf, lambda value: self.plain(sympy.S(value)))
        if any(part.free_symbols & {*leaf.variables} for part in inexact_parts(leaf.body)):
            return Unknown("the equilibria of a model with transcendental or unspecified terms could not be counted")
        body = map_leaves(leaf.body, self._plain_leaf)
        inner = {variable for node in leaves(body) if isinstance(node, AtLeast) for variable in node.variables}
        used = {symbol for value in values_in(body) for symbol in value.free_symbols} - inner
        mine: list[Opaque] = []
        for each in reversed(self.opaque.values()):  # a term is named after those in its arguments
            if each.symbol in used:
                used.update(*(argument.free_symbols for argument in each.arguments))
                mine += [each] if each.original.free_symbols & {*leaf.variables} and each.symbol not in inner else []
        # Each is a function of the bound variables, so the count is unchanged.
        definitions = every(properties.facts(each.kind, each.symbol, *each.arguments) for each in mine)
        return replace(leaf, variables=(*leaf.variables, *(each.symbol for each in mine)), body=body & definitions)

    def plain(self, expression: sympy.Expr) -> sympy.Expr:
        """The expression with a symbol for each term that is not rational."""
        if expression not in self._plain:
            self._plain[expression] = self._rationalise(expression)
        return self._plain[expression]

    def _rationalise(self, e: sympy.Expr) -> sympy.Expr:
        if e.is_Symbol or e.is_Rational:
            return e
        if e.is_Add or e.is_Mul or (e.is_Pow and e.exp.is_Integer):
            arguments = [self.plain(argument) for argument in e.args]
            return (
                e if all(a is b for a, b in zip(arguments, e.args, strict=True)) else e.func(*arguments, evaluate=False)
            )
        if e.is_Pow and e.exp.is_Rational:
            root = self._name(sympy.Pow(e.base, sympy.Rational(1, e.exp.q), evaluate=False), "root", e.base, e.exp.q)
            return root**e.exp.p
        if isinstance(e, sympy.exp) or e is sympy.E:
            return self._exponential(sympy.S.One if e is sympy.E else e.args[0])
        if isinstance(e, RealPower) or e.is_Pow:
            base, exponent = e.args
            whole, rest = exponent.as_coeff_Add()
            if whole.is_Integer and whole:
                return self._shifted_power(e, base, rest, whole)
            return self._split(e, self._name(e, "power", base, exponent))
        if isinstance(e, Unspecified):
            return self._name(e, e.label + "()", e.args[2])
        if isinstance(e, sympy.DiracDelta):
            return sympy.S.Zero  # the corner of an absolute value is left out as a side condition
        if isinstance(e, sympy.log) and not e.args[0].is_Rational:
            return self._split(e, self._name(e, "log", *e.args))
        if e is sympy.pi or type(e).__name__ in properties.KNOWN:
            return self._name(e, "pi" if e is sympy.pi else type(e).__name__, *e.args)
        raise Unsupported(f"the prover has no rules for {e}")

    def _shifted_power(self, e: sympy.Expr, base: sympy.Expr, rest: sympy.Expr, whole: sympy.Expr) -> sympy.Expr:
        """b^(n + k) is b^n b^k only where b > 0, so that is a property and not a substitution."""
        return self._name(e, "shifted power", base, rest + whole, RealPower(base, rest), whole)

    def _split(self, e: sympy.Expr, whole: sympy.Symbol) -> sympy.Symbol:
        """Record what a logarithm or power of a product is, where the factors are positive."""
        powers = [factor.as_base_exp() if factor.is_Pow else (factor, 1) for factor in sympy.Mul.make_args(e.args[0])]
        if powers != [(e.args[0], 1)] and all(sympy.S(k).is_Integer and not base.is_negative for base, k in powers):
            parts = [(e.func(base, *e.args[1:]), k) for base, k in powers]
            apart = sum(k * x for x, k in parts) if isinstance(e, sympy.log) else sympy.Mul(*(x**k for x, k in parts))
            arguments = (self.plain(apart), *(self.plain(base) for base, _ in powers))
            self._composite[e] = Opaque(whole, e, "of a product", arguments)
        return whole

    def _exponential(self, argument: sympy.Expr) -> sympy.Expr:
        product = sympy.S.One
        for term in sympy.Add.make_args(sympy.expand_mul(argument, deep=False)):
            number, rest = term.as_coeff_Mul()
            power = number.p if abs(number.p) <= _LARGEST_SHARED_POWER else sympy.sign(number)
            base = rest * number / power
            product *= self._name(sympy.exp(base, evaluate=False), "exp", base) ** power
        if not (product.is_Symbol or (1 / product).is_Symbol):
            whole = sympy.exp(argument, evaluate=False)
            self._composite[whole] = Opaque(product, whole, "exp", (self.plain(argument),))
        return product

    def _name(self, original: sympy.Expr, kind: str, *arguments: Any) -> sympy.Symbol:
        if original not in self.opaque:
            plain = tuple(self.plain(sympy.S(argument)) for argument in arguments)
            symbol = sympy.Symbol(f"#{kind}{len(self.opaque)}", real=True)
            self.opaque[original] = Opaque(symbol, original, kind, plain)
        return self.opaque[original].symbol

    def ratio(self, expression: sympy.Expr) -> Ratio:
        """For a plain expression."""
        if expression not in self._ratios:
            if expression.is_Rational:
                result = self.ring.ratio(expression.p) / expression.q
            elif expression.is_Symbol:
                result = self.ring.variable(self.index[expression])
            elif expression.is_Pow:
                result = self.ratio(expression.base) ** int(expression.exp)
            else:
                result, *others = (self.ratio(argument) for argument in expression.args)
                for other in others:
                    result = result + other if expression.is_Add else result * other
            self._ratios[expression] = result
        return self._ratios[expression]

    def _polynomial(self, formula: Formula) -> Formula:
        def visit(leaf: Formula) -> Formula:
            try:
                if isinstance(leaf, Sign):
                    return ratio_has(self.ratio(leaf.value), leaf.signs)
                if isinstance(leaf, Deferred):
                    return replace(leaf, values=tuple(self.ratio(value) for value in leaf.values))
            except ZeroDivisionError:
                return UNDEFINED
            if isinstance(leaf, AtLeast):
                variables = tuple(self.index[variable] for variable in leaf.variables)
                return replace(leaf, variables=variables, body=map_leaves(leaf.body, visit))
            return leaf

        return map_leaves(formula, visit)
