"""The variables of (2)–(8), their order, and points."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from cmlnd._text import excerpt, name_latex
from cmlnd.errors import InputError
from cmlnd.exact.numbers import Coefficient, common_unit
from cmlnd.exact.parsing import Name, variable_named
from cmlnd.exact.row import Row
from cmlnd.problem import Arc, Instance, Lightpath, Solution


class X(NamedTuple):
    """The routing variable x_kew: 1 if a demand rides a subband of a virtual arc.

    Parameters
    ----------
    demand : int
        The commodity k, counted from 1.
    arc : (str, str)
        The virtual arc e.
    subband : int, optional
        The subband w, counted from 1. With none, the variable is the sum over all.

    Examples
    --------
    >>> print(X(1, ("A", "B"), 2), X(1, ("A", "B")))
    x[1,A:B,2] x[1,A:B]
    """

    demand: int
    arc: Arc
    subband: int | None = None

    def __str__(self) -> str:
        return _name("x", self.demand, ":".join(self.arc), self.subband)

    def _require(self, instance: Instance) -> None:
        Space(instance).indices(self)

    def _math(self) -> str:
        return f"{_subscripted('x', self.arc, self.subband)}^{{{self.demand}}}"


class Y(NamedTuple):
    """The design variable y_ew: 1 if a subband is installed on a virtual arc.

    Parameters
    ----------
    arc : (str, str)
        The virtual arc e.
    subband : int, optional
        The subband w, counted from 1. With none, the variable is the sum over all.

    Examples
    --------
    >>> print(Y(("A", "B"), 2), Y(("A", "B")))
    y[A:B,2] y[A:B]
    """

    arc: Arc
    subband: int | None = None

    def __str__(self) -> str:
        return _name("y", ":".join(self.arc), self.subband)

    def _require(self, instance: Instance) -> None:
        Space(instance).indices(self)

    def _math(self) -> str:
        return _subscripted("y", self.arc, self.subband)


class Z(NamedTuple):
    """The variable z_ewa: 1 if the lightpath of a subband on a virtual arc uses a fibre.

    Parameters
    ----------
    arc : (str, str)
        The virtual arc e.
    subband : int
        The subband w, counted from 1.
    fibre : (str, str)
        The fibre a, an arc of G2.

    Examples
    --------
    >>> print(Z(("A", "C"), 1, ("A", "B")))
    z[A:C,1,A:B]
    """

    arc: Arc
    subband: int
    fibre: Arc

    def __str__(self) -> str:
        return _name("z", ":".join(self.arc), self.subband, ":".join(self.fibre))

    def _require(self, instance: Instance) -> None:
        Space(instance).indices(self)

    def _math(self) -> str:
        return f"{_subscripted('z', self.arc, self.subband)}^{{{_arc(self.fibre)}}}"


Variable = X | Y | Z


def _name(letter: str, *indices: object) -> str:
    return f"{letter}[{','.join(str(index) for index in indices if index is not None)}]"


@variable_named.register
def _variable_named(instance: Instance, name: Name) -> Variable:
    """A node's name may itself hold commas and colons, so every way to split the indices is tried."""
    letter, indices = name[0], name[2:-1] if name[1:2] == "[" else ""
    forms = {"x": ("knn", ",:"), "y": ("nn", ":"), "z": ("nnknn", ":,,:")}
    kinds, marks = forms.get(letter, ("", ""))
    found: list[Variable] = []
    for form in [(kinds, marks), (f"{kinds}k", f"{marks},")][: 1 if letter == "z" else 2] if kinds else ():
        for parts in _splits(indices, *form, frozenset(instance.nodes)):
            match letter, parts:
                case "x", (k, u, v, *w):
                    found.append(X(k, (u, v), *w))
                case "y", (u, v, *w):
                    found.append(Y((u, v), *w))
                case _, (u, v, w, i, j):
                    found.append(Z((u, v), w, (i, j)))
    if len(found) > 1:
        raise InputError(f"with these nodes, {excerpt(name, 200)} can be read in two ways; write it with symbols()")
    if not found:
        raise InputError(
            f"the instance has no variable {excerpt(name, 200)}; they are as x[1,A:B,2], y[A:B] and z[A:B,2,A:C]"
        )
    return found[0]


def _splits(text: str, kinds: str, marks: str, nodes: frozenset[str]) -> Iterator[tuple[Any, ...]]:
    """`text` as numbers (kind "k") and `nodes`, with `marks` between them."""
    for end in [i for i, mark in enumerate(text) if mark == marks[0]] if marks else [len(text)]:
        part = text[:end] if text[:end] in nodes else re.sub(r"^[\s'\"]+|[\s'\"]+$", "", text[:end])
        if part in nodes if kinds[0] == "n" else re.fullmatch("[0-9]{1,9}", part):
            rests = _splits(text[end + 1 :], kinds[1:], marks[1:], nodes) if marks else [()]
            yield from ((part if kinds[0] == "n" else int(part), *rest) for rest in rests)


