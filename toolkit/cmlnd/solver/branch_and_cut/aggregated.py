"""The aggregated model: x summed over subbands, and no z. Its LP bound is that of (2)–(8). See docs/methods.md."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache
from math import inf
from typing import Any

import numpy as np

from cmlnd._compiled import Array
from cmlnd.exact.row import Row
from cmlnd.inequalities import Point, Space, X, Y
from cmlnd.solver.branch_and_cut.compact import demand_flow_rows
from cmlnd.solver.branch_and_cut.fibres import FibreLayer
from cmlnd.solver.branch_and_cut.formulation import Linear, capacity_rows, require_memory
from cmlnd.solver.network import Network

_MAX_LOADS = 10_000


class NotAggregable(Exception):
    """A row needs variables that the aggregated model lacks."""


@dataclass(frozen=True, eq=False, repr=False)
class AggregatedPoint(Point):
    """A point of (2)–(8) that stands for the values `columns` of the aggregated model."""

    columns: Array


class Aggregated:
    """The columns are X by (k, e), Y by e, y by (e, w), and the cost of detours θ by w.

    `number` turns a cost into the objective's, and is infinite for one that cannot be paid. No design costs `most`.
    """

    def __init__(self, space: Space, network: Network, number: Callable[[Fraction], float], most: float) -> None:
        self.space, self.network, (demands, arcs, subbands, _) = space, network, space.shape
        self.size = arcs * (demands + 1 + subbands) + subbands
        require_memory(self.size)
        x, self.counts, y, self.detours = np.split(np.arange(self.size), arcs * np.cumsum([demands, 1, subbands]))
        self.x, self.y = x.reshape(demands, arcs), y.reshape(arcs, subbands)
        self.ends = tails, heads = np.nonzero(~np.eye(network.roadms, dtype=bool))
        fibres = network.fibres._replace(cost=np.array([number(cost) for cost in network.exact_costs[1]], float))
        self._layer = cache(lambda w: FibreLayer(fibres, self.ends, 10 * most))
        self._fibre_order = np.array(
            [space.fibres[network.names[u], network.names[v]] for u, v in network.fibre_number]
        )

        costs = self._layer(0).distance[:, None] + [number(cost) for cost in space.instance.subband_costs]
        self.objective, self.upper = np.zeros(self.size), np.ones(self.size)
        self.objective[self.y], self.objective[self.detours] = np.where(costs < inf, costs, 0), 1
        self.upper[self.y], self.upper[self.detours] = costs < inf, inf
        self.upper[self.counts] = self.upper[self.y].sum(axis=1)
        origin, destination, _, _ = network.exact
        self.upper[self.x] = (heads != origin[:, None]) & (tails != destination[:, None])

    def rows(self, sizes: Sequence[Any], room: Any) -> Iterator[Linear]:
        """Flow conservation, which implies (2); (3) summed over subbands; and the sums Y."""
        yield from demand_flow_rows(self.space, self.x)
        yield from capacity_rows(self.x[:, :, None], self.counts[:, None], sizes, room)
        for count, parts in zip(self.counts.tolist(), self.y.tolist()):
            yield Linear([count, *parts], [-1] + [1] * len(parts), 0, 0)

    def fibre_cuts(self, point: AggregatedPoint) -> Iterator[Linear]:
        """For each subband whose lightpaths clash, the most violated bound on the cost of its detours."""
        for w, y in enumerate(point.columns[self.y].T):
            if y.sum() > 1 and (routed := self._layer(w).route(y))[0].any():
                usable = np.flatnonzero(self.upper[self.y[:, w]])
                longer, least = routed[1][usable] - self._layer(w).distance[usable], -routed[0].sum()
                if point.columns[self.detours[w]] - longer @ y[usable] < least - 1e-6:
                    yield Linear([self.detours[w], *self.y[usable, w].tolist()], [1, *(-longer).tolist()], least, inf)

    def point(self, columns: Array, *, whole: bool) -> AggregatedPoint:
        """If `whole`, the subbands of an arc share its demands in proportion to y, and z is filled in.

        Otherwise the first subband holds all, which is quicker, and the same to a family that is written in sums.
        """
        point = AggregatedPoint(self.space, np.zeros(self.space.size), columns)
        if not whole:
            point.x[:, :, 0], point.y[:, 0] = columns[self.x], columns[self.counts]
            return point
        point.y[:] = y = np.maximum(columns[self.y], 0)
        point.x[:] = columns[self.x][:, :, None] * y / np.maximum(y.sum(axis=1, keepdims=True), 1e-12)
        for w in np.flatnonzero(y.any(axis=0)).tolist():
            for e, path, amount in self._layer(w).route(y[:, w])[2]:
                point.z[e, w, self._fibre_order[list(path)]] += amount
        return point

    def linear(self, row: Row) -> Linear:
        """`row` in the columns. A row on one subband of one arc becomes the sum of its copies on all subbands."""
        try:
            terms = {self._column(variable): c for variable, c in row.terms.items() if c}
        except NotAggregable:
            return self.linear(row.summed(self.space) or self._summed_copies(row))
        return Linear.of(terms, row)

    def _column(self, variable: Any) -> int:
        self.space.indices(variable)
        e = self.space.arcs[variable.arc]
        if isinstance(variable, Y):
            return self.counts[e] if variable.subband is None else self.y[e, variable.subband - 1]
        if isinstance(variable, X) and variable.subband is None:
            return self.x[variable.demand - 1, e]
        raise NotAggregable

    def _summed_copies(self, row: Row) -> Row:
        """A knapsack shows that the row holds for any subband, so that the copies are not taken on trust."""
        (arc, subband), *others = {(variable.arc, variable.subband) for variable in row.terms}
        if others or not all(isinstance(variable, X | Y) for variable in row.terms):
            raise NotAggregable
        sign, (sizes, room) = 1 if row.sense == "<=" else -1, self.space.sizes
        profits = {v.demand: sign * c for v, c in row.terms.items() if isinstance(v, X)}
        best = _knapsack(tuple(sorted((sizes[k - 1], c) for k, c in profits.items() if c > 0)), room)
        if max(0, best + sign * row.terms.get(Y(arc, subband), 0)) > sign * row.rhs:
            raise NotAggregable
        return Row({**{X(k, arc): c for k, c in profits.items()}, Y(arc): -best}, "<=", 0)


@lru_cache(maxsize=1 << 14)
def _knapsack(items: tuple[tuple[int, Any], ...], room: int) -> Any:
    """The best profit of (size, profit) `items` within `room`, exactly."""
    lightest: Mapping[Any, int] = {0: 0}
    for size, profit in items:
        grown = {p + profit: load + size for p, load in lightest.items() if load + size <= room}
        lightest = {**lightest, **{p: load for p, load in grown.items() if load < lightest.get(p, inf)}}
        if len(lightest) > _MAX_LOADS:
            raise NotAggregable
    return max(lightest)
