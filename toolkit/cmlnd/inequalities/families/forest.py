"""Forest inequalities: demands that join many nodes need many subbands, however small they are."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from cmlnd.errors import InputError
from cmlnd.exact.inequality import Inequality
from cmlnd.exact.row import Row
from cmlnd.inequalities.families._separation import TOLERANCE, ZERO, by_arc
from cmlnd.inequalities.families.packing_cutset import blockers
from cmlnd.inequalities.indices import as_arc, as_side, demand_values, require_design_arcs, require_roadms
from cmlnd.inequalities.space import Point, Space, Variable, X, Y
from cmlnd.problem import Arc, Instance, Node
from cmlnd.problem.instance import node_name

_Pairs = frozenset[tuple[Hashable, Hashable]]

_WIDTH = 30  # sets S of each size that the separation goes on from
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
        instance, x, y = point.instance, by_arc(point.x), by_arc(point.y)
        nodes, (sizes, room) = instance.virtual_nodes, point.space.sizes
        ends = [(nodes.index(d.origin), nodes.index(d.destination)) for d in instance.demands]
        sets = [frozenset([k]) for k, flow in enumerate(x) if (np.minimum(flow, 1 - flow) > TOLERANCE).any()]
        found = []
        while sets:
            grown = {s | {k} for s in sets for k, pair in enumerate(ends) if k not in s and _meets(pair, s, ends)}
            tried = []
            for chosen in sorted(map(sorted, grown)):
                subbands, demands = y - x[blockers(sizes, room, chosen)].sum(axis=0), x[chosen].sum(axis=0)
                counted = np.zeros((len(nodes), len(nodes)))
                counted[~np.eye(len(nodes), dtype=bool)] = np.minimum(subbands, demands)
                slack, part = _partition(counted + counted.T, [ends[k] for k in chosen])
                tried.append((slack, chosen))
                if slack < -TOLERANCE:
                    found.append((slack, chosen, [nodes[i] for i in part], subbands <= demands + ZERO))
            sets = [frozenset(chosen) for slack, chosen in sorted(tried)[:_WIDTH] if slack < 1]
        for _, chosen, names, design in sorted(found, key=lambda item: item[0])[:_KEPT]:
            member = cls._strongest(instance, chosen, dict(zip(nodes, names)), design)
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
        for name, role in product(merged, ("source", "sink")):
            required, free = _rooted(pairs, name, role == "sink")
            if required == _required(pairs) and len(free) > most:
                most, root = len(free), {role: name}
        return cls((k + 1 for k in chosen), merged.values(), arcs, **root)


def _meets(pair: tuple[int, int], chosen: Iterable[int], ends: Sequence[tuple[int, int]]) -> bool:
    return any(node in ends[k] for k in chosen for node in pair)


@lru_cache(maxsize=1 << 16)
def _required(pairs: _Pairs, root: Hashable = None) -> int:
    """The fewest arcs that give a path for each pair, as far as counting components and cycles shows."""
    graph = nx.DiGraph([(u, v) for u, v in pairs if u != v])
    on_cycles = {node for nodes in nx.strongly_connected_components(graph) if len(nodes) > 1 for node in nodes}
    components = nx.weakly_connected_components(graph)
    return sum(len(nodes) - (root in nodes or on_cycles.isdisjoint(nodes)) for nodes in components)


def _rooted(pairs: _Pairs, root: Hashable, is_sink: bool) -> tuple[int, _Pairs]:
    """The arcs required, and the pairs of parts whose arcs do not count, with `root` as the sink or the source."""
    graph = nx.DiGraph(list(pairs))
    graph.add_node(root)
    free = (
        [(root, u) for u in nx.ancestors(graph, root)] if is_sink else [(v, root) for v in nx.descendants(graph, root)]
    )
    return _required(pairs, root), frozenset(free)


def _partition(weights: NDArray[np.float64], pairs: Sequence[tuple[int, int]]) -> tuple[float, list[int]]:
    """The least slack met while merging the two parts that gain most, and each node's part there."""
    part, best = np.arange(len(weights)), None
    while True:
        joined = frozenset((int(part[u]), int(part[v])) for u, v in pairs)
        slack = float(weights.sum()) / 2 - _required(joined)
        ends = np.zeros(len(part), dtype=bool)
        ends[[node for pair in joined for node in pair]] = True
        if ends.sum() < 3 and best:  # two parts make a cut, which has stronger families
            return best
        if not best or slack < best[0] - ZERO:
            best = slack, part.tolist()
        gains = np.where(weights > ZERO, weights - np.outer(ends, ends), -np.inf)
        u, v = np.unravel_index(gains.argmax(), gains.shape)
        if gains[u, v] < -0.5:
            return best
        part[part == v] = u
        weights[u] += weights[v]
        weights[:, u] += weights[:, v]
        weights[v] = weights[:, v] = weights[u, u] = 0
