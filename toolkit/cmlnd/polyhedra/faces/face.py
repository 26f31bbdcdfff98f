"""Is an inequality valid, and is it a facet? The verdict, with its evidence."""

from __future__ import annotations

from dataclasses import dataclass
from html import escape
from typing import Any

from cmlnd._text import count, html_card
from cmlnd.exact.row import Row
from cmlnd.polyhedra.faces.claims import claims
from cmlnd.polyhedra.faces.evidence import Evidence, Witness, recheck

_SHOWN = 8


@dataclass(frozen=True, eq=False, repr=False)
class Face(Evidence):
    """The verdict on an inequality, with its evidence, as a polytope's `face` method returns it.

    Whatever was not decided in time is None.

    Parameters
    ----------
    polytope : Polytope, Projection, PointSet or LinearSystem
        Where the inequality was judged.
    row : Row
        The inequality.
    road : {"oracle", "listing", "hull"}
        The former name of `method`.
    valid : bool or None
        Whether every point satisfies the row.
    dimension : int or None
        That of the polytope, or −1 if it is empty.
    face_dimension : int or None
        That of the points where the row holds with equality. It is −1 for an empty face, and None if the row is not
        valid.
    equations : tuple of Row
        What holds on the face beyond the row itself and `polytope_equations`. Each costs one dimension.
    polytope_equations : tuple of Row
        Independent equations that hold on the whole polytope.
    witnesses : tuple of mappings
        Affinely independent points of the polytope, each as its variables that are not zero. Those on the face come
        first or, if the row is not valid, one that violates it.
    seconds : float
        The time that the verdict took.
    proved_by_listing : tuple of str
        The claims of the oracle that a list of a projection's points has confirmed, with no solver.

    Examples
    --------
    >>> import cmlnd
    >>> face = cmlnd.PointSet([[0, 0], [1, 0], [0, 1]], ["a", "b"]).face(Row({"a": 1}, "<=", 1))
    >>> face.verdict, face.face_dimension, face.points()
    ('not a facet', 0, [{'a': 1, 'b': 0}])
    """

    @property
    def facet(self) -> bool | None:
        """Whether the row is valid, and its face is not empty and has one dimension less than the polytope."""
        if self.valid is False or self.face_dimension == -1:
            return False
        if self.face_dimension is None or self.dimension is None:
            return None
        return self.face_dimension == self.dimension - 1

    @property
    def verdict(self) -> str:
        """One of "facet", "not a facet", "not valid" and "undecided"."""
        return (
            "not valid" if self.valid is False else {True: "facet", False: "not a facet", None: "undecided"}[self.facet]
        )

    @property
    def violating(self) -> Any:
        """A point that violates the row: a `Point` where it is one of the full space, and else values by variable."""
        return self._point(self.witnesses[0]) if self.valid is False else None

    def points(self) -> list[Any]:
        """Affinely independent points of the face, one more than its dimension, in the form of `violating`."""
        return [self._point(w) for w in self.witnesses[: 0 if self.face_dimension is None else self.face_dimension + 1]]

    @property
    def reason(self) -> str:
        """Why, in a sentence."""
        if self.valid is False:
            return "a point of the polytope violates it"
        if self.facet is None:
            return "it is valid, but time ran out on the dimensions" if self.valid else "time ran out"
        if self.dimension == -1:
            return "the polytope is empty"
        if self.face_dimension == -1:
            return "it is valid, but no point meets it with equality"
        if self.face_dimension == self.dimension:
            return f"it holds with equality on the whole polytope, of dimension {self.dimension}"
        sizes = f"its face has dimension {self.face_dimension} in a polytope of dimension {self.dimension}"
        return sizes if self.facet else f"{sizes}, with {count(len(self.equations), 'extra equation')}"

    @property
    def rests_on_solver(self) -> tuple[str, ...]:
        """The claims that only SCIP's word supports. All else follows exactly from `witnesses`, or from a listing."""
        return tuple(claim for claim in claims(self) if self.method == "oracle" and claim not in self.proved_by_listing)

    @property
    def lemma(self) -> str | None:
        """With the method "hull": the lemma of the manual's proofs by which a projection's hull decided, if one did."""
        return self.polytope._core(self.row)[1] if self.method == "hull" and self.facet is not None else None

    def check(self) -> str:
        """Recheck the evidence in exact arithmetic, with no solver, and say what that proves and what it leaves open.

        Raises `InputError` if the evidence does not bear the verdict out.
        """
        recheck(self)
        return f"Checked exactly: {self._exact()}.\nResting on SCIP: {self._trusted()}."

    def latex(self) -> str:
        """The row and its extra equations, as the lines of an `aligned` block."""
        lines = " \\\\\n".join(f"& {row.latex()}" for row in (self.row, *self.equations))
        return f"\\begin{{aligned}}\n{lines}\n\\end{{aligned}}"

    def summary(self) -> dict[str, Any]:
        """The verdict as plain data, without the witnesses."""
        names = ("valid", "dimension", "face_dimension", "facet", "verdict", "reason", "method", "road", "seconds")
        return {
            **{name: getattr(self, name) for name in names},
            "polytope": getattr(self.polytope, "kind", self.polytope.title),
            "lemma": self.lemma,
            "inequality": str(self.row),
            "equations": [str(row) for row in self.equations],
            "violating": {str(v): value for v, value in self.witnesses[0].items()} if self.valid is False else None,
            "rests_on_solver": list(self.rests_on_solver),
        }

    def facts(self) -> list[tuple[str, str]]:
        """The verdict and the start of its evidence, as labelled lines."""
        equations = [("Also on the face", str(row)) for row in self.equations[:_SHOWN]]
        return [("Verdict", f"{self.verdict}: {self.reason}"), *equations, *self._more(), *self._support()]

    def __repr__(self) -> str:
        sizes = (
            ""
            if None in (self.face_dimension, self.dimension)
            else f", dimension {self.face_dimension} of {self.dimension}"
        )
        return f"<Face on the {self.polytope.title}: {self.verdict}{sizes}>"

    def __str__(self) -> str:
        return "\n".join([f"{self.row} on the {self.polytope.title}", *(f"  {k}: {v}" for k, v in self.facts())])

    def _repr_html_(self) -> str:
        def formula(row: Row) -> str:
            return f"<div>\\({escape(row.latex())}\\)</div>"

        title = f"{self.verdict.capitalize()} on the {self.polytope.title}"
        card = html_card(title, [("Why", self.reason), *self._support()])
        extra = "".join([*map(formula, self.equations[:_SHOWN]), *(text for _, text in self._more())])
        return f"<div>{formula(self.row)}{card}{extra and f'<b>Also on the face</b>{extra}'}</div>"

    def _point(self, witness: Witness) -> Any:
        return self.polytope._point(dict(witness), self.method)

    def _more(self) -> list[tuple[str, str]]:
        return [("Also on the face", f"and {len(self.equations) - _SHOWN} more")] if self.equations[_SHOWN:] else []

    def _support(self) -> list[tuple[str, str]]:
        facts = [("Exact", self._exact()), ("Resting on SCIP", self._trusted())]
        if self.method == "hull" and self.facet is not None:
            part, lemma = self.polytope._core(self.row)
            found = f"it is {'' if self.facet else 'not '}among the facets of the {part.title}"
            facts.insert(0, ("Hull", found + f", which decides by {lemma}" * bool(lemma)))
        if self.valid is False:
            values = [f"{variable} = {value}" for variable, value in self.witnesses[0].items()]
            shown = ", ".join(values[: 3 * _SHOWN]) + (", …" if values[3 * _SHOWN :] else "; the rest 0")
            facts.insert(0, ("Violating point", shown if values else "all 0"))
        return facts

    def _exact(self) -> str:
        if self.method != "oracle" and self.valid is not None:
            return "everything, by listing points"
        points = f"{count(len(self.witnesses), 'affinely independent point')} of the polytope"
        if self.valid is False:
            points += ", the first violating the inequality"
        elif self.face_dimension is not None:
            points += f", {self.face_dimension + 1:,} of them on the face"
        listed = [f"by listing, {claim}" for claim in self.proved_by_listing]
        return "; ".join([points] * bool(self.witnesses) + listed) or "nothing"

    def _trusted(self) -> str:
        return "; ".join(self.rests_on_solver) or "nothing"
