"""Reading and writing polytopes, in the formats of PORTA and cdd, and reading PANDA's."""

from __future__ import annotations

import re
from pathlib import Path

from cmlnd.errors import InputError
from cmlnd.exact.row import Row
from cmlnd.io.files.atomic import check_writable, write_text
from cmlnd.io.files.text import FilePath, as_path, at, read_text
from cmlnd.io.polytopes import cdd, panda, porta
from cmlnd.polyhedra import Hull, LinearSystem, PointSet
from cmlnd.polyhedra.base import BasePolytope

SUFFIXES = (".poi", ".ieq", ".ext", ".ine")

_BEGIN = re.compile(r"^[^\S\n]*begin(?=[^\S\n]*$|[^\S\n]+[0-9*])", re.IGNORECASE | re.MULTILINE)


def read_polytope(path: FilePath, *, integer: bool = False, encoding: str | None = None) -> PointSet | LinearSystem:
    """The points or the rows in a file of PORTA, PANDA, cdd or lrs.

    Parameters
    ----------
    path : path
        The file. Its format is told from the content.
    integer : bool
        Whether a file of rows stands for the hull of its integer solutions, within PORTA's bounds if it has any.
    encoding : str, optional
        The file's encoding; by default it is told from the content.

    Returns
    -------
    PointSet or LinearSystem
        The first for a file of points and rays, the second for a file of rows.

    Examples
    --------
    >>> import tempfile
    >>> import cmlnd
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = cmlnd.write_polytope(cmlnd.PointSet([[0, 0], [1, 2]]), f"{folder}/segment.poi")
    ...     cmlnd.read_polytope(path).array().tolist()
    [[0, 0], [1, 2]]
    """
    # These formats are ASCII but for their comments, so a code page that cannot be told does no harm.
    try:
        text = read_text(path, encoding=encoding)
    except InputError:
        text = read_text(path, encoding=encoding or "latin-1")
    dimension, begin = porta.DIMENSION.search(text), _BEGIN.search(text)
    with at(path):
        is_panda = not begin and panda.claims(text, bool(dimension))
        if not dimension and not begin and not is_panda:
            raise InputError(
                "this is neither a PORTA file (with a line 'DIM = n'), a cdd file (with a line 'begin') "
                "nor a PANDA file (starting with a line such as 'Names' or 'Vertices')"
            )
        is_porta = dimension and (not begin or "_SECTION" in text.upper())
        found = (panda if is_panda else porta if is_porta else cdd).loads(text, as_path(path).name, integer)
        if integer and isinstance(found, PointSet):
            raise InputError("integer solutions are those of a file of rows, but this one has points")
        return found


def write_polytope(item: BasePolytope | Hull, path: FilePath) -> Path:
    """Write the points or the rows of a polytope or a hull, atomically, and return the path.

    The variables' names follow the data, as comments.

    Parameters
    ----------
    item : polytope or Hull
        Its rows are the hull's equations and facets, which are computed if need be. A `LinearSystem` without integers
        is written as it is.
    path : path
        For points, it ends in `.poi` (PORTA) or `.ext` (cdd and lrs); for rows, in `.ieq` or `.ine`.

    Examples
    --------
    >>> import tempfile
    >>> import cmlnd
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = cmlnd.write_polytope(cmlnd.PointSet([[0, 0], [1, 2]]), f"{folder}/segment.poi")
    ...     path.read_text().splitlines()
    ['DIM = 2', '', 'CONV_SECTION', '0 0', '1 2', '', 'END']
    """
    if not isinstance(item, BasePolytope | Hull):
        raise InputError(f"write_polytope takes a polytope or a hull, then a path, not {type(item).__name__}")
    suffix = check_output(path)
    polytope = item.polytope if isinstance(item, Hull) else item
    if suffix in (".poi", ".ext"):
        points = PointSet(polytope.array(), polytope.variables, rays=polytope._rays())
        return write_text(path, (porta if suffix == ".poi" else cdd).dumps_points(points))
    if isinstance(item, LinearSystem) and not item.integers:
        system = item
    else:
        hull = item if isinstance(item, Hull) else item.hull()
        system = LinearSystem(
            [*hull.equations, *hull.facets] if hull.dimension >= 0 else [Row({}, ">=", 1)], hull.variables
        )
    if suffix == ".ine":
        return write_text(path, cdd.dumps_rows(system))
    origin = dict.fromkeys(system.variables, 0)
    valid = [] if all(row.violation(origin) <= 0 for row in system.rows) else polytope.array()[:1].tolist()
    return write_text(path, porta.dumps_rows(system, valid[0] if valid else None))


def check_output(path: FilePath) -> str:
    """The path's suffix. Raises now what `write_polytope` would raise for the path, before any long work."""
    if (suffix := as_path(path).suffix.lower()) not in SUFFIXES:
        raise InputError(f"cannot write {path}: the name of this file must end in {', '.join(SUFFIXES[:-1])} or .ine")
    check_writable(path)
    return suffix


def holds_polytope(path: str) -> bool:
    """Whether `path` is a file for `read_polytope`, by its suffix or else by its content."""
    source = as_path(path)
    if source.suffix.lower() in SUFFIXES:
        return True
    try:
        text = read_text(path, encoding="latin-1") if source.is_file() else ""
    except (InputError, OSError):
        return False
    is_cdd = _BEGIN.search(text) and re.search(r"(?im)^end\b", text)
    return bool(porta.DIMENSION.search(text) or is_cdd or panda.claims(text, False))
