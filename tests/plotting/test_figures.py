"""Each plot shows the numbers that it was given."""

import pickle
from dataclasses import replace

import numpy as np
import plotly.io
import pytest

import cmlnd
from cmlnd import InputError, figure_data
from cmlnd.inequalities import Space, X, Y, Z
from cmlnd.plotting.chart import Series
from cmlnd.plotting.figure import changes, description
from cmlnd.plotting.labels import plain
from cmlnd.plotting.network import network_picture
from cmlnd.plotting.page import Page, fitted
from cmlnd.plotting.scene import node_positions
from cmlnd.problem import sndlib_names

AB = ("A", "B")


def series(figure):
    return {plain(t.name): list(zip(t.x, t.y)) for t in figure.data if t.name}


def scene(figure):
    return description(figure).content


@pytest.mark.parametrize("status", ["infeasible", "unknown"])
def test_a_run_with_no_design_has_a_gap_plot_and_a_tree_but_no_design(odd, status):
    empty = replace(odd, status=status, solution=None, lower_bound=None, history=(), tree=(), tree_nodes=0, cuts={})
    assert status in cmlnd.plot_gap(empty).layout.title.text
    assert "best design" not in series(cmlnd.plot_tree(empty))
    with pytest.raises(InputError, match=f"no design to draw.*{status}"):
        cmlnd.plot_design(empty)


def test_the_tree_hangs_each_node_at_its_bound(odd):
    drawn = series(cmlnd.plot_tree(odd))
    assert drawn["branched"] == [(0.5, 60), (0, 65)]
    assert (drawn["leaf"], drawn["infeasible or cut off"]) == ([(0, 74)], [(1, 74)])
    assert "the first 4 of 9,000 nodes" in cmlnd.plot_tree(replace(odd, tree_nodes=9000)).layout.title.text


def test_a_traced_demand_is_bold_in_both_layers(odd):
    a, b, c, d = odd.instance.nodes
    drawn = scene(cmlnd.plot_design(odd, demand=3))
    bold = [[edge.path for edge in layer.edges if edge.style.width > 2] for layer in drawn.layers]
    assert list(map(set, bold)) == [{(a, b), (b, d)}, {(a, b), (b, c, d)}]
    assert list(drawn.marked) == [a, d]


def test_each_lightpath_has_a_line_of_its_own_and_its_number_in_both_layers(odd):
    figure = cmlnd.plot_design(odd)
    numbered = [
        {edge.number: " → ".join(edge.path) for edge in layer.edges if edge.number} for layer in scene(figure).layers
    ]
    assert numbered[1] == dict(figure_data(figure)[["lightpath", "path"]].to_numpy())
    (panel,) = network_picture(scene(figure), 800, None, stacked=False).panels
    lines = [tuple(piece) for s in panel.of(Series) if s.listed and "subband" in s.name for piece in s.pieces()]
    assert len(set(lines)) == len(lines) == 6
    shown = {(note.point[0] > 400, int(note.text)) for note in panel.notes if note.border}
    assert shown == {(side, number) for side in (False, True) for number in numbered[0]}


def test_loads_and_occupancy_add_up(odd):
    loads = {}
    for bar in cmlnd.plot_loads(odd).data:
        loads.update({name: loads.get(name, 0) + size for name, size in zip(bar.y, bar.x)})
    assert list(loads.values()) == [9, 9, 7]
    (grid,) = cmlnd.plot_occupancy(odd).data
    a, b, c, d = odd.instance.nodes
    expected = {f"{a} → {b}": [90, 70], f"{b} → {c}": [90, None], f"{c} → {d}": [90, None]}
    assert dict(zip(map(plain, grid.y), map(list, grid.z))) == expected


def test_a_design_with_no_demands_is_drawn(odd):
    design = cmlnd.Solution(odd.instance.replace(demands=[]), [], [])
    for plot in (cmlnd.plot_design, cmlnd.plot_loads, cmlnd.plot_occupancy):
        styled = cmlnd.paper_style(plot(design))
        assert figure_data(styled).empty
        cmlnd.to_matplotlib(styled).draw_without_rendering()


def test_a_point_shows_its_spare_x_and_z():
    ones = [X(1, AB, 1), X(2, AB, 1), X(2, AB, 2), X(3, AB, 2), Y(AB, 1), Y(AB, 2), Z(AB, 1, AB), Z(AB, 2, AB)]
    ones.append(Z(AB, 3, ("B", "C")))
    point = Space(cmlnd.small_instance("three-fours-triangle")).point(dict.fromkeys(ones, 1))
    figure = cmlnd.plot_point(point, cmlnd.MinSetI(AB, {1, 2, 3}))
    virtual, optical = scene(figure).layers
    assert [(edge.text, edge.style.width > 2) for edge in virtual.edges] == [("{1, 2}", True), ("{2, 3}", True)]
    assert [(*e.path, e.text) for e in optical.edges if e.legend == "subband 3"] == [("B", "C", "for A → B")]
    assert "violates the min-set-1 inequality by 1" in figure.layout.title.text
    assert set(figure_data(figure).variable) == set(map(str, ones))


def test_real_coordinates_keep_their_compass():
    found = node_positions(cmlnd.sndlib("polska"))
    assert min(found, key=lambda node: found[node][0]) == "Szczecin"
    assert max(found, key=lambda node: found[node][1]) in ("Gdansk", "Kolobrzeg")


