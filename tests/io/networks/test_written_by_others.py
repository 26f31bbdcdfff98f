"""Random networks, in each form that others write, read back equal or are refused."""

import json
import random
from collections import Counter
from decimal import Decimal
from fractions import Fraction
from itertools import combinations, permutations
from typing import NamedTuple

import networkx as nx
import pytest

import cmlnd
from samples import saved, workbook

NAMES = (
    ["Lyon", "Köln", "Oslo", "Bern", "Gent", "Pisa", "Graz"],
    list("ABCDEFG"),
    list("STUVXYZ"),
    range(7),
    range(1, 8),
)
LENGTHS = {"km": Decimal(1), "m": Decimal("0.001"), "miles": Decimal("1.609344")}
RATES = {"Mb/s": Decimal("0.001"), "Gbps": Decimal(1), "Tbit/s": Decimal(1000)}


class Network(NamedTuple):
    nodes: list
    links: dict  # the km, by pair
    demands: dict  # the value, by pair


def network(rng):
    nodes = list(map(str, rng.choice(NAMES)))[: rng.randint(3, 7)]
    order = rng.sample(nodes, len(nodes))
    pairs = [(rng.choice(order[:i]), order[i]) for i in range(1, len(order))]
    pairs += [pair for pair in combinations(order, 2) if pair not in pairs and rng.random() < 0.3]
    wanted = rng.sample(list(permutations(nodes, 2)), rng.randint(1, 6))

    def figure():
        return Decimal(rng.choice([rng.randint(2, 9), rng.randint(10, 900), f"{rng.randint(1, 99)}.5"]))

    return Network(nodes, {pair: figure() for pair in rng.sample(pairs, len(pairs))}, {p: figure() for p in wanted})


def table(rng, rows, separators=",;\t"):
    separator = rng.choice(separators)
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def shuffled(rng, rows):
    order = rng.sample(range(len(rows[0])), len(rows[0]))
    return [[row[i] for i in order] for row in rows]


def square(net, entries, corner, nothing):
    rows = [[u, *(entries.get((u, v), nothing) for v in net.nodes)] for u in net.nodes]
    return [row[1:] for row in rows] if corner is None else [[corner, *net.nodes], *rows]


def both_ways(net):
    return net.links | {(v, u): km for (u, v), km in net.links.items()}


def counts(net, rng):
    n, m = len(net.nodes), len(net.links)
    return rng.choice([[], [[n, m]], [[n], [m]]])


# Each writer of links gives a file's text or sheets, the options for it, and each link's cost.


def pairs(net, rng):
    top = rng.choice([counts(net, rng), [rng.choice([("head", "tail"), ("i", "j"), ("Anfang", "Schluss")])]])
    return table(rng, [*top, *net.links], " ,\t"), {}, dict.fromkeys(net.links, 1)


def triples(net, rng):
    rows = [*counts(net, rng), *((*pair, km) for pair, km in net.links.items())]
    return table(rng, rows, " ,\t"), {"cost_per_km": 1}, net.links


def lengths_with_units(net, rng):
    unit = rng.choice(list(LENGTHS))
    heading, suffix = rng.choice([(f"Length ({unit})", ""), (f"distance_{unit}", ""), ("length", f" {unit}")])
    rows = [("Link #", "From", "To", heading)]
    rows += [(i, *pair, f"{length}{suffix}") for i, (pair, length) in enumerate(net.links.items())]
    return table(rng, shuffled(rng, rows)), {"cost_per_km": 1}, {p: x * LENGTHS[unit] for p, x in net.links.items()}


def costs_per_km(net, rng):
    rows = [("source", "target", "km", rng.choice(["cost per km", "EUR/km", "costPerKm"]))]
    rows += [(*pair, km, 3) for pair, km in net.links.items()]
    return table(rng, shuffled(rng, rows)), {}, {pair: 3 * km for pair, km in net.links.items()}


def adjacency(net, rng):
    marks = {pair: rng.choice(rng.choice(["1", "x", "1x"])) for pair in net.links} if rng.random() < 0.3 else {}
    marks = marks or dict.fromkeys(both_ways(net), rng.choice("1x"))
    if net.nodes[0] == "1" and rng.random() < 0.5:
        return table(rng, square(net, both_ways(net), None, 0), " ,"), {}, net.links
    return table(rng, square(net, marks, "", rng.choice(["", 0]))), {}, dict.fromkeys(net.links, 1)


def networkx_edges(net, rng):
    graph = nx.Graph([(*pair, {"length": float(km), "weight": 1}) for pair, km in net.links.items()])
    return "\n".join(nx.generate_edgelist(graph, rng.choice(" ,"))), {"cost_per_km": 1}, net.links


