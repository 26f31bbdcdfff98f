"""SNDlib's native format. What it has no field for, we write in one comment line that other programs skip."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from difflib import get_close_matches
from fractions import Fraction
from io import StringIO

from cmlnd._text import excerpt, unknown
from cmlnd.errors import InputError, LimitError
from cmlnd.exact.numbers import amount, require_at_most, spell
from cmlnd.io.files import exact_json
from cmlnd.io.files.text import HEAD, MAX_NESTING, at, located
from cmlnd.io.networks import instance_json
from cmlnd.io.networks.draft import Draft
from cmlnd.io.networks.hints import Hints
from cmlnd.problem import Instance, Node, limits

LINK_FIGURES = ("the capacities, modules and costs of", "link")
HOP_LIMITS = ("the hop limits of", "demand")
PATHS = ("the admissible paths of", "demand")

_NATIVE = re.compile(r"^[ \t]*(\?[ \t]*SNDlib|(NODES|LINKS|DEMANDS)\s{0,9}\([ \t]*(#.*)?$)", re.I | re.M)
_SECTIONS = ("META", "NODES", "LINKS", "DEMANDS", "ADMISSIBLE_PATHS")
_LIMITS = {"NODES": limits.MAX_NODES, "LINKS": limits.MAX_LINKS, "DEMANDS": limits.MAX_DEMANDS}
_MAX_LINE = 1_000_000  # characters
_HEADER = re.compile(r"^[ \t]*\?[ \t]*SNDlib.*", re.I | re.M)
_COMMENT = re.compile(r"(?<![^\s()])#.*")
_UNIT = re.compile(r"^[ \t]*unit[ \t]*=[ \t]*(\w+)", re.M)
_NAME = re.compile(r"^#[ \t]*network[ \t]+(\S+)[ \t]*$", re.M)
_OURS = re.compile(r"^#[ \t]*cmlnd:(.*)", re.M)
_FIGURE = re.compile(r"[-+]?[\d.,]+(e[-+]?\d+)?|unlimited|[()]", re.I)
_ZERO = re.compile(r"[0.()]+")

_Record = tuple[int, str]  # the line, and its words with single spaces between them


def from_text(text: str, file: str, hints: Hints) -> Draft | None:
    if not _NATIVE.search(text, 0, HEAD):
        return None
    _check_header(text, file)
    draft, names = Draft(file, "SNDlib native", from_sndlib=True), dict[str, Node]()
    if name := _NAME.search(text):
        draft.name = name[1]
    sections = _sections(text, draft)
    if ours := _OURS.search(text):
        line = text.count("\n", 0, ours.start()) + 1
        names = _read_comment(ours[1], draft, f"{file}, line {line}")
    for location, words in _records(sections, "NODES", file):
        if words[0] in "()":
            raise located(location, "a node must start with its name")
        has_position = words[1:2] == ["("]
        end = words.index(")") if has_position else 0
        position = [word.rstrip(",") for word in words[2:end] if word != ","]
        draft.add_node(location, names.get(words[0], words[0]), position or None)
        draft.ignore("extra words after", "node", len(words) > end + 1)
    for location, words in _records(sections, "LINKS", file):
        u, v, figures = _ends(words, names, location, "link")
        if wrong := [word for word in figures if not _FIGURE.fullmatch(word)]:
            raise located(location, f"expected a link's numbers, not {excerpt(wrong[0], 40)}")
        if figures.count("(") > 1:
            raise located(location, "expected one link on a line")
        cost = figures[2] if ours and figures[2:] else None
        draft.add_link(location, u, v, cost)
        draft.ignore(*LINK_FIGURES, not ours and not all(map(_ZERO.fullmatch, figures)))
    unit = _UNIT.search(text, 0, HEAD)
    for location, words in _records(sections, "DEMANDS", file):
        origin, destination, figures = _ends(words, names, location, "demand")
        draft.add_demand(location, origin, destination, _traffic(figures, draft, location), unit[1] if unit else "")
    draft.ignore(*PATHS, len(sections.get("ADMISSIBLE_PATHS", ())))
    return draft


def _check_header(text: str, file: str) -> None:
    if header := _HEADER.search(text):
        fields = dict(re.findall(r"(type|version)\s*:\s*([\w.]+)", header[0].lower()))
        if fields.get("type", "network") != "network":
            raise located(file, f"this is an SNDlib {fields['type']:.40} file, not a network")
        if fields.get("version", "1").partition(".")[0] != "1":
            raise located(file, f"this is version {fields['version']:.20} of SNDlib's format, and only 1 can be read")


def _sections(text: str, draft: Draft) -> dict[str, list[_Record]]:
    """A record is a line, with any lines that its open parentheses run on to."""
    sections: dict[str, list[_Record]] = {}
    name, opened, depth, start = "", 0, 0, 0
    record: list[str] = []
    for number, line in enumerate(StringIO(text), 1):
        if "#" in line:
            line = _COMMENT.sub("", line)
        if line.isspace() or (not depth and _HEADER.match(line)):
            continue
        location = f"{draft.file}, line {number}"
        if len(line) > _MAX_LINE:
            raise LimitError(f"{location} is past the limit of {_MAX_LINE:,} characters")
        if name == "META" and depth and "=" in line and ("(" in line or line.split()[-1] != ")"):
            continue  # free text, whose parentheses need not match
        for word in [*line.replace("(", " ( ").replace(")", " ) ").split(), "\n"]:
            if depth == 0:
                if word == "(" and name:
                    name, depth = _section_name(name, sections, draft, location), 1
                elif word in "()":
                    raise located(location, f"a stray {word!r} outside any section")
                elif word != "\n":
                    if name:
                        raise located(f"{draft.file}, line {opened}", f"expected a section, not {excerpt(name, 40)}")
                    name, opened = word, number
            elif depth == 1 and word in ("\n", ")"):
                if record:
                    _keep(sections[name], start, record, name, location)
                    record = []
                if word == ")":
                    name, depth = "", 0
            elif word != "\n":
                depth += (word == "(") - (word == ")")
                if depth > MAX_NESTING:
                    raise LimitError(f"{location}: the nesting is past the limit of {MAX_NESTING} levels")
                if not record:
                    start = number
                if name in _LIMITS or not record:
                    record.append(word)
    if name:
        cause = "is never closed; is the file cut short, or a ')' missing?" if depth else "has no '('"
        raise located(f"{draft.file}, line {start if depth > 1 else opened}", f"the section {name:.40} {cause}")
    return sections


def _section_name(word: str, sections: dict[str, list[_Record]], draft: Draft, location: str) -> str:
    name = word.upper()
    if name not in _SECTIONS:
        if near := get_close_matches(name[:40], [known for known in _LIMITS if known not in sections], cutoff=0.8):
            raise located(location, unknown("section", word, near))
        draft.ignore("", "unknown section")
        name = "unknown"
    sections.setdefault(name, [])
    return name


def _keep(records: list[_Record], line: int, words: list[str], section: str, location: str) -> None:
    if len(records) >= (limit := _LIMITS.get(section, limits.MAX_DEMANDS)):
        with at(location):
            require_at_most(len(records) + 1, limit, f"or more {section.lower()}")
    if words[0] == "(" and section == "LINKS" and records and records[-1][1].count("(") == 1:
        records[-1] = (records[-1][0], " ".join([records[-1][1], *words]))  # a link's modules, on a line of their own
    else:
        records.append((line, " ".join(words)))


def _records(sections: dict[str, list[_Record]], name: str, file: str) -> Iterator[tuple[str, list[str]]]:
    return ((f"{file}, line {line}", words.split(" ")) for line, words in sections.get(name, ()))


def _ends(words: list[str], names: dict[str, Node], location: str, kind: str) -> tuple[Node, Node, list[str]]:
    if len(words) < 5 or (words[1], words[4]) != ("(", ")") or any(word in "()" for word in words[2:4]):
        raise located(
            location, f"a {kind} must start with 'id ( source target )', not {excerpt(' '.join(words[:6]), 80)}"
        )
    return names.get(words[2], words[2]), names.get(words[3], words[3]), words[5:]


def _traffic(figures: list[str], draft: Draft, location: str) -> str | Fraction:
    """The routing unit times the value. Users' copies may leave out the unit or the hop limit."""
    if figures[-2:] == ["(", ")"]:
        figures = figures[:-2]
    if figures and figures[-1].upper() == "UNLIMITED":
        figures = figures[:-1]
    elif len(figures) == 3 and _FIGURE.fullmatch(figures[2]):
        figures = figures[:2]
        draft.ignore(*HOP_LIMITS)
    if len(figures) not in (1, 2):
        raise located(location, f"a demand must end with 'unit value hops', not {excerpt(' '.join(figures[:6]), 80)}")
    if len(figures) == 1 or figures[0] == "1":
        return figures[-1]
    with at(location):
        return amount(figures[0], "the routing unit") * amount(figures[1], "a demand's value")


