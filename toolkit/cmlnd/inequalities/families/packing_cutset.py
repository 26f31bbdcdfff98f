"""Packing cutsets: (9) and (10) with bin packing on the right, less the subbands that large demands block."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cmlnd.errors import InputError
from cmlnd.exact.inequality import Inequality
from cmlnd.exact.row import Row
from cmlnd.inequalities.families._separation import (
    TOLERANCE,
    ZERO,
    by_arc,
    demand_ends,
    packing_weights,
    support,
)
from cmlnd.inequalities.indices import as_arc, as_side, cut_arcs, demand_values, require_design_arcs
from cmlnd.inequalities.space import Point, Space, Variable, X, Y
from cmlnd.inequalities.subsets import subsets
from cmlnd.problem import Arc, Instance, Node
from cmlnd.problem.packing import bin_bound

_EXHAUSTIVE = 5  # demands out of a side
_KEPT = 20


@dataclass(frozen=True, init=False)
class PackingCutset(Inequality):
    """Demands S that leave a set of nodes need BP(S) subbands on the way out, and cannot use those that are blocked.

    The paper lacks this family. A subband is blocked if it carries a demand above C/2 that fits with none of S.

    Parameters
    ----------
    side : iterable of str
        The paper's T: some of the virtual nodes, but not all.
    demands : iterable of int, optional
        The demands S, by number from 1. Each must leave `side`; the default is all that do.
    design_arcs : iterable of (str, str), optional
        The F of (10): subbands are counted on these arcs of the cut (by default all), and the demands of S on the
        others.

    Examples
    --------
    >>> from cmlnd import complete_instance
    >>> PackingCutset({"A"}, {2, 3, 4}).row(complete_instance(3, [7, 4, 4, 4], subbands=4))
    y[A:B] + y[A:C] >= x[1,A:B] + x[1,A:C] + 2
    """

    family = "packing-cutset"

    side: frozenset[Node]
    demands: frozenset[int] | None
    design_arcs: frozenset[Arc] | None

    def __init__(
        self, side: Iterable[Node], demands: Iterable[int] | None = None, design_arcs: Iterable[Arc] | None = None
    ) -> None:
        vars(self).update(
            side=as_side(side),
            demands=None if demands is None else frozenset(demands),
            design_arcs=None if design_arcs is None else frozenset(map(as_arc, design_arcs)),
        )

    def row(self, instance: Instance) -> Row:
        cut, leaving = cut_arcs(instance, self.side), instance.leaving(self.side)
        demands = frozenset(leaving) if self.demands is None else self.demands
        design = frozenset(cut) if self.design_arcs is None else self.design_arcs
        demand_values(instance, demands)
        for k in sorted(demands.difference(leaving)):
            raise InputError(f"demand {k} does not leave the side")
        require_design_arcs(instance, design, cut, "does not leave the side")
        (sizes, room), chosen = Space(instance).sizes, sorted(k - 1 for k in demands)
        terms: dict[Variable, int] = {Y(arc): 1 for arc in cut if arc in design}
        terms |= {X(k + 1, arc): 1 for arc in cut if arc not in design for k in chosen}
        terms |= {X(k + 1, arc): -1 for k in blockers(sizes, room, chosen) for arc in cut if arc in design}
        return Row(terms, ">=", bin_bound([sizes[k] for k in chosen], room))

    @classmethod
    def separate(cls, point: Point) -> Iterator[PackingCutset]:
        """For each side of a few, the most violated over some sets S, each with its best design arcs.

        The sides are the sets of one or two nodes, their complements, and those that a local search finds short of
        subbands. Up to five nodes and five demands, the most violated member is among those returned.

        Parameters
        ----------
        point : Point
            The point to cut off. Only members that it violates are returned.
        """
        from cmlnd.inequalities.families._cutset_search import promising_sides  # numba takes a while to import

        instance, (arcs, x, y) = point.instance, support(point)
        origin, destination = demand_ends(instance).T.copy()
        (sizes, room), nodes = point.space.sizes, instance.virtual_nodes
        if not sizes:
            return
        one, installed = np.eye(len(nodes), dtype=bool), np.zeros((len(nodes), len(nodes)))
        installed[*arcs.T] = y
        small = (one[:, None] | one)[np.triu_indices(len(nodes))]
        weights, rng = packing_weights(sizes, room), np.random.default_rng(0)
        short_of_subbands, _ = promising_sides(installed, origin, destination, weights, rng)
        sides = np.vstack([small, ~small, short_of_subbands])
        found = []
        for side in {side.tobytes(): side for side in sides}.values():
            if leaving := tuple(np.flatnonzero(side[origin] & ~side[destination]).tolist()):
                sets, blocking, needed = _candidates(leaving, sizes, room)
                cut = side[arcs[:, 0]] & ~side[arcs[:, 1]]
                short = needed - np.minimum(y[cut] - blocking @ x[:, cut], sets @ x[:, cut]).sum(axis=1)
                if short[best := short.argmax()] > TOLERANCE:
                    found.append((-short[best], side, sets[best], blocking[best]))
        x, y = by_arc(point.x), by_arc(point.y)
        for _, side, chosen, blocked in sorted(found, key=lambda item: item[0])[:_KEPT]:
            design = (y - blocked @ x <= chosen @ x + ZERO) & np.outer(side, ~side)[~one]
            demands = (np.flatnonzero(chosen) + 1).tolist()
            yield cls(compress(nodes, side), demands, compress(instance.virtual_arcs, design))


@lru_cache(maxsize=1 << 12)
def _candidates(leaving: tuple[int, ...], sizes: tuple[int, ...], room: int) -> tuple[NDArray[Any], ...]:
    """Sets S of the `leaving` demands as rows of 0s and 1s; their blockers likewise; and the subbands they need."""
    falling = sorted(leaving, key=lambda k: -sizes[k])
    larger = (falling[:n] for n in range(_EXHAUSTIVE + 1, len(falling) + 1))
    chosen = [*map(sorted, subsets(falling[:_EXHAUSTIVE], 1)), *larger]
    sets, blocking = np.zeros((2, len(chosen), len(sizes)))
    for i, demands in enumerate(chosen):
        sets[i, demands] = blocking[i, blockers(sizes, room, demands)] = 1
    return sets, blocking, np.array([bin_bound([sizes[k] for k in demands], room) for demands in chosen])


def blockers(sizes: Sequence[int], room: int, chosen: Sequence[int]) -> list[int]:
    """The demands (from 0) that fit neither with one another nor with any of `chosen`."""
    least = min(sizes[k] for k in chosen)
    return [k for k, size in enumerate(sizes) if size + min(size, least) > room and k not in chosen]
