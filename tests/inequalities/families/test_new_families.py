from itertools import permutations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import brute_force
import cmlnd
import strategies
from cmlnd import Forest, InputError, PackingCutset, PackingMetric, Polytope, WeightedMinSet, complete_instance
from cmlnd.inequalities import NEW_FAMILIES, Space, X, Y
from cmlnd.inequalities.indices import cut_arcs
from cmlnd.inequalities.subsets import subsets

AB, AC, BC = ("A", "B"), ("A", "C"), ("B", "C")
TRIANGLE = [AB, AC, BC]


def network(nodes, demands, subbands):
    """Demands are written as "AC1 AD4"."""
    listed = [(word[0], word[1], int(word[2:])) for word in demands.split()]
    return complete_instance(nodes, [], subbands=subbands).replace(demands=listed)


def left_sides(instance, row, kind):
    """Every value that the left side of `row` takes at an integer point, spare x and y included."""
    signs = {name: [v for v, c in row.terms.items() for _ in range(s * c)] for name, s in (("plus", 1), ("minus", -1))}
    signs = {name: variables for name, variables in signs.items() if variables}
    points = Polytope(instance, kind).project(signs).array()
    return points @ np.array([1 if name == "plus" else -1 for name in signs])


def assert_valid(instance, member, kind=None):
    row = member.row(instance)
    if row.terms:
        values = left_sides(instance, row, kind or member.polytope)
        assert (values >= row.rhs).all() if row.sense == ">=" else (values <= row.rhs).all(), member
    else:
        assert row.violation({}) <= 0


def some(items, least=0):
    items = sorted(items)
    return st.sets(st.sampled_from(items), min_size=least) if items else st.just(set())


@st.composite
def roomy(draw, **sizes):
    """With every fibre there, so that no scarcity hides an invalid inequality."""
    instance = draw(strategies.instances(**sizes))
    return instance.replace(links=[(u, v) for u, v in permutations(instance.nodes, 2) if u < v])


@given(roomy(max_nodes=3, max_demands=5), st.data())
def test_every_packing_cutset_is_valid(instance, data):
    origin, destination, _ = instance.demands[0]
    side = data.draw(some(set(instance.virtual_nodes) - {destination})) | {origin}
    demands, design = data.draw(some(instance.leaving(side), 1)), data.draw(some(cut_arcs(instance, side)))
    assert_valid(instance, PackingCutset(side, demands, design))
    assert_valid(instance, PackingCutset(side, demands))


@given(roomy(max_nodes=3, max_demands=4), st.data())
def test_every_packing_metric_is_valid(instance, data):
    lengths = {arc: data.draw(st.integers(i == 0, 3)) for i, arc in enumerate(instance.virtual_arcs)}
    assert_valid(instance, PackingMetric(lengths))


@given(roomy(max_nodes=3, max_demands=5), st.data())
def test_every_weighted_min_set_is_valid(instance, data):
    weights = {k: data.draw(st.integers(1, 4)) for k in range(1, len(instance.demands) + 1)}
    subbands = data.draw(st.none() | some(instance.subbands, 1))
    member = WeightedMinSet(instance.virtual_arcs[0], weights, data.draw(st.integers(1, 8)), subbands)
    assert_valid(instance, member, "single" if member.least_p(instance) else "printed")


@settings(max_examples=25)
@given(roomy(max_nodes=4, max_demands=3, max_subbands=1), st.data())
def test_every_forest_is_valid(instance, data):
    nodes = instance.virtual_nodes
    merged = data.draw(st.just(set()) | some(nodes))
    between = [arc for arc in instance.virtual_arcs if not merged.issuperset(arc)]
    root = data.draw(st.dictionaries(st.sampled_from(["source", "sink"]), st.sampled_from(nodes), max_size=1))
    demands = data.draw(st.none() | some(range(1, len(instance.demands) + 1), 1))
    assert_valid(instance, Forest(demands, [merged], data.draw(st.none() | some(between)), **root))


def test_forests_against_every_digraph_on_four_nodes():
    """For every set of up to four pairs of ends, up to naming, and every root."""
    arcs = list(permutations("ABCD", 2))
    graphs = np.array(list(product((0, 1), repeat=12)))
    reach = np.zeros((len(graphs), 4, 4), dtype=int) + np.eye(4, dtype=int)
    reach[:, ~np.eye(4, dtype=bool)] = graphs
    reach = (reach @ reach @ reach)[:, ~np.eye(4, dtype=bool)] > 0
    tight = 0
    for others in subsets(range(1, 12), 1, 3):
        chosen = [0, *sorted(others)]
        instance = network(4, " ".join(f"{u}{v}1" for u, v in (arcs[e] for e in chosen)), 1)
        designs = graphs[reach[:, chosen].all(axis=1)]
        for root in [{}, *({role: node} for role in ("source", "sink") for node in "ABCD")]:
            row = Forest(**root).row(instance)
            least = (designs @ [row.terms.get(Y(arc), 0) for arc in arcs]).min()
            assert least >= row.rhs
            tight += least == row.rhs
    assert tight > 1500


def split_point(instance, seed):
    """Each demand shared between a few paths, over as little y as (3) and x ≤ y allow."""
    rng, space = np.random.default_rng(seed), Space(instance)
    point = space.point(np.zeros(space.size))
    for k, (origin, destination, _) in enumerate(instance.demands):
        paths = brute_force.paths(instance.virtual_nodes, space.arcs, origin, destination)
        for i in rng.integers(0, min(len(paths), 3), 2):
            point.x[k, [space.arcs[arc] for arc in paths[i]], 0] += 0.5
    shares = [float(demand.value / instance.capacity) for demand in instance.demands]
    point.y[:] = np.maximum(np.tensordot(shares, point.x, 1), point.x.max(axis=0))
    return point


