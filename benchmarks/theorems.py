"""The sweeps behind docs/theorems.md: every statement on both polytopes, with its smallest counterexamples.

python benchmarks/theorems.py [--workers N]
"""

import argparse
from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import replace
from itertools import combinations_with_replacement

import loky
import pandas as pd

import cmlnd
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


def sweeps(statement: Statement, kind: str, executor: Executor) -> Iterator[pd.DataFrame]:
    common = {"polytope": kind, "executor": executor, "time_limit": None}
    yield cmlnd.sweep(statement, nodes=(2, 3), demands=3, **common)
    if statement.family is not cmlnd.MinSetII:
        yield cmlnd.sweep(statement, nodes=3, demands=of_size((4,), (1, 3, 4, 6, 9)), **common)
    elif kind == "single":
        larger = replace(statement, family=large_min_sets)
        yield cmlnd.sweep(larger, nodes=3, demands=of_size((5, 6, 7), (2, 3, 4, 6)), **common)
    if statement.family in (None, cmlnd.Cutset, cmlnd.FlowCutset):
        sets = [*of_size((1, 2, 3), (1, 4, 9)), (1, 4, 4, 4), (4, 4, 4, 9), (3, 3, 3, 3), (4, 4, 4, ("B", "A", 7))]
        yield cmlnd.sweep(statement, nodes=4, demands=sets, **common)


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


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--workers", type=int, default=loky.cpu_count())
    with loky.ProcessPoolExecutor(parser.parse_args().workers) as pool:
        main(pool)
