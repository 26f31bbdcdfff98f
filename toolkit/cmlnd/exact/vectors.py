"""Rows as the vectors of the engines and of cdd's files: (b, a) stands for b + a·x ≥ 0, or = 0."""

from collections.abc import Sequence
from typing import Any

from cmlnd.exact.matrices import Vector, primitive
from cmlnd.exact.numbers import Coefficient
from cmlnd.exact.row import Row


def vector_of(row: Row, variables: Sequence[Any]) -> Vector:
    """
    >>> vector_of(Row({"a": 2, "b": 4}, "<=", 6), ["a", "b"])
    (3, -1, -2)
    """
    sign = -1 if row.sense == "<=" else 1
    return primitive([-sign * row.rhs, *(sign * row.terms.get(variable, 0) for variable in variables)])


def row_of(vector: Sequence[Coefficient], variables: Sequence[Any], *, equation: bool = False) -> Row:
    """The row, turned so that its first variable is on the left.

    >>> row_of((0, -1, 2), ["x", "y"])
    x <= 2 y
    """
    constant, *values = vector
    sign = -1 if next((value for value in values if value), 0) < 0 else 1
    terms = {variable: sign * value for variable, value in zip(variables, values) if value}
    return Row(terms, "==" if equation else "<=" if sign < 0 else ">=", -sign * constant)
