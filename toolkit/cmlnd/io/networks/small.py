"""The tiny instances that ship with the package."""

from pathlib import Path

from cmlnd._shipped import shipped
from cmlnd._text import unknown


def small_instances() -> list[str]:
    """The names that `small_instance` takes."""
    return sorted(path.stem for path in shipped("small_instances").glob("*.json"))


def small_path(name: str) -> Path:
    if name not in small_instances():
        raise unknown("small instance", name, small_instances())
    return shipped("small_instances") / f"{name}.json"
