"""One hull computation, run as a script. Neither engine can be interrupted, but a process can be stopped.

Reads a job as JSON, and writes the extreme rays of {a : row · a ≥ 0 for each row}. Imports nothing of the package, so
that it starts at once.
"""

import faulthandler
import json
import sys
from contextlib import suppress
from fractions import Fraction
from math import lcm
from typing import Any

OUT_OF_MEMORY = 3


def _normaliz(rows: list[list[int]]) -> list[list[int]]:
    import PyNormaliz

    PyNormaliz.NmzSetNumberOfNormalizThreads(1)
    return PyNormaliz.Cone(inequalities=rows).ExtremeRays()


def _cdd(rows: list[list[int]], mode: str) -> list[list[int]]:
    import cdd.gmp

    exact = mode != "cdd-float"
    order = cdd.RowOrderType.MIN_INDEX if mode == "cdd-in-order" else cdd.RowOrderType.LEX_MIN
    library: Any = cdd.gmp if exact else cdd
    matrix = library.matrix_from_array([[0, *row] for row in rows], rep_type=cdd.RepType.INEQUALITY)
    rays = []
    for is_point, *ray in library.copy_generators(library.polyhedron_from_matrix(matrix, row_order=order)).array:
        if not is_point:
            if not exact:
                largest = max(map(abs, ray))
                ray = [Fraction(value / largest).limit_denominator(10**4) for value in ray]
            scale = lcm(*(value.denominator for value in ray))
            rays.append([int(value * scale) for value in ray])
    return rays


def _main() -> None:
    sys.set_int_max_str_digits(0)
    job = json.load(sys.stdin)
    if job["seconds"] is not None:  # so that it ends even if its parent is killed
        faulthandler.dump_traceback_later(job["seconds"] + 5, exit=True)
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (job["bytes"], job["bytes"]))
    try:
        engine, rows = job["engine"], job["rows"]
        rays = _normaliz(rows) if engine == "normaliz" else _cdd(rows, engine)
        json.dump([list(map(hex, ray)) for ray in rays], sys.stdout)  # Python limits the digits of decimals only
    except MemoryError:
        sys.exit(OUT_OF_MEMORY)


if __name__ == "__main__":
    _main()
