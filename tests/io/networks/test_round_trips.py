import csv
import json
import random
import re
import zipfile
from fractions import Fraction
from io import BytesIO
from itertools import combinations

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cmlnd
from cmlnd import InputError, Instance, Result, Solution
from cmlnd.io.files.atomic import plain_cell
from cmlnd.solver import Progress, TreeNode
from samples import NETWORKS, STORED, content, read_with_partner, saved

AWKWARD = [
    "a b",
    "a_b",
    "é",
    "e\u0301",
    "e",
    "7",
    "07",
    "=1+1",
    "'=x",
    "-",
    "(",
    "#1",
    "a > b",
    '"',
    "a,b",
    "<&>",
    " x",
    "東京",
]
names = st.sampled_from(AWKWARD) | st.text(st.characters(categories=["L", "N", "P", "S"]), min_size=1, max_size=6)
decimals = st.builds(lambda n, places: Fraction(n, 10**places), st.integers(1, 10**25), st.sampled_from([0, 1, 3, 30]))
floats = st.floats(allow_nan=False, allow_infinity=False)


@st.composite
def designs(draw):
    """A connected instance, where each demand has a subband of its own on a shortest path."""
    nodes = draw(st.lists(names, min_size=2, max_size=6, unique=True))
    pairs = [(u, v) for u, v in combinations(nodes, 2) if u == nodes[0] or draw(st.booleans())]
    roadms = nodes[: draw(st.integers(2, len(nodes)))]
    demands = [(*draw(st.permutations(roadms))[:2], value) for value in draw(st.lists(decimals, max_size=12))]
    instance = Instance(
        nodes,
        [(u, v, draw(decimals | st.sampled_from([0, 1]))) for u, v in pairs],
        demands,
        max([draw(decimals), *(value for *_, value in demands)]),
        [draw(decimals) for _ in range(len(demands) + 1)],
        virtual_nodes=roadms,
        positions=draw(st.dictionaries(st.sampled_from(nodes), st.tuples(floats, floats))),
        name=draw(st.text(max_size=8)),
        notes=draw(st.lists(st.text(max_size=8), max_size=2, unique=True)),
    )
    paths = [(w, nx.shortest_path(nx.Graph(pairs), u, v)) for w, (u, v, _) in enumerate(demands, 1)]
    return Solution(instance, paths, [[k] for k in range(len(demands))])


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("round-trips")


@pytest.mark.parametrize("suffix", [".json", ".txt"])
@given(design=designs())
def test_instances(folder, suffix, design):
    again = cmlnd.read(cmlnd.write(design.instance, folder / f"instance{suffix}"))
    assert (again, again.notes) == (design.instance, design.instance.notes)


@given(design=designs(), share=st.floats(0, 1), branch=st.text(max_size=5))
def test_results(folder, design, share, branch):
    bound = share * float(design.cost)
    history = (Progress(0.0, None, None, 0, {}), Progress(share, bound, float(design.cost), 3, {"cutset": 2}))
    tree = (TreeNode(1, None, bound, ""), TreeNode(2, 1, None, branch))
    settings = {"time_limit": 0.1, "families": ["cutset"], "node_limit": None, "scip_cuts": True}
    arguments = (bound, None, 3, share, {"cutset": 2}, {"cutset": share}, history, tree, "time limit", None, settings)
    for status, solution in (("feasible", design), ("unknown", None)):
        result = Result(design.instance, "paper", status, solution, *arguments)
        assert cmlnd.read_result(cmlnd.write(result, folder / "result.json")) == result