def _subscripted(letter: str, arc: Arc, subband: int | None) -> str:
    """Capitals stand for sums over subbands."""
    return f"{letter.upper()}_{{{_arc(arc)}}}" if subband is None else f"{letter}_{{{_arc(arc)},{subband}}}"


def _arc(arc: Arc) -> str:
    return ("" if all(len(node) == 1 for node in arc) else r"{\to}").join(map(name_latex, arc))


@dataclass(frozen=True)
class Space:
    """The variables of an instance in a fixed order: x by (k, e, w), then y by (e, w), then z by (e, w, a).

    Parameters
    ----------
    instance : Instance
        Gives the demands k, the virtual arcs e, the subbands w and the fibres a.

    Examples
    --------
    >>> import cmlnd
    >>> space = Space(cmlnd.small_instance("three-fours"))
    >>> space.shape, space.size, space.indices(Y(("A", "B")))
    ((3, 2, 2, 2), 24, range(12, 14))
    """

    instance: Instance

    @cached_property
    def arcs(self) -> Mapping[Arc, int]:
        """Each virtual arc's index along the e axis."""
        return {arc: e for e, arc in enumerate(self.instance.virtual_arcs)}

    @cached_property
    def fibres(self) -> Mapping[Arc, int]:
        """Each fibre's index along the a axis."""
        return {fibre: a for a, fibre in enumerate(self.instance.fibres)}

    @cached_property
    def shape(self) -> tuple[int, int, int, int]:
        """The numbers of demands, virtual arcs, subbands and fibres."""
        instance, roadms = self.instance, len(self.instance.virtual_nodes)
        return len(instance.demands), roadms * (roadms - 1), len(instance.subbands), 2 * len(instance.links)

    @cached_property
    def sizes(self) -> tuple[tuple[int, ...], int]:
        """The demands' values along the k axis, and the capacity, as whole multiples of one unit."""
        values = [demand.value for demand in self.instance.demands]
        unit = common_unit([*values, self.instance.capacity])
        return tuple(int(value / unit) for value in values), int(self.instance.capacity / unit)

    @property
    def size(self) -> int:
        """The number of variables."""
        demands, arcs, subbands, fibres = self.shape
        return arcs * subbands * (demands + 1 + fibres)

    @cached_property
    def variables(self) -> tuple[Variable, ...]:
        """Every `X`, `Y` and `Z`, in order."""
        pairs = [(arc, w) for arc in self.arcs for w in self.instance.subbands]
        return (
            *(X(k, arc, w) for k in range(1, self.shape[0] + 1) for arc, w in pairs),
            *(Y(arc, w) for arc, w in pairs),
            *(Z(arc, w, fibre) for arc, w in pairs for fibre in self.fibres),
        )

    def indices(self, variable: Hashable) -> range:
        """The index of a variable, as a range of one, or the indices that it sums over.

        Parameters
        ----------
        variable : X, Y or Z
            If the instance has no such variable, `InputError` is raised.
        """
        demands, arcs, subbands, fibres = self.shape
        if isinstance(variable, X | Y | Z) and variable.arc in self.arcs:
            e, w = self.arcs[variable.arc], variable.subband
            if isinstance(variable, Z):
                if w in self.instance.subbands and variable.fibre in self.fibres:
                    start = (demands + 1) * arcs * subbands + (e * subbands + variable.subband - 1) * fibres
                    start += self.fibres[variable.fibre]
                    return range(start, start + 1)
            elif isinstance(variable, Y) or 1 <= variable.demand <= demands:
                start = ((variable.demand - 1 if isinstance(variable, X) else demands) * arcs + e) * subbands
                if w is None:
                    return range(start, start + subbands)
                if w in self.instance.subbands:
                    return range(start + w - 1, start + w)
        raise InputError(f"the instance has no variable {variable}")

    def _summed(self, row: Row) -> Row | None:
        coefficients = row.indexed(self)
        terms: dict[Hashable, Coefficient] = {}
        for variable in row.terms:
            if isinstance(variable, X | Y):
                total = variable._replace(subband=None)
                values = {coefficients.get(index, 0) for index in self.indices(total)}
                if len(values) > 1:
                    return None
                terms[total] = values.pop()
            elif row.terms[variable]:
                return None
        return Row({variable: value for variable, value in terms.items() if value}, row.sense, row.rhs)

    def point(self, values: Solution | Mapping[Any, Any] | Iterable[Any]) -> Point:
        """A point of this space. It need not be feasible.

        Parameters
        ----------
        values : Solution, mapping or iterable
            A design; values by variable, each with its subband, the rest being 0; or all values in order.
        """
        if isinstance(values, Solution):
            paths = values.lightpaths
            ones: list[Variable] = [Y(p.arc, p.subband) for p in paths]
            ones += [Z(p.arc, p.subband, fibre) for p in paths for fibre in p.fibres]
            ones += [X(k, paths[i].arc, paths[i].subband) for k, route in enumerate(values.routes, 1) for i in route]
            values = dict.fromkeys(ones, 1)
        if isinstance(values, Mapping):
            ordered = [0] * self.size
            for variable, value in values.items():
                if len(indices := self.indices(variable)) > 1:
                    raise InputError(f"a point needs a subband for {variable}")
                ordered[indices[0]] = value
            values = ordered
        array = values if isinstance(values, np.ndarray) else np.array(list(values))
        if array.shape != (self.size,):
            raise InputError(f"a point of this instance has {self.size} values, not {array.size}")
        return Point(self, array)


