"""What every polytope offers, whether it comes from an instance, from points or from a model."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from cmlnd._text import count, excerpt, html_card, unknown
from cmlnd.errors import InputError
from cmlnd.inequalities.linear import as_row
from cmlnd.inequalities.row import Row
from cmlnd.inequalities.space import X, Y, Z
from cmlnd.polyhedra.budget import TIME_LIMIT, Budget
from cmlnd.polyhedra.conversion import convert
from cmlnd.polyhedra.engines import Engine, available_engines, choose_engine
from cmlnd.polyhedra.hull import Hull
from cmlnd.polyhedra.matrices import Matrix, Vector

if TYPE_CHECKING:
    import pandas as pd

    from cmlnd.polyhedra.faces import Face
    from cmlnd.polyhedra.lifting import Lifting


class BasePolytope(ABC):
    """The convex hull of a finite set of points, with a name for each variable.

    A `time_limit` is in seconds, or None for no limit. Past it, or past a limit on size, `LimitError` is raised.
    """

    _advice = ""

    @property
    @abstractmethod
    def variables(self) -> tuple[Any, ...]: ...

    @property
    @abstractmethod
    def title(self) -> str:
        """One line that names it."""

    @abstractmethod
    def _list(self, budget: Budget, engine: Engine | None) -> Matrix:
        """The distinct points, in lexicographic order."""

    def _rays(self) -> Matrix:
        """The directions in which it has no end. Asked only after `_list`."""
        return np.zeros((0, len(self.variables)), dtype=np.int64)

    def array(self, *, time_limit: float | None = TIME_LIMIT) -> Matrix:
        """All points, one to a row. Whole numbers have dtype int64, and fractions dtype object."""
        return self._array(Budget(f"the {self.title} is too large to list", time_limit, self._advice))

    def points(self, *, time_limit: float | None = TIME_LIMIT) -> pd.DataFrame:
        """All points, with a column for each variable."""
        import pandas as pd

        return pd.DataFrame(self.array(time_limit=time_limit), columns=[str(v) for v in self.variables], copy=True)

    def hull(
        self, *, engine: str | None = None, time_limit: float | None = TIME_LIMIT, families: Iterable[Any] = ()
    ) -> Hull:
        """The exact dimension, equations and facets.

        `engine` is "cdd" (the default where pycddlib is installed) or "normaliz". `families` are your own families
        or single inequalities, to label facets with.
        """
        chosen = choose_engine(engine)
        budget = Budget(f"the {self.title} is too large for a hull", time_limit, self._advice)
        hulls = vars(self).setdefault("_hulls", {})
        if chosen not in hulls:
            points = self._array(budget, chosen)
            if chosen == "cdd" and "normaliz" in available_engines():
                budget.advice = "; ".join(filter(None, ["the engine normaliz is often faster", self._advice]))
            found = self._convert(points, chosen, budget) if len(points) else None
            hulls[chosen] = Hull.of(self, chosen, found)
        return hulls[chosen].labelled(families)

    def row(self, inequality: Any) -> Row:
        """`inequality` as a row in `variables`."""
        row, by_name = as_row(inequality), {str(variable): variable for variable in self.variables}
        terms: dict[Hashable, Any] = {}
        for variable, coefficient in row.terms.items():
            if str(variable) not in by_name:
                raise unknown("variable", str(variable), by_name)
            terms[by_name[str(variable)]] = terms.get(by_name[str(variable)], 0) + coefficient
        return Row(terms, row.sense, row.rhs)

    def face(self, inequality: Any, **options: Any) -> Face:
        """Whether `inequality` is valid and a facet, with the evidence. See `polyhedra.faces.face`."""
        from cmlnd.polyhedra.faces import face

        return face(self, inequality, **options)

    def lift(self, inequality: Any, *arguments: Any, **options: Any) -> Lifting:
        """`inequality`, strengthened by sequential lifting. See `polyhedra.lifting.lift`."""
        from cmlnd.polyhedra.lifting import lift

        return lift(self, inequality, *arguments, **options)

    def _array(self, budget: Budget, engine: Engine | None = None) -> Matrix:
        if "_points" not in vars(self):
            vars(self)["_points"] = self._list(budget, engine)
            vars(self)["_points"].flags.writeable = False
        return vars(self)["_points"]

    def _convert(self, points: Matrix, engine: Engine, budget: Budget) -> tuple[list[Vector], list[Vector]]:
        return convert(points, self._rays(), engine, budget)

    def _facts(self) -> list[tuple[str, object]]:
        return [("Variables", f"{len(self.variables):,}")]

    def __getstate__(self) -> dict[str, Any]:
        """Without the lists made on the way, which a sweep would otherwise send to every worker."""
        return {key: value for key, value in vars(self).items() if key not in ("_points", "_hulls")}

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
    listed = tuple(name if isinstance(name, X | Y | Z) else str(name) for name in names)
    if len(listed) != number:
        raise InputError(f"there are {count(len(listed), 'name')} for {count(number, 'variable')}")
    for name, times in Counter(map(str, listed)).items():
        if times > 1:
            raise InputError(f"the variable {excerpt(name)} is listed twice")
    return listed
