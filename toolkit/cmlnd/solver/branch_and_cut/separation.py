"""Families of inequalities as a SCIP plug-in, separated in order as in the paper's section 4.1."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from inspect import getattr_static, isfunction, signature
from math import inf
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np
from pyscipopt import SCIP_RESULT, Conshdlr, Variable

from cmlnd._text import excerpt
from cmlnd.errors import InputError
from cmlnd.exact.inequality import as_row
from cmlnd.inequalities import PAPER_FAMILIES, Clique, Connectivity, Cover, FibreConnectivity, Inequality, Point
from cmlnd.inequalities.families.cover import minimal_cover
from cmlnd.solver.branch_and_cut.formulation import Formulation, Linear, linear
from cmlnd.solver.run import Run
from cmlnd.solver.scip import add_lazy, guarded
from cmlnd.solver.settings import Cut


class Separator(NamedTuple):
    family: str
    separate: Callable[[Point], Iterable[Inequality]]


def paper_separator(name: str) -> Separator:
    """One of the paper's families, as its section 4 uses it."""
    family = next(family for family in PAPER_FAMILIES if family.family == name)

    def separate(point: Point) -> Iterator[Inequality]:
        for cut in family.separate(point):
            if not isinstance(cut, Clique | Cover) or len(cut.demands) >= 3:
                yield cut

    return Separator(name, separate)


def own_separator(cut: Cut) -> Separator:
    """A user's family, or single inequality."""
    if isinstance(cut, Inequality):
        return Separator(cut.family, lambda _: [cut])
    family = cut
    if (own := getattr_static(family, "separate")) is getattr_static(Inequality, "separate"):
        raise InputError(f"the family {family.family!r} has no separate() method; pass its members one by one")
    if isfunction(own) and len(signature(own).parameters) > 1:
        raise InputError(f"separate() of the family {family.family!r} must be a @classmethod")

    def separate(point: Point) -> Iterator[Inequality]:
        found = family.separate(point) or ()
        for member in found if isinstance(found, Iterable) else [found]:
            if not isinstance(member, Inequality):
                raise InputError(f"separate() of {family.family!r} must give inequalities, not {excerpt(member)}")
            as_row(member, point.instance)
            yield member

    return Separator(family.family, separate)


def _overloads(point: Point) -> Iterator[Cover]:
    """A cover for each subband that an integer point overloads, in exact arithmetic."""
    (sizes, room), aboard = point.space.sizes, point.x > 0.5
    for e, w in np.argwhere(aboard.sum(axis=0) > 1).tolist():
        demands = sorted(np.flatnonzero(aboard[:, e, w]).tolist(), key=sizes.__getitem__)
        if cover := minimal_cover(demands, sizes, room):
            for subband in point.instance.subbands:
                yield Cover(point.instance.virtual_arcs[e], subband, (k + 1 for k in cover))


CONNECTIVITY = [Separator(family.family, family.separate) for family in (Connectivity, FibreConnectivity)]
OVERLOADS = Separator("overload", _overloads)


def add_cuts(
    formulation: Formulation, run: Run, required: Sequence[Separator], groups: Sequence[Sequence[Separator]] = ()
) -> None:
    """Enforce `required` at integer points, and separate `groups` and then the user's families at every node.

    A group is tried only if those before it found nothing. The user's single inequalities are added at once.
    """
    families = [[own_separator(cut)] for cut in run.settings.cuts if not isinstance(cut, Inequality)]
    for group in (*groups, *families, required):
        for separator in group:
            run.count_cuts(separator.family, 0, 0.0)
    for cut in run.settings.cuts:
        if isinstance(cut, Inequality):
            formulation.add(linear(as_row(cut, run.instance), formulation.space))
            run.count_cuts(cut.family, 1, 0.0)
    if required or groups or families:
        handler = _Cuts(formulation, run, required, [*groups, *families], whole=bool(families))
        add_lazy(formulation.model, handler, "families", sepapriority=4_000_000, sepafreq=1)


class _Cuts(Conshdlr):
    def __init__(
        self,
        formulation: Formulation,
        run: Run,
        required: Sequence[Separator],
        groups: Sequence[Sequence[Separator]],
        whole: bool,
    ) -> None:
        self.formulation, self.run, self.required, self.groups, self.whole = formulation, run, required, groups, whole

    @guarded(SCIP_RESULT.DIDNOTRUN)
    def conssepalp(self, *_: Any) -> dict[str, int]:
        if self.groups:
            point = self.formulation.read(Variable.getLPSol, whole=self.whole)
            for group in self.groups:
                if (result := self._separate(group, point, enforcing=False)) is not None:
                    return {"result": result}
        return {"result": SCIP_RESULT.DIDNOTFIND}

    @guarded(SCIP_RESULT.CUTOFF)
    def consenfolp(self, *_: Any) -> dict[str, int]:
        result = self._separate(self.required, self.formulation.point(None), enforcing=True)
        return {"result": SCIP_RESULT.FEASIBLE if result is None else result}

    @guarded(SCIP_RESULT.CUTOFF)
    def consenfops(self, *_: Any) -> dict[str, int]:
        return self._check(None)

    @guarded(SCIP_RESULT.INFEASIBLE)
    def conscheck(self, _: Any, solution: Any, *__: Any) -> dict[str, int]:
        return self._check(solution)

    def conslock(self, constraint: Any, kind: int, positive: int, negative: int) -> None:
        lock, locks = self.model.addVarLocksType, positive + negative
        for variable in self.formulation.variables:
            lock(variable, kind, locks, locks)

    def _check(self, solution: Any) -> dict[str, int]:
        point = self.formulation.point(solution)
        broken = any(True for separator in self.required for _ in separator.separate(point))
        return {"result": SCIP_RESULT.INFEASIBLE if broken else SCIP_RESULT.FEASIBLE}

    def _separate(self, group: Sequence[Separator], point: Point, *, enforcing: bool) -> int | None:
        """Add what `group` finds. None if that is nothing."""
        outcomes: list[int] = []
        for family, separate in group:
            start, before = perf_counter(), len(outcomes)
            for cut in separate(point):
                if self.run.over and (outcomes or not enforcing):
                    break
                if (outcome := self._add(linear(cut.row(point.instance), point.space), enforcing)) is not None:
                    outcomes.append(outcome)
            self.run.count_cuts(family, len(outcomes) - before, perf_counter() - start)
        return SCIP_RESULT.CUTOFF if SCIP_RESULT.CUTOFF in outcomes else next(iter(outcomes), None)

    def _add(self, cut: Linear, enforcing: bool) -> int | None:
        model, variables = self.model, self.formulation.variables
        lower, upper = (None if abs(side) == inf else side for side in (cut.lower, cut.upper))
        row = model.createEmptyRowUnspec("cut", lower, upper, local=False)
        try:
            model.cacheRowExtensions(row)
            for index, coefficient in zip(cut.indices, cut.coefficients):
                model.addVarToRow(row, variables[index], coefficient)
            model.flushRowExtensions(row)
            if not enforcing and not model.isCutEfficacious(row):
                return None
            if model.addCut(row, forcecut=True):
                return SCIP_RESULT.CUTOFF
            model.addPoolCut(row)
            return SCIP_RESULT.SEPARATED
        finally:
            model.releaseRow(row)
