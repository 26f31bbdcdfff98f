"""Synthetic backhaul networks, in place of the paper's, which are private."""

from __future__ import annotations

from fractions import Fraction
from itertools import combinations
from math import dist
from random import Random

import networkx as nx

from cmlnd.exact.numbers import Number, exact, spell, whole
from cmlnd.problem import Instance
from cmlnd.problem.recipes import paper_costs

_SUBBANDS = 4
_NODES_TO_A_RING = 4.5  # gives the paper's 10 links on 9 nodes, and 26 on 22
_NODES_TO_A_HUB = 10


def backhaul(nodes: int, *, demands: int, capacity: Number = 10, seed: int = 1) -> Instance:
    """A synthetic sparse network with four subbands, and demands of 1 to 4 Gbit/s to and from a few hubs.

    Random sites are joined by their shortest spanning tree, and a few short links close it into rings.

    Parameters
    ----------
    nodes : int
        The number of sites, at least 2.
    demands : int
        The number of demands. Fewer demands are the first of more.
    capacity : number
        The capacity C of a subband, in Gbit/s. The network and the traffic do not depend on it.
    seed : int
        Chooses the sites and the traffic.

    Examples
    --------
    >>> backhaul(9, demands=15, capacity=12.5)
    <Instance 'synthetic_12.5-backhaul9-k15-s1': 9 nodes, 10 links, 15 demands, 4 subbands of capacity 12.5>
    """
    rng = Random(f"backhaul/{whole(nodes, 'the number of nodes', 2)}/{whole(seed, 'the seed')}")
    sites = {f"N{i}": (round(rng.random(), 3), round(rng.random(), 3)) for i in range(1, nodes + 1)}
    lengths = {(u, v): dist(sites[u], sites[v]) for u, v in combinations(sites, 2)}
    graph = nx.minimum_spanning_tree(nx.Graph((u, v, {"weight": length}) for (u, v), length in lengths.items()))
    for _ in range(min(round(nodes / _NODES_TO_A_RING), len(lengths) - nodes + 1)):
        # The link that puts the most bridges on a ring, for its length.
        bridges = {frozenset(link) for link in nx.bridges(graph)}
        exposed = dict(nx.shortest_path_length(graph, weight=lambda u, v, _, b=bridges: frozenset((u, v)) in b))
        free = [link for link in lengths if not graph.has_edge(*link)]
        graph.add_edge(*min(free, key=lambda link: lengths[link] / (exposed[link[0]][link[1]] + 0.01)))
    hubs = sorted(sites, key=lambda node: -graph.degree[node])[: 1 + nodes // _NODES_TO_A_HUB]
    traffic = []
    for _ in range(whole(demands, "the number of demands", 1)):
        ends = rng.choice(hubs), rng.choice([node for node in sites if node not in hubs])
        traffic.append((*rng.sample(ends, 2), Fraction(rng.randint(2, 8), 2)))
    return Instance(
        list(sites),
        [link for link in lengths if graph.has_edge(*link)],
        traffic,
        capacity,
        paper_costs(_SUBBANDS),
        positions=sites,
        name=f"synthetic_{spell(exact(capacity))}-backhaul{nodes}-k{demands}-s{seed}",
        notes=["a synthetic backhaul network, not an operator's data"],
    )
