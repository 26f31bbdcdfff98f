"""GNPy's workbooks. Their sheets are ordinary tables once GNPy's defaults are filled in."""

from collections import Counter
from decimal import Decimal

from cmlnd._text import count
from cmlnd.io.files.cells import Cell, Sheet, SheetRow
from cmlnd.io.networks.columns import words
from cmlnd.io.networks.draft import loose
from cmlnd.io.networks.headers import HEADER_ROWS, Layout
from cmlnd.io.networks.hints import Hints

_DEFAULT_KM = 80


def gnpy_layouts(sheets: list[Sheet], hints: Hints, notes: list[str]) -> dict[str | None, Layout | None]:
    """By title, the layouts of the sheets that GNPy defines, with None for those of equipment."""
    named = {(sheet.title or "").strip().casefold(): sheet for sheet in sheets}
    layouts: dict[str | None, Layout | None] = {
        sheet.title: None
        for name, sheet in named.items()
        if name in ("eqpt", "roadms") and _header(sheet, "nodea", "nodez")
    }
    if "service" in named and (header := _header(service := named["service"], "trxtype", "pathbandwidth")):
        cells, column = service.rows[header[0]].cells, header[1].index("pathbandwidth")
        if cells[column] == "path bandwidth" and not hints.given(service, cells):
            cells[column] = "path bandwidth (Gb/s)"
    if "links" not in named or not (header := _header(links := named["links"], "nodea", "nodez")):
        return layouts
    index, headings = header
    ends = {"source": headings.index("nodea"), "target": headings.index("nodez")}
    distances = [column for column, heading in enumerate(headings) if heading in ("distance", "distancekm")]
    rows = [row for row in links.rows[index + 1 :] if all(row.get(end) != "" for end in ends.values())]
    nodes = named.get("nodes")
    sites = _header(nodes, "city") if nodes else None
    if not (distances[1:] or layouts or sites or "fibertype" in headings):  # other planners write Node A and Node Z too
        return layouts
    if distances and not hints.given(links, links.rows[index].cells).keys() & distances:
        _fill_distances(rows, distances[0], distances[1:2], notes)
        layouts[links.title] = Layout("list", index, index + 1, {**ends, "length": distances[0]})
    if nodes and sites and "type" in sites[1] and "roadm" not in sites[1]:
        index, headings = sites
        city, kind = headings.index("city"), headings.index("type")
        if kind not in hints.given(nodes, nodes.rows[index].cells):
            degrees = Counter(loose(str(row.get(end))) for row in rows for end in ends.values())
            _fill_types(nodes.rows[index + 1 :], city, kind, degrees, notes)
            layouts[nodes.title] = Layout("nodes", index, index + 1, {"node": city, "roadm": kind})
    return layouts


def _header(sheet: Sheet, *needed: str) -> tuple[int, list[str]] | None:
    rows = (["".join(words(cell)) for cell in row.cells[:200]] for row in sheet.rows[:HEADER_ROWS])
    return next(((index, row) for index, row in enumerate(rows) if set(needed) <= set(row)), None)


def _fill_distances(rows: list[SheetRow], east: int, west: list[int], notes: list[str]) -> None:
    missing = differing = 0
    for row in rows:
        missing += row.get(east) == ""
        there = Decimal(_DEFAULT_KM) if row.get(east) == "" else row.get(east)
        back = row.get(west[0]) if west else ""
        if isinstance(there, Decimal) and isinstance(back, Decimal):
            differing += there != back
            there = min(there, back)
        _put(row, east, there)
    if missing:
        notes.append(f"assumed GNPy's {_DEFAULT_KM} km for {count(missing, 'link')} with no distance")
    if differing:
        notes.append(f"took the lower of the east and west distances on {count(differing, 'link')}")


def _fill_types(rows: list[SheetRow], city: int, kind: int, degrees: Counter[str], notes: list[str]) -> None:
    """As in GNPy, a site that is not marked ROADM or FUSED has only an amplifier if it has exactly two links."""
    inferred = 0
    for row in rows:
        stated = str(row.get(kind)).upper()
        roadm = stated == "ROADM" or (stated != "FUSED" and degrees[loose(str(row.get(city)))] != 2)
        inferred += stated not in (("ROADM",) if roadm else ("ILA", "FUSED"))
        _put(row, kind, "yes" if roadm else "no")
    if inferred:
        notes.append(f"told the type of {count(inferred, 'node')} as GNPy does: a ROADM, unless it has two links")


def _put(row: SheetRow, column: int, cell: Cell) -> None:
    row.cells.extend([""] * (column + 1 - len(row.cells)))
    row.cells[column] = cell
