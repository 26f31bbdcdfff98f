"""GML, as Topology Zoo, networkx and yEd write it. networkx's own reader refuses repeated labels and edges."""

import html
import re
from typing import Any

from cmlnd._text import excerpt
from cmlnd.errors import InputError
from cmlnd.io.files.text import HEAD, located
from cmlnd.io.files.tree import Element, TreeBuilder
from cmlnd.io.networks.draft import Draft
from cmlnd.io.networks.graphs import Item, add_graph, only_graph
from cmlnd.io.networks.hints import Hints

_GML = re.compile(r"""(^[ \t]*|"[ \t]+)graph\s{0,99}\[""", re.I | re.M)
_TOKEN = re.compile(r'"[^"]*"?|[\[\]\n]|#[^\n]*|[^\s\[\]"]+')
_ENTITY = re.compile(r"&#?\w{1,32};")


def from_text(text: str, file: str, hints: Hints) -> Draft | None:
    if not _GML.search(text, 0, HEAD):
        return None
    draft = Draft(file, "GML")
    graph = only_graph(_parse(text, file), file)
    nodes, edges = (
        [Item(f"{file}, line {e.line}", _attributes(e)) for e in graph.all(tag)] for tag in ("node", "edge")
    )
    add_graph(draft, _attributes(graph), nodes, edges, graph.value("directed") == "1", hints)
    return draft


def _attributes(element: Element) -> dict[str, Any]:
    found: dict[str, Any] = {child.tag: child.text for child in reversed(element.children) if not child.children}
    if len(pos := element.all("pos")) > 1:  # networkx writes a list as a repeated key
        found["pos"] = [child.text for child in pos]
    for drawing in element.all("graphics"):
        found = {child.tag: child.text for child in drawing.children if child.tag in ("x", "y")} | found
    return found


def _parse(text: str, file: str) -> Element:
    tree, line, hint = TreeBuilder(), 1, ""
    key: Element | None = None
    try:
        for match in _TOKEN.finditer(text):
            token = match[0]
            if token == "\n" or token[0] == "#":
                line += token == "\n"
            elif key is None and token == "]" and len(tree.open) > 1:
                tree.open.pop()
            elif key is None:
                if not token.isidentifier():
                    raise InputError(f"expected a key, not {token!r:.40}")
                key = Element(token.lower(), line)
            elif token == "]":
                raise InputError(f"the key {key.tag!r:.40} has no value")
            else:
                key.text = "" if token == "[" else _value(token)
                (tree.enter if token == "[" else tree.add)(key)
                if "\n" in token:
                    hint = hint or f"; is a quotation mark missing on line {line}?"
                key, line = None, line + token.count("\n")
        if key is not None or len(tree.open) > 1:
            last = key or tree.open[-1]
            raise InputError(f"the file ends inside the {excerpt(last.tag, 40)} of line {last.line}")
    except InputError as error:
        raise located(f"{file}, line {line}", type(error)(f"{error}{hint}")) from None
    return tree.root


def _value(token: str) -> str:
    if token[0] != '"':
        return token
    if len(token) < 2 or token[-1] != '"':
        raise InputError("a quotation mark is never closed")
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), token[1:-1])
