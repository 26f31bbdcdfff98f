"""The compact model as an LP or MPS file, for other solvers. SCIP's own writers keep only 15 digits of a number."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from cmlnd._text import excerpt
from cmlnd.errors import InputError
from cmlnd.exact.numbers import spell
from cmlnd.inequalities import Space
from cmlnd.io.files.atomic import check_writable, replacing
from cmlnd.io.files.text import FilePath
from cmlnd.problem import Instance
from cmlnd.solver.branch_and_cut.compact import flow_rows
from cmlnd.solver.branch_and_cut.formulation import Linear, costs, require_memory, variable_names


def write_model(instance: Instance, path: FilePath) -> Path:
    """Write the flow model of the method "compact", with every digit, and return the path.

    Nodes are numbered from 1 in the order of `instance.nodes`. `y_u_v_w` installs subband w from u to v, `x_k_u_v_w`
    puts demand k on it, and `z_u_v_w_i_j` leads it over the fibre from i to j.

    Parameters
    ----------
    instance : Instance
        The instance to model.
    path : path
        A file that ends in `.lp` or `.mps`.

    Examples
    --------
    >>> import tempfile
    >>> import cmlnd
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = cmlnd.write_model(cmlnd.small_instance("three-fours"), f"{folder}/model.lp")
    ...     "+ 20 y_1_2_1" in path.read_text()
    True
    """
    if not isinstance(instance, Instance):
        raise InputError(f"write_model needs an Instance, not {excerpt(instance)}; cmlnd.read() opens a file")
    target = check_writable(path)
    if (lines := {".lp": _lp, ".mps": _mps}.get(target.suffix.lower())) is None:
        raise InputError(f"cannot write {target}: a model's file name must end in .lp or .mps")
    require_memory((space := Space(instance)).size)
    rows = list(flow_rows(space, [demand.value for demand in instance.demands], instance.capacity))
    with replacing(target) as temporary, temporary.open("w", encoding="ascii") as file:
        file.writelines(f"{line}\n" for line in lines(list(variable_names(instance)), costs(space), rows))
    return target


def _lp(names: Sequence[str], objective: Iterable[Any], rows: Sequence[Linear]) -> Iterator[str]:
    def terms(indices: Iterable[int], coefficients: Iterable[Any]) -> Iterator[str]:
        return (f"  {'-' if c < 0 else '+'} {spell(abs(c))} {names[j]}" for j, c in zip(indices, coefficients))

    yield from ("Minimize", " cost:", *terms(range(len(names)), objective), "Subject to")
    for i, row in enumerate(rows, 1):
        yield from (f" c{i}:", *terms(row.indices, row.coefficients))
        yield f"  {'=' if row.lower == row.upper else '<='} {row.upper}"
    yield from ("Binaries", *(f" {name}" for name in names), "End")


def _mps(names: Sequence[str], objective: Iterable[Any], rows: Sequence[Linear]) -> Iterator[str]:
    yield from ("NAME cmlnd", "ROWS", " N  cost")
    columns = [[f"cost  {spell(cost)}"] for cost in objective]
    for i, row in enumerate(rows, 1):
        yield f" {'E' if row.lower == row.upper else 'L'}  c{i}"
        for j, c in zip(row.indices, row.coefficients):
            columns[j].append(f"c{i}  {spell(c)}")
    yield from ("COLUMNS", "    START     'MARKER'                 'INTORG'")
    yield from (f"    {name:<9} {entry}" for name, column in zip(names, columns) for entry in column)
    yield from ("    END       'MARKER'                 'INTEND'", "RHS")
    yield from (f"    RHS       c{i}  {row.upper}" for i, row in enumerate(rows, 1) if row.upper)
    yield from ("BOUNDS", *(f" BV BOUND     {name}" for name in names), "ENDATA")
