"""Child processes for the engines, up to one a core, which the time limit and Ctrl-C stop."""

import json
import sys
from collections.abc import Callable
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from math import inf
from subprocess import PIPE, STDOUT, Popen
from threading import Lock
from typing import Self

from loky import cpu_count

from cmlnd.errors import SolverError
from cmlnd.exact.budget import MAX_ENGINE_BYTES, Budget
from cmlnd.exact.matrices import Matrix, Vector, primitive
from cmlnd.polyhedra.hulls import _engine_process

_FOR_EVER = 1e6
_POLL_SECONDS = 0.2


class Workers:
    """Threads that each talk to an engine's process. Leaving the `with` block ends them all.

    Their work is called off, by `CancelledError`, once a `rival` has the answer.
    """

    def __init__(self, budget: Budget, rival: Future[Matrix] | None = None) -> None:
        self.budget, self.count, self._rival = budget, cpu_count(), rival
        self._threads = ThreadPoolExecutor(self.count, "cmlnd-hull")
        self._children: list[Popen[str]] = []
        self._idle: list[Popen[str]] = []
        self._lock, self._closed = Lock(), False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def stop(self) -> None:
        with self._lock:
            self._closed = True
            for child in self._children:
                child.kill()
        self._threads.shutdown(cancel_futures=True)
        while self._children:
            _close(self._children.pop())

    def submit(self, job: Callable[[], Matrix]) -> Future[Matrix]:
        return self._threads.submit(job)

    def result(self, future: Future[Matrix]) -> Matrix:
        while wait([future], min(_POLL_SECONDS, self.left())).not_done:
            pass
        return future.result()

    def left(self) -> float:
        """The seconds that remain for a job. Raises if nobody waits for it any more."""
        if self._closed or (
            self._rival and self._rival.done() and not (self._rival.cancelled() or self._rival.exception())
        ):
            raise CancelledError
        return self.budget.left()

    def run(self, mode: str, rows: Matrix, seconds: float = inf) -> set[Vector]:
        """One call of an engine, from within a job. Past `seconds` it raises `TimeoutError`."""
        seconds = min(seconds, self.left() + 5)  # so that the process ends even if this one is killed
        job = {"mode": mode, "rows": rows.tolist(), "seconds": seconds if seconds < _FOR_EVER else None}
        child, complaint = self._child(), ""
        assert child.stdin and child.stdout
        with suppress(OSError):  # it has died, and its output says why
            print(json.dumps(job | {"bytes": MAX_ENGINE_BYTES}), file=child.stdin, flush=True)
        for line in child.stdout:
            if line.startswith(_engine_process.ANSWER) and line.endswith("\n"):
                self._idle.append(child)
                rays = json.loads(line.removeprefix(_engine_process.ANSWER))
                return {primitive(int(word, 16) for word in ray) for ray in rays}
            complaint += line
        with self._lock:
            self._children.remove(child)
        _close(child)
        if child.returncode == _engine_process.OUT_OF_MEMORY or "alloc" in complaint:
            raise self.budget.refusal(f"it needs more than the limit of {MAX_ENGINE_BYTES >> 30} GB of memory")
        self.left()
        if "Timeout (" in complaint:
            raise TimeoutError
        cause = complaint.strip().rpartition("\n")[2][:200] or f"exit status {child.returncode}"
        raise SolverError(f"the hull engine {mode} failed: {cause}")

    def _child(self) -> Popen[str]:
        with self._lock:
            self.left()
            if self._idle:
                return self._idle.pop()
            command = [sys.executable, "-P", _engine_process.__file__]  # -P, or this folder's modules would hide others
            self._children.append(Popen(command, stdin=PIPE, stdout=PIPE, stderr=STDOUT, text=True, errors="replace"))
            return self._children[-1]


def _close(child: Popen[str]) -> None:
    with suppress(OSError), child:  # closing its input fails if a job was cut short
        pass
    child.wait()
