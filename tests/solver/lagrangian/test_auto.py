"""`auto`, against brute force and `compact`."""

from fractions import Fraction
from itertools import combinations, pairwise, permutations, product
from unittest.mock import patch

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cmlnd
import strategies
from cmlnd import Clique, Cutset, FlowCutset, InputError, Instance, LimitError, MinSetI, complete_instance, solve
from cmlnd.inequalities.families._separation import packing_weights
from cmlnd.problem import bin_count
from cmlnd.solver.lagrangian import knapsack, relaxation
from cmlnd.solver.lagrangian.cuts import stacked
from cmlnd.solver.lagrangian.function import offsets
from cmlnd.solver.network import Network
from cmlnd.solver.run import Run
from cmlnd.solver.settings import Settings
from solving import answer, optima, truth, unaided


@pytest.mark.parametrize(("instance", "optimum"), optima("corner"))
@pytest.mark.parametrize("how", [solve, unaided])
def test_corner_instances(instance, optimum, how):
    assert answer(how(instance)) == optimum


@given(strategies.instances())
@settings(max_examples=150)
def test_agrees_with_brute_force(instance):
    assert answer(solve(instance)) == answer(unaided(instance)) == truth(instance)


@given(strategies.instances(max_nodes=5, max_demands=7))
@settings(max_examples=25)
def test_agrees_with_compact(instance):
    assert answer(solve(instance)) == answer(unaided(instance)) == answer(solve(instance, method="compact"))


ANY_COSTS = strategies.instances() | st.integers(0, 10**6).map(strategies.wide_instance)


@given(ANY_COSTS, st.integers(0, 10), st.sampled_from([0, 1, 100]), st.sampled_from([0.03, 1e9]))
@settings(max_examples=150)
def test_an_optimum_survives_any_multipliers(instance, seed, room, noise):
    """Weak duality, fixing and the surcharge, each with the cutoff at the optimum or just above."""
    best = solve(instance).solution
    if best is None:
        return
    run, rng = Run(instance, Settings()), np.random.default_rng(seed)
    run.cutoff = run.units(best.cost) + room
    relaxed = relaxation.Relaxation(run, Network(instance))
    installed = np.zeros((relaxed.nodes, relaxed.nodes), int)
    for lightpath in best.lightpaths:
        installed[tuple(relaxed.network.number[node] for node in lightpath.arc)] += 1
    counts = np.concatenate([installed.ravel(), installed.sum(axis=1), installed.sum(axis=0), [installed.sum()]])
    state = relaxed.root()
    for turn in range(8):
        if turn == 3:
            state.box[:, -1] = counts[-1]
            relaxed.focus(state)
        state.multipliers += rng.exponential(noise * relaxed.objectives.resolution, len(state.multipliers)) * (
            turn % 3 == 0
        )
        relaxed.climb(state, 1 + 15 * turn)
        relaxed.fix(state)
        relaxed.cut(state)
        assert not isinstance(state.bound, float)
        assert state.bound <= run.units(best.cost)
        assert (state.box[0] <= counts).all() and (counts <= state.box[1]).all()


@given(ANY_COSTS, st.integers(0, 10))
def test_the_lagrangian_is_exact_at_the_largest_multipliers(instance, seed):
    """Against the same function in Python's integers."""
    if solve(instance).solution is None or not instance.demands:
        return
    relaxed = relaxation.Relaxation(Run(instance, Settings()), Network(instance))
    state, nodes, rng = relaxed.root(), relaxed.nodes, np.random.default_rng(seed)
    state.box[:, -1] = 0, state.box[1, nodes * nodes : nodes * (nodes + 1)].sum()
    problem, cuts, (origin, destination, size, room) = (
        relaxed.objective(state).problem,
        stacked((), nodes),
        relaxed.traffic,
    )
    multipliers = rng.integers(relaxed.objectives.multiplier_limit(cuts) + 1, size=len(state.multipliers)).astype(
        object
    )
    potentials, on_fibres, into = np.split(multipliers, offsets(problem, relaxed.work)[:2])
    potentials, on_fibres = potentials.reshape(nodes, -1), on_fibres.reshape(len(instance.subbands), -1)
    (low, high), (least, most) = state.box[:, nodes * nodes : -1].astype(object), into.reshape(2, -1)
    value = sum(potentials[t, k] - potentials[s, k] for k, (s, t) in enumerate(zip(origin, destination)))
    value += least @ low[nodes:] - most @ high[nodes:] - on_fibres.sum()
    loads = [load for load in product([0, 1], repeat=len(size)) if size @ load <= room]
    layers = [
        nx.DiGraph([(u, v, {"weight": int(cost) + t}) for u, v, cost, t in zip(*problem.fibres[1:], on_subband)])
        for on_subband in on_fibres
    ]
    for u in range(nodes):
        choices = []
        for v in np.flatnonzero(state.box[1, u * nodes : (u + 1) * nodes]):
            unlit = most[v] - least[v] - max((potentials[v] - potentials[u]) @ load for load in loads)
            lit = [int(c) + nx.dijkstra_path_length(layer, u, v) for c, layer in zip(problem.subband_cost, layers)]
            choices += sorted(unlit + cost for cost in lit)[: state.box[1, u * nodes + v]]
        value += sum(cost for j, cost in enumerate(sorted(choices)[: high[u]]) if cost < 0 or j < low[u])
    relaxed.climb(state.copy(), 5)  # which leaves the knapsacks' estimates behind
    objective = relaxed.objective(state)
    assert relaxed._ascend(state, objective, cuts, multipliers.astype(float), 0) == objective.cost(value)


