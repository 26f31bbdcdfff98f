"""Whatever is printed can be pasted back."""

from fractions import Fraction
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

import cmlnd
from cmlnd import InputError, Instance, LinearInequality, PointSet, Polytope, complete_instance
from cmlnd.exact.inequality import as_row
from cmlnd.inequalities import Row, Space, X, Y

TRIANGLE = complete_instance(3, [4, 4, 4], subbands=3)
NUMBERS = st.one_of(st.integers(-3, 3), st.fractions(), st.integers(), st.decimals(-9, 9, places=3).map(Fraction))
NODES = ["A", "New York", "St. John's", "7", "a-b", "x[1]", "Köln, Süd", "10:30", "a + b", " pad ", "≥", "1e5"]


def rows(variables):
    terms = st.dictionaries(st.sampled_from(variables), NUMBERS.filter(bool), max_size=5)
    return st.builds(Row, terms, st.sampled_from(["<=", ">="]), NUMBERS)


@given(st.lists(st.sampled_from(NODES), min_size=2, max_size=3, unique=True), st.data())
def test_a_row_of_the_model_reads_back(nodes, data):
    instance = Instance(nodes, list(pairwise(nodes)), [(*nodes[:2], 1)] * 2, 10, [1, 2])
    variables = Space(instance).variables
    row = data.draw(rows([*variables, *(v._replace(subband=None) for v in variables if isinstance(v, X | Y))]))
    assert as_row(repr(row), instance) == LinearInequality(repr(row)).row(instance) == row


@given(rows(["a", "a b", "out of A", "x-1", "2x", "e1", "v[1, 2]", "λ", "a/b", "(c)"]))
def test_a_row_in_a_users_names_reads_back(row):
    names = [*row.terms, "other"]
    assert PointSet([[0] * len(names)], names).row(repr(row)) == row


def test_what_sympy_prints_reads_back():
    x, y, z = cmlnd.symbols()
    relation = 2 * x[1, "A:B"] / 3 - 0.00001 * z["A:B", 2, "A:C"] + y["A:C", 1] / 2 <= 3 * y["A:B"] - 0.5
    assert as_row(str(relation), TRIANGLE) == as_row(relation)
    assert as_row('x[1, "A:B"] − y[ A : B ] ≤ 0', TRIANGLE) == as_row(x[1, "A:B"] <= y["A:B"])


def test_text_serves_wherever_an_inequality_does():
    text, polytope = "y[A:B] + y[A:C] >= 2", Polytope(TRIANGLE)
    assert polytope.face(text).facet
    assert polytope.lift("x[1,A:B,1] + x[2,A:B,1] + x[3,A:B,1] <= 2").face.facet
    assert cmlnd.solve(TRIANGLE, method="paper", cuts=text).cuts["custom"] == 1
    assert cmlnd.solve(TRIANGLE, cuts=[LinearInequality(text, family="mine")]).objective == 52
    planes = cmlnd.CuttingPlanes(TRIANGLE, connectivity=False)
    assert "violates the inequality by 0.8" in cmlnd.plot_point(planes.point, text).layout.title.text
    assert planes.add(text).violation == pytest.approx(0.8)
    hull = polytope.project({"out of A": [Y(("A", "B")), Y(("A", "C"))], "y[B:C]": [Y(("B", "A"))]}).hull()
    assert [hull.find(repr(facet)) for facet in hull.facets] == list(range(len(hull.facets)))
    assert hull.find(text) == hull.find("out of A >= 2") is not None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "at its end"),
        ("y[A:B]", "expected an inequality"),
        ("y[A:B] >=", "at its end"),
        ("y[A:B] > 1", "write one <= or >="),
        ("0 <= y[A:B] <= 1", "write one <= or >="),
        ("y[A:B] == 1", "not an equation"),
        ("y[A:B] * y[A:C] >= 1", r"at '\* y"),
        ("2 (y[A:B] + y[A:C]) >= 1", "cannot read"),
        ("y[A:B] / 0 >= 1", "divides by zero"),
        ("y[A:B] >= 1e99999999", "no variable"),
        ("y[A:D] >= 1", r"no variable 'y\[A:D\]'"),
        ("x[4,A:B] >= 1", r"no variable x\[4,A:B\]"),
        ("y[A:B,0] >= 1", "no variable"),
        ("a >= 1", "no variable 'a'"),
        ("__import__('os').getcwd() >= 1", "cannot read"),
    ],
)
def test_bad_text_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        Polytope(TRIANGLE).face(text)


def test_text_with_two_readings_is_refused():
    instance = Instance(["A", "B", "B,1"], [("A", "B"), ("A", "B,1")], [], 10, [1])
    with pytest.raises(InputError, match="two ways"):
        as_row("y[A:B,1] >= 1", instance)
    with pytest.raises(InputError, match="cannot be told from a number"):
        PointSet([[0, 0]], [0, 1]).face("0 + 1 <= 1")
