"""The sweeps behind docs/theorems.md: every statement on both polytopes, with its smallest counterexamples.

python benchmarks/theorems.py [--workers N]
python benchmarks/theorems.py --lemmas      the lemmas of docs/proofs.md against the oracle
"""

import argparse
import random
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import replace
from itertools import combinations_with_replacement

import loky
import pandas as pd

import cmlnd
from cmlnd.inequalities import Row
from cmlnd.polyhedra.cmlnd.core import can_spare_a_subband, lemma
from cmlnd.polyhedra.cmlnd.polytope import Projection
from cmlnd.theorems.catalogue import STATEMENTS
from cmlnd.theorems.statements import Statement


def of_size(sizes: tuple[int, ...], values: tuple[int, ...]) -> list[tuple[int, ...]]:
    return [demands for size in sizes for demands in combinations_with_replacement(values, size)]


def large_min_sets(instance: cmlnd.Instance) -> Iterator[cmlnd.MinSetII]:
    """Min Set II has no facet below five demands. There the whole family is too large, so take its likeliest part."""
    numbers = range(1, len(instance.demands) + 1)
    for demands in (numbers, numbers[1:], numbers[:-1]):
        for q in (2, 3):
            if (member := cmlnd.MinSetII(("A", "B"), demands, q)).least_p(instance):
                yield member


def with_fewest_subbands(nodes: int, sets: list[tuple]) -> list[cmlnd.Instance]:
    """Those that meet the hypotheses with |W| = BP(K)."""
    instances = []
    for demands in sets:
        needed = cmlnd.bin_count([demand[-1] if isinstance(demand, tuple) else demand for demand in demands], 10)
        instances.append(cmlnd.complete_instance(nodes, demands, subbands=needed))
    return list(filter(can_spare_a_subband, instances))


def sweeps(statement: Statement, kind: str, executor: Executor) -> Iterator[pd.DataFrame]:
    common = {"polytope": kind, "executor": executor, "time_limit": None}
    yield cmlnd.sweep(statement, nodes=(2, 3), demands=3, **common)
    small = of_size((2, 3), (1, 4, 6, 9))
    fewest = [*small, *((*demands, (*ends, 4)) for demands in small for ends in ("BA", "CB"))]
    yield cmlnd.sweep(statement, instances=with_fewest_subbands(3, fewest), **common)
    if statement.family is not cmlnd.MinSetII:
        yield cmlnd.sweep(statement, nodes=3, demands=of_size((4,), (1, 3, 4, 6, 9)), **common)
    elif kind == "single":
        larger = replace(statement, family=large_min_sets)
        yield cmlnd.sweep(larger, nodes=3, demands=of_size((5, 6, 7), (2, 3, 4, 6)), **common)
        yield cmlnd.sweep(larger, instances=with_fewest_subbands(3, of_size((5, 6), (2, 3, 4, 6))), **common)
    if statement.family in (None, cmlnd.Cutset, cmlnd.FlowCutset):
        sets = [*of_size((1, 2, 3), (1, 4, 9)), (1, 4, 4, 4), (4, 4, 4, 9), (3, 3, 3, 3), (4, 4, 4, ("B", "A", 7))]
        yield cmlnd.sweep(statement, nodes=4, demands=sets, **common)
        yield cmlnd.sweep(statement, instances=with_fewest_subbands(4, sets), **common)


def main(executor: Executor) -> None:
    print("statement | polytope | cases within the hypotheses | of which the conclusion is true | counterexamples")
    for statement in STATEMENTS.values():
        for kind in ("printed", "single"):
            table = pd.concat(sweeps(statement, kind, executor), ignore_index=True)
            table = table[table.outcome != "outside the hypotheses"]
            wrong = table[table.outcome == "counterexample"]
            print(statement.name, kind, len(table), table.truth.sum(), len(wrong), sep=" | ", flush=True)
            for _, group in wrong.groupby(["nodes", "conditions"]):
                print("   ", group.case.iloc[0], "meets" if group.conditions.iloc[0] else "fails", "the conditions")


def random_core(draw: random.Random) -> Projection:
    """Two to four virtual nodes, sometimes a node without a ROADM, and BP(K) or BP(K) + 1 subbands."""
    nodes = "ABCD"[: draw.choice((2, 3, 3, 3, 4, 4))]
    ends = [draw.choice(("AB", draw.sample(nodes, 2))) for _ in range(draw.randint(1, 4))]
    demands = [(*pair, draw.choice((1, 3, 4, 4, 5, 6, 7, 9))) for pair in ends]
    subbands = cmlnd.bin_count([value for *_, value in demands], 10) + draw.choice((0, 0, 1))
    instance = cmlnd.complete_instance(len(nodes), demands, subbands=subbands)
    if draw.random() < 0.2:
        links = [*instance.links, *((node, "Z") for node in nodes if draw.random() < 0.8)]
        instance = instance.replace(nodes=[*nodes, "Z"], links=links, virtual_nodes=list(nodes))
    polytope = cmlnd.Polytope(instance, draw.choice(("printed", "single")))
    side = {"A", *(node for node in nodes[2:] if draw.random() < 0.5)}
    return polytope.project(arc=("A", "B")) if draw.random() < 0.35 else polytope.project(side=side)


def lemmas(hulls: int = 500) -> None:
    """One facet of each class of each hull, and two sums of facets, judged on the whole polytope."""
    draw, seen, counts = random.Random(0), set(), Counter()
    while len(seen) < hulls:
        core = random_core(draw)
        if core in seen or len(core.variables) > 16 or len(core.array(time_limit=None)) > 2500:
            continue
        seen.add(core)
        hull = core.hull(engine="normaliz", time_limit=None)
        rows = [group.row for group in hull.classes]
        for a, b in (draw.sample(hull.facets, 2) for _ in range(2) if len(hull.facets) > 1):
            sign = 1 if a.sense == b.sense else -1
            terms = {v: a.terms.get(v, 0) + sign * b.terms.get(v, 0) for v in core.variables}
            rows.append(Row(terms, a.sense, a.rhs + sign * b.rhs))
        for row in rows:
            counts[lemma(core, row) or "none", hull.find(row) is not None, core.polytope.face(row).facet] += 1
    print("lemma | facet of the projection | facet of the polytope | inequalities")
    for key, number in sorted(counts.items()):
        print(*key, number, sep=" | ")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--workers", type=int, default=loky.cpu_count())
    parser.add_argument("--lemmas", action="store_true")
    arguments = parser.parse_args()
    if arguments.lemmas:
        lemmas()
    else:
        with loky.ProcessPoolExecutor(arguments.workers) as pool:
            main(pool)
