"""The gap plot shows each run's numbers, and says what a run lacks."""

from dataclasses import replace
from pathlib import Path

import pytest

import cmlnd
from cmlnd import figure_data
from cmlnd.io import read_result
from cmlnd.plotting.figure import description
from cmlnd.plotting.gap import progress_figure
from cmlnd.solver import Progress


def chart(results, **view):
    return description(cmlnd.plot_gap(results, **view)).content


def lines(panel):
    return {series.name: list(zip(series.x, series.y)) for series in panel.layers if series.style.width}


def marks(panel):
    return {series.name: list(zip(series.x, series.y)) for series in panel.layers if series.hover}


@pytest.fixture(scope="module")
def lost(odd):
    history = tuple(moment._replace(upper_bound=None) for moment in odd.history)
    return replace(odd, method="basic", status="unknown", solution=None, history=history)


@pytest.fixture(scope="module")
def rooted(odd):
    """Cutsets raise the bound, covers do so a round late and with more cutsets, and cliques come after branching."""
    history = [
        Progress(0, 0, 100, 0, {}),
        Progress(1, 40, 100, 1, {}),
        Progress(2, 50, 100, 1, {"cutset": 3}),
        Progress(3, 50, 90, 1, {"cutset": 3, "cover": 2}),
        Progress(4, 60, 90, 1, {"cutset": 4, "cover": 2}),
        Progress(5, 62, 90, 1, {"cutset": 4, "cover": 2}),
        Progress(6, 74, 74, 9, {"cutset": 4, "cover": 2, "clique": 1}),
    ]
    return replace(odd, history=tuple(history), cuts=history[-1].cuts)


def test_it_has_both_bounds_the_gap_and_each_family(odd):
    assert list(map(lines, chart(odd).panels)) == [
        {"best design": [(0.5, 100), (1, 80), (2, 74)], "lower bound": [(0.5, 40), (1, 60), (2, 74)]},
        {"gap": [(0.5, 60), (1, 25), (2, 0)]},
        {"cutset": [(0.5, 2), (1, 3), (2, 9)], "my_<cut>": [(1, 1), (2, 1)]},
    ]
    assert figure_data(cmlnd.plot_gap(odd)).astype(float).equals(odd.trace.astype(float))


def test_runs_and_their_two_bounds_differ_without_colour(odd):
    figure = cmlnd.plot_gap([odd, odd, replace(odd, method="auto")])
    drawn, runs = description(figure).content, ["paper (1)", "paper (2)", "auto"]
    assert [entry.name for entry in drawn.legend()] == [*runs, "best design", "lower bound"]
    assert list(figure_data(figure).run.unique()) == runs
    bounds = [series for series in drawn.panels[0].layers if series.x]
    assert len({(series.style.marker, series.style.dash) for series in bounds if series.marks}) == 6
    assert {series.y[0] for series in bounds if series.style.dash} == {40}


def test_log_time_holds_every_moment_even_the_first(rooted, odd):
    for results in (rooted, [rooted, odd]):
        for panel in chart(results, log_time=True).panels:
            assert panel.x.log and panel.x.low > 0
            assert all(panel.x.low <= x <= panel.x.high for series in panel.layers for x in series.x)
    assert cmlnd.plot_gap(rooted, log_time=True).layout.xaxis.type == "log"


def test_the_gap_can_stand_alone(odd, rooted):
    (one,), (two,) = chart(odd, gap_only=True).panels, chart({"a": odd, "b": rooted}, gap_only=True).panels
    assert lines(one) == {"gap": lines(two)["a"]} and lines(two)["b"][0] == (1, 60)


def test_a_run_with_no_design_has_an_entry_and_a_note(odd, lost):
    figure = cmlnd.plot_gap([odd, lost], gap_only=True)
    assert [trace.name for trace in figure.data if trace.showlegend] == ["paper", "basic (no design)"]
    assert "basic: no design after 2 s" in figure.layout.annotations[0].text
    alone = chart(lost)
    assert (alone.legend()[0].name, alone.panels[1].remark) == ("best design (none)", "basic: no design after 2 s")
    assert "basic: proved infeasible" in chart([odd, replace(lost, status="infeasible")]).panels[1].remark
    assert description(progress_figure(lost.history, "")).content.panels[1].remark == "No design yet"
    assert not chart(odd).panels[1].remark


def test_a_family_is_marked_where_the_root_bound_rose_after_its_cuts(rooted, odd):
    found = marks(cost := chart(rooted).panels[0])
    assert found.keys() == {"cutset", "cover"} and found["cutset"] == [(2, 50), (4, 60)]
    ((seconds, height),) = found["cover"]
    assert seconds == 4 and 50 < height < 60
    assert cost.layers[-1].hover == ("cover: 2 cuts, and the bound rose from 50 to 60",)
    rows = chart({"a": rooted, "b": odd}).panels[-1]
    assert rows.y.names == ("cutset", "cover") and marks(rows) == {"a": [(2, 0), (4, 0), (4, 1)], "b": [(0.5, 0)]}


def test_results_of_the_first_release_are_drawn():
    stored = Path(__file__).parents[1] / "data" / "stored"
    full = read_result(stored / "result-1.json")
    bare = read_result(stored / "result-bare.json", full.instance)
    assert marks(chart(full).panels[0]) == {"fibre-connectivity": [(full.history[2].seconds, 48)]}
    for results in (bare, [full, bare]):
        figure = cmlnd.to_matplotlib(cmlnd.plot_gap(results, log_time=True))
        figure.draw_without_rendering()
        assert figure.axes[0].get_xscale() == "log"