def _read_comment(text: str, draft: Draft, location: str) -> dict[str, Node]:
    """The comment is an instance file with no links or demands, and the id that stands for each node."""
    with at(location):
        document = exact_json.loads(text)
        ids = document.pop("ids", None) if isinstance(document, dict) else None
        if not isinstance(ids, list) or not all(isinstance(item, str) for item in ids):
            raise InputError("this comment is not as cmlnd wrote it; mend it or delete it")
    ours = instance_json.from_document({**document, "links": [], "demands": []}, exact_json.Location(location, ""))
    draft.name, draft.capacity, draft.subband_costs = ours.name, ours.capacity, ours.subband_costs
    draft.virtual_nodes, draft.strict, draft.from_sndlib = ours.virtual_nodes, True, False
    draft.notes += ours.notes
    return dict(zip(ids, ours.nodes))


def native_text(instance: Instance) -> str:
    """A fibre's cost is the link's routing cost, and the cheapest subband is its one module."""
    ids = _ids(instance.nodes)
    extras = instance_json.to_document(instance)
    for key in ("links", "demands", "positions"):
        extras.pop(key, None)
    comment = exact_json.dumps({**extras, "ids": list(ids.values())}, ascii_only=True).replace("\n", "")
    module = f"( {spell(instance.capacity)} {spell(min(instance.subband_costs))} )"
    where = {node: f" ( {x!r} {y!r} )" for node, (x, y) in instance.positions.items()}
    sections = {
        "NODES": [ids[node] + where.get(node, "") for node in instance.nodes],
        "LINKS": [
            f"L{i} ( {ids[u]} {ids[v]} ) 0 0 {spell(cost)} 0 {module}"
            for i, (u, v, cost) in enumerate(instance.links, 1)
        ],
        "DEMANDS": [
            f"D{k} ( {ids[u]} {ids[v]} ) 1 {spell(value)} UNLIMITED"
            for k, (u, v, value) in enumerate(instance.demands, 1)
        ],
        "ADMISSIBLE_PATHS": [],
    }
    lines = ["?SNDlib native format; type: network; version: 1.0", f"# cmlnd: {comment}"]
    for name, records in sections.items():
        lines += ["", f"{name} (", *(f"  {record}" for record in records), ")"]
    return "\n".join(lines) + "\n"


def _ids(nodes: tuple[Node, ...]) -> dict[Node, str]:
    """Distinct ids in plain ASCII, each as near to the node's name as can be."""
    ids: dict[Node, str] = {}
    taken = set(nodes)
    for number, node in enumerate(nodes, 1):
        bare = "".join(char for char in unicodedata.normalize("NFKD", node) if not unicodedata.combining(char))
        name = re.sub(r"[^A-Za-z0-9_.-]", "_", bare) or "_"
        while name != node and name in taken:
            name += f"_{number}"
        ids[node] = name
        taken.add(name)
    return ids


WRITERS = {(Instance, ".txt"): native_text}
