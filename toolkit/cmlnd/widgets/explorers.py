"""Widgets that walk through a design, a polytope's cuts, and a cutting-plane loop."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import ipywidgets as widgets

from cmlnd._text import as_list, count, excerpt, html_text
from cmlnd.errors import InputError
from cmlnd.exact.numbers import spell
from cmlnd.plotting.design import arrow, checked_solution, plot_design, plot_loads, plot_occupancy
from cmlnd.plotting.point import plot_point
from cmlnd.problem import Solution
from cmlnd.solver import Result
from cmlnd.widgets.dashboard import Dashboard, formula_html

if TYPE_CHECKING:
    from cmlnd.polyhedra.base import BasePolytope
    from cmlnd.solver.branch_and_cut.cutting_planes import CuttingPlanes


def explore_design(design: Result | Solution) -> DesignExplorer:
    """A widget that traces any demand through both layers, and switches to the loads or the occupancy.

    Parameters
    ----------
    design : Result or Solution
        A design, or a result that has one. It is checked first.

    Returns
    -------
    DesignExplorer
        A notebook displays it. Its controls are `view` and `demand`, and its `figure` is the one on show.

    Examples
    --------
    >>> import cmlnd
    >>> instance = cmlnd.complete_instance(2, [4, 5], subbands=1)
    >>> design = cmlnd.Solution(instance, lightpaths=[(1, ["A", "B"])], routes=[[0], [0]])
    >>> explorer = explore_design(design)
    >>> explorer.view.value = "loads"
    >>> explorer.figure.layout.title.text
    'Subband loads, of capacity 10'
    """
    return DesignExplorer(checked_solution(design))


def explore_polytope(polytope: BasePolytope, cuts: Iterable[Any] = ()) -> PolytopeExplorer:
    """A widget that shows `plot_polytope` with a choice of cut.

    Parameters
    ----------
    polytope : Projection, PointSet or LinearSystem
        One with two or three axes.
    cuts : iterable
        Your own inequalities on those axes. They are offered first, and then each facet of the hull.

    Returns
    -------
    PolytopeExplorer
        A notebook displays it. Its control is `cut`, and its `figure` is the one on show.

    Examples
    --------
    >>> import cmlnd
    >>> explorer = explore_polytope(cmlnd.PointSet([[0, 0], [1, 0], [0, 1]]))
    >>> [text for text, _ in explorer.cut.options]
    ['none', 'x1 >= 0   (trivial)', 'x2 >= 0   (trivial)', 'x1 + x2 <= 1   (unknown)']
    """
    return PolytopeExplorer(polytope, as_list(cuts, "the cuts", "[cut]"))


def explore_cuts(planes: CuttingPlanes) -> CutStepper:
    """A widget that steps through a cutting-plane loop: the LP's point, an inequality that it violates, the new bound.

    Parameters
    ----------
    planes : CuttingPlanes
        The loop. Each step forward adds a cut to it.

    Returns
    -------
    CutStepper
        A notebook displays it. `forward()` and `back()` do what its buttons do, and its `figure` is the one on show.

    Examples
    --------
    >>> import cmlnd
    >>> instance = cmlnd.complete_instance(2, [6, 6], subbands=2)
    >>> planes = cmlnd.CuttingPlanes(instance, families=["cutset"], connectivity=False)
    >>> explore_cuts(planes).forward()
    >>> round(planes.bound, 6)
    52.0
    """
    if not hasattr(planes, "steps"):
        raise InputError(f"explore_cuts needs CuttingPlanes(instance), not {excerpt(planes)}")
    return CutStepper(planes)


class DesignExplorer(Dashboard):
    """What `explore_design` returns.

    Attributes
    ----------
    view, demand : widget
        The choice among "layers", "loads" and "occupancy", and that of the demand to trace. Set their `value`.
    """

    def __init__(self, solution: Solution) -> None:
        demands = [(f"{k}: {arrow(d[:2])}, {spell(d.value)}", k) for k, d in enumerate(solution.instance.demands, 1)]
        self._solution = solution
        self.view = widgets.ToggleButtons(options=["layers", "loads", "occupancy"], style={"button_width": "7em"})
        self.demand = _dropdown([("all", None), *demands], description="Demand")
        super().__init__([self.view, self.demand])
        self._follow([self.view, self.demand], self._draw)

    def _draw(self) -> None:
        self.demand.disabled = self.view.value != "layers"
        if self.view.value == "layers":
            self._show(plot_design(self._solution, demand=self.demand.value), "")
        else:
            self._show((plot_loads if self.view.value == "loads" else plot_occupancy)(self._solution), "")

    def __repr__(self) -> str:
        return f"<DesignExplorer of {self._solution!r}>"


class PolytopeExplorer(Dashboard):
    """What `explore_polytope` returns.

    Attributes
    ----------
    cut : widget
        The choice of cut. Its `value` is a `Row`, or None.
    """

    def __init__(self, polytope: BasePolytope, cuts: list[Any]) -> None:
        from cmlnd.plotting.polytope import plot_polytope  # the other widgets do without scipy and sympy

        self._plot = lambda row: plot_polytope(polytope, row)
        self._plot(None)
        self._title, hull = polytope.title, polytope.hull()
        rows = {row: str(row) for row in map(polytope.row, cuts)}
        facets = {row: f"{row}   ({name.family})" for row, name in zip(hull.facets, hull.labels) if row not in rows}
        options = [(text, row) for row, text in [*rows.items(), (None, "none"), *facets.items()]]
        self.cut = _dropdown(options, description="Cut", layout={"width": "40em"})
        super().__init__([self.cut])
        self._follow([self.cut], self._draw)

    def _draw(self) -> None:
        self._show(self._plot(self.cut.value), "")

    def __repr__(self) -> str:
        return f"<PolytopeExplorer of the {self._title}>"


class CutStepper(Dashboard):
    """What `explore_cuts` returns."""

    def __init__(self, planes: CuttingPlanes) -> None:
        self._planes, self._index = planes, 0
        self._first = len(planes.steps)
        self._start = planes.point, planes.bound
        self._back, self._forward = widgets.Button(description="Back"), widgets.Button(description="Add the cut")
        super().__init__([self._back, self._forward])
        self._back.on_click(self._reporting(self.back))
        self._forward.on_click(self._reporting(self.forward))
        self._draw()

    def forward(self) -> None:
        """Add the cut on show, if there is one, as the button does."""
        if self._index < len(self._planes.steps) - self._first or self._planes.step() is not None:
            self._index += 1
        self._draw()

    def back(self) -> None:
        """Show the step before, as the button does. This only looks: the cuts stay in the LP."""
        self._index = max(0, self._index - 1)
        self._draw()

    def _draw(self) -> None:
        steps = self._planes.steps[self._first :]
        states = [self._start, *((step.point, step.bound) for step in steps)]
        point, bound = states[self._index]
        found = [step[:2] for step in steps[self._index :]] or self._planes.violated()
        self._back.disabled, self._forward.disabled = not self._index, not found
        done = count(self._first + self._index, "cut")
        if point is None:
            self._show(None, f'<p role="status">After {done} the LP has no solution, so there is no design.</p>')
            return
        before = f" (it was {states[self._index - 1][1]:.6g})" if self._index else ""
        text = f'<p role="status">After {done} the bound is <b>{bound:.6g}</b>{before}. '
        if found:
            cut, violation = found[0]
            text += f"The point violates this {html_text(cut.family)} inequality by {violation:.3g}:</p>"
            text += formula_html(cut.row(point.instance))
        else:
            text += "No separator finds a violated inequality.</p>"
        self._show(plot_point(point, found[0][0] if found else None), text)

    def __repr__(self) -> str:
        return f"<CutStepper at step {self._first + self._index} of {self._planes!r}>"


def _dropdown(options: list[tuple[str, Any]], **settings: Any) -> widgets.Dropdown:
    """One in which None is a choice. ipywidgets takes it for no choice, and shows a blank."""
    index = [value is None for _, value in options].index(True)

    def choose_none(change: Any) -> None:
        if change.new is None:
            change.owner.index = index

    dropdown = widgets.Dropdown(options=options, **settings)
    dropdown.observe(choose_none, "index")
    if dropdown.index is None:
        dropdown.index = index
    return dropdown