@dataclass(frozen=True, eq=False, repr=False)
class Point:
    """A value for each variable: the paper's (x, y, z). `Space.point` makes one.

    Indexing it with an `X`, a `Y` or a `Z` reads one variable, or one sum over subbands.

    Parameters
    ----------
    space : Space
        The variables, and their order.
    values : numpy.ndarray
        The values in that order: floats from an LP, or exact integers or fractions.

    Examples
    --------
    >>> import cmlnd
    >>> point = Space(cmlnd.small_instance("three-fours")).point({Y(("A", "B"), 1): 1, Y(("A", "B"), 2): 0.5})
    >>> point[Y(("A", "B"))], point.y.tolist()
    (1.5, [[1.0, 0.5], [0.0, 0.0]])
    """

    space: Space
    values: NDArray[Any]

    @property
    def instance(self) -> Instance:
        """The instance whose variables these are."""
        return self.space.instance

    @property
    def x(self) -> NDArray[Any]:
        """A view of the x values, indexed by [k, e, w] from 0."""
        demands, arcs, subbands, _ = self.space.shape
        return self.values[: demands * arcs * subbands].reshape(demands, arcs, subbands)

    @property
    def y(self) -> NDArray[Any]:
        """A view of the y values, indexed by [e, w] from 0."""
        _, arcs, subbands, _ = self.space.shape
        return self.values[self.x.size : self.x.size + arcs * subbands].reshape(arcs, subbands)

    @property
    def z(self) -> NDArray[Any]:
        """A view of the z values, indexed by [e, w, a] from 0."""
        return self.values[self.x.size + self.y.size :].reshape(self.space.shape[1:])

    def __getitem__(self, variable: Hashable) -> Any:
        indices = self.space.indices(variable)
        return sum(self.values[indices.start : indices.stop].tolist())

    def support(self) -> dict[Variable, Any]:
        """The variables that are not zero, with their values."""
        indices = np.flatnonzero(self.values)
        return dict(zip((self.space.variables[i] for i in indices), self.values[indices].tolist()))

    def solution(self) -> Solution:
        """The design within an integer point of (2)–(8), without its spare x, y and z."""
        arcs, fibres = self.instance.virtual_arcs, list(self.space.fibres)
        lightpaths: dict[tuple[int, int], int] = {}
        routes = []
        try:
            for demand, riding in zip(self.instance.demands, self.x):
                used = {arcs[e]: (e, w) for e, w in np.argwhere(riding > 0.5).tolist()}
                nodes = nx.shortest_path(nx.DiGraph(list(used)), demand.origin, demand.destination)
                routes.append([lightpaths.setdefault(used[arc], len(lightpaths)) for arc in nx.utils.pairwise(nodes)])
            paths = []
            for e, w in lightpaths:
                fibre_graph = nx.DiGraph([fibres[a] for a in np.flatnonzero(self.z[e, w] > 0.5)])
                nodes = nx.shortest_path(fibre_graph, *arcs[e], weight=lambda u, v, _: self.instance.fibres[u, v])
                paths.append(Lightpath(w + 1, tuple(nodes)))
        except (nx.NetworkXNoPath, nx.NodeNotFound):
            raise InputError("the point is not a design: a demand or a subband has no path") from None
        return Solution(self.instance, paths, routes)

    def __repr__(self) -> str:
        return f"<Point: {np.count_nonzero(self.values)} of {self.space.size} variables are not zero>"
