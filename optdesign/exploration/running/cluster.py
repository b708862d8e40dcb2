"""Workers on a Dask cluster."""

import time
from concurrent.futures import Future
from typing import Any

from optdesign.exploration.running.worker import perform
from optdesign.study.errors import InputError

_PATIENCE_S = 15
"""For a scheduler to answer, and for a first worker to join or a lost one to restart."""
_ROLL_CALL_S = 1.0


class ClusterLost(InputError):
    """Nothing is left to do the jobs, which Dask would keep waiting for ever."""


class Cluster:
    """The scheduler gives a lost worker's jobs to another."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError('A scheduler needs Dask. Install it with: pip install "optdesign[cluster]"') from None
        try:
            self._client = Client(address, timeout=_PATIENCE_S, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(
                f'No Dask scheduler answers at "{address}" ({error}). Give the address that `dask scheduler` prints.'
            ) from None
        self._address, self._last_seen = address, time.monotonic()
        self._empty_since: float | None = None
        try:
            self._check_workers()
        except BaseException:
            self._client.close()
            raise
        self._executor = self._client.get_executor(pure=False)

    def submit(self, job: bytes) -> Future[bytes]:
        self._check_connected()
        return self._executor.submit(perform, job)

    def check(self) -> None:
        """Raises `ClusterLost` if the scheduler has gone, or has had no worker for some time."""
        self._check_connected()
        if time.monotonic() - self._last_seen < _ROLL_CALL_S:
            return
        asked = time.monotonic()
        try:
            has_workers = bool(self._client.nthreads(callback_timeout=_PATIENCE_S))
        except (OSError, TimeoutError):
            raise self._scheduler_lost() from None
        if has_workers:
            self._last_seen, self._empty_since = asked, None
        elif asked - (empty_since := self._empty_since or asked) < _PATIENCE_S:
            self._empty_since = empty_since
        else:
            raise ClusterLost(f'All the Dask workers at "{self._address}" were lost. Start some with `dask worker`.')

    def close(self) -> None:
        self._client.close()

    def _check_connected(self) -> None:
        if self._client.status != "running":
            raise self._scheduler_lost()

    def _scheduler_lost(self) -> ClusterLost:
        return ClusterLost(f'The Dask scheduler at "{self._address}" was lost. Start it and its workers again.')

    def _check_workers(self) -> None:
        try:
            self._client.wait_for_workers(1, timeout=_PATIENCE_S)
        except TimeoutError:
            problem = f'The scheduler at "{self._address}" has no workers. Start some with `dask worker`.'
            raise InputError(problem) from None
        # Dask's own report comes first, as it sends no code, which another Python could not run.
        if problems := version_problems(self._client.get_versions()):
            raise InputError(*problems)
        versions = self._client.run(_version, on_error="return")
        if odd := [worker for worker, version in versions.items() if version != _version()]:
            raise InputError(f"Install optdesign {_version()} on these Dask workers: {', '.join(odd)}.")


def version_problems(report: Any) -> list[str]:
    """A sentence for each machine, in what `Client.get_versions` gives, whose Python or Dask is not this one's."""
    ours, problems = _software(report["client"]), []
    workers = {f"The Dask worker {address}": each for address, each in sorted(report["workers"].items())}
    for name, versions in {"The Dask scheduler": report["scheduler"], **workers}.items():
        theirs = _software(versions)
        if odd := [package for package in ours if theirs[package] != ours[package]]:
            has, needs = (" and ".join(f"{package} {each[package]}" for package in odd) for each in (theirs, ours))
            problems.append(f"{name} has {has}, but this machine has {needs}. Install the same on both.")
    return problems


def _software(versions: dict[str, Any]) -> dict[str, str]:
    packages = versions["packages"]
    python = ".".join(packages["python"].split(".")[:2])  # its bug-fix releases run each other's code
    return {"Python": python, "Dask": packages["dask"], "distributed": packages["distributed"]}


def _version() -> str:
    from optdesign import __version__

    return __version__
