"""The widgets, worked from Python. tests/notebooks drives them in a browser."""

import asyncio
from inspect import signature
from time import sleep
from types import SimpleNamespace
from unittest.mock import Mock

import IPython
import pytest

import cmlnd
from cmlnd import InputError
from cmlnd.plotting import figure


def text(widget):
    return widget._text.value


def test_a_live_solve_returns_what_solve_does():
    instance = cmlnd.small_instance("grooming")
    live = cmlnd.solve_live(instance, method="compact")
    assert (live.wait().objective, live.running) == (42, False)
    assert "Finished" in text(live) and "optimal, cost 42" in live.figure.layout.title.text


def test_a_live_solve_has_the_parameters_of_solve_and_passes_them_on(monkeypatch):
    shared = {name: p for name, p in signature(cmlnd.solve).parameters.items() if name not in ("progress", "stop")}
    assert list(signature(cmlnd.solve_live).parameters.values()) == list(shared.values())
    given, live = {name: object() for name in shared}, Mock()
    monkeypatch.setattr("cmlnd.widgets.live.LiveSolve", live)
    cmlnd.solve_live(**given)
    live.assert_called_once_with(given.pop("instance"), given)


@pytest.mark.parametrize("name", ["progress", "stop"])
def test_a_live_solve_keeps_progress_and_stop_to_itself(name):
    with pytest.raises(TypeError, match=name):
        cmlnd.solve_live(cmlnd.small_instance("grooming"), **{name: None})


def test_stopping_keeps_the_best_design():
    live = cmlnd.solve_live(cmlnd.sndlib("polska", demands="all"), time_limit=120)
    while live.running and "cost" not in text(live):
        sleep(0.05)
    result = live.stop()
    assert (result.status, result.stopped, result.solution.faults()) == ("feasible", "interrupted", [])


def test_an_interrupt_stands_in_for_the_button_where_the_kernel_would_not_hear_it(monkeypatch):
    async def interrupted():
        live = cmlnd.solve_live(cmlnd.sndlib("polska", demands="all"), time_limit=600)
        asyncio.get_running_loop().call_soon(asyncio.current_task().cancel)
        return (await live).stopped, live._button.layout.display

    monkeypatch.setattr("cmlnd.widgets.live._HEARS_DURING_AWAIT", False)
    assert asyncio.run(interrupted()) == ("interrupted", "none")


def test_running_a_cell_again_stops_the_solve_that_it_started(monkeypatch):
    def start(cell, run, instance):
        monkeypatch.setattr("cmlnd.widgets.live.running_cell", lambda: (cell, run))
        return cmlnd.solve_live(instance, time_limit=120)

    first = start("a", 1, cmlnd.sndlib("polska", demands="all"))
    start("b", 2, cmlnd.small_instance("grooming")).wait()
    assert first.running
    start("a", 3, cmlnd.small_instance("grooming")).wait()
    assert first.wait().stopped == "interrupted"


def test_a_live_solve_passes_on_its_errors():
    class Broken(cmlnd.Cutset):
        @classmethod
        def separate(cls, point):
            raise ZeroDivisionError("<mine>")

    with pytest.raises(InputError, match="unknown method"):
        cmlnd.solve_live(cmlnd.small_instance("grooming"), method="fast")
    with pytest.raises(ZeroDivisionError):
        cmlnd.solve_live(cmlnd.sndlib("pdh", demands=6, seed=1, subbands=2), method="compact", cuts=[Broken]).wait()


def test_each_control_of_the_theorem_explorer_changes_the_case():
    explorer = cmlnd.explore_theorem(3, [4, 4, 4])
    assert explorer.check.face.facet
    explorer.capacity.value = "7.5"
    assert (explorer.check.conditions["i"], explorer.check.face.face_dimension) == (False, -1)
    explorer.capacity.value, explorer.demands.value = "10", "4 4 4; b:c 9"
    assert explorer.check.conditions == {"i": True, "ii": False, "iii": True, "iv": True}
    assert "Theorem 3: silent" in text(explorer) and "demand 4 of size 9" in text(explorer)
    explorer.side.boxes["B"].value = True
    assert explorer.check.case.inside == (9,)

    explorer = cmlnd.explore_theorem(5, [1, 4, 4, 4], nodes=4)
    assert explorer.check.outcome == "agrees"
    explorer.design_arcs.boxes["A", "C"].value = True
    assert explorer.check.outcome == "counterexample" and "counterexample" in text(explorer)

    explorer = cmlnd.explore_theorem(6, [4, 4, 4])
    explorer.subset.boxes[3].value = False
    assert explorer.check.case.inside == (4, 4)
    explorer.p.value = 0
    assert explorer.check.face.valid is False and "violates" in explorer.figure.layout.title.text


