"""Python prints and parses no integer of over 4,300 digits. Such a number meets a stated limit, never `ValueError`."""

import json
from fractions import Fraction

import pytest

import cmlnd
from cmlnd import Clique, InputError, LimitError, LinearSystem, PointSet, Polytope, complete_instance
from cmlnd.cli.main import main
from cmlnd.inequalities import Row, Y
from cmlnd.io.files import exact_json

HUGE = 10**5000
AB = ("A", "B")
INSTANCE = complete_instance(2, [4], subbands=1)
AT_LEAST_0 = Row({"x1": 1}, ">=", 0)


@pytest.mark.parametrize("number", [HUGE, -HUGE, Fraction(1, HUGE)], ids=["large", "negative", "small"])
@pytest.mark.parametrize(
    "use",
    [
        lambda n: PointSet([[0], [n]]),
        lambda n: PointSet([[0]], rays=[[n]]),
        lambda n: LinearSystem([Row({"a": n}, "<=", n)]),
        lambda n: Polytope(INSTANCE).face(Row({Y(AB): n}, ">=", 0)),
        lambda n: Polytope(INSTANCE).lift(Row({Y(AB): 1}, ">=", n)),
        lambda n: repr(Row({"a": n}, "<=", 1)),
        lambda n: Row({"a": 1}, "<=", n).latex(),
        lambda n: exact_json.dumps([n]),
    ],
)
def test_exact_numbers(use, number):
    with pytest.raises(LimitError, match="limit of 4,000 digits"):
        use(number)


@pytest.mark.parametrize("engine", ["cdd", "normaliz"])
def test_a_hull_whose_numbers_grow_past_the_limit(engine, tmp_path, capsys):
    size, path = 6, tmp_path / "simplex.poi"
    corners = [[(10**990 + 2 * i + 1) * (i == j) + (j == i + 1) for j in range(size)] for i in range(size)]
    cmlnd.write_polytope(PointSet([[0] * size, *corners]), path)
    assert main(["hull", str(path), "--engine", engine, "--json"]) == 2
    assert "limit of 4,000 digits" in capsys.readouterr().err


@pytest.mark.parametrize(
    "use",
    [
        lambda: complete_instance(HUGE, [4], subbands=1),
        lambda: complete_instance(2, [4], subbands=HUGE),
        lambda: complete_instance(2, [4], subbands=1, capacity=[HUGE]),
        lambda: cmlnd.Instance([HUGE], [], [], 10, [1]),
        lambda: cmlnd.read("small:grooming", demands=[HUGE]),
        lambda: INSTANCE.demand(HUGE),
        lambda: Clique(AB, HUGE, [1]).row(INSTANCE),
        lambda: Polytope(HUGE),
        lambda: Polytope(INSTANCE, HUGE),
        lambda: Polytope(INSTANCE).project(arc=HUGE),
        lambda: Polytope(INSTANCE).face(HUGE),
        lambda: Polytope(INSTANCE).face(Row({Y(AB): 1}, ">=", 0), time_limit=-HUGE),
        lambda: cmlnd.theorem(HUGE),
        lambda: cmlnd.LinearInequality(HUGE * cmlnd.symbols()[1][AB] ** 2 <= 1),
    ],
)
def test_messages(use):
    with pytest.raises(InputError):
        use()


def test_numbers_too_large_for_a_float():
    assert PointSet([[0], [1]]).hull(time_limit=HUGE).dimension == 1
    assert PointSet([[0], [1]]).face(AT_LEAST_0, time_limit=HUGE).facet
    system = LinearSystem([AT_LEAST_0, Row({"x1": 10**400 + 1}, "<=", 10**400 + 2)], integers=["x1"])
    assert system.face(AT_LEAST_0).facet


@pytest.mark.parametrize("number", [Fraction(10**3999 + 1, 3), Fraction(10**40 + 1, 2)], ids=["fraction", "decimal"])
def test_evidence_within_the_limit_is_read_back(number, tmp_path):
    path = cmlnd.write_evidence(PointSet([[0], [number]]).face(AT_LEAST_0), tmp_path / "face.json")
    assert cmlnd.read_evidence(path).polytope.array().tolist() == [[0], [number]]


@pytest.mark.parametrize("text", ["1" * 4100, "1" * 5000, f'"1/{"1" * 5000}"', "1e999999999"], ids=len)
def test_evidence_past_the_limit(text, tmp_path):
    path = cmlnd.write_evidence(PointSet([[0], [1]]).face(AT_LEAST_0), tmp_path / "face.json")
    document = json.loads(path.read_text())
    document["inequality"]["rhs"] = "here"
    path.write_text(json.dumps(document).replace('"here"', text))
    with pytest.raises(LimitError):
        cmlnd.read_evidence(path)
