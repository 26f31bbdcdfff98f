import json

import pytest

from cmlnd.cli.main import main
from samples import saved, workbook


def test_each_option_reaches_the_reader(tmp_path):
    links = saved(tmp_path, "Anfang Schluss\nP Q\nQ R\n", "a")
    nodes = saved(tmp_path, "name,x,y\nP,0.5,0\nQ,3000.5,4000\nR\n", "b")
    rows = [["from", "to", "low", "peak"], ["P", "R", 1, "2 Gb/s"], ["Q", "R", 1, 500], ["P", "Q", 1, "tbd"]]
    book = workbook(tmp_path, One=[["from", "to", "value"], ["P", "Q", 9]], Two=rows)
    options = "--header --sheet Two --column peak=value --blank tbd --traffic-unit Mb/s --coordinates plane"
    options += " --length-unit m --default-length 7 --cost-per-km 1"
    assert main(["convert", *map(str, [links, nodes, book]), "-o", str(tmp_path / "out.json"), *options.split()]) == 0
    document = json.loads((tmp_path / "out.json").read_text())
    assert document["links"] == [["P", "Q", 5], ["Q", "R", 7]]
    assert document["demands"] == [["P", "R", 2], ["Q", "R", 0.5]]


def test_info_shows_how_each_column_was_understood(tmp_path, capsys):
    assert main(["info", str(saved(tmp_path, "Demand #,Src,Dst,Mbps\n1,P,Q,40\n"))]) == 0
    shown = "for demands: 'Src' as origin, 'Dst' as destination, 'Mbps' as value in Mb/s; ignored 'Demand #'"
    assert shown in capsys.readouterr().out


@pytest.mark.parametrize("option", ["peak", "peak=size", "peek=value"])
def test_a_bad_column_gets_one_line(option, tmp_path, capsys):
    assert main(["info", str(saved(tmp_path, "from,to,peak\nP,Q,4\n")), "--column", option]) == 2
    assert capsys.readouterr().err.count("\n") == 1


def test_hull_tells_pandas_format_from_the_content(tmp_path, capsys):
    assert main(["hull", str(saved(tmp_path, "Names:\na b\nVertices:\n0 0\n1 0\n0 4\n")), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["facet_count"] == 3
