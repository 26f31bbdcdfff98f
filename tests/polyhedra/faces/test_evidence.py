import json
from dataclasses import replace
from fractions import Fraction
from itertools import count
from pathlib import Path

import pytest

import cmlnd
from cmlnd import Cutset, InputError, MinSetI, Polytope, SolverError, complete_instance, read_evidence, write_evidence
from cmlnd.inequalities import Row, Y
from cmlnd.polyhedra.cmlnd.design_oracle import DesignOracle
from cmlnd.polyhedra.pointset import PointSet
from cmlnd.polyhedra.system import LinearSystem

AB = ("A", "B")
PAIR = Polytope(complete_instance(2, [4, 4, 4], subbands=3))
SQUARE = [Row({name: 1}, sense, bound) for name in "ab" for sense, bound in ((">=", 0), ("<=", 1))]

VERDICTS = {
    "facet": lambda: PAIR.face(Cutset({"A"})),
    "not a facet": lambda: Polytope(complete_instance(2, [6, 6], subbands=3), "single").face(Cutset({"A"})),
    "not valid": lambda: PAIR.face(MinSetI(AB, {1, 2, 3})),
    "empty face": lambda: PAIR.face(Row({Y(AB): Fraction(1, 3)}, ">=", Fraction(1, 10))),
    "empty polytope": lambda: Polytope(complete_instance(2, [6, 6], subbands=1)).face(Cutset({"A"})),
    "undecided": lambda: PAIR.face(Cutset({"A"}), time_limit=0),
    "listed": lambda: Polytope(complete_instance(2, [4], subbands=1)).face(Cutset({"A"}), method="listing"),
    "projection": lambda: PAIR.project("y", summed=True).face(Cutset({"A"})),
    "named sums": lambda: PAIR.project({"out": [Y(AB)], "in": [Y(("B", "A"))]}).face(Cutset({"A"}), method="listing"),
    "points": lambda: PointSet([[0, 0], [Fraction(1, 3), 0], [0, 0.5]], ["a", "b"]).face(
        Row({"a": 3, "b": 2}, "<=", 1)
    ),
    "system": lambda: LinearSystem(SQUARE, ["a", "b"], ["a", "b"]).face(Row({"a": 1, "b": 1}, "<=", 2)),
}


@pytest.mark.parametrize("name", VERDICTS)
def test_saved_evidence_is_rechecked_without_a_solver(name, tmp_path, monkeypatch):
    face = VERDICTS[name]()
    path = write_evidence(face, tmp_path / "face.json")
    monkeypatch.setattr("cmlnd.polyhedra.faces.mip.Model", None)
    again = read_evidence(path)
    assert again.summary() == face.summary()
    assert again.witnesses == face.witnesses


def test_the_check_says_what_rests_on_the_solver(monkeypatch):
    points = "Checked exactly: 37 affinely independent points of the polytope, 36 of them on the face"
    claim = "no point violates the inequality"
    assert VERDICTS["facet"]().check() == f"{points}; by listing, {claim}.\nResting on SCIP: nothing."
    assert [name for name, verdict in VERDICTS.items() if verdict().rests_on_solver] == []
    assert VERDICTS["listed"]().check().endswith("Resting on SCIP: nothing.")
    monkeypatch.setattr("cmlnd.polyhedra.cmlnd.listing.MAX_CASES", 0)
    assert VERDICTS["facet"]().check() == f"{points}.\nResting on SCIP: {claim}."
    assert len(VERDICTS["not a facet"]().rests_on_solver) == 3
    assert VERDICTS["not valid"]().check().endswith("Resting on SCIP: nothing.")


def test_the_first_format_still_opens():
    face = read_evidence(Path(__file__).parents[2] / "data/stored/evidence-1.json")
    assert (face.facet, face.dimension, face.polytope.kind) == (True, 36, "printed")
    assert face.rests_on_solver == ("no point violates the inequality",)


@pytest.mark.parametrize(
    ("row", "truthful"),
    [("y[A:B] >= 3", 0), ("y[A:B] >= 2", 1), ("y[A:B] >= 2", 2)],
    ids=["valid", "empty face", "equations"],
)
def test_a_listing_catches_a_solver_that_wrongly_says_no(row, truthful, monkeypatch):
    find, calls = DesignOracle.find, count()
    monkeypatch.setattr(
        DesignOracle, "find", lambda self, rows: find(self, rows) if not rows or next(calls) < truthful else None
    )
    monkeypatch.setattr(DesignOracle, "steps", lambda *_: ())
    with pytest.raises(SolverError, match="the list of points shows otherwise"):
        PAIR.face(row)


