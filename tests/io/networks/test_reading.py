import codecs
import unicodedata
from fractions import Fraction

import pytest

import cmlnd
from cmlnd import InputError
from cmlnd.problem import sndlib_names
from samples import ALPS, NETWORKS, content, noted, read_with_partner, saved, text_of

SAMPLES = sorted(path.name for path in NETWORKS.iterdir())
SAVED_AS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-8": lambda text: text.encode(),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16, big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "UTF-16, no mark": lambda text: text.encode("utf-16-le"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "empty lines": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "trailing spaces": lambda text: text.replace("\n", " \t\n").encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "combining accents": lambda text: unicodedata.normalize("NFD", text).encode(),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_the_format_is_told_from_the_content(name, tmp_path):
    path = saved(tmp_path, (NETWORKS / name).read_bytes(), "misnamed.dat")
    assert content(read_with_partner(name, path)) == ALPS


@pytest.mark.parametrize("name", [name for name in SAMPLES if not name.endswith(".xlsx")])
def test_however_a_file_is_saved_it_gives_the_same_instance(name, tmp_path):
    clean = read_with_partner(name, saved(tmp_path, (NETWORKS / name).read_bytes()))
    for way, save in SAVED_AS.items():
        assert read_with_partner(name, saved(tmp_path, save(text_of(name)))) == clean, way


def test_a_guessed_code_page_is_noted(tmp_path):
    assert noted(cmlnd.read(saved(tmp_path, text_of("alps.txt").encode("cp1252"))), "Windows-1252 was assumed")


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Łódź", "cp1250"), ("Москва", "cp1251"), ("Genève", "mac-roman"), ("Genève", "cp850"), ("東京", "shift_jis")],
)
def test_another_code_page_must_be_named(name, encoding, tmp_path):
    path = saved(tmp_path, f"source,target\nLyon,{name}\n".encode(encoding))
    with pytest.raises(InputError, match=r"file: line 2 is not UTF-8.*give its encoding"):
        cmlnd.read(path, seed=1)
    assert cmlnd.read(path, seed=1, encoding=encoding).nodes == ("Lyon", name)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"Dear colleague\nhere is the network you asked for.\n", "found no network"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not a text file"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "save it as xlsx"),
        (b"\x1f\x8b\x08", "unpack"),
        (b"PK\x03\x04 cut short", "not a readable xlsx"),
        (b"<!DOCTYPE html><html><body>", "web page"),
        (b"<model/>", "<model>"),
        (b"DIM = 3\nCONV_SECTION\n1 0 0\nEND\n", "PORTA"),
        (b"?SNDlib native format; type: solution; version: 1.0\n", "SNDlib solution file"),
        (b"?SNDlib native format; type: network; version: 2.0\n", "version 2.0"),
    ],
)
def test_other_files_are_refused_by_kind(data, cause, tmp_path):
    with pytest.raises(InputError, match=f"file: .*{cause}"):
        cmlnd.read(saved(tmp_path, data))


def test_a_missing_file_a_folder_and_no_path(tmp_path):
    for source, cause in ((tmp_path / "no", "No such file"), (tmp_path, "directory"), (3, "path"), ("", "path")):
        with pytest.raises(InputError, match=cause):
            cmlnd.read(source)


def test_files_combine_in_either_order():
    topology, demands = NETWORKS / "alps.graphml", NETWORKS / "matrix.csv"
    assert cmlnd.read(demands, topology) == cmlnd.read(topology, demands)


def test_a_demand_file_replaces_the_topologys_own_demands(tmp_path):
    instance = cmlnd.read("sndlib:polska", saved(tmp_path, "from,to,value\n" + "Gdansk,Lodz,3\n" * 12))
    assert instance.demands == (("Gdansk", "Lodz", 3),) * 12
    assert noted(instance, "replaced the 66 demands")


