"""The clique inequalities (15)."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from cmlnd.inequalities.families._one_subband import OneSubband
from cmlnd.inequalities.families._separation import TOLERANCE, riders
from cmlnd.inequalities.indices import demand_values
from cmlnd.inequalities.space import Point
from cmlnd.problem import Instance


@dataclass(frozen=True, init=False)
class Clique(OneSubband):
    """Inequality (15): a subband holds at most one of some demands that conflict in pairs.

    Parameters
    ----------
    arc : (str, str)
        The virtual arc e.
    subband : int
        The subband w, counted from 1.
    demands : iterable of int
        The clique, by number from 1. `applies` tells whether they do conflict.

    Examples
    --------
    >>> from cmlnd import complete_instance
    >>> Clique(("A", "B"), 1, {1, 2}).row(complete_instance(2, [6, 6], subbands=2))
    x[1,A:B,1] + x[2,A:B,1] <= y[A:B,1]
    """

    family = "clique"

    def applies(self, instance: Instance) -> bool:
        """The hypothesis of Proposition 3: no two of the demands fit together.

        Parameters
        ----------
        instance : Instance
            Gives the values of the demands, and the capacity.
        """
        values = demand_values(instance, self.demands)
        return len(values) < 2 or sum(sorted(values)[:2]) > instance.capacity

    def _most(self) -> int:
        return 1

    @classmethod
    def separate(cls, point: Point) -> Iterator[Clique]:
        """The greedy heuristic of section 4.5, with cliques of any size.

        Parameters
        ----------
        point : Point
            The point to cut off. Only members that it violates are returned.
        """
        sizes, room = point.space.sizes
        for arc, subband, x, y, (first, *others) in riders(point):
            clique, smallest = [first], sizes[first]
            for k in others:
                if sizes[k] + smallest > room:
                    clique.append(k)
                    smallest = min(smallest, sizes[k])
            if sum(x[k] for k in clique) > y + TOLERANCE:
                yield cls(arc, subband, (k + 1 for k in clique))
