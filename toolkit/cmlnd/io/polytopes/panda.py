"""PANDA's input files, in its own words or in its dialect of PORTA's."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction

from cmlnd._text import count, one_of
from cmlnd.errors import InputError
from cmlnd.exact.numbers import Coefficient, common_unit, require_at_most, require_printable
from cmlnd.exact.row import Row
from cmlnd.io.files.text import at
from cmlnd.io.polytopes.text import number, require_size, size, split_lines
from cmlnd.polyhedra import LinearSystem, PointSet
from cmlnd.polyhedra.polyhedron import variable_names

MAX_IMAGES = 100_000

_SECTIONS = {
    "names": "names?|index|indices",
    "maps": "maps?",
    "vertices": "vertices|conv|convex_hull",
    "rays": "rays|cone|conical_hull",
    "equations": "equations?",
    "inequalities": "inequalit(?:y|ies)",
}
_NAMED = "|".join(f"(?P<{key}>{words})" for key, words in _SECTIONS.items())
_KEYWORD = re.compile(rf"^[ \t]*(?P<reduced>reduced[ _])?(?:{_NAMED})(?:_section)?[ \t]*:?[ \t]*$", re.I | re.M)
_DIMENSION = re.compile(r"dim(?:ension)?\s*=(.*)", re.I)
_PORTAS_SECTIONS = ("CONV_SECTION", "CONE_SECTION", "INEQUALITIES_SECTION")
_PORTAS_ALONE = re.compile(r"^[ \t]*(COMMENT|VALID|(LOWER|UPPER)_BOUNDS|ELIMINATION_ORDER)\b", re.I | re.M)
_END = re.compile(r"^[ \t]*end[ \t]*$\s*?(?=^[ \t]*\S|\Z)", re.I | re.M)
_RELATION = re.compile(r"([<>=]+)")
_SIGNS = {"<=": 1, "=<": 1, ">=": -1, "=>": -1, "=": 0, "==": 0}
_TERM = re.compile(r"\s*([+-]?)\s*([0-9]+(?:[/.][0-9]+)?)?\s*\*?([^\W\d][^\s+-]*)?\s*")

_Vector = tuple[Coefficient, ...]  # a row or a map's entry has its constant last


def claims(text: str, has_dimension: bool) -> bool:
    """Whether `text` has PANDA's keywords, and is not a plain PORTA file."""
    if not has_dimension:
        first = next((line for line in text[:10_000].split("\n") if line.strip() and line.lstrip()[0] != "#"), "")
        return bool(_KEYWORD.match(first) or _DIMENSION.match(first.strip()))
    end = _END.search(text)
    if _PORTAS_ALONE.search(text, 0, end.start() if end else len(text)):
        return False
    keywords = _KEYWORD.finditer(text, 0, end.start() if end else len(text))
    goes_on = end is not None and _KEYWORD.match(text, end.end())
    return bool(goes_on) or any(found[0].upper().strip(": \t") not in _PORTAS_SECTIONS for found in keywords)


def loads(text: str, name: str, integer: bool) -> PointSet | LinearSystem:
    width, sections = _sections(split_lines(text))
    names = [word for _, line, _ in sections.get("names", ()) for word in line.split()]
    if width and names and len(names) != width:
        raise InputError(f"there are {count(len(names), 'name')}, but DIM is {width}")
    generators, constraints = sections.keys() & {"vertices", "rays"}, sections.keys() & {"equations", "inequalities"}
    if bool(generators) == bool(constraints):
        raise InputError("a PANDA file needs either vertices and rays, or equations and inequalities, and not both")
    first = next((line for key in sorted(generators | constraints) for _, line, _ in sections[key]), "")
    if not (width := width or len(names)) and re.search(r"[^\W\d]", first):
        raise InputError("the variables need a section 'Names', or a line 'DIM = n'")
    width = width or len(_RELATION.sub(" ", first).split()) - bool(constraints)
    if width < 1:
        raise InputError("there is no vertex, ray or row to tell the number of variables")
    require_size(sum(map(len, sections.values())), width)
    variables = variable_names(names or None, width)
    index = {variable: j for j, variable in enumerate(variables)}
    maps = []
    for line_number, line, _ in sections.get("maps", ()):
        with at(f"line {line_number}"):
            maps.append([_affine(word, index) for word in _sized(line.split(), width, "term")])

    def section(key: str, parse: Callable[[str], list[_Vector]], image: _Image) -> list[_Vector]:
        listed: list[_Vector] = []
        reduced: list[_Vector] = []
        for line_number, line, is_reduced in sections.get(key, ()):
            with at(f"line {line_number}"):
                if is_reduced and not maps:
                    raise InputError("a reduced section needs the section 'Maps'")
                (reduced if is_reduced else listed).extend(parse(line))
        return listed + _orbits(reduced, maps, image)

    def vector(line: str) -> list[_Vector]:
        return [tuple(map(number, _sized(line.split(), width, "number")))]

    if generators:
        points = section("vertices", vector, lambda m, p: _mapped(m, (*p, 1)))
        rays = section("rays", vector, lambda m, r: _primitive(_mapped(m, (*r, 0))))
        return PointSet(points or [[0] * width] * bool(rays), variables, rays=rays, name=name)
    equations = section("equations", lambda line: _constraint(line, index, True), _substituted)
    inequalities = section("inequalities", lambda line: _constraint(line, index, False), _substituted)
    rows = [Row(dict(zip(variables, row)), "==", -row[-1]) for row in equations]
    rows += [Row(dict(zip(variables, row)), "<=", -row[-1]) for row in inequalities]
    return LinearSystem(rows, variables, variables if integer else (), name=name)