def test_the_theorem_explorer_shows_every_statement_on_its_own_polytope():
    explorer = cmlnd.explore_theorem(1, [4, 7], nodes=2)
    for name in explorer.statement.options:
        explorer.statement.value = name
        assert (explorer.check.statement.name, explorer.check.case.kind) == (name, cmlnd.theorem(name).polytope)


@pytest.mark.parametrize(
    ("typed", "cause"),
    [("4, <b>", "must be a number"), ("", "type some"), ("11", "at most 10"), ("A:Z 4", "unknown node")],
)
def test_a_typing_slip_replaces_the_verdict_with_its_cause(typed, cause):
    explorer = cmlnd.explore_theorem(3, [4], nodes=2)
    explorer.demands.value = typed
    assert cause in text(explorer) and "<B>" not in text(explorer)
    assert explorer.check is None and explorer.figure is None
    explorer.demands.value = "5"
    assert explorer.check.case.inside == (5,)


def test_an_explorer_says_when_it_needs_a_list(plane):
    for slip in (lambda: cmlnd.explore_theorem(3, "4, 4"), lambda: cmlnd.explore_polytope(plane, cmlnd.Cutset("A"))):
        with pytest.raises(InputError, match="must be a list"):
            slip()


def test_the_stepper_goes_forward_to_the_end_and_back():
    planes = cmlnd.CuttingPlanes(
        cmlnd.complete_instance(2, [6, 6], subbands=2), families=["cutset"], connectivity=False
    )
    stepper = cmlnd.explore_cuts(planes)
    first = text(stepper)
    assert "<b>27.2</b>" in first and "cutset inequality by 0.8" in first
    assert "<code>y[A:B] &gt;= 2</code>" in stepper._still()
    stepper.forward()
    stepper.forward()
    assert "After 1 cut the bound is <b>52</b> (it was 27.2). No separator" in text(stepper)
    stepper.back()
    assert text(stepper) == first and len(planes.steps) == 1


def test_the_design_and_polytope_explorers_follow_their_controls(odd, plane):
    design = cmlnd.explore_design(odd)
    assert design.demand.label == "all"
    design.demand.value = 3
    assert "rides 2 lightpaths" in design.figure.layout.title.text
    design.demand.value = None
    assert (design.demand.label, design.demand.index) == ("all", 0) and "rides" not in design.figure.layout.title.text
    design.view.value = "occupancy"
    assert design.figure.data[0].type == "heatmap"

    polytope = cmlnd.explore_polytope(plane, [cmlnd.Cutset("A")])
    assert "removed by the cut" in [trace.name for trace in polytope.figure.data]
    polytope.cut.set_state({"index": 1})  # as the page does
    assert (polytope.cut.value, polytope.cut.label, polytope.cut.index) == (None, "none", 1)
    assert "removed by the cut" not in [trace.name for trace in polytope.figure.data]


def test_the_library_goes_into_one_cell_and_again_when_that_cell_is_rerun(monkeypatch):
    def embeds(cell, run):
        shell = SimpleNamespace(parent_header={"metadata": {"cellId": cell}, "msg_id": run})
        monkeypatch.setattr(IPython, "get_ipython", lambda: shell)
        return bool(figure.notebook_library())

    monkeypatch.setattr(figure, "_cell_with_library", {})
    assert [embeds(*request) for request in [("a", 1), ("a", 1), ("b", 2), ("a", 3)]] == [True, False, False, True]


def test_an_answer_is_marked_and_never_raises():
    marks = [cmlnd.check_answer(answer, lambda n: n + 1 == 2, hint="<less>") for answer in (..., 1, 5, "one")]
    assert [mark.right for mark in marks] == [None, True, False, False]
    assert "&lt;less&gt;" in marks[2]._repr_html_()
