"""`cmlnd demo`: solve SNDlib's polska, take a hull, and write both to one page."""

from __future__ import annotations

import argparse
import webbrowser
from typing import TYPE_CHECKING, Any

import cmlnd
from cmlnd._text import count, html_text
from cmlnd.cli.common import print_facts, print_json
from cmlnd.exact.numbers import spell
from cmlnd.io.files.atomic import check_writable, write_text
from cmlnd.solver.result import spell_gap

if TYPE_CHECKING:
    from cmlnd import Hull, Result


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("-o", "--output", default="cmlnd-demo.html", metavar="FILE", help="the page to write (default: %(default)s)")
    add("--top", type=int, default=14, metavar="K", help="take polska's K largest demands (default: %(default)s)")
    add("--time-limit", type=float, metavar="S", help="stop the solve after S seconds")
    add("--open", action="store_true", help="show the page in a browser")
    add("--json", action="store_true", help="print the summary as JSON")


def run(args: argparse.Namespace) -> int:
    from cmlnd.plotting.export.saving import page_html  # plotly takes a while to import

    path = check_writable(args.output)
    result = cmlnd.solve(cmlnd.sndlib("polska", demands=args.top), time_limit=args.time_limit)
    hull = cmlnd.Polytope(cmlnd.small_instance("three-fours"), "single").hull()
    write_text(path, page_html("cmlnd demo", [*_solved(result), *_hull(hull), _NEXT]))
    if args.json:
        solved = {name: getattr(result, name) for name in ("status", "objective", "lower_bound", "seconds")}
        sizes = {"points": hull.point_count, "dimension": hull.dimension, "facet_count": len(hull.facets)}
        print_json({"instance": result.instance.name, **solved, "hull": sizes, "page": str(path)})
    else:
        facts = [("Instance", result.instance.notes[0]), ("Result", _verdict(result))]
        print_facts([*facts, ("Hull", f"the {hull.polytope.title}: {_sizes(hull)}"), ("Page", path.absolute())])
    if args.open:
        webbrowser.open(path.absolute().as_uri())
    return 0


def _verdict(result: Result) -> str:
    cost = "no design" if result.solution is None else f"cost {spell(result.solution.cost)}"
    state = "proven optimal" if result.status == "optimal" else f"{result.status} ({result.stopped or result.cause})"
    gap = f", gap {spell_gap(result.gap)}" if result.gap else ""
    return f"{cost}, {state}{gap}, in {result.seconds:.1f} s and {count(result.tree_nodes, 'tree node')}"


def _sizes(hull: Hull) -> str:
    return f"{count(hull.point_count, 'integer point')}, dimension {hull.dimension}, {count(len(hull.facets), 'facet')}"


def _solved(result: Result) -> list[Any]:
    parts = [
        "<h1>Network design in two layers</h1>",
        "<p>Demands travel whole on subbands, and each subband needs its own path of fibres. Which subbands should be "
        f"installed, at the least cost? Here is the answer for {html_text(result.instance.notes[0])}: "
        f"<b>{html_text(_verdict(result))}</b>.</p>",
        "<h2>The gap closes</h2>",
        "<p>The solver finds designs, and proves a bound below which there is none. Where the two meet, the design is "
        "optimal. Hover over any plot for its numbers, and drag to zoom.</p>",
        cmlnd.plot_gap(result),
        result._repr_html_(),
    ]
    if result.solution is not None:
        parts += [
            "<h2>The design</h2>",
            "<p>On the left, each arrow is an installed subband. On the right are the fibres that it follows; no fibre "
            "carries the same subband twice in one direction. Below, each subband is a bin filled with demands.</p>",
            cmlnd.plot_design(result),
            cmlnd.plot_loads(result),
        ]
    return parts


def _hull(hull: Hull) -> list[Any]:
    from cmlnd.inequalities import X, Y

    arc = ("A", "B")
    polytope = cmlnd.Polytope(cmlnd.small_instance("three-fours-triangle"), "single")
    axes: dict[str, Any] = {"demands on A:B": [X(k, arc) for k in (1, 2, 3)], "subbands on A:B": [Y(arc)]}
    classes = hull.to_frame(grouped=True)[["count", "inequality", "family"]].rename(columns={"count": "facets"})
    return [
        "<h2>An exact hull</h2>",
        "<p>Good bounds come from knowing the hull of the integer points. For three demands of 4 between two nodes, "
        f"with two subbands of capacity 10 (the {html_text(hull.polytope.title)}), it has <b>{_sizes(hull)}</b>, "
        f"found in exact arithmetic by {hull.engine}. The table has one facet of each symmetry class. In it, x puts a "
        "demand on a subband, y installs a subband, and z puts a fibre on its path.</p>",
        classes.to_html(index=False, border=0),
        "<p>With a third node and a third subband, the same demands show what one such inequality does: it removes "
        "the red part of the LP relaxation, and no integer point.</p>",
        cmlnd.plot_polytope(polytope.project(axes), cmlnd.MinSetI(arc, {1, 2, 3})),
    ]


_NEXT = """<h2>Next</h2>
<pre>cmlnd lab                                  # the notebooks
cmlnd solve sndlib:nobel-us --top 14       # another network, or a file of your own</pre>
<p><small>The network and its demands are SNDlib's (Orlowski, Wessäly, Pióro and Tomaszewski), through the package
topohub (Jurkiewicz). The problem is that of Benhamiche, Mahjoub, Perrot and Uchoa,
Cahier du LAMSADE 383, 2017.</small></p>"""
