"""Build the documentation site into `site/`, as `./run docs` does. The arguments go to Sphinx.

Sphinx reads a scratch copy of the repository's pages, in the same folders, so that their links hold as they are.
"""

import re
import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from executed import write_executed
from reference import write_reference
from sphinx.cmd.build import main as sphinx_build

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
SITE = ROOT / "site"
COPIED = ["LICENSE", "CITATION.cff", "docs/*.md", "docs/images/*.png", "small_instances/*"]


def contents(caption: str, pages: list[str]) -> str:
    options = [":hidden:", f":caption: {caption}", *([":numbered: 1"] if caption == "Notebooks" else [])]
    return "\n".join(["", "```{toctree}", *options, "", *pages, "```", ""])


def write_sources(source: Path) -> None:
    for path in (path for pattern in COPIED for path in ROOT.glob(pattern)):
        copy = source / path.relative_to(ROOT)
        copy.parent.mkdir(parents=True, exist_ok=True)
        copy.write_bytes(path.read_bytes().replace(b"](../README.md", b"](../index.md"))
    readme = (ROOT / "README.md").read_text("utf-8")
    manual = re.findall(r"\]\((docs/[\w-]+)\.md\)", readme.partition("## The manual")[2])
    notebooks = [*sorted(ROOT.glob("notebooks/*.ipynb")), HERE / "gallery.md"]
    *lessons, gallery = write_executed(notebooks, source / "notebooks")
    sections = {
        "Manual": [*manual, "small_instances/README", f"notebooks/{gallery}"],
        "Notebooks": [f"notebooks/{name}" for name in lessons],
        "Reference": write_reference(source),
    }
    (source / "index.md").write_text(readme + "".join(map(contents, sections, sections.values())), "utf-8")


def main() -> int:
    with TemporaryDirectory() as scratch:
        source, html, doctrees = (Path(scratch, name) for name in ("source", "html", "doctrees"))
        write_sources(source)
        options = ["--quiet", "--fail-on-warning", "--conf-dir", HERE, "--doctree-dir", doctrees]
        status = sphinx_build([*map(str, [*options, source, html]), *sys.argv[1:]])
        shutil.rmtree(SITE, ignore_errors=True)
        shutil.move(html, SITE)  # built elsewhere, as myst-nb leaves a folder of its own beside the output
    if status == 0:
        print(f"Open {(SITE / 'index.html').as_uri()}")
    return status


if __name__ == "__main__":
    sys.exit(main())
