"""Batches in real processes: resuming, failures, signals and Dask."""

import os
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import dask
import pandas as pd
import psutil
import pytest
from distributed import Client, LocalCluster

import cmlnd
from cmlnd import CmlndError, InputError, SolverError, complete_instance
from cmlnd._dask import DaskExecutor
from cmlnd.experiments import Batch, executor, load, paper_table, run, running
from cmlnd.experiments.solving import perform
from cmlnd.theorems import sweeps

CORNER = Path(__file__).parents[1] / "data" / "corner"
FILES = [CORNER / f"{name}.json" for name in ("transit-1", "priced-3", "scarce-0")]
OPTIMA = {"transit-1": 125, "priced-3": 255}


def wait_for(condition):
    deadline = time.monotonic() + 300
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.005)
    return value


def stored(out):
    return {path.name: path.stat().st_mtime_ns for path in (out / "runs").glob("[!.]*.json")}


def gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.fixture
def in_process(monkeypatch):
    """Starting a process takes longer than these runs."""
    monkeypatch.setattr(running, "executor", lambda **_: ThreadPoolExecutor(1))


def test_only_what_is_missing_or_changed_is_run(tmp_path, in_process):
    source, out = tmp_path / "net.json", tmp_path / "out"
    cmlnd.write(complete_instance(2, [6, 6], subbands=2), source)
    first = run(Batch(source, methods="compact", time_limit=60), out=out)
    before = stored(out)
    pd.testing.assert_frame_equal(run(Batch([source, source], methods=["compact"], time_limit=60.0), out=out), first)
    assert stored(out) == before

    assert len(run(Batch(source, methods="compact", time_limit=[60, 61]), out=out)) == len(stored(out)) == 2
    cmlnd.write(complete_instance(2, [6, 4], subbands=2), source)
    assert run(Batch(source, methods="compact", time_limit=60), out=out).objective.tolist() == [21]
    rows = pd.read_csv(out / "runs.csv")
    assert rows.instance.tolist() == ["net"] * 3
    assert rows.objective.tolist() == load(out).objective.tolist() == [52, 52, 21]

    result = cmlnd.read_result(out / "runs" / f"{first.run[0]}.json")
    assert (result.solution.cost, result.settings["time_limit"], result.trace.upper_bound.iloc[-1]) == (52, 60, 52)
    assert (first.cmlnd_version[0], first.scip_version[0].count(".")) == (cmlnd.__version__, 2)


def test_a_damaged_run_is_done_again(tmp_path, in_process):
    batch = Batch("small:three-fours", methods="compact")
    path = tmp_path / "runs" / f"{run(batch, out=tmp_path).run[0]}.json"
    path.write_bytes(path.read_bytes()[:-40])
    with pytest.warns(UserWarning, match="damaged"):
        assert run(batch, out=tmp_path).objective.tolist() == [52]
    assert cmlnd.read_result(path).objective == 52


def test_a_stored_sample_is_a_hit_and_a_newer_one_is_refused(tmp_path, in_process):
    out = shutil.copytree(CORNER.parent / "stored" / "batch-1", tmp_path / "out")
    before = stored(out)
    assert run(Batch("small:three-fours", methods="compact"), out=out).objective.tolist() == [52]
    assert stored(out) == before
    path = out / "runs" / next(iter(before))
    path.write_text(path.read_text().replace('"format": 1', '"format": 2', 1))
    with pytest.raises(InputError, match="format 2"):
        load(out)


def test_stored_runs_of_the_printed_model_are_neither_redone_nor_mixed_with_new_ones(tmp_path, in_process):
    out = shutil.copytree(CORNER.parent / "stored" / "batch-1-paper", tmp_path / "out")
    before, batch = stored(out), Batch("small:three-fours", methods=["paper", "basic", "root-gaps"])
    assert load(out).extensions.tolist() == ["none"] * 3
    old = run(batch.replace(extensions=[]), out=out)
    assert stored(out) == before
    assert "as printed" in paper_table("table1", old).attrs["caption"]
    assert "none: the printed model" in cmlnd.read_result(out / "runs" / f"{old.run[0]}.json")._repr_html_()

    new = run(batch, out=out)
    assert before.items() < stored(out).items()
    both = load(out)
    assert both.variant.nunique() == len(both) == 6
    table = paper_table("table1", both)
    assert (table.TT.tolist(), table["Basic TT"].tolist()) == ([new.seconds[0]], [new.seconds[1]])
    assert "Extensions: aggregation, annealing, count-branching, tailing-off." in table.attrs["caption"]


