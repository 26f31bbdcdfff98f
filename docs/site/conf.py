"""Sphinx's settings. `build.py` gathers the sources."""

import re
from pathlib import Path
from typing import Any

from plotly.offline import get_plotlyjs
from sphinx.application import Sphinx

import cmlnd

project = "cmlnd"
release = cmlnd.__version__
extensions = ["mathml", "myst_nb", "numpydoc"]

myst_enable_extensions = ["dollarmath", "html_image"]
myst_heading_anchors = 4
nb_execution_mode = "off"
smartquotes = False  # quotes in docstrings are Python's

default_role = "literal"
autodoc_default_options = {"members": True, "inherited-members": "tuple, BaseException"}
autodoc_member_order = "bysource"
maximum_signature_line_length = 110
python_use_unqualified_type_names = True
numpydoc_show_class_members = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"cmlnd {release}"
html_math_renderer = "mathml"
html_static_path = ["static"]
html_css_files = ["site.css"]
html_copy_source = False
html_show_copyright = False
html_show_search_summary = False  # a page opened from a file may not fetch another


def _keep_bars(app: Sphinx, what: str, name: str, item: Any, options: Any, lines: list[str]) -> None:
    """In a docstring |W| is the size of a set, which reStructuredText would take for a substitution."""
    lines[:] = [re.sub(r"\|\w′?\|", r"\\\g<0>", line) for line in lines]


def _skip_fields(app: Sphinx, what: str, name: str, item: Any, *_: Any) -> bool | None:
    """A named tuple's fields are explained as its parameters."""
    return (item.__doc__ or "").startswith("Alias for field number") or None


def _hide_factories(
    app: Sphinx, what: str, name: str, item: Any, options: Any, signature: str | None, returns: str | None
) -> tuple[str | None, str | None]:
    """Sphinx cannot parse a dataclass's signature with <factory> in it."""
    return signature and signature.replace("<factory>", "..."), returns


def _write_plotly(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        Path(app.outdir, "_static", "plotly.min.js").write_text(get_plotlyjs(), "utf-8")


def _load_plotly(app: Sphinx, page: str, *_: Any) -> None:
    if page.startswith("notebooks/"):
        app.add_js_file("plotly.min.js")


def setup(app: Sphinx) -> None:
    app.connect("autodoc-process-docstring", _keep_bars)
    app.connect("autodoc-skip-member", _skip_fields)
    app.connect("autodoc-process-signature", _hide_factories, priority=400)
    app.connect("build-finished", _write_plotly)
    app.connect("html-page-context", _load_plotly)
