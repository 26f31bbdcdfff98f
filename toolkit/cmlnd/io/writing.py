"""`write`: an instance, a result or a design, in the format that the file's suffix names."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cmlnd.errors import InputError
from cmlnd.io.files import exact_json
from cmlnd.io.files.atomic import check_writable, write_text
from cmlnd.io.files.text import FilePath, as_path
from cmlnd.io.networks.formats import FORMATS
from cmlnd.io.stored import result_json
from cmlnd.problem import Instance, Solution
from cmlnd.solver.result import Result

if TYPE_CHECKING:
    from cmlnd.polyhedra.base import BasePolytope
    from cmlnd.polyhedra.hulls.hull import Hull

_Writer = Callable[[Any], str]

_MODELS = (".lp", ".mps")
_INSTANCES, _DESIGNS = (
    {
        suffix: writer
        for module in FORMATS
        for (of, suffix), writer in getattr(module, "WRITERS", {}).items()
        if of is kind
    }
    for kind in (Instance, Solution)
)
_WRITERS: dict[type, dict[str, _Writer]] = {
    Instance: _INSTANCES,
    Result: {".json": lambda result: exact_json.dumps(result_json.to_document(result)) + "\n", **_DESIGNS},
    Solution: _DESIGNS,
}
DESIGN_SUFFIXES = tuple(_DESIGNS)


def write(item: Instance | Result | Solution | BasePolytope | Hull, path: FilePath) -> Path:
    """Write a file, atomically, and return its path.

    Parameters
    ----------
    item : Instance, Result, Solution, polytope or Hull
        What to write. A design must be feasible.
    path : path
        Its suffix gives the format. An instance goes to `.json`, or to SNDlib's native format as `.txt`; as `.lp` or
        `.mps`, it gives its compact model. A result goes to `.json`, with its instance and its trace. The design of a
        result, or a `Solution`, goes to `.csv` or `.graphml`. A polytope or a hull goes to `.poi`, `.ieq`, `.ext` or
        `.ine`.

    Examples
    --------
    >>> import tempfile
    >>> import cmlnd
    >>> instance = cmlnd.small_instance("three-fours")
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     cmlnd.read(cmlnd.write(instance, f"{folder}/instance.json")) == instance
    True
    """
    suffix = as_path(path).suffix.lower()
    # These two bring SCIP and the hull codes, which are slow to import.
    if suffix in _MODELS and isinstance(item, Instance):
        from cmlnd.io.polytopes.mip_model import write_model

        return write_model(item, path)
    if not isinstance(item, Instance | Result | Solution) and suffix in (".poi", ".ieq", ".ext", ".ine"):
        from cmlnd.io.polytopes.formats import write_polytope

        return write_polytope(item, path)
    writer = _writer(type(item), path)
    if isinstance(item, Result) and writer in _DESIGNS.values():
        if item.solution is None:
            raise InputError(f"cannot write {path}: the result is {item.status!r} and has no design")
        item = item.solution
    if isinstance(item, Solution):
        item.check()
    return write_text(path, writer(item))


def check_output(kind: type, path: FilePath) -> None:
    """Raise now what `write` would raise for the path, before any long work."""
    if kind is not Instance or as_path(path).suffix.lower() not in _MODELS:
        _writer(kind, path)
    check_writable(path)


def _writer(kind: type, path: FilePath) -> _Writer:
    writers = next((writers for known, writers in _WRITERS.items() if issubclass(kind, known)), None)
    if writers is None:
        raise InputError(
            f"cannot write a {kind.__name__} there; write takes an Instance, a Result or the like, then a path"
        )
    suffix = as_path(path).suffix.lower() or ".json"
    if suffix not in writers:
        *others, last = [*writers, *(list(_MODELS) if issubclass(kind, Instance) else [])]
        what = "an instance" if issubclass(kind, Instance) else f"a {kind.__name__.lower()}"
        raise InputError(f"cannot write {path}: for {what}, the name must end in {', '.join(others)} or {last}")
    return writers[suffix]
