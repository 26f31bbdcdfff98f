"""The notebooks and the gallery, with their outputs."""

import os
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
from myst_nb.core.read import read_myst_markdown_notebook
from nbclient import NotebookClient
from plotly.offline import get_plotlyjs
from traitlets.config import Config


def write_executed(paths: list[Path], folder: Path) -> list[str]:
    """Write each notebook into `folder`, ready for a page, and return their names."""
    folder.mkdir()
    for path in paths:
        nbformat.write(_for_a_page(_executed(path)), folder / f"{path.stem}.ipynb")
    return [path.stem for path in paths]


def _executed(path: Path) -> nbformat.NotebookNode:
    """The folder CMLND_EXECUTED, if it is set, keeps executed notebooks from the tests or from an earlier build."""
    with TemporaryDirectory() as scratch:
        kept = Path(os.environ.get("CMLND_EXECUTED") or scratch, f"{path.stem}.ipynb")
        if not kept.exists():
            print(f"Running {path.name}", file=sys.stderr)
            text = path.read_text("utf-8")
            notebook = read_myst_markdown_notebook(text) if path.suffix == ".md" else nbformat.reads(text, 4)
            # Over TCP, each kernel would warn that it is not encrypted.
            private = Config({"KernelManager": {"transport": "ipc", "ip": f"{scratch}/kernel"}})
            NotebookClient(notebook, config=private, timeout=300, resources={"metadata": {"path": scratch}}).execute()
            kept.parent.mkdir(parents=True, exist_ok=True)
            nbformat.write(notebook, kept)
        return nbformat.read(kept, 4)


def _for_a_page(notebook: nbformat.NotebookNode) -> nbformat.NotebookNode:
    """What needs Jupyter goes, which leaves the HTML of figures and of widgets' still copies. Pages share plotly.js."""
    notebook.metadata.pop("widgets", None)
    library = get_plotlyjs()
    for cell in notebook.cells:
        for output in cell.get("outputs", ()):
            data = output.get("data", {})
            for kind in [kind for kind in data if kind.startswith("application/vnd.")]:
                del data[kind]
            if "text/html" in data:
                data["text/html"] = data["text/html"].replace(library, "")
        if "outputs" in cell:
            cell.outputs = [output for output in cell.outputs if "data" not in output or any(output.data.values())]
    return notebook
