"""The options that settle what a file leaves in doubt."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import PurePath
from shlex import quote
from typing import Any

from cmlnd._text import excerpt, one_of, some, unknown
from cmlnd.errors import InputError
from cmlnd.io.files.cells import Cell, Sheet
from cmlnd.io.files.exact_json import fold
from cmlnd.io.networks import units

MEANINGS = (
    *("source", "target", "cost", "cost_per_km", "length", "origin", "destination", "value", "count", "unit"),
    *("node", "longitude", "latitude", "x", "y", "roadm", "ignore"),
)


@dataclass
class Hints:
    """See `read`. It remembers the columns and sheets that the files turn out to have, for `check`."""

    encoding: str | None = None
    decimal: str | None = None
    columns: Mapping[Any, str] | None = None
    sheets: Iterable[str] | None = None
    header: bool | None = None
    blanks: Iterable[str] | None = None
    length_unit: str | None = None
    traffic_unit: str | None = None
    coordinates: str | None = None
    _matched: dict[str, dict[str, None]] = field(default_factory=dict, init=False)
    _titles: list[str] = field(default_factory=list, init=False)

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"the decimal mark must be '.' or ',', not {excerpt(self.decimal)}")
        if not isinstance(self.header, bool | None):
            raise InputError(f"header must be True or False, not {excerpt(self.header)}")
        if not isinstance(self.columns, Mapping | None):
            raise InputError(f"the columns must map each heading to its meaning, not be {excerpt(self.columns)}")
        self._meanings = {
            str(key).strip(): one_of("meaning", fold(str(meaning)), MEANINGS, f"the column {excerpt(key)}")
            for key, meaning in (self.columns or {}).items()
        }
        self._sheets = _texts(self.sheets, "sheets")
        self._blanks = {text.casefold() for text in _texts(self.blanks, "blanks")}
        if self.length_unit is not None:
            name = str(self.length_unit)
            self.length_unit = one_of("unit of length", units.length_unit(name) or name, units.KM)
        if self.traffic_unit is not None:
            name = str(self.traffic_unit)
            self.traffic_unit = one_of("unit of traffic", units.traffic_unit(name) or name, units.GBPS)
        if self.coordinates is not None:
            one_of("kind of coordinates", self.coordinates, ("plane", "sphere"))

    def given(self, sheet: Sheet, headings: Sequence[Cell], numbered: bool = True) -> dict[int, str]:
        """The meanings given to a table's columns. Under a header, a column's number needs the table's name."""
        found: dict[int, str] = {}
        folded = [fold(str(heading)) for heading in headings[:200]] if self._meanings else []
        for key, meaning in self._meanings.items():
            tables = (f"{name}:" for name in (sheet.title, sheet.file, PurePath(sheet.file).name) if name)
            name = next((key.removeprefix(table) for table in tables if key.startswith(table)), key)
            columns = [column for column, heading in enumerate(folded) if heading == fold(name)]
            if name.isdecimal() and len(name) < 4 and int(name):
                columns = [int(name) - 1] if numbered and (name != key or not headings) else []
            found |= dict.fromkeys(columns, meaning)
            if columns and numbered:
                self._matched.setdefault(key, {})[str(sheet)] = None
        return found

    def wanted(self, titles: Sequence[str]) -> list[str]:
        """Those of a file's sheets or layers that were asked for by name."""
        self._titles += titles
        return [title for title in titles if fold(title) in map(fold, self._sheets)]

    def is_blank(self, cell: Cell) -> bool:
        return bool(self._blanks) and str(cell).casefold() in self._blanks

    def check(self) -> None:
        """An option that nothing took up would leave a slip in it unseen."""
        for name in self._sheets:
            if fold(name) not in map(fold, self._titles):
                raise unknown("sheet", name, self._titles)
        for key in self._meanings:
            tables = list(self._matched.get(key, ()))
            if not tables and not key.isdecimal():
                raise InputError(f"no table or graph has the column {excerpt(key)}")
            if key.isdecimal() and len(tables) != 1:
                among = f" among {some(tables)}" if tables else ""
                raise InputError(
                    f"say which table's column {key:.20} is meant{among}, as FILE:{key:.20} or SHEET:{key:.20}"
                )


def column_option(sheet: Sheet, column: int, meaning: str) -> str:
    """The option to type, for a message."""
    return "--column " + quote(f"{sheet.title or PurePath(sheet.file).name}:{column + 1}={meaning}")


def _texts(texts: Iterable[str] | None, what: str) -> list[str]:
    if not isinstance(texts, Iterable | None):
        raise InputError(f"the {what} must be a list of texts, not {excerpt(texts)}")
    return [str(text).strip() for text in ([texts] if isinstance(texts, str) else texts or ())]
