"""A single inequality that a user writes out, and the forms in which one may be given."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, get_args

from cmlnd._text import excerpt, unknown
from cmlnd.errors import InputError
from cmlnd.inequalities.base import Inequality, PolytopeKind
from cmlnd.inequalities.row import Row
from cmlnd.inequalities.space import Space
from cmlnd.problem import Instance
from cmlnd.problem.numbers import rational


@dataclass(frozen=True, init=False, repr=False)
class LinearInequality(Inequality):
    """One inequality, given as a sympy relation or a `Row`. `family` is its name in traces and plots.

    >>> from cmlnd import symbols
    >>> x, y, z = symbols()
    >>> LinearInequality(x[1, "A:B"] / 2 <= y["A:B"] - 0.1, family="mine")
    0.5 x[1,A:B] <= y[A:B] - 0.1
    """

    family = "custom"

    written: Row

    def __init__(self, relation: Any, *, family: str = "custom", polytope: PolytopeKind = "printed") -> None:
        if not isinstance(family, str) or not family.strip():
            raise InputError(f"a family's name must be text, not {excerpt(family)}")
        if polytope not in get_args(PolytopeKind):
            raise unknown("polytope", polytope, get_args(PolytopeKind))
        vars(self).update(written=as_row(relation), family=family, polytope=polytope)

    def row(self, instance: Instance | None = None) -> Row:
        if instance is not None:
            self.written.indexed(Space(instance))
        return self.written

    def latex(self, instance: Instance | None = None) -> str:
        return self.row(instance).latex()

    def _repr_latex_(self) -> str:
        return self.written._repr_latex_()

    def __repr__(self) -> str:
        return repr(self.written)


def as_inequality(inequality: Any) -> Inequality:
    """An `Inequality` as it is, and a `Row` or a sympy relation as a `LinearInequality`."""
    return inequality if isinstance(inequality, Inequality) else LinearInequality(inequality)


def as_row(inequality: Any, instance: Instance | None = None) -> Row:
    """The row of an `Inequality`, a `Row` or a sympy relation, with exact coefficients."""
    if isinstance(inequality, LinearInequality):
        row = inequality.row(instance)
    elif isinstance(inequality, Inequality):
        if instance is None:
            raise InputError(f"the family {inequality.family!r} needs an instance; here, give a Row or use symbols")
        row = inequality.row(instance)
        if not isinstance(row, Row):
            raise InputError(f"{type(inequality).__name__}.row must return a Row, as LinearInequality(...).row() does")
    elif isinstance(inequality, type) and issubclass(inequality, Inequality):
        raise InputError(f"{inequality.__name__} is a whole family; give one member, as {inequality.__name__}(...)")
    else:
        row = inequality if isinstance(inequality, Row) else _typed_row(inequality)
    if row.sense == "==":
        raise InputError("expected an inequality, not an equation; write it with <= or >=")
    terms = {variable: rational(c, "a coefficient") for variable, c in row.terms.items()}
    return Row(terms, row.sense, rational(row.rhs, "a coefficient"))


def _typed_row(relation: object) -> Row:
    from cmlnd.inequalities.symbolic import relation_row  # sympy takes a while to import

    return relation_row(relation)
