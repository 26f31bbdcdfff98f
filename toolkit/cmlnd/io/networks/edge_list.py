"""networkx's edge lists, with a Python dictionary after each pair of nodes. Without one, they are plain tables."""

import ast
import re
import warnings
from typing import Any

from cmlnd.exact.numbers import require_at_most
from cmlnd.io.files.exact_json import fold
from cmlnd.io.files.text import HEAD, at, located
from cmlnd.io.networks.draft import Draft
from cmlnd.io.networks.graphs import Item, add_edges
from cmlnd.io.networks.hints import Hints
from cmlnd.problem import limits

_FIRST_EDGE = re.compile(r"""(?:[ \t]*(?:#.*)?\n)*+[^{\n]{1,500}[ \t,;|]\{(?:\}|['"].*\})[ \t]*$""", re.M)
_MAX_LINE_LENGTH = 10_000


def from_text(text: str, file: str, hints: Hints) -> Draft | None:
    if not _FIRST_EDGE.match(text, 0, HEAD):
        return None
    draft, edges = Draft(file, "networkx edge list", holds="links"), []
    with at(file):
        require_at_most(text.count("\n"), 2 * limits.MAX_LINKS, "lines")
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if line.startswith("#"):
            draft.ignore("", "comment")
        elif line:
            location = f"{file}, line {number}"
            start, brace, rest = line.partition("{")
            separator = start.rstrip(" ")[-1:]
            ends = start.rstrip(" ")[:-1].split(separator) if separator in ("\t", ",", ";", "|") else start.split()
            if len(ends) != 2:
                raise located(location, "expected two nodes; if names have spaces, write the list with delimiter=','")
            attributes = _attributes(brace + rest or "{}", location)
            edges.append(Item(location, {**attributes, "source": ends[0], "target": ends[1]}))
    add_edges(draft, edges, hints)
    return draft


def _attributes(text: str, location: str) -> dict[str, Any]:
    """The text is parsed, and never evaluated."""
    with at(location):
        require_at_most(len(text), _MAX_LINE_LENGTH, "characters in a line")
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(text, mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        tree = None
    if not isinstance(tree, ast.Dict) or not all(isinstance(key, ast.Constant) for key in tree.keys):
        raise located(location, "expected the edge's attributes, such as {'length': 80}")

    def content(node: Any) -> Any:
        if isinstance(node, ast.Call) and len(node.args) == 1 and (source(node) or "").startswith("np."):
            node = node.args[0]  # numpy's numbers print as np.float64(2.5)
        return node.value if isinstance(node, ast.Constant) and isinstance(node.value, str | None) else source(node)

    def source(node: ast.AST) -> str | None:
        return ast.get_source_segment(text, node)

    return {fold(str(content(key))): content(value) for key, value in zip(tree.keys, tree.values)}
