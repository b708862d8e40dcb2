"""Workers on a Dask cluster."""

from concurrent.futures import Future

from optdesign.exploration.running.worker import perform
from optdesign.study.errors import InputError

_PATIENCE_S = 15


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
        try:
            self._check_workers(address)
        except BaseException:
            self._client.close()
            raise
        self._executor = self._client.get_executor(pure=False)

    def submit(self, job: bytes) -> Future[bytes]:
        return self._executor.submit(perform, job)

    def close(self) -> None:
        self._client.close()

    def _check_workers(self, address: str) -> None:
        try:
            self._client.wait_for_workers(1, timeout=_PATIENCE_S)
        except TimeoutError:
            raise InputError(f'The scheduler at "{address}" has no workers. Start some with `dask worker`.') from None
        versions = self._client.run(_version, on_error="return")
        if odd := [worker for worker, version in versions.items() if version != _version()]:
            raise InputError(f"Install optdesign {_version()} on these Dask workers: {', '.join(odd)}.")


def _version() -> str:
    from optdesign import __version__

    return __version__
