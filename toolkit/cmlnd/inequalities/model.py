"""The objective (1), and the rows of the model that are few enough to list: (3), (5), and that of `single`."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

from cmlnd.exact.row import Row
from cmlnd.inequalities.space import Variable, X, Y, Z
from cmlnd.problem import Instance


def objective(instance: Instance) -> dict[Variable, Fraction]:
    costs: dict[Variable, Fraction] = {}
    for arc in instance.virtual_arcs:
        for w, cost in enumerate(instance.subband_costs, 1):
            costs[Y(arc, w)] = cost
            costs.update((Z(arc, w, fibre), b) for fibre, b in instance.fibres.items())
    return costs


def capacity_rows(instance: Instance) -> Iterator[Row]:
    """(3): a subband carries at most C, and only if it is installed."""
    for arc in instance.virtual_arcs:
        for w in instance.subbands:
            load = {X(k, arc, w): demand.value for k, demand in enumerate(instance.demands, 1)}
            yield Row({**load, Y(arc, w): -instance.capacity}, "<=", 0)


def disjunction_rows(instance: Instance) -> Iterator[Row]:
    """(5): a fibre carries each subband at most once."""
    for w in instance.subbands:
        for fibre in instance.fibres:
            yield Row({Z(arc, w, fibre): 1 for arc in instance.virtual_arcs}, "<=", 1)


def single_rows(instance: Instance) -> Iterator[Row]:
    """What the single polytope adds: a demand rides at most one subband of an arc."""
    for k in range(1, len(instance.demands) + 1):
        for arc in instance.virtual_arcs:
            yield Row({X(k, arc): 1}, "<=", 1)
