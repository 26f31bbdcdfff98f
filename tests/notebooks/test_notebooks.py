"""Every notebook runs from top to bottom, and so checks the claims that it asserts."""

import os
import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient
from nbconvert import HTMLExporter
from playwright.sync_api import expect

from browser import open_page
from cmlnd._shipped import shipped

NOTEBOOKS = sorted(shipped("notebooks").glob("*.ipynb"))
TEACHING = ("02", "03", "04", "07")
PLOT = "application/vnd.plotly.v1+json"
WIDGET = "application/vnd.jupyter.widget-view+json"
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def tagged(notebook, tag):
    return [cell for cell in notebook.cells if tag in cell.metadata.get("tags", ())]


def shown(cell):
    return [output.data for output in cell.get("outputs", ()) if "data" in output]


def mark(cell):
    return shown(cell)[-1]["text/plain"]


def test_there_are_eleven_numbered_notebooks():
    assert [path.name[:3] for path in NOTEBOOKS] == [f"{number:02}-" for number in range(1, 12)]


@each_notebook
def test_a_notebook_is_stored_clean_and_its_links_lead_somewhere(path):
    notebook = nbformat.read(path, 4)
    nbformat.validate(notebook)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs or cell.execution_count for cell in code)
    assert "widgets" not in notebook.metadata
    assert sum("assert " in cell.source for cell in code) >= 3
    text = "\n".join(cell.source for cell in notebook.cells)
    assert set(re.findall(r"\]\(([^)]+\.ipynb)\)", text)) <= {other.name for other in NOTEBOOKS}
    assert all((path.parents[1] / page).exists() for page in re.findall(r"docs/[\w-]+\.md", text))


@each_notebook
def test_a_notebook_runs_and_marks_its_exercises(path, tmp_path):
    notebook = nbformat.read(path, 4)
    exercises = list(zip(*(tagged(notebook, tag) for tag in ("exercise", "check", "solution")), strict=True))
    assert len(exercises) >= 2 * path.name.startswith(TEACHING)
    right, wrong = [], []
    for exercise, check, solution in exercises:
        (answer,) = re.findall(r"<details>.*```python\n(.*)\n```", solution.source, re.S)
        right.append(nbformat.v4.new_code_cell(f"{answer}\n{check.source}"))
        wrong.append(nbformat.v4.new_code_cell(f"{exercise.source.replace('...', '1')}\n{check.source}"))
    own = len(notebook.cells)
    notebook.cells += right + wrong

    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()

    assert all(mark(check).startswith("Not answered yet") for _, check, _ in exercises)
    assert all(mark(cell) == "Right." for cell in right)
    assert all(mark(cell).startswith(("Not yet", "That answer could not")) for cell in wrong)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert any(PLOT in data or WIDGET in data for cell in code[:4] for data in shown(cell)), "no picture early"
    assert not [output.text for cell in code for output in cell.outputs if "Warning" in output.get("text", "")]
    if folder := os.environ.get("CMLND_EXECUTED"):  # for the site, which then need not run it again
        nbformat.write(nbformat.from_dict({**notebook, "cells": notebook.cells[:own]}), Path(folder, path.name))
    if path.name.startswith("01"):
        check_export(notebook, tmp_path / "exported.html")


def check_export(notebook, path):
    """Offline, the exported page draws each figure, and a still copy of each widget."""
    plots, stills = (sum(kind in data for cell in notebook.cells for data in shown(cell)) for kind in (PLOT, WIDGET))
    path.write_text(HTMLExporter().from_notebook_node(notebook)[0], encoding="utf-8")
    with open_page() as page:
        page.goto(path.as_uri())
        expect(page.locator(".js-plotly-plot:visible")).to_have_count(plots)
        expect(page.locator("img.cmlnd-picture:visible")).to_have_count(stills)
    assert plots >= 2 and stills >= 1
