"""CSV: tables in, with any of the usual separators, and designs out."""

import csv
import json
import re
from io import StringIO
from itertools import islice

from cmlnd.exact.numbers import require_at_most, spell
from cmlnd.io.files.atomic import safe_cell
from cmlnd.io.files.cells import MAX_CELLS, MAX_ROWS, Sheet, is_number
from cmlnd.io.files.text import at, located
from cmlnd.io.networks.combine import as_table
from cmlnd.io.networks.counts import counts_in
from cmlnd.io.networks.headers import find_layout, is_remark, plain_layout
from cmlnd.io.networks.hints import Hints
from cmlnd.io.networks.tables import Table
from cmlnd.problem import Solution

_SEPARATORS = "\t;|, "  # a comma may be a decimal mark, and a space part of a name, so they come last
_SAMPLE_ROWS = 2_000
_DECLARED = re.compile(r'"?sep=(.)"?\n', re.I)


def read_csv(text: str, file: str, hints: Hints) -> Table | None:
    """The table in `text`, or None if it holds none."""
    separators = _SEPARATORS
    if declared := _DECLARED.match(text):  # Excel's own hint
        separators, text = declared[1], "\n" + text[declared.end() :]
    separators = "".join(separator for separator in separators if separator in text and separator != '"')
    with at(file):
        require_at_most(text.count("\n"), MAX_ROWS, "lines")
        require_at_most(max(map(text.count, separators.strip(" ") or " ")), MAX_CELLS, "cells")
    samples = [_sheet(text, file, separator, _SAMPLE_ROWS) for separator in separators.strip(" ") or separators]
    if " " in separators and separators != " " and text.count(" ") < MAX_CELLS:
        samples.append(_sheet(text, file, " ", _SAMPLE_ROWS))
    # Spaces split any sentence, so they count only where no other separator splits most rows, or among numbers.
    splitting = list(filter(_splits, samples))
    if splitting and splitting[0].separator != " ":
        numeric = splitting[-1].separator == " " and splitting[0].separator == "\t" and _all_numbers(splitting[-1])
        splitting = splitting[-1:] if numeric and not _is_even(splitting[0], 0) else splitting
        samples = [sample for sample in samples if sample.separator != " "]
    for sample in samples:
        if (layout := find_layout(sample, hints)) and (sample.separator != " " or _is_even(sample, layout.start)):
            return as_table(_sheet(text, file, sample.separator), layout, hints)
    for sample in splitting[:1]:
        sheet = _sheet(text, file, sample.separator)
        if (layout := plain_layout(sheet, hints)) and (sample.separator != " " or _is_even(sample, layout.start)):
            return as_table(sheet, layout, hints)
    return None


def _splits(sample: Sheet) -> bool:
    rows = [row for row in sample.rows if not is_remark(row) and (row.cells[1:] or len(counts_in(row)) != 1)]
    return 2 * sum(len(row.cells) > 1 for row in rows) > len(rows)


def _all_numbers(sample: Sheet) -> bool:
    return all(is_remark(row) or all(map(is_number, row.cells)) for row in sample.rows)


def _is_even(sample: Sheet, start: int) -> bool:
    """Whether words between spaces form a table, and no prose."""
    return len({len(row.cells) for row in sample.rows[start:] if not str(row.cells[0]).startswith(("#", "%"))}) == 1


def _sheet(text: str, file: str, separator: str, most: int | None = None) -> Sheet:
    """With `most`, a sample, in which faults pass: the separator may be the wrong one."""
    sheet, line = Sheet(file, separator=separator), 1
    reader = csv.reader(
        StringIO(text.replace("\t", " ") if separator == " " else text), delimiter=separator, skipinitialspace=True
    )
    try:
        for cells in islice(reader, most):
            if most is None and reader.line_num > line and cells[-1].endswith("\n") and cells[-1].count("\n") > 1:
                raise csv.Error("a quotation mark is never closed")
            sheet.add(line, [cell.strip() for cell in cells])
            line = reader.line_num + 1
    except csv.Error as error:
        if most is None:
            raise located(f"{file}, line {line}", f"not valid CSV: {error}") from None
    return sheet


def design_csv(design: Solution) -> str:
    """One row for each lightpath. Demands count from 1."""
    instance, text = design.instance, StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["lightpath", "subband", "source", "target", "path", "load", "cost", "demands"])
    for index, (lightpath, load, demands) in enumerate(zip(design.lightpaths, design.loads, riders(design))):
        cost = instance.subband_costs[lightpath.subband - 1] + sum(instance.fibres[f] for f in lightpath.fibres)
        path = " > ".join(json.dumps(n, ensure_ascii=False) if re.search('[>"]', n) else n for n in lightpath.path)
        names = map(safe_cell, [*lightpath.arc, path])
        writer.writerow([index, lightpath.subband, *names, spell(load), spell(cost), " ".join(map(str, demands))])
    # Without the mark, Excel takes UTF-8 for a code page.
    return text.getvalue() if text.getvalue().isascii() else "\ufeff" + text.getvalue()


def riders(design: Solution) -> list[list[int]]:
    """The demands on each lightpath, counted from 1."""
    found: list[list[int]] = [[] for _ in design.lightpaths]
    for k, route in enumerate(design.routes, 1):
        for index in route:
            found[index].append(k)
    return found


WRITERS = {(Solution, ".csv"): design_csv}
