"""Packing cutsets: (9) and (10) with bin packing on the right, less the subbands that large demands block."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from cmlnd.errors import InputError
from cmlnd.exact.inequality import Inequality
from cmlnd.exact.row import Row
from cmlnd.inequalities.families._separation import TOLERANCE, ZERO, Flow, by_arc, weighted
from cmlnd.inequalities.indices import as_arc, as_side, cut_arcs, demand_values, require_design_arcs
from cmlnd.inequalities.space import Point, Space, Variable, X, Y
from cmlnd.inequalities.subsets import subsets
from cmlnd.problem import Arc, Instance, Node
from cmlnd.problem.packing import bin_bound

_EXHAUSTIVE = 5  # demands out of a side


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

        The sides are the minimum cuts in y, the sets of one or two nodes, and their complements. Up to five nodes and
        five demands it is exact.

        Parameters
        ----------
        point : Point
            The point to cut off. Only members that it violates are returned.
        """
        instance, x, y = point.instance, by_arc(point.x), by_arc(point.y)
        (sizes, room), nodes = point.space.sizes, instance.virtual_nodes
        installed = weighted(instance.virtual_arcs, y)
        small = list(subsets(nodes, 1, min(2, len(nodes) - 1)))
        thin = (Flow(installed, *ends).min_cut() for ends in dict.fromkeys(d[:2] for d in instance.demands))
        for side in dict.fromkeys([*small, *map(frozenset(nodes).difference, small), *filter(None, thin)]):
            leaving = sorted((k - 1 for k in instance.leaving(side)), key=lambda k: -sizes[k])
            if not leaving:
                continue
            cut = cut_arcs(instance, side)
            indices = [point.space.arcs[arc] for arc in cut]
            riding, most, found = x[:, indices], TOLERANCE, None
            larger = (leaving[:n] for n in range(_EXHAUSTIVE + 1, len(leaving) + 1))
            for chosen in (*map(sorted, subsets(leaving[:_EXHAUSTIVE], 1)), *larger):
                subbands = y[indices] - riding[blockers(sizes, room, chosen)].sum(axis=0)
                demands = riding[chosen].sum(axis=0)
                offered = np.minimum(subbands, demands).sum()
                if (
                    len(chosen) - offered > most
                    and (short := bin_bound([sizes[k] for k in chosen], room) - offered) > most
                ):
                    most, found = short, (chosen, subbands <= demands + ZERO)
            if found:
                yield cls(side, (k + 1 for k in found[0]), (arc for arc, design in zip(cut, found[1]) if design))


def blockers(sizes: Sequence[int], room: int, chosen: Sequence[int]) -> list[int]:
    """The demands (from 0) that fit neither with one another nor with any of `chosen`."""
    least = min(sizes[k] for k in chosen)
    return [k for k, size in enumerate(sizes) if size + min(size, least) > room and k not in chosen]
