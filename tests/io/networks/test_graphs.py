import json
from importlib.resources import files

import networkx as nx
import pytest

import cmlnd
from cmlnd import InputError
from samples import noted, saved, text_of

WRITERS = {
    "GML": nx.write_gml,
    "GraphML": nx.write_graphml,
    "edges": lambda graph, path: path.write_text(json.dumps(nx.node_link_data(graph, edges="edges"))),
    "links": lambda graph, path: path.write_text(json.dumps(nx.node_link_data(graph, edges="links"))),
}


@pytest.mark.parametrize("writer", WRITERS)
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph])
def test_what_networkx_writes(writer, kind, tmp_path):
    graph = kind(name="a & b")
    graph.add_edge('São "P" & <Co>', 7, cost=0.1, weight=9)
    graph.add_edge(7, "New York", length=120)
    graph.add_node("alone", x=1.5, y=2.0)
    WRITERS[writer](graph, tmp_path / "graph")
    instance = cmlnd.read(tmp_path / "graph", seed=1)
    assert instance.nodes == ('São "P" & <Co>', "7", "New York", "alone")
    assert [float(link.cost) for link in instance.links] == [0.1, 1]
    assert instance.positions == {"alone": (1.5, 2)}
    assert noted(instance, "'weight'; a fibre's cost is read from 'cost'")
    assert noted(instance, "directed edge") == (kind is nx.DiGraph)


def test_topology_zoos_quirks(tmp_path):
    text = """Creator "by a script" graph [
      # a comment [
      node [ id 0 label "London" Longitude -0.1 Latitude 51.5 ]
      node [ id 1 label "London" ]
      node [ id 2 label "St Kitts & Nevis" hyperedge 1 ]
      edge [ source 0 target 1 id "e1" ] edge [ source 1 target 0 ]
      edge [ source 1 target 2 ] edge [ source 2 target 2 ]
    ]"""
    instance = cmlnd.read(saved(tmp_path, text), seed=1)
    assert instance.nodes == ("London (0)", "London (1)", "St Kitts & Nevis")
    assert len(instance.links) == 2
    for words in ("2 nodes share a label", "no position for 2 nodes", "merged 1 parallel", "1 self-loop"):
        assert noted(instance, words)


def test_yeds_labels_and_positions(tmp_path):
    node = '<node id="{}"><data key="d"><y:ShapeNode><y:Geometry x="5" y="{}"/><y:NodeLabel>{}<y:LabelModel/>\n'
    nodes = "".join((node + "</y:NodeLabel></y:ShapeNode></data></node>").format(*n) for n in ("p1A", "q2B"))
    text = f'<graphml xmlns:y="y"><graph>{nodes}<edge source="p" target="q"/></graph></graphml>'
    assert cmlnd.read(saved(tmp_path, text), seed=1).positions == {"A": (5, 1), "B": (5, 2)}


def test_graphmls_default_values(tmp_path):
    key = '<key id="c" for="edge" attr.name="Cost"><default>4</default></key><graph '
    instance = cmlnd.read(saved(tmp_path, text_of("alps.graphml").replace("<graph ", key)), seed=1)
    assert set(instance.fibres.values()) == {4}


def test_node_link_with_ends_by_index_and_with_demands(tmp_path):
    document = {
        "nodes": [{"id": "A"}, {"id": "B"}],
        "links": [{"source": 1, "target": 0}],
        "demands": [{"source": "A", "target": "B", "value": 3}],
    }
    instance = cmlnd.read(saved(tmp_path, json.dumps(document)))
    assert (instance.links, instance.demands) == ((("B", "A", 1),), (("A", "B", 3),))


def test_topohubs_own_file():
    from_file = cmlnd.read(files("topohub") / "data/sndlib/pdh.json", demands=10)
    assert from_file == cmlnd.sndlib("pdh")


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("alps.gml", "target 3", "target 9", "line 38: unknown node id '9'"),
        ("alps.gml", "id 1", "id 0", "line 10: two nodes have the id '0'"),
        ("alps.gml", "    id 1\n", "", "line 10: a node has no id"),
        ("alps.gml", "  ]\n]", "  ]", "the file ends inside the 'graph' of line 1"),
        ("alps.gml", '"Lyon"', '"Lyon', "quotation mark missing on line 6"),
        ("alps.graphml", ' target="3"', "", "line 13: an edge has no target"),
        ("alps-node-link.json", '"target": "Milano"', '"target": "Milan"', "line 14: .*did you mean 'Milano'"),
    ],
)
def test_errors_give_the_line(name, old, new, message, tmp_path):
    with pytest.raises(InputError, match=message):
        cmlnd.read(saved(tmp_path, text_of(name).replace(old, new)), seed=1)
