"""The solver where numba cannot keep what it compiled."""

import os
import subprocess
import sys

import pytest
from numba.core import caching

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
from cmlnd.solver import network, warm_up
import numpy as np
assert not compiled.is_cached()
assert network.heap_push(np.zeros(1), np.zeros(1, int), 0, 1.0, 7) == 1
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
