"""`cmlnd plot`: a figure from a saved result."""

import argparse
from pathlib import Path
from typing import Any

from cmlnd.cli.common import printable
from cmlnd.errors import InputError

_KINDS = ("gap", "design", "loads", "occupancy", "tree", "instance")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "results",
        nargs="+",
        metavar="RESULT",
        help="a file from `cmlnd solve -o`; several are compared by their gap",
    )
    parser.add_argument("--kind", choices=_KINDS, help="what to draw (default: gap, or design with --demand)")
    parser.add_argument("--demand", type=int, metavar="K", help="trace demand K, counted from 1, through the design")
    parser.add_argument("--log-time", action="store_true", help="give the gap plot a logarithmic time axis")
    parser.add_argument("--gap-only", action="store_true", help="leave the bounds and the cuts out of the gap plot")
    parser.add_argument(
        "-o",
        "--output",
        action="append",
        metavar="FILE",
        help="a .html, .pdf, .svg, .png, .csv or .tex file; may be repeated (default: RESULT-KIND.html, here)",
    )
    parser.add_argument("--dpi", type=int, default=300, help="the resolution of a PNG (default: %(default)s)")
    style = parser.add_argument_group("for print", "Any of these turns the paper style on.")
    style.add_argument("--paper", action="store_true", help="the printed size, small type and no title")
    style.add_argument("--width-mm", type=float, metavar="W", help="the printed width (default: 85)")
    style.add_argument("--height-mm", type=float, metavar="H", help="the printed height (default: to suit the figure)")
    style.add_argument("--font-pt", type=float, metavar="P", help="the size of the type (default: 8)")
    style.add_argument("--title", metavar="TEXT", help="a title to print, in which $...$ is mathematics")


def run(args: argparse.Namespace) -> int:
    # plotly and pandas take a while to import, and --help does without them.
    from cmlnd import plotting
    from cmlnd.io import read_result
    from cmlnd.plotting.export.saving import check_figure_path

    kind = args.kind or ("gap" if args.demand is None else "design")
    if args.demand is not None and kind != "design":
        raise InputError(f"--demand traces a demand through the design; it does not go with --kind {kind}")
    if len(args.results) > 1 and kind != "gap":
        raise InputError(f"only the gap compares several results; give one for --kind {kind}")
    views = {name: True for name in ("log_time", "gap_only") if getattr(args, name)}
    if views and kind != "gap":
        raise InputError(
            f"--{next(iter(views)).replace('_', '-')} is for the gap plot; it does not go with --kind {kind}"
        )
    results = {path: read_result(path) for path in args.results}
    stems = {Path(path).stem: result for path, result in results.items()}
    paths = [check_figure_path(path) for path in args.output or [f"{next(iter(stems))}-{kind}.html"]]
    first = results[args.results[0]]
    subject: Any = first.instance if kind == "instance" else first
    if kind == "gap":
        subject = stems if len(stems) == len(results) else results
    figure = getattr(plotting, f"plot_{kind}")(subject, **(views if args.demand is None else {"demand": args.demand}))
    given = {name: getattr(args, name) for name in ("width_mm", "height_mm", "font_pt", "title")}
    style = {name: value for name, value in given.items() if value is not None}
    if args.paper or style:
        figure = plotting.paper_style(figure, **style)
    for path in paths:
        print(printable(f"Wrote {plotting.save_figure(figure, path, dpi=args.dpi)}"))
    return 0
