"""Wavelength assignment and bin packing, which are special cases, on instances that are built round an optimum."""

import random
from itertools import pairwise

import networkx as nx
import pytest
from hypothesis import given, settings

import strategies
from cmlnd import Instance, Solution, solve
from cmlnd.solver.heuristic.wavelengths import Assigner
from cmlnd.solver.network import Network
from cmlnd.solver.overload import overload
from cmlnd.solver.run import Run
from cmlnd.solver.settings import Settings
from solving import answer, truth, unaided


def filled_grid(subbands, seed):
    """Demands along shortest paths that fit side by side on each subband, until hardly a fibre is free."""
    rng, graph = random.Random(seed), nx.convert_node_labels_to_integers(nx.grid_2d_graph(3, 4))
    demands = []
    for _ in range(subbands):
        free, ends = graph.to_directed(), set()
        for _ in range(60):
            pair = tuple(rng.sample(sorted(graph), 2))
            if pair not in ends and nx.shortest_path_length(graph, *pair) > 1 and nx.has_path(free, *pair):
                path = nx.shortest_path(free, *pair)
                if len(path) - 1 == nx.shortest_path_length(graph, *pair):
                    free.remove_edges_from(pairwise(path))
                    ends.add(pair)
        demands += [(*pair, 1) for pair in sorted(ends)]
    return Instance(graph, [(u, v, 0) for u, v in graph.edges], demands, 1, [1] * subbands)


@pytest.mark.parametrize("seed", range(3))
def test_each_demand_gets_a_lightpath_of_its_own(seed):
    instance = filled_grid(8, seed)
    assert answer(solve(instance)) == len(instance.demands)


def test_a_network_that_is_a_subband_short():
    """Each way round a ring of 8, 18 demands need 3 fibres each, which is more than 8 fibres of 6 subbands."""
    ring = [(i, (i + 1) % 8, 0) for i in range(8)]
    demands = [(i, (i + step) % 8, 1) for i in range(8) for step in (3, 5) for _ in range(2)]
    demands += [(0, 3, 1), (4, 7, 1), (3, 0, 1), (7, 4, 1)]
    result = solve(Instance(range(8), ring, demands, 1, [1] * 6))
    assert (result.status, result.rests_on_solver) == ("infeasible", ())
    assert "some fibre needs 7 subbands, and there are 6" in result.cause


@given(strategies.instances())
@settings(max_examples=100)
def test_an_overload_is_never_claimed_where_there_is_a_design(instance):
    if truth(instance) != "infeasible" and instance.demands:
        assert overload(Run(instance, Settings()), Network(instance)) is None


def one_link(sizes, room):
    return Instance(["A", "B"], [("A", "B", 0)], [("A", "B", size) for size in sizes], room, [1] * len(sizes))


@pytest.mark.parametrize("how", [solve, unaided])
def test_bins_cut_in_three_are_put_together_again(how):
    rng, sizes = random.Random(0), []
    for _ in range(20):
        first = rng.randint(380, 490)
        second = rng.randint(250, (1000 - first) // 2)
        sizes += [first, second, 1000 - first - second]
    assert answer(how(one_link(sizes, 1000))) == 20


def test_a_start_with_a_loop_is_left_to_the_annealing():
    instance = Instance(list("ABC"), [("A", "B"), ("A", "C")], [("A", "C", 1), ("A", "C", 1)], 2, [1])
    run = Run(instance, Settings())
    run.offer(Solution(instance, [(1, ("A", "B")), (1, ("B", "A")), (1, ("A", "C"))], [[0, 1, 2], [2]]))
    assert Assigner(run, Network(instance)).search(1000) == 0