@given(design=designs())
def test_designs_as_csv(folder, design):
    with cmlnd.write(design, folder / "design.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert not any(cell.lstrip().startswith(tuple("=+-@")) for row in rows for cell in row.values())
    paths = [re.findall(r'("(?:\\.|[^"\\])*"|[^>"]+?)(?: > |$)', plain_cell(row["path"])) for row in rows]
    lightpaths = [
        (int(row["subband"]), [json.loads(node) if node[0] == '"' else node for node in path])
        for row, path in zip(rows, paths)
    ]
    routes = [[i for i, row in enumerate(rows) if str(k + 1) in row["demands"].split()] for k in range(len(rows))]
    assert Solution(design.instance, lightpaths, routes) == design
    assert sum(Fraction(row["cost"]) for row in rows) == design.cost


@given(design=designs())
def test_designs_as_graphml_read_by_networkx(folder, design):
    graph = nx.read_graphml(cmlnd.write(design, folder / "design.graphml"))
    edges = [data for *_, data in graph.edges(data=True) if data["layer"] == "lightpath"]
    lightpaths = [(e["subband"], json.loads(e["path"])) for e in sorted(edges, key=lambda e: e["lightpath"])]
    assert Solution(design.instance, lightpaths, json.loads(graph.graph["routes"])) == design
    assert tuple(graph) == design.instance.nodes


def test_a_written_design_is_not_mistaken_for_a_network():
    instance = cmlnd.read(STORED / "instance-1.json")
    assert cmlnd.read(STORED / "design-1.graphml", seed=1).links == instance.links
    with pytest.raises(InputError, match="this is a design"):
        cmlnd.read(STORED / "design-1.csv")


PIECES = [
    *(bytes([byte]) for byte in b"()[]{}<>\"',;:#&=-.\n\t \0\xff\xc3"),
    *b"null true NaN 1e999999999 -0 [] {} [[1]] &#0; &#xD800; \\ud800 <a/> node total".split(),
    *"0x1F 1_0 ² ٣ 1e9999999999999999999999".encode().split(),
    b"9" * 5000,
]


def mutated(data, rng):
    for _ in range(rng.choice([1, 1, 2, 4])):
        parts = rng.choice([data.splitlines(True), re.findall(rb'"[^"\n]*"|[\w.]+|\W', data)]) or [b""]
        i, j = rng.randrange(len(parts)), rng.randrange(len(parts))
        piece = rng.choice(PIECES)
        parts[i : i + 1] = rng.choice([[], [piece], [piece], [parts[j]], [parts[j]], [parts[i], piece], [parts[i]] * 2])
        data = b"".join(parts[: i + 1] if rng.random() < 0.03 else parts)
    return data


def mutated_workbook(data, rng):
    source, copy = zipfile.ZipFile(BytesIO(data)), BytesIO()
    victim = rng.choice([name for name in source.namelist() if "sheet" in name or "Strings" in name or "book" in name])
    with zipfile.ZipFile(copy, "w") as target:
        for name in source.namelist():
            target.writestr(name, mutated(source.read(name), rng) if name == victim else source.read(name))
    return copy.getvalue() if rng.random() < 0.9 else mutated(data, rng)


def outcome_of_mutation(sample, seed, folder):
    mutate = mutated_workbook if sample.suffix == ".xlsx" else mutated
    path = saved(folder, mutate(sample.read_bytes(), random.Random(seed)))
    try:
        if sample.name == "result-1.json":
            return type(cmlnd.read_result(path))
        instance = read_with_partner(sample.name, path)
    except InputError as error:
        assert "\n" not in str(error)
        return InputError
    assert content(cmlnd.read(cmlnd.write(instance, folder / "again.json"))) == content(instance)
    return Instance


@pytest.mark.parametrize(
    "sample", [*sorted(NETWORKS.iterdir()), *sorted(STORED.glob("[ir]*-1.*"))], ids=lambda path: path.name
)
def test_a_mutated_file_gives_an_instance_or_our_own_error(sample, tmp_path):
    outcomes = {outcome_of_mutation(sample, seed, tmp_path) for seed in range(60 if sample.suffix == ".xlsx" else 200)}
    assert outcomes in ({Instance, InputError}, {Result, InputError})
