"""The listing of topologies, against trying every digraph and every routing."""

from collections import Counter
from contextlib import nullcontext
from itertools import combinations, combinations_with_replacement, permutations
from math import inf
from unittest.mock import patch

import networkx as nx
import numpy as np
import pytest

from cmlnd import Instance, solve
from cmlnd.experiments.suites import frontier_instance
from cmlnd.solver.enumeration import listing as module
from cmlnd.solver.enumeration.core import Core
from cmlnd.solver.enumeration.listing import Listing
from cmlnd.solver.enumeration.splitting import first_minor
from cmlnd.solver.lagrangian import turns
from cmlnd.solver.lagrangian.clashes import assignment_bound
from cmlnd.solver.lagrangian.relaxation import Relaxation
from cmlnd.solver.network import Network
from cmlnd.solver.run import Run
from cmlnd.solver.settings import Settings
from cmlnd.solver.topology import Topologies
from solving import answer, unaided

ROOM = 10


def drawn(seed, nodes, demands, sizes, transit=0):
    """The demands connect the first `nodes`, and some of these only send or only receive."""
    rng, names = np.random.default_rng(seed), "ABCDEFG"[: nodes + transit]
    pairs = [(names[rng.integers(i)], names[i])[:: rng.choice([1, -1])] for i in range(1, nodes)]
    pairs += [rng.choice(list(names[:nodes]), 2, replace=False) for _ in range(demands - len(pairs))]
    fibres = [(u, v) for u, v in combinations(names, 2) if ord(v) == ord(u) + 1 or rng.random() < 0.4]
    links = [(u, v, rng.integers(seed % 3, 6)) for u, v in fibres]
    return Instance(list(names), links, [(u, v, rng.choice(sizes)) for u, v in pairs], ROOM, [6, 9, 9])


def prepared(instance):
    relaxation = Relaxation(run := Run(instance, Settings()), Network(instance))
    run.bound(0)
    return run, relaxation, Core(relaxation.network, relaxation.objectives.get(relaxation.first_scale))


def can_route(arcs, demands):
    def paths(u, end, seen):
        if u == end:
            yield ()
        for e, (tail, head) in enumerate(arcs):
            if tail == u != end and head not in seen:
                yield from ((e, *rest) for rest in paths(head, end, seen | {head}))

    loads = {(0,) * len(arcs)}
    for u, v, size in demands:
        options = list(paths(u, v, {u}))
        loads = {tuple(load + size * (e in path) for e, load in enumerate(each)) for each in loads for path in options}
        loads = {each for each in loads if max(each) <= ROOM}
        if not loads:
            return False
    return True


