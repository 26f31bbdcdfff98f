"""The root LP of the paper's branch-and-cut, one inequality or one family at a time."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from math import inf
from time import perf_counter
from typing import TYPE_CHECKING, NamedTuple
from weakref import finalize

import numpy as np
from pyscipopt import LP, SCIP_LPPARAM

from cmlnd._text import count, excerpt, html_card
from cmlnd.errors import InputError, SolverError
from cmlnd.exact.inequality import as_inequality
from cmlnd.inequalities import PAPER_FAMILIES, Inequality, Point, Space
from cmlnd.inequalities.families._separation import TOLERANCE
from cmlnd.problem import Instance, Solution
from cmlnd.solver.branch_and_cut.formulation import Linear, costs, linear, require_memory
from cmlnd.solver.branch_and_cut.paper import starting_rows
from cmlnd.solver.branch_and_cut.separation import CONNECTIVITY, Separator, own_separator, paper_separator
from cmlnd.solver.driver import solve
from cmlnd.solver.result import Result
from cmlnd.solver.settings import Cut, Settings

if TYPE_CHECKING:
    import pandas as pd

_PIVOTS = 1_000  # between chances to notice Ctrl-C; slices of time would make the optimal vertex depend on the machine
_LARGEST_COST = 1e9


class Step(NamedTuple):
    """One step of `CuttingPlanes`.

    Parameters
    ----------
    inequality, violation
        What was added, and by how much the LP's optimum broke it.
    point, bound
        The LP's optimum afterwards, and its value: None and infinite if it has no solution.

    Examples
    --------
    >>> import cmlnd
    >>> CuttingPlanes(cmlnd.small_instance("three-fours")).step().violation > 0
    True
    """

    inequality: Inequality
    violation: float
    point: Point | None
    bound: float


class CuttingPlanes:
    """The starting LP of section 4.1, to which violated inequalities are added by hand.

    Parameters
    ----------
    instance
        The network and its demands.
    families
        Names of the paper's families, by default all six, or any families with a `separate` method. They are tried in
        the order given, after (2) and (4).
    connectivity
        If false, (2) and (4) are added without a step, so that the steps show the other families alone.

    Attributes
    ----------
    steps
        Those taken so far.

    Examples
    --------
    >>> from cmlnd import complete_instance
    >>> planes = CuttingPlanes(complete_instance(2, [6, 6], subbands=2), families=["cutset"], connectivity=False)
    >>> round(planes.bound, 6)
    27.2
    >>> step = planes.step()
    >>> step.inequality.row(planes.instance), round(step.violation, 6), round(step.bound, 6)
    (y[A:B] >= 2, 0.8, 52.0)
    """

    def __init__(
        self, instance: Instance, *, families: Iterable[str | Cut] | None = None, connectivity: bool = True
    ) -> None:
        groups = [[separator] for separator in _separators(families)]
        self._lp = _RootLP(instance)
        self._silent, self._groups = ([], [CONNECTIVITY, *groups]) if connectivity else ([CONNECTIVITY], groups)
        self.instance = instance
        self.steps: list[Step] = []
        self._lp.close(self._silent)
        self._first_bound = self.bound

    @property
    def point(self) -> Point | None:
        """The LP's optimum, or None if it has no solution."""
        return self._lp.point

    @property
    def bound(self) -> float:
        """The LP's value, a lower bound on the cost; infinite if it has no solution."""
        return self._lp.bound

    @property
    def trace(self) -> pd.DataFrame:
        """A row for the starting LP and one for each step: `family`, `inequality`, `violation` and `bound`."""
        import pandas as pd

        rows: list[tuple[str, str, float | None, float]] = [("start", "", None, self._first_bound)]
        rows += [(s.inequality.family, repr(s.inequality.row(self.instance)), s.violation, s.bound) for s in self.steps]
        return pd.DataFrame(rows, columns=["family", "inequality", "violation", "bound"]).rename_axis("step")

    def violated(self) -> list[tuple[Inequality, float]]:
        """What the first family that finds anything finds, with the violations, largest first."""
        found = sorted(self._lp.violated(self._groups), key=lambda cut: -round(cut.violation, 9))
        return [(cut.inequality, cut.violation) for cut in found]

    def step(self) -> Step | None:
        """Add the most violated inequality and solve again. None if nothing is found."""
        found = self.violated()
        return self.add(found[0][0]) if found else None

    def add(self, inequality: Inequality) -> Step:
        """Add an inequality of your choice and solve again.

        Parameters
        ----------
        inequality
            A member of a family, a `Row` or a sympy relation. It is trusted to be valid.
        """
        inequality = as_inequality(inequality)
        violation = inf if self.point is None else float(inequality.violation(self.point))
        self._lp.add([linear(inequality.row(self.instance), self._lp.space)])
        self._lp.close(self._silent)
        self.steps.append(Step(inequality, violation, self.point, self.bound))
        return self.steps[-1]

    def run(self) -> float:
        """Take steps until nothing is found, and return the bound."""
        while self.step() is not None:
            pass
        return self.bound

    def __repr__(self) -> str:
        return f"<CuttingPlanes: bound {self.bound:.10g} after {count(len(self.steps), 'step')}>"

    def _repr_html_(self) -> str:
        return html_card("Cutting planes", [("Steps", len(self.steps)), ("Bound", f"{self.bound:.10g}")])


