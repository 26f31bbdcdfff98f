"""The annealing's compiled steps, against networkx and against counting afresh."""

from itertools import pairwise
from math import inf

import networkx as nx
import numpy as np
import pytest

from cmlnd import Instance
from cmlnd.solver.heuristic import paths
from cmlnd.solver.heuristic.annealer import Annealer
from cmlnd.solver.heuristic.design import FREE, LOAD, RIDERS, SOURCE, SUBBAND, TARGET, sweep, unroute
from cmlnd.solver.network import Network
from cmlnd.solver.run import Run
from cmlnd.solver.settings import Settings


def annealed(seed, moves):
    """A grid with scarce subbands, priced fibres, and two nodes without a ROADM."""
    rng, graph = np.random.default_rng(seed), nx.convert_node_labels_to_integers(nx.grid_2d_graph(3, 3))
    roadms = rng.permutation(9)[:7].tolist()
    demands = [(*rng.choice(roadms, 2, replace=False), rng.integers(1, 8)) for _ in range(16)]
    links = [(u, v, rng.integers(9)) for u, v in graph.edges]
    instance = Instance(graph, links, demands, 10, [[9, 9, 9], [5, 8, 20], [0, 4]][seed % 3], virtual_nodes=roadms)
    annealer = Annealer(Run(instance, Settings(seed=seed)), Network(instance))
    annealer.cool(20)
    annealer.reheat(moves)
    return annealer


@pytest.mark.parametrize("seed", range(12))
def test_a_rejected_move_leaves_nothing_behind(seed):
    annealer = annealed(seed, 6000)
    network, (lightpaths, costs, owner, routes, used) = annealer.network, annealer.design
    riders, lit = [[] for _ in costs], np.flatnonzero(lightpaths[:, SUBBAND] != FREE)
    for k, (hops, *slots) in enumerate(routes.tolist()):
        stops = [network.safe.origin[k], *lightpaths[slots[:hops], TARGET]]
        assert stops[:-1] == lightpaths[slots[:hops], SOURCE].tolist()
        assert not hops or stops[-1] == network.safe.destination[k]
        assert annealer.trial.routes[k, : hops + 1].tolist() == [hops, *slots[:hops]]
        for slot in slots[:hops]:
            riders[slot].append(network.safe.size[k])
    assert [slot for slot, sizes in enumerate(riders) if sizes] == lit.tolist() == sorted({*owner.flat} - {FREE})
    assert lit.max() < used[0] and lightpaths[:, SUBBAND].max() < used[1]
    assert (annealer.trial.owner == owner).all() and (annealer.trial.lightpaths[lit] == lightpaths[lit]).all()
    for slot, path in zip(lit, np.array(network.fibre_paths(owner, lightpaths[:, SOURCE]), object)[lit]):
        assert lightpaths[slot, [TARGET, LOAD, RIDERS]].tolist() == [path[-1], sum(riders[slot]), len(riders[slot])]
        fibres = network.fibres.cost[[network.fibre_number[fibre] for fibre in pairwise(path)]]
        assert costs[slot] == pytest.approx(network.subband_cost[lightpaths[slot, SUBBAND]] + fibres.sum())


@pytest.mark.parametrize("seed", range(12))
@np.errstate(over="ignore")  # as plain Python, `draw` warns that it wraps round
def test_a_demand_takes_the_cheapest_way_through_both_layers(seed):
    annealer = annealed(seed, 100)
    network, design, traffic = annealer.network, annealer.design, annealer.network.safe
    for k, size in enumerate(traffic.size):
        unroute(design, traffic, k)
        sweep(design)
        graph = nx.DiGraph()
        for w, cost in enumerate(network.subband_cost):
            for v in range(network.roadms):
                graph.add_weighted_edges_from([(v, (w, v), cost), ((w, v), v, 0)])
            for (u, v), a in network.fibre_number.items():
                if design.owner[w, a] == FREE:
                    graph.add_edge((w, u), (w, v), weight=network.fibres.cost[a])
        lit = design.lightpaths[design.lightpaths[:, SUBBAND] != FREE].tolist()
        graph.add_weighted_edges_from((u, v, 0) for u, v, _, load, _ in lit if load + size <= traffic.room)
        lengths, ways = nx.single_source_dijkstra(graph, int(traffic.origin[k]))
        paths.index(design, annealer.labels)
        paid = paths.route(design, annealer.layers, traffic, annealer.labels, k, 0.0, 1e-9, 1e6)
        least, stops = lengths.get(end := int(traffic.destination[k]), inf), ways.get(end, [])
        # The graph does not know that a virtual arc takes each subband once.
        is_exact = not any((w, u) in stops and (w, v) in stops for u, v, w, _, _ in lit)
        assert paid == pytest.approx(least, abs=1e-4) if is_exact else paid > least - 1e-4
