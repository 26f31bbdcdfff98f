"""The extensions of `paper` and `basic`, above all the aggregated model."""

from dataclasses import dataclass
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import brute_force
import cmlnd
import strategies
from cmlnd import Inequality, InputError, Instance, complete_instance, root_gaps, solve
from cmlnd.inequalities import (
    NEW_FAMILIES,
    PAPER_FAMILIES,
    Clique,
    Cover,
    Cutset,
    FlowCutset,
    MinSetI,
    MinSetII,
    Row,
    X,
    Y,
    Z,
)
from cmlnd.inequalities.indices import cut_arcs
from cmlnd.inequalities.subsets import subsets
from cmlnd.solver.branch_and_cut.root_lp import RootLP
from cmlnd.solver.branch_and_cut.separation import CONNECTIVITY
from cmlnd.solver.settings import EXTENSIONS
from solving import DATA, answer, optima, truth, unaided

TEN = [family.family for family in (*PAPER_FAMILIES, *NEW_FAMILIES)]
MIXED = complete_instance(3, [4, 4, 4, 4, 4, ("C", "B", 5)], subbands=3)
A_B, C_B = ("A", "B"), ("C", "B")


def ring(nodes, demands, subband_costs):
    """Each demand fills a subband and goes nearly half way round, so that shortest paths clash."""
    names = list("ABCDEFGH"[:nodes])
    links = [(names[i - 1], names[i], 1 + i % 2) for i in range(nodes)]
    return Instance(names, links, [(names[u], names[v], 10) for u, v in demands], 10, subband_costs)


@given(strategies.instances(), st.sets(st.sampled_from(EXTENSIONS)), st.booleans())
@settings(max_examples=60)
def test_any_extensions_agree_with_brute_force(instance, extensions, scip_cuts):
    result = solve(instance, method="paper", extensions=extensions, scip_cuts=scip_cuts)
    assert answer(result) == truth(instance)
    assert set(result.settings["extensions"]) == extensions


@given(strategies.instances(), st.sampled_from([[], None, TEN, TEN[6:]]))
@settings(max_examples=60)
def test_the_tree_alone_finds_the_optimum(instance, families):
    assert answer(unaided(instance, method="paper", families=families)) == truth(instance)


@pytest.mark.parametrize("extensions", [(), ["aggregation"]], ids=["printed", "aggregation"])
@pytest.mark.parametrize(("instance", "optimum"), optima("corner"))
def test_corner_instances(instance, optimum, extensions):
    assert answer(solve(instance, method="paper", extensions=extensions)) == optimum


@pytest.mark.parametrize("subband_costs", [[1], [1, 2], [1, 30], [0, 0, 9]])
@pytest.mark.parametrize("demands", [[(0, 2), (1, 3), (0, 1)], [(0, 2), (1, 3), (2, 0), (0, 2), (3, 1)]])
def test_lightpaths_that_clash_take_a_detour_or_a_dearer_subband(demands, subband_costs):
    instance = ring(4, demands, subband_costs)
    assert answer(unaided(instance, method="paper")) == truth(instance)


def members(instance, families):
    """Every member of those of the paper's families, from their definitions."""
    nodes, values = instance.virtual_nodes, dict(enumerate((demand.value for demand in instance.demands), 1))
    for side in subsets(nodes, 1, len(nodes) - 1):
        yield from [Cutset(side)] * (Cutset in families)
        yield from (FlowCutset(side, arcs) for arcs in subsets(cut_arcs(instance, side)) if FlowCutset in families)
    for arc, demands in product(instance.virtual_arcs, subsets(values, 1)):
        yield from [MinSetI(arc, demands)] * (MinSetI in families)
        yield from (MinSetII(arc, demands, q) for q in range(2, len(demands) + 1) if MinSetII in families)
        apart = all(values[j] + values[k] > instance.capacity for j, k in combinations(demands, 2))
        overflow = sum(values[k] for k in demands) > instance.capacity
        for family, applies in ((Clique, apart), (Cover, overflow)):
            yield from (family(arc, w, demands) for w in instance.subbands if applies and family in families)


