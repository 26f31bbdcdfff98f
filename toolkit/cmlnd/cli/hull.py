"""`cmlnd hull`: the points, equations and facets of a polytope or of a projection."""

import argparse
from typing import Any

from cmlnd.cli.common import add_instance_arguments, comma_list, instance_from, print_json, printable
from cmlnd.cli.indices import typed_arc, typed_demands
from cmlnd.errors import InputError
from cmlnd.exact.budget import TIME_LIMIT
from cmlnd.inequalities import Row
from cmlnd.io.polytopes.formats import check_output, holds_polytope, read_polytope, write_polytope
from cmlnd.polyhedra import Hull, Label, Polytope
from cmlnd.polyhedra.base import BasePolytope
from cmlnd.polyhedra.hulls.hull import hull_text


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "FILE may also be a file of PORTA, cdd or lrs (.poi, .ieq, .ext, .ine)."
    add = parser.add_argument
    add("--polytope", choices=["printed", "single"], help="which polytope of the instance (default: printed)")
    add("--engine", choices=["cdd", "normaliz"], help="the hull code (default: cdd where pycddlib is installed)")
    add("--time-limit", type=float, default=TIME_LIMIT, metavar="S", help="give up after S seconds (default: 60)")
    add("--integer", action="store_true", help="for a file of rows: the hull of its integer solutions")
    add("--all", action="store_true", help="print every facet, not one of each class")
    add("--no-facets", action="store_true", help="with --json: leave out the list of all facets")
    add("--progress", action=argparse.BooleanOptionalAction, help="show a status line (default: in a terminal)")
    add("-o", "--output", action="append", metavar="PATH", help="write points (.poi, .ext) or facets (.ieq, .ine)")
    add("--json", action="store_true", help="print one JSON document")
    add = parser.add_argument_group("a projection").add_argument
    add("--onto", metavar="LETTERS", help="onto some of x, y and z (default: xy, with any option below)")
    add("--arc", metavar="A:B", help="onto one virtual arc")
    add("--side", type=comma_list, metavar="A,B", help="onto the arcs that leave these nodes")
    add("--demands", type=comma_list, metavar="1,2", help="onto the x of these demands only, counted from 1")
    add("--summed", action="store_true", help="onto sums over subbands")
    add_instance_arguments(parser)


def run(args: argparse.Namespace) -> int:
    if args.all and args.no_facets:
        raise InputError("--all prints every facet and --no-facets leaves them out; give one of them")
    for path in args.output or ():
        check_output(path)
    hull = _polytope(args).hull(engine=args.engine, time_limit=args.time_limit, progress=args.progress)
    for path in args.output or ():
        write_polytope(hull, path)
    if args.json:
        print_json(_document(hull) | ({} if args.no_facets else {"facets": _facets(hull)}))
    else:
        print("\n".join(map(printable, hull_text(hull, every_facet=args.all).split("\n"))))
    return 0


def _polytope(args: argparse.Namespace) -> BasePolytope:
    projected = args.summed or any(option is not None for option in (args.onto, args.arc, args.side, args.demands))
    if len(args.files) == 1 and holds_polytope(args.files[0]):
        shaping = [value for key, value in vars(args).items() if key.startswith("instance_") and "encoding" not in key]
        if projected or args.polytope or any(shaping):
            raise InputError(f"{args.files[0]} is not an instance, so the options for an instance do not apply to it")
        return read_polytope(args.files[0], integer=args.integer, encoding=args.instance_encoding)
    if args.integer:
        raise InputError("--integer is for a file of rows (.ieq, .ine); an instance's points are always integer")
    polytope = Polytope(instance_from(args), args.polytope or "printed")
    if not projected:
        return polytope
    arc = None if args.arc is None else typed_arc(args.arc, polytope.instance)
    demands = None if args.demands is None else typed_demands(args.demands)
    return polytope.project(args.onto, arc=arc, side=args.side, demands=demands, summed=args.summed)


def _document(hull: Hull) -> dict[str, Any]:
    return {
        "title": hull.polytope.title,
        "polytope": getattr(hull.polytope, "kind", None),
        "engine": hull.engine,
        "points": hull.point_count,
        "dimension": hull.dimension,
        "facet_count": sum(map(len, hull.classes)),
        "class_count": len(hull.classes),
        "families": hull.family_counts(),
        "variables": [str(variable) for variable in hull.variables],
        "equations": [{"equation": repr(row), **_coefficients(row)} for row in hull.equations],
        "classes": [{**_named(group.label), "count": len(group), **_coefficients(group.row)} for group in hull.classes],
    }


def _facets(hull: Hull) -> list[dict[str, Any]]:
    class_of = {i: number for number, group in enumerate(hull.classes) for i in group.members}
    return [
        {**_named(label), "class": class_of[i], **_coefficients(facet)}
        for i, (facet, label) in enumerate(zip(hull.facets, hull.labels))
    ]


def _named(label: Label) -> dict[str, Any]:
    return {"inequality": repr(label.row), "kind": label.kind, "family": label.family, "label": str(label)}


def _coefficients(row: Row) -> dict[str, Any]:
    return {"terms": {str(variable): c for variable, c in row.terms.items()}, "sense": row.sense, "rhs": row.rhs}
