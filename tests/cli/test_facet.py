import json

import pytest

import cmlnd
from cmlnd.cli.main import main

TRIANGLE = "small:three-fours-triangle"


def verdict(capsys, *arguments):
    assert main(["facet", *map(str, arguments), "--json"]) == 0
    document = json.loads(capsys.readouterr().out)
    return tuple(document[key] for key in ("polytope", "valid", "dimension", "face_dimension", "facet"))


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("cutset --side A", ("printed", True, 180, 179, True)),
        ("cutset --side A,C --polytope single", ("single", True, 180, 179, True)),
        ("flow-cutset --side A --design-arcs A:B", ("printed", True, 180, 179, True)),
        ("flow-cutset --side A --design-arcs A:B --polytope single", ("single", True, 180, 176, False)),
        ("flow-cutset --side A --design-arcs=", ("printed", True, 180, -1, False)),
        ("min-set-1 --arc A:B --demands 1,2,3", ("single", True, 180, 179, True)),
        ("min-set-1 --arc A:B --demands 1,2,3 --polytope printed", ("printed", False, 180, None, False)),
        ("min-set-1 --arc A:B --demands 1,2,3 --p 2", ("single", True, 180, -1, False)),
        ("min-set-2 --arc A:B --demands 1,2,3 --q 2", ("single", True, 180, 177, False)),
        ("cover --arc A:B --demands 1,2,3 --subband 2", ("printed", True, 180, 179, True)),
        ("clique --arc A:B --demands 1,2", ("printed", False, 180, None, False)),
        ("connectivity --side A --demands 1", ("printed", True, 180, 179, True)),
        ("cutset --side A --time-limit 0", ("printed", None, None, None, None)),
    ],
)
def test_verdicts(options, expected, capsys):
    assert verdict(capsys, TRIANGLE, "--family", *options.split()) == expected


def test_names_with_colons_and_the_listing_method(tmp_path, capsys):
    instance = cmlnd.Instance(["a:1", "b"], [("a:1", "b")], [("a:1", "b", 4)], 10, [1, 2])
    path = cmlnd.write(instance, tmp_path / "pair.json")
    options = ["--family", "clique", "--arc", "b:a:1", "--demands", "1", "--road", "listing"]
    assert verdict(capsys, path, *options) == ("printed", True, 16, 15, True)


def test_save_and_recheck(tmp_path, capsys):
    path = tmp_path / "evidence.json"
    saved = verdict(capsys, TRIANGLE, "--family", "cutset", "--side", "A", "-o", path)
    assert verdict(capsys, path, "--recheck") == saved
    assert main(["facet", "--recheck", str(path)]) == 0
    assert "by listing, no point violates the inequality\nResting on SCIP  nothing" in capsys.readouterr().out
    path.write_text(path.read_text().replace('"capacity": 10', '"capacity": 7'))
    assert main(["facet", "--recheck", str(path)]) == 2
    assert "rejected" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("", "--family"),
        ("--family cutsets", "did you mean 'cutset'"),
        ("--family cutset", "needs --side"),
        ("--family cutset --side Q", "unknown node 'Q'"),
        ("--family cutset --side A,B,C", "not all"),
        ("--family cutset --side A --arc A:B", "takes no --arc"),
        ("--family cutset --side A --time-limit -1", "time limit"),
        ("--family cutset --side A --recheck", "no other option"),
        ("--family cutset --side A -o missing/folder/face.json", "missing"),
        ("--family flow-cutset --side A --design-arcs B:C", "does not leave"),
        ("--family min-set-1 --arc AB --demands 1", "colon"),
        ("--family min-set-1 --arc A:B --demands 0", "no demand 0"),
        ("--family min-set-1 --arc A:B --demands x", "counted from 1"),
        ("--family min-set-1 --arc A:B --demands 2,2", "twice"),
        ("--family min-set-1 --arc A:B --demands=", "at least one demand"),
        ("--family cover --arc A:B --demands 1 --subband 9", "no subband 9"),
    ],
)
def test_bad_input(options, message, capsys):
    assert main(["facet", TRIANGLE, *options.split(), "--json"]) == 2
    printed = capsys.readouterr()
    assert (printed.out, printed.err.count("\n")) == ("", 1)
    assert message in printed.err


def test_a_printed_inequality_is_pasted_back(capsys):
    command = ["facet", "small:three-fours-triangle", "--json"]
    assert main([*command, "--family", "cutset", "--side", "A"]) == 0
    printed = json.loads(capsys.readouterr().out)["inequality"]
    assert main([*command, "--inequality", printed]) == 0
    pasted = json.loads(capsys.readouterr().out)
    assert (pasted["inequality"], pasted["facet"]) == ("y[A:B] + y[A:C] >= 2", True)
    for options, cause in (["--side", "A"], "--inequality takes no --side"), (["--family", "cutset"], "say which"):
        assert main([*command, "--inequality", printed, *options]) == 2
        assert cause in capsys.readouterr().err