def bound(instance, inequalities, aggregated):
    lp = RootLP(instance, aggregated)
    lp.add(inequalities)
    assert lp.close([CONNECTIVITY])
    assert (lp._aggregated is not None) == aggregated
    return lp.bound


@given(strategies.instances(max_nodes=3, max_demands=4), st.sets(st.sampled_from(PAPER_FAMILIES)))
@settings(max_examples=60)
def test_with_every_member_the_root_bound_is_no_weaker_than_the_printed_models(instance, families):
    printed, aggregated = (bound(instance, members(instance, families), each) for each in (False, True))
    assert aggregated >= printed - 1e-5
    assert (optimum := brute_force.optimum(instance)) is None or aggregated <= optimum + 1e-5


@given(strategies.instances(max_nodes=5))
@settings(max_examples=40)
def test_the_point_that_a_family_sees_satisfies_the_printed_model(instance):
    lp = RootLP(instance, aggregated=True)
    lp.close([CONNECTIVITY])
    assume(solve(instance).solution)
    point, values = lp.point, np.array([float(d.value / instance.capacity) for d in instance.demands])
    assert not [cut for _, separate in CONNECTIVITY for cut in separate(point) if cut.violation(point) > 1e-5]
    assert (np.tensordot(values, point.x, 1) <= point.y + 1e-6).all()
    assert (point.z.sum(axis=0) <= 1 + 1e-5).all()
    cost = point.y.sum(axis=0) @ np.array(instance.subband_costs, float)
    assert cost + point.z.sum(axis=(0, 1)) @ np.array([*instance.fibres.values()], float) == pytest.approx(
        lp.bound, abs=1e-4
    )


def test_the_fibre_layer_is_in_the_bound():
    instance = ring(6, [(0, 2), (1, 3)], [1])
    aggregated, printed = (root_gaps(instance, families=[], aggregated=each) for each in (True, False))
    assert aggregated.root_bound.iloc[0] >= printed.root_bound.iloc[0] - 1e-6
    assert aggregated.cuts.iloc[0] > 0
    assert printed.root_bound.iloc[0] > root_gaps(instance.replace(subband_costs=[1] * 4)).root_bound.iloc[0]


def family_of(*rows):
    @dataclass(frozen=True)
    class Mine(Inequality):
        number: int

        def row(self, instance):
            return rows[self.number]

        @classmethod
        def separate(cls, point):
            return [member for member in map(cls, range(len(rows))) if member.violation(point) > 1e-6]

    return Mine


def pairs_of_fours(subband):
    return Row({**{X(k, A_B, subband): 1 for k in range(1, 6)}, Y(A_B, subband): -2}, "<=", 0)


@pytest.mark.parametrize(
    ("rows", "aggregated"),
    [
        ([Row({Y(A_B): 1, Y(("A", "C")): 1}, ">=", 3)], True),
        ([Row({Y((u, v), w): 1 for u, v in [A_B, ("A", "C")] for w in (1, 2, 3)}, ">=", 3)], True),
        ([pairs_of_fours(w) for w in (1, 2, 3)], True),
        ([Row({Y(A_B, 1): 1, Y(A_B, 2): 1, Y(A_B, 3): 1, Y(("A", "C")): 1}, ">=", 3)], True),
        ([Row({Z(arc, w, ("A", v)): 1 for arc, w, v in product([A_B, ("A", "C")], (1, 2, 3), "BC")}, ">=", 3)], False),
        ([Row({**pairs_of_fours(w).terms, X(6, C_B, w): 1, Y(C_B, w): -1}, "<=", 0) for w in (1, 2, 3)], False),
    ],
    ids=["sums", "every subband", "one subband", "single y", "z", "two arcs"],
)
def test_a_users_family_works_however_it_is_written(rows, aggregated):
    mine = family_of(*rows)
    result = solve(MIXED, method="paper", families=[], cuts=[mine], scip_cuts=False)
    assert answer(result) == brute_force.optimum(MIXED)
    assert result.cuts["Mine"] > 0 or not aggregated
    assert ("aggregation" in result.settings["extensions"]) == aggregated
    ours, printed = (root_gaps(MIXED, families=[], cuts=[mine], aggregated=each) for each in (True, False))
    assert ours.root_bound.iloc[1] >= printed.root_bound.iloc[1] - 1e-6
    assert ours.root_bound.iloc[1] > ours.root_bound.iloc[0]


