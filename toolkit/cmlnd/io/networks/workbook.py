"""A workbook, with links, demands and nodes each on a sheet of their own."""

from cmlnd.io.files.excel import read_sheets
from cmlnd.io.files.text import located
from cmlnd.io.networks.combine import as_table
from cmlnd.io.networks.gnpy_workbook import gnpy_layouts
from cmlnd.io.networks.headers import find_layout, plain_layout
from cmlnd.io.networks.hints import Hints
from cmlnd.io.networks.tables import Table, named_for


def read_workbook(data: bytes, file: str, hints: Hints, notes: list[str]) -> list[Table]:
    wanted: list[str] = []

    def choose(visible: dict[str, bool]) -> list[str]:
        wanted.extend(hints.wanted(list(visible)))
        chosen = wanted or [title for title in visible if visible[title]]
        notes.extend(f"ignored the {'' if visible[t] else 'hidden '}sheet {t!r}" for t in visible if t not in chosen)
        return chosen

    sheets = read_sheets(data, file, choose)
    known = gnpy_layouts(sheets, hints, notes)
    tables = []
    for sheet in sheets:
        layout = known[sheet.title] if sheet.title in known else find_layout(sheet, hints)
        if layout is None and sheet.title not in known and (layout := plain_layout(sheet, hints)):
            # Two columns with no header are as often a sheet of settings or remarks.
            narrow = len(sheet.rows[-1].cells) < 3 and layout.shape == "list"
            if narrow and sheets[1:] and named_for(sheet) != "links" and sheet.title not in wanted:
                layout = None
        if layout:
            tables.append(as_table(sheet, layout, hints))
        elif sheet.title in wanted:
            raise located(sheet, "found no table of links, demands or nodes; say what its columns mean with --column")
        else:
            notes.append(f"ignored the sheet {sheet.title!r}, which has no table of links, demands or nodes")
    return tables
