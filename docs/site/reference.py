"""The reference: a page of docstrings for each row of the tables in docs/api.md."""

import inspect
import re
from pathlib import Path
from pkgutil import resolve_name

ROW = re.compile(r"^\| (?P<topic>[^|]+) \| (?P<names>[^|]*`[^|]*) \|", re.M)
NAME = re.compile(r"(?<!\[)`(\w+)`")
#: Classes that public functions return, and that have no public name.
RETURNED = [
    "cmlnd.polyhedra.faces.lifting.Lifting",
    "cmlnd.theorems.statements.Statement",
    "cmlnd.theorems.statements.Condition",
    "cmlnd.theorems.trial.TheoremCheck",
    "cmlnd.widgets.live.LiveSolve",
    "cmlnd.solver.branch_and_cut.cutting_planes.Step",
]


def write_reference(source: Path) -> list[str]:
    """Write the pages into `source`, link its API page's names to them, and return their paths."""
    topics: dict[str, list[str]] = {}

    def linked(row: re.Match[str]) -> str:
        topic = row["topic"].strip("`")
        module = topic if topic.startswith("cmlnd.") else "cmlnd"
        topics[topic] = [f"{module}.{name}" for name in NAME.findall(row["names"])]
        names = NAME.sub(rf"{{py:obj}}`~{module}.\1`", row["names"])
        return f"| {row['topic']} | {names} |"

    api = source / "docs" / "api.md"
    tables, heading, options = api.read_text("utf-8").partition("## Options")
    api.write_text(ROW.sub(linked, tables) + heading + options, "utf-8")
    topics["Returned objects"] = RETURNED

    (source / "reference").mkdir()
    pages = ["reference/" + re.sub(r"\W+", "-", topic.lower().replace("'", "")) for topic in topics]
    for page, (topic, names) in zip(pages, topics.items()):
        (source / f"{page}.rst").write_text("\n".join([topic, "=" * len(topic), "", *map(_entry, names)]), "utf-8")
    return pages


def _entry(name: str) -> str:
    item = resolve_name(name)
    module, _, short = name.rpartition(".")
    if inspect.isclass(item):
        directive = f"autoexception:: {short}" if issubclass(item, Exception) else f"autoclass:: {short}"
    elif inspect.isroutine(item):
        directive = f"autofunction:: {short}"
    else:  # a constant or a type alias, which has no docstring of its own
        directive = f"py:data:: {short}\n   :value: {item!r}"
    return f".. currentmodule:: {module}\n.. {directive}\n"
