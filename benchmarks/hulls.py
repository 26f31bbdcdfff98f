"""How long hulls take, with their classes, beside Normaliz and cddlib called directly on the same points.

python benchmarks/hulls.py [--seeds N] [--only TEXT]

A seed shuffles the coordinates. A peer gets the points in their natural order, and is stopped once it has taken 30 s
and ten times our worst time.
"""

import argparse
import multiprocessing
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median
from time import perf_counter

import numpy as np

import cmlnd

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from published_polytopes import cut, linear_ordering, travelling_salesman

Points = list[list[int]]


def cases() -> Iterator[tuple[str, Points]]:
    def core(demands: list[int], subbands: int, kind: str, **where: object) -> Points:
        polytope = cmlnd.Polytope(cmlnd.complete_instance(3, demands, subbands=subbands), kind)
        return polytope.project(**where).array().tolist()

    for make, sizes in ((travelling_salesman, (6, 7)), (linear_ordering, (6, 7)), (cut, (6, 7))):
        yield from ((f"{make.__name__.replace('_', ' ').capitalize()}, {size}", make(size)) for size in sizes)
    yield "{4,4,4,1}, 3 subbands, single, one arc", core([4, 4, 4, 1], 3, "single", arc=("A", "B"))
    yield "{4,4,4}, 2 subbands, printed, one cut", core([4, 4, 4], 2, "printed", side={"A"})
    yield "{4,4}, 3 subbands, single, one cut", core([4, 4], 3, "single", side={"A"})


def normaliz(points: Points) -> None:
    import PyNormaliz

    PyNormaliz.Cone(polytope=points).SupportHyperplanes()


def cddlib(points: Points) -> None:
    import cdd.gmp

    matrix = cdd.gmp.matrix_from_array([[1, *point] for point in points], rep_type=cdd.RepType.GENERATOR)
    cdd.gmp.polyhedron_from_matrix(matrix)


def peer_seconds(peer: Callable[[Points], None], points: Points, limit: float) -> float:
    process, start = multiprocessing.get_context("fork").Process(target=peer, args=(points,)), perf_counter()
    process.start()
    process.join(limit)
    if process.exitcode:
        raise RuntimeError(f"{peer.__name__} failed")
    process.kill()
    return min(limit, perf_counter() - start)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--only", default="", help="the polytopes with this in their name")
    args = parser.parse_args()
    print("| Polytope | Points | Facets | Classes | Median | Worst | Normaliz | cddlib | Ratio |")
    for name, points in cases():
        if args.only not in name:
            continue
        times = []
        for seed in range(args.seeds):
            shuffled, start = np.random.default_rng(seed).permutation(points, axis=1), perf_counter()
            classes = cmlnd.PointSet(shuffled).hull(time_limit=None, progress=False).classes
            times.append(perf_counter() - start)
        limit = max(30, 10 * max(times))
        peers = [peer_seconds(peer, points, limit) for peer in (normaliz, cddlib)]
        cells = [name, *(f"{n:,}" for n in (len(points), sum(map(len, classes)), len(classes)))]
        cells += [f"{'> ' * (seconds == limit)}{seconds:.1f}" for seconds in (median(times), max(times), *peers)]
        print("|", " | ".join(cells), f"| {'> ' * (min(peers) == limit)}{min(peers) / median(times):.1f} |", flush=True)


if __name__ == "__main__":
    main()
