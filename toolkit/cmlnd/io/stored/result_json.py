"""Our own result file. A saved result holds its instance, and is checked against it when read."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from decimal import Decimal
from math import isclose, isfinite
from typing import Any, get_args

from cmlnd._text import excerpt, one_of
from cmlnd.errors import InputError
from cmlnd.exact.numbers import spell
from cmlnd.io.files.exact_json import Location, load, require_format
from cmlnd.io.files.text import FilePath, at, located
from cmlnd.io.networks import instance_json
from cmlnd.io.networks.options import Options
from cmlnd.problem import Instance, Solution
from cmlnd.problem.instance import node_name
from cmlnd.solver.result import Progress, Result, Status, TreeNode

FORMAT = 1
_UNRECORDED = ("a proof that the file does not describe",)


def to_document(result: Result) -> dict[str, Any]:
    design = result.solution
    return {
        "format": FORMAT,
        "status": result.status,
        "objective": None if design is None else design.cost,
        "lower_bound": result.lower_bound,
        "root_bound": result.root_bound,
        "gap": result.gap,
        "tree_nodes": result.tree_nodes,
        "seconds": result.seconds,
        "lightpaths": [] if design is None else [lightpath._asdict() for lightpath in design.lightpaths],
        "routes": [] if design is None else design.routes,
        "method": result.method,
        "stopped": result.stopped,
        "cause": result.cause,
        "rests_on_solver": result.rests_on_solver,
        "settings": result.settings,
        "cuts": result.cuts,
        "separation_seconds": result.separation_seconds,
        "instance": instance_json.to_document(result.instance),
        "history": result.history,
        "tree": result.tree,
    }


def read_result(path: FilePath, instance: Instance | None = None) -> Result:
    """A saved result, with its design and cost checked again in exact arithmetic.

    Parameters
    ----------
    path : path
        A JSON file from `write` or `cmlnd solve`.
    instance : Instance, optional
        Needed if the file holds none, and otherwise used in place of the one that it holds.

    Examples
    --------
    >>> import tempfile
    >>> import cmlnd
    >>> result = cmlnd.solve(cmlnd.small_instance("three-fours"), method="compact")
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     cmlnd.read_result(cmlnd.write(result, f"{folder}/result.json"))
    <Result of compact: optimal, cost 52>
    """
    return from_document(*load(path), instance)


def read_start(path: FilePath, instance: Instance) -> Solution:
    """The design of a saved result. It must be feasible for `instance`, whose costs may have changed."""
    design = examine(*load(path), instance)[0].solution
    with at(path):
        if design is None:
            raise InputError("this result has no design to start from")
        design.check()
    return design


def is_result(path: FilePath) -> bool:
    """Whether `path` is a regular file that looks like a result."""
    try:
        document = load(path)[0] if os.path.isfile(path) else None
    except InputError:
        return False
    return isinstance(document, dict) and bool(document.keys() & {"status", "lightpaths", "routes"})


def from_document(document: Any, location: Location, instance: Instance | None = None) -> Result:
    result, faults = examine(document, location, instance)
    if faults:
        more = f" (and {len(faults) - 1} more)" if faults[1:] else ""
        raise located(location, f"the result fails its check: {faults[0]}{more}")
    return result


def examine(document: Any, location: Location, instance: Instance | None = None) -> tuple[Result, list[str]]:
    """The result as it stands, and everything that is wrong with it. Only a malformed file raises an error."""
    with at(location):
        if not isinstance(document, dict):
            raise InputError("this is not a result: it is not a JSON object")
        require_format(document, FORMAT, "result")
        for key in ("status", "objective", "lightpaths", "routes"):
            if key not in document:
                raise InputError(f"this is not a result: the key {key!r} is missing")
        if instance is None and document.get("instance") is None:
            raise InputError("this result does not hold its instance; give the instance as well")
    if instance is None:
        draft = instance_json.from_document(document["instance"], location / "instance")
        draft.settle()
        instance = Options().apply(draft)
    elif not isinstance(instance, Instance):
        raise InputError(f"expected an Instance, not {excerpt(instance)}; cmlnd.read() opens a file")

    def get(key: str, convert: Callable[[Any], Any], default: Any = None) -> Any:
        if document.get(key) is None:
            return default
        try:
            return convert(document[key])
        except InputError as error:
            raise located(location / key, f"in {key!r}: {error}") from None
        except (TypeError, ValueError, KeyError, AttributeError, ArithmeticError):
            raise located(location / key, f"the entry {key!r} is malformed") from None

    status = one_of("status", document["status"], get_args(Status), location / "status")
    lightpaths = get("lightpaths", lambda items: [_lightpath(item) for item in _list(items)], [])
    routes = get("routes", lambda items: [[_count(i) for i in _list(route)] for route in _list(items)], [])
    has_design = status in ("optimal", "feasible") or lightpaths or routes
    unrecorded = _UNRECORDED if status == "infeasible" or document.get("lower_bound") is not None else ()
    result = Result(
        instance=instance,
        method=get("method", _text, "unknown"),
        status=status,
        solution=Solution(instance, lightpaths, routes) if has_design else None,
        lower_bound=get("lower_bound", _number),
        root_bound=get("root_bound", _number),
        tree_nodes=get("tree_nodes", _count, 0),
        seconds=get("seconds", _number, 0.0),
        cuts=get("cuts", _cuts, {}),
        separation_seconds=get("separation_seconds", lambda times: {k: _number(v) for k, v in times.items()}, {}),
        history=get("history", lambda rows: tuple(_progress(*row) for row in _list(rows)), ()),
        tree=get("tree", lambda rows: tuple(_tree_node(*row) for row in _list(rows)), ()),
        stopped=get("stopped", _text),
        cause=get("cause", _text),
        settings=get("settings", lambda items: {key: _plain(value) for key, value in items.items()}, {}),
        rests_on_solver=get("rests_on_solver", lambda items: tuple(map(_text, _list(items))), unrecorded),
    )
    return result, list(_faults(result, get("objective", _number)))


def _faults(result: Result, objective: float | None) -> Iterator[str]:
    design = result.solution
    if result.status in ("infeasible", "unknown"):
        if design is not None or objective is not None:
            yield f"the status is {result.status!r}, yet there is a design or an objective"
    elif design is not None and (faults := design.faults()):
        yield from faults
    elif design is not None:
        cost = float(design.cost)
        if objective is None or not _same(objective, cost):
            yield f"the design costs {spell(design.cost)}, not {'null' if objective is None else f'{objective:.15g}'}"
        for name, bound in (("lower", result.lower_bound), ("root", result.root_bound)):
            if bound is not None and bound > cost and not _same(bound, cost):
                yield f"the {name} bound {bound:.15g} is above the design's cost {spell(design.cost)}"
        bound = result.lower_bound
        if result.status == "optimal" and (bound is None or (bound < cost and not _same(bound, cost))):
            yield f"the status is 'optimal', but the lower bound does not reach the cost {spell(design.cost)}"


def _same(a: float, b: float) -> bool:
    """Other programs write these numbers from floating point."""
    return isclose(a, b, rel_tol=1e-12, abs_tol=1e-6 * min(1.0, abs(b)))


def _lightpath(item: Any) -> tuple[int, list[str]]:
    return _count(item["subband"]), [node_name(node, "a path") for node in _list(item["path"])]


def _progress(seconds: Any, lower: Any, upper: Any, nodes: Any, cuts: Any) -> Progress:
    return Progress(_number(seconds), _optional(lower), _optional(upper), _count(nodes), _cuts(cuts))


def _tree_node(number: Any, parent: Any, lower: Any, branch: Any) -> TreeNode:
    return TreeNode(_count(number), None if parent is None else _count(parent), _optional(lower), _text(branch))


def _cuts(cuts: Any) -> dict[str, int]:
    return {family: _count(number) for family, number in cuts.items()}


def _typed(value: Any, kinds: tuple[type, ...], what: str) -> Any:
    if isinstance(value, bool) or not isinstance(value, kinds):
        raise InputError(f"expected {what}, not {value!s:.60}")
    return value


def _list(value: Any) -> list[Any]:
    return _typed(value, (list,), "a list")


def _text(value: Any) -> str:
    return _typed(value, (str,), "text")


def _count(value: Any) -> int:
    if not (number := _number(value)).is_integer():
        raise InputError(f"expected a whole number, not {value!s:.60}")
    return int(number)


def _number(value: Any) -> float:
    if not isfinite(number := float(_typed(value, (int, float, Decimal), "a number"))):
        raise InputError(f"expected a finite number, not {value!s:.60}")
    return number


def _optional(value: Any) -> float | None:
    return None if value is None else _number(value)


def _plain(value: Any) -> Any:
    return float(value) if isinstance(value, Decimal) else value
