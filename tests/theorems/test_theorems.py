from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

import cmlnd
from cmlnd import Cutset, FlowCutset, InputError, MinSetI, MinSetII, Polytope, check_theorem, complete_instance, theorem
from cmlnd.inequalities import Row, X
from cmlnd.theorems.cases import with_enough_subbands
from cmlnd.theorems.catalogue import STATEMENTS

AB, AC, BA = ("A", "B"), ("A", "C"), ("B", "A")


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
        (6, [4, 4, 4], "single", {"arc": AB}, "agrees", "agrees"),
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


def test_a_projection_that_is_no_core_never_confirms_a_facet():
    full = polytope(3, [6, 6])
    check = check_theorem(theorem(3).without("iii"), full.project("y", side={"A"}, summed=True))
    assert (check.face.facet, check.truth, check.outcome) == (True, None, "not refuted")
    assert check_theorem(check.statement, full).outcome == "counterexample"


@pytest.mark.parametrize(
    ("name", "nodes", "demands", "subbands", "truth", "lemma"),
    [
        ("Theorem 6 repaired", 3, [4, 4, 4], 3, True, "Lemma 1"),
        ("Theorem 6 repaired", 4, [4, 4, 7], 2, False, "Lemma 1"),
        ("Cutset facets", 3, [6, 6], 2, False, "Lemma 1"),
        ("Cover facets", 3, [4, 4, 4], 2, True, "Lemma 1"),
        ("Theorem 1", 3, [4], 2, True, "Lemma 1"),
        ("Theorem 3", 2, [4], 7, False, "Lemma 2"),
        ("Proposition 5", 3, [4, 4, 4], 3, True, None),
    ],
)
def test_the_hull_of_a_core_decides_for_a_polytope_too_large_to_list(name, nodes, demands, subbands, truth, lemma):
    instance = complete_instance(nodes, demands, subbands=subbands)
    check = check_theorem(name, instance, method="hull")
    assert check.hull.polytope.title.startswith("projection")
    assert (check.outcome, check.truth, check.lemma) == ("agrees", truth, lemma)
    assert (lemma in str(check)) if lemma else "Lemma" not in str(check)
    assert check_theorem(name, instance).truth == truth


def test_a_core_confirms_only_under_a_lemma():
    claim = cmlnd.conjecture({}, family=Row({X(1, AB, 1): 1}, ">=", 0), claim="if")
    for subbands, truth in ((1, None), (2, True)):
        core = Polytope(complete_instance(3, [4], subbands=subbands)).project(arc=AB)
        for method in ("hull", "listing", "oracle"):
            check = check_theorem(claim, core, method=method)
            assert (check.face.facet, check.truth) == (True, truth)
    two_nodes = check_theorem(1, polytope(2, [(*BA, 4)], "single").project(arc=AB))
    assert (two_nodes.outcome, two_nodes.lemma) == ("not refuted", None)


def test_a_row_on_no_core_has_no_hull_to_fall_back_on():
    claim = cmlnd.conjecture({}, family=Row({X(1, AB): 1, X(1, BA): 1}, ">=", 0))
    with pytest.raises(cmlnd.LimitError, match="too large for a hull"):
        check_theorem(claim, polytope(3, [4, 4]), method="hull")


@pytest.mark.parametrize(
    ("number", "demands", "silent"), [(3, [6, 6], True), (3, [4, 4, 4], False), (2, [6, 6], True), (2, [6] * 3, False)]
)
def test_a_statement_that_claims_nothing_is_silent(number, demands, silent):
    check = check_theorem(number, polytope(2, demands))
    assert (check.outcome, check.silent) == ("agrees", silent)
    for text in (repr(check), str(check), check._repr_html_()):
        assert ("silent" in text, "agrees" in text) == (silent, not silent)
    with ThreadPoolExecutor(1) as pool:
        table = cmlnd.sweep(number, nodes=2, demands=[demands], executor=pool)
    assert (table.outcome.tolist(), table.silent.tolist()) == (["agrees"], [silent])


