from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import brute_force
import strategies
from cmlnd import (
    Clique,
    Connectivity,
    Cover,
    Cutset,
    FibreConnectivity,
    FlowCutset,
    MinSetI,
    MinSetII,
    complete_instance,
)
from cmlnd.inequalities import PAPER_FAMILIES, Space, X, Y

AB, AC, CB = ("A", "B"), ("A", "C"), ("C", "B")
SEEDS = st.integers(0, 10**6)


def random_point(space, seed):
    rng = np.random.default_rng(seed)
    point = space.point(rng.integers(0, 5, space.size) / 8 * (rng.random(space.size) < rng.uniform(0.2, 0.9)))
    point.y[:] *= rng.uniform(0.3, 1)
    return point


def subsets(items):
    items = list(items)
    return [set(subset) for n in range(len(items) + 1) for subset in combinations(items, n)]


def integer_points(space):
    """Every way to route and pack the demands, with the subbands that it uses, whether or not the fibres suffice."""
    instance = space.instance
    rides = [
        [
            list(zip(path, subbands))
            for path in brute_force.paths(instance.virtual_nodes, space.arcs, origin, destination)
            for subbands in product(instance.subbands, repeat=len(path))
        ]
        for origin, destination, _ in instance.demands
    ]
    index = {variable: i for i, variable in enumerate(space.variables)}
    values, capacity = [int(d.value * 10**12) for d in instance.demands], int(instance.capacity * 10**12)
    for routes in product(*rides):
        loads, point = {}, np.zeros(space.size, dtype=int)
        for k, route in enumerate(routes):
            for arc, w in route:
                loads[arc, w] = loads.get((arc, w), 0) + values[k]
                point[index[k + 1, arc, w]] = point[index[arc, w]] = 1
        if max(loads.values()) <= capacity:
            yield point


def assert_valid_and_violated(instance, seeds):
    space, found = Space(instance), set()
    listed = np.array(list(integer_points(space))).reshape(-1, space.size)
    for seed, family in product(seeds, (Connectivity, *PAPER_FAMILIES)):
        point = random_point(space, seed)
        for cut in family.separate(point):
            row = cut.row(instance)
            terms = row.indexed(space)
            excess = listed[:, list(terms)] @ np.array(list(terms.values()), dtype=int) - row.rhs
            assert (excess <= 0 if row.sense == "<=" else excess >= 0).all(), row
            assert cut.violation(point) > 1e-7, row
            found.add(family)
    return found


@given(strategies.instances(max_nodes=3, max_demands=4, max_subbands=2), SEEDS)
def test_separated_inequalities_are_violated_and_hold_at_every_integer_point(instance, seed):
    assert_valid_and_violated(instance, [seed])


def test_every_family_finds_valid_members():
    instance = complete_instance(3, [4, 4, 4, 7, ("A", "C", 3)], subbands=2)
    assert assert_valid_and_violated(instance, range(40)) == {Connectivity, *PAPER_FAMILIES}


def test_min_sets_are_valid_on_an_arc_with_too_many_demands_to_try_every_subset():
    instance = complete_instance(2, [4, 4, 4, 3, 3, 6, 2, 1], subbands=3)
    assert assert_valid_and_violated(instance, range(20)) >= {MinSetI, MinSetII}


@given(strategies.instances(max_nodes=5, max_demands=3, max_subbands=2), SEEDS)
def test_connectivity_is_separated_exactly(instance, seed):
    point = random_point(Space(instance), seed)
    cuts = list(Connectivity.separate(point))
    for k, (origin, destination, _) in enumerate(instance.demands, 1):
        sides = [side for side in subsets(instance.virtual_nodes) if origin in side and destination not in side]
        worst = max(0, *(Connectivity(k, side).violation(point) for side in sides))
        assert max((cut.violation(point) for cut in cuts if cut.demand == k), default=0) == pytest.approx(worst)


@given(strategies.instances(max_nodes=4, max_demands=1, max_subbands=1), SEEDS)
def test_fibre_connectivity_is_separated_exactly(instance, seed):
    point = random_point(Space(instance), seed)
    cuts = list(FibreConnectivity.separate(point))
    for arc in instance.virtual_arcs:
        sides = [side for side in subsets(instance.nodes) if arc[0] in side and arc[1] not in side]
        worst = max(0, *(FibreConnectivity(arc, 1, side).violation(point) for side in sides))
        assert max((cut.violation(point) for cut in cuts if cut.arc == arc), default=0) == pytest.approx(worst)
    for cut in cuts:
        assert cut.violation(point) > 0
        for path in brute_force.paths(instance.nodes, instance.fibres, *cut.arc):
            assert any(u in cut.side and v not in cut.side for u, v in path)


@given(st.lists(st.integers(1, 10), min_size=1, max_size=5), SEEDS)
def test_min_set_1_is_exact_on_an_arc_with_few_demands(values, seed):
    point = random_point(Space(complete_instance(2, values, subbands=2)), seed)

    def violation(demands):
        p = len(demands) - brute_force.bins([values[k - 1] for k in demands], 10)
        return sum(point[X(k, AB)] for k in demands) - point[Y(AB)] - p

    found = [cut.violation(point) for cut in MinSetI.separate(point) if cut.arc == AB]
    assert max(found, default=0) == pytest.approx(max(0, *map(violation, subsets(range(1, len(values) + 1)))))


@given(SEEDS)
def test_flow_cutsets_take_the_best_design_arcs(seed):
    instance = complete_instance(4, [6, 7, 8, ("C", "B", 9)], subbands=1)
    point = random_point(Space(instance), seed)
    for cut in FlowCutset.separate(point):
        arcs = [(u, v) for u, v in instance.virtual_arcs if u in cut.side and v not in cut.side]
        best = max(FlowCutset(cut.side, design).violation(point) for design in subsets(arcs)[1:-1])
        assert cut.violation(point) == pytest.approx(best)


def test_cutsets_come_from_reachability_and_from_minimum_cuts():
    space = Space(complete_instance(3, [6, 6], subbands=2))
    assert Cutset({"A", "C"}) in Cutset.separate(space.point({Y(AC, 1): 1, Y(AC, 2): 1}))
    thin = space.point({Y(AC, 1): 1, Y(AC, 2): 1, Y(CB, 1): Fraction(6, 5)})
    assert list(Cutset.separate(thin)) == [Cutset({"A", "C"})]


def test_cliques_are_maximal_and_covers_minimal():
    space = Space(complete_instance(2, [6, 7, 8, 4, 4, 4, 1], subbands=1))
    point = space.point({Y(AB, 1): 0.5, X(1, AB, 1): 0.4, X(2, AB, 1): 0.3})
    assert list(Clique.separate(point)) == [Clique(AB, 1, {1, 2, 3})]
    point = space.point({Y(AB, 1): 1.0, X(7, AB, 1): 1.0, **{X(k, AB, 1): 0.75 for k in (4, 5, 6)}})
    assert list(Cover.separate(point)) == [Cover(AB, 1, {4, 5, 6})]
