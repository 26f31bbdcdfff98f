"""Reading any file: its size limit, its encoding, and errors that say where."""

import codecs
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from cmlnd._text import excerpt
from cmlnd.errors import InputError, LimitError

FilePath = str | os.PathLike[str]

MAX_FILE_BYTES = 64 * 2**20
MAX_NESTING = 50
HEAD = 200_000  # characters in which a format must show

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What text in another code page looks like when taken for Western European: a symbol in a word, a capital after a
# small letter, a run of accents, or a letter that Western languages hardly use.
_GARBLED = re.compile(r"[¢-¨¬®¯±³¶¸¹¼-¾×÷†‡ˆ‰‹›˜‚„ƒŸ][^\W\d_]|[a-z][À-ÞŠŽŒŸ£¥¹³¿¾ˆ‡‚]|[À-ÿ]{4}")


def as_path(path: FilePath) -> Path:
    if not isinstance(path, str | os.PathLike) or not os.fspath(path) or "\0" in os.fspath(path):
        raise InputError(f"expected a file's path, not {excerpt(path)}")
    return Path(os.path.expanduser(path))


def read_bytes(path: FilePath, limit: int = MAX_FILE_BYTES) -> bytes:
    """The content of a file of at most `limit` bytes."""
    source = as_path(path)
    try:
        with source.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            data = b"" if size > limit else file.read(size + 1)
            if len(data) > size:  # a pipe has no size
                data += file.read(limit + 1 - len(data))
    except OSError as error:
        raise InputError(f"cannot read {source}: {error.strerror or error}") from None
    if max(size, len(data)) > limit:
        raise LimitError(f"{source} is past the limit of {limit // 2**20} MB for a file")
    return data


def read_text(
    path: FilePath, *, encoding: str | None = None, notes: list[str] | None = None, limit: int = MAX_FILE_BYTES
) -> str:
    """The text of a file, as `decode` gives it."""
    data = read_bytes(path, limit)
    with at(path):
        return decode(data, encoding=encoding, notes=notes)


def decode(data: bytes, *, encoding: str | None = None, notes: list[str] | None = None) -> str:
    r"""`data` as text, with no byte-order mark and with "\n" for every line end.

    A mark decides the encoding; then `encoding`; then UTF-8. Failing those, text that reads well as Windows-1252 is
    taken so, which is added to `notes`.

    >>> decode("Köln\r\n".encode("utf-16")), decode("Köln".encode("cp1252"))
    ('Köln\n', 'Köln')
    """
    chosen = next((name for mark, name in _MARKS if data.startswith(mark)), None) or encoding or _wide(data)
    try:
        text = data.decode(chosen or "utf-8")
    except LookupError:
        raise InputError(f"unknown encoding {excerpt(chosen)}; try utf-8, cp1252 or cp1250") from None
    except ValueError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        if chosen:
            raise InputError(f"line {line} is not valid {chosen}") from None
        text = _western(data, line)
        if notes is not None:
            notes.append(
                f"line {line} is not UTF-8, so Windows-1252 was assumed; give the encoding if names look wrong"
            )
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError("this is not a text file")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def located(location: object, error: InputError | str) -> InputError:
    """`error` with its location in front, such as a file and a line."""
    return (LimitError if isinstance(error, LimitError) else InputError)(f"{location}: {error}")


@contextmanager
def at(location: object) -> Iterator[None]:
    """Put `location` in front of any `InputError` from the block."""
    try:
        yield
    except InputError as error:
        raise located(location, error) from None


def _wide(data: bytes) -> str | None:
    """UTF-16 without a mark shows in its zero bytes."""
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > len(data[:400]) / 4 and min(even, odd) <= max(even, odd) / 10:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _western(data: bytes, line: int) -> str:
    if b"\0" in data:
        raise InputError("this is not a text file")
    text = data.decode("cp1252", "replace")
    if "\ufffd" in text or _GARBLED.search(text):
        raise InputError(
            f"line {line} is not UTF-8, and the encoding cannot be told; "
            "save the file as UTF-8, or give its encoding (such as cp1250, cp1251 or mac-roman)"
        )
    return text
