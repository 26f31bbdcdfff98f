"""The formats of networks. Each is a module of this folder, which defines those of these names that apply to it.

- `from_text(text, file, hints)`, `from_xml(root, file, hints)` or `from_json(document, location, hints)` returns a
  `Draft`, or None if the content is not of its format. They are asked in the order below. Text that none of them claims
  is read as CSV, and JSON as our own.
- `WRITERS` maps `(Instance, suffix)` or `(Solution, suffix)` to a function that gives the file's text.
"""

from importlib import import_module

_MODULES = (
    "instance_json",
    "sndlib_native",
    "net2plan",
    "sndlib_xml",
    "csv_file",
    "gml",
    "graphml",
    "gnpy_json",
    "node_link",
    "edge_list",
)

FORMATS = tuple(import_module(f"cmlnd.io.networks.{name}") for name in _MODULES)