@pytest.mark.parametrize("costs", [[2] * 17, [2] + [5] * 16])
def test_subbands_as_cheap_as_the_last_need_no_multipliers(costs):
    demands = [("A", "C", 6), ("A", "C", 7), ("A", "B", 4), ("B", "C", 6), ("B", "D", 3), ("A", "D", 9)]
    instance = Instance(list("ABCD"), [("A", "B", 1), ("B", "C", 2), ("C", "D", 1), ("A", "D", 9)], demands, 10, costs)
    assert len(relaxation.Relaxation(Run(instance, Settings()), Network(instance)).work.length) == (costs[1] > 2)
    assert answer(unaided(instance)) == answer(solve(instance, method="compact"))


@given(strategies.instances())
def test_leaving_demands_out_of_the_bound_loses_nothing(instance):
    with patch.object(relaxation, "_MAX_DEMANDS", 4):
        assert answer(unaided(instance)) == answer(solve(instance))


@given(st.lists(st.tuples(st.integers(0, 20), st.integers(-5, 30)), min_size=1, max_size=9), st.integers(0, 30))
@settings(max_examples=300)
def test_the_knapsack_is_exact(items, bits):
    size, profit = np.array(items).T.copy()
    profit, table = profit << bits, knapsack.new_table(len(items), 20 if bits % 2 else 1000)
    load, work = np.zeros(len(items) + 2, np.int32), np.zeros((2, len(items)), np.int64)
    order, choices = np.arange(len(items), dtype=np.int32), np.array(list(product([0, 1], repeat=len(items))))
    for each in (profit, profit[::-1].copy()):  # the second starts from the first's order
        value, _, _ = knapsack.best_load(each, size, 20, load, order, *work, table)
        assert value == (choices @ each)[choices @ size <= 20].max() == each[load[1 : load[0] + 1]].sum()
        assert sorted(order) == list(range(len(items)))


@pytest.mark.parametrize("seed", range(20))
def test_a_knapsack_that_is_cut_short_is_still_bounded(seed):
    rng = np.random.default_rng(seed)
    size = rng.integers(20, 200, 40)
    profit, best = (size + rng.integers(0, 9, 40)) << 20, np.zeros(1001, int)
    for weight, value in zip(size, profit):
        best[weight:] = np.maximum(best[weight:], best[:-weight] + value)
    load, work = np.zeros(42, np.int32), np.zeros((2, 40), np.int64)
    bound, _, _ = knapsack.best_load(
        profit, size, 1000, load, np.arange(40, dtype=np.int32), *work, knapsack.new_table(40, 1000)
    )
    assert profit[load[1 : load[0] + 1]].sum() <= best[-1] <= bound < 1.05 * best[-1]
    assert size[load[1 : load[0] + 1]].sum() <= 1000


@given(st.lists(st.integers(1, 12), min_size=1, max_size=7))
def test_what_fits_in_a_subband_weighs_at_most_one(sizes):
    weights = packing_weights(sizes, 12)
    for number in range(1, len(sizes) + 1):
        for subset in combinations(range(len(sizes)), number):
            assert weights[list(subset)].sum(axis=0).max() <= bin_count([sizes[k] for k in subset], 12) + 1e-12


@pytest.mark.parametrize(
    ("name", "demands", "seed", "optimum"),
    [("polska", 10, 1, 256), ("pdh", 14, None, 211), ("nobel-us", 10, None, 168), ("india35", 8, None, 181)],
)
def test_published_networks(name, demands, seed, optimum):
    result = solve(cmlnd.sndlib(name, demands=demands, seed=seed))
    assert answer(result) == optimum
    assert result.root_bound <= result.lower_bound == optimum
    assert result.trace.lower_bound.dropna().is_monotonic_increasing


