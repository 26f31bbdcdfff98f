import json

import pytest

from cmlnd import InputError
from samples import costs, noted, read_texts

MILES = 16.09344
LINK = "from,to\nP,Q\n"


def priced(folder, *texts, **options):
    return read_texts(folder, *texts, seed=1, cost_per_km=1, **options)


def graph(positions, *edges, keys=("Longitude", "Latitude")):
    nodes = [{"id": name, **dict(zip(keys, positions.get(name, ())))} for name in sorted(set("".join(edges)))]
    return json.dumps({"nodes": nodes, "edges": [{"source": u, "target": v} for u, v in edges]})


def edge(attributes):
    return f'graph [ node [ id 0 label "P" ] node [ id 1 label "Q" ] edge [ source 0 target 1 {attributes} ] ]'


@pytest.mark.parametrize(
    ("text", "options", "km"),
    [
        ("from,to,length (miles)\nP,Q,10\n", {}, MILES),
        ("from,to,DistanceMi\nP,Q,10\n", {}, MILES),
        ("from,to,length_m\nP,Q,2500\n", {}, 2.5),
        ("from,to,Span [m]\nP,Q,2500\n", {}, 2.5),
        ("from to length (in metres)\nP Q 2500\n", {}, 2.5),
        ("from,to,length\n,,miles\nP,Q,10\n", {}, MILES),
        ("All distances in miles\nfrom,to,length\nP,Q,10\n", {}, MILES),
        ("Plan M, by Mi Li (draft)\nfrom,to,length\nP,Q,10\n", {}, 10),
        ("from,to,length,unit\nP,Q,10,mi\n", {}, MILES),
        ("from,to,cost,unit,length\nP,Q,3,EUR,10\n", {}, 10),
        ("from,to,length\nP,Q,2500 m\n", {}, 2.5),
        ("here,there,miles\nP,Q,10\n", {}, MILES),
        ("from,to,length\nP,Q,10\n", {"length_unit": "miles"}, MILES),
        ("from,to,km\nP,Q,10\n", {"length_unit": "miles"}, 10),
        ("from,to,weight\nP,Q,10\n", {"columns": {"weight": "length"}}, 10),
        ("2\n1\nP Q 10\n", {}, 10),
        ("P Q 10 mi\n", {"columns": {3: "length", 4: "unit"}}, MILES),
        ("miles,P,Q\nP,0,10\nQ,10,0\n", {}, MILES),
        (edge("length_mi 10"), {}, MILES),
        (edge("distanceMeters 2500"), {}, 2.5),
        (edge('length 2500 unit "m"'), {}, 2.5),
        (edge("weight 10"), {"columns": {"weight": "length"}, "length_unit": "mi"}, MILES),
        (LINK, {"default_length": 7}, 7),
    ],
)
def test_stated_lengths(text, options, km, tmp_path):
    assert costs(priced(tmp_path, text, **options)) == {"PQ": km}


@pytest.mark.parametrize("heading", ["length (rods)", "length (1000 km)", "length_nm", "distance in leagues"])
def test_an_unknown_unit_matters_only_when_lengths_are_priced(heading, tmp_path):
    text = f"from,to,{heading}\nP,Q,10\n"
    assert costs(read_texts(tmp_path, text, seed=1)) == {"PQ": 1}
    with pytest.raises(InputError, match=r"line 2: the unit of length .*--length-unit"):
        priced(tmp_path, text)
    assert costs(priced(tmp_path, text, length_unit="nmi")) == {"PQ": 18.52}


def test_a_graphs_cost_per_km(tmp_path):
    assert costs(read_texts(tmp_path, edge("length 30 cost_per_km 2"), seed=1)) == {"PQ": 60}


@pytest.mark.parametrize(
    ("nodes", "options", "km"),
    [
        ("name,x,y\nP,0,0\nQ,12,5\n", {}, 13),
        ("name,x,y\nP,0,0\nQ,1200.5,0\n", {}, 1200.5),
        ("name,x (m),y (m)\nP,0,0\nQ,12,5\n", {}, 0.013),
        ("name,x_km,y_km\nP,0,0\nQ,1.2,0.5\n", {}, 1.3),
        ("name,easting,northing\nP,0,0\nQ,1200,500\n", {}, 1.3),
        ("name,x,y\nP,0,0\nQ,6,8\n", {"length_unit": "mi"}, 16.093),
        ("name,lat,lon\nP,0,0\nQ,0,1\n", {}, 111),
        ("name,x (deg),y (deg)\nP,0,0\nQ,0,1\n", {}, 111),
        ("name,x,y\nP,0,0\nQ,0,1\n", {"coordinates": "sphere"}, 111),
        ("P 0 0\nQ 0 1\n", {"columns": {1: "node", 2: "longitude", 3: "latitude"}}, 111),
    ],
)
def test_plane_or_sphere(nodes, options, km, tmp_path):
    assert costs(priced(tmp_path, LINK, nodes, **options)) == {"PQ": km}


@pytest.mark.parametrize(
    "texts",
    [
        [LINK, "name,x,y\nP,0.5,0\nQ,12.5,5\n"],
        [LINK, "name,lon,lat\nP,0,100\nQ,12,105\n"],
        [graph({"P": (0.5, 0), "Q": (12.5, 5)}, "PQ", keys="xy")],
        [graph({"P": [(0, 0)], "Q": [(12, 5)]}, "PQ", keys=["pos"])],
    ],
)
def test_positions_in_doubt(texts, tmp_path):
    with pytest.raises(InputError, match=r"degrees.*--coordinates plane"):
        priced(tmp_path, *texts)
    assert costs(priced(tmp_path, *texts, coordinates="plane")) == {"PQ": 13}


def test_nodes_with_no_position(tmp_path):
    text = graph({"P": (179, 0), "R": (-179, 0), "S": (-175, 0)}, "PQ", "QR", "RS", "SW")
    instance = priced(tmp_path, text)
    assert costs(instance) == {"PQ": 111, "QR": 111, "RS": 445, "SW": 222}
    assert noted(instance, "put 1 node with no position ('Q')") and noted(instance, "assumed 222 km, the mean")
    assert costs(priced(tmp_path, text, default_length=50)) == {"PQ": 50, "QR": 50, "RS": 445, "SW": 50}
    assert noted(priced(tmp_path, graph({"P": (4, 45)}, "PQ")), "assumed 1 km, as no distance is known")


def test_a_missing_length_is_not_made_up_without_positions(tmp_path):
    with pytest.raises(InputError, match=r"line 3: .*--default-length"):
        priced(tmp_path, "from,to,km\nP,Q,10\nQ,R,NaN\n")
