"""A verdict with its evidence and its polytope, as JSON. It is rechecked whenever it is read."""

from __future__ import annotations

import re
from collections.abc import Hashable, Mapping
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

from cmlnd._text import excerpt
from cmlnd.errors import InputError
from cmlnd.exact.inequality import as_row
from cmlnd.exact.numbers import MAX_EXACT_DIGITS, require_at_most, whole
from cmlnd.inequalities import Row, X, Y, Z
from cmlnd.inequalities.indices import as_arc
from cmlnd.io.files import exact_json
from cmlnd.io.files.atomic import write_text
from cmlnd.io.files.exact_json import Location
from cmlnd.io.files.text import FilePath, at
from cmlnd.io.networks import instance_json
from cmlnd.io.networks.options import Options
from cmlnd.polyhedra.base import BasePolytope
from cmlnd.polyhedra.cmlnd.polytope import Polytope, Projection
from cmlnd.polyhedra.faces.face import Face
from cmlnd.polyhedra.pointset import PointSet
from cmlnd.polyhedra.polyhedron import Polyhedron
from cmlnd.polyhedra.system import LinearSystem

FORMAT = 1

_CLAIMS = {"valid": bool, "dimension": int, "face_dimension": int, "facet": bool}
_FRACTION = re.compile(r"-?[0-9]+/[1-9][0-9]*")


def write_evidence(face: Face, path: FilePath) -> Path:
    """Save a verdict with all that is needed to recheck it, atomically, and return the path.

    Parameters
    ----------
    face : Face
        The verdict, as a polytope's `face` returns it.
    path : path
        The JSON file to write.

    Examples
    --------
    >>> import tempfile
    >>> import cmlnd
    >>> face = cmlnd.Polytope(cmlnd.complete_instance(2, [4], subbands=2)).face(cmlnd.Cutset({"A"}), method="listing")
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     cmlnd.write_evidence(face, f"{folder}/face.json").name
    'face.json'
    """
    if not isinstance(face, Face):
        raise InputError(f"write_evidence takes the verdict of face(), then a path, not {excerpt(face)}")
    return write_text(path, exact_json.dumps(_Writer().document(face)) + "\n")


def read_evidence(path: FilePath) -> Face:
    """A saved verdict, rechecked in exact arithmetic with no solver. Raises `InputError` if it does not hold up.

    Parameters
    ----------
    path : path
        A file from `write_evidence`.

    Examples
    --------
    >>> import tempfile
    >>> import cmlnd
    >>> face = cmlnd.Polytope(cmlnd.complete_instance(2, [4], subbands=2)).face(cmlnd.Cutset({"A"}), method="listing")
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     cmlnd.read_evidence(cmlnd.write_evidence(face, f"{folder}/face.json")).verdict == face.verdict
    True
    """
    document = exact_json.load(path)[0]
    with at(path):
        if not isinstance(document, dict) or "witnesses" not in document:
            raise InputError("this is not saved evidence: it has no witnesses")
        exact_json.require_format(document, FORMAT, "evidence")
        try:
            face = _Reader(document["variables"]).face(document)
        except InputError:
            raise
        except KeyError as error:
            raise InputError(f"the evidence is rejected: the key {error} is missing") from None
        except (TypeError, ValueError, IndexError, AttributeError, ArithmeticError):
            raise InputError("the evidence is rejected: it is malformed") from None
        face.check()
        if document["facet"] is not face.facet:
            raise InputError(f"the evidence is rejected: its dimensions give the verdict {face.verdict!r}")
    return face


