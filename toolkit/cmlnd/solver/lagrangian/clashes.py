"""A quick bound on what one topology pays for its subbands and fibres: the Lagrangian without the demands."""

from __future__ import annotations

import numpy as np

from cmlnd._compiled import Array
from cmlnd.solver.lagrangian.ascent import ascend
from cmlnd.solver.lagrangian.cuts import stacked
from cmlnd.solver.lagrangian.function import new_work, offsets
from cmlnd.solver.lagrangian.objective import Objective, Objectives
from cmlnd.solver.network import Traffic
from cmlnd.solver.run import Bound

_STEPS, _STEP_SIZE = 150, 0.5


def assignment_bound(objectives: Objectives, objective: Objective, installed: Array, cutoff: int) -> Bound:
    nodes, none = objectives.network.roadms, np.zeros(0, np.int64)
    problem = objective.problem._replace(traffic=Traffic(none, none, none, 1))
    if installed.max() > len(problem.subband_cost) or installed.sum() >= objectives.lightpaths:
        return objective.cost(0)
    by_ends = installed.reshape(nodes, nodes)
    counts = np.concatenate([installed, by_ends.sum(axis=1), by_ends.sum(axis=0), [installed.sum()]])
    work, cuts = new_work(problem, False), stacked((), nodes)
    multipliers, direction, *_ = vectors = np.zeros((4, offsets(problem, work)[2]))
    given = problem, cuts, np.array([counts, counts]), multipliers, direction, np.zeros(0), np.zeros((0, 0))
    sizes = objective.beyond(cutoff), objectives.multiplier_limit(cuts), float(objectives.resolution), _STEP_SIZE
    return objective.cost(ascend(*given, vectors[2:], work, np.zeros(1, np.bool_), *sizes, _STEPS, False)[0])
