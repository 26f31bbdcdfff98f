import pytest

import cmlnd
from cmlnd import InputError, LimitError
from samples import saved

TRIANGLE = [[0, 0], [0, 4], [1, 0]]
SQUARE = [[0, 0], [0, 1], [1, 0], [1, 1]]


@pytest.mark.parametrize(
    ("text", "names", "points"),
    [
        ("Names:\na b\nVertices:\n0 0\n1 0\n0 8/2\n", "a b", TRIANGLE),
        ("DIM=2\nINDEX\na b\nCONV_SECTION\n0 0\n1 0\n0 4\nEND\n", "a b", TRIANGLE),
        ("CONV_SECTION\n(1) 0 0\n(2) 1 0\n(3) 0 4\nEND\n", "x1 x2", TRIANGLE),
        ("Names\ne1 e2\nInequalities\ne1 >= 0\n-e2 <= 0\n4e1 +e2 <= 4\n", "e1 e2", TRIANGLE),
        ("Inequalities:\n-1 0 0\n0 -1 0\n4 1 -4\n", "x1 x2", TRIANGLE),
        ("INEQUALITY_SECTION\n1 0 >= 0\n0 1 >= 0\n4 1 <= 4\nEND\n", "x1 x2", TRIANGLE),
        ("Names:\na b\nEquations:\na - b = 0\nInequalities:\na >= 0\nb <= 1\n", "a b", [[0, 0], [1, 1]]),
        ("Names:\na b\nMaps:\nb a\nVertices:\n0 0\n1 0\n0 4\n", "a b", TRIANGLE),
        ("Names:\na b\nMaps:\nb a\n-a+1 b\nReduced Vertices:\n0 0\n", "a b", SQUARE),
        ("Names:\na b\nMaps:\nb a\n1-a b\nReduced Inequalities:\n2a >= 0\n", "a b", SQUARE),
    ],
)
def test_reading(text, names, points, tmp_path):
    polytope = cmlnd.read_polytope(saved(tmp_path, text))
    assert (list(polytope.variables), sorted(polytope.array().tolist())) == (names.split(), points)


@pytest.mark.parametrize(
    "text", ["Vertices:\n1 2\nRays:\n1 1\n", "DIM=2\nCONV_SECTION\n1 2\nEND\n\nCONE_SECTION\n1 1\nEND"]
)
def test_rays(text, tmp_path):
    assert cmlnd.read_polytope(saved(tmp_path, text)).rays.tolist() == [[1, 1]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Vertices:\n0 0\n1\n", "line 3: expected 2 numbers"),
        ("Names:\na b\nInequalities:\na + c <= 1\n", "line 4: unknown variable 'c'"),
        ("Names:\na b\nInequalities:\na b <= 1\n", "line 4: expected a term"),
        ("Names:\na b\nEquations:\na <= 1\n", "line 4: a row needs ="),
        ("Inequalities:\na <= 1\n", "need a section 'Names'"),
        ("Reduced Vertices:\n0 1\n", "line 2: .*needs the section 'Maps'"),
        ("Vertices:\n0\nInequalities:\n1 0\n", "not both"),
        ("DIM=3\nNames:\na b\nVertices:\n0 0\n", "2 names, but DIM is 3"),
        ("CONV_SECTION\n0 0\n", "cut short"),
    ],
)
def test_faults(text, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        cmlnd.read_polytope(saved(tmp_path, text))


def test_maps_that_never_close(tmp_path):
    with pytest.raises(LimitError, match="images under the maps"):
        cmlnd.read_polytope(saved(tmp_path, "Names:\na\nMaps:\na+1\nReduced Vertices:\n0\n"))
