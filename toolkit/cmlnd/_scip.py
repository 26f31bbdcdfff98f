"""What PySCIPOpt lacks: ending a solve from another thread or by Ctrl-C, and an LP that is freed in time."""

import ctypes
from _thread import start_new_thread
from contextlib import suppress
from functools import cache
from threading import Lock, current_thread, main_thread
from time import sleep
from typing import Any
from weakref import finalize

import pyscipopt
from pyscipopt import SCIP_STAGE, Model

_POLL_SECONDS = 0.02


class OwnedLP:
    """A `pyscipopt.LP` that is freed before Python ends. Once its module is gone, freeing one raises."""

    def __init__(self) -> None:
        self._lp = pyscipopt.LP()
        finalize(self, vars(self).clear)

    def __getattr__(self, name: str) -> Any:
        return getattr(vars(self)["_lp"], name)


def solve_interruptibly(model: Model) -> None:
    """`model.optimize()`, while other threads run. Ctrl-C ends it and raises `KeyboardInterrupt`."""
    # SCIP's own handler forgets a Ctrl-C that comes as a solve ends, and takes it from the rest of the process.
    model.setParam("misc/catchctrlc", False)
    if current_thread() is not main_thread():
        model.optimizeNogil()
        return
    # Python handles signals only while the main thread runs Python, so another thread solves. `Thread.start` and
    # futures wait in Python code, where an interrupt can leave a lock held; bare locks have no such moment.
    solving, ended, wanted = Lock(), Lock(), True
    failures: list[Exception] = []

    def solve() -> None:
        with solving:
            try:
                if wanted:
                    model.optimizeNogil()
            except Exception as error:
                failures.append(error)
        ended.release()

    ended.acquire()
    try:
        start_new_thread(solve, ())
        while not ended.acquire(timeout=_POLL_SECONDS):  # on Windows, Ctrl-C does not end a wait
            pass
    finally:
        wanted = False
        while solving.locked():  # the model is not the caller's until SCIP has let go of it
            with suppress(KeyboardInterrupt):
                interrupt(model, lp=True)
                sleep(_POLL_SECONDS)
    if failures:
        raise failures[0]


def interrupt(model: Model, *, lp: bool) -> None:
    """Ask a solve to end; with `lp`, even in the middle of an LP. In some stages SCIP does not listen, so ask again."""
    if model.getStage() in (SCIP_STAGE.PRESOLVING, SCIP_STAGE.SOLVING):
        model.interruptSolve()
        if lp and (interrupt_lp := c_function("SCIPinterruptLP", ctypes.c_int, ctypes.c_uint)) is not None:
            interrupt_lp(address(model), True)


@cache
def c_function(name: str, result: Any, argument: Any) -> Any:
    """One of SCIP's functions that PySCIPOpt does not wrap, or None where the platform does not expose it."""
    try:
        return ctypes.PYFUNCTYPE(result, ctypes.c_void_p, argument)((name, ctypes.CDLL(pyscipopt.scip.__file__)))
    except (OSError, AttributeError):
        return None


def address(model: Model) -> int:
    unwrap = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
    return unwrap(("PyCapsule_GetPointer", ctypes.pythonapi))(model.to_ptr(False), b"scip")
