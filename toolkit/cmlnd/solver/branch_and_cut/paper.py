"""The methods "paper" (the branch-and-cut of its section 4) and "basic" (the same with (2)–(8) alone)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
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
from cmlnd.solver.branch_and_cut.separation import CONNECTIVITY, OVERLOADS, add_cuts, paper_separator
from cmlnd.solver.run import Run


def search(run: Run) -> None:
    sizes, room, exact = grid_sizes(run.instance)
    order = [CONNECTIVITY, *([paper_separator(name)] for name in run.settings.families or ())]

    def build(formulation: Formulation) -> bool:
        if built := formulation.build(starting_rows(formulation.space, sizes, room), run):
            add_cuts(formulation, run, CONNECTIVITY if exact else [*CONNECTIVITY, OVERLOADS], order)
            _tune(formulation)
        return built

    minimise(run, build)


def starting_rows(space: Space, sizes: Sequence[float], room: float) -> Iterator[Linear]:
    """The restricted LP of section 4.1: each demand leaves its origin and enters its destination, (3) and (5)."""
    at, virtual = indices(space), incidence(space.instance.virtual_nodes, space.arcs)
    for riding, demand in zip(at.x, space.instance.demands):
        for arcs in (virtual[demand.origin][0], virtual[demand.destination][1]):
            yield Linear(riding[arcs].ravel().tolist(), repeat(1), 1, inf)
    yield from capacity_rows(at, sizes, room)
    yield from disjunction_rows(at)


def _tune(formulation: Formulation) -> None:
    """Separate until nothing is violated, as section 4.1 does. It names no branching rule: take y, then x, then z."""
    model, at = formulation.model, indices(formulation.space)
    model.setParam("separating/maxstallroundsroot", -1)
    model.setParam("separating/maxstallrounds", -1)
    for priority, part in enumerate((at.x, at.y), 1):
        for index in part.ravel().tolist():
            model.chgVarBranchPriority(formulation.variables[index], priority)
