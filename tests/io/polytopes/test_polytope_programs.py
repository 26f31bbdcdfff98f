"""The programs of Debian's libcdd-tools and lrslib read our files, and we read theirs."""

import subprocess
from fractions import Fraction

import pytest

from cmlnd import PointSet, Polytope, complete_instance, read_polytope, write_polytope
from integer_points import as_set

POLYTOPES = {
    "with equations": Polytope(complete_instance(2, [6, 6], subbands=2)),
    "a projection": Polytope(complete_instance(3, [7, 4, 4, 4], subbands=3), "single").project(
        arc=("A", "B"), summed=True
    ),
    "fractions and a ray": PointSet(
        [[0, 0, 1], [Fraction(1, 3), 2, 0], [10**25, 1, 0]],
        ["maximize 1", "a\nlinearity 1 1", "hull"],
        rays=[[0, 0, 1]],
    ),
}


def convert(program, path):
    """The program's answer: rows for points, and points for rows."""
    answer = path.with_name("answer")
    command = ["lrs", path.name, answer.name] if program == "lrs" else ["scdd_gmp", path.name]
    subprocess.run(command, cwd=path.parent, check=True, capture_output=True, timeout=120)
    if program == "cdd":
        [answer] = path.parent.glob("*.ine" if path.suffix == ".ext" else "*.ext")
    return read_polytope(answer)


@pytest.mark.parametrize("program", ["cdd", "lrs"])
@pytest.mark.parametrize("name", POLYTOPES)
def test_they_find_our_facets(name, program, tmp_path):
    hull = POLYTOPES[name].hull()
    theirs = convert(program, write_polytope(hull, tmp_path / "ours.ext"))
    names = dict(zip(theirs.variables, hull.variables))
    rows = [type(row)({names[v]: c for v, c in row.terms.items()}, row.sense, row.rhs) for row in theirs.rows]
    facets = [hull.find(row) for row in rows if row.sense != "==" and row.terms]
    assert sorted(facets) == list(range(len(hull.facets)))
    assert sum(row.sense == "==" for row in rows) == len(hull.equations)


@pytest.mark.parametrize("program", ["cdd", "lrs"])
@pytest.mark.parametrize("name", POLYTOPES)
def test_they_find_our_vertices(name, program, tmp_path):
    hull = POLYTOPES[name].hull()
    theirs = convert(program, write_polytope(hull, tmp_path / "ours.ine"))
    assert as_set(theirs.array()) == as_set(hull.vertices())
    assert len(theirs.rays) == (name == "fractions and a ray")


@pytest.mark.parametrize("program", ["cdd", "lrs"])
def test_they_find_an_empty_polytope_empty(program, tmp_path):
    empty = Polytope(complete_instance(2, [6, 6], subbands=1))
    assert len(convert(program, write_polytope(empty, tmp_path / "ours.ine")).array()) == 0
