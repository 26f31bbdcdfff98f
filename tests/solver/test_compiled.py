"""Compiling the solver, also where numba cannot keep what it compiled."""

import os
import subprocess
import sys

import pytest
from numba.core import caching, event

import cmlnd
from cmlnd import _compiled as compiled
from cmlnd.solver import warm_up


def double(number):
    return 2 * number


@pytest.fixture
def no_kernels(monkeypatch):
    monkeypatch.setattr(compiled, "_cached", [])


def test_every_kernel_is_defined_where_no_folder_can_be_written():
    script = """
from numba.core import caching
def refuse(self): raise PermissionError
caching._CacheLocator.ensure_cache_path = refuse
from cmlnd import _compiled as compiled
from cmlnd.solver import warm_up
from cmlnd.solver.lagrangian.ascent import propagate
import numpy as np
assert not compiled.is_cached()
assert propagate(np.zeros((2, 4), np.int64), 1)
"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_a_full_disk_only_stops_the_caching(monkeypatch, no_kernels):
    def fail(*_):
        raise OSError("No space left on device")

    twice, answers = compiled.kernel(double), []
    monkeypatch.setattr(caching.IndexDataCacheFile, "save", fail)
    monkeypatch.setattr(warm_up, "_call_every_kernel", lambda _: answers.append(twice(21)))
    warm_up.warm_up.__wrapped__()
    assert (answers, compiled.is_cached()) == ([42], False)


def test_kernels_older_than_any_kernels_source_are_forgotten(tmp_path, monkeypatch, no_kernels):
    monkeypatch.setattr(caching.config, "CACHE_DIR", str(tmp_path))
    assert compiled.kernel(double)(1) == 2
    (index,) = tmp_path.rglob("*.nbi")
    compiled.forget_stale_kernels()
    assert index.exists()
    os.utime(index, (0, 0))
    compiled.forget_stale_kernels()
    assert not index.exists()


def test_a_solve_compiles_and_loads_nothing_on_its_clock():
    warm_up.warm_up()
    with event.install_recorder("numba:compiler_lock") as recorder:
        result = cmlnd.solve(cmlnd.sndlib("nobel-us", demands=14))
    assert result.tree_nodes > 1 and not recorder.buffer


@pytest.mark.parametrize("known", [(0, 0), compiled._LAST_KNOWN_NUMBA])
def test_a_subroutine_serves_python_and_kernels_with_any_numba(known, monkeypatch, tmp_path, no_kernels):
    monkeypatch.setattr(caching.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(compiled, "_LAST_KNOWN_NUMBA", known)
    monkeypatch.setitem(globals(), "triple", compiled.subroutine(lambda number: 3 * number))
    assert compiled.kernel(lambda number: triple(number) + 1)(2) == 7 == triple(2) + 1  # noqa: F821


def test_the_second_half_is_compiled_even_if_the_helper_fails(monkeypatch, tmp_path, no_kernels):
    monkeypatch.setattr(caching.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(warm_up, "cpu_count", lambda: 2)
    monkeypatch.setattr(sys, "executable", "false")
    twice, answers = compiled.kernel(double), []
    monkeypatch.setattr(warm_up, "_first_half", lambda _: answers.append(twice(1)))
    monkeypatch.setattr(warm_up, "_second_half", lambda: answers.append(twice(0.25)))
    warm_up.warm_up.__wrapped__()
    assert answers == [2, 0.5]
