"""PORTA's files: points and rays in `.poi`, rows in `.ieq`."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from cmlnd._text import count, unknown
from cmlnd.errors import InputError
from cmlnd.exact.numbers import Coefficient
from cmlnd.exact.row import Row, Sense
from cmlnd.io.files.text import at
from cmlnd.io.polytopes.text import UNSIGNED, joined, names_note, noted_names, number, require_size, size, split_lines
from cmlnd.polyhedra import LinearSystem, PointSet

DIMENSION = re.compile(r"^[^\S\n]*DIM[^\S\n]*=(.*)$", re.IGNORECASE | re.MULTILINE)

_POINTS, _RAYS, _ROWS = "CONV_SECTION", "CONE_SECTION", "INEQUALITIES_SECTION"
_BOUNDS: dict[str, Sense] = {"LOWER_BOUNDS": ">=", "UPPER_BOUNDS": "<="}
_KEYWORDS = (_POINTS, _RAYS, _ROWS, *_BOUNDS, "VALID", "ELIMINATION_ORDER", "COMMENT", "END")
_SENSES: dict[str, Sense] = {
    **dict.fromkeys(["<=", "=<", "≤"], "<="),
    **dict.fromkeys([">=", "=>", "≥"], ">="),
    **dict.fromkeys(["==", "="], "=="),
}
_ROW_NUMBER = re.compile(r"\(\s*[0-9]+\s*\)")
_RELATION = re.compile(r"([<>=≤≥]+)")
_TERM = re.compile(rf"([+-]?)(?:({UNSIGNED})\*?)?(?:[xX]([0-9]{{1,9}}))?")
_SPLIT_NUMBER = re.compile(r"[0-9.]\s+[0-9.]")

_Lines = list[tuple[int, str]]


def loads(text: str, name: str, integer: bool) -> PointSet | LinearSystem:
    lines = split_lines(text)
    width, sections, end = _sections(lines)
    names = noted_names(lines, end, width)
    vectors = {key: [_vector(*line, width) for line in body] for key, body in sections.items() if key != _ROWS}
    if _ROWS not in sections:
        if _POINTS not in sections and _RAYS not in sections:
            raise InputError(f"there is no {_POINTS}, {_RAYS} or {_ROWS}")
        rays = vectors.get(_RAYS, [])
        return PointSet(vectors.get(_POINTS) or [[0] * width] * bool(rays), names, rays=rays, name=name)
    if _POINTS in sections or _RAYS in sections:
        raise InputError(f"a file has either an {_ROWS}, or a {_POINTS} and a {_RAYS}, but this has both")
    rows = []
    for line, written in sections[_ROWS]:
        with at(f"line {line}"):
            rows.append(_row(written, names))
    for key, sense in _BOUNDS.items() if integer else ():  # as in PORTA, they bound only the search for integer points
        rows += [Row({v: 1}, sense, bound) for bounds in vectors.get(key, []) for v, bound in zip(names, bounds)]
    return LinearSystem(rows, names, names if integer else (), name=name)


def dumps_points(points: PointSet) -> str:
    rays = [_RAYS, *map(joined, points.rays.tolist()), ""] if len(points.rays) else []
    return _dumps([_POINTS, *map(joined, points.array().tolist()), "", *rays], points.variables)


def dumps_rows(system: LinearSystem, valid: Sequence[Coefficient] | None) -> str:
    """PORTA needs the `valid` point wherever the origin is not one."""
    body = [_ROWS] if valid is None else ["VALID", joined(valid), "", _ROWS]
    for i, row in enumerate(system.rows, 1):
        terms = [(j, c) for j, variable in enumerate(system.variables, 1) if (c := row.terms.get(variable))]
        left = "".join(f"{'-' if c < 0 else '+'}{'' if abs(c) == 1 else abs(c)}x{j}" for j, c in terms)
        body.append(f"({i:3}) {left or '+x1-x1'} {row.sense} {row.rhs}")
    return _dumps([*body, ""], system.variables)


def _dumps(body: list[str], variables: Sequence[Any]) -> str:
    return "\n".join([f"DIM = {len(variables)}", "", *body, "END", *names_note(variables), ""])


def _sections(lines: list[str]) -> tuple[int, dict[str, _Lines], int]:
    """The dimension, the numbered lines of each section, and where the text after `END` starts."""
    width, section, total = 0, "COMMENT", 0
    sections: dict[str, _Lines] = {}
    for i, line in enumerate(map(str.strip, lines), 1):
        if not line or line.startswith("#"):
            continue
        if not width:
            if dimension := DIMENSION.match(line):
                with at(f"line {i}"):
                    require_size(0, width := size(dimension[1].strip(), "DIM", 1))
                section = ""
        elif (key := line.upper().rstrip(": ")) in _KEYWORDS or key.startswith(("COMMENT ", "COMMENT:")):
            if key == "END":
                return width, sections, i
            if (section := key if key in _KEYWORDS else "COMMENT") != "COMMENT":
                sections.setdefault(section, [])
        elif section != "COMMENT" or key.endswith("_SECTION"):
            if not section or (key[:2].isalpha() and not _RELATION.search(key)):
                raise unknown("section", line, _KEYWORDS, f"line {i}")
            if (total := total + 1) % 1000 == 0:
                with at(f"line {i}"):
                    require_size(total, width)
            label = _ROW_NUMBER.match(line)
            sections[section].append((i, line[label.end() if label else 0 :].replace("−", "-")))
    raise InputError("there is no line 'END'; is the file cut short?" if width else "there is no line 'DIM = n'")


def _vector(line: int, text: str, width: int) -> list[Coefficient]:
    with at(f"line {line}"):
        # PORTA pads its columns on either side of a fraction's bar.
        words = ("/".join(map(str.strip, text.split("/"))) if "/" in text else text).split()
        values = [number(word) for word in words[: width + 1]]
        if len(words) != width:
            raise InputError(f"there are {count(len(words), 'number')}, but DIM is {width}")
        return values


def _row(text: str, names: Sequence[str]) -> Row:
    parts = _RELATION.split(text, maxsplit=2)
    if len(parts) != 3 or parts[1] not in _SENSES:
        raise InputError(f"a row needs one of <=, >= and ==, but this is {text.strip()!r:.60}")
    terms: dict[str | None, Coefficient] = {None: 0}
    for side, written in ((1, parts[0]), (-1, parts[2])):
        packed, index = "".join(written.split()), 0
        if not packed or _SPLIT_NUMBER.search(written):
            raise InputError(f"each side of a row is a sum such as 2x1 - 1/3x4, not {written.strip()!r:.60}")
        while index < len(packed):
            term = _TERM.match(packed, index)
            if not term or not (term[2] or term[3]) or (index and not term[1]):
                raise InputError(f"expected a term such as +2x1, not {packed[index : index + 30]!r}")
            if term[3] and not 1 <= int(term[3]) <= len(names):
                raise InputError(f"there is no variable x{term[3]}, as DIM is {len(names)}")
            variable, index = names[int(term[3]) - 1] if term[3] else None, term.end()
            terms[variable] = terms.get(variable, 0) + side * number(term[1] + (term[2] or "1"))
    constant = terms.pop(None)
    return Row(terms, _SENSES[parts[1]], -constant)
