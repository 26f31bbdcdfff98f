from itertools import product

import pytest
import sympy
from hypothesis import assume, given
from hypothesis import strategies as st

import cmlnd
from cmlnd import Clique, Cutset, InputError, LimitError, Polytope, complete_instance
from cmlnd.inequalities import Row
from cmlnd.polyhedra.pointset import PointSet

AB = ("A", "B")
x, y, z = cmlnd.symbols()
v = sympy.symbols("x1:8")
WEIGHTS = (11, 6, 6, 5, 5, 4, 1)
KNAPSACK = PointSet([p for p in product((0, 1), repeat=7) if sum(w * b for w, b in zip(WEIGHTS, p)) <= 19])


def test_the_order_decides_the_coefficients():
    cover = v[2] + v[3] + v[4] + v[5] <= 3
    assert repr(KNAPSACK.lift(cover, fixed={v[0]: 0, v[1]: 0, v[6]: 0})) == "2 x1 + x2 + x3 + x4 + x5 + x6 <= 3"
    wheel = PointSet(
        [p for p in product((0, 1), repeat=7) if not any(p[i] and (p[(i + 1) % 5] or p[5]) for i in range(5))
         and not (p[6] and (p[0] or p[1] or p[2]))]
    )  # fmt: skip
    hole = sum(v[:5]) <= 2
    assert repr(wheel.lift(hole, fixed={v[5]: 0, v[6]: 0})) == "x1 + x2 + x3 + x4 + x5 + 2 x6 <= 2"
    assert repr(wheel.lift(hole, fixed={v[6]: 0, v[5]: 0})) == "x1 + x2 + x3 + x4 + x5 + x6 + x7 <= 2"


def test_lifting_down_from_one():
    polytope = Polytope(complete_instance(3, [6, 6, 7], subbands=4))
    lifted = polytope.lift(x[1, AB, 1] + x[2, AB, 1] <= 1, fixed={y[AB, 1]: 1}, family="mine")
    assert lifted.row() == Clique(AB, 1, {1, 2, 3}).row(polytope.instance)
    assert [str(step.released) for step in lifted.steps] == ["y[A:B,1] == 1", "x[3,A:B,1] == 0"]
    assert (lifted.family, lifted.face.facet) == ("mine", True)


def test_an_empty_face_is_tightened_first():
    polytope = Polytope(complete_instance(3, [6, 6, 6], subbands=4))
    lifted = polytope.lift(Cutset({"A"}))
    assert str(lifted.steps[0].row) == "y[A:B] + y[A:C] >= 3"
    assert polytope.face(lifted).facet


@given(st.sets(st.tuples(*[st.integers(0, 1)] * 5), min_size=2), st.lists(st.integers(-2, 2), min_size=5, max_size=5))
def test_any_valid_inequality_lifts_to_a_facet_that_keeps_its_points(points, coefficients):
    polytope = PointSet(sorted(points))
    values = {point: sum(c * value for c, value in zip(coefficients, point)) for point in points}
    assume(len(set(values.values())) > 1)
    lifted = polytope.lift(Row(dict(zip(polytope.variables, coefficients)), "<=", max(values.values()))).row()
    violations = {point: lifted.violation(dict(zip(polytope.variables, point))) for point in points}
    assert all(violations[point] == 0 for point in points if values[point] == max(values.values()))
    assert polytope.hull().find(lifted) is not None


@pytest.mark.parametrize("method", ["oracle", "listing"])
def test_a_lifted_cutset_is_in_the_hull(method):
    polytope = Polytope(complete_instance(2, [4, 4], subbands=2))
    assert not polytope.face(Cutset({"A"})).facet
    assert polytope.hull().find(polytope.lift(Cutset({"A"}), method=method)) is not None


@pytest.mark.parametrize(
    ("inequality", "options", "error", "message"),
    [
        (y[AB] >= 3, {}, InputError, "not valid on the single polytope, so say"),
        (y[AB] >= 3, {"fixed": {y["B:A"]: 0}}, InputError, "even with those variables fixed"),
        (y[AB] >= 2, {"fixed": {y["B:A"]: 1}}, InputError, "least or its greatest"),
        (y[AB] >= 2, {"fixed": [y[AB]]}, InputError, "as a dict"),
        (x[1, AB] <= 1, {}, InputError, "equality on the whole polytope"),
        (y[AB] >= 2, {"time_limit": 0}, LimitError, "time limit"),
    ],
)
def test_what_cannot_be_lifted(inequality, options, error, message):
    with pytest.raises(error, match=message):
        Polytope(complete_instance(2, [4, 4, 4], subbands=3), "single").lift(inequality, **options)
