"""A polyhedron as hulls and faces see it: named variables, points, and what else a subclass knows about it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from cmlnd._text import count, excerpt, html_card, unknown
from cmlnd.errors import InputError
from cmlnd.exact.budget import TIME_LIMIT, Budget
from cmlnd.exact.inequality import Inequality, as_row
from cmlnd.exact.matrices import Matrix
from cmlnd.exact.row import Row
from cmlnd.polyhedra.hulls.engines import Engine

if TYPE_CHECKING:
    import pandas as pd


Kind = Literal["trivial", "model", "paper", "user", "new", "unknown"]
#: What a facet may be called if it is this inequality: a kind, and a family's name.
Candidate = tuple[Kind, str, Inequality | Row]


@dataclass
class _Cache:
    points: Matrix | None = None
    rays: Matrix | None = None
    hulls: dict[str, Any] = field(default_factory=dict)
    listing_failed: float = 0.0  # seconds in which the points could not be listed to confirm a verdict


class Polyhedron(ABC):
    """The convex hull of a finite set of points, with a name for each variable.

    Attributes
    ----------
    variables : tuple
        The name of each coordinate, in order.
    """

    variables: tuple[Any, ...]

    _advice = ""

    @property
    @abstractmethod
    def title(self) -> str:
        """One line that names it."""

    @abstractmethod
    def _list(self, budget: Budget, engine: Engine | None) -> Matrix:
        """The distinct points, in lexicographic order."""

    def _rays(self) -> Matrix:
        """The directions in which it has no end. Asked only after `_list`."""
        return np.zeros((0, len(self.variables)), np.int64) if self._cache.rays is None else self._cache.rays

    def array(self, *, time_limit: float | None = TIME_LIMIT) -> Matrix:
        """All points, as an array.

        Parameters
        ----------
        time_limit : float or None
            Seconds, or None for no limit. Past it, or past a limit on size, `LimitError` is raised.

        Returns
        -------
        numpy.ndarray
            Read-only, with a row for each point, in lexicographic order, and a column for each of `variables`. Whole
            numbers have dtype int64, and fractions dtype object.
        """
        return self._array(Budget(time_limit, f"the {self.title} is too large to list", self._advice))

    def points(self, *, time_limit: float | None = TIME_LIMIT) -> pd.DataFrame:
        """All points, as a table.

        Parameters
        ----------
        time_limit : float or None
            Seconds, or None for no limit. Past it, or past a limit on size, `LimitError` is raised.

        Returns
        -------
        pandas.DataFrame
            A row for each point, and a column named after each of `variables`.
        """
        import pandas as pd

        return pd.DataFrame(self.array(time_limit=time_limit), columns=[str(v) for v in self.variables], copy=True)

    def row(self, inequality: Any) -> Row:
        """An inequality, written in `variables`.

        Parameters
        ----------
        inequality : Inequality, Row, sympy relation or str
            The inequality. If it cannot be written in these variables, `InputError` is raised.
        """
        row, by_name = self._written(inequality), {str(variable): variable for variable in self.variables}
        terms: dict[Hashable, Any] = {}
        for variable, coefficient in row.terms.items():
            if str(variable) not in by_name:
                raise unknown("variable", str(variable), by_name)
            terms[by_name[str(variable)]] = terms.get(by_name[str(variable)], 0) + coefficient
        return Row(terms, row.sense, row.rhs)

    @cached_property
    def _cache(self) -> _Cache:
        return _Cache()

    def _array(self, budget: Budget, engine: Engine | None = None) -> Matrix:
        if self._cache.points is None:
            self._cache.points = self._list(budget, engine)
            self._cache.points.flags.writeable = False
        return self._cache.points

    def _written(self, inequality: Any) -> Row:
        """`inequality` as the user wrote it, with exact coefficients."""
        return as_row(inequality, None, self.variables)

    def _shortened(self, row: Row) -> Row:
        """`row` as a person would write it."""
        return row

    def _point(self, values: dict[Hashable, Any], method: str) -> Any:
        """A witness that `method` found, in the form that a user gets."""
        return dict.fromkeys(self.variables, 0) | values

    def _core(self, row: Row) -> tuple[Any, str | None]:
        """The polytope whose hull decides whether `row` is a facet of this one, and by which lemma if it is another."""
        self.row(row)
        return self, None

    def _mip_oracle(self, budget: Budget, required: bool) -> Any:
        """An `Oracle` that finds points without listing them, or None."""
        return None

    def _listing_oracle(self, budget: Budget) -> Any:
        """An `Oracle` that lists projections, where the points themselves are too many, or None."""
        return None

    def _symmetries(self) -> Iterator[list[int]] | None:
        """The permutations of the variables that may put facets in one class, or None for every affine symmetry."""
        return None

    def _ranges(self) -> Iterable[tuple[Any, Any]]:
        """The bounds that each variable has by its nature."""
        points = self.array(time_limit=None)
        return zip(points.min(axis=0).tolist(), points.max(axis=0).tolist())

    def _known_rows(self, facets: Iterable[Row], equations: bool) -> Iterable[Candidate]:
        """The rows of the model, and the members of the paper's families, that could be among `facets`."""
        return ()

    def _new_rows(self, facets: Iterable[Row], hull: Any) -> Iterable[Candidate]:
        """Members of the toolkit's own families that could be among these unknown `facets` of `hull`."""
        return ()

    def _members(self, family: Any, hull: Any) -> Iterable[Inequality]:
        """The inequalities to label `hull` with, for a family or a single one that passed `_require_labels`."""
        return [family]

    def _require_labels(self, family: type[Inequality] | Inequality) -> None:
        """Refuse a family, or a single inequality, that could never label a facet."""
        if isinstance(family, type):
            raise InputError(f"the family {family.family!r} needs an instance; here, give single inequalities")
        self.row(family)

    def _facts(self) -> list[tuple[str, object]]:
        return [("Variables", f"{len(self.variables):,}")]

    def __getstate__(self) -> dict[str, Any]:
        """Without the lists made on the way, which a sweep would otherwise send to every worker."""
        return {key: value for key, value in vars(self).items() if key != "_cache"}

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: the {self.title}, {count(self._width, 'variable')}>"

    @property
    def _width(self) -> int:
        return len(self.variables)

    def _repr_html_(self) -> str:
        return html_card(f"The {self.title}", self._facts())


def variable_names(names: Iterable[Any] | None, number: int) -> tuple[Any, ...]:
    """The names of a user's `number` variables: x1, x2, … unless given."""
    if names is None:
        return tuple(f"x{j}" for j in range(1, number + 1))
    if isinstance(names, str) or not isinstance(names, Iterable):
        raise InputError(f"the variables must be a list of names, not {excerpt(names)}")
    listed = tuple(name if hasattr(name, "_math") else str(name) for name in names)
    if len(listed) != number:
        raise InputError(f"there are {count(len(listed), 'name')} for {count(number, 'variable')}")
    for name, times in Counter(map(str, listed)).items():
        if times > 1:
            raise InputError(f"the variable {excerpt(name)} is listed twice")
    return listed