class _Writer:
    """Variables are spelt out once, in a table, and elsewhere go by their index in it."""

    def __init__(self) -> None:
        self.indices: dict[Hashable, int] = {}

    def document(self, face: Face) -> dict[str, Any]:
        return {
            "format": FORMAT,
            **{name: getattr(face, name) for name in _CLAIMS},
            "method": face.method,
            "road": face.method,  # the key that the first release reads
            "rests_on_solver": face.rests_on_solver,
            "proved_by_listing": face.proved_by_listing,
            "seconds": face.seconds,
            "polytope": self.polytope(face.polytope),
            "inequality": self.row(face.row),
            "equations": [self.row(row) for row in face.equations],
            "polytope_equations": [self.row(row) for row in face.polytope_equations],
            "witnesses": [self.terms(witness) for witness in face.witnesses],
            "variables": [[type(v).__name__.lower(), *v] if isinstance(v, X | Y | Z) else str(v) for v in self.indices],
        }

    def polytope(self, polytope: Polyhedron) -> dict[str, Any]:
        if isinstance(polytope, Polytope):
            return {"kind": polytope.kind, "instance": instance_json.to_document(polytope.instance)}
        document: dict[str, Any] = {"variables": [self.index(variable) for variable in polytope.variables]}
        if isinstance(polytope, Projection):
            sums = [[self.index(variable) for variable in added] for added in polytope.sums]
            return document | {"sums": sums} | self.polytope(polytope.polytope)
        if isinstance(polytope, LinearSystem):
            integers = [self.index(variable) for variable in polytope.variables if variable in polytope.integers]
            return document | {"rows": [self.row(row) for row in polytope.rows], "integers": integers}
        return document | {"points": polytope.array()}

    def row(self, row: Row) -> dict[str, Any]:
        return {"terms": self.terms(row.terms), "sense": row.sense, "rhs": row.rhs}

    def terms(self, terms: Mapping[Any, Any]) -> list[Any]:
        return [
            self.index(variable) if value == 1 else [self.index(variable), value] for variable, value in terms.items()
        ]

    def index(self, variable: Hashable) -> int:
        return self.indices.setdefault(variable, len(self.indices))


class _Reader:
    def __init__(self, variables: list[Any]) -> None:
        self.variables = [_variable(entry) for entry in variables]

    def face(self, document: dict[str, Any]) -> Face:
        for name, kind in _CLAIMS.items():
            if document[name] is not None and type(document[name]) is not kind:
                raise TypeError
        return Face(
            self.polytope(document["polytope"]),
            as_row(self.row(document["inequality"])),
            document["road" if "road" in document else "method"],
            document["valid"],
            document["dimension"],
            document["face_dimension"],
            tuple(map(self.row, document["equations"])),
            tuple(map(self.row, document["polytope_equations"])),
            tuple(map(self.terms, document["witnesses"])),
            float(document["seconds"]),
            tuple(document.get("proved_by_listing", ())),
        )

    def polytope(self, document: dict[str, Any]) -> BasePolytope:
        variables = [self.variable(index) for index in document.get("variables", ())]
        if "points" in document:
            return PointSet([[_number(value) for value in point] for point in document["points"]], variables)
        if "rows" in document:
            return LinearSystem(map(self.row, document["rows"]), variables, map(self.variable, document["integers"]))
        draft = instance_json.from_document(document["instance"], Location("its instance", ""))
        draft.settle()
        polytope = Polytope(Options().apply(draft), document["kind"])
        if "sums" not in document:
            return polytope
        sums = [[self.variable(index) for index in added] for added in document["sums"]]
        return Projection(polytope, dict(zip(variables, sums, strict=True)))

    def row(self, document: dict[str, Any]) -> Row:
        return Row(self.terms(document["terms"]), document["sense"], _number(document["rhs"]))

    def terms(self, entries: list[Any]) -> dict[Hashable, int | Fraction]:
        pairs = [entry if type(entry) is list else (entry, 1) for entry in entries]
        terms = {self.variable(index): _number(value) for index, value in pairs}
        if len(terms) < len(pairs):
            raise ValueError
        return terms

    def variable(self, index: Any) -> Any:
        if type(index) is not int or index < 0:
            raise TypeError
        return self.variables[index]


def _variable(entry: Any) -> Hashable:
    def subband(number: Any) -> int | None:
        return None if number is None else whole(number, "a subband", 1)

    match entry:
        case str():
            return entry
        case ["x", demand, arc, w]:
            return X(whole(demand, "a demand's number", 1), as_arc(arc), subband(w))
        case ["y", arc, w]:
            return Y(as_arc(arc), subband(w))
        case ["z", arc, w, fibre]:
            return Z(as_arc(arc), whole(w, "a subband", 1), as_arc(fibre))
    raise ValueError


def _number(value: Any) -> int | Fraction:
    if type(value) is int:
        return value
    if isinstance(value, Decimal):
        digits = max(value.adjusted() + 1, -int(value.as_tuple().exponent))
    elif _FRACTION.fullmatch(value):
        digits = max(map(len, value.lstrip("-").split("/")))
    else:
        raise ValueError
    require_at_most(digits, MAX_EXACT_DIGITS, "digits in a number")
    return Fraction(value)
