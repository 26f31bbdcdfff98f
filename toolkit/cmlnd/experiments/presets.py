"""The batches behind the paper's five tables."""

from __future__ import annotations

from itertools import product
from typing import Literal

from cmlnd._text import one_of
from cmlnd.experiments.backhauls import backhaul
from cmlnd.experiments.batch import ROOT_GAPS, Batch
from cmlnd.problem import Instance, sndlib

PRESETS = ("table1", "table2", "table3", "table4", "table5")
SIZES = ("quick", "full")

_FIVE_HOURS = 18_000
_QUICK_SUBBANDS = 2
_CAPACITIES = (10, 12.5, 25)


def preset(name: str, *, size: Literal["quick", "full"] = "quick") -> Batch:
    """The batch behind one of the paper's five tables.

    SCIP's own cuts are off. `auto` runs too, so that every gap of a row is measured against the best design known.

    Parameters
    ----------
    name : str
        "table1" to "table5".
    size : {"quick", "full"}
        "full" has the paper's sizes and five hours a run; "quick" takes minutes.

    Examples
    --------
    >>> preset("table3", size="full")
    <Batch: 150 runs on 75 instances>
    """
    one_of("preset", name, PRESETS)
    one_of("size", size, SIZES)
    methods = {"table1": ["basic", "paper", "auto"], "table2": [ROOT_GAPS]}.get(name, ["paper", "auto"])
    if size == "full":
        return Batch(_full(name), methods=methods, time_limit=_FIVE_HOURS, scip_cuts=False)
    return Batch(_quick(name), methods=methods, time_limit=20, scip_cuts=False)


def _full(name: str) -> list[Instance]:
    if name == "table3":
        return _random(["pdh", "polska", "nobel-us", "newyork", "ta1"], [10, 12, 14, 16, 18], [1, 2, 3])
    if name == "table4":
        sizes = [*product(["pdh", "nobel-us", "newyork"], [10, 14, 20]), ("france", 10), ("india35", 8)]
        return [sndlib(network, demands=demands) for network, demands in sizes]
    if name == "table5":
        shapes = [*product([9], _CAPACITIES, [15, 20, 30]), *product([22], _CAPACITIES[:2], [15, 20, 30])]
        shapes += [*product([22], _CAPACITIES[2:], [5, 10, 15]), *product([45], _CAPACITIES, [10])]
        return [backhaul(nodes, demands=demands, capacity=capacity) for nodes, capacity, demands in shapes]
    return _random(["pdh", "polska", "nobel-us", "newyork", "geant"], [10, 12, 14], [1])


def _quick(name: str) -> list[Instance]:
    if name == "table1":
        return _random(["pdh", "polska"], [4, 6], [1], _QUICK_SUBBANDS)
    if name == "table2":
        return _random(["pdh", "polska"], [6, 8, 10], [1])
    if name == "table3":
        return _random(["pdh", "polska"], [6, 8], [1, 2, 3], _QUICK_SUBBANDS)
    if name == "table4":
        sizes = product(["pdh", "nobel-us"], [6, 8])
        return [sndlib(network, demands=demands, subbands=_QUICK_SUBBANDS) for network, demands in sizes]
    networks = [backhaul(nodes, demands=6, capacity=c) for nodes, c in product([9, 22, 45], _CAPACITIES)]
    return [network.replace(virtual_nodes={end for d in network.demands for end in d[:2]}) for network in networks]


def _random(networks: list[str], sizes: list[int], seeds: list[int], subbands: int = 5) -> list[Instance]:
    return [sndlib(name, demands=k, seed=seed, subbands=subbands) for name, k, seed in product(networks, sizes, seeds)]
