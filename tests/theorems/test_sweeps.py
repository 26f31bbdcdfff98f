import os
import subprocess
import sys
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass

import pytest

import cmlnd
from cmlnd import Cutset, FlowCutset, InputError, LimitError, SolverError, complete_instance, conjecture, sweep
from cmlnd.inequalities import Row, X, Y
from cmlnd.inequalities.catalogue import NEW_FAMILIES
from cmlnd.theorems import sweeps
from cmlnd.theorems.cases import members

AB = ("A", "B")


class Counting(ThreadPoolExecutor):
    jobs = 0

    def submit(self, *job):
        self.jobs += 1
        return super().submit(*job)


@pytest.fixture
def pool(monkeypatch):
    monkeypatch.setattr(sweeps, "_remembered", {})
    with Counting(1) as executor:
        yield executor


def test_a_false_conjecture_gets_its_smallest_counterexample(pool):
    options = {"family": Cutset, "claim": "if", "nodes": 2, "executor": pool}

    def wrong(case):
        return case.required == case.bp(case.inside) >= 2

    table = sweep(wrong, **options)
    assert len(table) == 10 + 55 + 220
    assert table.case.map(lambda case: len(case.inside)).is_monotonic_increasing
    smallest = table[table.outcome == "counterexample"].iloc[0]
    assert (smallest.demands, smallest.polytope, smallest.truth) == ("A:B 1, 10", "printed", False)
    assert cmlnd.check_theorem(conjecture(wrong, family=Cutset, claim="if"), smallest.case).outcome == "counterexample"
    solved = pool.jobs
    assert solved < 15
    assert sweep(wrong, until_counterexample=True, **options).iloc[-1].demands == smallest.demands
    assert pool.jobs == solved


def test_shared_verdicts_are_those_of_each_case(pool):
    table = sweep(2, nodes=2, values=[3, 5, 7], pairs=["A:B", "B:A"], executor=pool)
    assert pool.jobs < len(table)
    for row in table.itertuples():
        face = cmlnd.Polytope(row.case.instance, row.polytope).face(row.case.inequality)
        assert (face.face_dimension, face.dimension) == (row.face_dimension, row.dimension)