def test_a_crash_is_recorded_and_the_batch_goes_on(tmp_path, monkeypatch):
    def fragile(instance, settings):
        if settings["seed"] == 0:
            os.kill(os.getpid(), signal.SIGKILL)
        if settings["seed"] == 1:
            raise MemoryError
        return perform(instance, settings)

    batch = Batch({"=cmd()": "small:three-fours"}, methods="compact", seeds=range(3))
    monkeypatch.setattr(running, "perform", fragile)
    runs = run(batch, out=tmp_path)
    assert runs.status.tolist() == ["failed", "failed", "optimal"]
    assert "killed" in runs.error[0] and runs.error[1] == "MemoryError"
    assert set(pd.read_csv(tmp_path / "runs.csv").instance) == {"'=cmd()"}

    monkeypatch.setattr(running, "perform", perform)
    monkeypatch.setattr(running, "executor", lambda **_: ThreadPoolExecutor(1))
    assert run(batch, out=tmp_path).status.tolist() == ["failed", "failed", "optimal"]
    assert run(batch, out=tmp_path, retry_failed=True).status.tolist() == ["optimal"] * 3


def test_a_job_past_the_memory_limit_fails_alone():
    def hog():
        held = b"x" * 300_000_000
        time.sleep(300)
        return len(held)

    with executor(memory_limit=0.25) as pool:
        with pytest.raises(SolverError, match=r"memory limit of 0\.25 GB"):
            pool.submit(hog).result()
        assert pool.submit(pow, 2, 3).result() == 8


