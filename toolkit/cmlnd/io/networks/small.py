"""The tiny instances that ship with the package."""

from pathlib import Path

from cmlnd._shipped import shipped
from cmlnd._text import one_of


def small_instances() -> list[str]:
    """The names that `small_instance` takes.

    Examples
    --------
    >>> "three-fours" in small_instances()
    True
    """
    return sorted(path.stem for path in shipped("small_instances").glob("*.json"))


def small_path(name: str) -> Path:
    return shipped("small_instances") / f"{one_of('small instance', name, small_instances())}.json"
