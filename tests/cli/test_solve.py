import json
import signal
import subprocess
import sys
import time

import pytest

import cmlnd
from cmlnd.cli.main import main
from cmlnd.inequalities import NEW_FAMILIES
from samples import NETWORKS

KEYS = {"status", "objective", "lower_bound", "root_bound", "tree_nodes", "seconds", "lightpaths", "routes"}


@pytest.fixture
def answer(capfd):
    def run(*arguments):
        assert main([*map(str, arguments), "--json"]) == 0
        return json.loads(capfd.readouterr().out)

    return run


@pytest.mark.parametrize("method", ["auto", "paper", "basic", "compact"])
def test_standard_output_is_one_result_file(method, answer, tmp_path):
    document = answer("solve", "small:grooming", "--method", method, "--time-limit", 300, "--threads", 1)
    assert document.keys() >= KEYS
    assert (document["status"], document["objective"], document["lower_bound"]) == ("optimal", 42, 42)
    (tmp_path / "result.json").write_text(json.dumps(document))
    assert cmlnd.read_result(tmp_path / "result.json").method == method


@pytest.mark.parametrize(
    ("line", "status"),
    [("small:too-few-fibres", "infeasible"), ("sndlib:polska --method basic --time-limit 0", "unknown")],
)
def test_every_key_is_there_without_a_design(line, status, answer, tmp_path):
    document = answer("solve", *line.split(), "-o", tmp_path / "design.csv", "-o", tmp_path / "result.json")
    assert document.keys() >= KEYS
    assert [document[key] for key in ("status", "objective", "lightpaths", "routes")] == [status, None, [], []]
    assert [path.name for path in tmp_path.iterdir()] == ["result.json"]


def test_a_topology_and_a_spreadsheet_reach_a_design_in_one_command(capsys):
    assert main(["solve", str(NETWORKS / "alps.gml"), "--method", "compact", str(NETWORKS / "matrix.csv")]) == 0
    out, err = capsys.readouterr()
    assert "optimal" in out and "Subband 1" in out
    assert "note: assumed a capacity of 2501" in err


def test_the_options_reach_the_solver(answer):
    line = "--method paper --families cover,cutset --no-scip-cuts --gap-limit 0.5 --node-limit 7 --seed 3"
    settings = answer("solve", "small:grooming", *line.split())["settings"]
    expected = {"families": ["cutset", "cover"], "scip_cuts": False, "gap_limit": 0.5, "node_limit": 7, "seed": 3}
    assert settings.items() >= expected.items()
    assert answer("solve", "small:grooming", "--method", "paper", "--families", "none")["settings"]["families"] == []
    assert answer("solve", "small:grooming", "--method", "compact", "--cuts", "cutset")["settings"]["cuts"] == [
        "cutset"
    ]


@pytest.mark.parametrize("method", ["auto", "paper", "compact"])
def test_cuts_may_name_the_new_families(method, answer):
    names = ["cutset", *(family.family for family in NEW_FAMILIES)]
    document = answer("solve", "small:grooming", "--method", method, "--cuts", ",".join(names))
    assert (document["status"], document["objective"], document["settings"]["cuts"]) == ("optimal", 42, names)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--families wood", "unknown family 'wood'"),
        ("--cuts forrest", "did you mean 'forest'"),
        ("--extensions anealing", "did you mean 'annealing'"),
    ],
)
def test_a_name_that_an_option_does_not_take_is_refused(options, cause, capsys):
    assert main(["solve", "small:grooming", "--method", "paper", *options.split()]) == 2
    assert cause in capsys.readouterr().err


@pytest.mark.parametrize(("given", "used"), [("none", []), ("annealing,aggregation", ["aggregation", "annealing"])])
def test_extensions_and_new_families_are_chosen_by_name(given, used, answer):
    document = answer("solve", "small:grooming", "--method", "paper", "--extensions", given, "--families", "forest")
    assert (document["status"], document["objective"]) == ("optimal", 42)
    assert (document["settings"]["extensions"], document["settings"]["families"]) == (used, ["forest"])


def test_a_saved_design_is_a_start_even_at_other_costs(answer, tmp_path):
    answer("solve", "small:grooming", "--method", "compact", "-o", tmp_path / "a.json")
    line = "solve small:grooming --method basic --time-limit 0 --fibre-cost 2 --start"
    assert answer(*line.split(), tmp_path / "a.json")["objective"] == 44


def test_ctrl_c_prints_the_best_so_far(tmp_path):
    instance = cmlnd.sndlib("polska", demands=40)
    start = cmlnd.write(cmlnd.solve(instance, method="heuristic", time_limit=1), tmp_path / "start.json")
    command = [sys.executable, "-m", "cmlnd", "solve", "sndlib:polska", "--top", "40", "--method", "basic", "--json"]
    with subprocess.Popen(
        [*command, "--start", start, "--progress"], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as child:
        shown = b""
        while b"tree node" not in shown and child.poll() is None:
            shown += child.stderr.read1()
            time.sleep(0.01)
        child.send_signal(signal.SIGINT)
        document = json.loads(child.communicate()[0])
    assert (child.returncode, document["status"], document["stopped"]) == (0, "feasible", "interrupted")


def test_info_counts_before_any_option_selects(answer):
    for arguments, counts in (
        (["sndlib:polska", "--top", 3], [12, 36, 66]),
        (["sndlib:ta1"], [24, 102, 326]),
        ([NETWORKS / "alps.txt"], [4, 8, 4]),
        ([NETWORKS / "alps.gml"], [4, 8, 0]),
        ([NETWORKS / "matrix.csv"], [4, 0, 4]),
        (["small:fibre-detour"], [5, 10, 2]),
    ):
        document = answer("info", *arguments)
        assert [document[key] for key in ("nodes", "arcs", "demands")] == counts


def test_info_shows_the_notes(capsys):
    assert main(["info", str(NETWORKS / "alps.xml")]) == 0
    out = capsys.readouterr().out
    assert "SNDlib XML" in out and "ignored the hop limits of 1 demand" in out
