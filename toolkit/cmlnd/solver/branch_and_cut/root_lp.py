"""The LP at the root of the branch-and-cut, alone: no presolve, no tree, and none of SCIP's cuts."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress
from fractions import Fraction
from math import inf
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np
from pyscipopt import SCIP_LPPARAM

from cmlnd._scip import OwnedLP
from cmlnd.errors import SolverError
from cmlnd.exact.inequality import Inequality
from cmlnd.exact.row import Row
from cmlnd.inequalities.families._separation import TOLERANCE
from cmlnd.inequalities.families.connectivity import FibreConnectivity
from cmlnd.inequalities.space import Point, Space
from cmlnd.problem import Instance
from cmlnd.solver.branch_and_cut.aggregated import Aggregated, NotAggregable
from cmlnd.solver.branch_and_cut.formulation import Linear, costs, require_memory
from cmlnd.solver.branch_and_cut.paper import starting_rows
from cmlnd.solver.branch_and_cut.separation import CONNECTIVITY, Separator
from cmlnd.solver.network import Network

_PIVOTS = 1_000  # between chances to notice Ctrl-C; slices of time would make the optimal vertex depend on the machine
_LARGEST_COST = 1e9
_STEEPEST_EDGE = 4


class Violated(NamedTuple):
    family: str
    inequality: Inequality
    violation: float


class RootLP:
    """`bound` is that of the last LP that was solved to the end.

    An `aggregated` one turns into the printed model when it meets a row that it cannot express.
    """

    def __init__(self, instance: Instance, aggregated: bool) -> None:
        self.space = Space(instance)
        # The cheapest lightpath sets the scale. A prohibitive cost is lowered, which keeps the bound valid.
        all_costs = [float(cost) for cost in (*instance.subband_costs, *instance.fibres.values())]
        cheapest = float(min(instance.subband_costs) + min(instance.fibres.values(), default=0))
        self._scale = max(cheapest, min(filter(None, all_costs), default=1.0)) / 10
        self.point: Any = None
        self._aggregated: Aggregated | None = None
        self.bound = 0.0
        self.counts: Counter[str] = Counter()
        self._inequalities: list[Inequality] = []
        self._build(aggregated and bool(self.space.size))

    def close(self, groups: Sequence[Sequence[Separator]], deadline: float = inf) -> bool:
        """Add all that is violated, round after round. False if the `deadline` came first."""
        while self._solve(deadline):
            cuts = [] if self.point is None or self._aggregated is None else [*self._aggregated.fibre_cuts(self.point)]
            if self._add_rows(cuts):
                self.counts[FibreConnectivity.family] += len(cuts)
                continue
            if not (found := self.violated(groups)):
                return True
            self.counts.update(cut.family for cut in found)
            self.add(cut.inequality for cut in found)
        return False

    def violated(self, groups: Sequence[Sequence[Separator]]) -> list[Violated]:
        """What the first group that finds anything finds."""
        found: dict[Hashable, Violated] = {}
        for group in groups:
            if found or (point := self.point) is None:
                break
            for family, separate in () if group is CONNECTIVITY and self._aggregated is not None else group:
                for cut in separate(point):
                    row = cut.row(point.instance)
                    if (violation := float(row.violation(point))) > TOLERANCE:
                        key: Hashable = row
                        with suppress(NotAggregable):
                            key = self._linear(row).key
                        # A row with large coefficients can look violated within the LP's tolerance, again and again.
                        if key not in self._added and (key not in found or violation > found[key].violation):
                            found[key] = Violated(family, cut, violation)
        return list(found.values())

    def add(self, inequalities: Iterable[Inequality]) -> None:
        new = list(inequalities)
        try:
            rows = [self._linear(cut.row(self.space.instance)) for cut in new]
        except NotAggregable:
            self._build(aggregated=False)
            rows = [self._linear(cut.row(self.space.instance)) for cut in (*self._inequalities, *new)]
        self._inequalities += new
        self._add_rows(rows)

    def _build(self, aggregated: bool) -> None:
        space, instance = self.space, self.space.instance
        sizes = [float(demand.value / instance.capacity) for demand in instance.demands]

        def number(cost: Fraction) -> float:
            return min(float(cost) / self._scale, _LARGEST_COST)

        if aggregated:
            most = 1 + len(space.fibres) * sum(map(number, instance.subband_costs))
            most += sum(map(number, instance.fibres.values()))
            self._aggregated = Aggregated(space, Network(instance), number, min(most, _LARGEST_COST))
            objective, upper, rows = self._aggregated.objective, self._aggregated.upper, self._aggregated.rows(sizes, 1)
        else:
            require_memory(space.size)
            self._aggregated = None
            objective, upper, rows = costs(space, number), np.ones(space.size), starting_rows(space, sizes, 1)
        self._lp = lp = OwnedLP()
        lp.addCols([[]] * len(upper), objective.tolist(), [0.0] * len(upper), np.minimum(upper, lp.infinity()).tolist())
        if aggregated:
            lp.setIntParam(SCIP_LPPARAM.PRICING, _STEEPEST_EDGE)
        self._added: set[Hashable] = set()
        self._solved = False
        self._add_rows(rows)

    def _linear(self, row: Row) -> Linear:
        return Linear.of(row.indexed(self.space), row) if self._aggregated is None else self._aggregated.linear(row)

    def _add_rows(self, rows: Iterable[Linear]) -> bool:
        """Whether any was new."""
        new, huge = {key: row for row in rows if (key := row.key) not in self._added}, self._lp.infinity()
        if new:
            entries = [[term for term in zip(row.indices, row.coefficients) if term[1]] for row in new.values()]
            self._lp.addRows(entries, *zip(*((max(row.lower, -huge), min(row.upper, huge)) for row in new.values())))
            self._added.update(new)
            self._solved = False
        return bool(new)

    def _solve(self, deadline: float) -> bool:
        lp, pivots = self._lp, _PIVOTS
        while not self._solved:
            if (remaining := deadline - perf_counter()) <= 0:
                return False
            lp.setRealParam(SCIP_LPPARAM.LPTILIM, min(remaining, 1e9))
            lp.setIntParam(SCIP_LPPARAM.LPITLIM, pivots)
            value = lp.solve() if self.space.size else 0.0
            if not self.space.size or lp.isOptimal():
                values = np.array(lp.getPrimal() if self.space.size else [], dtype=float)
                model = self._aggregated
                self.point = Point(self.space, values) if model is None else model.point(values, whole=True)
                self.bound, self._solved = max(0.0, value * self._scale), True
            elif lp.getDualRay() is not None:
                self.point, self.bound, self._solved = None, inf, True
            elif lp.getNIterations() < pivots and deadline - perf_counter() > remaining / 2:
                raise SolverError("SCIP's LP solver failed")
            pivots += _PIVOTS
        return True
