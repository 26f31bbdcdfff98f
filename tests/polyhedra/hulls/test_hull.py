import pickle
import signal
import threading
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from types import MappingProxyType

import numpy as np
import pandas as pd
import psutil
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyscipopt import Model

import strategies
from cmlnd import (
    Cover,
    Cutset,
    Inequality,
    InputError,
    Instance,
    LimitError,
    LinearSystem,
    MinSetI,
    PointSet,
    Polytope,
    complete_instance,
    symbols,
)
from cmlnd.inequalities import Row, X, Y
from cmlnd.polyhedra import available_engines
from cmlnd.polyhedra.hulls import conversion, engines
from cmlnd.polyhedra.hulls.workers import Workers
from integer_points import as_set, excess, tight_sets

AB, AC = ("A", "B"), ("A", "C")
ENGINES = available_engines()


def polytope(nodes, demands, subbands, kind="printed"):
    return Polytope(complete_instance(nodes, demands, subbands=subbands), kind)


def on_facets(hull):
    points = hull.polytope.array()
    assert not any(excess(row, hull.variables, points).any() for row in hull.equations)
    excesses = [excess(row, hull.variables, points) for row in hull.facets]
    assert all(values.max() == 0 for values in excesses)
    return [frozenset(as_set(points[values == 0])) for values in excesses]


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("subbands", "demands", "kind", "figures"),
    [
        (1, [4], "printed", (5, 4, 5)),
        (2, [4], "printed", (225, 16, 19)),
        (2, [6, 6], "printed", (72, 11, 14)),
        (2, [4, 4], "printed", (735, 20, 26)),
        (2, [4, 4, 4], "single", (456, 15, 32)),
    ],
)
def test_hulls_on_two_nodes(subbands, demands, kind, figures, engine):
    hull = polytope(2, demands, subbands, kind).hull(engine=engine)
    assert (hull.point_count, hull.dimension, len(set(on_facets(hull)))) == figures
    assert len(hull.facets) == figures[2]
    assert "unknown" not in hull.family_counts()


def test_the_one_arc_hull():
    hull = polytope(3, [4, 4, 4, 1], 3).project(arc=AB).hull()
    assert (hull.point_count, hull.dimension) == (3375, 15)
    assert hull.family_counts() == {"trivial": 15, "clique": 12, "cover": 3}
    assert [len(group) for group in hull.classes] == [9, 3, 3, 9, 3, 3]
    assert hull.classes[-1].label.inequality == Cover(AB, 1, {1, 2, 3})
    assert str(hull.classes[-1].label) == "cover (arc A:B, subband 1, demands {1, 2, 3})"


COORDINATES = st.sampled_from([[0, 1], [-1, 0, 1, 2], [0, Fraction(1, 3), Fraction(5, 2)], [0, 1, 10**25]])


@settings(max_examples=25)
@given(COORDINATES, st.integers(1, 4), st.sampled_from(ENGINES), st.data())
def test_against_trying_every_hyperplane(values, width, engine, data):
    points = sorted(data.draw(st.sets(st.tuples(*[st.sampled_from(values)] * width), min_size=1, max_size=7)))
    hull = PointSet(points).hull(engine=engine)
    dimension, facets = tight_sets(points)
    assert (hull.dimension, set(on_facets(hull)), len(hull.facets)) == (dimension, facets, len(facets))
    corners = {p for p in points if set(points).intersection(*(facet for facet in facets if p in facet)) == {p}}
    assert as_set(hull.vertices()) == corners


@settings(max_examples=12)
@given(strategies.instances(max_nodes=3, max_demands=3, max_subbands=2), st.sampled_from(["printed", "single"]))
def test_engines_agree_and_labels_are_their_facets(instance, kind):
    projection = Polytope(instance, kind).project(side=[instance.demands[0].origin], summed=True)
    hull = projection.hull()
    assert all(projection.hull(engine=engine).facets == hull.facets for engine in ENGINES)
    for facet, label in zip(hull.facets, hull.labels):
        row = projection.row(label.inequality or label.row)
        signs = [np.sign(excess(r, hull.variables, projection.array())).tolist() for r in (facet, row)]
        assert signs[0] == signs[1]


