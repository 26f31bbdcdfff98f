"""A design, and its exact check."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from cmlnd._text import count, excerpt, html_card
from cmlnd.errors import InputError
from cmlnd.exact.numbers import spell
from cmlnd.problem.instance import Arc, Instance, Node


class Lightpath(NamedTuple):
    """One installed subband with its fibre path: a pair (e, w) with y_ew = 1, and its path in G2.

    Parameters
    ----------
    subband : int
        The paper's w, counted from 1.
    path : tuple of str
        The nodes of the fibre path, in order.

    Examples
    --------
    >>> lightpath = Lightpath(1, ("A", "B", "C"))
    >>> lightpath.arc, lightpath.fibres
    (('A', 'C'), (('A', 'B'), ('B', 'C')))
    """

    subband: int
    path: tuple[Node, ...]

    @property
    def arc(self) -> Arc:
        """The virtual link that it is installed on."""
        return self.path[0], self.path[-1]

    @property
    def fibres(self) -> tuple[Arc, ...]:
        """The fibres that it uses, in order: the arcs a with z_ewa = 1."""
        return tuple(pairwise(self.path))


@dataclass(frozen=True, init=False, repr=False)
class Solution:
    """A design: the installed subbands with their fibre paths, and a route for each demand.

    It need not be feasible; `faults` and `check` tell whether it is.

    Parameters
    ----------
    instance : Instance
        The instance that it is for.
    lightpaths : iterable of (subband, path)
        The paper's y and z, each pair held as a `Lightpath`.
    routes : iterable of iterables of int
        The paper's x: for each demand in order, the lightpaths that it rides, as indices from 0.

    Examples
    --------
    >>> pair = Instance(["A", "B"], [("A", "B")], [("A", "B", 6), ("A", "B", 6)], 10, [20, 30])
    >>> Solution(pair, [(1, ["A", "B"])], [[0], [0]]).faults()
    ['lightpath 0 carries 12, above the capacity 10']
    """

    instance: Instance
    lightpaths: tuple[Lightpath, ...]
    routes: tuple[tuple[int, ...], ...]

    def __init__(
        self, instance: Instance, lightpaths: Iterable[tuple[int, Iterable[Node]]], routes: Iterable[Iterable[int]]
    ) -> None:
        vars(self).update(
            instance=instance,
            lightpaths=tuple(Lightpath(subband, tuple(path)) for subband, path in lightpaths),
            routes=tuple(map(tuple, routes)),
        )

    @property
    def cost(self) -> Fraction:
        """The objective (1), exactly."""
        if faults := list(self._path_faults()):
            raise InputError(f"the design has no cost: {faults[0]}")
        subbands = sum(self.instance.subband_costs[p.subband - 1] for p in self.lightpaths)
        return Fraction(subbands + sum(self.instance.fibres[fibre] for p in self.lightpaths for fibre in p.fibres))

    @property
    def loads(self) -> tuple[Fraction, ...]:
        """The traffic on each lightpath."""
        loads = [Fraction(0)] * len(self.lightpaths)
        for demand, route in zip(self.instance.demands, self.routes):
            for index in route:
                loads[index] += demand.value
        return tuple(loads)

    def faults(self) -> list[str]:
        """Every rule of the problem that the design breaks. A feasible design has none."""
        return list(self._path_faults()) or [*self._clashes(), *(list(self._route_faults()) or self._overloads())]

    def check(self) -> None:
        """Raise `InputError` unless the design is feasible."""
        if faults := self.faults():
            more = f" (and {len(faults) - 1} more)" if faults[1:] else ""
            raise InputError(f"the design is not feasible: {faults[0]}{more}")

    def _path_faults(self) -> Iterator[str]:
        roadms = set(self.instance.virtual_nodes)
        for i, lightpath in enumerate(self.lightpaths):
            subband, path = lightpath
            if not _is_index(subband, self.instance.subbands):
                yield f"lightpath {i} is on subband {excerpt(subband)}, which does not exist"
            if len(path) < 2 or len(set(path)) < len(path):
                yield f"lightpath {i} is not a simple path of two nodes or more"
                continue
            yield from (f"lightpath {i} ends at {n!r}, which has no ROADM" for n in lightpath.arc if n not in roadms)
            for u, v in lightpath.fibres:
                if (u, v) not in self.instance.fibres:
                    yield f"lightpath {i} goes from {u!r} to {v!r}, where there is no fibre"

    def _clashes(self) -> Iterator[str]:
        for ((u, v), w), times in Counter((p.arc, p.subband) for p in self.lightpaths).items():
            if times > 1:
                yield f"subband {w} is installed {times} times from {u!r} to {v!r}"
        for ((u, v), w), times in Counter((a, p.subband) for p in self.lightpaths for a in p.fibres).items():
            if times > 1:
                yield f"subband {w} is used {times} times on the fibre from {u!r} to {v!r}"

    def _route_faults(self) -> Iterator[str]:
        if len(self.routes) != len(self.instance.demands):
            yield f"there are {count(len(self.routes), 'route')} for {count(len(self.instance.demands), 'demand')}"
            return
        for k, (demand, route) in enumerate(zip(self.instance.demands, self.routes), 1):
            if not all(_is_index(i, range(len(self.lightpaths))) for i in route):
                yield f"the route of demand {k} names a lightpath that does not exist"
                continue
            arcs = [self.lightpaths[i].arc for i in route]
            if [demand.origin, *(v for _, v in arcs)] != [*(u for u, _ in arcs), demand.destination]:
                yield f"the route of demand {k} does not lead from {demand.origin!r} to {demand.destination!r}"

    def _overloads(self) -> Iterator[str]:
        for i, load in enumerate(self.loads):
            if load > self.instance.capacity:
                yield f"lightpath {i} carries {spell(load)}, above the capacity {spell(self.instance.capacity)}"

    def _summary(self) -> str:
        state = "not feasible" if self.faults() else f"cost {spell(self.cost)}"
        return f"{count(len(self.lightpaths), 'lightpath')}, {state}"

    def __repr__(self) -> str:
        return f"<Solution: {self._summary()}>"

    def _repr_html_(self) -> str:
        rows = [("Fault", fault) for fault in self.faults()] or [
            (f"Subband {subband}", f"{' → '.join(path)}, carrying {spell(load)} of {spell(self.instance.capacity)}")
            for (subband, path), load in zip(self.lightpaths, self.loads)
        ]
        return html_card(f"Design: {self._summary()}", rows)


def _is_index(value: object, choices: range) -> bool:
    return hasattr(value, "__index__") and not isinstance(value, bool) and value in choices
