"""The two exact engines, cddlib and Normaliz, behind one operation: the dual of a cone.

It turns points into facets, and inequalities into vertices.
"""

import json
import subprocess
import sys
from contextlib import suppress
from importlib.machinery import PathFinder
from importlib.util import find_spec
from subprocess import PIPE
from time import monotonic
from typing import Literal

import numpy as np

from cmlnd._text import unknown
from cmlnd.errors import InputError, SolverError
from cmlnd.exact.budget import MAX_ENGINE_BYTES, Budget
from cmlnd.exact.matrices import Matrix, Vector, as_matrix, basis_and_kernel, primitive, rank, times
from cmlnd.polyhedra.hulls import _engine_process

Engine = Literal["cdd", "normaliz"]

_MODULES: dict[Engine, str] = {"cdd": "cdd", "normaliz": "PyNormaliz"}
_INSTALL = {"cdd": "pycddlib (with cddlib and GMP)", "normaliz": "PyNormaliz"}
_FEW_ROWS = 150  # up to here, exact cdd costs less than starting the two processes of the short cut
_FOR_EVER = 1e6


def available_engines() -> tuple[Engine, ...]:
    """The hull engines that are installed, the default first: "cdd" (cddlib) and "normaliz".

    Examples
    --------
    >>> set(available_engines()) <= {"cdd", "normaliz"}
    True
    """
    return tuple(engine for engine, module in _MODULES.items() if _installed(module))


def choose_engine(engine: str | None) -> Engine:
    if engine is not None and engine not in list(_MODULES):
        raise unknown("engine", engine, _MODULES)
    for present in available_engines():
        if engine in (None, present):
            return present
    needed = " or ".join(_INSTALL.values()) if engine is None else _INSTALL[engine]
    raise InputError(f"this hull needs {needed}, which is not installed")


def dual_cone(rows: Matrix, engine: Engine, budget: Budget) -> tuple[list[Vector], list[Vector]]:
    """The lines and the extreme rays of {a : rows · a ≥ 0}. The rays are 0 in columns that depend on earlier ones."""
    columns, lines = basis_and_kernel(rows)
    rays = as_matrix(sorted(_extreme_rays(rows[:, columns], engine, budget)), len(columns))
    full = as_matrix([[0] * rows.shape[1]], rows.shape[1]).astype(rays.dtype).repeat(len(rays), axis=0)
    full[:, columns] = rays
    return lines, list(map(tuple, full.tolist()))


def _installed(module: str) -> bool:
    spec = find_spec(module)
    if spec is None or module != "cdd":
        return spec is not None
    # pycddlib-standalone has the same name, and no exact mode.
    return PathFinder.find_spec("gmp", list(spec.submodule_search_locations or ())) is not None


def _extreme_rays(rows: Matrix, engine: Engine, budget: Budget) -> set[Vector]:
    if rows.shape[1] < 2:
        return {(sign,) for sign in (1, -1) if rows.size and (sign * rows >= 0).all()}
    if engine == "cdd" and len(rows) > _FEW_ROWS:
        with suppress(SolverError, subprocess.TimeoutExpired):
            return _guess_and_prove(rows, budget)
    try:
        return _run(engine, rows, budget.left(), budget)
    except subprocess.TimeoutExpired:
        raise budget.late() from None


def _guess_and_prove(rows: Matrix, budget: Budget) -> set[Vector]:
    """cdd in floats is some twenty times faster, but can be wrong without a word. So prove its answer exactly.

    Each guess must be an extreme ray. None is missing if the exact conversion back gives only rows that we began
    with. That conversion is either quick or far slower than the exact way forward, so it gets little time.
    """
    start = monotonic()
    guesses = _run("cdd-float", rows, budget.left(), budget)
    seconds = 1 + 5 * (monotonic() - start)
    rays, width = as_matrix(sorted(guesses), rows.shape[1]), rows.shape[1]
    if len(rays) > len(rows) or rank(rays) < width:
        raise SolverError("the way back is no shorter")
    sizes = []
    for ray in rays:
        budget.left()
        slack = times(rows, ray[:, None])[:, 0]
        if slack.min() < 0 or rank(rows[slack == 0]) != width - 1:
            raise SolverError("a guess is not an extreme ray")
        sizes.append(np.count_nonzero(slack == 0))
    largest_first = rays[np.argsort(np.negative(sizes), kind="stable")]  # which keeps the cones on the way small
    if not _run("cdd-in-order", largest_first, min(seconds, budget.left()), budget) <= set(
        map(primitive, rows.tolist())
    ):
        raise SolverError("the guesses are not complete")
    return guesses


def _run(engine: str, rows: Matrix, seconds: float, budget: Budget) -> set[Vector]:
    timeout = seconds if seconds < _FOR_EVER else None
    job = {"engine": engine, "rows": rows.tolist(), "seconds": timeout, "bytes": MAX_ENGINE_BYTES}
    command = [sys.executable, "-P", _engine_process.__file__]  # -P, or this folder's modules would hide others
    with subprocess.Popen(command, stdin=PIPE, stdout=PIPE, stderr=PIPE, text=True, errors="replace") as child:
        try:
            answer, complaint = child.communicate(json.dumps(job), timeout)
        finally:
            child.kill()
            child.wait()
    if child.returncode == _engine_process.OUT_OF_MEMORY or (child.returncode and "alloc" in complaint):
        raise budget.refusal(f"it needs more than the limit of {MAX_ENGINE_BYTES >> 30} GB of memory")
    if child.returncode:
        cause = complaint.strip().rpartition("\n")[2] or f"exit status {child.returncode}"
        raise SolverError(f"the hull engine {engine} failed: {cause}")
    return {primitive(int(word, 16) for word in ray) for ray in json.loads(answer)}
