"""cdd's files, which lrs shares: points and rays in `.ext`, rows in `.ine`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from cmlnd._text import count, unknown
from cmlnd.errors import InputError
from cmlnd.exact.numbers import Coefficient
from cmlnd.exact.row import Row
from cmlnd.exact.vectors import row_of, vector_of
from cmlnd.io.files.text import at, located
from cmlnd.io.polytopes.text import joined, names_note, noted_names, number, require_size, size, split_lines
from cmlnd.polyhedra import LinearSystem, PointSet

_TYPES = ("integer", "rational", "real")
_LINEARITY = ("linearity", "equality", "partial_enum")
_REPRESENTATIONS = ("h-representation", "v-representation")
_COMMENT = ("*", "#", "%")


@dataclass
class _Options:
    """What the lines round the matrix say about it. Other options steer a program, and do not change the set."""

    points: bool = False
    nonnegative: bool = False
    linearity: dict[int, int] = field(default_factory=dict)  # for each such row, the line that names it

    def read(self, words: list[str], line: int) -> None:
        key = words[0].lower().replace("–", "-")
        if key in _REPRESENTATIONS or (key == "hull" and len(words) == 1):
            self.points = key != "h-representation"
        elif key == "nonnegative" and len(words) == 1:
            self.nonnegative = True
        elif key in _LINEARITY and "".join(words[1:2]).isdigit():
            announced, *rows = (size(word, "each number of the linearity") for word in words[1:])
            if announced != len(rows):
                raise InputError(f"the linearity announces {count(announced, 'row')}, but names {len(rows)}")
            self.linearity.update(dict.fromkeys(rows, line))
        elif (len(words) == 1 and key[:4] in ("v-re", "v_re", "vrep")) or (
            key[:4] in ("line", "lina") and len(words) > 2 and all(map(str.isdigit, words[1:]))
        ):  # passing over a misspelling of these would give another set
            raise unknown("keyword", words[0], ["V-representation", "linearity"])


def loads(text: str, name: str, integer: bool) -> PointSet | LinearSystem:
    lines = split_lines(text)
    options, start, end = _outline(lines)
    rows, width = _matrix(lines, start, end)
    names = noted_names(lines, end, width)
    for row, line in options.linearity.items():
        if rows and not 1 <= row <= len(rows):  # lrs leaves a linearity over an empty answer
            raise InputError(f"line {line}: the linearity names row {row}, but there are {count(len(rows), 'row')}")
    if not options.points:
        system = [row_of(row, names, equation=i in options.linearity) for i, (_, row) in enumerate(rows, 1)]
        system += [Row({variable: 1}, ">=", 0) for variable in names if options.nonnegative]
        return LinearSystem(system, names, names if integer else (), name=name)
    points, rays = [], []
    for i, (line, (lead, *values)) in enumerate(rows, 1):
        if lead < 0 or (lead and i in options.linearity):
            raise InputError(f"line {line}: a point starts with 1, and a ray or a line (a linearity) with 0")
        if lead:
            points.append(values if lead == 1 else [Fraction(value, lead) for value in values])
        else:
            rays += [values, [-value for value in values]] if i in options.linearity else [values]
    return PointSet(points or [[0] * width] * bool(rays), names, rays=rays, name=name)  # a cone's apex goes unsaid


def dumps_points(points: PointSet) -> str:
    rows = [(1, *point) for point in points.array().tolist()] + [(0, *ray) for ray in points.rays.tolist()]
    return _dumps(["V-representation"], rows, points)


def dumps_rows(system: LinearSystem) -> str:
    equations = [i for i, row in enumerate(system.rows, 1) if row.sense == "=="]
    linearity = [joined(["linearity", len(equations), *equations])] if equations else []
    # Neither program takes a matrix without rows, so the whole space is 1 >= 0.
    rows = [vector_of(row, system.variables) for row in system.rows or [Row({}, ">=", -1)]]
    return _dumps(["H-representation", *linearity], rows, system)


def _dumps(heading: list[str], rows: Sequence[Sequence[Coefficient]], source: PointSet | LinearSystem) -> str:
    kind = "integer" if all(value.denominator == 1 for row in rows for value in row) else "rational"
    matrix = [f"{len(rows)} {len(source.variables) + 1} {kind}", *map(joined, rows)]
    return "\n".join(["cmlnd", *heading, "begin", *matrix, "end", *names_note(source.variables), ""])


def _outline(lines: list[str]) -> tuple[_Options, int, int]:
    """The options, and the indices in `lines` of `begin` and `end`."""
    options, start, end = _Options(), None, None
    for i, line in enumerate(lines):
        words = line.split()
        key = words[0].lower() if words else "*"
        if key == "begin" and (len(words) == 1 or words[-1].lower() in _TYPES):
            if end is not None:  # cdd appends incidences and adjacencies, in blocks of their own
                break
            start = i  # the last one counts: lrs starts again where its numbers overflow
        elif key == "end" and start is not None and end is None:
            end = i
        elif not key.startswith(_COMMENT) and (start is None or end is not None or key in _LINEARITY):
            with at(f"line {i + 1}"):
                options.read(words, i + 1)
    if start is None:
        raise InputError("there is no line 'begin'")
    if end is None:
        raise InputError(f"line {start + 1}: this 'begin' has no 'end'; is the file cut short?")
    return options, start, end


def _words(lines: list[str], start: int, end: int) -> Iterator[tuple[int, str]]:
    for i in range(start, end):
        words = lines[i].split()[i == start :]
        if words and words[0].startswith("***") and words[-1].lower() in _TYPES:  # lrs does not know the row count
            words[0] = ""
        for word in words:
            if word.startswith(_COMMENT):
                break
            yield i + 1, word


def _matrix(lines: list[str], start: int, end: int) -> tuple[list[tuple[int, list[Coefficient]]], int]:
    """Each row with its first line, and the number of variables. A row may run over several lines."""
    words, line = _words(lines, start, end), start + 1
    rows: list[tuple[int, list[Coefficient]]] = []
    try:
        heading = [word for _, word in zip(range(3), words)]
        if len(heading) < 3:
            raise InputError("after 'begin' come the numbers of rows and columns, and 'integer', 'rational' or 'real'")
        (line, height), (_, columns), (_, kind) = heading
        announced, width = size(height, "the number of rows") if height else None, size(columns, "the columns", 2)
        if kind.lower() not in _TYPES:
            raise unknown("number type", kind, _TYPES)
        require_size(announced or 0, width - 1)
        first, last, ragged = line, None, None
        for line, word in words:
            if not rows or len(rows[-1][1]) == width:
                require_size(len(rows) + 1, width - 1)
                ragged = ragged or (rows[-1][0] if line == last else None)
                rows.append((line, []))
            rows[-1][1].append(number(word))
            last = line
        if rows and len(rows[-1][1]) < width:
            line = ragged or rows[-1][0]
            raise InputError(f"a row needs {width} numbers, and this one has too many or too few")
        if announced not in (None, len(rows)):
            line = first
            raise InputError(f"this announces {count(announced or 0, 'row')}, but there are {len(rows):,}")
    except InputError as error:
        raise located(f"line {line}", error) from None
    return rows, width - 1
