import json

import pytest

from cmlnd import SolverError
from cmlnd.cli.main import main
from cmlnd.experiments import benchmark, suites
from cmlnd.experiments.benchmark import Timing


def test_all_three_solvers_are_timed_and_agree(capsys):
    assert main(["benchmark", "small:three-sixes", "--json"]) == 0
    document = json.loads(capsys.readouterr().out)
    auto, *peers = document["runs"]
    assert [(run["solver"], run["status"], run["objective"]) for run in document["runs"]] == [
        (solver, "optimal", 93) for solver in ("auto", "highs", "scip")
    ]
    assert document["mean_ratio"] == pytest.approx(min(peer["seconds"] for peer in peers) / auto["seconds"])


def test_the_suites_are_built_from_their_names():
    assert [len(suites.SUITES[name]) for name in ("quick", "paper", "large", "frontier")] == [12, 39, 4, 24]
    for name, labels in suites.SUITES.items():
        assert [instance.name for instance in suites.suite(name)] == labels


def test_the_frontier_follows_its_recipes():
    km, top = map(suites.frontier_instance, ("km-polska-20", "top-polska-25"))
    assert (km.demands[0], km.fibres["Gdansk", "Warsaw"]) == (("Szczecin", "Warsaw", 65), 274)
    assert (len(km.subbands), set(km.subband_costs), top.capacity) == (40, {500}, 396)


def test_a_contradiction_between_solvers_is_an_error():
    proof, design = Timing("i", "auto", "optimal", 10, 10, 1, 1, 1), Timing("i", "scip", "feasible", 9, 5, 1, None, 1)
    with pytest.raises(SolverError, match="scip found 9, below auto's 10"):
        benchmark._require_agreement([proof, design])


def test_a_peers_rounding_errors_are_dropped(monkeypatch):
    monkeypatch.setattr(benchmark, "_scip", lambda *_: (False, 318.99999999999994, 12345.678, 1.0))
    timing = benchmark._measure(suites.frontier_instance("top-pdh-3"), "scip", 1)
    assert (timing.objective, timing.lower_bound) == (319, 12345.678)


def test_an_unknown_peer(capsys):
    assert main(["benchmark", "small:three-sixes", "--peers", "cplex"]) == 2
    assert "unknown peer 'cplex'" in capsys.readouterr().err


def test_a_run_past_the_memory_limit_is_too_large(capsys):
    assert main(["benchmark", "small:three-sixes", "--peers", "scip", "--memory-limit", "0.001"]) == 0
    assert capsys.readouterr().out.count("too large") == 2
