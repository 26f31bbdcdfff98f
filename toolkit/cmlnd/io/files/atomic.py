"""Writing files so that a full disk or an interrupt leaves the old file whole."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from cmlnd.errors import InputError
from cmlnd.io.files.text import FilePath, as_path

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def check_writable(path: FilePath) -> Path:
    """Raise `InputError` now if `path` could not be written later. Nothing is changed."""
    target = as_path(path)
    with _reporting(target):
        if not _is_stream(target):
            _sibling(_destination(target)).unlink()
    return target


@contextmanager
def replacing(path: FilePath) -> Iterator[Path]:
    """A temporary path with the same suffix. What is written there replaces `path` if the block ends well."""
    target = as_path(path)
    with _reporting(target):
        if _is_stream(target):
            yield target
            return
        destination = _destination(target)
        temporary = _sibling(destination)
        try:
            yield temporary
            with temporary.open("rb+") as file:
                os.fsync(file.fileno())
            if destination.exists():
                shutil.copymode(destination, temporary)
            temporary.replace(destination)
        finally:
            temporary.unlink(missing_ok=True)


def write_bytes(path: FilePath, data: bytes) -> Path:
    with replacing(path) as temporary:
        temporary.write_bytes(data)
    return as_path(path)


def write_text(path: FilePath, text: str) -> Path:
    """Write `text` as UTF-8, with its line ends as they are."""
    return write_bytes(path, text.encode("utf-8", "backslashreplace"))


def safe_cell(value: Any) -> Any:
    """`value` for a CSV or xlsx cell: text that a spreadsheet would run as a formula gets a leading apostrophe.

    >>> safe_cell("=1+1"), safe_cell("Lyon"), safe_cell(-3)
    ("'=1+1", 'Lyon', -3)
    """
    return f"'{value}" if isinstance(value, str) and value.lstrip("' ").startswith(FORMULA_STARTS) else value


def plain_cell(text: str) -> str:
    """The inverse of `safe_cell`."""
    return text[1:] if text.startswith("'") and text.lstrip("' ").startswith(FORMULA_STARTS) else text


def _is_stream(path: Path) -> bool:
    """A pipe or a device such as /dev/null is written to, never replaced."""
    return path.is_char_device() or path.is_fifo()


def _destination(path: Path) -> Path:
    destination = Path(os.path.realpath(path))  # a symbolic link stays one
    if destination.is_dir():
        raise InputError(f"cannot write {path}: it is a folder")
    if not destination.parent.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {path.parent}")
    if destination.exists() and not os.access(destination, os.W_OK):
        raise InputError(f"cannot write {path}: it is read-only")
    return destination


def _sibling(path: Path) -> Path:
    temporary = path.with_name(f".cmlnd-{secrets.token_hex(6)}{path.suffix}")
    temporary.touch(exist_ok=False)
    return temporary


@contextmanager
def _reporting(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from error
