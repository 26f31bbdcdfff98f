"""The capacitated cutset inequalities (9)."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from math import ceil
from random import Random
from zlib import crc32

from cmlnd.exact.inequality import Inequality
from cmlnd.exact.row import Row
from cmlnd.inequalities.families._separation import TOLERANCE, Flow, by_arc, weighted
from cmlnd.inequalities.indices import as_side, cut_arcs
from cmlnd.inequalities.space import Point, Y
from cmlnd.problem import Instance, Node


@dataclass(frozen=True, init=False)
class Cutset(Inequality):
    """Inequality (9): the subbands out of a set of nodes have room for the traffic out of it.

    Parameters
    ----------
    side : iterable of str
        The paper's T: some of the virtual nodes, but not all.

    Examples
    --------
    >>> from cmlnd import complete_instance
    >>> Cutset({"A"}).row(complete_instance(3, [4, 4, 4], subbands=3))
    y[A:B] + y[A:C] >= 2
    """

    family = "cutset"

    side: frozenset[Node]

    def __init__(self, side: Iterable[Node]) -> None:
        vars(self).update(side=as_side(side))

    def required(self, instance: Instance) -> int:
        """The right side, ⌈D(K⁺(T)) / C⌉.

        Parameters
        ----------
        instance : Instance
            Gives the demands and the capacity.
        """
        traffic = sum(demand.value for demand in instance.leaving(self.side).values())
        return ceil(traffic / instance.capacity)

    def row(self, instance: Instance) -> Row:
        return Row({Y(arc): 1 for arc in cut_arcs(instance, self.side)}, ">=", self.required(instance))

    @classmethod
    def separate(cls, point: Point) -> Iterator[Cutset]:
        """Both heuristics of section 4.3: what an origin reaches, or else a random side; then minimum cuts in y.

        Parameters
        ----------
        point : Point
            The point to cut off. Only members that it violates are returned.
        """
        instance, y = point.instance, by_arc(point.y)
        installed, nodes = weighted(instance.virtual_arcs, y), instance.virtual_nodes
        flows = [Flow(installed, *ends) for ends in dict.fromkeys(demand[:2] for demand in instance.demands)]
        sides = [frozenset(reached) for flow in flows if flow.sink not in (reached := flow.reached())]
        if flows and not sides:
            rng = Random(crc32(y.round(6).tobytes()))  # the same point gives the same cuts, so a run can be repeated
            sides.append(frozenset(rng.sample(nodes, rng.randrange(1, len(nodes)))))
        sides += filter(None, (flow.min_cut() for flow in flows))
        for side in dict.fromkeys(sides):
            cutset = cls(side)
            offered = sum(value for (u, v), value in installed.items() if u in side and v not in side)
            if offered < cutset.required(instance) - TOLERANCE:
                yield cutset
