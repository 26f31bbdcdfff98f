"""Costs that floating point cannot tell apart, and what a result says of its bound and its proof."""

import json
import os
import random
from fractions import Fraction
from functools import partial
from itertools import combinations, pairwise
from math import inf
from unittest.mock import patch

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cmlnd
import strategies
from cmlnd import Instance, complete_instance, solve
from cmlnd.solver.lagrangian import wide
from cmlnd.solver.network import Network
from cmlnd.solver.run import Run
from cmlnd.solver.scip import Model
from cmlnd.solver.settings import Settings
from cmlnd.solver.stages import Stage
from cmlnd.solver.topology import Topologies
from samples import STORED
from solving import DATA, answer, optima, truth, unaided

WAYS = {name: partial(solve, method=name) for name in ("auto", "paper", "basic", "compact")} | {"unaided": unaided}
DRAWS = int(os.environ.get("CMLND_WIDE_DRAWS", 100))


@pytest.mark.parametrize("way", ["auto", "unaided", "paper", "compact"])
@pytest.mark.parametrize(("instance", "optimum"), optima("wide"))
def test_unused_dear_elements(instance, optimum, way):
    assert answer(WAYS[way](instance)) == optimum


@pytest.mark.parametrize("first", range(0, DRAWS, 25))
def test_auto_agrees_with_brute_force_on_costs_from_1_to_1e18(first):
    for seed in range(first, first + 25):
        instance = strategies.wide_instance(seed)
        assert answer(solve(instance, seed=seed)) == answer(unaided(instance)) == truth(instance), seed


@pytest.mark.parametrize("way", ["paper", "compact"])
def test_stages_agree_with_brute_force(way):
    for seed in range(20):
        instance = strategies.wide_instance(seed)
        assert answer(WAYS[way](instance)) == truth(instance), seed


@pytest.mark.parametrize("seed", [2919, 4624])
def test_optima_that_tied_stages_would_lose(seed):
    instance = strategies.wide_instance(seed)
    assert answer(unaided(instance)) == answer(unaided(instance, method="compact")) == truth(instance)


def test_scips_symmetry_handling_is_off():
    """On this instance's routing MIPs it reads stray memory, and at times crashes."""
    instance = strategies.wide_instance(2278)
    with Model(Run(instance, Settings()), Stage.first((), 0)) as model:
        assert model.getParam("misc/usesymmetry") == 0
    assert answer(unaided(instance)) == truth(instance)


def cheapest_assignment(topologies, arcs):
    """By trying every subband and simple path for each lightpath."""
    number = topologies.network.fibre_number
    graph = nx.DiGraph(list(number))

    def cheapest(arcs, taken):
        costs = [inf if arcs else 0]
        for path in nx.all_simple_paths(graph, *arcs[0]) if arcs else ():
            length = sum(topologies.length[number[fibre]] for fibre in pairwise(path))
            for w, cost in enumerate(topologies.subband_cost):
                if taken.isdisjoint(needs := {(w, fibre) for fibre in pairwise(path)} | {(w, arcs[0], "arc")}):
                    costs.append(cost + length + cheapest(arcs[1:], taken | needs))
        return min(costs)

    return cheapest(arcs, set())


@pytest.mark.parametrize("seed", [80, 826, 1936, 2638, 3161, 3525, 4118, 4680, *range(1, 13)])
def test_huge_costs_that_nearly_tie(seed):
    """The first seeds are those on which SCIP errs if the stages' rows have a variable right side."""
    run, rng = Run(strategies.near_ties(seed), Settings()), random.Random(seed)
    topologies = Topologies(run, network := Network(run.instance))
    arcs = tuple(sorted(tuple(rng.sample(range(network.roadms), 2)) for _ in range(rng.randint(3, 6))))
    if (least := cheapest_assignment(topologies, arcs)) < inf:
        run.cutoff = least + rng.randint(0, 40)
        assert topologies._assignment(arcs).cost == least
    assert answer(solve(run.instance, method="compact")) == truth(run.instance)


def test_a_stalled_tree_hands_over_to_the_compact_model():
    instance = strategies.wide_instance(12)
    with patch.object(wide, "_VARIABLES_PER_NODE", 10**6):
        result = solve(instance)
    assert answer(result) == truth(instance)
    assert "the lower bound of the whole model" in result.rests_on_solver