@pytest.mark.parametrize("positions", [{}, {"A": (0, 0)}, {"A": (5, 5), "B": (5, 5)}, {"A": (0, 0), "B": (900, 40)}])
def test_nodes_without_coordinates_get_positions_of_their_own(positions):
    instance = cmlnd.Instance(list("ABCDEF"), zip("ABCD", "BCDE"), [], 10, [1], positions=positions)
    found = np.array(list(node_positions(instance).values()))
    assert len(np.unique(found, axis=0)) == 6 and found.min() == 0 and found.max() == 1


def test_the_largest_network_is_drawn_with_its_busiest_demands():
    assert "brain" in sndlib_names()
    demands, fibres = scene(cmlnd.plot_instance(cmlnd.sndlib("brain", demands=300))).layers
    assert (demands.title, len(demands.edges), len(fibres.edges)) == ("Demands of the 200 busiest pairs", 200, 166)


def test_root_gaps_are_in_percent_and_an_unfinished_one_says_so(gaps):
    (bars,) = cmlnd.plot_root_gaps(gaps).data
    assert (bars.y, bars.text) == ((40, 10, 5), ("40.0", "10.0", "≤ 5.0"))
    assert list(series(cmlnd.plot_root_gaps({"one": gaps, "two": gaps}))) == ["one", "two"]


def test_profiles_keep_a_method_that_solves_nothing(runs):
    def at(steps, x):
        return max(y for when, y in steps if when <= x)

    profile, solved = series(cmlnd.plot_performance_profile(runs)), series(cmlnd.plot_solved(runs))
    assert [(at(profile[m], 1), at(profile[m], 2)) for m in "xyz"] == [(100, 100), (0, 50), (0, 0)]
    assert [(at(solved[m], 1.5), at(solved[m], 11)) for m in "xyz"] == [(1, 2), (0, 1), (0, 0)]


def test_a_valid_cut_removes_no_integer_point_and_an_invalid_one_does(plane):
    _, y, _ = cmlnd.symbols()
    drawn = series(cmlnd.plot_polytope(plane, cmlnd.Cutset("A")))
    assert set(drawn["removed by the cut"]) == {(1.2, 0), (2, 0), (0, 2), (0, 1.2)}
    assert set(drawn["integer points"]) == {(a, b) for a in range(4) for b in range(4) if a + b >= 2}
    assert "integer points cut off" not in drawn
    too_deep = series(cmlnd.plot_polytope(plane, y["A:B"] + y["A:C"] >= 3))
    assert set(too_deep["integer points cut off"]) == {(0, 2), (1, 1), (2, 0)}


def test_a_cube_has_twelve_edges_and_no_diagonals():
    cube = cmlnd.PointSet([(a, b, c) for a in (0, 1) for b in (0, 1) for c in (0, 1)])
    outline, mesh = (trace for trace in cmlnd.plot_polytope(cube).data if trace.name == "integer hull")
    assert (outline.x.count(None), len(mesh.i)) == (12, 12)


def test_on_paper_a_cube_hides_one_corner_and_three_edges():
    cube = cmlnd.PointSet([(a, b, c) for a in (0, 1) for b in (0, 1) for c in (0, 1)])
    (panel,) = fitted(scene(cmlnd.plot_polytope(cube)), Page(85, None, 8)).chart.panels
    points = {s.name: len(s.x) for s in panel.of(Series) if s.style.marker}
    assert points == {"integer points": 7, "integer points (hidden)": 1}
    edges = [s for s in panel.of(Series) if s.name == "integer hull" and s.style.width and s.x]
    assert {bool(s.style.dash): len(list(s.pieces())) for s in edges} == {False: 9, True: 3}
    assert {note.text[1] for note in panel.notes if isinstance(note.text, tuple)} == {"x_{1}", "x_{2}", "x_{3}"}


def test_lower_dimensional_and_empty_polytopes_are_drawn():
    assert series(cmlnd.plot_polytope(cmlnd.PointSet([(0, 0), (1, 1), (2, 2)])))["integer hull"] in (
        [(0, 0), (2, 2)],
        [(2, 2), (0, 0)],
    )
    assert series(cmlnd.plot_polytope(cmlnd.PointSet([(1, 2, 3)])))["integer points"] == [(1, 2)]
    empty = cmlnd.Polytope(cmlnd.small_instance("too-few-fibres")).project([Y(AB), Y(("A", "C"))])
    assert "integer points" not in series(cmlnd.plot_polytope(empty, cmlnd.Cutset("A")))


def test_a_figure_keeps_its_data_through_json_and_pickle(odd):
    figure = cmlnd.plot_design(odd)
    for copy in (plotly.io.from_json(figure.to_json()), pickle.loads(pickle.dumps(figure))):
        assert figure_data(copy).equals(figure_data(figure))
        assert not changes(copy) and description(copy) == description(figure)


@pytest.mark.parametrize("name", [name for name in cmlnd.plotting.__all__ if name.startswith(("plot_", "explore_"))])
@pytest.mark.parametrize("wrong", ["polska", None, []])
def test_the_wrong_kind_of_argument_is_an_input_error(name, wrong):
    with pytest.raises(InputError):
        getattr(cmlnd, name)(wrong)
