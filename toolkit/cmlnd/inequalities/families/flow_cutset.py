"""The flow-cutset inequalities (10)."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from cmlnd.exact.inequality import Inequality
from cmlnd.exact.row import Row
from cmlnd.inequalities.families._separation import TOLERANCE, ZERO, Flow, by_arc, weighted
from cmlnd.inequalities.families.cutset import Cutset
from cmlnd.inequalities.indices import as_arc, as_side, cut_arcs, require_design_arcs
from cmlnd.inequalities.space import Point, Variable, X, Y
from cmlnd.problem import Arc, Instance, Node


@dataclass(frozen=True, init=False)
class FlowCutset(Inequality):
    """Inequality (10): a cutset that counts subbands on some arcs of the cut, and demands on the others.

    Parameters
    ----------
    side : iterable of str
        The paper's T: some of the virtual nodes, but not all.
    design_arcs : iterable of (str, str)
        The paper's F: those arcs out of `side` on which subbands are counted.

    Examples
    --------
    >>> from cmlnd import complete_instance
    >>> FlowCutset({"A"}, [("A", "B")]).row(complete_instance(3, [6, 6], subbands=3))
    y[A:B] + x[1,A:C] + x[2,A:C] >= 2
    """

    family = "flow-cutset"

    side: frozenset[Node]
    design_arcs: frozenset[Arc]

    def __init__(self, side: Iterable[Node], design_arcs: Iterable[Arc]) -> None:
        vars(self).update(side=as_side(side), design_arcs=frozenset(map(as_arc, design_arcs)))

    def required(self, instance: Instance) -> int:
        """The right side, ⌈D(K⁺(T)) / C⌉.

        Parameters
        ----------
        instance : Instance
            Gives the demands and the capacity.
        """
        return Cutset(self.side).required(instance)

    def row(self, instance: Instance) -> Row:
        cut, demands = cut_arcs(instance, self.side), instance.leaving(self.side)
        require_design_arcs(instance, self.design_arcs, cut, "does not leave the side")
        terms: list[Variable] = [Y(arc) for arc in cut if arc in self.design_arcs]
        terms += [X(k, arc) for arc in cut if arc not in self.design_arcs for k in demands]
        return Row(dict.fromkeys(terms, 1), ">=", self.required(instance))

    @classmethod
    def separate(cls, point: Point) -> Iterator[FlowCutset]:
        """Algorithm 3, with the best F for each side: an arc is in F if it counts no more there than outside.

        Parameters
        ----------
        point : Point
            The point to cut off. Only members that it violates are returned.
        """
        instance, x, y = point.instance, by_arc(point.x), by_arc(point.y)
        sizes, room = point.space.sizes
        flows = (Flow(weighted(instance.virtual_arcs, y + x[k]), *d[:2]) for k, d in enumerate(instance.demands))
        for side in dict.fromkeys(filter(None, (flow.min_cut() for flow in flows))):
            cut, leaving = cut_arcs(instance, side), [k - 1 for k in instance.leaving(side)]
            full, rest = divmod(sum(sizes[k] for k in leaving), room)
            if not rest or len(cut) < 2:
                continue
            indices = [point.space.arcs[arc] for arc in cut]
            subbands, demands = y[indices], x[leaving][:, indices].sum(axis=0)
            design = subbands <= demands + ZERO
            if design.all() or not design.any():  # F must be neither empty nor the whole cut
                design[abs(subbands - demands).argmin()] ^= True
            if subbands[design].sum() + demands[~design].sum() < full + 1 - TOLERANCE:
                yield cls(side, (arc for arc, chosen in zip(cut, design) if chosen))
