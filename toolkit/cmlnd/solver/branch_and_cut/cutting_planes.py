"""The root LP of the paper's branch-and-cut, one inequality or one family at a time."""

from __future__ import annotations

from collections.abc import Iterable
from math import inf
from time import perf_counter
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from cmlnd._text import count, excerpt, html_card
from cmlnd.errors import InputError, SolverError
from cmlnd.exact.inequality import as_inequality
from cmlnd.inequalities import PAPER_FAMILIES, Inequality, Point, Space
from cmlnd.problem import Instance, Solution
from cmlnd.solver.branch_and_cut.root_lp import RootLP
from cmlnd.solver.branch_and_cut.separation import CONNECTIVITY, Separator, named_separator, own_separator
from cmlnd.solver.driver import solve
from cmlnd.solver.result import Result
from cmlnd.solver.settings import Cut, Settings

if TYPE_CHECKING:
    import pandas as pd

_MOST_PRINTED = 50_000  # variables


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
    aggregated
        Whether to use the aggregated model, which is far smaller and has (2) and (4) built in. By default it is used
        unless those two are to be steps and the printed model has at most 50,000 variables.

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
        self,
        instance: Instance,
        *,
        families: Iterable[str | Cut] | None = None,
        connectivity: bool = True,
        aggregated: bool | None = None,
    ) -> None:
        groups = [[separator] for separator in _separators(families)]
        if aggregated is None:
            aggregated = not connectivity or Space(_checked(instance)).size > _MOST_PRINTED
        self._lp = RootLP(_checked(instance), aggregated)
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
            A member of a family, a `Row`, a sympy relation or text. It is trusted to be valid.
        """
        inequality = as_inequality(inequality)
        violation = inf if self.point is None else float(inequality.violation(self.point))
        self._lp.add([inequality])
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
    aggregated: bool = True,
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
    aggregated
        Whether to use the aggregated model, which has the bound of the printed one and is far smaller.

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
    lp = RootLP(_checked(instance), aggregated)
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


def _checked(instance: Instance) -> Instance:
    if not isinstance(instance, Instance):
        raise InputError(f"an Instance is needed, not {excerpt(instance)}; cmlnd.read() opens a file")
    return instance


def _separators(families: Iterable[str | Cut] | None) -> list[Separator]:
    if families is None:
        families = [family.family for family in PAPER_FAMILIES]
    elif isinstance(families, str | Inequality) or not hasattr(type(families), "__iter__"):
        families = [families]  # type: ignore[list-item]
    separators = []
    for family in families:
        if isinstance(family, str):
            Settings("paper", families=(family,))
            separators.append(named_separator(family))
        else:
            separators.append(own_separator(*Settings("paper", cuts=(family,)).cuts))
    return separators
