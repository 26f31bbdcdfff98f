import subprocess
import sys
from math import inf

import highspy
import pytest
from hypothesis import given, settings

import brute_force
import cmlnd
import strategies
from cmlnd import Cutset, CuttingPlanes, InputError, MinSetI, SolverError, complete_instance, root_gaps, solve

MIXED = complete_instance(3, [4, 4, 4, ("C", "B", 7), ("A", "C", 5)], subbands=2)


def test_each_step_adds_the_most_violated_inequality():
    planes = CuttingPlanes(MIXED)
    while violated := planes.violated():
        before, bound = planes.point, planes.bound
        step = planes.step()
        assert step.violation == pytest.approx(max(cut.violation(before) for cut, _ in violated))
        assert step.inequality.violation(step.point) < 1e-6
        assert bound - 1e-6 <= step.bound <= brute_force.optimum(MIXED) + 1e-6
    assert planes.step() is None
    assert planes.trace.bound.tolist()[1:] == [step.bound for step in planes.steps]
    assert {"start", "fibre-connectivity", "min-set-1"} <= set(planes.trace.family)


def test_the_basic_bound_is_that_of_the_flow_model(tmp_path):
    instance = cmlnd.sndlib("abilene", demands=3, seed=1, subbands=1)
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("solve_relaxation", True)
    highs.readModel(str(cmlnd.write_model(instance, tmp_path / "model.lp")))
    highs.run()
    assert CuttingPlanes(instance, families=[], connectivity=False).bound == pytest.approx(highs.getObjectiveValue())


def test_an_lp_without_a_solution():
    planes = CuttingPlanes(complete_instance(2, [6, 6, 6], subbands=2))
    assert (planes.run(), planes.point, planes.step()) == (inf, None, None)


@given(strategies.instances())
@settings(max_examples=20)
def test_root_bounds_rise_and_stay_below_the_optimum(instance):
    optimum = brute_force.optimum(instance)
    if optimum is None:
        with pytest.raises(InputError, match="no design"):
            root_gaps(instance)
        return
    gaps = root_gaps(instance)
    assert list(gaps.index) == [f"Gap({i})" for i in range(7)]
    assert gaps.converged.all()
    assert (gaps.best == float(optimum)).all()
    assert (gaps.root_bound.diff().dropna() >= -1e-6).all()
    assert gaps.gap.between(0, 1).all()


def test_further_cuts_are_further_steps():
    best = solve(MIXED, method="compact")
    gaps = root_gaps(MIXED, families=[], cuts=[Cutset({"A", "C"}), MinSetI], best=best)
    assert gaps.family.tolist() == ["basic", "cutset", "min-set-1"]
    assert gaps.gap.iloc[0] > gaps.gap.iloc[1] > gaps.gap.iloc[2]
    assert not root_gaps(MIXED, best=best, time_limit=0).converged.any()


def test_an_invalid_cut_is_noticed():
    with pytest.raises(SolverError, match="invalid"):
        root_gaps(complete_instance(2, [3, 3], subbands=2), cuts=[MinSetI(("A", "B"), {1, 2}, p=0)])


def test_bad_families_are_refused():
    with pytest.raises(InputError, match="did you mean 'cutset'"):
        CuttingPlanes(MIXED, families=["cutsets"])


def test_an_lp_that_is_solved_in_slices_has_the_same_bound(monkeypatch):
    whole = CuttingPlanes(MIXED, families=[], connectivity=False).bound
    monkeypatch.setattr("cmlnd.solver.branch_and_cut.root_lp._PIVOTS", 1)
    assert CuttingPlanes(MIXED, families=[], connectivity=False).bound == pytest.approx(whole)


def test_an_lp_that_lives_until_python_ends_is_freed_in_silence():
    script = """
import cmlnd, pyscipopt, sys
sys.kept = [pyscipopt.scip, cmlnd.CuttingPlanes(cmlnd.small_instance("grooming"))]
"""
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (ended.returncode, ended.stderr) == (0, "")
