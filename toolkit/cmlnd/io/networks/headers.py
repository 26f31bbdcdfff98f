"""Telling a table's layout from its first rows."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Literal

from cmlnd._text import excerpt, unknown
from cmlnd.errors import InputError
from cmlnd.io.files.cells import Cell, Sheet, SheetRow, is_number
from cmlnd.io.files.text import located
from cmlnd.io.networks.draft import loose

HEADER_ROWS = 50
BLANKS = frozenset(["", "-", "--", "–", "—", "x", "na", "n/a", "nan", "null", "none"])

# A heading is one of these, less any filler. Earlier words win over later ones.
_PHRASES = {
    "source": "source origin from src orig start a_end node_a node_1 site_a site_1 city_a city_1 end_1 u s o "
    "origine origen origem de von quelle",
    "target": "target destination to dst dest end sink b_end z_end node_b node_2 node_z site_b site_2 site_z "
    "city_b city_2 end_2 v t d destino vers nach ziel",
    "node": "node name label city site id",
    "x": "longitude lon long lng x",
    "y": "latitude lat y",
    "roadm": "roadm virtual",
    "lightpath": "lightpath",
}
# A heading has one of these among its words.
_WORDS = {
    "value": "value traffic volume demand demands amount valeur trafic demande wert bedarf valor",
    "cost": "cost costs price cout kosten coste",
    "length": "length distance dist km longueur lange",
}
_FILLER = {"node", "id", "name", "city", "site"}
_LABELS = {"id", "name", "no", "nr", "number", "type", "unit", "units"}
_SPELT_OUT = ("source", "origin", "target", "destination", "value", "demand", "traffic", "cost", "length", "distance")


@dataclass(frozen=True)
class Layout:
    """`header` indexes the sheet's rows. In a matrix, the origins are in the column `source` and the first
    destination's name is in the column `target`."""

    shape: Literal["list", "matrix", "nodes"]
    header: int | None
    columns: dict[str, int] = field(default_factory=dict)


def find_layout(sheet: Sheet) -> Layout | None:
    """The layout that a header row shows, if any does."""
    for index, row in enumerate(sheet.rows[:HEADER_ROWS]):
        if len(row.cells) < 2:
            continue
        ranks = _ranks(row)
        if "source" in ranks and "target" in ranks and not _names_nodes(sheet, index, ranks):
            return Layout("list", index, _columns(sheet, row, ranks, ("source", "target", *_WORDS, "lightpath")))
        if layout := _matrix(sheet, index):
            return layout
        if "node" in ranks and (("x" in ranks and "y" in ranks) or "roadm" in ranks):
            return Layout("nodes", index, _columns(sheet, row, ranks, ("node", "x", "y", "roadm")))
    return None


def plain_list(sheet: Sheet) -> Layout | None:
    """Two nodes and perhaps a number on each row, under no header or one in words that we do not know."""
    rows = [(index, row) for index, row in enumerate(sheet.rows[:HEADER_ROWS]) if row.cells[1:] and not is_remark(row)]
    for _, row in rows[:5]:
        if not any(map(is_number, row.cells)):
            headed = any("_".join(words(cell)) in _SPELT_OUT for cell in row.cells[:HEADER_ROWS])
            check_spelling(sheet, row, set(), needed=1 if headed else 2)
            if headed and len(ends := _ranks(row).keys() & {"source", "target"}) == 1:
                missing = "target" if "source" in ends else "source"
                raise located(sheet.location(row), f"no column is headed {missing!r}")
    if not rows or len({len(row.cells) for _, row in rows}) > 1 or len(rows[0][1].cells) > 3 or rows[0][1].get(0) == "":
        return None
    (index, first), *others = rows
    if len(first.cells) == 2:
        return Layout("list", None, {"source": 0, "target": 1})
    if not any(is_number(row.cells[2]) for _, row in others or rows):
        return None
    return Layout("list", None if is_number(first.cells[2]) else index, {"source": 0, "target": 1, "figure": 2})


