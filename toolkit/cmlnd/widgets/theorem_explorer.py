"""A widget that puts a theorem on trial: change the case, and see its conditions and the computed truth change."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import ipywidgets as widgets
import pandas as pd

from cmlnd._text import as_list, excerpt, html_card, html_text
from cmlnd.errors import InputError
from cmlnd.exact.numbers import Number, exact, require_at_most, spell
from cmlnd.inequalities import Clique, Cover, Cutset, FlowCutset, Inequality, MinSetI, MinSetII, Point, X, Y
from cmlnd.plotting.chart import BLUE, DASHES, GREY, RED, Style
from cmlnd.plotting.figure import Figure, make_figure, with_height
from cmlnd.plotting.labels import joined, math
from cmlnd.plotting.point import plot_point
from cmlnd.plotting.scene import Edge, Layer, Scene
from cmlnd.polyhedra.cmlnd.polytope import Polytope
from cmlnd.problem import Instance
from cmlnd.theorems.cases import FAMILIES, Case, first_member, with_enough_subbands
from cmlnd.theorems.catalogue import STATEMENTS, theorem
from cmlnd.theorems.statements import Statement
from cmlnd.theorems.trial import TheoremCheck, check_theorem
from cmlnd.widgets.dashboard import ALERT, Dashboard, formula_html

_NODE_COUNTS = (2, 3, 4, 5)
_MAX_DEMANDS = 8
_SECONDS = 20
_HEIGHT = 250  # of the picture, in pixels: with the controls and the conditions, it must fit a laptop's window
_TICK = {"width": "auto", "margin": "2px 12px 2px 0"}
_LABELS = {"description_width": "initial"}


def explore_theorem(
    statement: int | str | Statement = 3,
    demands: Iterable[Number | Sequence[Any]] = (4, 4, 4),
    *,
    nodes: int = 3,
    capacity: Number = 10,
    inequality: Inequality | None = None,
) -> TheoremExplorer:
    """A widget with controls for the demands, the capacity and the sets T, F or S, over `check_theorem`'s verdict.

    The arguments are where it starts. The instance is always complete, with BP(K) + 1 subbands.

    Parameters
    ----------
    statement : int, str or Statement
        As for `theorem`, or your own `conjecture` about one of the paper's families.
    demands : iterable
        Up to 8, as for `complete_instance`: each a value from A to B, or (origin, destination, value).
    nodes : int
        The number of nodes, from 2 to 5.
    capacity : number
        C, the capacity of a subband.
    inequality : Inequality, optional
        A member of the statement's family. The default is the plainest.

    Returns
    -------
    TheoremExplorer
        A notebook displays it. Its `check` is the verdict on show, which is "undecided" after 20 s.

    Examples
    --------
    >>> explorer = explore_theorem(2, [4, 4, 4], nodes=2)
    >>> explorer.check.conditions
    {'i': True}
    >>> explorer.demands.value = "6, 6, 6"
    >>> explorer.check.conditions
    {'i': False}
    """
    chosen = theorem(statement)
    if chosen.family is not None and chosen.family not in FAMILIES:
        raise InputError("the explorer has controls for the paper's families only; use check_theorem for your own")
    if nodes not in _NODE_COUNTS:
        raise InputError(f"the explorer takes {_NODE_COUNTS[0]} to {_NODE_COUNTS[-1]} nodes, not {excerpt(nodes)}")
    demands = as_list(demands, "the demands", "[4, 4, ('B', 'C', 2)]")
    instance = with_enough_subbands(nodes, demands, exact(capacity, "the capacity"))
    return TheoremExplorer(chosen, instance, chosen.case(instance, chosen.polytope, inequality).inequality)


class _Ticks(widgets.HBox):
    """A row of checkboxes whose choices change with the case. One that is still on offer keeps its tick."""

    def __init__(self, title: str, changed: Callable[[object], None]) -> None:
        self.boxes: dict[Any, widgets.Checkbox] = {}
        self._title, self._changed = widgets.HTML(f"<b>{title}</b>&ensp;"), changed
        super().__init__([self._title], layout={"flex_flow": "row wrap", "margin": "0 0 0 1em"})

    def offer(self, names: dict[Any, str], ticked: Iterable[Any]) -> list[Any]:
        """Show these choices, the new ones `ticked` or not, and return those that are ticked."""
        for choice, name in names.items():
            if choice not in self.boxes:
                self.boxes[choice] = widgets.Checkbox(choice in ticked, indent=False, layout=_TICK)
                self.boxes[choice].observe(self._changed, "value")
            self.boxes[choice].description = name
        for choice, box in self.boxes.items():
            box.layout.display = None if choice in names else "none"
        self.children = [self._title, *(self.boxes[choice] for choice in names | self.boxes)]
        self.layout.display = None
        return [choice for choice in names if self.boxes[choice].value]


class TheoremExplorer(Dashboard):
    """What `explore_theorem` returns.

    Attributes
    ----------
    check : TheoremCheck or None
        The verdict on show, or None while the controls describe no case.
    statement, polytope, nodes, demands, capacity, p, q : widget
        The controls of those names. Set their `value`.
    side, design_arcs, subset : widget
        The checkboxes of T, F and S. Their `boxes` are by node, by arc and by demand.
    """

    def __init__(self, statement: Statement, instance: Instance, start: Any) -> None:
        def narrow(kind: Any, name: str, value: Any, width: int, **more: Any) -> Any:
            return kind(description=name, value=value, style=_LABELS, layout={"width": f"{width}em"}, **more)

        self.check: TheoremCheck | None = None
        self._start = start
        self._known = {**STATEMENTS, statement.name: statement}
        self.statement = narrow(widgets.Dropdown, "Statement", statement.name, 21, options=list(self._known))
        self.polytope = narrow(widgets.Dropdown, "Polytope", statement.polytope, 12, options=["printed", "single"])
        self.nodes = narrow(widgets.Dropdown, "Nodes", len(instance.nodes), 8, options=_NODE_COUNTS)
        typed = Case(instance, statement.polytope, None).demands_text()
        self.demands = narrow(widgets.Text, "Demands", typed, 24, continuous_update=False)
        self.capacity = narrow(widgets.Text, "Capacity", spell(instance.capacity), 9, continuous_update=False)
        p, q = getattr(start, "p", None), getattr(start, "q", 2)
        most = max(_MAX_DEMANDS, p or 0, q)
        self.p = narrow(widgets.Dropdown, "p", "least" if p is None else p, 7, options=["least", *range(most + 1)])
        self.q = narrow(widgets.Dropdown, "q", q, 6, options=range(2, most + 1))
        self.side, self.design_arcs, self.subset = (_Ticks(name, self._reporting(self._draw)) for name in "TFS")
        self._optional = [self.side, self.design_arcs, self.subset, self.p, self.q]
        case = [self.statement, self.polytope, self.nodes, self.demands, self.capacity]
        super().__init__([*case, *self._optional])
        self.statement.observe(self._reporting(self._own_polytope), "value")
        self._follow([*case, self.p, self.q], self._draw)

    def _own_polytope(self) -> None:
        self.polytope.value = self._known[self.statement.value].polytope

    def _draw(self) -> None:
        self.check, statement = None, self._known[self.statement.value]
        demands = _parsed(self.demands.value)
        instance = with_enough_subbands(self.nodes.value, demands, exact(self.capacity.value.strip(), "the capacity"))
        inequality = self._inequality(statement.family, instance)
        self._text.value = '<p role="status">Computing…</p>'
        check = check_theorem(statement, Polytope(instance, self.polytope.value), inequality, time_limit=_SECONDS)
        violating = check.face.violating if inequality is not None else None
        if isinstance(violating, Point):
            figure = with_height(plot_point(violating, inequality), _HEIGHT + 80)
        else:
            figure = _case_figure(check.case)
        self._show(figure, _verdict_html(check))
        self.check = check

    def _inequality(self, family: Any, instance: Instance) -> Inequality | None:
        for control in self._optional:
            control.layout.display = "none"
        if family is None:
            return None
        arc = getattr(self._start, "arc", instance.demands[0][:2])
        if family in (Cutset, FlowCutset):
            side = self.side.offer({node: node for node in instance.nodes}, getattr(self._start, "side", arc[:1]))
            if family is Cutset:
                return Cutset(side)
            cut = {(u, v): f"{u}:{v}" for u in side for v in instance.nodes if v not in side}
            return FlowCutset(side, self.design_arcs.offer(cut, getattr(self._start, "design_arcs", [arc])))
        sizes = {k: spell(demand.value) for k, demand in enumerate(instance.demands, 1)}
        ticked = self._start if not self.subset.boxes and type(self._start) is family else None
        subset = self.subset.offer(sizes, getattr(ticked or first_member(family, instance), "demands", ()))
        if family in (Clique, Cover):
            return family(arc, 1, subset)
        self.p.layout.display, self.q.layout.display = None, None if family is MinSetII else "none"
        p = None if self.p.value == "least" else self.p.value
        return MinSetI(arc, subset, p) if family is MinSetI else MinSetII(arc, subset, self.q.value, p)

    def __repr__(self) -> str:
        return f"<TheoremExplorer showing {self.check!r}>"


def _parsed(text: str) -> list[tuple[str, str, Any]]:
    """
    >>> [(u, v, int(value)) for u, v, value in _parsed("4, 4; B:C 2")]
    [('A', 'B', 4), ('A', 'B', 4), ('B', 'C', 2)]
    """
    demands, (origin, destination) = [], ("A", "B")
    for word in text.replace(",", " ").replace(";", " ").upper().split():
        if ":" in word:
            origin, _, destination = word.partition(":")
        else:
            demands.append((origin, destination, exact(word, "a demand, as in 'A:B 4, 4; B:C 2',")))
    if not demands:
        raise InputError("type some demands, as in 'A:B 4, 4; B:C 2'")
    require_at_most(len(demands), _MAX_DEMANDS, "demands in the explorer")
    return demands


def _verdict_html(check: TheoremCheck) -> str:
    colour = ALERT if check.outcome == "counterexample" else "inherit"
    found = "" if check.case.inequality is None else f"Computed: {check.face.verdict}. "
    text = html_text(f"{found}{check.statement.name}: {check._shown_outcome()}.")
    heading = f'<p role="status" style="font-size:1.2em;color:{colour}"><b>{text}</b></p>'
    formula = "" if check.case.inequality is None else formula_html(check.face.row)
    # The controls show the case, and the instance is made to meet the hypotheses.
    known = {"Case", *(f"({label})" for label, holds in check.hypotheses.items() if holds)}
    facts = html_card("", [fact for fact in check._facts() if fact[0] not in known])
    return f'{heading}{formula}<div class="jp-RenderedHTMLCommon cmlnd-facts">{facts}</div>'


def _case_figure(case: Case) -> Figure:
    """The demands, beside the arcs on which the inequality counts subbands or demands."""
    instance = case.instance
    groups: dict[tuple[str, str], list[str]] = {}
    for origin, destination, value in instance.demands:
        groups.setdefault((origin, destination), []).append(spell(value))
    demands = [Edge(arc, Style(GREY, 1.8), bend=0.08, text=", ".join(sizes)) for arc, sizes in groups.items()]
    terms: Any = {} if case.inequality is None else case.inequality.row(instance).terms
    arcs = {(type(variable), variable.arc) for variable in terms}
    counted = [
        Edge((u, v), Style(colour, 1.8, DASHES[lane]), bend=0.08 * (1 + lane), legend=f"counts {what}")
        for lane, (letter, colour, what) in enumerate([(Y, BLUE, "subbands (y)"), (X, RED, "demands (x)")])
        for u, v in sorted({arc for kind, arc in arcs if kind is letter})
    ]
    layers = [Layer("Demands", demands), *([Layer("The inequality", counted)] if counted else [])]
    side = sorted(getattr(case.inequality, "side", ()))
    scene = Scene.of(instance, layers, side, joined("the side ", math("T")))
    table = pd.DataFrame([(u, v, float(d)) for u, v, d in instance.demands], columns=["source", "target", "value"])
    return make_figure(scene, table, "", _HEIGHT)
