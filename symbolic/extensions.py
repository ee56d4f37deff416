"""Two extensions of any ring: by an infinitesimal, and by the square root of a negative number."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import Any

from dynaudit.symbolic.hurwitz import multiply


class Series:
    """A polynomial in an infinitesimal, from the constant term upwards, cut off after `length` terms."""

    def __init__(self, terms: Sequence[Any], length: int | None = None) -> None:
        self.terms = list(terms[:length])
        self.length = length

    def __add__(self, other: Any) -> Series:
        pairs = itertools.zip_longest(self.terms, other.terms if isinstance(other, Series) else [other], fillvalue=0)
        return Series([a + b for a, b in pairs], self.length)

    def __mul__(self, other: Any) -> Series:
        return Series(multiply(self.terms, other.terms if isinstance(other, Series) else [other]), self.length)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Series:
        return self * -1

    def __sub__(self, other: Any) -> Series:
        return self.__add__(-other)

    def __rsub__(self, other: Any) -> Series:
        return (-self).__add__(other)


class Complex:
    """real + imaginary t, where t^2 is the negative number `square`."""

    def __init__(self, real: Any, imaginary: Any, square: Any) -> None:
        self.real, self.imaginary, self.square = real, imaginary, square

    def lift(self, other: Any) -> Complex:
        return other if isinstance(other, Complex) else Complex(other, 0, self.square)

    def __add__(self, other: Any) -> Complex:
        other = self.lift(other)
        return Complex(self.real + other.real, self.imaginary + other.imaginary, self.square)

    def __mul__(self, other: Any) -> Complex:
        other = self.lift(other)
        real = self.real * other.real + self.imaginary * other.imaginary * self.square
        return Complex(real, self.real * other.imaginary + self.imaginary * other.real, self.square)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Complex:
        return self * -1

    def __sub__(self, other: Any) -> Complex:
        return self.__add__(-other)

    def __rsub__(self, other: Any) -> Complex:
        return (-self).__add__(other)

    def conjugate(self) -> Complex:
        return Complex(self.real, -self.imaginary, self.square)
