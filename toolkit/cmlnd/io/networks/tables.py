"""Links, demands or nodes from a table, whether it came from CSV or from a worksheet."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import PurePath

from cmlnd._text import excerpt, unknown
from cmlnd.errors import InputError
from cmlnd.exact.numbers import require_at_most
from cmlnd.io.files.atomic import plain_cell
from cmlnd.io.files.cells import Cell, Numbers, Sheet, SheetRow, is_number
from cmlnd.io.files.text import at, located
from cmlnd.io.networks.draft import Draft, loose
from cmlnd.io.networks.headers import Layout, check_spelling, is_blank, is_remark, is_total, words
from cmlnd.problem import limits

_LINK_NAMES = re.compile(r"link|edge|fib(re|er)|adjacen|topolog", re.I)
_DEMAND_NAMES = re.compile(r"demand|traffic", re.I)
_RATES = {"bandwidth", "bitrate", "rate", "size", "gbps", "mbps", "gbit", "mbit"}
_YES, _NO = ("yes", "y", "true", "1", "x"), ("no", "n", "false", "0", "-", "")


@dataclass
class Table:
    """A matrix, or a list with a column such as "weight", may hold links or demands: the other files then decide."""

    sheet: Sheet
    layout: Layout
    decimal: str | None

    def __post_init__(self) -> None:
        start = 0 if self.layout.header is None else self.layout.header + 1
        self.header = self.sheet.rows[start - 1] if start else SheetRow(0, [])
        self.rows = [row for row in self.sheet.rows[start:] if not is_remark(row) and row.cells != self.header.cells]
        self.titles = max(start - 1, 0)
        while not start and len(self.rows[self.titles].cells) < 2:
            self.titles += 1
        self.rows = self.rows if start else self.rows[self.titles :]
        self.columns = dict(self.layout.columns)
        if "lightpath" in self.columns:
            raise located(self.sheet, "this is a design, not a network or its demands")
        if self.layout.shape == "list" and start:
            self._inspect_columns()

    def _inspect_columns(self) -> None:
        def numeric(column: int) -> bool:
            return any(is_number(row.get(column)) for row in self.rows[:100])

        if "figure" in self.columns or ("value" in self.columns and numeric(self.columns["value"])):
            return
        if "value" not in self.columns:
            check_spelling(self.sheet, self.header, set(self.columns.values()))
        spare = {
            column: set(words(cell))
            for column, cell in enumerate(self.header.cells[:200])
            if column > self.columns["target"] and column not in self.columns.values() and cell != ""
            if numeric(column) and not {"id", "no", "index"} & set(words(cell))
        }
        figures = [column for column, heading in spare.items() if heading & _RATES] or list(spare)
        if len(figures) == 1 and not self.columns.keys() & {"cost", "length"}:
            # A column headed "demand" may hold the demands' names.
            self.columns["value" if "value" in self.columns else "figure"] = figures[0]

    @property
    def holds(self) -> str | None:
        """Links, demands or nodes, if the table or its name tells."""
        if self.layout.shape == "nodes":
            return "nodes"
        if self.layout.shape == "list" and "figure" not in self.columns:
            return "demands" if "value" in self.columns else "links"
        return self.named_for

    @property
    def named_for(self) -> str | None:
        name = self.sheet.title or PurePath(self.sheet.file).stem
        return "demands" if _DEMAND_NAMES.search(name) else "links" if _LINK_NAMES.search(name) else None

    @property
    def link_evidence(self) -> int:
        """For a table that could hold either: 2 if it looks like links, 0 if like demands, and else 1."""
        if self.layout.shape == "matrix":
            left = self.columns["source"] + 1
            return 2 * all(is_blank(c) or str(c) in ("0", "1") for row in self.rows for c in row.cells[left:])
        return (
            2 * (words(self.header.get(self.columns["figure"])) in (["weight"], ["capacity"])) or not self.header.cells
        )

    def read(self, holds: str) -> Draft:
        kind = "CSV" if self.sheet.title is None else "xlsx"
        shape = "matrix" if self.layout.shape == "matrix" else "list"
        draft = Draft(self.sheet.file, f"{kind} {shape} of {holds}", holds=holds)
        draft.ignore("", "title row", self.titles)
        most = {"nodes": limits.MAX_NODES, "links": limits.MAX_LINKS, "demands": limits.MAX_DEMANDS}[holds]
        with at(self.sheet):
            require_at_most(len(self.rows), most, holds)
        if self.layout.shape == "matrix":
            self._read_matrix(draft)
        elif holds == "nodes":
            self._read_nodes(draft)
        else:
            self._read_list(draft)
        return draft

    def _read_list(self, draft: Draft) -> None:
        columns = dict(self.columns)
        figure = columns.pop("figure", None)
        if figure is not None and (draft.holds == "demands" or not self.header.cells):
            columns["value" if draft.holds == "demands" else "cost"] = figure
        roles = ("value",) if draft.holds == "demands" else ("cost", "length")
        used = {role: columns[role] for role in ("source", "target", *roles) if role in columns}
        if figure is not None or not self.header.cells:
            taken = ", ".join(f"{column + 1} {role}" for role, column in used.items())
            draft.notes.append(f"took {self.sheet} for {draft.holds}, with the columns {taken}")
        numbers = self._numbers(draft, [columns[role] for role in roles if role in columns])
        for row in self._entries(draft, used):
            ends = [self._name(row, used[role], role) for role in ("source", "target")]
            figures = [self._number(numbers, row, used.get(role)) for role in roles]
            if draft.holds == "links":
                draft.add_link(self.sheet.location(row), ends[0], ends[1], *figures)
            elif figures[0] is None:
                raise located(self.sheet.location(row, used["value"]), "the demand has no value")
            else:
                draft.add_demand(self.sheet.location(row), ends[0], ends[1], figures[0])

    def _read_nodes(self, draft: Draft) -> None:
        axes = [self.columns.get("x"), self.columns.get("y")]
        numbers = self._numbers(draft, [column for column in axes if column is not None])
        roadms = []
        for row in self._entries(draft, self.columns):
            position = [self._number(numbers, row, column) for column in axes]
            name = self._name(row, self.columns["node"], "node")
            node = draft.add_node(self.sheet.location(row), name, None if position == [None, None] else position)
            if (answer := str(row.get(self.columns.get("roadm"))).casefold()) not in _YES + _NO:
                raise located(self.sheet.location(row, self.columns["roadm"]), unknown("answer", answer, ["yes", "no"]))
            roadms += [node] if answer in _YES else []
        draft.virtual_nodes = roadms if "roadm" in self.columns else None

    def _read_matrix(self, draft: Draft) -> None:
        left = self.columns["source"]
        names = self.header.cells[self.columns["target"] :]
        known = {loose(str(name)) for name in names}
        rows = [row for row in self.rows if row.cells[left + 1 :] or loose(str(row.get(left))) in known]
        draft.ignore("text below the matrix in", "row", len(self.rows) - len(rows))
        if not rows:
            raise located(self.sheet, "the matrix has no rows")
        filled = sum(bool(str(cell).strip("0.,- ")) for row in rows for cell in row.cells[left + 1 :])
        with at(self.sheet):
            require_at_most(filled, limits.MAX_DEMANDS, "entries")
        origins = [self._name(row, left, "origin") for row in rows]
        spelling = {loose(origin): origin for origin in origins} | {origin: origin for origin in origins}
        targets = [plain_cell(str(name)) for name in names]
        targets = [spelling.get(name) or spelling.get(loose(name), name) for name in targets]
        for what, ends in (("row", origins), ("column", targets)):
            seen: set[str] = set()
            for name in ends:
                if name in seen:
                    raise located(self.sheet, f"the matrix has more than one {what} for {excerpt(name)}")
                seen.add(name)
        totals = {name for name in set(origins) ^ set(targets) if is_total(name)}
        totals |= {name for name in (origins[-1], targets[-1]) if is_total(name)}
        draft.ignore("the totals in", "matrix line", sum(name in totals for name in origins + targets))
        draft.nodes_named = [name for name in dict.fromkeys(origins + targets) if name not in totals]
        numbers = Numbers(
            (c for row in rows for c in row.cells[left + 1 :]), self.sheet.separator, self.decimal, draft.notes
        )
        for origin, row in zip(origins, rows):
            if len(row.cells) > left + 1 + len(names):
                raise located(self.sheet.location(row), "this row has more cells than the header")
            for column, (target, cell) in enumerate(zip(targets, row.cells[left + 1 :]), left + 1):
                if is_blank(cell) or origin in totals or target in totals:
                    continue
                value, location = self._number(numbers, row, column), self.sheet.location(row, column)
                zero = not str(value).strip("0.")
                if draft.holds == "links" and not zero:
                    draft.add_link(location, origin, target, value)
                elif draft.holds == "demands" and not (zero and origin == target):
                    draft.add_demand(location, origin, target, value)
        meaning = "links, with each entry as the cost" if draft.holds == "links" else "demands from row to column"
        draft.notes.append(f"took the matrix in {self.sheet} for {meaning}")

    def _entries(self, draft: Draft, used: dict[str, int]) -> Iterator[SheetRow]:
        """The rows of a list, less any total. What is in the other columns is noted."""
        width = len(self.header.cells) or len(self.rows[0].cells)
        spare = [cell for column, cell in enumerate(self.header.cells) if column not in used.values() and cell != ""]
        if spare:
            draft.notes.append(f"ignored the columns {', '.join(f'{excerpt(str(cell), 40)}' for cell in spare[:8])}")
        ends = [used[role] for role in ("source", "target") if role in used]
        for row in self.rows:
            if any(row.get(column) == "" for column in ends) and any(map(is_total, row.cells)):
                draft.ignore("the total in", "row")
                continue
            if (
                ends
                and row is self.rows[0]
                and all(is_blank(row.get(end)) for end in ends)
                and not any(map(is_number, row.cells))
            ):
                draft.ignore("the units in", "row")
                continue
            if len(row.cells) > width:
                if is_number(row.cells[width]):
                    advice = "; put a number with a comma in quotes" if self.sheet.separator == "," else ""
                    raise located(self.sheet.location(row), f"this row has more cells than the header{advice}")
                draft.ignore("cells with no heading in", "row")
            yield row

    def _name(self, row: SheetRow, column: int, role: str) -> str:
        if (cell := row.get(column)) == "":
            raise located(self.sheet.location(row, column), f"the {role} is missing")
        return plain_cell(str(cell))

    def _numbers(self, draft: Draft, columns: list[int]) -> Numbers:
        cells = (row.get(column) for row in self.rows for column in columns)
        return Numbers(cells, self.sheet.separator, self.decimal, draft.notes)

    def _number(self, numbers: Numbers, row: SheetRow, column: int | None) -> Cell | None:
        if is_blank(cell := row.get(column)):
            return None
        try:
            if not is_number(cell):
                raise InputError(f"expected a number, not {cell!r:.60}")
            return numbers.read(cell)
        except InputError as error:
            raise located(self.sheet.location(row, column), error) from None