def test_a_row_on_one_subband_is_not_copied_to_the_others_on_trust():
    """The first subband may be left to the first demand, but all three may not."""
    instance = complete_instance(2, [6, 6, 6], subbands=3)
    result = unaided(instance, method="paper", cuts=[Row({X(2, A_B, 1): 1}, "<=", 0)])
    assert answer(result) == brute_force.optimum(instance)
    assert "aggregation" not in result.settings["extensions"]


@pytest.mark.parametrize("family", PAPER_FAMILIES)
def test_the_papers_rows_keep_the_aggregated_model(family):
    instance = complete_instance(3, [4, 4, 4, 7], subbands=3)
    result = solve(instance, method="paper", cuts=members(instance, [family]))
    assert result.cuts[family.family] > 0
    assert (answer(result), result.settings["extensions"]) == (truth(instance), list(EXTENSIONS))


def test_the_default_is_the_papers_six_with_every_extension():
    result = solve(MIXED, method="paper")
    assert (result.settings["families"], result.settings["extensions"]) == (TEN[:6], list(EXTENSIONS))
    assert "aggregation, annealing, count-branching, tailing-off" in result._repr_html_()
    assert "the printed model" in solve(MIXED, method="basic", extensions=())._repr_html_()


def test_our_families_are_switched_on_by_name_and_close_the_root():
    instance = cmlnd.sndlib("pdh", demands=10, seed=1)
    six, ten = (solve(instance, method="paper", families=names, scip_cuts=False) for names in (None, TEN[::-1]))
    assert (six.objective, ten.objective, ten.status) == (215, 215, "optimal")
    assert ten.settings["families"] == TEN
    assert six.root_bound < ten.root_bound == 215
    assert ten.cuts["forest"] > 0


def test_the_search_branches_on_counts_and_says_what_it_rests_on():
    result = solve(cmlnd.sndlib("polska", demands=10, seed=1), method="basic", node_limit=30, scip_cuts=False)
    assert result.tree[1].branch.startswith("y[*:*] ")
    assert "the lower bound of the whole model" in result.rests_on_solver
    assert result.root_bound <= result.lower_bound <= 256 <= result.objective


@pytest.mark.parametrize("left_out", [names for n in (1, 4) for names in combinations(EXTENSIONS, n)], ids="+".join)
def test_an_extension_that_is_off_leaves_no_trace(left_out):
    extensions = [name for name in EXTENSIONS if name not in left_out]
    instance = cmlnd.read(DATA / "corner" / "packing-4.json")
    result = solve(instance, method="basic", extensions=extensions, node_limit=8, scip_cuts=False)
    assert any("*" in node.branch for node in result.tree) == ("count-branching" in extensions)
    assert (result.history[0].lower_bound is None and result.history[0].upper_bound is not None) == (
        "annealing" in extensions
    )
    assert (result.cuts["connectivity"] == 0) == ("aggregation" in extensions)


def test_bad_extensions_are_refused():
    with pytest.raises(InputError, match="did you mean 'aggregation'"):
        solve(MIXED, method="paper", extensions=["aggregated"])
    with pytest.raises(InputError, match="extensions are for the methods 'paper' and 'basic'"):
        solve(MIXED, extensions=())
