import numpy as np
import pytest

import cmlnd
from cmlnd.inequalities import Row, X, Y
from cmlnd.polyhedra.cmlnd.relaxation import relaxation_vertices

AB, AC, BC = ("A", "B"), ("A", "C"), ("B", "C")


def corners(projection, cuts=()):
    return sorted(map(tuple, relaxation_vertices(projection, cuts).round(6).tolist()))


def test_the_relaxation_of_a_cut_is_the_square_less_a_corner():
    plane = cmlnd.Polytope(cmlnd.small_instance("three-fours-triangle")).project([Y(AB), Y(AC)])
    assert corners(plane) == [(0, 1.2), (0, 3), (1.2, 0), (3, 0), (3, 3)]
    assert corners(plane, [plane.row(cmlnd.Cutset("A"))]) == sorted(map(tuple, plane.hull().vertices().tolist()))
    assert corners(plane, [Row({Y(AB): 1, Y(AC): 1}, "<=", 1)]) == []


def test_lower_dimensional_relaxations_are_found_in_their_own_dimension():
    polytope = cmlnd.Polytope(cmlnd.small_instance("three-fours"), "single")
    assert corners(polytope.project([X(1, AB), X(2, AB)])) == [(1, 1)]
    assert corners(polytope.project([X(1, AB), Y(AB), X(2, AB)])) == [(1, 1.2, 1), (1, 2, 1)]


def test_the_cheapest_vertex_has_the_bound_that_scip_finds_by_separation():
    # With free fibres and equal subbands, the cost depends on the number of subbands alone.
    instance = cmlnd.Instance(["A", "B", "C"], [(*AB, 0), (*BC, 0)], [(*AB, 7), (*AC, 6), (*BC, 3)], 10, [1, 1])
    others = [Y(arc) for arc in instance.virtual_arcs if arc not in (AB, AC)]
    space = cmlnd.Polytope(instance).project({"ab": [Y(AB)], "ac": [Y(AC)], "rest": others})
    vertices = relaxation_vertices(space)
    assert vertices.sum(axis=1).min() == pytest.approx(cmlnd.CuttingPlanes(instance, families=[]).run())
    for way in np.random.default_rng(0).normal(size=(50, 3)):
        assert (vertices @ way).max() >= (space.array() @ way).max() - 1e-6


def test_a_large_network_is_refused():
    with pytest.raises(cmlnd.LimitError, match="at most 6 nodes"):
        relaxation_vertices(cmlnd.Polytope(cmlnd.complete_instance(7, [4], subbands=1)).project([Y(AB), Y(AC)]))
