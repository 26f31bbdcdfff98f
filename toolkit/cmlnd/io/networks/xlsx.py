"""Excel workbooks, with links, demands and nodes each on a sheet of their own."""

import warnings
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from io import BytesIO
from itertools import repeat
from typing import Any

from cmlnd.errors import InputError, LimitError
from cmlnd.exact.numbers import require_at_most
from cmlnd.io.files.cells import MAX_CELLS, MAX_ROWS, Cell, Sheet, SheetRow
from cmlnd.io.files.text import MAX_FILE_BYTES, at, located
from cmlnd.io.networks.headers import find_layout, plain_list
from cmlnd.io.networks.tables import Table

_MAX_OTHER_ELEMENTS = 1_000_000


def read_xlsx(data: bytes, file: str, decimal: str | None, notes: list[str]) -> list[Table]:
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are of no use here
            sheets = list(_sheets(data, file, notes))
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl has no exception of its own for a damaged file
        raise located(file, f"not a readable xlsx workbook ({' '.join(str(error).split()):.80})") from None
    layouts = [find_layout(sheet) for sheet in sheets]
    tables = []
    for sheet, layout in zip(sheets, layouts):
        if layout is None and (layout := plain_list(sheet)) and len(layout.columns) == 2:
            # Two columns with no header are as often a sheet of settings or remarks.
            layout = layout if len(sheets) == 1 or Table(sheet, layout, decimal).named_for == "links" else None
        if layout:
            tables.append(Table(sheet, layout, decimal))
        else:
            notes.append(f"ignored the sheet {sheet.title!r}, which has no table of links, demands or nodes")
    return tables


def _sheets(data: bytes, file: str, notes: list[str]) -> Iterator[Sheet]:
    from openpyxl import load_workbook  # slow to import, and only workbooks need it

    with at(file):
        has_formulas = _inspect(data)
    book = load_workbook(BytesIO(data), read_only=True, data_only=True, keep_links=False)
    formulas = load_workbook(BytesIO(data), read_only=True, keep_links=False) if has_formulas else None
    cells = 0
    for page in book.worksheets:
        if page.sheet_state != "visible":
            notes.append(f"ignored the hidden sheet {page.title!r}")
            continue
        sheet = Sheet(file, title=page.title)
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
        if sheet.rows:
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
