import csv
import re
import struct
import subprocess
from xml.etree import ElementTree

import numpy as np
import plotly.express as px
import plotly.graph_objects as go
import pytest
from playwright.sync_api import expect

import cmlnd
from browser import open_page
from cmlnd import InputError, paper_style, save_figure
from cmlnd.plotting.export.saving import page_html
from pdflatex import typeset


@pytest.fixture(scope="module")
def charts(odd, runs, gaps, plane):
    """One of each kind of figure that goes to LaTeX."""
    planes = cmlnd.CuttingPlanes(odd.instance, connectivity=False)
    first = planes.point
    planes.run()
    return {
        "gap": cmlnd.plot_gap(odd),
        "compared": cmlnd.plot_gap({"a_1": odd, "b, & c": odd}),
        "tree": cmlnd.plot_tree(odd),
        "bounds": cmlnd.plot_bounds(planes),
        "root": cmlnd.plot_root_gaps([gaps, gaps]),
        "profile": cmlnd.plot_performance_profile(runs),
        "solved": cmlnd.plot_solved(runs),
        "loads": cmlnd.plot_loads(odd),
        "polytope": cmlnd.plot_polytope(plane, cmlnd.Cutset("A")),
        "instance": cmlnd.plot_instance(odd.instance),
        "design": cmlnd.plot_design(odd, demand=3),
        "point": cmlnd.plot_point(first, planes.steps[0].inequality),
        "foreign": px.line(x=np.arange(4), y=np.arange(4) ** 2 * 1e6, color=["u", "u", "v", "v"]),
    }


def test_every_chart_and_network_compiles_within_its_column(charts, tmp_path):
    body = r"\newsavebox\figurebox"
    for name, figure in charts.items():
        save_figure(paper_style(figure, width_mm=100), tmp_path / f"{name}.tex")
        body += (
            rf"\sbox\figurebox{{\input{{{name}.tex}}}}\typeout{{width {name} \the\wd\figurebox}}\usebox\figurebox\par"
        )
    for name in ("gap", "design"):
        save_figure(charts[name], tmp_path / f"screen-{name}.tex")
        body += rf"\input{{screen-{name}.tex}}\par"
    text, log = typeset(body, tmp_path)
    widths = {name: float(points) / 72.27 * 25.4 for name, points in re.findall(r"width (\w+) ([\d.]+)pt", log)}
    assert widths.keys() == charts.keys() and all(60 < width <= 100.5 for width in widths.values()), widths
    assert "b & <c>" in text and "</script><b>bold</b>" in text and "Root gap (%)" in text


def test_pgfplots_holds_the_numbers(charts, tmp_path):
    gap = save_figure(charts["gap"], tmp_path / "gap.tex").read_text()
    assert "(0.5,100) (1,80) (2,74)" in gap and "const plot" in gap and "ymode=log" in gap
    assert "(2,4000000) (3,9000000)" in save_figure(charts["foreign"], tmp_path / "foreign.tex").read_text()


def test_a_page_draws_every_figure_offline_and_names_stay_text(charts, odd, tmp_path):
    cube = cmlnd.plot_polytope(cmlnd.PointSet(np.eye(3, dtype=int), variables=odd.instance.nodes[:3]))
    figures = [charts["design"], *charts.values(), cmlnd.plot_occupancy(odd), cube]
    (tmp_path / "all.html").write_text(page_html("all", figures), encoding="utf-8")
    with open_page() as page:
        page.goto((tmp_path / "all.html").as_uri())
        expect(page.locator(".js-plotly-plot")).to_have_count(len(figures))
        page.goto(save_figure(charts["instance"], tmp_path / "one.html").as_uri())
        expect(page.locator(".textpoint").first).to_be_visible()
        assert set(page.locator(".textpoint").all_text_contents()) == set(odd.instance.nodes)
        assert page.title().startswith("a_b & <c>: 4 demands")
        assert (page.outside, page.errors) == ([], [])


def test_csv_has_the_data_and_no_formulas(odd, charts, tmp_path):
    def rows(figure):
        with save_figure(figure, tmp_path / "data.CSV").open(encoding="utf-8") as file:
            return list(csv.reader(file))

    assert rows(charts["gap"])[2] == ["0.5", "40", "100.0", "0.6", "1", "2", "0"]
    assert rows(charts["instance"])[-1] == ["link", "'" + odd.instance.nodes[2], "plain", "1.0"]
    assert rows(go.Figure(go.Bar(y=[3, 4], name="=a"))) == [["series", "x", "y"], ["'=a", "0", "3"], ["'=a", "1", "4"]]


def test_images_have_the_printed_size(charts, tmp_path):
    figure = paper_style(charts["design"], width_mm=127, height_mm=50.8)
    info = subprocess.run(["pdfinfo", save_figure(figure, tmp_path / "f.pdf")], capture_output=True, text=True).stdout
    assert re.search(r"Pages: +1\n", info)
    assert [float(n) for n in re.search(r"([\d.]+) x ([\d.]+) pts", info).groups()] == pytest.approx([360, 144], abs=1)
    png = save_figure(figure, tmp_path / "f.png", dpi=200).read_bytes()
    assert struct.unpack(">II", png[16:24]) == (1000, 400) and b"pHYs" + struct.pack(">I", 7874) in png
    svg = save_figure(figure, tmp_path / "f.svg").read_text(encoding="utf-8")
    assert "a_b & <c>" in ElementTree.fromstring(svg).itertext() and "font-size: 10.6667px" in svg  # 8 pt


def test_with_no_browser_the_error_says_what_to_do_and_the_old_file_stays(charts, tmp_path, monkeypatch):
    monkeypatch.setenv("BROWSER_PATH", str(tmp_path / "no-such-browser"))
    (old := tmp_path / "f.pdf").write_text("old")
    with pytest.raises(InputError, match=r"install one.*\.tex"):
        save_figure(charts["gap"], old)
    assert old.read_text() == "old"


def test_the_paper_style_copies_and_keeps_lines_apart_in_greyscale(charts):
    styled = paper_style(px.line(x=[0, 1] * 5, y=range(10), color=list("aabbccddee")))
    assert len({trace.line.dash for trace in styled.data}) == len({trace.line.color for trace in styled.data}) == 5
    assert paper_style(charts["gap"]).layout.title.text is None
    assert charts["gap"].layout.width is None and charts["gap"].data[0].line.width == 2
    narrow, wide = (paper_style(charts["design"], width_mm=width).layout for width in (85, 170))
    assert narrow.xaxis.domain == narrow.xaxis2.domain and wide.xaxis.domain != wide.xaxis2.domain


def test_bad_requests_are_named_and_write_nothing(odd, charts, tmp_path):
    requests = {
        "unknown figure format '.jpg'": lambda: save_figure(charts["gap"], tmp_path / "f.jpg"),
        "there is no folder": lambda: save_figure(charts["gap"], tmp_path / "missing" / "f.pdf"),
        "expected a plotly figure": lambda: save_figure(odd, tmp_path / "f.html"),
        "dpi must be": lambda: save_figure(charts["gap"], tmp_path / "f.png", dpi=10**6),
        "not a heatmap": lambda: save_figure(cmlnd.plot_occupancy(odd), tmp_path / "f.tex"),
        "width in millimetres": lambda: paper_style(charts["gap"], width_mm=float("nan")),
    }
    for cause, request in requests.items():
        with pytest.raises(InputError, match=cause):
            request()
    assert not list(tmp_path.iterdir())