@pytest.mark.parametrize("family", NEW_FAMILIES)
def test_what_is_separated_is_violated_and_valid(family):
    found = 0
    for demands, seed in product(["AB7 AB4 AC4 BC4", "AB3 BC2 CA1 AC8", "AB6 AB3 AB3 AC3 CB5"], range(5)):
        instance = network(3, demands, 2)
        point = split_point(instance, seed)
        for member in list(family.separate(point))[:3]:
            assert member.violation(point) > 1e-7
            assert_valid(instance, member)
            found += 1
    assert found >= 3


@given(strategies.instances(max_nodes=3, max_demands=4), st.integers(0, 99))
def test_packing_cutsets_are_separated_exactly(instance, seed):
    point, nodes = split_point(instance, seed), instance.virtual_nodes
    members = (
        PackingCutset(side, demands, design)
        for side in subsets(nodes, 1, len(nodes) - 1)
        for demands in subsets(instance.leaving(side), 1)
        for design in subsets(cut_arcs(instance, side))
    )
    worst, found = (max([1e-6, *(m.violation(point) for m in ms)]) for ms in (members, PackingCutset.separate(point)))
    assert found == pytest.approx(worst)


def test_weighted_min_sets_cut_off_exactly_what_is_outside_the_arcs_hull():
    instance = network(3, "AB7 AB6 AB3 AB3 AB3", 5)
    facets = Polytope(instance, "single").project(arc=AB, summed=True).hull().facets
    rng, space, verdicts = np.random.default_rng(0), Space(instance), []
    for _ in range(60):
        x = rng.integers(0, 7, 5) / 6
        y = x @ [0.7, 0.6, 0.3, 0.3, 0.3] + rng.random() / 2
        point = space.point({**{X(k, AB, 1): value for k, value in enumerate(x, 1)}, Y(AB, 1): y})
        verdicts.append(any(row.violation(point) > 1e-6 for row in facets))
        assert bool(list(WeightedMinSet.separate(point))) == verdicts[-1]
    assert 10 < sum(verdicts) < 50


@pytest.mark.parametrize(
    ("instance", "projection", "member", "in_full"),
    [
        (network(3, "AB7 AB4 AB4 AB4", 4), {"side": "A"}, PackingCutset("A", {2, 3, 4}), True),
        (
            network(3, "AB7 AB6 AB3 AB3 AB3", 4),
            {"arc": AB},
            WeightedMinSet(AB, {1: 2, 2: 1, 3: 1, 4: 1, 5: 1}, 2),
            True,
        ),
        (network(3, "AB3 AB3 BC3 BC3", 3), {"onto": "y"}, PackingMetric(TRIANGLE), True),
        (network(4, "AC1 AD1 BC1", 1), {"onto": "y"}, Forest({1, 2, 3}, sink="C"), False),
    ],
)
def test_each_family_gives_a_facet_that_the_paper_lacks(instance, projection, member, in_full):
    polytope = Polytope(instance, "single")
    hull = polytope.project(**projection, summed=True).hull()
    i = hull.find(member)
    assert (hull.labels[i].inequality, hull.labelled(new=False).labels[i].kind) == (member, "unknown")
    face = polytope.face(member)
    assert (face.valid, face.facet) == (True, in_full)


def test_a_lifted_cover_is_labelled_where_equations_fix_its_y():
    hull = Polytope(network(3, "AB7 AB4 AB4 AB4 AC9 AC9 AC9", 3)).project(arc=AB, demands=[1, 2, 3, 4]).hull()
    member = WeightedMinSet(AB, {1: 2, 2: 1, 3: 1, 4: 1}, 2, {1})
    assert hull.equations
    assert hull.labels[hull.find(member)].inequality == member


def test_a_forest_closes_a_gap_that_the_papers_families_leave():
    instance = network(4, "AB3 AC2 DC5", 2)
    gaps = cmlnd.root_gaps(instance, cuts=[Forest]).gap.tolist()
    assert gaps[-2] > 0.01 and gaps[-1] == pytest.approx(0, abs=1e-6)


@settings(max_examples=8)
@given(strategies.instances(max_demands=4, max_subbands=2))
def test_the_optimum_survives_them(instance):
    result = cmlnd.solve(instance, method="compact", cuts=NEW_FAMILIES)
    assert (result.solution and result.solution.cost) == brute_force.optimum(instance)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: PackingCutset("B", {1}), "demand 1 does not leave"),
        (lambda: PackingCutset("A", None, [BC]), "B:C does not leave"),
        (lambda: PackingMetric({AB: 0}), "needs an arc with a length"),
        (lambda: PackingMetric({AB: 1.5}), "whole number"),
        (lambda: PackingMetric([("A", "Q")]), "unknown node 'Q'"),
        (lambda: WeightedMinSet(AB, [1, 2], 2), "must map demands"),
        (lambda: WeightedMinSet(AB, {9: 1}, 2), "no demand 9"),
        (lambda: WeightedMinSet(AB, {1: 1}, 2, {7}), "no subband 7"),
        (lambda: Forest(merged=[{"A", "B"}, {"B", "C"}]), "only one of the merged parts"),
        (lambda: Forest(merged=[{"A", "B"}], design_arcs=[AB]), "within one part"),
        (lambda: Forest(source="A", sink="B"), "not both"),
        (lambda: Forest(sink="Q"), "unknown node 'Q'"),
    ],
)
def test_bad_members(make, message):
    with pytest.raises(InputError, match=message):
        make().row(network(3, "AB4 AC4", 2))