def root_gaps(
    instance: Instance,
    *,
    families: Iterable[str | Cut] | None = None,
    cuts: Iterable[Cut] = (),
    best: Solution | Result | None = None,
    time_limit: float | None = None,
) -> pd.DataFrame:
    """The paper's Table 2 for one instance: the root gap of (2)–(8), and again as each family is added.

    Row Gap(i) separates the first i families until nothing is violated. It is the bound of the LP alone: no cuts of
    SCIP's, no presolve.

    Parameters
    ----------
    instance
        The network and its demands.
    families
        Names or classes, by default the paper's six in its order.
    cuts
        Your own families or inequalities, which follow `families`.
    best
        The one design against whose cost every row is measured. By default `solve` finds it.
    time_limit
        Seconds for that solve, and for each row.

    Returns
    -------
    pandas.DataFrame
        The columns are `family`, `root_bound`, `best`, `gap` (a fraction of the best cost), `cuts` (of that family),
        `seconds` and `converged`. A row that ran out of time has a valid bound, but has not converged.

    Examples
    --------
    >>> from cmlnd import complete_instance
    >>> root_gaps(complete_instance(3, [6, 6], subbands=2)).gap.round(3).tolist()
    [0.477, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]
    """
    import pandas as pd

    settings = Settings("paper", time_limit=time_limit, cuts=cuts)  # type: ignore[arg-type]
    separators = _separators(families) + _separators(settings.cuts)
    limit = inf if settings.time_limit is None else settings.time_limit
    lp = _RootLP(instance)
    if best is None:
        found = solve(instance, time_limit=time_limit)
    else:  # this only checks the design
        found = solve(instance, method="compact", time_limit=0, start=best)
    if found.status == "infeasible":
        raise InputError(f"the instance has no design, and so no gap: {found.cause}")
    if found.stopped == "interrupted":
        raise KeyboardInterrupt
    cost = np.nan if found.objective is None else found.objective
    groups, rows = [CONNECTIVITY], []
    for separator in (None, *separators):
        groups += [] if separator is None else [[separator]]
        start, before = perf_counter(), lp.counts.copy()
        converged = lp.close(groups, start + limit)
        if lp.bound > cost + 1e-6 * max(1.0, cost):
            raise SolverError(f"the bound {lp.bound:g} is above a checked design's cost {cost:g}: a cut is invalid")
        bound = min(lp.bound, cost)
        added = sum(lp.counts[family] - before[family] for family, _ in groups[-1])
        name, gap = "basic" if separator is None else separator.family, (cost - bound) / cost if cost else 0.0
        rows.append((name, bound, cost, gap, added, perf_counter() - start, converged))
    columns = ["family", "root_bound", "best", "gap", "cuts", "seconds", "converged"]
    frame = pd.DataFrame(rows, index=[f"Gap({i})" for i in range(len(rows))], columns=columns)
    frame.attrs["instance"] = instance.name
    return frame


