"""A batch in a TOML file."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Collection, Iterator
from dataclasses import fields
from decimal import Decimal
from glob import glob
from inspect import signature
from itertools import product
from math import prod
from typing import Any

from cmlnd._text import excerpt, unknown
from cmlnd.errors import InputError, LimitError
from cmlnd.exact.numbers import MAX_DIGITS, require_at_most
from cmlnd.experiments.batch import MAX_RUNS, NAME_SETS, Batch, axis, source_name
from cmlnd.io import read
from cmlnd.io.files.exact_json import fold, require_format
from cmlnd.io.files.text import MAX_NESTING, FilePath, as_path, at, located, read_text
from cmlnd.problem import Instance

FORMAT = 1

_MAX_BYTES = 2**20
_KEYS = ("format", *(item.name for item in fields(Batch)))
_READ_OPTIONS = tuple(name for name, option in signature(read).parameters.items() if option.kind == option.KEYWORD_ONLY)
# For any other option of `read`, a list means one instance for each value.
_LISTS = ("subband_costs", "virtual_nodes", "sheets", "blanks")
_HINTS = {
    r"[“”„‘’]": "use straight quotes",
    r"=\s*\d+,\d": "write a decimal with a point, and a list in [ ]",
    r'"[^"]*\\': "write a path with / or in single quotes",
    r";": "separate values with commas",
    r"=\s*(True|False|TRUE|FALSE)": "write true or false in small letters",
    r"=\s*\[?\s*[^\W\d]": "put text in quotes",
    r"^[^=\[\]\"']+$": "start a title or a comment with #",
}


def read_batch(path: FilePath) -> Batch:
    r"""The batch in a TOML file.

    Parameters
    ----------
    path : path
        The file. Its keys are the arguments of `Batch`, and its paths start from its own folder. An instance is a
        source for `read`, a pattern such as `"data/*.json"`, or a table of a `source` and options of `read`.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "batch.toml")
    ...     _ = path.write_text('instances = ["small:three-fours"]\nseeds = [0, 1, 2]')
    ...     read_batch(path)
    <Batch: 3 runs on 1 instance>
    """
    file = _File(path)
    entries = file.keys(file.parse(), _KEYS)
    with at(file.location("format")):
        require_format(entries, FORMAT, "batch")
    entries.pop("format", None)
    if "instances" not in entries:
        raise located(path, "the key 'instances' is missing")
    sources, axes = entries.pop("instances"), {}
    for key, values in entries.items():
        with at(file.location(key)):
            axes[key] = axis(key, name_sets(_plain(values)) if key in NAME_SETS else _plain(values))
    instances = [i for entry in (sources if isinstance(sources, list) else [sources]) for i in file.instances(entry)]
    with at(path):
        return Batch(instances, **axes)


def name_sets(values: Any) -> Any:
    """Sets of families or extensions as people write them, where "all" and "none" each stand for a set."""
    words = {"all": None, "none": ()}
    sets = values if isinstance(values, list) else [values]
    sets = [item[0] if isinstance(item, list) and item in (["all"], ["none"]) else item for item in sets]
    return [words.get(item, item) if isinstance(item, str) else item for item in sets]


def _plain(value: Any) -> Any:
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if isinstance(value, str):
        return fold(value).replace("_", "-")
    return float(value) if isinstance(value, Decimal) else value


class _File:
    def __init__(self, path: FilePath) -> None:
        self.path = as_path(path)
        self.text = read_text(path, limit=_MAX_BYTES)
        self.lines = self.text.split("\n")

    def parse(self) -> dict[str, Any]:
        too_deep = located(self.path, LimitError(f"the nesting is past the limit of {MAX_NESTING} levels"))
        if re.search(rf"(?:\.[ \t]*(?:[\w-]+|\"[^\"\n]*\"|'[^'\n]*')[ \t]*){{{MAX_NESTING}}}", self.text):
            raise too_deep  # a dotted key takes tomllib quadratic time and memory
        try:
            document = tomllib.loads(self.text, parse_float=Decimal)
        except tomllib.TOMLDecodeError as error:
            found = re.fullmatch(r"(.*) \(at line (\d+), column \d+\)", str(error), re.S)
            cause, number = (found[1], int(found[2])) if found else (str(error), len(self.text.rstrip().split("\n")))
            line = self.lines[number - 1][:1000]
            hint = next((f"; {hint}" for pattern, hint in _HINTS.items() if re.search(pattern, line)), "")
            hint = "; a key is given twice" if "overwrite" in cause else hint
            message = f"not valid TOML: {cause[0].lower()}{cause[1:]}{hint}"
            raise located(f"{self.path}, line {number}", message) from None
        except RecursionError:
            raise too_deep from None
        except (ValueError, ArithmeticError):
            raise located(self.path, LimitError(f"a number is past the limit of {MAX_DIGITS} digits")) from None
        level: list[Any] = [document]
        for _ in range(MAX_NESTING):
            level = [v for x in level if isinstance(x, dict | list) for v in (x.values() if isinstance(x, dict) else x)]
        if level:
            raise too_deep
        return document

    def location(self, word: object) -> str:
        """The file, and the first line where `word` stands as a key or a value."""
        pattern = re.compile(rf"(?<![a-z0-9]){re.escape(fold(str(word))[:200])}(?![a-z0-9])")
        for number, line in enumerate(self.lines, 1):
            if pattern.search(fold(line.partition("#")[0])):
                return f"{self.path}, line {number}"
        return str(self.path)

    def keys(self, table: dict[str, Any], known: Collection[str]) -> dict[str, Any]:
        found = {}
        for key, value in table.items():
            if (name := fold(key)) in found:
                raise located(self.location(key), f"the key {name!r} is given twice")
            if name not in known:
                if name in _KEYS and name != "seeds":
                    raise located(self.location(key), f"the key {name!r} must stand above the first [[instances]]")
                raise located(self.location(key), unknown("key", key, known))
            found[name] = value
        return found

    def instances(self, entry: Any) -> Iterator[Instance]:
        options = self.keys(entry, ("source", "name", *_READ_OPTIONS)) if isinstance(entry, dict) else {"source": entry}
        source, name = options.pop("source", None), options.pop("name", None)
        parts = source if isinstance(source, list) and isinstance(entry, dict) else [source]
        if not parts or not all(isinstance(part, str) and part.strip() for part in parts):
            raise located(
                self.location("instances"), f"an instance is a file or a table with a source, not {excerpt(entry)}"
            )
        varied = {key: value for key, value in options.items() if isinstance(value, list) and key not in _LISTS}
        with at(self.location(parts[0])):
            if not (number := prod(map(len, varied.values()))):
                raise InputError("a list of values is empty")
            require_at_most(number, MAX_RUNS, "instances")
            for sources in product(*(self._sources(part.strip()) for part in parts)):
                for values in product(*varied.values()):
                    chosen = dict(zip(varied, values))
                    instance = read(*sources, **(options | chosen))
                    label = source_name(sources[0], instance) if name is None else str(name)
                    if name is None and isinstance(sources[0], str):  # a recipe's name shows these already
                        chosen = {key: value for key, value in chosen.items() if key not in ("demands", "seed")}
                    yield instance.replace(name=label + "".join(f"-{key}{value}" for key, value in chosen.items()))

    def _sources(self, source: str) -> list[FilePath]:
        if source.lower().startswith(("sndlib:", "small:")):
            return [source]
        path = self.path.parent / as_path(source)
        if path.exists() or not re.search(r"[*?\[]", source):
            return [path]
        matches = sorted(glob(str(as_path(source)), root_dir=self.path.parent))
        if not matches:
            raise InputError(f"no file matches {source!r}")
        return [self.path.parent / match for match in matches]
