"""The value of an expression, in mpmath, floats, z3 or SymPy."""

import math
from fractions import Fraction

import mpmath
import sympy
import z3

from .notation import COMPARISONS

mp = mpmath.mp.clone()
mp.dps = 120
STEP = mp.mpf(10) ** -40


class Unsure(Exception):
    """The statement is undefined here, or the oracle cannot tell."""


def real(number):
    return mp.mpf(number.numerator) / number.denominator if isinstance(number, Fraction) else number


class Arithmetic:
    def value(self, tree, names):
        head = tree[0]
        if head == "name":
            return names[tree[1]]
        if head == "number":
            return self.number(Fraction(tree[1]))
        if head in ("+", "-", "*", "/", "^"):
            left, right = self.value(tree[1], names), self.value(tree[2], names)
            if head == "*":
                return left * right
            if head in "+-":
                return left + right if head == "+" else left - right
            return self.divide(left, right) if head == "/" else self.power(left, right)
        return -self.value(tree[1], names) if head == "neg" else self.other(tree, names)

    def divide(self, left, right):
        return left / right

    def power(self, base, exponent):
        return base**exponent

    def other(self, tree, names):
        return self.function(tree[0], self.value(tree[1], names))


class Floats(Arithmetic):
    number = float
    power = staticmethod(math.pow)

    def function(self, name, argument):
        return abs(argument) if name == "abs" else getattr(math, name)(argument)


class Precise(Arithmetic):
    number = staticmethod(real)

    def divide(self, left, right):
        if abs(right) < 1e-30:
            raise Unsure
        return left / right

    def power(self, base, exponent):
        if not mp.isint(exponent) and mp.re(base) < 1e-30:
            raise Unsure
        return base**exponent if exponent >= 0 else self.divide(1, base**-exponent)

    def function(self, name, argument):
        at_corner = name in ("abs", "sqrt") and 0 < abs(argument) < 1e-30  # a difference quotient straddles it
        if at_corner or (name == "sqrt" and mp.re(argument) < 0) or (name == "log" and mp.re(argument) < 1e-30):
            raise Unsure
        return argument * mp.sign(mp.re(argument)) if name == "abs" else getattr(mp, name)(argument)


class Symbolic(Arithmetic):
    number = sympy.Rational

    def function(self, name, argument):
        return getattr(sympy, "Abs" if name == "abs" else name)(argument)


class Smt(Arithmetic):
    """`defined` collects what the values need in order to exist, since z3's division is total."""

    number = staticmethod(z3.RealVal)

    def __init__(self):
        self.defined = []

    def divide(self, left, right):
        self.defined.append(right != 0)
        return left / right

    def power(self, base, exponent):
        exponent = z3.simplify(exponent)
        if not z3.is_rational_value(exponent) or exponent.denominator_as_long() != 1:
            raise NotImplementedError("a real exponent")
        whole = exponent.numerator_as_long()
        product = math.prod([base] * abs(whole), start=z3.RealVal(1))
        return product if whole >= 0 else self.divide(1, product)

    def function(self, name, argument):
        if name == "abs":
            return z3.If(argument < 0, -argument, argument)
        if name != "sqrt":
            raise NotImplementedError(name)
        root = z3.FreshReal()
        self.defined += [root >= 0, root * root == argument]
        return root

    def other(self, tree, names):
        operations = {"and": z3.And, "or": z3.Or, "not": z3.Not, "=>": z3.Implies, "<=>": COMPARISONS["="]}
        if operation := (operations | COMPARISONS).get(tree[0]):
            return operation(*(self.value(child, names) for child in tree[1:]))
        return super().other(tree, names)
