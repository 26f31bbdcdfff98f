import csv
import re
import struct
import subprocess
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import plotly.express as px
import plotly.graph_objects as go
import pytest
from matplotlib import rc_context
from matplotlib.figure import Figure
from playwright.sync_api import expect

import cmlnd
from browser import open_page
from cmlnd import InputError, paper_style, save_figure, to_matplotlib
from cmlnd.plotting.export.saving import page_html
from pdflatex import typeset


@pytest.fixture(scope="module")
def charts(odd, runs, gaps, plane):
    """One of each kind of figure."""
    planes = cmlnd.CuttingPlanes(odd.instance, connectivity=False)
    first = planes.point
    planes.run()
    return {
        "gap": cmlnd.plot_gap(odd),
        "compared": cmlnd.plot_gap({"a_1": odd, "b, & c": odd}, log_time=True),
        "tree": cmlnd.plot_tree(odd),
        "bounds": cmlnd.plot_bounds(planes),
        "root": cmlnd.plot_root_gaps([gaps, gaps]),
        "profile": cmlnd.plot_performance_profile(runs),
        "solved": cmlnd.plot_solved(runs),
        "loads": cmlnd.plot_loads(odd),
        "polytope": cmlnd.plot_polytope(plane, cmlnd.Cutset("A")),
        "solid": cmlnd.plot_polytope(cmlnd.PointSet(np.eye(4, 3, dtype=int), variables=odd.instance.nodes[:3])),
        "occupancy": cmlnd.plot_occupancy(odd),
        "instance": cmlnd.plot_instance(odd.instance),
        "design": cmlnd.plot_design(odd, demand=3),
        "point": cmlnd.plot_point(first, planes.steps[0].inequality),
        "foreign": px.line(x=np.arange(4), y=np.arange(4) ** 2 * 1e6, color=["u", "u", "v", "v"]),
    }


@pytest.fixture
def no_browser(tmp_path, monkeypatch):
    monkeypatch.setenv("BROWSER_PATH", str(tmp_path / "no-such-browser"))


def poppler(*command):
    return subprocess.run(command, capture_output=True, check=True, encoding="utf-8").stdout


def test_every_chart_and_network_compiles_within_its_column(charts, tmp_path):
    body = r"\newsavebox\figurebox"
    for name, figure in charts.items():
        save_figure(paper_style(figure, width_mm=100), tmp_path / f"{name}.tex")
        body += (
            rf"\sbox\figurebox{{\input{{{name}.tex}}}}\typeout{{width {name} \the\wd\figurebox}}\usebox\figurebox\par"
        )
    save_figure(charts["design"], tmp_path / "screen.tex")
    body += r"\input{screen.tex}"
    text, log = typeset(body, tmp_path)
    widths = {name: float(points) / 72.27 * 25.4 for name, points in re.findall(r"width (\w+) ([\d.]+)pt", log)}
    assert widths.keys() == charts.keys()
    assert {name: width for name, width in widths.items() if not 90 < width <= 100.5} == {}
    assert "b & <c>" in text and "</script><b>bold</b>" in text and "Root gap (%)" in text


def test_pgfplots_holds_the_numbers(charts, tmp_path):
    gap = save_figure(charts["gap"], tmp_path / "gap.tex").read_text()
    assert "(0.5,100) (1,80) (2,74)" in gap and "const plot" in gap and "ymode=log" in gap
    assert "(2,4000000) (3,9000000)" in save_figure(charts["foreign"], tmp_path / "foreign.tex").read_text()


@pytest.mark.parametrize("changed", [False, True])
def test_in_pgfplots_panels_share_their_range_and_hollow_marks_stay_hollow(odd, tmp_path, changed):
    figure = cmlnd.plot_gap([odd, odd])
    figure = figure.update_xaxes(type="log") if changed else cmlnd.plot_gap([odd, odd], log_time=True)
    text = save_figure(figure, tmp_path / "f.tex").read_text()
    ranges = re.findall(r"xmin=(\S+), xmax=(\S+),", text)
    assert len(ranges) == text.count("xmode=log") == 3 and len(set(ranges)) == 1 and float(ranges[0][0]) > 0
    assert re.search(r"addplot\[only marks, mark=\*.*fill=white", text)


def test_a_printed_polytope_has_mathematics_for_labels_and_no_marks_but_its_points(charts, tmp_path):
    text = save_figure(charts["polytope"], tmp_path / "f.tex").read_text()
    assert r"xlabel={$Y_{\text{A}\text{B}}$}" in text and text.count(r"\addplot[only marks") == 1
    figure = to_matplotlib(paper_style(charts["polytope"]))
    figure.draw_without_rendering()
    (ax,) = figure.axes
    assert ax.get_xlabel() == r"$Y_{\text{A}\text{B}}$" and ax.get_position().width > 0.8
    assert [len(line.get_xdata()) for line in ax.lines if line.get_marker() != "None"] == [13]