def test_memory_that_a_job_leaves_behind_does_not_count_against_the_next():
    def leak():
        sys.__dict__.setdefault("leaked", []).append(b"x" * 300_000_000)
        time.sleep(0.2)  # long enough to be measured

    with executor(memory_limit=0.55) as pool:
        assert [pool.submit(leak).result() for _ in range(2)] == [None, None]


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT])
def test_a_killed_batch_resumes_with_every_run_once(tmp_path, how, in_process):
    arguments = ["experiment", "run", *FILES, "--methods", "compact", "--seeds", "0,1,2,3", "--out", tmp_path]
    with subprocess.Popen([sys.executable, "-m", "cmlnd", *arguments], stderr=subprocess.PIPE, text=True) as batch:
        wait_for(lambda: stored(tmp_path))
        workers = psutil.Process(batch.pid).children(recursive=True)
        batch.send_signal(how)
        errors = batch.communicate()[1]
    wait_for(lambda: all(map(gone, workers)))
    before = stored(tmp_path)
    assert 0 < len(before) < 12
    if how == signal.SIGINT:
        assert (batch.returncode, errors) == (130, "cmlnd: interrupted\n")
        assert len(pd.read_csv(tmp_path / "runs.csv")) == len(before)

    run(Batch(FILES, methods="compact", seeds=range(4)), out=tmp_path)
    rows = pd.read_csv(tmp_path / "runs.csv")
    assert sorted(zip(rows.instance, rows.seed)) == sorted((file.stem, seed) for file in FILES for seed in range(4))
    assert set(rows.status) == {"optimal", "infeasible"}
    assert before.items() < stored(tmp_path).items()


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two workers on the loopback address, in a folder of their own."""
    home, processes = tmp_path / "cluster", []
    home.mkdir()

    def start(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", "scheduler.json"]
        processes.append(subprocess.Popen(command, cwd=home, stderr=subprocess.DEVNULL))

    try:
        start("scheduler", "--port", "0")
        for _ in range(2):
            start("worker", "--nthreads", "1", "--no-nanny", "--local-directory", ".")
        with Client(scheduler_file=home / "scheduler.json", set_as_default=False) as client:
            client.wait_for_workers(2, timeout=300)
            yield client
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_dask_loses_a_worker_and_gives_the_local_optima(tmp_path, cluster, monkeypatch):
    batch, pids = Batch(FILES, methods="compact", seeds=range(3)), cluster.run(os.getpid)
    with ThreadPoolExecutor(1) as thread:
        remote = thread.submit(run, batch, out=tmp_path, scheduler=cluster.scheduler.address)
        busy = wait_for(lambda: stored(tmp_path) and [w for w, tasks in cluster.processing().items() if tasks])
        os.kill(pids[busy[0]], signal.SIGKILL)
        runs = remote.result()
    wait_for(lambda: len(cluster.nthreads()) == 1)
    with executor(scheduler=cluster) as pool:
        assert list(pool.map(abs, [-1, -2])) == [1, 2]

    monkeypatch.setattr(running, "executor", lambda **_: ThreadPoolExecutor(1))
    columns = ["run", "status", "objective"]
    pd.testing.assert_frame_equal(runs[columns], run(batch)[columns])
    assert runs.dropna(subset="objective").groupby("instance").objective.max().to_dict() == OPTIMA
    assert len(stored(tmp_path)) == 9


def one_worker(folder, **options):
    return LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        local_directory=folder,
        **options,
    )


def test_a_run_that_kills_the_only_worker_fails_alone(tmp_path, monkeypatch):
    def fragile(instance, settings):
        if settings["seed"] == 1:
            os._exit(1)
        return {"status": "unknown"}, {"status": "unknown"}

    monkeypatch.setattr(running, "perform", fragile)
    batch = Batch("small:three-fours", methods="compact", seeds=range(4))
    patience = dask.config.set({"distributed.scheduler.allowed-failures": 0})
    with patience, one_worker(tmp_path) as cluster, Client(cluster, set_as_default=False) as client:
        runs = run(batch, out=tmp_path / "out", scheduler=client)
    assert runs.status.tolist() == ["unknown", "failed", "unknown", "unknown"]
    assert load(tmp_path / "out").sort_values("seed").status.tolist() == runs.status.tolist()
    assert "the worker process ended" in runs.error[1]


@pytest.fixture
def second_job_stalls(tmp_path):
    """A client, and a wrapper that makes the second call of a job wait until the test is over."""
    first, second, over = (tmp_path / name for name in ("first", "second", "over"))

    def stalling(function):
        def job(*arguments):
            (second if first.exists() else first).touch()
            while second.exists() and not over.exists():
                time.sleep(0.005)
            return function(*arguments)

        return job

    with one_worker(tmp_path, processes=False, protocol="tcp://") as cluster:
        with Client(cluster.scheduler_address, set_as_default=False) as client:
            yield client, stalling
        over.touch()


def test_a_client_closed_during_a_batch(tmp_path, second_job_stalls, monkeypatch):
    (client, stalling), out = second_job_stalls, tmp_path / "out"
    monkeypatch.setattr(running, "perform", stalling(perform))
    batch = Batch("small:three-fours", methods="compact", seeds=range(3))
    with ThreadPoolExecutor(1) as thread:
        remote = thread.submit(run, batch, out=out, scheduler=client)
        wait_for(lambda: stored(out))
        client.close()
        with pytest.raises(CmlndError, match=r"client is closed.*finished runs are kept"):
            remote.result()
    with pytest.raises(CmlndError, match="client is closed"):
        run(batch, out=out, scheduler=client)
    assert pd.read_csv(out / "runs.csv").status.tolist() == ["optimal"]


def test_a_client_closed_during_a_sweep(second_job_stalls, monkeypatch):
    (client, stalling), futures = second_job_stalls, []
    submit = DaskExecutor.submit
    monkeypatch.setattr(DaskExecutor, "submit", lambda *job: futures.append(submit(*job)) or futures[-1])
    monkeypatch.setattr(sweeps, "verdict_on", stalling(sweeps.verdict_on))
    monkeypatch.setattr(sweeps, "_remembered", {})
    options = {"nodes": 2, "demands": [[4], [4, 4], [6, 6]], "executor": client.get_executor()}
    with ThreadPoolExecutor(1) as thread:
        remote = thread.submit(cmlnd.sweep, 1, **options)
        wait_for(lambda: any(future.done() for future in futures))
        client.close()
        with pytest.raises(CmlndError, match="client is closed"):
            remote.result()
    with pytest.raises(CmlndError, match="client is closed"):
        cmlnd.sweep(1, **options)
    assert len(sweeps._remembered) == 1
