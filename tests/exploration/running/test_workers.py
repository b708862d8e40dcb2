"""Real processes, and a real Dask cluster on loopback."""

import json
import os
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, closing

import pytest

from optdesign import InputError, load_study, sweep
from optdesign.exploration.running import cluster
from optdesign.exploration.running.monitor import Monitor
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

        def started(*arguments, env=None):
            command = [sys.executable, *map(str, arguments)]
            process = stack.enter_context(subprocess.Popen(command, cwd=tmp_path, env=env))
            stack.callback(process.kill)
            return process

        yield started


def until(condition):
    deadline = time.monotonic() + 120
    while not (outcome := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return outcome


class Dask:
    """A scheduler and its workers, each in a process of its own."""

    def __init__(self, start, folder):
        self._distributed, self._start, self._folder = pytest.importorskip("distributed"), start, folder
        card = folder / "scheduler.json"
        self.scheduler = start("-m", "distributed.cli.dask_scheduler", *LOOPBACK, "--port", 0, "--scheduler-file", card)
        text = until(lambda: card.exists() and (text := card.read_text()).endswith("}") and text)
        self.address = json.loads(text)["address"]

    def workers(self, count, env=None):
        options = [self.address, *LOOPBACK, "--nthreads", 1, "--no-nanny", "--local-directory", self._folder]
        started = [self._start("-m", "distributed.cli.dask_worker", *options, env=env) for _ in range(count)]
        with self._distributed.Client(self.address, set_as_default=False) as client:
            client.wait_for_workers(count, timeout=120)
        return started


def test_a_cluster_that_loses_a_worker_gives_the_local_result_and_one_that_loses_all_ends(
    folder, local, start, tmp_path, monkeypatch, cli
):
    dask = Dask(start, tmp_path)
    lost, kept = dask.workers(2)

    def lose_a_worker(progress):
        if progress.done == 2:
            lost.kill()

    result = sweep(load_study(folder), {KEY: VALUES}, scheduler=dask.address, progress=lose_a_worker)
    assert lost.wait() != 0 and kept.poll() is None
    assert result.to_dict() == local

    def lose_the_last(monitor, stage, done, total):
        if done == 2:
            monkeypatch.setattr(cluster, "_PATIENCE_S", 1)
            kept.kill()

    watcher = cluster.Cluster(dask.address)
    monkeypatch.setattr(Monitor, "count", lose_the_last)
    run = cli("sweep", folder, "--vary", f"{KEY}={VALUES}", "--scheduler", dask.address, "--out", tmp_path, "--json")
    finished = [each for each in run.json["runs"] if each["status"] != "interrupted"]
    assert run.status == 1 and 2 <= len(finished) < RUNS and all(each in local["runs"] for each in finished)
    assert run.json["warnings"][0].startswith(f'All the Dask workers at "{dask.address}" were lost.')
    assert "incomplete, as its Dask cluster was lost" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert len(list((tmp_path / "saved-runs").glob("*.json"))) == len(finished)

    dask.scheduler.kill()
    with closing(watcher), pytest.raises(cluster.ClusterLost, match=r"The Dask scheduler at .* was lost"):
        until(watcher.check)


def test_each_machine_on_another_python_or_dask_is_named():
    def machine(python="3.12.4.final.0", dask="2025.1.0"):
        return {"packages": {"python": python, "dask": dask, "distributed": "2025.1.0"}}

    workers = {"a": machine("3.12.9.final.0"), "b": machine("3.13.0.final.0"), "c": machine(dask="2025.3.0")}
    assert cluster.version_problems({"client": machine(), "scheduler": machine(), "workers": workers}) == [
        "The Dask worker b has Python 3.13, but this machine has Python 3.12. Install the same on both.",
        "The Dask worker c has Dask 2025.3.0, but this machine has Dask 2025.1.0. Install the same on both.",
    ]


@pytest.mark.filterwarnings("ignore:Mismatched versions")
def test_a_worker_on_another_dask_stops_the_sweep_before_it_starts(folder, start, tmp_path):
    (record := tmp_path / "other" / "dask-2025.1.9.dist-info").mkdir(parents=True)
    (record / "METADATA").write_text("Name: dask\nVersion: 2025.1.9\n")
    # An older Dask asks the module, and not its record.
    (record.parent / "sitecustomize.py").write_text("import dask\ndask.__version__ = '2025.1.9'\n")
    dask = Dask(start, tmp_path)
    dask.workers(1, env=os.environ | {"PYTHONPATH": str(record.parent)})
    with pytest.raises(InputError, match=r"^The Dask worker tcp://127.0.0.1:\d+ has Dask 2025.1.9, but"):
        sweep(load_study(folder), {KEY: VALUES}, scheduler=dask.address, out=tmp_path)
    assert not (tmp_path / "saved-runs").exists()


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
