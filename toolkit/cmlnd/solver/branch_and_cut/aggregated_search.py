"""The aggregated model on SCIP. It is a relaxation, so SCIP accepts no solution: designs go straight to the `Run`."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from math import inf
from typing import Any

import numpy as np
from pyscipopt import SCIP_PARAMSETTING, SCIP_RESULT, Variable

from cmlnd._compiled import Array
from cmlnd.exact.row import Row
from cmlnd.inequalities import Connectivity, FibreConnectivity, MinSetI, Point, Space
from cmlnd.problem.packing import bin_bound
from cmlnd.solver.branch_and_cut.aggregated import Aggregated, AggregatedPoint, NotAggregable
from cmlnd.solver.branch_and_cut.formulation import Formulation, Linear, grid_sizes
from cmlnd.solver.branch_and_cut.separation import Cuts, Separator
from cmlnd.solver.heuristic.primal import Primal
from cmlnd.solver.network import Network
from cmlnd.solver.run import Run
from cmlnd.solver.scip import Model, guarded, optimize
from cmlnd.solver.stages import Stage, is_wide
from cmlnd.solver.topology import Topologies

_PIVOT_MICROSECONDS = 0.12  # for each column: three times the truth, as a better design saves many LPs


def search_aggregated(run: Run, order: Sequence[Sequence[Separator]], tune: Callable[[Formulation, Run], None]) -> bool:
    """Do what the run's extensions ask for. False if that leaves the search to the printed model."""
    network, extensions = Network(run.instance), run.settings.extensions or ()
    primal = Primal(run, network) if "annealing" in extensions else None
    if primal is not None and not run.over:
        primal.begin()
    if "aggregation" not in extensions or is_wide(run.costs, run.upper):
        return False
    with suppress(NotAggregable), Model(run, Stage.first(run.costs, run.upper)) as model:
        formulation = AggregatedFormulation(model, run, network)
        if formulation.build(formulation.columns.rows(*grid_sizes(run.instance)[:2]), run):
            tune(formulation, run)
            basic = [
                Separator(Connectivity.family, lambda _: ()),
                Separator(FibreConnectivity.family, formulation.columns.fibre_cuts),
            ]
            AggregatedCuts(formulation, run, [basic, *order], primal).include()
            formulation.solve(run)
        return True
    return False


class AggregatedFormulation(Formulation):
    """`model` must be at a last stage, so that its objective is the whole cost."""

    def __init__(self, model: Model, run: Run, network: Network) -> None:
        def number(cost: Fraction) -> float:
            return model.stage.objective.get(run.units(cost), inf)

        self.columns = Aggregated(Space(run.instance), network, number, run.cutoff / model.stage.step + 1)
        self.model, self.space, self.variables, self.counts = model, self.columns.space, [], {}
        self.run, self.limit = run, inf
        if run.settings.scip_cuts:
            model.setSeparating(SCIP_PARAMSETTING.FAST)

    @property
    def installed(self) -> Array:
        return self.columns.counts[:, None]

    def linear(self, row: Row) -> Linear:
        return self.columns.linear(row)

    def read(self, value: Callable[[Any], float], *, whole: bool = False) -> AggregatedPoint:
        return self.columns.point(np.fromiter(map(value, self.variables), float), whole=whole)

    def solve(self, run: Run) -> bool:
        model = self.model
        model.setHeuristics(SCIP_PARAMSETTING.OFF)
        model.setPresolve(SCIP_PARAMSETTING.FAST)
        # The LPs are so degenerate that exact steepest edges save most pivots, and strong branching does not pay.
        model.setParams({"lp/pricing": "s", "branching/pscost/priority": 100_000})
        # The counts must stay variables, to be branched on. A scaled objective would blur its limit.
        model.setParams({"presolving/donotaggr": True, "presolving/donotmultaggr": True, "misc/scaleobj": False})
        self.follow_cutoff()
        return optimize(model, run, reserve=self.reserve, label=self.label) == "infeasible"

    def follow_cutoff(self) -> None:
        """Have SCIP prune what cannot beat the best design, and fix columns by their reduced cost."""
        most = self.run.cutoff // self.model.stage.step
        if (limit := most + min(0.5, 0.01 + 1e-6 * abs(most))) < self.limit:
            self.limit = limit
            self.model.setObjlimit(limit)

    def _columns(self, run: Run | None) -> Iterator[Any]:
        columns = self.columns
        for j, (cost, upper) in enumerate(zip(columns.objective.tolist(), columns.upper.tolist())):
            kind = "B" if j < columns.x.size else "I" if j <= columns.counts[-1] else "C"
            yield self.model.addVar(f"c{j}", kind, 0, None if upper == inf else upper, cost)

    def _label(self, name: str) -> str:
        k, e = divmod(int(name[1:]), len(self.space.arcs))
        arc = ":".join(self.space.instance.virtual_arcs[e])
        return f"x[{k + 1},{arc}]" if k < len(self.columns.x) else f"y[{arc}]"


