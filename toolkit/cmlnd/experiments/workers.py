"""Where jobs run: in local processes or on Dask, behind one `concurrent.futures` interface."""

from __future__ import annotations

import os
import signal
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from math import inf
from numbers import Real
from queue import SimpleQueue
from threading import Event, RLock, Thread, local
from typing import Any

import cloudpickle
import psutil
from loky.backend import get_context
from tqdm import tqdm

from cmlnd._dask import DaskExecutor
from cmlnd._text import excerpt
from cmlnd.errors import InputError, SolverError
from cmlnd.exact.numbers import as_float, whole

MAX_WORKERS = 1_024
_POLL_SECONDS = 0.05
_CONNECT_SECONDS = 10


class OutOfMemory(SolverError):
    """A job went past the memory limit."""


@contextmanager
def executor(
    *, workers: int | None = None, scheduler: Any = None, memory_limit: float | None = None
) -> Iterator[Executor]:
    """An executor for `run` and for `cmlnd.sweep`, as a context manager.

    Leaving the block ends whatever is still running. A job that kills its process fails, and no other.

    Parameters
    ----------
    workers : int, optional
        The number of local processes; by default one.
    scheduler : str or dask.distributed.Client, optional
        Run on Dask instead: a scheduler's address, or a client, which stays open.
    memory_limit : float, optional
        The GB allowed to each local process.

    Yields
    ------
    concurrent.futures.Executor
        Takes the jobs.

    Examples
    --------
    >>> with executor(workers=2) as pool:
    ...     list(pool.map(abs, [-1, -2]))
    [1, 2]
    """
    if workers is not None and whole(workers, "the number of workers", 1) > MAX_WORKERS:
        raise InputError(f"the number of workers must be at most {MAX_WORKERS:,}, not {workers:,}")
    if memory_limit is not None and not (isinstance(memory_limit, Real) and memory_limit > 0):
        raise InputError(f"the memory limit must be a positive number of GB, not {excerpt(memory_limit)}")
    with ExitStack() as stack:
        if scheduler is None:
            yield stack.enter_context(_Processes(workers or 1, 1e9 * as_float(memory_limit or inf)))
            return
        if workers is not None or memory_limit is not None:
            raise InputError("on Dask, the number of workers and their memory limit are set when they are started")
        client = stack.enter_context(_connect(scheduler)) if isinstance(scheduler, str) else scheduler
        if not hasattr(client, "get_executor"):
            raise InputError(f"the scheduler must be an address or a dask.distributed.Client, not {excerpt(scheduler)}")
        pool = DaskExecutor(client)
        stack.callback(pool.shutdown, wait=False)
        yield pool


def cancellation() -> Callable[[], bool]:
    """Within a job: a test of whether it is still wanted. Dask cannot end a job that is running, but the job can."""
    if (distributed := sys.modules.get("distributed")) is not None:
        with suppress(ValueError, KeyError):  # not on a worker
            worker = distributed.get_worker()
            task = worker.state.tasks[worker.get_current_task()]
            return lambda: task.state == "cancelled"
    return lambda: False


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a scheduler needs Dask: pip install 'cmlnd[dask]'") from None
    if not address.strip():  # Dask would start a cluster of its own
        raise InputError("the scheduler's address is empty")
    try:
        return Client(address.strip(), timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address!r}: {error}") from None


class _Processes(ThreadPoolExecutor):
    """Each thread hands its jobs to a process of its own. The usual pools fail every job when one process dies."""

    def __init__(self, workers: int, memory: float) -> None:
        super().__init__(workers, "cmlnd-worker")
        self._memory, self._own, self._closing = memory, local(), Event()
        self._started: list[_Process] = []

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **options: Any) -> Future[Any]:
        return super().submit(self._call, (function, arguments, options))

    def __exit__(self, *_: object) -> None:
        self._closing.set()
        self.shutdown(cancel_futures=True)
        for process in self._started:
            process.end()

    def _call(self, job: object) -> Any:
        message = cloudpickle.dumps(job)
        if not (hasattr(self._own, "process") and self._own.process.alive):
            self._own.process = _Process()
            self._started.append(self._own.process)
        failed, value = cloudpickle.loads(self._own.process.call(message, self._memory, self._closing))
        if failed:
            raise value
        return value


class _Process:
    def __init__(self) -> None:
        context = get_context("loky")  # unlike the standard library's, it does not run the user's script again
        (jobs, self._jobs), (self._answers, answers) = context.Pipe(duplex=False), context.Pipe(duplex=False)
        self._process = context.Process(target=_serve, args=(jobs, answers))
        self._process.start()
        jobs.close()
        answers.close()

    @property
    def alive(self) -> bool:
        return self._process.is_alive()

    def call(self, message: bytes, memory: float, closing: Event) -> bytes:
        with suppress(EOFError, OSError, psutil.NoSuchProcess):
            usage = psutil.Process(self._process.pid)
            self._jobs.send_bytes(message)
            while not self._answers.poll(_POLL_SECONDS):
                if closing.is_set():
                    raise CancelledError
                if memory < inf and usage.memory_info().rss > memory:
                    self.end()
                    raise OutOfMemory(f"the worker process ended: it went past the memory limit of {memory / 1e9:g} GB")
            answer = self._answers.recv_bytes()
            with suppress(psutil.NoSuchProcess):
                if usage.memory_info().rss > memory / 2:  # what this job left must not count against the next
                    self.end()
            return answer
        self._process.join(1)
        cause = _cause(self._process.exitcode)
        self.end()
        raise SolverError(f"the worker process ended: {cause}")

    def end(self) -> None:
        if self.alive:
            with suppress(psutil.NoSuchProcess):
                psutil.Process(self._process.pid).kill()
        self._process.join()
        self._jobs.close()
        self._answers.close()


def _cause(code: int | None) -> str:
    if code is None or code >= 0:
        return f"its exit status was {code}"
    return "it was killed, as happens when memory runs out" if code == -9 else f"it got signal {-code}"


def _serve(jobs: Any, answers: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which ends its workers
    tqdm.set_lock(RLock())  # its default lock is a semaphore, which a killed process would leave behind
    waiting: SimpleQueue[bytes] = SimpleQueue()

    def listen() -> None:
        with suppress(EOFError, OSError):
            while True:
                waiting.put(jobs.recv_bytes())
        os._exit(0)  # the parent is gone, so nobody wants the job in hand

    Thread(target=listen, daemon=True).start()
    while True:
        try:
            function, arguments, options = cloudpickle.loads(waiting.get())
            answer = cloudpickle.dumps((False, function(*arguments, **options)))
        except Exception as error:
            answer = cloudpickle.dumps((True, error))
        answers.send_bytes(answer)
