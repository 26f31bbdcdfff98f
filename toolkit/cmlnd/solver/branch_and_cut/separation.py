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
from cmlnd.inequalities.catalogue import NEW_FAMILIES
from cmlnd.inequalities.families.cover import minimal_cover
from cmlnd.solver.branch_and_cut.formulation import Formulation, Linear
from cmlnd.solver.run import Run
from cmlnd.solver.scip import add_lazy, guarded
from cmlnd.solver.settings import Cut

_STALL = 1e-3  # a relative gain of the bound

SHIPPED = {family.family: family for family in (*PAPER_FAMILIES, *NEW_FAMILIES)}


class Separator(NamedTuple):
    family: str
    separate: Callable[[Any], Iterable[Any]]  # from a point to inequalities, or else to `Linear` rows


def named_separator(name: str) -> Separator:
    """A family that ships with the toolkit; the paper's, as its section 4 uses them."""
    family = SHIPPED[name]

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


class Cuts(Conshdlr):
    """Enforces `required` at integer points, and separates `groups` and then the user's families at every node.

    A group is tried only if those before it found nothing.
    """

    def __init__(
        self,
        formulation: Formulation,
        run: Run,
        required: Sequence[Separator],
        groups: Sequence[Sequence[Separator]] = (),
    ) -> None:
        families = [cut for cut in run.settings.cuts if not isinstance(cut, Inequality)]
        self.formulation, self.run, self.required = formulation, run, required
        self.groups = [*groups, *([own_separator(family)] for family in families)]
        self.whole = any(family not in SHIPPED.values() for family in families)
        self._value = -inf

    def include(self) -> None:
        """Put it in the model, with the user's single inequalities."""
        formulation, run = self.formulation, self.run
        for group in (*self.groups, self.required):
            for separator in group:
                run.count_cuts(separator.family, 0, 0.0)
        for cut in run.settings.cuts:
            if isinstance(cut, Inequality):
                formulation.add(formulation.linear(as_row(cut, run.instance)))
                run.count_cuts(cut.family, 1, 0.0)
        if self.required or self.groups:
            add_lazy(formulation.model, self, "families", sepapriority=4_000_000, sepafreq=1)

    def visit(self, point: Point) -> None:
        """Sees each point before it is separated."""

    @guarded(SCIP_RESULT.DIDNOTRUN)
    def conssepalp(self, *_: Any) -> dict[str, int]:
        results = []
        if self.groups:
            self.visit(point := self.formulation.read(Variable.getLPSol, whole=self.whole))
            stalled = self._stalled()
            for group in self.groups:
                if (result := self.separate(group, point, enforcing=False)) is not None:
                    results.append(result)
                    if not stalled or result == SCIP_RESULT.CUTOFF:
                        break
        return {"result": results[-1] if results else SCIP_RESULT.DIDNOTFIND}

    def _stalled(self) -> bool:
        """Whether the last round of cuts gained so little that every family should have its turn in this one."""
        before, self._value = self._value, self.model.getSolObjVal(None)
        at_root = self.model.getDepth() == 0 and "tailing-off" in (self.run.settings.extensions or ())
        return at_root and abs(self._value - before) < _STALL * self._value

    @guarded(SCIP_RESULT.CUTOFF)
    def consenfolp(self, *_: Any) -> dict[str, int]:
        result = self.separate(self.required, self.formulation.point(None), enforcing=True)
        return {"result": SCIP_RESULT.FEASIBLE if result is None else result}

    @guarded(SCIP_RESULT.CUTOFF)
    def consenfops(self, *_: Any) -> dict[str, int]:
        return self._check(None)

    @guarded(SCIP_RESULT.INFEASIBLE)
    def conscheck(self, _: Any, solution: Any, *__: Any) -> dict[str, int]:
        return self._check(solution)

    def conslock(self, constraint: Any, kind: int, positive: int, negative: int) -> None:
        lock, locks = self.model.addVarLocksType, positive + negative
        for variable in (*self.formulation.variables, *(count for count, _, _ in self.formulation.counts.values())):
            lock(variable, kind, locks, locks)

    def _check(self, solution: Any) -> dict[str, int]:
        point = self.formulation.point(solution)
        broken = any(True for separator in self.required for _ in separator.separate(point))
        return {"result": SCIP_RESULT.INFEASIBLE if broken else SCIP_RESULT.FEASIBLE}

    def separate(self, group: Sequence[Separator], point: Point, *, enforcing: bool) -> int | None:
        """Add what `group` finds. None if that is nothing."""
        outcomes: list[int] = []
        seen = set()
        for family, separate in group:
            start, before = perf_counter(), len(outcomes)
            for cut in separate(point):
                if self.run.over and (outcomes or not enforcing):
                    break
                row = cut if isinstance(cut, Linear) else self.formulation.linear(cut.row(point.instance))
                if row.key not in seen and (outcome := self._add(row, enforcing)) is not None:
                    seen.add(row.key)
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