@pytest.mark.parametrize(
    ("values", "cost"), [(["0.5", "0." + "5".ljust(29, "0") + "1"], 52), (["1e-25", 1], 52), (["1e-25", "1e-20"], 21)]
)
def test_sizes_beyond_floating_point(values, cost):
    instance = complete_instance(2, values, subbands=2, capacity=1)
    assert answer(solve(instance)) == answer(unaided(instance)) == cost


@pytest.mark.parametrize("factor", [Fraction(1, 10**9), 10**15])
def test_the_currency_does_not_matter(factor):
    plain = cmlnd.sndlib("polska", demands=10, seed=1)
    links = [(u, v, cost * factor) for u, v, cost in plain.links]
    assert (
        answer(solve(plain.replace(links=links, subband_costs=[c * factor for c in plain.subband_costs])))
        == 256 * factor
    )


def test_a_seed_repeats_the_run_and_threads_agree():
    instance = cmlnd.sndlib("polska", demands=12, seed=1)
    first, second = solve(instance, seed=5), solve(instance, seed=5)
    assert (first.solution, first.tree, first.cuts) == (second.solution, second.tree, second.cuts)
    assert first.tree_nodes > 1
    assert answer(solve(instance, threads=2)) == answer(first) == 276


@pytest.mark.parametrize("cuts", [[MinSetI, FlowCutset], [MinSetI(("A", "B"), {1, 2}), Cutset({"A"})]])
@given(instance=strategies.instances())
@settings(max_examples=20)
def test_a_users_cuts_keep_the_optimum(cuts, instance):
    if {"A", "B"} <= set(instance.virtual_nodes) and len(instance.demands) > 1:
        result = unaided(instance, cuts=cuts)
        assert answer(result) == answer(solve(instance))


def test_a_users_cut_raises_the_bound_and_is_counted():
    instance = cmlnd.sndlib("pdh", demands=10, seed=1)
    plain, cut = ([solve(instance, node_limit=1, seed=s, cuts=cuts) for s in range(4)] for cuts in ([], [cmlnd.Forest]))
    assert min(result.root_bound for result in plain) + 1 < min(result.root_bound for result in cut) <= 215
    assert cut[0].trace["cuts:forest"].iloc[-1] > 0


@pytest.mark.parametrize("cut", [Clique, Clique(("A", "B"), 1, {1, 2})])
def test_a_cut_on_one_subband_is_refused(cut):
    with pytest.raises(InputError, match=r"cannot express 'clique'; use 'paper' or 'compact'"):
        solve(complete_instance(3, [6, 6, 6], subbands=3), cuts=[cut])


def test_too_many_roadms_are_refused():
    ring = Instance(range(301), [(i, (i + 1) % 301) for i in range(301)], [(0, 5, 1)], 1, [20])
    with pytest.raises(LimitError, match="301 ROADM nodes"):
        solve(ring)
    assert solve(ring, method="heuristic").objective == 25


def small_demands(seed):
    """Five or six nodes, of which some are no demand's end, where connecting matters more than capacity."""
    rng = np.random.default_rng(seed)
    nodes = "ABCDEF"[: rng.integers(5, 7)]
    links = {tuple(sorted(rng.choice(list(nodes), 2, replace=False))) for _ in range(3)} | set(pairwise(nodes))
    ends = list(nodes[rng.integers(3) :])
    demands = [(*rng.choice(ends, 2, replace=False), rng.choice([1, 1, 2, 3, 4, 8, 10])) for _ in range(6)]
    costs = [[20, 30], [1, 1], [3]][seed % 3]
    return Instance(list(nodes), [(u, v, rng.integers(4)) for u, v in sorted(links)], demands, 10, costs)


@pytest.mark.parametrize("seed", range(24))
def test_forests_and_transit_nodes_lose_no_optimum(seed):
    instance = small_demands(seed)
    assert answer(unaided(instance)) == answer(solve(instance, method="compact"))


def test_a_cycle_of_small_demands_needs_a_lightpath_for_each_node():
    """A full demand shares none of them."""
    demands = [*((u, v, 1) for u, v in permutations("ABCDE", 2) if u < v or v == "A"), ("B", "D", 20)]
    run = Run(complete_instance(6, demands, subbands=2, capacity=20), Settings())
    assert relaxation.Relaxation(run, Network(run.instance)).root().box[0, -1] == 5 + 1
