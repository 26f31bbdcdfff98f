"""The rows of the model and the members of the built-in families that could be facets of a given polytope."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, product

from cmlnd.exact.inequality import PolytopeKind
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
    Row,
    X,
    Y,
    Z,
)
from cmlnd.inequalities.families.forest import Forest
from cmlnd.inequalities.families.packing_cutset import PackingCutset
from cmlnd.inequalities.families.packing_metric import MAX_LENGTH, PackingMetric
from cmlnd.inequalities.families.weighted_min_set import MAX_DEMANDS, WeightedMinSet
from cmlnd.inequalities.indices import cut_arcs
from cmlnd.inequalities.model import capacity_rows, disjunction_rows, single_rows
from cmlnd.inequalities.space import Variable
from cmlnd.inequalities.subsets import subsets
from cmlnd.problem import Arc, Instance, Node

#: The families whose members `new_members` guesses from the facets. Any other is asked for its own.
HINTED = (PackingCutset, Forest, PackingMetric, WeightedMinSet)

_MAX_SIDES = 1 << 12
_MAX_TRIED = 1 << 8
_MAX_PARTITIONED = 5  # nodes


class Scope:
    """The part of an instance that a polytope shows: by arc, the demands with an x; the arcs with a y, and with a z."""

    def __init__(self, instance: Instance, kind: PolytopeKind, sums: Iterable[Iterable[Variable]]) -> None:
        shown, arcs = [variable for added in sums for variable in added], instance.virtual_arcs
        self.instance, self.single = instance, kind == "single"
        self.riders = {arc: sorted({v.demand for v in shown if isinstance(v, X) and v.arc == arc}) for arc in arcs}
        self.designed = list(dict.fromkeys(v.arc for v in shown if isinstance(v, Y)))
        self.routed = list(dict.fromkeys(v.arc for v in shown if isinstance(v, Z)))

    def cuts(self) -> Iterator[tuple[frozenset[Node], list[Arc]]]:
        """Each side whose whole cut is shown, with that cut."""
        nodes = self.instance.virtual_nodes
        for side in islice(subsets(nodes, 1, len(nodes) - 1), _MAX_SIDES):
            cut = cut_arcs(self.instance, side)
            if all(arc in self.designed or self.riders[arc] for arc in cut):
                yield side, cut

    def design_arcs(self, cut: list[Arc]) -> Iterator[frozenset[Arc]]:
        """The ways to count y on some arcs of `cut` and x on the others."""
        forced = {arc for arc in cut if not self.riders[arc]}
        choices = subsets(arc for arc in cut if arc in self.designed and arc not in forced)
        return (chosen | forced for chosen in choices if chosen or forced)


def model_rows(scope: Scope) -> Iterator[tuple[str, Inequality | Row]]:
    instance = scope.instance
    for side, _ in scope.cuts():
        yield from ((Connectivity.family, Connectivity(k, side)) for k in instance.leaving(side))
    yield from (("capacity", row) for row in capacity_rows(instance))
    for arc in scope.designed:
        load = {X(k, arc): demand.value for k, demand in enumerate(instance.demands, 1)}
        yield "capacity", Row({**load, Y(arc): -instance.capacity}, "<=", 0)
    for arc in scope.routed:
        for others in islice(subsets([node for node in instance.nodes if node not in arc]), _MAX_SIDES):
            for w in instance.subbands:
                yield FibreConnectivity.family, FibreConnectivity(arc, w, {arc[0], *others})
    if scope.routed:
        yield from (("disjunction", row) for row in disjunction_rows(instance))
    if scope.single:
        yield from (("single", row) for row in single_rows(instance))


def paper_members(scope: Scope, facets: Sequence[Row], equations: bool) -> Iterator[Inequality]:
    """A member on one arc has the demands of its facet, unless `equations` disguise it."""
    instance = scope.instance
    for side, cut in scope.cuts():
        yield Cutset(side)
        yield from (FlowCutset(side, design) for design in scope.design_arcs(cut) if len(design) < len(cut))
    for arc in scope.designed:
        hints = (frozenset(v.demand for v in row.terms if isinstance(v, X) and v.arc == arc) for row in facets)
        others = islice(subsets(scope.riders[arc], 1), _MAX_SIDES if equations else 0)
        for demands in filter(None, dict.fromkeys([*others, *hints])):
            for family in (Clique, Cover):
                if family(arc, 1, demands).applies(instance):
                    yield from (family(arc, w, demands) for w in instance.subbands)
            yield MinSetI(arc, demands, MinSetI(arc, demands).least_p(instance))
            for q in range(2, len(demands)):
                yield MinSetII(arc, demands, q, MinSetII(arc, demands, q).least_p(instance))


def new_members(scope: Scope, facets: Sequence[Row]) -> Iterator[Inequality]:
    """Members of the toolkit's own families. These have too many to try, so the `facets` in question give hints."""
    yield from _packing_cutsets(scope)
    yield from _forests(scope, {frozenset(v.arc for v in row.terms if isinstance(v, Y)) for row in facets})
    for row in facets:
        if all(isinstance(variable, Y) and abs(int(c)) <= MAX_LENGTH for variable, c in row.terms.items()):
            yield PackingMetric({variable.arc: abs(int(c)) for variable, c in row.terms.items()})
    yield from dict.fromkeys(member for row in facets for member in _weighted_min_sets(scope, row))


