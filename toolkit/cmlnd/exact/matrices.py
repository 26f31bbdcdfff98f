"""Exact linear algebra on arrays of whole numbers, whose dtype is int64 or, for larger numbers, object."""

from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction
from math import gcd, lcm
from typing import Any

import numpy as np
from flint import fmpz_mat
from numpy.typing import NDArray

from cmlnd.exact.numbers import require_printable

Matrix = NDArray[Any]
Vector = tuple[int, ...]


def as_matrix(rows: Sequence[Sequence[int | Fraction]], width: int) -> Matrix:
    """The rows as int64 if they are small whole numbers, and otherwise as Python's own numbers."""
    small = all(value.denominator == 1 and abs(value.numerator) < 1 << 31 for row in rows for value in row)
    return np.array(rows, dtype=np.int64 if small else object).reshape(len(rows), width)


def primitive(vector: Iterable[int | Fraction]) -> Vector:
    """The least positive multiple of `vector` that is whole.

    >>> primitive([Fraction(2, 3), -2, 0])
    (1, -3, 0)
    """
    values = list(vector)
    scale = lcm(*(value.denominator for value in values))
    whole = [value.numerator * (scale // value.denominator) for value in values]
    divisor = gcd(*whole) or 1
    require_printable(max(map(abs, whole), default=0) // divisor, "a number in the hull")
    return tuple(value // divisor for value in whole)


def homogeneous(points: Matrix, lead: int = 1) -> Matrix:
    """Each point p as a whole multiple of (1, p), or each ray as one of (0, p)."""
    if points.dtype != object:
        return np.column_stack([np.full(len(points), lead), points])
    return as_matrix([primitive([lead, *point]) for point in points.tolist()], points.shape[1] + 1)


def times(left: Matrix, right: Matrix) -> Matrix:
    """The exact product: in floats where every partial sum is a whole number that they hold."""
    if not left.size or not right.size:
        return np.zeros((len(left), right.shape[1]), dtype=np.int64)
    if max(int(abs(left).max()), 1) * max(int(abs(right).max()), 1) * len(right) < 1 << 53:
        return (left.astype(float) @ right.astype(float)).astype(np.int64)
    return left.astype(object) @ right.astype(object)


def basis_and_kernel(matrix: Matrix) -> tuple[list[int], list[Vector]]:
    """The first independent columns, and for each other column the dependence that expresses it by those.

    >>> basis_and_kernel(np.array([[1, 0, 2], [1, 1, 2]]))
    ([0, 1], [(-2, 0, 1)])
    """
    width = matrix.shape[1]
    echelon, denominator, rank = _squared(matrix).rref()
    sign, scale = 1 if denominator > 0 else -1, abs(int(denominator))
    rows = [[sign * int(value) for value in row] for row in echelon.tolist()[:rank]]
    pivots = {next(j for j, value in enumerate(row) if value): row for row in rows}
    kernel = [
        primitive(-pivots[j][free] if j in pivots else scale * (j == free) for j in range(width))
        for free in range(width)
        if free not in pivots
    ]
    return list(pivots), kernel


def rank(matrix: Matrix) -> int:
    return int(_squared(matrix).rank())


def _squared(matrix: Matrix) -> fmpz_mat:
    """A matrix with the same row space, and no more rows than columns."""
    return fmpz_mat((matrix if 0 < len(matrix) <= matrix.shape[1] else times(matrix.T, matrix)).tolist())


def distinct(matrix: Matrix) -> Matrix:
    """The different rows, in lexicographic order."""
    if matrix.dtype == object or not matrix.size:
        return as_matrix(sorted(set(map(tuple, matrix.tolist()))), matrix.shape[1])
    ordered = matrix[np.lexsort(matrix.T[::-1])]
    return ordered[np.r_[True, (ordered[1:] != ordered[:-1]).any(axis=1)]]


def primitive_rows(matrix: Matrix) -> Matrix:
    """Each row of whole numbers, divided by its greatest common divisor."""
    divisors = abs(np.gcd.reduce(matrix, axis=1, keepdims=True))
    return matrix // np.maximum(divisors, 1) if (divisors > 1).any() else matrix


def row_keys(matrix: Matrix) -> list[Hashable]:
    """For each row of whole numbers a key that only equal rows share, whatever their dtype. Bytes hash fastest."""
    if matrix.dtype != object:
        return np.ascontiguousarray(matrix, np.int64).view(f"V{8 * matrix.shape[1]}").ravel().tolist()
    rows = matrix.tolist()
    return [np.array(row, np.int64).tobytes() if max(map(abs, row)) < 1 << 63 else tuple(row) for row in rows]


def whole_multiple(matrix: Matrix) -> Matrix:
    """The least positive multiple of the whole `matrix` that has no fraction."""
    if matrix.dtype != object:
        return matrix
    scale = lcm(*{value.denominator for value in matrix.flat})
    return as_matrix([[int(value * scale) for value in row] for row in matrix.tolist()], matrix.shape[1])
