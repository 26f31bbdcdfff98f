"""Telling a file's format from its content."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from cmlnd.io.files import exact_json
from cmlnd.io.files.text import HEAD, FilePath, at, decode, located, read_bytes
from cmlnd.io.files.tree import parse_xml
from cmlnd.io.networks import instance_json
from cmlnd.io.networks.csv_file import read_csv
from cmlnd.io.networks.draft import Draft
from cmlnd.io.networks.formats import FORMATS
from cmlnd.io.networks.tables import Table
from cmlnd.io.networks.xlsx import read_xlsx

_OTHER_FILES = {
    b"\xd0\xcf\x11\xe0": "this is an old or password-protected Excel file; save it as xlsx or CSV",
    b"\x1f\x8b": "this file is compressed; unpack it first",
    b"version https://git-lfs": "this is a Git LFS pointer; fetch the file with `git lfs pull`",
}
_DECLARED = re.compile(rb"""\s{0,99}<\?xml[^>]{0,99}encoding\s*=\s*["']([\w.-]+)""")
_JSON = re.compile(r"""\s*(\{|\[\s*[\[\]{"\d]|(//|/\*|```)[^{]{0,999}\{)""")
_XML = re.compile(r"\s*<[?!A-Za-z]")
_POLYHEDRON = re.compile(r"^[ \t]*(DIM[ \t]*=|[HV]-representation)", re.M)
_UNKNOWN = (
    "found no network or demands here; the formats are cmlnd's JSON, SNDlib, GML, GraphML, node-link JSON, "
    "and CSV or xlsx with a matrix or a header such as 'origin, destination, value'"
)


def read_parts(path: FilePath, encoding: str | None, decimal: str | None, notes: list[str]) -> Sequence[Draft | Table]:
    """What a file holds: one draft or table, or a table for each sheet of a workbook."""
    data, file = read_bytes(path), str(path)
    for start, cause in _OTHER_FILES.items():
        if data.startswith(start):
            raise located(file, cause)
    if data.startswith(b"PK\x03\x04"):
        parts: Sequence[Draft | Table] = read_xlsx(data, file, decimal, notes)
    else:
        guesses: list[str] = []
        with at(file):
            text = decode(data, encoding=encoding or _declared(data), notes=guesses)
        notes += [f"{file}: {guess}" for guess in guesses]
        part = _read_text(text, file, decimal)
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


def _read_text(text: str, file: str, decimal: str | None) -> Draft | Table | None:
    head = text[:HEAD]
    if not text.strip():
        raise located(file, "the file is empty")
    if _JSON.match(head):
        with at(file):
            document = exact_json.loads(text)
        return _read_json(document, exact_json.Location(file, text))
    if _XML.match(head):
        if re.search(r"<(!doctype )?html", head[:500], re.I):
            raise located(file, "this is a web page; download the file itself")
        root = parse_xml(text, file)
        if (draft := _first("from_xml", root, file)) is None:
            raise located(file, f"this XML holds <{root.tag:.40}>, not SNDlib's <network> or <graphml>")
        return draft
    if (draft := _first("from_text", text, file)) is not None:
        return draft
    if _POLYHEDRON.search(head):
        raise located(file, "this is a PORTA or cdd file, which holds a polyhedron and no network")
    return read_csv(text, file, decimal)


def _read_json(document: Any, location: exact_json.Location) -> Draft:
    if isinstance(document, dict) and "lightpaths" in document:
        if not isinstance(document.get("instance"), dict):
            raise located(location, "this is a result that does not hold its instance")
        return instance_json.from_document(document["instance"], location / "instance")
    return _first("from_json", document, location) or instance_json.from_document(document, location)


def _first(reader: str, content: Any, where: Any) -> Draft | None:
    drafts = (getattr(module, reader)(content, where) for module in FORMATS if hasattr(module, reader))
    return next(filter(None, drafts), None)
