"""A linear inequality or equation with exact coefficients."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from cmlnd._text import excerpt
from cmlnd.errors import InputError
from cmlnd.exact.numbers import Coefficient, spell

Sense = Literal["<=", ">=", "=="]


@dataclass(frozen=True, repr=False)
class Row:
    """A linear inequality or equation: Σ coefficient × variable, compared with a number.

    Parameters
    ----------
    terms : mapping
        Each variable's coefficient, an int or a Fraction. Variables are `X`, `Y` and `Z`, or any names.
    sense : {"<=", ">=", "=="}
        How the sum compares with `rhs`.
    rhs : int or Fraction
        The right side.

    Examples
    --------
    >>> from cmlnd.inequalities import X, Y
    >>> Row({X(1, ("A", "B"), 1): 4, Y(("A", "B"), 1): -10}, "<=", 0)
    4 x[1,A:B,1] <= 10 y[A:B,1]
    """

    terms: Mapping[Any, Coefficient]
    sense: Sense
    rhs: Coefficient

    def __post_init__(self) -> None:
        if self.sense not in ("<=", ">=", "=="):
            raise InputError(f"a row's sense is '<=', '>=' or '==', not {excerpt(self.sense)}")

    def __hash__(self) -> int:
        return hash((frozenset(self.terms.items()), self.sense, self.rhs))

    def violation(self, point: Any) -> Any:
        """By how much a point breaks the row: positive if it does, and exact if the point is.

        Parameters
        ----------
        point : Point or mapping
            A value for each of the row's variables.
        """
        excess = sum(coefficient * point[variable] for variable, coefficient in self.terms.items()) - self.rhs
        return excess if self.sense == "<=" else -excess if self.sense == ">=" else abs(excess)

    def indexed(self, space: Any) -> dict[int, Coefficient]:
        """The coefficients that are not zero, by index, with sums over subbands written out.

        Parameters
        ----------
        space : Space
            Gives each variable its index.
        """
        coefficients: dict[int, Coefficient] = {}
        for variable, coefficient in self.terms.items():
            for index in space.indices(variable):
                coefficients[index] = coefficients.get(index, 0) + coefficient
        return {index: coefficient for index, coefficient in coefficients.items() if coefficient}

    def expanded(self, space: Any) -> Row:
        """The same row with sums over subbands written out.

        Parameters
        ----------
        space : Space
            Gives the subbands, and the order of the terms.
        """
        terms = {space.variables[index]: coefficient for index, coefficient in sorted(self.indexed(space).items())}
        return Row(terms, self.sense, self.rhs)

    def summed(self, space: Any) -> Row | None:
        """The same row in sums of x and y over subbands, or None if it has a z or tells subbands apart.

        Parameters
        ----------
        space : Space
            Gives the subbands.
        """
        return space._summed(self)

    def sides(self) -> tuple[dict[Any, Coefficient], dict[Any, Coefficient]]:
        """The terms of the left and the right side, as a person writes them: all with positive coefficients."""
        return {v: c for v, c in self.terms.items() if c > 0}, {v: -c for v, c in self.terms.items() if c < 0}

    def latex(self) -> str:
        """The row in LaTeX's math mode."""
        from cmlnd.exact.typeset import relation_latex  # sympy takes a while to import

        left, right = self.sides()
        return relation_latex(left, self.sense, right, self.rhs)

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle {self.latex()}$"

    def __repr__(self) -> str:
        left, right = (" + ".join(f"{spell(c)} {v}" if c != 1 else str(v) for v, c in s.items()) for s in self.sides())
        if not right:
            right = spell(self.rhs)
        elif self.rhs:
            right += f" {'+' if self.rhs > 0 else '-'} {spell(max(self.rhs, -self.rhs))}"
        return f"{left or 0} {self.sense} {right}"