def test_a_page_draws_every_figure_offline_and_names_stay_text(charts, odd, tmp_path):
    figures = list(charts.values())
    (tmp_path / "all.html").write_text(page_html("all", figures), encoding="utf-8")
    with open_page() as page:
        page.goto((tmp_path / "all.html").as_uri())
        expect(page.locator(".js-plotly-plot")).to_have_count(len(figures))
        assert set(page.locator(".annotation-text").all_text_contents()) >= set(odd.instance.nodes)
        assert (page.outside, page.errors) == ([], [])
    assert "<title>a_b &amp; &lt;c&gt;: 4 demands" in save_figure(charts["instance"], tmp_path / "f.html").read_text(
        "utf-8"
    )


def test_csv_has_the_data_and_no_formulas(odd, charts, tmp_path):
    def rows(figure):
        with save_figure(figure, tmp_path / "data.CSV").open(encoding="utf-8") as file:
            return list(csv.reader(file))

    assert rows(charts["gap"])[2] == ["0.5", "40", "100.0", "0.6", "1", "2", "0"]
    assert rows(charts["instance"])[-1] == ["link", "'" + odd.instance.nodes[2], "plain", "1.0"]
    assert rows(go.Figure(go.Bar(y=[3, 4], name="=a"))) == [["series", "x", "y"], ["'=a", "0", "3"], ["'=a", "1", "4"]]


def test_every_figure_is_a_vector_pdf_with_its_fonts_and_needs_no_browser(charts, odd, tmp_path, no_browser):
    own = [name for name in charts if name != "foreign"]
    files = [save_figure(paper_style(charts[name]), tmp_path / f"{name}.pdf") for name in own]
    poppler("pdfunite", *files, pdf := tmp_path / "all.pdf")
    fonts = poppler("pdffonts", pdf).splitlines()[2:]
    assert len(fonts) >= len(own) and all(re.search(r"CID TrueType +\S+ +yes", font) for font in fonts)
    assert poppler("pdfimages", "-list", pdf).splitlines()[2:] == []
    text = poppler("pdftotext", "-raw", tmp_path / "design.pdf", "-").replace(" ", "")
    assert all(name.replace(" ", "") in text for name in odd.instance.nodes)


def test_images_have_the_printed_size(charts, tmp_path, no_browser):
    figure = paper_style(charts["design"], width_mm=127, height_mm=50.8)
    info = poppler("pdfinfo", save_figure(figure, tmp_path / "f.pdf"))
    assert re.search(r"Pages: +1\n", info) and "360 x 144 pts" in info
    png = save_figure(figure, tmp_path / "f.png", dpi=200).read_bytes()
    assert struct.unpack(">II", png[16:24]) == (1000, 400) and b"pHYs" + struct.pack(">I", 7874) in png
    assert ElementTree.parse(save_figure(figure, tmp_path / "f.svg")).getroot().get("width") == "360pt"
    assert {text.get_fontsize() for text in to_matplotlib(figure).legends[0].texts} == {8}


@pytest.mark.parametrize("network", ["polska", "germany50"])
def test_printed_names_are_whole_and_apart(network):
    instance = cmlnd.sndlib(network, demands=20)
    figure = to_matplotlib(paper_style(cmlnd.plot_instance(instance)))
    figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in figure.axes[0].texts if text.get_text() in instance.nodes]
    assert len(boxes) == 2 * len(instance.nodes)
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))


def test_a_title_has_mathematics_only_if_the_author_wrote_it(charts, odd, tmp_path, no_browser):
    titled = paper_style(charts["gap"], title=r"Gap at $\alpha \le 1$, \$5")
    assert "α ≤ 1, &#36;5" in titled.layout.title.text
    assert r"Gap at $\alpha \le 1$, \$5" in save_figure(titled, tmp_path / "f.tex").read_text()
    assert "α≤1,$5" in poppler("pdftotext", save_figure(titled, tmp_path / "f.pdf"), "-").replace(" ", "")
    named = cmlnd.plot_instance(odd.instance.replace(name=r"$\alpha$"))
    assert to_matplotlib(named).get_suptitle() == r"\$\alpha\$: 4 demands, $C$ = 10"
    assert to_matplotlib(named.update_layout(title="$x$")).get_suptitle() == "$x$"
    assert not to_matplotlib(named, title="").get_suptitle()


