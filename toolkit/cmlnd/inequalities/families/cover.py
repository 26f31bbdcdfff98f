"""The cover inequalities (16)."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from cmlnd.exact.inequality import Inequality
from cmlnd.exact.row import Row
from cmlnd.inequalities.families._separation import TOLERANCE, riders
from cmlnd.inequalities.indices import as_arc, demand_values, require_arc
from cmlnd.inequalities.space import Point, X, Y
from cmlnd.problem import Arc, Instance


@dataclass(frozen=True, init=False)
class Cover(Inequality):
    """Inequality (16): a subband cannot hold all of `demands`."""

    family = "cover"

    arc: Arc
    subband: int
    demands: frozenset[int]

    def __init__(self, arc: Arc, subband: int, demands: Iterable[int]) -> None:
        vars(self).update(arc=as_arc(arc), subband=subband, demands=frozenset(demands))

    def applies(self, instance: Instance) -> bool:
        """The hypothesis of Proposition 4: together the demands are above the capacity."""
        values = demand_values(instance, self.demands)
        return sum(values) > instance.capacity

    def row(self, instance: Instance) -> Row:
        require_arc(instance, self.arc, self.subband)
        demand_values(instance, self.demands)
        riders = {X(k, self.arc, self.subband): 1 for k in sorted(self.demands)}
        return Row({**riders, Y(self.arc, self.subband): 1 - len(self.demands)}, "<=", 0)

    @classmethod
    def separate(cls, point: Point) -> Iterator[Cover]:
        """The greedy heuristic of section 4.6. It passes over pairs, which are cliques."""
        sizes, room = point.space.sizes
        for arc, subband, x, y, (first, *others) in riders(point):
            chosen, load = [first], sizes[first]
            for k in others:
                if load <= room and (len(chosen) > 1 or load + sizes[k] <= room):
                    chosen.append(k)
                    load += sizes[k]
            cover = minimal_cover(chosen[::-1], sizes, room)
            if cover and sum(x[k] for k in cover) > (len(cover) - 1) * y + TOLERANCE:
                yield cls(arc, subband, (k + 1 for k in cover))


def minimal_cover(demands: Sequence[int], sizes: Sequence[int], room: int) -> list[int]:
    """`demands` (places in `sizes`) without those that an overload does not need, tried in order. Empty if they fit."""
    excess, cover = sum(sizes[k] for k in demands) - room, []
    if excess > 0:
        for k in demands:
            if sizes[k] < excess:
                excess -= sizes[k]
            else:
                cover.append(k)
    return cover
