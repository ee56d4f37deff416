"""Characteristic polynomials and Hurwitz determinants, without division, so that any ring serves."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

Matrix = Sequence[Sequence[Any]]


def dot(left: Sequence[Any], right: Sequence[Any]) -> Any:
    return sum((a * b for a, b in zip(left, right, strict=False) if not (a == 0 or b == 0)), 0)


def times(matrix: Matrix, vector: Sequence[Any]) -> list[Any]:
    return [dot(row, vector) for row in matrix]


def transpose(matrix: Matrix) -> list[list[Any]]:
    return [list(column) for column in zip(*matrix, strict=True)]


def square(entries: Sequence[Any], size: int) -> list[list[Any]]:
    return [list(entries[row * size : (row + 1) * size]) for row in range(size)]


def multiply(left: Sequence[Any], right: Sequence[Any]) -> list[Any]:
    """The product of two polynomials, given by their coefficients."""
    product: list[Any] = [0] * (len(left) + len(right) - 1)
    for i, a in enumerate(left):
        for j, b in enumerate(right):
            product[i + j] = product[i + j] + a * b
    return product


def minors(matrix: Matrix) -> Callable[[tuple[int, ...], tuple[int, ...]], Any]:
    """The determinant on any rows and columns, by a Laplace expansion that shares its parts."""

    @cache
    def minor(rows: tuple[int, ...], columns: tuple[int, ...]) -> Any:
        total: Any = 0 if rows else 1
        for place, column in enumerate(columns):
            entry = matrix[rows[-1]][column]
            if not entry == 0:  # noqa: SIM201 (for intervals, != is not the negation of ==)
                term = entry * minor(rows[:-1], columns[:place] + columns[place + 1 :])
                total = total - term if (len(rows) - 1 + place) % 2 else total + term
        return total

    return minor


def leading_minors(matrix: Matrix) -> list[Any]:
    minor = minors(matrix)
    return [minor(tuple(range(size)), tuple(range(size))) for size in range(1, len(matrix) + 1)]


def determinant(matrix: Matrix) -> Any:
    every = tuple(range(len(matrix)))
    return minors(matrix)(every, every)


def adjugate(matrix: Matrix) -> list[list[Any]]:
    minor, size = minors(matrix), len(matrix)
    without = [tuple(k for k in range(size) if k != i) for i in range(size)]
    return [[(-1) ** (i + j) * minor(without[j], without[i]) for j in range(size)] for i in range(size)]


def diagonal_blocks(matrix: Matrix) -> list[list[list[Any]]]:
    """The diagonal blocks of a block-triangular reordering. Their eigenvalues are the matrix's."""
    size = len(matrix)
    reach = [{i} | {j for j in range(size) if not matrix[i][j] == 0} for i in range(size)]  # noqa: SIM201
    for middle in range(size):
        for reached in reach:
            if middle in reached:
                reached |= reach[middle]
    groups = dict.fromkeys(tuple(j for j in sorted(reach[i]) if i in reach[j]) for i in range(size))
    return [[[matrix[i][j] for j in group] for i in group] for group in groups]


def _berkowitz(matrix: Matrix) -> list[Any]:
    polynomial: list[Any] = [1]
    for size, row in enumerate(matrix):
        column = [matrix[i][size] for i in range(size)]
        toeplitz = [1, -row[size]]
        for step in range(size):
            toeplitz.append(-dot(row, column))
            if step < size - 1:
                column = times(matrix[:size], column)
        polynomial = [dot(toeplitz[k::-1], polynomial) for k in range(size + 2)]
    return polynomial


def characteristic_coefficients(matrix: Matrix) -> list[Any]:
    """[a_1, ..., a_n] in det(L I - J) = L^n + a_1 L^(n-1) + ... + a_n, for a list of rows."""
    polynomial: list[Any] = [1]
    for block in diagonal_blocks(matrix):
        polynomial = multiply(polynomial, _berkowitz(block))
    return polynomial[1:]


def hurwitz_matrix(coefficients: Sequence[Any], size: int) -> list[list[Any]]:
    a = dict(enumerate([1, *coefficients]))
    return [[a.get(2 * column - row + 1, 0) for column in range(size)] for row in range(size)]


def hurwitz_determinants(coefficients: Sequence[Any], count: int | None = None) -> list[Any]:
    """[H_1, ..., H_n], or the first `count` of them. H_2 = a_1 a_2 - a_3."""
    return leading_minors(hurwitz_matrix(coefficients, len(coefficients) if count is None else count))
