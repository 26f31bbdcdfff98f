"""A family of inequalities, a single one that a user writes out, and the forms in which one may be given."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, get_args

from cmlnd._text import excerpt, one_of
from cmlnd.errors import InputError
from cmlnd.exact.numbers import rational
from cmlnd.exact.parsing import Name, parse_row, variable_named
from cmlnd.exact.row import Row

PolytopeKind = Literal["printed", "single"]


class Inequality(ABC):
    """One member of a family. A subclass is the family: it gives `row`, and `separate` if a solver is to use it.

    Attributes
    ----------
    family : str
        The family's name in traces, plots and hulls. It defaults to the class's name.
    polytope : {"printed", "single"}
        The polytope that it is meant to be valid for. "printed", the default, is the paper's P(G1, G2, K, C), given by
        (2)–(8). "single" adds Σ_w x_kew ≤ 1.

    Examples
    --------
    >>> import cmlnd
    >>> from cmlnd.inequalities import Row, X, Y
    >>> class Linking(cmlnd.Inequality):
    ...     def row(self, instance):
    ...         return Row({X(1, ("A", "B")): 1, Y(("A", "B")): -1}, "<=", 0)
    >>> Linking.family, Linking().row(cmlnd.small_instance("three-fours"))
    ('Linking', x[1,A:B] <= y[A:B])
    """

    family: ClassVar[str]
    polytope: ClassVar[PolytopeKind] = "printed"

    def __init_subclass__(cls) -> None:
        if "family" not in vars(cls):
            cls.family = cls.__name__

    @abstractmethod
    def row(self, instance: Any) -> Row:
        """The inequality, written out with its coefficients.

        Parameters
        ----------
        instance : Instance
            Gives the variables and the data. If the inequality names what is not there, `InputError` is raised.
        """

    @classmethod
    def separate(cls, point: Any) -> Iterable[Inequality]:
        """Members of the family that a point violates. Raises `InputError` if the family has no separation.

        Parameters
        ----------
        point : Point
            The point to cut off, usually the solution of an LP.
        """
        raise InputError(f"the family {cls.family!r} has no separate() method")

    def violation(self, point: Any) -> Any:
        """By how much a point breaks the inequality: positive if it does, and exact if the point is.

        Parameters
        ----------
        point : Point
            Values of x, y and z. The row is that of the point's instance.
        """
        return self.row(point.instance).violation(point)

    def latex(self, instance: Any) -> str:
        """The row in LaTeX's math mode.

        Parameters
        ----------
        instance : Instance
            Gives the variables and the data.
        """
        return self.row(instance).latex()


@dataclass(frozen=True, init=False, repr=False)
class LinearInequality(Inequality):
    """One inequality that you write out.

    Parameters
    ----------
    relation : str, sympy relation or Row
        Linear, with <= or >=. Text is read as rows print, and `symbols` gives the paper's variables for sympy.
    family : str
        Its name in traces and plots.
    polytope : {"printed", "single"}
        The polytope that it is meant to be valid for, as in `Inequality`.

    Attributes
    ----------
    written : Row
        The relation, with exact coefficients.

    Examples
    --------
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
        one_of("polytope", polytope, get_args(PolytopeKind))
        vars(self).update(written=as_row(relation), family=family, polytope=polytope)

    def row(self, instance: Any = None) -> Row:
        """The row as it was written.

        Parameters
        ----------
        instance : Instance, optional
            If it lacks one of the row's x, y and z, `InputError` is raised.
        """
        row = self.written if instance is None else _resolved(self.written, instance)
        for variable in row.terms if instance is not None else ():
            if hasattr(variable, "_require"):  # it can tell whether the instance has it
                variable._require(instance)
        return row

    def latex(self, instance: Any = None) -> str:
        """The row in LaTeX's math mode.

        Parameters
        ----------
        instance : Instance, optional
            Checked as in `row`.
        """
        return self.row(instance).latex()

    def _repr_latex_(self) -> str:
        return self.written._repr_latex_()

    def __repr__(self) -> str:
        return repr(self.written)


def is_family(item: object) -> bool:
    return isinstance(item, type) and issubclass(item, Inequality)


def as_inequality(inequality: Any) -> Inequality:
    """An `Inequality` as it is, and a `Row`, a sympy relation or text as a `LinearInequality`."""
    return inequality if isinstance(inequality, Inequality) else LinearInequality(inequality)


def as_row(inequality: Any, instance: Any = None, variables: Iterable[Hashable] = ()) -> Row:
    """The row of an `Inequality`, a `Row`, a sympy relation, or text that may name `variables`. It is exact."""
    if isinstance(inequality, LinearInequality):
        row = inequality.row(instance)
    elif isinstance(inequality, Inequality):
        if instance is None:
            raise InputError(f"the family {inequality.family!r} needs an instance; here, give a Row or use symbols")
        row = inequality.row(instance)
        if not isinstance(row, Row):
            raise InputError(f"{type(inequality).__name__}.row must return a Row, as LinearInequality(...).row() does")
    elif is_family(inequality):
        raise InputError(f"{inequality.__name__} is a whole family; give one member, as {inequality.__name__}(...)")
    else:
        row = inequality if isinstance(inequality, Row) else typed_row(inequality, variables)
        row = row if instance is None else _resolved(row, instance)
    if row.sense == "==":
        raise InputError("expected an inequality, not an equation; write it with <= or >=")
    terms = {variable: rational(c, "a coefficient") for variable, c in row.terms.items()}
    return Row(terms, row.sense, rational(row.rhs, "a coefficient"))


def typed_row(relation: object, variables: Iterable[Hashable] = ()) -> Row:
    if isinstance(relation, str):
        return parse_row(relation, variables)
    from cmlnd.exact.relations import relation_row  # sympy takes a while to import

    return relation_row(relation)


def _resolved(row: Row, instance: Any) -> Row:
    terms: dict[Hashable, Any] = {}
    for name, coefficient in row.terms.items():
        variable = variable_named(instance, name) if isinstance(name, Name) else name
        terms[variable] = terms[variable] + coefficient if variable in terms else coefficient
    return Row(terms, row.sense, row.rhs)
