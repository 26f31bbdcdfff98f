"""Telling a table's layout from its first rows."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, field
from typing import Literal

from cmlnd.io.files.cells import Cell, Sheet, SheetRow, is_number
from cmlnd.io.files.text import located
from cmlnd.io.networks.columns import ENDS, LABELS, SPELT_OUT, Ranks, check_spelling, ends_in, ranks, words
from cmlnd.io.networks.counts import counts_in
from cmlnd.io.networks.draft import loose
from cmlnd.io.networks.hints import Hints, column_option
from cmlnd.io.networks.units import is_quantity

HEADER_ROWS = 50
BLANKS = frozenset(["", "-", "--", "–", "—"])
UNKNOWNS = frozenset(["x", "na", "n/a", "nan", "null", "none"])  # they may mean nothing, or something not known
TICKS = frozenset(["x", "×", "✓", "✔", "y", "yes", "true"])
NO_LINK = frozenset(["n", "no", "false", "inf", "infinity", "∞"])


@dataclass(frozen=True)
class Layout:
    """`header` and `start`, the first row of data, index the sheet's rows. `columns` are those whose place tells their
    role. In a matrix, the rows' names are in the column `source`, and the header's start in the column `target`."""

    shape: Literal["list", "matrix", "nodes"]
    header: int | None
    start: int
    columns: dict[str, int] = field(default_factory=dict)


def find_layout(sheet: Sheet, hints: Hints) -> Layout | None:
    """The layout that a header row shows, if any does."""
    for index, row in enumerate(sheet.rows[:HEADER_ROWS]):
        if len(row.cells) < 2:
            continue
        found = ranks(row, hints.given(sheet, row.cells, numbered=False))
        if found.keys() >= {*ENDS} and not _names_nodes(sheet, index, found) and _fits(sheet, index):
            return Layout("list", index, index + 1)
        if layout := _matrix(sheet, index):
            return layout
        if "node" in found and (found.keys() >= {"x", "y"} or "roadm" in found) and _fits(sheet, index):
            return Layout("nodes", index, index + 1)
    return None


def plain_layout(sheet: Sheet, hints: Hints) -> Layout | None:
    """A list under no header or one in words that we do not know, or a matrix with no names."""
    rows = [(index, row) for index, row in enumerate(sheet.rows) if row.cells[1:] and not is_remark(row)]
    if not rows:
        return None
    numbered = hints.given(sheet, ())
    may_be_matrix = numbered.keys() <= {0} and "node" not in numbered.values()
    if may_be_matrix and (layout := _matrix_without_corner(sheet, rows)):
        return layout
    width = Counter(len(row.cells) for _, row in reversed(rows[:HEADER_ROWS])).most_common(1)[0][0]
    while rows[1:] and counts_in(rows[0][1]) and (len(rows[0][1].cells) < width or not _numeric(rows[0][1])):
        del rows[0]
    if may_be_matrix and (layout := _matrix_without_corner(sheet, rows)):
        return layout
    (index, first), body = rows[0], [row for _, row in rows[1:HEADER_ROWS]]
    told = numbered or hints.given(sheet, first.cells, numbered=False)
    for _, row in rows[:5] if not told else ():
        if not any(map(is_number, row.cells)):
            headed = any("_".join(words(cell)) in SPELT_OUT for cell in row.cells[:HEADER_ROWS])
            check_spelling(sheet, row, set(), needed=1 if headed else 2)
            if headed and len(ends := ranks(row, {}).keys() & ENDS) == 1:
                missing = "target" if "source" in ends else "source"
                raise located(sheet.location(row), f"no column is headed {missing!r}; name one with --column")
    if not told:
        if any(len(row.cells) != width for row in [first, *body]) or width > 3 or first.get(0) == "":
            return None
        if width == 3 and not any(is_quantity(row.cells[2]) for row in body or [first]):
            return None
    shape: Literal["list", "nodes"] = "nodes" if "node" in numbered.values() else "list"
    if (numbered or not told) and not _is_header(first, body, hints):
        return Layout(shape, None, index)
    if not told and width == 3 and set(words(first.cells[0])) <= {*LABELS, "link", "edge", "demand", "row"}:
        ends_given = " ".join(column_option(sheet, column, end) for column, end in enumerate(ENDS, 1))
        raise located(sheet.location(first), f"the header does not say which columns have the nodes; try {ends_given}")
    return Layout(shape, index, index + 1)


def is_remark(row: SheetRow) -> bool:
    first = str(row.cells[0])
    return first[:1] in ("#", "%") and (first[1:2] in ("", " ", first[0]) or len(row.cells) == 1)


def is_total(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.rstrip(": ").casefold() in ("total", "totals", "sum", "grand total")


def is_blank(cell: Cell) -> bool:
    """Whether a cell has no entry, or may have none."""
    return isinstance(cell, str) and (cell in BLANKS or cell.casefold() in UNKNOWNS)


def headings(sheet: Sheet, index: int) -> list[Cell]:
    """A header's cells, each over its column. Between spaces, a # or a unit is a word but has no column."""
    cells = sheet.rows[index].cells
    width = max(
        (len(row.cells) for row in sheet.rows[index + 1 : index + HEADER_ROWS] if not is_remark(row)), default=0
    )
    if cells[0] in ("#", "%") and len(cells) > width and sheet.separator in (" ", "\t"):
        cells = cells[1:]
    if sheet.separator != " " or len(cells) <= width:
        return cells
    if width == 3 and ranks(SheetRow(0, cells[:2]), {}).keys() >= {*ENDS}:
        return [*cells[:2], " ".join(map(str, cells[2:]))]
    return list(re.findall(r"\S+(?: [(\[][^)\]]*[)\]])?", " ".join(map(str, cells))))