def _packing_cutsets(scope: Scope) -> Iterator[PackingCutset]:
    for side, cut in scope.cuts():
        for demands in _some_subsets(scope.instance.leaving(side)):
            for design in scope.design_arcs(cut):
                yield PackingCutset(side, demands, None if len(design) == len(cut) else design)


def _forests(scope: Scope, hints: set[frozenset[Arc]]) -> Iterator[Forest]:
    nodes, shown = scope.instance.virtual_nodes, {node for arc in scope.designed for node in arc}
    if not 3 <= len(shown) == len(nodes) <= _MAX_PARTITIONED or not any(hints):
        return
    for parts in _partitions(nodes):
        between = {(u, v) for u, v in scope.instance.virtual_arcs if not any(u in p and v in p for p in parts)}
        if len(parts) < 3 or len(between.difference(scope.designed)) > len(between) / 2:
            continue
        designs = [None, *(arcs for arcs in hints if arcs <= between and any(scope.riders.values()))]
        roots = [{}, *({role: part[0]} for part in parts for role in ("source", "sink"))]
        for demands, design, root in product(_some_subsets(range(1, len(scope.instance.demands) + 1)), designs, roots):
            yield Forest(demands, parts, design, **root)


def _weighted_min_sets(scope: Scope, row: Row) -> Iterator[WeightedMinSet]:
    """Equations can fix a y and turn the sign of an x, so q and the subbands are searched for if the row has no y."""
    weights = {v.demand: abs(int(c)) for v, c in row.terms.items() if isinstance(v, X)}
    if len({variable.arc for variable in row.terms}) == 1 and 0 < len(weights) <= MAX_DEMANDS:
        arc, every = next(iter(row.terms)).arc, scope.instance.subbands
        installed = {v.subband: abs(int(c)) for v, c in row.terms.items() if isinstance(v, Y)}
        some = None if None in installed or len(installed) == len(every) else frozenset(filter(None, installed))
        for q in set(installed.values()) or range(1, min(sum(weights.values()), _MAX_TRIED) + 1):
            for subbands in [some] if installed else [None, *({w} for w in every)]:
                yield WeightedMinSet(arc, weights, q, subbands)


def _some_subsets(demands: Iterable[int]) -> Iterator[frozenset[int]]:
    """The largest first, since a label should name all the demands that it can."""
    listed = frozenset(demands)
    return islice((listed - left for left in subsets(sorted(listed), 0, len(listed) - 1)), _MAX_TRIED)


def _partitions(nodes: Sequence[Node]) -> Iterator[list[list[Node]]]:
    if not nodes:
        yield []
        return
    for parts in _partitions(nodes[:-1]):
        yield [*parts, [nodes[-1]]]
        yield from ([[*other, nodes[-1]] if other is part else other for other in parts] for part in parts)