def test_an_optimum_just_below_the_best_cost_is_found_by_a_topologys_mip():
    """With an objective limit, SCIP called that MIP infeasible."""
    instance = strategies.wide_instance(122, nodes=5, demands=7)
    assert answer(solve(instance, seed=122)) == answer(solve(instance, method="compact"))


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("digits", [5, 7, 12, 25])
def test_a_high_cost_that_must_be_paid(way, digits):
    links = [("A", "B", 4), ("A", "C", 1), ("C", "B", 2), ("C", "D", 1), ("D", "B", 0)]
    instance = Instance(["A", "B", "C", "D"], links, [("A", "B", 6), ("A", "B", 7)], 10, [10**digits + 1, 10**digits])
    result = WAYS[way](instance)
    assert (answer(result), result.gap) == (truth(instance), 0)
    assert Fraction(result.lower_bound) <= truth(instance)


@pytest.mark.parametrize("dear", [10**6, 10**13, 10**20])
def test_mostly_prohibitive_fibres(dear):
    links = [("A", "B", 3), ("A", "C", 5), ("B", "D", 5), ("A", "D", dear), ("B", "C", dear), ("C", "D", dear)]
    demands = [("B", "C", 2), ("B", "D", 7), ("D", "C", 6), ("C", "D", 5), ("C", "A", 2)]
    instance = Instance(list("ABCD"), links, demands, 10, [12, 15, 11])
    assert answer(solve(instance)) == answer(unaided(instance)) == truth(instance) == 76


@given(strategies.instances(max_subbands=2), st.sampled_from(["a dear subband", "dear fibres", "a high base"]))
@settings(max_examples=60)
def test_huge_costs_beside_decimal_and_zero_ones(instance, how):
    if how == "a dear subband":
        instance = instance.replace(subband_costs=[*instance.subband_costs, 10**25])
    elif how == "dear fibres":
        absent = [(u, v, 10**20) for u, v in combinations(instance.nodes, 2) if (u, v) not in instance.fibres]
        instance = instance.replace(links=[*instance.links, *absent])
    else:
        instance = instance.replace(subband_costs=[cost + 10**14 for cost in instance.subband_costs])
    assert answer(solve(instance)) == answer(unaided(instance)) == truth(instance)


def test_a_high_base_cost_on_a_real_network():
    plain = cmlnd.sndlib("polska", demands=10, seed=1)
    based = plain.replace(subband_costs=[cost + 10**12 for cost in plain.subband_costs])
    assert answer(solve(based)) == answer(solve(based, threads=2)) == 10 * 10**12 + 256


def test_an_unused_dear_subband_leaves_the_root_gaps_alone():
    plain = complete_instance(3, [4, 4, 4, ("C", "B", 7)], subbands=2)
    dear = plain.replace(subband_costs=[*plain.subband_costs, 10**18])
    assert cmlnd.root_gaps(dear).root_bound.iloc[-1] == pytest.approx(cmlnd.root_gaps(plain).root_bound.iloc[-1])


@pytest.mark.parametrize("way", ["auto", "paper", "compact"])
@pytest.mark.parametrize("unit", [1, Fraction(1, 10), 1000])
def test_bounds_are_multiples_of_the_cost_unit(way, unit):
    plain = cmlnd.read(DATA / "corner" / "packing-4.json")
    links = [(u, v, cost * unit) for u, v, cost in plain.links]
    instance = plain.replace(links=links, subband_costs=[cost * unit for cost in plain.subband_costs])
    result = WAYS[way](instance, node_limit=1, scip_cuts=False)
    bounds = [result.lower_bound, result.root_bound, *result.trace.lower_bound.dropna()]
    assert all(isinstance(bound, float) and Fraction(repr(bound)) % unit == 0 for bound in bounds)


def test_a_result_says_what_its_proof_rests_on(tmp_path):
    instance = cmlnd.read(DATA / "wide" / "dear-subband-a.json")
    exact, trusting = solve(instance), solve(instance, method="compact")
    assert (exact.rests_on_solver, trusting.rests_on_solver) == ((), ("the lower bound of the whole model",))
    assert "exact arithmetic alone" in exact._repr_html_()
    assert "in floating point, the lower bound of the whole model" in trusting._repr_html_()
    for result in (exact, trusting):
        assert cmlnd.read_result(cmlnd.write(result, tmp_path / "r.json")).rests_on_solver == result.rests_on_solver


def test_a_stored_result_that_does_not_say_is_not_called_exact():
    path = next(STORED.glob("result*.json"))
    assert "rests_on_solver" not in json.loads(path.read_text())
    assert cmlnd.read_result(path).rests_on_solver