def test_uncorrelated_columns_need_not_be_a_product():
    even = [point for point in product((0, 1), repeat=5) if sum(point) % 2 == 0]
    hull = PointSet([(*point, *rest) for point in even for rest in product((0, 1), repeat=3)]).hull()
    assert len(hull.facets) == 16 + 10 + 6  # the half cube's, and the cube's


@pytest.mark.parametrize("fault", ["lost", "invalid", "redundant"])
def test_a_wrong_answer_in_floats_is_caught(fault, monkeypatch):
    run, asked = Workers.run, []

    def faulty(workers, engine, rows, seconds=None):
        asked.append(engine)
        rays = sorted(run(workers, ENGINES[-1], rows))
        if engine == "cdd-float":
            wrong = {"lost": [], "invalid": [(1, -1, -1, -1)], "redundant": [rays[0], (9, -1, -1, -1)]}
            rays[:1] = wrong[fault]
        return set(rays)

    monkeypatch.setattr(Workers, "run", faulty)
    monkeypatch.setattr(conversion, "_HEAD_START", 60)
    monkeypatch.setattr(engines, "_FEW_ROWS", 0)
    monkeypatch.setattr(engines, "available_engines", lambda: ("cdd",))
    assert len(PointSet(product((0, 1), repeat=3)).hull().facets) == 6
    assert (asked[0], asked[-1]) == ("cdd-float", "cdd")


def test_without_pycddlib(monkeypatch):
    monkeypatch.setattr(engines, "_installed", lambda module: module != "cdd")
    assert polytope(2, [4], 1).hull().engine == "normaliz"
    with pytest.raises(InputError, match="needs pycddlib"):
        polytope(2, [4], 1).hull(engine="cdd")
    with pytest.raises(InputError, match="did you mean 'normaliz'"):
        polytope(2, [4], 1).hull(engine="normalize")


def hard():
    return PointSet(np.random.default_rng(0).integers(0, 2, (140, 30)))


def engine_processes():
    return [child for child in psutil.Process().children() if "_engine_process" in " ".join(child.cmdline())]


@pytest.mark.parametrize("engine", ENGINES)
def test_the_time_limit_stops_the_engine(engine):
    with pytest.raises(LimitError, match=r"time limit of 0\.4 s"):
        hard().hull(engine=engine, time_limit=0.4)
    assert not engine_processes()


def test_ctrl_c_stops_the_engine():
    points = hard()
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.5, signal.pthread_kill, [threading.get_ident(), signal.SIGINT]).start()
        points.hull()
    assert not engine_processes()


def test_empty_and_single_points():
    empty = polytope(2, [6, 6], 1).hull()
    assert (empty.point_count, empty.dimension, empty.facets, empty.classes) == (0, -1, (), ())
    assert "no points" in str(empty) and "no points" in empty._repr_html_()
    assert empty.to_frame().empty and empty.to_frame(grouped=True).empty and not len(empty.vertices())
    one = Polytope(Instance(["A", "B"], [AB], [(*AB, 4), ("B", "A", 4)], 10, [1])).project("y").hull()
    assert (one.dimension, one.facets, one.vertices().tolist()) == (0, (), [[1, 1]])
    assert list(map(repr, one.equations)) == ["y[A:B,1] == 1", "y[B:A,1] == 1"]
    alone = Polytope(Instance(["A"], [], [], 10, [1])).hull()
    assert (alone.point_count, alone.dimension) == (1, 0)


def test_matching_is_modulo_the_equations():
    hull = polytope(2, [4, 4, 4], 2, "single").hull()
    cover = Cover(AB, 2, {1, 2, 3})
    i = hull.find(cover)
    assert hull.facets[i] == Row({X(k, AB, 1): 1 for k in (1, 2, 3)}, ">=", 1)
    assert hull.labels[i].inequality == cover
    assert hull.find(MinSetI(AB, {1, 2, 3})) is None  # an equation there
    assert hull.labels[hull.find(MinSetI(("B", "A"), {1, 2, 3}))].parameters["p"] == 1


def test_the_papers_families_on_a_cut():
    hull = polytope(3, [4, 4, 4], 3, "single").project(side={"A"}, summed=True).hull()
    assert {"connectivity", "single", "cutset", "min-set-1", "min-set-2"} <= set(hull.family_counts())
    assert polytope(3, [4, 4, 4], 3).project(side={"A"}, summed=True).hull().family_counts()["flow-cutset"] == 2


