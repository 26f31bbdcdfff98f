"""The cells of a CSV file or a worksheet: where they are, and the numbers that people write in them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from cmlnd.errors import InputError

MAX_CELLS = 5_000_000
MAX_ROWS = 1_048_576  # as in Excel

Cell = str | Decimal  # a worksheet's numbers need no parsing

_NUMBER = re.compile(r"[-+−]?[.,]?\d[\d.,'’\s]*([eE][-+]?\d+)?")
_DOUBTFUL = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:(?:[{other}'’\s]\d{{3}})+|(?:,\d\d)+,\d{{3}})(?:[{mark}]\d*)?")
    for mark, other in (".,", ",.")
}


class SheetRow(NamedTuple):
    number: int
    cells: list[Cell]  # without padding, and with no empty cell at the end

    def get(self, column: int | None) -> Cell:
        return "" if column is None or column >= len(self.cells) else self.cells[column]


@dataclass
class Sheet:
    """The rows that are not empty. `title` is a worksheet's name, and `separator` a CSV file's."""

    file: str
    rows: list[SheetRow] = field(default_factory=list)
    title: str | None = None
    separator: str = ""

    def add(self, number: int, cells: list[Cell]) -> None:
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            self.rows.append(SheetRow(number, cells))

    def location(self, row: SheetRow, column: int | None = None) -> str:
        if self.title is None:
            return f"{self}, line {row.number}" + ("" if column is None else f", column {column + 1}")
        return f"{self}, row {row.number}" if column is None else f"{self}, cell {_letters(column)}{row.number}"

    def __str__(self) -> str:
        return self.file if self.title is None else f"{self.file}, sheet {self.title!r}"


def is_number(cell: Cell) -> bool:
    return isinstance(cell, Decimal) or _NUMBER.fullmatch(cell) is not None


class Numbers:
    """Reads a table's numbers. Whether 1.234 or 1,234 is above a thousand is told from the others, if it can be.

    >>> numbers = Numbers(["1.234", "7,5"], ";", None, [])
    >>> numbers.read("1.234"), numbers.read("7,5"), numbers.read("1 000,25")
    ('1234', '7.5', '1000.25')
    """

    def __init__(self, cells: Iterable[Cell], separator: str, mark: str | None, notes: list[str]) -> None:
        self.separator, self.given, self.notes = separator, mark, notes
        self.seen = {_evident_mark(cell) for cell in cells if isinstance(cell, str) and not cell.isdigit()} - {None}
        self.noted = False

    def read(self, cell: Cell) -> Cell:
        """`cell` with a decimal point and no grouping. What is no number is returned as it is."""
        if isinstance(cell, Decimal) or cell.isdigit() or not is_number(cell):
            return cell
        text = cell.replace("−", "-")
        mark = self.given or (self._settle(text) if _DOUBTFUL.fullmatch(text) else _evident_mark(text)) or "."
        if _GROUPED[mark].fullmatch(text):
            return re.sub(rf"[^-\d{mark}]", "", text).replace(",", ".")
        if ("," if mark == "." else ".") in text and self.given:
            raise InputError(f"{cell!r:.60} is not a number with the decimal mark {mark!r}")
        return text.replace(",", ".") if text.count(",") == 1 and "." not in text else cell

    def _settle(self, text: str) -> str | None:
        own = "." if "." in text else ","
        if len(self.seen) == 1:
            mark = next(iter(self.seen))
        elif not self.seen and (own == ",") == (self.separator == ";"):
            mark = own  # semicolons go with decimal commas, and other separators with points
        else:
            raise InputError(
                f"{text} may be {text.replace(own, '')} or about {text.partition(own)[0]}; "
                "give the decimal mark (--decimal . or --decimal ,)"
            )
        if not self.noted and (mark != own or (own == "," and not self.seen)):
            self.noted = True
            self.notes.append(f"took {mark!r} for the decimal mark, so {text} is {self.read(text)}")
        return mark


def _evident_mark(text: str) -> str | None:
    if _DOUBTFUL.fullmatch(text) or not is_number(text) or (last := max(text.rfind("."), text.rfind(","))) < 0:
        return None
    return text[last] if text.count(text[last]) == 1 else ".,"[text[last] == "."]


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)
