"""What lists and matrices share, whether they came from CSV or from a worksheet."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable
from fractions import Fraction
from pathlib import PurePath

from cmlnd._text import count, excerpt
from cmlnd.errors import InputError
from cmlnd.exact.numbers import amount, require_at_most
from cmlnd.io.files.atomic import plain_cell
from cmlnd.io.files.cells import Cell, Numbers, Sheet, SheetRow, is_number
from cmlnd.io.files.text import at, located
from cmlnd.io.networks import units
from cmlnd.io.networks.draft import Draft
from cmlnd.io.networks.headers import Layout, is_remark
from cmlnd.io.networks.hints import Hints
from cmlnd.problem import limits

_NAMES = (
    (re.compile(r"demand|traffic", re.I), "demands"),
    (re.compile(r"link|edge|fib(re|er)|adjacen|topolog|distance|(?<!wave)length", re.I), "links"),
    (re.compile(r"service|request", re.I), "demands"),
)


def named_for(sheet: Sheet) -> str | None:
    """Links or demands, if the name of the file or the sheet says."""
    name = sheet.title or PurePath(sheet.file).stem
    return next((holds for pattern, holds in _NAMES if pattern.search(name)), None)


class Table(ABC):
    """A matrix, or a list with a column such as "weight", may hold links or demands: the other files then decide."""

    def __init__(self, sheet: Sheet, layout: Layout, hints: Hints) -> None:
        self.sheet, self.layout, self.hints = sheet, layout, hints
        self.header = SheetRow(0, []) if layout.header is None else sheet.rows[layout.header]
        self.above = sheet.rows[: layout.start - (layout.header is not None)]
        below = sheet.rows[layout.start :]
        self.rows = [row for row in below if not is_remark(row) and row.cells != self.header.cells]
        self.skipped = len(below) - len(self.rows)
        self.titles = [" ".join(map(str, row.cells[:50])) for row in reversed(self.above[-50:])] + [sheet.title or ""]
        self.notes: list[str] = []

    @property
    @abstractmethod
    def holds(self) -> str | None:
        """Links, demands or nodes, if the table or its name tells."""

    @property
    @abstractmethod
    def link_evidence(self) -> int:
        """For a table that could hold either: 2 if it looks like links, 0 if like demands, and else 1."""

    @abstractmethod
    def _fill(self, draft: Draft) -> None: ...

    def read(self, holds: str) -> Draft:
        kind = "CSV" if self.sheet.title is None else "xls" if self.sheet.file.lower().endswith(".xls") else "xlsx"
        shape = "matrix" if self.layout.shape == "matrix" else "list"
        draft = Draft(self.sheet.file, f"{kind} {shape} of {holds}", holds=holds, table=str(self.sheet))
        most = {"nodes": limits.MAX_NODES, "links": limits.MAX_LINKS, "demands": limits.MAX_DEMANDS}[holds]
        with at(self.sheet):
            require_at_most(len(self.rows), most, holds)
        self._fill(draft)
        draft.notes += self.notes
        skipped = {"title row": len(self.above), "comment or repeated header row": self.skipped}
        if counted := " and ".join(count(number, noun) for noun, number in skipped.items() if number):
            draft.notes.append(f"{self.sheet}: ignored {counted}")
        return draft

    def _length_unit(self, heading: Cell) -> str:
        return units.length_unit_in(str(heading)) or next(
            filter(None, map(units.length_unit_in_title, self.titles)), ""
        )

    def _traffic_unit(self, heading: Cell) -> str:
        return next(filter(None, map(units.traffic_unit_in, [str(heading), *self.titles])), "")

    def _name(self, row: SheetRow, column: int, role: str) -> str:
        if (cell := row.get(column)) == "":
            raise located(self.sheet.location(row, column), f"the {role} is missing")
        return plain_cell(str(cell))

    def _numbers(self, draft: Draft, cells: Iterable[Cell]) -> Numbers:
        return Numbers((units.split_unit(c)[0] for c in cells), self.sheet.separator, self.hints.decimal, draft.notes)

    def _quantity(self, numbers: Numbers, row: SheetRow, column: int, with_unit: bool = True) -> tuple[Cell, str]:
        """A cell's number, and any unit after it."""
        cell, unit = units.split_unit(row.get(column)) if with_unit else (row.get(column), "")
        try:
            if not is_number(cell):
                raise InputError(
                    f"expected a number, not {excerpt(cell)}; if it means that there is none, give it as --blank"
                )
            return numbers.read(cell), unit
        except InputError as error:
            raise located(self.sheet.location(row, column), error) from None

    def _amount(self, number: Cell, row: SheetRow, what: str) -> Fraction:
        with at(self.sheet.location(row)):
            return amount(number, f"a link's {what}")
