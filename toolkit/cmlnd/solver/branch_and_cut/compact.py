"""The method "compact": flow conservation in place of (2) and (4), handed to SCIP with its default settings."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyscipopt import Model

from cmlnd.inequalities import Space
from cmlnd.problem import Instance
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
from cmlnd.solver.branch_and_cut.separation import OVERLOADS, Cuts
from cmlnd.solver.run import Run


def search(run: Run) -> None:
    sizes, room, exact = grid_sizes(run.instance)

    def build(formulation: Formulation) -> bool:
        if built := formulation.build(flow_rows(formulation.space, sizes, room), run):
            Cuts(formulation, run, required=[] if exact else [OVERLOADS]).include()
        return built

    minimise(run, build)


def bare_model(instance: Instance) -> Model:
    """The flow model with the instance's own numbers, and no setting changed but silence."""
    space, model = Space(instance), Model("cmlnd")
    model.hideOutput()
    values = [float(demand.value) for demand in instance.demands]
    Formulation(model, space).build(flow_rows(space, values, float(instance.capacity)))
    return model


def flow_rows(space: Space, sizes: Sequence[Any], room: Any) -> Iterator[Linear]:
    instance, at = space.instance, indices(space)
    yield from demand_flow_rows(space, at.x)
    yield from capacity_rows(at.x, at.y, sizes, room)
    physical = incidence(instance.nodes, space.fibres)
    for e, w in np.ndindex(at.y.shape):
        (start, end), fibres, installed = instance.virtual_arcs[e], at.z[e, w].tolist(), [int(at.y[e, w])]
        for node, (leaving, entering) in physical.items():
            plus = [fibres[a] for a in leaving] + installed * (node == end)
            minus = [fibres[a] for a in entering] + installed * (node == start)
            if plus or minus:
                yield _balance(plus, minus, 0)
    yield from disjunction_rows(at)


def demand_flow_rows(space: Space, x: NDArray[Any]) -> Iterator[Linear]:
    """`x[k, e]` holds the columns of demand k on arc e."""
    virtual = incidence(space.instance.virtual_nodes, space.arcs)
    for riding, demand in zip(x, space.instance.demands):
        for node, (leaving, entering) in virtual.items():
            supply = (node == demand.origin) - (node == demand.destination)
            yield _balance(riding[leaving].ravel().tolist(), riding[entering].ravel().tolist(), supply)


def _balance(plus: list[int], minus: list[int], supply: int) -> Linear:
    return Linear(plus + minus, [1] * len(plus) + [-1] * len(minus), supply, supply)
