"""Tables (booktabs) and inequalities (amsmath's align) as LaTeX."""

from __future__ import annotations

import re
from collections.abc import Iterable
from fractions import Fraction
from itertools import groupby
from math import isinf
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from cmlnd._text import excerpt, latex_text
from cmlnd.errors import InputError
from cmlnd.exact.numbers import spell, whole
from cmlnd.inequalities import Inequality, Row
from cmlnd.problem import Instance

# Signs that the toolkit's own tables use, and that pdflatex does not know as text.
_SIGNS = {
    "≤": r"\leq",
    "≥": r"\geq",
    "≠": r"\neq",
    "−": "-",
    "×": r"\times",
    "→": r"\to",
    "∞": r"\infty",
    "∈": r"\in",
    "∉": r"\notin",
    "∪": r"\cup",
    "∖": r"\setminus",
    "⊆": r"\subseteq",
    "∅": r"\emptyset",
    "⌈": r"\lceil",
    "⌉": r"\rceil",
    "⌊": r"\lfloor",
    "⌋": r"\rfloor",
    "Σ": r"\Sigma",
    "δ": r"\delta",
    "⁺": "^{+}",
    "⁻": "^{-}",
    "′": "'",
    "″": "''",
    "τ": r"\tau",
    "✓": r"\surd",
    "✗": r"\times",
}
_LETTERS_A_LINE = 36  # on each side of the relation


def to_latex(
    content: pd.DataFrame | Row | Inequality | Iterable[Row | Inequality],
    instance: Instance | None = None,
    *,
    caption: str | None = None,
    label: str | None = None,
    decimals: int = 2,
) -> str:
    r"""A DataFrame as a booktabs table, or inequalities as an `align`.

    Cells and the caption stay text, whatever they hold. With a caption or a label, a table becomes a float.

    Parameters
    ----------
    content : DataFrame, Row, Inequality, or an iterable of the last two
        What to typeset.
    instance : Instance, optional
        The instance in whose variables an `Inequality` is written. A `Row` needs none.
    caption : str, optional
        A table's caption.
    label : str, optional
        The key for LaTeX's `\ref`, of letters, digits and `: . _ / -`.
    decimals : int
        The decimal places of a table's floats. A column of whole numbers gets none.

    Examples
    --------
    >>> from cmlnd import Cutset, complete_instance
    >>> print(to_latex(Cutset({"A"}), complete_instance(2, [4, 4, 4], subbands=3)))
    \begin{align}
      Y_{\text{A}\text{B}} &\geq 2
    \end{align}
    """
    if isinstance(content, pd.Series):
        content = content.to_frame()
    if isinstance(content, pd.DataFrame):
        return table_latex(content, caption=caption, label=label, decimals=decimals)
    if caption is not None:
        raise InputError("only a table takes a caption")
    items = list(content) if isinstance(content, Iterable) and not isinstance(content, str) else [content]
    if not items:
        raise InputError("there are no inequalities to write")
    lines = [_aligned(_row(item, instance)) for item in items]
    return "\n".join([r"\begin{align}" + _label(label), " \\\\\n".join(lines), r"\end{align}"])


def table_latex(frame: pd.DataFrame, *, caption: str | None = None, label: str | None = None, decimals: int = 2) -> str:
    """`frame` as a tabular. Its index is printed unless it only numbers the rows."""
    whole(decimals, "the number of decimals")
    if any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index):
        names = [name or "" for name in frame.index.names]
        frame = frame.reset_index(names=names, allow_duplicates=True, col_level=-1)
    if not len(frame.columns):
        raise InputError("the table has no columns")
    columns = [frame.iloc[:, j].tolist() for j in range(frame.shape[1])]
    cells = [_cells(column, decimals) for column in columns]
    alignment = "".join("r" if all(_is_number(v) or _is_missing(v) for v in column) else "l" for column in columns)
    lines = [
        f"\\begin{{tabular}}{{{alignment}}}",
        r"\toprule",
        *_header(frame.columns),
        r"\midrule",
        *map(_line, zip(*cells)),
        r"\bottomrule",
        r"\end{tabular}",
    ]
    if caption is not None or label is not None:
        title = f"\\caption{{{text_latex(caption or '')}}}{_label(label)}"
        lines = [r"\begin{table}", r"\centering", title, *lines, r"\end{table}"]
    return "\n".join(lines)


