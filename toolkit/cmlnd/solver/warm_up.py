"""Load the compiled kernels before a solve's clock starts. `python -m cmlnd.solver.warm_up` compiles them ahead."""

import gc
import subprocess
import sys
from contextlib import suppress
from functools import cache

import numpy as np
from loky import cpu_count
from numba.core import event

from cmlnd import _compiled as compiled
from cmlnd.inequalities import Forest, Space
from cmlnd.problem import complete_instance
from cmlnd.solver.enumeration.core import Core
from cmlnd.solver.enumeration.splitting import first_minor
from cmlnd.solver.heuristic.annealer import Annealer
from cmlnd.solver.heuristic.wavelengths import Assigner
from cmlnd.solver.lagrangian.objective import Objectives, Scale
from cmlnd.solver.lagrangian.relaxation import Relaxation
from cmlnd.solver.network import Network
from cmlnd.solver.run import Run
from cmlnd.solver.settings import Settings

_GARBAGE = 1_000_000  # objects between collections, which would otherwise slow the compiler
_ONCE = "This happens once, and takes some seconds."
_EACH_TIME = "This takes under a minute. To do it only once, set NUMBA_CACHE_DIR to a folder that you can write to."


class _FirstCompilation(event.Listener):
    """Tells the user, and has another process compile the second half of the kernels into the cache."""

    begun = False
    helper: subprocess.Popen[bytes] | None = None

    def on_start(self, _: object) -> None:
        if self.begun:
            return
        self.begun = True
        print("Compiling the solver.", _ONCE if compiled.is_cached() else _EACH_TIME, file=sys.stderr)
        if compiled.is_cached() and cpu_count() > 1:
            command = [sys.executable, "-P", "-m", "cmlnd.solver.warm_up", "second-half"]
            with suppress(OSError):  # whatever it leaves undone is compiled here
                self.helper = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)

    def on_end(self, _: object) -> None:
        """numba requires this method."""


@cache
def warm_up(forest: bool = False) -> None:
    """Few solves separate the whole family `Forest`, so its kernels are left out unless asked for."""
    compiled.forget_stale_kernels()
    thresholds = gc.get_threshold()
    gc.set_threshold(_GARBAGE)
    try:
        _call_every_kernel(forest)
    except OSError:  # the cache's disk is full, or its files are another user's
        compiled.stop_caching()
        _call_every_kernel(forest)
    finally:
        gc.set_threshold(*thresholds)


def _call_every_kernel(forest: bool) -> None:
    with event.install_listener("numba:compile", first := _FirstCompilation()):
        try:
            _first_half(forest)
            if first.helper is not None:
                first.helper.wait()
            _second_half()
        finally:
            if first.helper is not None:
                first.helper.kill()
                first.helper.wait()


def _example() -> tuple[Run, Network]:
    instance = complete_instance(3, [4, 4, 4], subbands=2)
    return Run(instance, Settings()), Network(instance)


def _first_half(forest: bool) -> None:
    run, network = _example()
    relaxation = Relaxation(run, network)
    relaxation.cut(relaxation.root())
    Assigner(run, network).search(1)
    if forest:
        list(Forest.separate((space := Space(run.instance)).point(np.full(space.size, 0.1))))


def _second_half() -> None:
    run, network = _example()
    core = Core(network, Objectives(run, network, network.safe, 1).get(Scale(run.unit)))
    core.grow(first_minor(len(core.nodes), 0), 0, np.inf, 1)
    Annealer(run, network).follow(1 - np.eye(3), 1)


if __name__ == "__main__":
    if sys.argv[1:] == ["second-half"]:
        gc.set_threshold(_GARBAGE)
        _second_half()
    else:
        warm_up(forest=True)