def test_a_script_with_a_lambda_and_no_main_guard_runs_on_all_cores(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import cmlnd\n"
        "table = cmlnd.sweep(lambda case: True, family='cutset', nodes=2, demands=[[4], [4, 4, 4]])\n"
        "print(*table.outcome)\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=300)
    assert (done.stdout, done.stderr) == ("counterexample agrees\n", "")


def test_a_worker_that_dies_is_named_as_the_cause(monkeypatch):
    monkeypatch.setattr(sweeps, "_remembered", {})
    monkeypatch.setattr(sweeps, "verdict_on", lambda *_: os._exit(1))
    with pytest.raises(SolverError, match="worker process of the sweep died"):
        sweep(1, nodes=2, demands=[[4]])


def test_verdicts_that_finish_out_of_turn_outlast_a_failure(pool):
    class LosesTheFirst(Counting):
        def submit(self, function, *arguments):
            future, self.jobs = Future(), self.jobs + 1
            if self.jobs == 1:
                future.cancel()
            else:
                future.set_result(function(*arguments))
            return future

    options = {"nodes": 2, "demands": [[4], [4, 4], [6, 6]]}
    with pytest.raises(cmlnd.CmlndError, match="cancelled"):
        sweep(1, executor=LosesTheFirst(), **options)
    assert (len(sweep(1, executor=pool, **options)), pool.jobs) == (3, 1)


def test_a_typed_family(pool):
    x, y, _ = cmlnd.symbols()

    def pair(instance):
        return x[1, "A:B", 1] + x[2, "A:B", 1] <= y["A:B", 1] if len(instance.demands) == 2 else None

    claim = conjecture({"they conflict": lambda case: sum(case.inside) >= 10}, family=pair, conclusion="valid")
    table = sweep(claim, nodes=2, demands=2, executor=pool)
    assert len(table) == 55
    assert table[table.outcome == "counterexample"].demands.tolist() == [f"A:B {v}, {10 - v}" for v in range(1, 6)]


@dataclass(frozen=True)
class Rides(cmlnd.Inequality):
    demand: int

    def row(self, instance):
        return Row({X(self.demand, AB): 1, Y(AB): -1}, "<=", 0)


class Listed(Rides):
    @classmethod
    def members(cls, instance):
        return (cls(k + 1) for k in range(len(instance.demands)))


class Separated(Rides):
    @classmethod
    def separate(cls, point):
        return [member for k in range(len(point.instance.demands)) if (member := cls(k + 1)).violation(point) > 0]


@pytest.mark.parametrize("family", [Listed, Separated])
def test_a_users_class_is_a_family(family, pool):
    table = sweep(lambda case: False, family=family, nodes=2, demands=[[4, 7]], executor=pool)
    assert sorted(case.inequality.demand for case in table.case) == [1, 2]
    assert set(table.outcome) == {"agrees"}
    assert cmlnd.check_theorem(conjecture({}, family=family, conclusion="valid"), table.case[0].instance).truth


@pytest.mark.parametrize(
    "family",
    [*NEW_FAMILIES, cmlnd.Connectivity, cmlnd.FibreConnectivity, "forest", cmlnd.Forest(), lambda _: cmlnd.Forest()],
)
def test_every_family_of_the_toolkit_can_be_swept(family, pool):
    claim = conjecture({"it has a demand": lambda case: case.inside}, family=family, conclusion="valid")
    table = sweep(claim, nodes=2, demands=[[4, ("B", "A", 7)]], executor=pool)
    assert set(table.outcome) == {"agrees"}
    assert cmlnd.check_theorem(claim, table.case[0]).outcome == "agrees"


@pytest.mark.parametrize(
    ("inequality", "inside"),
    [
        (cmlnd.PackingCutset({"A"}, {1, 3}), (1, 3)),
        (cmlnd.PackingCutset({"A"}), (1, 2, 3)),
        (cmlnd.WeightedMinSet(AB, {2: 1, 3: 0, 4: 2}, 1), (2, 9)),
        (cmlnd.Forest(), (1, 2, 3, 9)),
        (cmlnd.Forest({2, 4}), (2, 9)),
        (cmlnd.PackingMetric([("B", "A"), ("B", "C")]), (9,)),
        (cmlnd.Connectivity(2, {"A"}), (2,)),
        (cmlnd.FibreConnectivity(AB, 1, {"A"}), (1, 2, 3, 9)),
    ],
)
def test_the_demands_inside_are_the_inequalitys_own(inequality, inside):
    case = cmlnd.Case(complete_instance(3, [1, 2, 3, ("B", "C", 9)], subbands=3), "printed", inequality)
    assert (case.inside, sorted(case.inside + case.outside)) == (inside, [1, 2, 3, 9])


def test_a_weighted_min_set_has_its_p():
    member = cmlnd.WeightedMinSet(AB, {1: 1, 2: 1, 3: 1}, 1)
    assert cmlnd.Case(complete_instance(2, [4, 4, 4], subbands=3), "single", member).p == 1


def test_time_outs_and_hypotheses_are_no_counterexamples(pool):
    instances = [complete_instance(2, [6, 6], subbands=subbands) for subbands in (2, 3)]
    late = sweep(1, instances=instances, time_limit=0, executor=pool)
    assert late.outcome.tolist() == ["outside the hypotheses", "undecided"]
    assert late.truth.isna().all()
    assert sweep(1, instances=instances, executor=pool).outcome.tolist() == ["outside the hypotheses", "agrees"]


def test_every_set_f_is_tried_once_up_to_symmetry():
    # T = {A}: 2 × 3 sets; T = {A, C}: 16; T = {A, C, D}: 2 × 3.
    assert len(list(members(FlowCutset, complete_instance(4, [4], subbands=2)))) == 28


def test_a_failing_predicate_names_its_case(pool):
    with pytest.raises(IndexError) as caught:
        sweep(lambda case: case.inside[1], family=Cutset, executor=pool)
    assert "A:B 1; T = {A}" in caught.value.__notes__[0]


@pytest.mark.parametrize(
    ("statement", "options", "error", "message"),
    [
        (bool, {}, InputError, "the family must be"),
        (bool, {"family": int}, InputError, "subclass of Inequality"),
        (bool, {"family": Rides}, InputError, r"needs members\(instance\) or separate"),
        (bool, {"family": "cutsets"}, InputError, "did you mean 'cutset'"),
        (bool, {"family": Cutset, "claim": "when"}, InputError, "unknown claim"),
        (3, {"family": Cutset}, InputError, "bare predicate"),
        (3, {"demands": [4, 4, 4]}, InputError, r"demands=\[\[4, 4, 4\]\]"),
        (3, {"nodes": 1}, InputError, "at least 2"),
        (3, {"values": []}, InputError, "no case"),
        (3, {"pairs": []}, InputError, "no case"),
        (3, {"values": [11]}, InputError, "at most 10"),
        (3, {"polytope": "double"}, InputError, "unknown polytope"),
        (3, {"executor": 4}, InputError, "executor"),
        (3, {"demands": 40}, LimitError, "past the limit"),
    ],
)
def test_bad_input(statement, options, error, message):
    with pytest.raises(error, match=message):
        sweep(statement, **options)
