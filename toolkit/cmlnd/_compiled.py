"""The decorators that compile inner loops with numba, and the cache of what they compiled."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from inspect import getfile
from pathlib import Path
from typing import Any

from numba import njit
from numpy.typing import NDArray

Array = NDArray[Any]

_cached: list[Any] = []


def kernel(function: Callable[..., Any], **options: Any) -> Any:
    """Compile `function` at its first call, and keep the code on disk if any folder can be written."""
    compiled = njit(function, nogil=True, error_model="numpy", fastmath={"reassoc", "nsz"}, **options)
    with suppress(RuntimeError):  # numba found no such folder
        compiled.enable_caching()
        _cached.append(compiled)
    return compiled


#: A kernel that allocates nothing, so that it need not count references to its arrays, which would halve its speed.
lean_kernel = partial(kernel, _nrt=False)


def is_cached() -> bool:
    return bool(_cached)


def stop_caching() -> None:
    while _cached:
        _cached.pop()._cache.disable()


def forget_stale_kernels() -> None:
    """numba notices a change in a kernel's own file, but not in that of a kernel it calls, as after an upgrade."""
    changed = max((Path(getfile(each.py_func)).stat().st_mtime for each in _cached), default=0)
    for folder in {each.stats.cache_path for each in _cached}:
        for index in Path(folder).glob("*.nbi"):
            with suppress(OSError):  # another process may be doing the same
                if index.stat().st_mtime < changed:
                    index.unlink()
