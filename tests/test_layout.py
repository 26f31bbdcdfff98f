"""Imports point only up the table in docs/architecture.md, and the package declares what it imports."""

import ast
import re
import sys
import tomllib
from importlib import import_module
from importlib.metadata import packages_distributions
from pathlib import Path

import networkx as nx
import pytest

import cmlnd

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "toolkit" / "cmlnd"
ORDER = [
    "exact",
    "problem",
    "inequalities",
    "polyhedra",
    "theorems",
    "solver",
    "io",
    "experiments",
    "plotting",
    "widgets",
    "cli",
]
HULL_CODES = {"cdd", "PyNormaliz"}
NETWORKS = {"cmlnd.problem", "cmlnd.inequalities", "cmlnd.polyhedra.cmlnd"}
KNOWS_NOTHING_OF = {
    "exact": {"pyscipopt", "plotly", *HULL_CODES},
    "problem": {"pyscipopt", "plotly", *HULL_CODES},
    "inequalities": {"pyscipopt", "plotly", *HULL_CODES},
    "polyhedra": {"plotly"},
    "theorems": {"pyscipopt", "plotly", *HULL_CODES},
    "solver": {"cmlnd.polyhedra", "cmlnd.theorems", "plotly", *HULL_CODES},
    "io": {"plotly"},
    "experiments": {"plotly"},
    "plotting": {"pyscipopt", "ipywidgets", *HULL_CODES},
    "widgets": {"pyscipopt", *HULL_CODES},
    "cli": {"pyscipopt", *HULL_CODES},
}
MODULES = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
}


def imports(path):
    """The modules that a file imports, even inside a function. A name that a folder exports counts as its source's."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level
            for name in (alias.name for alias in node.names):
                if f"{node.module}.{name}" in MODULES:
                    yield f"{node.module}.{name}"
                elif node.module in MODULES and name in getattr(import_module(node.module), "__all__", ()):
                    yield from (
                        node.module,
                        getattr(getattr(sys.modules[node.module], name), "__module__", node.module),
                    )
                else:
                    yield node.module


@pytest.fixture(scope="module")
def imported():
    return {module: set(imports(path)) - {module} for module, path in MODULES.items()}


def within(module, packages):
    return any(f"{module}.".startswith(f"{package}.") for package in packages)


def test_every_folder_is_in_the_order_and_has_its_tests():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == set(ORDER)
    assert [folder for folder in ORDER if not any((ROOT / "tests" / folder).rglob("test_*.py"))] == []


@pytest.mark.parametrize("folder", ORDER)
def test_imports_point_only_up(folder, imported):
    forbidden = {f"cmlnd.{name}" for name in ORDER[ORDER.index(folder) + 1 :]} | KNOWS_NOTHING_OF[folder]
    inside = [module for module in imported if module.startswith(f"cmlnd.{folder}.")]
    assert [(module, name) for module in inside for name in imported[module] if within(name, forbidden)] == []


def test_no_modules_import_each_other(imported):
    circles = nx.strongly_connected_components(nx.DiGraph(imported))
    assert [circle for circle in circles if len(circle) > 1] == []


def test_general_polyhedra_know_nothing_of_networks(imported):
    general = [module for module in imported if within(module, ["cmlnd.polyhedra"]) and not within(module, NETWORKS)]
    assert [(module, name) for module in general for name in imported[module] if within(name, NETWORKS)] == []


def test_what_is_imported_is_a_dependency(imported):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = [line for extra, lines in project["optional-dependencies"].items() if extra != "dev" for line in lines]
    declared = {canonical(line) for line in project["dependencies"] + extras}
    outside = {name.partition(".")[0] for names in imported.values() for name in names} - sys.stdlib_module_names
    providers = packages_distributions()
    missing = {name for name in outside - {"cmlnd"} if not declared & set(map(canonical, providers.get(name, [name])))}
    assert missing == set()
    pinned = {canonical(line) for line in (ROOT / "constraints.txt").read_text("utf-8").splitlines() if "==" in line}
    assert declared | set(map(canonical, project["optional-dependencies"]["dev"])) <= pinned


def canonical(requirement):
    return re.match(r"[\w.-]+", requirement)[0].lower().replace("_", "-")


def test_the_citation_has_the_packages_version():
    assert f"\nversion: {cmlnd.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
