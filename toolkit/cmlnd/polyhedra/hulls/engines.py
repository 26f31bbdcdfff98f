"""The two exact engines, cddlib and Normaliz, behind one operation: the dual of a cone.

It turns points into facets, and inequalities into vertices.
"""

from collections.abc import Sequence
from concurrent.futures import Future
from contextlib import suppress
from importlib.machinery import PathFinder
from importlib.util import find_spec
from time import monotonic
from typing import Literal

import numpy as np

from cmlnd._text import unknown
from cmlnd.errors import InputError, SolverError
from cmlnd.exact.budget import Budget
from cmlnd.exact.matrices import Matrix, Vector, as_matrix, basis_and_kernel, primitive, rank, times
from cmlnd.polyhedra.hulls.workers import Workers

Engine = Literal["cdd", "normaliz"]

_MODULES: dict[Engine, str] = {"cdd": "cdd", "normaliz": "PyNormaliz"}
_INSTALL = {"cdd": "pycddlib (with cddlib and GMP)", "normaliz": "PyNormaliz"}
_FEW_ROWS = 150  # up to here, exact cdd costs less than the short cut through floats
_FIRST_TRIAL = 0.1  # seconds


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
    with Workers(budget) as workers:
        rays = workers.result(start(rows[:, columns], engine, workers))
    return lines, list(map(tuple, widened(rays, columns, rows.shape[1]).tolist()))


def start(rows: Matrix, engine: Engine, workers: Workers, orders: Sequence[Matrix] = ()) -> Future[Matrix]:
    """Begin to find the extreme rays of {a : rows · a ≥ 0}, for rows with independent columns.

    cdd adds the rows in the best of `orders`, if any is given.
    """
    return workers.submit(lambda: as_matrix(sorted(_extreme_rays(rows, engine, workers, orders)), rows.shape[1]))


def widened(vectors: Matrix, columns: list[int], width: int) -> Matrix:
    """The vectors in these columns, with 0 in the others."""
    full = np.zeros((len(vectors), width), vectors.dtype)
    full[:, columns] = vectors
    return full


def _installed(module: str) -> bool:
    spec = find_spec(module)
    if spec is None or module != "cdd":
        return spec is not None
    # pycddlib-standalone has the same name, and no exact mode.
    return PathFinder.find_spec("gmp", list(spec.submodule_search_locations or ())) is not None


def _extreme_rays(rows: Matrix, engine: Engine, workers: Workers, orders: Sequence[Matrix]) -> set[Vector]:
    if rows.shape[1] < 2:
        return {(sign,) for sign in (1, -1) if rows.size and (sign * rows >= 0).all()}
    if engine == "cdd" and orders:
        return workers.run("cdd-in-order", rows[_quickest(rows, orders, workers)])
    if engine == "cdd" and len(rows) > _FEW_ROWS:
        with suppress(SolverError, TimeoutError):
            return _guess_and_prove(rows, workers)
    return workers.run(engine, rows)


def _quickest(rows: Matrix, orders: Sequence[Matrix], workers: Workers) -> Matrix:
    """The order of the rows can change cdd's time a thousandfold. A trial in floats costs a twentieth of that time."""
    seconds = _FIRST_TRIAL
    while len(orders) > 1:
        for order in orders:
            with suppress(TimeoutError):
                with suppress(SolverError):  # floats may fail where exact arithmetic does not
                    workers.run("cdd-float-in-order", rows[order], seconds)
                return order
        seconds *= 2
    return orders[0]


def _guess_and_prove(rows: Matrix, workers: Workers) -> set[Vector]:
    """cdd in floats is some twenty times faster, but can be wrong without a word. So prove its answer exactly.

    Each guess must be an extreme ray. None is missing if the exact conversion back gives only rows that we began
    with. That conversion is either quick or far slower than the exact way forward, so it gets little time.
    """
    began = monotonic()
    guesses = workers.run("cdd-float", rows)
    seconds = 1 + 5 * (monotonic() - began)
    rays, width = as_matrix(sorted(guesses), rows.shape[1]), rows.shape[1]
    if len(rays) > len(rows) or rank(rays) < width:
        raise SolverError("the way back is no shorter")
    sizes = []
    for ray in rays:
        workers.left()
        slack = times(rows, ray[:, None])[:, 0]
        if slack.min() < 0 or rank(rows[slack == 0]) != width - 1:
            raise SolverError("a guess is not an extreme ray")
        sizes.append(np.count_nonzero(slack == 0))
    largest_first = rays[np.argsort(np.negative(sizes), kind="stable")]  # which keeps the cones on the way small
    if not workers.run("cdd-in-order", largest_first, seconds) <= set(map(primitive, rows.tolist())):
        raise SolverError("the guesses are not complete")
    return guesses
