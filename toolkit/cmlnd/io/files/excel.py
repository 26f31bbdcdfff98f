"""The sheets of an Excel workbook, new (xlsx) or old (xls)."""

import warnings
import zipfile
from collections.abc import Callable, Collection, Iterator
from decimal import Decimal
from io import BytesIO, StringIO
from itertools import repeat
from typing import Any

from cmlnd.errors import InputError, LimitError
from cmlnd.exact.numbers import require_at_most
from cmlnd.io.files.cells import MAX_CELLS, MAX_ROWS, Cell, Sheet, SheetRow
from cmlnd.io.files.text import MAX_FILE_BYTES, at, located

XLSX, XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"

_MAX_OTHER_ELEMENTS = 1_000_000

Choice = Callable[[dict[str, bool]], Collection[str]]


def read_sheets(data: bytes, file: str, choose: Choice) -> list[Sheet]:
    """The sheets that are not empty. `choose` is told which are visible, and gives the titles to read."""
    old = data.startswith(XLS)
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are of no use here
            return [sheet for sheet in (_old_sheets if old else _sheets)(data, file, choose) if sheet.rows]
    except (InputError, MemoryError):
        raise
    except Exception as error:  # neither library has one exception for a damaged file
        cause = f"not a readable {'xls' if old else 'xlsx'} workbook ({' '.join(str(error).split()):.80})"
        raise located(file, cause + "; save it as xlsx or CSV, with no password" * old) from None


def _old_sheets(data: bytes, file: str, choose: Choice) -> Iterator[Sheet]:
    import xlrd

    def content(cell: Any) -> Cell:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
        if cell.ctype == xlrd.XL_CELL_DATE:
            return str(xlrd.xldate_as_datetime(cell.value, book.datemode))
        return _cell(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)

    book = xlrd.open_workbook(file_contents=data, logfile=StringIO(), ragged_rows=True)
    with at(file):
        require_at_most(sum(page.row_len(i) for page in book.sheets() for i in range(page.nrows)), MAX_CELLS, "cells")
    for title in choose({page.name: not page.visibility for page in book.sheets()}):
        sheet = Sheet(file, title=title)
        for number, row in enumerate(book.sheet_by_name(title).get_rows(), 1):
            sheet.add(number, list(map(content, row)))
        yield sheet


def _sheets(data: bytes, file: str, choose: Choice) -> Iterator[Sheet]:
    from openpyxl import load_workbook  # slow to import, and only workbooks need it

    with at(file):
        has_formulas = _inspect(data)
    book = load_workbook(BytesIO(data), read_only=True, data_only=True, keep_links=False)
    formulas = load_workbook(BytesIO(data), read_only=True, keep_links=False) if has_formulas else None
    cells = 0
    for title in choose({page.title: page.sheet_state == "visible" for page in book.worksheets}):
        page, sheet = book[title], Sheet(file, title=title)
        typed = repeat(()) if formulas is None else _rows(formulas[page.title])
        for number, (row, entered) in enumerate(zip(_rows(page), typed), 1):
            cells += len(row)
            if cells > MAX_CELLS or number > MAX_ROWS:
                raise LimitError(f"{sheet} is past the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells")
            for column, (saved, formula) in enumerate(zip(row, entered)):
                if saved.value is None and formula.data_type == "f" and saved.data_type != "str":
                    location = sheet.location(SheetRow(number, []), column)
                    raise located(location, "this formula has no saved value; open the workbook and save it again")
            sheet.add(number, [_cell(cell.value) for cell in row])
        yield sheet


def _inspect(data: bytes) -> bool:
    """Refuse what would unpack to too much, and tell whether there are formulas."""
    with zipfile.ZipFile(BytesIO(data)) as archive:
        members = [member for member in archive.infolist() if member.filename.endswith((".xml", ".rels"))]
        if not any(member.filename.endswith("workbook.xml") for member in members):
            raise InputError("this archive is not an xlsx workbook; unpack it, or save it as xlsx or CSV")
        if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
            raise LimitError(f"unpacked, the workbook is past the limit of {MAX_FILE_BYTES // 2**20} MB")
        has_formulas = False
        for member in members:
            content = archive.read(member)
            if b"<!ENTITY" in content:
                raise InputError("the workbook declares XML entities, which are not expanded")
            if "worksheets/" not in member.filename:  # these parts are held in memory whole
                require_at_most(content.count(b"<"), _MAX_OTHER_ELEMENTS, "tags of text and styles")
            has_formulas |= b"</f>" in content or b":f>" in content
    return has_formulas


def _rows(page: Any) -> Iterator[Any]:
    page.reset_dimensions()  # some programs state them wrongly
    return page.iter_rows()


def _cell(value: Any) -> Cell:
    if isinstance(value, float):
        return Decimal(int(value) if value.is_integer() else f"{value:.15g}")  # the 15 digits that Excel shows
    return Decimal(value) if type(value) is int else "" if value is None else str(value).strip()
