"""The lines above an edge list that count its nodes and links."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence

from cmlnd._text import count
from cmlnd.io.files.cells import Sheet, SheetRow
from cmlnd.io.files.text import located
from cmlnd.io.networks.draft import Draft, loose

_LABEL = re.compile(r"\s#.*|\b(num(ber)?([ _]of)?[ _]?)?(nodes|vertices|links|edges|arcs|demands)\b|\b[nmve] ?=", re.I)
_COUNTS = re.compile(r"[\s:=,;]*(\d{1,9}(?:[\s:=,;]+\d{1,9}){0,3})[\s:=,;]*")


def counts_in(row: SheetRow) -> list[int]:
    """The row's numbers, if it has only whole numbers and the words for what they might count.

    >>> [counts_in(SheetRow(1, cells)) for cells in (["14", "21"], ["Nodes:", "14"], ["A", "14"])]
    [[14, 21], [14], []]
    """
    found = _COUNTS.fullmatch(_LABEL.sub(" ", " ".join(map(str, row.cells[:20]))[:200]))
    return [int(number) for number in re.findall(r"\d+", found[1])] if found else []


def starts_with_counts(sheet: Sheet, rows: Sequence[SheetRow], header: bool | None) -> bool:
    """Whether the first row has counts, although it is as wide as the links below it."""
    numbers = counts_in(rows[0])
    if len(numbers) < 2 or not rows[1:]:
        return False
    names = _names(rows[1:])
    agree = _node_count(numbers, names, len(rows) - 1) in numbers[: 2 if rows[2:] else 1]
    # As a link, it would be a loop, be cut off from the others, or leave a gap in the nodes' numbers.
    highest = max((int(name) for name in names if name.isdecimal()), default=0)
    ends = set(map(str, numbers[:2]))
    odd = len(ends) == 1 or ends.isdisjoint(names) or max(numbers[:2]) > highest + 1
    if agree and odd:
        return header is not False
    if (not agree or (numbers[2:] and len(rows) < 5)) and not (
        odd and numbers[0] == len(names) and numbers[1] > highest + 1
    ):
        return False
    if header is None:
        cause = "this first line may count the nodes and links, or be a link; give --header to skip it, or --no-header"
        raise located(sheet.location(rows[0]), cause)
    return header


def take_counts(draft: Draft, sheet: Sheet, lines: list[SheetRow], rows: list[SheetRow], header: bool | None) -> None:
    """Hold a list's rows to the counts on the `lines` above it, and add the nodes that no link names."""
    numbers, names = [number for line in lines for number in counts_in(line)], _names(rows)
    where, shown = sheet.location(lines[0]), " and ".join(map(str, numbers))
    size = _node_count(numbers, names, len(rows))
    if size is None and len(rows) not in (numbers if draft.holds == "demands" else numbers[:1] * (not numbers[1:])):
        if numbers[1:] and not header:
            found = f"{count(len(names), 'node')} in {count(len(rows), 'row')}"
            raise located(where, f"the counts are {shown}, but there are {found}; to read on, give --header")
        draft.notes.append(f"{where}: ignored {shown}, which the list does not bear out as counts")
        return
    draft.notes.append(f"{where}: took {shown} for the size of the list below, which agrees")
    if size and size > len(names) and draft.holds == "links":
        if "0" in names or str(size) in names:
            first = "0" not in names
            spelling = {loose(str(cell)): str(cell) for row in rows for cell in row.cells[:2]}
            draft.nodes_named = [spelling.get(str(node), str(node)) for node in range(first, first + size)]
        else:
            draft.ignore("", "unnamed node", size - len(names))


def _names(rows: Sequence[SheetRow]) -> set[str]:
    return {loose(name) for name in {str(cell) for row in rows for cell in row.cells[:2]}}


def _node_count(numbers: list[int], names: Collection[str], rows: int) -> int | None:
    """The count of nodes, if the numbers fit a list. Links may be counted or listed in one direction or in both."""
    numbered = all(name.isdecimal() for name in names)
    least = max(len(names), *map(int, names)) if numbered and names else len(names)
    if len(numbers) == 3 and numbers[0] == numbers[1]:  # Matrix Market's rows, columns and entries
        numbers = numbers[1:]
    if not numbers[1:]:
        return numbers[0] if numbers[0] == len(names) or (numbered and numbers[0] == least) else None
    nodes, links = numbers[:2]
    if nodes == len(names) and 2 * links in (rows, 2 * rows, 4 * rows):
        return nodes
    if links == rows and least <= nodes <= 2 * len(names):
        return nodes
    return links if (links, nodes) == (len(names), rows) else None
