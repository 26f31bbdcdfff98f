import json

import pytest

import cmlnd
from cmlnd.cli.main import main


def answer(capsys, *arguments):
    assert main(["hull", *map(str, arguments), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def figures(document):
    return document["points"], document["dimension"], document["facet_count"]


def test_the_contract(capsys):
    document = answer(capsys, "small:three-fours", "--polytope", "single")
    assert (figures(document), document["polytope"]) == ((456, 15, 32), "single")
    assert (len(document["equations"]), document["families"]["min-set-1"]) == (9, 1)
    assert figures(answer(capsys, "small:too-few-subbands", "--subbands", "1")) == (0, -1, 0)


def test_a_projection_and_its_files(capsys, tmp_path):
    path = cmlnd.write(cmlnd.complete_instance(3, [4, 4, 4], subbands=3), tmp_path / "a.json")
    outputs = [word for suffix in ("poi", "ine") for word in ("-o", tmp_path / f"a.{suffix}")]
    document = answer(capsys, path, "--onto", "y", "--side", "A", "--summed", *outputs)
    assert figures(document) == (13, 2, 5)
    assert document["facets"][-1]["label"] == "cutset (side {A})"
    assert figures(answer(capsys, tmp_path / "a.poi")) == (13, 2, 5)
    unnamed = (tmp_path / "a.ine").rename(tmp_path / "rows")
    assert figures(answer(capsys, unnamed)) == (5, 2, 5)
    assert figures(answer(capsys, unnamed, "--integer")) == (13, 2, 5)


def test_text(capsys):
    arguments = ["hull", "small:three-fours", "--arc", "B:A", "--demands", "1,2"]
    assert main(arguments) == 0
    assert capsys.readouterr().out.count("[clique") == 1
    assert main([*arguments, "--all"]) == 0
    assert capsys.readouterr().out.count("[clique") == 4


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("sndlib:polska", "too large for a hull: it has 31,020 variables"),
        ("small:three-fours --arc AB", "such as A:B"),
        ("small:three-fours --arc A:Q", "unknown node 'Q'"),
        ("small:three-fours --demands one", "takes numbers"),
        ("small:three-fours --time-limit -1", "not negative"),
        ("small:three-fours --integer", "for a file of rows"),
        ("small:three-fours -o hull.txt", "must end in .poi"),
        ("missing.poi", "cannot read missing.poi"),
        ("missing.poi --summed", "is not an instance"),
    ],
)
def test_refusals(arguments, message, capsys):
    assert main(["hull", *arguments.split(), "--json"]) == 2
    printed = capsys.readouterr()
    assert message in printed.err and printed.err.count("\n") == 1 and not printed.out
