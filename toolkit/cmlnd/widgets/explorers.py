"""Widgets that walk through a design, a polytope's cuts, and a cutting-plane loop."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import ipywidgets as widgets

from cmlnd._text import count, excerpt, html_text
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
    """Trace any demand through both layers, and switch to the loads or the occupancy."""
    return DesignExplorer(checked_solution(design))


def explore_polytope(polytope: BasePolytope, cuts: Iterable[Any] = ()) -> PolytopeExplorer:
    """`plot_polytope` with a choice of cut: your `cuts`, and then each facet of the hull."""
    return PolytopeExplorer(polytope, list(cuts))


def explore_cuts(planes: CuttingPlanes) -> CutStepper:
    """Step through `planes`: the LP's point, the inequality that it violates, and the bound once that is added."""
    if not hasattr(planes, "steps"):
        raise InputError(f"explore_cuts needs CuttingPlanes(instance), not {excerpt(planes)}")
    return CutStepper(planes)


class DesignExplorer(Dashboard):
    def __init__(self, solution: Solution) -> None:
        demands = [(f"{k}: {arrow(d[:2])}, {spell(d.value)}", k) for k, d in enumerate(solution.instance.demands, 1)]
        self._solution = solution
        self.view = widgets.ToggleButtons(options=["layers", "loads", "occupancy"], style={"button_width": "7em"})
        self.demand = widgets.Dropdown(options=[("all", None), *demands], description="Demand")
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
    def __init__(self, polytope: BasePolytope, cuts: list[Any]) -> None:
        from cmlnd.plotting.polytope import plot_polytope  # the other widgets do without scipy and sympy

        self._plot = lambda row: plot_polytope(polytope, row)
        self._plot(None)
        self._title, hull = polytope.title, polytope.hull()
        rows = {row: str(row) for row in map(polytope.row, cuts)}
        facets = {row: f"{row}   ({name.family})" for row, name in zip(hull.facets, hull.labels) if row not in rows}
        options = [(text, row) for row, text in [*rows.items(), (None, "none"), *facets.items()]]
        self.cut = widgets.Dropdown(options=options, description="Cut", layout={"width": "40em"})
        super().__init__([self.cut])
        self._follow([self.cut], lambda: self._show(self._plot(self.cut.value), ""))

    def __repr__(self) -> str:
        return f"<PolytopeExplorer of the {self._title}>"


class CutStepper(Dashboard):
    """`forward()` and `back()` do what the buttons do. Going back only looks: the cuts stay in the LP."""

    def __init__(self, planes: CuttingPlanes) -> None:
        self._planes, self._place = planes, 0
        self._first = len(planes.steps)
        self._start = planes.point, planes.bound
        self._back, self._forward = widgets.Button(description="Back"), widgets.Button(description="Add the cut")
        super().__init__([self._back, self._forward])
        self._back.on_click(self._reporting(self.back))
        self._forward.on_click(self._reporting(self.forward))
        self._draw()

    def forward(self) -> None:
        if self._place < len(self._planes.steps) - self._first or self._planes.step() is not None:
            self._place += 1
        self._draw()

    def back(self) -> None:
        self._place = max(0, self._place - 1)
        self._draw()

    def _draw(self) -> None:
        steps = self._planes.steps[self._first :]
        states = [self._start, *((step.point, step.bound) for step in steps)]
        point, bound = states[self._place]
        found = [step[:2] for step in steps[self._place :]] or self._planes.violated()
        self._back.disabled, self._forward.disabled = not self._place, not found
        done = count(self._first + self._place, "cut")
        if point is None:
            self._show(None, f'<p role="status">After {done} the LP has no solution, so there is no design.</p>')
            return
        before = f" (it was {states[self._place - 1][1]:.6g})" if self._place else ""
        text = f'<p role="status">After {done} the bound is <b>{bound:.6g}</b>{before}. '
        if found:
            cut, violation = found[0]
            text += f"The point violates this {html_text(cut.family)} inequality by {violation:.3g}:</p>"
            text += formula_html(cut.row(point.instance))
        else:
            text += "No separator finds a violated inequality.</p>"
        self._show(plot_point(point, found[0][0] if found else None), text)

    def __repr__(self) -> str:
        return f"<CutStepper at step {self._first + self._place} of {self._planes!r}>"
