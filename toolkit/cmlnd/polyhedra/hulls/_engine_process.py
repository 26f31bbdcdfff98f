"""An engine, run as a script. Neither engine can be interrupted, but a process can be stopped.

For each job, a line of JSON, it writes a line with the extreme rays of {a : row · a ≥ 0 for each row}. Imports nothing
of the package, so that it starts at once.
"""

import faulthandler
import json
import sys
from contextlib import suppress
from fractions import Fraction
from math import lcm
from typing import Any

OUT_OF_MEMORY = 3
ANSWER = "rays: "  # which sets an answer apart from whatever an engine prints


def _normaliz(rows: list[list[int]]) -> list[list[int]]:
    import PyNormaliz

    PyNormaliz.NmzSetNumberOfNormalizThreads(1)
    return PyNormaliz.Cone(inequalities=rows).ExtremeRays()


def _cdd(rows: list[list[int]], mode: str) -> list[list[int]]:
    import cdd.gmp

    exact = "float" not in mode
    order = cdd.RowOrderType.MIN_INDEX if mode.endswith("in-order") else cdd.RowOrderType.LEX_MIN
    library: Any = cdd.gmp if exact else cdd
    matrix = library.matrix_from_array([[0, *row] for row in rows], rep_type=cdd.RepType.INEQUALITY)
    rays = []
    for is_point, *ray in library.copy_generators(library.polyhedron_from_matrix(matrix, row_order=order)).array:
        if not is_point:
            if not exact:
                largest = max(map(abs, ray))
                ray = [Fraction(value / largest).limit_denominator(10**4) for value in ray]
            scale = lcm(*(value.denominator for value in ray))
            rays.append([value.numerator * (scale // value.denominator) for value in ray])
    return rays


def _answer(job: dict[str, Any]) -> None:
    if job["seconds"] is not None:  # a timer that works while an engine holds the interpreter
        faulthandler.dump_traceback_later(job["seconds"], exit=True)
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (job["bytes"], job["bytes"]))
    mode, rows = job["mode"], job["rows"]
    rays = _normaliz(rows) if mode == "normaliz" else _cdd(rows, mode)
    faulthandler.cancel_dump_traceback_later()
    words = [list(map(hex, ray)) for ray in rays]  # Python limits the digits of decimals only
    print(f"\n{ANSWER}{json.dumps(words)}", flush=True)


if __name__ == "__main__":
    sys.set_int_max_str_digits(0)
    try:
        for line in sys.stdin:
            _answer(json.loads(line))
    except MemoryError:
        sys.exit(OUT_OF_MEMORY)