def test_an_sndlib_traffic_matrix_combines_with_a_topology(tmp_path):
    text = text_of("alps.txt")
    matrix = saved(tmp_path, text[: text.index("LINKS")] + "LINKS (\n)\n" + text[text.index("DEMANDS") :])
    with pytest.raises(InputError, match="no links; give a topology"):
        cmlnd.read(matrix)
    instance = cmlnd.read(NETWORKS / "links.csv", matrix)
    assert content(instance) == ALPS
    assert instance.positions["Lyon"] == (4.84, 45.76)


def test_demands_may_name_nodes_by_id_or_in_another_case(tmp_path):
    by_id = cmlnd.read(NETWORKS / "alps.gml", saved(tmp_path, "origin,destination,value\n0,2,5\n"))
    by_case = cmlnd.read(NETWORKS / "alps.gml", saved(tmp_path, "origin,destination,value\nLYON,zürich,5\n"))
    assert by_id.demands == by_case.demands == (("Lyon", "Zürich", 5),)
    assert noted(by_id, "by id") and noted(by_case, "'LYON' for the node 'Lyon'")


def test_unknown_nodes_are_named_with_the_line_and_a_near_match(tmp_path):
    path = saved(tmp_path, "origin,destination,value\nLyon,Milano,1\n\nLyon,Zurich,5\nBern,Lyon,1\n", "d.csv")
    with pytest.raises(InputError, match=r"d\.csv, line 4: unknown node 'Zurich'; did you mean 'Zürich'\?.*'Bern'"):
        cmlnd.read(NETWORKS / "alps.gml", path)


def test_two_topologies_or_no_demands_are_refused():
    with pytest.raises(InputError, match="give one topology"):
        cmlnd.read(NETWORKS / "alps.gml", NETWORKS / "links.csv")
    with pytest.raises(InputError, match="no demands; give a demand file"):
        cmlnd.read(NETWORKS / "alps.gml")


def test_every_assumption_is_noted():
    instance = cmlnd.read(NETWORKS / "alps.txt")
    assert (instance.capacity, instance.subband_costs) == (2501, (20, 30, 40, 50, 60))
    for words in ("merged 1 parallel", "modules and costs of 2 links", "hop limits of 1", "1 zero demand"):
        assert noted(instance, words)
    for words in ("admissible paths of 1", "capacity of 2501", "fibre cost of 1", "5 subbands"):
        assert noted(instance, words)


@pytest.mark.parametrize("name", [name for name in sndlib_names() if name != "brain"][::4])
def test_an_sndlib_source_follows_the_papers_recipes(name):
    assert cmlnd.read(f"sndlib:{name}") == cmlnd.sndlib(name)
    assert cmlnd.read(f"sndlib:{name}", demands=12, seed=1) == cmlnd.sndlib(name, demands=12, seed=1)


def test_only_sndlibs_demands_default_to_the_ten_largest(tmp_path):
    demands = "".join(f"D{k} ( A B ) 1 {k} UNLIMITED\n" for k in range(1, 13))
    native = saved(tmp_path, f"NODES (\nA\nB\n)\nLINKS (\nL ( A B )\n)\nDEMANDS (\n{demands})\n")
    assert [demand.value for demand in cmlnd.read(native).demands] == list(range(12, 2, -1))
    assert noted(cmlnd.read(native), "10 largest of 12 demands, by default")
    everything = cmlnd.read(native, demands="all")
    assert len(everything.demands) == 12
    assert len(cmlnd.read(cmlnd.write(everything, tmp_path / "ours.txt")).demands) == 12


def test_options_override_what_a_file_says():
    instance = cmlnd.read(
        "small:fibre-detour",
        demands=1,
        scale="0.5",
        capacity=4,
        subband_costs=[7],
        fibre_cost=2,
        virtual_nodes=["A", "C"],
    )
    assert instance.demands == (("A", "C", 4),)
    assert (instance.capacity, instance.subband_costs, instance.virtual_nodes) == (4, (7,), ("A", "C"))
    assert set(instance.fibres.values()) == {2}