def _sections(lines: list[str]) -> tuple[int, dict[str, list[tuple[int, str, bool]]]]:
    """The dimension or 0, and each section's numbered lines, each with whether it stands for its whole class."""
    width, key, reduced, needs_end = 0, "", False, False
    sections: dict[str, list[tuple[int, str, bool]]] = {}
    for i, line in enumerate(map(str.strip, lines), 1):
        if not line or line.startswith("#"):
            continue
        if found := _DIMENSION.fullmatch(line):
            with at(f"line {i}"):
                width = size(found[1].strip(), "DIM", 1)
        elif found := _KEYWORD.fullmatch(line):
            key, reduced = str(found.lastgroup), bool(found["reduced"])
            needs_end = "_SECTION" in line.upper() and key not in ("names", "maps")
            sections.setdefault(key, [])
        elif line.upper() == "END":
            key, needs_end = "", False
        elif not key:
            raise InputError(f"line {i}: expected a section such as 'Vertices' or 'Inequalities', not {line!r:.60}")
        else:
            sections[key].append((i, re.sub(r"\A\([^)]*\)", "", line).replace("−", "-"), reduced))
    if needs_end:
        raise InputError("there is no line 'END'; is the file cut short?")
    return width, sections


def _sized(words: list[str], width: int, noun: str) -> list[str]:
    if len(words) != width:
        raise InputError(f"expected {count(width, noun)}, but there are {len(words):,}")
    return words


def _affine(text: str, index: dict[str, int]) -> _Vector:
    vector: list[Coefficient] = [0] * (len(index) + 1)
    position = 0
    while position < len(text) or not position:
        term = _TERM.match(text, position)
        if not term or not (term[2] or term[3]) or (position and not term[1]):
            raise InputError(f"expected a term such as +2x, not {text[position : position + 30]!r}")
        vector[index[one_of("variable", term[3], index)] if term[3] else -1] += number(term[1] + (term[2] or "1"))
        position = term.end()
    return tuple(vector)


def _constraint(line: str, index: dict[str, int], equation: bool) -> list[_Vector]:
    """Rows a·x + b ≤ 0, or = 0 for an `equation`. Without names or a relation, a line is just a and b."""
    left, *rest = _RELATION.split(line)
    if not rest:
        return [tuple(map(number, _sized(left.split(), len(index) + 1, "number")))]
    if len(rest) != 2 or rest[0] not in _SIGNS or (equation and _SIGNS[rest[0]]):
        raise InputError(f"a row needs {'=' if equation else 'one of <=, >= and ='}, but this is {line!r:.60}")
    if re.search(r"[^\W\d]", line):
        row = tuple(a - b for a, b in zip(_affine(left, index), _affine(rest[1], index)))
    else:
        row = (*map(number, _sized(left.split(), len(index), "number")), -number(rest[1].strip()))
    signs = [1] if equation else [_SIGNS[rest[0]]] if _SIGNS[rest[0]] else [1, -1]
    return [tuple(sign * entry for entry in row) for sign in signs]


_Image = Callable[[Sequence[_Vector], _Vector], _Vector]


def _orbits(vectors: list[_Vector], maps: list[list[_Vector]], image: _Image) -> list[_Vector]:
    """`vectors`, with all that the maps make of them."""
    found = list(dict.fromkeys(vectors))
    seen = set(found)
    for vector in found:
        for new in {image(entries, vector): None for entries in maps}:
            if new not in seen:
                require_at_most(len(found) + 1, MAX_IMAGES, "or more images under the maps")
                require_size(len(found) + 1, len(new))
                require_printable(max(new, key=lambda entry: abs(entry.numerator) + entry.denominator))
                seen.add(new)
                found.append(new)
    return found


def _mapped(entries: Sequence[_Vector], vector: _Vector) -> _Vector:
    return tuple(sum(a * b for a, b in zip(entry, vector) if a) for entry in entries)


def _substituted(entries: Sequence[_Vector], row: _Vector) -> _Vector:
    *terms, constant = _mapped(list(zip(*entries)), row)
    return _primitive((*terms, constant + row[-1]))


def _primitive(vector: Iterable[Coefficient]) -> _Vector:
    entries = list(vector)
    unit: Fraction = common_unit(entries)
    return tuple(int(entry / unit) for entry in entries)
