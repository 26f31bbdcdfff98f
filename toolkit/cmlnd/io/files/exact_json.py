"""JSON with exact decimals, a format version, and the line of any item for an error message."""

from __future__ import annotations

import json
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from decimal import Decimal
from difflib import get_close_matches
from fractions import Fraction
from math import isfinite
from numbers import Integral, Real
from typing import Any

from cmlnd._text import excerpt, unknown
from cmlnd.errors import InputError, LimitError
from cmlnd.exact.numbers import MAX_DIGITS, require_at_most, spell
from cmlnd.io.files.text import MAX_NESTING, FilePath, at, located, read_text

MAX_VALUES = 5_000_000
MAX_CONTAINERS = 1_500_000

_GAP = re.compile(r"[\s,:]*")
_WIDTH = 100


class _Decimal(Decimal):
    """Shows in an error message as the file has it."""

    __slots__ = ()
    __repr__ = Decimal.__str__


def load(path: FilePath) -> tuple[Any, Location]:
    """The document in a file, and its location for error messages."""
    text = read_text(path)
    with at(path):
        return loads(text), Location(str(path), text)


def loads(text: str) -> Any:
    """The document in `text`, with every non-integer a `Decimal`. A key given twice is an error.

    >>> loads('{"capacity": 0.30}')
    {'capacity': 0.30}
    """
    # Counted first, since a value in memory is up to 30 times the size of its text.
    require_at_most(text.count(","), MAX_VALUES, "values")
    require_at_most(text.count("[") + text.count("{"), MAX_CONTAINERS, "lists and objects")
    too_deep = LimitError(f"the nesting is past the limit of {MAX_NESTING} levels")
    try:
        document = json.loads(text, parse_float=_Decimal, object_pairs_hook=_unique)
    except json.JSONDecodeError as error:
        cause = f"{error.msg[0].lower()}{error.msg[1:].removesuffix(' at')}"
        if text[: error.pos].rstrip().endswith(",") and text[error.pos : error.pos + 1] in ("]", "}"):
            cause = "a comma before a closing bracket"
        raise InputError(f"not valid JSON at line {error.lineno}, column {error.colno}: {cause}") from None
    except RecursionError:
        raise too_deep from None
    except InputError:
        raise
    except (ValueError, ArithmeticError):
        raise LimitError(f"a number is past the limit of {MAX_DIGITS} digits") from None
    level = [document]
    for _ in range(MAX_NESTING + 1):
        inside = (item.values() if type(item) is dict else item for item in level if type(item) in (dict, list))
        if not (level := [item for items in inside for item in items if type(item) in (dict, list)]):
            return document
    raise too_deep


def dumps(value: Any, *, ascii_only: bool = False, indent: str = "") -> str:
    """`value` as JSON, one record a line. Fractions keep every digit, and a float that is not finite is null.

    >>> dumps({"cost": Fraction(47, 2), "bound": float("inf")})
    '{"cost": 23.5, "bound": null}'
    """
    if value is None or isinstance(value, str | bool):
        return json.dumps(value, ensure_ascii=ascii_only)
    if isinstance(value, Fraction):
        return json.dumps(text) if "/" in (text := spell(value)) else text
    if isinstance(value, Integral):
        return spell(int(value))
    if isinstance(value, Decimal):
        return str(value) if value.is_finite() else "null"
    if isinstance(value, Real):
        return repr(float(value)) if isfinite(value) else "null"
    inner = indent + " "
    if isinstance(value, Mapping):
        opening, closing = "{}"
        parts = [
            f"{json.dumps(str(key), ensure_ascii=ascii_only)}: {dumps(item, ascii_only=ascii_only, indent=inner)}"
            for key, item in value.items()
        ]
    elif hasattr(value, "tolist"):  # numpy's arrays and booleans
        return dumps(value.tolist(), ascii_only=ascii_only, indent=indent)
    else:
        opening, closing = "[]"
        parts = [dumps(item, ascii_only=ascii_only, indent=inner) for item in value]
    if sum(map(len, parts)) <= _WIDTH or not any(part[-1] in "]}" or len(part) > 30 for part in parts):
        return opening + ", ".join(parts) + closing
    return f"{opening}\n{inner}" + f",\n{inner}".join(parts) + f"\n{indent}{closing}"


def require_format(document: Mapping[str, Any], newest: int, what: str) -> int:
    """The `format` of a stored document, which is 1 if it has none and must not be above `newest`."""
    version = document.get("format", 1)
    if isinstance(version, bool) or not isinstance(version, int | Decimal) or not version >= 1:
        raise InputError(f"the format must be a whole number of at least 1, not {excerpt(version)}")
    if version > newest:
        raise InputError(
            f"this {what} is in format {version!s:.20}, and this version of cmlnd reads up to format {newest}; "
            "upgrade cmlnd"
        )
    return int(version)


def fold(key: str) -> str:
    """A key without the letter case, padding and separators that people vary."""
    return re.sub(r"[\s-]+", "_", key.strip().lower())


@dataclass(frozen=True, slots=True)
class Location:
    """An item of a JSON file. It prints as the file and the line, which is only looked for then."""

    file: str
    text: str
    steps: tuple[str | int, ...] = ()

    def __truediv__(self, step: str | int) -> Location:
        return Location(self.file, self.text, (*self.steps, step))

    def __str__(self) -> str:
        if not (self.text and self.steps):
            return self.file
        position = 0
        for step in self.steps:
            position = self._child(position, step)
        line = self.text.count("\n", 0, position) + 1
        return f"{self.file}, line {line}"

    def _child(self, start: int, step: str | int) -> int:
        decoder, opening = json.JSONDecoder(), self._skip(start)
        position, index = self._skip(opening + 1), 0
        while self.text[opening] in "[{" and self.text[position] not in "]}":
            key: str | int = index
            if self.text[opening] == "{":
                name, end = decoder.raw_decode(self.text, position)
                key, position = name if name == step else fold(name), self._skip(end)
            if key == step:
                return position
            position, index = self._skip(decoder.raw_decode(self.text, position)[1]), index + 1
        return opening

    def _skip(self, position: int) -> int:
        gap = _GAP.match(self.text, position)
        return gap.end() if gap else position


def known_keys(document: Any, keys: Collection[str], location: Location, notes: list[str]) -> dict[str, Any]:
    """The entries of `document` under `keys`. A near miss is an error; any other key is ignored, with a note."""
    if not isinstance(document, dict):
        raise located(location, f"expected a JSON object, not {excerpt(document)}")
    found, ignored = {}, []
    for key, value in document.items():
        if (name := fold(key)) in found:
            raise located(location / key, f"the key {name!r} is given twice")
        if name in keys:
            found[name] = value
        else:
            ignored.append(key)
    for key in ignored[:100]:
        if near := get_close_matches(fold(key)[:100], [name for name in keys if name not in found], cutoff=0.7):
            raise located(location / key, unknown("key", key, near))
    if ignored:
        notes.append(f"ignored the unknown keys {', '.join(f'{key!r:.40}' for key in ignored[:10])}")
    return found


def listed(value: Any, what: str, location: object) -> list[Any]:
    if not isinstance(value, list):
        raise located(location, f"{what} must be a list, not {excerpt(value)}")
    return value


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        seen = set()
        for key, _ in pairs:
            if key in seen:
                raise InputError(f"the key {key!r:.60} is given twice")
            seen.add(key)
    return found