def test_the_number_of_subbands_can_change_where_their_costs_are_clear(tmp_path):
    assert cmlnd.read("small:three-fours", subbands=4).subband_costs == (20, 30, 40, 50)
    assert cmlnd.read("small:three-fours", unit_cost=1).subband_costs == (2, 3)
    priced = cmlnd.write(cmlnd.read("small:three-fours", subband_costs=[9, 4]), tmp_path / "a.json")
    assert cmlnd.read(priced, subbands=1).subband_costs == (9,)
    with pytest.raises(InputError, match="prices only 2 subbands"):
        cmlnd.read(priced, subbands=3)


def test_a_demand_above_the_capacity_offers_remedies_that_work():
    path = NETWORKS / "alps.txt"
    with pytest.raises(InputError, match=r"alps\.txt, line 25: .*1250\.5.*above the capacity 500.*--scale.*--split"):
        cmlnd.read(path, capacity=500)
    split = cmlnd.read(path, capacity=500, split=True)
    assert [d.value for d in split.demands if d.destination == "Zürich"] == [500, 500, Fraction("250.5")]
    assert noted(split, "split 1 demand above the capacity into 3")
    assert cmlnd.read(path, capacity=500, scale="0.2").demands[0].value == Fraction("250.1")


def test_fibres_priced_by_length(tmp_path):
    stated = cmlnd.read(NETWORKS / "alps.xlsx", cost_per_km="0.1", fibre_cost=1)
    assert stated.fibres["Zürich", "Genève"] == Fraction("29.05")
    text = "graph [ node [ id 0 Longitude 0 Latitude 0 ] node [ id 1 {} ] edge [ source 0 target 1 ] ]"
    quarter_of_the_equator = cmlnd.read(saved(tmp_path, text.format("Longitude 90 Latitude 0")), seed=1, cost_per_km=1)
    assert quarter_of_the_equator.links[0].cost == 10_008
    plane = text.replace("Longitude", "x").replace("Latitude", "y").format("x 300 y 400")
    assert cmlnd.read(saved(tmp_path, plane), seed=1, cost_per_km=1).links[0].cost == 500
    with pytest.raises(InputError, match="'0' has no position"):
        cmlnd.read(saved(tmp_path, text.format("").replace("Lon", "")), seed=1, cost_per_km=1)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"capacity": 0}, "capacity must be positive"),
        ({"capacity": "ten"}, "capacity must be a number"),
        ({"scale": -1}, "scale must be positive"),
        ({"demands": 0}, "number of demands"),
        ({"demands": "demands.csv"}, "number of demands"),
        ({"subbands": 0}, "number of subbands"),
        ({"subbands": 2, "subband_costs": [1]}, "either"),
        ({"subband_costs": [-1]}, "negative"),
        ({"cost_per_km": -1}, "negative"),
        ({"virtual_nodes": ["Lyon"]}, "no ROADM"),
        ({"virtual_nodes": ["Lion", "Milano"], "seed": 1}, "Lion"),
        ({"virtual_nodes": 3, "seed": 1}, "must be a list"),
        ({"encoding": "klingon"}, "unknown encoding"),
        ({"decimal": ";"}, "decimal mark"),
        ({"capacity": "1e-9", "split": True}, "after splitting"),
    ],
)
def test_bad_options(options, cause):
    with pytest.raises(InputError, match=cause):
        cmlnd.read(NETWORKS / "alps.txt", **options)


def test_every_small_instance_opens_and_is_described():
    readme = (NETWORKS.parents[2] / "small_instances" / "README.md").read_text("utf-8")
    for name in cmlnd.small_instances():
        assert cmlnd.small_instance(name).name == name
        assert f"| `{name}` |" in readme
    with pytest.raises(InputError, match="did you mean 'three-fours'"):
        cmlnd.small_instance("threefours")
