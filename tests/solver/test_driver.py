"""What `solve` does for every method: limits, stopping, warm starts and errors; and the heuristic."""

import os
import signal
import sys
from itertools import pairwise
from threading import Event

import pytest
from hypothesis import given

import brute_force
import cmlnd
import strategies
from cmlnd import InputError, Instance, Solution, complete_instance, solve

HARD = cmlnd.sndlib("polska", demands=66)  # no method closes this


def test_the_time_limit_leaves_a_checked_design_and_a_bound():
    result = solve(HARD, time_limit=1)
    assert (result.status, result.stopped) == ("feasible", "time limit")
    assert not result.solution.faults()
    assert (result.lower_bound or 0) <= 1249  # a known design's cost


def test_no_time_at_all_is_not_an_error():
    assert solve(HARD, time_limit=0).status in ("unknown", "feasible")


def test_the_gap_limit():
    result = solve(HARD, gap_limit=0.3)
    assert (result.status, result.stopped) == ("feasible", "gap limit")
    assert 0 < result.gap <= 0.3


@pytest.mark.parametrize("nodes", [1, 3])
def test_the_node_limit(nodes):
    result = solve(cmlnd.sndlib("geant", demands=12, seed=1), node_limit=nodes)
    assert (result.status, result.stopped, result.tree_nodes) == ("feasible", "node limit", nodes)
    assert result.root_bound <= result.lower_bound < 277


@pytest.mark.parametrize("how", ["event", "ctrl-c"])
def test_stopping_inside_the_tree_keeps_the_best_design_and_proves_nothing(how):
    stop, sent = Event(), Event()

    def watch(now):
        if now.tree_nodes > 2 and not sent.is_set():
            sent.set()
            stop.set() if how == "event" else os.kill(os.getpid(), signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        result = solve(cmlnd.sndlib("polska", demands=30), progress=watch, stop=stop)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert (result.status, result.stopped) == ("feasible", "interrupted")
    assert result.gap > 0


def test_an_error_in_the_progress_function_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        solve(HARD, progress=lambda now: 1 / 0)


@pytest.mark.parametrize("method", ["auto", "heuristic"])
def test_a_warm_start_is_the_first_design(method):
    instance = complete_instance(3, [4, 4], subbands=2)
    wasteful = Solution(instance, [(1, "AB"), (2, "ACB")], [[0], [1]])
    result = solve(instance, method=method, start=wasteful)
    assert (result.history[0].upper_bound, result.objective) == (53, 21)


def test_a_start_that_does_not_fit_is_refused():
    with pytest.raises(InputError, match="does not fit this instance: lightpath 0 carries 12"):
        solve(complete_instance(2, [6, 6], subbands=2), start=solve(complete_instance(2, [4, 4], subbands=2)))


def test_simple_causes_of_infeasibility_are_named():
    apart = Instance(["A", "B", "C"], [("A", "B")], [("A", "C", 1)], 10, [20])
    assert "no fibre path leads from 'A' to 'C'" in solve(apart).cause
    assert "need 2 lightpaths, but that cut has 1 fibre" in solve(cmlnd.small_instance("too-few-fibres")).cause


def test_no_demands_cost_nothing():
    result = solve(complete_instance(2, [], subbands=1))
    assert (result.status, result.objective, result.gap) == ("optimal", 0, 0)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "papr"}, "did you mean 'paper'"),
        ({"time_limit": -1}, "time limit"),
        ({"gap_limit": 5}, "0.05 is 5%"),
        ({"threads": 0}, "threads"),
        ({"families": ["cutset"]}, "in the method 'paper'"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        solve(HARD, **options)


@given(strategies.instances())
def test_the_heuristic_claims_nothing(instance):
    result, optimum = solve(instance, method="heuristic"), brute_force.optimum(instance)
    assert result.lower_bound is None
    if optimum is None:
        assert result.status in ("infeasible", "unknown")
    else:
        assert result.status in ("feasible", "unknown")
        assert result.solution is None or result.solution.cost >= optimum


def test_the_heuristic_is_near_the_optimum():
    assert 343 <= solve(cmlnd.sndlib("polska", demands=14, seed=1), method="heuristic").objective <= 343 * 1.02


def test_an_exit_in_the_progress_function_ends_the_search():
    with pytest.raises(SystemExit):
        solve(HARD, progress=lambda now: sys.exit())


def test_a_long_chain_of_transit_nodes():
    chain = Instance(range(3000), pairwise(range(3000)), [(0, 2999, 1)] * 2, 2, [20], virtual_nodes=[0, 2999])
    assert solve(chain).objective == 20 + 2999
