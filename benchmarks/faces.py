"""How long a verdict takes, by the size of the polytope; or a comparison with a file of reference verdicts.

python benchmarks/faces.py
python benchmarks/faces.py tests/data/faces.jsonl [--method listing]
"""

import argparse
import json
import resource
import sys
from itertools import product
from pathlib import Path
from statistics import median
from time import process_time

import cmlnd

# Nodes, and the demand sets to try on them. All have three subbands.
SIZES = [
    (3, [[4, 4, 4], [3, 3, 3], [1, 6, 7], [4, 4, 9]]),
    (4, [[4, 4, 4, 1], [3, 3, 3, 3], [4, 4, 6, 6], [1, 1, 1, 4]]),
    (5, [[4, 4, 4, 1], [3, 3, 3, 3], [4, 4, 6, 6], [1, 1, 1, 4]]),
]
CLAIMS = ("valid", "dimension", "face_dimension", "facet")
ARC = ("A", "B")


def timings() -> int:
    print("variables  verdicts  median s  worst s  worst recheck s  peak MB")
    for nodes, demand_sets in SIZES:
        seconds, rechecks = [], []
        for demands, kind in product(demand_sets, ("printed", "single")):
            polytope = cmlnd.Polytope(cmlnd.complete_instance(nodes, demands, subbands=3), kind)
            numbers = range(1, len(demands) + 1)
            for inequality in (
                cmlnd.Cutset({"A"}),
                cmlnd.FlowCutset({"A"}, [ARC]),
                cmlnd.FlowCutset({"A", "C"}, [ARC, ("C", "B")]),
                cmlnd.MinSetI(ARC, numbers),
                cmlnd.Cover(ARC, 1, numbers),
                cmlnd.FibreConnectivity(ARC, 1, {"A"}),
            ):
                start = process_time()
                face = polytope.face(inequality)
                seconds.append(process_time() - start)
                face.check()
                rechecks.append(process_time() - start - seconds[-1])
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        figures = f"{median(seconds):8.2f}  {max(seconds):7.2f}  {max(rechecks):15.2f}  {peak:7.0f}"
        print(f"{polytope.space.size:9}  {len(seconds):8}  {figures}", flush=True)
    return 0


def compare(path: Path, method: str) -> int:
    rows = [json.loads(line) for line in path.read_text().splitlines()]
    wrong, trusting, start = 0, 0, process_time()
    for row in rows:
        demands = [*row["a_to_b"], *(("B", "C", value) for value in row["b_to_c"])]
        instance = cmlnd.complete_instance(row["nodes"], demands, subbands=row["subbands"])
        inequality = {
            "cutset": cmlnd.Cutset({"A"}),
            "flow-cutset": cmlnd.FlowCutset({"A"}, [arc.split(":") for arc in row.get("design_arcs", ())]),
            "min-set-1": cmlnd.MinSetI(ARC, range(1, len(row["a_to_b"]) + 1)),
        }[row["family"]]
        face = cmlnd.Polytope(instance, row["polytope"]).face(inequality, method=method)
        face.check()
        trusting += bool(face.rests_on_solver)
        if any(getattr(face, claim) != row[claim] for claim in CLAIMS):
            wrong += 1
            print(f"{row}: {face!r}")
    print(f"{len(rows) - wrong} of {len(rows)} verdicts agree, in {process_time() - start:.0f} CPU-seconds")
    print(f"{trusting} rest on SCIP")
    return int(wrong > 0)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("reference", nargs="?", type=Path)
    parser.add_argument("--method", default="auto")
    args = parser.parse_args()
    sys.exit(timings() if args.reference is None else compare(args.reference, args.method))
