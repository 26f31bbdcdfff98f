"""GNPy, Net2Plan and networkx's edge lists."""

import json
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest

import cmlnd
from cmlnd import InputError
from samples import NETWORKS, costs, noted, read_texts, saved, traffic, workbook

SHEETS = {
    "Nodes": [
        ["Our network"],
        ["City", "Region", "Latitude", "Longitude", "Type"],
        ["P", "north", 50, 4, "ROADM"],
        ["Q", "north", 51, 4, "ILA"],
        ["R", "south", 52, 4],
        ["W", "south", 53, 4],
    ],
    "Links": [
        [None, None, "east cable (from a to z)", None, "west (from z to a)"],
        ["Node A", "Node Z", "Distance (km)", "Fiber type", "Distance (km)", "Fiber type"],
        ["P", "Q", 55.5, "SSMF"],
        ["Q", "R", 70, "SSMF", 65],
        ["R", "W"],
    ],
    "Eqpt": [["Node A", "Node Z", "amp type", "amp gain"], ["P", "Q", "low", 17]],
    "Roadms": [["Node A", "Node Z", "per degree target power (dBm)"], ["P", "Q", 2]],
    "Service": [
        ["route id", "Source", "Destination", "TRX type", "System: spacing", "path bandwidth"],
        [0, "P", "W", "ours", 50, 200],
    ],
}


def test_gnpys_workbook_new_and_old(tmp_path):
    """The xls file has the same sheets."""
    for path in (workbook(tmp_path, **SHEETS), NETWORKS.parent / "gnpy-workbook.xls"):
        instance = cmlnd.read(path, cost_per_km=1)
        assert (costs(instance), traffic(instance)) == ({"PQ": 55.5, "QR": 65, "RW": 80}, [("PW", 200)])
        assert (instance.virtual_nodes, instance.positions["W"]) == (("P", "W"), (4, 53))
        for words in ("sheet 'Eqpt'", "80 km for 1 link", "east and west", "type of 2 nodes", "in Gb/s"):
            assert noted(instance, words)


def test_gnpys_equipment_is_no_traffic(tmp_path):
    path = workbook(tmp_path, Links=[["Node A", "Node Z", "Distance (km)"], ["P", "Q", 9]], Eqpt=SHEETS["Eqpt"])
    with pytest.raises(InputError, match="no demands"):
        cmlnd.read(path)


def gnpy(*lines):
    """Each line is the uids along it, whose first words give the elements' types."""
    kinds = {"roadm": "Roadm", "trx": "Transceiver", "amp": "Edfa", "fused": "Fused", "fibre": "Fiber"}
    elements = []
    for uid in dict.fromkeys(uid for line in lines for uid in line):
        kind, name, *rest = uid.split()
        about = {"params": {"length": rest[0], "length_units": rest[1]}} if rest else {}
        elements.append({"uid": uid, "type": kinds[kind], "metadata": {"location": {"city": name}}, **about})
    connections = [{"from_node": u, "to_node": v} for line in lines for u, v in pairwise(line)]
    return {"elements": elements, "connections": connections}


TOPOLOGY = gnpy(
    ["trx P", "roadm P", "amp 1", "fibre 1 60 km", "fused 1", "fibre 2 20500 m", "roadm Q", "trx Q"],
    ["roadm Q", "fibre 3 40 km", "trx R"],
    ["amp spare"],
)
REQUEST = {"source": "trx P", "destination": "trx Q", "path-constraints": {"te-bandwidth": {"path_bandwidth": 1e11}}}


@pytest.mark.parametrize("document", [TOPOLOGY, {"gnpy-network-topology:topology": TOPOLOGY}], ids=["plain", "YANG"])
def test_gnpys_json(document, tmp_path):
    services = json.dumps({"path-request": [{**REQUEST, "bidirectional": True}]})
    instance = read_texts(tmp_path, json.dumps(document), services, cost_per_km=1)
    assert (costs(instance), traffic(instance)) == ({"PQ": 80.5, "QR": 40}, [("PQ", 1e11), ("QP", 1e11)])
    for words in ("2 one-way links", "1 unconnected element", "in b/s"):
        assert noted(instance, words)
    by_uid = read_texts(tmp_path, json.dumps(document), "from,to,value\nroadm P,trx R,4\n")
    assert traffic(by_uid) == [("PR", 4)]


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        (gnpy(["roadm P", "amp 1", "roadm Q"], ["amp 1", "roadm R"]), "'amp 1' joins or splits"),
        (gnpy(["roadm P", "amp 1", "amp 2", "amp 1"]), "'amp 1' joins or splits"),
        (gnpy(["roadm P", "amp 1"]), "'amp 1' leads nowhere"),
        (gnpy(["roadm P", "fibre 1", "roadm Q"]), "'length' is missing"),
        ({**TOPOLOGY, "elements": TOPOLOGY["elements"][1:]}, "unknown element 'trx P'"),
        ({**TOPOLOGY, "elements": TOPOLOGY["elements"] * 2}, "two elements have the uid"),
    ],
)
def test_gnpys_faults_give_the_line(document, cause, tmp_path):
    with pytest.raises(InputError, match=rf"line \d+: .*{cause}"):
        read_texts(tmp_path, json.dumps(document, indent=1), seed=1)