def test_classes_under_node_symmetry():
    ring = complete_instance(3, [], subbands=2).replace(demands=[("A", "B", 4), ("B", "C", 4), ("C", "A", 4)])

    def cutsets(instance):
        classes = Polytope(instance).project("y", summed=True).hull().classes
        return [len(group) for group in classes if group.label.family == "cutset"]

    assert cutsets(ring) == [3, 3]
    assert cutsets(ring.replace(demands=[("A", "B", 4), ("B", "C", 3), ("C", "A", 2)])) == [1] * 6


def test_named_and_overlapping_sums():
    projection = polytope(3, [4, 4, 4], 3).project({"out": [Y(AB), Y(AC)], "direct": [Y(AB)]})
    assert projection.row(Row({Y(AC): 2}, ">=", 1)) == Row({"out": 2, "direct": -2}, ">=", 1)
    hull = projection.hull()
    assert hull.labels[hull.find(Row({"out": 1}, ">=", 2))].inequality == Cutset({"A"})
    with pytest.raises(InputError, match="cannot be written in the variables"):
        hull.find(Row({Y(AC, 1): 1}, ">=", 0))


@dataclass(frozen=True)
class Heavy(Inequality):
    arc: tuple

    def row(self, instance):
        return Row({X(1, self.arc): 2, **{X(k, self.arc): 1 for k in (2, 3, 4)}, Y(self.arc): -2}, "<=", 0)


class Listed(Heavy):
    @classmethod
    def members(cls, instance):
        return map(cls, instance.virtual_arcs)


class Separated(Heavy):
    @classmethod
    def separate(cls, point):
        return [cut for cut in map(cls, point.instance.virtual_arcs) if cut.violation(point) > 1e-6]


def test_a_users_families_label_facets():
    hull = polytope(3, [7, 4, 4, 4], 4, "single").project(side={"A"}, summed=True).hull()
    assert "unknown" not in hull.family_counts()
    assert hull.labelled(new=False).family_counts()["unknown"] == 3
    for family in (Listed, Separated):
        assert hull.labelled([family]).family_counts()[family.family] == 2
    assert str(hull.labelled(Heavy(AC)).labels[hull.find(Heavy(AC))]) == "Heavy (arc A:C)"
    x, y, _ = symbols()
    typed = y["A:B"] + y["A:C"] >= x[1, "A:B"] + x[1, "A:C"] + 2
    assert hull.polytope.hull(families=[typed]).labels[hull.find(typed)].kind == "user"
    with pytest.raises(InputError, match="needs members"):
        hull.labelled([Heavy])
    with pytest.raises(InputError, match="no variable"):
        hull.labelled([y["A:Q"] >= 0])


def test_frames_text_and_html():
    hull = polytope(2, [6, 6], 2).hull()
    frame = hull.to_frame()
    left = hull.polytope.points().to_numpy() @ frame[list(map(str, hull.variables))].to_numpy().T
    assert np.where(frame.sense == "<=", left <= frame.rhs.to_numpy(), left >= frame.rhs.to_numpy()).all()
    assert hull.to_frame(grouped=True)["count"].tolist() == frame.groupby("class").size().tolist()
    assert "2 x  x[1,B:A,1] + x[2,B:A,1] <= y[B:A,1]    [clique (arc B:A, subband 1, demands {1, 2})]" in str(hull)
    page = PointSet([[0], [1]], ["<script>$"], name="<b>").hull()._repr_html_()
    assert "<script" not in page and "&lt;b&gt;" in page


def test_a_polytope_travels_without_its_points():
    listed = polytope(2, [4, 4], 2)
    listed.hull()
    assert len(pickle.dumps(listed)) < 10_000
    assert pickle.loads(pickle.dumps(listed)) == listed