def _fits(sheet: Sheet, index: int) -> bool:
    """Between spaces, a sentence with "from" and "to" in it has more words than the table has columns."""
    below = [row for row in sheet.rows[index + 1 : index + HEADER_ROWS] if not is_remark(row)]
    if sheet.separator != " " or not below:
        return True
    return len(headings(sheet, index)) <= len(below[0].cells) or len(below[0].cells) < 2


def _numeric(row: SheetRow) -> bool:
    return all(map(is_number, row.cells))


def _is_header(first: SheetRow, body: list[SheetRow], hints: Hints) -> bool:
    """Whether the first row has words above numbers, and names no node of the others."""
    if any(map(is_quantity, first.cells[2:])) or not body:
        return False
    if {*first.cells[:2]} & {cell for row in body for cell in row.cells[:2]}:
        return False
    over_numbers = [cell for column, cell in enumerate(first.cells) if all(is_quantity(r.get(column)) for r in body)]
    if first.cells[2:] and any(is_quantity(cell) for row in body for cell in row.cells[2:]):
        return not any(map(is_number, first.cells)) and not is_blank(first.cells[2]) and hints.header is not False
    return len(over_numbers) == 2 and not any(map(is_number, over_numbers)) and hints.header is not False


def _matrix_without_corner(sheet: Sheet, indexed: list[tuple[int, SheetRow]]) -> Layout | None:
    """A square with nothing on its diagonal, and with names above it, beside it, or nowhere."""
    start, rows = indexed[0][0], [row for _, row in indexed]
    size, width = len(rows), max(len(row.cells) for row in rows)

    def is_square(body: list[SheetRow], left: int) -> bool:
        cells = (cell for row in body for cell in row.cells[left:])
        return all(is_quantity(cell) or is_blank(cell) or str(cell).casefold() in NO_LINK for cell in cells)

    def is_hollow(body: list[SheetRow], left: int) -> bool:
        diagonal = [row.get(left + i) for i, row in enumerate(body)]
        return all(is_zero(cell) or is_blank(cell) for cell in diagonal) and is_square(body, left)

    if size > 3 and size == width + 1 == len(set(rows[0].cells) - {""}) + 1 and is_hollow(rows[1:], 0):
        return Layout("matrix", start, indexed[1][0], {"source": -1, "target": 0})
    if size > 1 and size == width - 1 and not any(is_number(row.cells[0]) for row in rows) and is_hollow(rows, 1):
        return Layout("matrix", None, start, {"source": 0, "target": 1})
    if size < 2 or size != width or not is_square(rows, 0):
        return None
    top, side = list(map(str, rows[0].cells[1:])), [str(row.cells[0]) for row in rows[1:]]
    numberings = [list(map(str, range(first, first + size - 1))) for first in (0, 1)]
    if size > 2 and top == side and top in numberings and (size > 3 or is_zero(rows[2].get(2))):
        cause = "this row may name the matrix's columns, or be its first; give the matrix names and an empty corner"
        raise located(sheet.location(rows[0]), cause)
    if is_hollow(rows, 0):
        return Layout("matrix", None, start, {"source": -1, "target": 0})
    # As a list, it would have loops, or nodes with names such as 2.5.
    no_list = any(row.cells[0] == row.cells[1] or not f"{row.cells[0]}{row.cells[1]}".isdecimal() for row in rows)
    if size == 3 and no_list and len(rows[0].cells) == 3:
        cause = f"this may be a matrix or a list; give the matrix names, or give {column_option(sheet, 1, 'target')}"
        raise located(sheet.location(rows[0]), cause)
    return None


