"""`paper`, `basic` and `compact`."""

from dataclasses import dataclass
from fractions import Fraction
from threading import Event

import highspy
import pytest
from hypothesis import given, settings

import brute_force
import cmlnd
import strategies
from cmlnd import Clique, Cutset, Inequality, InputError, Instance, LimitError, complete_instance, solve
from cmlnd.inequalities import Row, Y
from solving import DATA, answer, optima, truth

METHODS = ["paper", "basic", "compact"]
SIXES = complete_instance(3, [6, 6, 6], subbands=3)


def corner(name):
    return cmlnd.read(DATA / "corner" / f"{name}.json")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("instance", "optimum"), optima("corner"))
def test_corner_instances(instance, optimum, method):
    assert answer(solve(instance, method=method)) == optimum


@pytest.mark.parametrize("scip_cuts", [True, False])
@given(strategies.instances())
@settings(max_examples=25)
def test_methods_agree_with_brute_force(scip_cuts, instance):
    for method in METHODS:
        assert answer(solve(instance, method=method, scip_cuts=scip_cuts)) == truth(instance)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("values", "capacity", "cost"),
    [
        (["0.5000001", "0.5"], 1, 52),
        (["0.4999999", "0.5000001"], 1, 21),
        ([500_000_000_001, 500_000_000_000], 10**12, 52),
        (["1e-25", 1], 1, 52),
        (["1e-25"], 1, 21),
        (["0.333333333334"] * 3, 1, 52),
        (["0.5000001"] * 3, 1, "infeasible"),
    ],
)
def test_capacity_is_exact(method, values, capacity, cost):
    assert answer(solve(complete_instance(2, values, subbands=2, capacity=capacity), method=method)) == cost


@pytest.mark.parametrize("method", METHODS)
def test_a_run_that_is_cut_short_claims_nothing(method):
    """SCIP reports a closed gap while it frees an unfinished tree."""
    result = solve(corner("packing-4"), method=method, node_limit=1, scip_cuts=False)
    assert result.status in ("feasible", "unknown")
    assert (result.stopped, result.tree_nodes) == ("node limit", 1)
    assert result.root_bound == result.lower_bound < 135


def test_the_tree_and_the_trace():
    result = solve(corner("packing-4"), method="basic", node_limit=12, scip_cuts=False)
    bounds = {node.number: node.lower_bound for node in result.tree}
    root, *others = result.tree
    assert (root.parent, root.lower_bound) == (None, pytest.approx(result.root_bound))
    assert len(others) >= 11
    for node in others:
        assert node.branch[:2] in ("x[", "y[", "z[")
        assert node.lower_bound is None or node.lower_bound >= bounds[node.parent] - 1e-6
    assert result.trace.lower_bound.dropna().is_monotonic_increasing
    assert set(result.cuts) == set(result.separation_seconds) == {"connectivity", "fibre-connectivity"}


@pytest.mark.parametrize("options", [{"method": "paper", "extensions": ()}, {"method": "compact"}])
def test_limits_end_the_building_of_a_large_model(options):
    instance = cmlnd.sndlib("ta1", demands=18, seed=1)
    result = solve(instance, time_limit=0.05, **options)
    assert (result.status, result.stopped, result.tree_nodes) == ("unknown", "time limit", 0)
    with pytest.raises(LimitError, match="variables and needs about"):
        solve(cmlnd.sndlib("brain", demands=5, subbands=1000), **options)


def test_an_interrupt_returns_a_valid_bound():
    stop = Event()
    instance = cmlnd.sndlib("polska", demands=10, seed=1, subbands=2)
    result = solve(instance, method="paper", stop=stop, progress=lambda now: now.lower_bound and stop.set())
    assert result.stopped == "interrupted"
    assert 0 < result.lower_bound < 256


@pytest.mark.parametrize("method", METHODS)
def test_a_warm_start_is_kept_or_improved(method):
    instance = corner("priced-3")
    first = solve(instance.replace(subband_costs=instance.subband_costs[::-1]), method="compact")
    result = solve(instance, method=method, start=first)
    assert result.history[0].upper_bound > 255 == answer(result)


def test_a_seed_repeats_a_run():
    first, second = (solve(corner("transit-7"), method="paper", seed=3) for _ in range(2))
    assert (first.cuts, first.tree, first.solution) == (second.cuts, second.tree, second.solution)


def test_families_are_switched_on_one_by_one():
    result = solve(corner("packing-4"), method="paper", families=["cutset"], node_limit=1, scip_cuts=False)
    assert list(result.cuts) == ["connectivity", "fibre-connectivity", "cutset"]
    assert result.trace["cuts:cutset"].iloc[-1] == result.cuts["cutset"] > 0


@dataclass(frozen=True)
class ThreeOut(Inequality):
    def row(self, instance):
        return Row({Y(("A", "B")): 1, Y(("A", "C")): 1}, ">=", 3)

    @classmethod
    def separate(cls, point):
        return [cls()]


@pytest.mark.parametrize("method", ["paper", "compact"])
def test_a_user_family_is_separated_and_counted(method):
    instance = complete_instance(3, [4, 4, 4, 4, 4, ("C", "B", 5)], subbands=3)
    options = {"families": []} if method == "paper" else {}
    result = solve(instance, method=method, cuts=[ThreeOut, Cutset({"C"})], scip_cuts=False, **options)
    assert answer(result) == brute_force.optimum(instance)
    assert result.trace["cuts:ThreeOut"].iloc[-1] > 0
    assert result.cuts["cutset"] == 1


def test_an_error_in_a_user_family_reaches_the_caller():
    class Broken(ThreeOut):
        @classmethod
        def separate(cls, point):
            raise ZeroDivisionError("mine")

    class Silent(Inequality):
        row = ThreeOut.row

    with pytest.raises(ZeroDivisionError, match="mine"):
        solve(corner("packing-4"), method="compact", cuts=[Broken])
    with pytest.raises(InputError, match="'Silent' has no separate"):
        solve(SIXES, method="paper", cuts=[Silent])


def test_the_paper_drops_small_cliques_but_a_user_may_have_them():
    instance = complete_instance(3, [6, ("C", "B", 3)], subbands=1)
    faithful = cmlnd.root_gaps(instance, families=["clique"], cuts=[Clique], best=solve(instance, method="compact"))
    assert faithful.cuts.iloc[1] == 0 < faithful.cuts.iloc[2]
    assert faithful.gap.iloc[0] == faithful.gap.iloc[1] > faithful.gap.iloc[2]


@pytest.mark.parametrize("suffix", [".lp", ".mps", ".MPS"])
def test_another_solver_reads_the_written_model(tmp_path, suffix):
    names = ["Saint Étienne", "1e5", "a:b <= c\\"]
    demands = [(names[0], names[2], Fraction(2, 10)), (names[0], names[2], 0.15), (names[1], names[2], 0.1)]
    instance = Instance(names, [(*names[:2], 0.5), names[1:]], demands, 0.3, [2.25, 1], name="x\nENDATA")
    path = cmlnd.write_model(instance, tmp_path / f"model{suffix}").rename(tmp_path / f"read{suffix.lower()}")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(float(brute_force.optimum(instance)))
    with pytest.raises(InputError, match=r"\.lp or \.mps"):
        cmlnd.write_model(instance, tmp_path / "model.txt")


def test_a_gap_limit_ends_the_search():
    result = solve(corner("packing-4"), method="paper", gap_limit=0.3, scip_cuts=False)
    assert (result.status, result.stopped) == ("feasible", "gap limit")
    assert 0 < result.gap <= 0.3
