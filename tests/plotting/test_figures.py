"""Each plot shows the numbers that it was given."""

import pickle
from dataclasses import replace

import numpy as np
import plotly.io
import pytest

import cmlnd
from cmlnd import InputError, figure_data
from cmlnd.inequalities import Space, X, Y, Z
from cmlnd.plotting.figure import carried, plain
from cmlnd.plotting.scene import Scene, node_positions
from cmlnd.problem import sndlib_names

AB = ("A", "B")


def series(figure):
    return {plain(t.name): list(zip(t.x, t.y)) for t in figure.data if t.name}


def scene(figure):
    return Scene.from_dict(carried(figure)["scene"])


def test_the_gap_plot_has_both_bounds_the_gap_and_each_family(odd):
    figure = cmlnd.plot_gap(odd)
    assert series(figure) == {
        "best design": [(0.5, 100), (1, 80), (2, 74)],
        "lower bound": [(0.5, 40), (1, 60), (2, 74)],
        "gap": [(0.5, 60), (1, 25), (2, 0)],
        "cutset": [(0.5, 2), (1, 3), (2, 9)],
        "my_<cut>": [(1, 1), (2, 1)],
    }
    assert figure_data(figure).astype(float).equals(odd.trace.astype(float))


def test_runs_of_one_method_are_told_apart(odd):
    figure = cmlnd.plot_gap([odd, odd, replace(odd, method="auto")])
    assert list(series(figure)) == list(figure_data(figure).run.unique()) == ["paper (1)", "paper (2)", "auto"]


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
    bold = [[(edge.source, edge.target) for edge in panel.edges if edge.width > 2] for panel in drawn.panels]
    assert bold == [[(a, b), (b, d)], [(a, b), (b, c), (c, d)]]
    assert list(drawn.marked) == [a, d]


def test_parallel_lightpaths_do_not_hide_each_other(odd):
    for panel in (drawn := scene(cmlnd.plot_design(odd))).panels:
        middles = [tuple(drawn.curve(edge, [0.5])[0]) for edge in panel.edges]
        assert len(set(middles)) == len(middles)
        assert ((drawn.corners[0] < middles) & (middles < drawn.corners[1])).all()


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
        assert figure_data(cmlnd.paper_style(plot(design))).empty


def test_a_point_shows_its_spare_x_and_z():
    ones = [X(1, AB, 1), X(2, AB, 1), X(2, AB, 2), X(3, AB, 2), Y(AB, 1), Y(AB, 2), Z(AB, 1, AB), Z(AB, 2, AB)]
    ones.append(Z(AB, 3, ("B", "C")))
    point = Space(cmlnd.small_instance("three-fours-triangle")).point(dict.fromkeys(ones, 1))
    figure = cmlnd.plot_point(point, cmlnd.MinSetI(AB, {1, 2, 3}))
    virtual, optical = scene(figure).panels
    assert [(edge.text, edge.width > 2) for edge in virtual.edges] == [("{1, 2}", True), ("{2, 3}", True)]
    assert [(e.source, e.target, e.text) for e in optical.edges if e.legend == "subband 3"] == [("B", "C", "for A → B")]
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
    demands, fibres = scene(cmlnd.plot_instance(cmlnd.sndlib("brain", demands=300))).panels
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


@pytest.mark.parametrize("name", [name for name in cmlnd.plotting.__all__ if name.startswith(("plot_", "explore_"))])
@pytest.mark.parametrize("wrong", ["polska", None, []])
def test_the_wrong_kind_of_argument_is_an_input_error(name, wrong):
    with pytest.raises(InputError):
        getattr(cmlnd, name)(wrong)
