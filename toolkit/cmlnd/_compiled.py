"""The decorators that compile inner loops with numba, and the cache of what they compiled.

Python calls a *kernel*. A *subroutine* is compiled into the kernels that call it, and is plain Python to other callers.
Subroutines and *lean* kernels allocate nothing, and need not count references to arrays, which would halve their speed.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from inspect import getfile
from pathlib import Path
from typing import Any

from numba import njit, typeof, version_info
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numpy.typing import NDArray

Array = NDArray[Any]

_OPTIONS = {"error_model": "numpy", "fastmath": {"reassoc", "nsz"}, "no_cfunc_wrapper": True}
_LAST_KNOWN_NUMBA = 0, 68  # the classes below rest on numba's internals, so a later one compiles in its usual way

_cached: list[Any] = []
_subroutines: list[Any] = []  # their types hold them only weakly
_sources: set[Path] = set()


class _LinkedOnly(JITCodeLibrary):
    """numba makes machine code for each function, and again for each of its callers. This leaves it to the kernel."""

    def _optimize_functions(self, _: object) -> None:
        pass

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    @property
    def codegen(self) -> Any:
        return self

    def set_env(self, *_: object) -> None:
        """There is no machine code to tell of its environment."""


class _Whole(JITCodeLibrary):
    """Tells the optimiser that it sees all callers of each subroutine, so that it can drop the unused arguments.

    A tuple of arrays is otherwise copied as hundreds of words, which takes longer than many a subroutine.
    """

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage.name == "linkonce_odr" and function.name.startswith("_ZN5cmlnd"):
                function.linkage = "internal"
        super()._optimize_final_module()


class _KernelCompiler(Compiler):
    library_class: type = _Whole

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        if version_info.short <= _LAST_KNOWN_NUMBA:
            self.state.library = self.library_class(self.state.targetctx.codegen(), "cmlnd")
            self.state.library.enable_object_caching()


class _SubroutineCompiler(_KernelCompiler):
    library_class = _LinkedOnly


def kernel(function: Callable[..., Any], *, lean: bool = False) -> Any:
    """Compile `function` at its first call, and keep the code on disk if any folder can be written."""
    _sources.add(Path(getfile(function)))
    compiled = njit(function, pipeline_class=_KernelCompiler, nogil=True, _nrt=not lean, **_OPTIONS)
    with suppress(RuntimeError):  # numba found no such folder
        compiled.enable_caching()
        _cached.append(compiled)
    return compiled


lean_kernel = partial(kernel, lean=True)


def subroutine(function: Callable[..., Any]) -> Any:
    _sources.add(Path(getfile(function)))
    compiled = njit(function, pipeline_class=_SubroutineCompiler, no_cpython_wrapper=True, _nrt=False, **_OPTIONS)
    _subroutines.append(compiled)
    function._numba_type_ = typeof(compiled)  # type: ignore[attr-defined]
    return function


@subroutine
def copy_first(source: Array, target: Array, number: int) -> None:
    """Copy so many entries. Assigning a slice would allocate, and is slow to compile."""
    old, new = target.flat, source.flat
    for i in range(number):
        old[i] = new[i]


def is_cached() -> bool:
    return bool(_cached)


def stop_caching() -> None:
    while _cached:
        _cached.pop()._cache.disable()


def forget_stale_kernels() -> None:
    """numba notices a change in a kernel's own file, but not in that of a subroutine, as after an upgrade."""
    changed = max((source.stat().st_mtime for source in _sources), default=0)
    for folder in {each.stats.cache_path for each in _cached}:
        for index in Path(folder).glob("*.nbi"):
            with suppress(OSError):  # another process may be doing the same
                if index.stat().st_mtime < changed:
                    index.unlink()
