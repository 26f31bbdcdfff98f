"""The evidence for a verdict: how it is found, and its recheck in exact arithmetic with no solver."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Self

from cmlnd._text import excerpt
from cmlnd.errors import InputError, LimitError, SolverError
from cmlnd.exact.budget import TIME_LIMIT, Budget, OutOfTime
from cmlnd.exact.row import Row
from cmlnd.exact.sparse import Span, Sparse
from cmlnd.polyhedra.faces.claims import claims, holds
from cmlnd.polyhedra.faces.dimension import Simplex, shortest_basis
from cmlnd.polyhedra.faces.oracle import Oracle, oracle_of
from cmlnd.polyhedra.polyhedron import Polyhedron

_LISTING_SECONDS = 5.0

Witness = Mapping[Hashable, int | Fraction]  # the variables that are not zero, with their values


@dataclass(frozen=True, eq=False, repr=False)
class Evidence:
    """The claims of a `Face`, and their witnesses."""

    polytope: Polyhedron
    row: Row
    road: str
    valid: bool | None = None
    dimension: int | None = None
    face_dimension: int | None = None
    equations: tuple[Row, ...] = ()
    polytope_equations: tuple[Row, ...] = ()
    witnesses: tuple[Witness, ...] = ()
    seconds: float = 0.0
    proved_by_listing: tuple[str, ...] = ()

    @property
    def method(self) -> str:
        """How it was decided: "oracle", "listing" or "hull"."""
        return self.road

    @classmethod
    def _judge(cls, oracle: Oracle, row: Row, seeds: Iterable[Sparse] = ()) -> tuple[Self, list[Sparse]]:
        """The verdict, and its witnesses as the oracle holds them. `seeds` are points known to lie on the face."""
        constraint, simplex = oracle.constraint(row), Simplex(oracle)
        found: dict[str, Any] = {}
        with suppress(OutOfTime):
            violating = oracle.find([constraint.violated()])
            found["valid"] = violating is None
            if violating is None:
                simplex.complete(constraint, seeds)
                found["face_dimension"] = len(simplex.points) - 1
            else:
                simplex.add(violating)
            on_face = list(simplex.span.normals.values()) if violating is None and simplex.points else []
            simplex.complete(None, simplex.points[:1])
            everywhere = shortest_basis(list(simplex.span.normals.values()), [], oracle.size) if simplex.points else []
            extra = shortest_basis(on_face, [*everywhere, constraint.terms], oracle.size)
            found["dimension"] = len(simplex.points) - 1
            for name, normals in (("equations", extra), ("polytope_equations", everywhere)):
                found[name] = tuple(oracle.row(simplex.equation(normal), "==") for normal in normals)
        witnesses = tuple(oracle.witness(point) for point in simplex.points)
        verdict = cls(oracle.polytope, row, oracle.method, **found, witnesses=witnesses, seconds=oracle.budget.seconds)
        return verdict, simplex.points

    def _confirmed(self, oracle: Oracle) -> Self:
        """The same verdict, with a listing in place of SCIP's word wherever one ends in time."""
        budget, proved = Budget(max(0.0, min(_LISTING_SECONDS, oracle.budget.limit - oracle.budget.seconds))), []
        for claim in claims(self) if self.method == "oracle" and self.dimension is not None else ():
            with suppress(LimitError):
                if not holds(claim, self, oracle, budget):
                    raise SolverError(f"SCIP says that {claim}, but the list of points shows otherwise")
                proved.append(claim)
        return replace(self, proved_by_listing=tuple(proved), seconds=oracle.budget.seconds)


def recheck(face: Evidence) -> None:
    """Raise `InputError` unless all that `face` claims follows from its witnesses and its `rests_on_solver`."""
    _require(face.method in ("oracle", "listing", "hull"), f"there is no method {face.method!r}")
    _require(face.valid or (face.face_dimension is None and not face.equations), "only a valid inequality has a face")
    if face.valid is None:
        _require(face.dimension is None and not face.witnesses and not face.polytope_equations, "it is undecided")
        return
    method = "oracle" if face.method == "oracle" else "listing"
    oracle = oracle_of(face.polytope, method, Budget())
    if oracle is None or oracle.method != method:
        raise InputError("the evidence is rejected: this polytope has no oracle")
    constraint, simplex = oracle.constraint(face.row), Simplex(oracle)
    for number, point in enumerate(_points(face, oracle), 1):
        _require(oracle.contains(point), f"point {number} is not in the polytope")
        _require(simplex.add(point), f"point {number} is in the affine hull of those before it")
    points = [oracle.coordinates(point) for point in simplex.points]
    slacks = [constraint.slack(point) for point in points]
    if face.valid:
        _require(min(slacks, default=0) >= 0, "one of its points violates the inequality")
    else:
        _require(bool(slacks) and slacks[0] < 0, "its first point does not violate the inequality")
    tight = slacks.count(0)
    if face.face_dimension is not None:
        _require(
            tight == face.face_dimension + 1, f"{tight} points cannot span a face of dimension {face.face_dimension}"
        )
        _require(not any(slacks[:tight]), "the points on the face do not come first")
    if face.dimension is None:
        _require(not face.equations and not face.polytope_equations, "it has equations but no dimension")
    else:
        _require(len(points) == face.dimension + 1, f"{len(points)} points cannot span dimension {face.dimension}")
        normals = Span(oracle.size)
        _check_equations(face.polytope_equations, points, normals, oracle, "polytope")
        if face.face_dimension is not None:
            normals.add(constraint.terms)
            _check_equations(face.equations, points[:tight], normals, oracle, "face")
        _require(not face.valid or face.face_dimension is not None, "the face has no dimension")
    for claim in face.proved_by_listing:
        _require(face.dimension is not None and claim in claims(face), f"it does not claim that {excerpt(claim)}")
        budget = Budget(TIME_LIMIT, "the evidence could not be rechecked")
        _require(holds(claim, face, oracle, budget), f"the list of points contradicts that {claim}")
    if method == "listing":
        truth = Evidence._judge(oracle, face.row)[0]
        for name in ("valid", "dimension", "face_dimension"):
            _require(
                getattr(face, name) in (None, getattr(truth, name)), f"the list of all points contradicts {name!r}"
            )


def _points(face: Evidence, oracle: Oracle) -> list[Sparse]:
    indices = {variable: index for index, variable in enumerate(oracle.witness_variables)}
    points = []
    for number, witness in enumerate(face.witnesses, 1):
        scaled = {indices.get(variable, -1): value * oracle.scale for variable, value in witness.items() if value}
        _require(-1 not in scaled, f"point {number} has a variable that the polytope lacks")
        _require(all(value == int(value) for value in scaled.values()), f"point {number} is not in the polytope")
        points.append({index: int(value) for index, value in scaled.items()})
    return points


def _check_equations(rows: Sequence[Row], points: Sequence[Sparse], normals: Span, oracle: Oracle, what: str) -> None:
    """`rows` and the `normals` so far must be a basis of the equations of `points`."""
    for row in rows:
        equation = oracle.constraint(row)
        holds = row.sense == "==" and not any(equation.slack(point) for point in points)
        _require(holds and bool(points), f"{row} is not an equation of the {what}'s points")
        _require(normals.add(equation.terms), f"the equation {row} follows from the others")
    _require(not points or normals.rank + len(points) == oracle.size + 1, f"an equation of the {what} is missing")


def _require(holds: object, fault: str) -> None:
    if not holds:
        raise InputError(f"the evidence is rejected: {fault}")