def put(*path, value):
    def change(document):
        for step in path[:-1]:
            document = document[step]
        document[path[-1]] = value(document[path[-1]]) if callable(value) else value

    return change


def claim_a_facet(document):
    document.update(facet=True, face_dimension=document["dimension"] - 1, equations=[])


def shrink_the_polytope(document):
    size = document["face_dimension"] + 2
    document.update(facet=True, dimension=size - 1, equations=[], witnesses=document["witnesses"][:size])


@pytest.mark.parametrize(
    ("name", "tamper", "message"),
    [
        ("facet", put("witnesses", 3, value=lambda point: point[1:]), "point 4 is not in the polytope"),
        ("facet", put("witnesses", 3, 0, value=lambda index: [index, 2]), "point 4 is not in the polytope"),
        ("facet", put("witnesses", 3, 0, value=lambda index: [index, 1.5]), "point 4 is not in the polytope"),
        ("facet", put("witnesses", value=lambda points: [points[0], *points[:-1]]), "point 2 is in the affine hull"),
        ("facet", put("witnesses", value=lambda points: points[1:]), "cannot span a face"),
        ("facet", put("witnesses", value=lambda points: points[:-1]), "cannot span dimension"),
        ("facet", put("witnesses", value=lambda points: points[::-1]), "do not come first"),
        ("facet", put("inequality", "rhs", value=3), "violates"),
        ("facet", put("inequality", "rhs", value=1), "cannot span a face"),
        ("facet", put("inequality", "sense", value="<="), "violates"),
        ("facet", put("polytope", "instance", "capacity", value=7), "not in the polytope"),
        ("facet", put("polytope", "kind", value="single"), "not in the polytope"),
        ("facet", put("facet", value=False), "give the verdict 'facet'"),
        ("facet", put("valid", value=False), "only a valid inequality"),
        ("facet", put("dimension", value="36"), "malformed"),
        ("facet", put("witnesses", 0, 0, value=10**6), "malformed"),
        ("facet", put("variables", 0, value=["y", ["A", "Q"], 1]), "no variable"),
        ("facet", put("road", value="trust"), "no method"),
        ("facet", put("format", value=2), "format 2"),
        ("facet", lambda document: document.pop("equations"), "'equations' is missing"),
        ("not a facet", claim_a_facet, "cannot span a face"),
        ("not a facet", shrink_the_polytope, "equation of the polytope is missing"),
        ("not a facet", put("equations", value=[]), "equation of the face is missing"),
        ("not a facet", put("equations", 0, "rhs", value=lambda rhs: rhs + 1), "not an equation"),
        ("not a facet", put("equations", value=lambda rows: [*rows, rows[0]]), "follows from the others"),
        ("not valid", put("valid", value=True), "violates"),
        ("not valid", put("inequality", "rhs", value=9), "does not violate"),
        ("facet", put("proved_by_listing", value=["the polytope has no point"]), "does not claim"),
        (
            "facet",
            put("polytope", "instance", "capacity", value=12),
            "list of points contradicts that no point violates",
        ),
        ("undecided", put("dimension", value=36), "undecided"),
        ("points", put("polytope", "points", value=lambda points: [*points, [1, 1]]), "contradicts 'valid'"),
    ],
)
def test_tampered_evidence_is_rejected(name, tamper, message, tmp_path):
    path = write_evidence(VERDICTS[name](), tmp_path / "face.json")
    document = json.loads(path.read_text())
    tamper(document)
    path.write_text(json.dumps(document))
    with pytest.raises(InputError, match=message):
        read_evidence(path)


def test_a_changed_verdict_is_rejected_in_memory():
    face = VERDICTS["not a facet"]()
    with pytest.raises(InputError, match="rejected"):
        replace(face, face_dimension=face.dimension - 1).check()


def test_other_files_are_not_evidence(tmp_path):
    with pytest.raises(InputError, match="not saved evidence"):
        read_evidence(cmlnd.write(PAIR.instance, tmp_path / "instance.json"))
