"""The public surface keeps what was released, and is documented."""

import inspect
import json
import re
from functools import cached_property
from importlib import import_module
from pathlib import Path

import pytest

import cmlnd
from cmlnd.cli.main import main
from public_surface import FOLDERS, objects, parameters, surface

DATA = Path(__file__).parent / "data"
OBJECTS = dict(objects())


def test_the_api_page_lists_exactly_the_public_names():
    page = (Path(__file__).parents[1] / "docs" / "api.md").read_text("utf-8")
    tables = re.sub(r"\[.*?\]\(.*?\)", "", page[page.index("## `cmlnd`") : page.index("## Options")])
    modules = [cmlnd, *(import_module(f"cmlnd.{folder}") for folder in FOLDERS)]
    public = {name for module in modules for name in module.__all__ if getattr(module, name) is not None}
    assert set(re.findall(r"`(\w+)`", tables)) - {"cmlnd"} == public - set(FOLDERS)


@pytest.mark.parametrize("release", sorted(DATA.glob("released-*.txt")), ids=lambda path: path.stem)
def test_every_released_name_parameter_attribute_and_flag_is_still_there(release):
    assert set(release.read_text("utf-8").splitlines()) - set(surface()) == set()


def test_road_is_still_the_word_for_method(tmp_path, capsys):
    polytope, cutset = cmlnd.Polytope(cmlnd.complete_instance(2, [4], subbands=2)), cmlnd.Cutset({"A"})
    faces = [
        polytope.face(cutset, road="listing"),
        polytope.face(cutset, method="listing"),
        polytope.lift(cutset, road="listing").face,
        cmlnd.check_theorem(3, polytope, road="listing").face,
    ]
    assert {(face.road, face.method, face.summary()["road"]) for face in faces} == {("listing",) * 3}
    assert json.loads(cmlnd.write_evidence(faces[0], tmp_path / "face.json").read_text())["road"] == "listing"
    path = str(cmlnd.write(polytope.instance, tmp_path / "instance.json"))
    for flag in ("--road", "--method"):
        assert main(["facet", path, "--family", "cutset", "--side", "A", flag, "listing", "--json"]) == 0
        assert json.loads(capsys.readouterr().out).items() >= {"road": "listing", "method": "listing"}.items()


def documented(docstring):
    """The names that a numpydoc docstring explains: `name` or `a, b : type`, then an indented line."""
    entries = re.findall(r"(?m)^(\*?\w+(?:, \w+)*)(?: : .*)?\n    \S", docstring or "")
    return {name for entry in entries for name in re.findall(r"\w+", entry)}


@pytest.mark.parametrize(("name", "item"), OBJECTS.items(), ids=list(OBJECTS))
def test_help_explains_every_parameter_and_attribute(name, item):
    owner, _, member = name.rpartition(".")
    is_ours = callable(item) and getattr(item, "__module__", "").startswith("cmlnd")
    if inspect.isclass(cls := OBJECTS.get(owner)):
        listed = {entry for base in cls.__mro__ for entry in documented(inspect.getdoc(base))}
        has_its_own = is_ours or isinstance(item, property | cached_property)
        assert member in listed or (has_its_own and inspect.getdoc(item))
    elif is_ours and not (inspect.isclass(item) and issubclass(item, Exception)) and owner:
        assert ">>> " in item.__doc__
    assert not [p for p in parameters(item) if p.kind == p.VAR_KEYWORD]
    if is_ours:
        assert {parameter.name for parameter in parameters(item)} <= documented(inspect.getdoc(item))
