"""The polytope of an instance, and its projections."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, get_args

from cmlnd._text import excerpt, unknown
from cmlnd.errors import InputError
from cmlnd.exact.budget import MAX_VARIABLES, Budget
from cmlnd.exact.inequality import PolytopeKind
from cmlnd.exact.row import Row
from cmlnd.exact.sparse import Terms, eliminate
from cmlnd.inequalities.indices import as_arc, as_side, cut_arcs, require_arc
from cmlnd.inequalities.space import Point, Variable, X, Y, Z
from cmlnd.polyhedra.cmlnd.base import InstancePolytope
from cmlnd.polyhedra.cmlnd.core import core_projection, lemma
from cmlnd.polyhedra.cmlnd.design_oracle import DesignOracle
from cmlnd.polyhedra.cmlnd.listing_oracle import ListingOracle
from cmlnd.polyhedra.cmlnd.projection_oracle import ProjectionOracle
from cmlnd.polyhedra.polyhedron import variable_names
from cmlnd.problem import Arc, Instance, Node

_KINDS = {"printed": "(2)–(8)", "single": "(2)–(8), and a demand rides at most one subband of an arc"}


@dataclass(frozen=True, repr=False)
class Polytope(InstancePolytope):
    """The paper's P(G₁, G₂, K, C): the convex hull of the integer points of (2)–(8).

    Making one computes nothing. `face` judges one inequality, `hull` finds all facets, and `project` makes it smaller.

    Parameters
    ----------
    instance : Instance
        The two layers G₁ and G₂, the demands K, the subbands W and their capacity C. Costs play no part.
    kind : {"printed", "single"}
        "printed" is (2)–(8) as the paper prints them. "single" adds Σ_w x_kew ≤ 1: a demand rides at most one subband
        of an arc.

    Examples
    --------
    >>> from cmlnd import complete_instance
    >>> Polytope(complete_instance(2, [4], subbands=2)).hull()
    <Hull: 225 points, dimension 16, 0 equations, 19 facets>
    """

    instance: Instance
    kind: PolytopeKind = "printed"

    _advice = "project it onto fewer variables, or judge one inequality at a time with face() or cmlnd facet"

    def __post_init__(self) -> None:
        if not isinstance(self.instance, Instance):
            raise InputError(
                f"a Polytope needs an Instance, not {excerpt(self.instance)}; "
                "for points use PointSet, and for a model LinearSystem.from_model"
            )
        if self.kind not in get_args(PolytopeKind):
            raise unknown("polytope", self.kind, get_args(PolytopeKind))

    @property
    def variables(self) -> tuple[Variable, ...]:  # type: ignore[override]
        """Every x_kew, then every y_ew, then every z_ewa."""
        return self.space.variables

    @property
    def sums(self) -> tuple[tuple[Variable, ...], ...]:  # type: ignore[override]
        """As for a `Projection`, the variables that each axis adds up: here, one each."""
        return tuple((variable,) for variable in self.variables)

    @property
    def title(self) -> str:
        return f"{self.kind} polytope" + (f" of {self.instance.name}" if self.instance.name else "")

    def row(self, inequality: Any) -> Row:
        return self._written(inequality).expanded(self.space)

    def project(
        self,
        onto: str | Iterable[Variable] | Mapping[str, Iterable[Variable]] | None = None,
        *,
        arc: Arc | None = None,
        side: Iterable[Node] | None = None,
        demands: Iterable[int] | None = None,
        summed: bool = False,
    ) -> Projection:
        """The projection onto some variables, or onto sums of them.

        Parameters
        ----------
        onto : str, list or mapping, optional
            Letters such as "y" (the default is "xy"), a list of variables, or a mapping from names to the variables
            that each adds up. The other parameters narrow letters, and go with nothing else.
        arc : pair of nodes, optional
            Keep only this virtual arc e.
        side : set of nodes, optional
            Keep only the arcs δ⁺(T) that leave this set T. Give `arc` or `side`, not both.
        demands : iterable of int, optional
            Keep the x of only these demands k, counted from 1.
        summed : bool
            Add up x and y over the subbands, as in (18). z cannot be summed.

        Examples
        --------
        >>> from cmlnd import complete_instance
        >>> polytope = Polytope(complete_instance(3, [4, 4, 4], subbands=3))
        >>> polytope.project("y", side={"A"}, summed=True).points().columns.tolist()
        ['y[A:B]', 'y[A:C]']
        """
        narrowed = arc is not None or side is not None or demands is not None or summed
        if onto is not None and not isinstance(onto, str):
            if narrowed:
                raise InputError("arc, side, demands and summed narrow letters such as 'xy', not a list of variables")
            return Projection(self, onto)
        if onto is None and not narrowed:
            raise InputError("say what to project onto, such as 'y', arc=('A', 'B'), side={'A'} or summed=True")
        letters = set("xy" if onto is None else onto.lower())
        if not letters or not letters <= set("xyz"):
            raise InputError(f"cannot project onto {excerpt(onto)}: give some of the letters x, y and z")
        if summed and "z" in letters:
            raise InputError("only x and y are summed over subbands, not z")
        arcs, where = self._arcs(arc, side)
        numbers = self._demands(demands)
        subbands = self.instance.subbands
        each = {"x": len(numbers), "y": 1, "z": len(self.instance.fibres)}
        size = len(arcs) * (1 if summed else len(subbands)) * sum(each[letter] for letter in letters)
        Budget(job="the projection is too large").require(size, MAX_VARIABLES, "variables")
        slots = [(e, w) for e in arcs for w in ([None] if summed else subbands)]
        variables: list[Variable] = [X(k, e, w) for k in numbers if "x" in letters for e, w in slots]
        variables += [Y(e, w) for e, w in slots if "y" in letters]
        variables += [Z(e, w, a) for e, w in slots if w and "z" in letters for a in self.instance.fibres]
        where += "" if demands is None else f" for demands {', '.join(map(str, numbers))}"
        return Projection(self, variables, ", ".join(sorted(letters)) + where + " summed over subbands" * summed)

    def _demands(self, demands: Iterable[int] | None) -> list[int]:
        if demands is None:
            return list(range(1, len(self.instance.demands) + 1))
        if not isinstance(demands, Iterable):
            raise InputError(f"the demands must be a list of their numbers, not {excerpt(demands)}")
        return sorted({k for k in demands if self.instance.demand(k)})

    def _arcs(self, arc: Arc | None, side: Iterable[Node] | None) -> tuple[list[Arc], str]:
        if arc is not None and side is not None:
            raise InputError("project onto an arc or onto the cut of a side, not both")
        if arc is not None:
            require_arc(self.instance, arc := as_arc(arc))
            return [arc], f" on arc {':'.join(arc)}"
        if side is not None:
            return cut_arcs(self.instance, nodes := as_side(side)), f" on the cut out of {{{', '.join(sorted(nodes))}}}"
        return list(self.instance.virtual_arcs), ""

    def _mip_oracle(self, budget: Budget, required: bool) -> DesignOracle:
        return DesignOracle(self, budget)

    def _core(self, row: Row) -> tuple[Any, str | None]:
        core = core_projection(self, row)
        return (core, name) if core is not None and (name := lemma(core, row)) else (self, None)

    def _listing_oracle(self, budget: Budget) -> ListingOracle:
        budget.job, budget.advice = f"the {self.title} is too large to list, even in projections", "use the oracle"
        return ListingOracle(self, budget)

    def _shortened(self, row: Row) -> Row:
        return row.summed(self.space) or row

    def _point(self, values: dict[Hashable, Any], method: str) -> Point:
        return self.space.point(values)

    @property
    def _width(self) -> int:
        return self.space.size

    def _facts(self) -> list[tuple[str, object]]:
        demands, arcs, subbands, fibres = self.space.shape
        slots = arcs * subbands
        sizes = f"{self.space.size:,} ({demands * slots:,} x, {slots:,} y, {fibres * slots:,} z)"
        return [("Rows", _KINDS[self.kind]), ("Variables", sizes)]


@dataclass(frozen=True, init=False, repr=False)
class Projection(InstancePolytope):
    """The image of an instance's polytope on some axes, as `Polytope.project` makes it.

    A facet of a full-dimensional polytope that can be written on these axes is a facet here too, but not conversely.

    Parameters
    ----------
    polytope : Polytope
        The polytope in the full space of x, y and z.
    onto : list or mapping
        The axes: a list of variables, or a mapping from names to the variables that each adds up.
    description : str
        What `title` calls the axes. The default is the first four names.

    Attributes
    ----------
    instance : Instance
        That of `polytope`.
    kind : {"printed", "single"}
        That of `polytope`.
    variables : tuple
        The name of each axis.
    sums : tuple of tuples
        For each axis, the variables of the model that it adds up.

    Examples
    --------
    >>> import cmlnd
    >>> polytope = cmlnd.Polytope(cmlnd.complete_instance(2, [4, 4, 4], subbands=3))
    >>> Projection(polytope, {"out": [Y(("A", "B"))]}).hull().facets
    (out >= 2, out <= 3)
    """

    polytope: Polytope
    instance: Instance
    kind: PolytopeKind
    sums: tuple[tuple[Variable, ...], ...]
    variables: tuple[Any, ...]
    _description: str = field(compare=False)

    _advice = "project onto fewer variables, or onto sums over subbands"

    def __init__(
        self, polytope: Polytope, onto: Iterable[Variable] | Mapping[Any, Iterable[Variable]], description: str = ""
    ) -> None:
        if isinstance(onto, X | Y | Z) or not isinstance(onto, Iterable):
            onto = [onto]
        names = list(onto)
        sums = tuple(map(_added, onto.values() if isinstance(onto, Mapping) else names))
        if not isinstance(onto, Mapping):
            if any(len(variables) != 1 for variables in sums):
                raise InputError("give each sum a name, as in project({'out of A': [Y(('A', 'B')), Y(('A', 'C'))]})")
            names = [variables[0] for variables in sums]
        if not sums or not all(sums):
            raise InputError("a projection needs at least one axis, and each axis a variable")
        Budget(job="the projection is too large").require(len(sums), MAX_VARIABLES, "variables")
        for name, variables in zip(names, sums):
            if isinstance(name, X | Y | Z) and variables != (name,):
                raise InputError(f"{name} is a variable of the model, so it cannot name another sum")
            for variable in variables:
                polytope.space.indices(variable)
        listed = variable_names(names, len(sums))
        description = description or ", ".join(map(str, listed[:4])) + ", …" * (len(listed) > 4)
        vars(self).update(
            polytope=polytope,
            instance=polytope.instance,
            kind=polytope.kind,
            sums=sums,
            variables=listed,
            _description=description,
        )

    @property
    def title(self) -> str:
        return f"projection of the {self.polytope.title} onto {self._description}"

    def row(self, inequality: Any) -> Row:
        terms: Terms = {}
        row = self._written(inequality)
        for variable, coefficient in row.terms.items():
            for added in self._sum_named.get(variable, (variable,)):
                terms[added] = terms.get(added, 0) + coefficient
        indices: Mapping[Any, Any] = Row(terms, row.sense, row.rhs).indexed(self.space)
        left = eliminate(indices, self._pivots)
        for index in left:
            if isinstance(index, int):
                raise InputError(f"{excerpt(row, 200)} cannot be written in the variables of the {self.title}")
        return Row({name: -left[name] for name in self.variables if name in left}, row.sense, row.rhs)

    @cached_property
    def _sum_named(self) -> dict[Any, tuple[Variable, ...]]:
        return dict(zip(self.variables, self.sums))

    @cached_property
    def _pivots(self) -> dict[Hashable, Terms]:
        """Each axis as a row of its indices and its name. Clearing the indices from a row leaves it in the names."""
        pivots: dict[Hashable, Terms] = {}
        for name, axis in zip(self.variables, self._axes):
            row = eliminate({name: 1, **{index: axis.count(index) for index in axis}}, pivots)
            if (index := next((key for key in row if isinstance(key, int)), None)) is not None:
                pivots[index] = row
        return pivots

    def _mip_oracle(self, budget: Budget, required: bool) -> ProjectionOracle:
        return ProjectionOracle(self, budget)

    def _point(self, values: dict[Hashable, Any], method: str) -> Point | dict[Hashable, Any]:
        return self.space.point(values) if method == "oracle" else super()._point(values, method)


def _added(axis: Any) -> tuple[Variable, ...]:
    """The variables of one axis, given as X, Y and Z or as the symbols of `cmlnd.symbols`."""
    axis = getattr(axis, "variable", axis)
    if isinstance(axis, X | Y | Z):
        return (axis,)
    if getattr(axis, "is_Add", False):
        axis = axis.args
    if isinstance(axis, str) or not isinstance(axis, Iterable):
        raise InputError(f"cannot project onto {excerpt(axis)}: an axis is a variable such as Y(('A', 'B')), or a sum")
    return tuple(variable for part in axis for variable in _added(part))
