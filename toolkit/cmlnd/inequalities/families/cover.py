"""The cover inequalities (16)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from cmlnd.inequalities.families._one_subband import OneSubband
from cmlnd.inequalities.families._separation import TOLERANCE, riders
from cmlnd.inequalities.indices import demand_values
from cmlnd.inequalities.space import Point
from cmlnd.problem import Instance


@dataclass(frozen=True, init=False)
class Cover(OneSubband):
    """Inequality (16): a subband cannot hold all of some demands.

    Parameters
    ----------
    arc : (str, str)
        The virtual arc e.
    subband : int
        The subband w, counted from 1.
    demands : iterable of int
        The cover, by number from 1. `applies` tells whether they do exceed the capacity.

    Examples
    --------
    >>> from cmlnd import complete_instance
    >>> Cover(("A", "B"), 1, {1, 2, 3}).row(complete_instance(2, [4, 4, 4], subbands=2))
    x[1,A:B,1] + x[2,A:B,1] + x[3,A:B,1] <= 2 y[A:B,1]
    """

    family = "cover"

    def applies(self, instance: Instance) -> bool:
        """The hypothesis of Proposition 4: together the demands are above the capacity.

        Parameters
        ----------
        instance : Instance
            Gives the values of the demands, and the capacity.
        """
        values = demand_values(instance, self.demands)
        return sum(values) > instance.capacity

    def _most(self) -> int:
        return len(self.demands) - 1

    @classmethod
    def separate(cls, point: Point) -> Iterator[Cover]:
        """The greedy heuristic of section 4.6. It passes over pairs, which are cliques.

        Parameters
        ----------
        point : Point
            The point to cut off. Only members that it violates are returned.
        """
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
    """`demands` (indices of `sizes`) less those that an overload does not need, tried in order. Empty if they fit."""
    excess, cover = sum(sizes[k] for k in demands) - room, []
    if excess > 0:
        for k in demands:
            if sizes[k] < excess:
                excess -= sizes[k]
            else:
                cover.append(k)
    return cover
