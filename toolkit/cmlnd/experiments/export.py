"""Tables as LaTeX, Markdown and CSV."""

from __future__ import annotations

import re
from numbers import Real
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from cmlnd._text import excerpt, one_of
from cmlnd.errors import InputError
from cmlnd.io.files.atomic import safe_cell, write_text
from cmlnd.io.files.text import FilePath, as_path

Style = Literal["latex", "markdown", "csv"]

SUFFIXES: dict[str, Style] = {".tex": "latex", ".md": "markdown", ".csv": "csv"}
_MARKUP = re.compile(r"[\\`*_\[\]<>|&$~]")


def table_text(table: pd.DataFrame, style: Style = "markdown") -> str:
    r"""A table as text. Names stay text, whatever markup they hold.

    Parameters
    ----------
    table : DataFrame
        Any table. LaTeX and Markdown show its `attrs["caption"]`, if it has one.
    style : {"latex", "markdown", "csv"}
        The format. Only CSV keeps every digit.

    Examples
    --------
    >>> print(table_text(pd.DataFrame({"Instance": ["a|b"], "Gap": [2.5]})), end="")
    | Instance |  Gap |
    | :------- | ---: |
    | a\|b     | 2.50 |
    """
    if not isinstance(table, pd.DataFrame):
        raise InputError(f"a table must be a DataFrame, not {excerpt(table)}")
    one_of("table style", style, SUFFIXES.values())
    if style == "latex":
        from cmlnd.io.latex import table_latex

        return table_latex(table, caption=table.attrs.get("caption")) + "\n"
    if any(table.index.names) or not pd.api.types.is_integer_dtype(table.index):
        table = table.reset_index(names=[name or "" for name in table.index.names], allow_duplicates=True)
    if style == "markdown":
        return (f"{_escaped(table.attrs['caption'])}\n\n" if "caption" in table.attrs else "") + _markdown(table)
    safe = table.copy()
    for index, kind in enumerate(table.dtypes):
        if not pd.api.types.is_numeric_dtype(kind):
            safe.isetitem(index, table.iloc[:, index].map(safe_cell))
    return safe.rename(columns=safe_cell).to_csv(index=False, lineterminator="\n")


def write_table(table: pd.DataFrame, path: FilePath) -> Path:
    r"""Write a table as `table_text` gives it, atomically, and return the path.

    Parameters
    ----------
    table : DataFrame
        Any table.
    path : path
        A file that ends in `.tex`, `.md` or `.csv`.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_table(pd.DataFrame({"Instance": ["pdh"], "Gap": [2.5]}), f"{folder}/gaps.csv").read_text()
    'Instance,Gap\npdh,2.5\n'
    """
    if (suffix := as_path(path).suffix.lower()) not in SUFFIXES:
        raise InputError(f"cannot write {path}: a table's file name must end in {', '.join(SUFFIXES)}")
    return write_text(path, table_text(table, SUFFIXES[suffix]))


def _markdown(table: pd.DataFrame) -> str:
    columns = []
    for name, values in table.items():
        known = values.dropna().tolist()
        numeric = all(isinstance(value, Real) and not isinstance(value, bool) for value in known)
        decimals = 0 if numeric and all(float(value).is_integer() for value in known) else 2
        cells = [_escaped(name), *(_cell(value, decimals) for value in values.tolist())]
        width = max(4, *map(len, cells))
        cells.insert(1, "-" * (width - 1) + ":" if numeric else ":" + "-" * (width - 1))
        columns.append([cell.rjust(width) if numeric else cell.ljust(width) for cell in cells])
    return "".join(f"| {' | '.join(row)} |\n" for row in zip(*columns))


def _cell(value: Any, decimals: int) -> str:
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:z.{decimals}f}" if isinstance(value, float) else _escaped(value)


def _escaped(text: object) -> str:
    return _MARKUP.sub(r"\\\g<0>", "".join(char if char.isprintable() else " " for char in str(text)))
