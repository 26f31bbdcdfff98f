from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

import cmlnd
from cmlnd import Cutset, FlowCutset, InputError, MinSetI, MinSetII, Polytope, check_theorem, complete_instance, theorem
from cmlnd.theorems.cases import with_enough_subbands
from cmlnd.theorems.catalogue import STATEMENTS

AB, AC = ("A", "B"), ("A", "C")


def polytope(nodes, demands, kind="printed"):
    return Polytope(with_enough_subbands(nodes, demands, 10), kind)


@pytest.mark.parametrize(
    ("name", "nodes", "demands", "kind", "inequality"),
    [
        ("Theorem 1", 2, [1], "single", None),
        ("Theorem 4", 2, [1], "printed", FlowCutset({"A"}, [])),
        ("Theorem 5", 3, [4, 4, 4], "single", FlowCutset({"A"}, [AB])),
        ("Theorem 5", 4, [1, 1, 10], "printed", FlowCutset({"A"}, [AB, AC])),
        ("Theorem 5", 4, [1, 4, 4, 4], "printed", FlowCutset({"A"}, [AB, AC])),
        ("Theorem 5", 4, [4, 4, 4, 9], "printed", FlowCutset({"A"}, [AB, AC])),
        ("Theorem 6", 3, [6, 6], "single", None),
        ("Proposition 5", 3, [4, 4, 4], "printed", None),
        ("Proposition 6", 3, [1, 1, 1], "printed", None),
    ],
)
def test_counterexamples_and_their_repairs(name, nodes, demands, kind, inequality):
    check = check_theorem(name, polytope(nodes, demands, kind), inequality)
    assert check.outcome == "counterexample"
    assert f"{kind} polytope" in repr(check)
    repaired = "outside the hypotheses" if name == "Theorem 4" else "agrees"
    assert check_theorem(f"{name} repaired", check.case).outcome == repaired


@pytest.mark.parametrize(
    ("label", "demands"), [("i", [6, 6, 6]), ("ii", [4, 4, 4, ("B", "C", 7)]), ("iii", [6, 6]), ("iv", [4, 4, 6, 6])]
)
def test_theorem_3_needs_each_condition(label, demands):
    check = check_theorem(3, polytope(3, demands))
    assert (check.conditions[label], check.truth, check.outcome) == (False, False, "agrees")
    failed = [label for label, holds in check.conditions.items() if not holds]
    assert check_theorem(theorem(3).without(*failed), check.case).outcome == "counterexample"


@pytest.mark.parametrize("name", [name for name in STATEMENTS if name.endswith(("repaired", "facets"))])
def test_our_statements_hold(name):
    sets = [[4], [6, 6], [4, 4, 4], [1, 5, 10], [4, 4, 4, ("B", "C", 7)]]
    statement = STATEMENTS[name]
    if statement.family is MinSetII:
        sets = [[3, 3, 3, 4, 4], [3, 3, 3, 3, 3], [3, 3, 4, 4, 4], [3, 3, 3, 4, 4, 4], [3, 3, 3, 4, 4, 7]]
        statement = replace(statement, family=lambda _: [MinSetII(AB, range(1, 6), 2, p) for p in (0, 1)])
    elif statement.family is MinSetI:
        sets = sets[1:3] + sets[4:]
    with ThreadPoolExecutor(1) as pool:
        table = cmlnd.sweep(statement, nodes=3, demands=sets, executor=pool)
    table = table[table.outcome != "outside the hypotheses"]
    assert set(table.outcome) == {"agrees"}
    assert set(table.truth) == ({True} if statement.family is None else {True, False})


@pytest.mark.parametrize(
    ("number", "demands", "kind", "onto", "by_hull", "by_oracle"),
    [
        (2, [6, 6, 6], "printed", {"side": {"A"}, "summed": True, "onto": "y"}, "agrees", "agrees"),
        (3, [4, 4, 4], "printed", {"side": {"A"}, "onto": "y"}, "not refuted", "agrees"),
        (4, [6, 6], "printed", {"side": {"A"}, "summed": True}, "agrees", "agrees"),
        (5, [4, 4, 4], "single", {"side": {"A"}, "summed": True}, "counterexample", "counterexample"),
        (6, [6, 6], "single", {"arc": AB}, "counterexample", "counterexample"),
        (6, [4, 4, 4], "single", {"arc": AB}, "not refuted", "agrees"),
        # A facet of the projection but not of the polytope: the projection must not call it a counterexample.
        (6, [4, 4, 4, 1], "single", {"arc": AB, "demands": [1, 2, 3], "summed": True}, "not refuted", "agrees"),
    ],
)
def test_through_a_hull_and_through_the_oracle(number, demands, kind, onto, by_hull, by_oracle):
    full = polytope(3, demands, kind)
    inequality = MinSetI(AB, onto["demands"]) if "demands" in onto else None
    check = check_theorem(number, full.project(**onto), inequality, method="hull", engine="cdd")
    assert (check.outcome, check.hull.engine) == (by_hull, "cdd")
    assert "projection" in repr(check)
    assert check_theorem(number, full, inequality).outcome == by_oracle


def test_a_projection_never_confirms_a_facet():
    full = polytope(3, [6, 6])
    check = check_theorem(theorem(3).without("iii"), full.project("y", side={"A"}, summed=True))
    assert (check.face.facet, check.truth, check.outcome) == (True, None, "not refuted")
    assert check_theorem(check.statement, full).outcome == "counterexample"


def test_the_hull_of_the_whole_polytope():
    check = check_theorem(1, polytope(2, [4]), method="hull")
    assert (check.outcome, check.hull.dimension) == ("agrees", 16)


def test_outside_the_hypotheses():
    check = check_theorem(1, complete_instance(2, [6, 6], subbands=2))
    assert (check.outcome, check.truth, check.face.dimension) == ("outside the hypotheses", False, 11)
    assert "BP(K) + 1" in check.reason
    path = complete_instance(3, [4, 4, 4], subbands=3).replace(links=[("A", "B"), ("B", "C")])
    assert check_theorem(3, path).hypotheses == {"fibres": False, "subbands": True, "demands": True}
    assert check_theorem("Proposition 3", polytope(3, [4, 4]), cmlnd.Clique(AB, 1, {1, 2})).outcome == (
        "outside the hypotheses"
    )


@pytest.mark.parametrize("method", ["oracle", "hull"])
def test_no_time_means_undecided(method):
    check = check_theorem(3, polytope(2, [4]), method=method, time_limit=0)
    assert (check.outcome, check.truth) == ("undecided", None)


@pytest.mark.parametrize("name", STATEMENTS)
def test_every_statement_can_be_checked_and_shown(name):
    check = check_theorem(name.upper(), with_enough_subbands(2, [6, 6], 10))
    assert f"{check.statement.polytope} polytope" in str(check)
    for condition in check.statement.conditions:
        assert condition.text in str(check)
    assert check.outcome in check._repr_html_()
    assert name in check.statement._repr_html_()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: theorem(7), "unknown statement"),
        (lambda: theorem(-3), "unknown statement"),
        (lambda: theorem(3).without("v"), "unknown condition"),
        (lambda: check_theorem(3, "three-fours"), "tried on a Polytope"),
        (lambda: check_theorem(5, polytope(2, [4]), Cutset({"A"})), "about a FlowCutset"),
        (lambda: check_theorem(1, polytope(2, [4]), Cutset({"A"})), "takes no inequality"),
        (lambda: check_theorem(3, polytope(2, [4]), engine="cdd"), "method 'hull'"),
        (lambda: check_theorem(3, complete_instance(2, [], subbands=1)), "no demand"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()