def routable(network, total):
    demands = sorted(zip(*network.exact[:2], network.exact.size * ROOM // network.exact.room), key=lambda d: -d[2])
    every = combinations_with_replacement(permutations(range(network.roadms), 2), total)
    return [arcs for arcs in every if can_route(arcs, demands)]


def listed(core, cycles, beyond):
    minors, found = first_minor(len(core.nodes), cycles), []
    while len(minors):
        left, whole, _ = core.grow(minors[-3:], cycles, beyond, 200)
        minors = np.concatenate([minors[:-3], left])
        found += [tuple(sorted(divmod(e, core.roadms) for e in arcs)) for _, arcs in core.topologies(whole, cycles)]
    return found


@pytest.mark.parametrize(
    ("seed", "nodes", "most"), [(i, *size) for i, size in enumerate([(5, 1), *[(4, 3), (3, 4)] * 4])]
)
def test_each_cheap_topology_with_routes_is_listed_once_and_no_other(seed, nodes, most):
    _, relaxation, core = prepared(drawn(seed, nodes, 5 + (nodes == 3), [1, 3, 3, 4, 5]))
    problem = core.objective.problem
    for cycles in range(most + 1):
        truth = routable(relaxation.network, nodes - 1 + cycles)
        costs = [sum(problem.subband_cost[0] + problem.distance[arc] for arc in arcs) for arcs in truth]
        for beyond in (inf, *sorted(costs)[:: len(costs) // 3 + 1]):
            for core._unrouted in (-(10**9), 10**9):
                assert Counter(listed(core, cycles, beyond)) == Counter(t for t, c in zip(truth, costs) if c < beyond)


@pytest.mark.parametrize("seed", range(12))
def test_a_planted_topology_is_listed(seed):
    """Beyond trying all: a sparse digraph on eight nodes, filled to the brim along its paths, at exactly its cost."""
    rng, cycles = np.random.default_rng(seed), 1 + seed % 3
    arcs = [(int(rng.integers(max(0, v - 2), v)), v)[:: rng.choice([1, 1, 1, -1])] for v in range(1, 8)]
    arcs += [tuple(rng.choice(8, 2, replace=False).tolist()) for _ in range(cycles)]
    demands, free = [(*arc, 1) for arc in arcs], [ROOM - 1] * len(arcs)
    for _ in range(80):
        walk, size = [int(rng.integers(len(arcs)))], int(rng.integers(1, 4))
        while rng.random() < 0.8 and (onward := [e for e, (u, _) in enumerate(arcs) if u == arcs[walk[-1]][1]]):
            walk.append(int(rng.choice(onward)))
        ends = arcs[walk[0]][0], arcs[walk[-1]][1]
        if ends[0] != ends[1] and all(free[e] >= size * walk.count(e) for e in walk):
            demands.append((*ends, size))
            free = [room - size * walk.count(e) for e, room in enumerate(free)]
    links = [(u, v, rng.integers(9) + 2 * (seed % 4)) for u, v in combinations(range(8), 2)]
    _, _, core = prepared(Instance(range(8), links, demands, ROOM, [6, 9, 9]))
    problem, core._unrouted = core.objective.problem, 10**9 * (seed % 2)
    cost = sum(problem.subband_cost[0] + problem.distance[arc] for arc in arcs)
    assert listed(core, cycles, cost + 1).count(tuple(sorted(arcs))) == 1


@pytest.mark.parametrize("seed", range(12))
def test_its_total_and_bound_hold_for_every_design(seed):
    """With transit nodes, demands that ride alone, and demands apart from the others."""
    instance = drawn(seed, 4, 6, [2, 3, 4, 6, 10], transit=1 + seed % 2)
    if seed % 4 == 3:
        instance = instance.replace(demands=[*instance.demands, ("E", "F", 2)])
    run, _, core = prepared(instance)
    best = solve(instance, method="compact").solution
    fewest = solve(
        instance.replace(links=[(*pair, 0) for pair in combinations(instance.nodes, 2)], subband_costs=[1] * 6)
    )
    settled = []
    listing = Listing(run, core, lambda installed: settled.append(installed.tolist()) or 1)
    with patch.object(module, "_KEPT", 2 if seed % 3 else 1000):
        while listing.remaining(0) < inf:
            listing.advance(nullcontext)
    assert listing.total == fewest.objective or (not core.is_whole and listing.total < fewest.objective)
    if best is not None and len(best.lightpaths) == listing.total and listing.bound > run.units(best.cost):
        number = Network(instance).number
        arcs = [number[u] * core.roadms + number[v] for u, v in (lightpath.arc for lightpath in best.lightpaths)]
        assert np.bincount(arcs, minlength=core.roadms**2).tolist() in settled


@pytest.mark.parametrize("seed", range(8))
def test_the_tree_agrees_with_compact_when_the_listing_has_most_turns(seed):
    instance = drawn(seed, 5, 8, [1, 2, 3, 4, 5, 10], transit=seed % 2)
    with patch.object(turns, "_SHARES", [(inf, 1e9)]), patch.object(module, "_KEPT", 1 + 5 * seed):
        assert answer(unaided(instance, threads=1 + seed % 3)) == answer(solve(instance, method="compact"))


@pytest.mark.parametrize("seed", range(10))
def test_the_bound_on_an_assignment_is_below_the_mip_and_sees_clashes(seed):
    run, relaxation, core = prepared(drawn(seed, 5, 6, [1]))
    installed = (np.random.default_rng(seed).random((5, 5)) < 0.4) * (1 - np.eye(5, dtype=int)) * [2, 1, 1, 1, 1]
    topologies = Topologies(run, relaxation.network)
    cost, plain = (
        topologies.least_cost(installed.ravel()),
        topologies._without_clashes(topologies._arcs(installed.ravel())),
    )
    bound = assignment_bound(relaxation.objectives, core.objective, installed.ravel(), min(cost, run.cutoff))
    assert plain - 0.01 <= bound <= cost and (bound > plain or cost == plain)


def test_a_ring_of_more_nodes_than_the_core_holds_still_gets_a_bound():
    ring = list(nx.cycle_graph(40).edges)
    instance = Instance(range(40), ring, [(i, (i + 1) % 40, 1) for i in range(40)], ROOM, [20])
    run, _, core = prepared(instance)
    listing = Listing(run, core, None)
    while listing.remaining(0) < inf:
        listing.advance(nullcontext)
    assert (listing.total, listing.bound) == (40, 0)


@pytest.mark.parametrize(
    ("name", "optimum"), [("whole-dfn-bwin-90", 273), ("small-pdh-30", 276), ("hubs-geant-30", 372)]
)
def test_small_demands_on_real_networks_are_closed(name, optimum):
    assert answer(solve(frontier_instance(name), node_limit=200)) == optimum
