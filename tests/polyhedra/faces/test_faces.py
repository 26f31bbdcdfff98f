import json
import pickle
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, count, pairwise, product
from pathlib import Path

import flint
import pyscipopt
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import cmlnd
import strategies
from cmlnd import Cutset, FlowCutset, InputError, LimitError, MinSetI, Polytope, complete_instance
from cmlnd.exact.budget import Budget
from cmlnd.inequalities import Point, Row, X, Y
from cmlnd.polyhedra.cmlnd.design_oracle import DesignOracle
from cmlnd.polyhedra.cmlnd.listing_oracle import ListingOracle
from cmlnd.polyhedra.faces import mip as oracle
from cmlnd.polyhedra.faces.face import Face
from cmlnd.polyhedra.pointset import PointSet
from cmlnd.polyhedra.system import LinearSystem

AB, AC = ("A", "B"), ("A", "C")
CLAIMS = ("valid", "dimension", "face_dimension", "facet")
REFERENCE = [json.loads(line) for line in (Path(__file__).parents[2] / "data/faces.jsonl").read_text().splitlines()]


def claims(face):
    return tuple(getattr(face, name) for name in CLAIMS)


def affine_dimension(points):
    return flint.fmpz_mat([[1, *point] for point in points]).rank() - 1 if len(points) else -1


def by_definition(polytope, row):
    points = polytope.array().tolist()
    violations = [row.violation(dict(zip(polytope.variables, point))) for point in points]
    dimension = affine_dimension(points)
    if max(violations, default=0) > 0:
        return False, dimension, None, False
    tight = affine_dimension([point for point, violation in zip(points, violations) if violation == 0])
    return True, dimension, tight, tight == dimension - 1 >= 0


@st.composite
def rows(draw, polytope):
    """Mostly rows that touch the polytope, and else rows that cut it, miss it or hold with equality everywhere."""
    variables = draw(st.lists(st.sampled_from(polytope.variables), max_size=5, unique=True))
    terms = {variable: draw(st.sampled_from([1, -1, 2, -3, Fraction(1, 3), 10**9 + 7])) for variable in variables}
    values = [Row(terms, "<=", 0).violation(dict(zip(polytope.variables, p))) for p in polytope.array().tolist()]
    rhs = max(values, default=0) + draw(st.sampled_from([0, 0, 0, 0, -1, 1]))
    return Row(terms, "<=", rhs) if draw(st.booleans()) else Row({v: -c for v, c in terms.items()}, ">=", -rhs)


def agree(polytope, row):
    expected = by_definition(polytope, row)
    for method in ("oracle", "listing"):
        face = polytope.face(row, method=method)
        assert claims(face) == expected, method
        face.check()
        points = [dict(zip(polytope.variables, point)) for point in polytope.array().tolist()]
        for equation in face.equations:
            assert not any(polytope_row(polytope, equation).violation(p) for p in points if not row.violation(p))


def polytope_row(polytope, equation):
    return equation.expanded(polytope.space) if isinstance(polytope, Polytope) else equation


@pytest.mark.parametrize(
    ("row", "method"),
    [(row, "auto") for row in REFERENCE[::16] + [row for row in REFERENCE if row["nodes"] == 4][::2]]
    + [(row, "listing") for row in REFERENCE[5::90]],
)
def test_reference_verdicts(row, method):
    demands = [*row["a_to_b"], *(("B", "C", value) for value in row["b_to_c"])]
    inequality = {
        "cutset": Cutset({"A"}),
        "flow-cutset": FlowCutset({"A"}, [arc.split(":") for arc in row.get("design_arcs", ())]),
        "min-set-1": MinSetI(AB, range(1, len(row["a_to_b"]) + 1)),
    }[row["family"]]
    polytope = Polytope(complete_instance(row["nodes"], demands, subbands=row["subbands"]), row["polytope"])
    face = polytope.face(inequality, method=method)
    assert face.rests_on_solver == ()
    assert claims(face) == tuple(row[name] for name in CLAIMS)
    assert affine_dimension([p.values.tolist() for p in face.points()]) == (
        row["face_dimension"] if row["valid"] else -1
    )