def is_zero(cell: Cell) -> bool:
    return is_number(cell) and not re.split("[eE]", str(cell))[0].strip("+-0.,")


def _names_nodes(sheet: Sheet, index: int, found: Ranks) -> bool:
    """Whether cells such as S and T are nodes here, and no headings."""
    row = sheet.rows[index]
    ends = {row.cells[column] for rank, column in (min(found[role]) for role in ENDS) if rank >= 0}
    others = [other for other in sheet.rows[:200] if other.cells != row.cells]
    short = any(len(str(end)) <= 2 and str(end).casefold() != "to" for end in ends)
    return short and (any(ends & set(other.cells) for other in others) or any(map(is_number, row.cells)))


def _matrix(sheet: Sheet, index: int) -> Layout | None:
    header = sheet.rows[index]
    body = [row for row in sheet.rows[index + 1 : index + 2_000] if not is_remark(row)]
    if not body or is_remark(header):
        return None
    left = next(column for column, cell in enumerate(body[0].cells) if cell != "")
    labels = {loose(str(row.get(left))) for row in body}
    corner = header.get(left)
    # R leaves the corner out, so that the header is one cell short.
    cornerless = corner != "" and loose(str(corner)) in labels and max(len(r.cells) for r in body) > len(header.cells)
    names = header.cells[left + (not cornerless) :]
    if not names or "" in names or (is_number(corner) and not cornerless):
        return None
    if is_number(corner) and len(names) < 3 and (str(corner) not in "01" or len(body) != len(names)):
        return None  # these are the counts above a list
    shared = len(labels & {loose(str(name)) for name in names})
    marks = TICKS | NO_LINK if shared > 1 else frozenset()
    entries = [[str(c).casefold() for c in row.cells[left + 1 : left + 50]] for row in body[:20]]
    entries = [[cell for cell in row if cell in marks or not is_blank(cell)] for row in entries]
    for cells in ([row[0] for row in entries if row], [cell for row in entries for cell in row]):
        if sum(cell in marks or is_quantity(cell) for cell in cells) <= len(cells) / 2:
            return None
    if any(len(row.cells) > left + 1 + len(names) for row in body[:1]):
        return None
    if sheet.separator == " " and len(header.cells) > len(body[0].cells) > 1:
        return None
    ends = ends_in(str(corner))
    marked = corner == "" or bool(ends) or words(corner) == ["od"]
    headed = not ends[1:] and ranks(SheetRow(0, names), {}).keys() & {*ENDS, "value", "cost", "length", "rate"}
    numbered_list = all(map(is_number, labels)) and not any(map(is_number, names))
    if (2 * shared > min(len(labels), len(names)) and (marked or names[1:])) or (
        marked and not headed and not numbered_list
    ):
        return Layout("matrix", index, index + 1, {"source": left, "target": left + (not cornerless)})
    return None
