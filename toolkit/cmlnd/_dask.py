"""An executor on Dask, for batches and sweeps.

Dask's own fails the jobs that were waiting on a worker along with the one that kills it, and never answers for a job
whose result it could not fetch.
"""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from concurrent import futures
from concurrent.futures import CancelledError, Executor, Future
from contextlib import suppress
from functools import partial
from typing import Any
from weakref import WeakSet

from cmlnd.errors import SolverError

ABANDONED = "its jobs were cancelled, as when a Dask client is closed or its scheduler goes away"


class _Lost(CancelledError):
    """asyncio would turn a plain `CancelledError` into its own, which is no `Exception`."""


class DaskExecutor(Executor):
    """A job that is lost through no fault of its own raises `CancelledError`. `options` go to `client.submit`."""

    def __init__(self, client: Any, **options: Any) -> None:
        self._client, self._options = client, {**options, "pure": False}
        self._futures: WeakSet[Future[Any]] = WeakSet()
        self._first_tries, self._quiet, self._alone = 0, asyncio.Event(), asyncio.Lock()

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **options: Any) -> Future[Any]:
        start = partial(self._client.submit, function, *arguments, **{**self._options, **options})
        try:
            self._require_open()
            loop = self._client.loop.asyncio_loop
            future = asyncio.run_coroutine_threadsafe(self._follow(start(), start), loop)
            self._require_open()  # or the loop may stop before it has seen this job
        except Exception:
            if self._open:
                raise
            future = Future()
            future.set_exception(_Lost())
        self._futures.add(future)
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Without `wait`, the jobs that are left are cancelled."""
        left = list(self._futures)
        if wait and not cancel_futures:
            futures.wait(future for future in left if not future.done())
        for future in left:
            future.cancel()

    @property
    def _open(self) -> bool:
        return self._client.status not in ("closing", "closed")

    def _require_open(self) -> None:
        if not self._open:
            raise _Lost

    async def _follow(self, remote: Any, start: Callable[[], Any]) -> Any:
        from distributed import KilledWorker

        self._first_tries += 1
        self._quiet.clear()
        try:
            with suppress(KilledWorker):
                return await self._result(remote)
        finally:
            self._first_tries -= 1
            if not self._first_tries:
                self._quiet.set()
        # Dask counts a worker's death against every job that it was given, so only a try alone shows whose it was.
        async with self._alone:
            await self._quiet.wait()
            self._require_open()
            try:
                return await self._result(start())
            except KilledWorker:
                raise SolverError("the worker process ended each time that Dask gave it this job") from None

    async def _result(self, remote: Any) -> Any:
        try:
            return await remote
        except Exception as error:
            if remote.status == "error" or (self._open and not isinstance(error, CancelledError | OSError)):
                raise
            raise _Lost from error
        finally:
            remote.release()


def own_executor(pool: Executor) -> Executor:
    """A `DaskExecutor` in place of one from `client.get_executor()`, and any other as it is."""
    if type(pool).__module__.startswith("distributed.") and hasattr(pool, "_client"):
        return DaskExecutor(pool._client, **getattr(pool, "_kwargs", {}))
    return pool