@given(
    strategies.instances(max_nodes=2, max_demands=2, max_subbands=2), st.sampled_from(["printed", "single"]), st.data()
)
def test_the_methods_agree_in_the_full_space(instance, kind, data):
    polytope = Polytope(instance, kind)
    agree(polytope, data.draw(rows(polytope)))


@settings(max_examples=60)
@given(
    strategies.instances(max_nodes=3, max_demands=3, max_subbands=2), st.sampled_from(["printed", "single"]), st.data()
)
def test_the_methods_agree_on_projections(instance, kind, data):
    polytope = Polytope(instance, kind)
    sums = [Y(arc) for arc in instance.virtual_arcs] + [X(1, arc) for arc in instance.virtual_arcs]
    axes = data.draw(st.lists(st.sampled_from([*sums, *polytope.variables]), min_size=3, max_size=7, unique=True))
    projection = polytope.project(axes)
    agree(projection, data.draw(rows(projection)))


@settings(max_examples=15)
@given(
    strategies.instances(max_nodes=3, max_demands=3, max_subbands=2), st.sampled_from(["printed", "single"]), st.data()
)
def test_listing_projections_agrees_with_scip_in_the_full_space(instance, kind, data):
    polytope = Polytope(instance, kind)
    axes = data.draw(st.lists(st.sampled_from(polytope.variables), min_size=3, max_size=5, unique=True))
    row = data.draw(rows(polytope.project(axes)))
    listed = Face._judge(ListingOracle(polytope, Budget()), row)[0]
    assert claims(listed) == claims(polytope.face(row, method="oracle"))
    replace(listed, road="oracle").check()


@pytest.mark.parametrize("kind", ["printed", "single"])
def test_the_shortcuts_for_a_sparse_network_change_no_verdict(kind, monkeypatch):
    demands = [("A", "D", 6), ("B", "D", 6), ("A", "E", 3), ("E", "B", 7)]
    ring = complete_instance(5, demands, subbands=2).replace(links=list(pairwise("ABCDEA")))
    quick = Polytope(ring, kind).face(Cutset({"A", "B"}))
    assert 0 <= quick.face_dimension < quick.dimension - 1
    every_arc = frozenset(range(20))
    monkeypatch.setattr(
        DesignOracle, "_relaxed", lambda self, rows, _, w: self._program(every_arc, w).find(rows, self.budget)
    )
    monkeypatch.setattr(DesignOracle, "leaps", lambda *_: ())
    assert claims(Polytope(ring, kind).face(Cutset({"A", "B"}))) == claims(quick)


@given(st.data())
def test_the_methods_agree_on_integer_systems(data):
    names, small = list("abcd"), st.integers(-3, 3)
    box = [Row({name: 1}, sense, bound) for name in names for sense, bound in ((">=", -(name == "a")), ("<=", 1))]
    row = st.builds(Row, st.fixed_dictionaries(dict.fromkeys(names, small)), st.sampled_from(["<=", "==", ">="]), small)
    system = LinearSystem(box + data.draw(st.lists(row, max_size=3)), names, names)
    agree(system, data.draw(rows(system)))


@pytest.mark.parametrize(
    ("demands", "kind"), [([4, 4], "printed"), ([6, 6], "printed"), ([4, 4, 4], "single"), ([6, 6, 6], "printed")]
)
def test_the_oracle_confirms_a_hull(demands, kind):
    polytope = Polytope(complete_instance(2, demands, subbands=2), kind)
    hull = polytope.hull()
    for row in hull.facets:
        assert claims(polytope.face(row)) == (True, hull.dimension, hull.dimension - 1, True)
    for row in hull.equations if hull.dimension >= 0 else ():
        assert claims(polytope.face(Row(row.terms, "<=", row.rhs))) == (True, hull.dimension, hull.dimension, False)
    assert polytope.face(Cutset({"A"})).dimension == hull.dimension


def test_flows_say_what_the_cut_rows_say(monkeypatch):
    ring = complete_instance(4, [("A", "C", 6), ("A", "C", 6), ("B", "D", 5)], subbands=2)
    ring = ring.replace(links=[("A", "B"), ("B", "C"), ("C", "D"), ("D", "A")])
    inequalities = [Cutset({"A"}), cmlnd.FibreConnectivity(AC, 1, {"A"}), Row({Y(AB): 1, Y(AC): 1}, "<=", 3)]
    by_cuts = [claims(Polytope(ring).face(inequality)) for inequality in inequalities]
    monkeypatch.setattr("cmlnd.polyhedra.cmlnd.design_oracle._NODES_FOR_CUTS", 0)
    assert [claims(Polytope(ring).face(inequality)) for inequality in inequalities] == by_cuts