def test_it_draws_into_an_authors_axes_in_their_style(charts, tmp_path):
    with rc_context({"font.size": 7, "font.family": "serif"}):
        figure = Figure((9, 4), layout="constrained")
        left, right = figure.subplots(1, 2)
        assert to_matplotlib(charts["gap"], left) is to_matplotlib(charts["solid"], right, title="$P$") is figure
    assert [ax.get_ylabel() for ax in figure.axes] == ["Cost", "", "Gap (%)", "Cuts added"]
    assert right.get_title() == "$P$" and {text.get_family()[0] for text in right.texts} == {"serif"}
    assert left.lines[0].get_xydata().tolist() == [[0.5, 100], [1, 80], [2, 74]]
    to_matplotlib(charts["solved"]).savefig(tmp_path / "own.pdf")
    for pdf in (save_figure(figure, tmp_path / "theirs.pdf"), tmp_path / "own.pdf"):
        assert "TrueType" in (fonts := poppler("pdffonts", pdf)) and "Type 3" not in fonts


def test_a_changed_figure_is_drawn_by_the_browser_with_its_change(charts, tmp_path):
    figure = paper_style(go.Figure(charts["solved"]).add_annotation(text="my note"), width_mm=127, height_mm=50.8)
    pdf = save_figure(figure, tmp_path / "f.pdf")
    assert "my note" in poppler("pdftotext", pdf, "-")
    size = re.search(r"([\d.]+) x ([\d.]+) pts", poppler("pdfinfo", pdf)).groups()
    assert list(map(float, size)) == pytest.approx([360, 144], abs=1)


@pytest.mark.parametrize("change", [{"title": "mine"}, {"width": 300}, {"yaxis_range": [0, 1]}])
def test_with_no_browser_a_changed_figure_says_what_to_do_and_the_old_file_stays(charts, tmp_path, no_browser, change):
    (old := tmp_path / "f.pdf").write_text("old")
    with pytest.raises(InputError, match=r"changed.*install one.*\.tex.*to_matplotlib"):
        save_figure(go.Figure(charts["gap"]).update_layout(change), old)
    assert old.read_text() == "old"


def test_the_paper_style_copies_and_keeps_lines_apart_in_greyscale(charts):
    styled = paper_style(px.line(x=[0, 1] * 5, y=range(10), color=list("aabbccddee")))
    assert len({trace.line.dash for trace in styled.data}) == len({trace.line.color for trace in styled.data}) == 5
    assert paper_style(charts["gap"]).layout.title.text is None
    assert charts["gap"].layout.width is None and charts["gap"].layout.title.text
    narrow, wide = (paper_style(charts["design"], width_mm=width).layout for width in (85, 170))
    for layout, same in [(narrow, "x"), (wide, "y")]:
        virtual, fibre = (note for note in layout.annotations if "layer" in note.text)
        assert virtual[same] == fibre[same]


def test_bad_requests_are_named_and_write_nothing(odd, charts, tmp_path):
    requests = {
        "unknown figure format '.jpg'": lambda: save_figure(charts["gap"], tmp_path / "f.jpg"),
        "there is no folder": lambda: save_figure(charts["gap"], tmp_path / "missing" / "f.pdf"),
        "expected a plotly figure": lambda: save_figure(odd, tmp_path / "f.html"),
        "dpi must be": lambda: save_figure(charts["gap"], tmp_path / "f.png", dpi=10**6),
        "not a heatmap": lambda: save_figure(px.imshow([[1, 2]]), tmp_path / "f.tex"),
        "matplotlib figure is saved as": lambda: save_figure(Figure(), tmp_path / "f.tex"),
        "made elsewhere": lambda: to_matplotlib(charts["foreign"]),
        "changed in plotly": lambda: to_matplotlib(go.Figure(charts["gap"]).update_xaxes(type="log")),
        "has 3 panels": lambda: to_matplotlib(charts["gap"], Figure().subplots(2)),
        "ax must be": lambda: to_matplotlib(charts["gap"], Figure()),
        "cannot typeset.*nosuch": lambda: save_figure(
            paper_style(charts["gap"], title=r"$\nosuch$"), tmp_path / "f.pdf"
        ),
        "title must be a string": lambda: paper_style(charts["gap"], title=3),
        "width in millimetres": lambda: paper_style(charts["gap"], width_mm=float("nan")),
    }
    for cause, request in requests.items():
        with pytest.raises(InputError, match=cause):
            request()
    assert not list(tmp_path.iterdir())
