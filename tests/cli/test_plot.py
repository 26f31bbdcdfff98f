import pandas as pd
import pytest

import cmlnd
from cmlnd.cli.main import main


@pytest.fixture
def saved(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cmlnd.write(cmlnd.solve(cmlnd.small_instance("grooming"), method="compact"), "r.json")
    return tmp_path


def test_the_default_is_a_page_with_the_gap(saved, capsys):
    assert main(["plot", "r.json"]) == 0
    assert capsys.readouterr().out == "Wrote r-gap.html\n"
    assert "optimal, cost 42" in (saved / "r-gap.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("kind", "column"),
    [("design", "path"), ("loads", "load"), ("occupancy", "fibre_to"), ("tree", "parent"), ("instance", "kind")],
)
def test_each_kind_gives_its_data(saved, kind, column):
    assert main(["plot", "r.json", "--kind", kind, "--paper", "-o", "f.csv"]) == 0
    assert column in pd.read_csv("f.csv")


def test_a_traced_demand_goes_to_several_files_in_the_paper_style(saved):
    assert main(["plot", "r.json", "--demand", "3", "--font-pt", "9", "-o", "f.tex", "-o", "f.csv"]) == 0
    assert (
        "origin and destination" in (saved / "f.tex").read_text() and r"\fontsize{9}" in (saved / "f.tex").read_text()
    )
    assert pd.read_csv("f.csv").load.tolist() == [9, 9]


def test_a_view_of_the_gap_is_saved_with_no_browser(saved, monkeypatch):
    monkeypatch.setenv("BROWSER_PATH", str(saved / "no-such-browser"))
    assert main(["plot", "r.json", "--log-time", "--gap-only", "--title", "$C_1$", "-o", "f.pdf", "-o", "f.tex"]) == 0
    text = (saved / "f.tex").read_text()
    assert text.count(r"\begin{axis}") == 1 and "xmode=log" in text and "{$C_1$}" in text
    assert (saved / "f.pdf").read_bytes().startswith(b"%PDF")


def test_several_results_are_named_by_their_files(saved):
    (saved / "s.json").write_bytes((saved / "r.json").read_bytes())
    assert main(["plot", "r.json", "s.json", "-o", "f.csv"]) == 0
    assert set(pd.read_csv("f.csv").run) == {"r", "s"}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["missing.json"], "missing.json"),
        (["r.json", "--demand", "9"], "no demand 9"),
        (["r.json", "--demand", "1", "--kind", "tree"], "does not go with"),
        (["r.json", "--log-time", "--kind", "tree"], "--log-time is for the gap plot"),
        (["r.json", "--title", r"$\nosuch$", "-o", "f.pdf"], "cannot typeset"),
        (["r.json", "r.json", "--kind", "design"], "only the gap"),
        (["r.json", "-o", "f.csv", "-o", "r.json"], "unknown figure format"),
        (["r.json", "--width-mm", "-3"], "width"),
    ],
)
def test_bad_input_is_one_line_and_writes_nothing(saved, capsys, arguments, cause):
    assert main(["plot", *arguments]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line and [path.name for path in saved.iterdir()] == ["r.json"]
