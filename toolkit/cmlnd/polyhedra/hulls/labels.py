"""Naming facets: each is compared, modulo the equations, with the rows and the members of the families that we know."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, get_args

from cmlnd.errors import InputError
from cmlnd.exact.inequality import Inequality, LinearInequality, as_inequality, is_family
from cmlnd.exact.row import Row
from cmlnd.exact.vectors import vector_of
from cmlnd.polyhedra.hulls.description import Description
from cmlnd.polyhedra.polyhedron import Candidate, Kind, Polyhedron

KINDS: tuple[Kind, ...] = get_args(Kind)


@dataclass(frozen=True)
class Label:
    """What a facet is: the family that gives it, and which member.

    Parameters
    ----------
    kind : {"trivial", "model", "paper", "user", "new", "unknown"}
        A bound on one variable, a row of the model, a member of one of the paper's families, one that you gave, one of
        this toolkit's that the paper lacks, or none of these. The first that fits is taken.
    family : str
        The family's name, such as "cutset".
    row : Row
        The facet as its family writes it.
    inequality : Inequality or None
        The member of the family. It is None for a bare row, such as a bound.
    also : tuple of str
        The names of other families that give the same facet.

    Examples
    --------
    >>> import cmlnd
    >>> polytope = cmlnd.Polytope(cmlnd.complete_instance(3, [4, 4, 4], subbands=3))
    >>> label = polytope.project("y", side={"A"}, summed=True).hull().classes[-1].label
    >>> label.kind, label.family, label.parameters
    ('paper', 'cutset', {'side': frozenset({'A'})})
    """

    kind: Kind
    family: str
    row: Row
    inequality: Inequality | None = None
    also: tuple[str, ...] = ()

    @property
    def parameters(self) -> dict[str, Any]:
        """What picks the facet out of its family."""
        member = self.inequality
        if member is None or isinstance(member, LinearInequality):
            return {}
        if dataclasses.is_dataclass(member):
            return {field.name: getattr(member, field.name) for field in dataclasses.fields(member)}
        return {name: value for name, value in vars(member).items() if not name.startswith("_")}

    def __str__(self) -> str:
        given = {name: _spelt(value) for name, value in self.parameters.items() if value is not None}
        details = ", ".join(f"{name.replace('_', ' ')} {text}" for name, text in given.items() if text != "{}")
        return f"{self.family} ({details})" if details else self.family


def checked_families(families: Any, polytope: Polyhedron) -> tuple[Any, ...]:
    """A user's families and inequalities, refused now if they could never label a facet of `polytope`."""
    items = families if isinstance(families, Iterable) and not isinstance(families, str) else [families]
    checked = tuple(item if is_family(item) else as_inequality(item) for item in items)
    for item in checked:
        polytope._require_labels(item)
    return checked


def label_facets(hull: Description, families: tuple[Any, ...], new: bool) -> dict[int, Label]:
    """The labels of the facets that are not unknown, by index."""
    labels: dict[int, Label] = {}
    size = len(hull._vectors)
    _match(hull, _candidates(hull, families) if size else (), labels)
    if new and len(labels) < size:
        _match(hull, hull.polytope._new_rows((hull._facet(i) for i in range(size) if i not in labels), hull), labels)
    return labels


def _match(hull: Description, candidates: Iterable[Candidate], labels: dict[int, Label]) -> None:
    for kind, family, candidate in candidates:
        try:
            row = hull.polytope.row(candidate)
        except InputError:  # it has a variable that the projection hides
            continue
        if (i := hull._index_of(vector_of(row, hull.variables))) is None:
            continue
        if i not in labels:
            labels[i] = Label(kind, family, row, candidate if isinstance(candidate, Inequality) else None)
        elif family not in (labels[i].family, *labels[i].also) and kind != "new":
            labels[i] = dataclasses.replace(labels[i], also=(*labels[i].also, family))


def _candidates(hull: Description, families: tuple[Any, ...]) -> Iterator[Candidate]:
    """In order of precedence, as the first to match a facet names it."""
    for variable, (least, most) in zip(hull.variables, hull.polytope._ranges()):
        yield "trivial", "trivial", Row({variable: 1}, ">=", least)
        yield "trivial", "trivial", Row({variable: 1}, "<=", most)
    yield from hull.polytope._known_rows(map(hull._facet, range(len(hull._vectors))), bool(hull.equations))
    for item in families:
        yield from (("user", member.family, member) for member in hull.polytope._members(item, hull))


def _spelt(value: Any) -> str:
    if isinstance(value, frozenset | set):
        return f"{{{', '.join(_spelt(item) for item in _in_order(value))}}}"
    if isinstance(value, tuple) and len(value) == 2 and all(isinstance(end, str) for end in value):
        return ":".join(value)
    if isinstance(value, tuple) and all(isinstance(p, tuple) and len(p) == 2 and type(p[1]) is int for p in value):
        return f"{{{', '.join(f'{_spelt(key)}: {number}' for key, number in value)}}}"
    return f"[{', '.join(map(_spelt, value))}]" if isinstance(value, tuple | list) else str(value)


def _in_order(items: Iterable[Any]) -> list[Any]:
    return sorted(items, key=lambda item: (item, "") if isinstance(item, int) else (0, _spelt(item)))