def link(number, u, v, km):
    return f'<link id="{number}" originNodeId="{u}" destinationNodeId="{v}" lengthInKm="{km}"/>'


def demand(number, u, v, value):
    return f'<demand id="{number}" ingressNodeId="{u}" egressNodeId="{v}" offeredTraffic="{value}"/>'


NODES = "".join(f'<node id="{i}" name="{name}" xCoord="{i}" yCoord="0"/>' for i, name in enumerate("PQR", 5))
LOWER, UPPER = link(10, 5, 6, 30) + link(11, 6, 7, 45), link(20, 5, 7, 75) + demand(21, 7, 5, 2.5)
FIRST_VERSION = """<network><physicalTopology><node name="{}"/><node name="{}"/><node name="{}"/>{}</physicalTopology>
<demandSet><demandEntry ingressNodeId="2" egressNodeId="0" offeredTrafficInErlangs="2.5"/></demandSet></network>"""
OLD_LINKS = (link(0, 0, 1, 30) + link(1, 1, 2, 45)).replace("lengthInKm", "linkLengthInKm")


def n2p(*layers, more=""):
    parts = "".join(f'<layer id="{i}" name="{name}">{content}</layer>' for i, (name, content) in enumerate(layers))
    return f'<network version="6">{NODES}{parts}{more}</network>'


@pytest.mark.parametrize(
    "texts",
    [
        [n2p(("", LOWER + demand(12, 7, 5, 2.5)))],
        [FIRST_VERSION.format(*"PQR", OLD_LINKS)],
        [n2p(("IP", UPPER), ("WDM", LOWER))],
        [
            n2p(
                ("a", UPPER),
                ("b", LOWER + demand(12, 5, 7, 100)),
                more='<layerCouplingDemand lowerLayerDemandId="12" upperLayerLinkId="20"/>',
            )
        ],
        [n2p(("", LOWER)), FIRST_VERSION.format("Node 0", "Node 1", "Node 2", "")],
    ],
    ids=["one layer", "first version", "named layers", "coupled layers", "traffic matrix"],
)
def test_net2plan(texts, tmp_path):
    instance = read_texts(tmp_path, *texts, cost_per_km=1)
    assert (costs(instance), traffic(instance)) == ({"PQ": 30, "QR": 45}, [("RP", 2.5)])


def test_net2plans_layers_in_doubt(tmp_path):
    text = n2p(("a", UPPER), ("b", LOWER))
    with pytest.raises(InputError, match=r"'a', 'b' could each have the fibres.*--sheet"):
        read_texts(tmp_path, text)
    assert costs(read_texts(tmp_path, text, sheets=["a"], cost_per_km=1)) == {"PR": 75}


@pytest.mark.parametrize("delimiter", [" ", ",", "\t"])
def test_networkxs_edge_list(delimiter, tmp_path):
    graph = nx.Graph()
    graph.add_edge("P", "Q", weight=np.float64(2.5), owner="a, {b}", more={"cost": 9})
    graph.add_edge("Q", "R", weight=4, cost=0.1)
    graph.add_edge("R", "W")
    nx.write_edgelist(graph, tmp_path / "edges", delimiter=delimiter)
    instance = cmlnd.read(tmp_path / "edges", seed=1)
    assert costs(instance) == {"PQ": 1, "QR": 0.1, "RW": 1} and noted(instance, "--column weight=cost")
    assert costs(cmlnd.read(tmp_path / "edges", seed=1, columns={"weight": "cost"})) == {"PQ": 2.5, "QR": 4, "RW": 1}


@pytest.mark.parametrize("line", ["New York Q {}", "P Q {'cost': 1 + 1}", "P Q {'cost': ", "P Q {1, 2}"])
def test_an_edge_lists_faults_give_the_line(line, tmp_path):
    with pytest.raises(InputError, match="line 2: "):
        cmlnd.read(saved(tmp_path, f"P R {{}}\n{line}\n"), seed=1)