def test_a_hair_over_the_capacity_does_not_fit():
    for hair, valid in ((Fraction(1, 10**12), True), (0, False)):
        instance = complete_instance(3, [Fraction(1, 2), Fraction(1, 2) + hair], subbands=3, capacity=1)
        face = Polytope(instance).face(cmlnd.Clique(AB, 1, {1, 2}))
        assert (face.valid, face.facet) == (valid, valid)


def test_a_violating_point_is_a_design():
    instance = complete_instance(3, [4, 4, 4], subbands=3)
    face = Polytope(instance).face(inequality := MinSetI(AB, {1, 2, 3}))
    assert (face.verdict, face.rests_on_solver, face.points()) == ("not valid", (), [])
    assert isinstance(face.violating, Point)
    assert inequality.violation(face.violating) > 0
    assert not face.violating.solution().faults()


def test_the_extra_equations_are_readable():
    face = Polytope(complete_instance(3, [4, 4, 4, 9], subbands=4)).face(Cutset({"A"}))
    assert face.equations == (Row({X(4, AB): 1, X(4, AC): 1}, "==", 1),)
    assert face.equations[0].latex() in face.latex()
    face = Polytope(cmlnd.small_instance("flow-cutset-counterexample")).face(FlowCutset({"A"}, [AB, AC]))
    assert (face.face_dimension, face.dimension) == (608, 612)
    assert set(face.equations) == {Row({X(1, ("A", "D"), w): 1}, "==", 0) for w in (1, 2, 3)}


@pytest.mark.parametrize("method", ["oracle", "listing"])
def test_no_time_means_undecided(method):
    face = Polytope(complete_instance(2, [4], subbands=2)).face(Cutset({"A"}), method=method, time_limit=0)
    assert (*claims(face), face.verdict) == (None, None, None, None, "undecided")
    assert "undecided" in str(face)


def test_running_out_at_any_moment_never_gives_a_wrong_answer(monkeypatch):
    polytope = Polytope(complete_instance(2, [6, 6], subbands=3), "single")
    truth, seen = claims(polytope.face(Cutset({"A"}))), set()
    for patience in count(step=3):
        readings = iter([1.0] * patience)

        def left(_, readings=readings):
            if next(readings, None) is None:
                raise oracle.OutOfTime
            return 60

        monkeypatch.setattr(Budget, "left", left)
        face = polytope.face(Cutset({"A"}))
        monkeypatch.undo()
        assert all(found in (None, true) for found, true in zip(claims(face), truth))
        face.check()
        seen.add(claims(face).count(None))
        if claims(face) == truth:
            break
    assert seen == {0, 2, 3, 4}


@pytest.mark.parametrize("method", ["auto", "oracle", "listing"])
def test_a_users_points_and_model(method):
    """The stable sets of a 5-cycle: the odd hole is a facet."""
    edges, names = [(i, (i + 1) % 5) for i in range(5)], [f"v{i}" for i in range(5)]
    model = pyscipopt.Model()
    chosen = [model.addVar(name, vtype="B") for name in names]
    for i, j in edges:
        model.addCons(chosen[i] + chosen[j] <= 1)
    stable = [point for point in product((0, 1), repeat=5) if not any(point[i] and point[j] for i, j in edges)]
    v = sympy.symbols(names)
    for polytope in (PointSet(stable, names), LinearSystem.from_model(model)):
        assert claims(polytope.face(sum(v) <= 2, method=method)) == (True, 5, 4, True)
        assert claims(polytope.face(sum(v[:4]) <= 2, method=method)) == (True, 5, 2, False)
        assert sum(polytope.face(sum(v) <= 1, method=method).violating.values()) == 2


