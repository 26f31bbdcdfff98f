"""The one question that SCIP is asked about a polytope: is there an integer point that satisfies these rows?

A point that comes back is checked exactly, so only the answer "no" rests on the solver. To keep that answer clear of
the solver's tolerances, it sees nothing but small whole numbers: a row with larger ones is rounded to a weaker row,
and a point that slips through is cut off before the question is asked again.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

from pyscipopt import SCIP_PARAMSETTING, Model, quicksum

from cmlnd._scip import solve_interruptibly
from cmlnd.errors import SolverError
from cmlnd.exact.budget import Budget, OutOfTime
from cmlnd.exact.sparse import Constraint, Sparse

# SCIP's feasibility tolerance is 1e-6, relative to the size of a row, and the rows here are told apart by 1.
LARGEST = 10_000
_QUICK_NODES = 50


class Program:
    """Bounded integer variables, by index, under rows that stay from one question to the next."""

    def __init__(self, bounds: Mapping[int, tuple[int, int]], rows: Iterable[Constraint]) -> None:
        self.bounds = bounds
        self.model = model = Model()
        model.hideOutput()
        self._configure(quick=True)
        # Any point will do, but one with few ones leaves the most room for an oracle's own steps.
        self.variables = {
            index: model.addVar(vtype="B" if span == (0, 1) else "I", lb=span[0], ub=span[1], obj=1)
            for index, span in bounds.items()
        }
        self.rows = list(rows)
        for row in self.rows:
            self._add(row)

    def require_path(
        self, arcs: Mapping[tuple[Any, Any], Sequence[int]], start: Hashable, end: Hashable, switch: int | None
    ) -> None:
        """Require a path along `arcs` that have one of their variables at 1; given a `switch`, only if that is 1."""
        balance: dict[Hashable, list[Any]] = {start: []}
        for (tail, head), indices in arcs.items():
            if head != start and tail != end:
                flow = self.model.addVar(ub=1)
                self.model.addCons(flow <= quicksum(self.variables[index] for index in indices))
                balance.setdefault(tail, []).append(flow)
                balance.setdefault(head, []).append(-flow)
        balance[start].append(-1 if switch is None else -self.variables[switch])
        for node, flows in balance.items():
            if node != end:
                self.model.addCons(quicksum(flows) == 0)

    def find(self, rows: Sequence[Constraint], budget: Budget) -> Sparse | None:
        """A point that satisfies `rows` too, or None if SCIP proves that there is none."""
        passing = [self._add(row) for row in rows]
        try:
            while (point := self._solve(budget)) is not None:
                broken = next((row for row in (*rows, *self.rows) if row.slack(point) < 0), None)
                if broken is None:
                    return point
                passing += self._exclude(broken, point)
            return None
        finally:
            for constraint in passing:
                self.model.delCons(constraint)

    def _configure(self, *, quick: bool) -> None:
        """Most questions take a few tree nodes, so presolving and cuts only pay on the rest."""
        model = self.model
        model.resetParams()
        model.setParams({"limits/solutions": 1, "limits/maxorigsol": 0})
        model.setParam("misc/usesymmetry", 0)  # SCIP 10.0 can crash in finding symmetries
        model.setHeuristics(SCIP_PARAMSETTING.OFF if quick else SCIP_PARAMSETTING.FAST)
        if quick:
            model.setPresolve(SCIP_PARAMSETTING.FAST)
            model.setSeparating(SCIP_PARAMSETTING.OFF)
            model.setParam("limits/nodes", _QUICK_NODES)

    def _solve(self, budget: Budget) -> Sparse | None:
        model = self.model
        model.setParam("limits/time", min(budget.left(), 1e9))
        try:
            solve_interruptibly(model)
            if model.getStatus() == "nodelimit" and not model.getNSols():
                model.freeTransform()
                self._configure(quick=False)
                model.setParam("limits/time", min(budget.left(), 1e9))
                solve_interruptibly(model)
            status = model.getStatus()
            if model.getNSols():
                best = model.getBestSol()
                values = ((index, round(model.getSolVal(best, v))) for index, v in self.variables.items())
                return {index: value for index, value in values if value}
            if status == "infeasible":
                return None
            raise OutOfTime if status == "timelimit" else SolverError(f"SCIP stopped with the status {status!r}")
        finally:
            model.freeTransform()
            if model.getParam("limits/nodes") != _QUICK_NODES:
                self._configure(quick=True)

    def _add(self, row: Constraint) -> Any:
        terms, bound = row
        least = sum(min(c * limit for limit in self.bounds[index]) for index, c in terms.items())
        most = sum(max(c * limit for limit in self.bounds[index]) for index, c in terms.items())
        bound = max(least - 1, min(bound, most))
        reach = max((abs(c) * max(1, *map(abs, self.bounds[index])) for index, c in terms.items()), default=1)
        divisor = -(-reach // LARGEST)
        if divisor > 1:  # Chvátal's rounding, with each variable counted from its lower bound
            bound = (bound - sum(c % divisor * self.bounds[index][0] for index, c in terms.items())) // divisor
            terms = {index: c // divisor for index, c in terms.items()}
        return self.model.addCons(quicksum(c * self.variables[index] for index, c in terms.items()) <= bound)

    def _exclude(self, row: Constraint, point: Sparse) -> list[Any]:
        """A cover inequality of `row`, which `point` breaks: one of its variables must move the way that helps."""
        constraints, moves = [], []
        for index, c in row.terms.items():
            sign, variable = (1 if c > 0 else -1), self.variables[index]
            low, high = sorted(sign * limit for limit in self.bounds[index])
            if (value := sign * point.get(index, 0)) == low:
                continue
            if value == high:
                moves.append(high - sign * variable)
            else:
                moves.append(moved := self.model.addVar(vtype="B"))
                constraints.append(self.model.addCons(sign * variable + (high - value + 1) * moved <= high))
        return [*constraints, self.model.addCons(quicksum(moves) >= 1)]
