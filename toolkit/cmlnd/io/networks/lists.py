"""A table with a link, a demand or a node on each row."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from pathlib import PurePath

from cmlnd._text import excerpt, unknown
from cmlnd.errors import InputError
from cmlnd.exact.numbers import require_at_most
from cmlnd.io.files.cells import Cell, Numbers, Sheet, SheetRow, is_number
from cmlnd.io.files.text import at, located
from cmlnd.io.networks import units
from cmlnd.io.networks.columns import (
    ENDS,
    LINK_FIGURES,
    choose,
    choose_value,
    ends_in,
    is_cost_per_km,
    ranks,
    roles,
    words,
)
from cmlnd.io.networks.counts import counts_in, starts_with_counts, take_counts
from cmlnd.io.networks.draft import Draft
from cmlnd.io.networks.headers import BLANKS, Layout, headings, is_blank, is_remark, is_total
from cmlnd.io.networks.hints import Hints, column_option
from cmlnd.io.networks.tables import Table, named_for
from cmlnd.problem import limits

_YES, _NO = ("yes", "y", "true", "1", "x"), ("no", "n", "false", "0", "-", "")
_PLAIN_HEADERS = ({"head", "tail"}, {"parent", "child"}, {"left", "right"}, {"first", "second"})
_LETTER_HEADERS = ({"i", "j"}, {"x", "y"}, {"a", "z"}, {"p", "q"})
_DEMANDS = re.compile(r"\W*(the |list of )?(demands?|traffic|requests|services)\W*", re.I)
_SECOND_TABLE = "a second table seems to start here; give each table a sheet or a file of its own"


class Listing(Table):
    def __init__(self, sheet: Sheet, layout: Layout, hints: Hints) -> None:
        super().__init__(sheet, layout, hints)
        if layout.header is not None:
            self.header = self.header._replace(cells=headings(sheet, layout.header))
        self.given = hints.given(sheet, self.header.cells)
        self.width = len(self.header.cells) or max(len(row.cells) for row in self.rows[:50])
        if (last := max(self.given, default=0)) >= self.width:
            raise located(sheet, f"there is no column {last + 1}")
        self.columns = dict(layout.columns)
        found = ranks(self.header, self.given)
        if layout.shape == "nodes":
            choose(sheet, self.header, found, ("node", "x", "y", "roadm"), self.columns)
            if "node" not in self.columns:
                raise located(sheet, "no column is left for the nodes' names")
            return
        starts = [column for _, column in found.get("source", ())]
        if starts and "" in self.header.cells[starts[0] : starts[-1]]:
            cause = "two tables stand side by side; give each a sheet or a file of its own"
            raise located(sheet.location(self.header), cause)
        if "lightpath" in found:
            raise located(sheet, "this is a design, not a network or its demands")
        if not (headed := found.keys() >= {*ENDS}):
            found = ranks(SheetRow(0, ["", "", *self.header.cells[2:]]), self.given)
        choose(sheet, self.header, found, (*ENDS, "value", *LINK_FIGURES, "count"), self.columns)
        free = [column for column in range(self.width) if column not in (*self.given, *self.columns.values())]
        backwards = [ends_in(str(self.header.get(column))) for column in free[:2]] == [["target"], ["source"]]
        for end in reversed(ENDS) if backwards else ENDS:
            if end not in self.columns:
                if not free:
                    raise located(sheet, f"no column is left for the {end}")
                self.columns[end] = free.pop(0)
        self.unit_columns = [column for _, column in sorted(found.get("unit", ()))]
        self._take_units_row()
        self._drop_commented_rows()
        if headed and self.header.cells:
            choose_value(sheet, self.header, self.rows, found, self.columns)
        elif not free and "count" in self.columns and self.columns["count"] not in self.given:
            self.columns["figure"] = self.columns.pop("count")
        elif len(free) == 1 and not self.columns.keys() & {"value", *LINK_FIGURES}:
            self.columns["figure"] = free[0]

    def _take_units_row(self) -> None:
        first = self.rows[0] if self.rows and self.header.cells else None
        if first and all(is_blank(first.get(self.columns[e])) for e in ENDS) and not any(map(is_number, first.cells)):
            cells = enumerate(self.header.cells)
            joined = [
                cell if is_blank(first.get(i)) else f"{cell} ({str(first.get(i)).strip('()[]')})" for i, cell in cells
            ]
            self.header, self.rows = self.header._replace(cells=joined), self.rows[1:]
            if (
                (cost := self.columns.get("cost")) is not None
                and cost not in self.given
                and units.per_km(str(joined[cost]))
            ):
                self.columns["cost_per_km"] = self.columns.pop("cost")

    def _drop_commented_rows(self) -> None:
        """A # in front of a row takes it out, unless the nodes have such names."""
        first, second = sorted(self.columns[end] for end in ENDS)
        kept = [row for row in self.rows if not str(row.cells[0]).startswith("#")]
        if first == 0 and 0 < len(kept) < len(self.rows) and not any(str(r.get(second))[:1] == "#" for r in self.rows):
            self.skipped += len(self.rows) - len(kept)
            self.rows = kept

    @property
    def holds(self) -> str | None:
        given, named, priced = set(self.given.values()), named_for(self.sheet), self.columns.keys() & LINK_FIGURES
        if self.layout.shape == "nodes":
            return "nodes"
        if given & {"origin", "destination", "value"}:
            return "demands"
        if given & {*LINK_FIGURES} or (priced and named == "links"):
            return "links"
        if "value" in self.columns:
            return "demands"
        if "figure" in self.columns:
            return named or ("links" if priced else None)
        name = self.sheet.title or PurePath(self.sheet.file).stem
        return "demands" if _DEMANDS.fullmatch(name) else "links"

    @property
    def link_evidence(self) -> int:
        if self.header.cells:
            return 2 * (
                words(self.header.get(self.columns["figure"]))[:1] in (["weight"], ["capacity"], ["speed"], ["link"])
            )
        unit = units.split_unit(self.rows[0].get(self.columns["figure"]))[1]
        if unit:
            return 2 * bool(units.length_unit(unit))
        nodes = len({cell for row in self.rows for cell in row.cells[:2]})
        return 1 + any(counts_in(row)[:1] == [nodes] != [len(self.rows)] for row in self.above)

    def _fill(self, draft: Draft) -> None:
        if draft.holds != "nodes" and not self.header.cells:
            self._take_first_rows(draft)
        fill = {"links": self._fill_links, "demands": self._fill_demands, "nodes": self._fill_nodes}[draft.holds]
        meanings = fill(draft)
        filled = [c for c in range(self.width) if self.header.get(c) != "" or any(r.get(c) != "" for r in self.rows)]
        taken = ", ".join(f"{self._called(column)} as {meanings[column]}" for column in sorted(meanings))
        spare = ", ".join(self._called(column) for column in filled[:200] if column not in meanings)
        draft.notes.insert(0, f"took {self.sheet} for {draft.holds}: {taken}" + (f"; ignored {spare}" if spare else ""))

    def _called(self, column: int) -> str:
        heading = str(self.header.get(column))
        if heading and self.header.cells.count(heading) == 1:
            return repr(heading[:40])
        return f"column {column + 1}" + (f" ({heading[:40]!r})" if heading else "")

    def _take_first_rows(self, draft: Draft) -> None:
        """With no header that we know, the first rows may be counts, or a header after all."""
        lines = [row for row in self.above if counts_in(row)]
        self.above = [row for row in self.above if not counts_in(row)]
        if [self.columns[end] for end in ENDS] != [0, 1]:
            self.above += lines
            return
        if not lines and draft.holds == "links" and starts_with_counts(self.sheet, self.rows, self.hints.header):
            lines = [self.rows.pop(0)]
        elif self._starts_with_header(draft.holds):
            self.header = self.rows.pop(0)
        if lines:
            take_counts(draft, self.sheet, lines, self.rows, self.hints.header)

    def _starts_with_header(self, holds: str) -> bool:
        """As a link, a header would be cut off from all the others."""
        first, names = self.rows[0].cells[:2], {cell for row in self.rows[1:] for cell in row.cells[:2]}
        if not names or not names.isdisjoint(first) or all(map(is_number, first)):
            return False
        if self.hints.header is not None or holds != "links":
            return bool(self.hints.header)
        spelt = {str(cell).casefold() for cell in first}
        if spelt in _PLAIN_HEADERS or all(map(is_number, names)):
            return True
        if spelt not in _LETTER_HEADERS and _alike(first, names):
            return False
        cause = f"{excerpt(str(first[0]))} and {excerpt(str(first[1]))} are on no other line, so this may be a header"
        raise located(self.sheet.location(self.rows[0]), f"{cause}; give --header if it is, or else --no-header")

    def _fill_links(self, draft: Draft) -> dict[int, str]:
        used = {role: self.columns[role] for role in (*ENDS, *LINK_FIGURES) if role in self.columns}
        figure = self.columns.get("figure")
        unnamed = figure is not None and self.layout.header is None
        if figure is not None and unnamed:
            used["length" if units.split_unit(self.rows[0].get(figure))[1] else "cost"] = figure
        cost, rate, length = (used.get(role) for role in LINK_FIGURES)
        for column in (cost, rate):
            if column is not None and column not in self.given and units.per_traffic(str(self.header.get(column))):
                settle = " or ".join(column_option(self.sheet, column, meaning) for meaning in ("cost", "ignore"))
                raise located(
                    self.sheet.location(self.header, column), f"a fibre has no cost per traffic; give {settle}"
                )
        if cost is not None and cost not in self.given and rate is None:
            beside = {text for column in self.unit_columns for text in self._texts(column)}
            if said := next(filter(is_cost_per_km, [*self.titles, *sorted(beside)]), None):
                settle = " or ".join(column_option(self.sheet, cost, meaning) for meaning in ("cost_per_km", "cost"))
                raise located(self.sheet, f"by {excerpt(said)}, the costs may be per km; give {settle}")
        unit, unit_column = self._length_unit(self.header.get(length)), self._unit_column(length, "length")
        per = units.per_km(str(self.header.get(rate))) or Fraction(1)
        numbers = self._numbers(draft, (row.get(c) for row in self.rows for c in (cost, rate, length)))
        # Beside a cost per km, another cost may be the whole cost or a fixed part of it.
        whole = cost is not None and rate is not None and rate not in self.given
        for row in self._entries(draft):
            location, ends = self.sheet.location(row), [self._name(row, used[role], role) for role in ENDS]
            price, each = (self._price(numbers, row, column) for column in (cost, rate))
            km = None
            if length is not None and not self._lacks(draft, row.get(length)):
                number, own = self._quantity(numbers, row, length)
                stated = own or str(row.get(unit_column)) or unit
                km = draft.in_km(location, self._amount(number, row, "length"), stated, self.hints.length_unit)
            each = None if each is None else each / per
            if whole and price is not None and each is not None:
                if "total" not in words(self.header.get(cost)) and (km is None or abs(each * km - price) > price / 100):
                    ways = [column_option(self.sheet, used["cost_per_km"], way) for way in ("cost_per_km", "ignore")]
                    cause = "the cost is not the length times the cost per km; to add them give {}, or else {}"
                    raise located(location, cause.format(*ways))
                each = None
            draft.add_link(location, ends[0], ends[1], price, km, each)
        meanings = {column: role.replace("_", " ") for role, column in used.items()}
        if unnamed and cost is not None:
            draft.cost_as_km = units.KM.get(unit or self.hints.length_unit or "km")
        if length is not None:
            varies = unit_column is not None or any(units.split_unit(row.get(length))[1] for row in self.rows)
            meanings[length] += " in each row's unit" if varies else f" in {unit or self.hints.length_unit or 'km'}"
        if rate is not None and per != 1:
            meanings[rate] = f"cost per {float(per):.7g} km"
        return meanings | ({} if unit_column is None else {unit_column: "unit"})

    def _fill_demands(self, draft: Draft) -> dict[int, str]:
        source, target, repeats = self.columns["source"], self.columns["target"], self.columns.get("count")
        if (value := self.columns.get("value", self.columns.get("figure"))) is None:
            raise located(self.sheet, "no column is known to have the demands' values; give --column HEADING=value")
        if repeats is not None and repeats not in self.given and any(str(r.get(repeats)) not in "1" for r in self.rows):
            settle = " or ".join(column_option(self.sheet, repeats, meaning) for meaning in ("count", "ignore"))
            raise located(self.sheet.location(self.header, repeats), f"this may repeat each demand; give {settle}")
        unit, unit_column = self._traffic_unit(self.header.get(value)), self._unit_column(value, "value")
        numbers = self._numbers(draft, (row.get(value) for row in self.rows))
        for row in self._entries(draft):
            ends = self._name(row, source, "source"), self._name(row, target, "target")
            if self.hints.is_blank(cell := row.get(value)):
                draft.ignore("", "blank demand")
                continue
            if cell in BLANKS:
                cause = f"the demand has no value; if there is no such demand, give --blank {str(cell)!r}"
                raise located(self.sheet.location(row, value), cause)
            number, own = self._quantity(numbers, row, value)
            for _ in range(self._repeats(row, repeats) if repeats in self.given else 1):
                draft.add_demand(self.sheet.location(row), *ends, number, own or str(row.get(unit_column)) or unit)
        meanings = {source: "origin", target: "destination", value: f"value in {unit}" if unit else "value"}
        return meanings | {c: role for c, role in ((unit_column, "unit"), (repeats, "count")) if c is not None}

    def _fill_nodes(self, draft: Draft) -> dict[int, str]:
        axes = [self.columns[axis] for axis in "xy" if axis in self.columns]
        numbers = self._numbers(draft, (row.get(column) for row in self.rows for column in axes))
        roadms = []
        for row in self._entries(draft):
            position = [self._quantity(numbers, row, c, False)[0] for c in axes if not self._lacks(draft, row.get(c))]
            node = draft.add_node(
                self.sheet.location(row), self._name(row, self.columns["node"], "node"), position or None
            )
            if (answer := str(row.get(self.columns.get("roadm"))).casefold()) not in _YES + _NO:
                raise located(self.sheet.location(row, self.columns["roadm"]), unknown("answer", answer, ["yes", "no"]))
            roadms += [node] if answer in _YES else []
        draft.virtual_nodes = roadms if "roadm" in self.columns else None
        meanings = {column: role.replace("roadm", "ROADM") for role, column in self.columns.items()}
        if axes:
            heading = self.given.get(axes[0]) or str(self.header.get(axes[0]))
            unit = units.length_unit_in(str(self.header.get(axes[0])))
            if re.search(r"lo?ng?|lat|deg|°", heading, re.I):
                draft.geographic = True
                meanings |= dict(zip(axes, ["longitude", "latitude"]))
            elif unit in units.KM or "easting" in heading.casefold() or axes[0] in self.given:
                draft.geographic, draft.plane_unit = False, unit or ("m" if "easting" in heading.casefold() else "")
            draft.named_xy = not draft.geographic
        return meanings

    def _unit_column(self, column: int | None, role: str) -> int | None:
        """The column with the unit of each length or value in `column`, told by its heading or else by its entries."""
        if column is None:
            return None
        parse = units.length_unit if role == "length" else units.traffic_unit
        others = {other for other in self.columns.values() if other != column}
        figures = others - {self.columns[end] for end in ENDS}
        for unit in sorted(self.unit_columns, key=lambda unit: (unit not in self.given, unit < column, unit)):
            owner = roles(" ".join(words(self.header.get(unit))[:-1])).keys()
            if owner and ("length" in owner) != (role == "length"):
                continue
            if owner or unit in self.given or unit - 1 not in figures or any(map(parse, self._texts(unit))):
                return unit
        if column + 1 not in (*others, *self.given) and (texts := self._texts(column + 1)) and all(map(parse, texts)):
            return column + 1
        return None

    def _texts(self, column: int) -> set[str]:
        return {str(row.get(column)) for row in self.rows} - {""}

    def _price(self, numbers: Numbers, row: SheetRow, column: int | None) -> Fraction | None:
        if column is None or row.get(column) in BLANKS or self.hints.is_blank(row.get(column)):
            return None
        return self._amount(self._quantity(numbers, row, column, with_unit=False)[0], row, "cost")

    def _lacks(self, draft: Draft, cell: Cell) -> bool:
        """A length or a position may be unknown: that is an error only where it is needed."""
        lacks = is_blank(cell) or self.hints.is_blank(cell)
        if lacks and cell not in BLANKS:
            draft.ignore(f"{excerpt(cell)} in", "cell")
        return lacks

    def _repeats(self, row: SheetRow, column: int | None) -> int:
        with at(self.sheet.location(row, column)):
            if not re.fullmatch(r"\d{1,18}", text := str(row.get(column))):
                raise InputError(f"a count must be a whole number, not {excerpt(text)}")
            require_at_most(int(text), limits.MAX_DEMANDS, "demands")
        return int(text)

    def _entries(self, draft: Draft) -> Iterator[SheetRow]:
        """The rows, less any total."""
        ends = [self.columns[role] for role in ENDS if role in self.columns]
        self._refuse_second_table(draft.holds, ends or [self.columns["node"]])
        for row in self.rows:
            names = [row.get(column) for column in ends]
            if ("" in names and any(map(is_total, row.cells))) or (
                row is self.rows[-1] and self._is_total(names, ends)
            ):
                draft.ignore("the total in", "row")
                continue
            if len(row.cells) > self.width:
                if is_number(row.cells[self.width]):
                    advice = "; put a number with a comma in quotes" if self.sheet.separator == "," else ""
                    raise located(self.sheet.location(row), f"this row has more cells than the header{advice}")
                draft.ignore("cells with no heading in", "row")
            yield row

    def _is_total(self, names: list[Cell], ends: list[int]) -> bool:
        return any(is_total(name) and sum(r.get(c) == name for r in self.rows for c in ends) == 1 for name in names[:1])

    def _refuse_second_table(self, holds: str, ends: list[int]) -> None:
        if self.hints.header is False:
            return
        uses = Counter(row.get(column) for row in self.rows for column in ends) if holds != "demands" else Counter()
        below = self.sheet.rows[self.layout.start :]
        for before, row in pairwise(below):
            if is_remark(row):
                if holds == "links" and row is not below[-1] and _DEMANDS.fullmatch(" ".join(map(str, row.cells))):
                    raise located(self.sheet.location(row), _SECOND_TABLE)
            elif not any(map(is_number, row.cells)) and row.cells != self.header.cells:
                names, found = [row.get(column) for column in ends], ranks(row, {}).keys()
                if any(uses[name] > 1 for name in names) or row.cells == self.sheet.rows[self.layout.start - 1].cells:
                    continue
                known = found >= {*ENDS} and not _alike(names, uses.keys() - names)
                apart = holds == "links" and row.number > before.number + 1 and not _alike(names, uses.keys() - names)
                if known or found >= {"node", "x", "y"} or (apart and "" not in names):
                    raise located(self.sheet.location(row), f"{_SECOND_TABLE}, or --no-header if this is data")


def _alike(cells: list[Cell], names: set[Cell]) -> bool:
    """Whether cells are codes, such as C or N12, of the same kind as the nodes' names."""

    def kind(name: Cell) -> str:
        text = str(name)
        return "Aa"[text.islower()] if len(text) == 1 and text.isalpha() else re.sub(r"\d+", "0", text)

    return set(map(kind, cells)) <= set(map(kind, names))
