"""The methods "paper" (the branch-and-cut of its section 4) and "basic" (the same with (2)–(8) alone)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import repeat
from math import inf

from cmlnd.inequalities import Space
from cmlnd.solver.branch_and_cut.formulation import (
    Formulation,
    Linear,
    capacity_rows,
    disjunction_rows,
    grid_sizes,
    incidence,
    indices,
    minimise,
)
from cmlnd.solver.branch_and_cut.separation import CONNECTIVITY, OVERLOADS, Cuts, named_separator
from cmlnd.solver.run import Run

_ROOT_STALLS = 20  # rounds of cuts in a row that gain nothing


def search(run: Run) -> None:
    extensions, order = run.settings.extensions or (), [[named_separator(name)] for name in run.settings.families or ()]
    if {"aggregation", "annealing"}.intersection(extensions):
        from cmlnd.solver.branch_and_cut.aggregated_search import search_aggregated  # numba takes a while to import

        if search_aggregated(run, order, _tune):
            return
        run.settings = replace(run.settings, extensions=tuple(name for name in extensions if name != "aggregation"))
    sizes, room, exact = grid_sizes(run.instance)

    def build(formulation: Formulation) -> bool:
        if built := formulation.build(starting_rows(formulation.space, sizes, room), run):
            _tune(formulation, run)
            required = CONNECTIVITY if exact else [*CONNECTIVITY, OVERLOADS]
            Cuts(formulation, run, required, [CONNECTIVITY, *order]).include()
            for j in indices(formulation.space).x.ravel().tolist():
                formulation.model.chgVarBranchPriority(formulation.variables[j], 1)
        return built

    minimise(run, build)


def starting_rows(space: Space, sizes: Sequence[float], room: float) -> Iterator[Linear]:
    """The restricted LP of section 4.1: each demand leaves its origin and enters its destination, (3) and (5)."""
    at, virtual = indices(space), incidence(space.instance.virtual_nodes, space.arcs)
    for riding, demand in zip(at.x, space.instance.demands):
        for arcs in (virtual[demand.origin][0], virtual[demand.destination][1]):
            yield Linear(riding[arcs].ravel().tolist(), repeat(1), 1, inf)
    yield from capacity_rows(at.x, at.y, sizes, room)
    yield from disjunction_rows(at)


def _tune(formulation: Formulation, run: Run) -> None:
    """Section 4.1 separates until nothing is violated. It names no branching rule: take y, then x, then z."""
    model, extensions = formulation.model, run.settings.extensions or ()
    model.setParams({"separating/maxstallroundsroot": -1, "separating/maxstallrounds": -1})
    for j in formulation.installed.ravel().tolist():
        model.chgVarBranchPriority(formulation.variables[j], 2)
    if "count-branching" in extensions:
        formulation.add_counts()
    if "tailing-off" in extensions:
        model.setParam("separating/maxstallroundsroot", _ROOT_STALLS)
        model.setParams({"separating/maxrounds": 1, "separating/poolfreq": 1})
