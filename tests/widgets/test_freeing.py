"""A dashboard gives back its memory when it is closed or dropped, and when its cell runs again."""

import gc
from types import SimpleNamespace
from weakref import ref

import IPython
import ipywidgets
import pytest
from IPython.core.events import EventManager, available_events

import cmlnd
from cmlnd.widgets import view
from cmlnd.widgets.canvas import Library

MAKERS = {
    "theorem": lambda odd, plane: cmlnd.explore_theorem(5, [4, 4]),
    "design": lambda odd, plane: cmlnd.explore_design(odd),
    "polytope": lambda odd, plane: cmlnd.explore_polytope(plane),
    "cuts": lambda odd, plane: cmlnd.explore_cuts(cmlnd.CuttingPlanes(cmlnd.complete_instance(2, [6], subbands=1))),
}


@pytest.fixture
def run_cell(monkeypatch):
    """A function that starts a run of a cell, as a kernel does, and returns the list that receives its outputs."""
    outputs = []
    shell = SimpleNamespace(events=EventManager(None, available_events))
    for module in (IPython, view):
        monkeypatch.setattr(module, "get_ipython", lambda: shell)
    for name in (view.DisplayHandle.__module__, "cmlnd.widgets.view", "cmlnd.widgets.dashboard"):
        monkeypatch.setattr(f"{name}.display", lambda data, **_: outputs.append(data))

    def start(cell, deleted=()):
        shell.parent_header = {"metadata": {"cellId": cell, "deletedCells": deleted}}
        shell.events.trigger("pre_run_cell", None)
        outputs.clear()
        return outputs

    return start


def open_widgets():
    Library.shared()  # the one widget that lasts as long as the kernel
    gc.collect()
    return set(ipywidgets.Widget.widgets if ipywidgets.__version__ < "8" else ipywidgets.widgets.widget._instances)


@pytest.mark.parametrize("make", MAKERS.values(), ids=list(MAKERS))
def test_a_closed_dashboard_is_freed_and_leaves_its_picture(make, odd, plane, run_cell):
    before, outputs = open_widgets(), run_cell("a")
    dashboard = make(odd, plane)
    dashboard._ipython_display_()
    dashboard.close()
    dashboard.close()
    assert open_widgets() <= before
    dashboard._ipython_display_()
    assert all('src="data:image/png' in output["text/html"] for output in outputs[1:])
    assert "<script" not in outputs[-1]["text/html"] and "<c>" not in outputs[-1]["text/html"]
    weak = ref(dashboard)
    del dashboard
    assert weak() is None


def test_closing_a_live_solve_ends_it(run_cell):
    before, outputs = open_widgets(), run_cell("a")
    live = cmlnd.solve_live(cmlnd.sndlib("polska", demands="all"), time_limit=600)
    live._ipython_display_()
    live.close()
    assert open_widgets() <= before and "Stopped (interrupted)" in outputs[-1]["text/html"]
    assert live.wait().stopped == "interrupted"


def test_a_dashboard_that_was_never_shown_is_freed_with_its_last_reference():
    before, explorer = open_widgets(), cmlnd.explore_theorem(3, [4], nodes=3)
    explorer.nodes.value = 2  # this takes a checkbox off show
    del explorer
    assert open_widgets() <= before


def test_a_dashboard_lives_while_a_cell_shows_it(odd, run_cell):
    before, dashboard = open_widgets(), cmlnd.explore_design(odd)
    for cell in "aab":
        run_cell(cell)
        dashboard._ipython_display_()
    assert [each.cell for each in dashboard._views()] == ["a", "b"]
    assert all(Library.shared() in each._box.children for each in dashboard._views())
    weak, control = ref(dashboard), dashboard.view
    del dashboard
    run_cell("a")
    control.value = "loads"
    assert "Subband loads" in weak()._canvas.figure
    run_cell("c", deleted=["b"])
    assert open_widgets() <= before and weak() is None
