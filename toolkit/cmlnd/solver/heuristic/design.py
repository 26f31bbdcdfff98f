"""A design under construction, and the compiled steps that take it apart and copy it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from cmlnd._compiled import Array, copy_first, subroutine
from cmlnd.solver.network import Fibres, Traffic

# The columns of `Design.lightpaths`. A slot whose SUBBAND is FREE holds no lightpath.
SOURCE, TARGET, SUBBAND, LOAD, RIDERS = range(5)
FREE = -1


class Design(NamedTuple):
    """`owner[w, a]` is the slot that uses subband w of fibre a. `routes[k]` is a count and then that many slots.

    The slots from `used[0]` on, and the subbands from `used[1]` on, are free.
    """

    lightpaths: Array
    costs: Array
    owner: Array
    routes: Array
    used: Array


class Layers(NamedTuple):
    """What is fixed: the fibres, the subbands' costs, and `distance[u, v]` from a ROADM u over empty fibres."""

    fibres: Fibres
    subband_cost: Array
    distance: Array


def empty_design(layers: Layers, demands: int) -> Design:
    subbands, fibres, roadms = len(layers.subband_cost), len(layers.fibres.head), len(layers.distance)
    slots = min(subbands * fibres, 2 * demands + roadms) + 1
    return Design(
        np.full((slots, 5), FREE, np.int64),
        np.zeros(slots),
        np.full((subbands, fibres), FREE, np.int32),
        np.zeros((demands, min(roadms, 32) + 1), np.int32),
        np.zeros(2, np.int64),
    )


@subroutine
def copy_design(source: Design, target: Design, demands: Array) -> None:
    """Their routes may differ only for these `demands`."""
    slots = max(source.used[0], target.used[0])
    copy_first(source.costs, target.costs, slots)
    copy_first(source.lightpaths, target.lightpaths, slots * source.lightpaths.shape[1])
    copy_first(source.owner, target.owner, max(source.used[1], target.used[1]) * source.owner.shape[1])
    target.used[0], target.used[1] = source.used[0], source.used[1]
    for k in demands:
        for hop in range(source.routes[k, 0] + 1):
            target.routes[k, hop] = source.routes[k, hop]


@subroutine
def darken(design: Design, slot: int) -> None:
    """Give back the fibres of a lightpath. Its slot stays taken while it has riders."""
    owner = design.owner[design.lightpaths[slot, SUBBAND]]
    for a in range(len(owner)):
        owner[a] = FREE if owner[a] == slot else owner[a]
    design.lightpaths[slot, SUBBAND], design.costs[slot] = FREE, 0.0


@subroutine
def unroute(design: Design, traffic: Traffic, k: int) -> None:
    """Take demand k off its lightpaths. Those left empty stay installed until `sweep`."""
    for hop in range(1, design.routes[k, 0] + 1):
        design.lightpaths[design.routes[k, hop], LOAD] -= traffic.size[k]
        design.lightpaths[design.routes[k, hop], RIDERS] -= 1
    design.routes[k, 0] = 0


@subroutine
def sweep(design: Design) -> None:
    slots = subbands = 0
    for slot in range(design.used[0]):
        if design.lightpaths[slot, SUBBAND] != FREE:
            if design.lightpaths[slot, RIDERS]:
                slots, subbands = slot + 1, max(subbands, design.lightpaths[slot, SUBBAND] + 1)
            else:
                darken(design, slot)
    design.used[0], design.used[1] = slots, subbands
