"""Symmetries of an instance's polytope, as permutations of its variables."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, islice
from typing import Any

import networkx as nx

from cmlnd.inequalities.space import Variable, X, Y, Z
from cmlnd.problem import Arc, Demand, Instance, Node

_MAX_NODE_MAPS = 5_040


def symmetries(instance: Instance, sums: Sequence[Sequence[Variable]]) -> Iterator[list[int]]:
    """The exchanges of subbands, equal demands or nodes that map axes to axes, where axis i adds up `sums[i]`."""
    axes = {frozenset(Counter(added).items()): index for index, added in enumerate(sums)}
    shown = {v.demand for added in sums for v in added if isinstance(v, X)}
    for maps in _relabellings(instance, shown):
        images = [axes.get(frozenset(Counter(_image(v, *maps) for v in added).items()), -1) for added in sums]
        if sorted(images) == list(range(len(sums))):
            yield images


def _relabellings(
    instance: Instance, shown: set[int]
) -> Iterator[tuple[Mapping[Node, Node], Mapping[int, int], Mapping[int, int]]]:
    """Maps of the nodes, demands and subbands. Costs play no part in the polytope, so they are ignored."""
    for v, w in combinations(instance.subbands, 2):
        yield {}, {}, {v: w, w: v}
    equal: dict[Demand, list[int]] = {}
    for k, demand in sorted(enumerate(instance.demands, 1), key=lambda item: item[0] not in shown):
        equal.setdefault(demand, []).append(k)
    for numbers in equal.values():
        for j, k in combinations(sorted(shown.intersection(numbers)), 2):
            yield {}, {j: k, k: j}, {}
    graph = nx.Graph(list(instance.fibres))
    graph.add_nodes_from((node, {"roadm": node in instance.virtual_nodes}) for node in instance.nodes)
    for nodes in islice(nx.vf2pp_all_isomorphisms(graph, graph, node_label="roadm"), _MAX_NODE_MAPS):
        images = [
            equal.get(Demand(nodes[origin], nodes[destination], value), []) for origin, destination, value in equal
        ]
        if list(map(len, images)) == list(map(len, equal.values())):
            yield nodes, {j: k for pair in zip(equal.values(), images) for j, k in zip(*pair)}, {}


def _image(
    variable: Variable, nodes: Mapping[Node, Node], demands: Mapping[int, int], subbands: Mapping[Any, Any]
) -> Variable:
    def moved(arc: Arc) -> Arc:
        return nodes.get(arc[0], arc[0]), nodes.get(arc[1], arc[1])

    arc, subband = moved(variable.arc), subbands.get(variable.subband, variable.subband)
    if isinstance(variable, X):
        return X(demands.get(variable.demand, variable.demand), arc, subband)
    return Z(arc, subband, moved(variable.fibre)) if isinstance(variable, Z) else Y(arc, subband)