def gnpy_workbook(net, rng):
    links = [[None, None, "east", "west"], ["Node A", "Node Z", "Distance (km)", "Distance (km)"]]
    links += [[*pair, km, rng.choice([km, None])] for pair, km in net.links.items()]
    nodes = [["City", "Type"], *([node, "ROADM"] for node in net.nodes)]
    equipment = [["Node A", "Node Z", "amp gain"], *([*pair, 17] for pair in net.links)]
    return {"Nodes": nodes, "Links": links, "Eqpt": equipment}, {"cost_per_km": 1}, net.links


def gnpy_json(net, rng):
    elements, connections = [{"uid": node, "type": "Roadm"} for node in net.nodes], []
    for (u, v), km in both_ways(net).items():
        line = [u, f"{u}{v} 1", f"{u}{v} 2", f"{u}{v} 3", v]
        elements += [
            {"uid": line[1], "type": "Fiber", "params": {"length": float(km) - 1, "length_units": "km"}},
            {"uid": line[2], "type": rng.choice(["Edfa", "Fused"])},
            {"uid": line[3], "type": "Fiber", "params": {"length": 1000, "length_units": "m"}},
        ]
        connections += [{"from_node": line[i], "to_node": line[i + 1]} for i in range(4)]
    return json.dumps({"elements": elements, "connections": connections}), {"cost_per_km": 1}, net.links


def net2plan(net, rng):
    ids = dict(zip(net.nodes, rng.sample(range(9), len(net.nodes))))
    nodes = "".join(f'<node id="{i}" name="{node}"/>' for node, i in ids.items())
    link = '<link originNodeId="{}" destinationNodeId="{}" lengthInKm="{}"/>'
    links = "".join(link.format(ids[u], ids[v], km) for (u, v), km in both_ways(net).items())
    return f"<network>{nodes}<layer>{links}</layer></network>", {"cost_per_km": 1}, net.links


# Each writer of demands gives a file's text, and each demand's value.


def numbered_demands(net, rng):
    rows = [
        (rng.choice(["Demand #", "Demand", "Demand ID"]), "Source", "Destination", rng.choice(["Gbps", "bandwidth"]))
    ]
    rows += [(i, *pair, value) for i, (pair, value) in enumerate(net.demands.items(), 1)]
    return table(rng, [[row[0], *rest] for row, rest in zip(rows, shuffled(rng, [r[1:] for r in rows]))]), net.demands


def demands_with_units(net, rng):
    units = {pair: rng.choice(list(RATES)) for pair in net.demands}
    rows = [("origin", "destination", "value", "unit"), *((*p, x, units[p]) for p, x in net.demands.items())]
    if rng.random() < 0.5:
        rows = [rows[0][:3], *((u, v, f"{value} {unit}") for u, v, value, unit in rows[1:])]
    mixed = len(set(units.values())) > 1
    return table(rng, shuffled(rng, rows)), {p: x * (RATES[units[p]] if mixed else 1) for p, x in net.demands.items()}


def matrix(net, rng):
    corner = rng.choice(["", "from\\to", "to\\from", "dst/src", "to", None])
    transposed = corner in ("to\\from", "dst/src") or (corner == "to" and rng.random() < 0.5)
    entries = {pair[::-1] if transposed else pair: value for pair, value in net.demands.items()}
    return table(rng, square(net, entries, corner, rng.choice([0, 0, "-", "NaN", "x"]))), net.demands


LINKS = [
    pairs,
    triples,
    lengths_with_units,
    costs_per_km,
    adjacency,
    networkx_edges,
    gnpy_workbook,
    gnpy_json,
    net2plan,
]
DEMANDS = [numbered_demands, demands_with_units, matrix]


def reads_back(write_links, write_demands, seed, folder):
    rng = random.Random(f"{write_links.__name__} {write_demands.__name__} {seed}")
    net = network(rng)
    (topology, options, costs), (traffic, values) = write_links(net, rng), write_demands(net, rng)
    first = workbook(folder, **topology) if isinstance(topology, dict) else saved(folder, topology, "1")
    try:
        instance = cmlnd.read(first, saved(folder, traffic, "2"), **options)
    except cmlnd.InputError:
        return False
    found = set(instance.nodes), {frozenset(link[:2]): link.cost for link in instance.links}, sorted(instance.demands)
    expected = {frozenset(pair): Fraction(cost) for pair, cost in costs.items()}
    assert found == (set(net.nodes), expected, sorted((*p, Fraction(x)) for p, x in values.items())), (
        topology,
        traffic,
    )
    return True


@pytest.mark.parametrize("write_demands", DEMANDS)
@pytest.mark.parametrize("write_links", LINKS)
def test_a_network_reads_back_equal_or_is_refused(write_links, write_demands, tmp_path):
    outcomes = Counter(reads_back(write_links, write_demands, seed, tmp_path) for seed in range(30))
    assert outcomes[True] >= 10