def text_latex(text: object) -> str:
    r"""`text` for LaTeX's text mode, mathematical signs included.

    >>> print(text_latex("a_b ≤ 5%"))
    a\_b \ensuremath{\leq} 5\%
    """
    return "".join(f"\\ensuremath{{{_SIGNS[c]}}}" if c in _SIGNS else latex_text(c) for c in str(text))


def _header(columns: pd.Index) -> list[str]:
    names = [name if isinstance(columns, pd.MultiIndex) else (name,) for name in columns]
    lines = []
    for level in range(1, columns.nlevels):
        cells, rules, start = [], "", 1
        for group, members in groupby(name[:level] for name in names):
            span = len(list(members))
            cells.append(f"\\multicolumn{{{span}}}{{c}}{{{text_latex(group[-1])}}}")
            rules += f"\\cmidrule(lr){{{start}-{start + span - 1}}}" if group[-1] != "" else ""
            start += span
        lines += [_line(cells), *([rules] if rules else [])]
    return [*lines, _line(text_latex(name[-1]) for name in names)]


def _line(cells: Iterable[str]) -> str:
    line = " & ".join(cells)
    return ("{}" if line.lstrip().startswith("*") else "") + line + r" \\"  # the \\ before it would take the star


def _cells(column: list[Any], decimals: int) -> list[str]:
    # pandas turns whole numbers into floats as soon as one is missing.
    if all(value.is_integer() for value in column if isinstance(value, float) and np.isfinite(value)):
        decimals = 0
    return [_cell(value, decimals) for value in column]


def _cell(value: Any, decimals: int) -> str:
    if _is_missing(value):
        return "--"
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, Row):
        return f"${value.latex()}$"
    if not _is_number(value):
        return text_latex(value)
    if isinstance(value, Integral | Fraction):
        digits = spell(Fraction(value))
    else:
        digits = str(value).replace("inf", "∞") if isinf(value) else f"{value:z.{decimals}f}"
    return text_latex(digits.replace("-", "−"))


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _is_missing(value: Any) -> bool:
    return pd.api.types.is_scalar(value) and bool(pd.isna(value))


def _label(label: str | None) -> str:
    if label is not None and not re.fullmatch(r"[A-Za-z0-9:._/-]+", label):
        raise InputError(f"a LaTeX label may hold letters, digits and : . _ / -, not {excerpt(label)}")
    return "" if label is None else f"\\label{{{label}}}"


def _row(item: object, instance: Instance | None) -> Row:
    if isinstance(item, Inequality):
        if instance is None:
            raise InputError(f"a {item.family} inequality is written in an instance's variables: pass the instance too")
        return item.row(instance)
    if not isinstance(row := getattr(item, "row", item), Row):
        raise InputError(f"to_latex takes a DataFrame or inequalities, not {excerpt(item)}")
    return row


def _aligned(row: Row) -> str:
    """The row aligned at its relation. Long sides are broken, since align never breaks a line itself."""
    left, relation, right = _split(row.latex(), r" (\\leq|\\geq|=) ")
    before, after = _broken(left), _broken(right)
    text = " \\notag \\\\\n  {}".join(before) + f" &{relation} " + " \\notag \\\\\n  &\\quad ".join(after)
    return "  " + text


def _broken(side: str) -> list[str]:
    first, *rest = _split(side, r" ([+-]) ")
    terms = [first, *(f"{sign} {term}" for sign, term in zip(rest[::2], rest[1::2]))]
    lines, used = [""], 0
    for term in terms:
        letters = len(re.sub(r"\\[a-z]+|[{}^_]", "", term))
        if used and used + letters > _LETTERS_A_LINE:
            lines, used = [*lines, ""], 0
        lines[-1], used = f"{lines[-1]} {term}".strip(), used + letters
    return lines


def _split(latex: str, separator: str) -> list[str]:
    """Like `re.split`, but never inside braces, where users' names are."""
    parts, start, depth = [], 0, 0
    for match in re.finditer(separator + r"|\\.|[{}]", latex):
        if match[1] is None:
            depth += {"{": 1, "}": -1}.get(match[0], 0)
        elif not depth:
            parts += [latex[start : match.start()], match[1]]
            start = match.end()
    return [*parts, latex[start:]]
