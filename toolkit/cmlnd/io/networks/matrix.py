"""A table with a row and a column for each node."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterable
from pathlib import PurePath

from cmlnd._text import count, excerpt
from cmlnd.exact.numbers import require_at_most
from cmlnd.io.files.atomic import plain_cell
from cmlnd.io.files.cells import Sheet, SheetRow
from cmlnd.io.files.text import at, located
from cmlnd.io.networks import units
from cmlnd.io.networks.columns import ENDS, ends_in, words
from cmlnd.io.networks.draft import Draft, loose
from cmlnd.io.networks.headers import BLANKS, NO_LINK, TICKS, Layout, is_blank, is_total, is_zero
from cmlnd.io.networks.hints import Hints, column_option
from cmlnd.io.networks.tables import Table, named_for
from cmlnd.problem import limits

_Entry = tuple[str, str, SheetRow, int]  # the names of a cell's row and column, and its place

_LENGTHS = re.compile(r"distance|(?<!wave)length", re.I)
_SIDE = re.compile(
    r"\b(row|col)(?:umn)?s?\W+(?:(?:are|is|the)\W+)*(\w+)|(\w+)\W+(?:(?:in|as|by|on|the)\W+)*(row|col)", re.I
)


class Matrix(Table):
    def __init__(self, sheet: Sheet, layout: Layout, hints: Hints) -> None:
        super().__init__(sheet, layout, hints)
        self.left = layout.columns["source"]
        self.names = [plain_cell(str(name)) for name in self.header.cells[layout.columns["target"] :]]
        if layout.header is None and self.left == 0:
            self.names = [self._name(row, 0, "origin") for row in self.rows]
        self.corner = str(self.header.get(self.left)) if layout.columns["target"] > self.left >= 0 else ""
        self.first_column = hints.given(sheet, self.header.cells[: self.left + 1]).get(max(self.left, 0))
        if self.first_column not in (None, *ENDS, "origin", "destination"):
            raise located(sheet, "a matrix's first column is the source (of links), the origin or the destination")

    @property
    def holds(self) -> str | None:
        if self.first_column:
            return "links" if self.first_column in ENDS else "demands"
        if named := named_for(self.sheet):
            return named
        return "links" if _LENGTHS.search(self.corner) or units.length_unit(self.corner) else None

    @property
    def link_evidence(self) -> int:
        cells = {str(cell).casefold() for row in self.rows for cell in row.cells[self.left + 1 :]}
        if cells & NO_LINK or all(is_blank(cell) or is_zero(cell) or loose(cell) in {"1", *TICKS} for cell in cells):
            return 2
        return int(any(_LENGTHS.search(title) and not self._traffic_unit("") for title in self.titles))

    def number_nodes(self, namings: Iterable[Collection[str]]) -> None:
        """Name the rows of a matrix that has no names from 0 or from 1, as the other files name the nodes."""
        size = len(self.rows)
        choices = [[str(node) for node in range(first, first + size)] for first in (1, 0)]
        for names in namings:
            fitting = [choice for choice in choices if set(map(loose, names)) <= set(choice)]
            if len(fitting) == 1 or not names:
                spelling = {loose(name): name for name in names}
                self.names = [spelling.get(name, name) for name in fitting[0]]
                self.notes.append(f"numbered the matrix's rows and columns from {fitting[0][0]}, as it has no names")
                return
        raise located(
            self.sheet,
            f"the matrix has no names, and the other files do not show that the nodes are 0 to {size - 1} "
            f"or 1 to {size}; label its rows and columns with the nodes' names",
        )

    def _fill(self, draft: Draft) -> None:
        entries = self._entries(draft)
        numbers = self._numbers(draft, (row.get(column) for *_, row, column in entries))
        nothing, ticks = self._marks(draft, entries)
        entries = [entry for entry in entries if str(entry[2].get(entry[3])).casefold() not in nothing]
        if draft.holds == "demands":
            unit, reverse = self._traffic_unit(self.corner), self._is_transposed(entries)
            for u, v, row, column in entries:
                number, own = self._quantity(numbers, row, column)
                if u != v or not is_zero(number):
                    ends = (v, u) if reverse else (u, v)
                    draft.add_demand(self.sheet.location(row, column), *ends, number, own or unit)
            meaning = f"demands{f' in {unit}' if unit else ''} from {'column to row' if reverse else 'row to column'}"
        else:
            unit = units.length_unit_in_title(f"in {self.corner}") or self._length_unit("")
            lengths = bool(unit) or any(
                map(_LENGTHS.search, [self.corner, *self.titles, PurePath(self.sheet.file).stem])
            )
            for u, v, row, column in entries:
                location = self.sheet.location(row, column)
                number, own = ("1", "") if ticks else self._quantity(numbers, row, column)
                if not is_zero(number):
                    cost = None if ticks else self._amount(number, row, "cost")
                    km = (
                        draft.in_km(location, cost, own or unit, self.hints.length_unit)
                        if cost and (lengths or own)
                        else None
                    )
                    draft.add_link(location, u, v, None if own else cost, km)
            draft.cost_as_km = units.KM[self.hints.length_unit or "km"]
            also = f" and the length in {unit or self.hints.length_unit or 'km'}" if lengths else ""
            meaning = "links, one for each mark" if ticks else f"links, with each entry as the cost{also}"
        draft.notes.insert(0, f"took the matrix in {self.sheet} for {meaning}")

    def _entries(self, draft: Draft) -> list[_Entry]:
        left, known = self.left, set(map(loose, self.names))
        rows = [row for row in self.rows if row.cells[left + 1 :] or loose(str(row.get(left))) in known]
        draft.ignore("text below the matrix in", "row", len(self.rows) - len(rows))
        draft.ignore("text left of the matrix in", "row", sum(any(row.cells[: max(left, 0)]) for row in rows))
        if not rows:
            raise located(self.sheet, "the matrix has no rows")
        filled = sum(bool(str(cell).strip("0.,- ")) for row in rows for cell in row.cells[left + 1 :])
        with at(self.sheet):
            require_at_most(filled, limits.MAX_DEMANDS, "entries")
        origins = self.names if left < 0 else [self._name(row, left, "origin") for row in rows]
        spelling = {loose(origin): origin for origin in origins} | {origin: origin for origin in origins}
        targets = [spelling.get(name) or spelling.get(loose(name), name) for name in self.names]
        for what, ends in (("row", origins), ("column", targets)):
            for name, times in Counter(ends).items():
                if times > 1:
                    raise located(self.sheet, f"the matrix has more than one {what} for {excerpt(name)}")
        totals = {name for name in set(origins) ^ set(targets) if is_total(name)}
        totals |= {name for name in (origins[-1], targets[-1]) if is_total(name)}
        draft.ignore("the totals in", "matrix line", sum(name in totals for name in origins + targets))
        draft.nodes_named = [name for name in dict.fromkeys(origins + targets) if name not in totals]
        for row in rows:
            if len(row.cells) > left + 1 + len(targets):
                raise located(self.sheet.location(row), "this row has more cells than the header")
        widths = [len(row.cells) for row in rows]
        if rows[1:] and widths == list(range(widths[0], widths[0] - len(rows), -1)) and origins == targets[: len(rows)]:
            for i, row in enumerate(rows):
                if not is_zero(cell := row.get(left + 1 + i)) and not is_blank(cell):
                    cause = "the rows seem to start at the diagonal; put empty cells in front of them"
                    raise located(self.sheet.location(row), cause)
        self.size = len(set(origins) - totals) * len(set(targets) - totals)
        self.diagonal = len(set(origins) & set(targets) - totals)
        return [
            (origin, target, row, column)
            for origin, row in zip(origins, rows)
            for column, (target, cell) in enumerate(zip(targets, row.cells[left + 1 :]), left + 1)
            if cell not in BLANKS and origin not in totals and target not in totals
        ]

    def _marks(self, draft: Draft, entries: list[_Entry]) -> tuple[set[str], bool]:
        """The texts that mean no entry, and whether the links are ticked off. Any other text is an error.

        A mark such as x or NaN means none only if the matrix has it on the diagonal and has no other way to say so.
        """
        inside, outside = Counter[str](), Counter[str]()
        for u, v, row, column in entries:
            (inside if u == v else outside)[str(row.get(column)).casefold()] += 1
        gaps = outside.total() < self.size - self.diagonal or any(map(is_zero, outside))
        nothing = {text for text in inside | outside if self.hints.is_blank(text)}
        nothing |= {text for text in inside if is_blank(text) and text not in outside}
        nothing |= {text for text in outside if is_blank(text) and inside[text] == self.diagonal and not gaps}
        if draft.holds == "links":
            nothing |= NO_LINK & (inside | outside).keys()
        for text in sorted(nothing & outside.keys()):
            draft.notes.append(f"took {excerpt(text)} for no entry in {count(outside[text], 'cell')} of {self.sheet}")
        zeros = set(filter(is_zero, inside | outside))
        ticks = draft.holds == "links" and bool(rest := outside.keys() - nothing - zeros) and rest <= TICKS
        return nothing | zeros if ticks else nothing, ticks

    def _is_transposed(self, entries: list[_Entry]) -> bool:
        """Whether the rows are the destinations. In a corner such as to\\from, the first word is the rows'."""
        if self.first_column:
            return self.first_column == "destination"
        for title in [self.corner, *self.titles]:
            if found := re.search(r"\bfrom (?:the |each )?(row|column)s? to\b", title, re.I):
                return found[1].lower() == "column"
            for found in _SIDE.finditer(title[:500]):
                word = found[2] or found[3]
                if word.lower() not in ("from", "to") and (end := ends_in(word)):
                    return (end[0] == "target") == ((found[1] or found[4]).lower() == "row")
        corner = ends_in(self.corner)
        if "↓" in self.corner and len(corner) == 2:
            before, _, after = self.corner.partition("↓")
            leads = self.corner.lstrip()[0] in "↓→"
            return (ends_in(after)[:1] if leads else ends_in(before)[-1:]) == ["target"]
        if len(corner) > 1:
            return corner[0] == "target"
        # A word alone in the row below the header or left of the matrix is the rows', and one above is the columns'.
        first = self.rows[0].cells
        beside = first if len(first) == self.left + 1 else first[: max(self.left, 0)]
        for cell in beside:
            if len(words(cell)) == 1 and (end := ends_in(str(cell))):
                return end[0] == "target"
        for row in self.above[-1:]:
            for cell in row.cells[self.left + 1 :]:
                if len(words(cell)) <= 2 and len(end := ends_in(str(cell))) == 1 and self.left >= 0:
                    return end[0] == "source"
        if corner and re.search("→|->", self.corner):
            return corner[0] == "source"
        if words(self.corner) == ["to"]:
            cells = {(u, v): row.get(column) for u, v, row, column in entries}
            if any(cells.get((v, u)) != cell for (u, v), cell in cells.items()):
                settle = " or ".join(column_option(self.sheet, self.left, end) for end in ("origin", "destination"))
                raise located(
                    self.sheet.location(self.header, self.left), f"'to' may head the rows or the columns; give {settle}"
                )
        return corner == ["target"]
