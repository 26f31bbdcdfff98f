"""The connectivity rows (2) and (4)."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from cmlnd._text import unknown
from cmlnd.errors import InputError
from cmlnd.exact.inequality import Inequality
from cmlnd.exact.row import Row
from cmlnd.inequalities.families._separation import TOLERANCE, by_arc, thin_cuts, weighted
from cmlnd.inequalities.indices import as_arc, as_side, cut_arcs, require_arc
from cmlnd.inequalities.space import Point, X, Y, Z
from cmlnd.problem import Arc, Instance, Node


@dataclass(frozen=True, init=False)
class Connectivity(Inequality):
    """Inequality (2): a demand leaves a set of nodes that holds its origin but not its destination.

    Parameters
    ----------
    demand : int
        The commodity k, counted from 1.
    side : iterable of str
        The virtual nodes T.

    Examples
    --------
    >>> from cmlnd import complete_instance
    >>> Connectivity(1, {"A"}).row(complete_instance(3, [4], subbands=2))
    x[1,A:B] + x[1,A:C] >= 1
    """

    family = "connectivity"

    demand: int
    side: frozenset[Node]

    def __init__(self, demand: int, side: Iterable[Node]) -> None:
        vars(self).update(demand=demand, side=as_side(side))

    def row(self, instance: Instance) -> Row:
        arcs, demand = cut_arcs(instance, self.side), instance.demand(self.demand)
        if demand.origin not in self.side or demand.destination in self.side:
            raise InputError(f"the side must hold the origin of demand {self.demand} and not its destination")
        return Row({X(self.demand, arc): 1 for arc in arcs}, ">=", 1)

    @classmethod
    def separate(cls, point: Point) -> Iterator[Connectivity]:
        """Exact: a minimum cut for each demand (Algorithm 1).

        Parameters
        ----------
        point : Point
            The point to cut off. Only members that it violates are returned.
        """
        instance = point.instance
        complete = dict.fromkeys(instance.virtual_nodes, instance.virtual_nodes)
        for k, (demand, riding) in enumerate(zip(instance.demands, by_arc(point.x)), 1):
            for side in thin_cuts(weighted(instance.virtual_arcs, riding), demand[:2], 1, complete):
                yield cls(k, side)


@dataclass(frozen=True, init=False)
class FibreConnectivity(Inequality):
    """Inequality (4), subband connectivity: the fibre path of an installed subband leaves a set of nodes.

    Parameters
    ----------
    arc : (str, str)
        The virtual arc e.
    subband : int
        The subband w, counted from 1.
    side : iterable of str
        The nodes T of the physical layer. They hold the start of `arc`, and not its end.

    Examples
    --------
    >>> from cmlnd import complete_instance
    >>> FibreConnectivity(("A", "B"), 1, {"A"}).row(complete_instance(3, [4], subbands=2))
    z[A:B,1,A:B] + z[A:B,1,A:C] >= y[A:B,1]
    """

    family = "fibre-connectivity"

    arc: Arc
    subband: int
    side: frozenset[Node]

    def __init__(self, arc: Arc, subband: int, side: Iterable[Node]) -> None:
        vars(self).update(arc=as_arc(arc), subband=subband, side=as_side(side))

    def row(self, instance: Instance) -> Row:
        require_arc(instance, self.arc, self.subband)
        for node in sorted(self.side.difference(instance.nodes)):
            raise unknown("node", node, instance.nodes)
        if self.arc[0] not in self.side or self.arc[1] in self.side:
            raise InputError("the side must hold the start of the arc and not its end")
        crossing = [(u, v) for u, v in instance.fibres if u in self.side and v not in self.side]
        return Row({**{Z(self.arc, self.subband, a): 1 for a in crossing}, Y(self.arc, self.subband): -1}, ">=", 0)

    @classmethod
    def separate(cls, point: Point) -> Iterator[FibreConnectivity]:
        """Exact: a minimum cut in the fibres for each subband that is installed, even in part.

        Parameters
        ----------
        point : Point
            The point to cut off. Only members that it violates are returned.
        """
        instance, y, z = point.instance, point.y, point.z
        fibres = list(instance.fibres)
        neighbours: dict[Node, list[Node]] = {node: [] for node in instance.nodes}
        for u, v in fibres:
            neighbours[u].append(v)
        for e, w in np.argwhere(y > TOLERANCE).tolist():
            arc = instance.virtual_arcs[e]
            for side in thin_cuts(weighted(fibres, z[e, w]), arc, float(y[e, w]), neighbours):
                yield cls(arc, w + 1, side)