class AggregatedCuts(Cuts):
    """Also anneals from the LP's point, and gives the topology of each integer point its exact answer."""

    formulation: AggregatedFormulation

    def __init__(
        self, formulation: AggregatedFormulation, run: Run, groups: Sequence[Sequence[Separator]], primal: Primal | None
    ) -> None:
        super().__init__(formulation, run, (), groups)
        network = self.formulation.columns.network
        self.primal, self.topologies = primal, Topologies(self.run, network)
        self._arcs = self.formulation.columns.ends[0] * network.roadms + self.formulation.columns.ends[1]

    def visit(self, point: Point) -> None:
        if self.primal is not None:
            work = self.model.getNLPIterations() * len(self.formulation.variables) * _PIVOT_MICROSECONDS
            self.primal.visit(self._by_ends(point.y.sum(axis=1)), work)
            self.formulation.follow_cutoff()

    @guarded(SCIP_RESULT.CUTOFF)
    def consenfolp(self, *_: Any) -> dict[str, int]:
        point = self.formulation.read(Variable.getLPSol)
        overloads = [Separator("overload", _overloads)]
        return {"result": self.separate(overloads, point, enforcing=True) or self._settle(point)}

    @guarded(SCIP_RESULT.CUTOFF)
    def consenfops(self, *_: Any) -> dict[str, int]:
        return {"result": self._settle(self.formulation.point(None))}

    @guarded(SCIP_RESULT.INFEASIBLE)
    def conscheck(self, _: Any, solution: Any, *__: Any) -> dict[str, int]:
        """Where presolving fixes every variable, SCIP asks nothing but this."""
        installed = self._by_ends(self.formulation.point(solution).y[:, 0]).astype(np.int64)
        self.topologies.settle(installed, 0 * installed, installed + 1)
        return {"result": SCIP_RESULT.INFEASIBLE}

    def _settle(self, point: Point) -> int:
        """Offer the best design on the point's topology. Then close the node, or branch away from that topology."""
        model, formulation = self.model, self.formulation
        counts = [model.getTransformedVar(formulation.variables[j]) for j in formulation.columns.counts]
        bounds = point.y[:, 0], [v.getLbLocal() for v in counts], [v.getUbLocal() for v in counts]
        installed, low, high = np.rint(bounds).astype(np.int64)
        settled = self.topologies.settle(*(self._by_ends(each) for each in (installed, low, high)))
        formulation.follow_cutoff()
        if settled or model.getSolObjVal(None) >= formulation.limit:
            return SCIP_RESULT.CUTOFF
        e = int(np.lexsort([low < high, low < installed])[-1])
        model.branchVarVal(counts[e], installed[e] + (-0.5 if low[e] < installed[e] else 0.5))
        return SCIP_RESULT.BRANCHED

    def _by_ends(self, values: Array) -> Array:
        """From the arcs' order to u × nodes + v."""
        spread = np.zeros(self.formulation.columns.network.roadms**2, values.dtype)
        spread[self._arcs] = values
        return spread


def _overloads(point: Point) -> Iterator[MinSetI]:
    """Inequality (17) for each arc whose demands, at an integer point, do not pack into its subbands."""
    (sizes, room), aboard = point.space.sizes, point.x[:, :, 0] > 0.5
    for e in np.flatnonzero(aboard.any(axis=0)).tolist():
        demands = np.flatnonzero(aboard[:, e]).tolist()
        if (needed := bin_bound([sizes[k] for k in demands], room)) > point.y[e, 0] + 0.5:
            yield MinSetI(point.instance.virtual_arcs[e], (k + 1 for k in demands), len(demands) - needed)
