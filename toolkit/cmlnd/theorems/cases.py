"""What a statement is tried on: one inequality on one polytope, and all the small ones in turn."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from inspect import getattr_static, signature
from itertools import combinations_with_replacement, permutations, product
from string import ascii_uppercase
from typing import Any

import numpy as np

from cmlnd.errors import InputError
from cmlnd.exact.inequality import PolytopeKind, as_row
from cmlnd.exact.numbers import spell
from cmlnd.inequalities import (
    Clique,
    Connectivity,
    Cover,
    Cutset,
    FibreConnectivity,
    FlowCutset,
    Inequality,
    MinSetI,
    MinSetII,
    PackingMetric,
    Point,
    Space,
    WeightedMinSet,
)
from cmlnd.inequalities.indices import cut_arcs
from cmlnd.inequalities.subsets import subsets
from cmlnd.problem import Arc, Instance, Node, bin_count, complete_instance

Value = int | Fraction

FAMILIES = (Cutset, FlowCutset, Clique, Cover, MinSetI, MinSetII)


@dataclass(frozen=True, repr=False)
class Case:
    """An inequality on a polytope of an instance. A condition of a statement is a function of this.

    Parameters
    ----------
    instance : Instance
        The network and its demands K.
    kind : {"printed", "single"}
        The polytope, as for `Polytope`.
    inequality : Inequality or None
        None for a statement about the polytope alone.

    Examples
    --------
    >>> case = Case(complete_instance(3, [4, 4, 1, ("B", "C", 9)], subbands=3), "printed", Cutset({"A"}))
    >>> case.inside, case.outside, case.bp(case.inside), case.without_each()
    ((1, 4, 4), (9,), 1, [(4, 4), (1, 4), (1, 4)])
    """

    instance: Instance
    kind: PolytopeKind
    inequality: Any

    @property
    def nodes(self) -> int:
        """The number of nodes in the virtual layer."""
        return len(self.instance.virtual_nodes)

    @cached_property
    def capacity(self) -> Value:
        """C, the capacity of a subband."""
        return _plain(self.instance.capacity)

    @cached_property
    def numbers(self) -> Collection[int]:
        """The demands that the inequality is about, counted from 1: those that it names, else K⁺(T), else all.

        A `WeightedMinSet` names those with a weight, and a `PackingMetric` those whose ends are some way apart.
        """
        member = self.inequality
        if isinstance(member, WeightedMinSet):
            return dict(member.weights).keys()
        if isinstance(member, PackingMetric):
            return [k for k, distance in enumerate(member.distances(self.instance), 1) if distance]
        if isinstance(member, Connectivity):
            return [member.demand]
        if getattr(member, "demands", None) is not None:
            return member.demands
        if hasattr(member, "side") and not isinstance(member, FibreConnectivity):  # whose side is not a T of G₁
            return self.instance.leaving(member.side).keys()
        return range(1, len(self.instance.demands) + 1)

    @cached_property
    def inside(self) -> tuple[Value, ...]:
        """The values D^k of the demands in `numbers`, smallest first."""
        return tuple(sorted(_plain(self.instance.demands[k - 1].value) for k in self.numbers))

    @cached_property
    def outside(self) -> tuple[Value, ...]:
        """The values of the other demands, smallest first."""
        return tuple(sorted(_plain(d.value) for k, d in enumerate(self.instance.demands, 1) if k not in self.numbers))

    @property
    def required(self) -> int:
        """⌈D / C⌉ for the demands inside: the right side of (9) and (10)."""
        return -(-sum(self.inside) // self.capacity)

    def bp(self, values: Iterable[Value]) -> int:
        """The paper's BP: the least number of subbands that hold some demands.

        Parameters
        ----------
        values : iterable of numbers
            The demands' values, such as `inside`.
        """
        return _bin_count(tuple(sorted(values)), self.capacity)

    def without_each(self) -> list[tuple[Value, ...]]:
        """`inside`, less each of its demands in turn."""
        return [self.inside[:i] + self.inside[i + 1 :] for i in range(len(self.inside))]

    def demands_text(self) -> str:
        """Such as "A:B 4, 4; B:C 2"."""
        groups: dict[str, list[str]] = {}
        for origin, destination, value in self.instance.demands:
            groups.setdefault(f"{origin}:{destination}", []).append(spell(value))
        return "; ".join(f"{pair} {', '.join(values)}" for pair, values in groups.items())

    def inequality_text(self) -> str:
        """The inequality's parameters, in the paper's letters."""
        member = self.inequality
        if type(member) not in FAMILIES:
            return "" if member is None else str(member.row(self.instance))
        if isinstance(member, Cutset | FlowCutset):
            parts = [f"T = {_braces(sorted(member.side))}"]
            if isinstance(member, FlowCutset):
                parts.append(f"F = {_braces(map(':'.join, sorted(member.design_arcs)))}")
        else:
            parts = [f"e = {':'.join(member.arc)}", f"S = {_braces(map(spell, self.inside))}"]
            parts += [f"q = {member.q}"] if isinstance(member, MinSetII) else []
            parts += [f"p = {self.p}"] if isinstance(member, MinSetI | MinSetII) else []
        return ", ".join(parts)

    @property
    def p(self) -> int:
        """The p of a Min Set inequality."""
        given = getattr(self.inequality, "p", None)
        return self.inequality.least_p(self.instance) if given is None else given

    def __repr__(self) -> str:
        sizes = f"{len(self.instance.nodes)} nodes, |W| = {len(self.instance.subbands)}, C = {spell(self.capacity)}"
        return f"<Case: {'; '.join(filter(None, (self.kind, sizes, self.demands_text(), self.inequality_text())))}>"


def all_instances(
    nodes: int, most: int, values: Sequence[Value], pairs: Sequence[Arc], capacity: Value
) -> Iterator[Instance]:
    """Complete instances with each multiset of up to `most` demands that has one on the first of the `pairs`."""
    kinds = [(*pair, value) for pair in pairs if set(pair) <= set(ascii_uppercase[:nodes]) for value in values]
    for size in range(1, most + 1):
        for demands in combinations_with_replacement(kinds, size):
            if demands[0][:2] == pairs[0]:
                yield with_enough_subbands(nodes, demands, capacity)


def with_enough_subbands(nodes: int, demands: Iterable[Any], capacity: Value) -> Instance:
    """The complete instance with BP(K) + 1 subbands."""
    demands = list(demands)
    values = [demand[-1] if isinstance(demand, tuple | list) else demand for demand in demands]
    return complete_instance(nodes, demands, subbands=bin_count(values, capacity) + 1, capacity=capacity)


def members(family: type[Inequality], instance: Instance) -> Iterator[Inequality]:
    """The members of one of the paper's families that are worth a sweep, up to symmetry.

    They are on the arc of demand 1, or on a cut that it must cross. A Min Set inequality comes with its least p and
    the two next to it. A clique or a cover is taken on subband 1, and only if it is one.
    """
    arc = _first_arc(instance)
    if family in (Cutset, FlowCutset):
        yield from _cuts(family, instance, arc)
        return
    numbers = range(1, len(instance.demands) + 1)
    distinct = {
        tuple(instance.demands[k - 1] for k in sorted(some)): some for some in reversed(list(subsets(numbers, 1)))
    }
    for some in reversed(distinct.values()):
        if family in (Clique, Cover):
            member: Any = (Clique if family is Clique else Cover)(arc, 1, some)
            yield from [member] if member.applies(instance) else []
        elif family is MinSetI:
            yield from (MinSetI(arc, some, p) for p in _around(MinSetI(arc, some).least_p(instance)))
        else:
            for q in range(2, max(len(some), 2) + 1):
                yield from (MinSetII(arc, some, q, p) for p in _around(MinSetII(arc, some, q).least_p(instance)))


def own_members(family: Any, instance: Instance) -> list[Inequality]:
    """Of any other family: those that it lists, or else its plainest and those that its separator finds."""
    if hasattr(family, "members"):
        return list(family.members(instance))
    takes_nothing = all(p.default is not p.empty for p in signature(family).parameters.values())
    found = [family()] if takes_nothing else []
    if getattr_static(family, "separate") is not vars(Inequality)["separate"]:
        found += [member for point in _probes(Space(instance)) for member in family.separate(point)]
    elif not found:
        raise InputError(f"to be swept, the family {family.family!r} needs members(instance) or separate(point)")
    return list({as_row(member, instance): member for member in found}.values())


def first_member(family: type[Inequality], instance: Instance) -> Inequality:
    """The plainest member: on the arc of demand 1 or the cut around its origin, and with all demands that can be."""
    arc, numbers = _first_arc(instance), range(1, len(instance.demands) + 1)
    if family in (Cutset, FlowCutset):
        return Cutset({arc[0]}) if family is Cutset else FlowCutset({arc[0]}, [arc])
    if family in (MinSetI, MinSetII):
        return MinSetI(arc, numbers) if family is MinSetI else MinSetII(arc, numbers, 2)
    largest = sorted(numbers, key=lambda k: -instance.demand(k).value)
    if family is Clique:
        cliques = (Clique(arc, 1, largest[:size]) for size in reversed(numbers))
        return next(clique for clique in cliques if clique.applies(instance))
    covers = [Cover(arc, 1, largest[:size]) for size in numbers]
    return next((cover for cover in covers if cover.applies(instance)), covers[-1])


def _probes(space: Space) -> Iterator[Point]:
    """Points that violate many inequalities: x, y and z are each all 0 or all 1, or else random and low or high."""
    draw = np.random.default_rng(0)
    for corner in product((0, 1), repeat=3):
        point = space.point(np.zeros(space.size))
        point.x[:], point.y[:], point.z[:] = corner
        yield point
        yield space.point(draw.random(space.size) * (point.values + 0.1) / len(space.instance.subbands) / 1.1)


def _cuts(family: type[Inequality], instance: Instance, arc: Arc) -> Iterator[Inequality]:
    ends = {node for demand in instance.demands for node in demand[:2]}
    idle = [node for node in instance.virtual_nodes if node not in ends]
    complete = len(instance.fibres) == len(instance.nodes) * (len(instance.nodes) - 1)
    renamings = [dict(zip(idle, order)) for order in permutations(idle)] if complete else [{}]
    seen: set[tuple[frozenset[Node], frozenset[Arc]]] = set()
    for others in subsets([node for node in instance.virtual_nodes if node not in arc]):
        side = frozenset({arc[0], *others})
        for arcs in subsets(cut_arcs(instance, side)) if family is FlowCutset else [frozenset()]:
            if (side, arcs) not in seen:
                yield FlowCutset(side, arcs) if family is FlowCutset else Cutset(side)
                for new in renamings:
                    renamed = frozenset((new.get(u, u), new.get(v, v)) for u, v in arcs)
                    seen.add((frozenset(new.get(node, node) for node in side), renamed))


def _first_arc(instance: Instance) -> Arc:
    if not instance.demands:
        raise InputError("the instance has no demand, so say which inequality to try")
    return instance.demands[0][:2]


def _around(p: int) -> range:
    return range(max(p - 1, 0), p + 2)


def _braces(items: Iterable[str]) -> str:
    return f"{{{', '.join(items)}}}"


def _plain(value: Fraction) -> Value:
    return value.numerator if value.denominator == 1 else value


@lru_cache(maxsize=1 << 16)
def _bin_count(values: tuple[Value, ...], capacity: Value) -> int:
    return bin_count(values, capacity)