@pytest.mark.parametrize(
    ("name", "demands", "label", "numbers"),
    [
        (2, [6, 6, 6], "i", "⌈18 / 10⌉ = 2 and BP({6, 6, 6}) = 3"),
        (3, [4, (*BA, 7), 4, 4, (*BA, 1)], "ii", "with demand 2 of size 7, BP({4, 4, 4, 7}) = 3, against 2 without it"),
        (3, [4, 9, 4, 4], "iii", "for demand 2 of size 9 and the smallest, 9 + 4 > 10"),
        (3, [4, 4, 4, 1], "iv", "without demand 4 of size 1, BP({4, 4, 4}) = 2, against 2 with it"),
        (5, [6, 6], "i", "(iv) BP({6, 6}) = 2 for 2 demands"),
        ("Cutset facets", [4, 7, 4, 4], "iii", "no such packing has a second place for demand 2 of size 7"),
        ("Proposition 5 repaired", [4, 4, 4], "i", "p = 1, against 3 × (2 − 1) = 3"),
    ],
)
def test_a_failed_condition_shows_its_numbers_and_its_demand(name, demands, label, numbers):
    lines = str(check_theorem(name, polytope(3, demands), time_limit=0)).splitlines()
    assert [line for line in lines if line.startswith(f"  ({label}): FAILS") and line.endswith(numbers)]


def test_theorem_3_needs_the_partner_to_be_another_demand():
    conditions = {c.text: c.test for c in theorem(3).without("iii").conditions}
    conditions["(iii)"] = lambda case: case.inside[-1] + case.inside[0] <= case.capacity
    literal = cmlnd.conjecture(conditions, family=Cutset, claim="if")
    assert check_theorem(literal, polytope(2, [1])).outcome == "counterexample"


@pytest.mark.parametrize(("other", "truth"), [(6, True), (7, False)])
def test_theorem_3_on_two_nodes_of_the_single_polytope_with_a_demand_back(other, truth):
    check = check_theorem(3, polytope(2, [4, 4, 4, (*BA, other)], "single"))
    assert (check.conditions["ii"], check.truth) == (truth, truth)


@pytest.mark.parametrize(("demands", "face_is_all"), [([6, 6], True), ([4, 4], False)])
def test_f_empty_on_two_nodes_of_the_single_polytope_gives_everything_or_nothing(demands, face_is_all):
    check = check_theorem("Theorem 4 repaired", polytope(2, demands, "single"), FlowCutset({"A"}, []))
    assert (check.outcome, check.face.face_dimension) == ("agrees", check.face.dimension if face_is_all else -1)


@pytest.mark.parametrize(
    ("nodes", "demands", "subbands", "enough"),
    [
        (3, [4, 4, 4], 2, True),
        (2, [4, 4, 4], 2, False),
        (3, [4] * 4, 2, False),
        (3, [4], 1, False),
        (3, [6] * 3, 2, False),
    ],
)
def test_the_papers_own_number_of_subbands_is_enough_if_one_can_be_spared(nodes, demands, subbands, enough):
    instance = complete_instance(nodes, demands, subbands=subbands)
    assert check_theorem(3, instance, time_limit=0).hypotheses["subbands"] == enough
    assert not check_theorem(cmlnd.conjecture({}, family=Cutset), instance, time_limit=0).hypotheses["subbands"]


@pytest.mark.parametrize("name", ["Cutset facets", "Theorem 5 repaired", "Theorem 6 repaired"])
def test_our_statements_hold_with_the_papers_own_number_of_subbands(name):
    instances = [complete_instance(3, demands, subbands=2) for demands in ([4, 4, 4], [4, 4, 7])]
    with ThreadPoolExecutor(1) as pool:
        table = cmlnd.sweep(name, instances=instances, executor=pool)
    assert (set(table.outcome), set(table.truth)) == ({"agrees"}, {True, False})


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
    assert ("silent" if check.silent else check.outcome) in check._repr_html_()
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