def _separators(families: Iterable[str | Cut] | None) -> list[Separator]:
    if families is None:
        families = [family.family for family in PAPER_FAMILIES]
    elif isinstance(families, str | Inequality) or not hasattr(type(families), "__iter__"):
        families = [families]  # type: ignore[list-item]
    separators = []
    for family in families:
        if isinstance(family, str):
            Settings("paper", families=(family,))
            separators.append(paper_separator(family))
        else:
            separators.append(own_separator(*Settings("paper", cuts=(family,)).cuts))
    return separators


class _Violated(NamedTuple):
    family: str
    inequality: Inequality
    row: Linear
    violation: float


class _RootLP:
    """`bound` is that of the last LP that was solved to the end."""

    def __init__(self, instance: Instance) -> None:
        if not isinstance(instance, Instance):
            raise InputError(f"an Instance is needed, not {excerpt(instance)}; cmlnd.read() opens a file")
        self.space = Space(instance)
        require_memory(self.space)
        # The cheapest lightpath sets the scale. A prohibitive cost is lowered, which keeps the bound valid.
        objective = costs(self.space, float).astype(float)
        cheapest = float(min(instance.subband_costs) + min(instance.fibres.values(), default=0))
        self._scale = max(cheapest, min(objective[objective > 0], default=1.0)) / 10
        objective = np.minimum(objective, _LARGEST_COST * self._scale)
        self._lp = LP()
        finalize(self, vars(self).pop, "_lp")  # also at exit: once its module is gone, freeing an LP raises
        size = self.space.size
        self._lp.addCols([[]] * size, (objective / self._scale).tolist(), [0.0] * size, [1.0] * size)
        self._added: set[tuple[frozenset[tuple[int, float]], float, float]] = set()
        self._solved = False
        self.point: Point | None = None
        self.bound = 0.0
        self.counts: Counter[str] = Counter()
        self.add(starting_rows(self.space, [float(d.value / instance.capacity) for d in instance.demands], 1))

    def close(self, groups: Sequence[Sequence[Separator]], deadline: float = inf) -> bool:
        """Add all that is violated, round after round. False if the `deadline` came first."""
        while self._solve(deadline):
            if not (found := self.violated(groups)):
                return True
            self.counts.update(cut.family for cut in found)
            self.add(cut.row for cut in found)
        return False

    def violated(self, groups: Sequence[Sequence[Separator]]) -> list[_Violated]:
        found: list[_Violated] = []
        for group in groups:
            if found or (point := self.point) is None:
                break
            for family, separate in group:
                for cut in separate(point):
                    row = linear(cut.row(point.instance), self.space)
                    activity = float(point.values[row.indices] @ np.fromiter(row.coefficients, float))
                    violation = max(row.lower - activity, activity - row.upper)
                    # A row with large coefficients can look violated within the LP's tolerance, and must not come back.
                    if violation > TOLERANCE and _key(row) not in self._added:
                        found.append(_Violated(family, cut, row, violation))
        return found

    def add(self, rows: Iterable[Linear]) -> None:
        listed, huge = list(rows), self._lp.infinity()
        self._added.update(map(_key, listed))
        entries = [list(zip(row.indices, row.coefficients)) for row in listed]
        if listed:
            self._lp.addRows(entries, [max(r.lower, -huge) for r in listed], [min(r.upper, huge) for r in listed])
        self._solved = False

    def _solve(self, deadline: float) -> bool:
        lp, pivots = self._lp, _PIVOTS
        while not self._solved:
            if (remaining := deadline - perf_counter()) <= 0:
                return False
            lp.setRealParam(SCIP_LPPARAM.LPTILIM, min(remaining, 1e9))
            lp.setIntParam(SCIP_LPPARAM.LPITLIM, pivots)
            value = lp.solve() if self.space.size else 0.0
            if not self.space.size or lp.isOptimal():
                self.point = Point(self.space, np.array(lp.getPrimal() if self.space.size else [], dtype=float))
                self.bound, self._solved = max(0.0, value * self._scale), True
            elif lp.getDualRay() is not None:
                self.point, self.bound, self._solved = None, inf, True
            elif lp.getNIterations() < pivots and deadline - perf_counter() > remaining / 2:
                raise SolverError("SCIP's LP solver failed")
            pivots += _PIVOTS
        return True


def _key(row: Linear) -> tuple[frozenset[tuple[int, float]], float, float]:
    return frozenset(zip(row.indices, row.coefficients)), row.lower, row.upper
