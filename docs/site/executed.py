"""The notebooks and the gallery, with their outputs."""

import os
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
from myst_nb.core.read import read_myst_markdown_notebook
from nbclient import NotebookClient
from nbconvert.preprocessors import CoalesceStreamsPreprocessor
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
    notebook.metadata.pop("widgets", None)
    CoalesceStreamsPreprocessor().preprocess(notebook, {})  # or every state of a status line would show
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = [output for output in map(_without_jupyter, cell.outputs) if not _is_blank(output)]
    return notebook


def _without_jupyter(output: nbformat.NotebookNode) -> nbformat.NotebookNode:
    """That leaves the HTML of a figure, and of a widget's still copy. The pages share one plotly.js."""
    if "data" in output:
        output.data = {kind: value for kind, value in output.data.items() if not kind.startswith("application/vnd.")}
        if "text/html" in output.data:
            output.data["text/html"] = output.data["text/html"].replace(get_plotlyjs(), "")
    return output


def _is_blank(output: nbformat.NotebookNode) -> bool:
    return not any(output.data.values()) if "data" in output else "text" in output and not output.text.strip()