def check_spelling(sheet: Sheet, header: SheetRow, used: set[int], needed: int = 1) -> None:
    """Raise an error if `needed` of the unused headings are nearly ones that we know."""
    slips: list[InputError] = []
    for column, cell in enumerate(header.cells[:HEADER_ROWS]):
        phrase = "_".join(words(cell))
        if column not in used and phrase not in _SPELT_OUT and "_" not in phrase:
            near = get_close_matches(phrase, _SPELT_OUT, cutoff=0.75)
            if near and abs(len(near[0]) - len(phrase)) <= 1:
                slips.append(located(sheet.location(header, column), unknown("column", str(cell), near)))
    if len(slips) >= needed:
        raise slips[0]


def is_remark(row: SheetRow) -> bool:
    first = str(row.cells[0])
    return first.startswith("# ") or first == "#" or (first.startswith("#") and len(row.cells) == 1)


def is_total(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.rstrip(": ").casefold() in ("total", "totals", "sum", "grand total")


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.casefold() in BLANKS


def words(cell: Cell) -> list[str]:
    """
    >>> words(" Coût [EUR] "), words("demandValue (Gb/s)"), words("NODE1")
    (['cout'], ['demand', 'value'], ['node', '1'])
    """
    text = "".join(char for char in unicodedata.normalize("NFKD", str(cell)[:100]) if not unicodedata.combining(char))
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", re.sub(r"(?<=.)[(\[].*", "", text))
    return re.findall(r"[^\W\d_]+|\d+", text.casefold())


def _ranks(row: SheetRow) -> dict[str, list[tuple[int, int]]]:
    """For each role, the columns that could have it, each with its rank."""
    found: dict[str, list[tuple[int, int]]] = {}
    for column, cell in enumerate(row.cells[:200]):
        if is_number(cell) or not (parts := words(cell)):
            continue
        phrases = ["_".join(parts), "_".join(part for part in parts if part not in _FILLER)]
        if set(parts) <= _FILLER:
            phrases.append(parts[-1])
        for role, known in _PHRASES.items():
            if ranks := [i for i, phrase in enumerate(known.split()) if phrase in phrases]:
                found.setdefault(role, []).append((2 * ranks[0] + ("id" in parts), column))
        for role, known in _WORDS.items():
            if (ranks := [i for i, word in enumerate(known.split()) if word in parts]) and not _LABELS & set(parts):
                found.setdefault(role, []).append((2 * ranks[0] + (len(parts) > 1), column))
    return found


def _columns(
    sheet: Sheet, row: SheetRow, ranks: dict[str, list[tuple[int, int]]], roles: tuple[str, ...]
) -> dict[str, int]:
    columns: dict[str, int] = {}
    starts = [column for _, column in ranks.get("source", ())]
    if starts and "" in row.cells[starts[0] : starts[-1]]:
        raise located(sheet.location(row), "two tables stand side by side; give each a sheet or a file of its own")
    for role in roles:
        if choices := sorted(choice for choice in ranks.get(role, ()) if choice[1] not in columns.values()):
            if choices[1:] and choices[0][0] == choices[1][0]:
                first, second = (f"{excerpt(row.cells[column], 40)}" for _, column in choices[:2])
                raise located(sheet.location(row), f"both {first} and {second} could be the {role}; rename one")
            columns[role] = choices[0][1]
    return columns


def _names_nodes(sheet: Sheet, index: int, ranks: dict[str, list[tuple[int, int]]]) -> bool:
    """Whether cells such as S and T are nodes here, and no headings."""
    row = sheet.rows[index]
    ends = {row.cells[min(ranks[role])[1]] for role in ("source", "target")}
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
    entries = [[cell for cell in row.cells[left + 1 : left + 50] if not is_blank(cell)] for row in body[:20]]
    for cells in ([row[0] for row in entries if row], [cell for row in entries for cell in row]):
        if sum(map(is_number, cells)) <= len(cells) / 2:
            return None
    if any(len(row.cells) > left + 1 + len(names) for row in body[:1]):
        return None
    shared = len(labels & {loose(str(name)) for name in names})
    marked = corner == "" or {"from", "origin", "source", "od"} & set(words(corner))
    if 2 * shared > min(len(labels), len(names)) or (
        marked and not _ranks(SheetRow(0, names)).keys() & {"target", *_WORDS}
    ):
        return Layout("matrix", index, {"source": left, "target": left + (not cornerless)})
    return None
