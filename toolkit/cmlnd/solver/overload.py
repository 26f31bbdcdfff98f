"""The proof that the fibres are short of subbands, even for demands that could be split. See docs/exactness.md."""

from __future__ import annotations

from fractions import Fraction
from math import ceil

import numpy as np

from cmlnd._text import count
from cmlnd.solver.branch_and_cut.fibres import FibreLayer
from cmlnd.solver.network import Network, shortest_paths
from cmlnd.solver.run import Run

_HOP_COST = 2**-14  # beside 1 for an overload: it only keeps the LP's paths short
_GRID = 2**20


def overload(run: Run, network: Network) -> str | None:
    """An LP proposes lengths for the fibres, and exact arithmetic decides. None says nothing."""
    (origin, destination, size, room), subbands = network.exact, len(network.subbands)
    if size.sum() <= subbands * room:
        return None
    pairs, pair = np.unique([origin, destination], axis=1, return_inverse=True)
    fibres = network.fibres._replace(cost=np.full(len(network.fibres.cost), _HOP_COST))
    layer = FibreLayer(fibres, tuple(pairs), 1)
    multipliers, _, _ = layer.route(np.bincount(pair.ravel(), (size / room).astype(float)) / subbands, lambda: run.over)
    lengths = np.rint(multipliers * _GRID)
    distances = shortest_paths(fibres, lengths, network.roadms)[0][origin, destination]
    needed = ceil(Fraction(size @ distances.astype(np.int64).astype(object), room * max(1, int(lengths.sum()))))
    if needed <= subbands:
        return None
    return f"however the demands are routed, some fibre needs {count(needed, 'subband')}, and there are {subbands}"
