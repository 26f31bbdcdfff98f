"""The fibre layer of the aggregated model: rows (4) and (5), projected onto y by Benders' decomposition.

Each y_ew is charged its shortest fibre path, and a variable θ_w pays for the detours on subband w. For any multipliers
μ ≥ 0 of (5), θ_w ≥ Σ_e (the shortest path of e under b + μ, less that under b) y_ew − Σ μ. An LP in paths finds the
best μ. It is rounded to a binary grid, on which the sums are exact, so the cut does not rest on that LP.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from math import inf

import numpy as np

from cmlnd._compiled import Array
from cmlnd._scip import OwnedLP
from cmlnd.errors import SolverError
from cmlnd.solver.network import Fibres, shortest_paths

_GRID = 2**-20
_ZERO = 1e-9

Path = tuple[int, ...]


class FibreLayer:
    """One subband in the `fibres`. Arc e goes from `ends[0][e]` to `ends[1][e]`. An overload costs `penalty`."""

    def __init__(self, fibres: Fibres, ends: tuple[Array, ...], penalty: float) -> None:
        self.fibres, self.ends, self.penalty = fibres, ends, penalty
        self.sources = int(ends[0].max(initial=0)) + 1
        distance, self._last = shortest_paths(fibres, fibres.cost, self.sources)
        self.distance = distance[ends]
        self._lp: OwnedLP | None = None
        self._columns: dict[tuple[int, Path], int] = {}
        self._demanded = np.zeros(len(self.distance))

    def route(self, y: Array, give_up: Callable[[], bool] = bool) -> tuple[Array, Array, list[tuple[int, Path, float]]]:
        """The cheapest fractional paths for `y`: μ, the arcs' distances under b + μ, and each (arc, path, amount)."""
        support, load = np.flatnonzero(y > _ZERO).tolist(), np.zeros(len(self.fibres.cost))
        paths = list(self._paths(support, self._last))
        for e, path in paths:
            load[list(path)] += y[e]
        if load.max(initial=0) <= 1 + 1e-6:
            return 0 * load, self.distance, [(e, path, y[e]) for e, path in paths]
        lp = self._demand(np.where(y > _ZERO, y, 0))
        while True:
            for e, path in paths:
                if (e, path) not in self._columns:
                    self._columns[e, path] = lp.ncols()
                    lp.addCol([(e, 1), *((len(y) + a, 1) for a in path)], self.fibres.cost[list(path)].sum())
            lp.solve()
            if not lp.isOptimal():
                raise SolverError("SCIP's LP solver failed on the fibre layer")
            multipliers = np.maximum(0, np.rint(-np.array(lp.getDual()[len(y) :]) / _GRID) * _GRID)
            distance, last = shortest_paths(self.fibres, self.fibres.cost + multipliers, self.sources)
            paths = [column for column in self._paths(support, last) if column not in self._columns]
            if not paths or give_up():
                amounts = lp.getPrimal()
                flows = [(*column, amounts[j]) for column, j in self._columns.items() if amounts[j] > _ZERO]
                return multipliers, distance[self.ends], flows

    def _paths(self, arcs: list[int], last: Array) -> Iterator[tuple[int, Path]]:
        for e in arcs:
            source, site, path = self.ends[0][e], self.ends[1][e], []
            while site != source:
                path.append(int(last[source, site]))
                site = self.fibres.tail[path[-1]]
            yield e, tuple(path)

    def _demand(self, y: Array) -> OwnedLP:
        """The LP, with a row for each arc that asks for its y, and then one for each fibre."""
        if self._lp is None:
            self._lp, number = OwnedLP(), len(self.fibres.cost)
            self._lp.addRows([[]] * (len(y) + number), [0] * len(y) + [-inf] * number, [0] * len(y) + [1] * number)
            self._lp.addCols([[(len(y) + a, -1)] for a in range(number)], [self.penalty] * number)
        for e in np.flatnonzero(y != self._demanded).tolist():
            self._lp.chgSide(e, y[e], y[e])
        self._demanded = y
        return self._lp
