"""Telling a file's format from its content."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from cmlnd.io.files import exact_json
from cmlnd.io.files.excel import XLS, XLSX
from cmlnd.io.files.text import HEAD, FilePath, at, decode, located, read_bytes
from cmlnd.io.files.tree import parse_xml
from cmlnd.io.networks import instance_json
from cmlnd.io.networks.csv_file import read_csv
from cmlnd.io.networks.draft import Draft
from cmlnd.io.networks.formats import FORMATS
from cmlnd.io.networks.hints import Hints
from cmlnd.io.networks.tables import Table
from cmlnd.io.networks.workbook import read_workbook

_OTHER_FILES = {
    b"\x1f\x8b": "this file is compressed; unpack it first",
    b"version https://git-lfs": "this is a Git LFS pointer; fetch the file with `git lfs pull`",
}
_DECLARED = re.compile(rb"""\s{0,99}<\?xml[^>]{0,99}encoding\s*=\s*["']([\w.-]+)""")
_JSON = re.compile(r"""\s*(\{|\[\s*[\[\]{"\d]|(//|/\*|```)[^{]{0,999}\{)""")
_XML = re.compile(r"\s*<[?!A-Za-z]")
_POLYHEDRON = re.compile(r"^[ \t]*(DIM[ \t]*=|[HV]-representation|(CONV_SECTION|Vertices:|Inequalities:)[ \t]*$)", re.M)
_UNKNOWN = (
    "found no network or demands here; the formats are cmlnd's JSON, SNDlib, GML, GraphML, node-link JSON, GNPy, "
    "Net2Plan, edge lists, and CSV or Excel with a matrix or a header such as 'origin, destination, value'; "
    "--column says what other columns mean, and a matrix needs the nodes' names"
)


def read_parts(path: FilePath, hints: Hints, notes: list[str]) -> Sequence[Draft | Table]:
    """What a file holds: one draft or table, or a table for each sheet of a workbook."""
    data, file = read_bytes(path), str(path)
    for start, cause in _OTHER_FILES.items():
        if data.startswith(start):
            raise located(file, cause)
    if data.startswith((XLSX, XLS)):
        parts: Sequence[Draft | Table] = read_workbook(data, file, hints, notes)
    else:
        guesses: list[str] = []
        with at(file):
            text = decode(data, encoding=hints.encoding or _declared(data), notes=guesses)
        notes += [f"{file}: {guess}" for guess in guesses]
        part = _read_text(text, file, hints)
        parts = [] if part is None else [part]
    if not parts:
        raise located(file, _UNKNOWN)
    return parts


def _declared(data: bytes) -> str | None:
    """An XML file's own word, unless it is UTF-8 after all: editors change the encoding and leave the declaration."""
    declared = _DECLARED.match(data)
    if not declared or b"utf" in declared[1].lower() or data.decode("utf-8", "ignore").encode() == data:
        return None
    name = declared[1].decode().lower()
    return "cp1252" if name in ("iso-8859-1", "latin1", "us-ascii") else name


def _read_text(text: str, file: str, hints: Hints) -> Draft | Table | None:
    head = text[:HEAD]
    if not text.strip():
        raise located(file, "the file is empty")
    if _JSON.match(head):
        with at(file):
            document = exact_json.loads(text)
        return _read_json(document, exact_json.Location(file, text), hints)
    if _XML.match(head):
        if re.search(r"<(!doctype )?html", head[:500], re.I):
            raise located(file, "this is a web page; download the file itself")
        root = parse_xml(text, file)
        if (draft := _first("from_xml", root, file, hints)) is None:
            raise located(
                file, f"this XML holds <{root.tag:.40}>, not <graphml> or the <network> of SNDlib or Net2Plan"
            )
        return draft
    if (draft := _first("from_text", text, file, hints)) is not None:
        return draft
    if _POLYHEDRON.search(head):
        raise located(file, "this is a PORTA, PANDA or cdd file, which holds a polyhedron and no network")
    return read_csv(text, file, hints)


def _read_json(document: Any, location: exact_json.Location, hints: Hints) -> Draft:
    if isinstance(document, dict) and "lightpaths" in document:
        if not isinstance(document.get("instance"), dict):
            raise located(location, "this is a result that does not hold its instance")
        return instance_json.from_document(document["instance"], location / "instance")
    return _first("from_json", document, location, hints) or instance_json.from_document(document, location)


def _first(reader: str, content: Any, where: Any, hints: Hints) -> Draft | None:
    drafts = (getattr(module, reader)(content, where, hints) for module in FORMATS if hasattr(module, reader))
    return next(filter(None, drafts), None)
