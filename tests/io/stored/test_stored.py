"""Our own formats. The files in tests/data/stored are never rewritten: every later version must open them."""

import json
from fractions import Fraction

import pytest

import cmlnd
from cmlnd import InputError, Instance
from samples import STORED, noted, saved

SAMPLE = Instance(
    ["Lyon", "Genève", "São Paulo", "=hub"],
    [("Lyon", "Genève", 2.5), ("Genève", "=hub"), ("=hub", "São Paulo")],
    [("Lyon", "São Paulo", 0.1), ("Lyon", "São Paulo", 0.2), ("Genève", "Lyon", 0.25)],
    0.3,
    [30, 20.5],
    virtual_nodes=["Lyon", "Genève", "São Paulo"],
    positions={"Lyon": (4.84, 45.76)},
    name="sample",
)
INSTANCE = """{
 "name": "example",
 "nodes": ["A", "B", "Cologne"],
 "links": [["A", "B"], ["B", "Cologne", 2.5]],
 "demands": [
  ["A", "Cologne", 4],
  ["A", "Cologne", 7.5]
 ],
 "capacity": 12.5,
 "subband_costs": [20, 30]
}"""


@pytest.mark.parametrize("name", ["instance-1.json", "instance-1.txt", "result-1.json"])
def test_stored_instances_open(name):
    assert cmlnd.read(STORED / name) == SAMPLE
    assert cmlnd.read(STORED / name).notes == ("a note",)


def test_stored_results_open():
    result = cmlnd.read_result(STORED / "result-1.json")
    assert (result.instance, result.method, result.status, result.solution.cost) == (SAMPLE, "paper", "optimal", 48)
    assert result.trace["upper_bound"].iloc[-1] == 48
    assert cmlnd.read_result(STORED / "result-bare.json", SAMPLE).solution.cost == 48
    with pytest.raises(InputError, match="give the instance"):
        cmlnd.read_result(STORED / "result-bare.json")


@pytest.mark.parametrize("name", ["design-1.csv", "design-1.graphml"])
def test_designs_are_still_written_as_they_were(name, tmp_path):
    written = cmlnd.write(cmlnd.read_result(STORED / "result-1.json"), tmp_path / name)
    assert written.read_text("utf-8") == (STORED / name).read_text("utf-8")


@pytest.mark.parametrize(
    ("name", "read"),
    [("instance-1.json", cmlnd.read), ("instance-1.txt", cmlnd.read), ("result-1.json", cmlnd.read_result)],
)
def test_a_newer_format_is_refused_by_name(name, read, tmp_path):
    text = (STORED / name).read_text("utf-8").replace('"format": 1', '"format": 2, "nodez": 0', 1)
    with pytest.raises(InputError, match="is in format 2, and this version of cmlnd reads up to format 1"):
        read(saved(tmp_path, text))


def test_numbers_are_exact_beyond_floating_point(tmp_path):
    instance = cmlnd.read(saved(tmp_path, INSTANCE.replace("7.5", "7.50000000000000000001")))
    assert instance.demands[1].value == Fraction(15, 2) + Fraction(1, 10**20)


def test_keys_in_another_case_and_keys_of_ones_own(tmp_path):
    text = INSTANCE.replace('"subband_costs"', '"Subband costs "').replace('"name"', '"author": "us", "NAME"')
    instance = cmlnd.read(saved(tmp_path, text, "other"))
    assert instance == cmlnd.read(saved(tmp_path, INSTANCE))
    assert noted(instance, "'author'")


def test_an_option_supplies_a_missing_key(tmp_path):
    path = saved(tmp_path, INSTANCE.replace('"capacity": 12.5,', ""))
    with pytest.raises(InputError, match="'capacity' is missing"):
        cmlnd.read(path)
    assert cmlnd.read(path, capacity=9).capacity == 9


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"Cologne", 7.5', '"Colonge", 7.5', "line 7: unknown node 'Colonge'; did you mean 'Cologne'"),
        ("7.5", "-7.5", "line 7: .*negative"),
        ("7.5", "0", "line 7: .*is zero"),
        ("7.5", "NaN", "line 7: .*finite"),
        ("7.5", "true", "line 7: .*must be a number"),
        ("7.5", "13", "line 7: .*above the capacity 12.5"),
        ("7.5", "7,5", r"line 7: a demand must be .*\['A', 'Cologne', 7, 5\]"),
        ("7.5]", "7.5],", "line 8, column 2: a comma before a closing bracket|line 7, column"),
        ('["A", "B"],', '["A", "B"], ["B", "A"],', "line 4: a link joins 'B' and 'A' again"),
        ('"B", "Cologne"],', '"B", "B"],', "line 3: the node 'B' is listed twice"),
        ('"capacity"', '"capacty"', "line 9: unknown key 'capacty'; did you mean 'capacity'"),
        ('"name"', '"virtual_node"', "line 2: unknown key 'virtual_node'; did you mean 'virtual_nodes'"),
        ('"name": "example"', '"virtual_nodes": ["A"]', "'Cologne' has no ROADM"),
        ('"name": "example"', '"capacity": 1', "'capacity' is given twice"),
        ("[20, 30]", "20", "line 10: subband_costs must be a list"),
        ("[20, 30]", "[]", "at least one subband"),
    ],
)
def test_errors_in_an_instance(old, new, message, tmp_path):
    with pytest.raises(InputError, match=message):
        cmlnd.read(saved(tmp_path, INSTANCE.replace(old, new)))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"objective": 47}, "costs 48, not 47"),
        ({"objective": None}, "costs 48, not null"),
        ({"lower_bound": 49}, "lower bound 49 is above"),
        ({"lower_bound": 47}, "does not reach"),
        ({"routes": [[0], [0], [0]]}, "demand 3 does not lead"),
        ({"routes": [[0], [0], [-1]]}, "does not exist"),
        ({"lightpaths": [], "routes": []}, "0 routes for 3 demands"),
        ({"status": "infeasible"}, "yet there is a design"),
        ({"status": "optimum"}, "did you mean 'optimal'"),
        ({"lightpaths": [{"subband": 2}]}, "'lightpaths' is malformed"),
        ({"routes": [[0.5]]}, "whole number"),
    ],
)
def test_a_result_is_checked_again_when_read(changes, message, tmp_path):
    document = json.loads((STORED / "result-bare.json").read_text("utf-8")) | changes
    with pytest.raises(InputError, match=message):
        cmlnd.read_result(saved(tmp_path, json.dumps(document)), SAMPLE)
