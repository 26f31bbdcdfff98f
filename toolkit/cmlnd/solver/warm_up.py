"""Load the compiled kernels before a solve's clock starts. `python -m cmlnd.solver.warm_up` compiles them ahead."""

import sys
from functools import cache

import numpy as np
from numba.core import event

from cmlnd import _compiled as compiled
from cmlnd.inequalities import Forest, Space
from cmlnd.problem import complete_instance
from cmlnd.solver.heuristic.annealer import Annealer
from cmlnd.solver.heuristic.wavelengths import Assigner
from cmlnd.solver.lagrangian.relaxation import Relaxation
from cmlnd.solver.network import Network
from cmlnd.solver.run import Run
from cmlnd.solver.settings import Settings

_ONCE = "This happens once, and takes under a minute."
_EACH_TIME = "This takes under a minute. To do it only once, set NUMBA_CACHE_DIR to a folder that you can write to."


class _Notice(event.Listener):
    given = False

    def on_start(self, _: object) -> None:
        if not self.given:
            self.given = True
            print("Compiling the solver.", _ONCE if compiled.is_cached() else _EACH_TIME, file=sys.stderr)

    def on_end(self, _: object) -> None:
        """numba requires this method."""


@cache
def warm_up(forest: bool = False) -> None:
    """Few solves separate the whole family `Forest`, so its kernels are left out unless asked for."""
    compiled.forget_stale_kernels()
    try:
        _call_every_kernel(forest)
    except OSError:  # the cache's disk is full, or its files are another user's
        compiled.stop_caching()
        _call_every_kernel(forest)


def _call_every_kernel(forest: bool) -> None:
    with event.install_listener("numba:compile", _Notice()):
        run = Run(complete_instance(3, [4, 4, 4], subbands=2), Settings())
        relaxation = Relaxation(run, Network(run.instance))
        state = relaxation.root()
        relaxation.climb(state, 1, rescaled=True)
        relaxation.fix(state)
        relaxation.cut(state)
        Assigner(run, relaxation.network).search(1)
        Annealer(run, relaxation.network).follow(1 - np.eye(3), 1)
        if forest:
            list(Forest.separate((space := Space(run.instance)).point(np.full(space.size, 0.1))))


if __name__ == "__main__":
    warm_up(forest=True)
