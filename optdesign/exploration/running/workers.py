"""Running many jobs: in this process, in local processes, or on a cluster."""

import pickle
import queue
from collections import deque
from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from typing import Any, Self

from optdesign.exploration.running.cluster import Cluster
from optdesign.exploration.running.monitor import Monitor
from optdesign.exploration.running.processes import Processes, core_count
from optdesign.exploration.running.worker import Failure, attempt
from optdesign.study.errors import InputError

Then = Callable[[Any], None]
"""Given a job's answer, or its `Failure`."""

_MOST_SENT = 512
_WAKE_S = 0.2
"""A wait sees neither the `cancel` event nor, on Windows, Ctrl-C."""


class Workers:
    """Jobs are queued with `run`, and `wait` hands over their answers, in this thread, as they come.

    `count` local processes do them, by default one for each core. With a count of 1, this process does.
    """

    def __init__(self, scheduler: str | None = None, count: int | None = None, monitor: Monitor | None = None) -> None:
        if count is not None and (not isinstance(count, int) or count < 1):
            raise InputError(f"workers is {count!r}. Give a whole number of 1 or more.")
        if scheduler and count:
            raise InputError("A cluster has its own workers. Give a scheduler or a number of workers, not both.")
        self._scheduler, self._count = scheduler, count or core_count()
        self._monitor = monitor or Monitor()
        self._pool: Cluster | Processes | None = None
        self._queued: deque[tuple[Callable[..., Any], tuple[Any, ...], Then]] = deque()
        self._sent: dict[Future[bytes], Then] = {}
        self._finished: queue.SimpleQueue[Future[bytes]] = queue.SimpleQueue()

    def __enter__(self) -> Self:
        if self._scheduler:
            self._pool = Cluster(self._scheduler)
        elif self._count > 1:
            self._pool = Processes(self._count)
        return self

    def __exit__(self, *_: object) -> None:
        if self._pool:
            self._pool.close()

    @property
    def is_local(self) -> bool:
        return not self._scheduler

    @property
    def job_monitor(self) -> Monitor:
        """For a long job to heed. An event cannot reach another process, which is ended instead."""
        return Monitor() if self._pool else self._monitor

    def run(self, function: Callable[..., Any], *arguments: Any, then: Then) -> None:
        self._queued.append((function, arguments, then))

    def keep_up(self) -> None:
        """Wait only until there is room for more jobs, so that those made one by one do not fill the memory."""
        self.wait(leaving=2 * self._count if self.is_local else _MOST_SENT)

    def wait(self, leaving: int = 0) -> None:
        """Until all jobs are done, those that their answers lead to included.

        Raises `Cancelled` if asked to, and `ClusterLost` if they never can be.
        """
        while True:
            self._monitor.raise_if_cancelled()
            while self._queued and len(self._sent) < _MOST_SENT:
                function, arguments, then = self._queued.popleft()
                if self._pool is None:
                    answer = attempt(function, arguments)
                    self._monitor.raise_if_cancelled()
                    then(answer)
                    continue
                future = self._pool.submit(pickle.dumps((function, arguments)))
                self._sent[future] = then
                future.add_done_callback(self._finished.put)
            if len(self._sent) + len(self._queued) <= leaving:
                return
            try:
                future = self._finished.get(timeout=_WAKE_S)
            except queue.Empty:
                self._check_cluster()
                continue
            if future.cancelled() or future.exception():
                self._check_cluster()  # a job that fell with its scheduler is left to do, and has not failed
            self._sent.pop(future)(_answer(future))

    def _check_cluster(self) -> None:
        if isinstance(self._pool, Cluster):
            self._pool.check()


def _answer(future: Future[bytes]) -> Any:
    try:
        return pickle.loads(future.result())
    except CancelledError:
        return Failure("the scheduler dropped this run")
    except Exception as error:
        return Failure.of(error)