def test_a_model_too_large_to_list():
    names = [f"v{i}" for i in range(60)]
    system = LinearSystem(
        [Row({name: 1}, sense, bound) for name in names for sense, bound in ((">=", 0), ("<=", 1))]
        + [Row({u: 1, v: 1}, "<=", 1) for u, v in combinations(names[:4], 2)],
        names,
        names,
    )
    assert system.face(Row(dict.fromkeys(names[:4], 1), "<=", 1)).facet
    assert system.face(Row(dict.fromkeys(names[:3], 1), "<=", 1)).equations == (Row({"v3": 1}, "==", 0),)


def test_fractional_vertices_and_unbounded_sets():
    a, b = sympy.symbols("a b")
    triangle = LinearSystem([a >= 0, b >= 0, 2 * a + 3 * b <= 1])
    assert triangle.face(a + 1.5 * b <= 0.5).facet
    assert triangle.face(a <= 0.5).points() == [{"a": Fraction(1, 2), "b": 0}]
    with pytest.raises(InputError, match="bounded integer"):
        triangle.face(a >= 0, method="oracle")
    with pytest.raises(InputError, match="unbounded"):
        LinearSystem([a >= 0, b >= 0]).face(a <= 1)


def test_display_names_the_polytope_and_keeps_names_text():
    instance = cmlnd.Instance(["<b>", "$"], [("<b>", "$")], [("<b>", "$", 4)], 10, [1, 2], name="<script>")
    face = Polytope(instance, "single").face(Cutset({"<b>"}))
    for text in (repr(face), str(face), face._repr_html_()):
        assert "single polytope" in text
    assert "<script>" not in face._repr_html_()
    assert "<b>:" not in face._repr_html_()
    assert claims(pickle.loads(pickle.dumps(face))) == claims(face)


@pytest.mark.parametrize(
    ("inequality", "options", "message"),
    [
        (Cutset, {}, "whole family"),
        ("y", {}, "expected an inequality"),
        (Row({Y(AB): 1}, "==", 1), {}, "not an equation"),
        (Row({Y(AC): 1}, ">=", 1), {}, r"no variable y\[A:C\]"),
        (Cutset({"A"}), {"method": "orcale"}, "did you mean 'oracle'"),
        (Cutset({"A"}), {"time_limit": -1}, "time limit"),
    ],
)
def test_bad_input(inequality, options, message):
    with pytest.raises(InputError, match=message):
        Polytope(complete_instance(2, [4], subbands=2)).face(inequality, **options)


def test_past_the_limit():
    with pytest.raises(LimitError, match="past the limit"):
        Polytope(complete_instance(20, [4], subbands=5)).face(Cutset({"A"}))


@pytest.mark.parametrize(
    ("instance", "kind", "inequality", "lemma"),
    [
        (complete_instance(3, [4, 4, 4], subbands=3), "single", MinSetI(AB, {1, 2, 3}), "Lemma 1"),
        (complete_instance(3, [6, 6], subbands=3), "single", MinSetI(AB, {1, 2}), "Lemma 1"),
        (complete_instance(3, [4, 4, 4], subbands=3), "printed", MinSetI(AB, {1, 2, 3}), "Lemma 1"),
        (complete_instance(3, [4], subbands=2), "printed", Cutset({"A"}), "Lemma 1"),
        (complete_instance(2, [4], subbands=2), "printed", "z[A:B,1,B:A] >= 0", None),
    ],
)
def test_a_hull_decides_both_ways_and_names_its_lemma(instance, kind, inequality, lemma, tmp_path):
    face = Polytope(instance, kind).face(inequality, method="hull")
    assert claims(face) == claims(Polytope(instance, kind).face(inequality))
    assert (face.method, face.lemma, face.rests_on_solver) == ("hull", lemma, ())
    assert ("decides by" in str(face)) == bool(lemma)
    assert cmlnd.read_evidence(cmlnd.write_evidence(face, tmp_path / "face.json")).summary() == face.summary()


def test_a_hull_that_is_late_or_has_no_lemma_decides_nothing():
    triangle = Polytope(complete_instance(3, [4, 4], subbands=3))
    assert triangle.face(Cutset({"A"}), method="hull", time_limit=0).verdict == "undecided"
    with pytest.raises(LimitError, match="too large for a hull"):
        triangle.face("y[A:B] + y[B:C] >= 0", method="hull")
