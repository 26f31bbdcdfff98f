"""Hulls up to symmetry, against the engines on their own, brute force and the literature."""

import json
from fractions import Fraction
from itertools import permutations, product

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from sympy.combinatorics import Permutation, PermutationGroup

import cmlnd
from cmlnd import LimitError, PointSet
from cmlnd.cli.main import main
from cmlnd.exact.budget import Budget
from cmlnd.exact.matrices import basis_and_kernel, distinct, homogeneous, rank
from cmlnd.polyhedra.hulls import conversion, decomposition, progress
from cmlnd.polyhedra.hulls.engines import start
from cmlnd.polyhedra.hulls.separation import Separator
from cmlnd.polyhedra.hulls.symmetry import automorphisms
from cmlnd.polyhedra.hulls.workers import Workers
from integer_points import as_set
from published_polytopes import cut, linear_ordering, travelling_salesman


@pytest.fixture(scope="module")
def workers():
    with Workers(Budget()) as pool:
        yield pool


def cone_of(points):
    rows = homogeneous(distinct(np.array(points)))
    return rows[:, basis_and_kernel(rows)[0]]


def order_of(group, size):
    return PermutationGroup(Permutation(size - 1), *(Permutation(p.tolist()) for p in group.permutations)).order()


@st.composite
def symmetric_points(draw, most_width=7):
    """Some points with their images under a few maps that permute and reflect the coordinates."""
    width, top = draw(st.integers(2, most_width)), draw(st.sampled_from([1, 1, 2, 3]))
    vectors = lambda high: st.lists(st.integers(0, high), min_size=width, max_size=width).map(tuple)  # noqa: E731
    maps = draw(st.lists(st.tuples(st.permutations(range(width)), vectors(1)), max_size=2))
    points = set(draw(st.lists(vectors(top), min_size=2, max_size=8)))
    while len(points) <= 70:
        images = {
            tuple(top - p[j] if flip else p[j] for j, flip in zip(order, flips))
            for p in points
            for order, flips in maps
        }
        if images <= points:
            break
        points |= images
    assume(1 < len(points) <= 70)
    return sorted(points)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(symmetric_points(), st.sampled_from(["guessed", "facets", "vertices", "mixed"]), st.booleans())
def test_the_decomposition_finds_what_an_engine_finds_alone(workers, points, treated, recursive):
    """The guess at the work only chooses between facets and vertices, so every choice must give the same facets."""
    rows = cone_of(points)
    choices = {
        "facets": lambda self, untreated, pending: untreated,
        "vertices": lambda self, untreated, pending: [],
        "mixed": lambda self, untreated, pending: untreated[:1] if len(self.orbits) - len(untreated) < 2 else [],
    }
    with pytest.MonkeyPatch.context() as patch:
        if treated in choices:
            patch.setattr(decomposition._Decomposition, "_worth_treating", choices[treated])
        if recursive and len(rows) < 20:
            patch.setitem(decomposition._LEAST_WORK, "normaliz", 0)
        found = decomposition.decompose(rows, automorphisms(rows, Budget()), "normaliz", workers)
    assert sorted(found.tolist()) == workers.result(start(rows, "normaliz", workers)).tolist()


@settings(max_examples=40, deadline=None, derandomize=True)
@given(symmetric_points(most_width=3))
def test_the_group_is_every_linear_map_that_permutes_the_rows(points):
    rows = cone_of(points[:6])
    linear = sum(rank(np.hstack([rows, rows[list(p)]])) == rows.shape[1] for p in permutations(range(len(rows))))
    assert order_of(automorphisms(rows, Budget()), len(rows)) == linear


@pytest.mark.parametrize(("points", "order"), [(travelling_salesman(6), 720), (cut(6), 23_040)])
def test_the_order_of_a_published_group(points, order):
    assert order_of(automorphisms(cone_of(points), Budget()), len(points)) == order


@pytest.mark.parametrize(
    ("points", "dimension", "facets", "classes"),
    [
        (travelling_salesman(6), 9, 100, 4),
        (travelling_salesman(7), 14, 3437, 6),
        (linear_ordering(6), 15, 910, 2),  # Christof and Reinelt's P-classes: the group is larger than the relabellings
        (cut(6), 15, 368, 3),
        (cut(7), 21, 116_764, 11),
    ],
)
def test_published_polytopes(points, dimension, facets, classes):
    hull = PointSet(points).hull(time_limit=None)
    assert (hull.dimension, sum(map(len, hull.classes)), len(hull.classes)) == (dimension, facets, classes)
    assert "facets" not in vars(hull)  # the rows are made on first use


def test_classes_do_not_depend_on_coordinates_or_on_points_inside():
    shear = np.triu(np.ones((10, 10), int))
    points = [[Fraction(int(value), 3) + 5 for value in point] for point in np.array(cut(5)) @ shear]
    inside = [(2 * a + b) / 3 for a, b in zip(*points[:2])]
    assert sorted(map(len, PointSet([*points, inside]).hull().classes)) == [16, 40]


def test_the_classes_of_an_unbounded_polyhedron():
    hull = PointSet([[1, 0], [0, 1]], rays=[[1, 0], [0, 1]]).hull()
    assert [(repr(group.row), len(group)) for group in hull.classes] == [("x1 >= 0", 2), ("x1 + x2 >= 1", 1)]


@pytest.mark.parametrize("engine", ["cdd", "normaliz"])
def test_an_instance_has_the_same_hull_and_classes_either_way(engine, monkeypatch):
    def hull(head_start):
        monkeypatch.setattr(conversion, "_HEAD_START", head_start)
        polytope = cmlnd.Polytope(cmlnd.complete_instance(3, [4, 4, 4], subbands=3), "single")
        return polytope.project(arc=("A", "B")).hull(engine=engine)

    alone, decomposed = hull(60), hull(0)
    assert (alone.facets, alone.classes) == (decomposed.facets, decomposed.classes)


def test_where_floats_fail_the_engine_works_alone(workers, monkeypatch):
    rows = cone_of(cut(5))
    expected = as_set(workers.result(start(rows, "normaliz", workers)))
    for wrong in (np.eye(11, dtype=int)[1] * -1, np.array(min(expected))):  # not valid, and always the same
        monkeypatch.setattr(Separator, "facet", lambda self, vector, wrong=wrong: wrong)
        assert as_set(decomposition.decompose(rows, automorphisms(rows, Budget()), "normaliz", workers)) == expected


def test_too_many_facets_are_refused(monkeypatch):
    monkeypatch.setattr(decomposition, "MAX_FACETS", 1000)
    with pytest.raises(LimitError, match="facets or more"):
        PointSet(cut(7)).hull()


def test_progress_is_shown_on_request(monkeypatch, capsys):
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    cube = list(product((0, 1), repeat=3))
    PointSet(cube).hull(progress=False)
    assert capsys.readouterr() == ("", "")
    PointSet(travelling_salesman(7)).hull(progress=True)
    assert " s: " in "".join(capsys.readouterr())


def test_the_command_counts_classes_and_may_leave_out_the_facets(tmp_path, capsys):
    path = str(cmlnd.write_polytope(PointSet(travelling_salesman(6)), tmp_path / "tours.poi"))
    documents = []
    for flags in ([], ["--no-facets"]):
        assert main(["hull", path, "--json", *flags]) == 0
        documents.append(json.loads(capsys.readouterr().out))
    whole, short = documents
    assert (whole["facet_count"], whole["class_count"], len(whole.pop("facets"))) == (100, 4, 100)
    assert whole == short
    assert sorted(group["count"] for group in short["classes"]) == [10, 15, 15, 60]
