"""The clique inequalities (15)."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from cmlnd.exact.inequality import Inequality
from cmlnd.exact.row import Row
from cmlnd.inequalities.families._separation import TOLERANCE, riders
from cmlnd.inequalities.indices import as_arc, demand_values, require_arc
from cmlnd.inequalities.space import Point, X, Y
from cmlnd.problem import Arc, Instance


@dataclass(frozen=True, init=False)
class Clique(Inequality):
    """Inequality (15): a subband holds at most one of `demands`, which conflict in pairs."""

    family = "clique"

    arc: Arc
    subband: int
    demands: frozenset[int]

    def __init__(self, arc: Arc, subband: int, demands: Iterable[int]) -> None:
        vars(self).update(arc=as_arc(arc), subband=subband, demands=frozenset(demands))

    def applies(self, instance: Instance) -> bool:
        """The hypothesis of Proposition 3: no two of the demands fit together."""
        values = demand_values(instance, self.demands)
        return len(values) < 2 or sum(sorted(values)[:2]) > instance.capacity

    def row(self, instance: Instance) -> Row:
        require_arc(instance, self.arc, self.subband)
        demand_values(instance, self.demands)
        riders = {X(k, self.arc, self.subband): 1 for k in sorted(self.demands)}
        return Row({**riders, Y(self.arc, self.subband): -1}, "<=", 0)

    @classmethod
    def separate(cls, point: Point) -> Iterator[Clique]:
        """The greedy heuristic of section 4.5, with cliques of any size."""
        sizes, room = point.space.sizes
        for arc, subband, x, y, (first, *others) in riders(point):
            clique, smallest = [first], sizes[first]
            for k in others:
                if sizes[k] + smallest > room:
                    clique.append(k)
                    smallest = min(smallest, sizes[k])
            if sum(x[k] for k in clique) > y + TOLERANCE:
                yield cls(arc, subband, (k + 1 for k in clique))