def test_point_sets():
    frame = pd.DataFrame({"a": [True, False, False, False], "b": [0, 1, 0, 0], "c": [0.0, 0.0, 1.0, 0.0]})
    hull = PointSet(frame).hull()
    assert [(repr(group.row), len(group)) for group in hull.classes] == [("a >= 0", 4)]
    corner = PointSet([[1, 0], [0, 1], [1, 1]], rays=[[1, 0], [0, 1]]).hull()
    assert (list(map(repr, corner.facets)), as_set(corner.vertices())) == (
        ["x1 >= 0", "x2 >= 0", "x1 + x2 >= 1"],
        {(1, 0), (0, 1)},
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([[0, 1], [1]],), "point 2 has 1 coordinate"),
        (([[0, "a"]],), "must be a number"),
        (([[0, float("nan")]],), "finite"),
        (([0, 1],), "point 1 must be a list"),
        (([MappingProxyType({0: 1, 1: 0})],), "point 1 must be a list"),
        (([],), "needs the names"),
        (([[0, 1]], ["a"]), "1 name for 2 variables"),
        (([[0, 1]], ["a", "a"]), "listed twice"),
    ],
)
def test_bad_point_sets(arguments, message):
    with pytest.raises(InputError, match=message):
        PointSet(*arguments)


ROWS = st.tuples(st.lists(st.integers(-4, 4), min_size=3, max_size=3), st.sampled_from(["<=", ">=", "=="]))


@given(st.lists(st.tuples(ROWS, st.fractions(-3, 6, max_denominator=2)), max_size=3))
def test_integer_solutions_against_the_whole_box(drawn):
    rows = [Row(dict(zip("abc", values)), sense, rhs) for (values, sense), rhs in drawn]
    box = [Row({name: -2}, sense, rhs) for name in "abc" for sense, rhs in (("<=", 3), (">=", -5))]
    truth = {p for p in product(range(-1, 3), repeat=3) if all(row.violation(dict(zip("abc", p))) <= 0 for row in rows)}
    assert as_set(LinearSystem(rows + box, list("abc"), list("abc")).array()) == truth


def test_an_odd_cycle_from_a_model():
    model = Model("five-cycle")
    chosen = [model.addVar(f"v{i}", vtype="B") for i in range(5)]
    for i in range(5):
        model.addCons(chosen[i] + chosen[i - 1] <= 1)
    counts = {"trivial": 5, "model row": 5, "unknown": 1}
    assert LinearSystem.from_model(model).hull().family_counts() == counts
    model.hideOutput()
    model.optimize()
    assert LinearSystem.from_model(model).hull().facets[-1] == Row({f"v{i}": 1 for i in range(5)}, "<=", 2)


def test_a_mixed_model():
    model = Model()
    flow, used = model.addVar("flow", ub=0.3), model.addVar("used", vtype="B")
    model.addCons(flow <= 10 * used)
    assert Row({"flow": 10, "used": -3}, "<=", 0) in LinearSystem.from_model(model).hull().facets
    many = model.addVar("many", vtype="I", ub=2)
    with pytest.raises(InputError, match="'many' is not"):
        LinearSystem.from_model(model).hull()
    model.addCons(flow * many <= 1, name="product")
    with pytest.raises(InputError, match=r"'product' .* not linear"):
        LinearSystem.from_model(model)


def test_bounds_that_the_rows_imply():
    rows = [Row({"a": 1}, ">=", 0), Row({"b": 1}, ">=", 0), Row({"a": 2, "b": 3}, "<=", 5)]
    assert as_set(LinearSystem(rows, integers=["a", "b"]).array()) == {(0, 0), (1, 0), (2, 0), (0, 1), (1, 1)}
    with pytest.raises(InputError, match="'a' is unbounded"):
        LinearSystem(rows[:2], integers=["a", "b"]).array()


@settings(max_examples=15)
@given(st.lists(st.tuples(ROWS, st.integers(-3, 6)), min_size=1, max_size=6), st.sampled_from(ENGINES))
def test_rows_give_the_facets_that_their_vertices_and_rays_give(drawn, engine):
    system = LinearSystem([Row(dict(zip("abc", values)), sense, rhs) for (values, sense), rhs in drawn], list("abc"))
    hull = system.hull(engine=engine)
    again = PointSet(system.array(), list("abc"), rays=system._rays()).hull()
    assert (hull.equations, hull.facets) == (again.equations, again.facets)


def test_numbers_too_long_to_print_are_refused():
    points = [[(10**900 + i) * (i == j) for j in range(6)] for i in range(6)]
    with pytest.raises(LimitError, match="4,000 digits"):
        PointSet(points).hull()
