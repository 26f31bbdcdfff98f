"""A convex hull: its equations and facets, labelled and grouped for a person to read."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from html import escape
from typing import TYPE_CHECKING, Any

from cmlnd._text import count, html_text
from cmlnd.exact.row import Row
from cmlnd.polyhedra.hulls.classes import facet_classes
from cmlnd.polyhedra.hulls.description import Description
from cmlnd.polyhedra.hulls.labels import KINDS, Label, checked_families, label_facets

if TYPE_CHECKING:
    import pandas as pd

_SHOWN = 40
_KIND_NOTES = {"model": "model row", "paper": "the paper's", "user": "yours", "new": "not in the paper"}
_LEFT = 'style="text-align:left;padding-left:1em"'


@dataclass(frozen=True)
class FacetClass:
    """Facets that symmetry maps to one another. Its `len` is their number.

    Parameters
    ----------
    row : Row
        The first of `members`, as its family writes it.
    label : Label
        What that facet is.
    members : tuple of int
        The facets' indices in `Hull.facets`.

    Examples
    --------
    >>> import cmlnd
    >>> [(group.row, len(group)) for group in cmlnd.PointSet([[0, 0], [3, 0], [1, 1], [2, 1]]).hull().classes]
    [(x2 >= 0, 1), (x2 <= 1, 1), (x1 >= x2, 2)]
    """

    row: Row
    label: Label
    members: tuple[int, ...]

    def __len__(self) -> int:
        return len(self.members)


@dataclass(frozen=True, repr=False, eq=False)
class Hull(Description):
    """The exact description of a polytope by equations and facets, as its `hull` method returns it.

    An empty polytope has dimension −1, no facet, and the equation 0 == 1.

    Parameters
    ----------
    polytope : Polytope, Projection, PointSet or LinearSystem
        What it describes.
    engine : {"cdd", "normaliz"}
        The engine that was chosen to compute it.
    dimension : int
        The number of variables, less that of the equations.
    equations : tuple of Row
        Independent equations that hold at every point.
    facets : tuple of Row
        One inequality for each facet. Where there are equations, a facet can be written in many ways: this is the one
        without the variables that the equations fix, and a label has its family's own.

    Examples
    --------
    >>> import cmlnd
    >>> polytope = cmlnd.Polytope(cmlnd.complete_instance(3, [4, 4, 4], subbands=3))
    >>> hull = polytope.project("y", side={"A"}, summed=True).hull()
    >>> print(hull.labels[hull.find(cmlnd.Cutset({"A"}))])
    cutset (side {A})
    """

    _families: tuple[Any, ...] = ()
    _new: bool = True

    def labelled(self, families: Iterable[Any] = (), *, new: bool = True) -> Hull:
        """The same hull, labelled with the model's rows, the paper's families, and your own.

        Parameters
        ----------
        families : iterable
            Single inequalities or, on an instance's polytope, subclasses of `Inequality` with `members(instance)` or
            `separate(point)`. They replace any that were given before.
        new : bool
            Whether to try the toolkit's own families too. Without them, "unknown" is all that the paper lacks.
        """
        given = checked_families(families, self.polytope)
        if not given and not self._families and new == self._new:
            return self
        return replace(self, facets=self._vectors, _families=given, _new=new)

    @cached_property
    def labels(self) -> tuple[Label, ...]:
        """What each facet is: trivial, a row of the model, a member of a family, or unknown."""
        return tuple(map(self._label, range(len(self._vectors))))

    @cached_property
    def classes(self) -> tuple[FacetClass, ...]:
        """The facets, grouped by symmetry; the unknown ones last.

        On an instance, the symmetries exchange subbands, equal demands and nodes. On your own points or rows, they are
        all the affine maps of the polytope onto itself.
        """
        found, known = [], self._known
        for orbit in facet_classes(self):
            # A user's inequality need not come with its symmetric copies.
            first = min(filter(known.__contains__, orbit), key=lambda i: KINDS.index(known[i].kind), default=orbit[0])
            orbit.remove(first)
            label = self._label(first)
            found.append(FacetClass(label.row, label, (first, *orbit)))
        return tuple(sorted(found, key=lambda group: (KINDS.index(group.label.kind), group.label.family)))

    def to_frame(self, *, grouped: bool = False) -> pd.DataFrame:
        """The facets as a table.

        Parameters
        ----------
        grouped : bool
            Whether to give a row for each of `classes`, rather than for each facet.

        Returns
        -------
        pandas.DataFrame
            The columns `kind`, `family`, `label` and `inequality`. A facet also has its `class`, a coefficient for each
            variable, `sense` and `rhs`; a class has its `count`.
        """
        import pandas as pd

        if grouped:
            rows = [(g.label.kind, g.label.family, str(g.label), len(g), repr(g.row)) for g in self.classes]
            return pd.DataFrame(rows, columns=["kind", "family", "label", "count", "inequality"]).rename_axis("class")
        class_of = {i: number for number, group in enumerate(self.classes) for i in group.members}
        lines = []
        for i, label in enumerate(self.labels):
            coefficients = (label.row.terms.get(variable, 0) for variable in self.variables)
            described = (class_of[i], label.kind, label.family, str(label), repr(label.row))
            lines.append((*described, *coefficients, label.row.sense, label.row.rhs))
        columns = ["class", "kind", "family", "label", "inequality", *map(str, self.variables), "sense", "rhs"]
        return pd.DataFrame(lines, columns=columns).rename_axis("facet")

    def family_counts(self) -> dict[str, int]:
        """How many facets each family has."""
        labels = sorted(self._known.values(), key=lambda label: (KINDS.index(label.kind), label.family))
        return dict(Counter(label.family for label in labels) + Counter(unknown=len(self._vectors) - len(labels)))

    @cached_property
    def _known(self) -> dict[int, Label]:
        return label_facets(self, self._families, self._new)

    def _label(self, index: int) -> Label:
        return self._known.get(index) or Label("unknown", "unknown", self._facet(index))

    def _summary(self) -> str:
        if self.dimension < 0:
            return "no points, dimension -1"
        sizes = f"{count(len(self.equations), 'equation')}, {count(len(self._vectors), 'facet')}"
        rays = f" and {count(number, 'ray')}" if (number := len(self.polytope._rays())) else ""
        return f"{count(self.point_count, 'point')}{rays}, dimension {self.dimension}, {sizes}"

    def __repr__(self) -> str:
        return f"<Hull: {self._summary()}>"

    def __str__(self) -> str:
        return hull_text(self)

    def _repr_html_(self) -> str:
        parts = [f"<b>The {html_text(self.polytope.title)}</b><p>{self._summary()} ({self.engine}, exact)</p>"]
        if self.equations and self.dimension >= 0:
            items = [*map(_math, self.equations[:_SHOWN]), *_rest(self.equations, _SHOWN)]
            parts.append(f"<details open><summary>Equations</summary><p>{';&emsp; '.join(items)}</p></details>")
        if self.classes:
            rows = [f"<tr><th>Facets</th><th {_LEFT}>One of them</th><th {_LEFT}>Label</th></tr>"]
            for group in self.classes[:_SHOWN]:
                label = html_text(group.label)
                if note := _KIND_NOTES.get(group.label.kind):
                    label += f' <small style="opacity:0.7">{note}</small>' * (note != group.label.family)
                elif group.label.kind == "unknown":
                    label = f"<b>{label}</b>"
                rows.append(
                    f"<tr><td>{len(group)}</td><td {_LEFT}>{_math(group.row)}</td><td {_LEFT}>{label}</td></tr>"
                )
            rows += [f'<tr><td></td><td {_LEFT} colspan="2">{rest}</td></tr>' for rest in _rest(self.classes, _SHOWN)]
            parts.append(f"<p>{_facets_heading(self)}</p><table>{''.join(rows)}</table>")
        return f"<div>{''.join(parts)}</div>"


def hull_text(hull: Hull, *, every_facet: bool = False) -> str:
    """A summary, the equations, and one facet of each class; or, if `every_facet`, all of them."""
    lines = [f"The {hull.polytope.title}", f"{hull._summary()} ({hull.engine}, exact)"]
    most = None if every_facet else _SHOWN
    if hull.equations and hull.dimension >= 0:
        lines += ["", "Equations", *(f"  {row!r}" for row in hull.equations[:most]), *_rest(hull.equations, most)]
    if hull.classes:
        lines += ["", _facets_heading(hull)]
    for group in hull.classes[:most]:
        for i in group.members if every_facet else group.members[:1]:
            size = f"{len(group)} x" if i == group.members[0] else ""
            label = hull._label(i)
            lines.append(f"{size:>7}  {label.row!r}    [{label}]")
    return "\n".join([*lines, *_rest(hull.classes, most)])


def _facets_heading(hull: Hull) -> str:
    classes = len(hull.classes)
    return f"{count(len(hull._vectors), 'facet')} in {classes:,} class{'es' * (classes != 1)} under symmetry"


def _math(row: Row) -> str:
    return f"\\({escape(row.latex())}\\)"


def _rest(items: Sequence[object], most: int | None) -> list[str]:
    return [f"  ... and {len(items) - most:,} more"] if most is not None and len(items) > most else []
