"""Worker processes on this machine.

Those of `multiprocessing` run the user's script again unless it has a `__main__` guard, outlive a parent that is
killed, and lose every job when one of them crashes. These do none of that.
"""

import os
import subprocess
import sys
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from optdesign.exploration.running.worker import receive, send

_PROGRAM = "from optdesign.exploration.running.worker import serve; serve()"
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Processes:
    """Each of its threads starts a process when it first has a job, and another if that one dies."""

    def __init__(self, size: int) -> None:
        self._threads = ThreadPoolExecutor(size)
        self._own = threading.local()
        self._started: list[subprocess.Popen[bytes]] = []
        self._lock = threading.Lock()
        self._closed = False

    def submit(self, job: bytes) -> Future[bytes]:
        return self._threads.submit(self._perform, job)

    def close(self) -> None:
        with self._lock:
            self._closed = True
        for process in self._started:
            process.kill()
        self._threads.shutdown(cancel_futures=True)
        for process in self._started:
            with suppress(OSError), process:  # which closes its pipes, and waits for it
                pass

    def _perform(self, job: bytes) -> bytes:
        process = getattr(self._own, "process", None)
        if process is None or process.poll() is not None:
            process = self._own.process = self._start()
        assert process.stdin and process.stdout
        try:
            send(process.stdin, job)
            return receive(process.stdout)
        except (EOFError, OSError):
            process.kill()
            raise ChildProcessError(f"the worker ended with status {process.wait()}, perhaps out of memory") from None

    def _start(self) -> subprocess.Popen[bytes]:
        # In a group of its own it is deaf to Ctrl-C, which is for the parent to handle.
        apart: dict[str, Any] = {"start_new_session": True}
        if sys.platform == "win32":
            apart = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW}
        environment = (
            os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(str(path) or os.curdir for path in sys.path)}
        )
        with self._lock:
            if self._closed:
                raise ChildProcessError("the workers have been stopped")
            command = [sys.executable, "-P", "-c", _PROGRAM]
            pipe = subprocess.PIPE
            self._started.append(subprocess.Popen(command, stdin=pipe, stdout=pipe, env=environment, **apart))
            return self._started[-1]
