"""Ctrl-C while SCIP is solving."""

import os
import random
import signal
import time
from contextlib import contextmanager
from threading import Event, Thread

import psutil
import pytest

from cmlnd import complete_instance
from cmlnd.exact.budget import Budget
from cmlnd.exact.sparse import Constraint
from cmlnd.experiments import benchmark
from cmlnd.polyhedra.faces import mip as oracle


@contextmanager
def ctrl_c_when(condition):
    over = Event()

    def press():
        while not over.wait(0.005):
            if condition():
                return os.kill(os.getpid(), signal.SIGINT)

    Thread(target=press).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            yield
    finally:
        over.set()


def market_split():
    """A program and a question that would take SCIP days."""
    draw = random.Random(0)
    rows = [{place: draw.randrange(1, 100) for place in range(60)} for _ in range(7)]
    halves = [Constraint(terms, sum(terms.values()) // 2) for terms in rows]
    return oracle.Program(dict.fromkeys(range(60), (0, 1)), []), [*halves, *(row.reversed() for row in halves)]


def test_another_thread_runs_while_the_oracle_solves_and_ctrl_c_ends_it(monkeypatch):
    class Watched(oracle.Model):
        solves = 0

        def optimizeNogil(self):
            self.solves += 1
            super().optimizeNogil()

    monkeypatch.setattr(oracle, "Model", Watched)
    program, question = market_split()
    model = program.model
    with ctrl_c_when(lambda: model.solves == 2 and model.getStageName() == "SOLVING"):  # past the quick try
        program.find(question, Budget())
    assert program.find([], Budget()) is not None
    assert not model.getParam("misc/catchctrlc")


def test_ctrl_c_ends_a_benchmarks_process(tmp_path, monkeypatch):
    def endless(*_):
        (tmp_path / str(os.getpid())).touch()
        time.sleep(3600)

    monkeypatch.setattr(benchmark, "_measure", endless)
    with ctrl_c_when(lambda: any(tmp_path.iterdir())):
        list(benchmark.compare([complete_instance(2, [1], subbands=1)], "compact", [], 3600, False))
    assert not psutil.pid_exists(int(next(tmp_path.iterdir()).name))
