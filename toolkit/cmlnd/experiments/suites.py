"""The benchmark's sets of instances, each rebuilt from its name. docs/performance.md has the recipes."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable
from random import Random

import topohub

from cmlnd._text import one_of
from cmlnd.problem import Instance, sndlib
from cmlnd.problem.recipes import DEFAULT_SUBBANDS

SUITES = {
    "quick": [
        "geant-random14-s1",
        "india35-top8",
        "newyork-random10-s1",
        "nobel-us-random14-s1",
        "nobel-us-top10",
        "pdh-random10-s1",
        "pdh-random14-s1",
        "pdh-top10",
        "pdh-top14",
        "polska-random10-s1",
        "polska-random14-s1",
        "polska-random18-s1",
    ],
    "paper": [
        *(f"{net}-random{k}-s1" for net in ("pdh", "polska", "nobel-us", "newyork", "ta1") for k in range(10, 19, 2)),
        *(f"geant-random{k}-s1" for k in (10, 12, 14)),
        *(f"{net}-top{k}" for net in ("pdh", "nobel-us", "newyork") for k in (10, 14, 20)),
        "france-top10",
        "india35-top8",
    ],
    "large": ["geant-top60", "germany50-top100", "india35-random50-s1", "polska-top66"],
    "fresh": [
        "pdh-random12-s7",
        "polska-random12-s7",
        "nobel-us-random10-s7",
        "atlanta-random10-s7",
        "nobel-germany-top10",
        "abilene-random12-s7",
        "dfn-gwin-top10",
        "janos-us-top8",
    ],
    "growth": [
        *(f"nobel-us-random{k}-s1" for k in (10, 20, 45, 90, 180)),
        *(f"{net}-random20-s1" for net in ("pdh", "geant", "india35", "ta2", "brain")),
    ],
    "frontier": [
        *("hubs-geant-30", "hubs-germany50-40", "hubs-nobel-us-20"),
        *("km-nobel-eu-40", "km-nobel-germany-30", "km-polska-20"),
        *("rates-abilene-40", "rates-nobel-germany-30", "rates-polska-20"),
        *("scarce-newyork-40", "scarce-nobel-us-30", "scarce-polska-20"),
        *("small-nobel-us-20", "small-pdh-30", "small-polska-15"),
        *("top-geant-40", "top-nobel-us-30", "top-polska-25"),
        *("whole-abilene-132", "whole-dfn-bwin-90", "whole-di-yuan-22"),
        *("whole-nobel-germany-121", "whole-nobel-us-91", "whole-pdh-24"),
    ],
    "fresh-frontier": [
        *("hubs-dfn-gwin-20", "hubs-ta1-30", "km-dfn-gwin-20", "km-ta1-30"),
        *("rates-france-30", "rates-ta1-20", "scarce-atlanta-20", "small-france-20"),
        *("small-ta1-15", "top-dfn-gwin-25", "whole-atlanta-210", "whole-dfn-gwin-110"),
    ],
}

_VALUES: dict[str, Callable[[Random], int]] = {
    "small": lambda draw: draw.randint(5, 30),
    "rates": lambda draw: draw.choice([10, 10, 10, 25, 40, 40, 100]),
    "km": lambda draw: draw.randint(10, 70),
    "hubs": lambda draw: draw.randint(10, 40),
    "scarce": lambda draw: draw.randint(21, 70),
}


def suite(name: str) -> list[Instance]:
    one_of("suite", name, SUITES)
    if "frontier" in name:
        return list(map(frontier_instance, SUITES[name]))
    recipes = (re.split(r"-(?:top|random)|-s(?=\d+$)", label) for label in SUITES[name])
    subbands = 40 if name == "growth" else DEFAULT_SUBBANDS  # the paper's five cannot carry ten times its demands
    return [sndlib(net, demands=int(k), seed=int(s[0]) if s else None, subbands=subbands) for net, k, *s in recipes]


def frontier_instance(name: str) -> Instance:
    """The instance KIND-NETWORK-K, with K demands."""
    kind, rest = name.split("-", 1)
    network, number = rest.rsplit("-", 1)
    instance = sndlib(network, demands=int(number), subbands={"whole": 8, "scarce": 2}.get(kind, DEFAULT_SUBBANDS))
    if kind in _VALUES:
        draw, names, demands = Random(f"{kind}/{network}/{number}/1"), sorted(instance.nodes), []
        degree = Counter(tail for tail, _ in instance.fibres)
        hubs = sorted(names, key=lambda node: -degree[node])[:2]
        others = [node for node in names if node not in hubs]
        for _ in range(int(number)):
            origin, destination = draw.sample([draw.choice(hubs), draw.choice(others)] if kind == "hubs" else names, 2)
            demands.append((origin, destination, _VALUES[kind](draw)))
        instance = instance.replace(demands=demands, capacity=100)
    if kind == "km":
        edges = topohub.get(f"sndlib/{network}", use_names=True)["edges"]
        links = [(edge["source"], edge["target"], max(1, round(edge["dist"]))) for edge in edges]
        instance = instance.replace(links=links, subband_costs=[500] * 40)
    return instance.replace(name=name, notes=[])
