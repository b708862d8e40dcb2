"""Real processes, and a real Dask cluster on loopback."""

import json
import os
import socket
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest

from optdesign import InputError, load_study, sweep
from optdesign.exploration.running import cluster
from optdesign.exploration.running.worker import Failure
from optdesign.exploration.running.workers import Workers
from tests.what_if import write_study

KEY, VALUES, RUNS = "demand.leakage", "0 to 27 % step 3", 10
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return write_study(tmp_path_factory.mktemp("plant"))


@pytest.fixture(scope="module")
def local(folder):
    return sweep(load_study(folder), {KEY: VALUES}, workers=1).to_dict()


@pytest.fixture
def start(tmp_path):
    """Starts Python with some arguments, in a folder with none of the study's files, and ends it after the test."""
    with ExitStack() as stack:

        def started(*arguments):
            process = stack.enter_context(subprocess.Popen([sys.executable, *map(str, arguments)], cwd=tmp_path))
            stack.callback(process.kill)
            return process

        yield started


def until(condition):
    deadline = time.monotonic() + 120
    while not (outcome := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return outcome


def test_a_cluster_that_loses_a_worker_midway_gives_the_local_result(folder, local, start, tmp_path):
    distributed = pytest.importorskip("distributed")
    card = tmp_path / "scheduler.json"
    start("-m", "distributed.cli.dask_scheduler", *LOOPBACK, "--port", 0, "--scheduler-file", card)
    address = json.loads(until(lambda: card.exists() and (text := card.read_text()).endswith("}") and text))["address"]
    options = ["--nthreads", 1, "--no-nanny", "--local-directory", tmp_path]
    lost, kept = (start("-m", "distributed.cli.dask_worker", address, *LOOPBACK, *options) for _ in range(2))
    with distributed.Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=120)

    def lose_a_worker(progress):
        if progress.done == 2:
            lost.kill()

    result = sweep(load_study(folder), {KEY: VALUES}, scheduler=address, progress=lose_a_worker)
    assert lost.wait() != 0 and kept.poll() is None
    assert result.to_dict() == local


def test_an_address_with_no_scheduler_is_refused(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "_PATIENCE_S", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="No Dask scheduler answers"):
            cluster.Cluster(f"tcp://127.0.0.1:{silent.getsockname()[1]}")


def test_a_killed_sweep_resumes_with_nothing_lost_or_repeated(folder, local, start, tmp_path, cli):
    psutil = pytest.importorskip("psutil")
    command = ["sweep", folder, "--vary", f"{KEY}={VALUES}", "--workers", 2, "--out", tmp_path, "--json"]

    def saved():
        return {path: path.stat().st_mtime_ns for path in (tmp_path / "saved-runs").glob("*.json")}

    def has_ended(process):
        try:
            return process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    first = start("-m", "optdesign", *command)
    until(lambda: len(saved()) >= 3)
    workers = psutil.Process(first.pid).children(recursive=True)
    first.kill()
    first.wait()
    assert len(workers) >= 2 and until(lambda: all(map(has_ended, workers)))
    before = saved()
    assert len(before) < RUNS

    second = cli(*command).json
    assert second["searches"] == {"solved": RUNS - len(before), "resumed": len(before)}
    assert second["runs"] == local["runs"]
    assert len(saved()) == RUNS and before.items() <= saved().items()


def test_a_script_needs_no_main_guard(folder, tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import multiprocessing, optdesign\n"
        "multiprocessing.set_start_method('spawn')\n"
        f"print(optdesign.sweep(optdesign.load_study({str(folder)!r}), {{{KEY!r}: '0,5 %'}}, workers=2))\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    assert (done.stdout, done.stderr) == ("<SweepResult Small plant: 2 optimal>\n", "")


def test_a_worker_that_dies_or_prints_costs_only_its_own_job():
    answers = {}
    with Workers(count=2) as workers:
        jobs = [(os._exit, 3), (os._exit, 3), (os.write, 1, b"noise"), (abs, -4), (int, "x")]
        for index, job in enumerate(jobs):
            workers.run(*job, then=lambda answer, index=index: answers.update({index: answer}))
        workers.wait()
    assert "ended with status 3" in answers[0].reason and answers[1] == answers[0]
    assert (answers[2], answers[3]) == (5, 4)
    assert isinstance(answers[4], Failure) and answers[4].reason.startswith("ValueError")
