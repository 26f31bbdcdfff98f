"""Forest inequalities: demands that join many nodes need many subbands, however small they are."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import numpy as np
from numpy.typing import NDArray

from cmlnd.errors import InputError
from cmlnd.exact.inequality import Inequality
from cmlnd.exact.row import Row
from cmlnd.inequalities.families._separation import TOLERANCE, ZERO, by_arc, demand_ends, support
from cmlnd.inequalities.families.packing_cutset import blockers
from cmlnd.inequalities.indices import as_arc, as_side, demand_values, require_design_arcs, require_roadms
from cmlnd.inequalities.space import Point, Space, Variable, X, Y
from cmlnd.problem import Arc, Instance, Node
from cmlnd.problem.instance import node_name

_Pairs = frozenset[tuple[Hashable, Hashable]]

_WIDTH = 30  # sets S of each size that the separation goes on from, at most
_WORK = 10**8  # about the steps of one separation, which narrow that on large instances
_KEPT = 20


@dataclass(frozen=True, init=False)
class Forest(Inequality):
    """The subbands that carry demands between the parts of a partition are enough to connect what those connect.

    The paper lacks this family. With the parts as nodes, a component of the demands' graph that has n nodes needs n − 1
    subbands, or n if it has a directed cycle. The component of a source or a sink needs n − 1.

    Parameters
    ----------
    demands : iterable of int, optional
        The demands S, by number from 1; by default all.
    merged : iterable of iterables of str
        Disjoint sets of virtual nodes. Each is one part, and each other node is a part of its own.
    design_arcs : iterable of (str, str), optional
        As in `PackingCutset`, subbands that are not blocked are counted on these arcs between parts (by default all),
        and the demands themselves on the others.
    source : str, optional
        A node. Arcs to its part, from the parts that it must reach, are not counted.
    sink : str, optional
        A node, instead of a source. Arcs from its part, to the parts that must reach it, are not counted.

    Examples
    --------
    >>> from cmlnd import complete_instance
    >>> instance = complete_instance(4, [], subbands=2).replace(demands=[("A", "C", 1), ("A", "D", 1), ("B", "C", 1)])
    >>> Forest(sink="C").row(instance)
    y[A:B] + y[A:C] + y[A:D] + y[B:A] + y[B:C] + y[B:D] + y[C:D] + y[D:A] + y[D:B] + y[D:C] >= 3
    """

    family = "forest"

    demands: frozenset[int] | None
    merged: frozenset[frozenset[Node]]
    design_arcs: frozenset[Arc] | None
    source: Node | None
    sink: Node | None

    def __init__(
        self,
        demands: Iterable[int] | None = None,
        merged: Iterable[Iterable[Node]] = (),
        design_arcs: Iterable[Arc] | None = None,
        *,
        source: Node | None = None,
        sink: Node | None = None,
    ) -> None:
        if source is not None and sink is not None:
            raise InputError("give a source or a sink, not both")
        parts = list(map(as_side, merged))
        if sum(map(len, parts)) > len(frozenset().union(*parts)):
            raise InputError("a node can be in only one of the merged parts")
        vars(self).update(
            demands=None if demands is None else frozenset(demands),
            merged=frozenset(part for part in parts if len(part) > 1),
            design_arcs=None if design_arcs is None else frozenset(map(as_arc, design_arcs)),
            source=None if source is None else node_name(source, "the source"),
            sink=None if sink is None else node_name(sink, "the sink"),
        )

    def row(self, instance: Instance) -> Row:
        demands = range(1, len(instance.demands) + 1) if self.demands is None else self.demands
        demand_values(instance, demands)
        part = {node: min(nodes) for nodes in self.merged for node in nodes}
        root = self.source or self.sink
        require_roadms(instance, [*part, root] if root else part)
        part = {node: part.get(node, node) for node in instance.virtual_nodes}
        between = [(u, v) for u, v in instance.virtual_arcs if part[u] != part[v]]
        design = frozenset(between) if self.design_arcs is None else self.design_arcs
        require_design_arcs(instance, design, between, "lies within one part")
        chosen = sorted(k - 1 for k in demands)
        pairs = frozenset((part[instance.demands[k].origin], part[instance.demands[k].destination]) for k in chosen)
        required, free = _rooted(pairs, part[root], self.sink is not None) if root else (_required(pairs), frozenset())
        counted = [(u, v) for u, v in between if (part[u], part[v]) not in free]
        blocking = blockers(*Space(instance).sizes, chosen)
        terms: dict[Variable, int] = {Y(arc): 1 for arc in counted if arc in design}
        terms |= {X(k + 1, arc): 1 for arc in counted if arc not in design for k in chosen}
        terms |= {X(k + 1, arc): -1 for k in blocking for arc in counted if arc in design}
        return Row(terms, ">=", required)

    @classmethod
    def separate(cls, point: Point) -> Iterator[Forest]:
        """A heuristic: grow the most promising connected sets S a demand at a time, merging nodes greedily for each.

        Parameters
        ----------
        point : Point
            The point to cut off. Only members that it violates are returned.
        """
        from cmlnd.inequalities.families._forest_search import partitions  # numba takes a while to import

        instance, (arcs, x, y), ends = point.instance, support(point), demand_ends(point.instance)
        nodes, (sizes, room), one = instance.virtual_nodes, point.space.sizes, np.eye(len(ends), dtype=bool)
        meets = (ends[:, None, :, None] == ends[None, :, None, :]).any(axis=(2, 3))
        rising = np.argsort(np.array(sizes, object), kind="stable")
        blocked = np.array([[size + min(size, sizes[k]) > room for size in sizes] for k in rising], bool)
        width = np.clip(_WORK // (len(ends) ** 2 * len(nodes) ** 3 + 1), 3, _WIDTH)
        sets, found = one[(np.minimum(x, 1 - x) > TOLERANCE).any(axis=1)], []
        while len(grown := np.argwhere(sets @ meets & ~sets)):
            sets = sets[grown[:, 0]] | one[grown[:, 1]]
            sets = sets[list({row.tobytes(): i for i, row in enumerate(sets)}.values())]
            blocking = blocked[sets[:, rising].argmax(axis=1)] & ~sets
            slacks, parts = partitions(sets, blocking, x, y, arcs, ends, len(nodes))
            best = np.argsort(slacks, kind="stable")
            found += [(slacks[i], sets[i], blocking[i], parts[i]) for i in best[:_KEPT] if slacks[i] < -TOLERANCE]
            sets = sets[best[:width][slacks[best[:width]] < 1]]
        x, y = by_arc(point.x), by_arc(point.y)
        for _, chosen, blocking, part in sorted(found, key=lambda item: item[0])[:_KEPT]:
            design = y - blocking @ x <= chosen @ x + ZERO
            names = {node: nodes[i] for node, i in zip(nodes, part)}
            member = cls._strongest(instance, np.flatnonzero(chosen).tolist(), names, design)
            if member.violation(point) > TOLERANCE:
                yield member

    @classmethod
    def _strongest(
        cls, instance: Instance, chosen: list[int], part: dict[Node, Node], design: NDArray[np.bool_]
    ) -> Forest:
        """The member with the source or sink that frees the most pairs of parts and keeps the right side."""
        pairs = frozenset((part[instance.demands[k].origin], part[instance.demands[k].destination]) for k in chosen)
        merged = {name: [node for node in part if part[node] == name] for name in part.values()}
        arcs = [(u, v) for (u, v), counts in zip(instance.virtual_arcs, design) if counts and part[u] != part[v]]
        most, root = 0, {}
        for name, role in product([name for name in merged if name in _reach(pairs)], ("source", "sink")):
            required, free = _rooted(pairs, name, role == "sink")
            if required == _required(pairs) and len(free) > most:
                most, root = len(free), {role: name}
        return cls((k + 1 for k in chosen), merged.values(), arcs, **root)


@lru_cache(maxsize=1 << 10)
def _reach(pairs: _Pairs) -> dict[Hashable, set[Hashable]]:
    """For each end of a pair, the nodes that a path of pairs leads to."""
    reach = {u: {v for tail, v in pairs if tail == u != v} for pair in pairs for u in pair}
    for via, beyond in reach.items():
        for reached in reach.values():
            reached |= beyond if via in reached else set()
    return reach


def _required(pairs: _Pairs, root: Hashable = None) -> int:
    """The fewest arcs that give a path for each pair, as far as counting components and cycles shows."""
    reach, components = _reach(pairs), set(map(frozenset, _reach(pairs | {(v, u) for u, v in pairs}).values()))
    return sum(len(nodes) - (root in nodes or not any(u in reach[u] for u in nodes)) for nodes in components if nodes)


def _rooted(pairs: _Pairs, root: Hashable, is_sink: bool) -> tuple[int, _Pairs]:
    """The arcs required, and the pairs of parts whose arcs do not count, with `root` as the sink or the source."""
    reach = _reach(pairs)
    free = [(root, u) for u in reach if root in reach[u]] if is_sink else [(v, root) for v in reach.get(root, ())]
    return _required(pairs, root), frozenset(free) - {(root, root)}
