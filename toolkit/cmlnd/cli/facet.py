"""`cmlnd facet`: is an inequality valid, and is it a facet?"""

import argparse
from typing import Any

from cmlnd._text import one_of
from cmlnd.cli.common import add_instance_arguments, comma_list, instance_from, print_facts, print_json
from cmlnd.cli.indices import typed_arc, typed_demands
from cmlnd.errors import InputError
from cmlnd.exact.budget import TIME_LIMIT
from cmlnd.exact.inequality import LinearInequality
from cmlnd.inequalities import Clique, Connectivity, Cover, Cutset, FlowCutset, Inequality, MinSetI, MinSetII
from cmlnd.io.files.atomic import check_writable
from cmlnd.io.stored.evidence import read_evidence, write_evidence
from cmlnd.polyhedra.cmlnd.polytope import Polytope
from cmlnd.polyhedra.faces.face import Face
from cmlnd.problem import Instance

# Each family with the options that it needs, and those that it may have. They are named as its constructor's.
_FAMILIES: dict[str, tuple[Any, tuple[str, ...], tuple[str, ...]]] = {
    "cutset": (Cutset, ("side",), ()),
    "flow-cutset": (FlowCutset, ("side", "design_arcs"), ()),
    "clique": (Clique, ("arc", "demands"), ("subband",)),
    "cover": (Cover, ("arc", "demands"), ("subband",)),
    "min-set-1": (MinSetI, ("arc", "demands"), ("p",)),
    "min-set-2": (MinSetII, ("arc", "demands", "q"), ("p",)),
    "connectivity": (Connectivity, ("side", "demands"), ()),
}
_PARAMETERS = ("side", "design_arcs", "arc", "demands", "subband", "q", "p")


def configure(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the inequality")
    group.add_argument("--inequality", metavar="TEXT", help="any inequality, as it prints: 'y[A:B] + y[A:C] >= 2'")
    group.add_argument("--family", metavar="NAME", help=", ".join(_FAMILIES))
    group.add_argument("--side", metavar="A,B,…", type=comma_list, help="the nodes T of a cut")
    group.add_argument("--design-arcs", metavar="A:B,…", type=comma_list, help="the arcs F of a flow-cutset")
    group.add_argument("--arc", metavar="A:B", help="the virtual arc of a clique, a cover or a Min Set")
    group.add_argument("--demands", metavar="1,2,…", type=comma_list, help="the demands S, counted from 1")
    group.add_argument("--subband", metavar="W", type=int, help="the subband of a clique or a cover (default: 1)")
    group.add_argument("--q", metavar="Q", type=int, help="the q of Min Set II")
    group.add_argument("--p", metavar="P", type=int, help="the p of a Min Set (default: the least that is valid)")
    parser.add_argument("--polytope", choices=("printed", "single"), help="default: single for Min Sets, else printed")
    methods = "listing needs no solver, and hull also finds all facets of a projection (default: oracle)"
    parser.add_argument("--method", "--road", choices=("oracle", "listing", "hull"), help=methods)
    parser.add_argument(
        "--time-limit", metavar="S", type=float, help=f"then it is undecided (default: {TIME_LIMIT:g} seconds)"
    )
    parser.add_argument("-o", "--output", metavar="PATH", help="save the verdict with its evidence, as JSON")
    parser.add_argument("--recheck", action="store_true", help="FILE is saved evidence: check it, with no solver")
    parser.add_argument("--json", action="store_true", help="print one JSON document")
    add_instance_arguments(parser)


def run(args: argparse.Namespace) -> int:
    face = _recheck(args) if args.recheck else _judge(args)
    if args.json:
        print_json(face.summary())
    else:
        print_facts([("Inequality", face.row), ("Polytope", face.polytope.title), *face.facts()])
    return 0


def _recheck(args: argparse.Namespace) -> Face:
    given = [name for name, value in vars(args).items() if value is not None and value is not False]
    if len(args.files) > 1 or set(given) - {"files", "recheck", "json"}:
        raise InputError("--recheck takes one file of saved evidence, and no other option but --json")
    return read_evidence(args.files[0])


def _judge(args: argparse.Namespace) -> Face:
    if (args.family is None) == (args.inequality is None):
        raise InputError(f"say which inequality to judge: --inequality, or --family and one of {', '.join(_FAMILIES)}")
    if args.family is not None:
        one_of("family", args.family, _FAMILIES)
    if args.output is not None:
        check_writable(args.output)
    instance = instance_from(args)
    inequality = _inequality(args, instance)
    time_limit = TIME_LIMIT if args.time_limit is None else args.time_limit
    polytope = Polytope(instance, args.polytope or inequality.polytope)
    face = polytope.face(inequality, method=args.method or "oracle", time_limit=time_limit)
    if args.output is not None:
        write_evidence(face, args.output)
    return face


def _inequality(args: argparse.Namespace, instance: Instance) -> Inequality:
    family, needed, optional = _FAMILIES.get(args.family, (None, (), ()))
    given = {name: getattr(args, name) for name in _PARAMETERS if getattr(args, name) is not None}
    for name in _PARAMETERS:
        if (name in given) != (name in needed) and name not in optional:
            fault = "needs" if name in needed else "takes no"
            raise InputError(f"{args.family or '--inequality'} {fault} --{name.replace('_', '-')}")
    if family is None:
        return LinearInequality(args.inequality)
    if "arc" in given:
        given["arc"] = typed_arc(given["arc"], instance)
    if "design_arcs" in given:
        given["design_arcs"] = [typed_arc(text, instance) for text in given["design_arcs"]]
    if "demands" in given:
        given["demands"] = typed_demands(given["demands"])
    if "subband" in optional:
        given.setdefault("subband", 1)
    if family is Connectivity:
        if len(given["demands"]) != 1:
            raise InputError("connectivity is about one demand, as in --demands 1")
        given["demand"] = given.pop("demands")[0]
    return family(**given)
